//! An R-tree of bounding boxes, and helpers for boxes in degrees.

use geo::{Coord, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::record::Position;

/// An R-tree that finds the items of a list by their bounding boxes.
#[derive(Default)]
pub struct Extents(RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>);

impl Extents {
    /// Indexes each item by its position in the iterator. An item with no bounds is never found.
    pub fn new(bounds: impl Iterator<Item = Option<Rect>>) -> Self {
        let leaf = |(index, bounds): (usize, Option<Rect>)| {
            Some(GeomWithData::new(Rectangle::from_aabb(envelope(bounds?)), index as u32))
        };
        Self(RTree::bulk_load(bounds.enumerate().filter_map(leaf).collect()))
    }

    pub fn touching(&self, area: Rect) -> impl Iterator<Item = usize> {
        self.0.locate_in_envelope_intersecting(envelope(area)).map(|leaf| leaf.data as usize)
    }

    pub fn bounds(&self) -> Option<Rect> {
        let all = self.0.root().envelope();
        (self.0.size() > 0).then(|| Rect::new(all.lower(), all.upper()))
    }
}

fn envelope(bounds: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners(bounds.min().into(), bounds.max().into())
}

/// The smallest box that holds all of the others.
pub fn enclosing(boxes: impl IntoIterator<Item = Rect>) -> Option<Rect> {
    boxes.into_iter().reduce(|a, b| {
        let low = Coord { x: a.min().x.min(b.min().x), y: a.min().y.min(b.min().y) };
        Rect::new(low, Coord { x: a.max().x.max(b.max().x), y: a.max().y.max(b.max().y) })
    })
}

/// The smallest box that holds all of the positions.
pub fn around(positions: impl Iterator<Item = Coord>) -> Option<Rect> {
    enclosing(positions.map(|position| Rect::new(position, position)))
}

/// A box that holds everything within `metres` of `inner`. It does not wrap at the 180th meridian.
pub fn widened(inner: Rect, metres: f64) -> Rect {
    let north = metres / Position::METRES_PER_DEGREE;
    let poleward = (inner.min().y.abs().max(inner.max().y.abs()) + north).min(89.99);
    let margin = Coord { x: north / poleward.to_radians().cos(), y: north };
    Rect::new(inner.min() - margin, inner.max() + margin)
}
