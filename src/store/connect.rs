//! Opening a database and bringing its tables up to date.

use std::str::FromStr;
use std::time::Duration;

use sqlx::migrate::MigrateError;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions};
use sqlx::{ConnectOptions, Connection};

use super::database::Pool;
use super::{Error, Store, migrations};

const CONNECTIONS: u32 = 8;
const WAIT_FOR_POOL: Duration = Duration::from_secs(2);
const WAIT_FOR_SERVER: Duration = Duration::from_secs(10);

impl Store {
    /// Opens `postgres://…` or `sqlite://…`. A SQLite file is created if it is missing.
    pub async fn open(url: &str) -> Result<Self, Error> {
        let pool = match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => open_postgres(url).await?,
            Some(("sqlite", _)) => open_sqlite(url).await?,
            _ => return Err(Error::UnknownScheme),
        };
        Ok(Self { pool })
    }

    /// The same database through a new pool. A connection belongs to the runtime that opened it.
    pub fn with_own_connections(&self) -> Self {
        let pool = match &self.pool {
            Pool::Postgres(pool) => {
                Pool::Postgres(pool.options().clone().connect_lazy_with((*pool.connect_options()).clone()))
            }
            Pool::Sqlite(pool) => {
                Pool::Sqlite(pool.options().clone().connect_lazy_with((*pool.connect_options()).clone()))
            }
        };
        Self { pool }
    }

    /// Waits for connections to close. SQLite's log is folded into its file first, so that a copy
    /// of that one file is whole.
    pub async fn close(&self) {
        match &self.pool {
            Pool::Postgres(pool) => pool.close().await,
            Pool::Sqlite(pool) => {
                sqlx::query("PRAGMA wal_checkpoint(PASSIVE)").execute(pool).await.ok();
                pool.close().await;
            }
        }
    }
}

async fn open_postgres(url: &str) -> Result<Pool, Error> {
    let options =
        PgConnectOptions::from_str(url).map_err(cannot_open)?.application_name("lvf").disable_statement_logging();
    // A pool would hide the cause of a refusal behind its own time-out.
    let connecting = tokio::time::timeout(WAIT_FOR_SERVER, options.connect()).await;
    let mut connection = connecting.map_err(|_| cannot_open("the server did not answer"))?.map_err(cannot_open)?;
    migrations::for_postgres().run(&mut connection).await.map_err(cannot_migrate)?;
    connection.close().await?;
    Ok(Pool::Postgres(
        PgPoolOptions::new().max_connections(CONNECTIONS).acquire_timeout(WAIT_FOR_POOL).connect_lazy_with(options),
    ))
}

async fn open_sqlite(url: &str) -> Result<Pool, Error> {
    if url.contains(":memory:") || url.contains("mode=memory") {
        return Err(cannot_open("an in-memory database would lose every import; name a file"));
    }
    let options = SqliteConnectOptions::from_str(url).map_err(cannot_open)?;
    let options = options
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .row_buffer_size(4096)
        .disable_statement_logging();
    let pool = SqlitePoolOptions::new()
        .max_connections(CONNECTIONS)
        .acquire_timeout(WAIT_FOR_SERVER)
        .connect_lazy_with(options);
    // SQLite has no lock for migrations. Of two processes that start together one fails, and then
    // finds the work done.
    let mut attempts_left = 10;
    loop {
        match migrations::for_sqlite().run(&pool).await.map_err(cannot_migrate) {
            Ok(()) => return Ok(Pool::Sqlite(pool)),
            Err(Error::Open(_)) if attempts_left > 0 => attempts_left -= 1,
            Err(error) => return Err(error),
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

fn cannot_open(cause: impl ToString) -> Error {
    Error::Open(cause.to_string())
}

fn cannot_migrate(error: MigrateError) -> Error {
    match error {
        MigrateError::VersionMissing(version) => Error::Newer(version),
        MigrateError::Execute(cause) => cannot_open(cause),
        other => cannot_open(other),
    }
}
