//! Decides which records match the filters of a listing. It does no I/O.

use compact_str::CompactString;

use crate::address::words::{self, Word};
use crate::address::{Address, Element};
use crate::record::{Feature, Layer, Record, Status, Timestamp};

/// The filters of a record listing. A record must meet every one that is given.
pub(crate) struct RecordFilter {
    pub layer: Option<Layer>,
    /// Empty for any status.
    pub statuses: Vec<Status>,
    /// Whether the record is to be in force or out of it, and at what time.
    pub in_force: Option<(bool, Timestamp)>,
    pub town: Option<NameFilter>,
    pub street: Option<NameFilter>,
}

/// A town or street name to search for. Letter case, accents, punctuation and abbreviations make no difference.
pub(crate) struct NameFilter {
    words: Vec<Word>,
    key: CompactString,
}

impl NameFilter {
    pub fn new(text: &str) -> Self {
        let words: Vec<Word> = words::split(text).collect();
        Self { key: words::canonical_key(&words), words }
    }

    fn matches(&self, text: &str) -> bool {
        let other = Self::new(text);
        // A key has only the first meaning of an abbreviation, and `St` has two.
        let agrees_by_word = || {
            self.words.len() == other.words.len()
                && self.words.iter().zip(&other.words).all(|(one, other)| is_same_word(one, other))
        };
        !self.words.is_empty() && (self.key == other.key || agrees_by_word())
    }
}

fn is_same_word(one: &Word, other: &Word) -> bool {
    one.text == other.text
        || one.term.shares_meaning(other.term)
        || (one.numeral.is_some() && one.numeral == other.numeral)
}

impl RecordFilter {
    /// Whether the layer is the only filter. SQL can apply that one, so no record has to be decoded to test it.
    pub(super) fn is_only_by_layer(&self) -> bool {
        self.statuses.is_empty() && self.in_force.is_none() && self.town.is_none() && self.street.is_none()
    }

    pub fn matches(&self, record: &Record) -> bool {
        self.layer.is_none_or(|layer| layer == record.layer())
            && (self.statuses.is_empty() || self.statuses.contains(&record.lifetime.status))
            && self.in_force.is_none_or(|(is_wanted, at)| record.lifetime.in_force(at) == is_wanted)
            && self.town.as_ref().is_none_or(|town| is_in_town(record, town))
            && self.street.as_ref().is_none_or(|street| is_on_street(record, street))
    }
}

/// A road along a border is in the towns on both of its sides.
fn is_in_town(record: &Record, town: &NameFilter) -> bool {
    let has_town = |place: &Address| match place.municipality() {
        "" => town.matches(place.value(Element::A4)) || town.matches(place.value(Element::Pcn)),
        municipality => town.matches(municipality),
    };
    match &record.feature {
        Feature::Point(point) => has_town(&point.address),
        Feature::Road(road) => has_town(&road.left.place) || has_town(&road.right.place),
        Feature::Boundary(_) => false,
    }
}

/// `North Elm Street` is found by all three words, by `North Elm`, or by `Elm` alone.
fn is_on_street(record: &Record, street: &NameFilter) -> bool {
    let address = match &record.feature {
        Feature::Point(point) => &point.address,
        Feature::Road(road) => &road.street,
        Feature::Boundary(_) => return false,
    };
    let without_type = || address.select(address.present().without(Element::Sts)).street_line();
    street.matches(address.value(Element::Rd))
        || street.matches(&address.street_line())
        || street.matches(&without_type())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_however_it_is_abbreviated_and_never_by_a_part() {
        for (typed, stored) in [
            ("N MAIN ST", "North Main Street"),
            ("St. John St", "Saint John Street"),
            ("3rd Ave", "Third Avenue"),
            ("cote rd", "Côte Road"),
            ("Mount Ashby", "Mt Ashby"),
        ] {
            assert!(NameFilter::new(typed).matches(stored), "{typed}");
        }
        for (typed, stored) in [("Elm St", "Elm Avenue"), ("Elm", "Elmwood"), ("Alder", "East Alder"), ("?", "")] {
            assert!(!NameFilter::new(typed).matches(stored), "{typed}");
        }
    }
}
