//! Positions on the earth, and the GeoJSON-style coordinate arrays that geometry is stored as.

use geo::{Coord, Distance, Haversine, LineString, MultiLineString, MultiPolygon, Point, Polygon, Rect};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A latitude and longitude, in WGS 84 degrees.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

impl Position {
    /// The length of a degree of latitude, on the sphere that distances are measured on.
    pub const METRES_PER_DEGREE: f64 = 111_195.08;

    /// `None` if either value is out of range.
    pub fn new(latitude: f64, longitude: f64) -> Option<Self> {
        (latitude.abs() <= 90.0 && longitude.abs() <= 180.0).then_some(Self { latitude, longitude })
    }

    /// The great-circle distance, within 0.5% of the distance on the ellipsoid.
    pub fn metres_to(self, other: Self) -> f64 {
        Haversine.distance(Point(self.into()), Point(other.into()))
    }

    /// Rounded to seven decimals, about a centimetre.
    pub fn rounded(self) -> Self {
        let round = |degrees: f64| (degrees * 1e7).round() / 1e7;
        Self { latitude: round(self.latitude), longitude: round(self.longitude) }
    }

    /// The position that lies the given numbers of metres to the east and north. Accurate only over short distances.
    pub fn moved(self, east: f64, north: f64) -> Self {
        Self {
            latitude: self.latitude + north / Self::METRES_PER_DEGREE,
            longitude: self.longitude + east / self.metres_per_degree_east(),
        }
    }

    /// How many metres east and north `other` lies. Meant for short distances.
    pub fn offset_to(self, other: Self) -> (f64, f64) {
        let east = (other.longitude - self.longitude) * self.metres_per_degree_east();
        (east, (other.latitude - self.latitude) * Self::METRES_PER_DEGREE)
    }

    /// The square that reaches `metres` from this position in each direction. Accurate only over short distances.
    pub(crate) fn surroundings(self, metres: f64) -> Rect {
        Rect::new::<Coord>(self.moved(-metres, -metres).into(), self.moved(metres, metres).into())
    }

    fn metres_per_degree_east(self) -> f64 {
        (Self::METRES_PER_DEGREE * self.latitude.to_radians().cos()).max(1.0)
    }
}

impl From<Position> for Coord {
    fn from(position: Position) -> Self {
        Self { x: position.longitude, y: position.latitude }
    }
}

impl From<Coord> for Position {
    fn from(coord: Coord) -> Self {
        Self { latitude: coord.y, longitude: coord.x }
    }
}

type CoordinateList = Vec<[f64; 2]>;

fn path(line: &LineString) -> CoordinateList {
    line.coords().map(|coord| [coord.x, coord.y]).collect()
}

pub(super) mod pair {
    use super::*;

    pub fn serialize<S: Serializer>(position: &Position, serializer: S) -> Result<S::Ok, S::Error> {
        [position.longitude, position.latitude].serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Position, D::Error> {
        <[f64; 2]>::deserialize(deserializer).map(|[longitude, latitude]| Position { latitude, longitude })
    }
}

pub(super) mod lines {
    use super::*;

    pub fn serialize<S: Serializer>(lines: &MultiLineString, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(lines.iter().map(path))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<MultiLineString, D::Error> {
        Ok(Vec::<CoordinateList>::deserialize(deserializer)?.into_iter().map(LineString::from).collect())
    }
}

pub(super) mod polygons {
    use super::*;

    pub fn serialize<S: Serializer>(area: &MultiPolygon, serializer: S) -> Result<S::Ok, S::Error> {
        let rings = |polygon: &Polygon| {
            [polygon.exterior()].into_iter().chain(polygon.interiors()).map(path).collect::<Vec<_>>()
        };
        serializer.collect_seq(area.iter().map(rings))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<MultiPolygon, D::Error> {
        let polygon = |rings: Vec<CoordinateList>| {
            let mut rings = rings.into_iter().map(LineString::from);
            Some(Polygon::new(rings.next()?, rings.collect()))
        };
        Ok(Vec::<Vec<CoordinateList>>::deserialize(deserializer)?.into_iter().filter_map(polygon).collect())
    }
}
