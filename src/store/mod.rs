//! Everything durable, in SQLite or PostgreSQL. All SQL is in this module. What differs between
//! the two is in [`database`], [`statement`], [`mod@format`] and [`erasure`].

mod articles;
mod commit;
mod database;
mod erasure;
mod error;
mod feeds;
mod format;
mod import;
mod leases;
mod location;
mod models;
mod receipts;
mod records;
mod retention;
mod search;
mod secrets;
mod statement;
mod tables;
#[cfg(test)]
mod tests;
mod totals;
mod transfer;
mod users;
mod votes;

use tokio::sync::mpsc;

pub use self::articles::{Card, Visibility};
pub use self::commit::{Commit, UserChange};
use self::database::Database;
pub use self::error::StoreError;
pub use self::import::{ImportTransaction, OnDeleted, Outcome};
pub use self::location::Location;
pub use self::records::*;
pub use self::search::{ArticleSearch, Order};

/// A handle on the database. Clones share its connections.
#[derive(Clone)]
pub struct Store {
    database: Database,
    commits: mpsc::UnboundedSender<commit::Waiting>,
}

impl Store {
    /// Opens the database, creating or migrating it as needed.
    pub async fn open(location: &Location) -> Result<Self, StoreError> {
        let database = Database::open(location).await?;
        let (commits, queue) = mpsc::unbounded_channel();
        tokio::spawn(commit::run(database.clone(), queue));
        Ok(Self { database, commits })
    }

    /// Whether other servers are likely to be writing too.
    pub fn is_shared(&self) -> bool {
        matches!(self.database, Database::Postgres(_))
    }

    pub async fn close(&self) {
        self.database.close().await;
    }
}
