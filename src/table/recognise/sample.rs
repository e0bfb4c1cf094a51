//! Takes a bounded sample of a table's rows. Nulls become empty, and numbers and coded values are normalised.

use std::borrow::Cow;
use std::collections::BTreeMap;

use csv::StringRecord;

use crate::table::cell::is_null;
use crate::table::number;

const MAX_ROWS: usize = 3_000;
const MAX_BYTES: usize = 16 << 20;
/// The first rows that fill each column are always kept, so that a rarely used column, such as a number's suffix, has
/// values in the sample.
const ROWS_FOR_EACH_COLUMN: u64 = 30;
/// A longer run of digits is treated as a value, such as a postal code, even if a coded domain has a name for it.
const LONGEST_NUMERIC_CODE: usize = 4;

/// Words that scripts and clerks write for "no value", in addition to those that [`is_null`] accepts in every file.
const NULL_WORDS: [&str; 7] = ["none", "nan", "n/a", "null", "unknown", "-", "--"];

/// The sampled rows of a table, and statistics on all the rows that were offered.
pub struct Sample {
    pub rows: Vec<StringRecord>,
    /// For each column, the share of all offered rows that have a value in it.
    pub filled: Vec<f64>,
    /// For each column, the words for "no value" that occur in it.
    pub null_words: Vec<Vec<&'static str>>,
}

/// Builds a [`Sample`]. It keeps rows spread evenly over its input, and the first few rows that fill each column.
#[derive(Default)]
pub struct Sampler {
    spread: BTreeMap<u64, StringRecord>,
    rare: BTreeMap<u64, StringRecord>,
    spread_bytes: usize,
    rare_bytes: usize,
    counts: Vec<u64>,
    null_words: Vec<Vec<&'static str>>,
    seen: u64,
    /// How many times the evenly spread rows have been halved to stay within the limits.
    halvings: u32,
}

impl Sampler {
    pub fn seen(&self) -> u64 {
        self.seen
    }

    pub fn add(&mut self, cells: &StringRecord) {
        self.widen(cells.len());
        let mut is_wanted = false;
        for ((cell, count), null_words) in cells.iter().map(str::trim).zip(&mut self.counts).zip(&mut self.null_words) {
            if is_null(cell) {
                continue;
            }
            match null_word(cell) {
                Some(word) if null_words.contains(&word) => {}
                Some(word) => null_words.push(word),
                None => {
                    *count += 1;
                    is_wanted |= *count <= ROWS_FOR_EACH_COLUMN;
                }
            }
        }
        if is_wanted && self.rare_bytes < MAX_BYTES {
            self.rare_bytes += size_of_row(cells);
            self.rare.insert(self.seen, cells.clone());
        } else if self.seen.trailing_zeros() >= self.halvings {
            self.spread_bytes += size_of_row(cells);
            self.spread.insert(self.seen, cells.clone());
            if self.spread.len() > MAX_ROWS || self.spread_bytes > MAX_BYTES {
                self.halvings += 1;
                self.spread.retain(|place, _| place.trailing_zeros() >= self.halvings);
                self.spread_bytes = self.spread.values().map(size_of_row).sum();
            }
        }
        self.seen += 1;
    }

    /// The sample has at least `width` columns. `name_of` tells what a column's numeric code stands for.
    pub fn finish<'d>(mut self, width: usize, name_of: impl Fn(usize, &str) -> Option<&'d str>) -> Sample {
        self.widen(width);
        self.spread.append(&mut self.rare);
        let understand = |(column, cell): (usize, &'_ str)| -> String {
            let cell = cell.trim();
            if is_null(cell) || null_word(cell).is_some() {
                return String::new();
            }
            let meant = if !cell.bytes().all(|byte| byte.is_ascii_digit()) {
                number::whole(cell).map(|number| Cow::from(number.to_string()))
            } else if cell.len() <= LONGEST_NUMERIC_CODE {
                name_of(column, cell).map(Cow::from)
            } else {
                None
            };
            meant.unwrap_or(cell.into()).into_owned()
        };
        Sample {
            rows: self.spread.values().map(|cells| cells.iter().enumerate().map(understand).collect()).collect(),
            filled: self.counts.iter().map(|&count| count as f64 / self.seen.max(1) as f64).collect(),
            null_words: self.null_words,
        }
    }

    fn widen(&mut self, width: usize) {
        if width > self.counts.len() {
            self.counts.resize(width, 0);
            self.null_words.resize(width, Vec::new());
        }
    }
}

impl Sample {
    pub fn width(&self) -> usize {
        self.filled.len()
    }

    /// Whether any row has text in the column, even if that is only a word for "no value".
    pub fn has_cells(&self, column: usize) -> bool {
        self.filled[column] > 0.0 || !self.null_words[column].is_empty()
    }

    /// The sample with only these columns.
    pub fn select(self, columns: &[usize]) -> Self {
        let row = |cells: &StringRecord| columns.iter().map(|&at| cells.get(at).unwrap_or_default()).collect();
        Self {
            rows: self.rows.iter().map(row).collect(),
            filled: columns.iter().map(|&at| self.filled[at]).collect(),
            null_words: columns.iter().map(|&at| self.null_words[at].clone()).collect(),
        }
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].get(column).unwrap_or_default()
    }

    /// The rows that fill a column, and its value in each.
    pub fn values(&self, column: usize) -> impl Iterator<Item = (usize, &str)> + Clone {
        (0..self.rows.len()).map(move |row| (row, self.cell(row, column))).filter(|(_, value)| !value.is_empty())
    }
}

fn size_of_row(cells: &StringRecord) -> usize {
    cells.as_slice().len() + cells.len() * size_of::<usize>()
}

fn null_word(cell: &str) -> Option<&'static str> {
    NULL_WORDS.into_iter().find(|word| word.eq_ignore_ascii_case(cell))
}
