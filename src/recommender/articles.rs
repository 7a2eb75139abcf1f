//! Reading and deleting articles.

use foldhash::HashMap;
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::{Error, Recommender};
use crate::article::{Article, ArticleKey, StoredArticle};
use crate::id::check_id;
use crate::store::ArticleSearch;

/// An article in the catalog.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[schema(as = Article, examples(json!({
    "id": "a1", "title": "Harbour bridge reopens", "text": "Traffic is moving again.", "url": "https://example.com/a1",
    "image": null, "category": "Travel", "tags": ["roads"], "source": null, "published_at": "2026-03-04T07:00:00Z",
    "expires_at": null, "quality": 1.0, "embedding": null, "features": null, "metadata": null
})))]
pub struct ArticleView {
    pub id: String,
    pub title: String,
    pub text: String,
    pub url: Option<String>,
    pub image: Option<String>,
    pub category: Option<String>,
    pub tags: Vec<String>,
    pub source: Option<String>,
    /// When it was first seen, if it came without a believable date.
    #[schema(format = DateTime)]
    pub published_at: String,
    #[schema(format = DateTime)]
    pub expires_at: Option<String>,
    pub quality: f64,
    pub embedding: Option<Vec<f64>>,
    pub features: Option<Vec<f64>>,
    #[schema(value_type = Option<Object>)]
    pub metadata: Option<Box<RawValue>>,
}

/// One page of articles.
#[derive(Debug, Serialize, ToSchema)]
#[schema(examples(json!({"items": [], "total": 0, "next": null})))]
pub struct ArticlePage {
    pub items: Vec<ArticleView>,
    /// The articles in the whole catalog, whatever `search` is.
    pub total: usize,
    /// The `cursor` of the next page, or null after the last.
    #[schema(required)]
    pub next: Option<String>,
}

impl Recommender {
    pub async fn article(&self, id: &str) -> Result<ArticleView, Error> {
        check_id(id).map_err(|problem| Error::invalid("id", problem))?;
        let stored = self.store.article(id, self.live.view().visibility).await?;
        stored.map(ArticleView::from).ok_or_else(|| Error::no_such("article", id))
    }

    pub async fn articles(&self, search: ArticleSearch<'_>) -> Result<ArticlePage, Error> {
        let ArticleSearch { limit, words, .. } = search;
        if words.is_some_and(|words| words.len() > 1_000 || words.contains('\0')) {
            return Err(Error::invalid("search", "it must be at most 1,000 bytes, without NUL"));
        }
        let view = self.live.view();
        let mut found = self
            .store
            .search_articles(&ArticleSearch { limit: limit + 1, ..search }, view.visibility)
            .await?;
        let has_more = found.len() > limit as usize;
        found.truncate(limit as usize);
        let next = found.last().filter(|_| has_more).map(|last| last.key.to_string());
        Ok(ArticlePage {
            items: found.into_iter().map(ArticleView::from).collect(),
            total: view.available,
            next,
        })
    }

    pub async fn delete_article(&self, id: &str) -> Result<(), Error> {
        check_id(id).map_err(|problem| Error::invalid("id", problem))?;
        if !self.store.delete_article(id, self.clock.now()).await? {
            return Err(Error::no_such("article", id));
        }
        self.live.read_changes().await
    }

    /// The keys of those ids that are known, deleted and expired articles included.
    pub(super) async fn keys_of(
        &self,
        mut ids: Vec<&str>,
    ) -> Result<HashMap<String, ArticleKey>, Error> {
        ids.retain(|id| check_id(id).is_ok());
        ids.sort_unstable();
        ids.dedup();
        Ok(self.store.article_keys(&ids).await?)
    }
}

impl From<StoredArticle> for ArticleView {
    fn from(stored: StoredArticle) -> Self {
        let Article {
            id,
            title,
            text,
            url,
            image,
            category,
            tags,
            source,
            expires_at,
            quality,
            embedding,
            features,
            metadata,
            ..
        } = stored.article;
        Self {
            id,
            title,
            text,
            url,
            image,
            category,
            tags,
            source,
            published_at: stored.dated_at.to_string(),
            expires_at: expires_at.map(|time| time.to_string()),
            quality: quality.unwrap_or(1.0),
            embedding,
            features,
            metadata: metadata.and_then(|json| RawValue::from_string(json).ok()),
        }
    }
}
