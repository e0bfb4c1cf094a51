//! Writing every layer as one GeoJSON feature collection, a feature on each line.

use std::io::{self, Write};

use geo::{LineString, Polygon};
use serde_json::{Map, Value, json};

use super::sheet::{Kind, Sheet};
use crate::gis::format::geometry::from_text;
use crate::gis::shape::Shape;

pub fn write(sheets: &mut [Sheet], out: &mut impl Write) -> io::Result<()> {
    out.write_all(br#"{"type":"FeatureCollection","features":["#)?;
    let mut separator = "\n";
    for sheet in sheets {
        let (columns, mut is_first) = (sheet.columns.clone(), true);
        sheet.each_row(|wkt, cells| {
            // A layer's first feature names every column, so that readers learn them all and in order.
            let shown = columns.iter().zip(cells).filter(|(_, cell)| is_first || !cell.is_empty());
            let properties: Map<_, _> = shown.map(|((name, kind), cell)| (name.clone(), value(*kind, cell))).collect();
            let geometry = from_text(wkt).map_err(io::Error::other)?.as_ref().map(geometry);
            write!(out, "{separator}{}", json!({"type": "Feature", "properties": properties, "geometry": geometry}))?;
            (separator, is_first) = (",\n", false);
            Ok(())
        })?;
    }
    out.write_all(b"\n]}\n")
}

fn value(kind: Kind, cell: &str) -> Value {
    match kind {
        _ if cell.is_empty() => Value::Null,
        Kind::Integer | Kind::Real => cell.parse().map_or_else(|_| cell.into(), Value::Number),
        Kind::Text | Kind::Time => cell.into(),
    }
}

fn geometry(shape: &Shape) -> Value {
    let path = |line: &LineString| line.coords().map(|at| [at.x, at.y]).collect::<Vec<_>>();
    let rings =
        |polygon: &Polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()).map(path).collect::<Vec<_>>();
    let (kind, coordinates) = match shape {
        Shape::Point(at, z) => ("Point", [at.x, at.y].into_iter().chain(*z).collect::<Value>()),
        Shape::Lines(lines) => ("MultiLineString", json!(lines.iter().map(path).collect::<Vec<_>>())),
        Shape::Area(area) => ("MultiPolygon", json!(area.iter().map(rings).collect::<Vec<_>>())),
    };
    json!({"type": kind, "coordinates": coordinates})
}
