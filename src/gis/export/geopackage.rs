//! Writes layers as the tables of a GeoPackage, in WGS 84.

use std::io;
use std::path::Path;

use chrono::SecondsFormat;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{AssertSqlSafe, Connection, SqliteConnection};
use tokio::runtime::Runtime;

use super::sheet::{ColumnType, SpooledLayer};
use crate::gis::format::geopackage::{connect, identifier};
use crate::gis::schema::Content;
use crate::record::parse_timestamp;

const WGS_84: i32 = 4326;
/// Each statement crosses to SQLite's thread and back, so rows go in batches.
const VALUES_PER_STATEMENT: usize = 10_000;

pub fn write(sheets: &mut [SpooledLayer], path: &Path) -> io::Result<()> {
    // The file is renamed into place only when it is whole, so it needs no journal.
    let options = SqliteConnectOptions::new()
        .filename(path)
        .journal_mode(SqliteJournalMode::Off)
        .synchronous(SqliteSynchronous::Off);
    let (runtime, mut database) = connect(&options).map_err(io::Error::other)?;
    runtime.block_on(sqlx::raw_sql(include_str!("geopackage.sql")).execute(&mut database)).map_err(io::Error::other)?;
    for sheet in sheets {
        write_table(sheet, &runtime, &mut database)?;
    }
    runtime.block_on(database.close()).map_err(io::Error::other)
}

fn write_table(sheet: &mut SpooledLayer, runtime: &Runtime, database: &mut SqliteConnection) -> io::Result<()> {
    let mut run = |sql: String, rows: &[(Vec<u8>, Vec<Option<String>>)]| {
        let mut query = sqlx::query(AssertSqlSafe(sql));
        for (shape, cells) in rows {
            query = cells.iter().fold(query.bind(shape), |query, cell| query.bind(cell));
        }
        runtime.block_on(query.execute(&mut *database)).map(drop).map_err(io::Error::other)
    };
    let (table, columns) = (sheet.name, sheet.columns.clone());
    let geometry = match sheet.layout.content {
        Content::Roads => "MULTILINESTRING",
        Content::Boundaries => "MULTIPOLYGON",
        _ => "POINT",
    };
    let key =
        if columns.iter().any(|(name, _)| name.eq_ignore_ascii_case("OBJECTID")) { "lvf_fid" } else { "OBJECTID" };
    let declared: String =
        columns.iter().map(|(name, kind)| format!(", {} {}", identifier(name), sql_type(*kind))).collect();
    run(
        format!("CREATE TABLE {table} ({key} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, Shape {geometry}{declared})"),
        &[],
    )?;

    let placeholders = format!("(NULL, ?{})", ", ?".repeat(columns.len()));
    let insert = |rows: usize| format!("INSERT INTO {table} VALUES {}", vec![placeholders.as_str(); rows].join(", "));
    let (mut batch, mut has_z) = (Vec::new(), false);
    sheet.each_row(|wkt, cells| {
        has_z |= wkt.starts_with("POINT Z");
        batch.push((blob(wkt)?, cells.iter().zip(&columns).map(|(cell, (_, kind))| stored(cell, *kind)).collect()));
        if batch.len() * columns.len() >= VALUES_PER_STATEMENT {
            run(insert(batch.len()), &std::mem::take(&mut batch))?;
        }
        Ok(())
    })?;
    if !batch.is_empty() {
        run(insert(batch.len()), &batch)?;
    }
    // 2 says that a shape may or may not have Z.
    let z = if has_z { 2 } else { 0 };
    run(
        format!(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES ('{table}', 'features', '{table}', {WGS_84})"
        ),
        &[],
    )?;
    run(format!("INSERT INTO gpkg_geometry_columns VALUES ('{table}', 'Shape', '{geometry}', {WGS_84}, {z}, 0)"), &[])
}

fn sql_type(kind: ColumnType) -> &'static str {
    match kind {
        ColumnType::Text => "TEXT",
        ColumnType::Integer => "MEDIUMINT",
        ColumnType::Real => "DOUBLE",
        ColumnType::Time => "DATETIME",
    }
}

/// Prepares a cell for SQLite. Numbers are bound as text, and the column's type converts them.
fn stored(cell: &str, kind: ColumnType) -> Option<String> {
    let time = (kind == ColumnType::Time && !cell.contains('.')).then(|| parse_timestamp(cell)).flatten();
    time.map(|time| time.to_rfc3339_opts(SecondsFormat::Millis, true))
        .or_else(|| (!cell.is_empty()).then(|| cell.to_owned()))
}

/// Encodes a geometry for a GeoPackage. The header means version 1, little-endian, no envelope.
fn blob(wkt: &str) -> io::Result<Vec<u8>> {
    let mut blob = [*b"GP\x00\x01", WGS_84.to_le_bytes()].concat();
    let shape: wkt::Wkt<f64> = wkt.parse().map_err(io::Error::other)?;
    let options = wkb::writer::WriteOptions { endianness: wkb::Endianness::LittleEndian };
    wkb::writer::write_geometry(&mut blob, &shape, &options).map_err(io::Error::other)?;
    Ok(blob)
}
