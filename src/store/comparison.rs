//! Compares a dataset's new contents with what is stored. It decides which records are added, changed or removed, and
//! which records edited through the API are kept. It writes nothing.

use std::io::{self, BufReader, Seek, Write};

use foldhash::HashMap;
use futures_util::TryStreamExt;
use tempfile::SpooledTempFile;

use super::address_key::{AddressKey, are_concurrent};
use super::database::Transaction;
use super::edited::EditedRecords;
use super::{Difference, Edits, EncodedRecord, Error, Replacement, row};
use crate::files::scratch_map::{self, ScratchMap};
use crate::index::Counts;
use crate::record::{Layer, Record, ServiceBoundary, Status};

/// A longer list of removed NGUIDs goes to a temporary file.
const REMOVED_BYTES_IN_MEMORY: usize = 4 << 20;

/// A comparison in progress. Pass each new row to `offer`, then call `finish`.
pub(crate) struct Comparison {
    dataset_id: i64,
    edits: Edits,
    /// An [`ExistingRecord`] for each NGUID that the dataset had at the start.
    current: ScratchMap<9>,
    /// How many of them no offered row has matched yet.
    unmatched: usize,
    edited: EditedRecords,
    /// The records added so far, by address. It is `Some` only for a file of changes, which leaves unnamed records
    /// alone.
    additions: Option<HashMap<AddressKey, Record>>,
    /// Whether to keep the provisioning polygons, which outline an agency's territory, even if the new data lacks them.
    pub keeps_polygons: bool,
    pub difference: Difference,
    pub doubts: SuspectChanges,
}

/// The rows in a file of changes that probably do not do what their author meant.
#[derive(Debug, Clone, Default)]
pub(crate) struct SuspectChanges {
    /// The NGUIDs of rows that retire a record which the dataset does not have.
    pub unknown_retired: Vec<String>,
    /// The NGUIDs of records that stay, though a new record has their address.
    pub duplicated: Vec<String>,
    /// The NGUIDs of edited records that stay as they are, though a row changes them.
    pub unapplied: Vec<String>,
}

/// What a comparison remembers about one stored record. It packs into nine bytes.
#[derive(Clone, Copy)]
struct ExistingRecord {
    layer: Layer,
    digest: i64,
    edited: bool,
    is_matched: bool,
}

/// What importing one row would do.
pub(super) enum RowEffect {
    Added,
    /// It replaces a record of this layer.
    Replaces(Layer),
    /// Nothing is written, because the dataset already has this row or keeps an edited record in its place.
    Unwritten,
}

impl Comparison {
    pub(super) async fn begin(
        transaction: &mut Transaction,
        dataset_id: i64,
        before: Counts,
        edits: Edits,
    ) -> Result<Self, Error> {
        const CURRENT: &str = "SELECT nguid, layer, digest, edited FROM records WHERE dataset_id = $1";
        let (mut current, mut unmatched, mut has_edits) = (ScratchMap::default(), 0, false);
        let mut rows = transaction.stream::<(String, String, i64, bool)>(CURRENT, &[dataset_id.into()]);
        while let Some((nguid, layer, digest, edited)) = rows.try_next().await? {
            let layer = Layer::from_name(&layer).ok_or_else(|| Error::Damaged(format!("{layer:?} is not a layer")))?;
            current.add(nguid.as_bytes(), ExistingRecord { layer, digest, edited, is_matched: false }.to_bytes())?;
            unmatched += 1;
            has_edits |= edited;
        }
        drop(rows);
        let edited = if has_edits { EditedRecords::load(transaction, dataset_id).await? } else { Default::default() };
        let difference = Difference { before, after: before, ..Difference::default() };
        Ok(Self {
            dataset_id,
            edits,
            current,
            unmatched,
            edited,
            additions: None,
            keeps_polygons: false,
            difference,
            doubts: SuspectChanges::default(),
        })
    }

    /// Treats the rows as a file of changes: a stored record that no row names is kept.
    pub fn expect_only_changes(&mut self) {
        self.additions = Some(HashMap::default());
    }

    /// Lets the row with this NGUID replace an edited record. The row was derived from that record, so no edit is lost.
    pub fn expect_amendment(&mut self, nguid: &str) {
        self.edited.release(nguid);
    }

    /// Lets a rollback to this version undo the street renames published since, though their records count as edits.
    /// A record that was also edited by itself since then is still kept.
    pub(super) async fn undo_renames_after(
        &mut self,
        transaction: &mut Transaction,
        version: i64,
    ) -> Result<(), Error> {
        const RENAMED: &str = "SELECT nguid FROM records
            JOIN versions ON versions.dataset_id = records.dataset_id AND version = added_in
            WHERE records.dataset_id = $1 AND added_in > $2 AND edited AND kind = 'import' AND NOT EXISTS (
                SELECT 1 FROM past_records AS past
                JOIN versions AS made ON made.dataset_id = past.dataset_id AND made.version = past.added_in
                WHERE past.nguid = records.nguid AND past.dataset_id = $1 AND past.added_in > $2 AND made.kind = 'edit')";
        for (nguid,) in transaction.all::<(String,)>(RENAMED, &[self.dataset_id.into(), version.into()]).await? {
            self.edited.release(&nguid);
        }
        Ok(())
    }

    /// Compares one row with the stored data. No NGUID may be offered twice.
    pub(super) fn offer(&mut self, row: &EncodedRecord) -> Result<RowEffect, Error> {
        let Some(current) = self.take_unmatched(&row.nguid)? else { return self.offer_new(row) };
        let is_same = current.digest == row.digest && current.edited == row.edited;
        // An edit that the new data agrees with is rewritten as an ordinary record, so that
        // later imports can change it again.
        if is_same || (!self.agrees_with_edit(row)? && self.keeps_conflicting_edit(&row.nguid)) {
            return Ok(RowEffect::Unwritten);
        }
        self.difference.changed += 1;
        *self.difference.after.of(current.layer) -= 1;
        *self.difference.after.of(row.layer) += 1;
        Ok(RowEffect::Replaces(current.layer))
    }

    /// Handles a row whose NGUID the dataset does not have.
    fn offer_new(&mut self, row: &EncodedRecord) -> Result<RowEffect, Error> {
        // Most imports have no edits to look for, and so need not decode each row again.
        if self.additions.is_some() || !self.edited.is_empty() {
            let record = row::decode(row.nguid.clone(), &row.body, &row.attributes)?;
            if !row.edited && self.is_held_by_edit(&record) {
                return Ok(RowEffect::Unwritten);
            }
            if let Some(additions) = &mut self.additions {
                if record.lifetime.status == Status::Retired {
                    self.doubts.unknown_retired.push(record.nguid);
                } else {
                    additions.extend(AddressKey::of(&record).map(|key| (key, record)));
                }
            }
        }
        self.difference.added += 1;
        *self.difference.after.of(row.layer) += 1;
        Ok(RowEffect::Added)
    }

    /// Whether an edited record with another NGUID has this record's address and is kept in its place. If the new
    /// record wins instead, the edited one is marked for removal.
    fn is_held_by_edit(&mut self, record: &Record) -> bool {
        let Some(twin) = self.edited.take_same_address(record) else { return false };
        let stays = twin.is_kept || (!twin.agrees && self.keeps_conflicting_edit(&twin.nguid));
        if !stays {
            self.edited.supersede(&twin.nguid);
        }
        stays
    }

    /// Ends the comparison, and returns the records to remove, in batches.
    pub(super) async fn finish(
        &mut self,
        transaction: &mut Transaction,
    ) -> Result<impl Iterator<Item = Result<Vec<(String, Layer)>, Error>> + use<>, Error> {
        if self.keeps_polygons && self.unmatched > 0 {
            const POLYGONS: &str = "SELECT nguid FROM records WHERE dataset_id = $1 AND layer = $2 AND body LIKE $3";
            let pattern = format!("%\"serviceUrn\":\"{}\"%", ServiceBoundary::PROVISIONING_URN);
            let values = [self.dataset_id.into(), Layer::ServiceBoundary.name().into(), (&pattern).into()];
            for (nguid,) in transaction.all::<(String,)>(POLYGONS, &values).await? {
                self.take_unmatched(&nguid)?;
            }
        }
        // The caller cannot write while the NGUIDs are being read, so they wait in a file.
        let (mut removed, mut batch) = (SpooledTempFile::new(REMOVED_BYTES_IN_MEMORY), Vec::new());
        if self.unmatched > 0 {
            const NGUIDS: &str = "SELECT nguid, '' FROM records WHERE dataset_id = $1";
            const BODIES: &str = "SELECT nguid, body FROM records WHERE dataset_id = $1";
            let needs_bodies = self.additions.as_ref().is_some_and(|additions| !additions.is_empty());
            let sql = if needs_bodies { BODIES } else { NGUIDS };
            let mut rows = transaction.stream::<(String, String)>(sql, &[self.dataset_id.into()]);
            while let Some((nguid, body)) = rows.try_next().await? {
                let Some(current) = self.take_unmatched(&nguid)? else { continue };
                let is_removed = match &self.additions {
                    Some(_) => self.edited.is_superseded(&nguid),
                    None => !self.keeps_conflicting_edit(&nguid),
                };
                if !is_removed {
                    self.note_if_duplicated(nguid, &body)?;
                } else {
                    *self.difference.removed.of(current.layer) += 1;
                    *self.difference.after.of(current.layer) -= 1;
                    batch.push((nguid, current.layer as u8));
                }
                if batch.len() == Replacement::BATCH {
                    removed.write_all(row::to_json(&std::mem::take(&mut batch)).as_bytes()).map_err(scratch_error)?;
                }
            }
        }
        removed.write_all(row::to_json(&batch).as_bytes()).and_then(|()| removed.rewind()).map_err(scratch_error)?;
        self.difference.conflicting_edits.sort_unstable();
        self.difference.conflicting_edits.dedup();
        self.doubts.duplicated.sort_unstable();
        if self.additions.is_some() && self.edits == Edits::Keep {
            self.doubts.unapplied.clone_from(&self.difference.conflicting_edits);
        }
        let batches = serde_json::Deserializer::from_reader(BufReader::new(removed)).into_iter::<Vec<(String, u8)>>();
        Ok(batches.map(|batch| {
            let batch = batch.map_err(|cause| scratch_error(cause.into()))?;
            Ok(batch.into_iter().map(|(nguid, layer)| (nguid, layer_numbered(layer))).collect())
        }))
    }

    /// Marks the stored record with this NGUID as matched, and returns it. Returns `None` if there is none, or if it
    /// was matched before.
    fn take_unmatched(&mut self, nguid: &str) -> Result<Option<ExistingRecord>, Error> {
        if self.unmatched == 0 {
            return Ok(None);
        }
        let matched = |bytes| ExistingRecord { is_matched: true, ..ExistingRecord::from_bytes(bytes) }.to_bytes();
        let found = self.current.update(nguid.as_bytes(), |found| found.map(matched))?;
        let unmatched = found.map(ExistingRecord::from_bytes).filter(|current| !current.is_matched);
        if unmatched.is_some() {
            self.unmatched -= 1;
        }
        Ok(unmatched)
    }

    fn agrees_with_edit(&mut self, row: &EncodedRecord) -> Result<bool, Error> {
        let Some(edit) = self.edited.get(&row.nguid) else { return Ok(false) };
        let agrees = edit.is_matched_by(&row::decode(row.nguid.clone(), &row.body, &row.attributes)?);
        if agrees {
            self.edited.release(&row.nguid);
        }
        Ok(agrees)
    }

    fn note_if_duplicated(&mut self, nguid: String, body: &str) -> Result<(), Error> {
        if let Some(additions) = self.additions.as_ref().filter(|additions| !additions.is_empty()) {
            let record = row::decode_body(nguid, body)?;
            let added = AddressKey::of(&record).and_then(|key| additions.get(&key));
            if added.is_some_and(|added| are_concurrent(added, &record)) {
                self.doubts.duplicated.push(record.nguid);
            }
        }
        Ok(())
    }

    /// Records a conflict if this NGUID is an edited record that the new data would undo. Returns whether the edit is
    /// kept.
    fn keeps_conflicting_edit(&mut self, nguid: &str) -> bool {
        if self.edited.get(nguid).is_none() {
            return false;
        }
        self.difference.conflicting_edits.push(nguid.to_owned());
        match self.edits {
            Edits::Keep => self.edited.keep(nguid),
            Edits::Overwrite => self.edited.release(nguid),
        }
        self.edits == Edits::Keep
    }
}

impl ExistingRecord {
    fn to_bytes(self) -> [u8; 9] {
        let mut bytes = [(self.layer as u8) << 2 | u8::from(self.edited) << 1 | u8::from(self.is_matched); 9];
        bytes[1..].copy_from_slice(&self.digest.to_le_bytes());
        bytes
    }

    fn from_bytes([flags, digest @ ..]: [u8; 9]) -> Self {
        let (layer, digest) = (layer_numbered(flags >> 2), i64::from_le_bytes(digest));
        Self { layer, digest, edited: flags & 2 != 0, is_matched: flags & 1 != 0 }
    }
}

fn layer_numbered(number: u8) -> Layer {
    Layer::ALL[usize::from(number)]
}

fn scratch_error(cause: io::Error) -> Error {
    scratch_map::Error::from(cause).into()
}
