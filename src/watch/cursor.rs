//! A carrier's place in a list's changes.

use std::fmt;
use std::str::FromStr;

use crate::record::Timestamp;

/// The last change seen and when it was noticed or, before the first, when the list was made. A list
/// that was replaced, or restored from a backup, may have that id again, but never with that time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Cursor {
    pub id: i64,
    pub time: Timestamp,
}

impl fmt::Display for Cursor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{:x}", self.id, self.time.timestamp_micros())
    }
}

impl FromStr for Cursor {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (id, time) = text.split_once('-').ok_or(())?;
        let time = i64::from_str_radix(time, 16).ok().and_then(Timestamp::from_timestamp_micros).ok_or(())?;
        Ok(Self { id: id.parse().map_err(drop)?, time })
    }
}
