//! Civic (street) addresses. Nothing here depends on an agency's data.
//!
//! This module defines the elements of an address, how their values compare, the rules that an address must meet before
//! it is looked up, the vocabulary of address words, and one-line formatting.

mod bracketed;
mod civic;
pub(crate) mod edits;
mod element;
mod element_set;
mod form;
mod format;
mod local_words;
pub(crate) mod number;
pub mod rules;
pub mod text;
mod view;
pub mod vocabulary;
pub mod words;

pub use civic::Address;
pub use element::{Element, Group, Namespace};
pub use element_set::ElementSet;
pub(crate) use format::is_placeholder_town;
pub use local_words::LocalWords;
pub use view::AddressView;
