//! Summarises a list's results: its match rate, and the elements and streets that fail most.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use compact_str::CompactString;
use foldhash::HashMap;
use serde::Serialize;

use super::Column;
use super::list::ListRow;
use crate::address::{Address, Element, text};
use crate::grammar;
use crate::record::Timestamp;
use crate::suggest::{Answer, Change, Input, Request};

/// The share of valid rows at which a list passes. Matching ALI records is another test: see `legacy`.
pub const TARGET_PERCENT: u64 = 98;

const STREETS_SHOWN: usize = 10;
const FAILURES_SHOWN: usize = 100;
/// When twice this many streets are being counted, the half with fewer failures is dropped, so that memory stays
/// bounded.
const STREETS_KEPT: usize = 10_000;

/// The totals for a validated list.
#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    /// The sum of the next four.
    pub rows: u64,
    pub valid: u64,
    /// Not valid, but with a confident correction.
    pub correctable: u64,
    pub needs_review: u64,
    pub unreadable: u64,
    /// The rows that are not valid, by how far their first suggestion departs from them.
    pub changes: Changes,
    /// Percentages are rounded down to a tenth, so that a near miss never shows as the target.
    pub match_percent: f64,
    pub corrected_percent: f64,
    pub target_percent: u64,
    pub meets_target: bool,
    pub failing_elements: BTreeMap<Element, u64>,
    /// Most failures first.
    pub streets: Vec<Street>,
    pub first_failures: Vec<Failure>,
    pub columns: Vec<Column>,
    pub notes: Vec<String>,
}

/// Counts of failing rows by their first suggestion's kind of change. `form` and `slip` add up to
/// [`Summary::correctable`].
#[derive(Debug, Default, Serialize)]
pub struct Changes {
    pub form: u64,
    pub slip: u64,
    pub guess: u64,
}

/// The failures on one street.
#[derive(Debug, Serialize)]
pub struct Street {
    pub street: String,
    pub failures: u64,
    pub correctable: u64,
}

/// One failing row, as the summary lists it.
#[derive(Debug, Default, Serialize)]
pub struct Failure {
    row: u64,
    /// The row on one line. `None` when it is unreadable.
    address: Option<String>,
    element: Option<Element>,
    message: String,
    correction: Option<String>,
    confident: bool,
    change: Option<Change>,
    /// `None` when the row is unreadable, or gives an element twice, which this cannot express.
    request: Option<RepeatRequest>,
}

/// A request that reproduces a row's verdict. It keeps the row's form, because an address that fails as elements can be
/// valid as text.
#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct RepeatRequest {
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<Address>,
    #[serde(skip_serializing_if = "Option::is_none")]
    as_of: Option<Timestamp>,
}

/// What the summary needs to know about one row's result.
pub enum RowOutcome {
    Valid,
    Failed { failure: Box<Failure>, street: Option<String> },
}

impl RowOutcome {
    pub(super) fn unreadable(row: &ListRow, message: String) -> Self {
        let message = message.chars().take(1_000).collect();
        Self::Failed { failure: Box::new(Failure { row: row.number, message, ..Failure::default() }), street: None }
    }

    pub(super) fn new(row: &ListRow, request: Request, as_of: Option<Timestamp>, answer: &Answer<'_>) -> Self {
        if answer.matched.is_some() {
            return Self::Valid;
        }
        let is_text = matches!(request.input, Input::Text(_));
        let (line, submitted) = match request.input {
            Input::Address(address) => (address.one_line(), address),
            Input::Text(line) => {
                let address = grammar::parse(&line);
                (line, address)
            }
        };
        let best = answer.suggestions.first();
        // Spellings of one street count together, where it is plain which street is meant.
        let meant = best.filter(|best| best.confident || is_same_street(&submitted, &best.found.address));
        let street = street_and_town(meant.map_or(&submitted, |best| &best.found.address));
        let again =
            RepeatRequest { text: is_text.then(|| line.clone()), address: (!is_text).then_some(submitted), as_of };
        let failure = Failure {
            row: row.number,
            address: Some(line),
            request: request.repeated.is_empty().then_some(again),
            element: answer.elements.invalid.first(),
            message: answer.message.clone().unwrap_or_default(),
            correction: best.map(|best| best.found.full_address()),
            confident: best.is_some_and(|best| best.confident),
            change: best.map(|best| best.change),
        };
        Self::Failed { failure: Box::new(failure), street }
    }
}

fn towns(address: &Address) -> impl Iterator<Item = &str> {
    [Element::A3, Element::A4, Element::Pcn].into_iter().map(|town| address.value(town)).filter(|town| !town.is_empty())
}

fn is_same_street(submitted: &Address, found: &Address) -> bool {
    text::same(submitted.value(Element::Rd), found.value(Element::Rd))
        && towns(submitted).all(|town| towns(found).any(|other| text::same(town, other)))
}

fn street_and_town(address: &Address) -> Option<String> {
    let street = Some(address.street_line()).filter(|street| !street.is_empty())?;
    Some(towns(address).next().map(|town| format!("{street}, {town}")).unwrap_or(street))
}

/// Accumulates row outcomes into a [`Summary`].
#[derive(Default)]
pub struct SummaryBuilder {
    summary: Summary,
    streets: HashMap<CompactString, Street>,
}

impl SummaryBuilder {
    pub fn rows(&self) -> u64 {
        self.summary.rows
    }

    pub fn add(&mut self, outcome: RowOutcome) {
        let summary = &mut self.summary;
        summary.rows += 1;
        let RowOutcome::Failed { failure, street } = outcome else {
            summary.valid += 1;
            return;
        };
        match (&failure.address, failure.confident) {
            (None, _) => summary.unreadable += 1,
            (_, true) => summary.correctable += 1,
            (_, false) => summary.needs_review += 1,
        }
        match failure.change {
            Some(Change::Form) => summary.changes.form += 1,
            Some(Change::Slip) => summary.changes.slip += 1,
            Some(Change::Guess) => summary.changes.guess += 1,
            None => {}
        }
        if let Some(element) = failure.element {
            *summary.failing_elements.entry(element).or_default() += 1;
        }
        if let Some(street) = street {
            let counts =
                self.streets.entry(text::fold(&street)).or_insert(Street { street, failures: 0, correctable: 0 });
            counts.failures += 1;
            counts.correctable += u64::from(failure.confident);
        }
        if summary.first_failures.len() < FAILURES_SHOWN {
            summary.first_failures.push(*failure);
        }
        if self.streets.len() > 2 * STREETS_KEPT {
            self.streets = self.take_worst_streets(STREETS_KEPT).collect();
        }
    }

    pub fn finish(mut self, columns: Vec<Column>, notes: Vec<String>) -> Summary {
        let Summary { rows, valid, correctable, .. } = self.summary;
        let percent = |count: u64| (count * 1_000).checked_div(rows).unwrap_or(0) as f64 / 10.0;
        Summary {
            match_percent: percent(valid),
            corrected_percent: percent(valid + correctable),
            target_percent: TARGET_PERCENT,
            meets_target: rows > 0 && valid * 100 >= rows * TARGET_PERCENT,
            streets: self.take_worst_streets(STREETS_SHOWN).map(|(_, street)| street).collect(),
            columns,
            notes,
            ..self.summary
        }
    }

    fn take_worst_streets(&mut self, count: usize) -> impl Iterator<Item = (CompactString, Street)> + use<> {
        let mut streets: Vec<_> = self.streets.drain().collect();
        streets.sort_by_cached_key(|(key, street)| (Reverse(street.failures), key.clone()));
        streets.into_iter().take(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failure_on(street: String) -> RowOutcome {
        RowOutcome::Failed { failure: Box::default(), street: Some(street) }
    }

    #[test]
    fn the_worst_street_is_found_among_more_streets_than_are_kept() {
        let mut builder = SummaryBuilder::default();
        for number in 0..5 * STREETS_KEPT {
            builder.add(failure_on(if number % 100 == 0 { "Worst Way".into() } else { format!("Street {number}") }));
            assert!(builder.streets.len() <= 2 * STREETS_KEPT);
        }
        let worst = &builder.finish(Vec::new(), Vec::new()).streets[0];
        assert_eq!((worst.street.as_str(), worst.failures), ("Worst Way", 500));
    }

    #[test]
    fn a_near_miss_is_not_rounded_up_to_the_target() {
        for (failures, expected) in [(200, (98.0, true)), (201, (97.9, false))] {
            let mut builder = SummaryBuilder::default();
            for row in 0..10_000 {
                builder.add(if row < failures { failure_on("Elm".into()) } else { RowOutcome::Valid });
            }
            let summary = builder.finish(Vec::new(), Vec::new());
            assert_eq!((summary.match_percent, summary.meets_target), expected);
        }
    }
}
