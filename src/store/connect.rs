//! Opens and closes a database, given its URL.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions};
use sqlx::{ConnectOptions, Connection, SqlitePool};

use super::database::{Backend, CONNECTIONS, Pool};
use super::migrations::{self, WhenEmpty};
use super::postgres::Hosts;
use super::{Error, Store};
use crate::concurrency::keyed_semaphore::KeyedSemaphore;

const WAIT_FOR_SERVER: Duration = Duration::from_secs(10);

impl Store {
    /// Opens `postgres://…` or `sqlite://…`. A SQLite file is created if it is missing.
    pub async fn open(url: &str) -> Result<Self, Error> {
        let store = Self::unopened(url)?;
        store.prepare(WhenEmpty::Create, WAIT_FOR_SERVER).await?;
        Ok(store)
    }

    /// Parses the URL without connecting. Call [`prepare`](Self::prepare) before using the store.
    pub(crate) fn unopened(url: &str) -> Result<Self, Error> {
        let backend = match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => Backend::Postgres(Hosts::new(url)?),
            Some(("sqlite", _)) => Backend::Sqlite(sqlite_pool(url)?),
            _ => return Err(Error::UnknownScheme),
        };
        Ok(Self { pool: Pool { backend, writers: Arc::new(KeyedSemaphore::new(1)) } })
    }

    /// Connects, and runs any migrations that the database lacks.
    pub(crate) async fn prepare(&self, when_empty: WhenEmpty, time_limit: Duration) -> Result<(), Error> {
        match &self.pool.backend {
            Backend::Postgres(hosts) => {
                let mut connection = hosts.choose(time_limit).await.map_err(|cause| Error::Open(cause.to_string()))?;
                migrations::run_on_postgres(&mut connection, when_empty).await?;
                Ok(connection.close().await?)
            }
            Backend::Sqlite(pool) => {
                // It will hold private fields. SQLite gives its side files the same permissions.
                crate::files::private_file::create_new(pool.connect_options().get_filename()).ok();
                migrations::run_on_sqlite(pool).await
            }
        }
    }

    /// Where the database is: its file, or each of its hosts.
    pub(crate) fn locations(&self) -> Vec<String> {
        match &self.pool.backend {
            Backend::Postgres(hosts) => hosts.locations(),
            Backend::Sqlite(pool) => {
                let file = pool.connect_options().get_filename().to_owned();
                vec![std::path::absolute(&file).unwrap_or(file).display().to_string()]
            }
        }
    }

    /// Whether opening this URL would create a SQLite file.
    pub(crate) fn is_missing_file(url: &str) -> bool {
        let is_file = url.starts_with("sqlite:") && !url.contains("memory");
        is_file && SqliteConnectOptions::from_str(url).is_ok_and(|options| !options.get_filename().exists())
    }

    /// A store for the same database with a new connection pool. Use it on another Tokio runtime, since a connection
    /// belongs to the runtime that opened it.
    pub fn with_own_connections(&self) -> Self {
        let backend = match &self.pool.backend {
            Backend::Postgres(hosts) => Backend::Postgres(hosts.with_own_connections()),
            Backend::Sqlite(pool) => {
                Backend::Sqlite(pool.options().clone().connect_lazy_with((*pool.connect_options()).clone()))
            }
        };
        Self { pool: Pool { backend, ..self.pool.clone() } }
    }

    /// Waits for the connections to close. SQLite's write-ahead log is checkpointed first, so that the database file
    /// can be copied by itself.
    pub async fn close(&self) {
        match &self.pool.backend {
            Backend::Postgres(hosts) => hosts.close().await,
            Backend::Sqlite(pool) => {
                sqlx::query("PRAGMA wal_checkpoint(PASSIVE)").execute(pool).await.ok();
                pool.close().await;
            }
        }
    }
}

fn sqlite_pool(url: &str) -> Result<SqlitePool, Error> {
    if url.contains(":memory:") || url.contains("mode=memory") {
        return Err(Error::Open("an in-memory database would lose every import; name a file".into()));
    }
    let options = SqliteConnectOptions::from_str(url).map_err(|cause| Error::BadUrl(cause.to_string()))?;
    let options = options
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .row_buffer_size(4096)
        .disable_statement_logging();
    Ok(SqlitePoolOptions::new()
        .max_connections(CONNECTIONS)
        .acquire_timeout(WAIT_FOR_SERVER)
        .connect_lazy_with(options))
}
