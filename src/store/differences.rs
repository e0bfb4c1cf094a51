//! Lists the records that differ between two versions of a dataset, a page at a time.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::time::Instant;

use super::database::{Transaction, Value};
use super::read::{Page, RecordColumns, stored};
use super::{Error, Store, StoredRecord, read_time};
use crate::record::Timestamp;

/// Identifies a version by its number and the time it was made. After a restore from backup a number can be used again,
/// so the number alone is not enough.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    pub version: i64,
    pub made: Timestamp,
}

impl fmt::Display for Checkpoint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{:x}", self.version, self.made.timestamp_micros())
    }
}

impl FromStr for Checkpoint {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (version, made) = text.split_once('-').ok_or(())?;
        let made = i64::from_str_radix(made, 16).ok().and_then(Timestamp::from_timestamp_micros).ok_or(())?;
        Ok(Self { version: version.parse().map_err(drop)?, made })
    }
}

/// One record at the earlier version and at the later one. `None` where that version lacks it.
#[derive(Default)]
pub(crate) struct RecordChange {
    pub before: Option<StoredRecord>,
    pub after: Option<StoredRecord>,
}

impl RecordChange {
    /// False for a record that was changed and then changed back.
    fn is_difference(&self) -> bool {
        self.before.as_ref().map(|it| &it.record) != self.after.as_ref().map(|it| &it.record)
    }
}

/// `$1` is the dataset, `$2` and `$3` are the two versions, and `$4` and `$5` choose the page.
macro_rules! select_states {
    ($table:literal, $condition:literal) => {
        concat!(
            "SELECT nguid, body, attributes, name, added_in, edited,
                (SELECT made_at FROM versions WHERE versions.dataset_id = id AND versions.version = added_in)
            FROM ",
            $table,
            " JOIN datasets ON id = dataset_id WHERE dataset_id = $1 AND ",
            $condition,
            " AND nguid > $4 ORDER BY nguid LIMIT $5"
        )
    };
}

/// Selects the record states that the earlier version had and the later one lacks.
const REPLACED: &str = select_states!("past_records", "added_in <= $2 AND removed_in > $2 AND removed_in <= $3");
/// Selects the record states that only the later version has. Some are current, and some have been replaced since.
const WRITTEN: [&str; 2] = [
    select_states!("records", "added_in > $2 AND added_in <= $3"),
    select_states!("past_records", "added_in > $2 AND added_in <= $3 AND removed_in > $3"),
];

/// The fewest rows read at once. Records that were changed and changed back are skipped, and a small batch would be
/// slow to get past many of them.
const SMALLEST_BATCH: usize = 200;

impl Store {
    /// A version of the dataset, or its latest. `None` if it has no such version.
    pub(crate) async fn checkpoint(&self, dataset: &str, version: Option<i64>) -> Result<Option<Checkpoint>, Error> {
        let mut transaction = self.pool.read().await?;
        let id = transaction.dataset_id(dataset).await?;
        transaction.checkpoint(id, version).await
    }

    /// Up to `limit` differences between two versions, in order of NGUID, from the first one past `after`.
    /// The page ends early at `deadline`.
    pub(crate) async fn differences(
        &self,
        dataset: &str,
        [since, until]: [i64; 2],
        after: &str,
        limit: usize,
        deadline: Instant,
    ) -> Result<Page<RecordChange>, Error> {
        let mut transaction = self.pool.read().await?;
        let id = transaction.dataset_id(dataset).await?;
        let (mut page, batch) = (Page::after(after), limit.max(SMALLEST_BATCH) + 1);
        while let Some(after) = page.next.take() {
            let values = [id.into(), since.into(), until.into(), (&after).into(), (batch as i64).into()];
            let (changes, read_up_to) = transaction.changes(&values, batch).await?;
            page.next = read_up_to;
            let differing = changes.into_iter().filter(|(_, change)| change.is_difference());
            if page.fill(differing, limit) || Instant::now() >= deadline {
                break;
            }
        }
        Ok(page)
    }
}

impl Transaction {
    pub(super) async fn checkpoint(&mut self, id: i64, version: Option<i64>) -> Result<Option<Checkpoint>, Error> {
        const FIND: &str = "SELECT version, made_at FROM versions WHERE dataset_id = $1
            AND version = COALESCE($2, (SELECT datasets.version FROM datasets WHERE id = $1))";
        let found = self.optional::<(i64, String)>(FIND, &[id.into(), Value::Integer(version)]).await?;
        found.map(|(version, made)| Ok(Checkpoint { version, made: read_time(&made)? })).transpose()
    }

    /// Pairs old and new states by NGUID. Also returns the last NGUID covered, if there may be more.
    async fn changes(
        &mut self,
        values: &[Value<'_>],
        batch: usize,
    ) -> Result<(BTreeMap<String, RecordChange>, Option<String>), Error> {
        let mut changes: BTreeMap<String, RecordChange> = BTreeMap::new();
        let mut ends_of_full_batches = Vec::new();
        for (sql, is_before) in [(REPLACED, true), (WRITTEN[0], false), (WRITTEN[1], false)] {
            let rows: Vec<RecordColumns> = self.all(sql, values).await?;
            ends_of_full_batches.extend(rows.get(batch - 1).map(|last| last.0.clone()));
            for row in rows {
                let change = changes.entry(row.0.clone()).or_default();
                let state = if is_before { &mut change.before } else { &mut change.after };
                *state = Some(stored(row)?);
            }
        }
        // Past the end of a full batch, a record's other state may not have been read yet.
        let read_up_to = ends_of_full_batches.into_iter().min();
        changes.retain(|nguid, _| read_up_to.as_ref().is_none_or(|end| nguid <= end));
        Ok((changes, read_up_to))
    }
}
