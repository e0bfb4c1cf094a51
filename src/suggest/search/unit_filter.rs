//! Filters the points of a large building, so that a line is compared only with those that it could name.
//!
//! Numbers are never treated as misspelt. So a line can name a unit, floor or room only if it has all its digits.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;

use super::Attempt;
use crate::address::words::{self, Word};
use crate::address::{AddressView, Element, ElementSet};
use crate::grammar::InputLine;
use crate::index::{Entry, Street};
use crate::record::Timestamp;

/// Points that differ only in what was not typed fit equally well. Beyond those that an answer lists,
/// this many are kept, since no address may single some of them out.
const SPARE_POINTS: usize = 5;

/// How often each digit from 1 to 9 occurs in some words. Zero is ignored, since it may be padding.
#[derive(Clone, Copy, Default)]
struct DigitCounts([u8; 9]);

impl DigitCounts {
    fn places(text: &str) -> impl Iterator<Item = usize> {
        text.bytes().filter(|byte| matches!(byte, b'1'..=b'9')).map(|digit| usize::from(digit - b'1'))
    }

    fn add(&mut self, word: &Word) {
        let mut buffer = itoa::Buffer::new();
        let digits = match word.numeral {
            Some(value) if !word.has_digit() => buffer.format(value),
            _ => word.text.as_str(),
        };
        for place in Self::places(digits) {
            self.0[place] = self.0[place].saturating_add(1);
        }
    }

    fn cover(mut self, value: &str) -> bool {
        Self::places(value).all(|place| self.0[place].checked_sub(1).map(|left| self.0[place] = left).is_some())
    }
}

/// A point's street, number and detail, and whether it is in force. Duplicate points have equal values.
type PointIdentity<'a> = (Street<'a>, Option<u32>, AddressView<'a>, bool);

/// Decides which points of a building are worth comparing with one reading.
pub struct UnitFilter<'a> {
    typed: DigitCounts,
    has_extension: bool,
    /// How many points have passed, keyed by a hash of everything in them that the line could distinguish.
    alike: HashMap<u64, usize>,
    most_alike: usize,
    latest: Option<(PointIdentity<'a>, bool)>,
}

impl<'a> UnitFilter<'a> {
    pub fn new(line: &InputLine, attempt: &Attempt<'_>, wanted: usize) -> Self {
        let (reading, mut typed) = (&attempt.reading, DigitCounts::default());
        let name = attempt.street.is_none().then_some(&reading.name);
        for words in reading.unresolved.iter().map(|(_, words)| words).chain(name) {
            for word in &line.words[words.clone()] {
                typed.add(word);
            }
        }
        for element in (reading.values.present() & ElementSet::SUBADDRESS).iter() {
            for word in words::split(reading.values.value(element)) {
                typed.add(&word);
            }
        }
        let (has_extension, most_alike) = (reading.values.has(Element::Pce), wanted + SPARE_POINTS);
        Self { typed, has_extension, alike: HashMap::default(), most_alike, latest: None }
    }

    /// Whether the words may name some part of the point's subaddress.
    pub fn may_name(&self, point: Entry<'_>) -> bool {
        let is_named = |(element, value): (Element, &str)| {
            ElementSet::SUBADDRESS.without(Element::UnitPretype).contains(element) && self.typed.cover(value)
        };
        point.detail_view().iter().any(is_named)
    }

    /// Whether the point is worth comparing, given those that have passed before it.
    pub fn passes(&mut self, point: Entry<'a>, as_of: Timestamp) -> bool {
        let (detail, is_in_force) = (point.detail_view(), point.in_force(as_of));
        let door = (point.street(), point.number(), detail, is_in_force);
        // Duplicates are listed in full or not at all.
        if let Some((_, has_passed)) = self.latest.filter(|&(latest, _)| latest == door) {
            return has_passed;
        }
        let mut hasher = self.alike.hasher().build_hasher();
        for (element, value) in detail.iter().filter(|&(element, _)| element != Element::Pce) {
            let may_be_typed = !ElementSet::SUBADDRESS.contains(element) || self.typed.cover(value);
            (element, may_be_typed.then_some(value)).hash(&mut hasher);
        }
        let extension = self.has_extension.then(|| point.value(Element::Pce));
        (point.street(), point.postal_view(), extension, is_in_force).hash(&mut hasher);
        let count = self.alike.entry(hasher.finish()).or_default();
        *count += 1;
        let passes = *count <= self.most_alike;
        self.latest = Some((door, passes));
        passes
    }
}
