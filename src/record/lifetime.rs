//! The status and dates that decide when a record is *in force*, which means that it takes part in validation.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use serde::{Deserialize, Serialize};

pub type Timestamp = DateTime<Utc>;

/// A record's status. Only an active record can be in force.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Status {
    #[default]
    Active,
    Proposed,
    Retired,
    Unofficial,
}

/// A record's status, and the period in which it is in force.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Lifetime {
    pub status: Status,
    /// The first instant in force.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effective: Option<Timestamp>,
    /// The first instant no longer in force.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expires: Option<Timestamp>,
}

impl Lifetime {
    pub fn in_force(&self, at: Timestamp) -> bool {
        self.status == Status::Active
            && self.effective.is_none_or(|start| start <= at)
            && self.expires.is_none_or(|end| at < end)
    }

    /// The first instant after `at` when the record comes into force or leaves it.
    pub fn next_change(&self, at: Timestamp) -> Option<Timestamp> {
        let dates = [self.effective, self.expires].into_iter().flatten();
        dates.filter(|&date| self.status == Status::Active && date > at).min()
    }

    /// The first instant from `now` on at which the record can be in force.
    pub(crate) fn start_from(&self, now: Timestamp) -> Timestamp {
        self.effective.map_or(now, |start| start.max(now))
    }

    /// Whether the record is in force at `now` or at some later time.
    pub(crate) fn is_live(&self, now: Timestamp) -> bool {
        self.in_force(self.start_from(now))
    }

    /// Whether both records are in force at some one time from `now` on.
    pub(crate) fn overlaps(&self, other: &Self, now: Timestamp) -> bool {
        let start = self.start_from(other.start_from(now));
        self.in_force(start) && other.in_force(start)
    }

    /// Whether this record is in force at some time from `now` on when `other` is not.
    pub(crate) fn exceeds(&self, other: &Self, now: Timestamp) -> bool {
        let ends_later = other.expires.is_some_and(|end| self.expires.is_none_or(|own_end| own_end > end));
        self.is_live(now) && (!other.in_force(self.start_from(now)) || ends_later)
    }

    pub fn is_unlimited(&self) -> bool {
        *self == Self::default()
    }
}

/// Reads an RFC 3339 time. A time with no offset is UTC, and a date alone is its first instant.
pub fn parse_timestamp(text: &str) -> Option<Timestamp> {
    let text = text.trim();
    // chrono also reads signed and five-digit years, which RFC 3339 cannot write.
    if text.bytes().position(|byte| !byte.is_ascii_digit()) != Some(4) {
        return None;
    }
    let with_offset = DateTime::parse_from_rfc3339(text).map(|time| time.to_utc());
    with_offset
        .or_else(|_| text.parse::<NaiveDateTime>().map(|time| time.and_utc()))
        .or_else(|_| text.parse::<NaiveDate>().map(|date| date.and_time(NaiveTime::MIN).and_utc()))
        .ok()
        .map(writable)
}

/// Clamps a time to the years 1 to 9999, which RFC 3339 can write. Sources use 31 December 9999 for "never", and a time
/// zone offset can push that into the next year.
pub fn writable(time: Timestamp) -> Timestamp {
    const FIRST: Timestamp = Timestamp::from_timestamp(-62_135_596_800, 0).expect("the start of year 1 is a time");
    const LAST: Timestamp = Timestamp::from_timestamp(253_402_300_799, 0).expect("the end of 9999 is a time");
    time.clamp(FIRST, LAST)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_is_in_force_from_its_effective_instant_until_just_before_it_expires() {
        let at = |text| parse_timestamp(text).unwrap();
        let lifetime = Lifetime {
            effective: Some(at("2030-01-01")),
            expires: Some(at("2031-01-01T00:00:00")),
            ..Lifetime::default()
        };
        assert!(!lifetime.in_force(at("2029-12-31T23:59:59Z")));
        assert!(lifetime.in_force(at("2029-12-31T19:00:00-05:00")));
        assert!(!lifetime.in_force(at("2031-01-01")));
        assert_eq!(lifetime.next_change(at("2030-01-01")), lifetime.expires);
        assert!(!Lifetime { status: Status::Proposed, ..lifetime }.in_force(at("2030-06-01")));
    }
}
