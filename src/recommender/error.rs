//! Why a request failed. Nothing has changed when one does.

use crate::id::Id;
use crate::import::ImportError;
use crate::quoted::quoted;
use crate::store::StoreError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{field}: {problem}")]
    Invalid { field: &'static str, problem: String },
    #[error("{0}")]
    NotFound(String),
    #[error("another request with this Idempotency-Key finished first")]
    KeyUsed,
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("the sampler failed: {0}")]
    Sampler(#[from] crate::dpp::Error),
    #[error("a task failed: {0}")]
    Task(#[from] tokio::task::JoinError),
}

impl Error {
    pub fn invalid(field: &'static str, problem: impl Into<String>) -> Self {
        Self::Invalid { field, problem: problem.into() }
    }

    pub(super) fn unknown_article(field: &'static str, id: &Id) -> Self {
        Self::invalid(field, format!("there is no article {}", quoted(id.as_str())))
    }

    pub(super) fn no_such(kind: &str, id: &str) -> Self {
        Self::NotFound(format!("there is no {kind} {}", quoted(id)))
    }
}

pub(super) fn check_length(field: &'static str, length: usize, most: usize) -> Result<(), Error> {
    if length <= most {
        Ok(())
    } else {
        Err(Error::invalid(field, format!("it has {length} entries; the limit is {most}")))
    }
}
