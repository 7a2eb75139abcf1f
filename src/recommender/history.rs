//! A user's sets and feedback.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::{Error, Recommender};
use crate::article::ArticleKey;
use crate::settings::Method;
use crate::store::{FeedbackRecord, Sequence, SetRecord};

/// A user's sets and feedback, newest first.
#[derive(Debug, Serialize, ToSchema)]
#[schema(examples(json!({"next": null, "items": [{
    "set_id": "1-5f0c2a9be37d", "day": "2026-03-04", "method": "mkdpp", "created_at": "2026-03-04T08:00:00Z",
    "shown": ["a1", "a2"], "seen": null, "clicked": ["a1"], "disliked": []
}]})))]
pub struct History {
    pub items: Vec<HistoryEntry>,
    /// The `cursor` of the next page, or null after the last.
    #[schema(required)]
    pub next: Option<String>,
}

/// A set with the feedback on it, or feedback without a set. Deleted and expired articles are left out.
#[derive(Debug, Serialize, ToSchema)]
pub struct HistoryEntry {
    pub set_id: Option<String>,
    #[schema(format = Date)]
    pub day: Option<String>,
    pub method: Option<Method>,
    #[schema(format = DateTime)]
    pub created_at: String,
    /// The set in reading order, or the list that the caller made.
    pub shown: Vec<String>,
    pub seen: Option<Vec<String>>,
    pub clicked: Vec<String>,
    pub disliked: Vec<String>,
}

impl Recommender {
    pub async fn history(
        &self,
        user_id: &str,
        before: Sequence,
        limit: u32,
    ) -> Result<History, Error> {
        let user = self.existing_user(user_id).await?;
        let mut entries = BTreeMap::<Reverse<Sequence>, (Option<SetRecord>, FeedbackRecord)>::new();
        for feedback in self.store.feedback_before(user.key, before, limit + 1).await? {
            entries.insert(Reverse(feedback.sequence), (None, feedback));
        }
        for set in self.store.sets_before(user.key, before, limit + 1).await? {
            let entry = entries.entry(Reverse(set.sequence)).or_default();
            (entry.1.created_at, entry.1.shown) =
                (set.created_at, set.items.iter().map(|item| item.key).collect());
            entry.0 = Some(set);
        }
        let next = entries
            .keys()
            .nth(limit as usize)
            .map(|first_left_out| (first_left_out.0 + 1).to_string());
        let entries: Vec<_> = entries.into_values().take(limit as usize).collect();

        let keys: Vec<ArticleKey> = entries
            .iter()
            .flat_map(|(_, record)| [&record.shown, &record.clicked, &record.disliked])
            .flatten()
            .copied()
            .collect();
        let view = self.live.view_with(user.state.newest_article).await?;
        let cards = self.cards(keys, &view).await?;
        let entry = |(set, record): (Option<SetRecord>, FeedbackRecord)| HistoryEntry {
            day: set.as_ref().map(|set| set.day.to_string()),
            method: set.as_ref().map(|set| set.method),
            set_id: set.map(|set| set.id),
            created_at: record.created_at.to_string(),
            shown: cards.ids(&record.shown),
            seen: record.seen.map(|seen| cards.ids(&seen)),
            clicked: cards.ids(&record.clicked),
            disliked: cards.ids(&record.disliked),
        };
        Ok(History { items: entries.into_iter().map(entry).collect(), next })
    }
}
