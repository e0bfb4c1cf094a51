//! The whole answer to a request, from which every wire format is written.

use super::correction::{Comparison, Correction};
use super::fault::Cost;
use super::rank::{Ranked, Ranking};
use super::search::Findings;
use super::{Input, Request, Warning, WarningCode, structured, typed};
use crate::address::{Address, ElementSet};
use crate::index::{Boundary, Entry};
use crate::record::{Position, Timestamp};
use crate::validate::{ElementLists, Reason, Validator};

#[derive(Default)]
pub struct Answer<'a> {
    /// `Some` exactly when the address is valid.
    pub matched: Option<Found<'a>>,
    pub reason: Option<Reason>,
    pub message: Option<String>,
    pub elements: ElementLists,
    /// Best first. Only the first can be confident.
    pub suggestions: Vec<Suggestion<'a>>,
    pub warnings: Vec<Warning>,
    /// The PSAP that serves the match.
    pub psap: Option<&'a Boundary>,
    /// The next known change to the matched record or its PSAP's boundary.
    pub revalidate_after: Option<Timestamp>,
    /// The steps that the search for suggestions took.
    pub work: usize,
}

/// A record, and an address that is valid with its NGUID.
#[derive(Debug, Clone)]
pub struct Found<'a> {
    pub entry: Entry<'a>,
    pub address: Address,
    pub position: Position,
}

#[derive(Debug, Clone)]
pub struct Suggestion<'a> {
    pub found: Found<'a>,
    /// From 0 to 100. It orders suggestions; it is not a probability.
    pub score: u32,
    pub confident: bool,
    pub corrections: Vec<Correction>,
}

pub fn answer<'a>(validator: &Validator<'a>, request: &Request) -> Answer<'a> {
    let mut answer = match &request.input {
        Input::Address(address) => structured::answer(validator, address, request),
        Input::Text(text) => typed::answer(validator, text, request),
    };
    answer.warnings.splice(0..0, request.warnings.iter().cloned());
    if let Some(matched) = &answer.matched {
        answer.psap = validator.snapshot.psap_at(matched.position, validator.as_of);
        let lifetimes = [Some(matched.entry.lifetime()), answer.psap.map(|psap| &psap.lifetime)];
        answer.revalidate_after =
            lifetimes.into_iter().flatten().filter_map(|lifetime| lifetime.next_change(validator.as_of)).min();
    }
    // A coordinate far from a correction is a reason to doubt the correction.
    let best = answer.matched.as_ref().or(answer
        .suggestions
        .first()
        .filter(|first| first.confident)
        .map(|first| &first.found));
    if let Some(far) =
        request.position.zip(best).and_then(|(given, best)| Warning::if_far(given, best.position, best.entry.layer()))
    {
        answer.warnings.push(far);
        answer.suggestions.iter_mut().for_each(|suggestion| suggestion.confident = false);
    }
    // A county or state that a confident correction mends was mistyped, not out of coverage.
    if answer.reason == Some(Reason::OutsideCoverage) && answer.suggestions.first().is_some_and(|first| first.confident)
    {
        answer.reason = Some(Reason::NoMatch);
    }
    answer.suggestions.truncate(request.max_suggestions);
    answer
}

impl<'a> Found<'a> {
    pub fn new(entry: Entry<'a>, address: Address) -> Self {
        Self { entry, address, position: entry.position() }
    }
}

impl<'a> Suggestion<'a> {
    pub(super) fn new(found: Found<'a>, cost: Cost, corrections: Vec<Correction>) -> Self {
        Self { found, score: 100_u32.saturating_sub(cost), confident: false, corrections }
    }
}

impl<'a> Answer<'a> {
    /// Adds a search's results. `submitted` is `None` for text.
    pub(super) fn suggest(
        &mut self,
        validator: &Validator<'a>,
        findings: &Findings<'a>,
        ranking: Ranking<'a>,
        submitted: Option<(&Address, ElementSet)>,
    ) {
        for (place, Ranked { candidate, address, .. }) in ranking.ranked.into_iter().enumerate() {
            let as_typed = candidate.as_typed();
            let (given, expected) = submitted.unwrap_or((&as_typed, ElementSet::EMPTY));
            let comparison = Comparison {
                submitted: given,
                suggested: &address,
                faults: &candidate.faults,
                read_as: as_typed.filled(),
                expected,
                is_text: submitted.is_none(),
                is_landmark: candidate.attempt.street.is_none(),
                stands_for: candidate.stands_for,
            };
            let corrections = comparison.corrections();
            let suggestion = Suggestion::new(Found::new(candidate.entry, address), candidate.cost, corrections);
            self.suggestions.push(Suggestion { confident: place == 0 && ranking.is_confident, ..suggestion });
        }
        self.warnings.extend(Warning::about_twins(&ranking.twins));
        let is_settled = self.suggestions.first().is_some_and(|first| {
            first.confident && first.corrections.iter().all(|change| !change.reason.ends_with("Address"))
        });
        self.warnings.extend(
            findings
                .out_of_force
                .first()
                .filter(|_| !is_settled)
                .map(|&entry| Warning::out_of_force(entry, validator.as_of)),
        );
        if !findings.is_complete {
            let message = "The search was cut short, so better suggestions may exist. Give the town or postal code.";
            self.warnings.push(Warning::new(WarningCode::SearchIncomplete, message.to_owned()));
        }
        self.work = findings.work;
    }
}
