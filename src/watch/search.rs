//! Finds the rows that a change can affect, so that the rest of a list need not be validated again.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use sha2::{Digest, Sha256};

use super::Reach;
use super::released::ReleasedStatus;
use super::status::{Status, Tracker};
use super::update::{self, RowCounts, StoredStatus};
use crate::index::Snapshot;
use crate::store::{Error, OpenList, TermRange, WatchedRow};
use crate::validate::{Policy, Validator};

/// How many rows are read, and then written, at a time. On SQLite an agency's edit may have to wait for one write.
pub(super) const CHUNK: usize = 1_024;

/// Why a row must be checked again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RecheckReason {
    /// Only a boundary over its record has changed.
    Boundary,
    Address,
}

/// The rows to check again, by their position in the list.
pub(super) type RowsToRecheck = BTreeMap<i64, RecheckReason>;

/// A hash of the validation settings, which changes whenever they could give a row another answer.
pub(super) fn digest(policy: &Policy) -> String {
    hex::encode(&Sha256::digest(format!("{policy:?}"))[..16])
}

pub(super) async fn every_row(list: &mut OpenList) -> Result<RowsToRecheck, Error> {
    Ok(list.all_places().await?.into_iter().map(|place| (place, RecheckReason::Address)).collect())
}

/// `probes` are those of `reach`.
pub(super) async fn within(
    list: &mut OpenList,
    reach: &Reach,
    probes: &[TermRange<'_>],
) -> Result<RowsToRecheck, Error> {
    let mut leads = RowsToRecheck::new();
    for &area in &reach.areas {
        leads.extend(list.places_in(area).await?.into_iter().map(|place| (place, RecheckReason::Boundary)));
    }
    for probes in probes.chunks(CHUNK * 4) {
        leads.extend(list.places_with(probes).await?.into_iter().map(|place| (place, RecheckReason::Address)));
    }
    Ok(leads)
}

/// The changes to the data since lists were last checked. They are read once for all the lists at one revision.
pub(super) struct History<'a> {
    validator: Validator<'a>,
    reaches: BTreeMap<i64, Reach>,
    /// The data at one earlier revision.
    earlier: Option<Snapshot>,
}

/// A stored row, ready to be checked again.
pub(super) struct LoadedRow {
    pub row: WatchedRow,
    pub status: Status,
    /// What the row adds to its list's counts as it is stored.
    pub counted: RowCounts,
    /// It is stored as an earlier release wrote it.
    pub is_upgraded: bool,
}

impl<'a> History<'a> {
    pub fn new(validator: Validator<'a>) -> Self {
        Self { validator, reaches: BTreeMap::new(), earlier: None }
    }

    /// The rows whose stored status may be out of date.
    pub async fn stale_rows(&mut self, open: &mut OpenList) -> Result<RowsToRecheck, Error> {
        let (revision, held) = (self.validator.snapshot.version().revision, open.list.revision);
        // After a restore from a backup, the list's revision may be gone or be another one.
        let is_comparable =
            open.list.settings == digest(&self.validator.policy) && open.has_revision(held, open.list.revised).await?;
        // Validating a short list again is quicker than reading a large import's changes.
        if !is_comparable || open.count_changed(revision).await? > open.list.rows {
            return every_row(open).await;
        }
        let reach = match self.reaches.entry(held) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let mut reach = Reach::default();
                open.for_each_changed(revision, |record| reach.add(record)).await?;
                unknown.insert(reach)
            }
        };
        let mut leads = within(open, reach, &reach.probes()).await?;
        let due = open.places_due(self.validator.as_of, i64::MAX).await?;
        leads.extend(due.into_iter().map(|place| (place, RecheckReason::Address)));
        Ok(leads)
    }

    /// The rows in these places, in order.
    pub async fn recall(&mut self, open: &mut OpenList, places: &[i64]) -> Result<Vec<LoadedRow>, Error> {
        let mut stored = Vec::with_capacity(places.len());
        for row in open.rows(places).await? {
            stored.push((StoredStatus::of(&row)?, row));
        }
        let is_released = |(status, _): &(StoredStatus, WatchedRow)| matches!(status, StoredStatus::Released(_));
        if stored.iter().any(is_released) {
            self.load_data_of(open).await?;
        }
        let snapshot = self.earlier.as_ref().unwrap_or(self.validator.snapshot);
        let then = Tracker::new(Validator { snapshot, ..self.validator });
        let mut recalled = Vec::with_capacity(stored.len());
        for (status, row) in stored {
            let counted = status.tally();
            let (status, is_upgraded) = match status {
                StoredStatus::Current(status) => (*status, false),
                StoredStatus::Released(status) => (upgraded(*status, &then, &row)?, true),
            };
            recalled.push(LoadedRow { row, status, counted, is_upgraded });
        }
        Ok(recalled)
    }

    /// Makes `earlier` the data that the list was last checked against, unless that is the data at hand or is gone.
    async fn load_data_of(&mut self, open: &mut OpenList) -> Result<(), Error> {
        let (held, snapshot) = (open.list.revision, self.validator.snapshot);
        if held >= snapshot.version().revision || !open.has_revision(held, open.list.revised).await? {
            self.earlier = None;
        } else if self.earlier.as_ref().is_none_or(|earlier| earlier.version().revision != held) {
            self.earlier = Some(open.earlier_snapshot(snapshot).await?);
        }
        Ok(())
    }
}

fn upgraded(status: ReleasedStatus, then: &Tracker<'_>, row: &WatchedRow) -> Result<Status, Error> {
    let asked = update::asked(row)?;
    // The stored answer held until the row's due date.
    match row.due.filter(|&due| due <= then.validator.as_of) {
        Some(due) => Ok(status.upgraded(&Tracker::new(then.at(due - chrono::TimeDelta::microseconds(1))), &asked)),
        None => Ok(status.upgraded(then, &asked)),
    }
}
