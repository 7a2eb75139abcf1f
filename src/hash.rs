//! The hash behind stored keys, which must never change.

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

/// A hash that is the same on every machine and in every run.
pub fn hash(value: &impl Serialize) -> u64 {
    xxh3_64(&postcard::to_stdvec(value).unwrap_or_default())
}
