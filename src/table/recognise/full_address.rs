//! Locates other columns' values within a column of full addresses or full street names.

use std::ops::Range;

use super::sample::Sample;
use super::share::{self, AGREEMENT, MAJORITY, MANY};
use super::wording::{self, is_same, split};
use crate::address::words::Word;

/// How many rows are compared. This gives a share to within a few percent.
const ROWS_COMPARED: usize = 300;

/// Where a part lies in a full address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PartPosition {
    BeforeNumber,
    BeforeName,
    AfterName,
}

/// A column of full addresses or full street names, split into words.
pub struct FullAddressColumn<'a> {
    pub column: usize,
    /// False if the column holds only street names.
    pub has_number: bool,
    sample: &'a Sample,
    /// One for each row of the sample. It has no words if the cell is empty.
    lines: Vec<SplitLine>,
}

/// One cell's words, with the positions of the house number and the street's name among them.
#[derive(Default)]
struct SplitLine {
    words: Vec<Word>,
    number: Range<usize>,
    /// `None` until the street's name has been found in it.
    name: Option<Range<usize>>,
}

/// How well, and where, another column's values are found in the full column.
pub struct ValueFit {
    /// The share of rows in which the value was found.
    pub share: f64,
    /// The mean start and end of the value, counted in words after the house number.
    pub start: f64,
    pub end: f64,
}

impl SplitLine {
    fn find(&self, part: &[Word], within: Range<usize>) -> Option<Range<usize>> {
        wording::find(&self.words, part, within)
    }

    fn span_of(&self, position: PartPosition) -> Option<Range<usize>> {
        let name = self.name.as_ref()?;
        Some(match position {
            PartPosition::BeforeNumber => 0..self.number.start,
            PartPosition::BeforeName => self.number.end..name.start,
            PartPosition::AfterName => name.end..self.words.len(),
        })
    }
}

impl<'a> FullAddressColumn<'a> {
    pub fn new(sample: &'a Sample, column: usize) -> Self {
        let line = |row| SplitLine { words: split(sample.cell(row, column)), ..SplitLine::default() };
        Self { column, has_number: false, sample, lines: (0..sample.rows.len()).map(line).collect() }
    }

    /// Joins several columns into one full column. `column` is the index under which it is reported.
    pub fn joined(sample: &'a Sample, column: usize, all: &[usize]) -> Self {
        let words = |row: usize| all.iter().flat_map(|&column| split(sample.cell(row, column))).collect();
        let line = |row| SplitLine { words: words(row), ..SplitLine::default() };
        Self { column, has_number: false, sample, lines: (0..sample.rows.len()).map(line).collect() }
    }

    /// Whether nearly every row has all the words of a column's value, in any order.
    pub fn has_words_of(&self, column: usize) -> bool {
        let has_all = |(line, part): (&SplitLine, Vec<Word>)| {
            part.iter().all(|word| wording::labels_a_unit(word) || line.words.iter().any(|other| is_same(word, other)))
        };
        share::passing(self.beside(column), has_all) >= AGREEMENT
    }

    /// Pairs this column's words with another column's, for an even sample of the rows that fill both.
    fn beside(&self, column: usize) -> Vec<(&SplitLine, Vec<Word>)> {
        let rows = self.sample.values(column).filter(|&(row, _)| !self.lines[row].words.is_empty());
        let step = rows.clone().count().div_ceil(ROWS_COMPARED).max(1);
        rows.step_by(step).map(|(row, value)| (&self.lines[row], split(value))).collect()
    }

    /// Whether a column is filled in most of the rows that have a full address, as the number and the name must be.
    pub fn is_filled_in_same_rows(&self, column: usize) -> bool {
        let is_whole = |line: &SplitLine| line.words.len() > 1 && !(self.has_number && line.number.is_empty());
        let rows = (0..self.lines.len()).filter(|&row| is_whole(&self.lines[row]));
        share::passing(rows, |row| self.sample.cell(row, column).is_empty()) <= 1.0 - MAJORITY
    }

    /// Looks for a column's values after the house number. Returns `None` unless they are found in nearly every row.
    pub fn fit(&self, column: usize) -> Option<ValueFit> {
        let rows = self.beside(column);
        let span = |(line, part): &(&SplitLine, Vec<Word>)| {
            let found = line.find(part, line.number.end..line.words.len())?;
            Some((found.start - line.number.end, found.end - line.number.end))
        };
        let spans: Vec<_> = rows.iter().filter_map(span).collect();
        let mean = |sum: usize| sum as f64 / spans.len() as f64;
        let share = share::of(spans.len(), rows.len());
        (share >= AGREEMENT).then(|| ValueFit {
            share,
            start: mean(spans.iter().map(|(start, _)| start).sum()),
            end: mean(spans.iter().map(|(_, end)| end).sum()),
        })
    }

    /// Marks the house number in each row. Without a column for it, the number is the first word.
    pub fn mark_number(&mut self, column: Option<usize>) {
        self.has_number = true;
        for (row, line) in self.lines.iter_mut().enumerate() {
            let stated =
                column.and_then(|column| line.find(&split(self.sample.cell(row, column)), 0..line.words.len()));
            line.number = stated.unwrap_or(0..usize::from(line.words.first().is_some_and(Word::is_digits)));
        }
    }

    pub fn mark_name(&mut self, column: usize) {
        for (row, line) in self.lines.iter_mut().enumerate() {
            let (name, end) = (split(self.sample.cell(row, column)), line.words.len());
            let first = line.find(&name, line.number.end..end);
            // In `N North St`, the first match for the name is really the direction.
            let again = first.as_ref().and_then(|first| line.find(&name, first.end..end.min(first.end + 1)));
            line.name = again.filter(|again| line.words[again.start].term.is_direction).or(first);
        }
    }

    /// Returns the position of a column's values, if it is the same in nearly every row.
    pub fn position_of(&self, column: usize) -> Option<PartPosition> {
        let rows: Vec<_> = self.beside(column).into_iter().filter(|(line, _)| line.name.is_some()).collect();
        let count = |position| {
            let is_there = |(line, part): &&(&SplitLine, Vec<Word>)| {
                line.span_of(position).and_then(|span| line.find(part, span)).is_some()
            };
            (rows.iter().filter(is_there).count(), position)
        };
        let counts = [PartPosition::AfterName, PartPosition::BeforeNumber, PartPosition::BeforeName].map(count);
        let (count, position) = counts.into_iter().max_by_key(|(count, _)| *count)?;
        (count > 0 && count as f64 >= rows.len() as f64 * AGREEMENT).then_some(position)
    }

    pub fn words(&self, row: usize) -> &[Word] {
        &self.lines[row].words
    }

    /// Whether a column's value occurs anywhere in the full column, in a fair share of rows.
    pub fn often_holds(&self, column: usize) -> bool {
        share::passing(self.beside(column), |(line, part)| line.find(&part, 0..line.words.len()).is_some()) > MANY
    }
}

/// Whether two columns begin with the same word in nearly every row that fills both.
pub fn have_same_first_word(sample: &Sample, one: usize, other: usize) -> bool {
    let first_words =
        |(row, value)| split(value).into_iter().next().zip(split(sample.cell(row, other)).into_iter().next());
    let pairs = sample.values(one).filter_map(first_words).take(ROWS_COMPARED);
    share::passing(pairs, |(one, other)| !is_same(&one, &other)) <= 1.0 - AGREEMENT
}
