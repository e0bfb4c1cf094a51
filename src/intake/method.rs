//! The three ways to make a dataset's next version: from all of it, from its changes, or by renaming a street.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::PathBuf;

use super::rename::{self, Rename, Renamed};
use super::wording::count;
use super::{ChangeError, Error};
use crate::gis::{self, ChangedPoints, Event, ReadOptions, ReadSummary};
use crate::record::{Record, Status};
use crate::store::{Comparison, Edits, Store};

const MATCHED_BY_ADDRESS: &str = "a row with no NGUID is matched by its own id or, if it has none, by its address. To change such \
    an address, send the old one with the status retired, and the new one beside it";

/// How an import is applied to the stored dataset.
#[derive(Debug, Clone)]
pub(crate) struct Method {
    pub extent: Extent,
    pub edits: Edits,
    /// Whether to keep provisioning polygons that the files lack. A draft keeps them, because they belong to the
    /// operator.
    pub keeps_polygons: bool,
}

/// How much of the dataset an import covers.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Extent {
    /// The files are the whole dataset, so a record that they lack is removed.
    Whole,
    /// The files' rows add, replace or retire records, and the rest stay.
    Changes,
    /// No file is read. The records are taken from the dataset each time, so none is ever out of date.
    Rename(Box<Rename>),
}

impl From<Edits> for Method {
    fn from(edits: Edits) -> Self {
        Self { extent: Extent::Whole, edits, keeps_polygons: false }
    }
}

/// The result of reading the files, including the work that still needs the store.
#[derive(Default)]
pub(super) struct FilesRead {
    pub summary: ReadSummary,
    /// The NGUIDs of records to retire, for which the files have no whole row.
    retired: Vec<String>,
    points: ChangedPoints,
}

impl Extent {
    /// Tells the comparison what is coming, before any row is offered.
    pub(super) fn announce(&self, comparison: &mut Comparison, dataset: &str) -> Result<(), Error> {
        if *self == Self::Whole {
            return Ok(());
        }
        if comparison.difference.before.total() == 0 {
            return Err(ChangeError::NoDataset(dataset.to_owned()).into());
        }
        comparison.expect_only_changes();
        Ok(())
    }

    /// Reads the files, blocking the thread.
    pub(super) fn read(
        &self,
        files: &[PathBuf],
        options: &ReadOptions,
        sink: &mut dyn FnMut(Event) -> ControlFlow<()>,
    ) -> Result<FilesRead, gis::Error> {
        match self {
            Self::Whole => Ok(FilesRead { summary: gis::read(files, options, sink)?, ..FilesRead::default() }),
            Self::Changes => {
                let (mut summary, retired, points) = gis::read_changes(files, options, sink)?;
                if summary.nguids_made > 0 {
                    summary.notes.push(MATCHED_BY_ADDRESS.into());
                }
                Ok(FilesRead { summary, retired, points })
            }
            Self::Rename(_) => Ok(FilesRead::default()),
        }
    }

    /// Returns the stored records that are retired or renamed, in their new state. The caller offers them after the
    /// files' rows.
    pub(super) async fn amendments(
        &self,
        store: &Store,
        dataset: &str,
        comparison: &mut Comparison,
        read: &mut FilesRead,
    ) -> Result<Vec<Record>, Error> {
        let mut records = Vec::new();
        if let Self::Rename(request) = self {
            (records, read.summary) = rename_street(store, dataset, request).await?;
        }
        let objection = emptied_fields(store, dataset, &read.points).await?;
        read.summary.objections.extend(objection);
        for nguid in std::mem::take(&mut read.retired) {
            match store.record(&nguid).await?.filter(|stored| stored.dataset == dataset) {
                None => comparison.doubts.unknown_retired.push(nguid),
                Some(stored) if stored.record.lifetime.status == Status::Retired => {}
                Some(mut stored) => {
                    stored.record.lifetime.status = Status::Retired;
                    records.push(stored.record);
                }
            }
        }
        for record in &records {
            comparison.expect_amendment(&record.nguid);
        }
        Ok(records)
    }

    /// Whether the amendments count as edits. They do if they did not come from the agency's GIS, so that its next file
    /// does not undo them.
    pub(super) fn makes_edits(&self) -> bool {
        matches!(self, Self::Rename(_))
    }
}

/// An objection, if rows would empty fields of their records that the files have no column for.
async fn emptied_fields(store: &Store, dataset: &str, points: &ChangedPoints) -> Result<Option<String>, Error> {
    let (mut fields, mut records) = (BTreeSet::new(), 0_u64);
    for nguid in &points.nguids {
        if let Some(stored) = store.record(nguid).await?.filter(|stored| stored.dataset == dataset) {
            let emptied = points.emptied(&stored.record);
            records += u64::from(!emptied.is_empty());
            fields.extend(emptied);
        }
    }
    let fields: Vec<String> = fields.into_iter().collect();
    Ok((records > 0).then(|| {
        let records = count(records, "address point", "address points");
        format!("{records} would lose values, because the file has no column for {}", fields.join(", "))
    }))
}

async fn rename_street(store: &Store, dataset: &str, request: &Rename) -> Result<(Vec<Record>, ReadSummary), Error> {
    let mut search = rename::StreetSearch::new(request).map_err(ChangeError::from)?;
    store.for_each_record(dataset, |record| search.add(record)).await?;
    let Renamed { records, mut summary, old } = search.finish().map_err(ChangeError::from)?;

    // Some agencies keep their points in one dataset and their roads in another.
    let mut others = BTreeSet::new();
    let note = |other, record| others.extend(old.holds(&record).then_some(other));
    store.for_each_on_street_elsewhere(dataset, old.name(), note).await?;
    let objection = |other| format!("dataset {other:?} also has records on this street, which would keep the old name");
    summary.objections.extend(others.into_iter().map(objection));
    Ok((records, summary))
}
