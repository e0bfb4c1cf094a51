//! The rule for what an agency may write: nothing that changes an answer in another agency's territory. Pure.
//!
//! An edit passes through [`check_write`], and a draft or a rollback through [`check_change`]. Both apply these parts:
//!
//! | module | what it decides |
//! |---|---|
//! | `towns` | Which towns an agency's addresses may name, and that they do not clash with another agency's. |
//! | `ground` | Whose territory a position is in, and so where points and roads may lie. |
//! | `boundaries` | Where a service boundary may begin or stop serving. |
//! | `nguids` | Which NGUIDs an agency may choose. |
//!
//! `docs/reference/territory.md` states the rule in words.

mod boundaries;
mod claims;
mod clashes;
mod ground;
mod nguids;
#[cfg(test)]
mod tests;
mod towns;

pub use clashes::clashes_with_other_datasets;
pub use nguids::check_nguid;

use crate::address::text;
use crate::index::Snapshot;
use crate::record::{Position, Record, Timestamp};

/// Why an agency may not write a record.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum TerritoryViolation {
    #[error("This would add, change or remove a record of {0:?}. A key writes only its own agency's.")]
    ForeignRecord(String),
    #[error(
        "This would add, change or remove a provisioning polygon, which only the operator can do. \
         Leave it as the dataset has it, or ask the operator to import the new one."
    )]
    ProvisioningPolygon,
    #[error("{0} is outside this agency's territory. Only an import can give it records there.")]
    Place(String),
    #[error("{address} would make a record of {agency:?} ambiguous: {nguid}.")]
    Address { address: String, agency: String, nguid: String },
    #[error(
        "{address} is on a road of {agency:?}, in that agency's territory: {nguid}. A point here would take its calls."
    )]
    RoadAddress { address: String, agency: String, nguid: String },
    #[error("The position {} is outside this agency's territory, which is its provisioning polygon.", degrees(.0))]
    OutsidePolygon(Position),
    #[error("The position {} is in the territory of {agency:?}.", degrees(.at))]
    InsideOthers { at: Position, agency: String },
    #[error("The boundary would {change} {address}, an address of {agency:?}. Only an import can do that.")]
    ServedAddress { change: ServiceChange, address: String, agency: String },
    #[error(
        "The boundary would {change} ground in the territory of {agency:?}, at {}. Only an import can do that.",
        degrees(.at)
    )]
    ServedGround { change: ServiceChange, at: Position, agency: String },
    #[error("The NGUID names the agency {0:?}, which this key is not bound to.")]
    ForeignNguid(String),
    #[error("Another agency's import could bring this NGUID. Leave it out, or end it with \":\" and the key's agency.")]
    BareNguid,
}

/// What a change to a boundary does to a place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum ServiceChange {
    #[error("take in, or serve differently,")]
    Begins,
    #[error("stop serving")]
    Ends,
}

fn degrees(at: &Position) -> String {
    format!("{:.6}, {:.6}", at.latitude, at.longitude)
}

/// A [`TerritoryViolation`], and the record that it is about.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{nguid}: {cause}")]
pub struct RecordViolation {
    pub nguid: String,
    pub cause: TerritoryViolation,
}

impl RecordViolation {
    pub fn new(nguid: &str, cause: TerritoryViolation) -> Self {
        Self { nguid: nguid.to_owned(), cause }
    }
}

/// The agency that is writing.
#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub agency: &'a str,
    /// Whether the operator has named it under `[editing.agencies]`.
    pub is_listed: bool,
}

/// One record before and after a change. It is `None` before if it is added, and after if it is removed.
pub type States<'a> = [Option<&'a Record>; 2];

/// What every part of the rule needs to know.
#[derive(Clone, Copy)]
struct RuleContext<'a> {
    /// The data before the change.
    snapshot: &'a Snapshot,
    writer: Writer<'a>,
    now: Timestamp,
}

impl RuleContext<'_> {
    fn is_writer(&self, agency: &str) -> bool {
        text::same(agency, self.writer.agency)
    }
}

/// Whether `record` may be saved in place of `earlier`. A record that names no agency is taken for the writer's.
pub fn check_write(
    snapshot: &Snapshot,
    writer: Writer<'_>,
    record: &Record,
    earlier: Option<&Record>,
    now: Timestamp,
) -> Result<(), TerritoryViolation> {
    check_change(snapshot, writer, writer.agency, &[[earlier, Some(record)]], now).map_err(|violation| violation.cause)
}

/// Whether these records of a dataset may be changed together. `snapshot` is the data before the change.
pub fn check_change(
    snapshot: &Snapshot,
    writer: Writer<'_>,
    dataset: &str,
    changes: &[States<'_>],
    now: Timestamp,
) -> Result<(), RecordViolation> {
    let context = RuleContext { snapshot, writer, now };
    for &states in changes {
        for record in states.into_iter().flatten() {
            // A record with no agency belongs to its dataset's name.
            let agency = record.agency.as_deref().unwrap_or(dataset);
            if !context.is_writer(agency) {
                return Err(RecordViolation::new(&record.nguid, TerritoryViolation::ForeignRecord(agency.to_owned())));
            }
            if record.is_provisioning_polygon() && !is_same_polygon(states) {
                return Err(RecordViolation::new(&record.nguid, TerritoryViolation::ProvisioningPolygon));
            }
        }
    }
    let (mut towns, ground) = (towns::TownCheck::new(context), ground::PositionCheck::new(context));
    for &[earlier, record] in changes {
        let Some(record) = record else { continue };
        let checked = ground.check(record, earlier).and_then(|()| towns.check(record, earlier));
        checked.map_err(|cause| RecordViolation::new(&record.nguid, cause))?;
    }
    boundaries::check(context, changes)
}

/// Whether a provisioning polygon's shape and lifetime are unchanged. Its attributes may differ.
fn is_same_polygon(states: States<'_>) -> bool {
    let [before, after] = states.map(|state| {
        let record = state.filter(|record| record.is_provisioning_polygon())?;
        Some((record.lifetime, &record.boundary()?.area))
    });
    before == after
}
