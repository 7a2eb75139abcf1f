//! A set as callers see it.

use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::article::ArticleKey;
use crate::recommender::{Error, Recommender, View};
use crate::settings::Method;
use crate::store::{Card, ItemRecord, Sequence, SetRecord};

/// The id of every set without articles. Such a set is not stored.
pub const EMPTY_SET_ID: &str = "empty";

/// A user's articles, in reading order.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[schema(as = RecommendationSet, examples(json!({
    "set_id": "1-5f0c2a9be37d", "user": "u1", "day": "2026-03-04", "method": "mkdpp", "short": null, "diversity": 0.91,
    "items": [{
        "id": "a1", "title": "Harbour bridge reopens", "summary": "Traffic is moving again.", "url": "https://example.com/a1",
        "image": null, "category": "Travel", "tags": ["roads"], "source": null, "published_at": "2026-03-04T07:00:00Z",
        "metadata": null, "score": 0.42, "reason": "You have clicked articles in Travel", "repeat": false, "pinned": false
    }]
})))]
pub struct Set {
    /// Names the set in feedback.
    pub set_id: String,
    pub user: String,
    #[schema(format = Date)]
    pub day: String,
    pub method: Method,
    pub items: Vec<Item>,
    /// Why there are fewer than k articles, or null.
    #[schema(required)]
    pub short: Option<String>,
    /// From 0 to 1: one minus the mean similarity of each article to its nearest in the set.
    pub diversity: f64,
}

/// An article in a set.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Item {
    pub id: String,
    pub title: String,
    /// The start of the text.
    pub summary: String,
    pub url: Option<String>,
    pub image: Option<String>,
    pub category: Option<String>,
    pub tags: Vec<String>,
    pub source: Option<String>,
    #[schema(format = DateTime)]
    pub published_at: String,
    #[schema(value_type = Option<Object>)]
    pub metadata: Option<Box<RawValue>>,
    /// ln q for this user when the set was drawn.
    pub score: f64,
    /// Why it suits this user, in a few words.
    pub reason: String,
    /// Whether the user has had it in an earlier set.
    pub repeat: bool,
    pub pinned: bool,
}

/// The number makes the set quick to find, and the random part hard to mistake.
pub(super) fn set_id(sequence: Sequence, random: u64) -> String {
    format!("{sequence}-{:012x}", random >> 16)
}

pub fn sequence_of(set_id: &str) -> Option<Sequence> {
    set_id.split_once('-')?.0.parse().ok()
}

impl Recommender {
    pub(super) async fn render(
        &self,
        user: &str,
        record: &SetRecord,
        view: &View,
    ) -> Result<Set, Error> {
        let items = self.render_items(&record.items, view).await?;
        let gone = record.items.len() - items.len();
        Ok(Set {
            set_id: record.id.clone(),
            user: user.to_owned(),
            day: record.day.to_string(),
            method: record.method,
            items: items.into_iter().map(|(_, item)| item).collect(),
            short: record.short.clone().or_else(|| {
                (gone > 0).then(|| {
                    format!("{gone} of its articles expired or were deleted after it was drawn")
                })
            }),
            diversity: record.diversity,
        })
    }

    /// Leaves out the articles that are gone.
    pub(super) async fn render_items(
        &self,
        records: &[ItemRecord],
        view: &View,
    ) -> Result<Vec<(ArticleKey, Item)>, Error> {
        let cards = self.cards(records.iter().map(|record| record.key).collect(), view).await?;
        let item = |record: &ItemRecord| {
            let Card { id, title, summary, url, image, category, tags, source, metadata } =
                cards.get(record.key)?.clone();
            Some(Item {
                id,
                title,
                summary,
                url,
                image,
                category,
                tags,
                source,
                published_at: view
                    .catalog
                    .entry(view.catalog.slot(record.key)?)
                    .dated_at
                    .to_string(),
                metadata: metadata.and_then(|json| RawValue::from_string(json).ok()),
                score: record.score,
                reason: record.reason.clone(),
                repeat: record.repeat,
                pinned: record.pinned,
            })
        };
        Ok(records.iter().filter_map(|record| Some((record.key, item(record)?))).collect())
    }
}
