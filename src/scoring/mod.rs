//! The two tables that score an inexact match: faults, which have a cost, and vetoes, which forbid confidence.
//!
//! Both the grammar and the search record faults, and their costs are added together, so they share these tables.

mod fault;
mod veto;

pub use fault::{CLEAR_LEAD, Cost, Fault, Faults, PLAUSIBLE_NAME, PLAUSIBLE_TOTAL, Severity, WINDOW};
pub use veto::Veto;
