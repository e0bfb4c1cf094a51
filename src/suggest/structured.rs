//! Answers an address that came as elements.

use super::correction::Comparison;
use super::fault::{Fault, Faults, Weight};
use super::read::Line;
use super::{Answer, Found, Request, Suggestion, Warning, rank, search};
use crate::address::rules::Profile;
use crate::address::{Address, ElementSet};
use crate::index::Entry;
use crate::validate::{Validator, telling_apart};

pub fn answer<'a>(validator: &Validator<'a>, address: &Address, request: &Request) -> Answer<'a> {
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
        offer_several(&mut answer, validator, address, &verdict.several, request.max_suggestions);
    } else if answer.matched.is_none() || !unconfirmed.is_empty() {
        let mut findings = search::search(validator, &Line::from_elements(address));
        if answer.matched.is_some() {
            // The building is settled. All that is left to offer is the unit that was meant.
            let is_that_unit = |found: &search::Candidate<'_>| {
                found.entry.has_subaddress()
                    && found.faults.weight() < Weight::Doubt
                    && !found.faults.has(Fault::NotOnRecord)
            };
            findings.candidates.retain(is_that_unit);
            findings.out_of_force.clear();
        }
        let mut ranking = rank::rank(validator, &findings, request.max_suggestions);
        // Of an element given twice, only the first value was searched for.
        ranking.is_confident &= request.repeated.is_empty();
        let expected = validator.policy.required.under(Profile::of(address)) | verdict.elements.invalid;
        answer.suggest(validator, &findings, ranking, Some((address, expected)));
    }
    answer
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
    for &entry in several {
        if answer.suggestions.len() >= wanted || twins.len() >= 10 {
            break;
        }
        let Some(address) = validator.single_out(entry) else {
            twins.push(entry);
            continue;
        };
        let corrections = Comparison {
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
        let cost = if corrections.is_empty() { 0 } else { Fault::OneOfSeveral.cost() };
        answer.suggestions.push(Suggestion::new(Found::new(entry, address), cost, corrections));
    }
    answer.suggestions.sort_by_key(|suggestion| std::cmp::Reverse(suggestion.score));
    answer.warnings.extend(Warning::about_twins(&twins));
}
