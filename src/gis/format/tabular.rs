//! CSV files and Excel sheets as layers. Their coordinates are in columns.

use std::path::Path;

use super::archive::Stream;
use super::{Heading, Layer, Row, Visit, file_size, sidecar_crs};
use crate::gis::Error;
use crate::gis::table::{self, Table};

pub fn open_csv(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let crs = sidecar_crs(path);
    let size = file_size(path);
    let path = path.to_owned();
    let open = move |file: &str| {
        let stream = Stream::open(&path).map_err(|error| Error::unreadable(file, error))?;
        let done = stream.done.clone();
        Ok::<_, Error>((Table::from_csv(stream).map_err(|error| Error::unreadable(file, error))?, done))
    };
    let heading =
        Heading { file: file.to_owned(), columns: open(file)?.0.header().to_vec(), crs, size, ..Heading::default() };
    Ok(vec![Layer::new(heading, move |heading, visit| {
        let (mut table, done) = open(&heading.file)?;
        while let Some(row) = table.next_row().map_err(|error| Error::unreadable(&heading.file, error))? {
            hand_over(row, done.get(), visit)?;
        }
        Ok(table.notes())
    })])
}

pub fn open_workbook(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let unreadable = |error| Error::unreadable(file, error);
    let mut layers = Vec::new();
    for (name, mut table) in Table::sheets(path).map_err(unreadable)? {
        let mut rows = Vec::new();
        while let Some(row) = table.next_row().map_err(unreadable)? {
            rows.push(row.clone());
        }
        let heading = Heading {
            file: file.to_owned(),
            name: Some(name),
            columns: table.header().to_vec(),
            size: rows.len() as u64,
            ..Heading::default()
        };
        let notes = table.notes();
        layers.push(Layer::new(heading, move |_, visit| {
            rows.iter().zip(1..).try_for_each(|(row, done)| hand_over(row, done, visit))?;
            Ok(notes.clone())
        }));
    }
    Ok(layers)
}

fn hand_over(row: &table::Row, done: u64, visit: Visit<'_>) -> Result<(), Error> {
    visit(Row { number: row.number, cells: &row.cells, shape: row.fault.clone().map_or(Ok(None), Err), done })
}
