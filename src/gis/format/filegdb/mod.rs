//! Reads an Esri File Geodatabase, which is a folder with a catalogue and two files for each table.
//!
//! `geonative-filegdb` decodes the row index and the rows. Its own reading of field descriptions
//! loses its place after a GlobalID, and it refuses shapes with Z, so those two are done here.

mod domains;
mod fields;
mod geometry;
mod row_index;

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use chrono::TimeDelta;
use csv::StringRecord;
use geonative_core::Value;
use geonative_filegdb::bytes::LeReader;
use geonative_filegdb::{DecodedRow, FieldSection, FieldTypeCode, GdbError, Result as GdbResult};

use super::{Layer, LayerInfo, LayerRow, RowReadError, Visit, file_size};
use crate::gis::shape::ShapeKind;
use crate::gis::{Error, date};
use domains::Definitions;
use row_index::RowIndex;

const CATALOGUE: &str = "a00000001.gdbtable";
const HEADER_BYTES: usize = 40;

pub fn is_geodatabase(folder: &Path) -> bool {
    folder.join(CATALOGUE).is_file()
}

fn unreadable(place: &str, error: &GdbError) -> Error {
    Error::unreadable(
        place,
        format!("the File Geodatabase is damaged, cut short or of a kind that is not read ({error})"),
    )
}

pub fn open(folder: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let mut layers = Vec::new();
    let tables = table_names(folder).map_err(|error| unreadable(file, &error))?;
    let path_of = |id: i64| folder.join(geonative_filegdb::physical_filename_for_fid(id));
    let items = tables.iter().find(|(_, name)| name == "GDB_Items").map(|&(id, _)| Definitions::read(&path_of(id)));
    let definitions = items.transpose().map_err(|error| unreadable(file, &error))?.unwrap_or_default();
    for (id, name) in tables.iter().filter(|(_, name)| !is_system_table(name, &tables)) {
        let path = path_of(*id);
        let domains = definitions.domains_of(name);
        let mut info = LayerInfo { file: file.to_owned(), name: Some(name.clone()), domains, ..LayerInfo::default() };
        if path.with_extension("gdbtable.cdf").exists() {
            return Err(Error::unreadable(&info.label(), "is compressed; run Uncompress File Geodatabase Data on it"));
        }
        let table = GdbTable::open(&path).map_err(|error| unreadable(&info.label(), &error))?;
        let fields = &table.fields.fields;
        let geometry = fields.iter().find_map(|field| field.geometry.as_ref());
        info.columns = fields.iter().filter(|field| is_data(field.ty)).map(|field| field.name.clone()).collect();
        info.crs = geometry.map(|geometry| geometry.srs_wkt.clone()).filter(|text| text.contains('['));
        info.is_spatial = geometry.is_some();
        info.shape_kind = match table.fields.flags.geometry_type_code() {
            1 | 2 => Some(ShapeKind::Point),
            3 => Some(ShapeKind::Lines),
            4 => Some(ShapeKind::Area),
            _ => None,
        };
        (info.is_empty, info.size) = (table.rows == 0, table.rows);
        layers.push(Layer::new(info, move |info, visit| scan(&path, &info.label(), visit)));
    }
    Ok(layers)
}

fn table_names(folder: &Path) -> GdbResult<Vec<(i64, String)>> {
    let path = folder.join(CATALOGUE);
    let (mut catalogue, mut names) = (GdbTable::open(&path)?, Vec::new());
    for place in RowIndex::open(&path)? {
        let row = catalogue.row(place?)?;
        let name =
            row.values.into_iter().find_map(|value| if let Value::String(name) = value { Some(name) } else { None });
        names.extend(name.map(|name| (row.fid, name)));
    }
    Ok(names)
}

/// Whether a table is internal: the geodatabase's own, an attachment, a raster, or part of a topology (`T_1_…`) or
/// network.
fn is_system_table(name: &str, tables: &[(i64, String)]) -> bool {
    let numbered = name.strip_prefix("T_").or(name.strip_prefix("N_")).and_then(|rest| rest.split_once('_'));
    name.starts_with("GDB_")
        || name.starts_with("fras_")
        || name.ends_with("__ATTACH")
        || numbered.is_some_and(|(number, _)| number.parse::<u8>().is_ok())
        || tables.iter().any(|(_, other)| other.strip_prefix("fras_ras_") == Some(name))
}

fn is_data(kind: FieldTypeCode) -> bool {
    !matches!(kind, FieldTypeCode::ObjectId | FieldTypeCode::Geometry)
}

fn scan(path: &Path, label: &str, visit: Visit<'_>) -> Result<Vec<String>, Error> {
    let damaged = |error| unreadable(label, &error);
    let mut table = GdbTable::open(path).map_err(damaged)?;
    let (mut cells, mut done) = (StringRecord::new(), 0);
    for place in RowIndex::open(path).map_err(damaged)? {
        let row = place.and_then(|place| table.row(place)).map_err(damaged)?;
        let fields = &table.fields.fields;
        cells.clear();
        cells.extend(
            row.values.into_iter().zip(fields).filter(|(_, field)| is_data(field.ty)).map(|(value, _)| text(value)),
        );
        let blob = row.geometry_blob.zip(fields.iter().find_map(|field| field.geometry.as_ref()));
        let shape = blob.map_or(Ok(None), |(blob, grid)| geometry::decode(&blob, grid));
        done += 1;
        visit(LayerRow {
            number: row.fid.unsigned_abs(),
            cells: &cells,
            shape: shape.map_err(RowReadError::Geodatabase),
            done,
        })?;
    }
    if done != table.rows {
        return Err(damaged(GdbError::malformed(format!("{done} of its {} rows were found", table.rows))));
    }
    Ok(Vec::new())
}

fn text(value: Value) -> String {
    match value {
        Value::String(text) | Value::Xml(text) => text,
        Value::Int16(number) => number.to_string(),
        Value::Int32(number) => number.to_string(),
        Value::Int64(number) => number.to_string(),
        Value::Float32(number) => number.to_string(),
        Value::Float64(number) => number.to_string(),
        Value::DateTime(days) => date::from_day_count(days).map_or_else(|| days.to_string(), date::write),
        Value::Binary(bytes) => hex::encode(bytes),
        Value::Guid(mut bytes) => {
            // The first three groups are stored little-endian.
            for group in [0..4, 4..6, 6..8] {
                bytes[group].reverse();
            }
            format!("{{{}}}", [0..4, 4..6, 6..8, 8..10, 10..16].map(|group| hex::encode_upper(&bytes[group])).join("-"))
        }
        _ => String::new(),
    }
}

/// An open .gdbtable file.
struct GdbTable {
    file: BufReader<File>,
    size: u64,
    rows: u64,
    fields: FieldSection,
}

impl GdbTable {
    fn open(path: &Path) -> GdbResult<Self> {
        let (mut file, size) = (BufReader::new(File::open(path)?), file_size(path));
        let mut header = [0; HEADER_BYTES];
        file.read_exact(&mut header)?;
        let header = geonative_filegdb::parse_table_header(&mut LeReader::new(&header))?;
        let fields = fields::parse(&block(&mut file, header.field_desc_offset, size)?)?;
        Ok(Self { file, size, rows: header.valid_record_count.unsigned_abs(), fields })
    }

    fn row(&mut self, (index, offset): (u64, u64)) -> GdbResult<DecodedRow> {
        decode_row(&block(&mut self.file, offset, self.size)?, index as i64 + 1, &self.fields)
    }
}

fn decode_row(bytes: &[u8], id: i64, section: &FieldSection) -> GdbResult<DecodedRow> {
    let mut row = geonative_filegdb::decode_row_blob(bytes, id, section)?;
    if section.fields.iter().any(|field| field.ty == FieldTypeCode::DateTimeWithOffset) {
        apply_offsets(bytes, section, &mut row)?;
    }
    Ok(row)
}

/// A time with an offset is stored as the local time and then the offset in minutes, which `geonative-filegdb` drops.
/// This walks the row again to find each offset, and moves its time to UTC.
fn apply_offsets(bytes: &[u8], section: &FieldSection, row: &mut DecodedRow) -> GdbResult<()> {
    use FieldTypeCode::*;
    let reader = &mut LeReader::new(bytes);
    let nulls = reader.read_bytes(section.fields.iter().filter(|field| field.nullable).count().div_ceil(8))?.to_vec();
    let mut null_bits = (0..nulls.len() * 8).map(|bit| nulls[bit / 8] & (1 << (bit % 8)) != 0);
    for (field, value) in section.fields.iter().zip(&mut row.values).filter(|(field, _)| field.ty != ObjectId) {
        if field.nullable && null_bits.next() == Some(true) {
            continue;
        }
        let length = match field.ty {
            Int16 => 2,
            Int32 | Float32 => 4,
            Int64 | Float64 | DateTime | DateOnly | TimeOnly | DateTimeWithOffset => 8,
            Guid | GlobalId => 16,
            String | Xml | Binary | Geometry => reader.read_varuint()? as usize,
            ObjectId | Raster => 0,
        };
        reader.skip(length)?;
        if let (DateTimeWithOffset, Value::DateTime(days)) = (field.ty, value) {
            *days -= f64::from(reader.read_i16()?) / TimeDelta::days(1).num_minutes() as f64;
        }
    }
    Ok(())
}

/// The bytes that follow a 32-bit length at `offset`.
fn block(file: &mut BufReader<File>, offset: u64, size: u64) -> GdbResult<Vec<u8>> {
    let past_end = || GdbError::malformed("a row lies past the end of its file");
    let room = size.checked_sub(offset).ok_or_else(past_end)?;
    let here = file.stream_position()?;
    file.seek_relative(offset as i64 - here as i64)?;
    let mut length = [0; 4];
    file.read_exact(&mut length)?;
    let length = Some(u32::from_le_bytes(length)).filter(|&length| u64::from(length) < room).ok_or_else(past_end)?;
    let mut bytes = vec![0; length as usize];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use geonative_filegdb::{Field, LayerFlags};

    use super::*;

    #[test]
    fn a_time_with_an_offset_is_moved_to_utc() {
        use FieldTypeCode::{DateTimeWithOffset, Int32, ObjectId, Xml};
        let field = |(ty, nullable)| Field {
            name: String::new(),
            alias: None,
            ty,
            nullable,
            width: None,
            default_raw: Vec::new(),
            geometry: None,
        };
        let kinds =
            [(ObjectId, false), (Int32, true), (Xml, true), (DateTimeWithOffset, true), (DateTimeWithOffset, false)];
        let section = FieldSection { fields: kinds.map(field).into(), flags: LayerFlags(0), format_version: 4 };
        // 2 January 2030 at 03:04:05, after a null number and two letters.
        let local = (47_485.0 + 11_045.0 / 86_400.0_f64).to_le_bytes();
        let bytes =
            [&[1, 2, b'h', b'i'][..], &local, &(-300_i16).to_le_bytes(), &local, &330_i16.to_le_bytes()].concat();
        let values = decode_row(&bytes, 1, &section).unwrap().values;
        let texts: Vec<String> = values.into_iter().map(text).collect();
        assert_eq!(texts, ["1", "", "hi", "2030-01-02T08:04:05Z", "2030-01-01T21:34:05Z"]);
    }
}
