//! Projects service boundaries to a plane in metres, repairs their polygons, and indexes them for point tests.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{
    Area as _, BooleanOps, BoundingRect, Buffer, Coord, InteriorPoint, Intersects, MapCoords, MultiPolygon, Polygon,
    RemoveRepeatedPoints, Validation, unary_union,
};
use rstar::primitives::Line;
use rstar::{AABB, RTree};

use super::shapes;
use crate::record::{Feature, Position, Record, ServiceBoundary};

/// A gap or overlap narrower than this is a sliver from digitising, and a point may lie this far outside.
pub const SLIVER_METRES: f64 = 1.0;

/// The boundaries whose geometry is usable.
pub fn usable<'a>(
    records: impl Iterator<Item = &'a Record> + Clone,
) -> impl Iterator<Item = (&'a Record, &'a ServiceBoundary)> + Clone {
    records.filter_map(|record| match &record.feature {
        Feature::Boundary(boundary) if shapes::defect(&record.feature).is_none() => Some((record, &**boundary)),
        _ => None,
    })
}

/// A local projection to metres east and north of an origin. It is linear, so edges that meet in degrees still meet,
/// and lengths are true to a few percent across a state.
#[derive(Clone, Copy)]
pub struct Plane(Position);

impl Plane {
    pub fn around<'a>(boundaries: impl Iterator<Item = &'a ServiceBoundary>) -> Option<Self> {
        let boxes: MultiPolygon = boundaries.filter_map(|boundary| boundary.area.bounding_rect()).collect();
        boxes.bounding_rect().map(|all| Self(all.center().into()))
    }

    pub fn project(self, position: impl Into<Position>) -> Coord {
        self.0.offset_to(position.into()).into()
    }

    /// Projects an area and repairs it, so that polygon operations can be applied to it.
    pub fn ground(self, area: &MultiPolygon) -> MultiPolygon {
        repaired(&self.project_area(area))
    }

    fn project_area(self, area: &MultiPolygon) -> MultiPolygon {
        area.map_coords(|vertex| self.project(vertex)).remove_repeated_points()
    }

    pub fn position(self, at: Coord) -> Position {
        self.0.moved(at.x, at.y)
    }
}

/// A projected and indexed boundary.
pub struct Area<'a> {
    pub record: &'a Record,
    pub boundary: &'a ServiceBoundary,
    /// The projected polygon, which is valid even if the source was not.
    pub ground: MultiPolygon,
    pub envelope: AABB<[f64; 2]>,
    /// What was wrong with the source polygon.
    pub tangle: Option<&'static str>,
    inside: IntervalTreeMultiPolygon<f64>,
    edges: RTree<Line<[f64; 2]>>,
}

impl<'a> Area<'a> {
    /// Returns `None` if the boundary encloses no area.
    pub fn new(record: &'a Record, boundary: &'a ServiceBoundary, plane: Plane) -> Option<Self> {
        let source = plane.project_area(&boundary.area);
        let ground = repaired(&source);
        let tangle = tangle(&source, &ground);
        Some(Self { tangle, ..Self::on_ground(record, boundary, ground)? })
    }

    /// Takes a polygon that is already projected and repaired, and may be only a part of the boundary.
    pub fn on_ground(record: &'a Record, boundary: &'a ServiceBoundary, ground: MultiPolygon) -> Option<Self> {
        let bounds = ground.bounding_rect()?;
        let edges =
            ground.rings().flat_map(|ring| ring.lines()).map(|edge| Line::new(edge.start.into(), edge.end.into()));
        Some(Self {
            record,
            boundary,
            envelope: AABB::from_corners(bounds.min().into(), bounds.max().into()),
            tangle: None,
            inside: IntervalTreeMultiPolygon::new(&ground),
            edges: RTree::bulk_load(edges.collect()),
            ground,
        })
    }

    pub fn name(&self) -> &str {
        if self.boundary.is_provisioning() {
            return self.record.agency.as_deref().unwrap_or(&self.record.nguid);
        }
        self.boundary.display_name.as_deref().unwrap_or(&self.boundary.service_uri)
    }

    /// Whether `at` is inside, or at most `metres` outside.
    pub fn reaches(&self, at: Coord, metres: f64) -> bool {
        self.envelope.distance_2(&at.into()) <= metres * metres
            && (self.inside.intersects(&at)
                || self.edges.locate_within_distance(at.into(), metres * metres).next().is_some())
    }

    pub fn metres_to_edge(&self, at: Coord) -> f64 {
        self.edges.nearest_neighbor_with_distance_2(at.into()).map_or(f64::INFINITY, |(_, squared)| squared.sqrt())
    }
}

fn repaired(source: &MultiPolygon) -> MultiPolygon {
    let parts: Vec<MultiPolygon> = source.iter().map(|part| part.union(&MultiPolygon::empty())).collect();
    unary_union(&parts)
}

/// A point inside the area. It is `None` if the area is only the hairline that rounding leaves when two equal edges are
/// subtracted.
pub fn spot_in(ground: &MultiPolygon) -> Option<Coord> {
    const HAIRLINE_METRES: f64 = 0.02;
    let pieces = ground.iter().filter(|piece| piece.unsigned_area() > HAIRLINE_METRES * HAIRLINE_METRES);
    pieces.flat_map(|piece| piece.buffer(-HAIRLINE_METRES / 2.0)).find_map(|core| Some(core.interior_point()?.0))
}

/// Describes what is wrong with a source polygon. Rings are tested one by one, and their arrangement by comparing
/// areas. Validating the whole polygon would relate every pair of rings, which is slow and assumes that they are valid.
fn tangle(source: &MultiPolygon, repaired: &MultiPolygon) -> Option<&'static str> {
    if source.rings().any(|ring| !Polygon::new(ring.clone(), Vec::new()).is_valid()) {
        return Some("A ring of the polygon crosses or touches itself, or has fewer than three corners.");
    }
    let (stated, actual) = (source.unsigned_area(), repaired.unsigned_area());
    ((stated - actual).abs() > 1.0 + actual * 1e-5)
        .then_some("Parts of the polygon overlap, or a hole lies outside it.")
}
