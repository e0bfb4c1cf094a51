//! Data quality: the findings of `lvf check`, and the rules applied when an edit is saved.
//!
//! Both are pure. `docs/reference/quality.md` lists every finding, threshold and rule.

mod accepted;
mod approach;
mod areas;
mod borders;
mod causes;
mod checker;
mod concerns;
mod coverage;
mod duplicates;
mod edited_position;
mod fields;
mod finding;
mod full_address;
mod identifiers;
mod likeness;
mod on_save;
mod outliers;
mod placement;
pub(crate) mod provisioning;
mod ranges;
mod refusals;
mod report;
mod road_ends;
mod seams;
mod sequence;
mod shapes;
mod source_schemas;
mod street_order;
mod subkind;
#[cfg(test)]
mod tests;
mod text;
mod values;

pub(crate) use accepted::{Acceptance, Accepted};
pub(crate) use areas::{Plane, spot_in};
pub(crate) use borders::along_borders;
pub use checker::Checker;
pub(crate) use concerns::{Concern, ConcernKind, ProposedEdit};
pub(crate) use edited_position::position_abroad;
pub use finding::{Finding, Kind, Severity, Source};
pub(crate) use full_address::full_address;
pub(crate) use on_save::is_same_but_for_time;
pub use on_save::{Agency, SaveRules, filled_in_on_save};
pub use refusals::SaveError;
pub use report::Report;
pub use seams::{Seam, seams};
pub(crate) use shapes::location;
pub(crate) use source_schemas::CHECKED_ATTRIBUTES;

use crate::address::rules::Required;
use crate::record::Record;

/// Everything that is wrong with a dataset, when the default elements are required.
pub fn check(records: &[Record]) -> Report {
    check_requiring(records, &Required::default())
}

/// [`check`], for an operator who has changed the required elements.
pub fn check_requiring(records: &[Record], required: &Required) -> Report {
    let mut checker = Checker::new(required);
    for record in records {
        checker.add(record.clone(), None);
    }
    checker.finish()
}
