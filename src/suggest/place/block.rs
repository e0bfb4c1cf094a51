//! Finds a block, such as `500 block of Elm Street`: the stretch of a street with a range of a hundred numbers.

use std::ops::RangeInclusive;

use super::not_found::PlaceNotFound;
use super::wording::BlockPhrase;
use super::{Place, PlaceKind, StepBudget, best_of};
use crate::grammar::InputLine;
use crate::index::{Entry, Street};
use crate::record::{Position, Timestamp};
use crate::scoring::Severity;
use crate::validate::Validator;

/// The most buildings of a block that its middle is worked out from.
const MAX_BUILDINGS: usize = 200;

/// The blocks that the line names, or the reason why there is none.
pub fn find<'a>(
    validator: &Validator<'a>,
    line: &InputLine,
    block: &BlockPhrase,
    work: &mut StepBudget,
) -> Result<Vec<Place<'a>>, PlaceNotFound> {
    let street_line = line.of_street(block.rest.clone(), 0..0);
    let streets = work.streets(validator, &street_line);
    let (low, high) = (*block.numbers.start(), *block.numbers.end());
    let title = if high - low == 99 { format!("{low} block") } else { format!("{low}-{high} block") };
    let Some(best) = streets.first() else {
        let typed = line.typed(block.rest.clone()).text().to_owned();
        return Err(PlaceNotFound::UnknownBlockStreet { block: title, typed });
    };
    // If the street exists as written, do not fall back on a street with another direction or type.
    let is_as_written = best.attempt.name.faults.severity() <= Severity::Form;
    let fitting = streets
        .iter()
        .filter(|street| !is_as_written || street.attempt.name.faults.cost() <= best.attempt.name.faults.cost());
    let mut found = Vec::new();
    for street in fitting {
        let entries = addresses_in(street.entry.street(), &block.numbers, validator.as_of);
        work.done += entries.len();
        found.extend((!entries.is_empty()).then_some((street.cost, entries)));
    }
    let place = |mut entries: Vec<Entry<'a>>| {
        let middle = middle_of(&entries);
        entries.sort_by(|a, b| middle.metres_to(a.position()).total_cmp(&middle.metres_to(b.position())));
        let name = format!("{title} of {}", entries[0].street().name_view().street_line());
        Place::new(validator, PlaceKind::Block, name, entries[0], middle).with_nearest(validator, entries.into_iter())
    };
    let places: Vec<_> = best_of(found).map(place).collect();
    if places.is_empty() {
        return Err(PlaceNotFound::EmptyBlock { street: best.entry.street().name_view().street_line(), low, high });
    }
    Ok(places)
}

/// A point for each of the block's numbers or, if it has none, the ends and middle of its road sides.
fn addresses_in<'a>(street: Street<'a>, numbers: &RangeInclusive<u32>, as_of: Timestamp) -> Vec<Entry<'a>> {
    let is_inside = |entry: &Entry<'_>| entry.number().is_some_and(|number| numbers.contains(&number));
    let mut entries: Vec<Entry<'a>> = Vec::new();
    for point in street.points_from(*numbers.start()).take_while(is_inside).filter(|point| point.in_force(as_of)) {
        if entries.len() < MAX_BUILDINGS && entries.last().is_none_or(|last| last.number() != point.number()) {
            entries.push(point);
        }
    }
    if entries.is_empty() {
        for (side, range) in
            street.sides().filter(|side| side.in_force(as_of)).filter_map(|side| Some((side, side.range()?)))
        {
            let (low, high) = (range.low().max(*numbers.start()), range.high().min(*numbers.end()));
            let spots =
                [low, low.midpoint(high), high].into_iter().filter_map(|number| side.numbered(range.closest(number)?));
            entries.extend(spots.filter(is_inside).take(MAX_BUILDINGS.saturating_sub(entries.len())));
        }
    }
    entries
}

/// The median of each coordinate, which one misplaced point does not move.
fn middle_of(entries: &[Entry<'_>]) -> Position {
    let median = |of: fn(Position) -> f64| {
        let mut values: Vec<f64> = entries.iter().map(|entry| of(entry.position())).collect();
        values.sort_by(f64::total_cmp);
        values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
    };
    Position { latitude: median(|at| at.latitude), longitude: median(|at| at.longitude) }
}
