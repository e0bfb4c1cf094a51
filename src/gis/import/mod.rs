//! Imports GIS files. Each row becomes a record or a rejection that names its cause, unless it is only a placeholder.

mod emptied;
mod identity;
mod kept;
mod outline;
mod plan;
mod recognise;
mod retiring;
mod run;
mod seen;
mod settings;
mod skipped;
mod stats;
mod supplements;

use std::fmt;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::rc::Rc;

use compact_str::CompactString;

pub(crate) use emptied::ChangedPoints;
pub use kept::KeptMappings;
pub(crate) use outline::{LayerOutline, outline};
use plan::Plan;
use run::{ImportRun, Sink};
use settings::ReadSettings;

use super::format::DataSource;
use super::schema::Content;
use super::{Error, ReadSummary};
use crate::address::Element;
use crate::outbound::escape::printable;
use crate::record::Record;

/// The user's options for reading files.
#[derive(Debug, Default, Clone)]
pub struct ReadOptions {
    /// A built-in schema to use instead of the one that the columns suggest.
    pub schema: Option<String>,
    pub mapping: Option<PathBuf>,
    /// Overrules the CRS that the files name.
    pub crs: Option<String>,
    /// Fields, and values for the rows that leave them empty.
    pub set: Vec<(String, String)>,
    /// The agency in the NGUIDs that are made for records that name none.
    pub dataset: String,
    /// What an earlier read of the dataset gave as [`ReadSummary::mappings`]. `schema` and `mapping` overrule it.
    pub kept: Option<KeptMappings>,
}

/// Where a record came from.
pub struct Origin<'a> {
    /// The file, and the layer if it can hold several.
    pub source: &'a str,
    pub row: u64,
    /// Each abbreviation that was spelled out: as written, and as stored.
    pub mended: &'a [(Element, CompactString, CompactString)],
}

/// What [`read`] passes to its sink.
#[derive(Debug)]
pub enum Event {
    Record(Record),
    Rejected(Rejection),
    Progress { done: u64, total: u64 },
}

/// A row that made no record.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rejection {
    pub file: String,
    pub layer: Option<String>,
    /// The line of a CSV file, the row of a sheet, a table's object id, or else the feature's place from 1.
    pub row: u64,
    pub nguid: Option<String>,
    pub kind: RejectionKind,
    pub cause: String,
}

/// The class of a [`Rejection`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RejectionKind {
    Unreadable,
    /// An earlier row has the same NGUID.
    RepeatedNguid,
}

impl fmt::Display for Rejection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layer = self.layer.as_ref().map(|name| format!(", layer {name}")).unwrap_or_default();
        let line = format!("{}{layer}, row {}: {}", self.file, self.row, self.cause);
        formatter.write_str(&printable(&line))
    }
}

/// Reads files, folders and archives as one dataset, handing each record and rejection to `sink`.
///
/// Events may have been sent by the time an error is returned, so keep nothing until this succeeds.
/// If `sink` breaks, the error is [`Error::Stopped`].
pub fn read(
    paths: &[PathBuf],
    options: &ReadOptions,
    sink: &mut dyn FnMut(Event) -> ControlFlow<()>,
) -> Result<ReadSummary, Error> {
    read_with_origins(paths, options, &mut |event, _| sink(event))
}

/// Like [`read`], and each record comes with its origin.
pub fn read_with_origins(paths: &[PathBuf], options: &ReadOptions, sink: Sink<'_>) -> Result<ReadSummary, Error> {
    read_files(paths, options, None, sink)
}

/// Like [`read`], for files that hold only what has changed. A row that retires a record needs nothing but an NGUID.
/// Such rows make no record, and their NGUIDs are returned.
pub fn read_changes(
    paths: &[PathBuf],
    options: &ReadOptions,
    sink: &mut dyn FnMut(Event) -> ControlFlow<()>,
) -> Result<(ReadSummary, Vec<String>, ChangedPoints), Error> {
    let (mut retired, mut points) = (Vec::new(), ChangedPoints::default());
    let summary = read_files(paths, options, Some((&mut retired, &mut points)), &mut |event, _| sink(event))?;
    Ok((summary, retired, points))
}

/// Does the work of the functions above. `changes` collects the extra results for files that hold only changes.
fn read_files(
    paths: &[PathBuf],
    options: &ReadOptions,
    changes: Option<(&mut Vec<String>, &mut ChangedPoints)>,
    sink: Sink<'_>,
) -> Result<ReadSummary, Error> {
    let settings = ReadSettings::new(options)?;
    let mut sources = paths.iter().map(|path| DataSource::open(path)).collect::<Result<Vec<_>, _>>()?;
    let (retired, points) = changes.unzip();
    let lists = if retired.is_some() { retiring::take_lists(&mut sources, &settings)? } else { Vec::new() };
    let (mut plan, mut summary) = (Plan::default(), ReadSummary::default());
    for source in sources.iter().filter(|source| !source.layers.is_empty()) {
        plan.add(source, &settings, &mut summary)?;
    }
    let Plan { mut jobs, passed_over, mappings } = plan;
    summary.mappings = (!mappings.is_empty()).then_some(KeptMappings { mappings, ..settings.to_keep });
    jobs.sort_by_cached_key(|job| {
        (job.converter.content == Content::Boundaries, job.supplement, job.converter.content)
    });
    let mut run = ImportRun::new(sink, summary, &jobs, passed_over, &options.dataset);
    run.retired = retired;
    run.changed_points = points;

    let first_records = jobs.partition_point(|job| job.converter.content == Content::Aliases);
    let aliases = Rc::new(run.read_aliases(&jobs[..first_records])?);
    for job in &mut jobs {
        job.converter.alias_rows = Rc::clone(&aliases);
    }
    let mut unnamed = Vec::new();
    for (index, job) in jobs.iter().enumerate().skip(first_records) {
        if run.read_records(index, job)? {
            unnamed.push((index, job));
        }
    }
    for (index, job) in unnamed {
        run.read_unnamed(index, job)?;
    }
    for list in &lists {
        run.read_retirements(list)?;
    }
    run.reject_orphans(&aliases, &jobs)?;
    run.finish(&jobs)
}
