//! Answers a request whose address came as separate elements.

use super::correction::AddressComparison;
use super::{Answer, Found, Request, Suggestion, Warning, explain, place, rank, search};
use crate::address::rules::Profile;
use crate::address::{Address, Element, ElementSet, vocabulary};
use crate::grammar::InputLine;
use crate::index::Entry;
use crate::scoring::{Fault, Faults, Severity, Veto};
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

    let bounds = search::SearchLimits { steps, suggestions: request.max_suggestions };
    let expected = || validator.policy.required.under(Profile::of(address)) | verdict.elements.invalid;
    let Some(holder) = verdict.several.first().copied().or(verdict.matched()) else {
        let line = InputLine::from_elements(address);
        let findings = search::search(validator, &line, bounds);
        let mut ranking = rank::rank(validator, &findings, request);
        let duplicates = std::mem::take(&mut ranking.duplicates);
        answer.suggest(validator, &findings, ranking, Some((address, expected())));
        answer.message = better_message(validator, &answer, &findings, address).or(answer.message);
        answer.list_duplicates(&duplicates);
        place::add_to(&mut answer, validator, &line, steps);
        return answer;
    };

    // The building has been found. Search only for a unit or other part of it that was written in another form.
    let own = holder.detail_elements();
    let homes = homes_of((verdict.elements.unchecked & address.filled()) - own) - own;
    let confirmed = own & address.filled() & ElementSet::SUBADDRESS;
    let is_deeper = |point: Entry<'_>| {
        point.detail_elements().intersects(homes) && (confirmed - point.detail_elements()).is_empty()
    };
    if !homes.is_empty() && validator.points_at(holder, &holder.address()).any(is_deeper) {
        let mut findings = search::search(validator, &InputLine::from_elements(address), bounds);
        findings.candidates.retain(|found| is_deeper(found.entry) && found.faults.severity() < Severity::Doubt);
        findings.out_of_force.clear();
        let ranking = rank::rank(validator, &findings, request);
        answer.work = findings.work;
        if verdict.several.is_empty() || ranking.ranked.first().is_some_and(|first| first.veto.is_none()) {
            answer.suggest(validator, &findings, ranking, Some((address, expected())));
            return answer;
        }
    }
    offer_several(&mut answer, validator, address, &verdict.several, request.max_suggestions.max(2));
    if answer.matched.is_none() {
        answer.list_duplicates(&duplicates_among(&verdict.several, address));
    }
    answer
}

/// The elements in which a record might have what was sent in these: a unit in either of its forms or as a lot,
/// and a landmark's name as a site or a structure.
fn homes_of(sent: ElementSet) -> ElementSet {
    use Element::*;
    const KINDS: [ElementSet; 2] =
        [ElementSet::of(&[Unit, UnitValue, Subsite]), ElementSet::of(&[Site, Subsite, Bld, Lmk])];
    let kinds = KINDS.into_iter().filter(|kind| kind.intersects(sent));
    kinds.fold(sent, ElementSet::union) & ElementSet::SUBADDRESS
}

/// A more helpful message than the verdict's, if the search found one. The strict verdict reports `Elm St` as a street
/// that does not exist, while the search knows that it is an abbreviation.
fn better_message(
    validator: &Validator<'_>,
    answer: &Answer<'_>,
    findings: &search::SearchFindings<'_>,
    sent: &Address,
) -> Option<String> {
    let invalid = answer.elements.invalid.first()?;
    if !matches!(answer.reason?, Reason::NoMatch | Reason::OutsideCoverage) {
        return None;
    }
    let first = answer.suggestions.first();
    let is_settled = first.is_some_and(|first| first.confident);
    let of_number =
        || if ElementSet::STREET.contains(invalid) && !is_settled { explain::missing_number(findings) } else { None };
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
    let of_street =
        || if is_abbreviated { explain::missing_street(findings, sent, sent.value(Element::A3)) } else { None };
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

/// Suggests each of the records that fit, with the corrections that would single it out.
fn offer_several<'a>(
    answer: &mut Answer<'a>,
    validator: &Validator<'a>,
    submitted: &Address,
    several: &[Entry<'a>],
    wanted: usize,
) {
    if several.is_empty() {
        return;
    }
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
        let mut corrections = AddressComparison {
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
    answer.suggestions.sort_by_key(|suggestion| std::cmp::Reverse(suggestion.score));
    answer.warnings.extend(Warning::about_twins(&twins));
}
