//! Builds the [`Answer`] to a request: the verdict, suggestions and warnings. Every wire format is written from it.

use super::correction::{AddressComparison, Correction};
use super::rank::{Ranked, Ranking};
use super::search::{Candidate, SearchFindings, WORK_LIMIT};
use super::{
    Change, Found, Input, Place, Request, Warning, WarningCode, explain, formatted_line, next_change, structured_input,
    text_input,
};
use crate::address::{Address, ElementSet, text};
use crate::index::{Boundary, Entry};
use crate::record::Timestamp;
use crate::scoring::{Cost, Fault, Veto};
use crate::validate::{ElementLists, Reason, Validator};

/// The most records that are listed in [`Answer::duplicates`].
const MAX_DUPLICATES: usize = 50;

/// Everything that is known about one request: the verdict, suggestions and warnings.
#[derive(Default)]
pub struct Answer<'a> {
    /// `Some` exactly when the address is valid.
    pub matched: Option<Found<'a>>,
    pub reason: Option<Reason>,
    pub message: Option<String>,
    pub elements: ElementLists,
    /// Best first. Only the first can be confident.
    pub suggestions: Vec<Suggestion<'a>>,
    /// The duplicate records of the address that was clearly meant. No address can match just one of them.
    pub duplicates: Vec<Found<'a>>,
    /// The intersections or blocks that the words name, best first.
    pub places: Vec<Place<'a>>,
    pub warnings: Vec<Warning>,
    /// The PSAP that serves the match.
    pub psap: Option<&'a Boundary>,
    /// The next known change to the verdict, or to the PSAP's boundary.
    pub revalidate_after: Option<Timestamp>,
    /// The number of steps that the search for suggestions took. See [`WORK_LIMIT`].
    pub work: usize,
}

/// A valid address that the caller may have meant, with the corrections that lead to it.
#[derive(Debug, Clone)]
pub struct Suggestion<'a> {
    pub found: Found<'a>,
    /// From 0 to 100. It orders suggestions; it is not a probability.
    pub score: u32,
    /// True exactly when there is no veto.
    pub confident: bool,
    pub veto: Option<Veto>,
    pub change: Change,
    pub corrections: Vec<Correction>,
}

/// A step budget that is enough for nearly every valid or ordinarily misspelt address.
pub const QUICK_STEPS: usize = 1_500;

/// The verdict and the suggestions. [`resolve`](super::resolve) adds the address to store.
pub fn answer<'a>(validator: &Validator<'a>, request: &Request) -> Answer<'a> {
    untrimmed(validator, request, WORK_LIMIT).0.trimmed(request)
}

/// The same as [`answer`], but gives up with `None` if the work reaches `steps`.
pub fn answer_within<'a>(validator: &Validator<'a>, request: &Request, steps: usize) -> Option<Answer<'a>> {
    Some(untrimmed_within(validator, request, steps)?.0.trimmed(request))
}

pub(super) fn untrimmed_within<'a>(
    validator: &Validator<'a>,
    request: &Request,
    steps: usize,
) -> Option<(Answer<'a>, Address)> {
    if matches!(&request.input, Input::Address(address) if validator.touches_more_than(address, steps)) {
        return None;
    }
    Some(untrimmed(validator, request, steps.min(WORK_LIMIT))).filter(|(answer, _)| answer.work < steps)
}

/// The answer before its suggestions are cut to the requested number, and the values of a valid address's unchecked
/// elements.
pub(super) fn untrimmed<'a>(validator: &Validator<'a>, request: &Request, steps: usize) -> (Answer<'a>, Address) {
    let (mut answer, detail) = match &request.input {
        Input::Address(address) => {
            let answer = structured_input::answer(validator, address, request, steps);
            let detail = address.select(answer.elements.unchecked);
            (answer, detail)
        }
        Input::Text(text) => answer_line(validator, text, request, steps),
    };
    answer.warnings.splice(0..0, request.warnings.iter().cloned());
    if request.warnings.iter().any(Warning::is_street_ignored)
        && let Some(first) = answer.suggestions.first_mut().filter(|first| first.confident)
    {
        (first.confident, first.veto, first.change) = (false, Some(Veto::NotAllRead), Change::Guess);
    }
    if let Some(matched) = &answer.matched {
        answer.psap = validator.snapshot.psap_at(matched.position, validator.as_of);
    }
    answer.revalidate_after = next_change::of(validator, request, &mut answer, steps);
    let doubted = answer.suggestions.first().filter(|first| first.veto == Some(Veto::FarAway));
    let best = answer.matched.as_ref().or(doubted.map(|first| &first.found));
    let far = request.position.zip(best).and_then(|(at, best)| Warning::if_far(at, best.entry));
    answer.warnings.extend(far);
    // If a confident correction fixes the county or state, it was mistyped and the address is not outside coverage.
    if answer.reason == Some(Reason::OutsideCoverage) && answer.suggestions.first().is_some_and(|first| first.confident)
    {
        answer.reason = Some(Reason::NoMatch);
    }
    (answer, detail)
}

/// Answers a line of text. Detail in brackets, as [`Found::full_address`] writes it, names its own element, so it is
/// set aside before the search.
pub(super) fn answer_line<'a>(
    validator: &Validator<'a>,
    text: &str,
    request: &Request,
    steps: usize,
) -> (Answer<'a>, Address) {
    let Some((line, bracketed)) = Address::split_bracketed(text) else {
        return answer_words(validator, text, request, steps);
    };
    let (mut answer, mut detail) = answer_words(validator, &line, request, steps);
    for Suggestion { found, .. } in &mut answer.suggestions {
        found.address = validator.with_detail(found.entry, &found.address, &bracketed);
    }
    for (element, value) in bracketed.iter() {
        detail.append(element, value);
    }
    let ElementLists { valid, invalid, unchecked } = answer.elements;
    let added = bracketed.present() - valid - invalid - unchecked;
    answer.elements.unchecked |= added;
    if answer.matched.is_some() {
        answer.warnings.extend(Warning::unchecked_subaddress(added & ElementSet::SUBADDRESS));
    }
    (answer, detail)
}

fn answer_words<'a>(validator: &Validator<'a>, line: &str, request: &Request, steps: usize) -> (Answer<'a>, Address) {
    let (answer, detail) = text_input::answer(validator, line, request, steps);
    // The search may have missed an exact match if it was cut short, or if it suggests the very line that was sent.
    let may_have_missed = || {
        answer.warnings.iter().any(|warning| warning.code == WarningCode::SearchIncomplete)
            || line.contains('(')
            || answer.suggestions.first().is_some_and(|first| text::same(&first.found.full_address(), line.trim()))
    };
    if answer.matched.is_none()
        && answer.reason != Some(Reason::Ambiguous)
        && may_have_missed()
        && let Some((valid, detail)) = formatted_line::answer(validator, line)
    {
        return (Answer { work: answer.work, ..valid }, detail);
    }
    (answer, detail)
}

impl<'a> Suggestion<'a> {
    /// A suggestion that is not confident.
    pub(super) fn guess(found: Found<'a>, cost: Cost, veto: Veto, corrections: Vec<Correction>) -> Self {
        Self { found, score: score(cost), confident: false, veto: Some(veto), change: Change::Guess, corrections }
    }
}

impl<'a> Answer<'a> {
    pub(super) fn trimmed(mut self, request: &Request) -> Self {
        self.suggestions.truncate(request.max_suggestions);
        self
    }

    /// Adds a search's results. `submitted` is `None` for text.
    pub(super) fn suggest(
        &mut self,
        validator: &Validator<'a>,
        findings: &SearchFindings<'a>,
        ranking: Ranking<'a>,
        submitted: Option<(&Address, ElementSet)>,
    ) {
        for Ranked { candidate, with_detail: address, veto, .. } in ranking.ranked {
            let corrections = corrections(&candidate, &address, submitted);
            self.suggestions.push(Suggestion {
                found: Found::new(candidate.entry, address),
                score: score(candidate.cost),
                confident: veto.is_none(),
                veto,
                change: Change::of(&candidate.faults, veto),
                corrections,
            });
        }
        self.warnings.extend(Warning::about_twins(&ranking.twins));
        let is_dated = |change: &Correction| matches!(change.fault, Fault::FormerAddress | Fault::FutureAddress);
        let is_settled =
            self.suggestions.first().is_some_and(|first| first.confident && !first.corrections.iter().any(is_dated));
        if !is_settled && let Some(&entry) = findings.out_of_force.first() {
            self.warnings.push(Warning::out_of_force(entry, validator.as_of));
        }
        if !findings.is_complete {
            let message = "The search was cut short, so better suggestions may exist. Give the town or postal code.";
            self.warnings.push(Warning::new(WarningCode::SearchIncomplete, message.to_owned()));
        }
        self.work = findings.work;
    }

    /// Lists the records that share the address meant, and says so. Does nothing if there are none.
    pub(super) fn list_duplicates(&mut self, entries: &[Entry<'a>]) {
        let listed = entries.iter().take(MAX_DUPLICATES);
        self.duplicates = listed.map(|&entry| Found::new(entry, entry.address())).collect();
        if let Some(message) = explain::duplicates(&self.duplicates, entries.len()) {
            (self.reason, self.message) = (Some(Reason::Ambiguous), Some(message));
        }
    }
}

fn score(cost: Cost) -> u32 {
    100_u32.saturating_sub(cost)
}

/// The corrections that turn the input into `address`. `submitted` is `None` for text.
pub(super) fn corrections(
    candidate: &Candidate<'_>,
    address: &Address,
    submitted: Option<(&Address, ElementSet)>,
) -> Vec<Correction> {
    let as_written = candidate.as_written();
    let (given, expected) = submitted.unwrap_or((&as_written, ElementSet::EMPTY));
    let comparison = AddressComparison {
        submitted: given,
        suggested: address,
        faults: &candidate.faults,
        read_as: as_written.filled(),
        expected,
        is_text: submitted.is_none(),
        is_landmark: candidate.attempt.street.is_none(),
        stands_for: candidate.stands_for,
    };
    comparison.corrections()
}
