//! Finds unusable geometry, such as a position off the Earth or a line with no length. Other checks skip such features.

use geo::{Area, CoordsIter, Polygon, Triangle};

use super::causes::Causes;
use super::{Finding, Kind};
use crate::record::{Feature, Position, Record};

pub fn check(record: &Record, causes: &mut Causes) {
    if let Some(defect) = defect(&record.feature) {
        causes.add_alike(Finding::new(Kind::InvalidGeometry, record, defect.into()));
    }
}

pub fn is_on_earth(position: Position) -> bool {
    Position::new(position.latitude, position.longitude).is_some()
}

/// Why the feature's geometry is unusable.
pub fn defect(feature: &Feature) -> Option<&'static str> {
    match feature {
        Feature::Point(point) => misplaced([point.position].into_iter()),
        Feature::Road(road) => misplaced(road.line.coords_iter().map(Position::from)).or_else(|| {
            let has_length = road.line.iter().flat_map(|part| part.lines()).any(|step| step.start != step.end);
            (!has_length).then_some("The line needs at least two different positions.")
        }),
        Feature::Boundary(boundary) => misplaced(boundary.area.coords_iter().map(Position::from))
            .or_else(|| (!boundary.area.iter().any(encloses_ground)).then_some("The polygon encloses no area.")),
    }
}

fn misplaced(mut positions: impl Iterator<Item = Position>) -> Option<&'static str> {
    positions.find_map(|position| {
        if !is_on_earth(position) {
            return Some("A latitude must be from -90 to 90 and a longitude from -180 to 180.");
        }
        let is_unset = position.latitude == 0.0 && position.longitude == 0.0;
        is_unset.then_some("A position is at latitude 0, longitude 0, which means that it was never set.")
    })
}

/// Whether a polygon encloses any area. Its signed area would not tell, since the two halves of a bow tie cancel out.
fn encloses_ground(polygon: &Polygon) -> bool {
    let ring = polygon.exterior();
    ring.lines().any(|step| Triangle::new(ring[0], step.start, step.end).unsigned_area() > 0.0)
}

/// A position on the feature, for finding it on a map.
pub fn location(feature: &Feature) -> Option<Position> {
    let usable = |position: &Position| misplaced([*position].into_iter()).is_none();
    match feature {
        Feature::Point(point) => Some(point.position).filter(usable),
        Feature::Road(road) if defect(feature).is_none() => {
            let steps: Vec<_> = road.line.iter().flat_map(|part| part.lines()).collect();
            steps.get(steps.len() / 2).map(|step| ((step.start + step.end) / 2.0).into())
        }
        Feature::Road(road) => road.line.coords_iter().map(Position::from).find(usable),
        Feature::Boundary(boundary) => boundary.area.coords_iter().map(Position::from).find(usable),
    }
}
