//! Reads the records that have changed since a watch list was last checked, so that only the affected rows are checked
//! again.

use futures_util::TryStreamExt;

use super::database::Value;
use super::{Error, OpenList, read_time, row};
use crate::index::{DataVersion, Snapshot, SnapshotBuilder};
use crate::record::{Record, Timestamp};

/// One state of a record that began or ended between two versions of its dataset.
struct RecordState {
    nguid: String,
    body: String,
    added_in: i64,
    /// `i64::MAX` for a current record.
    removed_in: i64,
}

impl RecordState {
    fn is_in(&self, version: i64) -> bool {
        (self.added_in..self.removed_in).contains(&version)
    }

    fn decode(&self) -> Result<Record, Error> {
        row::decode_body(self.nguid.clone(), &self.body)
    }
}

impl OpenList {
    /// Whether the database has this revision, made at this time. After a restore it may not.
    pub async fn has_revision(&mut self, revision: i64, made: Option<Timestamp>) -> Result<bool, Error> {
        Ok(self.time_of(revision).await? == made)
    }

    /// Whether some row has been checked against later data than `revision`.
    pub async fn is_ahead_of(&mut self, revision: i64) -> Result<bool, Error> {
        // A revision that a restore has taken away is not later than anything.
        Ok(self.list.reached > revision && self.time_of(self.list.reached).await?.is_some())
    }

    async fn time_of(&mut self, revision: i64) -> Result<Option<Timestamp>, Error> {
        const MADE: &str = "SELECT made_at FROM versions WHERE revision = $1";
        let found = self.transaction.optional::<(String,)>(MADE, &[revision.into()]).await?;
        found.map(|(made,)| read_time(&made)).transpose()
    }

    /// How many records were written or removed after the list's revision, up to `revision`. It reads no record.
    pub async fn count_changed(&mut self, revision: i64) -> Result<i64, Error> {
        const COUNT: &str = "SELECT CAST(COALESCE(SUM(added + changed + removed), 0) AS BIGINT) FROM versions
            WHERE revision > $1 AND revision <= $2";
        let (count,) = self.transaction.one(COUNT, &[self.list.revision.into(), revision.into()]).await?;
        Ok(count)
    }

    /// Calls `visit` with each state of each record that changed after the list's revision, up to `revision`.
    /// The states in between count too, since a row may have been checked against one of them.
    pub async fn for_each_changed(&mut self, revision: i64, mut visit: impl FnMut(&Record)) -> Result<(), Error> {
        self.for_each_history(revision, |states, [held, reached]| {
            // A change to attributes alone cannot affect validation.
            let is_unbroken =
                |pair: &[RecordState]| pair[0].removed_in == pair[1].added_in && pair[0].body == pair[1].body;
            let is_unchanged = states.first().is_some_and(|first| first.is_in(held))
                && states.last().is_some_and(|last| last.is_in(reached))
                && states.windows(2).all(is_unbroken);
            if !is_unchanged {
                for state in states {
                    visit(&state.decode()?);
                }
            }
            Ok(())
        })
        .await
    }

    /// The data as it was at the list's revision, made from a later snapshot.
    pub async fn earlier_snapshot(&mut self, later: &Snapshot) -> Result<Snapshot, Error> {
        let (mut builder, mut restored) = (SnapshotBuilder::revising(later.shared_copy()), Vec::new());
        self.for_each_history(later.version().revision, |states, [held, reached]| {
            for state in states {
                if state.is_in(reached) {
                    builder.remove(&state.decode()?);
                } else if state.is_in(held) {
                    restored.push(state.decode()?);
                }
            }
            Ok(())
        })
        .await?;
        // These come last, because a record may have moved from one dataset to another.
        for record in restored {
            builder.add(record);
        }
        Ok(builder.finish(DataVersion { revision: self.list.revision, made: self.list.revised, datasets: Vec::new() }))
    }

    /// Calls `visit` once for each changed record, with its states in order. The second argument is its dataset's
    /// version at the list's revision, and at `revision`.
    async fn for_each_history(
        &mut self,
        revision: i64,
        mut visit: impl FnMut(&[RecordState], [i64; 2]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        const SPANS: &str = "SELECT dataset_id, MIN(version) - 1, MAX(version) FROM versions
            WHERE revision > $1 AND revision <= $2 GROUP BY dataset_id";
        // One statement, so that a change committed meanwhile cannot hide a record between the tables.
        const STATES: &str = "SELECT nguid, body, added_in, removed_in FROM past_records
                WHERE dataset_id = $1 AND removed_in > $2 AND added_in <= $3 AND (added_in > $2 OR removed_in <= $3)
            UNION ALL SELECT nguid, body, added_in, CAST($4 AS BIGINT) FROM records
                WHERE dataset_id = $1 AND added_in > $2 AND added_in <= $3
            ORDER BY nguid, added_in";
        let spans =
            self.transaction.all::<(i64, i64, i64)>(SPANS, &[self.list.revision.into(), revision.into()]).await?;
        for (dataset, held, reached) in spans {
            let mut rows = self.transaction.stream(STATES, &[dataset, held, reached, i64::MAX].map(Value::from));
            let mut states: Vec<RecordState> = Vec::new();
            while let Some((nguid, body, added_in, removed_in)) = rows.try_next().await? {
                let state = RecordState { nguid, body, added_in, removed_in };
                if states.last().is_some_and(|last| last.nguid != state.nguid) {
                    visit(&states, [held, reached])?;
                    states.clear();
                }
                states.push(state);
            }
            visit(&states, [held, reached])?;
        }
        Ok(())
    }
}
