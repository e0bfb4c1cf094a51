//! Parses well-known binary (WKB) geometry, in its ISO and PostGIS forms. The `wkb` crate is not used, because it
//! cannot read the curves that GeoPackages hold.

use geo::{Coord, LineString, Polygon};

use super::{Curve, MAX_DEPTH};
use crate::gis::shape::{GeometryError, MaybeShape, Shape};

/// PostGIS's flags. ISO adds 1000 to the type for Z, 2000 for M and 3000 for both.
const HAS_Z: u32 = 0x8000_0000;
const HAS_M: u32 = 0x4000_0000;
const HAS_SRID: u32 = 0x2000_0000;

const POINT: u32 = 1;
const LINE_STRING: u32 = 2;
const POLYGON: u32 = 3;
/// The three multi-types, the collection, the multi-curve and the multi-surface.
const COLLECTIONS: [u32; 6] = [4, 5, 6, 7, 11, 12];
const CIRCULAR_STRING: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const CURVE_POLYGON: u32 = 10;

pub fn from_wkb(bytes: &[u8]) -> MaybeShape {
    WkbReader { bytes, is_big_endian: false, has_z: false, has_m: false }.geometry(0)
}

/// A cursor over WKB bytes. Its flags come from the geometry header that was read last.
struct WkbReader<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
    has_z: bool,
    has_m: bool,
}

impl WkbReader<'_> {
    fn geometry(&mut self, depth: usize) -> MaybeShape {
        if depth > MAX_DEPTH {
            return Err(GeometryError::UnsupportedType);
        }
        Ok(match self.header()? {
            // An empty point is written as not-a-number.
            POINT => Some(self.position()?).filter(|(at, _)| !at.x.is_nan()).map(|(at, z)| Shape::Point(at, z)),
            LINE_STRING => Some(Shape::Lines(self.line()?.into())),
            CIRCULAR_STRING => Some(Shape::Lines(arcs(&self.line()?.0).into())),
            COMPOUND_CURVE => {
                let mut points: Vec<Coord> = self.several(|part| part.curve(depth))?.into_iter().flatten().collect();
                points.dedup();
                Some(Shape::Lines(LineString(points).into()))
            }
            POLYGON => Some(area(self.several(Self::line)?)),
            CURVE_POLYGON => Some(area(self.several(|ring| ring.curve(depth))?)),
            kind if COLLECTIONS.contains(&kind) => {
                Shape::merged(self.several(|member| member.geometry(depth + 1))?.into_iter().flatten())?
            }
            _ => return Err(GeometryError::UnsupportedType),
        })
    }

    fn header(&mut self) -> Result<u32, GeometryError> {
        self.is_big_endian = self.take()? == [0];
        let code = self.count()?;
        if code & HAS_SRID != 0 {
            self.count()?;
        }
        let (thousands, kind) = ((code & 0xffff) / 1000, (code & 0xffff) % 1000);
        self.has_z = code & HAS_Z != 0 || matches!(thousands, 1 | 3);
        self.has_m = code & HAS_M != 0 || matches!(thousands, 2 | 3);
        Ok(kind)
    }

    /// Reads a member geometry that must be a single line, straight or curved.
    fn curve(&mut self, depth: usize) -> Result<LineString, GeometryError> {
        match self.geometry(depth + 1)? {
            Some(Shape::Lines(lines)) => Ok(lines.into_iter().flatten().collect()),
            _ => Err(GeometryError::Damaged),
        }
    }

    fn line(&mut self) -> Result<LineString, GeometryError> {
        self.several(|reader| Ok(reader.position()?.0)).map(LineString)
    }

    fn several<T>(
        &mut self,
        mut one: impl FnMut(&mut Self) -> Result<T, GeometryError>,
    ) -> Result<Vec<T>, GeometryError> {
        (0..self.count()?).map(|_| one(self)).collect()
    }

    fn position(&mut self) -> Result<(Coord, Option<f64>), GeometryError> {
        let at = Coord { x: self.number()?, y: self.number()? };
        let z = self.has_z.then(|| self.number()).transpose()?;
        self.has_m.then(|| self.number()).transpose()?;
        Ok((at, z))
    }

    fn count(&mut self) -> Result<u32, GeometryError> {
        self.take().map(u32::from_le_bytes)
    }

    fn number(&mut self) -> Result<f64, GeometryError> {
        self.take().map(f64::from_le_bytes)
    }

    /// The next bytes, least significant first.
    fn take<const N: usize>(&mut self) -> Result<[u8; N], GeometryError> {
        let (&(mut first), rest) = self.bytes.split_first_chunk::<N>().ok_or(GeometryError::Damaged)?;
        self.bytes = rest;
        if self.is_big_endian {
            first.reverse();
        }
        Ok(first)
    }
}

/// Converts a circular string to a line. Each arc starts where the last one ended, and is given by a point on it and
/// its end.
fn arcs(points: &[Coord]) -> LineString {
    let Some((&start, rest)) = points.split_first() else { return LineString(Vec::new()) };
    let mut line = vec![start];
    for &[point, end] in rest.as_chunks().0 {
        Curve::Through { point, is_anticlockwise: true }.extend(&mut line, end);
    }
    LineString(line)
}

fn area(rings: Vec<LineString>) -> Shape {
    let mut rings = rings.into_iter();
    Shape::Area(rings.next().map(|outer| Polygon::new(outer, rings.collect())).into_iter().collect())
}
