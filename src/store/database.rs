//! Runs the same SQL on either database. Both read `$1` as a parameter, and values only ever
//! travel as parameters.

use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{FromRow, PgPool, Postgres, Sqlite, SqlitePool};

use super::Error;

#[derive(Clone)]
pub enum Pool {
    Postgres(PgPool),
    Sqlite(SqlitePool),
}

/// Rolls back when dropped.
pub enum Transaction {
    Postgres(sqlx::Transaction<'static, Postgres>),
    Sqlite(sqlx::Transaction<'static, Sqlite>),
}

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Integer(Option<i64>),
    Text(Option<&'a str>),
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
        });
        let $connection = &mut **$inner;
        $run
    }};
}

impl Pool {
    /// Every query of the transaction sees the same state of the database.
    pub async fn read(&self) -> Result<Transaction, Error> {
        Ok(match self {
            Self::Postgres(pool) => {
                Transaction::Postgres(pool.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await?)
            }
            Self::Sqlite(pool) => Transaction::Sqlite(pool.begin().await?),
        })
    }

    /// Waits five seconds at most for other writers, then gives [`Error::Busy`].
    pub async fn write(&self) -> Result<Transaction, Error> {
        Ok(match self {
            Self::Postgres(pool) => {
                Transaction::Postgres(pool.begin_with("BEGIN; SET LOCAL lock_timeout = '5s'").await?)
            }
            Self::Sqlite(pool) => Transaction::Sqlite(pool.begin_with("BEGIN IMMEDIATE").await?),
        })
    }
}

impl Transaction {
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
