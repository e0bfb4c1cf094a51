//! Decodes a geodatabase's shapes. Coordinates are variable-length integers on a grid, and all X and Y values precede
//! any Z or M.

use foldhash::HashMap;
use geo::{Coord, LineString};
use geonative_filegdb::bytes::LeReader;
use geonative_filegdb::{GdbError, GeomFieldMeta as Grid, Result};

use crate::gis::format::geometry::Curve;
use crate::gis::shape::Shape;

const HAS_Z: u64 = 0x8000_0000;
const HAS_M: u64 = 0x4000_0000;
const HAS_CURVES: u64 = 0x2000_0000;
/// One byte that stands for a whole line of unknown measures.
const NO_MEASURES: u8 = 0x42;

const IS_STRAIGHT: u32 = 0x01 | 0x20 | 0x40;
const IS_ANTICLOCKWISE: u32 = 0x08;
const HAS_INTERIOR_POINT: u32 = 0x80;

pub fn decode(blob: &[u8], grid: &Grid) -> Result<Option<Shape>> {
    let reader = &mut LeReader::new(blob);
    let code = reader.read_varuint()?;
    match code & 0xff {
        0 => Ok(None),
        kind @ (1 | 9 | 11 | 21 | 52) => point(reader, grid, matches!(kind, 9 | 11) || code & HAS_Z != 0),
        8 | 18 | 20 | 28 | 53 => {
            let count = reader.read_varuint()?;
            skip_bounds(reader, count)?;
            let points = path(reader, grid, count, &mut (0, 0))?;
            Shape::merged(points.into_iter().map(|at| Shape::Point(at, None)))
                .map_err(|error| GdbError::unsupported(error.to_string()))
        }
        3 | 10 | 13 | 23 | 50 => Ok(Some(Shape::Lines(parts(reader, grid, code)?.into_iter().collect()))),
        5 | 15 | 19 | 25 | 51 => Ok(Some(Shape::from_rings(parts(reader, grid, code)?.into_iter()))),
        kind => Err(GdbError::unsupported(format!("shape type {kind} is not a point, line or polygon"))),
    }
}

fn point(reader: &mut LeReader<'_>, grid: &Grid, has_z: bool) -> Result<Option<Shape>> {
    // Each is stored plus one, so that zero can mean empty.
    let mut ordinate = |origin: f64, scale: f64| {
        reader.read_varuint().map(|stored| stored.checked_sub(1).map(|steps| steps as f64 / scale + origin))
    };
    let (x, y) = (ordinate(grid.xorigin, grid.xyscale)?, ordinate(grid.yorigin, grid.xyscale)?);
    let z = match grid.zorigin.zip(grid.zscale) {
        Some((origin, scale)) if has_z => ordinate(origin, scale)?,
        _ => None,
    };
    Ok(x.zip(y).map(|at| Shape::Point(at.into(), z)))
}

fn skip_bounds(reader: &mut LeReader<'_>, points: u64) -> Result<()> {
    if points > 0 {
        for _ in 0..4 {
            reader.read_varuint()?;
        }
    }
    Ok(())
}

fn parts(reader: &mut LeReader<'_>, grid: &Grid, code: u64) -> Result<Vec<LineString>> {
    let points = reader.read_varuint()?;
    if points == 0 {
        return Ok(Vec::new());
    }
    let parts = reader.read_varuint()?;
    let curves = if code & HAS_CURVES != 0 { reader.read_varuint()? } else { 0 };
    skip_bounds(reader, points)?;
    // The last part's length is what the others leave.
    let mut lengths = (1..parts).map(|_| reader.read_varuint()).collect::<Result<Vec<_>>>()?;
    let last = lengths.iter().try_fold(points, |left, &length| left.checked_sub(length));
    lengths.push(last.ok_or_else(|| GdbError::malformed("its parts have more points than it has"))?);
    let mut cursor = (0, 0);
    let lines = lengths.into_iter().map(|length| path(reader, grid, length, &mut cursor)).collect::<Result<_>>()?;
    if curves == 0 {
        return Ok(lines);
    }
    if code & HAS_Z != 0 {
        for _ in 0..points {
            reader.read_varint()?;
        }
    }
    if code & HAS_M != 0 {
        let measures = if reader.peek_u8()? == NO_MEASURES { 1 } else { points };
        for _ in 0..measures {
            reader.read_varint()?;
        }
    }
    let curves = (0..curves).map(|_| Ok((reader.read_varuint()?, curve(reader)?))).collect::<Result<_>>()?;
    Ok(bend(lines, &curves))
}

fn curve(reader: &mut LeReader<'_>) -> Result<Curve> {
    let coord = |reader: &mut LeReader<'_>| Ok::<_, GdbError>(Coord { x: reader.read_f64()?, y: reader.read_f64()? });
    match reader.read_varuint()? {
        1 => {
            let (point, flags) = (coord(reader)?, reader.read_u32()?);
            let is_anticlockwise = flags & IS_ANTICLOCKWISE != 0;
            Ok(match flags {
                _ if flags & IS_STRAIGHT != 0 => Curve::Straight,
                _ if flags & HAS_INTERIOR_POINT != 0 => Curve::Through { point, is_anticlockwise },
                _ => Curve::Around { centre: point, is_anticlockwise },
            })
        }
        4 => Ok(Curve::Bezier(coord(reader)?, coord(reader)?)),
        _ => Err(GdbError::unsupported("an elliptic arc; run Densify on the layer")),
    }
}

/// Replaces straight segments with their curves. `curves` is keyed by the index of the starting point, counted across
/// all parts.
fn bend(lines: Vec<LineString>, curves: &HashMap<u64, Curve>) -> Vec<LineString> {
    let mut numbers = 0..;
    let bent = |line: LineString| {
        let mut points = Vec::new();
        for ((index, &at), number) in line.0.iter().enumerate().zip(&mut numbers) {
            points.push(at);
            if let Some((curve, &next)) = curves.get(&number).zip(line.0.get(index + 1)) {
                points.extend(curve.between(at, next));
            }
        }
        LineString(points)
    };
    lines.into_iter().map(bent).collect()
}

/// Reads a run of points. Each is an offset from the previous point, even across parts.
fn path(reader: &mut LeReader<'_>, grid: &Grid, length: u64, (x, y): &mut (i64, i64)) -> Result<LineString> {
    let mut next = |_| {
        (*x, *y) = (x.wrapping_add(reader.read_varint()?), y.wrapping_add(reader.read_varint()?));
        Ok(Coord { x: *x as f64 / grid.xyscale + grid.xorigin, y: *y as f64 / grid.xyscale + grid.yorigin })
    };
    (0..length).map(&mut next).collect()
}
