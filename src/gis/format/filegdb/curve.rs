//! Circular arcs and Bézier curves, which a geodatabase keeps between two points of a line, as short steps.

use std::f64::consts::TAU;

use geo::{Coord, Vector2DOps};
use geonative_filegdb::bytes::LeReader;
use geonative_filegdb::{GdbError, Result};

/// Steps in a whole circle or a Bézier curve. On a bend of 100 m radius they stray by 6 cm.
const STEPS: u32 = 90;

const IS_STRAIGHT: u32 = 0x01 | 0x20 | 0x40;
const IS_ANTICLOCKWISE: u32 = 0x08;
const HAS_INTERIOR_POINT: u32 = 0x80;

pub enum Curve {
    /// Its centre or a point on it, as the flags say.
    Arc(Coord, u32),
    Bezier(Coord, Coord),
}

impl Curve {
    pub fn read(reader: &mut LeReader<'_>) -> Result<Self> {
        let coord =
            |reader: &mut LeReader<'_>| Ok::<_, GdbError>(Coord { x: reader.read_f64()?, y: reader.read_f64()? });
        match reader.read_varuint()? {
            1 => Ok(Self::Arc(coord(reader)?, reader.read_u32()?)),
            4 => Ok(Self::Bezier(coord(reader)?, coord(reader)?)),
            _ => Err(GdbError::unsupported("an elliptic arc; run Densify on the layer")),
        }
    }

    /// The points between the two ends.
    pub fn between(&self, start: Coord, end: Coord) -> Vec<Coord> {
        match *self {
            Self::Arc(_, flags) if flags & IS_STRAIGHT != 0 => Vec::new(),
            Self::Arc(centre, flags) if flags & HAS_INTERIOR_POINT == 0 => {
                arc(start, end, centre, flags & IS_ANTICLOCKWISE != 0)
            }
            Self::Arc(opposite, flags) if start == end => {
                arc(start, end, (start + opposite) / 2.0, flags & IS_ANTICLOCKWISE != 0)
            }
            Self::Arc(through, _) => {
                let (near, far) = (through - start, end - start);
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
}

fn arc(start: Coord, end: Coord, centre: Coord, is_anticlockwise: bool) -> Vec<Coord> {
    let [from, to] = [start, end].map(|at| (at.y - centre.y).atan2(at.x - centre.x));
    let (radius, sign) = ((start - centre).magnitude(), if is_anticlockwise { 1.0 } else { -1.0 });
    let sweep = if start == end { TAU } else { (sign * (to - from)).rem_euclid(TAU) };
    let steps = (sweep / TAU * f64::from(STEPS)).ceil() as u32;
    let angles = (1..steps).map(|step| from + sign * sweep * f64::from(step) / f64::from(steps));
    angles.map(|angle| centre + Coord { x: angle.cos(), y: angle.sin() } * radius).collect()
}
