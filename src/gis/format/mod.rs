//! Reads GIS file formats, called containers here. Each one opens as a list of layers. A layer has named columns, and
//! rows of text cells with an optional shape.

mod archive;
mod code_page;
mod dbase;
mod domain;
mod filegdb;
pub mod geometry;
pub mod geopackage;
mod json;
pub mod service;
mod shapefile;
mod source;
mod sparse;
mod tabular;
pub mod transfer;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use csv::StringRecord;

use archive::Stream;
use code_page::DecodeError;
pub use domain::Domain;
pub use source::DataSource;
use sparse::SparseColumns;

use super::Error;
use super::error::quoted;
use super::shape::{GeometryError, Shape, ShapeKind};
use crate::job::Job;
use crate::table::{encoding, foreign};

/// A layer's metadata, which is known before its rows are read.
#[derive(Default)]
pub struct LayerInfo {
    /// The file as the user knows it.
    pub file: String,
    /// The table's name, in a container that can hold several.
    pub name: Option<String>,
    pub columns: Vec<String>,
    /// The columns that hold codes, by name, with what the container says the codes stand for.
    pub domains: Vec<(String, Rc<Domain>)>,
    pub crs: Option<String>,
    /// Whether rows can come with a shape, rather than with coordinates in columns.
    pub is_spatial: bool,
    pub shape_kind: Option<ShapeKind>,
    /// Whether each row names its own columns, and may leave out the empty ones.
    pub is_sparse: bool,
    pub is_empty: bool,
    /// The layer's size for progress reports, in the same unit as [`LayerRow::done`].
    pub size: u64,
}

impl LayerInfo {
    pub fn domain(&self, column: usize) -> Option<&Rc<Domain>> {
        let name = self.columns.get(column)?;
        self.domains.iter().find(|(coded, _)| coded.eq_ignore_ascii_case(name)).map(|(_, domain)| domain)
    }

    pub fn label(&self) -> String {
        self.name.as_ref().map_or_else(|| self.file.clone(), |name| format!("{}, layer {name}", self.file))
    }
}

/// A fault that a container found in one row. The rest of the layer can still be read.
#[derive(Debug, thiserror::Error)]
pub enum RowReadError {
    #[error(transparent)]
    Geometry(#[from] GeometryError),
    #[error("the geometry cannot be read: {0}")]
    Geodatabase(geonative_filegdb::GdbError),
    #[error(transparent)]
    Text(#[from] DecodeError),
    #[error(transparent)]
    Sqlite(#[from] sqlx::Error),
    #[error("{} is given twice, with different values", quoted(.0))]
    RepeatedColumn(String),
    /// Holds the `fault` of a row of a CSV file or workbook.
    #[error("{0}")]
    Malformed(String),
}

/// A row's shape if it has one, or the fault that makes the whole row unusable.
pub type RowShape = Result<Option<Shape>, RowReadError>;

/// One row, as a container yields it.
pub struct LayerRow<'a> {
    pub number: u64,
    pub cells: &'a StringRecord,
    pub shape: RowShape,
    /// How much of the layer has been read, in rows or bytes.
    pub done: u64,
}

/// The callback that receives each row. An error from it stops the scan.
pub type Visit<'a> = &'a mut dyn FnMut(LayerRow<'_>) -> Result<(), Error>;

/// A container's function that visits every row of a layer, and returns notes on what it assumed. It can be called
/// repeatedly.
type Scan = Box<dyn Fn(&LayerInfo, Visit<'_>) -> Result<Vec<String>, Error>>;

/// One table of a GIS file.
pub struct Layer {
    pub info: LayerInfo,
    scan: Scan,
}

impl Layer {
    fn new(info: LayerInfo, scan: impl Fn(&LayerInfo, Visit<'_>) -> Result<Vec<String>, Error> + 'static) -> Self {
        Self { info, scan: Box::new(scan) }
    }

    pub fn scan(&self, visit: Visit<'_>) -> Result<Vec<String>, Error> {
        let Some(job) = Job::current() else { return (self.scan)(&self.info, visit) };
        (self.scan)(&self.info, &mut |row| {
            job.check().map_err(|_| Error::Stopped)?;
            visit(row)
        })
    }
}

/// The start of a text file.
fn opening(path: &Path) -> io::Result<Vec<u8>> {
    Ok(encoding::peek(encoding::without_utf16(Stream::open(path)?)?, 16 << 10)?.0)
}

/// Reads the CRS from the .prj file next to a data file.
fn sidecar_crs(path: &Path) -> Option<String> {
    let text = opening(&sibling(path, "prj")?).ok()?;
    Some(String::from_utf8_lossy(&text).trim().to_owned()).filter(|text| !text.is_empty())
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The file of the same name with another extension, in any letter case, as Windows would find it.
fn sibling(path: &Path, extension: &str) -> Option<PathBuf> {
    let wanted = path.with_extension(extension);
    if wanted.is_file() {
        return Some(wanted);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let name = wanted.file_name()?;
    let mut others = fs::read_dir(folder).ok()?.flatten();
    others
        .find(|other| other.file_name().eq_ignore_ascii_case(name))
        .map(|other| other.path())
        .filter(|path| path.is_file())
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort_by(Ord::cmp);
    Ok(paths)
}

fn file_size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}
