//! Finds a table's header among its opening rows, or finds that it has none.

use super::recognise::{Hint, Hints, Value, share};
use super::{Row, number};

const MADE_UP_NAME: &str = "Column ";

/// A table's first row. Each variant holds the number of rows above it, such as titles.
pub enum TableStart {
    Header(usize),
    /// The table has no header, and starts with data.
    Data(usize),
}

/// A rough class of a cell's content, which is enough to tell data from a column's name.
#[derive(Clone, Copy, PartialEq)]
enum CellKind {
    Number,
    Address,
    Words,
}

/// The name given to a column that has none, such as `Column 3`.
pub fn made_up_name(index: usize) -> String {
    format!("{MADE_UP_NAME}{}", index + 1)
}

pub fn is_made_up_name(name: &str) -> bool {
    name.strip_prefix(MADE_UP_NAME).is_some_and(|number| number.parse::<usize>().is_ok())
}

/// Finds where the table starts. Returns `None` if there are no rows.
pub fn find(rows: &[Row]) -> Option<TableStart> {
    // A title fills a cell or two, while a header fills about as many as a typical row, or more.
    let mut filled: Vec<usize> = rows.iter().map(Row::filled).filter(|&count| count > 1).collect();
    filled.sort_by(Ord::cmp);
    let typical = filled.get(filled.len() / 2).copied().unwrap_or(1);
    let first_full = rows.iter().position(|row| row.filled() * 4 >= typical * 3)?;
    if !is_data(&rows[first_full], &rows[first_full + 1..]) {
        return Some(TableStart::Header(first_full));
    }
    // Notes beside the table can make the header and the first rows look too short. So go back over any rows of data.
    let mut first = first_full;
    while first > 0 && is_data(&rows[first - 1], &rows[first..]) {
        first -= 1;
    }
    let is_header = |above: &usize| rows[*above].filled() > 1 || rows[*above].iter().any(names_address);
    Some(first.checked_sub(1).filter(is_header).map_or(TableStart::Data(first), TableStart::Header))
}

/// Whether a row is data and not a header: it holds an address, or it has numbers where the rows below have numbers.
fn is_data(row: &Row, below: &[Row]) -> bool {
    if row.iter().take(super::MAX_COLUMNS).any(|cell| kind_of(cell) == CellKind::Address) {
        return true;
    }
    let (mut alike, mut unlike) = (0, 0);
    for (column, cell) in row.iter().enumerate().take(super::MAX_COLUMNS).filter(|(_, cell)| !cell.is_empty()) {
        let kinds: Vec<CellKind> =
            below.iter().map(|row| row.get(column)).filter(|it| !it.is_empty()).map(kind_of).collect();
        let is_usual = |kind: CellKind| share::passing(&kinds, |other| *other == kind) >= share::HALF;
        match kind_of(cell) {
            _ if kinds.is_empty() => {}
            CellKind::Number => alike += usize::from(is_usual(CellKind::Number)),
            _ if is_usual(CellKind::Words) => {}
            _ if names_address(cell) => return false,
            _ => unlike += 1,
        }
    }
    alike > 0 && alike >= unlike
}

fn kind_of(cell: &str) -> CellKind {
    let value = Value::new(cell);
    if number::decimal(cell).is_some() {
        CellKind::Number
    } else if value.is_whole_address() && value.has_street_type() {
        CellKind::Address
    } else {
        CellKind::Words
    }
}

fn names_address(cell: &str) -> bool {
    use Hint::*;
    let hints = Hints::in_name(cell);
    hints.any(&[Address, House, Number, Street, Situs, Zip, X, Y]) && !hints.has(Unlisted)
}
