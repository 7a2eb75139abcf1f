//! The hashes of the keys that a server has made.

use super::statement::{sql, values};
use super::{Digest, Store, StoreError};

impl Store {
    /// The hash stored under `name`, which becomes `proposed` if there was none.
    pub async fn secret_or(&self, name: &str, proposed: Digest) -> Result<Digest, StoreError> {
        let upsert = sql("INSERT INTO secrets")
            .rows([values![name, proposed]])
            .or_update("name", "name")
            .then("RETURNING hash");
        self.database.write(upsert).await?.first().ok_or(sqlx::Error::RowNotFound)?.digest(0)
    }
}
