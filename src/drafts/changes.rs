//! Lists the records that a draft adds, changes and removes, for a person to review.

use serde::{Deserialize, Serialize};

use super::doubts::far_move;
use crate::quality;
use crate::record::{Feature, Layer, Position, Record, Status};
use crate::store::{self, Delta, Difference, Edits, Store};

/// The most records that are listed for each kind of change.
const MAX_LISTED: usize = 1_000;

/// The counts of a draft's changes, and the first records of each kind.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Changes {
    pub added: i64,
    changed: i64,
    removed: i64,
    /// How many changed records differ only in attributes that validation does not use. These are not listed.
    attributes_only: usize,
    #[serde(default)]
    moved_far: usize,
    conflicting_edits: Vec<String>,
    #[serde(default)]
    edits: Vec<Edit>,
    records: Vec<ChangedRecord>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
enum ChangeKind {
    Added,
    Changed,
    Removed,
    AttributesOnly,
}

/// One record in the list of changes.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ChangedRecord {
    change: ChangeKind,
    nguid: String,
    layer: Layer,
    label: String,
    /// The label before, if that differs.
    was: Option<String>,
    location: Option<Position>,
    /// Given only for a record that moves far.
    moved_metres: Option<u32>,
}

/// A record that was edited on the server, and that the new data lacks or disagrees with.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Edit {
    nguid: String,
    label: String,
    location: Option<Position>,
    /// Whether the edit retired the record.
    retired: bool,
    /// False if the new data replaces it.
    kept: bool,
}

/// Describes the first few edits that conflict with the new data. Call it before the change is committed.
pub(super) async fn edits_in(store: &Store, difference: &Difference, edits: Edits) -> Result<Vec<Edit>, store::Error> {
    let mut records = store.records_with(first_conflicts(difference)).await?;
    records.sort_by(|one, other| one.nguid.cmp(&other.nguid));
    let describe = |record: Record| Edit {
        label: label(&record),
        location: location(&record),
        retired: record.lifetime.status == Status::Retired,
        kept: edits == Edits::Keep,
        nguid: record.nguid,
    };
    Ok(records.into_iter().map(describe).collect())
}

fn first_conflicts(difference: &Difference) -> &[String] {
    &difference.conflicting_edits[..difference.conflicting_edits.len().min(MAX_LISTED)]
}

impl Changes {
    pub fn new(difference: &Difference, delta: &Delta, edits: Vec<Edit>) -> Self {
        let kind = |pair: &[Option<&Record>; 2]| match pair {
            [None, _] => ChangeKind::Added,
            [_, None] => ChangeKind::Removed,
            [old, new] if old == new => ChangeKind::AttributesOnly,
            _ => ChangeKind::Changed,
        };
        let moved = |[old, new]: [Option<&Record>; 2]| far_move(old?, new?);
        let describe = |pair: [Option<&Record>; 2]| {
            let record = pair[1].or(pair[0])?;
            let label_now = label(record);
            Some(ChangedRecord {
                change: kind(&pair),
                nguid: record.nguid.clone(),
                layer: record.layer(),
                was: pair[0].map(label).filter(|was| *was != label_now),
                label: label_now,
                location: location(record),
                moved_metres: moved(pair).map(|metres| metres as u32),
            })
        };
        let of_kind = |wanted: ChangeKind| delta.pairs().filter(move |pair| kind(pair) == wanted);
        let listed =
            [ChangeKind::Changed, ChangeKind::Removed, ChangeKind::Added].map(|kind| of_kind(kind).take(MAX_LISTED));
        Self {
            added: difference.added,
            changed: difference.changed,
            removed: difference.removed.total(),
            attributes_only: of_kind(ChangeKind::AttributesOnly).count(),
            moved_far: delta.pairs().filter_map(moved).count(),
            conflicting_edits: first_conflicts(difference).to_vec(),
            edits,
            records: listed.into_iter().flatten().filter_map(describe).collect(),
        }
    }
}

fn location(record: &Record) -> Option<Position> {
    quality::location(&record.feature).map(Position::rounded)
}

fn label(record: &Record) -> String {
    match &record.feature {
        Feature::Point(point) => point.address.one_line(),
        Feature::Road(road) => {
            let [left, right] = road.sides().map(|(_, side)| format!("{}–{}", side.range.from, side.range.to));
            format!("{} ({left}, {right})", road.street.street_line())
        }
        Feature::Boundary(boundary) => {
            format!("{} ({})", boundary.display_name.as_ref().unwrap_or(&boundary.service_urn), boundary.service_uri)
        }
    }
}
