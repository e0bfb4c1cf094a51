//! Validates whole lists of addresses in order, in memory that does not grow with the list.
//!
//! A [`List`] yields rows, each of which becomes the request that a single validation would take.
//! [`Batch::run`] answers them a chunk at a time on all cores, writes them in a [`Format`], and
//! returns the [`Summary`]. Everything here blocks, so call it from outside any async runtime.

mod columns;
mod documents;
mod json_items;
mod list;
mod output;
mod requests;
mod result_columns;
mod row_error;
mod summary;
pub(crate) mod watch_columns;

use std::io::{self, Write};

use rayon::prelude::*;

pub(crate) use columns::ColumnQuestion;
pub use columns::{Assignment, Column, Role};
pub use documents::Documents;
pub use list::{Limits, List, ListKind};
pub use output::Format;
pub(crate) use row_error::RowError;
pub use summary::{Summary, TARGET_PERCENT};

use crate::record::Timestamp;
use crate::suggest::{Answer, Request, Resolution};
use crate::table;
use crate::validate::Validator;
use documents::Archive;
use list::ListRow;
use output::{Output, RowResult};
use summary::{RowOutcome, SummaryBuilder};

/// The former name of [`ListKind`].
#[deprecated(note = "renamed to `ListKind`")]
pub use list::ListKind as Kind;

/// The largest list that is copied to a temporary file, from an upload or a pipe.
pub const MAX_SPOOLED_BYTES: u64 = 1 << 30;

/// An error that stops a whole list. An error in one row becomes that row's result.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Table(#[from] table::Error),
    #[error("{0}")]
    Unreadable(String),
    /// The user must say what the columns hold.
    #[error("{message}")]
    Columns { message: String, header: Vec<String> },
    #[error("the list has more than {0} rows, which is the limit")]
    TooManyRows(u64),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The settings for validating one list.
pub struct Batch<'a, A> {
    /// Every row is validated against this snapshot, at this time.
    pub validator: Validator<'a>,
    /// These two override what a row asks for, as a single request's query string does.
    pub as_of: Option<Timestamp>,
    pub max_suggestions: Option<usize>,
    pub format: Format,
    /// The function that answers one request.
    pub answer: A,
}

/// What [`Batch::answer`] may return: a [`Resolution`], or only the [`Answer`] that it follows from.
pub trait RowAnswer<'a> {
    fn into_resolution(self, validator: &Validator<'a>, request: &Request) -> Resolution<'a>;
}

impl<'a> RowAnswer<'a> for Resolution<'a> {
    fn into_resolution(self, _: &Validator<'a>, _: &Request) -> Self {
        self
    }
}

impl<'a> RowAnswer<'a> for Answer<'a> {
    fn into_resolution(self, validator: &Validator<'a>, request: &Request) -> Resolution<'a> {
        Resolution::from_answer(validator, request, self)
    }
}

impl<'a, R: RowAnswer<'a>, A: Fn(&Validator<'a>, &Request) -> R + Sync> Batch<'a, A> {
    /// `progress` is told how many rows have been written so far.
    pub fn run(&self, list: List, sink: impl Write, progress: impl FnMut(u64)) -> Result<Summary, Error> {
        let (format, revision) = (self.format, self.validator.snapshot.version().revision);
        let mut output = Output::start(format, &list.own_columns(), sink)?;
        let samples = list.samples();
        let encode = |row: &ListRow, result: RowResult<'_, 'a>| format.row(row, result, revision);
        let summary = self.answer_rows(list, encode, |rows| output.rows(&rows), progress)?;
        output.finish(&summary, &samples)?;
        Ok(summary)
    }

    /// Writes a zip file with a PIDF-LO document for each resolved row, whatever the batch's `format`.
    pub fn run_to_pidf(
        &self,
        list: List,
        documents: &Documents,
        sink: impl Write,
        progress: impl FnMut(u64),
    ) -> Result<Summary, Error> {
        let (mut archive, now) = (Archive::new(sink), chrono::Utc::now());
        let encode = |row: &ListRow, result: RowResult<'_, 'a>| {
            Ok(result.ok().and_then(|resolution| documents.of_row(row, resolution, now)))
        };
        let summary = self.answer_rows(list, encode, |rows| archive.add(rows.into_iter().flatten()), progress)?;
        archive.finish()?;
        Ok(summary)
    }

    /// `encode` runs on all cores, and `write` gets its results a chunk at a time, in order.
    fn answer_rows<T: Send>(
        &self,
        mut list: List,
        encode: impl Fn(&ListRow, RowResult<'_, 'a>) -> io::Result<T> + Sync,
        mut write: impl FnMut(Vec<T>) -> io::Result<()>,
        mut progress: impl FnMut(u64),
    ) -> Result<Summary, Error> {
        // The pool's threads inherit this thread's priority, which those of the global pool would not.
        let pool = rayon::ThreadPoolBuilder::new().build().map_err(io::Error::other)?;
        let (mut builder, columns) = (SummaryBuilder::default(), list.columns());
        loop {
            let rows = list.next_chunk()?;
            if rows.is_empty() {
                break;
            }
            let answered: io::Result<Vec<_>> =
                pool.install(|| rows.par_iter().map(|row| self.answer_row(row, &columns, &encode)).collect());
            let (written, outcomes): (Vec<_>, Vec<_>) = answered?.into_iter().unzip();
            for outcome in outcomes {
                builder.add(outcome);
            }
            write(written)?;
            progress(builder.rows());
        }
        Ok(builder.finish(columns, list.notes()))
    }

    fn answer_row<T>(
        &self,
        row: &ListRow,
        columns: &[Column],
        encode: impl Fn(&ListRow, RowResult<'_, 'a>) -> io::Result<T>,
    ) -> io::Result<(T, RowOutcome)> {
        let mut asked = match row.request(columns, &self.validator.policy.required) {
            Ok(asked) => asked,
            Err(error) => {
                let message = error.to_string();
                return Ok((encode(row, Err(&message))?, RowOutcome::unreadable(row, message)));
            }
        };
        asked.request.max_suggestions = self.max_suggestions.unwrap_or(asked.request.max_suggestions);
        let as_of = self.as_of.or(asked.as_of).unwrap_or(self.validator.as_of);
        let validator = Validator { as_of, ..self.validator };
        let resolution = (self.answer)(&validator, &asked.request).into_resolution(&validator, &asked.request);
        Ok((
            encode(row, Ok(&resolution))?,
            RowOutcome::new(row, asked.request, self.as_of.or(asked.as_of), &resolution.answer),
        ))
    }
}
