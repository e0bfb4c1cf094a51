//! Answers a request whose address came as a line of text, and parses a line with the help of the data.

use std::cell::{Cell, LazyCell};

use super::answer::corrections;
use super::search::{self, Candidate, SearchLimits};
use super::{Answer, Found, Request, Warning, callers_detail, explain, place, rank};
use crate::address::rules::Required;
use crate::address::{Address, Element, ElementSet};
use crate::grammar;
use crate::grammar::InputLine;
use crate::record::Layer;
use crate::scoring::{Fault, Severity, Veto};
use crate::validate::{ElementLists, Policy, Reason, Validator, Verdict, telling_apart};

/// The most towns in which the strict verdict is run to explain a line that names no town.
const MOST_TOWNS_ASKED: usize = 400;
/// The steps reserved for parsing a line without data, in order to explain it, even after the search has used its
/// budget.
const STEPS_FOR_SHAPE: usize = 1_000;

/// The elements of a line, with their values as typed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parsed {
    pub address: Address,
    /// False when no record fitted, so that the line was parsed by its wording alone.
    pub is_from_data: bool,
}

/// Parses a line as the best-fitting record suggests, or by its wording alone if no record fits.
pub fn parse_with_data(validator: &Validator<'_>, text: &str) -> Parsed {
    if let Some((line, bracketed)) = Address::split_bracketed(text) {
        let mut parsed = parse_with_data(validator, &line);
        for (element, value) in bracketed.iter() {
            parsed.address.append(element, value);
        }
        return parsed;
    }
    let findings = search::search(
        validator,
        &InputLine::from_text(text),
        SearchLimits { steps: search::WORK_LIMIT, suggestions: 1 },
    );
    // Ignore a record in another state, or with other words, since it would distort the parse.
    let fits = |candidate: &&Candidate<'_>| {
        let distorts = |fault| {
            matches!(
                fault,
                Fault::DoubtfulNoise
                    | Fault::ExtraWord
                    | Fault::WordAfterType
                    | Fault::ExtraModifier
                    | Fault::OtherRegion
            )
        };
        candidate.attempt.name.faults.cost() < Fault::MissingWord.cost()
            && !candidate.faults.iter().any(|(_, fault)| distorts(fault))
    };
    let mut parsed =
        match findings.candidates.iter().filter(fits).min_by_key(|candidate| (!candidate.is_spelt(), candidate.cost)) {
            Some(best) => Parsed { address: best.as_typed(), is_from_data: true },
            None => Parsed { address: grammar::parse(text), is_from_data: false },
        };
    callers_detail::move_lot_to_subsite(&mut parsed.address);
    parsed
}

/// Answers a line. For a valid line, it also returns the unchecked elements with their values as typed.
pub fn answer<'a>(validator: &Validator<'a>, text: &str, request: &Request, steps: usize) -> (Answer<'a>, Address) {
    let line = InputLine::from_text(text);
    let findings = search::search(validator, &line, SearchLimits { steps, suggestions: request.max_suggestions });
    let mut ranking = rank::rank(validator, &findings, request);
    let mut answer = Answer { work: findings.work, ..Answer::default() };
    let as_typed = ranking.best.as_ref().map(Candidate::as_typed);

    if let Some(as_typed) = as_typed.as_ref()
        && ranking.is_exact
    {
        let best = ranking.ranked.swap_remove(0);
        let is_road = best.candidate.entry.layer() == Layer::RoadCenterline;
        let unconfirmed = best.candidate.unconfirmed();
        let is_confirmed = |&element: &Element| best.address.has(element) && !(is_road && element == Element::Hno);
        let is_unit = |&element: &Element| {
            matches!(element, Element::UnitPretype | Element::UnitValue) && !unconfirmed.contains(Element::UnitValue)
        };
        let valid: ElementSet =
            as_typed.present().iter().filter(|element| is_confirmed(element) || is_unit(element)).collect();
        let detail = callers_detail::of(&best.candidate, request, true);
        // The caller's unit is named by the element that it is kept in.
        let is_moved = unconfirmed.contains(Element::UnitValue);
        let moved =
            if is_moved { ElementSet::of(&[Element::UnitPretype, Element::UnitValue]) } else { ElementSet::EMPTY };
        let unchecked = (as_typed.present() - valid - moved) | detail.present();
        answer.elements = ElementLists { valid, invalid: ElementSet::EMPTY, unchecked };
        answer.warnings.extend(Warning::unchecked_subaddress(answer.elements.unchecked & ElementSet::SUBADDRESS));
        answer.matched = Some(Found::new(best.candidate.entry, best.address));
        return (answer, detail);
    }

    let best_cost = ranking.best.as_ref().map(|best| best.cost);
    let spelt_out = ranking
        .ranked
        .iter()
        .map(|ranked| &ranked.candidate)
        .filter(|candidate| Some(candidate.cost) == best_cost && is_spelt_out(candidate));
    let tied: Vec<_> = spelt_out.map(|candidate| candidate.entry).collect();
    let duplicates = std::mem::take(&mut ranking.duplicates);
    let first = ranking
        .ranked
        .first()
        .filter(|first| ranking.best.as_ref().is_some_and(|it| it.entry.is_same_record(first.candidate.entry)));
    let offered = first.map(|first| first.with_detail.clone());
    let best = ranking.best.take().map(|best| (offered.unwrap_or_else(|| best.entry.address()), best));
    answer.suggest(validator, &findings, ranking, None);
    let shape_steps = Cell::new(0);
    let by_shape = LazyCell::new(|| {
        let (address, taken) = grammar::parse_within(text, steps.saturating_sub(findings.work).max(STEPS_FOR_SHAPE));
        shape_steps.set(taken);
        address
    });
    let as_typed = as_typed.unwrap_or_else(|| by_shape.clone());
    let changes = best.as_ref().map(|(address, best)| corrections(best, address, None)).unwrap_or_default();

    // The strict verdict on the words as typed explains most failures, as it would for elements.
    let lenient = Validator { policy: Policy { required: Required::NOTHING, ..validator.policy }, ..*validator };
    // Run the verdict in the best suggestion's town, and not in every town that the line could mean.
    let mut placed = best.map(|(address, _)| address.select(ElementSet::TOWN)).unwrap_or_default();
    placed.overlay(&as_typed);
    let mut verdict = (lenient.towns_to_ask(&placed) <= MOST_TOWNS_ASKED).then(|| lenient.verdict(&placed));
    let fails_in_place = verdict.as_ref().is_some_and(|it| it.elements.invalid.intersects(ElementSet::TOWN));
    if fails_in_place && answer.suggestions.is_empty() && findings.is_complete {
        placed = explain::with_places_respelt(&lenient, placed);
        verdict = Some(lenient.verdict(&placed));
    }
    let found = verdict.as_ref().map(|verdict| verdict.elements).unwrap_or_default();
    let reason = verdict.as_ref().and_then(Verdict::reason);
    let invalid = found.invalid.first().unwrap_or(Element::Rd);
    let elements = ElementLists::failing(&as_typed, found.valid, invalid);
    (answer.reason, answer.elements, answer.message) = match changes.first() {
        _ if tied.len() > 1 => {
            let element = telling_apart(&tied, ElementSet::EMPTY).unwrap_or(Element::Hno);
            let message =
                format!("Several records fit this address. {element} ({}) tells them apart.", element.label());
            (Some(Reason::Ambiguous), ElementLists::failing(&as_typed, as_typed.present(), element), Some(message))
        }
        Some(change)
            if found.invalid.first() != Some(change.element)
                || reason == Some(Reason::Ambiguous)
                || change.fault == Fault::PostalCommunity
                || explain::is_spelling_only(change) =>
        {
            // Explain the most severe correction, since it matters more than an abbreviation does.
            let most_severe = changes.iter().rev().max_by_key(|change| change.fault.severity()).unwrap_or(change);
            let message = explain::correction(most_severe);
            let reason = if change.submitted.is_some() { Reason::NoMatch } else { Reason::MissingElement };
            (Some(reason), ElementLists::failing(&as_typed, as_typed.present(), change.element), Some(message))
        }
        _ => {
            let otherwise =
                "No record has exactly these words. Check the street's type and direction, and give the town.";
            let message = verdict.and_then(|verdict| verdict.explain(&placed)).unwrap_or_else(|| otherwise.to_owned());
            (reason.or(Some(Reason::NoMatch)), elements, Some(message))
        }
    };
    let is_settled = answer.suggestions.first().is_some_and(|first| first.confident);
    let is_about_street = answer.elements.invalid.intersects(ElementSet::STREET | ElementSet::NUMBER);
    if !duplicates.is_empty() {
        answer.elements = ElementLists::failing(&as_typed, as_typed.present(), Element::Hno);
        answer.list_duplicates(&duplicates);
    } else if as_typed.has(Element::PoBox) && answer.suggestions.is_empty() && !as_typed.has(Element::Rd) {
        answer.message = Some("Help cannot be sent to a post office box. Give the street address.".to_owned());
    } else if !is_settled && is_about_street {
        // An unlikely candidate may have split the line oddly, so take the street from the parse without data.
        let is_lost = answer.suggestions.first().is_none_or(|first| first.veto == Some(Veto::OtherStreet));
        let of_street = || is_lost.then(|| explain::missing_street(&findings, &by_shape, placed.value(Element::A3)));
        answer.message = explain::missing_number(&findings).or_else(|| of_street().flatten()).or(answer.message);
    }
    answer.work += shape_steps.get();
    if place::add_to(&mut answer, validator, &line, steps) {
        answer.reason = Some(Reason::MissingElement);
        answer.elements = ElementLists::failing(&Address::new(), ElementSet::EMPTY, Element::Hno);
    }
    (answer, Address::new())
}

/// Whether the words are all the record's own, even if they do not say enough to single it out.
fn is_spelt_out(candidate: &Candidate<'_>) -> bool {
    candidate.faults.iter().all(|(_, fault)| fault.severity() == Severity::Exact || fault == Fault::OneOfSeveral)
}
