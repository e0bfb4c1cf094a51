//! Data quality: the findings of `lvf check`, and the rules applied when an edit is saved.
//!
//! Both are pure. `docs/quality.md` lists every finding, threshold and rule.

mod areas;
mod coverage;
mod duplicates;
mod fields;
mod finding;
mod full_address;
mod identifiers;
mod likeness;
mod on_save;
mod placement;
mod ranges;
mod refusals;
mod report;
mod shapes;
#[cfg(test)]
mod tests;
mod values;

pub use finding::{Finding, Kind, Severity};
pub use on_save::{Agency, SaveRules, filled_in_on_save};
pub use refusals::SaveError;
pub use report::Report;

use crate::address::rules::Required;
use crate::record::{Record, Status};

/// Everything that is wrong with a dataset, when the default elements are required.
pub fn check(records: &[Record]) -> Report {
    check_requiring(records, &Required::default())
}

/// [`check`], for an operator who has changed the required elements.
pub fn check_requiring(records: &[Record], required: &Required) -> Report {
    let mut report = Report::default();
    // Sorted, so that the order of a file's rows does not decide which of two records is blamed.
    let mut records: Vec<&Record> = records.iter().collect();
    records.sort_by_key(|record| &record.nguid);
    identifiers::check(&records, &mut report);

    records.retain(|record| matches!(record.lifetime.status, Status::Active | Status::Proposed));
    values::check(&records, required, &mut report);
    shapes::check(&records, &mut report);

    records.retain(|record| likeness::in_force_together(record, record));
    duplicates::check(&records, &mut report);
    let streets = ranges::Streets::new(&records);
    streets.check(&mut report);
    placement::check(&records, &streets, &mut report);
    coverage::check(&records, &mut report);
    Report::new(report.findings, report.skipped)
}
