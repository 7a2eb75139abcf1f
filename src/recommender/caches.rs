//! Memory of a fixed size that spares draws and reads some work.

use std::sync::Arc;

use bytes::Bytes;
use parking_lot::Mutex;
use quick_cache::Weighter;
use quick_cache::sync::Cache;

use crate::article::ArticleKey;
use crate::store::{Card, Store, User};
use crate::time::{Span, Time};

const ANSWER_BYTES: u64 = 24 << 20;
const CARD_BYTES: u64 = 12 << 20;
const PROFILE_BYTES: u64 = 8 << 20;

pub(super) struct Caches {
    /// Each user's latest set of the day.
    answers: Cache<String, Answer, BySize>,
    /// By key and revision, so an edit needs no invalidation.
    pub cards: Cache<(ArticleKey, i64), Arc<Card>, BySize>,
    /// Profiles rebuilt after a refit, until the user's next draw or feedback stores a new one.
    profiles: Cache<String, Rebuilt, BySize>,
    pub scratch: Scratch,
}

/// Buffers of one number for each article; as many as there are draws at once.
#[derive(Clone, Default)]
pub(super) struct Scratch(Arc<Mutex<Vec<Vec<f64>>>>);

#[derive(Clone)]
struct Answer {
    query: Arc<str>,
    revision: i64,
    until: Time,
    json: Bytes,
}

/// An encoded profile, and the version of the user that it was rebuilt from.
#[derive(Clone)]
struct Rebuilt {
    version: Option<i64>,
    profile: Bytes,
}

#[derive(Clone)]
pub(super) struct BySize;

/// Another server may erase the user or change their time zone without telling this one.
pub(super) fn answer_life(store: &Store) -> Span {
    Span::seconds(if store.is_shared() { 1 } else { 60 })
}

impl Default for Caches {
    fn default() -> Self {
        Self {
            answers: Cache::with_weighter(5_000, ANSWER_BYTES, BySize),
            cards: Cache::with_weighter(20_000, CARD_BYTES, BySize),
            profiles: Cache::with_weighter(2_000, PROFILE_BYTES, BySize),
            scratch: Scratch::default(),
        }
    }
}

impl Caches {
    pub fn answer(&self, user: &str, query: &str, revision: i64, now: Time) -> Option<Bytes> {
        let answer = self.answers.get(user)?;
        (*answer.query == *query && answer.revision == revision && now < answer.until)
            .then_some(answer.json)
    }

    pub fn keep_answer(&self, user: &str, query: &str, revision: i64, until: Time, json: Bytes) {
        self.answers.insert(user.to_owned(), Answer { query: query.into(), revision, until, json });
    }

    pub fn profile(&self, user: &User) -> Option<Bytes> {
        let rebuilt = self.profiles.get(&user.id)?;
        (rebuilt.version == user.version).then_some(rebuilt.profile)
    }

    pub fn keep_profile(&self, user: &User, profile: Vec<u8>) {
        let profile = profile.into_boxed_slice().into();
        self.profiles.insert(user.id.clone(), Rebuilt { version: user.version, profile });
    }

    pub fn forget_user(&self, user: &str) {
        self.answers.remove(user);
        self.profiles.remove(user);
    }
}

impl Scratch {
    pub fn lend<T>(&self, work: impl FnOnce(&mut Vec<f64>) -> T) -> T {
        let mut buffer = self.0.lock().pop().unwrap_or_default();
        let result = work(&mut buffer);
        self.0.lock().push(buffer);
        result
    }
}

impl Weighter<String, Answer> for BySize {
    fn weight(&self, user: &String, answer: &Answer) -> u64 {
        // The JSON's buffer grew by doubling.
        (200 + user.len() + answer.query.len() + answer.json.len().next_power_of_two()) as u64
    }
}

impl Weighter<String, Rebuilt> for BySize {
    fn weight(&self, user: &String, rebuilt: &Rebuilt) -> u64 {
        (200 + user.len() + rebuilt.profile.len()) as u64
    }
}

impl Weighter<(ArticleKey, i64), Arc<Card>> for BySize {
    fn weight(&self, _: &(ArticleKey, i64), card: &Arc<Card>) -> u64 {
        let optional = [&card.url, &card.image, &card.category, &card.source, &card.metadata]
            .into_iter()
            .flatten();
        400 + [&card.id, &card.title, &card.summary]
            .into_iter()
            .chain(optional)
            .chain(&card.tags)
            .map(|text| text.len() as u64)
            .sum::<u64>()
    }
}
