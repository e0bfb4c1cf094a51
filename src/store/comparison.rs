//! What a dataset's next contents would change, and which edits they leave alone. It writes nothing.

use std::io::{self, BufReader, Seek, Write};

use foldhash::HashMap;
use futures_util::TryStreamExt;
use tempfile::SpooledTempFile;

use super::address_key::{AddressKey, are_concurrent};
use super::database::Transaction;
use super::edited::EditedRecords;
use super::{Difference, Edits, Error, Replacement, Row, row};
use crate::files::scratch_map::{self, ScratchMap};
use crate::index::Counts;
use crate::record::{Layer, Record, ServiceBoundary, Status};

/// A longer list of removed NGUIDs goes to a temporary file.
const REMOVED_BYTES_IN_MEMORY: usize = 4 << 20;

pub(crate) struct Comparison {
    dataset_id: i64,
    edits: Edits,
    /// A [`Current`] for each NGUID that the dataset had at the start.
    current: ScratchMap<9>,
    /// How many of them no offered row has matched yet.
    unmatched: usize,
    edited: EditedRecords,
    /// Present when the offered rows are only changes, so that the other records stay.
    additions: Option<HashMap<AddressKey, Record>>,
    /// Whether provisioning polygons stay though no row is offered for them.
    pub keeps_polygons: bool,
    pub difference: Difference,
    pub doubts: Doubts,
}

/// Rows among a set of changes that were probably meant for a record that they did not match.
#[derive(Debug, Clone, Default)]
pub(crate) struct Doubts {
    /// The NGUIDs of rows that retire a record which the dataset does not have.
    pub unknown_retired: Vec<String>,
    /// The NGUIDs of records that stay, though a new record has their address.
    pub duplicated: Vec<String>,
    /// The NGUIDs of edited records that stay as they are, though a row changes them.
    pub unapplied: Vec<String>,
}

#[derive(Clone, Copy)]
struct Current {
    layer: Layer,
    digest: i64,
    edited: bool,
    is_matched: bool,
}

pub(super) enum Fate {
    Added,
    /// It replaces a record of this layer.
    Replaces(Layer),
    /// The dataset has it already, or keeps an edit in its place.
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
            current.add(nguid.as_bytes(), Current { layer, digest, edited, is_matched: false }.to_bytes())?;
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
            doubts: Doubts::default(),
        })
    }

    /// Takes the rows that will be offered as changes: a record that none of them names stays as it is.
    pub fn expect_only_changes(&mut self) {
        self.additions = Some(HashMap::default());
    }

    /// The row for this NGUID was made from the stored record, so it replaces that even if it is an edit.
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

    /// No NGUID may be offered twice.
    pub(super) fn offer(&mut self, row: &Row) -> Result<Fate, Error> {
        let Some(current) = self.take_unmatched(&row.nguid)? else { return self.offer_new(row) };
        let is_same = current.digest == row.digest && current.edited == row.edited;
        // An edit that the new data agrees with is rewritten as an ordinary record, so that
        // later imports can change it again.
        if is_same || (!self.agrees_with_edit(row)? && self.spares(&row.nguid)) {
            return Ok(Fate::Unwritten);
        }
        self.difference.changed += 1;
        *self.difference.after.of(current.layer) -= 1;
        *self.difference.after.of(row.layer) += 1;
        Ok(Fate::Replaces(current.layer))
    }

    /// A row whose NGUID the dataset does not have.
    fn offer_new(&mut self, row: &Row) -> Result<Fate, Error> {
        // Most imports have no edits to look for, and are spared decoding each row again.
        if self.additions.is_some() || !self.edited.is_empty() {
            let record = row::decode(row.nguid.clone(), &row.body, &row.attributes)?;
            if !row.edited && self.is_held_by_edit(&record) {
                return Ok(Fate::Unwritten);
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
        Ok(Fate::Added)
    }

    /// Whether an edit that stays is this record under another NGUID. An edit that gives way to it is marked to go.
    fn is_held_by_edit(&mut self, record: &Record) -> bool {
        let Some(twin) = self.edited.take_twin(record) else { return false };
        let stays = twin.is_kept || (!twin.agrees && self.spares(&twin.nguid));
        if !stays {
            self.edited.supersede(&twin.nguid);
        }
        stays
    }

    /// The records that go, in batches.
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
                let goes = match &self.additions {
                    Some(_) => self.edited.is_superseded(&nguid),
                    None => !self.spares(&nguid),
                };
                if !goes {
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

    /// The record that had this NGUID at the start, the first time that it is asked for.
    fn take_unmatched(&mut self, nguid: &str) -> Result<Option<Current>, Error> {
        if self.unmatched == 0 {
            return Ok(None);
        }
        let matched = |bytes| Current { is_matched: true, ..Current::from_bytes(bytes) }.to_bytes();
        let found = self.current.update(nguid.as_bytes(), |found| found.map(matched))?;
        Ok(found.map(Current::from_bytes).filter(|current| !current.is_matched).inspect(|_| self.unmatched -= 1))
    }

    fn agrees_with_edit(&mut self, row: &Row) -> Result<bool, Error> {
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

    /// Notes an edited record that the new data would undo, and says whether it stays.
    fn spares(&mut self, nguid: &str) -> bool {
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

impl Current {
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
