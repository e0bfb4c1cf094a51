//! Runs the same SQL on PostgreSQL or SQLite. Both read `$1` as a parameter. Values are always bound as parameters, and
//! never put in the SQL text.

use std::sync::Arc;

use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{FromRow, Postgres, Sqlite, SqlitePool};

use super::Error;
use super::postgres::{AccessMode, Hosts};
use crate::concurrency::keyed_semaphore::{KeyedPermit, KeyedSemaphore};

/// The most connections in one pool.
pub const CONNECTIONS: u32 = 8;

/// The connections to one database, and the queues in which writers wait for them.
#[derive(Clone)]
pub struct Pool {
    pub backend: Backend,
    /// This process's writers queue here, by dataset, and so hold no connection while they wait.
    pub writers: Arc<KeyedSemaphore<String>>,
}

#[derive(Clone)]
pub enum Backend {
    Postgres(Hosts),
    Sqlite(SqlitePool),
}

/// A transaction on either database. It rolls back when dropped.
pub enum Transaction {
    Postgres(sqlx::Transaction<'static, Postgres>),
    Sqlite(sqlx::Transaction<'static, Sqlite>),
}

/// A statement's parameter. `None` is SQL's `NULL`.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    Integer(Option<i64>),
    Text(Option<&'a str>),
    Bytes(&'a [u8]),
}

impl From<i64> for Value<'_> {
    fn from(integer: i64) -> Self {
        Self::Integer(Some(integer))
    }
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for Value<'a> {
    fn from(text: &'a T) -> Self {
        // PostgreSQL refuses a NUL in text. No stored value has one, so nothing should match.
        Self::Text(Some(text.as_ref()).filter(|text| !text.contains('\0')))
    }
}

/// A row that can be read from either database.
pub trait Columns: for<'r> FromRow<'r, PgRow> + for<'r> FromRow<'r, SqliteRow> + Send + Unpin + 'static {}

impl<T: for<'r> FromRow<'r, PgRow> + for<'r> FromRow<'r, SqliteRow> + Send + Unpin + 'static> Columns for T {}

/// Binds `$values` to `$query`, then evaluates `$run` for whichever database it is.
macro_rules! on_either {
    ($transaction:expr, $query:expr, $values:expr, |$bound:ident, $connection:ident| $run:expr) => {
        match $transaction {
            Transaction::Postgres(inner) => on_either!(@run inner, $query, $values, $bound, $connection, $run),
            Transaction::Sqlite(inner) => on_either!(@run inner, $query, $values, $bound, $connection, $run),
        }
    };
    (@run $inner:ident, $query:expr, $values:expr, $bound:ident, $connection:ident, $run:expr) => {{
        let $bound = $values.iter().fold($query, |query, value| match *value {
            Value::Integer(integer) => query.bind(integer),
            Value::Text(text) => query.bind(text.map(str::to_owned)),
            Value::Bytes(bytes) => query.bind(bytes.to_vec()),
        });
        let $connection = &mut **$inner;
        $run
    }};
}

impl Pool {
    /// Begins a read-only transaction, all of whose queries see the same state of the database.
    pub async fn read(&self) -> Result<Transaction, Error> {
        Ok(match &self.backend {
            Backend::Postgres(hosts) => Transaction::Postgres(Box::pin(hosts.begin(AccessMode::Read)).await?),
            Backend::Sqlite(pool) => Transaction::Sqlite(pool.begin().await?),
        })
    }

    /// Begins a transaction that may write. It waits up to five seconds for a lock, then fails with [`Error::Busy`].
    pub async fn write(&self) -> Result<Transaction, Error> {
        Ok(match &self.backend {
            Backend::Postgres(hosts) => Transaction::Postgres(Box::pin(hosts.begin(AccessMode::Write)).await?),
            Backend::Sqlite(pool) => Transaction::Sqlite(pool.begin_with("BEGIN IMMEDIATE").await?),
        })
    }

    /// Waits for this process's other writers of the dataset. SQLite allows one writer at a time, so there all datasets
    /// share one queue.
    pub async fn turn_to_write(&self, dataset: &str) -> KeyedPermit {
        let queue = if matches!(self.backend, Backend::Postgres(_)) { dataset } else { "" };
        self.writers.wait(queue.to_owned()).await
    }
}

impl Transaction {
    /// Sets PostgreSQL's timeouts for this transaction: how long it may sit idle, and how long it may wait for a lock.
    pub async fn set_timeouts(&mut self, idle: &str, lock: &str) -> Result<(), Error> {
        const SET: &str =
            "SELECT set_config('idle_in_transaction_session_timeout', $1, true), set_config('lock_timeout', $2, true)";
        if matches!(self, Self::Postgres(_)) {
            self.execute(SET, &[idle.into(), lock.into()]).await?;
        }
        Ok(())
    }

    /// Returns the number of rows affected.
    pub async fn execute(&mut self, sql: &'static str, values: &[Value<'_>]) -> Result<u64, Error> {
        Ok(on_either!(self, sqlx::query(sql), values, |query, connection| query
            .execute(connection)
            .await?
            .rows_affected()))
    }

    pub fn stream<'a, T: Columns>(
        &'a mut self,
        sql: &'static str,
        values: &[Value<'_>],
    ) -> BoxStream<'a, Result<T, Error>> {
        on_either!(self, sqlx::query_as(sql), values, |query, connection| query.fetch(connection).err_into().boxed())
    }

    pub async fn all<T: Columns>(&mut self, sql: &'static str, values: &[Value<'_>]) -> Result<Vec<T>, Error> {
        self.stream(sql, values).try_collect().await
    }

    pub async fn optional<T: Columns>(&mut self, sql: &'static str, values: &[Value<'_>]) -> Result<Option<T>, Error> {
        Ok(self.all(sql, values).await?.pop())
    }

    pub async fn one<T: Columns>(&mut self, sql: &'static str, values: &[Value<'_>]) -> Result<T, Error> {
        self.optional(sql, values).await?.ok_or_else(|| Error::Damaged(format!("no row for: {sql}")))
    }

    pub async fn commit(self) -> Result<(), Error> {
        match self {
            Self::Postgres(inner) => Ok(inner.commit().await?),
            Self::Sqlite(inner) => Ok(inner.commit().await?),
        }
    }
}
