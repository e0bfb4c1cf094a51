//! The store's errors. No message includes the database URL, which may hold a password.

/// Why a store operation failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the database URL must start with postgres:// or sqlite://")]
    UnknownScheme,
    #[error("cannot open the database: {0}")]
    Open(String),
    #[error("the database was written by a newer lvf (migration {0}); upgrade this program")]
    Newer(i64),
    #[error("another import or edit is changing the data; try again when it has finished")]
    Busy,
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
    #[error("the database holds something that this program cannot read: {0}")]
    Damaged(String),
    #[error("there is no dataset named {0:?}; `lvf datasets` lists them")]
    NoDataset(String),
    #[error("a dataset or key name is 1 to 100 letters, digits, spaces and . _ - but {0:?} is not")]
    BadName(String),
    #[error("NGUID {nguid:?} already belongs to dataset {dataset:?}")]
    NguidTaken { nguid: String, dataset: String },
    #[error("dataset {0:?} has no earlier import to go back to")]
    NothingToRollBack(String),
    #[error("dataset {dataset:?} has no version {version}")]
    NoVersion { dataset: String, version: i64 },
    #[error("the record has changed since it was read")]
    Stale,
    #[error("a key named {0:?} already exists")]
    KeyExists(String),
    #[error("there is no key in use named {0:?}; `lvf keys list` lists them")]
    NoKey(String),
    #[error("a value that must be unique was stored twice")]
    Duplicate,
    #[error("the database URL cannot be used: {0}")]
    BadUrl(String),
    #[error("the database is read-only, as a replica is; add the primary's host to the URL")]
    ReadOnly,
    #[error("the database's tables are missing or incomplete, as they are during a restore")]
    Incomplete,
    #[error("dataset {dataset:?} should have {expected} records in its {layer} layer, and {found} were read")]
    Miscounted { dataset: String, layer: &'static str, expected: i64, found: i64 },
    #[error("{0}")]
    TemporaryFolder(String),
}

impl From<crate::files::scratch_map::Error> for Error {
    fn from(error: crate::files::scratch_map::Error) -> Self {
        Self::TemporaryFolder(error.to_string())
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let refusal = error.as_database_error();
        match refusal.and_then(|refusal| refusal.code()).as_deref() {
            _ if refusal.is_some_and(|refusal| refusal.is_unique_violation()) => Self::Duplicate,
            // PostgreSQL's lock_not_available and deadlock_detected, then SQLite's BUSY and BUSY_SNAPSHOT.
            Some("55P03" | "40P01" | "5" | "517") => Self::Busy,
            // undefined_table.
            Some("42P01") => Self::Incomplete,
            _ => Self::Unavailable(error.to_string()),
        }
    }
}

/// Checks the name of a dataset, key or watch list.
pub(crate) fn check_name(name: &str) -> Result<(), Error> {
    let is_fine = (1..=100).contains(&name.chars().count())
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, ' ' | '.' | '_' | '-'))
        && name.chars().any(char::is_alphanumeric);
    if is_fine { Ok(()) } else { Err(Error::BadName(name.to_owned())) }
}
