//! What users click: each article's clicks against those that an average article would have got
//! in the same lists.

use foldhash::HashMap;

use crate::article::ArticleKey;
use crate::simd::squash;
use crate::store::{Ballot, Vote};
use crate::time::{Span, Time};

const HALF_LIFE: Span = Span::days(1);
/// Older votes have faded to under a hundredth.
pub const BALLOT_LIFE: Span = Span::days(7);
/// Counts also halve with each this many expected clicks, so a busy article follows its latest form.
const HALF_LIFE_IN_CLICKS: f32 = 10.0;
/// Added to both counts. A new article starts at average, and one user moves ln q by under 0.3.
const PRIOR_CLICKS: f32 = 10.0;
const GAIN: f32 = 3.0;
const BOUND: f32 = 3.0;

#[derive(Default)]
pub struct Popularity {
    pub last_ballot: i64,
    counts: HashMap<ArticleKey, Counts>,
}

#[derive(Clone, Copy)]
struct Counts {
    clicks: f32,
    expected: f32,
    at: Time,
}

impl Counts {
    fn aged(self, now: Time) -> Self {
        let kept = (-(now - self.at).per(HALF_LIFE).max(0.0)).exp2() as f32;
        Self { clicks: self.clicks * kept, expected: self.expected * kept, at: self.at.max(now) }
    }
}

impl Popularity {
    pub fn count(&mut self, ballot: &Ballot) {
        self.last_ballot = ballot.id;
        for &Vote(key, clicks, expected) in &ballot.votes {
            let counts = self.counts.entry(key).or_insert(Counts {
                clicks: 0.0,
                expected: 0.0,
                at: ballot.created_at,
            });
            let (old, kept) =
                (counts.aged(ballot.created_at), (-expected.max(0.0) / HALF_LIFE_IN_CLICKS).exp2());
            *counts = Counts {
                clicks: (old.clicks * kept + clicks).max(0.0),
                expected: (old.expected * kept + expected).max(0.0),
                ..old
            };
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = ArticleKey> {
        self.counts.keys().copied()
    }

    /// What popularity adds to ln q.
    pub fn boost(&self, key: ArticleKey, now: Time) -> f64 {
        self.counts.get(&key).map_or(0.0, |counts| {
            let Counts { clicks, expected, .. } = counts.aged(now);
            squash(GAIN * ((clicks + PRIOR_CLICKS) / (expected + PRIOR_CLICKS)).ln(), BOUND).into()
        })
    }

    /// Drops the counts last touched before `oldest`, and those of purged articles.
    pub fn forget(&mut self, oldest: Time, is_purged: impl Fn(ArticleKey) -> bool) {
        self.counts.retain(|&key, counts| counts.at >= oldest && !is_purged(key));
    }
}
