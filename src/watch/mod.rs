//! Watch lists: a carrier's addresses, and what has changed for each since the carrier last looked.
//!
//! Each row follows the record that it resolves to, which is called its [`Door`]. The row is stored with its
//! [`outcome`], and indexed by search [`terms`] made from its street name and number. When a list is read, the records
//! that have changed since the last reading are looked up in that index, and only the rows found are validated again.
//! So a list that nobody reads costs nothing, and any server can update a list.
//!
//! `search`, `update`, `upkeep`, `upload`, `by_id` and `preview` use the store. The rest is pure.

mod by_id;
mod calendar;
mod cursor;
mod door;
mod ids;
mod notice;
mod outcome;
mod preview;
mod released;
mod request;
mod search;
mod status;
mod terms;
#[cfg(test)]
mod tests;
mod update;
mod upkeep;
mod upload;
mod view;

use std::num::NonZeroU32;

use serde::Deserialize;

pub(crate) use by_id::{CheckedRow, delete_row};
pub(crate) use cursor::Cursor;
pub(crate) use door::{Door, Psap, Replacement};
pub(crate) use ids::{IdError, check_id};
pub(crate) use notice::Cause;
pub(crate) use preview::{RowHarm, for_each_harmed};
pub(crate) use request::WatchedRequest;
pub(crate) use status::Tracker;
pub(crate) use terms::Reach;
pub(crate) use upkeep::{catch_up, is_current};
pub(crate) use upload::{Merged, StoredUpload, put, put_with_ids};
pub(crate) use view::{ChangeView, CsvLine, RowView};

use crate::{batch, store};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    List(#[from] batch::Error),
    #[error(transparent)]
    Id(#[from] IdError),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("the list was deleted or replaced meanwhile")]
    Gone,
}

/// The `[watchlists]` table of the settings file.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub lists_per_key: u32,
    pub rows_per_key: NonZeroU32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { lists_per_key: 20, rows_per_key: const { NonZeroU32::new(5_000_000).unwrap() } }
    }
}
