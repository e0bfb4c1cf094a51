//! Finds intersections and blocks, which replies call *places*.
//!
//! The civic address standard has no form for them, so they are never valid, but they still locate a caller.

mod block;
mod crossing;
mod geometry;
mod not_found;
mod wording;

use foldhash::HashSet;
use serde::Serialize;

use super::search::{self, Candidate, SearchLimits};
use super::{Answer, Found, Suggestion};
use crate::address::{Address, Element, ElementSet, words};
use crate::grammar::InputLine;
use crate::index::{Boundary, Entry};
use crate::record::Position;
use crate::scoring::{CLEAR_LEAD, Cost, Fault, Veto};
use crate::validate::Validator;
use crossing::Crossing;

pub(super) use crossing::{CrossStreets, crossings};
pub(super) use wording::street_pairs;

/// The most places in one answer.
const MAX_PLACES: usize = 10;
const RESERVED_STEPS: usize = search::WORK_LIMIT / 4;
const NEAREST_ADDRESSES: usize = 5;
/// An address further from an intersection than this is no help in finding it.
const NEAREST_METRES: f64 = 500.0;

/// Whether a [`Place`] is an intersection or a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum PlaceKind {
    Intersection,
    Block,
}

impl PlaceKind {
    /// The name used in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Intersection => "intersection",
            Self::Block => "block",
        }
    }
}

/// An intersection or block that a line names, with the valid addresses nearest to it.
#[derive(Clone)]
pub struct Place<'a> {
    pub kind: PlaceKind,
    /// For example `Elm Street & Main Street, Ashby, NH`.
    pub label: String,
    /// The elements from `country` to `A3`.
    pub town: Address,
    pub position: Position,
    pub psap: Option<&'a Boundary>,
    /// Valid addresses and their distances in metres, nearest first.
    pub nearest: Vec<(Found<'a>, f64)>,
}

impl std::fmt::Debug for Place<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} ({:?})", self.label, self.position)
    }
}

impl<'a> Place<'a> {
    /// A place whose list of nearest addresses is still empty.
    fn new(validator: &Validator<'a>, kind: PlaceKind, name: String, on: Entry<'a>, position: Position) -> Self {
        let area = on.address().select(ElementSet::TOWN | ElementSet::LOCALITY).one_line();
        let position = position.rounded();
        Self {
            kind,
            label: if area.is_empty() { name } else { format!("{name}, {area}") },
            town: on.town().place().clone(),
            position,
            psap: validator.snapshot.psap_at(position, validator.as_of),
            nearest: Vec::new(),
        }
    }

    pub(super) fn at_crossing(validator: &Validator<'a>, crossing: &Crossing<'a>) -> Self {
        let [first, second] = crossing.sides.map(|side| side.street().name_view().street_line());
        Self::new(
            validator,
            PlaceKind::Intersection,
            format!("{first} & {second}"),
            crossing.sides[0],
            crossing.position,
        )
    }

    /// Lists the first few buildings of `entries`, which are nearest first.
    fn with_nearest(mut self, validator: &Validator<'a>, entries: impl Iterator<Item = Entry<'a>>) -> Self {
        let mut seen = HashSet::default();
        let buildings = entries.filter(|entry| seen.insert((entry.street(), entry.number())));
        let valid = buildings
            .take(4 * NEAREST_ADDRESSES)
            .filter_map(|entry| Some(Found::new(entry, validator.single_out(entry)?)));
        let with_distance = |found: Found<'a>| {
            let metres = self.position.metres_to(found.position);
            (found, metres)
        };
        self.nearest = valid.take(NEAREST_ADDRESSES).map(with_distance).collect();
        // The place's position has been rounded since the entries were sorted, which can turn a near tie round.
        self.nearest.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        self
    }
}

/// A limit on work that several searches share, and the steps that they have taken.
pub(super) struct StepBudget {
    pub done: usize,
    pub limit: usize,
}

impl StepBudget {
    /// The streets that a line of one street's name could mean, likeliest first and each once.
    pub(super) fn streets<'a>(&mut self, validator: &Validator<'a>, line: &InputLine) -> Vec<Candidate<'a>> {
        let bounds = SearchLimits { steps: self.limit.saturating_sub(self.done), suggestions: MAX_PLACES };
        let findings = search::search(validator, line, bounds);
        self.done += findings.work;
        let mut streets = findings.candidates;
        // A place in the wrong town, or on a street with other words in its name, is worse than none.
        let is_elsewhere = |fault: Fault| {
            matches!(fault.veto(), Some(Veto::OtherPlace | Veto::OtherStreet))
                && !matches!(fault, Fault::WrongType | Fault::ExtraType)
        };
        streets.retain(|street| !street.faults.iter().any(|(_, fault)| is_elsewhere(fault)));
        // The words after the first comma are the town, even if a street has the town's name.
        if let Some(town) = (1..line.words.len()).find(|&at| line.breaks_at(at)) {
            let town_start = line.words[town].source.start;
            streets.retain(|street| street.attempt.reading.name_in_source.start < town_start);
        }
        streets.sort_by_key(|street| street.cost);
        let mut seen = HashSet::default();
        streets.retain(|street| seen.insert(street.entry.street()));
        // If a street is spelt as typed, drop those that are only spelt similarly.
        let is_respelt = |street: &Candidate<'_>| {
            let mut faults = street.attempt.name.faults.iter();
            faults.any(|(_, fault)| matches!(fault, Fault::Spelling | Fault::SoundAlike | Fault::Shortening))
        };
        if streets.first().is_some_and(|best| !is_respelt(best)) {
            streets.retain(|street| !is_respelt(street));
        }
        streets
    }
}

/// Adds the places that a line names to the answer, unless the line is clearly an address. Returns whether the line is
/// worded as a place, even one that was not found.
pub(super) fn add_to<'a>(answer: &mut Answer<'a>, validator: &Validator<'a>, line: &InputLine, steps: usize) -> bool {
    // The search for landmarks may have used the whole budget on a line that turns out to be an intersection.
    let reserve = if steps >= search::WORK_LIMIT { RESERVED_STEPS } else { 0 };
    let mut work = StepBudget { done: answer.work, limit: steps.max(answer.work + reserve) };
    // A cross street after a complete address vetoes its confidence, but the line is still an address.
    let is_address = |first: &&Suggestion<'_>| {
        first.confident
            || (first.veto == Some(Veto::UnreadWords) && line.words[0].text == first.found.address.value(Element::Hno))
    };
    let first = answer.suggestions.first().filter(is_address).map(|first| &first.found);
    let settled = first.or(answer.duplicates.first()).map(|found| found.address.street_line().to_lowercase());
    let outcome = match wording::block(line) {
        // A street may be called Block House Road.
        Some(_) if settled.as_ref().is_some_and(|street| street.contains("block")) => None,
        Some(block) => Some(block::find(validator, line, &block, &mut work)),
        None if settled.is_some() => None,
        None => crossing::find(validator, line, &mut work).or_else(|| {
            let may_be_address = answer.suggestions.iter().any(|suggestion| is_partly_named(&suggestion.found, line));
            if may_be_address { None } else { crossing::unknown_street(validator, line, &mut work).map(Err) }
        }),
    };
    answer.work = work.done;
    let Some(outcome) = outcome else { return false };
    answer.suggestions.clear();
    answer.duplicates.clear();
    answer.message = Some(match outcome {
        Ok(places) => {
            answer.places = places;
            let kind = if answer.places[0].kind == PlaceKind::Block { "A block" } else { "An intersection" };
            format!("{kind} is not a civic address, so it cannot be valid. This is {}.", answer.places[0].label)
        }
        Err(why) => why.to_string(),
    });
    true
}

/// Whether the line has the record's house number or may name its building. Its other words may then be a firm's name.
fn is_partly_named(found: &Found<'_>, line: &InputLine) -> bool {
    let has_word = |value: &str| words::split(value).any(|own| line.words.iter().any(|word| word.text == own.text));
    [Element::Hno, Element::Site, Element::Bld].into_iter().any(|element| has_word(found.address.value(element)))
}

/// The blocks that a line names, for autocompletion.
pub(super) fn blocks<'a>(validator: &Validator<'a>, line: &InputLine, work: &mut StepBudget) -> Vec<Place<'a>> {
    wording::block(line).and_then(|block| block::find(validator, line, &block, work).ok()).unwrap_or_default()
}

/// The cheapest results, and those within [`CLEAR_LEAD`] of them.
fn best_of<T>(mut found: Vec<(Cost, T)>) -> impl Iterator<Item = T> {
    found.sort_by_key(|&(cost, _)| cost);
    let least = found.first().map_or(0, |&(cost, _)| cost);
    let is_close = move |(cost, _): &(Cost, T)| *cost < least + CLEAR_LEAD;
    found.into_iter().take_while(is_close).take(MAX_PLACES).map(|(_, place)| place)
}
