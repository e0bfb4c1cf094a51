//! Finds the positions where two centrelines cross or touch.

use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{BoundingRect, Coord, Intersects, MultiLineString, Rect};

use crate::record::Position;

/// A centreline that ends this close to another was meant to reach it.
const GAP_METRES: f64 = 5.0;

pub fn widened(bounds: Rect) -> Rect {
    let (low, high) = (Position::from(bounds.min()), Position::from(bounds.max()));
    Rect::new::<Coord>(low.moved(-GAP_METRES, -GAP_METRES).into(), high.moved(GAP_METRES, GAP_METRES).into())
}

/// Where two lines cross, and where either ends at the other.
pub fn meetings(a: &MultiLineString, b: &MultiLineString) -> Vec<Position> {
    let mut meetings: Vec<Position> = ends_at(a, b).chain(ends_at(b, a)).collect();
    let Some(bounds) = b.bounding_rect() else { return meetings };
    for piece in a.iter().flat_map(|part| part.lines()).filter(|piece| bounds.intersects(&piece.bounding_rect())) {
        for other in b.iter().flat_map(|part| part.lines()) {
            // Overlapping lines touch at every vertex. Count only where they cross or separate.
            if let Some(LineIntersection::SinglePoint { intersection, is_proper }) = line_intersection(piece, other)
                && (is_proper || meetings.is_empty())
            {
                meetings.push(intersection.into());
            }
        }
    }
    meetings
}

fn ends_at<'l>(line: &'l MultiLineString, other: &'l MultiLineString) -> impl Iterator<Item = Position> + 'l {
    let ends =
        line.iter().flat_map(|part| part.0.first().into_iter().chain(part.0.last())).map(|&end| Position::from(end));
    ends.filter(|&end| {
        other.iter().flat_map(|part| part.lines()).any(|piece| {
            let [(x, y), (far_x, far_y)] = [piece.start, piece.end].map(|corner| end.offset_to(corner.into()));
            let (east, north) = (far_x - x, far_y - y);
            let along =
                (-(x * east + y * north) / (east * east + north * north).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            (x + east * along).hypot(y + north * along) <= GAP_METRES
        })
    })
}
