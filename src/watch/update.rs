//! Turns a checked row into database writes: the row itself, its list's counts, and its notices.

use std::ops::Sub;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::WatchedRequest;
use super::notice::{self, Notice};
use super::released::ReleasedStatus;
use super::status::{Checked, Status, Tracker};
use crate::record::Timestamp;
use crate::store::{
    self, ChangeState, ChangeStateUpdate, IndexTerm, IndexedRow, NewNotice, OpenList, WatchedRow, from_json, to_json,
};

/// What becomes of the changes of a row that the carrier replaces or drops.
const CLOSED: [ChangeStateUpdate; 2] = [
    ChangeStateUpdate { is_plan: false, state: ChangeState::Closed },
    ChangeStateUpdate { is_plan: true, state: ChangeState::Closed },
];

/// A row's status as it was read from the database, in today's form or in an earlier release's.
pub(super) enum StoredStatus {
    Current(Box<Status>),
    Released(Box<ReleasedStatus>),
}

impl StoredStatus {
    pub fn of(row: &WatchedRow) -> Result<Self, store::Error> {
        from_json("a watched row's status", &row.status)
            .map(Self::Current)
            .or_else(|error| serde_json::from_str(&row.status).map(Self::Released).map_err(|_| error))
    }

    pub fn tally(&self) -> RowCounts {
        match self {
            Self::Current(status) => RowCounts::of(status),
            Self::Released(status) => RowCounts {
                rows: 1,
                valid: status.is_valid().into(),
                followed: status.is_valid().into(),
                unreadable: 0,
            },
        }
    }

    fn into_terms(self) -> Vec<IndexTerm> {
        match self {
            Self::Current(status) => status.terms,
            Self::Released(_) => Vec::new(),
        }
    }
}

pub(super) fn asked(row: &WatchedRow) -> Result<WatchedRequest, store::Error> {
    from_json("a watched row", &row.request)
}

/// What a row adds to its list's counts.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct RowCounts {
    rows: i64,
    valid: i64,
    followed: i64,
    unreadable: i64,
}

impl RowCounts {
    fn of(status: &Status) -> Self {
        let now = &status.current;
        let (valid, followed, unreadable) = (now.valid, now.followed().is_some(), now.is_unreadable());
        Self { rows: 1, valid: valid.into(), followed: followed.into(), unreadable: unreadable.into() }
    }

    fn add_to(self, open: &mut OpenList) {
        open.list.rows += self.rows;
        open.list.valid += self.valid;
        open.list.followed += self.followed;
        open.list.unreadable += self.unreadable;
    }
}

impl Sub for RowCounts {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            rows: self.rows - other.rows,
            valid: self.valid - other.valid,
            followed: self.followed - other.followed,
            unreadable: self.unreadable - other.unreadable,
        }
    }
}

/// A notice, and the row as it was then. The store holds this as JSON.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct RowNotice {
    #[serde(default)]
    pub id: Option<String>,
    pub cells: Vec<String>,
    /// `None` in a notice that an earlier release stored.
    #[serde(default)]
    pub submitted: Option<String>,
    #[serde(flatten)]
    pub notice: Notice,
}

/// Everything that is written for one checked row.
pub(super) struct Update {
    pub indexed: IndexedRow,
    /// If the new request only respells the stored one and must keep its history, this is the stored request.
    pub respells: Option<String>,
    gain: RowCounts,
    notices: Vec<NewNotice>,
    settled: Vec<ChangeStateUpdate>,
}

impl Update {
    /// Checks a row. `earlier` is its last status, and what that added to the list's counts.
    pub fn new(
        tracker: &Tracker<'_>,
        mut row: WatchedRow,
        asked: &WatchedRequest,
        earlier: Option<(&Status, RowCounts)>,
    ) -> Result<Self, store::Error> {
        let (earlier, counted) = earlier.unzip();
        let (Checked { status, due }, validator) = (tracker.check(asked, earlier), &tracker.validator);
        let news = notice::news(earlier, &status, validator.as_of, validator.snapshot.version().revision);
        let mut notices = Vec::new();
        for notice in news.notices {
            let (is_plan, cells) = (notice.effective.is_some(), from_json("a watched row's cells", &row.cells)?);
            let told = RowNotice { id: row.id.clone(), cells, submitted: Some(asked.line()), notice };
            notices.push(NewNotice { is_plan, json: to_json(&told) });
        }
        (row.status, row.due) = (to_json(&status), due);
        let gain = RowCounts::of(&status) - counted.unwrap_or_default();
        let position = status.current.followed().map(|door| door.position);
        let old_terms = earlier.map_or(&[][..], |earlier| &earlier.terms);
        let dropped_terms = old_terms.iter().filter(|term| !status.terms.contains(term)).cloned().collect();
        let mut new_terms = status.terms;
        new_terms.retain(|term| !old_terms.contains(term));
        let next = status.current.next;
        let indexed = IndexedRow { row, position, next, is_followed: position.is_some(), new_terms, dropped_terms };
        Ok(Self { indexed, respells: None, gain, notices, settled: news.settled })
    }

    /// Gives a new row the status and changes of a stored one. It is then due to be checked at once.
    pub fn continue_from(&mut self, stored: &WatchedRow) -> Result<(), store::Error> {
        let status: Status = from_json("a watched row's status", &stored.status)?;
        let indexed = &mut self.indexed;
        indexed.row.place = stored.place;
        indexed.row.status.clone_from(&stored.status);
        indexed.row.due = Some(Timestamp::UNIX_EPOCH);
        indexed.position = status.current.followed().map(|door| door.position);
        indexed.is_followed = indexed.position.is_some();
        indexed.next = status.current.next;
        indexed.new_terms.clear();
        self.gain = RowCounts::default();
        self.notices.clear();
        self.settled.clear();
        Ok(())
    }

    /// Makes a new row take the place of a stored one, whose history ends.
    pub fn replace(&mut self, stored: &WatchedRow) -> Result<(), store::Error> {
        let status = StoredStatus::of(stored)?;
        self.indexed.row.place = stored.place;
        self.gain = self.gain - status.tally();
        self.indexed.dropped_terms = status.into_terms();
        self.settled = CLOSED.into();
        Ok(())
    }
}

/// Whether the rows to write may already be in the list. New rows can be appended faster.
#[derive(Clone, Copy)]
pub(super) enum Rows {
    /// The list has none of them.
    AllNew,
    NewOrStored,
}

pub(super) async fn write(open: &mut OpenList, updates: Vec<Update>, kind: Rows) -> Result<(), store::Error> {
    let (mut rows, mut notices, mut settled) = (Vec::with_capacity(updates.len()), Vec::new(), Vec::new());
    for update in updates {
        let place = update.indexed.row.place;
        update.gain.add_to(open);
        open.list.last_place = open.list.last_place.max(place);
        notices.extend(update.notices.into_iter().map(|notice| (place, notice)));
        settled.extend(update.settled.into_iter().map(|settled| (place, settled)));
        rows.push(update.indexed);
    }
    match kind {
        Rows::AllNew => open.append(&rows).await?,
        Rows::NewOrStored => open.write(&rows).await?,
    }
    open.settle(&settled).await?;
    open.notify(&notices).await
}

/// The rows must have been read since the list was locked.
pub(super) async fn delete(open: &mut OpenList, rows: &[WatchedRow]) -> Result<(), store::Error> {
    let (mut doomed, mut settled) = (Vec::new(), Vec::new());
    for row in rows {
        let status = StoredStatus::of(row)?;
        (RowCounts::default() - status.tally()).add_to(open);
        doomed.push((row.place, status.into_terms()));
        settled.extend(CLOSED.map(|closed| (row.place, closed)));
    }
    open.delete(&doomed).await?;
    open.settle(&settled).await
}

/// Threads for one job. They inherit its thread's priority, which those of the global pool would not.
#[derive(Default)]
pub(super) struct Workers(Option<rayon::ThreadPool>);

impl Workers {
    /// Below this many items, starting threads costs more than it saves.
    const FEW: usize = 32;

    /// Keeps the order of the items.
    pub fn map<T: Send, R: Send>(
        &mut self,
        items: Vec<T>,
        work: impl Fn(T) -> Result<R, store::Error> + Send + Sync,
    ) -> Result<Vec<R>, store::Error> {
        if self.0.is_none() && items.len() >= Self::FEW {
            // If no thread can be started, this one does the work.
            self.0 = rayon::ThreadPoolBuilder::new().build().ok();
        }
        match &self.0 {
            Some(pool) => pool.install(|| items.into_par_iter().map(work).collect()),
            None => items.into_iter().map(work).collect(),
        }
    }
}
