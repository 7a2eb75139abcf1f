//! What an import did, or why it did nothing.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// With more rows rejected than this, the file is surely not what the operator meant to import.
const MOST_NOTES: usize = 100_000;

/// What an import did.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ImportReport, examples(json!({
    "created": 2, "updated": 0, "unchanged": 0,
    "rejected": [{"row": 3, "id": "a3", "reason": "it has no title, text or embedding"}],
    "repaired": [], "ignored_columns": ["author"], "notes": [], "dry_run": false
})))]
pub struct Report {
    pub created: u64,
    pub updated: u64,
    pub unchanged: u64,
    /// Rows that were left out.
    pub rejected: Vec<RowNote>,
    /// Rows that were imported with a change.
    pub repaired: Vec<RowNote>,
    /// Columns and fields that were not read. `map` reads one as a field.
    pub ignored_columns: Vec<String>,
    /// What was assumed about the file.
    pub notes: Vec<String>,
    /// If true, nothing was changed.
    pub dry_run: bool,
}

/// Something about one row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct RowNote {
    /// From 1: the position in a JSON array or feed, the line of JSON Lines, or the spreadsheet row.
    pub row: u64,
    #[schema(required)]
    pub id: Option<String>,
    pub reason: String,
}

/// Why a whole source was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ImportError {
    #[error("{0}")]
    Malformed(String),
    #[error("{0}")]
    TooLarge(String),
    /// Our own temporary file failed, not the source.
    #[error("a temporary file could not be used: {0}")]
    Scratch(String),
}

impl Report {
    /// The rows that were not rejected.
    pub fn accepted(&self) -> u64 {
        self.created + self.updated + self.unchanged
    }

    pub(super) fn reject(&mut self, note: RowNote) -> Result<(), ImportError> {
        if self.rejected.len() == MOST_NOTES {
            let RowNote { row, reason, .. } = &self.rejected[0];
            return Err(ImportError::Malformed(format!(
                "more than {MOST_NOTES} rows were rejected, starting with row {row}: {reason}"
            )));
        }
        self.rejected.push(note);
        Ok(())
    }

    pub(super) fn note_repair(&mut self, note: RowNote) {
        if self.repaired.len() < MOST_NOTES {
            self.repaired.push(note);
        }
    }
}

impl ImportError {
    pub fn scratch(error: impl std::fmt::Display) -> Self {
        Self::Scratch(error.to_string())
    }

    pub(super) fn row_too_large() -> Self {
        Self::TooLarge(format!(
            "a row is longer than {} MiB; is a quote or a line break missing?",
            super::LARGEST_ROW >> 20
        ))
    }
}

/// For errors in reading the source. Limits travel through readers wrapped in an `io::Error`.
impl From<std::io::Error> for ImportError {
    fn from(error: std::io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| {
            Self::Malformed(format!("the input is damaged or cut short: {error}"))
        })
    }
}
