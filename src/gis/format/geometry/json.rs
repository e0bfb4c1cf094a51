//! Parses a geometry in JSON: GeoJSON, Esri JSON, or the `latitude` and `longitude` members that open-data portals
//! write.

use geo::{Coord, LineString, Polygon};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::{Curve, MAX_DEPTH};
use crate::gis::shape::{GeometryError, MaybeShape, Shape, ShapeKind};
use crate::table::number;

/// A geometry in any of these forms. Its coordinates are parsed only on demand, so that an error in them affects only
/// its own row.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", expecting = "a geometry")]
pub struct JsonGeometry {
    #[serde(rename = "type")]
    kind: Option<String>,
    coordinates: Option<Box<RawValue>>,
    geometries: Vec<Self>,
    #[serde(alias = "longitude")]
    x: Option<Value>,
    #[serde(alias = "latitude")]
    y: Option<Value>,
    z: Option<Value>,
    points: Option<Box<RawValue>>,
    #[serde(alias = "curvePaths")]
    paths: Option<Box<RawValue>>,
    #[serde(alias = "curveRings")]
    rings: Option<Box<RawValue>>,
    pub spatial_reference: Option<Value>,
}

/// A coordinate with an optional height. Esri writes null for a missing height or measure.
#[derive(Deserialize)]
#[serde(try_from = "Vec<Option<f64>>")]
struct JsonPosition(Coord, Option<f64>);

impl TryFrom<Vec<Option<f64>>> for JsonPosition {
    type Error = &'static str;

    fn try_from(numbers: Vec<Option<f64>>) -> Result<Self, Self::Error> {
        let [Some(x), Some(y), ..] = numbers[..] else { return Err("a position needs two numbers") };
        Ok(Self(Coord { x, y }, numbers.get(2).copied().flatten()))
    }
}

/// One step along an Esri path: a point, or a curve whose end comes first.
#[derive(Deserialize)]
#[serde(untagged)]
enum Step {
    Straight(JsonPosition),
    Through {
        c: [JsonPosition; 2],
    },
    /// The end, the centre, whether it is the short way round, and whether it is clockwise. An ellipse has more.
    Around {
        a: (JsonPosition, JsonPosition, u8, u8),
    },
    Bezier {
        b: [JsonPosition; 3],
    },
}

impl JsonGeometry {
    pub fn kind(&self) -> Option<ShapeKind> {
        match self {
            Self { kind: Some(kind), geometries, .. } => ShapeKind::named(kind).or_else(|| geometries.first()?.kind()),
            Self { rings: Some(_), .. } => Some(ShapeKind::Area),
            Self { paths: Some(_), .. } => Some(ShapeKind::Lines),
            Self { x, points, .. } => (x.is_some() || points.is_some()).then_some(ShapeKind::Point),
        }
    }

    pub fn shape(&self) -> MaybeShape {
        self.kind.as_ref().map_or_else(|| self.esri(), |_| self.geojson(0))
    }

    fn geojson(&self, depth: usize) -> MaybeShape {
        let kind = self.kind.as_deref().unwrap_or_default();
        let coordinates = self.coordinates.as_deref().map_or("[]", RawValue::get);
        let line =
            |positions: Vec<JsonPosition>| positions.into_iter().map(|position| position.0).collect::<LineString>();
        let polygon = |rings: Vec<Vec<JsonPosition>>| {
            let mut rings = rings.into_iter().map(line);
            Some(Polygon::new(rings.next()?, rings.collect()))
        };
        Ok(Some(match kind.to_ascii_lowercase().as_str() {
            "geometrycollection" if depth < MAX_DEPTH => {
                let members = self.geometries.iter().map(|member| member.geojson(depth + 1));
                return Shape::merged(members.collect::<Result<Vec<_>, _>>()?.into_iter().flatten());
            }
            "point" if coordinates == "[]" => return Ok(None),
            "point" => point(read(coordinates, kind)?),
            "multipoint" => return Shape::merged(read::<Vec<_>>(coordinates, kind)?.into_iter().map(point)),
            "linestring" => Shape::Lines(line(read(coordinates, kind)?).into()),
            "multilinestring" => Shape::Lines(read::<Vec<_>>(coordinates, kind)?.into_iter().map(line).collect()),
            "polygon" => Shape::Area(polygon(read(coordinates, kind)?).into_iter().collect()),
            "multipolygon" => Shape::Area(read::<Vec<_>>(coordinates, kind)?.into_iter().filter_map(polygon).collect()),
            _ => return Err(GeometryError::UnsupportedType),
        }))
    }

    fn esri(&self) -> MaybeShape {
        let lines = |parts: &RawValue| {
            read::<Vec<_>>(parts.get(), "line of straight, circular and Bézier steps")
                .map(|all| all.into_iter().map(path))
        };
        // An empty point has "NaN" or null, and portals quote their numbers.
        let ordinate = |value: &Option<Value>| {
            value.as_ref().and_then(|value| value.as_f64().or_else(|| number::decimal(value.as_str()?)))
        };
        Ok(match self {
            Self { rings: Some(rings), .. } => Some(Shape::from_rings(lines(rings)?)),
            Self { paths: Some(paths), .. } => Some(Shape::Lines(lines(paths)?.collect())),
            Self { points: Some(points), .. } => {
                Shape::merged(read::<Vec<_>>(points.get(), "multipoint")?.into_iter().map(point))?
            }
            Self { x, y, z, .. } => ordinate(x).zip(ordinate(y)).map(|at| Shape::Point(at.into(), ordinate(z))),
        })
    }
}

fn read<'a, T: Deserialize<'a>>(coordinates: &'a str, kind: &str) -> Result<T, GeometryError> {
    serde_json::from_str(coordinates).map_err(|_| GeometryError::WrongCoordinates(kind.to_owned()))
}

fn point(JsonPosition(at, z): JsonPosition) -> Shape {
    Shape::Point(at, z)
}

fn path(steps: Vec<Step>) -> LineString {
    let mut line = Vec::with_capacity(steps.len());
    for step in steps {
        let (curve, end) = match step {
            Step::Straight(end) => (Curve::Straight, end),
            Step::Through { c: [end, point] } => (Curve::Through { point: point.0, is_anticlockwise: false }, end),
            Step::Around { a: (end, centre, _, clockwise) } => {
                (Curve::Around { centre: centre.0, is_anticlockwise: clockwise == 0 }, end)
            }
            Step::Bezier { b: [end, first, second] } => (Curve::Bezier(first.0, second.0), end),
        };
        curve.extend(&mut line, end.0);
    }
    LineString(line)
}
