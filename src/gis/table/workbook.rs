//! The cells of an .xlsx workbook, as text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use calamine::{DataRef, Reader, Xlsx, open_workbook};

use super::{Error, MAX_COLUMNS, Row};

/// A workbook is held in memory, so it may unpack to less than other archives may.
const MAX_UNPACKED_BYTES: u64 = 512 << 20;

fn damaged(error: impl ToString) -> Error {
    Error::Workbook(error.to_string())
}

fn too_large() -> Error {
    damaged(format!("it unpacks to more than {} MiB; save it as CSV", MAX_UNPACKED_BYTES >> 20))
}

/// The rows of each sheet that has any.
pub fn read(path: &Path) -> Result<Vec<(String, Vec<Row>)>, Error> {
    check_size(path)?;
    let mut workbook: Xlsx<_> = open_workbook(path).map_err(damaged)?;
    let (mut sheets, mut bytes_held) = (Vec::new(), 0);
    for name in workbook.sheet_names() {
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            cells => cells.map_err(damaged)?,
        };
        let mut rows: Vec<Row> = Vec::new();
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (number, column) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
            let value = text(cell.get_value());
            if value.trim().is_empty() {
                continue;
            }
            if column >= MAX_COLUMNS {
                return Err(Error::TooWide);
            }
            if rows.last().is_none_or(|row| row.number != number) {
                rows.push(Row { number, ..Row::default() });
            }
            let Some(row) = rows.last_mut() else { continue };
            // Shared strings and skipped cells cost more here than they do in the file.
            bytes_held += value.len() + size_of::<usize>() * column.saturating_sub(row.cells.len());
            if bytes_held as u64 > MAX_UNPACKED_BYTES {
                return Err(too_large());
            }
            (row.cells.len()..column).for_each(|_| row.cells.push_field(""));
            row.cells.push_field(&value);
            if matches!(cell.get_value(), DataRef::Error(_)) {
                row.fault = Some(format!("cell {} holds the formula error {value}", column + 1));
            }
        }
        if !rows.is_empty() {
            sheets.push((name, rows));
        }
    }
    Ok(sheets)
}

/// Counts what the parts really unpack to, since the sizes that a zip file states may be false.
fn check_size(path: &Path) -> Result<(), Error> {
    let mut archive = zip::ZipArchive::new(File::open(path)?).map_err(damaged)?;
    let mut room = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        if part.size() > room {
            return Err(too_large());
        }
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn text<'a>(value: &'a DataRef<'_>) -> Cow<'a, str> {
    match value {
        DataRef::Empty => "".into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.into(),
        DataRef::Int(number) => number.to_string().into(),
        DataRef::Float(number) => number.to_string().into(),
        DataRef::Bool(flag) => flag.to_string().into(),
        DataRef::Error(error) => error.to_string().into(),
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}").into()
        }
    }
}
