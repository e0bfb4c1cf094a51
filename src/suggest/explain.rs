//! Explains why an address is not valid, using what the search found. The strict verdict alone often knows less.

use std::rc::Rc;

use super::search::{Attempt, SearchFindings, places_named};
use super::{Correction, Found};
use crate::address::words::{self, Word};
use crate::address::{Address, Element, ElementSet, vocabulary};
use crate::index::{PlaceNameKind, designators_conflict};
use crate::scoring::{Fault, Severity, Veto};
use crate::validate::Validator;

/// The most spellings of a place's name to try. A country has many towns of one name, but nearly all are spelt alike.
const MOST_SPELLINGS: usize = 4;

/// One sentence about one correction.
pub fn correction(change: &Correction) -> String {
    let label = change.element.label();
    match (&change.submitted, &change.suggested) {
        (Some(value), _) if ElementSet::UNTESTED.contains(change.element) => {
            format!("\"{value}\" is not part of the address.")
        }
        (value, stored) if change.fault == Fault::WrongSide => {
            format!(
                "\"{}\" belongs on the other side of the street's name.",
                value.as_deref().or(stored.as_deref()).unwrap_or(label)
            )
        }
        (Some(value), Some(town)) if change.fault == Fault::PostalCommunity => {
            format!("\"{value}\" is a post office. The address is in {town}.")
        }
        (Some(value), Some(stored)) if is_spelling_only(change) => spelling(change.element, value, stored),
        (Some(value), _) if !value.is_empty() => format!("The {label} \"{value}\" is not on record for this address."),
        _ => format!("The address needs its {label}."),
    }
}

pub fn spelling(element: Element, value: &str, stored: &str) -> String {
    format!("The {} \"{value}\" is written \"{stored}\".", element.label())
}

/// The address with its country, state, county and town respelt as the data has them. This keeps `Montreal` or
/// `New York` from being reported as a place that is not loaded.
pub fn with_places_respelt(validator: &Validator<'_>, mut address: Address) -> Address {
    let failing = |address: &Address| validator.verdict(address).elements.invalid.first();
    while let Some(element) = failing(&address).filter(|&element| ElementSet::TOWN.contains(element)) {
        let value = address.value(element);
        let name: Vec<Word> = words::split(value).collect();
        let spellings: Vec<&str> = match element {
            Element::Country => vocabulary::COUNTRIES.full_form(value).into_iter().collect(),
            Element::A1 => vocabulary::region(value).map(|(code, _)| code).into_iter().collect(),
            _ => places_named(validator.snapshot, &name)
                .filter(|place| place.kind == PlaceNameKind::Element(element))
                .map(|place| place.name.as_str())
                .filter(|other| !designators_conflict(&name, &words::split(other).collect::<Vec<_>>()))
                .collect(),
        };
        let mut respelt = spellings.into_iter().take(MOST_SPELLINGS).map(|spelling| {
            let mut respelt = address.clone();
            respelt.set(element, spelling);
            respelt
        });
        match respelt.find(|respelt| failing(respelt).is_none_or(|next| next > element)) {
            Some(respelt) => address = respelt,
            None => break,
        }
    }
    address
}

/// Whether a correction only writes the same value another way.
pub fn is_spelling_only(change: &Correction) -> bool {
    let is_moved = matches!(change.fault, Fault::Misplaced | Fault::Compound | Fault::Hyphen | Fault::Locality);
    change.fault.severity() <= Severity::Form && !is_moved
}

pub fn duplicates(records: &[Found<'_>], count: usize) -> Option<String> {
    let address = records.first()?.address.one_line();
    Some(format!("The data holds {address} as {count} duplicate records, so no one of them is the match."))
}

/// A message for an address whose street was found, but which lacks that house number or marker.
pub fn missing_number(findings: &SearchFindings<'_>) -> Option<String> {
    let cost = |attempt: &Attempt<'_>| attempt.reading.cost + attempt.town_fit.least_cost + attempt.name.faults.cost();
    let street = findings.streets.iter().min_by_key(|attempt| cost(attempt))?;
    let on_street =
        || findings.candidates.iter().filter(|it| Rc::ptr_eq(&it.attempt, street) || cost(&it.attempt) <= cost(street));
    // A road's range does not vouch for `12 1/2` if a point has that number with another suffix, or with none.
    let has_other_suffix = on_street().any(|candidate| candidate.faults.has(Fault::NumberAffix));
    let has_number = on_street().any(|candidate| {
        candidate.faults.iter().all(|(_, fault)| {
            fault.veto() != Some(Veto::OtherNumber) && !(has_other_suffix && fault == Fault::SuffixOnRoad)
        })
    });
    let typed = &street.reading.values;
    if has_number || street.name.faults.severity() > Severity::Form || !findings.is_complete {
        return None;
    }
    let name = street.street?.name_view().street_line();
    if typed.has(Element::Mp) && !typed.has(Element::Hno) {
        return Some(format!("{name} has no distance marker \"{}\".", typed.value(Element::Mp)));
    }
    Some(if typed.has(Element::Hno) {
        format!("{name} has no number {}.", street.reading.number_as_written)
    } else {
        format!("An address on {name} needs a house number.")
    })
}

/// A message for an address whose street does not exist, even allowing for abbreviations.
pub fn missing_street(findings: &SearchFindings<'_>, written: &Address, town: &str) -> Option<String> {
    let is_found = findings.streets.iter().any(|street| street.name.faults.severity() <= Severity::Form);
    let town = if town.is_empty() { "The loaded data" } else { town };
    (!is_found && written.has(Element::Rd))
        .then(|| format!("{town} has no street named \"{}\".", written.street_line()))
}
