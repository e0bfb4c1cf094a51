//! Answers a request: the strict verdict, plus suggested corrections. This module is pure.
//!
//! Text and structured input take the same path. The [`grammar`](crate::grammar) lists the possible *readings* of the
//! words. `search` tries them against the data and collects *candidates*, records that could be meant. Each difference
//! between the input and a candidate is a *fault* with a cost. `rank` sorts the candidates by cost, and `confidence`
//! decides whether the first can be trusted or has a [`Veto`].
//!
//! Intersections and blocks are not civic addresses, and `place` finds them separately.

mod align;
mod answer;
mod autocomplete;
mod callers_detail;
mod compare;
mod confidence;
mod correction;
mod explain;
mod formatted_line;
mod found;
mod near_name;
mod next_change;
mod place;
mod rank;
mod request;
mod resolved;
mod search;
mod structured_input;
mod text_input;
mod warning;
mod word_match;

pub use answer::{Answer, QUICK_STEPS, Suggestion, answer, answer_within};
pub(crate) use autocomplete::{Area, AreaNames, CompletionRequest, Offer, complete};
pub use autocomplete::{Completion, autocomplete};
pub use confidence::Change;
pub use correction::Correction;
pub use found::Found;
pub(crate) use near_name::{street_distance, town_distance};
pub use place::{Place, PlaceKind};
pub use request::{Input, MAX_TEXT_LENGTH, Request};
pub use resolved::{Msag, Next, Resolution, Resolved, resolve, resolve_within};
pub use search::WORK_LIMIT;
pub use text_input::{Parsed, parse_with_data};
pub use warning::{Warning, WarningCode};

#[deprecated(note = "moved to `lvf::grammar`")]
pub use crate::grammar::{ParseContext as Context, parse, parse_in, parse_street};
pub use crate::scoring::Veto;
