//! Brings a list up to date with the data.
//!
//! Rows are validated with no lock held, and written a few at a time. Checking a row twice changes nothing, so several
//! servers may update one list at once, and interrupted work is simply done again.

use std::cmp::Ordering;

use chrono::Utc;

use super::Error;
use super::search::{self, CHUNK, History, LoadedRow, RecheckReason, RowsToRecheck};
use super::status::Tracker;
use super::update::{self, Rows, Update, Workers};
use crate::store::{self, OpenList, Store, WatchedRow, Watchlist};
use crate::validate::Validator;

/// Whether the list's changes are all known, as far as this snapshot and these settings go.
pub(crate) async fn is_current(store: &Store, validator: &Validator<'_>, list: &Watchlist) -> Result<bool, Error> {
    let mut open = store.read_watchlist(list.clone()).await?;
    Ok(open.has_revision(list.revision, list.revised).await?
        && match validator.snapshot.version().revision.cmp(&list.revision) {
            // A server that is behind the list leaves what is due to one that is not.
            Ordering::Less => true,
            Ordering::Equal => {
                list.settings == search::digest(&validator.policy)
                    && open.places_due(validator.as_of, 1).await?.is_empty()
            }
            Ordering::Greater => false,
        })
}

/// Validates again the rows that the data, the date or the settings may have changed. It blocks, so it needs its own
/// thread.
pub(crate) async fn catch_up(store: &Store, validator: &Validator<'_>, list: i64) -> Result<Watchlist, Error> {
    let (version, settings) = (validator.snapshot.version(), search::digest(&validator.policy));
    let mut open = lock(store, list).await?;
    if !open.has_revision(version.revision, version.made).await? {
        return Err(store::Error::Incomplete.into());
    }
    if open.is_ahead_of(version.revision).await? {
        return Ok(open.list);
    }
    // From here on, a server with older data leaves the rows alone.
    open.list.reached = version.revision;
    if open.list.settings != settings {
        open.list.settings.clear();
    }
    let list = open.commit().await?;

    let mut history = History::new(*validator);
    let leads = history.stale_rows(&mut store.read_watchlist(list.clone()).await?).await?;
    let (places, mut workers) = (Vec::from_iter(leads.keys().copied()), Workers::default());
    let mut chunks = places.chunks(CHUNK).peekable();
    while let Some(&places) = chunks.peek() {
        let recalled = history.recall(&mut store.read_watchlist(list.clone()).await?, places).await?;
        // The time is taken after the rows are read, or a date that another server has passed could be undone.
        let tracker = Tracker::new(Validator { as_of: validator.as_of.max(Utc::now()), ..*validator });
        let checked = workers.map(recalled, |recalled| check_again(&tracker, &leads, recalled))?;
        let (read, updates): (Vec<WatchedRow>, Vec<Update>) = checked.into_iter().flatten().unzip();
        if !updates.is_empty() {
            let mut open = lock(store, list.id).await?;
            if open.is_ahead_of(version.revision).await? {
                return Ok(open.list);
            }
            if open.rows(&Vec::from_iter(read.iter().map(|row| row.place))).await? != read {
                // Someone else has written some of them meanwhile.
                continue;
            }
            update::write(&mut open, updates, Rows::NewOrStored).await?;
            open.commit().await?;
        }
        chunks.next();
    }

    let mut open = lock(store, list.id).await?;
    if !open.is_ahead_of(version.revision).await? {
        (open.list.revision, open.list.revised, open.list.settings) = (version.revision, version.made, settings);
    }
    Ok(open.commit().await?)
}

pub(super) async fn lock(store: &Store, list: i64) -> Result<OpenList, Error> {
    store.lock_watchlist(list).await?.ok_or(Error::Gone)
}

/// The row as it was read and what to write for it, or `None` if it stands as it did.
fn check_again(
    tracker: &Tracker<'_>,
    leads: &RowsToRecheck,
    LoadedRow { row, status, counted, is_upgraded }: LoadedRow,
) -> Result<Option<(WatchedRow, Update)>, store::Error> {
    if leads.get(&row.place) == Some(&RecheckReason::Boundary) && !is_upgraded && tracker.is_unmoved(&status) {
        return Ok(None);
    }
    let update = Update::new(tracker, row.clone(), &update::asked(&row)?, Some((&status, counted)))?;
    Ok((update.indexed.row != row).then_some((row, update)))
}
