//! Removing what is past its time, while keeping what it taught.

use super::live::BALLOT_LIFE;
use super::{Error, Recommender};
use crate::store::{Digest, StoreError, UserChange};
use crate::time::{Span, Time};

/// How long a request can be replayed by its idempotency key.
const RECEIPT_LIFE: Span = Span::days(1);

impl Recommender {
    pub async fn apply_retention(&self) -> Result<(), Error> {
        let now = self.clock.now();
        self.store.purge_ballots(now - BALLOT_LIFE).await?;
        self.store.purge_receipts(now - RECEIPT_LIFE).await?;
        self.store.finish_erasures(now).await?;
        let Some(cutoff) = self.settings.retention.map(|retention| now - retention) else {
            return Ok(());
        };
        // In this order: a set that is gone takes no more clicks, and feedback is folded while its
        // articles are still there.
        self.store.purge_sets(cutoff).await?;
        for user in self.store.users_with_feedback_before(cutoff).await? {
            self.fold_feedback(user, cutoff).await?;
        }
        Ok(self
            .store
            .purge_articles(cutoff, self.settings.max_age.map_or(Time::MIN, |age| cutoff - age))
            .await?)
    }

    /// Replaces a user's old feedback by what it adds up to.
    async fn fold_feedback(&self, key: Digest, cutoff: Time) -> Result<(), Error> {
        let _turn = self.lock_user(key).await;
        while let Some(user) = self.store.user(key).await? {
            let (mut legacy, mut records) = self.lessons(&user).await?;
            records
                .truncate(records.iter().take_while(|record| record.created_at < cutoff).count());
            let Some(through) = records.last().map(|record| record.sequence) else { break };
            let (view, settings) =
                (self.live.view_with(user.state.newest_article).await?, self.settings.clone());
            let fold = move || {
                legacy.absorb(&records, &view, &settings);
                serde_json::to_string(&legacy).map_err(StoreError::from)
            };
            let legacy = Some((self.compute(fold).await??, through));
            if self.commit(UserChange { legacy, ..UserChange::new(user, self.clock.now()) }).await?
            {
                break;
            }
        }
        Ok(())
    }
}
