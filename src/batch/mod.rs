//! Whole lists of addresses, validated in order with memory that does not grow with the list.
//!
//! A [`List`] yields rows, each of which becomes the request that a single validation would take.
//! [`Batch::run`] answers them a chunk at a time on all cores, writes them in a [`Format`], and
//! returns the [`Summary`]. Everything here blocks, so call it from outside any async runtime.

mod columns;
mod json_items;
mod list;
mod output;
mod requests;
mod summary;

use std::io::{self, Write};

use rayon::prelude::*;

pub use columns::{Assignment, Column, Role};
pub use list::{Kind, Limits, List};
pub use output::Format;
pub use summary::{Summary, TARGET_PERCENT};

use crate::gis::table;
use crate::record::Timestamp;
use crate::suggest::{Answer, Request};
use crate::validate::Validator;
use list::Row;
use output::Output;
use summary::{Outcome, Tally};

/// The largest list that is copied to a temporary file, from an upload or a pipe.
pub const MAX_SPOOLED_BYTES: u64 = 1 << 30;

/// A fault that stops a whole list. A fault in one row is that row's result.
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

/// What every row of a list is answered with.
pub struct Batch<'a, A> {
    /// The one snapshot and the one clock.
    pub validator: Validator<'a>,
    /// These two override what a row asks for, as a single request's query string does.
    pub as_of: Option<Timestamp>,
    pub max_suggestions: Option<usize>,
    pub format: Format,
    pub answer: A,
}

impl<'a, A: Fn(&Validator<'a>, &Request) -> Answer<'a> + Sync> Batch<'a, A> {
    /// `progress` is told how many rows have been written so far.
    pub fn run(&self, mut list: List, sink: impl Write, mut progress: impl FnMut(u64)) -> Result<Summary, Error> {
        // The pool's threads inherit this thread's priority, which those of the global pool would not.
        let pool = rayon::ThreadPoolBuilder::new().build().map_err(io::Error::other)?;
        let mut output = Output::start(self.format, &list.own_columns(), sink)?;
        let (mut tally, columns) = (Tally::default(), list.columns());
        loop {
            let rows = list.next_chunk()?;
            if rows.is_empty() {
                break;
            }
            let answered: io::Result<Vec<_>> =
                pool.install(|| rows.par_iter().map(|row| self.answer_row(row, &columns)).collect());
            let (written, outcomes): (Vec<_>, Vec<_>) = answered?.into_iter().unzip();
            outcomes.into_iter().for_each(|outcome| tally.add(outcome));
            output.rows(&written)?;
            progress(tally.rows());
        }
        let summary = tally.finish(columns, list.notes());
        output.finish(&summary)?;
        Ok(summary)
    }

    fn answer_row(&self, row: &Row, columns: &[Column]) -> io::Result<(Vec<u8>, Outcome)> {
        let revision = self.validator.snapshot.version().revision;
        let mut asked = match row.request(columns, &self.validator.policy.required) {
            Ok(asked) => asked,
            Err(fault) => return Ok((self.format.row(row, Err(&fault), revision)?, Outcome::unreadable(row, fault))),
        };
        asked.request.max_suggestions = self.max_suggestions.unwrap_or(asked.request.max_suggestions);
        let as_of = self.as_of.or(asked.as_of).unwrap_or(self.validator.as_of);
        let answer = (self.answer)(&Validator { as_of, ..self.validator }, &asked.request);
        Ok((self.format.row(row, Ok(&answer), revision)?, Outcome::new(row, asked.request.input, &answer)))
    }
}
