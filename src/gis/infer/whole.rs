//! Holding the parts of an address against a column that has all of it.
//!
//! A part that the whole holds in row after row is proven, and where it stands there says which part it is.

use std::ops::Range;

use super::columns::Columns;
use super::sample::Sample;
use super::values::labels_a_unit;
use crate::address::number::starts_with_fraction;
use crate::address::vocabulary::{self, ShortType};
use crate::address::words::{self, Gap, Word};
use crate::address::{Element, Group};
use crate::gis::schema::{Field, Role};

/// The share of rows that must agree. The rest are typing slips and stale copies.
const AGREEMENT: f64 = 0.85;
const ROWS_COMPARED: usize = 300;
const MAX_WORDS: usize = 30;

/// Where a part stands in the whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Position {
    BeforeNumber,
    BeforeName,
    AfterName,
}

/// A column of whole addresses or whole street names, cut into words.
pub struct Whole<'a> {
    pub column: usize,
    /// False for whole street names.
    pub has_number: bool,
    sample: &'a Sample,
    /// For each row of the sample. Empty where the row has none.
    lines: Vec<Line>,
}

#[derive(Default)]
struct Line {
    words: Vec<Word>,
    number: Range<usize>,
    /// `None` until the street's name has been found in it.
    name: Option<Range<usize>>,
}

/// How a column's values lie in the whole.
pub struct Fit {
    pub share: f64,
    /// The mean place of its first and last words, counted from the house number.
    pub start: f64,
    pub end: f64,
}

/// What the whole has and the parts lack, as counts of rows.
#[derive(Default)]
pub struct Remainder {
    pub compared: usize,
    pub agreeing: usize,
    /// A word of the street's name, of a kind that no column holds or that its column lacks in the row.
    pub street_without_column: usize,
    pub street: usize,
    /// A suffix or a unit.
    pub detail: usize,
    pub place: usize,
}

/// Letters are parted from digits, since one column's `12A` is another two's `12` and `A`.
fn split(text: &str) -> Vec<Word> {
    let mut parted = Vec::new();
    for word in words::split(text).filter(|word| word.text != "#").take(MAX_WORDS) {
        let is_ordinal = word.numeral.is_some() && !word.text.ends_with('e');
        if is_ordinal || !word.has_digit() || !word.text.is_ascii() || word.text.contains('/') {
            parted.push(word);
            continue;
        }
        let runs = word.text.as_bytes().chunk_by(|one, other| one.is_ascii_digit() == other.is_ascii_digit());
        parted.extend(runs.enumerate().map(|(place, run)| {
            let gap = if place == 0 { word.gap } else { Gap::None };
            Word::new(String::from_utf8_lossy(run).into(), word.source.clone(), gap)
        }));
    }
    parted
}

fn is_same(one: &Word, other: &Word) -> bool {
    let is_short_for = |short: &Word, long: &Word| {
        let meanings = ShortType::of(&short.text).map_or(&[][..], |short| short.meanings);
        meanings.iter().any(|meaning| long.term.meanings.contains(&words::plain(meaning)))
    };
    one.text == other.text
        || one.numeral.is_some() && one.numeral == other.numeral
        || one.term.shares_meaning(other.term)
        || is_short_for(one, other)
        || is_short_for(other, one)
}

impl Line {
    fn find(&self, part: &[Word], within: Range<usize>, is_open: impl Fn(usize) -> bool) -> Option<Range<usize>> {
        let spans = within.clone().map(|start| start..start + part.len()).filter(|span| span.end <= within.end);
        spans.filter(|span| !span.is_empty()).find(|span| {
            span.clone().all(&is_open)
                && self.words[span.clone()].iter().zip(part).all(|(one, other)| is_same(one, other))
        })
    }

    fn span_of(&self, position: Position) -> Option<Range<usize>> {
        let name = self.name.as_ref()?;
        Some(match position {
            Position::BeforeNumber => 0..self.number.start,
            Position::BeforeName => self.number.end..name.start,
            Position::AfterName => name.end..self.words.len(),
        })
    }
}

impl<'a> Whole<'a> {
    pub fn new(sample: &'a Sample, column: usize) -> Self {
        let line = |row| Line { words: split(sample.cell(row, column)), ..Line::default() };
        Self { column, has_number: false, sample, lines: (0..sample.rows.len()).map(line).collect() }
    }

    /// An even choice among the rows that fill both this column and another, with the other's words.
    fn beside(&self, column: usize) -> Vec<(&Line, Vec<Word>)> {
        let rows = self.sample.values(column).filter(|&(row, _)| !self.lines[row].words.is_empty());
        let step = rows.clone().count().div_ceil(ROWS_COMPARED).max(1);
        rows.step_by(step).map(|(row, value)| (&self.lines[row], split(value))).collect()
    }

    /// Whether the column has a value in nearly every row that the whole has, as a number or a name does.
    pub fn is_matched_in_fill(&self, column: usize) -> bool {
        let is_whole = |line: &Line| line.words.len() > 1 && !(self.has_number && line.number.is_empty());
        let rows = || (0..self.lines.len()).filter(|&row| is_whole(&self.lines[row]));
        let filled = rows().filter(|&row| !self.sample.cell(row, column).is_empty()).count();
        filled as f64 >= rows().count() as f64 * 0.7
    }

    /// `None` unless the whole holds the column's value in nearly every row, after any number that is marked.
    pub fn fit(&self, column: usize) -> Option<Fit> {
        let rows = self.beside(column);
        let span = |(line, part): &(&Line, Vec<Word>)| {
            let found = line.find(part, line.number.end..line.words.len(), |_| true)?;
            Some((found.start - line.number.end, found.end - line.number.end))
        };
        let spans: Vec<_> = rows.iter().filter_map(span).collect();
        let mean = |sum: usize| sum as f64 / spans.len() as f64;
        let share = spans.len() as f64 / rows.len().max(1) as f64;
        (share >= AGREEMENT).then(|| Fit {
            share,
            start: mean(spans.iter().map(|(start, _)| start).sum()),
            end: mean(spans.iter().map(|(_, end)| end).sum()),
        })
    }

    /// With no column for it, the number is taken to be the first word.
    pub fn mark_number(&mut self, column: Option<usize>) {
        self.has_number = true;
        for (row, line) in self.lines.iter_mut().enumerate() {
            let stated = column
                .and_then(|column| line.find(&split(self.sample.cell(row, column)), 0..line.words.len(), |_| true));
            line.number = stated.unwrap_or(0..usize::from(line.words.first().is_some_and(Word::is_digits)));
        }
    }

    pub fn mark_name(&mut self, column: usize) {
        for (row, line) in self.lines.iter_mut().enumerate() {
            let (name, end) = (split(self.sample.cell(row, column)), line.words.len());
            let first = line.find(&name, line.number.end..end, |_| true);
            // In `N North St` the direction would be taken for the name.
            let again = first.as_ref().and_then(|first| line.find(&name, first.end..end.min(first.end + 1), |_| true));
            line.name = again.filter(|again| line.words[again.start].term.is_direction).or(first);
        }
    }

    /// Where the column's value stands, if that is one place in nearly every row.
    pub fn position_of(&self, column: usize) -> Option<Position> {
        let rows: Vec<_> = self.beside(column).into_iter().filter(|(line, _)| line.name.is_some()).collect();
        let count = |position| {
            let is_there = |(line, part): &&(&Line, Vec<Word>)| {
                line.span_of(position).and_then(|span| line.find(part, span, |_| true)).is_some()
            };
            (rows.iter().filter(is_there).count(), position)
        };
        let counts = [Position::AfterName, Position::BeforeNumber, Position::BeforeName].map(count);
        let (count, position) = counts.into_iter().max_by_key(|(count, _)| *count)?;
        (count > 0 && count as f64 >= rows.len() as f64 * AGREEMENT).then_some(position)
    }

    /// Takes the columns that have fields out of each line, and sees what is left.
    pub fn remainder(&self, columns: &Columns<'_>) -> Remainder {
        let mut remainder = Remainder::default();
        let is_part = |field: &Field| match field {
            Field::Element(element, _) => {
                !matches!(element, Element::Rd | Element::Hno) && element.group() != Group::Untested
            }
            Field::Role(role) => {
                !matches!(role, Role::FullAddress | Role::FullStreet | Role::FullNumber | Role::Id)
                    && role.is_indirect()
                    || *role == Role::Msag
            }
            Field::Attribute(_) => false,
        };
        let parts: Vec<_> = columns.all.iter().filter(|column| column.field.as_ref().is_some_and(is_part)).collect();
        let name = columns.street_name();
        for (row, line) in self.lines.iter().enumerate().filter(|(_, line)| !line.words.is_empty()) {
            remainder.compared += usize::from(name.is_some_and(|name| !self.sample.cell(row, name).is_empty()));
            let Some(name) = &line.name else { continue };
            let mut is_taken: Vec<bool> =
                (0..line.words.len()).map(|at| name.contains(&at) || line.number.contains(&at)).collect();
            let values = parts.iter().map(|column| self.sample.cell(row, column.index));
            for value in values.chain(columns.set.iter().map(|(_, value)| value.as_str())) {
                let found = line.find(&split(value), 0..line.words.len(), |at| !is_taken[at]);
                found.into_iter().flatten().for_each(|at| is_taken[at] = true);
            }
            let first_left = (0..line.words.len()).find(|&at| !is_taken[at] && !is_filler(line, at, &is_taken));
            match first_left.map(|at| left_over(line, at, name)) {
                None if self.has_lost_zero(row, columns) => remainder.detail += 1,
                None => remainder.agreeing += 1,
                Some(Group::Street) => {
                    let word = &line.words[first_left.unwrap_or_default()];
                    let is_before = first_left < Some(name.start);
                    let has_column = match (word.term.is_direction, is_before) {
                        (true, true) => columns.has(Element::Prd),
                        (true, false) => columns.has(Element::Pod),
                        (false, _) => columns.has_type() || columns.has(Role::FullStreet),
                    };
                    remainder.street += 1;
                    remainder.street_without_column += usize::from(!has_column);
                }
                Some(Group::Town) => remainder.place += 1,
                Some(_) => remainder.detail += 1,
            }
        }
        remainder
    }

    /// A column of numbers cannot hold the zero of `0318`.
    fn has_lost_zero(&self, row: usize, columns: &Columns<'_>) -> bool {
        let opens_with_zero = |column: usize| self.sample.cell(row, column).starts_with('0');
        let parts = [columns.house_number(), columns.holding(Element::Hnp)];
        self.has_number && opens_with_zero(self.column) && !parts.into_iter().flatten().any(opens_with_zero)
    }

    /// Whether the whole has the column's value anywhere, in a fair share of rows.
    pub fn often_holds(&self, column: usize) -> bool {
        let rows = self.beside(column);
        rows.iter().filter(|(line, part)| line.find(part, 0..line.words.len(), |_| true).is_some()).count() * 3
            > rows.len()
    }
}

/// The label of a unit whose identifier a column has, or a state, which says nothing of the door.
fn is_filler(line: &Line, at: usize, is_taken: &[bool]) -> bool {
    let word = &line.words[at];
    let is_last_line = line.words[..=at].iter().skip(1).any(|word| word.gap == Gap::Break);
    labels_a_unit(word) && is_taken.get(at + 1) == Some(&true)
        || (is_last_line || !word.term.is_type && !word.term.is_direction)
            && word.text.len() == 2
            && vocabulary::region(&word.text).is_some()
}

/// What kind of word one is that no column accounts for.
fn left_over(line: &Line, at: usize, name: &Range<usize>) -> Group {
    let word = &line.words[at];
    let is_letter = word.text.len() == 1 && (!word.term.is_direction || word.gap == Gap::None);
    let is_street_word = word.term.is_direction || word.term.is_type || ShortType::of(&word.text).is_some();
    let is_past_street =
        at >= name.end && line.words[name.end..=at].iter().any(|word| word.gap == Gap::Break || labels_a_unit(word));
    match () {
        () if at < line.number.start || starts_with_fraction(&word.text) => Group::Number,
        () if at < name.start && (is_letter || word.is_digits()) => Group::Number,
        () if at < name.start || is_street_word && !is_past_street => Group::Street,
        () if labels_a_unit(word)
            || word.term.is_unit_position
            || word.text.len() <= 4 && (word.has_digit() || word.text.len() <= 2) =>
        {
            Group::Subaddress
        }
        () => Group::Town,
    }
}

/// Whether two values are the same words, abbreviated or not.
pub fn are_same(one: &str, other: &str) -> bool {
    let (one, other) = (split(one), split(other));
    one.len() == other.len() && one.iter().zip(&other).all(|(one, other)| is_same(one, other))
}

/// Whether two columns begin with the same word in nearly every row that fills both.
pub fn open_alike(sample: &Sample, one: usize, other: usize) -> bool {
    let first_words =
        |(row, value)| split(value).into_iter().next().zip(split(sample.cell(row, other)).into_iter().next());
    let pairs: Vec<_> = sample.values(one).filter_map(first_words).take(ROWS_COMPARED).collect();
    pairs.iter().filter(|(one, other)| is_same(one, other)).count() as f64 >= pairs.len() as f64 * AGREEMENT
}
