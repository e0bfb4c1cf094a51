//! Runs an import's plan: converts each layer's rows, gives them NGUIDs, counts them and sends them to the sink.

use std::ops::ControlFlow;

use super::emptied::ChangedPoints;
use super::identity::{self, NguidRegistry};
use super::plan::LayerJob;
use super::retiring::{RetirementList, StatusColumn};
use super::skipped::SkippedLayer;
use super::stats::{ConvertedRow, LayerStats, is_numbered_zero, postal_note};
use super::supplements::Supplements;
use super::{Event, Origin, Rejection, RejectionKind};
use crate::gis::convert::ConvertError;
use crate::gis::convert::aliases::AliasRows;
use crate::gis::error::quoted;
use crate::gis::format::{LayerInfo, LayerRow};
use crate::gis::schema::{Content, Role};
use crate::gis::{Error, LayerSummary, ReadSummary};
use crate::record::{Record, Status, nguid};

const ROWS_BETWEEN_PROGRESS: u64 = 2_048;
/// Progress is given in millionths, since each container measures its work in its own unit.
const PROGRESS_TOTAL: u64 = 1_000_000;
/// After this many rows that cannot be degrees and none that can, the layer is taken to lack a CRS.
const ROWS_TO_DOUBT_CRS: usize = 100;
/// One objection stops an import, so a few rows are enough to show what is wrong.
const MOST_ROW_OBJECTIONS: usize = 10;

/// The callback that receives an import's events. A record comes with its origin.
pub type Sink<'a> = &'a mut dyn FnMut(Event, Option<Origin<'_>>) -> ControlFlow<()>;

fn rejection(job: &LayerJob<'_>, row: u64, nguid: &str, cause: String) -> Rejection {
    rejection_in(&job.layer.info, row, nguid, cause)
}

fn rejection_in(info: &LayerInfo, row: u64, nguid: &str, cause: String) -> Rejection {
    let nguid = nguid::is_usable(nguid).then(|| nguid.to_owned());
    Rejection { file: info.file.clone(), layer: info.name.clone(), row, nguid, kind: RejectionKind::Unreadable, cause }
}

/// The state of one import while its rows are read.
pub struct ImportRun<'a> {
    sink: Sink<'a>,
    summary: ReadSummary,
    nguids: NguidRegistry,
    supplements: Supplements,
    /// One for each job.
    layer_stats: Vec<LayerStats>,
    passed_over: Vec<SkippedLayer>,
    dataset: &'a str,
    /// Present when the files hold only changes. It collects the NGUIDs of rows that retire a record without giving its
    /// address.
    pub retired: Option<&'a mut Vec<String>>,
    /// Present when the files are changes.
    pub changed_points: Option<&'a mut ChangedPoints>,
    /// The size of all layers, and of those that are finished.
    work: u64,
    done: u64,
    rows: u64,
}

impl<'a> ImportRun<'a> {
    pub fn new(
        sink: Sink<'a>,
        mut summary: ReadSummary,
        jobs: &[LayerJob<'_>],
        passed_over: Vec<SkippedLayer>,
        dataset: &'a str,
    ) -> Self {
        summary.layers = jobs.iter().map(|job| job.summary.clone()).collect();
        let layer_stats = jobs.iter().map(|_| LayerStats::default()).collect();
        let work = jobs.iter().map(|job| job.layer.info.size).sum::<u64>().max(1);
        let supplements = Supplements::new(&jobs.iter().filter_map(|job| job.supplement).collect::<Vec<_>>());
        Self {
            sink,
            summary,
            nguids: NguidRegistry::default(),
            supplements,
            layer_stats,
            passed_over,
            dataset,
            retired: None,
            changed_points: None,
            work,
            done: 0,
            rows: 0,
        }
    }

    pub fn finish(mut self, jobs: &[LayerJob<'_>]) -> Result<ReadSummary, Error> {
        self.send(Event::Progress { done: PROGRESS_TOTAL, total: PROGRESS_TOTAL })?;
        let mut summary = self.summary;
        summary.objections.extend(self.layer_stats.iter().zip(jobs).filter_map(|(stats, job)| stats.objection(job)));
        let layers = || self.layer_stats.iter().zip(jobs);
        summary.notes.extend(layers().filter_map(|(stats, job)| stats.note_about_directions(job)));
        let zeros = layers().filter_map(|(stats, job)| stats.doubt_about_zeros(job));
        if self.retired.is_some() {
            summary.objections.extend(zeros);
        } else {
            summary.notes.extend(zeros);
            // Only the whole dataset shows what none of its records has.
            summary.notes.extend(postal_note(&self.layer_stats));
        }
        for layer in self.passed_over {
            layer.report(&mut summary);
        }
        Ok(summary)
    }

    fn send(&mut self, event: Event) -> Result<(), Error> {
        (self.sink)(event, None).continue_value().ok_or(Error::Stopped)
    }

    fn reject(&mut self, index: usize, rejection: Rejection) -> Result<(), Error> {
        self.summary.layers[index].rejected += 1;
        self.send(Event::Rejected(rejection))
    }

    fn object(&mut self, info: &LayerInfo, row: u64, doubt: Option<String>) {
        if self.summary.objections.len() < MOST_ROW_OBJECTIONS
            && let Some(doubt) = doubt
        {
            self.summary.objections.push(format!("{}, row {row}: {doubt}", info.label()));
        }
    }

    /// Visits a layer's rows, reporting progress.
    fn scan(
        &mut self,
        job: &LayerJob<'_>,
        mut visit: impl FnMut(&mut Self, LayerRow<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let notes = job.layer.scan(&mut |row| {
            if self.rows.is_multiple_of(ROWS_BETWEEN_PROGRESS) {
                let share = ((self.done + row.done) as f64 / self.work as f64).min(1.0);
                self.send(Event::Progress { done: (share * PROGRESS_TOTAL as f64) as u64, total: PROGRESS_TOTAL })?;
            }
            self.rows += 1;
            visit(self, row)
        })?;
        self.done += job.layer.info.size;
        self.summary.notes.extend(notes.iter().map(|note| format!("{}: {note}", job.summary.source)));
        Ok(())
    }

    pub fn read_aliases(&mut self, jobs: &[LayerJob<'_>]) -> Result<AliasRows, Error> {
        let mut aliases = AliasRows::default();
        for (index, job) in jobs.iter().enumerate() {
            self.scan(job, |run, row| {
                match row.shape.map_err(ConvertError::from).and_then(|_| job.converter.alias_row(row.cells)) {
                    Ok((owner, alias)) => {
                        let linked = aliases.entry(owner).or_default();
                        linked.rows.push(alias);
                        linked.origins.push((index, row.number));
                        run.summary.layers[index].read += 1;
                        Ok(())
                    }
                    Err(cause) => run.reject(index, rejection(job, row.number, "", cause.to_string())),
                }
            })?;
        }
        Ok(aliases)
    }

    pub fn reject_orphans(&mut self, aliases: &AliasRows, jobs: &[LayerJob<'_>]) -> Result<(), Error> {
        let unclaimed = aliases.iter().filter(|(_, linked)| !linked.is_claimed.get());
        let mut orphans: Vec<_> =
            unclaimed.flat_map(|(owner, linked)| linked.origins.iter().map(move |origin| (origin, owner))).collect();
        orphans.sort_by(Ord::cmp);
        for (&(index, row), owner) in orphans {
            self.summary.layers[index].read -= 1;
            let cause = format!("is an alias of {owner:?}, which is not among the records");
            self.reject(index, rejection(&jobs[index], row, "", cause))?;
        }
        Ok(())
    }

    /// The first pass over a layer, which sends the rows that have an id. Returns true if other rows need
    /// [`Self::read_unnamed`].
    pub fn read_records(&mut self, index: usize, job: &LayerJob<'_>) -> Result<bool, Error> {
        let lacks_crs = |first: &Rejection| {
            let advice = "name the file's coordinate system with --crs, as in --crs EPSG:26915";
            Error::unreadable(&job.summary.source, format!("row {}: {}; {advice}", first.row, first.cause))
        };
        // Coordinate errors are held back until one row converts. If none does, the layer lacks a CRS.
        let (mut doubted, mut has_unnamed) = (Some(Vec::new()), false);
        let mut repeats = 0_u64;
        if job.converter.content == Content::Points
            && let Some(points) = &mut self.changed_points
        {
            points.add_layer(&job.converter.binding);
        }
        let status = self.status_column(job);
        self.scan(job, |run, row| {
            let nguid = job.converter.text(Role::Nguid, row.cells);
            let reject = |cause: ConvertError| rejection(job, row.number, nguid, cause.to_string());
            let retires = status.as_ref().is_some_and(|status| status.retires(row.cells));
            let doubt = status.as_ref().and_then(|status| status.doubt(row.cells, !job.summary.columns.is_empty()));
            run.object(&job.layer.info, row.number, doubt);
            let (mut record, repairs) = match (job.converter.record(row.cells, row.shape), &mut doubted) {
                (Ok(converted), _) => converted,
                (Err(_), _) if retires && !nguid.is_empty() => {
                    return run.retire(index, &job.layer.info, row.number, nguid);
                }
                (Err(ConvertError::Placeholder), _) => {
                    run.summary.layers[index].placeholders += 1;
                    return Ok(());
                }
                (Err(cause @ ConvertError::NotDegrees { .. }), Some(doubted)) => {
                    doubted.push(reject(cause));
                    return if doubted.len() < ROWS_TO_DOUBT_CRS { Ok(()) } else { Err(lacks_crs(&doubted[0])) };
                }
                (Err(cause), _) => return run.reject(index, reject(cause)),
            };
            if retires {
                record.lifetime.status = Status::Retired;
            }
            for held in doubted.take().unwrap_or_default() {
                run.reject(index, held)?;
            }
            if !run.supplements.admit(&mut record, job.supplement)? {
                repeats += 1;
                return Ok(());
            }
            let local_id = job.converter.text(Role::Id, row.cells).into();
            if let Some(converted) =
                run.layer_stats[index].hold_if_zero(ConvertedRow { row: row.number, local_id, record, repairs })
            {
                has_unnamed |= !run.accept_if_named(index, job, converted)?;
            }
            Ok(())
        })?;
        if let Some(first) = doubted.iter().flatten().next() {
            return Err(lacks_crs(first));
        }
        if repeats > 0 {
            let source = &job.summary.source;
            self.summary.notes.push(format!("{source}: polygons left out, since a point has their address: {repeats}"));
        }
        self.summary.layers[index].placeholders += self.layer_stats[index].placeholders();
        for converted in self.layer_stats[index].release_real_zeros() {
            has_unnamed |= !self.accept_if_named(index, job, converted)?;
        }
        Ok(has_unnamed)
    }

    /// For a file of changes, returns a reader of the status column. Only there does an unmapped `status` column count.
    fn status_column<'j>(&self, job: &'j LayerJob<'_>) -> Option<StatusColumn<'j>> {
        self.retired.is_some().then(|| StatusColumn::new(&job.layer.info, Some(&job.converter)))
    }

    pub fn read_retirements(&mut self, list: &RetirementList) -> Result<(), Error> {
        let (info, index) = (&list.layer.info, self.summary.layers.len());
        let status = StatusColumn::new(info, None);
        self.summary.layers.push(LayerSummary {
            source: info.label(),
            content: ["record to retire", "records to retire"],
            schema: "by NGUID".into(),
            ..LayerSummary::default()
        });
        let scanned = list.layer.scan(&mut |row| {
            let nguid = row.cells.get(list.nguid_column).unwrap_or_default().trim();
            let cause = match row.shape {
                Err(cause) => cause.to_string(),
                Ok(_) if status.retires(row.cells) => {
                    self.object(info, row.number, status.doubt(row.cells, false));
                    return self.retire(index, info, row.number, nguid);
                }
                Ok(_) => "has no address, so its status must be retired".into(),
            };
            self.reject(index, rejection_in(info, row.number, nguid, cause))
        });
        scanned.map(drop)
    }

    fn retire(&mut self, index: usize, info: &LayerInfo, row: u64, nguid: &str) -> Result<(), Error> {
        if let Some(rejection) = self.claim_nguid(info, row, nguid)? {
            return self.reject(index, rejection);
        }
        self.summary.layers[index].read += 1;
        if let Some(retired) = &mut self.retired {
            retired.push(nguid.to_owned());
        }
        Ok(())
    }

    /// Records an NGUID as used. Returns a rejection if it cannot be stored, or if an earlier row has it.
    fn claim_nguid(&mut self, info: &LayerInfo, row: u64, nguid: &str) -> Result<Option<Rejection>, Error> {
        if !nguid::is_usable(nguid) {
            let cause = match nguid {
                "" => "has no NGUID".into(),
                _ => format!(
                    "the NGUID {} is longer than {} bytes or holds a control character",
                    quoted(nguid),
                    nguid::MAX_LENGTH
                ),
            };
            return Ok(Some(rejection_in(info, row, "", cause)));
        }
        if !self.nguids.is_new(nguid)? {
            let repeated = rejection_in(info, row, nguid, format!("an earlier row has the same NGUID, {nguid}"));
            return Ok(Some(Rejection { kind: RejectionKind::RepeatedNguid, ..repeated }));
        }
        Ok(None)
    }

    /// Sends a row that has an NGUID or a local id. Otherwise registers it for the second pass, and returns false.
    fn accept_if_named(
        &mut self,
        index: usize,
        job: &LayerJob<'_>,
        mut converted: ConvertedRow,
    ) -> Result<bool, Error> {
        if converted.record.nguid.is_empty() {
            if converted.local_id.is_empty() {
                self.nguids.announce(&converted.record, &converted.repairs)?;
                return Ok(false);
            }
            self.name(&mut converted.record, &converted.local_id);
        }
        self.accept(index, job, converted).map(|()| true)
    }

    /// The second pass over a layer, which generates ids for the rows that have none and sends them.
    pub fn read_unnamed(&mut self, index: usize, job: &LayerJob<'_>) -> Result<(), Error> {
        let has_id = |row: &LayerRow<'_>| {
            [Role::Nguid, Role::Id].iter().any(|&role| !job.converter.text(role, row.cells).is_empty())
        };
        let status = self.status_column(job);
        let visited = job.layer.scan(&mut |row| {
            if has_id(&row) {
                return Ok(());
            }
            // The first pass counted the rows that make no record.
            let Ok((mut record, repairs)) = job.converter.record(row.cells, row.shape) else { return Ok(()) };
            if status.as_ref().is_some_and(|status| status.retires(row.cells)) {
                record.lifetime.status = Status::Retired;
            }
            if job.supplement.is_some() && !self.supplements.admit(&mut record, job.supplement)? {
                return Ok(());
            }
            if is_numbered_zero(&record) && self.layer_stats[index].placeholders() > 0 {
                return Ok(());
            }
            let local_id = self.nguids.local_id(&record, &repairs)?;
            self.accept_if_named(index, job, ConvertedRow { row: row.number, local_id, record, repairs }).map(drop)
        });
        visited.map(drop)
    }

    fn name(&mut self, record: &mut Record, local_id: &str) {
        record.nguid = identity::compose(record, local_id, self.dataset);
        self.summary.nguids_made += 1;
    }

    fn accept(&mut self, index: usize, job: &LayerJob<'_>, converted: ConvertedRow) -> Result<(), Error> {
        let ConvertedRow { row, record, repairs, .. } = converted;
        if let Some(rejection) = self.claim_nguid(&job.layer.info, row, &record.nguid)? {
            return self.reject(index, rejection);
        }
        let layer = &mut self.summary.layers[index];
        layer.read += 1;
        let shown = self.layer_stats[index].count(&record, !layer.columns.is_empty());
        layer.samples.extend(shown.map(|line| (row, line)));
        self.summary.count(&record, &repairs);
        if let Some(points) = &mut self.changed_points {
            points.add(&record);
        }
        for layer in &mut self.passed_over {
            layer.note(&record);
        }
        let origin = Origin { source: &job.summary.source, row, mended: &repairs.mended };
        (self.sink)(Event::Record(record), Some(origin)).continue_value().ok_or(Error::Stopped)
    }
}
