//! Completes an address while it is being typed.
//!
//! The input is an optional house number, followed by prefixes of the words that come next in an address: street, unit,
//! town, state, postal code and country. One word may have one typing mistake.

mod area;
mod fit;
mod partial_line;
mod search;

use foldhash::HashSet;

use super::place::{self, Place, StepBudget};
use super::resolved::unit_element;
use super::search::places_named;
use super::{Found, Input, Request, resolve};
use crate::address::words::Word;
use crate::address::{Address, Element, ElementSet};
use crate::grammar::InputLine;
use crate::index::{Entry, Street, Town};
use crate::record::Position;
use crate::validate::Validator;
use fit::{SLIP, StoredWords};
use search::{CompletionCandidate, CompletionSearch, MOST_STEPS, is_generic};

pub(crate) use area::{Area, AreaNames};

const MAX_WORDS: usize = 20;
/// How many records are tried for each result, since some repeat another or cannot be singled out.
const TRIES_FOR_EACH_RESULT: usize = 20;

/// A whole address, a street that still needs its number, or an intersection or block.
#[derive(Debug, Clone)]
pub enum Completion<'a> {
    Address(Found<'a>),
    Street { address: Address, position: Position },
    Place(Place<'a>),
}

/// One result of [`complete`]: a single completion, or a building that stands for all of its units.
pub(crate) enum Offer<'a> {
    Single(Completion<'a>),
    Building(Building<'a>),
}

/// A street address that has several units, offered as one completion.
pub(crate) struct Building<'a> {
    /// The street address, with no unit.
    pub address: Address,
    /// The record that makes that address valid, if there is one.
    pub own: Option<Found<'a>>,
    pub position: Position,
    pub units: usize,
}

/// The text typed so far, and the options for completing it.
pub(crate) struct CompletionRequest<'r> {
    pub text: &'r str,
    pub near: Option<Position>,
    pub limit: usize,
    pub area: &'r Area<'r>,
    pub groups_units: bool,
}

/// Up to `limit` completions: the closest fits first and, among equals, those nearest to `near`.
pub fn autocomplete<'a>(
    validator: &Validator<'a>,
    text: &str,
    near: Option<Position>,
    limit: usize,
) -> Vec<Completion<'a>> {
    let request = CompletionRequest { text, near, limit, area: &Area::default(), groups_units: false };
    let single = |offer| if let Offer::Single(completion) = offer { Some(completion) } else { None };
    complete(validator, &request).into_iter().filter_map(single).collect()
}

/// [`autocomplete`], within an area, and perhaps with one entry for each building.
pub(crate) fn complete<'a>(validator: &Validator<'a>, request: &CompletionRequest<'_>) -> Vec<Offer<'a>> {
    let &CompletionRequest { text, near, limit, area, groups_units } = request;
    let line = InputLine::from_text(text);
    if line.words.is_empty() || line.words.len() > MAX_WORDS {
        return Vec::new();
    }
    let towns = towns_in_order(validator, &line.words, request);
    let mut search = CompletionSearch { validator: *validator, area, towns, limit, choices: Vec::new(), work: 0 };
    find_records(&mut search, &line);

    let mut work = StepBudget { done: search.work, limit: MOST_STEPS };
    let mut places = place::blocks(validator, &line, &mut work);
    places.retain(|block| block.nearest.iter().all(|(found, _)| area.contains(found.entry)));
    places.extend(intersections(validator, &line, request, &mut work));

    let mut choices = search.choices;
    choices.sort_by_cached_key(|choice| (choice.cost, near.map(|near| near.metres_to(choice.entry.position()) as u64)));
    let mut seen = HashSet::default();
    let offer =
        |CompletionCandidate { entry, is_street, reaches_interior, callers_detail, .. }: CompletionCandidate<'a>| {
            let address = entry.address();
            if is_street {
                let address = address.select(ElementSet::TOWN | ElementSet::STREET);
                let street = Completion::Street { address: address.clone(), position: entry.position() };
                return seen.insert(address).then_some(Offer::Single(street));
            }
            let door = address.select(address.present() - ElementSet::SUBADDRESS);
            // Units of one building can differ in their postal extension.
            let door_key = door.select(ElementSet::TOWN | ElementSet::STREET | ElementSet::NUMBER);
            if !callers_detail.is_empty() {
                let found = seen.insert(door_key).then(|| with_callers_detail(validator, door, &callers_detail))??;
                return Some(Offer::Single(Completion::Address(found)));
            }
            if groups_units && !reaches_interior {
                if seen.contains(&door_key) {
                    return None;
                }
                if let Some(building) = building(validator, entry, door) {
                    seen.insert(door_key);
                    return Some(Offer::Building(building));
                }
            }
            let address = validator.single_out(entry)?;
            seen.insert(address.clone()).then(|| Offer::Single(Completion::Address(Found::new(entry, address))))
        };
    let addresses = choices.into_iter().take(TRIES_FOR_EACH_RESULT * limit).filter_map(offer);
    addresses.chain(places.into_iter().map(|place| Offer::Single(Completion::Place(place)))).take(limit).collect()
}

/// Runs searches from the strictest to the loosest. The looser ones run only while nothing has been found.
fn find_records(search: &mut CompletionSearch<'_, '_>, line: &InputLine) {
    let as_typed = partial_line::of(line);
    let without_detail: Vec<_> = as_typed.iter().filter_map(|it| partial_line::without_detail(line, it)).collect();
    let (generic, distinctive): (Vec<_>, Vec<_>) =
        as_typed.iter().chain(&without_detail).cloned().partition(|it| it.words.iter().all(is_generic));
    search.by_name(&as_typed, false);
    // `4 North` may be the start of Northgate Road, and equally of North Elm Street.
    search.by_number(&generic);
    if search.choices.is_empty() {
        search.by_name(&without_detail, false);
    }
    if search.choices.is_empty() {
        search.by_number(&distinctive);
    }
    for readings in [&as_typed, &without_detail] {
        if search.choices.is_empty() {
            search.by_name(readings, true);
        }
    }
}

/// The address with a floor or unit added that no record has. `None` if the result does not resolve.
fn with_callers_detail<'a>(validator: &Validator<'a>, mut door: Address, detail: &Address) -> Option<Found<'a>> {
    for (element, value) in detail.iter() {
        door.set(element, value);
    }
    let door = door.select(door.present().without(Element::Pce));
    Some(resolve(validator, &Request::new(Input::Address(door))).resolved?.found)
}

/// Groups the units at the entry's street address. `None` if it has no units, or if its only record is one unit.
fn building<'a>(validator: &Validator<'a>, entry: Entry<'a>, door: Address) -> Option<Building<'a>> {
    let (units, others): (Vec<_>, Vec<_>) =
        validator.points_at(entry, &door).partition(|point| unit_element(|element| point.value(element)).is_some());
    if units.is_empty() || units.len() + others.len() == 1 {
        return None;
    }
    let own_point = others.iter().min_by_key(|point| point.has_subaddress());
    let own = own_point.and_then(|&point| Some(Found::new(point, validator.single_out(point)?)));
    let address = door.select(door.present().without(Element::Pce));
    Some(Building { address, own, position: entry.position(), units: units.len() })
}

/// Completes an intersection. After `Elm St &`, these are the streets that meet Elm Street and start with the rest of
/// the line.
fn intersections<'a>(
    validator: &Validator<'a>,
    line: &InputLine,
    &CompletionRequest { near, limit, area, .. }: &CompletionRequest<'_>,
    work: &mut StepBudget,
) -> Vec<Place<'a>> {
    let mut found = Vec::new();
    for pair in place::street_pairs(line) {
        let firsts = work.streets(validator, &line.of_street(pair.first, 0..0));
        let cost_of = |street: Street<'a>| {
            let mut stored = StoredWords::named(&street.name_view().street_line());
            for element in [Element::A3, Element::A1] {
                stored.add(street.town().place().value(element));
            }
            Some(stored.fit(&line.words[pair.rest.clone()], true)?.cost)
        };
        found.extend(place::crossings(validator, &firsts, &place::CrossStreets::Any, cost_of, work));
    }
    found.retain(|(_, crossing)| crossing.sides.iter().any(|&side| area.contains(side)));
    // Keep misspelt names only if nothing fits as typed.
    let least = found.iter().map(|&(cost, _)| cost).min().unwrap_or(0);
    found.retain(|&(cost, _)| cost < least + SLIP / 2);
    found.sort_by_cached_key(|(cost, crossing)| {
        let distance = near.map(|near| near.metres_to(crossing.position) as u64);
        (*cost, distance, crossing.sides.map(|side| side.street().name_view().street_line()))
    });
    found.iter().take(limit).map(|(_, crossing)| Place::at_crossing(validator, crossing)).collect()
}

/// The area's towns in search order: first those that the line names, then the nearest.
fn towns_in_order<'a>(
    validator: &Validator<'a>,
    words: &[Word],
    &CompletionRequest { near, area, .. }: &CompletionRequest<'_>,
) -> Vec<&'a Town> {
    let snapshot = validator.snapshot;
    let runs =
        (1..words.len()).flat_map(|start| (start + 1..=words.len().min(start + 3)).map(move |end| &words[start..end]));
    let named: HashSet<usize> =
        runs.flat_map(|run| places_named(snapshot, run)).flat_map(|place| place.towns.clone()).collect();
    let mut towns: Vec<(usize, &'a Town)> = snapshot.towns().iter().map(|town| &**town).enumerate().collect();
    towns.retain(|&(index, town)| area.reaches(snapshot, index, town));
    let distance =
        |town: &Town| near.zip(town.bounds()).map(|(near, bounds)| near.metres_to(bounds.center().into()) as u64);
    towns.sort_by_cached_key(|&(index, town)| (!named.contains(&index), distance(town)));
    towns.into_iter().map(|(_, town)| town).collect()
}
