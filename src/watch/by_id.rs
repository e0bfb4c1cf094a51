//! Adds, replaces and deletes a list's rows by the carrier's own ids.

use foldhash::HashMap;

use super::status::Tracker;
use super::update::{self, Rows, Update};
use super::upkeep::lock;
use super::upload::{Merged, UploadedRow};
use super::{Error, WatchedRequest, search};
use crate::record::Timestamp;
use crate::store::{self, AuditAction, OpenList, Store, WatchedRow, Watchlist};
use crate::validate::Validator;

pub(super) async fn by_id(open: &mut OpenList, ids: &[&str]) -> Result<HashMap<String, WatchedRow>, store::Error> {
    let rows = open.rows_with_ids(ids).await?;
    Ok(rows.into_iter().filter_map(|row| Some((row.id.clone()?, row))).collect())
}

/// The data and settings that new rows were checked with.
pub(super) struct CheckedWith {
    revision: i64,
    settings: String,
}

impl CheckedWith {
    pub fn of(validator: &Validator<'_>) -> Self {
        Self { revision: validator.snapshot.version().revision, settings: search::digest(&validator.policy) }
    }
}

/// Adds each row, or puts it in place of the one with its id. One that asks the same stays as it is.
pub(super) async fn write_by_id(
    open: &mut OpenList,
    updates: Vec<Update>,
    basis: &CheckedWith,
    merged: &mut Merged,
) -> Result<(), store::Error> {
    let stored = by_id(open, &Vec::from_iter(updates.iter().filter_map(|it| it.indexed.row.id.as_deref()))).await?;
    let is_behind = open.is_ahead_of(basis.revision).await?;
    if !is_behind {
        open.list.reached = basis.revision;
    }
    let mut written = Vec::new();
    for mut update in updates {
        let row = &mut update.indexed.row;
        if is_behind || open.list.settings != basis.settings {
            // No later change would lead to the row, so it is due at once.
            row.due = Some(Timestamp::UNIX_EPOCH);
        }
        match row.id.as_ref().and_then(|id| stored.get(id)) {
            Some(stored) if stored.request == row.request => {
                merged.kept += 1;
                continue;
            }
            Some(stored) if update.respells.as_ref() == Some(&stored.request) => {
                merged.kept += 1;
                update.continue_from(stored)?;
            }
            Some(stored) => {
                merged.changed += 1;
                update.replace(stored)?;
            }
            None => {
                merged.added += 1;
                open.list.last_place += 1;
                row.place = open.list.last_place;
            }
        }
        written.push(update);
    }
    update::write(open, written, Rows::NewOrStored).await
}

/// One row that has been answered, and is ready to be stored.
pub(crate) struct CheckedRow {
    update: Update,
    basis: CheckedWith,
}

impl CheckedRow {
    /// `body` is the request as it was sent, which is the only cell of a row of a JSON list.
    pub fn new(
        validator: &Validator<'_>,
        list: &Watchlist,
        id: &str,
        body: &str,
        asked: WatchedRequest,
        stored: Option<&WatchedRow>,
    ) -> Result<Self, Error> {
        let cell = |name: &String| match list.header.as_slice() {
            [only] if only == "request" => body.to_owned(),
            _ if Some(name) == list.id_column.as_ref() => id.to_owned(),
            _ => String::new(),
        };
        let sent =
            UploadedRow { number: 0, id: Some(id.to_owned()), cells: list.header.iter().map(cell).collect(), asked };
        Ok(Self { update: sent.check(&Tracker::new(*validator), stored)?, basis: CheckedWith::of(validator) })
    }

    /// Returns whether the list had no row with its id.
    pub async fn save(self, store: &Store, list: i64) -> Result<bool, Error> {
        let (mut open, mut merged) = (lock(store, list).await?, Merged::default());
        write_by_id(&mut open, vec![self.update], &self.basis, &mut merged).await?;
        open.audit(AuditAction::WatchedRowStored).await?;
        open.commit().await?;
        Ok(merged.added > 0)
    }
}

/// Returns whether the list had such a row.
pub(crate) async fn delete_row(store: &Store, list: i64, id: &str) -> Result<bool, Error> {
    let mut open = lock(store, list).await?;
    let rows = open.rows_with_ids(&[id]).await?;
    update::delete(&mut open, &rows).await?;
    if !rows.is_empty() {
        open.audit(AuditAction::WatchedRowDeleted).await?;
    }
    open.commit().await?;
    Ok(!rows.is_empty())
}
