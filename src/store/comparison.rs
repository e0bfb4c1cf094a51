//! What a dataset's next contents would change, and which edits they leave alone. It writes nothing.

use foldhash::HashMap;
use futures_util::TryStreamExt;

use super::database::Transaction;
use super::{Difference, Edits, Error, Row, edit, row};
use crate::index::Counts;
use crate::record::{Layer, Record};

pub(super) struct Comparison {
    edits: Edits,
    /// The current records that no offered row has matched yet.
    unmatched: HashMap<String, Current>,
    /// Those of them that were written through the API, in full.
    edited: HashMap<String, Record>,
    pub difference: Difference,
}

struct Current {
    layer: Layer,
    digest: i64,
    edited: bool,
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
        let rows = transaction.stream(CURRENT, &[dataset_id.into()]);
        let current = async |(nguid, layer, digest, edited): (String, String, i64, bool)| {
            let layer = Layer::from_name(&layer).ok_or_else(|| Error::Damaged(format!("{layer:?} is not a layer")))?;
            Ok((nguid, Current { layer, digest, edited }))
        };
        let unmatched: HashMap<_, _> = rows.and_then(current).try_collect().await?;
        let mut edited = HashMap::default();
        if unmatched.values().any(|current| current.edited) {
            const EDITED: &str = "SELECT nguid, body, attributes FROM records WHERE dataset_id = $1 AND edited";
            let rows = transaction.all::<(String, String, String)>(EDITED, &[dataset_id.into()]).await?;
            for (nguid, body, attributes) in rows {
                edited.insert(nguid.clone(), row::decode(nguid, &body, &attributes)?);
            }
        }
        Ok(Self { edits, unmatched, edited, difference: Difference { before, after: before, ..Difference::default() } })
    }

    /// No NGUID may be offered twice.
    pub fn offer(&mut self, row: &Row) -> Fate {
        let Some(current) = self.unmatched.remove(&row.nguid) else {
            self.difference.added += 1;
            *self.difference.after.of(row.layer) += 1;
            return Fate::Added;
        };
        let is_same = current.digest == row.digest && current.edited == row.edited;
        // An edit that the new data agrees with is rewritten as an ordinary record, so that
        // later imports can change it again.
        if is_same || (!self.agrees_with_edit(row) && self.spares(&row.nguid, &current)) {
            return Fate::Unwritten;
        }
        self.difference.changed += 1;
        *self.difference.after.of(current.layer) -= 1;
        *self.difference.after.of(row.layer) += 1;
        Fate::Replaces(current.layer)
    }

    /// The records that were not offered, and so go.
    pub fn finish(&mut self) -> Vec<(String, Layer)> {
        let mut removed = Vec::new();
        for (nguid, current) in std::mem::take(&mut self.unmatched) {
            if !self.spares(&nguid, &current) {
                *self.difference.removed.of(current.layer) += 1;
                *self.difference.after.of(current.layer) -= 1;
                removed.push((nguid, current.layer));
            }
        }
        self.difference.conflicting_edits.sort_unstable();
        removed
    }

    fn agrees_with_edit(&self, row: &Row) -> bool {
        self.edited.get(&row.nguid).is_some_and(|edited| {
            row::decode(row.nguid.clone(), &row.body, &row.attributes)
                .is_ok_and(|offered| edit::is_kept_by(edited, &offered))
        })
    }

    /// Notes an edited record that the new data would undo, and says whether it stays.
    fn spares(&mut self, nguid: &str, current: &Current) -> bool {
        if current.edited {
            self.difference.conflicting_edits.push(nguid.to_owned());
        }
        current.edited && self.edits == Edits::Keep
    }
}
