//! Applies the schema migrations, which are compiled into the binary.
//!
//! They are listed here by name, so that a migration cannot be added for one database and forgotten for the other.

use std::time::Duration;

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{Connection, PgConnection, SqlStr, SqlitePool};

use super::{Error, postgres};

/// A file's name, and its text for PostgreSQL and for SQLite.
macro_rules! both {
    ($file:literal) => {
        (
            $file,
            [
                include_str!(concat!("../../migrations/postgres/", $file)),
                include_str!(concat!("../../migrations/sqlite/", $file)),
            ],
        )
    };
}

/// In order. A migration's version is its place here, from 1.
const FILES: &[(&str, [&str; 2])] = &[
    both!("0001_initial.sql"),
    both!("0002_mappings.sql"),
    both!("0003_drafts.sql"),
    both!("0004_watchlists.sql"),
    both!("0005_reports.sql"),
    both!("0006_authors.sql"),
    both!("0007_watched_doors.sql"),
    both!("0008_deliveries.sql"),
    both!("0009_report_senders.sql"),
    both!("0010_scorecard.sql"),
    both!("0011_key_terms.sql"),
    both!("0012_audit.sql"),
];

/// What to do with a PostgreSQL database that has no tables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WhenEmpty {
    Create,
    /// Create nothing. The database may be about to be restored, and new tables would make that fail.
    Leave,
}

/// Applies the missing migrations. If none is missing it only reads, so it works on a replica or for a role without
/// `CREATE`.
pub async fn run_on_postgres(connection: &mut PgConnection, when_empty: WhenEmpty) -> Result<(), Error> {
    let mut migrator = migrator(|[postgres, _]| postgres);
    let mut transaction = connection.begin_with(postgres::BEGIN).await?;
    let applied = applied(&mut transaction).await?;
    if let Some(&(newest, _)) = applied.last().filter(|(newest, _)| !migrator.version_exists(*newest)) {
        return Err(Error::Newer(newest));
    }
    let known = migrator.iter().map(|migration| (migration.version, &*migration.checksum));
    if known.eq(applied.iter().map(|(version, checksum)| (*version, &checksum[..]))) {
        return Ok(transaction.commit().await?);
    }
    if applied.is_empty() && when_empty == WhenEmpty::Leave {
        return Err(Error::Incomplete);
    }
    // The migrator's own lock belongs to a session, which a pooler may hand to someone else.
    sqlx::raw_sql("SELECT pg_advisory_xact_lock(hashtext('lvf migrations'))").execute(&mut *transaction).await?;
    migrator.set_locking(false).run_direct(None, &mut *transaction, false).await.map_err(cannot_migrate)?;
    Ok(transaction.commit().await?)
}

/// Each migration that has run, and its checksum.
async fn applied(connection: &mut PgConnection) -> Result<Vec<(i64, Vec<u8>)>, Error> {
    // A restore keeps the table locked for as long as it lasts.
    sqlx::raw_sql("SET LOCAL lock_timeout = '2s'").execute(&mut *connection).await?;
    let has_table = sqlx::query_scalar("SELECT to_regclass('_sqlx_migrations') IS NOT NULL");
    let list = sqlx::query_as("SELECT version, checksum FROM _sqlx_migrations WHERE success ORDER BY version");
    let applied = if has_table.fetch_one(&mut *connection).await? {
        list.fetch_all(&mut *connection).await.map_err(Error::from)
    } else {
        Ok(Vec::new())
    };
    let applied = applied.map_err(|error| if matches!(error, Error::Busy) { Error::Incomplete } else { error })?;
    sqlx::raw_sql("SET LOCAL lock_timeout = 0").execute(connection).await?;
    Ok(applied)
}

/// Applies the missing migrations. SQLite has no lock for this, so when two processes start together one fails,
/// retries, and finds the work done.
pub async fn run_on_sqlite(pool: &SqlitePool) -> Result<(), Error> {
    let mut attempts_left = 10;
    loop {
        match migrator(|[_, sqlite]| sqlite).run(pool).await.map_err(cannot_migrate) {
            Err(Error::Open(_)) if attempts_left > 0 => attempts_left -= 1,
            done => return done,
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

fn cannot_migrate(error: MigrateError) -> Error {
    let cause = match error {
        MigrateError::VersionMissing(version) => return Error::Newer(version),
        MigrateError::Execute(cause) | MigrateError::ExecuteMigration(cause, _) => cause,
        other => return Error::Open(other.to_string()),
    };
    // PostgreSQL's insufficient_privilege and read_only_sql_transaction.
    Error::Open(match cause.as_database_error().and_then(|refusal| refusal.code()).as_deref() {
        Some("42501" | "25006") => format!(
            "its tables must first be made or brought up to date, which this connection cannot do ({cause}); \
             run `lvf datasets` once on the primary, as the tables' owner"
        ),
        _ => cause.to_string(),
    })
}

fn migrator(choose: fn([&'static str; 2]) -> &'static str) -> Migrator {
    let migration = |(version, &(name, texts)): (i64, &(&'static str, _))| {
        Migration::new(version, name.into(), MigrationType::Simple, SqlStr::from_static(choose(texts)), false)
    };
    Migrator::with_migrations((1..).zip(FILES).map(migration).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_is_listed_in_order() {
        for folder in ["migrations/postgres", "migrations/sqlite"] {
            let mut names: Vec<_> = std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().file_name()).collect();
            names.sort();
            assert!(names.iter().eq(FILES.iter().map(|(name, _)| name)), "{names:?}");
        }
    }
}
