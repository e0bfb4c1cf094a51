//! Stores an uploaded list, or merges it into the stored one.
//!
//! Storing and merging are long computations, so give them their own thread.

use serde::Serialize;
use tokio_util::task::AbortOnDropHandle;

use super::by_id::{CheckedWith, by_id, write_by_id};
use super::ids::Ids;
use super::search::{self, CHUNK};
use super::status::Tracker;
use super::update::{self, Rows, StoredStatus, Update, Workers};
use super::upkeep::{catch_up, is_current, lock};
use super::{Error, WatchedRequest};
use crate::batch::{self, Column, List};
use crate::store::{self, AuditAction, Store, WatchedRow, Watchlist, to_json};
use crate::validate::Validator;

/// The most unreadable rows that are named.
const MAX_FAULTS: usize = 20;
/// A new list is written in larger pieces where that holds up no other writer.
const LARGE_CHUNK: usize = 16 * CHUNK;
const CHUNK_BYTES: usize = 8 << 20;

/// The result of storing a list.
pub(crate) struct StoredUpload {
    pub list: Watchlist,
    /// The key had a list of this name.
    pub has_replaced: bool,
    pub merged: Option<Merged>,
    pub columns: Vec<Column>,
    /// The first few rows that cannot be read, and why.
    pub faults: Vec<(u64, String)>,
    /// What was assumed about the file, and which of its sheets and columns were not read.
    pub notes: Vec<String>,
}

/// How an upload's rows compare with the stored ones that have their ids.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct Merged {
    pub(super) added: usize,
    /// The rows that have another address, and so begin a new history.
    pub(super) changed: usize,
    removed: usize,
    pub(super) kept: usize,
}

/// A row as it was sent.
pub(super) struct UploadedRow {
    pub number: u64,
    pub id: Option<String>,
    pub cells: Vec<String>,
    pub asked: WatchedRequest,
}

impl UploadedRow {
    /// `stored` is the row that has its id.
    pub fn check(self, tracker: &Tracker<'_>, stored: Option<&WatchedRow>) -> Result<Update, store::Error> {
        let (cells, request) = (to_json(&self.cells), to_json(&self.asked));
        let row =
            WatchedRow { place: self.number as i64, id: self.id, cells, request, status: String::new(), due: None };
        let mut checked = Update::new(tracker, row, &self.asked, None)?;
        if let Some(stored) = stored
            && let StoredStatus::Current(status) = StoredStatus::of(stored)?
            && tracker.repeats_doubtful_address(&update::asked(stored)?, &status, &self.asked)
        {
            checked.respells = Some(stored.request.clone());
        }
        Ok(checked)
    }
}

/// An upload, read a chunk at a time.
struct Upload {
    rows: List,
    ids: Option<Ids>,
    faults: Vec<(u64, String)>,
}

impl Upload {
    fn new(rows: List, ids: Option<Ids>) -> Self {
        Self { rows, ids, faults: Vec::new() }
    }

    /// About `wanted` rows. Empty at the end.
    fn next_chunk(&mut self, validator: &Validator<'_>, wanted: usize) -> Result<Vec<UploadedRow>, Error> {
        let (mut chunk, mut bytes) = (Vec::new(), 0);
        while chunk.len() < wanted && bytes < CHUNK_BYTES {
            let rows = self.rows.next_requests(&validator.policy.required)?;
            if rows.is_empty() {
                break;
            }
            for row in rows {
                bytes += row.cells.iter().map(String::len).sum::<usize>();
                let id = self.ids.as_mut().map(|ids| ids.read(row.number, &row.cells)).transpose()?;
                let asked = row
                    .request
                    .map_or_else(|error| WatchedRequest::Unreadable(error.to_string()), WatchedRequest::from);
                if let WatchedRequest::Unreadable(fault) = &asked
                    && self.faults.len() < MAX_FAULTS
                {
                    self.faults.push((row.number, fault.clone()));
                }
                chunk.push(UploadedRow { number: row.number, id, cells: row.cells, asked });
            }
        }
        Ok(chunk)
    }

    fn finish(self, list: Watchlist, has_replaced: bool, merged: Option<Merged>) -> StoredUpload {
        StoredUpload {
            list,
            has_replaced,
            merged,
            columns: self.rows.columns(),
            faults: self.faults,
            notes: self.rows.notes(),
        }
    }
}

/// Stores a list for the key named `owner`, in place of any with its name. If it fails, that one stays.
pub(crate) async fn put(
    store: &Store,
    validator: &Validator<'_>,
    owner: &str,
    name: &str,
    rows: List,
) -> Result<StoredUpload, Error> {
    replace(store, validator, owner, name, Upload::new(rows, None)).await
}

/// Stores a list that has the carrier's ids in `column`. If the stored list has ids too, rows that are the same
/// keep their history. `reopen` gives the same upload from its start.
pub(crate) async fn put_with_ids(
    store: &Store,
    validator: &Validator<'_>,
    [owner, name]: [&str; 2],
    column: &str,
    rows: List,
    reopen: impl FnOnce() -> Result<List, batch::Error>,
) -> Result<StoredUpload, Error> {
    let ids = Ids::new(&rows, column)?;
    let mut upload = Upload::new(rows, Some(ids));
    let mut stored = store.watchlists(Some(owner)).await?.into_iter();
    let Some(list) = stored.find(|list| list.name == name && list.id_column.is_some()) else {
        return replace(store, validator, owner, name, upload).await;
    };
    // Every id is read first, so that a faulty one leaves the list as it is.
    while !upload.next_chunk(validator, CHUNK)?.is_empty() {}
    merge(store, validator, list, Upload::new(reopen()?, upload.ids)).await
}

async fn replace(
    store: &Store,
    validator: &Validator<'_>,
    owner: &str,
    name: &str,
    mut upload: Upload,
) -> Result<StoredUpload, Error> {
    let id = store.begin_watchlist(name, &upload.rows.header()).await?.id;
    let filling = async {
        let list = fill(store, validator, id, &mut upload).await?;
        let replaced = store.hand_over_watchlist(&list, owner).await?;
        Ok((list, replaced))
    };
    let filled: Result<_, Error> = filling.await;
    if let Err(cause) = store.purge_watchlists(filled.as_ref().map_or(Some(id), |(_, replaced)| *replaced)).await {
        tracing::warn!(%cause, "an old watch list's rows are left for a later upload to delete");
    }
    let (list, replaced) = filled?;
    Ok(upload.finish(list, replaced.is_some(), None))
}

async fn fill(store: &Store, validator: &Validator<'_>, list: i64, upload: &mut Upload) -> Result<Watchlist, Error> {
    let (tracker, mut workers) = (Tracker::new(*validator), Workers::default());
    let wanted = if store.has_one_writer() { CHUNK } else { LARGE_CHUNK };
    let mut writing: Option<AbortOnDropHandle<Result<(), Error>>> = None;
    loop {
        let chunk = upload.next_chunk(validator, wanted);
        let updates = chunk.and_then(|chunk| Ok(workers.map(chunk, |sent| sent.check(&tracker, None))?));
        if let Some(writing) = writing.take() {
            writing.await.map_err(|cause| store::Error::Unavailable(cause.to_string()))??;
        }
        let updates = updates?;
        if updates.is_empty() {
            break;
        }
        let appending = append(store.clone(), list, updates);
        if store.has_one_writer() {
            // Other writers have their chance while the next chunk is answered.
            appending.await?;
        } else {
            writing = Some(AbortOnDropHandle::new(tokio::spawn(appending)));
        }
    }
    let (mut open, version) = (lock(store, list).await?, validator.snapshot.version());
    (open.list.revision, open.list.reached, open.list.revised) = (version.revision, version.revision, version.made);
    open.list.settings = search::digest(&validator.policy);
    open.list.id_column = upload.ids.as_ref().map(|ids| ids.column.clone());
    Ok(open.commit().await?)
}

async fn append(store: Store, list: i64, updates: Vec<Update>) -> Result<(), Error> {
    let mut open = lock(&store, list).await?;
    update::write(&mut open, updates, Rows::AllNew).await?;
    open.commit().await?;
    Ok(())
}

/// Writes only the rows that differ. If it fails part of the way, sending the upload again finishes it.
async fn merge(
    store: &Store,
    validator: &Validator<'_>,
    list: Watchlist,
    mut upload: Upload,
) -> Result<StoredUpload, Error> {
    let (mut open, header) = (lock(store, list.id).await?, upload.rows.header());
    if open.list.header != header {
        let earlier = std::mem::replace(&mut open.list.header, header);
        let last_change = open.list.last_change;
        if open.list.earlier_headers.last().map_or(0, |(last, _)| *last) < last_change {
            open.list.earlier_headers.push((last_change, earlier));
        }
    }
    open.list.id_column = upload.ids.as_ref().map(|ids| ids.column.clone());
    open.audit(AuditAction::WatchlistStored).await?;
    let mut list = open.commit().await?;

    let (tracker, mut workers, mut merged) = (Tracker::new(*validator), Workers::default(), Merged::default());
    let basis = CheckedWith::of(validator);
    loop {
        let chunk = upload.next_chunk(validator, CHUNK)?;
        if chunk.is_empty() {
            break;
        }
        let ids = Vec::from_iter(chunk.iter().filter_map(|sent| sent.id.as_deref()));
        let stored = by_id(&mut store.read_watchlist(list.clone()).await?, &ids).await?;
        let (mut differing, mut cells) = (Vec::new(), Vec::new());
        for sent in chunk {
            match sent.id.as_ref().and_then(|id| stored.get(id)).filter(|row| row.request == to_json(&sent.asked)) {
                None => differing.push(sent),
                Some(row) => {
                    merged.kept += 1;
                    cells.extend(Some((row.place, to_json(&sent.cells))).filter(|(_, cells)| *cells != row.cells));
                }
            }
        }
        if differing.is_empty() && cells.is_empty() {
            continue;
        }
        let updates = workers.map(differing, |sent| {
            let row = sent.id.as_ref().and_then(|id| stored.get(id));
            sent.check(&tracker, row)
        })?;
        let mut open = lock(store, list.id).await?;
        write_by_id(&mut open, updates, &basis, &mut merged).await?;
        let still_there = open.rows(&Vec::from_iter(cells.iter().map(|(place, _)| *place))).await?;
        cells.retain(|(place, _)| still_there.binary_search_by_key(place, |row| row.place).is_ok());
        open.write_cells(&cells).await?;
        open.commit().await?;
    }

    let is_sent = |id: &str| upload.ids.as_ref().is_some_and(|ids| ids.has(id));
    let dropped = store.read_watchlist(list.clone()).await?.places_without(is_sent).await?;
    for places in dropped.chunks(CHUNK) {
        let mut open = lock(store, list.id).await?;
        let rows = open.rows(places).await?;
        merged.removed += rows.len();
        update::delete(&mut open, &rows).await?;
        open.commit().await?;
    }
    list = lock(store, list.id).await?.list;
    if !is_current(store, validator, &list).await? {
        list = catch_up(store, validator, list.id).await?;
    }
    Ok(upload.finish(list, true, Some(merged)))
}
