//! What a draft adds, changes and removes, in a form that a person can go through.

use serde::Serialize;

use crate::quality;
use crate::record::{Feature, Layer, Position, Record};
use crate::store::{Delta, Difference};

/// Of each kind of change.
const MAX_LISTED: usize = 1_000;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Changes<'a> {
    added: i64,
    changed: i64,
    removed: i64,
    /// Those of the changed records that differ in nothing that validation uses. They are not listed.
    attributes_only: usize,
    conflicting_edits: &'a [String],
    records: Vec<Changed<'a>>,
}

#[derive(Serialize)]
struct Changed<'a> {
    change: &'static str,
    nguid: &'a str,
    layer: Layer,
    label: String,
    /// The label before, if that differs.
    was: Option<String>,
    location: Option<Position>,
}

impl<'a> Changes<'a> {
    pub fn new(difference: &'a Difference, delta: &'a Delta) -> Self {
        let kind = |pair: &[Option<&Record>; 2]| match pair {
            [None, _] => "added",
            [_, None] => "removed",
            [old, new] if old == new => "attributes",
            _ => "changed",
        };
        let describe = |pair: [Option<&'a Record>; 2]| {
            let record = pair[1].or(pair[0])?;
            let label_now = label(record);
            Some(Changed {
                change: kind(&pair),
                nguid: &record.nguid,
                layer: record.layer(),
                was: pair[0].map(label).filter(|was| *was != label_now),
                label: label_now,
                location: quality::location(&record.feature).map(Position::rounded),
            })
        };
        let of_kind = |wanted: &'static str| delta.pairs().filter(move |pair| kind(pair) == wanted);
        let listed = ["changed", "removed", "added"].into_iter().flat_map(|kind| of_kind(kind).take(MAX_LISTED));
        Self {
            added: difference.added,
            changed: difference.changed,
            removed: difference.removed.total(),
            attributes_only: of_kind("attributes").count(),
            conflicting_edits: &difference.conflicting_edits[..difference.conflicting_edits.len().min(MAX_LISTED)],
            records: listed.filter_map(describe).collect(),
        }
    }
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
