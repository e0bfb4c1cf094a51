//! Reads a Shapefile, which has its shapes in the .shp file, its attributes in the .dbf and its CRS in the .prj.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use csv::StringRecord;
use geo::{Coord, LineString};
use shapefile::record::traits::HasXY;
use shapefile::{NO_DATA, ReadableShape, Shape as Esri, ShapeReader};

use super::{Layer, LayerInfo, LayerRow, RowReadError, Visit, dbase, file_size, sibling};
use crate::gis::Error;
use crate::gis::shape::{GeometryError, MaybeShape, Shape, ShapeKind};
use crate::table::encoding;

/// The header size of both the .shp and the .shx file.
const HEADER_BYTES: u64 = 100;

fn damaged(file: &str, error: impl std::fmt::Display) -> Error {
    Error::unreadable(file, format!("the Shapefile is damaged or cut short ({error})"))
}

/// Opens the Shapefile that `part` belongs to. A .dbf with no .shp is a plain table, such as one of aliases.
pub fn open(part: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let table_path = sibling(part, "dbf")
        .ok_or_else(|| Error::unreadable(file, "its .dbf file, which holds the addresses, is missing"))?;
    let table = dbase::DbaseTable::open(&table_path).map_err(|error| Error::unreadable(file, error))?;
    let shapes_path = sibling(part, "shp");
    let mut info = LayerInfo {
        file: file.to_owned(),
        columns: table.columns,
        crs: super::sidecar_crs(part),
        is_empty: table.rows == 0,
        size: table.rows,
        ..LayerInfo::default()
    };
    if let Some(path) = &shapes_path {
        let shapes = File::open(path).map_err(|error| Error::unreadable(file, error))?;
        let header = *ShapeReader::new(shapes).map_err(|error| damaged(file, error))?.header();
        // The header counts 16-bit words.
        if file_size(path) < u64::from(header.file_length.unsigned_abs()) * 2 {
            return Err(damaged(file, "the .shp is shorter than its header says"));
        }
        (info.is_spatial, info.shape_kind) = (true, ShapeKind::named(&header.shape_type.to_string()));
    }
    Ok(vec![Layer::new(info, move |info, visit| scan(shapes_path.as_deref(), &table_path, &info.file, visit))])
}

fn scan(shapes: Option<&Path>, table: &Path, file: &str, visit: Visit<'_>) -> Result<Vec<String>, Error> {
    let mut table = dbase::DbaseTable::open(table).map_err(|error| Error::unreadable(file, error))?;
    let mut shapes = shapes.map(Shapes::open).transpose().map_err(|error| damaged(file, error))?;
    let out_of_step = || damaged(file, "the .shp and the .dbf have different numbers of rows");
    let mut cells = StringRecord::new();
    for number in 1..=table.rows {
        let next = shapes.as_mut().map_or(Ok(Some(Esri::NullShape)), Shapes::next);
        let esri = next.map_err(|error| damaged(file, format!("row {number}: {error}")))?.ok_or_else(out_of_step)?;
        if let Some(decoded) = table.read(&mut cells).map_err(|error| Error::unreadable(file, error))? {
            let shape = decoded.map_err(RowReadError::Text).and_then(|()| Ok(shape(&esri)?));
            visit(LayerRow { number, cells: &cells, shape, done: number })?;
        }
    }
    if shapes.is_some_and(|mut shapes| !matches!(shapes.next(), Ok(None))) {
        return Err(out_of_step());
    }
    Ok(table.met_legacy_text.then(|| encoding::LEGACY_NOTE.to_owned()).into_iter().collect())
}

/// Reads shapes in the order of the .shx index. An editor moves a shape that has grown to the end of the .shp and
/// leaves the old copy behind. The `shapefile` crate's own iterator stops early in such a file.
struct Shapes {
    file: BufReader<File>,
    index: Option<BufReader<File>>,
    position: u64,
    /// As the header states it.
    size: u64,
    record: Vec<u8>,
}

impl Shapes {
    fn open(path: &Path) -> Result<Self, shapefile::Error> {
        let mut file = BufReader::new(File::open(path)?);
        let size = u64::from(ShapeReader::new(&mut file)?.header().file_length.unsigned_abs()) * 2;
        let mut index = sibling(path, "shx").map(File::open).transpose()?.map(BufReader::new);
        if let Some(index) = &mut index {
            index.seek_relative(HEADER_BYTES as i64)?;
        }
        Ok(Self { file, index, position: HEADER_BYTES, size, record: Vec::new() })
    }

    fn next(&mut self) -> Result<Option<Esri>, shapefile::Error> {
        let start = match self.index.as_mut().map(lengths) {
            Some(Ok([offset, _])) => offset,
            Some(Err(error)) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(error.into()),
            None if self.position < self.size => self.position,
            _ => return Ok(None),
        };
        self.file.seek_relative(start as i64 - self.position as i64)?;
        let [_, length] = lengths(&mut self.file)?;
        self.record.clear();
        if self.file.by_ref().take(length).read_to_end(&mut self.record)? as u64 != length {
            return Err(shapefile::Error::InvalidShapeRecordSize);
        }
        self.position = start + 8 + length;
        let length = i32::try_from(length).map_err(|_| shapefile::Error::InvalidShapeRecordSize)?;
        Esri::read_from(&mut Cursor::new(&self.record), length).map(Some)
    }
}

/// Reads the two numbers of an index entry or record header, and converts them from 16-bit words to bytes.
fn lengths(file: &mut BufReader<File>) -> io::Result<[u64; 2]> {
    let mut words = [[0; 4]; 2];
    file.read_exact(words.as_flattened_mut())?;
    Ok(words.map(|count| u64::from(u32::from_be_bytes(count)) * 2))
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
        Shape::merged(points.iter().map(|point| Shape::Point(coord(point), None)))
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
        Esri::Multipatch(_) => return Err(GeometryError::Multipatch),
    }))
}
