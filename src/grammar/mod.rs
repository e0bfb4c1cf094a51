//! The grammar of a one-line address. It knows no address data.
//!
//! [`parse`] splits a line into civic elements, and [`parse_street`] does the same for a street's name.
//!
//! Most lines can be understood in several ways. A line is first cut into overlapping *phrases*, each a guess at
//! what some words are: a house number, a name, a unit. A *reading* is one choice of phrases that covers the whole
//! line. Readings are listed cheapest, and so likeliest, first. [`parse`] picks one by its wording alone, while
//! [`suggest`](crate::suggest) tries each against the data.

mod line;
mod number;
mod parser;
mod penalty;
mod phrase;
mod reading;
mod run_together;
mod shape;
mod street;
mod subaddress;

pub(crate) use line::{InputLine, LineScope};
pub(crate) use number::forms as number_forms;
pub(crate) use parser::parse_within;
pub use parser::{ParseContext, parse, parse_in, parse_street};
pub(crate) use phrase::{Phrase, PhraseRole, UnitPosition};
pub(crate) use reading::{LineReading, LineReadings};
pub(crate) use street::is_route_type;
pub(crate) use subaddress::{distance_of, split_marker};
