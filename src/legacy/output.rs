//! Writes the failing rows as CSV, for a spreadsheet.

use std::io::{self, Write};

use super::Failure;
use super::matcher::{Cause, Mismatch};
use crate::outbound::escape::guard_cell;

const HEADER: &str = "\u{feff}row,address,unreadable,points_cause,points_message,points_nearest,points_nguid,\
    roads_cause,roads_message,roads_nearest,roads_nguid\r\n";

/// A streaming writer of that CSV file.
pub(crate) struct FailureCsv<W: Write>(csv::Writer<W>);

impl<W: Write> FailureCsv<W> {
    pub fn start(mut sink: W) -> io::Result<Self> {
        sink.write_all(HEADER.as_bytes())?;
        Ok(Self(csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(sink)))
    }

    pub fn add(&mut self, failure: &Failure) -> io::Result<()> {
        let cells = |mismatch: &Option<Mismatch>| {
            let Some(Mismatch { cause, message, nearest, .. }) = mismatch else { return Default::default() };
            let (address, nguid) =
                nearest.as_ref().map(|it| (it.address.clone(), it.nguid.clone())).unwrap_or_default();
            [cause.to_string(), message.clone(), address, nguid]
        };
        let own = [Some(failure.row.to_string()), failure.address.clone(), failure.unreadable.clone()];
        let all =
            own.into_iter().map(Option::unwrap_or_default).chain(cells(&failure.points)).chain(cells(&failure.roads));
        Ok(self.0.write_record(all.map(|cell| guard_cell(&cell).into_owned()))?)
    }

    pub fn finish(self) -> io::Result<W> {
        self.0.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

impl std::fmt::Display for Cause {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, formatter)
    }
}
