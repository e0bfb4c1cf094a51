//! Reads a GeoPackage, which is an SQLite file whose geometry is well-known binary after a short header.

use std::path::Path;
use std::rc::Rc;

use csv::StringRecord;
use futures_util::TryStreamExt;
use sqlx::sqlite::{SqliteConnectOptions, SqliteRow};
use sqlx::{AssertSqlSafe, Connection, Row as _, SqliteConnection, TypeInfo, ValueRef};
use tokio::runtime::Runtime;

use super::code_page::DecodeError;
use super::{Domain, Layer, LayerInfo, LayerRow, RowReadError, Visit, geometry};
use crate::gis::Error;
use crate::gis::shape::{GeometryError, MaybeShape, ShapeKind};
use crate::job::Job;
use crate::table::encoding;

/// ArcGIS numbers the coordinate systems that users define from here on.
const FIRST_PRIVATE_CODE: i64 = 200_000;

/// A view can run for ever, so an uploaded file is allowed this many SQLite instructions for each of its bytes. Reading
/// a plain table takes less than one.
const STEPS_PER_BYTE: u64 = 500;
const STEPS_BETWEEN_CHECKS: i32 = 10_000;
/// SQLite's result code for a query that its progress handler has ended.
const INTERRUPTED: &str = "9";

/// Opens the database, with a small runtime on which to block, because sqlx is async.
pub fn connect(options: &SqliteConnectOptions) -> sqlx::Result<(Runtime, SqliteConnection)> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let connection = runtime.block_on(SqliteConnection::connect_with(options))?;
    Ok((runtime, connection))
}

/// Opens the database for reading. Within a server job, queries are interrupted when the job stops or the instruction
/// budget runs out.
fn connect_to_read(options: &SqliteConnectOptions) -> sqlx::Result<(Runtime, SqliteConnection)> {
    let (runtime, mut connection) = connect(options)?;
    if let Some(job) = Job::current() {
        let mut checks_left = super::file_size(options.get_filename()) * STEPS_PER_BYTE / STEPS_BETWEEN_CHECKS as u64;
        runtime.block_on(connection.lock_handle())?.set_progress_handler(STEPS_BETWEEN_CHECKS, move || {
            checks_left = checks_left.saturating_sub(1);
            checks_left > 0 && job.check().is_ok()
        });
    }
    Ok((runtime, connection))
}

pub fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn damaged(file: &str, error: &sqlx::Error) -> Error {
    if error.as_database_error().and_then(|error| error.code()).is_some_and(|code| code == INTERRUPTED) {
        return Error::unreadable(file, "has a view that takes too long to read; save the view as a table");
    }
    Error::unreadable(file, format!("is not a GeoPackage, or is damaged or cut short ({error})"))
}

pub fn open(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    // SQLite keeps its logs beside the file itself, not beside a link to it.
    let path = path.canonicalize().map_err(|error| Error::unreadable(file, error))?;
    let has_log = |ending: &str| {
        let mut log = path.clone().into_os_string();
        log.push(ending);
        super::file_size(log.as_ref()) > 0
    };
    // Immutable mode creates no side files. But it ignores the log, so it is unsafe while an editor has the file open.
    let is_being_edited = has_log("-wal") || has_log("-journal");
    let options =
        SqliteConnectOptions::new().filename(&path).read_only(true).immutable(!is_being_edited).row_buffer_size(1024);
    let layers = connect_to_read(&options)
        .and_then(|(runtime, mut database)| runtime.block_on(layers(&mut database, &options, file)));
    layers.map_err(|error| damaged(file, &error))
}

async fn layers(
    database: &mut SqliteConnection,
    options: &SqliteConnectOptions,
    file: &str,
) -> sqlx::Result<Vec<Layer>> {
    // QGIS keeps its symbols in `layer_styles`.
    const TABLES: &str = "SELECT table_name FROM gpkg_contents
        WHERE data_type IN ('features', 'attributes', 'aspatial') AND table_name != 'layer_styles' ORDER BY 1";
    const GEOMETRY: &str = "SELECT column_name, geometry_type_name, organization, organization_coordsys_id, definition
        FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ? COLLATE NOCASE";
    const COLUMNS: &str = "SELECT name, pk AND upper(type) = 'INTEGER' FROM pragma_table_info(?)";
    type GeometryColumn = (String, String, Option<String>, Option<i64>, Option<String>);

    let mut layers = Vec::new();
    let has_geometry = has_table(database, "gpkg_geometry_columns").await?;
    for table in sqlx::query_scalar::<_, String>(TABLES).fetch_all(&mut *database).await? {
        let mut info = LayerInfo { file: file.to_owned(), ..LayerInfo::default() };
        let mut shape_column = None;
        info.domains = domains(database, &table).await?;
        let geometry: Option<GeometryColumn> = if has_geometry {
            sqlx::query_as(GEOMETRY).bind(&table).fetch_optional(&mut *database).await?
        } else {
            None
        };
        if let Some((column, kind, authority, code, definition)) = geometry {
            (info.is_spatial, info.shape_kind, shape_column) = (true, ShapeKind::named(&kind), Some(column));
            info.crs = match (authority.unwrap_or_default().to_ascii_uppercase().as_str(), code) {
                (authority @ ("EPSG" | "ESRI"), Some(code @ 1..FIRST_PRIVATE_CODE)) => {
                    Some(format!("{authority}:{code}"))
                }
                (_, Some(-1 | 0)) => None,
                _ => definition.filter(|text| text.contains('[') && !text.contains("Undefined")),
            };
        }
        let columns: Vec<(String, bool)> = sqlx::query_as(COLUMNS).bind(&table).fetch_all(&mut *database).await?;
        let key = columns.iter().find(|(_, is_key)| *is_key).map(|(name, _)| name.clone());
        let is_data =
            |name: &String| ![&key, &shape_column].into_iter().flatten().any(|own| own.eq_ignore_ascii_case(name));
        info.columns = columns.into_iter().map(|(name, _)| name).filter(is_data).collect();

        let from = identifier(&table);
        let count = sqlx::query_scalar::<_, i64>(AssertSqlSafe(format!("SELECT count(*) FROM {from}")));
        info.size = count.fetch_one(&mut *database).await?.unsigned_abs();
        (info.is_empty, info.name) = (info.size == 0, Some(table));
        let leading = [key, shape_column].map(|name| name.as_deref().map_or_else(|| "NULL".to_owned(), identifier));
        let selected: Vec<String> =
            leading.into_iter().chain(info.columns.iter().map(|name| identifier(name))).collect();
        let (query, options) = (format!("SELECT {} FROM {from}", selected.join(", ")), options.clone());
        layers.push(Layer::new(info, move |info, visit| scan(&options, &query, info, visit)));
    }
    Ok(layers)
}

async fn has_table(database: &mut SqliteConnection, name: &str) -> sqlx::Result<bool> {
    sqlx::query_scalar("SELECT count(*) > 0 FROM sqlite_master WHERE name = ?").bind(name).fetch_one(database).await
}

/// The lists of values in the schema extension (GeoPackage 1.4, Annex F.9).
async fn domains(database: &mut SqliteConnection, table: &str) -> sqlx::Result<Vec<(String, Rc<Domain>)>> {
    const CODES: &str = "SELECT column_name, CAST(value AS TEXT), CAST(codes.description AS TEXT)
        FROM gpkg_data_columns JOIN gpkg_data_column_constraints AS codes USING (constraint_name)
        WHERE table_name = ? COLLATE NOCASE AND constraint_type = 'enum' AND value NOTNULL AND codes.description NOTNULL
        ORDER BY 1";
    if !has_table(database, "gpkg_data_columns").await? || !has_table(database, "gpkg_data_column_constraints").await? {
        return Ok(Vec::new());
    }
    let codes: Vec<(String, String, String)> = sqlx::query_as(CODES).bind(table).fetch_all(database).await?;
    let domain = |codes: &[(String, String, String)]| {
        (codes[0].0.clone(), Rc::new(codes.iter().map(|(_, code, name)| (code.as_str(), name.as_str())).collect()))
    };
    Ok(codes.chunk_by(|one, other| one.0 == other.0).map(domain).collect())
}

fn scan(options: &SqliteConnectOptions, query: &str, info: &LayerInfo, visit: Visit<'_>) -> Result<Vec<String>, Error> {
    let damaged = |error| damaged(&info.file, &error);
    let (runtime, mut database) = connect_to_read(options).map_err(damaged)?;
    let mut rows = sqlx::query(AssertSqlSafe(query.to_owned())).fetch(&mut database);
    let (mut cells, mut done) = (StringRecord::new(), 0);
    // Rows are visited outside the runtime, so that the visitor is free to block.
    while let Some(row) = runtime.block_on(rows.try_next()).map_err(damaged)? {
        done += 1;
        cells.clear();
        let filled = (2..row.len()).try_for_each(|column| push_text(&row, column, &mut cells));
        let blob = row.try_get_unchecked::<Option<&[u8]>, _>(1).map_err(damaged)?;
        let number = row.try_get::<Option<i64>, _>(0).ok().flatten().map_or(done, i64::unsigned_abs);
        visit(LayerRow {
            number,
            cells: &cells,
            shape: filled.and_then(|()| Ok(blob.map_or(Ok(None), shape)?)),
            done,
        })?;
    }
    Ok(Vec::new())
}

fn push_text(row: &SqliteRow, column: usize, cells: &mut StringRecord) -> Result<(), RowReadError> {
    let value = row.try_get_raw(column)?;
    if value.is_null() {
        cells.push_field("");
        return Ok(());
    }
    match value.type_info().name() {
        "INTEGER" => cells.push_field(itoa::Buffer::new().format(row.try_get_unchecked::<i64, _>(column)?)),
        "REAL" => cells.push_field(&row.try_get_unchecked::<f64, _>(column)?.to_string()),
        "BLOB" => cells.push_field(&hex::encode(row.try_get_unchecked::<&[u8], _>(column)?)),
        _ => cells.push_field(&encoding::decode(row.try_get_unchecked(column)?).ok_or(DecodeError::UnknownEncoding)?),
    }
    Ok(())
}

/// GeoPackage 1.4 §2.1.3: `GP`, a version, flags, the CRS, an envelope that the flags size, then the shape.
fn shape(blob: &[u8]) -> MaybeShape {
    const IS_EMPTY: u8 = 0x10;
    let &[b'G', b'P', _, flags, ..] = blob else { return Err(GeometryError::Damaged) };
    if flags & IS_EMPTY != 0 {
        return Ok(None);
    }
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).ok_or(GeometryError::Damaged)?;
    geometry::from_wkb(blob.get(8 + envelope..).ok_or(GeometryError::Damaged)?)
}
