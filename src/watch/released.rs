//! Rows as earlier releases stored them, with only the match of a valid address.
//!
//! Such a row is answered in the data that its list was last checked against. That gives the door which it
//! would have been following, so that its carrier hears of every change since and of nothing else.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::Asked;
use super::door::{Door, Psap};
use super::outcome::{Leads, Outcome};
use super::status::{Status, Tracker};
use crate::address::Address;
use crate::record::{Position, Timestamp};
use crate::suggest::{self, Next};

#[derive(Deserialize)]
pub(super) struct ReleasedStatus {
    /// `None` for an address that was not valid. Its name tells this form from a [`Status`], so it must be there.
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
    pub fn upgraded(self, then: &Tracker<'_>, asked: &Asked) -> Status {
        let mut status = then.check(asked, None).status;
        let matched = asked.request().ok().and_then(|request| suggest::answer(&then.validator, &request).matched);
        // The carrier knows the stored answer. Where that is not the one just given, it is owed the difference.
        match (self.now, matched) {
            (None, None) => {}
            (Some(told), Some(found)) if told.nguid == found.entry.nguid() => {}
            (None, Some(_)) => status.current = Outcome { next: Next::Fix.name().into(), ..Outcome::default() },
            (Some(Matched { nguid, psap, position, door: address }), _) => {
                let door = Door { nguid, address, detail: Address::new(), position, psap, is_road: false };
                status.current = Outcome { valid: true, leads: Leads::ToDoor, door: Some(door), ..Outcome::default() };
            }
        }
        // A plan counts as told only if the carrier was told of one for that date.
        status.planned.take_if(|planned| self.planned.is_none_or(|(told, _)| told != planned.0));
        status.terms.clear();
        status
    }
}
