//! Writes all layers as one GeoJSON feature collection, with one feature on each line.

use std::io::{self, Write};

use geo::{LineString, Polygon};
use serde::Serialize;
use serde_json::{Map, Value};

use super::sheet::{ColumnType, SpooledLayer};
use crate::gis::format::geometry::from_text;
use crate::gis::shape::Shape;

/// A GeoJSON feature (RFC 7946 §3.2).
#[derive(Serialize)]
#[serde(tag = "type")]
struct Feature {
    properties: Map<String, Value>,
    geometry: Option<Geometry>,
}

/// The GeoJSON geometries that records have (RFC 7946 §3.1).
#[derive(Serialize)]
#[serde(tag = "type", content = "coordinates")]
enum Geometry {
    /// The longitude, the latitude and perhaps an elevation.
    Point(Vec<f64>),
    MultiLineString(Vec<Vec<[f64; 2]>>),
    MultiPolygon(Vec<Vec<Vec<[f64; 2]>>>),
}

pub fn write(sheets: &mut [SpooledLayer], out: &mut impl Write) -> io::Result<()> {
    out.write_all(br#"{"type":"FeatureCollection","features":["#)?;
    let mut separator = "\n";
    for sheet in sheets {
        let (columns, mut is_first) = (sheet.columns.clone(), true);
        sheet.each_row(|wkt, cells| {
            // A layer's first feature names every column, so that readers learn them all and in order.
            let shown = columns.iter().zip(cells).filter(|(_, cell)| is_first || !cell.is_empty());
            let properties: Map<_, _> = shown.map(|((name, kind), cell)| (name.clone(), value(*kind, cell))).collect();
            let geometry = from_text(wkt).map_err(io::Error::other)?.as_ref().map(geometry);
            out.write_all(separator.as_bytes())?;
            serde_json::to_writer(&mut *out, &Feature { properties, geometry })?;
            (separator, is_first) = (",\n", false);
            Ok(())
        })?;
    }
    out.write_all(b"\n]}\n")
}

fn value(kind: ColumnType, cell: &str) -> Value {
    match kind {
        _ if cell.is_empty() => Value::Null,
        ColumnType::Integer | ColumnType::Real => cell.parse().map_or_else(|_| cell.into(), Value::Number),
        ColumnType::Text | ColumnType::Time => cell.into(),
    }
}

fn geometry(shape: &Shape) -> Geometry {
    let path = |line: &LineString| line.coords().map(|at| [at.x, at.y]).collect::<Vec<_>>();
    let rings =
        |polygon: &Polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()).map(path).collect::<Vec<_>>();
    match shape {
        Shape::Point(at, z) => Geometry::Point([at.x, at.y].into_iter().chain(*z).collect()),
        Shape::Lines(lines) => Geometry::MultiLineString(lines.iter().map(path).collect()),
        Shape::Area(area) => Geometry::MultiPolygon(area.iter().map(rings).collect()),
    }
}
