//! A user's ln q for articles that the caller names.

use serde::Serialize;
use utoipa::ToSchema;

use super::error::check_length;
use super::learning::Taste;
use super::{Error, MOST_IDS, Recommender};
use crate::catalog::Scorer;
use crate::id::Id;

/// Scores in the order asked for.
#[derive(Debug, Serialize, ToSchema)]
#[schema(examples(json!({"scores": [{"id": "a1", "score": 0.42}]})))]
pub struct Scores {
    pub scores: Vec<Score>,
}

/// One article's score for one user.
#[derive(Debug, Serialize, ToSchema)]
pub struct Score {
    pub id: String,
    /// ln q, or null if the article is unknown, deleted or expired.
    #[schema(required)]
    pub score: Option<f64>,
}

impl Recommender {
    /// An unknown user gets a new user's scores, and is not created.
    pub async fn scores(&self, user_id: &str, ids: Vec<Id>) -> Result<Scores, Error> {
        check_length("articles", ids.len(), MOST_IDS)?;
        let user = self.user_or_new(user_id).await?;
        let keys = self.keys_of(ids.iter().map(Id::as_str).collect()).await?;
        let view = self
            .live
            .view_with(keys.values().copied().fold(user.state.newest_article, u32::max))
            .await?;
        let (profile, _) = self.profile(&user, &view).await?;
        let taste = Taste::new(&profile.taught, &user.state.interests, &view, &self.settings);
        self.compute(move || {
            let (scorer, base) = (Scorer::new(&view.catalog, taste.preference), view.base());
            let of_slot = |slot: usize| {
                let (features, labels) = scorer.parts(slot);
                base[slot] + features + labels
            };
            let score = |Id(id): Id| Score {
                score: keys.get(&id).and_then(|&key| view.present_slot(key)).map(of_slot),
                id,
            };
            Scores { scores: ids.into_iter().map(score).collect() }
        })
        .await
    }
}
