//! Finds gaps and overlaps between call centres' (PSAP) areas, or between provisioning polygons.

use geo::{
    Area as _, BooleanOps, BoundingRect, Buffer, Coord, CoordsIter, InteriorPoint, LineString, MultiPolygon, Polygon,
    unary_union,
};
use rstar::Envelope;

use super::areas::{Area, Plane, SLIVER_METRES, usable};
use super::likeness::in_force_together;
use super::{Finding, Kind};
use crate::address::text;
use crate::record::{Record, Timestamp};

/// A strip that is open at an end counts as a gap when it is at most this wide...
const STRIP_WIDTH_METRES: f64 = 50.0;

/// ...and at least this long. Anything else is the shape of the outer border.
const STRIP_LENGTH_METRES: f64 = 200.0;

/// Two datasets are drawn independently, so a strip this wide between areas that never meet may still be a mistake.
const WIDE_STRIP_METRES: f64 = 1_000.0;

/// A gap or an overlap: an area that no PSAP covers, or that two do.
pub struct Seam {
    pub is_gap: bool,
    /// The NGUIDs of the areas that it lies between, or in.
    pub nguids: Vec<String>,
    pub square_metres: f64,
    /// Longitude as x and latitude as y.
    pub outline: LineString,
    pub(super) finding: Finding,
}

/// Finds the gaps and overlaps among the PSAP areas of these records.
pub fn seams(records: &[Record]) -> Vec<Seam> {
    let psaps =
        usable(records.iter()).filter(|(record, boundary)| boundary.is_psap() && in_force_together(record, record));
    let Some(plane) = Plane::around(psaps.clone().map(|(_, boundary)| boundary)) else { return Vec::new() };
    between(&psaps.filter_map(|(record, boundary)| Area::new(record, boundary, plane)).collect::<Vec<_>>(), plane)
}

pub(super) fn between(areas: &[Area], plane: Plane) -> Vec<Seam> {
    let pairs = areas
        .iter()
        .enumerate()
        .flat_map(|(index, first)| areas[index + 1..].iter().map(move |second| (first, second)));
    let current = in_force_at_last(areas.iter());
    overlaps(pairs, plane).into_iter().chain(gaps(&current, plane)).collect()
}

/// The gaps and overlaps between an area of `own` and an area of `others`. Each finding is about the area of `own`.
pub(super) fn across(own: &[Area], others: &[Area], plane: Plane) -> Vec<Seam> {
    let pairs = || own.iter().flat_map(|first| others.iter().map(move |second| (first, second)));
    let is_among = |areas: &[Area], nguid: &String| areas.iter().any(|area| area.record.nguid == *nguid);
    let current = in_force_at_last(own.iter().chain(others));
    let mut found = gaps(&current, plane);
    found.retain(|gap| is_among(own, &gap.nguids[0]) && gap.nguids.iter().any(|nguid| is_among(others, nguid)));

    // A wide strip between areas that do meet is only a bend in their outer border.
    let apart: Vec<_> = pairs()
        .filter(|(first, second)| {
            come_within(first, second, WIDE_STRIP_METRES) && !come_within(first, second, STRIP_WIDTH_METRES)
        })
        .collect();
    if !apart.is_empty() {
        let outline = outline(&unary_union(current.iter().map(|area| &area.ground)));
        let wide = strips(&outline, WIDE_STRIP_METRES)
            .filter(|strip| apart.iter().any(|(first, second)| strip.adjoins(first) && strip.adjoins(second)));
        found.extend(wide.filter_map(|strip| strip.gap_among(&current, plane)));
    }
    found.extend(overlaps(pairs(), plane));
    found
}

fn come_within(first: &Area, second: &Area, metres: f64) -> bool {
    let has_corner_near = |one: &Area, other: &Area| one.ground.coords_iter().any(|at| other.reaches(at, metres));
    has_corner_near(first, second) || has_corner_near(second, first)
}

fn overlaps<'a>(pairs: impl Iterator<Item = (&'a Area<'a>, &'a Area<'a>)>, plane: Plane) -> Vec<Seam> {
    // Two areas that send calls to the same place, or two polygons of one agency, leave no doubt.
    let differ = |first: &Area, second: &Area| {
        if first.boundary.is_provisioning() {
            !text::same(first.name(), second.name())
        } else {
            first.boundary.service_uri != second.boundary.service_uri
        }
    };
    let rivals = pairs.filter(|(first, second)| {
        first.envelope.intersects(&second.envelope)
            && differ(first, second)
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

/// The areas as they stand once the newest has come into force.
fn in_force_at_last<'a>(areas: impl Iterator<Item = &'a Area<'a>> + Clone) -> Vec<&'a Area<'a>> {
    let newest = areas.clone().filter_map(|area| area.record.lifetime.effective).max().unwrap_or(Timestamp::MIN_UTC);
    areas.filter(|area| area.record.lifetime.in_force(newest)).collect()
}

fn gaps(areas: &[&Area], plane: Plane) -> Vec<Seam> {
    if areas.len() < 2 {
        return Vec::new();
    }
    let covered = unary_union(areas.iter().map(|area| &area.ground));
    let outline = outline(&covered);
    let holes = patches(outline.difference(&covered));
    holes.chain(strips(&outline, STRIP_WIDTH_METRES)).filter_map(|patch| patch.gap_among(areas, plane)).collect()
}

/// The area with its holes filled.
fn outline(covered: &MultiPolygon) -> MultiPolygon {
    let outlines: Vec<Polygon> = covered.iter().map(|part| Polygon::new(part.exterior().clone(), Vec::new())).collect();
    unary_union(&outlines)
}

/// Growing the outline and shrinking it again fills the strips that are narrower than `width`.
fn strips(outline: &MultiPolygon, width: f64) -> impl Iterator<Item = Patch> + use<> {
    let bridged = outline.buffer(width / 2.0).buffer(-width / 2.0);
    patches(bridged.difference(outline)).filter(|patch| patch.length() >= STRIP_LENGTH_METRES)
}

/// A connected part of a gap or overlap that is wider than a sliver.
struct Patch {
    /// The patch, shrunk by half a sliver's width on every edge.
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
    /// A hole in a single area is an enclave that another authority serves, and is no gap.
    fn gap_among(&self, areas: &[&Area], plane: Plane) -> Option<Seam> {
        let neighbours: Vec<&Area> = areas.iter().copied().filter(|area| self.adjoins(area)).collect();
        let (first, others) = neighbours.split_first().filter(|(_, others)| !others.is_empty())?;
        let names = neighbours.iter().map(|area| area.name()).collect::<Vec<_>>().join(", ");
        let cover = if first.boundary.is_provisioning() { "provisioning polygon" } else { "PSAP" };
        let message = format!("No {cover} covers about {:.0} m² between {names}.", self.square_metres);
        let finding = Finding::new(Kind::PsapGap, first.record, message);
        Some(self.seam(others.iter().fold(finding, |finding, other| finding.with(other.record)), plane))
    }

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
