//! Measures how far a position is from a road's line, and on which side.

use geo::{Coord, MultiLineString};

use crate::record::{Hand, Position};

/// The assumed accuracy of a centreline. A point this close to the line, or nearly equally close to two stretches of
/// it, has no certain side.
const CENTRELINE_METRES: f64 = 3.0;

/// Where a position lies in relation to a line.
#[derive(Clone, Copy)]
pub struct Approach {
    pub metres: f64,
    /// `None` when it is on the line, past its end, or between stretches that disagree.
    pub hand: Option<Hand>,
}

impl Approach {
    pub fn new(position: Position, line: &MultiLineString) -> Self {
        let mut steps = Vec::new();
        for part in line {
            let mut vertices: Vec<Coord> =
                part.coords().map(|&vertex| position.offset_to(vertex.into()).into()).collect();
            vertices.dedup();
            for (index, ends) in vertices.windows(2).enumerate() {
                // The position is the origin.
                let (start, run) = (ends[0], ends[1] - ends[0]);
                let along = -(start.x * run.x + start.y * run.y) / (run.x * run.x + run.y * run.y);
                let foot = start + run * along.clamp(0.0, 1.0);
                let is_past_end = (index == 0 && along < 0.0) || (index + 2 == vertices.len() && along > 1.0);
                let hand = if start.x * run.y - start.y * run.x > 0.0 { Hand::Left } else { Hand::Right };
                steps.push(Self { metres: foot.x.hypot(foot.y), hand: (!is_past_end).then_some(hand) });
            }
        }
        let metres = steps.iter().map(|step| step.metres).fold(f64::INFINITY, f64::min);
        let hands = steps.iter().filter(|step| step.metres <= metres + CENTRELINE_METRES).map(|step| step.hand);
        let agreed = hands.reduce(|left, right| if left == right { left } else { None }).flatten();
        Self { metres, hand: if metres > CENTRELINE_METRES { agreed } else { None } }
    }
}
