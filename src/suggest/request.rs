//! [`Request`]: what a caller asks, independent of the wire format.

use super::Warning;
use crate::address::{Address, ElementSet};
use crate::record::Position;

/// The most characters in a line of text, or in one element's value.
pub const MAX_TEXT_LENGTH: usize = 500;

/// The address of a request, as separate elements or as one line of text.
#[derive(Debug, Clone, PartialEq)]
pub enum Input {
    Address(Address),
    Text(String),
}

/// An address to validate, and the options that came with it.
#[derive(Debug, Clone, PartialEq)]
pub struct Request {
    pub input: Input,
    /// The elements that the sender gave more than once.
    pub repeated: ElementSet,
    /// A coordinate that came with the address.
    pub position: Option<Position>,
    pub max_suggestions: usize,
    /// Warnings that arose while the request was being read.
    pub warnings: Vec<Warning>,
}

impl Request {
    pub const DEFAULT_SUGGESTIONS: usize = 5;
    pub const MAX_SUGGESTIONS: usize = 50;

    pub fn new(input: Input) -> Self {
        Self {
            input,
            repeated: ElementSet::EMPTY,
            position: None,
            max_suggestions: Self::DEFAULT_SUGGESTIONS,
            warnings: Vec::new(),
        }
    }
}
