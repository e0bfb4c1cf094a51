//! What can go wrong in the store. No message holds a database URL, which may hold a password.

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
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        // PostgreSQL's lock_not_available, then SQLite's BUSY and BUSY_SNAPSHOT.
        const BUSY: [&str; 3] = ["55P03", "5", "517"];
        match error.as_database_error() {
            Some(refusal) if refusal.is_unique_violation() => Self::Duplicate,
            Some(refusal) if refusal.code().is_some_and(|code| BUSY.contains(&&*code)) => Self::Busy,
            _ => Self::Unavailable(error.to_string()),
        }
    }
}

pub(super) fn check_name(name: &str) -> Result<(), Error> {
    let is_fine = (1..=100).contains(&name.chars().count())
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, ' ' | '.' | '_' | '-'))
        && name.chars().any(char::is_alphanumeric);
    if is_fine { Ok(()) } else { Err(Error::BadName(name.to_owned())) }
}
