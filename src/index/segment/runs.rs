//! An R-tree over a segment's records. Those that follow each other along a street lie close
//! together, so it holds one box for each run of them, points and road sides alike.

use std::ops::Range;

use geo::{Coord, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RStarInsertionStrategy, RTree, RTreeParams};

use super::rows::{Span, StreetRow};
use super::{Tables, line};
use crate::index::extents::{around, enclosing};

const POINTS_IN_RUN: usize = 32;
const SIDES_IN_RUN: usize = 8;

pub struct RunTree {
    /// Each box has its street, and its place among that street's runs.
    tree: RTree<GeomWithData<Rectangle<[f32; 2]>, [u32; 2]>, WideNodes>,
    pub bounds: Option<Rect>,
}

/// Some rows of one street.
pub struct RowRun<'t> {
    pub street: &'t StreetRow,
    pub points: Range<usize>,
    pub sides: Range<usize>,
}

/// Wider than rstar's own, for fewer of them.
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

    /// Points and sides are both in order of number, so equal shares of them lie side by side.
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
        // A copy has no spare room in its nodes.
        Self { tree: RTree::bulk_load_with_params(leaves).clone(), bounds }
    }

    /// The runs that may touch `area`.
    pub fn near<'t>(&'t self, tables: &'t Tables, area: Rect) -> impl Iterator<Item = RowRun<'t>> {
        let leaves = self.tree.locate_in_envelope_intersecting(envelope(area));
        leaves.map(|leaf| RowRun::new(&tables.streets[leaf.data[0] as usize], leaf.data[1] as usize))
    }
}

/// Rounding keeps the order of numbers, so boxes that touch still do.
fn envelope(bounds: Rect) -> AABB<[f32; 2]> {
    let narrow = |corner: Coord| [corner.x as f32, corner.y as f32];
    AABB::from_corners(narrow(bounds.min()), narrow(bounds.max()))
}
