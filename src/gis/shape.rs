//! The geometry of one row, whatever container it came in, and its well-known forms.

use geo::{Contains, Coord, LineString, MapCoords, MultiLineString, MultiPolygon, Point, Polygon, Winding};
use geo_traits::{
    CoordTrait, Dimensions, GeometryTrait, GeometryType, LineStringTrait, MultiLineStringTrait, MultiPointTrait,
    MultiPolygonTrait, PointTrait, PolygonTrait,
};

use super::error::quoted;

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// With its Z, if it has one.
    Point(Coord, Option<f64>),
    Lines(MultiLineString),
    Area(MultiPolygon),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShapeKind {
    Point,
    Lines,
    Area,
}

/// A row's shape, its lack of one, or why it cannot be read.
pub type MaybeShape = Result<Option<Shape>, String>;

impl ShapeKind {
    /// From a type name such as `MULTILINESTRING` or `Point`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let words = [("point", Self::Point), ("line", Self::Lines), ("polygon", Self::Area)];
        let curved = [("surface", Self::Area), ("curve", Self::Lines)];
        words.into_iter().chain(curved).find(|(word, _)| name.contains(word)).map(|(_, kind)| kind)
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Lines => "line",
            Self::Area => "polygon",
        }
    }
}

impl Shape {
    pub fn kind(&self) -> ShapeKind {
        match self {
            Self::Point(..) => ShapeKind::Point,
            Self::Lines(_) => ShapeKind::Lines,
            Self::Area(_) => ShapeKind::Area,
        }
    }

    pub fn from_wkb(bytes: &[u8]) -> MaybeShape {
        let code = match *bytes {
            [0, a, b, c, d, ..] => u32::from_be_bytes([a, b, c, d]),
            [1, a, b, c, d, ..] => u32::from_le_bytes([a, b, c, d]),
            _ => return Err("the geometry is damaged".into()),
        };
        if (code & 0xffff) % 1000 > 6 {
            return Err(
                "the geometry is a curve or a collection; convert it with ogr2ogr -nlt CONVERT_TO_LINEAR".into()
            );
        }
        Self::from_geometry(&wkb::reader::read_wkb(bytes).map_err(|error| format!("the geometry is damaged: {error}"))?)
    }

    pub fn from_wkt(text: &str) -> MaybeShape {
        let unreadable = || format!("{} is not a point, line or polygon in well-known text", quoted(text));
        let text = text.split_once(';').map_or(text, |(_srid, rest)| rest);
        // Checked first because collections nest, and the parser would follow them to any depth.
        text.split('(').next().and_then(ShapeKind::named).ok_or_else(unreadable)?;
        Self::from_geometry(&text.parse::<wkt::Wkt<f64>>().map_err(|_| unreadable())?)
    }

    fn from_geometry(geometry: &impl GeometryTrait<T = f64>) -> MaybeShape {
        fn point(point: &impl PointTrait<T = f64>) -> Option<Shape> {
            let has_z = matches!(point.dim(), Dimensions::Xyz | Dimensions::Xyzm);
            let at = point.coord()?;
            Some(Shape::Point(Coord { x: at.x(), y: at.y() }, at.nth(2).filter(|_| has_z)))
        }
        fn line(line: &impl LineStringTrait<T = f64>) -> LineString {
            line.coords().map(|at| Coord { x: at.x(), y: at.y() }).collect()
        }
        fn polygon(polygon: &impl PolygonTrait<T = f64>) -> Option<Polygon> {
            Some(Polygon::new(line(&polygon.exterior()?), polygon.interiors().map(|ring| line(&ring)).collect()))
        }
        Ok(match geometry.as_type() {
            GeometryType::Point(one) => point(one),
            GeometryType::MultiPoint(many) => return Self::only(many.points().filter_map(|one| point(&one))),
            GeometryType::LineString(one) => Some(Self::Lines(line(one).into())),
            GeometryType::MultiLineString(many) => {
                Some(Self::Lines(many.line_strings().map(|one| line(&one)).collect()))
            }
            GeometryType::Polygon(one) => Some(Self::Area(polygon(one).into_iter().collect())),
            GeometryType::MultiPolygon(many) => {
                Some(Self::Area(many.polygons().filter_map(|one| polygon(&one)).collect()))
            }
            _ => return Err("the geometry is not a point, line or polygon".into()),
        })
    }

    /// The one point of a multipoint.
    pub fn only(mut points: impl Iterator<Item = Self>) -> MaybeShape {
        let first = points.next();
        points.next().map_or(Ok(first), |_| Err("the geometry is several points, and an address has one".into()))
    }

    /// An area from Esri's rings: outer ones run clockwise, and holes come in any order.
    pub fn from_rings(rings: impl Iterator<Item = LineString>) -> Self {
        let (outers, holes): (Vec<_>, Vec<_>) = rings.partition(Winding::is_cw);
        let mut polygons: Vec<Polygon> = outers.into_iter().map(|ring| Polygon::new(ring, Vec::new())).collect();
        for hole in holes {
            let holds = |polygon: &Polygon| hole.coords().take(3).any(|&at| polygon.contains(&Point(at)));
            match polygons.iter().position(holds) {
                Some(owner) => polygons[owner].interiors_push(hole),
                None => polygons.push(Polygon::new(hole, Vec::new())),
            }
        }
        Self::Area(MultiPolygon(polygons))
    }

    pub fn try_map<E>(self, place: impl Fn(Coord) -> Result<Coord, E> + Copy) -> Result<Self, E> {
        Ok(match self {
            Self::Point(at, z) => Self::Point(place(at)?, z),
            Self::Lines(lines) => Self::Lines(lines.try_map_coords(place)?),
            Self::Area(area) => Self::Area(area.try_map_coords(place)?),
        })
    }
}
