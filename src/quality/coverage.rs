//! Checks that the service boundaries cover every point and road.

use geo::Coord;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::areas::{Area, Plane, SLIVER_METRES, usable};
use super::causes::Causes;
use super::likeness::in_force_together;
use super::seams::between;
use super::{Finding, Kind, shapes};
use crate::record::{Feature, Record};

/// Boundaries follow roads loosely, so a centreline may stray this far outside.
pub const ROAD_METRES: f64 = 25.0;

pub fn check(records: &[&Record], causes: &mut Causes) {
    let boundaries = usable(records.iter().copied()).filter(|(_, boundary)| !boundary.is_provisioning());
    let Some(plane) = Plane::around(boundaries.clone().map(|(_, boundary)| boundary)) else {
        return causes.skipped.push("There are no usable service boundaries, so coverage was not checked.".into());
    };
    let mut areas = Vec::new();
    for (record, boundary) in boundaries {
        let Some(area) = Area::new(record, boundary, plane) else {
            causes.add(Finding::new(Kind::InvalidGeometry, record, "The polygon encloses no area.".into()));
            continue;
        };
        causes.extend(area.tangle.map(|tangle| Finding::new(Kind::TangledBoundary, record, tangle.into())));
        areas.push(area);
    }

    let has_psaps = areas.iter().any(|area| area.boundary.is_psap());
    if has_psaps {
        areas.retain(|area| area.boundary.is_psap());
        causes.extend(between(&areas, plane).into_iter().map(|seam| seam.finding));
    } else {
        causes.skipped.push("There are no PSAP areas, so gaps and overlaps were not checked.".into());
    }
    let cover = Cover::new(&areas, plane, if has_psaps { "PSAP area" } else { "service boundary" });
    causes.extend(records.par_iter().filter_map(|record| cover.stray(record)).collect::<Vec<_>>());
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

    /// Returns `at` and its distance outside the areas. It is `None` if `at` is covered, or no area is ever in force
    /// with the record.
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
