//! Whether the boundaries cover everything once: features outside them, and gaps and overlaps
//! between PSAP areas.

use geo::{Area as _, BooleanOps, BoundingRect, Buffer, Coord, InteriorPoint, MultiPolygon, Polygon, unary_union};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{Envelope, RTree};

use super::areas::{Area, Plane};
use super::likeness::in_force_together;
use super::{Finding, Kind, Report, shapes};
use crate::record::{Feature, Record, Timestamp};

/// A gap or overlap narrower than this is a sliver from digitising, and a point may lie this far outside.
const SLIVER_METRES: f64 = 1.0;

/// Boundaries follow roads loosely, so a centreline may stray this far outside.
const ROAD_METRES: f64 = 25.0;

/// A strip that is open at an end counts as a gap when it is at most this wide...
const STRIP_WIDTH_METRES: f64 = 50.0;

/// ...and at least this long. Anything else is the shape of the outer border.
const STRIP_LENGTH_METRES: f64 = 200.0;

pub fn check(records: &[&Record], report: &mut Report) {
    let boundaries = records.iter().filter_map(|&record| match &record.feature {
        Feature::Boundary(boundary) if shapes::defect(&record.feature).is_none() => Some((record, &**boundary)),
        _ => None,
    });
    let Some(plane) = Plane::around(boundaries.clone().map(|(_, boundary)| boundary)) else {
        return report.skipped.push("There are no usable service boundaries, so coverage was not checked.".into());
    };
    let mut areas = Vec::new();
    for (record, boundary) in boundaries {
        let Some(area) = Area::new(record, boundary, plane) else {
            report.findings.push(Finding::new(Kind::InvalidGeometry, record, "The polygon encloses no area.".into()));
            continue;
        };
        report.findings.extend(area.tangle.map(|tangle| Finding::new(Kind::TangledBoundary, record, tangle.into())));
        areas.push(area);
    }

    let has_psaps = areas.iter().any(|area| area.boundary.is_psap());
    if has_psaps {
        areas.retain(|area| area.boundary.is_psap());
        report.findings.extend(overlaps(&areas, plane));
        report.findings.extend(gaps(&areas, plane));
    } else {
        report.skipped.push("There are no PSAP areas, so gaps and overlaps were not checked.".into());
    }
    let cover = Cover::new(&areas, plane, if has_psaps { "PSAP area" } else { "service boundary" });
    report.findings.par_extend(records.par_iter().filter_map(|record| cover.stray(record)));
}

/// The areas that every point and road should lie in.
struct Cover<'a> {
    areas: RTree<GeomWithData<Rectangle<[f64; 2]>, &'a Area<'a>>>,
    plane: Plane,
    noun: &'static str,
}

impl<'a> Cover<'a> {
    fn new(areas: &'a [Area<'a>], plane: Plane, noun: &'static str) -> Self {
        let boxes = areas.iter().map(|area| GeomWithData::new(Rectangle::from_aabb(area.envelope), area));
        Self { areas: RTree::bulk_load(boxes.collect()), plane, noun }
    }

    fn stray(&self, record: &Record) -> Option<Finding> {
        if shapes::defect(&record.feature).is_some() {
            return None;
        }
        let (kind, subject, (at, metres)) = match &record.feature {
            Feature::Point(point) => {
                let outside = self.outside(record, self.plane.project(point.position), SLIVER_METRES)?;
                (Kind::OutsideBoundary, point.address.one_line(), outside)
            }
            Feature::Road(road) => {
                let steps = road.line.iter().flat_map(|part| part.lines());
                let samples = steps.flat_map(|step| [step.start, (step.start + step.end) / 2.0, step.end]);
                let outside =
                    samples.filter_map(|sample| self.outside(record, self.plane.project(sample), ROAD_METRES));
                let furthest = outside.max_by(|left, right| left.1.total_cmp(&right.1))?;
                let street = Some(road.street.street_line()).filter(|name| !name.is_empty());
                (Kind::RoadOutsideBoundary, format!("Part of {}", street.as_deref().unwrap_or("a road")), furthest)
            }
            Feature::Boundary(_) => return None,
        };
        let message = format!("{subject} lies {metres:.0} m outside the nearest {}.", self.noun);
        Some(Finding::new(kind, record, message).at(self.plane.position(at)))
    }

    /// `at` and how far outside it is. `None` also when no area is ever in force with the record.
    fn outside(&self, record: &Record, at: Coord, tolerance: f64) -> Option<(Coord, f64)> {
        let is_current = |area: &&Area| in_force_together(record, area.record);
        let near = self.areas.locate_within_distance(at.into(), tolerance * tolerance);
        if near.map(|entry| entry.data).filter(is_current).any(|area| area.reaches(at, tolerance)) {
            return None;
        }
        let mut metres = f64::INFINITY;
        for (entry, squared) in self.areas.nearest_neighbor_iter_with_distance_2(at.into()) {
            if squared > metres * metres {
                break;
            }
            if is_current(&entry.data) {
                metres = metres.min(entry.data.metres_to_edge(at));
            }
        }
        metres.is_finite().then_some((at, metres))
    }
}

fn overlaps(areas: &[Area], plane: Plane) -> Vec<Finding> {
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
    let findings = rivals.flat_map(|(first, second)| {
        patches(first.ground.intersection(&second.ground)).map(move |patch| {
            let message =
                format!("{} and {} overlap by about {:.0} m².", first.name(), second.name(), patch.square_metres);
            Finding::new(Kind::PsapOverlap, first.record, message).at(plane.position(patch.middle)).with(second.record)
        })
    });
    findings.collect()
}

/// Gaps as they stand once the newest area has come into force. A hole in a single area is an
/// enclave that another authority serves, and is no gap.
fn gaps(areas: &[Area], plane: Plane) -> Vec<Finding> {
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

    let findings = holes.chain(strips).filter_map(|patch| {
        let neighbours: Vec<&Area> = areas.iter().copied().filter(|area| patch.adjoins(area)).collect();
        let (first, others) = neighbours.split_first().filter(|(_, others)| !others.is_empty())?;
        let names = neighbours.iter().map(|area| area.name()).collect::<Vec<_>>().join(", ");
        let message = format!("No PSAP covers about {:.0} m² between {names}.", patch.square_metres);
        let finding = Finding::new(Kind::PsapGap, first.record, message).at(plane.position(patch.middle));
        Some(others.iter().fold(finding, |finding, other| finding.with(other.record)))
    });
    findings.collect()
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
    fn length(&self) -> f64 {
        self.core.bounding_rect().map_or(0.0, |bounds| bounds.width().hypot(bounds.height()))
    }

    fn adjoins(&self, area: &Area) -> bool {
        let edges = self.core.rings().flat_map(|ring| ring.lines());
        edges.flat_map(|edge| [edge.start, (edge.start + edge.end) / 2.0]).any(|at| area.reaches(at, SLIVER_METRES))
    }
}
