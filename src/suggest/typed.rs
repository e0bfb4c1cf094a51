//! Answers an address that came as a line of text.

use std::cell::LazyCell;

use super::answer::corrections;
use super::fault::{Fault, Weight};
use super::read::{self, Line};
use super::search::{self, Candidate};
use super::{Answer, Found, Request, Veto, explain, place, rank};
use crate::address::rules::Required;
use crate::address::{Address, Element, ElementSet};
use crate::record::Layer;
use crate::validate::{ElementLists, Policy, Reason, Validator, telling_apart};

const MOST_PLAIN_WORDS: usize = 10;

/// The elements of a line, with their values as typed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parsed {
    pub address: Address,
    /// False when no record fitted, and the words were split by their shape alone.
    pub is_from_data: bool,
}

pub fn parse_with_data(validator: &Validator<'_>, text: &str) -> Parsed {
    let findings = search::search(validator, &Line::from_text(text), search::WORK_LIMIT);
    // A record in another town, or with other words, would only bend the line to its own shape.
    let fits = |candidate: &&Candidate<'_>| {
        let is_bent = |fault| matches!(fault, Fault::DoubtfulNoise | Fault::ExtraWord | Fault::OtherRegion);
        candidate.attempt.name.faults.cost() < Fault::MissingWord.cost()
            && !candidate.faults.iter().any(|(_, fault)| is_bent(fault))
    };
    match findings
        .candidates
        .iter()
        .filter(fits)
        .min_by_key(|candidate| (candidate.faults.weight() != Weight::Exact, candidate.cost))
    {
        Some(best) => Parsed { address: best.as_typed(), is_from_data: true },
        None => Parsed { address: read::parse(text), is_from_data: false },
    }
}

pub fn answer<'a>(validator: &Validator<'a>, text: &str, request: &Request, steps: usize) -> Answer<'a> {
    let line = Line::from_text(text);
    let findings = search::search(validator, &line, steps);
    let mut ranking = rank::rank(validator, &findings, request);
    let mut answer = Answer { work: findings.work, ..Answer::default() };
    let as_typed = ranking.best.as_ref().map(Candidate::as_typed);

    if let Some(as_typed) = as_typed.as_ref().filter(|_| ranking.is_exact) {
        let best = ranking.ranked.swap_remove(0);
        let is_road = best.candidate.entry.layer() == Layer::RoadCenterline;
        let is_confirmed = |&element: &Element| best.address.has(element) && !(is_road && element == Element::Hno);
        let is_unit = |&element: &Element| matches!(element, Element::UnitPretype | Element::UnitValue);
        let valid: ElementSet =
            as_typed.present().iter().filter(|element| is_confirmed(element) || is_unit(element)).collect();
        answer.elements = ElementLists { valid, invalid: ElementSet::EMPTY, unchecked: as_typed.present() - valid };
        answer.matched = Some(Found::new(best.candidate.entry, best.address));
        return answer;
    }

    let best_cost = ranking.best.as_ref().map(|best| best.cost);
    let spelt_out = ranking
        .ranked
        .iter()
        .map(|ranked| &ranked.candidate)
        .filter(|candidate| Some(candidate.cost) == best_cost && is_spelt_out(candidate));
    let tied: Vec<_> = spelt_out.map(|candidate| candidate.entry).collect();
    let duplicates = std::mem::take(&mut ranking.duplicates);
    let best = ranking.best.take().map(|best| (best.entry.address(), best));
    answer.suggest(validator, &findings, ranking, None);
    // Its shape would take as long again to weigh, and say nothing.
    let is_jumble = !findings.is_complete && line.words.len() > MOST_PLAIN_WORDS;
    let by_shape = LazyCell::new(|| if is_jumble { Address::new() } else { read::parse(text) });
    let as_typed = as_typed.unwrap_or_else(|| by_shape.clone());
    let changes = best.as_ref().map(|(address, best)| corrections(best, address, None)).unwrap_or_default();

    // The strict verdict on the words as typed explains most failures, as it would for elements.
    let lenient = Validator { policy: Policy { required: Required::NOTHING, ..validator.policy }, ..*validator };
    // It is asked in the best suggestion's town, and not in every town that the line leaves open.
    let mut placed = best.map(|(address, _)| address.select(ElementSet::TOWN)).unwrap_or_default();
    placed.overlay(&as_typed);
    if answer.suggestions.is_empty() && findings.is_complete {
        placed = explain::with_places_respelt(&lenient, placed);
    }
    let verdict = lenient.verdict(&placed);
    let invalid = verdict.elements.invalid.first().unwrap_or(Element::Rd);
    let elements = ElementLists::failing(&as_typed, verdict.elements.valid, invalid);
    (answer.reason, answer.elements, answer.message) = match changes.first() {
        _ if tied.len() > 1 => {
            let element = telling_apart(&tied, ElementSet::EMPTY).unwrap_or(Element::Hno);
            let message =
                format!("Several records fit this address. {element} ({}) tells them apart.", element.label());
            (Some(Reason::Ambiguous), ElementLists::failing(&as_typed, as_typed.present(), element), Some(message))
        }
        Some(change)
            if verdict.elements.invalid.first() != Some(change.element)
                || verdict.reason() == Some(Reason::Ambiguous)
                || explain::is_spelling_only(change) =>
        {
            // What would keep the line from being accepted says more than a mere abbreviation does.
            let weightiest = changes.iter().rev().max_by_key(|change| change.fault.weight()).unwrap_or(change);
            let message = explain::correction(weightiest);
            let reason = if change.submitted.is_some() { Reason::NoMatch } else { Reason::MissingElement };
            (Some(reason), ElementLists::failing(&as_typed, as_typed.present(), change.element), Some(message))
        }
        _ if verdict.matched().is_some() => {
            let message =
                "No record has exactly these words. Check the street's type and direction, and give the town.";
            (Some(Reason::NoMatch), elements, Some(message.to_owned()))
        }
        _ => (verdict.reason(), elements, verdict.explain(&placed)),
    };
    let is_settled = answer.suggestions.first().is_some_and(|first| first.confident);
    let is_about_street = answer.elements.invalid.intersects(ElementSet::STREET | ElementSet::NUMBER);
    if !duplicates.is_empty() {
        answer.elements = ElementLists::failing(&as_typed, as_typed.present(), Element::Hno);
        answer.list_duplicates(&duplicates);
    } else if !is_settled && is_about_street {
        // A far-fetched record may have split the line oddly, so its shape says what the street was.
        let is_lost = answer.suggestions.first().is_none_or(|first| first.veto == Some(Veto::OtherStreet));
        let of_street = || is_lost.then(|| explain::missing_street(&findings, &by_shape, placed.value(Element::A3)));
        answer.message = explain::missing_number(&findings).or_else(|| of_street().flatten()).or(answer.message);
    }
    if place::add_to(&mut answer, validator, &line, steps) {
        answer.reason = Some(Reason::MissingElement);
        answer.elements = ElementLists::failing(&Address::new(), ElementSet::EMPTY, Element::Hno);
    }
    answer
}

/// Whether the words are all the record's own, even if they do not say enough to single it out.
fn is_spelt_out(candidate: &Candidate<'_>) -> bool {
    candidate.faults.iter().all(|(_, fault)| fault.weight() == Weight::Exact || fault == Fault::OneOfSeveral)
}
