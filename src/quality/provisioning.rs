//! Tests whether records lie inside their agency's provisioning polygons, which are the areas that it keeps data for.
//!
//! The rule for an agency's writes, in `territory`, uses the same tests and tolerances.

use geo::{BooleanOps, Buffer, Coord, Line, MultiPolygon, unary_union};

use super::areas::{Area, Plane, spot_in, usable};
use super::causes::Causes;
use super::coverage::ROAD_METRES;
use super::seams::{self, Seam};
use super::subkind::Subkind;
use super::{Finding, Kind, shapes};
use crate::address::text;
use crate::index::Boundary;
use crate::record::{Feature, Position, Record, Timestamp};

/// A point or a boundary may lie this far over the line. Two surveys of one border differ by about as much.
pub const TOLERANCE_METRES: f64 = 5.0;

/// A centreline may lie further over, because borders follow roads loosely.
pub const ROAD_TOLERANCE_METRES: f64 = ROAD_METRES;

/// Limits the work for one straight piece of a road, however long it is.
const MAX_SAMPLES_PER_PIECE: f64 = 1_000.0;

pub fn tolerance(feature: &Feature) -> f64 {
    if matches!(feature, Feature::Road(_)) { ROAD_TOLERANCE_METRES } else { TOLERANCE_METRES }
}

/// A point's position, or positions along a road that are no further apart than its tolerance.
pub fn samples(feature: &Feature) -> impl Iterator<Item = Position> {
    let (point, road) = match feature {
        Feature::Point(point) => (Some(point.position), None),
        Feature::Road(road) => (None, Some(&road.line)),
        Feature::Boundary(_) => (None, None),
    };
    let along = |piece: Line| {
        let length = Position::from(piece.start).metres_to(piece.end.into());
        let steps = (length / ROAD_TOLERANCE_METRES).ceil().clamp(1.0, MAX_SAMPLES_PER_PIECE);
        (0..=steps as u32).map(move |step| Position::from(piece.start + piece.delta() * (f64::from(step) / steps)))
    };
    point.into_iter().chain(road.into_iter().flatten().flat_map(|part| part.lines()).flat_map(along))
}

/// A place where a point or a road lies outside all the polygons by more than its tolerance.
pub fn position_outside(feature: &Feature, polygons: &[&Boundary]) -> Option<Position> {
    let metres = tolerance(feature);
    samples(feature).find(|&at| !polygons.iter().any(|polygon| polygon.holds(at) || polygon.has_edge_near(at, metres)))
}

/// A place where `ground` lies outside `territory` by more than the tolerance. Both are in metres.
pub fn ground_outside(ground: &MultiPolygon, territory: &MultiPolygon) -> Option<Coord> {
    let outside = ground.difference(territory);
    // Growing a polygon is slow, and nearly always needless.
    spot_in(&outside)?;
    spot_in(&outside.difference(&territory.buffer(TOLERANCE_METRES)))
}

/// The union of the polygons, projected to metres.
pub fn joined(polygons: &[&Boundary], plane: Plane) -> MultiPolygon {
    unary_union(&polygons.iter().map(|polygon| plane.ground(&polygon.service.area)).collect::<Vec<_>>())
}

/// Checks a dataset against the provisioning polygons that it has itself.
pub(super) fn check(records: &[&Record], causes: &mut Causes) {
    let own = usable(records.iter().copied()).filter(|(_, boundary)| boundary.is_provisioning());
    let Some(plane) = Plane::around(own.clone().map(|(_, boundary)| boundary)) else { return };
    let areas: Vec<Area> = own.clone().filter_map(|(record, boundary)| Area::new(record, boundary, plane)).collect();
    for area in &areas {
        causes.extend(area.tangle.map(|tangle| Finding::new(Kind::TangledBoundary, area.record, tangle.into())));
    }
    causes.extend(seams::between(&areas, plane).into_iter().map(seam_finding));
    let polygons: Vec<Boundary> = own.filter_map(|(record, _)| Boundary::of(record)).collect();
    causes.extend(strays(records, &polygons.iter().collect::<Vec<_>>()));
}

pub(super) fn seam_finding(seam: Seam) -> Finding {
    let subkind = if seam.is_gap { Subkind::TerritoryGap } else { Subkind::TerritoryOverlap };
    subkind.applied_to(seam.finding)
}

/// A finding for each record that lies outside the polygons of its own agency, if that has any.
pub(super) fn strays(records: &[&Record], polygons: &[&Boundary]) -> Vec<Finding> {
    let stray = |&record: &&Record| {
        let agency = record.agency.as_deref().unwrap_or_default();
        let applies = |polygon: &&Boundary| {
            text::same(&polygon.agency, agency) && polygon.lifetime.overlaps(&record.lifetime, Timestamp::MIN_UTC)
        };
        let own: Vec<&Boundary> = polygons.iter().copied().filter(applies).collect();
        if own.is_empty() || record.is_provisioning_polygon() || shapes::defect(&record.feature).is_some() {
            return None;
        }
        let (subkind, subject, at) = match &record.feature {
            Feature::Point(point) => {
                (Subkind::OutsideTerritory, point.address.one_line(), position_outside(&record.feature, &own)?)
            }
            Feature::Road(road) => {
                let at = position_outside(&record.feature, &own)?;
                (Subkind::RoadOutsideTerritory, format!("Part of {}", road_name(&road.street.street_line())), at)
            }
            Feature::Boundary(boundary) => {
                let plane = Plane::around([&**boundary].into_iter())?;
                let at = ground_outside(&plane.ground(&boundary.area), &joined(&own, plane))?;
                let name = boundary.display_name.as_ref().unwrap_or(&boundary.service_uri);
                (Subkind::OutsideTerritory, format!("Part of {name}"), plane.position(at))
            }
        };
        let message = format!("{subject} lies outside its agency's provisioning polygon.");
        Some(subkind.applied_to(Finding::new(Kind::OutsideBoundary, record, message).at(at)))
    };
    records.iter().filter_map(stray).collect()
}

pub(super) fn road_name(street: &str) -> &str {
    if street.is_empty() { "a road" } else { street }
}
