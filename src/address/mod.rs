//! Civic addresses: the elements, how their values compare, the rules an address must meet
//! before any data is consulted, the words addresses are made of, and one-line formatting.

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
