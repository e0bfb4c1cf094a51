//! The migrations, compiled into the binary.
//!
//! sqlx's macro would list them too, but it builds both database drivers a second time.

use sqlx::SqlStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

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
const FILES: &[(&str, [&str; 2])] = &[both!("0001_initial.sql")];

pub fn for_postgres() -> Migrator {
    migrator(|[postgres, _]| postgres)
}

pub fn for_sqlite() -> Migrator {
    migrator(|[_, sqlite]| sqlite)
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
