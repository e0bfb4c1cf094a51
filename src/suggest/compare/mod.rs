//! Compares a given value with a record's value, by the rule for that kind of element.
//!
//! Only names can be misspelt. Unit 2E is never a typing mistake for unit 2, nor southbound for northbound.

mod identifier;

pub use identifier::{is_lot, is_name, same_identifier, unit, unit_in};

use super::align;
use crate::address::Element::{self, *};
use crate::address::words::{self, Word, plain};
use crate::address::{number, text, vocabulary};
use crate::grammar::{distance_of, split_marker};
use crate::index::{designators_conflict, without_designator};
use crate::scoring::{Fault, Faults, Severity};

/// The kinds of element value, each of which has its own rule for comparison.
enum ValueKind {
    /// A house number's prefix or suffix. It must have the same characters.
    Affix,
    /// A distance marker. It must state the same distance.
    Distance,
    /// A unit, floor or room. It must have the same runs of letters and digits.
    Identifier,
    /// A direction of travel. It may be abbreviated.
    Travel,
    /// A country or state. It may be a name or a code.
    Region,
    /// A postal or other code. It must have the same characters.
    Code,
    /// The name of a county or community, which may be misspelt or lack its "County".
    Area,
    /// The name of a site or building, which may be misspelt.
    Name,
}

fn kind_of(element: Element, stored: &str) -> ValueKind {
    match element {
        Hnp | Hns => ValueKind::Affix,
        Mp => ValueKind::Distance,
        Dt => ValueKind::Travel,
        Country | A1 => ValueKind::Region,
        Pc | Pce | AddCode => ValueKind::Code,
        A2 | A3 | A4 | A5 | Pcn => ValueKind::Area,
        _ if identifier::is_name(stored) => ValueKind::Name,
        _ => ValueKind::Identifier,
    }
}

/// The faults that turn `given` into `stored`. `None` if it is another value altogether.
///
/// A street's name spans several elements, and is compared in [`align`].
pub fn values(element: Element, given: &str, stored: &str) -> Option<Faults> {
    if text::same(given, stored) {
        return Some(Faults::default());
    }
    let only_if = |is_same: bool, fault: Fault| is_same.then(|| Faults::of(element, fault));
    let as_name = || align::between(given, stored, element).filter(|faults| faults.severity() < Severity::Doubt);
    match kind_of(element, stored) {
        ValueKind::Affix => affix(given, stored).map(|fault| Faults::of(element, fault)),
        ValueKind::Distance => {
            let [route, stored_route] =
                [given, stored].map(|marker| words::canonical_key(&split(split_marker(marker).0)));
            let is_same_distance = distance_of(given).is_some() && distance_of(given) == distance_of(stored);
            only_if(is_same_distance && (route.is_empty() || route == stored_route), Fault::Abbreviation)
        }
        ValueKind::Identifier => identifier::labelled(element, given, stored),
        ValueKind::Travel => only_if(travel(given).is_some() && travel(given) == travel(stored), Fault::Abbreviation),
        ValueKind::Region => {
            let code = |name| match element {
                A1 => vocabulary::region(name).map(|(code, _)| code),
                _ => vocabulary::COUNTRIES.full_form(name),
            };
            only_if(code(given).is_some() && code(given) == code(stored), Fault::Abbreviation)
        }
        // A spreadsheet drops the leading zeros of a code.
        ValueKind::Code => {
            only_if(plain(given).trim_start_matches('0') == plain(stored).trim_start_matches('0'), Fault::PostalFormat)
        }
        ValueKind::Area => as_name().or_else(|| only_if(differ_by_designator(given, stored), Fault::Designator)),
        ValueKind::Name => identifier::labelled(element, given, stored).or_else(as_name),
    }
}

fn affix(given: &str, stored: &str) -> Option<Fault> {
    // In a line of text, `61-43` is an exact match for both the prefix `61` and the prefix `61-`.
    let tight = |value: &str| value.trim_start_matches('-').replace(' ', "");
    let key = |value: &str| words::literal_key(&split(value));
    if number::same_prefix(&tight(given), &tight(stored)) {
        Some(Fault::Separator)
    } else if key(given) == key(stored) {
        Some(Fault::Punctuation)
    } else {
        None
    }
}

/// `north` for `NB`, `Northbound` or `North Bound`.
fn travel(value: &str) -> Option<&'static str> {
    let word = plain(value);
    let full = vocabulary::TRAVEL_DIRECTIONS.full_form(&word).unwrap_or(&word);
    vocabulary::Term::of(full.trim_end_matches("bound")).bearing
}

fn differ_by_designator(given: &str, stored: &str) -> bool {
    let (given, stored) = (split(given), split(stored));
    words::canonical_key(without_designator(&given)) == words::canonical_key(without_designator(&stored))
        && !designators_conflict(&given, &stored)
}

fn split(value: &str) -> Vec<Word> {
    words::split(value).collect()
}
