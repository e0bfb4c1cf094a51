//! Finds roads of two datasets whose ends nearly meet at the border, but do not.

use std::collections::BTreeSet;

use geo::{BoundingRect, Coord, MultiLineString, Rect};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::areas::SLIVER_METRES;
use super::provisioning::road_name;
use super::subkind::Subkind;
use super::{Finding, Kind, shapes};
use crate::address::{Element, text};
use crate::index::{self, Snapshot};
use crate::record::{Feature, Position, Record, Timestamp};

/// Ends this close together were meant to meet, whatever the roads are called.
const ANY_STREET_METRES: f64 = 10.0;
/// Ends this close together were meant to meet if both roads have the same name.
const SAME_STREET_METRES: f64 = 50.0;

struct Road {
    nguid: String,
    /// The street's `RD`, and its whole name.
    name: String,
    street: String,
    /// The neighbouring agency that keeps the road. It is `None` for a road of the dataset being checked.
    neighbour: Option<String>,
    ends: Vec<Position>,
}

/// A road end's longitude and latitude, and the index of its road.
type End = GeomWithData<[f64; 2], usize>;

/// A finding for each end that joins nothing, and has an end from the other side of the border close by.
pub fn apart(records: &[&Record], snapshot: &Snapshot, is_own: &dyn Fn(&str) -> bool, now: Timestamp) -> Vec<Finding> {
    let own = records.iter().filter_map(|record| match &record.feature {
        Feature::Road(road) if shapes::defect(&record.feature).is_none() => Some((*record, road)),
        _ => None,
    });
    let Some(bounds) = index::enclosing(own.clone().filter_map(|(_, road)| road.line.bounding_rect())) else {
        return Vec::new();
    };
    let mut roads = neighbours(snapshot, index::widened(bounds, 2.0 * SAME_STREET_METRES), is_own, now);
    if roads.is_empty() {
        return Vec::new();
    }
    roads.extend(own.map(|(record, road)| Road {
        nguid: record.nguid.clone(),
        name: road.street.value(Element::Rd).to_owned(),
        street: road.street.street_line(),
        neighbour: None,
        ends: ends_of(&road.line),
    }));
    let all_ends = roads
        .iter()
        .enumerate()
        .flat_map(|(place, road)| road.ends.iter().map(move |end| End::new([end.longitude, end.latitude], place)));
    let ends = RTree::bulk_load(all_ends.collect());

    let (mut findings, mut reported) = (Vec::new(), BTreeSet::new());
    for road in &roads {
        for &end in &road.ends {
            let Some((other, other_end)) = missed_by(road, end, &roads, &ends) else { continue };
            let (own, foreign, at) =
                if road.neighbour.is_none() { (road, other, end) } else { (other, road, other_end) };
            if reported.insert((&own.nguid, &foreign.nguid)) {
                findings.push(finding(own, foreign, at, end.metres_to(other_end)));
            }
        }
    }
    findings
}

fn neighbours(snapshot: &Snapshot, area: Rect, is_own: &dyn Fn(&str) -> bool, now: Timestamp) -> Vec<Road> {
    let (mut roads, mut seen) = (Vec::new(), BTreeSet::new());
    for side in snapshot.sides_touching(area).filter(|side| side.to_lifetime().is_live(now)) {
        let nguid = side.nguid();
        if !is_own(&nguid)
            && seen.insert(nguid.clone())
            && let Some((_, line)) = side.to_road()
        {
            let (name, street) = (side.value(Element::Rd).to_owned(), side.address().street_line());
            roads.push(Road { nguid, name, street, neighbour: Some(side.agency().to_owned()), ends: ends_of(&line) });
        }
    }
    roads
}

fn ends_of(line: &MultiLineString) -> Vec<Position> {
    line.iter().flat_map(|part| [part.0.first(), part.0.last()]).flatten().map(|&end| end.into()).collect()
}

/// The nearest end across the border that `end` was meant to meet. `None` if `end` joins any road.
fn missed_by<'a>(road: &Road, end: Position, roads: &'a [Road], ends: &RTree<End>) -> Option<(&'a Road, Position)> {
    let within = |metres: f64| {
        let area = index::widened(Rect::new::<Coord>(end.into(), end.into()), metres);
        let found = ends.locate_in_envelope_intersecting(AABB::from_corners(area.min().into(), area.max().into()));
        let found = found.map(|other| (&roads[other.data], Position::from(Coord::from(*other.geom()))));
        found.filter(move |&(_, at)| end.metres_to(at) <= metres)
    };
    // The first that is found may be the end itself.
    if within(SLIVER_METRES).nth(1).is_some() {
        return None;
    }
    let was_meant = |&(other, at): &(&Road, Position)| {
        let is_same_street = !road.name.is_empty() && text::same(&road.name, &other.name);
        let meets_elsewhere =
            || road.ends.iter().any(|&one| other.ends.iter().any(|&another| one.metres_to(another) <= SLIVER_METRES));
        other.neighbour.is_some() != road.neighbour.is_some()
            && (is_same_street || end.metres_to(at) <= ANY_STREET_METRES)
            && !meets_elsewhere()
    };
    within(SAME_STREET_METRES)
        .filter(was_meant)
        .min_by(|a, b| end.metres_to(a.1).total_cmp(&end.metres_to(b.1)).then_with(|| a.0.nguid.cmp(&b.0.nguid)))
}

fn finding(own: &Road, foreign: &Road, at: Position, metres: f64) -> Finding {
    let message = format!(
        "The end of {} is {metres:.0} m from the end of {}, which {} keeps in another dataset.",
        road_name(&own.street),
        road_name(&foreign.street),
        foreign.neighbour.as_deref().unwrap_or_default()
    );
    let finding = Finding::unplaced(Kind::RoadOutsideBoundary, own.nguid.clone(), message).at(at);
    Subkind::RoadEndsApart.applied_to(Finding { related: vec![foreign.nguid.clone()], ..finding })
}
