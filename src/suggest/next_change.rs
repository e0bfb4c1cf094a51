//! Works out `revalidateAfter`: the next date on which an answer's verdict, match or PSAP boundary will change.

use super::answer::answer_line;
use super::{Answer, Found, Input, Request, WarningCode};
use crate::address::{Address, Element, ElementSet};
use crate::grammar;
use crate::index::{Boundary, Entry};
use crate::record::{Position, Timestamp};
use crate::scoring::Fault;
use crate::validate::{Reason, Validator};

/// The most future dates on which the verdict is recomputed. Any later date is assumed to bring a change.
const DATES_TRIED: usize = 8;

/// The next date on which the answer changes. Answering a line again for a later date adds to the answer's `work`, up
/// to `steps`.
pub(super) fn of(
    validator: &Validator<'_>,
    request: &Request,
    answer: &mut Answer<'_>,
    steps: usize,
) -> Option<Timestamp> {
    let matched = answer.matched.as_ref().map(|found| found.entry);
    let of_record = matched.and_then(|entry| entry.to_lifetime().next_change(validator.as_of));
    let of_boundary = answer.matched.as_ref().and_then(|found| of_psap(validator, answer.psap, found.position));
    let certain = of_record.into_iter().chain(of_boundary).min();
    let dates = match &request.input {
        Input::Address(address) => validator.dates_of_related_records(address),
        Input::Text(line) => {
            named_by(line, answer).map(|it| validator.dates_of_related_records(&it)).unwrap_or_default()
        }
    };
    for (tried, as_of) in dates.into_iter().take_while(|&date| certain.is_none_or(|it| date < it)).enumerate() {
        let then = Validator { as_of, ..*validator };
        let matched_then = match &request.input {
            _ if tried >= DATES_TRIED => return Some(as_of),
            Input::Address(address) => then.verdict_with_repeats(address, request.repeated).matched(),
            Input::Text(line) => {
                let (later, _) = answer_line(&then, line, request, steps.saturating_sub(answer.work));
                answer.work += later.work;
                later.matched.map(|found| found.entry)
            }
        };
        if !is_same_match(matched, matched_then) {
            return Some(as_of);
        }
    }
    certain
}

/// The first date on which a record that an answer resolves to, or its PSAP's boundary, changes.
pub(super) fn of_resolved(validator: &Validator<'_>, found: &Found<'_>, psap: Option<&Boundary>) -> Option<Timestamp> {
    let of_record = found.entry.to_lifetime().next_change(validator.as_of);
    of_record.into_iter().chain(of_psap(validator, psap, found.position)).min()
}

fn is_same_match(one: Option<Entry<'_>>, other: Option<Entry<'_>>) -> bool {
    match (one, other) {
        (Some(one), Some(other)) => one.is_same_record(other),
        (one, other) => one.is_none() && other.is_none(),
    }
}

/// The street and number, or the landmark, that a line names. The town is included only if the line certainly names it.
fn named_by(line: &str, answer: &Answer<'_>) -> Option<Address> {
    let without = |address: &Address, elements| address.select(address.present() - elements);
    if let Some(found) = &answer.matched {
        let has_town = answer.elements.valid.contains(Element::A3);
        return Some(without(
            &found.address,
            if has_town { ElementSet::TOWN.without(Element::A3) } else { ElementSet::TOWN },
        ));
    }
    let mut corrections = answer.suggestions.iter().flat_map(|suggestion| &suggestion.corrections);
    if answer.warnings.iter().any(|warning| warning.code == WarningCode::FutureAddress)
        || corrections.any(|correction| correction.fault == Fault::FutureAddress)
    {
        return Some(without(&grammar::parse(line), ElementSet::TOWN));
    }
    if answer.reason != Some(Reason::Ambiguous) {
        return None;
    }
    // One of the several records that fit may be about to expire.
    let several = answer.duplicates.first().or(answer.suggestions.first().map(|first| &first.found));
    several.map(|found| without(&found.address, ElementSet::TOWN))
}

/// The first date on which the PSAP's boundary ends, or another takes the position from it.
fn of_psap(validator: &Validator<'_>, psap: Option<&Boundary>, position: Position) -> Option<Timestamp> {
    let (snapshot, spot) = (validator.snapshot, geo::Coord::from(position));
    let serving = psap.map(std::ptr::from_ref);
    let dates = snapshot
        .boundaries_touching(geo::Rect::new(spot, spot))
        .filter_map(|it| it.lifetime.next_change(validator.as_of));
    dates.filter(|&date| snapshot.psap_at(position, date).map(std::ptr::from_ref) != serving).min()
}
