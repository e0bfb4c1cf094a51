//! Reading and writing GIS files, through the library's public face and real files.

mod checking;
mod containers;
mod damage;
mod disguises;
mod domains;
mod export;
mod folders;
mod geometry;
mod inference;
mod json;
mod lists;
mod mappings;
mod markers;
mod national;
mod numbering;
mod ranges;
mod schemas;
mod shapefiles;
mod spellings;
mod tables;
mod workbooks;

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use lvf::address::Address;
use lvf::gis::{self, Event, ReadOptions, ReadSummary, Rejection};
use lvf::record::{AddressPoint, Feature, Record, RoadSegment};
use tempfile::TempDir;

const HEADER: &str = "NGUID,Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Post_Code,Effective,Longitude,Latitude";
const ROWS: [&str; 2] = [
    "a,US,VT,Maple County,Sainte-Thérèse,12,Côte,Street,05001,2020-01-31,-72.5,44.25",
    "b,US,VT,Maple County,Sainte-Thérèse,14,Côte,Street,05001,2020-01-31,-72.501,44.25",
];

fn clean_csv() -> String {
    format!("{HEADER}\n{}\n", ROWS.join("\n"))
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/gis/fixtures").join(name)
}

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    fn zip(&self, name: &str, entries: &[(&str, &[u8])]) -> PathBuf {
        let mut archive = zip::ZipWriter::new(std::fs::File::create(self.path(name)).unwrap());
        for (entry, contents) in entries {
            archive.start_file(*entry, zip::write::SimpleFileOptions::default()).unwrap();
            archive.write_all(contents).unwrap();
        }
        archive.finish().unwrap();
        self.path(name)
    }
}

#[derive(Debug)]
struct Outcome {
    records: Vec<Record>,
    rejections: Vec<Rejection>,
    summary: ReadSummary,
}

impl Outcome {
    /// The records of a read that must have rejected nothing.
    #[track_caller]
    fn whole(self) -> Vec<Record> {
        assert_eq!(self.rejections, []);
        self.records
    }

    fn causes(&self) -> Vec<(u64, &str)> {
        self.rejections.iter().map(|rejection| (rejection.row, rejection.cause.as_str())).collect()
    }
}

fn options() -> ReadOptions {
    ReadOptions { dataset: "maple.example".into(), ..ReadOptions::default() }
}

fn try_read(paths: &[PathBuf], options: &ReadOptions) -> Result<Outcome, gis::Error> {
    let (mut records, mut rejections) = (Vec::new(), Vec::new());
    let summary = gis::read(paths, options, &mut |event| {
        match event {
            Event::Record(record) => records.push(record),
            Event::Rejected(rejection) => rejections.push(rejection),
            Event::Progress { done, total } => assert!(done <= total),
        }
        ControlFlow::Continue(())
    })?;
    Ok(Outcome { records, rejections, summary })
}

#[track_caller]
fn read(path: PathBuf) -> Outcome {
    try_read(&[path], &options()).unwrap()
}

fn try_read_text(contents: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Outcome, gis::Error> {
    try_read(&[Folder::new().file("data", contents)], options)
}

#[track_caller]
fn read_text(contents: impl AsRef<[u8]>) -> Outcome {
    try_read_text(contents, &options()).unwrap()
}

#[track_caller]
fn assert_refused(outcome: Result<Outcome, gis::Error>, cause: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(cause), "{message:?} does not say {cause:?}");
}

fn point(record: &Record) -> &AddressPoint {
    let Feature::Point(point) = &record.feature else { panic!("{record:?} is not a point") };
    point
}

fn road(record: &Record) -> &RoadSegment {
    let Feature::Road(road) = &record.feature else { panic!("{record:?} is not a road") };
    road
}

/// An address as `RD=Elm|HNO=3`.
fn spelled(address: &Address) -> String {
    address.iter().map(|(element, value)| format!("{element}={value}")).collect::<Vec<_>>().join("|")
}
