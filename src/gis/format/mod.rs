//! Containers. Each opens as layers: named columns, and rows of text with a shape.

mod archive;
mod dbase;
mod filegdb;
mod geojson;
pub mod geopackage;
mod shapefile;
mod tabular;
pub mod transfer;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use csv::StringRecord;
use tempfile::TempDir;

use super::Error;
use super::shape::{MaybeShape, ShapeKind};
use super::table::encoding;
use archive::Stream;

/// What a container knows about one of its tables.
#[derive(Default)]
pub struct Heading {
    /// The file as the user knows it.
    pub file: String,
    /// The table's name, in a container that can hold several.
    pub name: Option<String>,
    pub columns: Vec<String>,
    pub crs: Option<String>,
    /// Whether rows can come with a shape, rather than with coordinates in columns.
    pub is_spatial: bool,
    pub shape_kind: Option<ShapeKind>,
    /// Whether each row names its own columns, and may leave out the empty ones.
    pub is_sparse: bool,
    pub is_empty: bool,
    /// How much work reading it is, in the units of [`Row::done`].
    pub size: u64,
}

impl Heading {
    pub fn label(&self) -> String {
        self.name.as_ref().map_or_else(|| self.file.clone(), |name| format!("{}, layer {name}", self.file))
    }
}

pub struct Row<'a> {
    pub number: u64,
    pub cells: &'a StringRecord,
    /// An error here stands for any fault that the container found in the row.
    pub shape: MaybeShape,
    pub done: u64,
}

pub type Visit<'a> = &'a mut dyn FnMut(Row<'_>) -> Result<(), Error>;

/// Visits every row, and returns notes on what was assumed. It can be called again.
type Scan = Box<dyn Fn(&Heading, Visit<'_>) -> Result<Vec<String>, Error>>;

pub struct Layer {
    pub heading: Heading,
    scan: Scan,
}

impl Layer {
    fn new(heading: Heading, scan: impl Fn(&Heading, Visit<'_>) -> Result<Vec<String>, Error> + 'static) -> Self {
        Self { heading, scan: Box::new(scan) }
    }

    pub fn scan(&self, visit: Visit<'_>) -> Result<Vec<String>, Error> {
        (self.scan)(&self.heading, visit)
    }
}

/// The layers under one path that the user gave.
#[derive(Default)]
pub struct Source {
    pub layers: Vec<Layer>,
    /// Files in a folder or archive that are not GIS data.
    pub passed_over: Vec<String>,
    unpacked: Option<TempDir>,
}

const DATA_EXTENSIONS: [&str; 9] = ["gpkg", "shp", "geojsonl", "geojson", "json", "csv", "tsv", "xlsx", "gz"];
const SIDECAR_EXTENSIONS: [&str; 10] = ["shx", "dbf", "prj", "cpg", "sbn", "sbx", "qix", "qmd", "xml", "csvt"];
const MAX_FOLDER_DEPTH: usize = 8;

impl Source {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (mut source, file) = (Self::default(), path.display().to_string());
        let unreadable = |error: io::Error| Error::unreadable(&file, error);
        let metadata = fs::metadata(path).map_err(unreadable)?;
        if metadata.is_dir() {
            source.add_folder(path, &file, 0)?;
        } else if !metadata.is_file() {
            return Err(Error::unreadable(&file, "is a pipe or device; save the data to a file first"));
        } else if archive::is_zip_of_files(path).map_err(unreadable)? {
            let folder = archive::unzip(path).map_err(unreadable)?;
            source.add_folder(folder.path(), &file, 0)?;
            source.unpacked = Some(folder);
        } else {
            source.layers = open_file(path, &file)?;
        }
        if source.layers.is_empty() {
            return Err(Error::unreadable(&file, "holds no layer or table"));
        }
        Ok(source)
    }

    fn add_folder(&mut self, folder: &Path, label: &str, depth: usize) -> Result<(), Error> {
        if filegdb::is_geodatabase(folder) {
            self.layers.extend(filegdb::open(folder, label)?);
            return Ok(());
        }
        let paths = entries(folder).map_err(|error| Error::unreadable(label, error))?;
        for path in &paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let (file, extension) = (format!("{}/{name}", label.trim_end_matches('/')), extension(path));
            let is_table = match extension.as_str() {
                "dbf" => sibling(path, "shp").is_none(),
                "xml" => transfer::is_transfer_file(path),
                other => DATA_EXTENSIONS.contains(&other),
            };
            if name.starts_with('.') || name == "__MACOSX" {
                continue;
            } else if path.is_dir() && depth < MAX_FOLDER_DEPTH {
                self.add_folder(path, &file, depth + 1)?;
            } else if is_table {
                self.layers.extend(open_file(path, &file)?);
            } else if !SIDECAR_EXTENSIONS.contains(&extension.as_str()) {
                self.passed_over.push(file);
            }
        }
        Ok(())
    }
}

/// Goes by what a file holds rather than by its name.
fn open_file(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let unreadable = |error: io::Error| Error::unreadable(file, error);
    let (magic, _) = encoding::peek(fs::File::open(path).map_err(unreadable)?, 16).map_err(unreadable)?;
    if ["shp", "shx", "dbf"].contains(&extension(path).as_str()) {
        return shapefile::open(path, file);
    } else if magic.starts_with(b"SQLite format 3") {
        return geopackage::open(path, file);
    } else if magic.starts_with(b"PK\x03\x04") {
        return tabular::open_workbook(path, file);
    } else if magic.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::unreadable(file, "is an old or encrypted Excel workbook; save it as .xlsx or CSV"));
    }
    match opening(path).map_err(unreadable)?.trim_ascii_start().first() {
        Some(b'<') => transfer::open(path, file),
        Some(b'{' | b'[') => geojson::open(path, file),
        _ => tabular::open_csv(path, file),
    }
}

/// The start of a text file.
fn opening(path: &Path) -> io::Result<Vec<u8>> {
    Ok(encoding::peek(encoding::without_utf16(Stream::open(path)?)?, 16 << 10)?.0)
}

/// What the .prj beside a file says.
fn sidecar_crs(path: &Path) -> Option<String> {
    let text = opening(&sibling(path, "prj")?).ok()?;
    Some(String::from_utf8_lossy(&text).trim().to_owned()).filter(|text| !text.is_empty())
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The file of the same name with another extension, in either letter case.
fn sibling(path: &Path, extension: &str) -> Option<PathBuf> {
    let candidates = [extension.to_owned(), extension.to_ascii_uppercase()];
    candidates.into_iter().map(|extension| path.with_extension(extension)).find(|path| path.is_file())
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn file_size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}

/// The columns of a container whose rows each name their own, in the order they were first met.
#[derive(Default, Clone)]
struct Columns {
    names: Vec<String>,
    places: foldhash::HashMap<String, usize>,
}

impl Columns {
    fn add(&mut self, name: &str) -> Result<(), String> {
        if !self.places.contains_key(name) {
            if self.names.len() == super::table::MAX_COLUMNS {
                return Err(super::table::Error::TooWide.to_string());
            }
            self.places.insert(name.to_owned(), self.names.len());
            self.names.push(name.to_owned());
        }
        Ok(())
    }

    /// Lays named values out as cells. Fails if a name comes twice with different values.
    fn arrange<'a>(
        &self,
        values: impl Iterator<Item = (&'a str, &'a str)>,
        cells: &mut StringRecord,
    ) -> Result<(), String> {
        let (mut row, mut outcome) = (vec![""; self.names.len()], Ok(()));
        for (name, value) in values.filter(|(_, value)| !value.is_empty()) {
            let Some(&place) = self.places.get(name) else { continue };
            if !["", value].contains(&std::mem::replace(&mut row[place], value)) {
                outcome = Err(format!("{} is given twice, with different values", super::error::quoted(name)));
            }
        }
        cells.clear();
        cells.extend(row);
        outcome
    }
}
