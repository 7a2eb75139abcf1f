//! The stored answers to requests that came with an idempotency key.

use serde::Serialize;

use super::{Error, Recommender};
use crate::store::{Digest, Receipt};

/// An `Idempotency-Key`, and the hash of the request that it came with.
#[derive(Clone, Copy, Debug)]
pub struct RequestKey {
    pub key: Digest,
    pub fingerprint: Digest,
}

impl Recommender {
    /// The stored answer to an earlier request with this key.
    pub async fn receipt(&self, key: Digest) -> Result<Option<Receipt>, Error> {
        Ok(self.store.receipt(key).await?)
    }

    /// Marks a key as used by a request whose answer need not be kept.
    pub async fn note_key(&self, key: RequestKey) -> Result<(), Error> {
        Ok(self.store.put_receipt(key.receipt(&()), self.clock.now()).await?)
    }
}

impl RequestKey {
    pub(super) fn receipt(self, answer: &impl Serialize) -> Receipt {
        Receipt {
            key: self.key,
            fingerprint: self.fingerprint,
            response: serde_json::to_string(answer).unwrap_or_default(),
        }
    }
}
