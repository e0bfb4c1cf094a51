//! Service boundaries, prepared for point-in-polygon tests.

use std::cmp::Ordering;
use std::sync::Arc;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Area, BoundingRect, Contains, Coord};

use super::extents::Extents;
use crate::record::{Lifetime, Position, ServiceBoundary};

/// About a millimetre, in degrees.
const NUDGE: Coord = Coord { x: 1.0e-8, y: 0.7e-8 };

pub struct Boundary {
    pub nguid: String,
    pub lifetime: Lifetime,
    pub service: ServiceBoundary,
    edges: IntervalTreeMultiPolygon<f64>,
    size: f64,
}

#[derive(Default)]
pub(super) struct Boundaries {
    pub all: Vec<Arc<Boundary>>,
    pub extents: Extents,
}

impl Boundary {
    pub(super) fn new(nguid: String, lifetime: Lifetime, service: ServiceBoundary) -> Self {
        Self {
            edges: IntervalTreeMultiPolygon::new(&service.area),
            size: service.area.unsigned_area(),
            nguid,
            lifetime,
            service,
        }
    }

    /// A position on the edge is held too, or one on a shared edge would be served by nobody.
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
    pub fn new(all: Vec<Arc<Boundary>>) -> Self {
        Self { extents: Extents::new(all.iter().map(|boundary| boundary.service.area.bounding_rect())), all }
    }
}
