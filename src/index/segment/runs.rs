//! An R-tree over a segment's points, or over its road sides. Records that follow each other along
//! a street lie close together, so it holds one box for each run of them.

use std::ops::Range;

use geo::{Coord, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RStarInsertionStrategy, RTree, RTreeParams};

use super::rows::{Span, StreetRow};
use super::{Tables, line};
use crate::index::extents::{around, enclosing};

const POINTS_IN_RUN: usize = 32;
const SIDES_IN_RUN: usize = 8;

pub struct Runs {
    /// Each box has its street, and its first row.
    tree: RTree<GeomWithData<Rectangle<[f32; 2]>, [u32; 2]>, WideNodes>,
    length: usize,
    pub bounds: Option<Rect>,
}

/// Some rows of one street. The last may lie past the street's own.
pub struct Run {
    pub street: usize,
    pub rows: Range<usize>,
}

/// Wider than rstar's own, for fewer of them.
struct WideNodes;

impl RTreeParams for WideNodes {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

impl Runs {
    pub(super) fn of_points(tables: &Tables) -> Self {
        let bounds = |rows: Range<usize>| around(tables.points[rows].iter().map(|point| point.position().into()));
        Self::new(&tables.streets, |street| street.points, POINTS_IN_RUN, bounds)
    }

    pub(super) fn of_sides(tables: &Tables) -> Self {
        let corners = |rows: Range<usize>| {
            around(tables.sides[rows].iter().flat_map(|side| line::corners(&tables.lines[side.line.range()])))
        };
        Self::new(&tables.streets, |street| street.sides, SIDES_IN_RUN, corners)
    }

    fn new(
        streets: &[StreetRow],
        rows_of: fn(&StreetRow) -> Span,
        length: usize,
        bounds_of: impl Fn(Range<usize>) -> Option<Rect>,
    ) -> Self {
        let (mut leaves, mut bounds) = (Vec::new(), None);
        for (index, rows) in (0..).zip(streets.iter().map(|street| rows_of(street).range())) {
            for first in rows.clone().step_by(length) {
                let Some(of_run) = bounds_of(first..rows.end.min(first + length)) else { continue };
                bounds = enclosing(bounds.into_iter().chain([of_run]));
                leaves.push(GeomWithData::new(Rectangle::from_aabb(envelope(of_run)), [index, first as u32]));
            }
        }
        Self { tree: RTree::bulk_load_with_params(leaves), length, bounds }
    }

    /// The runs that may touch `area`.
    pub fn near(&self, area: Rect) -> impl Iterator<Item = Run> {
        self.tree.locate_in_envelope_intersecting(envelope(area)).map(|leaf| {
            let [street, first] = leaf.data.map(|place| place as usize);
            Run { street, rows: first..first + self.length }
        })
    }
}

/// Rounding keeps the order of numbers, so boxes that touch still do.
fn envelope(bounds: Rect) -> AABB<[f32; 2]> {
    let narrow = |corner: Coord| [corner.x as f32, corner.y as f32];
    AABB::from_corners(narrow(bounds.min()), narrow(bounds.max()))
}
