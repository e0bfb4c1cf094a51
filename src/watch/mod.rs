//! Watch lists: a carrier's addresses, and what has changed for each since the carrier last looked.
//!
//! Each row is stored with its [`Outcome`], under the [`terms`] by which a record could match it. When a
//! list's changes are asked for, the records that have changed since lead to the few rows that are
//! answered again. So nothing is done for a list that nobody reads, and any server can do it.
//!
//! `upkeep` and `search` use the store. The rest is pure.

mod cursor;
mod outcome;
mod replacement;
mod search;
mod status;
mod terms;
#[cfg(test)]
mod tests;
mod upkeep;

use std::num::NonZeroU32;

use serde::Deserialize;

pub(crate) use cursor::Cursor;
pub(crate) use outcome::{Asked, Matched, Outcome, Psap, boundary_dates};
pub(crate) use replacement::{Replacement, replacement};
pub(crate) use search::for_each_watched;
pub(crate) use terms::Reach;
pub(crate) use upkeep::{Error, catch_up, is_current, put};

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
