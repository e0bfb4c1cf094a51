//! Reverse geocoding: finds the addresses nearest to a position.

use geo::{Coord, Rect};

use super::{Entry, Snapshot, extents};
use crate::record::{Position, Timestamp, fraction_abreast};

const FIRST_RADIUS_METRES: f64 = 50.0;

/// An address, and its distance from the position that was asked about.
#[derive(Debug, Clone, Copy)]
pub struct Nearby<'a> {
    pub entry: Entry<'a>,
    pub metres: f64,
}

impl Snapshot {
    /// Up to `limit` addresses within `max_metres`, nearest first.
    ///
    /// For a street that has number ranges but no address points, the number closest to `position` is interpolated.
    pub fn nearest(&self, position: Position, limit: usize, max_metres: f64, at: Timestamp) -> Vec<Nearby<'_>> {
        let mut radius = FIRST_RADIUS_METRES.min(max_metres);
        loop {
            let area = extents::widened(Rect::new::<Coord>(position.into(), position.into()), radius);
            // An interpolated address lies a little off its line, so its segment may lie outside the area.
            let sides = self.sides_touching(extents::widened(area, FIRST_RADIUS_METRES));
            let ranged = sides.filter(|side| !side.street().points().any(|point| point.in_force(at)));
            let entries = self.points_in(area).chain(ranged.filter_map(|side| abreast(side, position)));
            let mut found: Vec<Nearby<'_>> = entries
                .filter(|entry| entry.in_force(at))
                .map(|entry| Nearby { entry, metres: position.metres_to(entry.position()) })
                .filter(|nearby| nearby.metres <= radius)
                .collect();
            if found.len() >= limit || radius >= max_metres {
                let tie_break = |nearby: &Nearby<'_>| (nearby.entry.detail_elements().len(), nearby.entry.nguid());
                found.sort_by(|a, b| a.metres.total_cmp(&b.metres).then_with(|| tie_break(a).cmp(&tie_break(b))));
                found.truncate(limit);
                return found;
            }
            radius = (radius * 2.0).min(max_metres);
        }
    }
}

/// The interpolated address on a road side that is closest to `position`.
fn abreast(side: Entry<'_>, position: Position) -> Option<Entry<'_>> {
    let (range, (_, line)) = (side.range()?, side.to_road()?);
    let span = f64::from(range.to) - f64::from(range.from);
    let number = (f64::from(range.from) + span * fraction_abreast(&line, position)).round() as u32;
    side.numbered(range.closest(number)?)
}
