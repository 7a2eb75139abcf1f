//! What is stored about users. The JSON forms of these types are part of the stored format: add
//! fields with `#[serde(default)]`, and never rename or remove one.

use jiff::civil::Date;
use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::article::ArticleKey;
use crate::settings::Method;
use crate::time::Time;

/// The first half of a SHA-256 hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(pub [u8; 16]);

/// A user's sets and feedback share one numbering, from 1. Feedback on a set has the set's number.
pub type Sequence = i64;

#[derive(Clone, Debug)]
pub struct User {
    /// The hash of the id. Other tables hold this, so that the id is stored once.
    pub key: Digest,
    pub id: String,
    /// Changes with every write. `None` for a user who is not stored yet.
    pub version: Option<i64>,
    pub state: UserState,
    pub marks: Marks,
    /// What the feedback adds up to. It can always be rebuilt.
    pub profile: Option<Vec<u8>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct UserState {
    pub timezone: Option<String>,
    pub interests: Vec<String>,
    pub last_sequence: Sequence,
    pub sets_drawn: usize,
    /// The largest key in any set or feedback. A catalog must reach it to add up their θ.
    pub newest_article: ArticleKey,
    /// The remembered sets, oldest first.
    pub recent: Vec<Vec<ArticleKey>>,
}

/// The articles that a user has met.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub shown: RoaringBitmap,
    pub clicked: RoaringBitmap,
    pub disliked: RoaringBitmap,
    /// Those whose popularity this user has already had a say in.
    pub voted: RoaringBitmap,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SetRecord {
    pub id: String,
    pub sequence: Sequence,
    pub day: Date,
    pub created_at: Time,
    pub method: Method,
    pub items: Vec<ItemRecord>,
    pub short: Option<String>,
    pub diversity: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ItemRecord {
    pub key: ArticleKey,
    pub score: f64,
    pub reason: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub repeat: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pinned: bool,
}

/// All the feedback so far on one list: one term of Eq. 32. Keys are in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FeedbackRecord {
    pub sequence: Sequence,
    /// When the set was drawn or, without a set, when the feedback came.
    pub created_at: Time,
    /// Empty for reads outside any list.
    pub shown: Vec<ArticleKey>,
    /// The part of `shown` that came into view, if the caller ever said.
    pub seen: Option<Vec<ArticleKey>>,
    pub clicked: Vec<ArticleKey>,
    pub disliked: Vec<ArticleKey>,
    /// The articles on which this feedback is the user's one vote.
    pub votes_on: Vec<ArticleKey>,
}

/// A change to an article's popularity: the clicks that it got, and those that an average article
/// would have got in its place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vote(pub ArticleKey, pub f32, pub f32);

/// The votes of one piece of feedback.
#[derive(Clone, Debug)]
pub struct Ballot {
    pub id: i64,
    pub created_at: Time,
    pub votes: Vec<Vote>,
}

/// The answer to a request that came with an idempotency key.
#[derive(Clone, Debug)]
pub struct Receipt {
    pub key: Digest,
    /// The hash of the request.
    pub fingerprint: Digest,
    pub response: String,
}

/// Totals over the sets of one day and method, or a change to them.
#[derive(Clone, Debug, PartialEq)]
pub struct DailyTotals {
    pub day: String,
    pub method: String,
    pub sets: i64,
    pub items: i64,
    pub clicks: i64,
    /// Summed over the sets.
    pub diversity: f64,
}

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self::finish(Sha256::new_with_prefix(bytes))
    }

    pub fn finish(hasher: Sha256) -> Self {
        let hash = hasher.finalize();
        Self(std::array::from_fn(|i| hash[i]))
    }
}

impl User {
    pub fn new(id: &str) -> Self {
        Self {
            key: Digest::of(id),
            id: id.to_owned(),
            version: None,
            state: UserState::default(),
            marks: Marks::default(),
            profile: None,
        }
    }
}

impl DailyTotals {
    /// No change to the totals that this set counts in.
    pub fn zero(set: &SetRecord) -> Self {
        Self {
            day: set.day.to_string(),
            method: set.method.name().to_owned(),
            sets: 0,
            items: 0,
            clicks: 0,
            diversity: 0.0,
        }
    }
}

impl Marks {
    pub fn all_mut(&mut self) -> [&mut RoaringBitmap; 4] {
        [&mut self.shown, &mut self.clicked, &mut self.disliked, &mut self.voted]
    }

    /// The four bitmaps end to end, in Roaring's portable format.
    pub(super) fn into_bytes(mut self) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.all_mut().into_iter().try_for_each(|bitmap| bitmap.serialize_into(&mut bytes))?;
        Ok(bytes)
    }

    pub(super) fn from_bytes(mut bytes: &[u8]) -> std::io::Result<Self> {
        let mut marks = Self::default();
        for bitmap in marks.all_mut() {
            *bitmap = RoaringBitmap::deserialize_from(&mut bytes)?;
        }
        Ok(marks)
    }
}
