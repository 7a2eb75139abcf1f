//! A set that a user could get next, which is not stored.

use std::sync::Arc;

use super::{DrawRequest, Item};
use crate::article::ArticleKey;
use crate::catalog::Catalog;
use crate::recommender::{Error, Recommender};
use crate::store::User;

pub struct Preview {
    pub items: Vec<Item>,
    pub diversity: f64,
    /// One for each item.
    pub(in crate::recommender) keys: Vec<ArticleKey>,
    /// The snapshot that it was drawn from.
    pub(in crate::recommender) catalog: Arc<Catalog>,
}

impl Recommender {
    pub async fn preview(&self, user_id: &str, request: &DrawRequest) -> Result<Preview, Error> {
        request.check()?;
        self.preview_for(&self.user_or_new(user_id).await?, request).await
    }

    pub(in crate::recommender) async fn preview_for(
        &self,
        user: &User,
        request: &DrawRequest,
    ) -> Result<Preview, Error> {
        let (selection, _) = self.prepare(user, request).await?;
        let view = Arc::clone(&selection.view);
        let chosen = self.choose(selection, user).await?;
        let (keys, items) = self.render_items(&chosen.items, &view).await?.into_iter().unzip();
        Ok(Preview { items, diversity: chosen.diversity, keys, catalog: Arc::clone(&view.catalog) })
    }
}
