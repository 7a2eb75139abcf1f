//! Writing changes to users. Changes that wait while one commit is on its way to the disk go into
//! the next together, so many share one sync. Each is still all or nothing, and is acknowledged only
//! once it is durable. The work runs in a task of its own, which no caller can cancel halfway.

use foldhash::{HashMap, HashSet};
use tokio::sync::{mpsc, oneshot};

use super::database::{Database, Transaction};
use super::receipts::insert_receipts;
use super::statement::{ROWS_PER_STATEMENT, Value, sql, values};
use super::totals::add_totals;
use super::{
    DailyTotals, Digest, FeedbackRecord, Receipt, Sequence, SetRecord, Store, StoreError, User,
    Vote,
};
use crate::article::ArticleKey;
use crate::time::Time;

const LARGEST_GROUP: usize = 128;

/// One draw, piece of feedback or other change to one user.
pub struct UserChange {
    /// As it is to be, with the version that it was read at. Its profile is written if present.
    pub user: User,
    pub now: Time,
    /// With the key under which it is the set of the day, if it is.
    pub set: Option<(SetRecord, Option<String>)>,
    pub feedback: Option<FeedbackRecord>,
    /// The deleted and expired articles that the feedback names.
    pub gone_articles: Vec<ArticleKey>,
    pub votes: Vec<Vote>,
    pub totals: Option<DailyTotals>,
    /// The JSON that is to replace the feedback up to this number.
    pub legacy: Option<(String, Sequence)>,
    pub receipt: Option<Receipt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Commit {
    /// Durable, with the id of its ballot if it had votes.
    Done(Option<i64>),
    /// The user changed after being read. Nothing was written.
    Stale,
    /// Another request has used the idempotency key. Nothing was written.
    KeyUsed,
}

pub(super) type Waiting = (UserChange, oneshot::Sender<Result<Commit, StoreError>>);

impl UserChange {
    pub fn new(mut user: User, now: Time) -> Self {
        user.profile = None;
        Self {
            user,
            now,
            set: None,
            feedback: None,
            gone_articles: Vec::new(),
            votes: Vec::new(),
            totals: None,
            legacy: None,
            receipt: None,
        }
    }
}

impl Store {
    pub async fn commit(&self, change: UserChange) -> Result<Commit, StoreError> {
        let (reply, answer) = oneshot::channel();
        self.commits.send((change, reply)).map_err(|_| sqlx::Error::PoolClosed)?;
        answer.await.map_err(|_| sqlx::Error::PoolClosed)?
    }
}

pub(super) async fn run(database: Database, mut queue: mpsc::UnboundedReceiver<Waiting>) {
    let mut group = Vec::new();
    while queue.recv_many(&mut group, LARGEST_GROUP).await > 0 {
        let (changes, replies): (Vec<_>, Vec<_>) = group.drain(..).unzip();
        let written = write(&database, changes).await;
        for (position, reply) in replies.into_iter().enumerate() {
            // A caller that has gone needs no answer.
            let _ = reply
                .send(written.as_ref().map(|commits| commits[position]).map_err(StoreError::clone));
        }
    }
}

async fn write(database: &Database, changes: Vec<UserChange>) -> Result<Vec<Commit>, StoreError> {
    let mut transaction = database.begin().await?;
    transaction.lock_users().await?;
    let mut rows = Rows::default();
    if changes.iter().any(|change| !change.votes.is_empty()) {
        rows.last_vote = transaction.one(sql("SELECT last_vote FROM counters")).await?.get(0)?;
    }

    let select = sql("SELECT user_key, version FROM users WHERE user_key IN")
        .list(changes.iter().map(|change| change.user.key));
    let mut versions = HashMap::default();
    for row in transaction.run(select).await? {
        versions.insert(row.digest(0)?, row.get::<i64>(1)?);
    }
    let keys: Vec<Digest> =
        changes.iter().filter_map(|change| Some(change.receipt.as_ref()?.key)).collect();
    let mut used_keys = HashSet::default();
    if !keys.is_empty() {
        for row in transaction.run(sql("SELECT key FROM receipts WHERE key IN").list(keys)).await? {
            used_keys.insert(row.digest(0)?);
        }
    }

    let mut commits = Vec::with_capacity(changes.len());
    for change in changes {
        commits.push(if versions.get(&change.user.key).copied() != change.user.version {
            Commit::Stale
        } else if change.receipt.as_ref().is_some_and(|receipt| !used_keys.insert(receipt.key)) {
            Commit::KeyUsed
        } else {
            // Random, so that an erased and recreated user never passes for the old one.
            let version = rand::random();
            versions.insert(change.user.key, version);
            rows.add(change, version)?
        });
    }
    rows.insert(&mut transaction).await?;
    transaction.commit().await?;
    Ok(commits)
}

/// The rows of a group, by table.
#[derive(Default)]
struct Rows {
    users: Vec<Vec<Value>>,
    profiles: Vec<Vec<Value>>,
    legacies: Vec<Vec<Value>>,
    sets: Vec<Vec<Value>>,
    feedback: Vec<Vec<Value>>,
    votes: Vec<Vec<Value>>,
    last_vote: i64,
    named: Vec<(Time, Vec<ArticleKey>)>,
    folded: Vec<(Digest, Sequence)>,
    receipts: Vec<(Receipt, Option<Digest>, Time)>,
    totals: Vec<DailyTotals>,
}

impl Rows {
    fn add(&mut self, change: UserChange, version: i64) -> Result<Commit, StoreError> {
        let UserChange { user, now, set, feedback, gone_articles, votes, totals, legacy, receipt } =
            change;
        self.named
            .extend(gone_articles.chunks(ROWS_PER_STATEMENT).map(|keys| (now, keys.to_vec())));
        let key = user.key;
        self.users.push(values![
            key,
            user.id,
            version,
            serde_json::to_string(&user.state)?,
            user.marks.into_bytes()?
        ]);
        self.profiles.extend(user.profile.map(|profile| values![key, profile]));
        self.receipts.extend(receipt.map(|receipt| (receipt, Some(key), now)));
        if let Some((set, day_key)) = set {
            self.sets.push(values![
                key,
                set.sequence,
                day_key,
                set.created_at,
                serde_json::to_string(&set)?
            ]);
        }
        if let Some(feedback) = feedback {
            self.feedback.push(values![
                key,
                feedback.sequence,
                feedback.created_at,
                serde_json::to_string(&feedback)?
            ]);
        }
        if let Some((legacy, through)) = legacy {
            self.legacies.push(values![key, legacy]);
            self.folded.push((key, through));
        }
        self.totals.extend(totals);
        if votes.is_empty() {
            return Ok(Commit::Done(None));
        }
        self.last_vote += 1;
        self.votes.push(values![self.last_vote, key, now, serde_json::to_string(&votes)?]);
        Ok(Commit::Done(Some(self.last_vote)))
    }

    async fn insert(self, transaction: &mut Transaction) -> Result<(), StoreError> {
        if !self.votes.is_empty() {
            transaction.run(sql("UPDATE counters SET last_vote = ?").bind(self.last_vote)).await?;
        }
        for (table, rows, replacing) in [
            ("users", self.users, Some(("user_key", "version, state, bitmaps"))),
            ("profiles", self.profiles, Some(("user_key", "profile"))),
            ("legacies", self.legacies, Some(("user_key", "body"))),
            ("feedback", self.feedback, Some(("user_key, seq", "body"))),
            ("sets", self.sets, None),
            ("votes", self.votes, None),
        ] {
            if !rows.is_empty() {
                let insert = sql(format!("INSERT INTO {table}")).rows(rows);
                transaction
                    .run(if let Some((key, columns)) = replacing {
                        insert.or_update(key, columns)
                    } else {
                        insert
                    })
                    .await?;
            }
        }
        for (now, keys) in self.named {
            transaction
                .run(sql("UPDATE articles SET named_at = ? WHERE key IN").bind(now).list(keys))
                .await?;
        }
        for (user, through) in self.folded {
            transaction
                .run(
                    sql("DELETE FROM feedback WHERE user_key = ? AND seq <= ?")
                        .bind(user)
                        .bind(through),
                )
                .await?;
        }
        if !self.receipts.is_empty() {
            insert_receipts(transaction, self.receipts).await?;
        }
        if !self.totals.is_empty() {
            add_totals(transaction, self.totals).await?;
        }
        Ok(())
    }
}
