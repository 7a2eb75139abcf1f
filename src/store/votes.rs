//! Reading the log of votes on articles' popularity.

use super::statement::{Row, sql};
use super::{Ballot, Store, StoreError};
use crate::time::Time;

impl Store {
    /// The next ballots after the id `after`, leaving out those cast before `since`.
    pub async fn ballots(
        &self,
        after: i64,
        since: Time,
        limit: u32,
    ) -> Result<Vec<Ballot>, StoreError> {
        let select = sql(
            "SELECT id, created_at, body FROM votes WHERE id > ? AND created_at >= ? ORDER BY id LIMIT ?",
        );
        let ballot = |row: &Row| {
            Ok(Ballot { id: row.get(0)?, created_at: Time(row.get(1)?), votes: row.json(2)? })
        };
        self.database
            .read(select.bind(after).bind(since).bind(limit))
            .await?
            .iter()
            .map(ballot)
            .collect()
    }
}
