//! What answers show of an article, read through a cache.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Error, Recommender, View};
use crate::article::ArticleKey;
use crate::store::Card;

/// The cards of some articles. A deleted or expired one has none.
pub(super) struct Cards(HashMap<ArticleKey, Arc<Card>>);

impl Cards {
    pub fn get(&self, key: ArticleKey) -> Option<&Card> {
        self.0.get(&key).map(Arc::as_ref)
    }

    /// The ids of those articles that have a card.
    pub fn ids(&self, keys: &[ArticleKey]) -> Vec<String> {
        keys.iter().filter_map(|&key| Some(self.get(key)?.id.clone())).collect()
    }
}

impl Recommender {
    pub(super) async fn cards(&self, keys: Vec<ArticleKey>, view: &View) -> Result<Cards, Error> {
        let (mut cards, mut missing) = (HashMap::default(), Vec::new());
        for (key, revision) in keys.into_iter().filter_map(|key| cache_key(key, view)) {
            match self.caches.cards.get(&(key, revision)) {
                Some(card) => drop(cards.insert(key, card)),
                None => missing.push(key),
            }
        }
        for (key, card) in self.store.cards(&missing).await? {
            let card = Arc::new(card);
            if let Some(cache_key) = cache_key(key, view) {
                self.caches.cards.insert(cache_key, Arc::clone(&card));
            }
            cards.insert(key, card);
        }
        Ok(Cards(cards))
    }

    /// Without this, the cards of articles that are gone or edited would fill the cache.
    pub(super) fn forget_outdated_cards(&self) {
        let view = self.live.view();
        self.caches.cards.retain(|&kept, _| cache_key(kept.0, &view) == Some(kept));
    }
}

/// A present article's key and revision.
fn cache_key(key: ArticleKey, view: &View) -> Option<(ArticleKey, i64)> {
    Some((key, view.catalog.entry(view.present_slot(key)?).revision))
}
