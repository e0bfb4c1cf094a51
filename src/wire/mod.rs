//! The formats that travel over HTTP, to and from the program's own types: JSON, PIDF-LO (an XML location document) and
//! LoST (an XML query protocol). Nothing is decided here.
//!
//! Reading is lenient, since real senders break the schemas. What is written always follows them.

pub mod civic;
pub mod json;
pub mod lost;
pub mod pidf;
pub mod xml;

use crate::address::{Address, Element, ElementSet};
use crate::suggest::MAX_TEXT_LENGTH;

/// The deepest that a JSON or XML document may nest.
pub const MAX_DEPTH: usize = 32;

/// Why a request could not be read. Each message is a sentence for the sender.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("The JSON is malformed: {0}.")]
    Json(String),
    #[error("The XML is malformed: {0}.")]
    Xml(String),
    #[error("A DOCTYPE is not accepted.")]
    Doctype,
    #[error("The document is nested too deeply: the limit is {MAX_DEPTH} levels.")]
    TooDeep,
    #[error("The text encoding cannot be read: {0}.")]
    Encoding(String),
    #[error("The document has no civic address.")]
    NoCivicAddress,
    #[error("{0} is too long: the limit is {MAX_TEXT_LENGTH} characters.")]
    TooLong(String),
    /// The document is well-formed, but is not what the route takes.
    #[error("{0}")]
    Invalid(String),
}

/// Refuses a value past the length limit. `name` is what the sender called it.
pub fn check_length(name: &str, value: &str) -> Result<(), Error> {
    let is_too_long = value.len() > MAX_TEXT_LENGTH && value.chars().count() > MAX_TEXT_LENGTH;
    if is_too_long { Err(Error::TooLong(name.to_owned())) } else { Ok(()) }
}

/// Whether a value under an unknown name could be a street's name, which a number or a date could not.
fn may_be_street(value: &str) -> bool {
    value.contains(char::is_alphabetic)
}

/// Adds an element to an address being read. Of two values, the first is kept.
fn add_element(address: &mut Address, repeated: &mut ElementSet, element: Element, value: &str) -> Result<(), Error> {
    check_length(element.name(), value)?;
    match address.present().contains(element) {
        false => address.set(element, value),
        // `LMKP` rightly repeats, once for each part of a landmark's name. Other unchecked elements affect no verdict.
        true if ElementSet::UNTESTED.without(Element::Lmk).contains(element) => {}
        true => *repeated = repeated.with(element),
    }
    Ok(())
}
