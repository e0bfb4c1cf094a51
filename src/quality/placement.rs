//! Checks each address point against its road: the street exists, a range holds the number, the point is on the correct
//! side and not too far away, and the town and emergency service number (ESN) agree.

use foldhash::HashSet;
use rayon::prelude::*;

use super::approach::Approach;
use super::causes::Causes;
use super::likeness::{disagree, in_force_together};
use super::ranges::{Side, Streets, hand_name};
use super::{Finding, Kind, shapes};
use crate::address::{Element, ElementSet};
use crate::record::{AddressPoint, Hand, Record};

/// The greatest distance from a point to its road. It is longer than nearly every driveway, and shorter than a few
/// blocks.
const FAR_METRES: f64 = 250.0;

/// Points are judged this many at a time, so that their findings are merged before the next are made.
const CHUNK: usize = 4_096;

/// An address point, with the attributes that the checks of its position need.
pub struct Placed<'a> {
    pub record: &'a Record,
    pub point: &'a AddressPoint,
    pub esn: &'a str,
    pub is_excused: bool,
}

/// A finding, and the cause that other points may share with it.
type FindingWithCause = (String, Finding);

/// Returns the NGUIDs of the points whose number does not fit their position.
pub fn check<'a>(points: &[Placed<'a>], streets: &Streets, causes: &mut Causes) -> HashSet<&'a str> {
    let mut misplaced = HashSet::default();
    if points.is_empty() {
        causes.skipped.push("There are no address points, so none was compared with the roads.".into());
        return misplaced;
    }
    if streets.is_empty() {
        causes.skipped.push("There are no roads, so points were not compared with them.".into());
        return misplaced;
    }
    let have_numbers = streets.have_numbers();
    if !have_numbers {
        causes.skipped.push("No road has a range, so only the street names of points were compared.".into());
    }
    for chunk in points.chunks(CHUNK) {
        let judged = chunk.par_iter().filter(|placed| !placed.is_excused);
        let found: Vec<_> = judged.filter_map(|placed| Some((placed.record, misplacement(placed, streets)?))).collect();
        for (record, (cause, finding)) in
            found.into_iter().filter(|(_, (_, finding))| have_numbers || finding.kind == Kind::NoRoad)
        {
            misplaced
                .extend(matches!(finding.kind, Kind::FarFromRoad | Kind::FitsNoRange).then_some(record.nguid.as_str()));
            causes.add_shared(cause, finding);
        }
    }
    misplaced
}

/// Whether the source marks the address as known not to follow the centrelines, as the MetroGIS schema can.
pub fn is_excused(record: &Record) -> bool {
    record.attributes.get("CEN_GEO").is_some_and(|value| value.trim().eq_ignore_ascii_case("No"))
}

impl Placed<'_> {
    /// A fault that the units at one number share.
    fn of_number(&self, kind: Kind, fault: &str, side: Option<&Side>) -> FindingWithCause {
        let address = &self.point.address;
        let message = format!("{} {} {fault}.", address.number_line(), address.street_line());
        let finding = Finding::new(kind, self.record, message.clone());
        (message, side.into_iter().fold(finding, |finding, side| finding.with(side.record)))
    }

    /// A fault that all the numbers on a street may share.
    fn of_street(&self, kind: Kind, fault: &str, side: Option<&Side>) -> FindingWithCause {
        (format!("{} {fault}.", self.point.address.street_line()), self.of_number(kind, fault, side).1)
    }

    fn approach(&self, side: &Side) -> Option<Approach> {
        let is_measurable = side.is_measurable && shapes::defect(&self.record.feature).is_none();
        is_measurable.then(|| Approach::new(self.point.position, &side.road.line))
    }

    /// Reports a point whose number is on the road beside it, if that road is in another town.
    fn in_other_town(&self, number: u32, streets: &Streets) -> Option<FindingWithCause> {
        let address = &self.point.address;
        let holders = streets.sides_elsewhere(address).filter(|side| side.holds(number, address));
        let current = holders.filter(|side| in_force_together(self.record, side.record));
        let (side, approach) = nearest(current.filter_map(|side| Some((side, self.approach(side)?))))?;
        let differs = |&element: &Element| disagree(side.place, address, ElementSet::of(&[element]));
        let element = ElementSet::TOWN.iter().find(differs)?;
        if approach.metres > FAR_METRES {
            return None;
        }
        let fault =
            format!("is in {}, but its side of the road is in {}", address.value(element), side.place.value(element));
        Some(self.of_street(Kind::TownDisagrees, &fault, Some(side)))
    }

    /// Reports a point whose ESN differs from that of all the `sides`, which hold its number and are near it.
    fn in_other_zone<'s>(&self, mut sides: impl Iterator<Item = &'s Side<'s>> + Clone) -> Option<FindingWithCause> {
        let esn = |side: &'s Side| {
            let field = if side.hand == Hand::Left { "ESN_L" } else { "ESN_R" };
            side.record.attributes.get(field).or(side.record.attributes.get("ESN")).map_or("", |esn| esn.as_str())
        };
        // A column of numbers drops the zeros in front, and has 0 for none.
        let bare = |esn: &'_ str| esn.trim().trim_start_matches('0').to_owned();
        let differs = |side| ![String::new(), bare(self.esn)].contains(&bare(esn(side)));
        let side = sides.clone().next()?;
        if bare(self.esn).is_empty() || !sides.all(differs) {
            return None;
        }
        let fault = format!("has ESN {}, but its side of the road has {}", self.esn, esn(side));
        Some(self.of_street(Kind::EsnDisagrees, &fault, Some(side)))
    }
}

fn misplacement(placed: &Placed, streets: &Streets) -> Option<FindingWithCause> {
    let (record, address) = (placed.record, &placed.point.address);
    if !address.has(Element::Rd) {
        return None;
    }
    let number = address.number()?;
    let sides = streets.sides_for(address).filter(|side| in_force_together(record, side.record));
    let holders: Vec<&Side> = sides.clone().filter(|side| side.holds(number, address)).collect();
    if holders.is_empty() {
        return placed.in_other_town(number, streets).or_else(|| Some(explain_missing_range(placed, sides, streets)));
    }
    let measured: Vec<_> = holders.into_iter().filter_map(|side| Some((side, placed.approach(side)?))).collect();
    let (side, Approach { metres, .. }) = nearest(measured.iter().copied())?;
    if metres > FAR_METRES {
        let fault = format!("is {metres:.0} m from its range, {}", side.description());
        let far = || placed.of_number(Kind::FarFromRoad, &fault, Some(side));
        return Some(placed.in_other_town(number, streets).unwrap_or_else(far));
    }
    let near = measured.iter().filter(|(_, approach)| approach.metres <= FAR_METRES);
    if !near.clone().all(|(side, approach)| approach.hand.is_some_and(|hand| hand != side.hand)) {
        return placed.in_other_zone(near.map(|&(side, _)| side));
    }
    let actual = hand_name(if side.hand == Hand::Left { Hand::Right } else { Hand::Left });
    let fault = format!("lies {metres:.0} m to the {actual}, but its range is {}", side.description());
    let cause = format!("They lie to the {actual}, but their range is {}.", side.description());
    Some((cause, placed.of_number(Kind::WrongSide, &fault, Some(side)).1))
}

/// Why none of the street's `sides` in the point's town holds its number.
fn explain_missing_range<'s>(
    placed: &Placed,
    sides: impl Iterator<Item = &'s Side<'s>> + Clone,
    streets: &Streets,
) -> FindingWithCause {
    let address = &placed.point.address;
    if sides.clone().next().is_none() {
        let namesake = streets.sides_spoken_like(address).find(|side| in_force_together(placed.record, side.record));
        let town = [Element::A3, Element::A2].into_iter().find(|&element| address.has(element));
        let fault = match namesake.map(|side| (address.value(Element::Rd), side.road.street.value(Element::Rd))) {
            Some((own, roads)) => {
                format!("is split into elements unlike its road: RD is \"{own}\" here and \"{roads}\" there")
            }
            None => format!("has no road of that name in {}", town.map_or("the dataset", |town| address.value(town))),
        };
        return placed.of_street(Kind::NoRoad, &fault, namesake);
    }
    let measured = sides.filter_map(|side| Some((side, placed.approach(side)?)));
    let beside = measured.filter(|(side, approach)| approach.hand.is_none_or(|hand| hand == side.hand));
    let side = nearest(beside).map(|(side, _)| side);
    let fault = match side {
        Some(side) if side.range.high() == 0 => "fits no range. The side it lies on has no numbers".into(),
        Some(side) => format!("fits no range. The nearest is {}", side.description()),
        None => "fits no range".into(),
    };
    let (_, finding) = placed.of_number(Kind::FitsNoRange, &fault, side);
    (format!("Each number on {} {fault}.", address.street_line()), finding)
}

fn nearest<T>(sides: impl Iterator<Item = (T, Approach)>) -> Option<(T, Approach)> {
    sides.min_by(|(_, left), (_, right)| left.metres.total_cmp(&right.metres))
}
