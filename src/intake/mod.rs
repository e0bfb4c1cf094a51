//! Turns files into a dataset's next version, with guards that stop a mistaken import.
//!
//! Files are read on one thread while the rows that differ are written on another.

pub(crate) mod arcgis;
mod guards;
mod method;
mod rename;
mod repeats;
mod trial;
pub(crate) mod wording;

use std::ops::ControlFlow;
use std::path::PathBuf;

use tokio::sync::{mpsc, oneshot};

pub(crate) use guards::Objection;
pub(crate) use method::{Extent, Method};
pub(crate) use rename::Rename;
use repeats::{AddressSketch, DatasetOverlap};
pub(crate) use trial::{TrialResult, try_out};

use crate::gis::{self, Event, KeptMappings, ReadOptions, ReadSummary};
use crate::index::{DataVersion, DatasetVersion};
use crate::store::{self, Delta, Difference, EncodedRecord, Replacement, Store, SuspectChanges};

/// Why an import failed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Files(#[from] gis::Error),
    #[error(transparent)]
    Store(store::Error),
    #[error(
        "NGUID {nguid:?} already belongs to dataset {dataset:?}; if this is its next version, add --dataset {dataset:?}"
    )]
    NguidTaken { nguid: String, dataset: String },
    #[error(transparent)]
    Change(#[from] ChangeError),
}

/// Why a part of a dataset cannot be changed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ChangeError {
    #[error("There is no dataset named {0:?} to change. Name the dataset that the changes are for.")]
    NoDataset(String),
    #[error(transparent)]
    Rename(#[from] rename::Error),
}

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        match error {
            store::Error::NguidTaken { nguid, dataset } => Self::NguidTaken { nguid, dataset },
            other => Self::Store(other),
        }
    }
}

/// An import that has been read and compared with the stored dataset, but not committed. Dropping it changes nothing.
pub(crate) struct PreparedImport<'a> {
    pub summary: ReadSummary,
    pub difference: Difference,
    /// The source that the new version will record, such as the files' names.
    pub source: String,
    doubts: SuspectChanges,
    repeat: Option<DatasetOverlap>,
    /// What the dataset's next import will start from.
    mappings: Option<KeptMappings>,
    replacement: Replacement,
    store: &'a Store,
    dataset: String,
}

/// Reads the files as the next version of the dataset that `options` names. `watch` sees every event, on another thread.
pub(crate) async fn prepare<'a>(
    store: &'a Store,
    files: Vec<PathBuf>,
    mut options: ReadOptions,
    method: impl Into<Method>,
    mut watch: impl FnMut(&Event) + Send + 'static,
) -> Result<PreparedImport<'a>, Error> {
    let (dataset, Method { extent, edits, keeps_polygons }) = (options.dataset.clone(), method.into());
    let names: Vec<_> = files.iter().map(|file| file.file_name().unwrap_or_default().to_string_lossy()).collect();
    let source = names.join(", ");
    recall_mappings(store, &mut options).await?;
    let others = other_datasets(&store.data_version().await?, &dataset);

    let (sender, mut batches) = mpsc::channel(4);
    let (done, reading) = oneshot::channel();
    let mut sketch = (!others.is_empty()).then(AddressSketch::default);
    let its_extent = extent.clone();
    std::thread::spawn(move || {
        let mut rows: Vec<EncodedRecord> = Vec::new();
        let read = its_extent.read(&files, &options, &mut |event| {
            watch(&event);
            if let Event::Record(record) = event {
                if let Some(sketch) = &mut sketch {
                    sketch.add(&record);
                }
                rows.push(record.into());
            }
            let is_refused =
                rows.len() == Replacement::BATCH && sender.blocking_send(std::mem::take(&mut rows)).is_err();
            if is_refused { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        sender.blocking_send(rows).ok();
        drop((sender, watch));
        done.send(read.map(|read| (read, sketch))).ok();
    });
    let mut replacement = store.begin_import(&dataset, edits).await?;
    extent.announce(replacement.comparison(), &dataset)?;
    replacement.comparison().keeps_polygons = keeps_polygons;
    while let Some(rows) = batches.recv().await {
        replacement.offer(rows).await?;
    }
    let (mut read, sketch) = reading.await.map_err(|_| gis::Error::Stopped)??;
    let amendments = extent.amendments(store, &dataset, replacement.comparison(), &mut read).await?;
    let to_row = if extent.makes_edits() { EncodedRecord::of_edit } else { EncodedRecord::from };
    replacement.offer(amendments.into_iter().map(to_row).collect()).await?;
    let difference = replacement.finish().await?;
    let (summary, doubts) = (read.summary, replacement.comparison().doubts.clone());
    // A file of changes may have columns of its own, which next month's whole file will not have.
    let mappings = if extent == Extent::Whole { summary.mappings.clone() } else { store.mappings(&dataset).await? };

    let repeat = find_repeat(store, &dataset, &others, sketch, &difference).await?;
    Ok(PreparedImport { summary, difference, source, doubts, repeat, mappings, replacement, store, dataset })
}

/// Loads the mappings of the dataset's last import, unless the caller has supplied some.
async fn recall_mappings(store: &Store, options: &mut ReadOptions) -> Result<(), Error> {
    if options.kept.is_none() {
        options.kept = store.mappings(&options.dataset).await?;
    }
    Ok(())
}

fn other_datasets(data: &DataVersion, own: &str) -> Vec<DatasetVersion> {
    data.datasets.iter().filter(|other| other.name != own && other.counts.total() > 0).cloned().collect()
}

async fn find_repeat(
    store: &Store,
    own: &str,
    others: &[DatasetVersion],
    sketch: Option<AddressSketch>,
    difference: &Difference,
) -> Result<Option<DatasetOverlap>, Error> {
    // Check only if most records are new. The others were checked when they were first imported.
    Ok(match sketch {
        Some(sketch) if difference.added * 2 > difference.after.total() => {
            sketch.find_repeated(store, own, others).await?
        }
        _ => None,
    })
}

impl PreparedImport<'_> {
    /// The reasons not to commit, in the order in which the user should address them.
    pub fn objections(&self) -> Vec<Objection> {
        guards::objections(&self.summary, &self.difference, &self.doubts, self.repeat.as_ref())
    }

    /// The version that is being replaced. 0 for a new dataset.
    pub fn replaces(&self) -> i64 {
        self.replacement.replaces()
    }

    pub async fn delta(&mut self) -> Result<Delta, Error> {
        Ok(self.replacement.delta().await?)
    }

    /// Returns the new version, or `None` if the dataset already has this data.
    pub async fn commit(self, author: &str) -> Result<Option<i64>, Error> {
        let version = if self.difference.is_empty() {
            drop(self.replacement);
            None
        } else {
            Some(self.replacement.commit_as(author, &self.source).await?)
        };
        if let Some(mappings) = &self.mappings {
            self.store.keep_mappings(&self.dataset, mappings).await?;
        }
        Ok(version)
    }
}
