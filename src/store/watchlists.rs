//! Creates, moves and deletes watch lists. A watch list is a carrier's set of addresses, which is checked again
//! whenever the data changes.
//!
//! A list has no owner while it is being written or deleted. That work is done in many small transactions, so that a
//! million rows do not block other writers. One last short transaction gives a new list to its owner.

use std::time::Duration;

use chrono::{SubsecRound, TimeDelta, Utc};
use serde::Serialize;

use super::database::{Backend, Transaction, Value};
use super::{AuditAction, AuditEntry, Error, Store, error, read_time, row, write_time};
use crate::concurrency::keyed_semaphore::KeyedPermit;
use crate::record::Timestamp;

/// A list that has had no owner and no writer for this long was left by a server that stopped.
const ABANDONED_AFTER: TimeDelta = TimeDelta::hours(1);
const DELETED_AT_ONCE: i64 = 20_000;
/// How long a writer waits for the others of this process.
const WAIT_FOR_TURN: Duration = Duration::from_secs(5);
/// SQLite's other processes poll for its lock, so a long run of deletions leaves them this gap after each.
const PAUSE_FOR_OTHER_WRITERS: Duration = Duration::from_millis(30);

/// A watch list's name, columns and counts, and how far it has been checked. It holds no rows.
#[derive(Debug, Clone)]
pub(crate) struct Watchlist {
    pub id: i64,
    pub name: String,
    pub made: Timestamp,
    pub header: Vec<String>,
    /// The headers of earlier uploads, oldest first, each with the number of the last change that was written under it.
    pub earlier_headers: Vec<(i64, Vec<String>)>,
    pub id_column: Option<String>,
    pub rows: i64,
    pub valid: i64,
    pub followed: i64,
    pub unreadable: i64,
    /// The revision of the data that all its rows have been checked against.
    pub revision: i64,
    pub revised: Option<Timestamp>,
    /// The newest revision that any of its rows has been checked against.
    pub reached: i64,
    /// A digest of the validation settings that all its rows were checked with, or else empty.
    pub settings: String,
    pub last_place: i64,
    pub last_change: i64,
    /// How many of its changes are current.
    pub waiting: i64,
}

/// A transaction on one watch list.
pub(crate) struct OpenList {
    pub(super) transaction: Transaction,
    /// Changes to this are saved by [`commit`](Self::commit).
    pub list: Watchlist,
    _turn: Option<KeyedPermit>,
}

type WatchlistColumns =
    (i64, String, String, String, String, Option<String>, i64, i64, i64, i64, i64, Option<String>, i64, i64, i64, i64);

/// A row of sqlx has at most 16 columns, so the two headers come as one JSON array.
macro_rules! with_columns {
    ($before:literal, $after:literal) => {
        concat!(
            $before,
            " id, name, made_at, '[' || header || ',' || earlier_headers || ']', settings, id_column, row_count, valid,
            followed, unreadable, revision, revised_at, reached, last_place, last_change, waiting ",
            $after
        )
    };
}

fn decode(columns: WatchlistColumns) -> Result<Watchlist, Error> {
    let (id, name, made, headers, settings, id_column, rows, valid, followed, unreadable, ..) = columns;
    let (.., revision, revised, reached, last_place, last_change, waiting) = columns;
    let (header, earlier_headers) = row::from_json("a watch list's header", &headers)?;
    Ok(Watchlist {
        id,
        name,
        made: read_time(&made)?,
        header,
        earlier_headers,
        id_column,
        rows,
        valid,
        followed,
        unreadable,
        revision,
        revised: revised.as_deref().map(read_time).transpose()?,
        reached,
        settings,
        last_place,
        last_change,
        waiting,
    })
}

impl Store {
    /// One key's lists or, with none named, every key's. In order of name.
    pub(crate) async fn watchlists(&self, owner: Option<&str>) -> Result<Vec<Watchlist>, Error> {
        const OF_ONE: &str = with_columns!("SELECT", "FROM watchlists WHERE owner = $1 ORDER BY name");
        const OF_ALL: &str = with_columns!("SELECT", "FROM watchlists WHERE owner IS NOT NULL ORDER BY name");
        let mut transaction = self.pool.read().await?;
        let lists = match owner {
            Some(owner) => transaction.all(OF_ONE, &[owner.into()]).await?,
            None => transaction.all(OF_ALL, &[]).await?,
        };
        lists.into_iter().map(decode).collect()
    }

    /// Creates an empty list that has no owner yet.
    pub(crate) async fn begin_watchlist(&self, name: &str, header: &[String]) -> Result<Watchlist, Error> {
        const BEGIN: &str = with_columns!(
            "INSERT INTO watchlists (name, header, made_at, touched_at) VALUES ($1, $2, $3, $3) RETURNING",
            ""
        );
        error::check_name(name)?;
        let (header, now) = (row::to_json(&header), write_time(Utc::now().trunc_subsecs(6)));
        let mut transaction = self.pool.write().await?;
        let list = transaction.one(BEGIN, &[name.into(), (&header).into(), (&now).into()]).await?;
        transaction.commit().await?;
        decode(list)
    }

    /// Gives a list to its owner. Returns the id of the one that it replaces, which is to be purged.
    pub(crate) async fn hand_over_watchlist(&self, list: &Watchlist, owner: &str) -> Result<Option<i64>, Error> {
        let mut transaction = self.pool.write().await?;
        let replaced = transaction.disown_watchlist(owner, &list.name).await?;
        transaction.execute("UPDATE watchlists SET owner = $2 WHERE id = $1", &[list.id.into(), owner.into()]).await?;
        transaction.audit(AuditEntry::new(AuditAction::WatchlistStored).subject(&list.name).count(list.rows)).await?;
        transaction.commit().await?;
        Ok(replaced)
    }

    /// Takes a list from its owner, which deletes it as far as the owner can see. Returns its id, for
    /// [`purge_watchlists`](Self::purge_watchlists).
    pub(crate) async fn disown_watchlist(&self, owner: &str, name: &str) -> Result<Option<i64>, Error> {
        let mut transaction = self.pool.write().await?;
        let id = transaction.disown_watchlist(owner, name).await?;
        transaction.delete_webhook(owner, name).await?;
        if id.is_some() {
            transaction.audit(AuditEntry::new(AuditAction::WatchlistDeleted).subject(name)).await?;
        }
        transaction.commit().await?;
        Ok(id)
    }

    /// Moves one list or all, and says how many. [`Error::Duplicate`] if the new owner has one of the names.
    pub(crate) async fn move_watchlists(&self, from: &str, to: &str, name: Option<&str>) -> Result<u64, Error> {
        const MOVE: &str =
            "UPDATE watchlists SET owner = $2 WHERE owner = $1 AND name = COALESCE($3, name) RETURNING name";
        let mut transaction = self.pool.write().await?;
        transaction.move_webhooks(from, to, name).await?;
        let moved = transaction.all::<(String,)>(MOVE, &[from.into(), to.into(), Value::Text(name)]).await?;
        for (name,) in &moved {
            let entry = AuditEntry::new(AuditAction::WatchlistMoved).subject(name);
            transaction.audit(entry.detail(format!("from key {from} to key {to}"))).await?;
        }
        transaction.commit().await?;
        Ok(moved.len() as u64)
    }

    /// Deletes this list, which has no owner, and any that were abandoned.
    pub(crate) async fn purge_watchlists(&self, id: Option<i64>) -> Result<(), Error> {
        const TO_DELETE: &str = "SELECT id FROM watchlists WHERE owner IS NULL AND (id = $1 OR touched_at < $2)";
        const PIECES: [&str; 3] = [
            "DELETE FROM watched_rows WHERE list_id = $1 AND place <= (SELECT MAX(place) FROM (
                SELECT place FROM watched_rows WHERE list_id = $1 ORDER BY place LIMIT $2) AS piece)",
            "DELETE FROM watched_terms WHERE list_id = $1 AND word <= (SELECT MAX(word) FROM (
                SELECT word FROM watched_terms WHERE list_id = $1 ORDER BY word LIMIT $2) AS piece)",
            "DELETE FROM watched_changes WHERE list_id = $1 AND id <= (SELECT MAX(id) FROM (
                SELECT id FROM watched_changes WHERE list_id = $1 ORDER BY id LIMIT $2) AS piece)",
        ];
        let long_ago = write_time(Utc::now() - ABANDONED_AFTER);
        let to_delete = self.pool.read().await?.all(TO_DELETE, &[id.unwrap_or(0).into(), (&long_ago).into()]).await?;
        for (id,) in to_delete {
            let id: i64 = id;
            loop {
                let turn = self.turn_to_write_list(id).await?;
                let (mut transaction, mut deleted) = (self.pool.write().await?, 0);
                for piece in PIECES {
                    deleted += transaction.execute(piece, &[id.into(), DELETED_AT_ONCE.into()]).await?;
                }
                if deleted == 0 {
                    transaction.execute("DELETE FROM watchlists WHERE id = $1", &[id.into()]).await?;
                }
                transaction.commit().await?;
                drop(turn);
                if deleted == 0 {
                    break;
                }
                if self.has_one_writer() && deleted >= DELETED_AT_ONCE as u64 {
                    tokio::time::sleep(PAUSE_FOR_OTHER_WRITERS).await;
                }
            }
        }
        Ok(())
    }

    /// Whether writing to a list keeps out every other writer, as it does on SQLite.
    pub(crate) fn has_one_writer(&self) -> bool {
        matches!(self.pool.backend, Backend::Sqlite(_))
    }

    pub(crate) async fn read_watchlist(&self, list: Watchlist) -> Result<OpenList, Error> {
        Ok(OpenList { transaction: self.pool.read().await?, list, _turn: None })
    }

    /// Locks a list against other writers, and reads its current state. Returns `None` if it is gone.
    ///
    /// On SQLite this also blocks agencies' edits, so do no validation until it is committed.
    pub(crate) async fn lock_watchlist(&self, id: i64) -> Result<Option<OpenList>, Error> {
        const LOCK: &str = with_columns!("UPDATE watchlists SET touched_at = $2 WHERE id = $1 RETURNING", "");
        let turn = self.turn_to_write_list(id).await?;
        let mut transaction = self.pool.write().await?;
        transaction.set_timeouts("1min", "5s").await?;
        let columns = transaction.optional(LOCK, &[id.into(), (&write_time(Utc::now())).into()]).await?;
        Ok(columns.map(decode).transpose()?.map(|list| OpenList { transaction, list, _turn: Some(turn) }))
    }

    /// The queue is first come, first served, so an edit waits for one of a list's short transactions at most.
    async fn turn_to_write_list(&self, id: i64) -> Result<KeyedPermit, Error> {
        // No dataset has a slash in its name.
        let queue = format!("watchlist/{id}");
        tokio::time::timeout(WAIT_FOR_TURN, self.pool.turn_to_write(&queue)).await.map_err(|_| Error::Busy)
    }
}

impl OpenList {
    /// False once the list has been replaced or deleted.
    pub async fn has_owner(&mut self) -> Result<bool, Error> {
        const OWNED: &str = "SELECT id FROM watchlists WHERE id = $1 AND owner IS NOT NULL";
        Ok(self.transaction.optional::<(i64,)>(OWNED, &[self.list.id.into()]).await?.is_some())
    }

    /// Records the owner's change to the list. A row's id may be a telephone number, so only the list is named.
    pub async fn audit(&mut self, action: AuditAction) -> Result<(), Error> {
        self.transaction.audit(AuditEntry::new(action).subject(&self.list.name)).await
    }

    pub async fn commit(mut self) -> Result<Watchlist, Error> {
        const SAVE: &str = "UPDATE watchlists SET row_count = $2, valid = $3, followed = $4, unreadable = $5,
            revision = $6, reached = $7, last_place = $8, last_change = $9, waiting = $10, revised_at = $11,
            id_column = $12, settings = $13, header = $14, earlier_headers = $15 WHERE id = $1";
        let list = &self.list;
        let Watchlist { id, rows, valid, followed, unreadable, revision, reached, .. } = *list;
        let numbers = [id, rows, valid, followed, unreadable, revision, reached];
        let revised = list.revised.map(write_time);
        let (header, earlier_headers) = (row::to_json(&list.header), row::to_json(&list.earlier_headers));
        let mut values = Vec::from(numbers.map(Value::from));
        values.extend([list.last_place, list.last_change, list.waiting].map(Value::from));
        values.extend([revised.as_deref(), list.id_column.as_deref()].map(Value::Text));
        values.extend([&list.settings, &header, &earlier_headers].map(Value::from));
        self.transaction.execute(SAVE, &values).await?;
        self.transaction.commit().await?;
        Ok(self.list)
    }

    /// Runs a statement that has the list's id in `$1` and a JSON array of the items in `$2`.
    pub(super) async fn execute_for(&mut self, sql: &'static str, items: &[impl Serialize]) -> Result<u64, Error> {
        if items.is_empty() {
            return Ok(0);
        }
        let items = row::to_json(&items);
        self.transaction.execute(sql, &[self.list.id.into(), (&items).into()]).await
    }
}

impl Transaction {
    async fn disown_watchlist(&mut self, owner: &str, name: &str) -> Result<Option<i64>, Error> {
        const DISOWN: &str = "UPDATE watchlists SET owner = NULL WHERE owner = $1 AND name = $2 RETURNING id";
        Ok(self.optional(DISOWN, &[owner.into(), name.into()]).await?.map(|(id,)| id))
    }
}
