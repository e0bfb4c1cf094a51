//! Service boundaries and provisioning polygons, prepared for point-in-polygon tests.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use compact_str::CompactString;
use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Area, BoundingRect, Contains, Coord, Distance, Euclidean, Line, LinesIter, Point, Rect};

use super::extents::{self, Extents};
use crate::record::{Feature, Lifetime, Position, Record, ServiceBoundary};

/// About a millimetre, in degrees.
const NUDGE: Coord = Coord { x: 1.0e-8, y: 0.7e-8 };

/// A service boundary or provisioning polygon, with an index of its edges.
pub struct Boundary {
    pub nguid: String,
    pub lifetime: Lifetime,
    pub service: ServiceBoundary,
    /// The agency that maintains the record. Empty if the record names none.
    pub(crate) agency: CompactString,
    edges: IntervalTreeMultiPolygon<f64>,
    size: f64,
    /// Every edge, and an index of them. It is built on first use, since routing never needs it.
    edge_index: OnceLock<(Vec<Line>, Extents)>,
}

/// All the boundaries of a snapshot, with their spatial indexes.
#[derive(Default)]
pub(super) struct Boundaries {
    /// The service boundaries, which `extents` indexes.
    pub all: Vec<Arc<Boundary>>,
    pub extents: Extents,
    /// The provisioning polygons. They are kept separately, so that call routing can never find one.
    pub provisioning: Vec<Arc<Boundary>>,
    pub provisioning_extents: Extents,
}

impl Boundary {
    pub(crate) fn new(nguid: String, agency: &str, lifetime: Lifetime, service: ServiceBoundary) -> Self {
        Self {
            edges: IntervalTreeMultiPolygon::new(&service.area),
            size: service.area.unsigned_area(),
            edge_index: OnceLock::new(),
            agency: agency.into(),
            nguid,
            lifetime,
            service,
        }
    }

    /// `None` for a point or a road.
    pub(crate) fn of(record: &Record) -> Option<Self> {
        let agency = record.agency.as_deref().unwrap_or_default();
        Some(Self::new(record.nguid.clone(), agency, record.lifetime, record.boundary()?.clone()))
    }

    /// The record, without its attributes.
    pub(crate) fn to_record(&self) -> Record {
        let record = Record::new(&self.nguid, Feature::Boundary(Box::new(self.service.clone())));
        Record { agency: Some(self.agency.clone()).filter(|name| !name.is_empty()), lifetime: self.lifetime, ..record }
    }

    /// Whether an edge passes within `metres` of the position, which may be inside or outside.
    pub(crate) fn has_edge_near(&self, position: Position, metres: f64) -> bool {
        let (edges, index) = self.edge_index.get_or_init(|| {
            let edges: Vec<Line> = self.service.area.lines_iter().collect();
            let index = Extents::new(edges.iter().map(|edge| Some(edge.bounding_rect())));
            (edges, index)
        });
        let in_metres = |corner: Coord| Coord::from(position.offset_to(corner.into()));
        let surroundings = extents::widened(Rect::new::<Coord>(position.into(), position.into()), metres);
        index.touching(surroundings).any(|place| {
            let edge = Line::new(in_metres(edges[place].start), in_metres(edges[place].end));
            Euclidean.distance(&Point::new(0.0, 0.0), &edge) <= metres
        })
    }

    /// Whether the area contains the position. Edges count as inside, or else nobody would serve a position on a shared
    /// edge.
    pub fn holds(&self, position: Position) -> bool {
        let coord = Coord::from(position);
        [coord, coord + NUDGE, coord - NUDGE].iter().any(|coord| self.edges.contains(coord))
    }

    /// Smaller areas first, then by NGUID: an enclave comes before the area around it.
    pub fn compare_size(&self, other: &Self) -> Ordering {
        self.size.total_cmp(&other.size).then_with(|| self.nguid.cmp(&other.nguid))
    }
}

impl Boundaries {
    pub fn new(areas: Vec<Arc<Boundary>>) -> Self {
        let (provisioning, all): (Vec<_>, Vec<_>) = areas.into_iter().partition(|it| it.service.is_provisioning());
        let index = |areas: &[Arc<Boundary>]| Extents::new(areas.iter().map(|it| it.service.area.bounding_rect()));
        Self { extents: index(&all), provisioning_extents: index(&provisioning), all, provisioning }
    }

    pub fn of_both_kinds(&self) -> impl Iterator<Item = &Arc<Boundary>> {
        self.all.iter().chain(&self.provisioning)
    }
}
