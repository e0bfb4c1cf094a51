//! Parses a geometry in a table's cell: well-known text, JSON, hexadecimal well-known binary, or a pair of numbers.

use geo::{Coord, LineString, Polygon};
use geo_traits::{
    CoordTrait, Dimensions, GeometryTrait, GeometryType, LineStringTrait, MultiLineStringTrait, MultiPointTrait,
    MultiPolygonTrait, PointTrait, PolygonTrait,
};

use super::{JsonGeometry, from_wkb};
use crate::gis::shape::{GeometryError, MaybeShape, Shape, ShapeKind};
use crate::table::number;

/// A point in well-known binary has this many hexadecimal digits.
const SHORTEST_HEX: usize = 42;

pub fn from_text(text: &str) -> MaybeShape {
    let text = text.trim();
    let shape = if text.starts_with('{') {
        // A data frame writes its geometries with Python's quotes.
        serde_json::from_str::<JsonGeometry>(&text.replace('\'', "\"")).ok().map(|geometry| geometry.shape())
    } else if text.len() >= SHORTEST_HEX && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        hex::decode(text).ok().map(|bytes| from_wkb(&bytes))
    } else {
        well_known_text(text).or_else(|| pair(text).map(|at| Ok(Some(Shape::Point(at, None)))))
    };
    shape.unwrap_or_else(|| Err(GeometryError::UnknownNotation(text.to_owned())))
}

fn well_known_text(text: &str) -> Option<MaybeShape> {
    let text = text.split_once(';').map_or(text, |(_srid, rest)| rest);
    // Checked first because collections nest, and the parser would follow them to any depth.
    text.split('(')
        .next()
        .filter(|name| !name.to_ascii_lowercase().contains("collection"))
        .and_then(ShapeKind::named)?;
    Some(simple_feature(&text.parse::<wkt::Wkt<f64>>().ok()?))
}

/// Parses a pair such as `44.25, -72.5`. It may be in brackets, and may follow an address, as in Socrata's exports.
fn pair(text: &str) -> Option<Coord> {
    let inner = text.strip_suffix([')', ']']).map_or(Some(text), |text| Some(text.rsplit_once(['(', '['])?.1))?;
    let numbers = |(first, second): (&str, &str)| {
        // Whole numbers are more likely two house numbers, or the halves of `44,25`.
        let is_exact = |text: &str| text.contains(['.', ',', '°']);
        if is_exact(first) && is_exact(second) { number::decimal(first).zip(number::decimal(second)) } else { None }
    };
    let (first, second) = [";", ", ", ",", " "].into_iter().find_map(|gap| numbers(inner.trim().split_once(gap)?))?;
    // Latitude comes first by custom. But North America lies north and west, and a grid gives its easting first.
    let is_x_first = first.abs() > 90.0 || (first < 0.0 && (0.0..=90.0).contains(&second));
    Some(if is_x_first { Coord { x: first, y: second } } else { Coord { x: second, y: first } })
}

fn simple_feature(geometry: &impl GeometryTrait<T = f64>) -> MaybeShape {
    fn point(point: &impl PointTrait<T = f64>) -> Option<Shape> {
        let has_z = matches!(point.dim(), Dimensions::Xyz | Dimensions::Xyzm);
        let at = point.coord()?;
        Some(Shape::Point(Coord { x: at.x(), y: at.y() }, if has_z { at.nth(2) } else { None }))
    }
    fn line(line: &impl LineStringTrait<T = f64>) -> LineString {
        line.coords().map(|at| Coord { x: at.x(), y: at.y() }).collect()
    }
    fn polygon(polygon: &impl PolygonTrait<T = f64>) -> Option<Polygon> {
        Some(Polygon::new(line(&polygon.exterior()?), polygon.interiors().map(|ring| line(&ring)).collect()))
    }
    Ok(match geometry.as_type() {
        GeometryType::Point(one) => point(one),
        GeometryType::MultiPoint(many) => Shape::merged(many.points().filter_map(|one| point(&one)))?,
        GeometryType::LineString(one) => Some(Shape::Lines(line(one).into())),
        GeometryType::MultiLineString(many) => Some(Shape::Lines(many.line_strings().map(|one| line(&one)).collect())),
        GeometryType::Polygon(one) => Some(Shape::Area(polygon(one).into_iter().collect())),
        GeometryType::MultiPolygon(many) => {
            Some(Shape::Area(many.polygons().filter_map(|one| polygon(&one)).collect()))
        }
        _ => return Err(GeometryError::UnsupportedType),
    })
}
