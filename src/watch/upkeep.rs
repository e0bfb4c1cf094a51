//! Storing a list, and bringing it up to date. Both compute for long, so give them a thread of their own.

use rayon::prelude::*;
use serde::Serialize;
use serde_json::value::RawValue;

use super::search::{self, CHUNK, Lead};
use super::status::{self, Calendar, Checked, Notice, Status};
use super::{Asked, Reach};
use crate::batch::{self, List};
use crate::store::{self, IndexedRow, OpenList, Store, WatchedRow, Watchlist, from_json, to_json};
use crate::validate::Validator;

/// The most unreadable rows that are named.
const MAX_FAULTS: usize = 20;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    List(#[from] batch::Error),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("the list was deleted or replaced meanwhile")]
    Gone,
}

pub(crate) struct Put {
    pub list: Watchlist,
    pub has_replaced: bool,
    /// The first few rows that are not watched, and why.
    pub faults: Vec<(u64, String)>,
    /// What was assumed about the file, and which of its sheets and columns were not read.
    pub notes: Vec<String>,
}

/// A row that has been answered, and the notices that this gives, as JSON.
struct Answered {
    row: IndexedRow,
    /// What it adds to the count of valid rows.
    gain: i64,
    notices: Vec<String>,
}

/// Stores a list for the key named `owner`, in place of any with its name. If it fails, that one stays.
pub(crate) async fn put(
    store: &Store,
    validator: &Validator<'_>,
    owner: &str,
    name: &str,
    mut rows: List,
) -> Result<Put, Error> {
    let list = store.begin_watchlist(name, &rows.header()).await?;
    let id = list.id;
    let filling = async {
        let (list, faults) = fill(store, validator, list, &mut rows).await?;
        let replaced = store.hand_over_watchlist(&list, owner).await?;
        Ok((Put { list, has_replaced: replaced.is_some(), faults, notes: rows.notes() }, replaced))
    };
    let filled: Result<_, Error> = filling.await;
    if let Err(cause) = store.purge_watchlists(filled.as_ref().map_or(Some(id), |(_, replaced)| *replaced)).await {
        tracing::warn!(%cause, "an old watch list's rows are left for a later upload to delete");
    }
    Ok(filled?.0)
}

async fn fill(
    store: &Store,
    validator: &Validator<'_>,
    mut list: Watchlist,
    rows: &mut List,
) -> Result<(Watchlist, Vec<(u64, String)>), Error> {
    let calendar: Calendar = store.changes_to_come(validator.as_of).await?.into_iter().collect();
    // The pool's threads inherit this thread's priority, which those of the global pool would not.
    let pool =
        rayon::ThreadPoolBuilder::new().build().map_err(|cause| batch::Error::Io(std::io::Error::other(cause)))?;
    let (mut faults, mut has_ended) = (Vec::new(), false);
    while !has_ended {
        let (mut readable, mut unreadable, mut bytes) = (Vec::new(), 0, 0);
        while !has_ended && readable.len() < CHUNK && bytes < 8 << 20 {
            let chunk = rows.next_requests(&validator.policy.required)?;
            has_ended = chunk.is_empty();
            for row in chunk {
                match row.request {
                    Ok(request) => {
                        bytes += row.cells.iter().map(String::len).sum::<usize>();
                        readable.push((row.number as i64, row.cells, Asked::from(request)));
                    }
                    Err(fault) => {
                        unreadable += 1;
                        faults.extend((faults.len() < MAX_FAULTS).then_some((row.number, fault)));
                    }
                }
            }
        }
        let first_answer = |(place, cells, asked): (i64, Vec<String>, Asked)| {
            let row = WatchedRow { place, cells: to_json(&cells), request: to_json(&asked), status: String::new() };
            answer(validator, &calendar, row, &asked, None)
        };
        let answered: Result<Vec<_>, _> = pool.install(|| readable.into_par_iter().map(first_answer).collect());
        let answered = answered?;
        let mut open = store.lock_watchlist(list.id).await?.ok_or(Error::Gone)?;
        open.list.rows += answered.len() as i64 + unreadable;
        open.list.unreadable += unreadable;
        write(&mut open, answered).await?;
        list = commit(open, validator).await?;
    }
    Ok((list, faults))
}

/// Whether the list's changes are all known, as far as this snapshot goes.
pub(crate) async fn is_current(store: &Store, validator: &Validator<'_>, list: &Watchlist) -> Result<bool, Error> {
    let mut open = store.read_watchlist(list.clone()).await?;
    let version = validator.snapshot.version();
    // A server that is behind the list leaves what is due to one that is not.
    Ok(open.has_revision(list.revision, list.revised).await?
        && match version.revision.cmp(&list.revision) {
            std::cmp::Ordering::Less => true,
            std::cmp::Ordering::Equal => open.places_due(validator.as_of, 1).await?.is_empty(),
            std::cmp::Ordering::Greater => false,
        })
}

/// Answers again the rows that changes in the data or the date can have touched, all in one transaction.
pub(crate) async fn catch_up(store: &Store, validator: &Validator<'_>, list: i64) -> Result<Watchlist, Error> {
    let calendar: Calendar = store.changes_to_come(validator.as_of).await?.into_iter().collect();
    let mut open = store.lock_watchlist(list).await?.ok_or(Error::Gone)?;
    let version = validator.snapshot.version();
    if !open.has_revision(version.revision, version.made).await? {
        return Err(store::Error::Incomplete.into());
    }
    let (mut leads, places) = match open.has_revision(open.list.revision, open.list.revised).await? {
        true if open.list.revision > version.revision => return Ok(open.list),
        true => {
            let mut reach = Reach::default();
            open.for_each_changed(version.revision, |record| reach.add(record)).await?;
            (search::leads(&mut open, &reach).await?, open.places_due(validator.as_of, i64::MAX).await?)
        }
        // The data has been restored from a backup, and the list has not.
        false => (Default::default(), open.all_places().await?),
    };
    leads.extend(places.into_iter().map(|place| (place, Lead::Address)));

    for places in Vec::from_iter(leads.keys().copied()).chunks(CHUNK / 4) {
        let mut answered = Vec::new();
        for row in open.rows(places).await? {
            let earlier: Status = from_json("a watched row's status", &row.status)?;
            if leads.get(&row.place) == Some(&Lead::Address) || !status::is_unmoved(validator, &earlier) {
                let asked = from_json("a watched row", &row.request)?;
                answered.push(answer(validator, &calendar, row, &asked, Some(&earlier))?);
            }
        }
        write(&mut open, answered).await?;
    }
    Ok(commit(open, validator).await?)
}

fn answer(
    validator: &Validator<'_>,
    calendar: &Calendar,
    row: WatchedRow,
    asked: &Asked,
    earlier: Option<&Status>,
) -> Result<Answered, store::Error> {
    #[derive(Serialize)]
    struct RowNotice<'a> {
        row: i64,
        cells: Box<RawValue>,
        #[serde(flatten)]
        notice: &'a Notice,
    }
    let Checked { status, due, terms } = status::check(validator, calendar, asked);
    let mut notices = Vec::new();
    for notice in &status::notices(validator, asked, earlier, &status) {
        notices.push(to_json(&RowNotice {
            row: row.place,
            cells: from_json("a watched row's cells", &row.cells)?,
            notice,
        }));
    }
    let gain = i64::from(status.now.is_some()) - i64::from(earlier.is_some_and(|earlier| earlier.now.is_some()));
    let position = status.now.as_ref().map(|matched| matched.position);
    let row = IndexedRow { row: WatchedRow { status: to_json(&status), ..row }, position, due, terms };
    Ok(Answered { row, gain, notices })
}

async fn write(open: &mut OpenList, answered: Vec<Answered>) -> Result<(), store::Error> {
    let (mut rows, mut notices) = (Vec::new(), Vec::new());
    for one in answered {
        open.list.valid += one.gain;
        rows.push(one.row);
        notices.extend(one.notices);
    }
    open.write(&rows).await?;
    open.notify(&notices).await
}

async fn commit(mut open: OpenList, validator: &Validator<'_>) -> Result<Watchlist, store::Error> {
    let version = validator.snapshot.version();
    (open.list.revision, open.list.revised) = (version.revision, version.made);
    open.commit().await
}
