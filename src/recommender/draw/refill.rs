//! Which articles are shown again once the unseen ones have run out: those shown longest ago.

use roaring::RoaringBitmap;

use crate::article::ArticleKey;
use crate::recommender::{Error, Recommender};
use crate::store::{Sequence, User};

pub struct Shortage {
    pub missing: usize,
    /// The articles that were shown and not clicked, and that the request allows.
    pub repeatable: RoaringBitmap,
}

#[derive(Clone, Default)]
pub struct Refill {
    /// Last shown before any of the lottery.
    pub certain: Vec<ArticleKey>,
    /// Last shown in one and the same set. The sampler fills the remaining places from these.
    pub lottery: Vec<ArticleKey>,
}

impl Recommender {
    /// Goes back through the user's sets, striking out their articles for as long as enough remain.
    pub(super) async fn plan_refill(
        &self,
        user: &User,
        shortage: Shortage,
    ) -> Result<Refill, Error> {
        let Shortage { missing, repeatable: mut left } = shortage;
        let (mut before, mut page_size) = (Sequence::MAX, 16);
        while left.len() > missing as u64 {
            let sets = self.store.sets_before(user.key, before, page_size).await?;
            let Some(oldest) = sets.last() else { break };
            (before, page_size) = (oldest.sequence, (page_size * 2).min(1_024));
            for set in &sets {
                let lottery: Vec<ArticleKey> =
                    set.items.iter().map(|item| item.key).filter(|&key| left.remove(key)).collect();
                if left.len() < missing as u64 {
                    return Ok(Refill { certain: left.iter().collect(), lottery });
                }
            }
        }
        Ok(Refill { certain: Vec::new(), lottery: left.iter().collect() })
    }
}
