//! Gaps and overlaps between PSAP areas.

use geo::{
    Area as _, BooleanOps, BoundingRect, Buffer, Coord, InteriorPoint, LineString, MultiPolygon, Polygon, unary_union,
};
use rstar::Envelope;

use super::areas::{Area, Plane, SLIVER_METRES, usable};
use super::likeness::in_force_together;
use super::{Finding, Kind};
use crate::record::{Record, Timestamp};

/// A strip that is open at an end counts as a gap when it is at most this wide...
const STRIP_WIDTH_METRES: f64 = 50.0;

/// ...and at least this long. Anything else is the shape of the outer border.
const STRIP_LENGTH_METRES: f64 = 200.0;

/// Ground that no PSAP area covers, or that two do.
pub struct Seam {
    pub is_gap: bool,
    /// Of the areas that it lies between, or in.
    pub nguids: Vec<String>,
    pub square_metres: f64,
    /// Longitude as x and latitude as y.
    pub outline: LineString,
    pub(super) finding: Finding,
}

/// Among the PSAP areas of these records.
pub fn seams(records: &[Record]) -> Vec<Seam> {
    let psaps =
        usable(records.iter()).filter(|(record, boundary)| boundary.is_psap() && in_force_together(record, record));
    let Some(plane) = Plane::around(psaps.clone().map(|(_, boundary)| boundary)) else { return Vec::new() };
    between(&psaps.filter_map(|(record, boundary)| Area::new(record, boundary, plane)).collect::<Vec<_>>(), plane)
}

pub(super) fn between(areas: &[Area], plane: Plane) -> Vec<Seam> {
    overlaps(areas, plane).into_iter().chain(gaps(areas, plane)).collect()
}

fn overlaps(areas: &[Area], plane: Plane) -> Vec<Seam> {
    let pairs = areas
        .iter()
        .enumerate()
        .flat_map(|(index, first)| areas[index + 1..].iter().map(move |second| (first, second)));
    // Two areas that send calls to the same place leave no doubt.
    let rivals = pairs.filter(|(first, second)| {
        first.envelope.intersects(&second.envelope)
            && first.boundary.service_uri != second.boundary.service_uri
            && in_force_together(first.record, second.record)
    });
    let seams = rivals.flat_map(|(first, second)| {
        patches(first.ground.intersection(&second.ground)).map(move |patch| {
            let message =
                format!("{} and {} overlap by about {:.0} m².", first.name(), second.name(), patch.square_metres);
            patch.seam(Finding::new(Kind::PsapOverlap, first.record, message).with(second.record), plane)
        })
    });
    seams.collect()
}

/// Gaps as they stand once the newest area has come into force. A hole in a single area is an
/// enclave that another authority serves, and is no gap.
fn gaps(areas: &[Area], plane: Plane) -> Vec<Seam> {
    let newest = areas.iter().filter_map(|area| area.record.lifetime.effective).max().unwrap_or(Timestamp::MIN_UTC);
    let areas: Vec<&Area> = areas.iter().filter(|area| area.record.lifetime.in_force(newest)).collect();
    if areas.len() < 2 {
        return Vec::new();
    }
    let covered = unary_union(areas.iter().map(|area| &area.ground));
    let outlines: Vec<Polygon> = covered.iter().map(|part| Polygon::new(part.exterior().clone(), Vec::new())).collect();
    let outline = unary_union(&outlines);
    let holes = patches(outline.difference(&covered));
    // Growing the outline and shrinking it again fills the narrow strips.
    let bridged = outline.buffer(STRIP_WIDTH_METRES / 2.0).buffer(-STRIP_WIDTH_METRES / 2.0);
    let strips = patches(bridged.difference(&outline)).filter(|patch| patch.length() >= STRIP_LENGTH_METRES);

    let seams = holes.chain(strips).filter_map(|patch| {
        let neighbours: Vec<&Area> = areas.iter().copied().filter(|area| patch.adjoins(area)).collect();
        let (first, others) = neighbours.split_first().filter(|(_, others)| !others.is_empty())?;
        let names = neighbours.iter().map(|area| area.name()).collect::<Vec<_>>().join(", ");
        let message = format!("No PSAP covers about {:.0} m² between {names}.", patch.square_metres);
        let finding = Finding::new(Kind::PsapGap, first.record, message);
        Some(patch.seam(others.iter().fold(finding, |finding, other| finding.with(other.record)), plane))
    });
    seams.collect()
}

/// A piece of ground that is wider than a sliver.
struct Patch {
    /// What is left when half a sliver is pared from every edge.
    core: Polygon,
    middle: Coord,
    square_metres: f64,
}

fn patches(ground: MultiPolygon) -> impl Iterator<Item = Patch> {
    let pieces = ground.into_iter().filter(|piece| piece.unsigned_area() > SLIVER_METRES * SLIVER_METRES);
    pieces.flat_map(|piece| piece.buffer(-SLIVER_METRES / 2.0)).filter_map(|core| {
        let square_metres = core.buffer(SLIVER_METRES / 2.0).unsigned_area();
        Some(Patch { middle: core.interior_point()?.0, square_metres, core })
    })
}

impl Patch {
    fn seam(&self, finding: Finding, plane: Plane) -> Seam {
        let whole = self.core.buffer(SLIVER_METRES / 2.0);
        let corners = whole.iter().take(1).flat_map(|part| part.exterior().coords());
        Seam {
            is_gap: finding.kind == Kind::PsapGap,
            nguids: [&finding.nguid].into_iter().chain(&finding.related).cloned().collect(),
            square_metres: self.square_metres,
            outline: corners.map(|&at| Coord::from(plane.position(at))).collect(),
            finding: finding.at(plane.position(self.middle)),
        }
    }

    fn length(&self) -> f64 {
        self.core.bounding_rect().map_or(0.0, |bounds| bounds.width().hypot(bounds.height()))
    }

    fn adjoins(&self, area: &Area) -> bool {
        let edges = self.core.rings().flat_map(|ring| ring.lines());
        edges.flat_map(|edge| [edge.start, (edge.start + edge.end) / 2.0]).any(|at| area.reaches(at, SLIVER_METRES))
    }
}
