//! Exports records to a GIS file, in a schema and file format that can be imported again.
//!
//! Which columns a table needs is known only after its last record, so rows wait in a temporary file.

mod derive;
mod flat;
mod geojson;
mod geopackage;
mod layout;
mod sheet;
mod transfer;

use std::collections::btree_map::{BTreeMap, Entry};
use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::{Compression, write::GzEncoder};
use tempfile::NamedTempFile;

use super::Error;
use super::schema::{self, Content, Mapping};
use crate::record::{Feature, Record};
use layout::ExportLayout;
use sheet::SpooledLayer;

/// What an export wrote.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ExportSummary {
    /// Each file with what it holds. A CSV export of several layers makes several.
    pub files: Vec<(PathBuf, String)>,
    /// How many records were omitted because the file format cannot hold their kind.
    pub left_out: u64,
}

impl fmt::Display for ExportSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines: Vec<_> =
            self.files.iter().map(|(path, holds)| format!("Wrote {}: {holds}", path.display())).collect();
        if self.left_out > 0 {
            lines.push(format!(
                "Left out {} roads and boundaries: the XML form holds only address points",
                self.left_out
            ));
        }
        formatter.write_str(&lines.join("\n"))
    }
}

/// A file format that can be written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Container {
    GeoPackage,
    GeoJson,
    Csv,
    GzippedCsv,
    Xml,
}

const ENDINGS: [(&str, Container); 6] = [
    (".gpkg", Container::GeoPackage),
    (".geojson", Container::GeoJson),
    (".json", Container::GeoJson),
    (".csv", Container::Csv),
    (".csv.gz", Container::GzippedCsv),
    (".xml", Container::Xml),
];

/// Writes records to a file whose extension chooses the format. The schema is NENA's third edition, unless `schema`
/// names another.
///
/// A CSV file holds one layer, so further layers go beside it as `NAME.roads.csv` and
/// `NAME.boundaries.csv`. No file is replaced until all are complete.
pub fn export(
    records: &mut dyn Iterator<Item = Record>,
    path: &Path,
    schema: Option<&str>,
) -> Result<ExportSummary, Error> {
    let unwritable = |cause: String| Error::Unwritable { file: path.display().to_string(), cause };
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let known = ENDINGS.iter().find(|(ending, _)| name.to_ascii_lowercase().ends_with(ending));
    let &(ending, container) =
        known.ok_or_else(|| unwritable("its name must end in .gpkg, .geojson, .csv, .csv.gz or .xml".into()))?;
    let mapping = schema::named_for_export(schema.unwrap_or(if container == Container::Xml {
        transfer::SCHEMA
    } else {
        "nena"
    }))?;
    if container == Container::Xml && mapping.name != transfer::SCHEMA {
        return Err(Error::Option(format!("only the {} schema has an XML form", transfer::SCHEMA)));
    }
    let beside = |content: Content| {
        path.with_file_name(format!("{}.{}{ending}", &name[..name.len() - ending.len()], content.key()))
    };
    write(records, path, container, mapping, beside).map_err(|error| unwritable(error.to_string()))
}

fn write(
    records: &mut dyn Iterator<Item = Record>,
    path: &Path,
    container: Container,
    mapping: &'static Mapping,
    beside: impl Fn(Content) -> PathBuf,
) -> io::Result<ExportSummary> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let is_csv = matches!(container, Container::Csv | Container::GzippedCsv);
    let mut summary = ExportSummary::default();
    let mut sheets: BTreeMap<(Content, &str), SpooledLayer> = BTreeMap::new();
    let new_sheet = |(content, name)| {
        let mapping = if name == schema::PROVISIONING_LAYER { schema::provisioning() } else { mapping };
        SpooledLayer::new(name, ExportLayout::new(mapping, content, is_csv || container == Container::Xml), folder)
    };
    // Made first, so that a folder that cannot be written is reported at once.
    let empty = new_sheet((Content::Points, POINTS_LAYER))?;
    for record in records {
        let key = layer_of(&record, container == Container::GeoPackage);
        if container == Container::Xml && key.0 != Content::Points {
            summary.left_out += 1;
            continue;
        }
        match sheets.entry(key) {
            Entry::Occupied(sheet) => sheet.into_mut(),
            Entry::Vacant(place) => place.insert(new_sheet(key)?),
        }
        .add(&record)?;
    }
    let mut sheets: Vec<SpooledLayer> = if sheets.is_empty() { vec![empty] } else { sheets.into_values().collect() };
    let (per_file, mut finished) = (if is_csv { 1 } else { sheets.len() }, Vec::new());
    for group in sheets.chunks_mut(per_file) {
        let target = if finished.is_empty() { path.to_owned() } else { beside(group[0].layout.content) };
        summary.files.push((target, describe(group)));
        finished.push(write_file(group, container, folder)?);
    }
    for (file, (target, _)) in finished.into_iter().zip(&summary.files) {
        file.persist(target)?;
    }
    Ok(summary)
}

fn write_file(sheets: &mut [SpooledLayer], container: Container, folder: &Path) -> io::Result<NamedTempFile> {
    // It holds private fields, and a temporary file is its owner's alone.
    let file = tempfile::Builder::new().prefix(".lvf-").tempfile_in(folder)?;
    let mut out = BufWriter::new(file.as_file());
    match container {
        Container::GeoPackage => geopackage::write(sheets, file.path())?,
        Container::GeoJson => geojson::write(sheets, &mut out)?,
        Container::Xml => transfer::write(&mut sheets[0], &mut out)?,
        Container::Csv => sheets[0].write_csv(&mut out)?,
        Container::GzippedCsv => {
            let mut zipped = GzEncoder::new(&mut out, Compression::default());
            sheets[0].write_csv(&mut zipped)?;
            zipped.finish()?;
        }
    }
    out.flush()?;
    drop(out);
    file.as_file().sync_all()?;
    Ok(file)
}

const POINTS_LAYER: &str = "SiteStructureAddressPoint";

/// The layer of NENA's template that a record belongs in.
fn layer_of(record: &Record, by_service: bool) -> (Content, &'static str) {
    match &record.feature {
        Feature::Point(_) => (Content::Points, POINTS_LAYER),
        Feature::Road(_) => (Content::Roads, "RoadCenterLine"),
        Feature::Boundary(boundary) if by_service => (Content::Boundaries, schema::boundary_layer(boundary).0),
        Feature::Boundary(_) => (Content::Boundaries, "ServiceBoundaryPolygon"),
    }
}

fn describe(sheets: &[SpooledLayer]) -> String {
    let same_content = sheets.chunk_by(|one, other| one.layout.content == other.layout.content);
    let counts = same_content.map(|group| {
        let (rows, layout) = (group.iter().map(|sheet| sheet.rows).sum::<u64>(), &group[0].layout);
        format!("{rows} {} ({})", layout.content.label(), layout.schema)
    });
    counts.collect::<Vec<_>>().join(", ")
}
