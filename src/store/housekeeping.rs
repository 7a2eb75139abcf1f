//! Leases, retention, feed states and the generated key.

use super::statement::{Statement, sql, values};
use super::users::digest;
use super::{Digest, Store, StoreError};
use crate::time::{Span, Time};

/// Rows deleted in one transaction, so that draws are not kept waiting.
const PURGE_BATCH: u32 = 2_000;

impl Store {
    /// Takes or renews the right to do a job that only one server may do at a time.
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

    pub async fn purge_sets(&self, before: Time) -> Result<(), StoreError> {
        let delete = "DELETE FROM sets WHERE (user_key, seq) IN (SELECT user_key, seq FROM sets WHERE created_at < ? LIMIT ?) RETURNING seq";
        self.purge(|| sql(delete).bind(before)).await
    }

    pub async fn purge_ballots(&self, before: Time) -> Result<(), StoreError> {
        self.purge(|| sql("DELETE FROM votes WHERE id IN (SELECT id FROM votes WHERE created_at < ? LIMIT ?) RETURNING id").bind(before)).await
    }

    pub async fn purge_receipts(&self, before: Time) -> Result<(), StoreError> {
        let delete = "DELETE FROM receipts WHERE key IN (SELECT key FROM receipts WHERE created_at < ? LIMIT ?) RETURNING created_at";
        self.purge(|| sql(delete).bind(before)).await
    }

    /// Removes the articles that were deleted or expired before `before`, or are dated before
    /// `dated_before`.
    pub async fn purge_articles(&self, before: Time, dated_before: Time) -> Result<(), StoreError> {
        let due = |start: &str| {
            let clause = "WHERE (deleted_at < ? OR expires_at < ? OR dated_at < ?) AND (named_at IS NULL OR named_at < ?)";
            sql(start).then(clause).bind(before).bind(before).bind(dated_before).bind(before)
        };
        for rows in
            self.database.read(due("SELECT key FROM articles")).await?.chunks(PURGE_BATCH as usize)
        {
            let keys = rows.iter().map(|row| row.key(0)).collect::<Result<Vec<_>, _>>()?;
            // The condition is repeated because an article may have been sent again since.
            self.database.write(due("DELETE FROM articles").then("AND key IN").list(keys)).await?;
        }
        Ok(())
    }

    pub async fn users_with_feedback_before(
        &self,
        before: Time,
    ) -> Result<Vec<Digest>, StoreError> {
        let select =
            sql("SELECT DISTINCT user_key FROM feedback WHERE created_at < ?").bind(before);
        self.database.read(select).await?.iter().map(|row| digest(row, 0)).collect()
    }

    /// Feeds are stored under a hash because their addresses may hold passwords.
    pub async fn feed_state<T: serde::de::DeserializeOwned>(
        &self,
        url: &str,
    ) -> Result<Option<T>, StoreError> {
        let row = self
            .database
            .read_one(sql("SELECT body FROM feeds WHERE url_hash = ?").bind(Digest::of(url)))
            .await?;
        row.map(|row| row.json(0)).transpose()
    }

    pub async fn put_feed_state(
        &self,
        url: &str,
        state: &(impl serde::Serialize + Sync),
    ) -> Result<(), StoreError> {
        let row = values![Digest::of(url), serde_json::to_string(state)?];
        self.database
            .write(sql("INSERT INTO feeds").rows([row]).or_update("url_hash", "body"))
            .await?;
        Ok(())
    }

    /// The hash stored under `name`, which becomes `proposed` if there was none.
    pub async fn secret_or(&self, name: &str, proposed: Digest) -> Result<Digest, StoreError> {
        let upsert = sql("INSERT INTO secrets")
            .rows([values![name, proposed]])
            .or_update("name", "name")
            .then("RETURNING hash");
        digest(self.database.write(upsert).await?.first().ok_or(sqlx::Error::RowNotFound)?, 0)
    }

    /// `delete` takes the batch size as its last parameter, and returns a row for each one deleted.
    async fn purge(&self, delete: impl Fn() -> Statement) -> Result<(), StoreError> {
        while self.database.write(delete().bind(PURGE_BATCH)).await?.len() == PURGE_BATCH as usize {
        }
        Ok(())
    }
}
