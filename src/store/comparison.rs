//! What a dataset's next contents would change, and which edits they leave alone. It writes nothing.

use std::io::{self, BufReader, Seek, Write};

use foldhash::HashMap;
use futures_util::TryStreamExt;
use tempfile::SpooledTempFile;

use super::database::Transaction;
use super::{Difference, Edits, Error, Replacement, Row, edit, row};
use crate::index::Counts;
use crate::record::{Layer, Record};
use crate::scratch_map::{self, ScratchMap};

/// A longer list of removed NGUIDs goes to a temporary file.
const REMOVED_BYTES_IN_MEMORY: usize = 4 << 20;

pub(super) struct Comparison {
    dataset_id: i64,
    edits: Edits,
    /// A [`Current`] for each NGUID that the dataset had at the start.
    current: ScratchMap<9>,
    /// How many of them no offered row has matched yet.
    unmatched: usize,
    /// Those that were written through the API, in full.
    edited: HashMap<String, Record>,
    pub difference: Difference,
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
    pub async fn begin(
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
        let mut edited = HashMap::default();
        if has_edits {
            const EDITED: &str = "SELECT nguid, body, attributes FROM records WHERE dataset_id = $1 AND edited";
            let rows = transaction.all::<(String, String, String)>(EDITED, &[dataset_id.into()]).await?;
            for (nguid, body, attributes) in rows {
                edited.insert(nguid.clone(), row::decode(nguid, &body, &attributes)?);
            }
        }
        let difference = Difference { before, after: before, ..Difference::default() };
        Ok(Self { dataset_id, edits, current, unmatched, edited, difference })
    }

    /// No NGUID may be offered twice.
    pub fn offer(&mut self, row: &Row) -> Result<Fate, Error> {
        let Some(current) = self.take_unmatched(&row.nguid)? else {
            self.difference.added += 1;
            *self.difference.after.of(row.layer) += 1;
            return Ok(Fate::Added);
        };
        let is_same = current.digest == row.digest && current.edited == row.edited;
        // An edit that the new data agrees with is rewritten as an ordinary record, so that
        // later imports can change it again.
        if is_same || (!self.agrees_with_edit(row) && self.spares(&row.nguid, current)) {
            return Ok(Fate::Unwritten);
        }
        self.difference.changed += 1;
        *self.difference.after.of(current.layer) -= 1;
        *self.difference.after.of(row.layer) += 1;
        Ok(Fate::Replaces(current.layer))
    }

    /// The records that were not offered, and so go, in batches.
    pub async fn finish(
        &mut self,
        transaction: &mut Transaction,
    ) -> Result<impl Iterator<Item = Result<Vec<(String, Layer)>, Error>> + use<>, Error> {
        // The caller cannot write while the NGUIDs are being read, so they wait in a file.
        let (mut removed, mut batch) = (SpooledTempFile::new(REMOVED_BYTES_IN_MEMORY), Vec::new());
        if self.unmatched > 0 {
            const NGUIDS: &str = "SELECT nguid FROM records WHERE dataset_id = $1";
            let mut rows = transaction.stream::<(String,)>(NGUIDS, &[self.dataset_id.into()]);
            while let Some((nguid,)) = rows.try_next().await? {
                if let Some(current) = self.take_unmatched(&nguid)?
                    && !self.spares(&nguid, current)
                {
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

    fn agrees_with_edit(&self, row: &Row) -> bool {
        self.edited.get(&row.nguid).is_some_and(|edited| {
            row::decode(row.nguid.clone(), &row.body, &row.attributes)
                .is_ok_and(|offered| edit::is_kept_by(edited, &offered))
        })
    }

    /// Notes an edited record that the new data would undo, and says whether it stays.
    fn spares(&mut self, nguid: &str, current: Current) -> bool {
        if current.edited {
            self.difference.conflicting_edits.push(nguid.to_owned());
        }
        current.edited && self.edits == Edits::Keep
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
