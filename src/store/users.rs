//! Reading users, their sets and their feedback.

use super::statement::{Row, Statement, sql};
use super::{
    Ballot, DailyTotals, Digest, FeedbackRecord, Marks, Receipt, Sequence, SetRecord, Store,
    StoreError, User,
};
use crate::time::Time;

impl Store {
    pub async fn user(&self, key: Digest) -> Result<Option<User>, StoreError> {
        Ok(self.user_with_day_set(key, None).await?.map(|found| found.0))
    }

    /// The user, and the set stored for them under `day_key`, as of one moment.
    pub async fn user_with_day_set(
        &self,
        key: Digest,
        day_key: Option<&str>,
    ) -> Result<Option<(User, Option<SetRecord>)>, StoreError> {
        let select = sql(
            "SELECT id, version, state, bitmaps, (SELECT profile FROM profiles WHERE user_key = users.user_key), \
             (SELECT body FROM sets WHERE user_key = users.user_key AND day_key = ?) FROM users WHERE user_key = ?",
        );
        let Some(row) = self.database.read_one(select.bind(day_key).bind(key)).await? else {
            return Ok(None);
        };
        let marks = Marks::from_bytes(row.get(3)?)
            .map_err(|error| StoreError::Damaged(error.to_string()))?;
        let user = User {
            key,
            id: row.get(0)?,
            version: Some(row.get(1)?),
            state: row.json(2)?,
            marks,
            profile: row.get(4)?,
        };
        Ok(Some((user, row.get::<Option<&str>>(5)?.map(serde_json::from_str).transpose()?)))
    }

    /// A set, and the feedback on it.
    pub async fn set_with_feedback(
        &self,
        user: Digest,
        sequence: Sequence,
    ) -> Result<Option<(SetRecord, Option<FeedbackRecord>)>, StoreError> {
        let select = sql(
            "SELECT body, (SELECT body FROM feedback WHERE user_key = sets.user_key AND seq = sets.seq) \
             FROM sets WHERE user_key = ? AND seq = ?",
        );
        let Some(row) = self.database.read_one(select.bind(user).bind(sequence)).await? else {
            return Ok(None);
        };
        Ok(Some((row.json(0)?, row.get::<Option<&str>>(1)?.map(serde_json::from_str).transpose()?)))
    }

    /// Newest first.
    pub async fn sets_before(
        &self,
        user: Digest,
        before: Sequence,
        limit: u32,
    ) -> Result<Vec<SetRecord>, StoreError> {
        self.bodies(page("sets", user, before, limit)).await
    }

    /// Newest first.
    pub async fn feedback_before(
        &self,
        user: Digest,
        before: Sequence,
        limit: u32,
    ) -> Result<Vec<FeedbackRecord>, StoreError> {
        self.bodies(page("feedback", user, before, limit)).await
    }

    /// All that a profile is built from, as of one moment: the JSON that stands for feedback past
    /// its retention, and the rest of the feedback, oldest first.
    pub async fn lessons(
        &self,
        user: Digest,
    ) -> Result<(Option<String>, Vec<FeedbackRecord>), StoreError> {
        let select = sql(
            "SELECT seq, body FROM feedback WHERE user_key = ? UNION ALL SELECT 0, body FROM legacies WHERE user_key = ? ORDER BY 1",
        );
        let (mut legacy, mut feedback) = (None, Vec::new());
        for row in self.database.read(select.bind(user).bind(user)).await? {
            match row.get::<i64>(0)? {
                0 => legacy = Some(row.get(1)?),
                _ => feedback.push(row.json(1)?),
            }
        }
        Ok((legacy, feedback))
    }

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

    pub async fn receipt(&self, key: Digest) -> Result<Option<Receipt>, StoreError> {
        let row = self
            .database
            .read_one(sql("SELECT fingerprint, response FROM receipts WHERE key = ?").bind(key))
            .await?;
        row.map(|row| Ok(Receipt { key, fingerprint: digest(&row, 0)?, response: row.get(1)? }))
            .transpose()
    }

    /// Newest day first.
    pub async fn daily_totals(&self, limit: u32) -> Result<Vec<DailyTotals>, StoreError> {
        let select = sql("SELECT day, method, sets, items, clicks, diversity FROM daily_totals \
             WHERE day IN (SELECT DISTINCT day FROM daily_totals ORDER BY day DESC LIMIT ?) ORDER BY day DESC, method");
        let totals = |row: &Row| {
            Ok(DailyTotals {
                day: row.get(0)?,
                method: row.get(1)?,
                sets: row.get(2)?,
                items: row.get(3)?,
                clicks: row.get(4)?,
                diversity: row.get(5)?,
            })
        };
        self.database.read(select.bind(limit)).await?.iter().map(totals).collect()
    }

    async fn bodies<T: serde::de::DeserializeOwned>(
        &self,
        statement: Statement,
    ) -> Result<Vec<T>, StoreError> {
        self.database.read(statement).await?.iter().map(|row| row.json(0)).collect()
    }
}

fn page(table: &str, user: Digest, before: Sequence, limit: u32) -> Statement {
    sql(format!(
        "SELECT body FROM {table} WHERE user_key = ? AND seq < ? ORDER BY seq DESC LIMIT ?"
    ))
    .bind(user)
    .bind(before)
    .bind(limit)
}

pub(super) fn digest(row: &Row, column: usize) -> Result<Digest, StoreError> {
    row.get::<&[u8]>(column)?
        .try_into()
        .map(Digest)
        .map_err(|_| StoreError::Damaged("a hash has the wrong length".into()))
}
