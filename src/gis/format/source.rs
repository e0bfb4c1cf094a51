//! Finds the layers in a file, folder or archive.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::archive::{self, Stream, UnpackBudget};
use super::service::SavedService;
use super::{
    Layer, entries, extension, file_size, filegdb, foreign, geopackage, json, opening, shapefile, sibling, tabular,
    transfer,
};
use crate::files::scratch_folder::ScratchFolder;
use crate::gis::Error;
use crate::table::encoding;

/// The layers found in one file, folder or archive that the user named.
#[derive(Default)]
pub struct DataSource {
    pub layers: Vec<Layer>,
    /// Files in a folder or archive that are not GIS data.
    pub passed_over: Vec<String>,
    /// The folders that archives were unpacked into. They must outlive the layers.
    unpacked: Vec<ScratchFolder>,
    /// Set while an archive, and those inside it, are being unpacked.
    budget: Option<UnpackBudget>,
}

const DATA_EXTENSIONS: &str = "gpkg shp geojson geojsonl geojsons json jsonl ndjson esrijson csv tsv psv xlsx xlsm gz";
/// A file with one of these extensions may be a licence or notes, so its content decides whether it is read.
const TEXT_EXTENSIONS: &str = "txt dat tab";
const SIDECAR_EXTENSIONS: &str = "shx dbf prj cpg sbn sbx qix qpj qmd xml csvt lock gpkg-wal gpkg-shm gpkg-journal";
/// An archive inside another counts as a folder.
const MAX_FOLDER_DEPTH: usize = 8;

fn is_among(extension: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == extension)
}

impl DataSource {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (mut source, file) = (Self::default(), path.display().to_string());
        let unreadable = |error: io::Error| Error::unreadable(&file, error);
        let metadata = fs::metadata(path).map_err(unreadable)?;
        if let Some(service) = SavedService::found_in(path) {
            return Ok(Self { layers: service.open(path)?, ..source });
        } else if metadata.is_dir() {
            source.add_folder(path, &file, 0)?;
        } else if !metadata.is_file() {
            return Err(Error::unreadable(&file, "is a pipe or device; save the data to a file first"));
        } else if archive::is_zip_of_files(path).map_err(unreadable)? {
            source.add_archive(path, &file, 0)?;
        } else {
            source.layers = open_file(path, &file)?;
        }
        if source.layers.is_empty() {
            let others = source.passed_over.iter().take(3).map(|other| format!("; {other} is not read"));
            return Err(Error::unreadable(&file, format!("holds no layer or table{}", others.collect::<String>())));
        }
        Ok(source)
    }

    fn add_archive(&mut self, path: &Path, label: &str, depth: usize) -> Result<(), Error> {
        let unreadable = |error: io::Error| Error::unreadable(label, error);
        refuse_foreign(path, label)?;
        let folder = ScratchFolder::new().map_err(unreadable)?;
        let is_outermost = self.budget.is_none();
        let budget = self.budget.get_or_insert_with(|| UnpackBudget::new(path));
        archive::unzip(path, folder.path(), budget).map_err(unreadable)?;
        self.add_folder(folder.path(), label, depth)?;
        self.unpacked.push(folder);
        if is_outermost {
            self.budget = None;
        }
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path, label: &str, depth: usize) -> Result<(), Error> {
        if filegdb::is_geodatabase(folder) {
            self.layers.extend(filegdb::open(folder, label)?);
            return Ok(());
        }
        let paths = entries(folder).map_err(|error| Error::unreadable(label, error))?;
        let (layers_before, mut archives) = (self.layers.len(), Vec::<(&PathBuf, String)>::new());
        for path in &paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let (file, extension) = (format!("{}/{name}", label.trim_end_matches('/')), extension(path));
            // Excel marks a workbook that is open with a file named `~$…`.
            if name.starts_with('.') || name.starts_with("~$") || name == "__MACOSX" {
                continue;
            } else if path.is_dir() && depth < MAX_FOLDER_DEPTH {
                self.add_folder(path, &file, depth + 1)?;
            } else if extension == "zip" && depth < MAX_FOLDER_DEPTH {
                archives.push((path, file));
            } else if is_table(path, &extension) {
                let layers = open_file(path, &file)?;
                self.passed_over.extend(layers.is_empty().then_some(file));
                self.layers.extend(layers);
            } else if !is_among(&extension, SIDECAR_EXTENSIONS) {
                self.passed_over.push(file);
            }
        }
        // If a folder also has unzipped data, its archives are probably copies or older versions, and are skipped.
        let has_loose_data = self.layers[layers_before..].iter().any(|layer| layer.info.is_spatial)
            || (self.budget.is_none() && self.layers.len() > layers_before);
        for (path, file) in archives {
            if has_loose_data { self.passed_over.push(file) } else { self.add_archive(path, &file, depth + 1)? }
        }
        Ok(())
    }
}

fn is_table(path: &Path, extension: &str) -> bool {
    match extension {
        // Opening a pipe would wait for ever.
        _ if path.exists() && !path.is_file() => false,
        "dbf" => sibling(path, "shp").is_none(),
        "xml" => transfer::is_transfer_file(path),
        "csv" if file_size(path) == 0 => false,
        _ if is_among(extension, TEXT_EXTENSIONS) => tabular::is_delimited(path),
        _ => is_among(extension, DATA_EXTENSIONS),
    }
}

fn refuse_foreign(path: &Path, file: &str) -> Result<(), Error> {
    let bytes = Stream::open(path).and_then(|stream| Ok(encoding::peek(stream, 1024)?.0));
    let refusal = foreign::detect(&bytes.map_err(|error| Error::unreadable(file, error))?);
    refusal.map_or(Ok(()), |cause| Err(Error::unreadable(file, cause)))
}

/// Opens a file as layers. Except for Shapefiles, the format is detected from the content and not the name.
fn open_file(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    let unreadable = |error: io::Error| Error::unreadable(file, error);
    let (magic, _) = encoding::peek(fs::File::open(path).map_err(unreadable)?, 16).map_err(unreadable)?;
    if is_among(&extension(path), "shp shx dbf") {
        return shapefile::open(path, file);
    } else if magic.starts_with(b"SQLite format 3") {
        return geopackage::open(path, file);
    } else if magic.starts_with(b"PK\x03\x04") {
        return tabular::open_workbook(path, file);
    } else if path.parent().is_some_and(filegdb::is_geodatabase) {
        return Err(Error::unreadable(file, "is a part of a File Geodatabase; name the .gdb folder"));
    }
    refuse_foreign(path, file)?;
    let opening = opening(path).map_err(unreadable)?;
    let mut marks = opening.iter().filter(|byte| !byte.is_ascii_whitespace());
    match (marks.next(), marks.next()) {
        (Some(b'<'), _) => transfer::open(path, file),
        // A header such as `[id],[address]` opens with a bracket too.
        (Some(b'['), Some(letter)) if letter.is_ascii_alphabetic() => tabular::open_csv(path, file),
        (Some(b'{' | b'[' | &json::RECORD_SEPARATOR), _) => json::open(path, file),
        _ => tabular::open_csv(path, file),
    }
}
