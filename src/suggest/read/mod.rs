//! The ways in which a line of words can be understood as an address.
//!
//! A [`Line`] is cut into overlapping [`Phrase`]s, each a guess at what some words are. A
//! [`Reading`] is one choice of phrases that covers the line. Nothing is decided here: readings
//! come out likeliest first, and the data chooses.

mod grammar;
mod line;
mod number;
mod penalty;
mod phrase;
mod reading;
mod run_together;
mod shape;
mod street;
mod subaddress;

pub use grammar::{Context, parse, parse_in, parse_street, parse_within};
pub use line::{Line, Scope};
pub use number::forms as number_forms;
pub use phrase::{Phrase, Role, UnitPosition};
pub use reading::{Reading, Readings};
pub use street::is_route_type;
pub use subaddress::{distance_of, split_marker};
