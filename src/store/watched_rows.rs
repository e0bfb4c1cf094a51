//! Stores a watch list's rows, and the indexes that find the few rows which a changed record can affect.
//!
//! A row's *place* is its position in the list, which never changes and serves as its key.

use compact_str::CompactString;
use futures_util::TryStreamExt;
use geo::Rect;

use super::database::{Transaction, Value};
use super::postgres::BinaryCopy;
use super::{Error, OpenList, read_time, row, write_time};
use crate::record::{Position, Timestamp};

/// Writes one statement for each database, around a table of the items of the JSON array in `$2`.
macro_rules! from_items {
    ($transaction:expr, $before:literal, $after:literal) => {
        match $transaction {
            Transaction::Postgres(_) => concat!($before, " FROM jsonb_array_elements($2::jsonb) ", $after),
            Transaction::Sqlite(_) => concat!($before, " FROM json_each($2) ", $after),
        }
    };
}
pub(super) use from_items;

/// One address in a watch list. `cells`, `request` and `status` are JSON text, which the `watch` module defines.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct WatchedRow {
    pub place: i64,
    /// The carrier's own id.
    pub id: Option<String>,
    pub cells: String,
    pub request: String,
    pub status: String,
    /// When its answer may change with no change to the data, because a record takes effect or expires.
    pub due: Option<Timestamp>,
}

/// A row to write, with the values under which it is indexed.
pub(crate) struct IndexedRow {
    pub row: WatchedRow,
    pub position: Option<Position>,
    pub next: CompactString,
    pub is_followed: bool,
    pub new_terms: Vec<IndexTerm>,
    pub dropped_terms: Vec<IndexTerm>,
}

/// A key in the index of rows: a word and a house number.
pub(crate) type IndexTerm = (CompactString, i64);

/// A range of index keys to look up: a word, and the lowest and highest house number.
pub(crate) type TermRange<'a> = (&'a str, i64, i64);

/// The filters of a listing of a watch list's rows.
#[derive(Debug, Clone, Default)]
pub(crate) struct RowFilter {
    /// The next steps that are wanted. Empty for any.
    pub next: Vec<&'static str>,
    pub is_followed: Option<bool>,
}

type WatchedRowColumns = (i64, Option<String>, String, String, String, Option<String>);

/// Coordinates are stored as integers, in ten-millionths of a degree.
fn scaled(degrees: f64) -> i64 {
    (degrees * 1e7).round() as i64
}

/// Finding rows.
impl OpenList {
    /// The places of the rows that have one of these terms. A place may come twice.
    pub async fn places_with(&mut self, probes: &[TermRange<'_>]) -> Result<Vec<i64>, Error> {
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

    /// The places of the rows whose record is in this box. The database reads the whole list for it.
    pub async fn places_in(&mut self, area: Rect) -> Result<Vec<i64>, Error> {
        const FIND: &str = "SELECT place FROM watched_rows
            WHERE list_id = $1 AND latitude BETWEEN $2 AND $3 AND longitude BETWEEN $4 AND $5";
        let (low, high) = (area.min(), area.max());
        let edges = [scaled(low.y) - 1, scaled(high.y) + 1, scaled(low.x) - 1, scaled(high.x) + 1];
        self.places(FIND, &edges.map(Value::from)).await
    }

    /// The places of up to `limit` rows whose `due` time has come.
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

    /// The places of the rows that have no id, or one that `is_kept` refuses.
    pub async fn places_without(&mut self, is_kept: impl Fn(&str) -> bool) -> Result<Vec<i64>, Error> {
        const ALL: &str = "SELECT place, id FROM watched_rows WHERE list_id = $1";
        let mut rows = self.transaction.stream::<(i64, Option<String>)>(ALL, &[self.list.id.into()]);
        let mut places = Vec::new();
        while let Some((place, id)) = rows.try_next().await? {
            if !id.as_deref().is_some_and(&is_kept) {
                places.push(place);
            }
        }
        Ok(places)
    }

    /// In order of place.
    pub async fn rows(&mut self, places: &[i64]) -> Result<Vec<WatchedRow>, Error> {
        let find = match self.transaction {
            Transaction::Postgres(_) => {
                "SELECT found.* FROM jsonb_array_elements_text($2::jsonb), LATERAL (
                 SELECT place, id, cells, request, status, due_at FROM watched_rows
                 WHERE list_id = $1 AND place = value::bigint OFFSET 0) AS found ORDER BY place"
            }
            Transaction::Sqlite(_) => {
                "SELECT place, watched_rows.id, cells, request, status, due_at FROM json_each($2)
                 CROSS JOIN watched_rows ON list_id = $1 AND place = value ORDER BY place"
            }
        };
        self.read_rows(find, &[(&row::to_json(&places)).into()]).await
    }

    /// In no order.
    pub async fn rows_with_ids(&mut self, ids: &[&str]) -> Result<Vec<WatchedRow>, Error> {
        let find = match self.transaction {
            Transaction::Postgres(_) => {
                "SELECT found.* FROM jsonb_array_elements_text($2::jsonb), LATERAL (
                 SELECT place, id, cells, request, status, due_at FROM watched_rows
                 WHERE list_id = $1 AND id = value OFFSET 0) AS found"
            }
            Transaction::Sqlite(_) => {
                "SELECT place, watched_rows.id, cells, request, status, due_at FROM json_each($2)
                 CROSS JOIN watched_rows INDEXED BY watched_rows_by_id ON list_id = $1 AND watched_rows.id = value"
            }
        };
        self.read_rows(find, &[(&row::to_json(&ids)).into()]).await
    }

    /// Up to `limit` rows, in order, from the first one past the place `after`.
    pub async fn page(&mut self, filter: &RowFilter, after: i64, limit: i64) -> Result<Vec<WatchedRow>, Error> {
        // No step's name is a part of another's.
        const PAGE: &str = "SELECT place, id, cells, request, status, due_at FROM watched_rows
            WHERE list_id = $1 AND place > $2 AND ($3 = '' OR $3 LIKE '%' || next_step || '%')
            AND followed = COALESCE($4, followed) ORDER BY place LIMIT $5";
        let (steps, followed) = (filter.next.join(" "), Value::Integer(filter.is_followed.map(i64::from)));
        self.read_rows(PAGE, &[after.into(), (&steps).into(), followed, limit.into()]).await
    }

    async fn read_rows(&mut self, sql: &'static str, values: &[Value<'_>]) -> Result<Vec<WatchedRow>, Error> {
        let values = [&[self.list.id.into()], values].concat();
        let decode = |(place, id, cells, request, status, due): WatchedRowColumns| {
            Ok(WatchedRow { place, id, cells, request, status, due: due.as_deref().map(read_time).transpose()? })
        };
        self.transaction.all(sql, &values).await?.into_iter().map(decode).collect()
    }
}

/// Writing rows.
impl OpenList {
    /// Adds rows that the list does not have. On PostgreSQL it is several times as fast as [`write`](Self::write).
    pub async fn append(&mut self, rows: &[IndexedRow]) -> Result<(), Error> {
        const ROWS: &str = "COPY watched_rows (list_id, place, id, cells, request, status, latitude, longitude, due_at,
            next_step, followed) FROM STDIN (FORMAT binary)";
        const TERMS: &str = "COPY watched_terms (list_id, word, number, place) FROM STDIN (FORMAT binary)";
        let list = Value::from(self.list.id);
        let Transaction::Postgres(connection) = &mut self.transaction else { return self.write(rows).await };
        let mut row_data = BinaryCopy::with_capacity(0);
        for IndexedRow { row, position, next, is_followed, .. } in rows {
            let due = row.due.map(write_time);
            row_data.push(&[
                list,
                row.place.into(),
                Value::Text(row.id.as_deref()),
                Value::Text(Some(&row.cells)),
                Value::Text(Some(&row.request)),
                Value::Text(Some(&row.status)),
                Value::Integer(position.map(|at| scaled(at.latitude))),
                Value::Integer(position.map(|at| scaled(at.longitude))),
                Value::Text(due.as_deref()),
                Value::Text(Some(next.as_str())),
                i64::from(*is_followed).into(),
            ]);
        }
        let mut term_data = BinaryCopy::with_capacity(0);
        for (word, number, place) in in_index_order(rows, |row| &row.new_terms) {
            term_data.push(&[list, word.into(), number.into(), place.into()]);
        }
        for (statement, data) in [(ROWS, row_data), (TERMS, term_data)] {
            let mut copy = connection.copy_in_raw(statement).await?;
            copy.send(data.finish()).await?;
            copy.finish().await?;
        }
        Ok(())
    }

    /// Adds rows, or replaces those that are in their places.
    pub async fn write(&mut self, rows: &[IndexedRow]) -> Result<(), Error> {
        let mut columns = Vec::with_capacity(rows.len());
        for IndexedRow { row, position, next, is_followed, .. } in rows {
            let (latitude, longitude) = position.map(|at| (scaled(at.latitude), scaled(at.longitude))).unzip();
            let (due, followed) = (row.due.map(write_time), i64::from(*is_followed));
            let WatchedRow { place, id, cells, request, status, .. } = row;
            columns.push((place, latitude, longitude, followed, due, next, id, cells, request, status));
        }
        let write_rows = from_items!(
            self.transaction,
            "INSERT INTO watched_rows
                (list_id, place, latitude, longitude, followed, due_at, next_step, id, cells, request, status)
             SELECT $1, CAST(value ->> 0 AS BIGINT), CAST(value ->> 1 AS BIGINT), CAST(value ->> 2 AS BIGINT),
                CAST(value ->> 3 AS BIGINT), value ->> 4, value ->> 5, value ->> 6, value ->> 7, value ->> 8, value ->> 9",
            "WHERE true ON CONFLICT (list_id, place) DO UPDATE SET cells = excluded.cells, request = excluded.request,
                status = excluded.status, latitude = excluded.latitude, longitude = excluded.longitude,
                due_at = excluded.due_at, next_step = excluded.next_step, followed = excluded.followed"
        );
        self.execute_for(write_rows, &columns).await?;
        self.drop_terms(&in_index_order(rows, |row| &row.dropped_terms)).await?;
        let write_terms = from_items!(
            self.transaction,
            "INSERT INTO watched_terms (list_id, word, number, place)
             SELECT $1, value ->> 0, CAST(value ->> 1 AS BIGINT), CAST(value ->> 2 AS BIGINT)",
            "WHERE true ON CONFLICT DO NOTHING"
        );
        self.execute_for(write_terms, &in_index_order(rows, |row| &row.new_terms)).await.map(drop)
    }

    /// Gives new cells to the rows in these places, which the list must have.
    pub async fn write_cells(&mut self, cells: &[(i64, String)]) -> Result<(), Error> {
        // As an insert that always conflicts, it finds each row by its key, whatever the statistics say.
        let write = from_items!(
            self.transaction,
            "INSERT INTO watched_rows (list_id, place, cells, request, status)
             SELECT $1, CAST(value ->> 0 AS BIGINT), value ->> 1, '', ''",
            "WHERE true ON CONFLICT (list_id, place) DO UPDATE SET cells = excluded.cells"
        );
        self.execute_for(write, cells).await.map(drop)
    }

    /// Deletes the rows in these places, each with its terms.
    pub async fn delete(&mut self, rows: &[(i64, Vec<IndexTerm>)]) -> Result<(), Error> {
        let delete = match self.transaction {
            Transaction::Postgres(_) => {
                "DELETE FROM watched_rows
                 WHERE list_id = $1 AND place = ANY (ARRAY(SELECT jsonb_array_elements_text($2::jsonb)::bigint))"
            }
            Transaction::Sqlite(_) => {
                "DELETE FROM watched_rows WHERE list_id = $1 AND place IN (SELECT value FROM json_each($2))"
            }
        };
        let (mut places, mut terms) = (Vec::new(), Vec::new());
        for (place, own) in rows {
            places.push(*place);
            terms.extend(own.iter().map(|(word, number)| (word.as_str(), *number, *place)));
        }
        self.execute_for(delete, &places).await?;
        self.drop_terms(&terms).await
    }

    async fn drop_terms(&mut self, terms: &[(&str, i64, i64)]) -> Result<(), Error> {
        let delete = match self.transaction {
            Transaction::Postgres(_) => {
                "DELETE FROM watched_terms WHERE ctid = ANY (ARRAY(SELECT found.ctid
                 FROM jsonb_array_elements($2::jsonb), LATERAL (SELECT ctid FROM watched_terms WHERE list_id = $1
                 AND word = value ->> 0 AND number = (value ->> 1)::bigint AND place = (value ->> 2)::bigint OFFSET 0)
                 AS found))"
            }
            Transaction::Sqlite(_) => {
                "DELETE FROM watched_terms WHERE (list_id, word, number, place) IN (
                 SELECT list_id, word, number, place FROM json_each($2) CROSS JOIN watched_terms
                 ON list_id = $1 AND word = value ->> 0 AND number = value ->> 1 AND place = value ->> 2)"
            }
        };
        self.execute_for(delete, terms).await.map(drop)
    }
}

/// Each term with its row's place. Sorted, they touch each page of the index once.
fn in_index_order(rows: &[IndexedRow], terms: fn(&IndexedRow) -> &Vec<IndexTerm>) -> Vec<(&str, i64, i64)> {
    let mut all = Vec::with_capacity(rows.len());
    for row in rows {
        all.extend(terms(row).iter().map(|(word, number)| (word.as_str(), *number, row.row.place)));
    }
    all.sort_unstable();
    all
}
