//! The right to do a job that only one server may do at a time.

use super::statement::{sql, values};
use super::{Store, StoreError};
use crate::time::{Span, Time};

impl Store {
    /// Takes or renews a lease, and says whether `holder` has it.
    pub async fn take_lease(
        &self,
        name: &str,
        holder: i64,
        now: Time,
        length: Span,
    ) -> Result<bool, StoreError> {
        let upsert = sql("INSERT INTO leases")
            .rows([values![name, holder, now + length]])
            .or_update("name", "holder, expires_at")
            .then(
                "WHERE leases.holder = excluded.holder OR leases.expires_at <= ? RETURNING holder",
            );
        Ok(!self.database.write(upsert.bind(now)).await?.is_empty())
    }

    pub async fn release_lease(&self, name: &str, holder: i64) -> Result<(), StoreError> {
        self.database
            .write(sql("DELETE FROM leases WHERE name = ? AND holder = ?").bind(name).bind(holder))
            .await?;
        Ok(())
    }
}
