//! Findings where one dataset meets the others: gaps, overlaps, road ends and territory.
//!
//! Each test is symmetrical, so both datasets report the same fault, each about its own record.

use geo::{BooleanOps, BoundingRect, MultiPolygon, Rect};

use super::areas::{Area, Plane, usable};
use super::seams::{self, Seam};
use super::subkind::Subkind;
use super::{Finding, provisioning, road_ends};
use crate::address::text;
use crate::index::{self, Boundary, Snapshot};
use crate::record::{Record, ServiceBoundary, Timestamp};

/// Other datasets' areas are clipped to this distance around the dataset, so that the work does not grow with the
/// state.
const SURROUNDINGS_METRES: f64 = 10_000.0;

/// Finds the faults at a dataset's borders. `records` are the whole dataset, `snapshot` holds all datasets, and
/// `is_own` says whether an NGUID is in this one.
pub(crate) fn along_borders(
    records: &[Record],
    snapshot: &Snapshot,
    is_own: &dyn Fn(&str) -> bool,
    now: Timestamp,
) -> Vec<Finding> {
    let live: Vec<&Record> = records.iter().filter(|record| record.lifetime.is_live(now)).collect();
    let is_foreign = |area: &&Boundary| area.lifetime.is_live(now) && !is_own(&area.nguid);
    let mut findings = road_ends::apart(&live, snapshot, is_own, now);

    let psaps = snapshot.boundaries().iter().map(|area| &**area).filter(|area| area.service.is_psap());
    for seam in seams_with(&live, ServiceBoundary::is_psap, psaps.filter(is_foreign)) {
        let subkind = if seam.is_gap { Subkind::BorderGap } else { Subkind::BorderOverlap };
        findings.push(subkind.applied_to(seam.finding));
    }

    let polygons = || snapshot.provisioning_polygons().iter().map(|area| &**area);
    let seams = seams_with(&live, ServiceBoundary::is_provisioning, polygons().filter(is_foreign));
    findings.extend(seams.into_iter().map(provisioning::seam_finding));

    // If an agency's polygon is in this dataset, the dataset's own check has already tested the records against it.
    let here: Vec<&Boundary> = polygons().filter(|polygon| is_own(&polygon.nguid)).collect();
    let has_none_here = |polygon: &&Boundary| !here.iter().any(|other| text::same(&other.agency, &polygon.agency));
    let elsewhere: Vec<&Boundary> = polygons().filter(is_foreign).filter(has_none_here).collect();
    findings.extend(provisioning::strays(&live, &elsewhere));
    findings
}

/// The gaps and overlaps between the dataset's areas of one kind and the `foreign` ones.
fn seams_with<'a>(
    records: &[&Record],
    is_of_kind: fn(&ServiceBoundary) -> bool,
    foreign: impl Iterator<Item = &'a Boundary>,
) -> Vec<Seam> {
    let mut own: Vec<_> = usable(records.iter().copied()).filter(|(_, boundary)| is_of_kind(boundary)).collect();
    // The order of a file's rows must not decide which area a gap is about.
    own.sort_unstable_by_key(|&(record, _)| &record.nguid);
    let bounds = index::enclosing(own.iter().filter_map(|(_, boundary)| boundary.area.bounding_rect()));
    let Some((bounds, plane)) = bounds.zip(Plane::around(own.iter().map(|&(_, boundary)| boundary))) else {
        return Vec::new();
    };
    let surroundings = index::widened(bounds, SURROUNDINGS_METRES);
    let is_near = |area: &&Boundary| {
        area.service.area.bounding_rect().is_some_and(|bounds| geo::Intersects::intersects(&bounds, &surroundings))
    };
    let neighbours: Vec<Record> = foreign.filter(is_near).map(Boundary::to_record).collect();
    if neighbours.is_empty() {
        return Vec::new();
    }
    let window = MultiPolygon::from(Rect::new(plane.project(surroundings.min()), plane.project(surroundings.max())));
    let others: Vec<Area> = usable(neighbours.iter())
        .filter_map(|(record, it)| Area::on_ground(record, it, plane.ground(&it.area).intersection(&window)))
        .collect();
    let own: Vec<Area> =
        own.into_iter().filter_map(|(record, it)| Area::on_ground(record, it, plane.ground(&it.area))).collect();
    seams::across(&own, &others, plane)
}
