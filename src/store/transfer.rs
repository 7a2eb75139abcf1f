//! Copying a whole database: to JSON Lines and back, or into another database.

use std::io::{BufRead, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde::Deserialize;
use serde_json::{Map, Value as Json, json};

use super::commit::lock_users;
use super::database::Transaction;
use super::statement::{ROWS_PER_STATEMENT, Row, Value, sql};
use super::{Store, StoreError};

/// The version of the export format.
const FORMAT: i64 = 1;

/// Each table's columns, with the first letter of their kind: integer, real, text or bytes.
/// Leases are left out, since they belong to running servers.
pub(super) const TABLES: [(&str, &str); 14] = [
    ("catalog", "revision:i last_key:i model:i"),
    ("counters", "last_vote:i erased_at:i"),
    (
        "articles",
        "key:i id:t revision:i content_hash:i first_seen_at:i dated_at:i deleted_at:i named_at:i expires_at:i published_at:i \
         quality:r title:t url:t image:t category:t tags:t source:t text:t metadata:t embedding:b features:b",
    ),
    ("model_parts", "model:i part:i bytes:b"),
    ("users", "user_key:b id:t version:i state:t bitmaps:b"),
    ("profiles", "user_key:b profile:b"),
    ("legacies", "user_key:b body:t"),
    ("sets", "user_key:b seq:i day_key:t created_at:i body:t"),
    ("feedback", "user_key:b seq:i created_at:i body:t"),
    ("votes", "id:i user_key:b created_at:i body:t"),
    ("receipts", "key:b fingerprint:b user_key:b created_at:i response:t"),
    ("daily_totals", "day:t method:t sets:i items:i clicks:i diversity:r"),
    ("feeds", "url_hash:b body:t"),
    ("secrets", "name:t hash:b"),
];

#[derive(Deserialize)]
#[serde(untagged)]
enum Line {
    Row { table: String, row: Map<String, Json> },
    Start { mdpp_export: i64 },
    End { rows: u64 },
}

impl Store {
    /// Writes the database as of one moment, and gives the number of rows.
    pub async fn export(&self, output: &mut impl Write) -> Result<u64, StoreError> {
        writeln!(output, "{}", json!({ "mdpp_export": FORMAT }))?;
        let rows = self
            .for_each_row(async |table, values| {
                let row: Map<String, Json> = columns(table)
                    .map(|column| column.0.to_owned())
                    .zip(values.into_iter().map(to_json))
                    .collect();
                Ok(writeln!(
                    output,
                    "{{\"table\":\"{}\",\"row\":{}}}",
                    TABLES[table].0,
                    Json::Object(row)
                )?)
            })
            .await?;
        writeln!(output, "{}", json!({ "rows": rows }))?;
        output.flush()?;
        Ok(rows)
    }

    /// Fills this empty database from an export, wholly or not at all.
    pub async fn restore(&self, input: impl BufRead) -> Result<u64, StoreError> {
        let mut loader = Loader::new(self).await?;
        let (mut count, mut is_whole) = (0, false);
        for (number, line) in (1..).zip(input.lines()) {
            let refused = |why: &str| {
                StoreError::Refused(format!(
                    "line {number} of the export {why}; nothing was restored"
                ))
            };
            let line = line.map_err(|error| refused(&format!("cannot be read ({error})")))?;
            let line = line.trim_start_matches('\u{feff}').trim();
            match serde_json::from_str(line) {
                _ if line.is_empty() => {}
                Ok(Line::Start { mdpp_export }) if mdpp_export > FORMAT => {
                    return Err(StoreError::Newer(mdpp_export));
                }
                Ok(Line::Start { .. }) if number == 1 => {}
                Ok(Line::Row { table, row }) if number > 1 && !is_whole => {
                    let table = TABLES
                        .iter()
                        .position(|known| known.0 == table)
                        .ok_or_else(|| refused("names an unknown table"))?;
                    let value = |(name, kind)| {
                        from_json(row.get(name).unwrap_or(&Json::Null), kind)
                            .ok_or_else(|| refused(&format!("has a bad {name}")))
                    };
                    loader.add(table, columns(table).map(value).collect::<Result<_, _>>()?).await?;
                    count += 1;
                }
                Ok(Line::End { rows }) if number > 1 && rows == count => is_whole = true,
                Ok(Line::End { rows }) => {
                    return Err(refused(&format!("promises {rows} rows where there are {count}")));
                }
                _ => return Err(refused("is not what `mdpp export` writes")),
            }
        }
        if !is_whole {
            return Err(StoreError::Refused(
                "the export is cut short: its last line is missing; nothing was restored".into(),
            ));
        }
        loader.commit().await?;
        Ok(count)
    }

    /// Fills the empty `target` with this database as of one moment.
    pub async fn copy_into(&self, target: &Self) -> Result<u64, StoreError> {
        let mut loader = Loader::new(target).await?;
        let rows = self.for_each_row(async |table, values| loader.add(table, values).await).await?;
        loader.commit().await?;
        Ok(rows)
    }

    async fn for_each_row(
        &self,
        mut visit: impl AsyncFnMut(usize, Vec<Value>) -> Result<(), StoreError>,
    ) -> Result<u64, StoreError> {
        let mut snapshot = self.database.snapshot().await?;
        let mut count = 0;
        for (table, (name, _)) in TABLES.iter().enumerate() {
            let each = async |row: Row| {
                count += 1;
                let value = |(position, (_, kind))| read(&row, position, kind);
                visit(table, columns(table).enumerate().map(value).collect::<Result<_, _>>()?).await
            };
            snapshot.for_each(format!("SELECT {} FROM {name}", column_list(table)), each).await?;
        }
        Ok(count)
    }
}

/// Inserts rows in batches, in one transaction.
struct Loader {
    transaction: Transaction,
    table: usize,
    rows: Vec<Vec<Value>>,
}

impl Loader {
    async fn new(store: &Store) -> Result<Self, StoreError> {
        let mut transaction = store.database.begin().await?;
        lock_users(&mut transaction).await?;
        for table in ["articles", "users"] {
            if !transaction.run(sql(format!("SELECT 1 FROM {table} LIMIT 1"))).await?.is_empty() {
                return Err(StoreError::Refused(format!(
                    "the target database already holds {table}; restore into a new one"
                )));
            }
        }
        for (table, _) in TABLES {
            transaction.run(sql(format!("DELETE FROM {table}"))).await?;
        }
        Ok(Self { transaction, table: 0, rows: Vec::new() })
    }

    async fn add(&mut self, table: usize, values: Vec<Value>) -> Result<(), StoreError> {
        // A model's parts are megabytes each.
        if table != self.table
            || self.rows.len() == ROWS_PER_STATEMENT
            || TABLES[table].0 == "model_parts"
        {
            self.flush().await?;
        }
        self.table = table;
        self.rows.push(values);
        Ok(())
    }

    async fn flush(&mut self) -> Result<(), StoreError> {
        if !self.rows.is_empty() {
            let insert =
                sql(format!("INSERT INTO {} ({})", TABLES[self.table].0, column_list(self.table)));
            self.transaction.run(insert.rows(self.rows.drain(..))).await?;
        }
        Ok(())
    }

    async fn commit(mut self) -> Result<(), StoreError> {
        self.flush().await?;
        self.transaction.commit().await
    }
}

fn columns(table: usize) -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLES[table].1.split_whitespace().filter_map(|column| column.split_once(':'))
}

fn column_list(table: usize) -> String {
    columns(table).map(|column| column.0).collect::<Vec<_>>().join(", ")
}

fn read(row: &Row, position: usize, kind: &str) -> Result<Value, StoreError> {
    Ok(match kind {
        "i" => Value::Integer(row.get(position)?),
        "r" => Value::Real(row.get(position)?),
        "t" => Value::Text(row.get(position)?),
        _ => Value::Bytes(row.get(position)?),
    })
}

fn to_json(value: Value) -> Json {
    match value {
        Value::Integer(value) => value.into(),
        Value::Real(value) => value.into(),
        Value::Text(value) => value.into(),
        Value::Bytes(value) => value.map(|bytes| BASE64.encode(bytes)).into(),
    }
}

fn from_json(json: &Json, kind: &str) -> Option<Value> {
    Some(match kind {
        "i" => Value::Integer(Deserialize::deserialize(json).ok()?),
        "r" => Value::Real(Deserialize::deserialize(json).ok()?),
        "t" => Value::Text(Deserialize::deserialize(json).ok()?),
        _ => Value::Bytes(
            Option::<&str>::deserialize(json)
                .ok()?
                .map(|text| BASE64.decode(text))
                .transpose()
                .ok()?,
        ),
    })
}
