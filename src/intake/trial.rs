//! A dry run of an import: it reads the files and reports what would change, and commits nothing.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::repeats::AddressSketch;
use super::{Error, Method, Objection, find_repeat, guards, other_datasets, recall_mappings};
use crate::gis::{self, Event, ReadOptions, ReadSummary};
use crate::job::Job;
use crate::record::Record;
use crate::store::{Delta, Difference, DryRun, Store};

/// What an import would do.
pub(crate) struct TrialResult {
    pub summary: ReadSummary,
    pub difference: Difference,
    pub objections: Vec<Objection>,
    pub delta: Delta,
    pub trial: DryRun,
}

/// Tries an import, blocking the thread while the files are read.
///
/// `watch` sees every event and may stop the reading. `written` gets each record that would be written. The first
/// import into an empty database can harm nothing, so its records are left out of the delta unless `keeps_first` is
/// set.
pub(crate) async fn try_out(
    store: &Store,
    files: &[PathBuf],
    mut options: ReadOptions,
    (method, keeps_first): (impl Into<Method>, bool),
    mut watch: impl FnMut(&Event) -> ControlFlow<()> + Send,
    mut written: impl FnMut(Record) + Send,
) -> Result<TrialResult, Error> {
    recall_mappings(store, &mut options).await?;
    let Method { extent, edits, keeps_polygons } = method.into();
    let mut trial = store.begin_dry_run(&options.dataset, edits).await?;
    extent.announce(trial.comparison(), &options.dataset)?;
    trial.comparison().keeps_polygons = keeps_polygons;
    let others = other_datasets(&trial.data, &options.dataset);
    let keeps = keeps_first || trial.data.counts().total() > 0;
    let mut sketch = (!others.is_empty()).then(AddressSketch::default);
    let mut failure = None;
    let read = || {
        extent.read(files, &options, &mut |event| {
            watch(&event)?;
            if let Event::Record(record) = event {
                if let Some(sketch) = &mut sketch {
                    sketch.add(&record);
                }
                failure = trial.offer(record, keeps).map(|kept| kept.map(&mut written)).err();
            }
            if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    };
    // Some readers start a runtime of their own, which cannot be done inside this one.
    let outcome =
        std::thread::scope(|scope| scope.spawn(Job::inherit(read)).join()).map_err(|_| gis::Error::Stopped)?;
    failure.map_or(Ok(()), Err)?;
    let mut read = outcome?;
    for record in extent.amendments(store, &options.dataset, trial.comparison(), &mut read).await? {
        if let Some(record) = trial.offer(record, keeps)? {
            written(record);
        }
    }
    let summary = read.summary;
    let (difference, delta) = trial.finish().await?;
    let repeat = find_repeat(store, &options.dataset, &others, sketch, &difference).await?;
    let objections = guards::objections(&summary, &difference, &trial.comparison().doubts, repeat.as_ref());
    Ok(TrialResult { summary, difference, objections, delta, trial })
}
