//! Finds the intersections of two streets. They are computed from the centrelines for each request, and are not
//! indexed.

use std::ops::Range;

use foldhash::HashMap;
use geo::{BoundingRect, CoordsIter, Intersects, Rect};

use super::geometry::{meetings, widened};
use super::not_found::PlaceNotFound;
use super::wording::{StreetPair, street_pairs};
use super::{NEAREST_ADDRESSES, NEAREST_METRES, Place, StepBudget, best_of};
use crate::address::text;
use crate::grammar::InputLine;
use crate::index::{Entry, Street};
use crate::record::Position;
use crate::scoring::{Cost, Severity};
use crate::suggest::search::Candidate;
use crate::validate::Validator;

/// Crossings within this distance count as one intersection, such as those with the two halves of a divided road.
const SAME_CROSSING_METRES: f64 = 30.0;

const STEPS_TO_READ_LINE: usize = 2;
const BOXES_IN_STEP: usize = 128;

/// A position where two streets meet.
pub struct Crossing<'a> {
    /// A road side of each street.
    pub sides: [Entry<'a>; 2],
    pub position: Position,
}

/// The road sides that are tested for an intersection with the first street.
pub enum CrossStreets<'a> {
    Any,
    /// The sides of particular streets, with their bounds. Testing them all is faster than querying a city's R-trees.
    Listed(Vec<(Rect, Entry<'a>)>),
}

impl<'a> CrossStreets<'a> {
    fn of(streets: &[Candidate<'a>], work: &mut StepBudget) -> Self {
        let sides = streets.iter().flat_map(|street| street.entry.street().sides());
        let sides = sides.take(work.limit.saturating_sub(work.done) / STEPS_TO_READ_LINE);
        let listed: Vec<_> = sides.filter_map(|side| Some((side.to_road()?.1.bounding_rect()?, side))).collect();
        work.done += STEPS_TO_READ_LINE * listed.len();
        Self::Listed(listed)
    }

    fn touching(&self, validator: &Validator<'a>, area: Rect, work: &mut StepBudget) -> Vec<Entry<'a>> {
        work.done += STEPS_TO_READ_LINE;
        let Self::Listed(sides) = self else { return validator.snapshot.sides_touching(area).collect() };
        work.done += sides.len() / BOXES_IN_STEP;
        sides.iter().filter(|(bounds, _)| bounds.intersects(&area)).map(|&(_, side)| side).collect()
    }
}

/// The intersections that a line names, or the reason why there is none. `None` if the line does not name two streets.
pub fn find<'a>(
    validator: &Validator<'a>,
    line: &InputLine,
    work: &mut StepBudget,
) -> Option<Result<Vec<Place<'a>>, PlaceNotFound>> {
    let (mut found, mut apart) = (Vec::new(), None);
    for pair in street_pairs(line).filter(|pair| !pair.rest.is_empty()) {
        let Some((firsts, seconds)) = two_streets(validator, line, &pair, work) else { continue };
        let costs: HashMap<Street<'a>, Cost> = seconds.iter().map(|it| (it.entry.street(), it.cost)).collect();
        let others = CrossStreets::of(&seconds, work);
        found.extend(crossings(validator, &firsts, &others, |street| costs.get(&street).copied(), work));
        apart = apart.or(Some([firsts[0].clone(), seconds[0].clone()]));
    }
    let place = |crossing: Crossing<'a>| {
        let around =
            validator.snapshot.nearest(crossing.position, 20 * NEAREST_ADDRESSES, NEAREST_METRES, validator.as_of);
        Place::at_crossing(validator, &crossing).with_nearest(validator, around.into_iter().map(|near| near.entry))
    };
    let places: Vec<_> = best_of(found).map(place).collect();
    let streets = apart?;
    // If the name was not exact, report it as typed, since it may fit several streets.
    let name = |street: &Candidate<'_>| {
        if street.attempt.name.faults.severity() <= Severity::Form {
            street.entry.street().name_view().street_line()
        } else {
            street.attempt.name.as_typed.street_line()
        }
    };
    let [first, second] = streets.each_ref().map(name);
    Some(match streets.iter().find(|street| street.entry.street().sides().next().is_none()) {
        _ if !places.is_empty() => Ok(places),
        _ if work.done >= work.limit => Err(PlaceNotFound::SearchCutShort { first, second }),
        Some(street) => Err(PlaceNotFound::NoCentreline { first, second, lacking: name(street) }),
        None => Err(PlaceNotFound::StreetsDoNotMeet { first, second }),
    })
}

/// The error for a line that joins a known street to an unknown one. `None` for any other line.
pub fn unknown_street(validator: &Validator<'_>, line: &InputLine, work: &mut StepBudget) -> Option<PlaceNotFound> {
    let StreetPair { first, rest } = street_pairs(line).find(|pair| !pair.rest.is_empty())?;
    // A line that opens with a house number is an address, whatever follows it.
    if text::whole_number(&line.words[first.start].text).is_some() {
        return None;
    }
    let place_start = (rest.start + 1..rest.end).find(|&at| line.breaks_at(at)).unwrap_or(rest.end);
    let mut street_in = |name: Range<usize>| {
        let streets = work.streets(validator, &line.of_street(name, place_start..rest.end));
        Some(streets.first()?.entry.street().name_view().street_line())
    };
    let second = rest.start..place_start;
    let (known, unknown) = match (street_in(first.clone()), street_in(second.clone())) {
        (Some(known), None) => (known, second.clone()),
        (None, Some(known)) => (known, first.clone()),
        _ => return None,
    };
    // "Lewis and Clark Trail" is one street.
    if street_in(first.start..second.end).is_some_and(|whole| whole != known) || work.done >= work.limit {
        return None;
    }
    Some(PlaceNotFound::UnknownCrossStreet { known, unknown: line.typed(unknown).text().to_owned() })
}

/// The candidates for each street of a pair. The town follows the second street, and applies to both.
fn two_streets<'a>(
    validator: &Validator<'a>,
    line: &InputLine,
    StreetPair { first, rest }: &StreetPair,
    work: &mut StepBudget,
) -> Option<(Vec<Candidate<'a>>, Vec<Candidate<'a>>)> {
    let seconds = work.streets(validator, &line.of_street(rest.clone(), 0..0));
    let name_end = seconds.first()?.attempt.reading.name_in_source.end;
    let place_start = rest.clone().find(|&at| line.words[at].source.start >= name_end).unwrap_or(rest.end);
    let firsts = work.streets(validator, &line.of_street(first.clone(), place_start..rest.end));
    (!firsts.is_empty()).then_some((firsts, seconds))
}

/// Where any of `streets` meets one of `others` that `cost_of` accepts, each with the cost of both names.
pub fn crossings<'a>(
    validator: &Validator<'a>,
    streets: &[Candidate<'a>],
    others: &CrossStreets<'a>,
    mut cost_of: impl FnMut(Street<'a>) -> Option<Cost>,
    work: &mut StepBudget,
) -> Vec<(Cost, Crossing<'a>)> {
    let mut found: Vec<(Cost, Crossing<'a>)> = Vec::new();
    let mut known_costs: HashMap<Street<'a>, Option<(Cost, String)>> = HashMap::default();
    let in_force = |side: &Entry<'_>| side.in_force(validator.as_of);
    for street in streets {
        let name = street.entry.street().name_view().street_line();
        for side in street.entry.street().sides().filter(in_force) {
            let Some((bounds, line)) = side.to_road().and_then(|(_, line)| Some((line.bounding_rect()?, line))) else {
                continue;
            };
            if work.done >= work.limit {
                return found;
            }
            for other in others.touching(validator, widened(bounds), work).into_iter().filter(in_force) {
                work.done += 1;
                if work.done >= work.limit {
                    return found;
                }
                let named = || Some((cost_of(other.street())?, other.street().name_view().street_line()));
                let Some((cost, other_name)) = known_costs.entry(other.street()).or_insert_with(named) else {
                    continue;
                };
                if *other_name == name {
                    continue;
                }
                let Some((_, other_line)) = other.to_road() else { continue };
                work.done += line.coords_count() * other_line.coords_count() / 32;
                for position in meetings(&line, &other_line) {
                    let (cost, crossing) = (street.cost + *cost, Crossing { sides: [side, other], position });
                    match found.iter_mut().find(|(_, earlier)| is_same(earlier, &crossing)) {
                        Some(earlier) if cost < earlier.0 => *earlier = (cost, crossing),
                        Some(_) => {}
                        None => found.push((cost, crossing)),
                    }
                    work.done += found.len() / 8;
                }
            }
        }
    }
    found
}

/// Whether two crossings are one intersection: close together, with the same street names in either order and in any
/// town.
fn is_same(a: &Crossing<'_>, b: &Crossing<'_>) -> bool {
    let names = |crossing: &Crossing<'_>| {
        let mut names = crossing.sides.map(|side| side.street().name_view().street_line());
        names.sort();
        names
    };
    a.position.metres_to(b.position) <= SAME_CROSSING_METRES && names(a) == names(b)
}
