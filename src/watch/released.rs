//! Upgrades rows that earlier releases stored, which hold only the match of a valid address.
//!
//! Such a row is validated against the data that its list was last checked with. That gives the door that it would have
//! been following, so its carrier is told of every change since then and of nothing else.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::WatchedRequest;
use super::door::{Door, Psap};
use super::outcome::{Destination, RowOutcome};
use super::status::{Status, Tracker};
use crate::address::Address;
use crate::record::{Position, Timestamp};
use crate::suggest::{self, Next};

#[derive(Deserialize)]
pub(super) struct ReleasedStatus {
    /// `None` for an address that was not valid. This field distinguishes the old form from a [`Status`], so it must be
    /// present.
    #[serde(deserialize_with = "Option::deserialize")]
    now: Option<Matched>,
    #[serde(default)]
    planned: Option<(Timestamp, IgnoredAny)>,
}

#[derive(Deserialize)]
struct Matched {
    nguid: String,
    psap: Option<Psap>,
    position: Position,
    /// The number and subaddress.
    door: Address,
}

impl ReleasedStatus {
    pub fn is_valid(&self) -> bool {
        self.now.is_some()
    }

    /// `then` has the data that the row was last checked against, as of a time when its stored answer held.
    pub fn upgraded(self, then: &Tracker<'_>, asked: &WatchedRequest) -> Status {
        let mut status = then.check(asked, None).status;
        let matched = asked.request().ok().and_then(|request| suggest::answer(&then.validator, &request).matched);
        // The carrier knows the stored answer. Where today's engine answers differently, the difference must become a
        // notice.
        match (self.now, matched) {
            (None, None) => {}
            (Some(told), Some(found)) if told.nguid == found.entry.nguid() => {}
            (None, Some(_)) => status.current = RowOutcome { next: Next::Fix.name().into(), ..RowOutcome::default() },
            (Some(Matched { nguid, psap, position, door: address }), _) => {
                let door = Door { nguid, address, detail: Address::new(), position, psap, is_road: false };
                status.current =
                    RowOutcome { valid: true, leads: Destination::ToDoor, door: Some(door), ..RowOutcome::default() };
            }
        }
        // A plan counts as told only if the carrier was told of one for that date.
        status.planned.take_if(|planned| self.planned.is_none_or(|(told, _)| told != planned.0));
        status.terms.clear();
        status
    }
}
