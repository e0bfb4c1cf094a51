//! The spatial index of a segment.
//!
//! Consecutive records of a street lie close together, so the R-tree holds one box for each run of them, and not one
//! for each record.

use std::ops::Range;

use geo::{Coord, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RStarInsertionStrategy, RTree, RTreeParams};

use super::rows::{Span, StreetRow};
use super::{Tables, line};
use crate::index::extents::{around, enclosing};

const POINTS_IN_RUN: usize = 32;
const SIDES_IN_RUN: usize = 8;

/// An R-tree with one box for each [`RowRun`] of a segment.
pub struct RunTree {
    /// Each box holds the index of its street, and the index of the run within that street.
    tree: RTree<GeomWithData<Rectangle<[f32; 2]>, [u32; 2]>, WideNodes>,
    pub bounds: Option<Rect>,
}

/// Consecutive points and road sides of one street.
pub struct RowRun<'t> {
    pub street: &'t StreetRow,
    pub points: Range<usize>,
    pub sides: Range<usize>,
}

/// R-tree parameters with wider nodes than rstar's default, so that there are fewer nodes.
#[derive(Clone)]
struct WideNodes;

impl RTreeParams for WideNodes {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

impl<'t> RowRun<'t> {
    fn count_on(street: &StreetRow) -> usize {
        street.points.range().len().div_ceil(POINTS_IN_RUN).max(street.sides.range().len().div_ceil(SIDES_IN_RUN))
    }

    /// Points and sides are both sorted by number, so the same fraction of each list covers the same stretch of street.
    fn new(street: &'t StreetRow, place: usize) -> Self {
        let count = Self::count_on(street);
        let share = |rows: Span| {
            let cut = |place: usize| rows.range().start + rows.range().len() * place / count;
            cut(place)..cut(place + 1)
        };
        Self { street, points: share(street.points), sides: share(street.sides) }
    }

    fn bounds(self, tables: &Tables) -> Option<Rect> {
        let positions = tables.points[self.points].iter().map(|point| point.position().into());
        let corners = tables.sides[self.sides].iter().flat_map(|side| line::corners(&tables.lines[side.line.range()]));
        around(positions.chain(corners))
    }
}

impl RunTree {
    pub(super) fn new(tables: &Tables) -> Self {
        let (mut leaves, mut bounds) = (Vec::new(), None);
        for (index, street) in (0..).zip(&tables.streets) {
            for place in 0..RowRun::count_on(street) {
                let Some(of_run) = RowRun::new(street, place).bounds(tables) else { continue };
                bounds = enclosing(bounds.into_iter().chain([of_run]));
                leaves.push(GeomWithData::new(Rectangle::from_aabb(envelope(of_run)), [index, place as u32]));
            }
        }
        // Cloning drops the spare capacity of the tree's nodes.
        Self { tree: RTree::bulk_load_with_params(leaves).clone(), bounds }
    }

    /// The runs that may touch `area`.
    pub fn near<'t>(&'t self, tables: &'t Tables, area: Rect) -> impl Iterator<Item = RowRun<'t>> {
        let leaves = self.tree.locate_in_envelope_intersecting(envelope(area));
        leaves.map(|leaf| RowRun::new(&tables.streets[leaf.data[0] as usize], leaf.data[1] as usize))
    }
}

/// Converts a box to `f32`. Rounding preserves order, so boxes that touched before still touch.
fn envelope(bounds: Rect) -> AABB<[f32; 2]> {
    let narrow = |corner: Coord| [corner.x as f32, corner.y as f32];
    AABB::from_corners(narrow(bounds.min()), narrow(bounds.max()))
}
