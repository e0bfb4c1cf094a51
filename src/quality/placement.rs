//! Address points against their roads: a street, a range, the right side, and not too far away.

use geo::{Coord, MultiLineString};
use rayon::prelude::*;

use super::likeness::in_force_together;
use super::ranges::{Side, Streets, hand_name};
use super::{Finding, Kind, Report, shapes};
use crate::address::Element;
use crate::record::{AddressPoint, Feature, Hand, Position, Record};

/// Longer than nearly every driveway, and shorter than a mistake of a few blocks.
const FAR_METRES: f64 = 250.0;

/// How well a centreline is drawn. A point this close to it, or to being equally near two stretches
/// of it, has no certain side.
const CENTRELINE_METRES: f64 = 3.0;

pub fn check(records: &[&Record], streets: &Streets, report: &mut Report) {
    if !records.iter().any(|record| matches!(record.feature, Feature::Point(_))) {
        return report.skipped.push("There are no address points, so none was compared with the roads.".into());
    }
    if streets.is_empty() {
        return report.skipped.push("There are no roads, so points were not compared with them.".into());
    }
    let have_numbers = streets.have_numbers();
    if !have_numbers {
        report.skipped.push("No road has a range, so only the street names of points were compared.".into());
    }
    report.findings.par_extend(records.par_iter().filter_map(|record| match &record.feature {
        Feature::Point(point) if !is_excused(record) => {
            misplacement(record, point, streets).filter(|finding| have_numbers || finding.kind == Kind::NoRoad)
        }
        _ => None,
    }));
}

/// MetroGIS marks the addresses that are known not to follow the centrelines.
fn is_excused(record: &Record) -> bool {
    record.attributes.get("CEN_GEO").is_some_and(|value| value.trim().eq_ignore_ascii_case("No"))
}

fn misplacement(record: &Record, point: &AddressPoint, streets: &Streets) -> Option<Finding> {
    let address = &point.address;
    let number = address.number().filter(|_| address.has(Element::Rd))?;
    let finding = |kind, fault: String| {
        Finding::new(kind, record, format!("{} {} {fault}.", address.number_line(), address.street_line()))
    };
    let sides = streets.sides_for(address).filter(|side| in_force_together(record, side.record));
    if sides.clone().next().is_none() {
        if let Some(side) = streets.sides_spoken_like(address).find(|side| in_force_together(record, side.record)) {
            let (own, roads) = (address.value(Element::Rd), side.road.street.value(Element::Rd));
            let fault = format!("is split into elements unlike its road: RD is \"{own}\" here and \"{roads}\" there");
            return Some(finding(Kind::NoRoad, fault).with(side.record));
        }
        let town = [Element::A3, Element::A2].into_iter().find(|&element| address.has(element));
        let town = town.map_or("the dataset", |element| address.value(element));
        return Some(finding(Kind::NoRoad, format!("has no road of that name in {town}")));
    }

    let is_placed = shapes::defect(&record.feature).is_none();
    let approach =
        |side: &Side| (is_placed && side.is_measurable).then(|| Approach::new(point.position, &side.road.line));
    let holders: Vec<&Side> = sides.clone().filter(|side| side.holds(number, address)).collect();
    if holders.is_empty() {
        let measured = sides.filter_map(|side| Some((side, approach(side)?)));
        let beside = measured.filter(|(side, approach)| approach.hand.is_none_or(|hand| hand == side.hand));
        return Some(match nearest(beside) {
            Some((side, _)) if side.range.high() == 0 => {
                finding(Kind::FitsNoRange, "fits no range. The side it lies on has no numbers".into()).with(side.record)
            }
            Some((side, _)) => {
                finding(Kind::FitsNoRange, format!("fits no range. The nearest is {}", side.description()))
                    .with(side.record)
            }
            None => finding(Kind::FitsNoRange, "fits no range".into()),
        });
    }

    let measured: Vec<_> = holders.into_iter().filter_map(|side| Some((side, approach(side)?))).collect();
    let (side, Approach { metres, .. }) = nearest(measured.iter().copied())?;
    if metres > FAR_METRES {
        let fault = format!("is {metres:.0} m from its range, {}", side.description());
        return Some(finding(Kind::FarFromRoad, fault).with(side.record));
    }
    let mut near = measured.iter().filter(|(_, approach)| approach.metres <= FAR_METRES);
    near.all(|(side, approach)| approach.hand.is_some_and(|hand| hand != side.hand)).then(|| {
        let actual = hand_name(if side.hand == Hand::Left { Hand::Right } else { Hand::Left });
        let fault = format!("lies {metres:.0} m to the {actual}, but its range is {}", side.description());
        finding(Kind::WrongSide, fault).with(side.record)
    })
}

fn nearest<T>(sides: impl Iterator<Item = (T, Approach)>) -> Option<(T, Approach)> {
    sides.min_by(|(_, left), (_, right)| left.metres.total_cmp(&right.metres))
}

/// Where a position lies in relation to a line.
#[derive(Clone, Copy)]
struct Approach {
    metres: f64,
    /// `None` when it is on the line, past its end, or between stretches that disagree.
    hand: Option<Hand>,
}

impl Approach {
    fn new(position: Position, line: &MultiLineString) -> Self {
        let mut steps = Vec::new();
        for part in line {
            let mut vertices: Vec<Coord> =
                part.coords().map(|&vertex| position.offset_to(vertex.into()).into()).collect();
            vertices.dedup();
            for (index, ends) in vertices.windows(2).enumerate() {
                // The position is the origin.
                let (start, run) = (ends[0], ends[1] - ends[0]);
                let along = -(start.x * run.x + start.y * run.y) / (run.x * run.x + run.y * run.y);
                let foot = start + run * along.clamp(0.0, 1.0);
                let is_past_end = (index == 0 && along < 0.0) || (index + 2 == vertices.len() && along > 1.0);
                let hand = if start.x * run.y - start.y * run.x > 0.0 { Hand::Left } else { Hand::Right };
                steps.push(Self { metres: foot.x.hypot(foot.y), hand: (!is_past_end).then_some(hand) });
            }
        }
        let metres = steps.iter().map(|step| step.metres).fold(f64::INFINITY, f64::min);
        let hands = steps.iter().filter(|step| step.metres <= metres + CENTRELINE_METRES).map(|step| step.hand);
        let agreed = hands.reduce(|left, right| left.filter(|_| left == right)).flatten();
        Self { metres, hand: agreed.filter(|_| metres > CENTRELINE_METRES) }
    }
}
