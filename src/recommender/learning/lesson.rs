//! The two sides of Eq. 32 in one record of feedback.

use std::collections::BTreeMap;

use crate::article::ArticleKey;
use crate::store::{FeedbackRecord, Vote};

/// Keys are in ascending order.
pub(super) struct Lesson {
    /// Clicked and not disliked.
    pub preferred: Vec<ArticleKey>,
    /// Seen and not preferred; the disliked are among them.
    pub others: Vec<ArticleKey>,
    pub disliked: Vec<ArticleKey>,
    /// False for reads outside any list.
    pub is_list: bool,
}

impl Lesson {
    pub fn of(record: &FeedbackRecord) -> Self {
        let preferred = without(&record.clicked, &record.disliked);
        let seen = united(record.seen.as_ref().unwrap_or(&record.shown), &record.disliked);
        Self {
            others: without(&seen, &preferred),
            preferred,
            disliked: record.disliked.clone(),
            is_list: !record.shown.is_empty(),
        }
    }

    /// The articles that the lesson says something about the popularity of.
    pub fn judged(&self) -> Vec<ArticleKey> {
        match (self.preferred.is_empty(), self.is_list) {
            (true, _) => Vec::new(),
            (false, true) => united(&self.preferred, &self.others),
            (false, false) => self.preferred.clone(),
        }
    }
}

/// What must be added to the votes of `before` to make those of `after`.
pub(super) fn vote_changes(before: &FeedbackRecord, after: &FeedbackRecord) -> Vec<Vote> {
    let mut changes = BTreeMap::<ArticleKey, (f32, f32)>::new();
    for (record, sign) in [(before, -1.0), (after, 1.0)] {
        let lesson = Lesson::of(record);
        let (judged, clicks) = (lesson.judged(), lesson.preferred.len() as f32);
        // A long history of past reads says little about what is popular now.
        let (click, expected) =
            if lesson.is_list { (1.0, clicks / judged.len() as f32) } else { (1.0 / clicks, 0.0) };
        for key in judged.into_iter().filter(|key| record.votes_on.binary_search(key).is_ok()) {
            let change = changes.entry(key).or_default();
            change.0 +=
                if lesson.preferred.binary_search(&key).is_ok() { sign * click } else { 0.0 };
            change.1 += sign * expected;
        }
    }
    changes
        .into_iter()
        .filter(|change| change.1 != (0.0, 0.0))
        .map(|(key, (clicks, expected))| Vote(key, clicks, expected))
        .collect()
}

pub(super) fn united(a: &[ArticleKey], b: &[ArticleKey]) -> Vec<ArticleKey> {
    let mut keys = [a, b].concat();
    keys.sort_unstable();
    keys.dedup();
    keys
}

fn without(keys: &[ArticleKey], sorted: &[ArticleKey]) -> Vec<ArticleKey> {
    keys.iter().copied().filter(|key| sorted.binary_search(key).is_err()).collect()
}
