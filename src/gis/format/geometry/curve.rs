//! Approximates circular arcs and Bézier curves with short straight segments.

use std::f64::consts::TAU;

use geo::{Coord, Vector2DOps};

/// The number of segments in a full circle or a Bézier curve. On a bend of 100 m radius, the error is 6 cm.
const STEPS: u32 = 90;

/// The path between two consecutive points of a line.
pub enum Curve {
    Straight,
    Around {
        centre: Coord,
        is_anticlockwise: bool,
    },
    /// An arc through a point. The direction matters only to a whole circle, which is drawn to the opposite point.
    Through {
        point: Coord,
        is_anticlockwise: bool,
    },
    Bezier(Coord, Coord),
}

impl Curve {
    /// The points between the two ends.
    pub fn between(&self, start: Coord, end: Coord) -> Vec<Coord> {
        match *self {
            Self::Straight => Vec::new(),
            Self::Around { centre, is_anticlockwise } => arc(start, end, centre, is_anticlockwise),
            Self::Through { point, is_anticlockwise } if start == end => {
                arc(start, end, (start + point) / 2.0, is_anticlockwise)
            }
            Self::Through { point, .. } => {
                let (near, far) = (point - start, end - start);
                let turn = near.wedge_product(far);
                let centre = start
                    + (near.left() * far.magnitude_squared() - far.left() * near.magnitude_squared()) / (2.0 * turn);
                if centre.is_finite() { arc(start, end, centre, turn > 0.0) } else { Vec::new() }
            }
            Self::Bezier(first, second) => {
                let at =
                    |t: f64, u: f64| start * u.powi(3) + (first * u + second * t) * (3.0 * t * u) + end * t.powi(3);
                (1..STEPS).map(|step| f64::from(step) / f64::from(STEPS)).map(|t| at(t, 1.0 - t)).collect()
            }
        }
    }

    /// Draws the curve from the line's last point to `end`.
    pub fn extend(&self, line: &mut Vec<Coord>, end: Coord) {
        if let Some(&start) = line.last() {
            line.extend(self.between(start, end));
        }
        line.push(end);
    }
}

fn arc(start: Coord, end: Coord, centre: Coord, is_anticlockwise: bool) -> Vec<Coord> {
    let [from, to] = [start, end].map(|at| (at.y - centre.y).atan2(at.x - centre.x));
    let (radius, sign) = ((start - centre).magnitude(), if is_anticlockwise { 1.0 } else { -1.0 });
    let sweep = if start == end { TAU } else { (sign * (to - from)).rem_euclid(TAU) };
    let steps = (sweep / TAU * f64::from(STEPS)).ceil() as u32;
    let angles = (1..steps).map(|step| from + sign * sweep * f64::from(step) / f64::from(steps));
    angles.map(|angle| centre + Coord { x: angle.cos(), y: angle.sin() } * radius).collect()
}
