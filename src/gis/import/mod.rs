//! Reading files into records: every row ends as a record or as a rejection that names its cause.

mod identity;
mod plan;

use std::fmt;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::rc::Rc;

use identity::Identities;
use plan::{Job, Planner};

use super::convert::aliases::AliasRows;
use super::convert::{Fault, Repairs};
use super::error::quoted;
use super::format::{Row, Source};
use super::schema::{Content, Role};
use super::{Error, ReadSummary};
use crate::escape::printable;
use crate::record::{Record, nguid};

const ROWS_BETWEEN_PROGRESS: u64 = 2_048;
/// Progress is given in millionths, since each container measures its work in its own unit.
const PROGRESS_TOTAL: u64 = 1_000_000;
/// After this many rows that cannot be degrees and none that can, the layer is taken to lack a CRS.
const ROWS_TO_DOUBT_CRS: usize = 100;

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
}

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
    let planner = Planner::new(options)?;
    let sources = paths.iter().map(|path| Source::open(path)).collect::<Result<Vec<_>, _>>()?;
    let mut summary = ReadSummary::default();
    let mut jobs = Vec::new();
    for source in &sources {
        jobs.extend(planner.plan(source, &mut summary)?);
    }
    jobs.sort_by_key(|job| job.converter.content);
    summary.layers = jobs.iter().map(|job| job.summary.clone()).collect();
    let work = jobs.iter().map(|job| job.layer.heading.size).sum::<u64>().max(1);
    let mut run =
        Run { sink, summary, identities: Identities::default(), dataset: &options.dataset, work, done: 0, rows: 0 };

    let first_records = jobs.partition_point(|job| job.converter.content == Content::Aliases);
    let aliases = Rc::new(run.read_aliases(&jobs[..first_records])?);
    jobs.iter_mut().for_each(|job| job.converter.alias_rows = Rc::clone(&aliases));
    let mut unnamed = Vec::new();
    for (index, job) in jobs.iter().enumerate().skip(first_records) {
        if run.read_records(index, job)? {
            unnamed.push((index, job));
        }
    }
    for (index, job) in unnamed {
        run.read_unnamed(index, job)?;
    }
    let unclaimed = aliases.iter().filter(|(_, linked)| !linked.is_claimed.get());
    let mut orphans: Vec<_> =
        unclaimed.flat_map(|(owner, linked)| linked.origins.iter().map(move |origin| (origin, owner))).collect();
    orphans.sort();
    for (&(index, row), owner) in orphans {
        run.summary.layers[index].read -= 1;
        run.reject(
            index,
            rejection(&jobs[index], row, "", format!("is an alias of {owner:?}, which is not among the records")),
        )?;
    }
    run.send(Event::Progress { done: PROGRESS_TOTAL, total: PROGRESS_TOTAL })?;
    Ok(run.summary)
}

fn rejection(job: &Job<'_>, row: u64, nguid: &str, cause: String) -> Rejection {
    let heading = &job.layer.heading;
    let nguid = nguid::is_usable(nguid).then(|| nguid.to_owned());
    Rejection {
        file: heading.file.clone(),
        layer: heading.name.clone(),
        row,
        nguid,
        kind: RejectionKind::Unreadable,
        cause,
    }
}

struct Run<'a> {
    sink: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
    summary: ReadSummary,
    identities: Identities,
    dataset: &'a str,
    /// The size of all layers, and of those that are finished.
    work: u64,
    done: u64,
    rows: u64,
}

impl Run<'_> {
    fn send(&mut self, event: Event) -> Result<(), Error> {
        (self.sink)(event).continue_value().ok_or(Error::Stopped)
    }

    fn reject(&mut self, index: usize, rejection: Rejection) -> Result<(), Error> {
        self.summary.layers[index].rejected += 1;
        self.send(Event::Rejected(rejection))
    }

    /// Visits a layer's rows, reporting progress.
    fn scan(
        &mut self,
        job: &Job<'_>,
        mut visit: impl FnMut(&mut Self, Row<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let notes = job.layer.scan(&mut |row| {
            if self.rows.is_multiple_of(ROWS_BETWEEN_PROGRESS) {
                let share = ((self.done + row.done) as f64 / self.work as f64).min(1.0);
                self.send(Event::Progress { done: (share * PROGRESS_TOTAL as f64) as u64, total: PROGRESS_TOTAL })?;
            }
            self.rows += 1;
            visit(self, row)
        })?;
        self.done += job.layer.heading.size;
        self.summary.notes.extend(notes.iter().map(|note| format!("{}: {note}", job.summary.source)));
        Ok(())
    }

    fn read_aliases(&mut self, jobs: &[Job<'_>]) -> Result<AliasRows, Error> {
        let mut aliases = AliasRows::default();
        for (index, job) in jobs.iter().enumerate() {
            self.scan(job, |run, row| match row.shape.and_then(|_| job.converter.alias_row(row.cells)) {
                Ok((owner, alias)) => {
                    let linked = aliases.entry(owner).or_default();
                    linked.rows.push(alias);
                    linked.origins.push((index, row.number));
                    run.summary.layers[index].read += 1;
                    Ok(())
                }
                Err(cause) => run.reject(index, rejection(job, row.number, "", cause)),
            })?;
        }
        Ok(aliases)
    }

    /// Sends the rows that have an id. True if others have none, and so wait for a second pass.
    fn read_records(&mut self, index: usize, job: &Job<'_>) -> Result<bool, Error> {
        let lacks_crs = |first: &Rejection| {
            let advice = "name the file's coordinate system with --crs, as in --crs EPSG:26915";
            Error::unreadable(&job.summary.source, format!("row {}: {}; {advice}", first.row, first.cause))
        };
        // Held back until some row shows that the layer is in degrees.
        let (mut doubted, mut has_unnamed) = (Some(Vec::new()), false);
        self.scan(job, |run, row| {
            let reject = |cause| rejection(job, row.number, job.converter.text(Role::Nguid, row.cells), cause);
            let (mut record, repairs) = match (job.converter.record(row.cells, row.shape), &mut doubted) {
                (Ok(converted), _) => converted,
                (Err(Fault::NotDegrees(cause)), Some(doubted)) => {
                    doubted.push(reject(cause));
                    return if doubted.len() < ROWS_TO_DOUBT_CRS { Ok(()) } else { Err(lacks_crs(&doubted[0])) };
                }
                (Err(Fault::NotDegrees(cause) | Fault::Value(cause)), _) => return run.reject(index, reject(cause)),
            };
            doubted.take().into_iter().flatten().try_for_each(|held| run.reject(index, held))?;
            if record.nguid.is_empty() {
                let local_id = job.converter.text(Role::Id, row.cells);
                if local_id.is_empty() {
                    has_unnamed = true;
                    run.identities.announce(&record);
                    return Ok(());
                }
                run.name(&mut record, local_id);
            }
            run.accept(index, job, row.number, record, repairs)
        })?;
        doubted.iter().flatten().next().map_or(Ok(has_unnamed), |first| Err(lacks_crs(first)))
    }

    fn read_unnamed(&mut self, index: usize, job: &Job<'_>) -> Result<(), Error> {
        let has_id =
            |row: &Row<'_>| [Role::Nguid, Role::Id].iter().any(|&role| !job.converter.text(role, row.cells).is_empty());
        let visited = job.layer.scan(&mut |row| {
            if has_id(&row) {
                return Ok(());
            }
            // The first pass reported the rows that fail.
            let Ok((mut record, repairs)) = job.converter.record(row.cells, row.shape) else { return Ok(()) };
            let local_id = self.identities.local_id(&record);
            self.name(&mut record, &local_id);
            self.accept(index, job, row.number, record, repairs)
        });
        visited.map(drop)
    }

    fn name(&mut self, record: &mut Record, local_id: &str) {
        record.nguid = identity::compose(record, local_id, self.dataset);
        self.summary.nguids_made += 1;
    }

    fn accept(&mut self, index: usize, job: &Job<'_>, row: u64, record: Record, repairs: Repairs) -> Result<(), Error> {
        let nguid = &record.nguid;
        if !nguid::is_usable(nguid) {
            let cause = format!(
                "the NGUID {} is longer than {} bytes or holds a control character",
                quoted(nguid),
                nguid::MAX_LENGTH
            );
            return self.reject(index, rejection(job, row, "", cause));
        }
        if !self.identities.is_new(nguid) {
            let repeated = rejection(job, row, nguid, format!("an earlier row has the same NGUID, {nguid}"));
            return self.reject(index, Rejection { kind: RejectionKind::RepeatedNguid, ..repeated });
        }
        self.summary.layers[index].read += 1;
        self.summary.abbreviations_spelled_out += repairs.abbreviations;
        self.summary.postal_codes_mended += repairs.postal_codes;
        self.summary.unread_update_dates += repairs.unread_dates;
        self.summary.count_gaps(&record);
        self.send(Event::Record(record))
    }
}
