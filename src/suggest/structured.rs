//! Answers an address that came as elements.

use super::correction::Comparison;
use super::fault::{Fault, Faults, Weight};
use super::read::Line;
use super::{Answer, Found, Request, Suggestion, Veto, Warning, explain, place, rank, search};
use crate::address::rules::Profile;
use crate::address::{Address, Element, ElementSet, vocabulary};
use crate::index::Entry;
use crate::ordering::Order;
use crate::validate::{Reason, Validator, are_duplicates, telling_apart};

pub fn answer<'a>(validator: &Validator<'a>, address: &Address, request: &Request, steps: usize) -> Answer<'a> {
    let verdict = validator.verdict_with_repeats(address, request.repeated);
    let mut answer = Answer {
        matched: verdict
            .matched()
            .zip(validator.matched_address(address, &verdict))
            .map(|(entry, address)| Found::new(entry, address)),
        reason: verdict.reason(),
        message: verdict.explain(address),
        elements: verdict.elements,
        warnings: Warning::about_elements(address).collect(),
        ..Answer::default()
    };
    let unchecked = verdict.elements.unchecked & ElementSet::SUBADDRESS;
    let unconfirmed = if answer.matched.is_some() && !unchecked.is_empty() {
        unchecked & address.filled()
    } else {
        ElementSet::EMPTY
    };
    answer.warnings.extend(Warning::unchecked_subaddress(unconfirmed));

    if !verdict.several.is_empty() {
        offer_several(&mut answer, validator, address, &verdict.several, request.max_suggestions.max(2));
        if answer.matched.is_none() {
            answer.list_duplicates(&duplicates_among(&verdict.several, address));
        }
    } else if answer.matched.as_ref().is_none_or(|found| !unconfirmed.is_empty() && may_be_deeper(validator, found)) {
        let line = Line::from_elements(address);
        let mut findings =
            search::search(validator, &line, search::Bounds { steps, suggestions: request.max_suggestions });
        if let Some(matched) = &answer.matched {
            // The building is settled. All that is left to offer is the unit that was meant.
            let is_that_unit = |found: &search::Candidate<'_>| {
                found.entry.has_subaddress()
                    && !found.entry.is_same_record(matched.entry)
                    && found.faults.weight() < Weight::Doubt
                    && !found.faults.has(Fault::NotOnRecord)
            };
            findings.candidates.retain(is_that_unit);
            findings.out_of_force.clear();
        }
        let mut ranking = rank::rank(validator, &findings, request);
        let duplicates = std::mem::take(&mut ranking.duplicates);
        let expected = validator.policy.required.under(Profile::of(address)) | verdict.elements.invalid;
        answer.suggest(validator, &findings, ranking, Some((address, expected)));
        if answer.matched.is_none() {
            answer.message = truer_message(validator, &answer, &findings, address).or(answer.message);
            answer.list_duplicates(&duplicates);
            place::add_to(&mut answer, validator, &line, steps);
        }
    }
    answer
}

/// Whether another point at the match's address has a subaddress, which the caller may have written otherwise.
fn may_be_deeper<'a>(validator: &Validator<'a>, matched: &Found<'a>) -> bool {
    let mut points = validator.points_at(matched.entry, &matched.address);
    points.any(|point| point.has_subaddress() && !point.is_same_record(matched.entry))
}

/// The strict verdict takes `St` for a street that does not exist. The search knows better.
fn truer_message(
    validator: &Validator<'_>,
    answer: &Answer<'_>,
    findings: &search::Findings<'_>,
    sent: &Address,
) -> Option<String> {
    let invalid = answer.elements.invalid.first()?;
    if !matches!(answer.reason?, Reason::NoMatch | Reason::OutsideCoverage) {
        return None;
    }
    let first = answer.suggestions.first();
    let is_settled = first.is_some_and(|first| first.confident);
    let of_number =
        || explain::missing_number(findings).filter(|_| ElementSet::STREET.contains(invalid) && !is_settled);
    let of_form = || {
        let change = first?.corrections.iter().find(|change| change.element == invalid)?;
        (explain::is_spelling_only(change) && change.suggested.is_some()).then(|| explain::correction(change))
    };
    let of_placing = || {
        let first = first.filter(|first| first.confident && invalid == Element::Rd)?;
        let is_moved =
            first.corrections.iter().any(|change| change.element == invalid && change.fault == Fault::Misplaced);
        is_moved.then(|| format!("RD (street name) must hold only \"{}\".", first.found.address.value(invalid)))
    };
    let is_abbreviated =
        ElementSet::STREET.contains(invalid) && vocabulary::spell_out(invalid, sent.value(invalid)).is_some();
    let of_street = || explain::missing_street(findings, sent, sent.value(Element::A3)).filter(|_| is_abbreviated);
    let of_place = || {
        let respelt =
            ElementSet::TOWN.contains(invalid).then(|| explain::with_places_respelt(validator, sent.clone()))?;
        let (value, stored) = (sent.value(invalid), respelt.value(invalid));
        (value != stored).then(|| explain::spelling(invalid, value, stored))
    };
    of_number().or_else(of_form).or_else(of_placing).or_else(of_street).or_else(of_place)
}

/// The duplicates among several records that fit, if they are what the address names.
fn duplicates_among<'a>(several: &[Entry<'a>], submitted: &Address) -> Vec<Entry<'a>> {
    let of_door = ElementSet::SUBADDRESS | ElementSet::NUMBER;
    let says_no_more = |entry: &Entry<'_>| ((entry.detail_elements() & of_door) - submitted.present()).is_empty();
    let mut named: Vec<Entry<'a>> = several.iter().copied().filter(says_no_more).collect();
    if named.is_empty() {
        named = several.to_vec();
    }
    // The two sides of a segment are one record.
    named.dedup_by(|a, b| a.is_same_record(*b));
    let is_one_address = named.len() > 1 && named.iter().all(|&other| are_duplicates(other, named[0]));
    if is_one_address { named } else { Vec::new() }
}

/// The records that all fit become suggestions, each with what would single it out.
fn offer_several<'a>(
    answer: &mut Answer<'a>,
    validator: &Validator<'a>,
    submitted: &Address,
    several: &[Entry<'a>],
    wanted: usize,
) {
    let mut expected = ElementSet::EMPTY;
    while let Some(element) = telling_apart(several, expected) {
        expected = expected.with(element);
    }
    let (mut twins, no_faults) = (Vec::new(), Faults::default());
    // The records fit every element but those that they lack.
    let detail = submitted.select(submitted.present() - (answer.elements.valid & ElementSet::of(&[Element::Lmk])));
    for &entry in several {
        if answer.suggestions.len() >= wanted || twins.len() >= 10 {
            break;
        }
        let Some(address) = validator.single_out(entry) else {
            twins.push(entry);
            continue;
        };
        let address = validator.with_detail(entry, &address, &detail);
        let mut corrections = Comparison {
            submitted,
            suggested: &address,
            faults: &no_faults,
            read_as: submitted.filled(),
            expected,
            is_text: false,
            is_landmark: false,
            stands_for: None,
        }
        .corrections();
        // Moving an older UNIT to its successors changes nothing.
        if submitted.has(Element::Unit) && !address.has(Element::Unit) {
            corrections.retain(|change| !matches!(change.element, Element::Unit | Element::UnitValue));
        }
        let cost = if corrections.is_empty() { 0 } else { Fault::OneOfSeveral.cost() };
        answer.suggestions.push(Suggestion::guess(Found::new(entry, address), cost, Veto::Rival, corrections));
    }
    answer.suggestions.order_by_key(|suggestion| std::cmp::Reverse(suggestion.score));
    answer.warnings.extend(Warning::about_twins(&twins));
}
