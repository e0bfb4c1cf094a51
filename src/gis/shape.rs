//! The geometry of one row, independent of the file format.

use geo::{
    Area, Centroid, Contains, Coord, LineString, LinesIter, MapCoords, MultiLineString, MultiPolygon, Point, Polygon,
    Winding,
};

use super::error::quoted;

/// A point, a set of lines or a set of polygons.
#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// With its Z, if it has one.
    Point(Coord, Option<f64>),
    Lines(MultiLineString),
    Area(MultiPolygon),
}

/// The variant of a [`Shape`], without its coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShapeKind {
    Point,
    Lines,
    Area,
}

/// Why a geometry cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum GeometryError {
    #[error("the geometry is damaged")]
    Damaged,
    #[error("the geometry is not a point, line or polygon")]
    UnsupportedType,
    #[error("the geometry is a multipatch, not a point, line or polygon")]
    Multipatch,
    #[error("the geometry is several points, and an address has one")]
    SeveralPoints,
    #[error("the geometry mixes points, lines and polygons")]
    MixedKinds,
    /// Holds the type that the geometry says it has.
    #[error("the coordinates are not those of a {0}")]
    WrongCoordinates(String),
    /// Holds the cell's text.
    #[error("{} is not a point, line or polygon in well-known text, JSON or \"latitude, longitude\"", quoted(.0))]
    UnknownNotation(String),
}

/// A parsed geometry. It is `Ok(None)` for an empty one.
pub type MaybeShape = Result<Option<Shape>, GeometryError>;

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

    /// Merges the members of a collection into one shape. They must be of one kind, and points must coincide.
    pub fn merged(mut members: impl Iterator<Item = Self>) -> MaybeShape {
        let Some(mut whole) = members.next() else { return Ok(None) };
        for member in members {
            match (&mut whole, member) {
                (Self::Point(first, _), Self::Point(other, _)) if *first == other => {}
                (Self::Point(..), Self::Point(..)) => return Err(GeometryError::SeveralPoints),
                (Self::Lines(lines), Self::Lines(more)) => lines.0.extend(more),
                (Self::Area(area), Self::Area(more)) => area.0.extend(more),
                _ => return Err(GeometryError::MixedKinds),
            }
        }
        Ok(Some(whole))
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

/// A point inside the largest part of a parcel or building: its centroid if that is inside, and otherwise the
/// middle of the widest stretch level with it. Unlike `geo`'s interior point, this takes rings that cross themselves.
pub fn point_inside(area: &MultiPolygon) -> Option<Coord> {
    let largest = area.iter().max_by(|one, other| one.unsigned_area().total_cmp(&other.unsigned_area()))?;
    let centre = largest.centroid()?.0;
    let crossing = largest.lines_iter().filter(|edge| (edge.start.y > centre.y) != (edge.end.y > centre.y));
    let mut edges: Vec<f64> =
        crossing.map(|edge| edge.start.x + (centre.y - edge.start.y) * edge.dx() / edge.dy()).collect();
    edges.sort_by(f64::total_cmp);
    let stretches = edges.as_chunks::<2>().0;
    if stretches.iter().any(|&[west, east]| west < centre.x && centre.x < east) {
        return Some(centre);
    }
    let widest = stretches.iter().max_by(|one, other| (one[1] - one[0]).total_cmp(&(other[1] - other[0])));
    widest.map(|&[west, east]| Coord { x: west.midpoint(east), y: centre.y }).or(largest.exterior().0.first().copied())
}
