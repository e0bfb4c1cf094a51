//! The validation request of a watched row, in the form in which it is stored.

use serde::{Deserialize, Serialize};

use crate::address::{Address, ElementSet};
use crate::record::Position;
use crate::suggest::{Input, Request, Warning};

/// The parts of a row's request that decide which record it resolves to.
///
/// The store holds this as JSON, so a variant may be added but never renamed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum WatchedRequest {
    Text(String),
    /// A structured address, and the elements that were given more than once.
    Address(Address, ElementSet),
    /// A request with a position or an ignored street, either of which can keep a correction from being confident.
    Qualified {
        address: Box<Self>,
        position: Option<Position>,
        is_street_ignored: bool,
    },
    /// A row that could not be read as a request, with the reason.
    Unreadable(String),
}

impl From<Request> for WatchedRequest {
    fn from(request: Request) -> Self {
        let address = match request.input {
            Input::Text(text) => Self::Text(text),
            Input::Address(address) => Self::Address(address, request.repeated),
        };
        match (request.position, request.warnings.iter().any(Warning::is_street_ignored)) {
            (None, false) => address,
            (position, is_street_ignored) => {
                Self::Qualified { address: Box::new(address), position, is_street_ignored }
            }
        }
    }
}

impl WatchedRequest {
    /// The request, or why the row makes none.
    pub fn request(&self) -> Result<Request, &str> {
        match self {
            Self::Text(text) => Ok(Request::new(Input::Text(text.clone()))),
            Self::Address(address, repeated) => {
                Ok(Request { repeated: *repeated, ..Request::new(Input::Address(address.clone())) })
            }
            Self::Qualified { address, position, is_street_ignored } => {
                let warnings = Vec::from_iter(is_street_ignored.then(|| Warning::street_ignored("an unknown member")));
                Ok(Request { position: *position, warnings, ..address.request()? })
            }
            Self::Unreadable(fault) => Err(fault),
        }
    }

    /// The address on one line. Empty for a row that has none.
    pub fn line(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Address(address, _) => address.one_line(),
            Self::Qualified { address, .. } => address.line(),
            Self::Unreadable(_) => String::new(),
        }
    }
}
