//! Reading a Shapefile: shapes in the .shp, attributes in the .dbf and the CRS in the .prj.

use std::path::Path;

use csv::StringRecord;
use geo::{Coord, LineString};
use shapefile::record::traits::HasXY;
use shapefile::{NO_DATA, Shape as Esri, ShapeReader};

use super::{Heading, Layer, Row, Visit, dbase, file_size, sibling};
use crate::gis::Error;
use crate::gis::shape::{MaybeShape, Shape, ShapeKind};
use crate::gis::table::encoding;

fn damaged(file: &str, error: impl std::fmt::Display) -> Error {
    Error::unreadable(file, format!("the Shapefile is damaged or cut short ({error})"))
}

/// Opens the Shapefile that `part` belongs to. A .dbf with no .shp is a plain table, such as one of aliases.
pub fn open(part: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let table_path = sibling(part, "dbf")
        .ok_or_else(|| Error::unreadable(file, "its .dbf file, which holds the addresses, is missing"))?;
    let table = dbase::Table::open(&table_path).map_err(|error| Error::unreadable(file, error))?;
    let shapes_path = sibling(part, "shp");
    let mut heading = Heading {
        file: file.to_owned(),
        columns: table.columns,
        crs: super::sidecar_crs(part),
        is_empty: table.rows == 0,
        size: table.rows,
        ..Heading::default()
    };
    if let Some(path) = &shapes_path {
        let header = *ShapeReader::from_path(path).map_err(|error| damaged(file, error))?.header();
        // The header counts 16-bit words.
        if file_size(path) < u64::from(header.file_length.unsigned_abs()) * 2 {
            return Err(damaged(file, "the .shp is shorter than its header says"));
        }
        (heading.is_spatial, heading.shape_kind) = (true, ShapeKind::named(&header.shape_type.to_string()));
    }
    Ok(vec![Layer::new(heading, move |heading, visit| scan(shapes_path.as_deref(), &table_path, &heading.file, visit))])
}

fn scan(shapes: Option<&Path>, table: &Path, file: &str, visit: Visit<'_>) -> Result<Vec<String>, Error> {
    let mut table = dbase::Table::open(table).map_err(|error| Error::unreadable(file, error))?;
    let mut reader = shapes.map(ShapeReader::from_path).transpose().map_err(|error| damaged(file, error))?;
    let mut shapes = reader.as_mut().map(ShapeReader::iter_shapes);
    let out_of_step = || damaged(file, "the .shp and the .dbf have different numbers of rows");
    let mut cells = StringRecord::new();
    for number in 1..=table.rows {
        let next = shapes.as_mut().map_or(Some(Ok(Esri::NullShape)), Iterator::next);
        let esri = next.ok_or_else(out_of_step)?.map_err(|error| damaged(file, format!("row {number}: {error}")))?;
        if let Some(decoded) = table.read(&mut cells).map_err(|error| Error::unreadable(file, error))? {
            visit(Row { number, cells: &cells, shape: decoded.and_then(|()| shape(&esri)), done: number })?;
        }
    }
    if shapes.is_some_and(|mut shapes| shapes.next().is_some()) {
        return Err(out_of_step());
    }
    Ok(table.met_legacy_text.then(|| encoding::LEGACY_NOTE.to_owned()).into_iter().collect())
}

fn shape(esri: &Esri) -> MaybeShape {
    fn coord(point: &impl HasXY) -> Coord {
        Coord { x: point.x(), y: point.y() }
    }
    fn line(points: &[impl HasXY]) -> LineString {
        points.iter().map(coord).collect()
    }
    fn lines(parts: &[Vec<impl HasXY>]) -> Shape {
        Shape::Lines(parts.iter().map(|part| line(part)).collect())
    }
    fn area(rings: &[shapefile::PolygonRing<impl HasXY>]) -> Shape {
        Shape::from_rings(rings.iter().map(|ring| line(ring.points())))
    }
    fn only(points: &[impl HasXY]) -> MaybeShape {
        Shape::only(points.iter().map(|point| Shape::Point(coord(point), None)))
    }
    Ok(Some(match esri {
        Esri::NullShape => return Ok(None),
        Esri::Point(point) => Shape::Point(coord(point), None),
        Esri::PointM(point) => Shape::Point(coord(point), None),
        Esri::PointZ(point) => Shape::Point(coord(point), Some(point.z).filter(|&z| z > NO_DATA)),
        Esri::Multipoint(many) => return only(many.points()),
        Esri::MultipointM(many) => return only(many.points()),
        Esri::MultipointZ(many) => return only(many.points()),
        Esri::Polyline(line) => lines(line.parts()),
        Esri::PolylineM(line) => lines(line.parts()),
        Esri::PolylineZ(line) => lines(line.parts()),
        Esri::Polygon(polygon) => area(polygon.rings()),
        Esri::PolygonM(polygon) => area(polygon.rings()),
        Esri::PolygonZ(polygon) => area(polygon.rings()),
        Esri::Multipatch(_) => return Err("the geometry is a multipatch, not a point, line or polygon".into()),
    }))
}
