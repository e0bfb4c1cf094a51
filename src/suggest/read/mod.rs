//! The ways in which a line of words can be understood as an address.
//!
//! A [`Line`] is cut into overlapping [`Phrase`]s, each a guess at what some words are. A
//! [`Reading`] is one choice of phrases that covers the line. Nothing is decided here: readings
//! come out likeliest first, and the data chooses.

mod grammar;
mod line;
mod number;
mod phrase;
mod reading;
mod subaddress;

pub use grammar::parse;
pub use line::Line;
pub use number::forms as number_forms;
pub use phrase::{Phrase, Role};
pub use reading::{Reading, Readings};
pub use subaddress::{distance_of, identifier};
