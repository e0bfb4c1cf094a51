//! Errors that stop a whole import or export. An error in one row is a [`Rejection`](super::Rejection).

use std::fmt::Display;

use crate::outbound::escape::printable;

/// Why files cannot be read or written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{file}: {cause}")]
    Unreadable { file: String, cause: String },
    #[error(
        "{file}: the columns fit no known schema. Save this draft, correct it, and pass it with --mapping:\n\n{draft}"
    )]
    UnknownSchema { file: String, draft: String },
    #[error("{file}: {doubts} {}", advice_on(draft))]
    InDoubt { file: String, doubts: String, draft: String },
    #[error("mapping {name}: {cause}")]
    Mapping { name: String, cause: String },
    /// An option, such as a schema's name or a `--set` value, is invalid.
    #[error("{0}")]
    Option(String),
    #[error("cannot write {file}: {cause}")]
    Unwritable { file: String, cause: String },
    /// The sink asked to stop.
    #[error("reading was stopped")]
    Stopped,
    #[error("{0}")]
    TemporaryFolder(String),
}

/// Tells the user how to resolve a doubt. An unfinished draft is not shown, because it would not work as it is.
fn advice_on(draft: &str) -> String {
    if super::infer::is_unfinished(draft) {
        "No draft is offered, since it could be wrong. docs/reference/mappings.md says how to write a mapping for --mapping."
            .into()
    } else {
        format!("Save this draft, check it, and pass it with --mapping:\n\n{draft}")
    }
}

impl From<crate::files::scratch_map::Error> for Error {
    fn from(error: crate::files::scratch_map::Error) -> Self {
        Self::TemporaryFolder(error.to_string())
    }
}

impl Error {
    pub(super) fn unreadable(file: &str, cause: impl Display) -> Self {
        Self::Unreadable { file: printable(file).into(), cause: printable(&cause.to_string()).into() }
    }
}

/// A value as a message shows it: quoted, escaped, and cut short if it is long.
pub(super) fn quoted(value: &str) -> String {
    match value.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &value[..end]),
        None => format!("{value:?}"),
    }
}
