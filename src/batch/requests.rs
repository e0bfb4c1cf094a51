//! Reads a list's rows as requests, for watch lists, which store them.

use super::{Error, List, RowError};
use crate::address::rules::Required;
use crate::suggest::Request;

/// One row of a list, and its request.
pub(crate) struct RowRequest {
    pub number: u64,
    pub cells: Vec<String>,
    /// The error if the row is unreadable.
    pub request: Result<Request, RowError>,
}

impl List {
    /// The names of a row's cells.
    pub(crate) fn header(&self) -> Vec<String> {
        self.own_columns().into_iter().map(str::to_owned).collect()
    }

    /// The next few rows. Empty at the end.
    pub(crate) fn next_requests(&mut self, required: &Required) -> Result<Vec<RowRequest>, Error> {
        let columns = self.columns();
        let rows = self.next_chunk()?.into_iter().map(|row| {
            let request = row.request(&columns, required).map(|asked| asked.request);
            RowRequest { number: row.number, cells: row.cells, request }
        });
        Ok(rows.collect())
    }
}
