//! The part of an answer that a carrier depends on: whether it is valid, which record it is, and its PSAP.
//!
//! The store holds these types as JSON, so a field may be added, with a default, but never renamed.

use serde::{Deserialize, Serialize};

use crate::address::{Address, ElementSet};
use crate::index::Entry;
use crate::record::{Position, Timestamp};
use crate::suggest::{self, Input, Request};
use crate::validate::Validator;

/// As much of a request as bears on its verdict.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Asked {
    Text(String),
    /// With the elements that were given more than once.
    Address(Address, ElementSet),
}

/// `None` for an address that is not valid.
pub(crate) type Outcome = Option<Matched>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Matched {
    pub nguid: String,
    pub psap: Option<Psap>,
    pub position: Position,
    /// The number and subaddress, by which the same door is known under another street name.
    pub door: Address,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Psap {
    pub uri: String,
    pub display_name: Option<String>,
}

/// A PSAP is where calls go. One that is renamed or redrawn is the same one.
impl PartialEq for Psap {
    fn eq(&self, other: &Self) -> bool {
        self.uri == other.uri
    }
}

impl Psap {
    pub fn at(validator: &Validator<'_>, position: Position) -> Option<Self> {
        let service = &validator.snapshot.psap_at(position, validator.as_of)?.service;
        Some(Self { uri: service.service_uri.clone(), display_name: service.display_name.clone() })
    }
}

impl Matched {
    pub fn new(validator: &Validator<'_>, entry: Entry<'_>) -> Self {
        let position = entry.position();
        Self { nguid: entry.nguid(), psap: Psap::at(validator, position), position, door: door(entry) }
    }
}

pub(super) fn door(entry: Entry<'_>) -> Address {
    entry.address().select(ElementSet::NUMBER | ElementSet::SUBADDRESS)
}

impl From<Request> for Asked {
    fn from(request: Request) -> Self {
        match request.input {
            Input::Text(text) => Self::Text(text),
            Input::Address(address) => Self::Address(address, request.repeated),
        }
    }
}

impl Asked {
    pub fn request(&self) -> Request {
        let (input, repeated) = match self {
            Self::Text(text) => (Input::Text(text.clone()), ElementSet::EMPTY),
            Self::Address(address, repeated) => (Input::Address(address.clone()), *repeated),
        };
        Request { repeated, ..Request::new(input) }
    }

    /// The match that a single validation gives. Elements need no search for suggestions to tell.
    pub fn matched<'a>(&self, validator: &Validator<'a>) -> Option<Entry<'a>> {
        match self {
            Self::Text(_) => suggest::answer(validator, &self.request()).matched.map(|found| found.entry),
            Self::Address(address, repeated) => validator.verdict_with_repeats(address, *repeated).matched(),
        }
    }

    /// The dates to come on which `matched` may stop being the match, or may get another PSAP. In no order.
    pub fn dates(&self, validator: &Validator<'_>, matched: Entry<'_>) -> Vec<Timestamp> {
        let next = match self {
            Self::Text(_) => validator.next_change(&matched.address(), matched),
            Self::Address(address, _) => validator.next_change(address, matched),
        };
        next.into_iter().chain(boundary_dates(validator, matched.position())).collect()
    }
}

/// The dates to come on which a PSAP's boundary over this position comes into force or leaves it.
pub(crate) fn boundary_dates(validator: &Validator<'_>, position: Position) -> Vec<Timestamp> {
    let areas = validator.snapshot.boundaries_at(position).filter(|area| area.service.is_psap());
    areas.filter_map(|area| area.lifetime.next_change(validator.as_of)).collect()
}
