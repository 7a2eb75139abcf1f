//! A fresh database for one test: a SQLite file or, if `MDPP_TEST_POSTGRES` holds the URL of a
//! PostgreSQL server, a new database there. The unit tests and the API tests share this file.

use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;

pub struct TestDatabase {
    /// As `--database` takes it.
    pub location: String,
    pub folder: TempDir,
}

impl TestDatabase {
    pub async fn new() -> Self {
        let mut database = Self::sqlite();
        if let Ok(server) = std::env::var("MDPP_TEST_POSTGRES") {
            let name = format!("mdpp_test_{:x}", rand::random::<u64>());
            let mut connection =
                PgConnection::connect(&server).await.expect("MDPP_TEST_POSTGRES must be reachable");
            sqlx::raw_sql(AssertSqlSafe(format!("CREATE DATABASE {name}")))
                .execute(&mut connection)
                .await
                .unwrap();
            database.location = url::Url::parse(&server).unwrap().join(&name).unwrap().into();
        }
        database
    }

    /// For tests about the file itself.
    pub fn sqlite() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { location: folder.path().join("test.db").to_str().unwrap().to_owned(), folder }
    }
}
