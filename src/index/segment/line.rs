//! Packs a road's line into a list of `i32`.
//!
//! The first value is the number of integers in each vertex. Then each part of the line has its count of vertices,
//! followed by those vertices.

use geo::{Coord, CoordsIter, LineString, MultiLineString};

/// The width of a vertex in fixed point: ten-millionths of a degree, the precision that imports round to.
const NARROW: usize = 2;
/// The width of a vertex stored as two `f64`, for a line that rounding would change.
const WIDE: usize = 4;

pub fn to_fixed(coord: Coord) -> [i32; 2] {
    [coord.x, coord.y].map(|degrees| (degrees * 1e7).round() as i32)
}

pub fn from_fixed(fixed: [i32; 2]) -> Coord {
    fixed.map(|fixed| f64::from(fixed) / 1e7).into()
}

pub fn pack(line: &MultiLineString) -> Vec<i32> {
    let wide = |coord: Coord| -> [i32; WIDE] { zerocopy::transmute!([coord.x, coord.y]) };
    let is_narrow = line.coords_iter().all(|coord| wide(from_fixed(to_fixed(coord))) == wide(coord));
    let mut words = vec![if is_narrow { NARROW } else { WIDE } as i32];
    for part in line {
        words.push(part.0.len() as i32);
        for &coord in part {
            if is_narrow { words.extend(to_fixed(coord)) } else { words.extend(wide(coord)) }
        }
    }
    words
}

pub fn unpack(words: &[i32]) -> MultiLineString {
    parts(words).map(LineString::from_iter).collect()
}

pub fn corners(words: &[i32]) -> impl Iterator<Item = Coord> {
    parts(words).flatten()
}

/// The parts of a packed line. Iteration stops at the first malformed part.
fn parts(words: &[i32]) -> impl Iterator<Item = impl Iterator<Item = Coord>> {
    let width = if words.first() == Some(&(WIDE as i32)) { WIDE } else { NARROW };
    let mut rest = words.get(1..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (&count, after) = rest.split_first()?;
        let part;
        (part, rest) = after.split_at_checked(usize::try_from(count).ok()?.checked_mul(width)?)?;
        Some(part.chunks_exact(width).map(corner))
    })
}

fn corner(words: &[i32]) -> Coord {
    match <[i32; WIDE]>::try_from(words) {
        Ok(wide) => {
            let degrees: [f64; 2] = zerocopy::transmute!(wide);
            degrees.into()
        }
        Err(_) => from_fixed([words[0], words[1]]),
    }
}
