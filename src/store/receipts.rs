//! The answers that are kept under idempotency keys.

use super::database::Transaction;
use super::statement::{sql, values};
use super::{Digest, Receipt, Store, StoreError};
use crate::time::Time;

impl Store {
    pub async fn receipt(&self, key: Digest) -> Result<Option<Receipt>, StoreError> {
        let row = self
            .database
            .read_one(sql("SELECT fingerprint, response FROM receipts WHERE key = ?").bind(key))
            .await?;
        row.map(|row| Ok(Receipt { key, fingerprint: row.digest(0)?, response: row.get(1)? }))
            .transpose()
    }

    pub async fn put_receipt(&self, receipt: Receipt, now: Time) -> Result<(), StoreError> {
        let mut transaction = self.database.begin().await?;
        insert_receipts(&mut transaction, vec![(receipt, None, now)]).await?;
        transaction.commit().await
    }
}

/// Gives the number of receipts whose keys were new.
pub(super) async fn insert_receipts(
    transaction: &mut Transaction,
    receipts: Vec<(Receipt, Option<Digest>, Time)>,
) -> Result<usize, StoreError> {
    let rows = receipts.into_iter().map(|(receipt, user, now)| {
        values![receipt.key, receipt.fingerprint, user, now, receipt.response]
    });
    Ok(transaction
        .run(
            sql("INSERT INTO receipts")
                .rows(rows)
                .then("ON CONFLICT (key) DO NOTHING RETURNING created_at"),
        )
        .await?
        .len())
}
