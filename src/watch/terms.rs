//! Which rows a record can bear on.
//!
//! A valid address spells its record's street or landmark, and has its number. So a row is filed
//! under its number and the words that may be such a name, and a record is looked up by the first
//! word of each of its names. That may find too many rows, and never too few.

use std::collections::{BTreeMap, BTreeSet};

use geo::{BoundingRect, Rect};

use super::Asked;
use crate::address::Element::{self, *};
use crate::address::{Address, rules, text, words};
use crate::index::Entry;
use crate::record::{Feature, Record};
use crate::store::Probe;

/// What a row is filed under when it has no number, or a line leaves it in doubt.
const ANY_NUMBER: i64 = -1;
const EVERY_NUMBER: (i64, i64) = (ANY_NUMBER, i64::MAX);
/// An index entry has a limit, which a word of 500 letters could pass.
const LONGEST_WORD: usize = 24;

fn words_of(text: &str) -> impl Iterator<Item = String> {
    words::split(text).map(|word| word.text.chars().take(LONGEST_WORD).collect())
}

/// Empty for a name of punctuation alone.
pub(super) fn first_word(name: &str) -> String {
    words_of(name).next().unwrap_or_default()
}

fn first_words(address: &Address, elements: impl IntoIterator<Item = Element>) -> impl Iterator<Item = String> {
    elements.into_iter().filter(|&element| address.has(element)).map(|element| first_word(address.value(element)))
}

/// The words under which a row is filed, each with its number.
pub(super) fn of_row(asked: &Asked, matched: Option<Entry<'_>>) -> Vec<(String, i64)> {
    let (words, number): (BTreeSet<String>, _) = match asked {
        Asked::Address(address, _) if address.has(Rd) => (first_words(address, [Rd]).collect(), address.number()),
        Asked::Address(address, _) => (first_words(address, rules::LANDMARKS.with(Lmk).iter()).collect(), None),
        Asked::Text(line) => {
            let all: Vec<String> = words_of(line).collect();
            let number = match all.as_slice() {
                [first, second, ..] if text::whole_number(second).is_none() => text::whole_number(first),
                _ => None,
            };
            // A match tells which of the words are the town, the unit and so on. They name no rival.
            let names = matched.map(|entry| {
                let elements = rules::LANDMARKS.iter().chain([Prm, Prd, Stp, Rd]);
                elements.flat_map(|element| words_of(entry.value(element))).collect::<BTreeSet<_>>()
            });
            let number = number.filter(|&number| matched.is_none_or(|entry| entry.number() == Some(number)));
            (names.unwrap_or_else(|| all.into_iter().collect()), number)
        }
    };
    words.into_iter().map(|word| (word, number.map_or(ANY_NUMBER, i64::from))).collect()
}

/// All that some changed records can bear on.
#[derive(Default)]
pub(crate) struct Reach {
    /// For each word, ranges of numbers.
    numbers: BTreeMap<String, BTreeSet<(i64, i64)>>,
    /// The boxes around PSAPs' boundaries.
    pub areas: Vec<Rect>,
}

impl Reach {
    /// Call it with a changed record's old state and with its new one.
    pub fn add(&mut self, record: &Record) {
        match &record.feature {
            Feature::Point(point) => {
                let number = point.address.number().map(i64::from);
                self.add_words(&point.address, [Rd], number.map_or(EVERY_NUMBER, |number| (number, number)));
                self.add_words(&point.address, rules::LANDMARKS.iter(), EVERY_NUMBER);
            }
            Feature::Road(road) => {
                for (_, side) in road.sides() {
                    self.add_words(&road.street, [Rd], (side.range.low().into(), side.range.high().into()));
                }
            }
            Feature::Boundary(boundary) => {
                let area = boundary.area.bounding_rect();
                self.areas.extend(area.filter(|area| boundary.is_psap() && !self.areas.contains(area)));
            }
        }
    }

    fn add_words(&mut self, address: &Address, elements: impl IntoIterator<Item = Element>, numbers: (i64, i64)) {
        for word in first_words(address, elements) {
            self.numbers.entry(word).or_default().extend([numbers, (ANY_NUMBER, ANY_NUMBER)]);
        }
    }

    /// No two of them overlap.
    pub(super) fn probes(&self) -> Vec<Probe<'_>> {
        let mut probes: Vec<Probe<'_>> = Vec::new();
        for (word, ranges) in &self.numbers {
            for &(low, high) in ranges {
                match probes.last_mut() {
                    Some((last, _, end)) if *last == word && low - 1 <= *end => *end = high.max(*end),
                    _ => probes.push((word, low, high)),
                }
            }
        }
        probes
    }
}
