//! Opens CSV files and Excel sheets as layers. They have no geometry, so their coordinates must be in columns.

use std::fs::File;
use std::path::Path;
use std::rc::Rc;

use super::archive::Stream;
use super::{Layer, LayerInfo, LayerRow, RowReadError, Visit, file_size, sidecar_crs};
use crate::gis::Error;
use crate::table::{self, Table, Workbook};

/// Whether a file that could be any text holds a table.
pub fn is_delimited(path: &Path) -> bool {
    Stream::open(path).is_ok_and(|stream| Table::from_csv(stream).is_ok_and(|table| table.is_regular()))
}

pub fn open_csv(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let crs = sidecar_crs(path);
    let size = file_size(path);
    let path = path.to_owned();
    let open = move |file: &str| {
        let stream = Stream::open(&path).map_err(|error| Error::unreadable(file, error))?;
        let done = stream.done.clone();
        Ok::<_, Error>((Table::from_csv(stream).map_err(|error| Error::unreadable(file, error))?, done))
    };
    let info = LayerInfo {
        file: file.to_owned(),
        columns: open(file)?.0.header().to_vec(),
        crs,
        size,
        ..LayerInfo::default()
    };
    Ok(vec![Layer::new(info, move |info, visit| {
        let (mut table, done) = open(&info.file)?;
        while let Some(row) = table.next_row().map_err(|error| Error::unreadable(&info.file, error))? {
            hand_over(row, done.get(), visit)?;
        }
        Ok(table.notes())
    })])
}

pub fn open_workbook(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let unreadable = |error| Error::unreadable(file, error);
    let workbook = File::open(path).map_err(Into::into).and_then(Workbook::open).map_err(unreadable)?;
    let mut layers = Vec::new();
    for (index, name) in workbook.sheet_names().enumerate() {
        let columns = match Table::from_sheet(&workbook, index) {
            Err(table::Error::Empty) => continue,
            table => table.map_err(unreadable)?.header().to_vec(),
        };
        let (name, size) = (Some(name.to_owned()), workbook.sheet_size(index));
        let info =
            LayerInfo { file: file.to_owned(), name, columns, crs: sidecar_crs(path), size, ..LayerInfo::default() };
        let workbook = Rc::clone(&workbook);
        layers.push(Layer::new(info, move |info, visit| {
            let unreadable = |error| Error::unreadable(&info.label(), error);
            let (mut table, mut done) = (Table::from_sheet(&workbook, index).map_err(unreadable)?, 0);
            while let Some(row) = table.next_row().map_err(unreadable)? {
                hand_over(row, done, visit)?;
                done = table.sheet_bytes_read();
            }
            Ok(table.notes())
        }));
    }
    Ok(layers)
}

fn hand_over(row: &table::Row, done: u64, visit: Visit<'_>) -> Result<(), Error> {
    let shape = row.fault.clone().map_or(Ok(None), |fault| Err(RowReadError::Malformed(fault)));
    visit(LayerRow { number: row.number, cells: &row.cells, shape, done })
}
