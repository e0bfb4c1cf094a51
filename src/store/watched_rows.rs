//! A watch list's rows, and the indexes that lead from a change in the data to the few that it can touch.

use chrono::{SubsecRound, Utc};
use futures_util::TryStreamExt;
use geo::Rect;

use super::database::{Transaction, Value};
use super::{Error, Store, Watchlist, read_time, row, write_time};
use crate::address::Address;
use crate::record::{Position, Record, Timestamp};

/// Writes one statement for each database, around a table of the items of the JSON array in `$2`.
macro_rules! from_items {
    ($transaction:expr, $before:literal, $after:literal) => {
        match $transaction {
            Transaction::Postgres(_) => concat!($before, " FROM jsonb_array_elements($2::jsonb) ", $after),
            Transaction::Sqlite(_) => concat!($before, " FROM json_each($2) ", $after),
        }
    };
}

/// The three texts are JSON, whose shape is for `watch` to say.
pub(crate) struct WatchedRow {
    pub place: i64,
    pub cells: String,
    pub request: String,
    pub status: String,
}

/// A row, and all that leads to it.
pub(crate) struct IndexedRow {
    pub row: WatchedRow,
    pub position: Option<Position>,
    pub due: Option<Timestamp>,
    /// Words, each with a house number.
    pub terms: Vec<(String, i64)>,
}

/// A word, and the lowest and highest house numbers wanted.
pub(crate) type Probe<'a> = (&'a str, i64, i64);

/// One list, in one transaction.
pub(crate) struct OpenList {
    transaction: Transaction,
    /// [`commit`](Self::commit) writes its counts and its revision back.
    pub list: Watchlist,
}

fn scaled(degrees: f64) -> i64 {
    (degrees * 1e7).round() as i64
}

impl Store {
    pub(crate) async fn read_watchlist(&self, list: Watchlist) -> Result<OpenList, Error> {
        Ok(OpenList { transaction: self.pool.read().await?, list })
    }

    /// `None` if it is gone.
    pub(crate) async fn lock_watchlist(&self, id: i64) -> Result<Option<OpenList>, Error> {
        let mut transaction = self.pool.write().await?;
        // Checking rows again can keep it silent for a while.
        transaction.set_patience("2min", "5s").await?;
        Ok(transaction.lock_watchlist(id).await?.map(|list| OpenList { transaction, list }))
    }

    /// The streets and landmarks that have a record which comes into force or leaves it after `now`.
    pub(crate) async fn changes_to_come(&self, now: Timestamp) -> Result<Vec<(Timestamp, Address)>, Error> {
        const TO_COME: &str = "SELECT DISTINCT effective, location FROM planned_changes WHERE effective > $1";
        let rows = self.pool.read().await?.all::<(String, String)>(TO_COME, &[(&write_time(now)).into()]).await?;
        rows.iter().map(|(date, place)| Ok((read_time(date)?, row::from_json("a planned change", place)?))).collect()
    }
}

impl OpenList {
    /// Whether the database has this revision, made at this time. After a restore it may not.
    pub async fn has_revision(&mut self, revision: i64, made: Option<Timestamp>) -> Result<bool, Error> {
        const MADE: &str = "SELECT made_at FROM versions WHERE revision = $1";
        let found = self.transaction.optional::<(String,)>(MADE, &[revision.into()]).await?;
        Ok(found.map(|(made,)| read_time(&made)).transpose()? == made)
    }

    /// Calls `visit` with both states of each record that differs between the list's revision and `revision`.
    pub async fn for_each_changed(&mut self, revision: i64, mut visit: impl FnMut(&Record)) -> Result<(), Error> {
        const SPANS: &str = "SELECT dataset_id, MIN(version) - 1, MAX(version) FROM versions
            WHERE revision > $1 AND revision <= $2 GROUP BY dataset_id";
        // One statement, so that a change committed meanwhile cannot hide a record between the tables.
        const STATES: &str = "SELECT nguid, body FROM past_records WHERE dataset_id = $1 AND removed_in > $2
                AND ((added_in <= $2 AND removed_in <= $3) OR (added_in > $2 AND added_in <= $3 AND removed_in > $3))
            UNION ALL SELECT nguid, body FROM records WHERE dataset_id = $1 AND added_in > $2 AND added_in <= $3
            ORDER BY nguid";
        let spans =
            self.transaction.all::<(i64, i64, i64)>(SPANS, &[self.list.revision.into(), revision.into()]).await?;
        for (dataset, held, reached) in spans {
            let mut rows =
                self.transaction.stream::<(String, String)>(STATES, &[dataset, held, reached].map(Value::from));
            let mut next = rows.try_next().await?;
            while let Some(state) = next {
                next = rows.try_next().await?;
                if next.as_ref() == Some(&state) {
                    next = rows.try_next().await?;
                } else {
                    visit(&row::decode_body(state.0, &state.1)?);
                }
            }
        }
        Ok(())
    }

    /// The places of the rows that have one of these terms. A place may come twice.
    pub async fn places_with(&mut self, probes: &[Probe<'_>]) -> Result<Vec<i64>, Error> {
        // Each is written so that the index is read once for each probe, whatever the statistics say.
        let find = match self.transaction {
            Transaction::Postgres(_) => {
                "SELECT place FROM jsonb_array_elements($2::jsonb), LATERAL (SELECT place FROM watched_terms
                 WHERE list_id = $1 AND word = value ->> 0
                 AND number BETWEEN (value ->> 1)::bigint AND (value ->> 2)::bigint OFFSET 0) AS found"
            }
            Transaction::Sqlite(_) => {
                "SELECT place FROM json_each($2) CROSS JOIN watched_terms
                 ON list_id = $1 AND word = value ->> 0 AND number BETWEEN value ->> 1 AND value ->> 2"
            }
        };
        self.places(find, &[(&row::to_json(&probes)).into()]).await
    }

    /// The places of the rows whose match is in this box.
    pub async fn places_in(&mut self, area: Rect) -> Result<Vec<i64>, Error> {
        const FIND: &str = "SELECT place FROM watched_rows
            WHERE list_id = $1 AND latitude BETWEEN $2 AND $3 AND longitude BETWEEN $4 AND $5";
        let (low, high) = (area.min(), area.max());
        let edges = [scaled(low.y) - 1, scaled(high.y) + 1, scaled(low.x) - 1, scaled(high.x) + 1];
        self.places(FIND, &edges.map(Value::from)).await
    }

    /// The places of up to `limit` rows whose answer time alone may have changed.
    pub async fn places_due(&mut self, now: Timestamp, limit: i64) -> Result<Vec<i64>, Error> {
        const FIND: &str =
            "SELECT place FROM watched_rows WHERE list_id = $1 AND due_at <= $2 ORDER BY due_at LIMIT $3";
        self.places(FIND, &[(&write_time(now)).into(), limit.into()]).await
    }

    pub async fn all_places(&mut self) -> Result<Vec<i64>, Error> {
        self.places("SELECT place FROM watched_rows WHERE list_id = $1", &[]).await
    }

    async fn places(&mut self, sql: &'static str, values: &[Value<'_>]) -> Result<Vec<i64>, Error> {
        let values = [&[self.list.id.into()], values].concat();
        self.transaction.stream(sql, &values).map_ok(|(place,): (i64,)| place).try_collect().await
    }

    /// In order of place.
    pub async fn rows(&mut self, places: &[i64]) -> Result<Vec<WatchedRow>, Error> {
        let find = match self.transaction {
            Transaction::Postgres(_) => {
                "SELECT found.* FROM jsonb_array_elements_text($2::jsonb), LATERAL (SELECT place, cells, request, status
                 FROM watched_rows WHERE list_id = $1 AND place = value::bigint OFFSET 0) AS found ORDER BY place"
            }
            Transaction::Sqlite(_) => {
                "SELECT place, cells, request, status FROM json_each($2) CROSS JOIN watched_rows
                 ON list_id = $1 AND place = value ORDER BY place"
            }
        };
        let rows = self.transaction.all(find, &[self.list.id.into(), (&row::to_json(&places)).into()]).await?;
        Ok(rows
            .into_iter()
            .map(|(place, cells, request, status)| WatchedRow { place, cells, request, status })
            .collect())
    }

    /// Adds rows, or gives those that are there their new status. A row keeps the terms that it had.
    pub async fn write(&mut self, rows: &[IndexedRow]) -> Result<(), Error> {
        let columns = rows.iter().map(|IndexedRow { row, position, due, .. }| {
            let (latitude, longitude) = position.map(|at| (scaled(at.latitude), scaled(at.longitude))).unzip();
            (row.place, &row.cells, &row.request, &row.status, latitude, longitude, due.map(write_time))
        });
        let write_rows = from_items!(
            self.transaction,
            "INSERT INTO watched_rows (list_id, place, cells, request, status, latitude, longitude, due_at)
             SELECT $1, CAST(value ->> 0 AS BIGINT), value ->> 1, value ->> 2, value ->> 3,
                CAST(value ->> 4 AS BIGINT), CAST(value ->> 5 AS BIGINT), value ->> 6",
            "WHERE true ON CONFLICT (list_id, place) DO UPDATE SET status = excluded.status,
                latitude = excluded.latitude, longitude = excluded.longitude, due_at = excluded.due_at"
        );
        self.insert(write_rows, &columns.collect::<Vec<_>>()).await?;
        let terms = rows.iter().flat_map(|it| it.terms.iter().map(|(word, number)| (word, number, it.row.place)));
        let write_terms = from_items!(
            self.transaction,
            "INSERT INTO watched_terms (list_id, word, number, place)
             SELECT $1, value ->> 0, CAST(value ->> 1 AS BIGINT), CAST(value ->> 2 AS BIGINT)",
            "WHERE true ON CONFLICT DO NOTHING"
        );
        self.insert(write_terms, &terms.collect::<Vec<_>>()).await
    }

    /// Adds to the list's changes.
    pub async fn notify(&mut self, notices: &[String]) -> Result<(), Error> {
        let noticed = write_time(Utc::now().trunc_subsecs(6));
        let numbered: Vec<_> = (self.list.last_change + 1..).zip(notices).map(|(id, it)| (id, &noticed, it)).collect();
        self.list.last_change += notices.len() as i64;
        let append = from_items!(
            self.transaction,
            "INSERT INTO watched_changes (list_id, id, noticed_at, notice)
             SELECT $1, CAST(value ->> 0 AS BIGINT), value ->> 1, value ->> 2",
            ""
        );
        self.insert(append, &numbered).await
    }

    async fn insert(&mut self, sql: &'static str, items: &[impl serde::Serialize]) -> Result<(), Error> {
        if !items.is_empty() {
            self.transaction.execute(sql, &[self.list.id.into(), (&row::to_json(&items)).into()]).await?;
        }
        Ok(())
    }

    pub async fn commit(mut self) -> Result<Watchlist, Error> {
        const SAVE: &str = "UPDATE watchlists SET row_count = $2, valid = $3, unreadable = $4, revision = $5,
            last_change = $6, revised_at = $7 WHERE id = $1";
        let Watchlist { id, rows, valid, unreadable, revision, last_change, .. } = self.list;
        let revised = self.list.revised.map(write_time);
        let mut values = Vec::from([id, rows, valid, unreadable, revision, last_change].map(Value::from));
        values.push(Value::Text(revised.as_deref()));
        self.transaction.execute(SAVE, &values).await?;
        self.transaction.commit().await?;
        Ok(self.list)
    }
}
