//! Watch lists as wholes: whose they are, how far they have been checked, and what has changed.
//!
//! A list is written and deleted a piece at a time while it has no owner, so that a million rows
//! hold up no other writer. One short transaction gives it to its owner.

use chrono::{SubsecRound, TimeDelta, Utc};

use super::database::Transaction;
use super::{Error, Store, error, read_time, row, write_time};
use crate::record::Timestamp;

/// A list that has had no owner and no writer for this long was left by a server that stopped.
const ABANDONED_AFTER: TimeDelta = TimeDelta::hours(1);
const DELETED_AT_ONCE: i64 = 20_000;

#[derive(Debug, Clone)]
pub(crate) struct Watchlist {
    pub id: i64,
    pub name: String,
    pub made: Timestamp,
    pub header: Vec<String>,
    pub rows: i64,
    pub valid: i64,
    pub unreadable: i64,
    /// The data that its rows were last checked against.
    pub revision: i64,
    pub revised: Option<Timestamp>,
    pub last_change: i64,
}

pub(crate) struct StoredNotice {
    pub id: i64,
    pub noticed: Timestamp,
    pub json: String,
}

type Columns = (i64, String, String, String, i64, i64, i64, i64, Option<String>, i64);

macro_rules! with_columns {
    ($before:literal, $after:literal) => {
        concat!(
            $before,
            " id, name, made_at, header, row_count, valid, unreadable, revision, revised_at, last_change ",
            $after
        )
    };
}

fn decode(columns: Columns) -> Result<Watchlist, Error> {
    let (id, name, made, header, rows, valid, unreadable, revision, revised, last_change) = columns;
    let (made, revised) = (read_time(&made)?, revised.as_deref().map(read_time).transpose()?);
    let header = row::from_json("a watch list's header", &header)?;
    Ok(Watchlist { id, name, made, header, rows, valid, unreadable, revision, revised, last_change })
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

    /// An empty list that has no owner yet.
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
        transaction.commit().await?;
        Ok(replaced)
    }

    /// Returns its id, for it to be purged.
    pub(crate) async fn disown_watchlist(&self, owner: &str, name: &str) -> Result<Option<i64>, Error> {
        let mut transaction = self.pool.write().await?;
        let id = transaction.disown_watchlist(owner, name).await?;
        transaction.delete_webhook(owner, name).await?;
        transaction.commit().await?;
        Ok(id)
    }

    /// Moves one list or all, and says how many. [`Error::Duplicate`] if the new owner has one of the names.
    pub(crate) async fn move_watchlists(&self, from: &str, to: &str, name: Option<&str>) -> Result<u64, Error> {
        const MOVE: &str = "UPDATE watchlists SET owner = $2 WHERE owner = $1 AND name = COALESCE($3, name)";
        let mut transaction = self.pool.write().await?;
        transaction.move_webhooks(from, to, name).await?;
        let moved = transaction.execute(MOVE, &[from.into(), to.into(), super::database::Value::Text(name)]).await?;
        transaction.commit().await?;
        Ok(moved)
    }

    /// Deletes this list, which has no owner, and any that were abandoned.
    pub(crate) async fn purge_watchlists(&self, id: Option<i64>) -> Result<(), Error> {
        const DOOMED: &str = "SELECT id FROM watchlists WHERE owner IS NULL AND (id = $1 OR touched_at < $2)";
        const PIECES: [&str; 3] = [
            "DELETE FROM watched_rows WHERE list_id = $1 AND place <= (SELECT MAX(place) FROM (
                SELECT place FROM watched_rows WHERE list_id = $1 ORDER BY place LIMIT $2) AS piece)",
            "DELETE FROM watched_terms WHERE list_id = $1 AND word <= (SELECT MAX(word) FROM (
                SELECT word FROM watched_terms WHERE list_id = $1 ORDER BY word LIMIT $2) AS piece)",
            "DELETE FROM watched_changes WHERE list_id = $1 AND id <= (SELECT MAX(id) FROM (
                SELECT id FROM watched_changes WHERE list_id = $1 ORDER BY id LIMIT $2) AS piece)",
        ];
        let long_ago = write_time(Utc::now() - ABANDONED_AFTER);
        let doomed = self.pool.read().await?.all(DOOMED, &[id.unwrap_or(0).into(), (&long_ago).into()]).await?;
        for (id,) in doomed {
            let id: i64 = id;
            loop {
                let (mut transaction, mut deleted) = (self.pool.write().await?, 0);
                for piece in PIECES {
                    deleted += transaction.execute(piece, &[id.into(), DELETED_AT_ONCE.into()]).await?;
                }
                if deleted == 0 {
                    transaction.execute("DELETE FROM watchlists WHERE id = $1", &[id.into()]).await?;
                }
                transaction.commit().await?;
                if deleted == 0 {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Up to `limit` of a list's changes, in order, from the one with this id.
    pub(crate) async fn notices(&self, list: i64, from: i64, limit: i64) -> Result<Vec<StoredNotice>, Error> {
        const PAGE: &str =
            "SELECT id, noticed_at, notice FROM watched_changes WHERE list_id = $1 AND id >= $2 ORDER BY id LIMIT $3";
        let page = self.pool.read().await?.all(PAGE, &[list.into(), from.into(), limit.into()]).await?;
        let decode = |(id, noticed, json): (_, String, _)| Ok(StoredNotice { id, noticed: read_time(&noticed)?, json });
        page.into_iter().map(decode).collect()
    }
}

impl Transaction {
    async fn disown_watchlist(&mut self, owner: &str, name: &str) -> Result<Option<i64>, Error> {
        const DISOWN: &str = "UPDATE watchlists SET owner = NULL WHERE owner = $1 AND name = $2 RETURNING id";
        Ok(self.optional(DISOWN, &[owner.into(), name.into()]).await?.map(|(id,)| id))
    }

    /// Keeps other writers off the list, and gives it as it then stands.
    pub(super) async fn lock_watchlist(&mut self, id: i64) -> Result<Option<Watchlist>, Error> {
        const LOCK: &str = with_columns!("UPDATE watchlists SET touched_at = $2 WHERE id = $1 RETURNING", "");
        self.optional(LOCK, &[id.into(), (&write_time(Utc::now())).into()]).await?.map(decode).transpose()
    }
}
