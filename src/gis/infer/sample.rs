//! A bounded sample of a layer's rows, with the cells as the importer would understand them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use csv::StringRecord;

use crate::gis::Error;
use crate::gis::convert::is_null;
use crate::gis::format::{Heading, Layer};
use crate::gis::table::number;

const MAX_ROWS: usize = 3_000;
const MAX_BYTES: usize = 16 << 20;
/// So that a column which few rows fill, such as a house number's suffix, has values to be judged by.
const ROWS_FOR_EACH_COLUMN: u64 = 30;
const OPENING_ROWS: u64 = 500;

/// What scripts and clerks write for no value, beyond the marks that every file is allowed.
const STAND_INS: [&str; 7] = ["none", "nan", "n/a", "null", "unknown", "-", "--"];

pub struct Sample {
    pub rows: Vec<StringRecord>,
    /// For each column, the share of the rows looked at that fill it.
    pub filled: Vec<f64>,
    /// The stand-ins for no value that each column holds.
    pub stand_ins: Vec<Vec<&'static str>>,
}

impl Sample {
    /// Rows spread evenly over the whole layer.
    pub fn survey(layer: &Layer) -> Result<Self, Error> {
        Self::take(layer, u64::MAX)
    }

    /// The first rows, which cost next to nothing to read.
    pub fn opening(layer: &Layer) -> Result<Self, Error> {
        Self::take(layer, OPENING_ROWS)
    }

    fn take(layer: &Layer, limit: u64) -> Result<Self, Error> {
        let width = layer.heading.columns.len();
        let (mut spread, mut rare) = (BTreeMap::new(), BTreeMap::new());
        let (mut spread_bytes, mut rare_bytes) = (0, 0);
        let (mut counts, mut stand_ins) = (vec![0; width], vec![Vec::new(); width]);
        let (mut seen, mut stride) = (0_u64, 1);
        let scanned = layer.scan(&mut |row| {
            if row.shape.is_err() {
                return Ok(());
            }
            let mut is_wanted = false;
            for ((cell, count), stand_ins) in row.cells.iter().zip(&mut counts).zip(&mut stand_ins) {
                match stand_in(cell.trim()) {
                    _ if is_null(cell.trim()) => {}
                    Some(word) => stand_ins.extend(Some(word).filter(|word| !stand_ins.contains(word))),
                    None => {
                        *count += 1;
                        is_wanted |= *count <= ROWS_FOR_EACH_COLUMN;
                    }
                }
            }
            if is_wanted && rare_bytes < MAX_BYTES {
                rare_bytes += row.cells.as_slice().len();
                rare.insert(seen, row.cells.clone());
            } else if seen.is_multiple_of(stride) {
                spread_bytes += row.cells.as_slice().len();
                spread.insert(seen, row.cells.clone());
                if spread.len() > MAX_ROWS || spread_bytes > MAX_BYTES {
                    stride = stride.saturating_mul(2);
                    spread.retain(|place, _| place.is_multiple_of(stride));
                    spread_bytes = spread.values().map(|cells| cells.as_slice().len()).sum();
                }
            }
            seen += 1;
            if seen < limit { Ok(()) } else { Err(Error::Stopped) }
        });
        match scanned {
            Ok(_) | Err(Error::Stopped) => {}
            Err(error) => return Err(error),
        }
        spread.append(&mut rare);
        Ok(Self {
            rows: spread.values().map(|cells| understood(cells, &layer.heading)).collect(),
            filled: counts.iter().map(|&count| count as f64 / seen.max(1) as f64).collect(),
            stand_ins,
        })
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].get(column).unwrap_or_default()
    }

    /// The rows that fill a column, and its value in each.
    pub fn values(&self, column: usize) -> impl Iterator<Item = (usize, &str)> + Clone {
        (0..self.rows.len()).map(move |row| (row, self.cell(row, column))).filter(|(_, value)| !value.is_empty())
    }
}

fn stand_in(cell: &str) -> Option<&'static str> {
    STAND_INS.into_iter().find(|word| word.eq_ignore_ascii_case(cell))
}

fn understood(cells: &StringRecord, heading: &Heading) -> StringRecord {
    let understand = |(column, cell): (usize, &'_ str)| -> String {
        let cell = cell.trim();
        let is_code = cell.bytes().all(|byte| byte.is_ascii_digit());
        let named = heading.domain(column).filter(|_| is_code && cell.len() < 5).and_then(|domain| domain.name(cell));
        let whole = || number::whole(cell).filter(|_| !is_code).map(|number| Cow::from(number.to_string()));
        let meant = named.map(Cow::from).or_else(whole).unwrap_or(cell.into());
        if is_null(cell) || stand_in(cell).is_some() { String::new() } else { meant.into_owned() }
    };
    cells.iter().enumerate().map(understand).collect()
}
