//! Finds the layers in a file, folder or archive.

use std::path::Path;
use std::{fs, io};

use tempfile::TempDir;

use super::{
    Layer, archive, entries, extension, filegdb, geojson, geopackage, opening, shapefile, sibling, tabular, transfer,
};
use crate::gis::Error;
use crate::gis::table::encoding;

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
