//! From a request to its whole answer: the strict verdict, plus corrections. Pure.
//!
//! Text and structured input take one path. [`read`] lists the ways the words can be understood,
//! [`search`] lets the data choose among them, each slip costing what [`fault`] says, and [`rank`]
//! decides whether the best is far enough ahead to be called confident.

mod align;
mod answer;
mod autocomplete;
mod correction;
mod fault;
mod likeness;
mod rank;
mod read;
mod request;
mod search;
mod structured;
mod typed;
mod warning;

pub use answer::{Answer, Found, Suggestion, answer};
pub use autocomplete::{Completion, autocomplete};
pub use correction::Correction;
pub use read::parse;
pub use request::{Input, MAX_TEXT_LENGTH, Request};
pub use search::WORK_LIMIT;
pub use typed::{Parsed, parse_with_data};
pub use warning::{Warning, WarningCode};
