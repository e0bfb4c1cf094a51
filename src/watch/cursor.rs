//! The cursor with which a carrier pages through a list's changes.

use std::fmt;
use std::str::FromStr;

use crate::record::Timestamp;

/// The id and time of the last change seen or, before the first change, the time at which the list was made. A list
/// that was replaced or restored from a backup may reuse the id, but never with the same time.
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
