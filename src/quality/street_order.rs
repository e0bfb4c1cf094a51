//! Finds house numbers that are out of order along one side of a street, using only the address points.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::causes::Causes;
use super::likeness::{self, in_force_together};
use super::placement::Placed;
use super::{Finding, Kind, shapes};
use crate::address::{Element, ElementSet};

/// A number counts as in order if it is within this many positions of its expected one, since houses can lie behind one
/// another.
const PLACES_OF_SLACK: usize = 2;
/// A number that is out of order must also be this far from the adjacent numbers, and this many times as far as from
/// the houses beside it.
const LEAST_METRES: f64 = 60.0;
const LEAST_RATIO: f64 = 3.0;
/// Houses further apart than this are not beside one another.
const BESIDE_METRES: f64 = 500.0;
/// A house this far from every other on its street is isolated. The distance is longer than a lane to a farm or camp.
const ALONE_METRES: f64 = 3_000.0;

/// One house number on a street, represented by its first point.
struct House<'a> {
    placed: &'a Placed<'a>,
    number: u32,
    /// In metres from the street's first house.
    at: [f64; 2],
}

pub fn check(points: &[Placed], causes: &mut Causes) {
    const SIDE: ElementSet = ElementSet::TOWN.union(ElementSet::STREET).with(Element::Hnp);
    let mut numbered: Vec<(u64, u32, u32, &Placed)> = Vec::new();
    for placed in points.iter().filter(|placed| shapes::defect(&placed.record.feature).is_none()) {
        let address = &placed.point.address;
        let number = address.number().filter(|&number| number > 0 && address.has(Element::Rd));
        numbered.extend(number.map(|number| (likeness::digest(address, SIDE), number % 2, number, placed)));
    }
    numbered.sort_by_key(|&(street, parity, number, _)| (street, parity, number));
    for side in numbered.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
        let origin = side[0].3.point.position;
        let houses = side.chunk_by(|one, other| one.2 == other.2).map(|units| {
            let (.., number, placed) = units[0];
            House { placed, number, at: origin.offset_to(placed.point.position).into() }
        });
        let houses: Vec<House> = houses.collect();
        let tree =
            RTree::bulk_load(houses.iter().zip(0..).map(|(house, rank)| GeomWithData::new(house.at, rank)).collect());
        causes.extend((0..houses.len()).filter_map(|rank| judge(&houses, rank, &tree)));
    }
}

fn metres(one: &House, other: &House) -> f64 {
    (one.at[0] - other.at[0]).hypot(one.at[1] - other.at[1])
}

/// `houses` are in the order of their numbers.
fn judge(houses: &[House], rank: usize, tree: &RTree<GeomWithData<[f64; 2], usize>>) -> Option<Finding> {
    let house = &houses[rank];
    let next_in_number = [rank.checked_sub(1), Some(rank + 1)].map(|other| houses.get(other?));
    let from_own = next_in_number.iter().flatten().map(|other| metres(house, other)).min_by(f64::total_cmp)?;
    if from_own < LEAST_METRES {
        return None;
    }
    let mut nearest = tree.nearest_neighbor_iter(house.at).map(|entry| entry.data).filter(|&other| other != rank);
    let (first, second) = (nearest.next()?, nearest.next()?);
    let (lower, upper) = (first.min(second), first.max(second));
    let (fault, others) = match next_in_number {
        _ if stands_between(house, [&houses[lower], &houses[upper]], from_own)
            && upper - lower == 1
            && rank.abs_diff(lower).min(rank.abs_diff(upper)) > PLACES_OF_SLACK =>
        {
            let (lower, upper) = (&houses[lower], &houses[upper]);
            (
                format!(
                    "stands between {} and {}, {from_own:.0} m from the numbers next to its own",
                    lower.number, upper.number
                ),
                [lower, upper],
            )
        }
        [Some(below), Some(above)]
            if metres(house, &houses[first]) > ALONE_METRES && metres(below, above) < BESIDE_METRES =>
        {
            (
                format!(
                    "is {:.1} km from {} and {}, which are side by side",
                    from_own / 1000.0,
                    below.number,
                    above.number
                ),
                [below, above],
            )
        }
        _ => return None,
    };
    let Placed { record, point, .. } = house.placed;
    let message = format!("{} {} {fault}.", point.address.number_line(), point.address.street_line());
    let finding = Finding::new(Kind::NumberOutOfOrder, record, message);
    let is_current = others.iter().all(|other| in_force_together(record, other.placed.record));
    is_current.then(|| others.iter().fold(finding, |finding, other| finding.with(other.placed.record)))
}

fn stands_between(house: &House, [one, other]: [&House; 2], from_own: f64) -> bool {
    let (reach, gap) = (metres(house, one).max(metres(house, other)), metres(one, other));
    reach <= gap && gap < BESIDE_METRES && from_own > LEAST_RATIO * gap / 2.0
}
