//! Totals a comparison's results, and ranks the fixes by how many rows each would make match.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::Serialize;

use super::matcher::{Cause, Mismatch};
use super::read::Column;
use super::row::{LegacyKind, LegacyRow};
use crate::record::Layer;

/// The share of rows that a county's GIS is commonly required to match.
const TARGET_PERCENT: u64 = 98;
const FIXES_LISTED: usize = 1_000;
const LAYERS: [Layer; 2] = [Layer::AddressPoint, Layer::RoadCenterline];

/// The result of comparing a legacy file with the GIS data.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Comparison {
    pub summary: Summary,
    pub fixes: Vec<Fix>,
    /// The total number of fixes. `fixes` lists only the first [`FIXES_LISTED`].
    pub fix_count: usize,
    pub failures: Vec<Failure>,
    /// The layout's name, if the file is fixed-width text.
    pub layout: Option<String>,
    pub columns: Vec<Column>,
    pub notes: Vec<String>,
    /// Every failing row, for a caller that wants the figures and the download from one comparison.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub csv: Option<String>,
}

/// A comparison's counts and match rates.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Summary {
    pub kind: LegacyKind,
    pub rows: u64,
    pub matched_points: u64,
    pub matched_roads: u64,
    pub failing: u64,
    pub unreadable: u64,
    /// Rounded down to a tenth. `None` if the data lacks the layer.
    pub points_percent: Option<f64>,
    pub roads_percent: Option<f64>,
    pub target_percent: u64,
    pub meets_target: bool,
    /// The layers whose rates must reach the target.
    pub decided_by: Vec<Layer>,
    pub point_causes: BTreeMap<Cause, u64>,
    pub road_causes: BTreeMap<Cause, u64>,
}

/// One change to the file or the GIS data, and the rows that need it.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Fix {
    pub cause: Cause,
    pub action: String,
    /// How many rows this fix alone would make match on at least one layer. `points` and `roads` count each layer
    /// separately.
    pub rows: u64,
    pub points: u64,
    pub roads: u64,
    /// The rows that need this and something else.
    pub still_failing: u64,
    pub first_row: u64,
}

/// A row that is unreadable, or fails to match at least one layer.
#[derive(Debug, Serialize)]
pub(crate) struct Failure {
    pub row: u64,
    pub address: Option<String>,
    pub unreadable: Option<String>,
    pub points: Option<Mismatch>,
    pub roads: Option<Mismatch>,
}

/// Accumulates row results into a [`Comparison`]. Each array has the value for points, and then for roads.
pub(super) struct ComparisonBuilder {
    kind: LegacyKind,
    has_layer: [bool; 2],
    rows: u64,
    failing: u64,
    unreadable: u64,
    matched: [u64; 2],
    causes: [BTreeMap<Cause, u64>; 2],
    /// By their actions, which are moved into them at the end.
    fixes: HashMap<String, Fix>,
    without_esn: u64,
}

impl ComparisonBuilder {
    pub fn new(kind: LegacyKind, has_layer: [bool; 2]) -> Self {
        let (causes, fixes) = Default::default();
        Self { kind, has_layer, rows: 0, failing: 0, unreadable: 0, matched: [0; 2], causes, fixes, without_esn: 0 }
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    pub fn add_unreadable(&mut self, number: u64, fault: String) -> Failure {
        self.rows += 1;
        self.failing += 1;
        self.unreadable += 1;
        Failure { row: number, address: None, unreadable: Some(fault), points: None, roads: None }
    }

    /// A verdict is `None` where the data lacks the layer.
    pub fn add(
        &mut self,
        number: u64,
        row: &LegacyRow,
        verdicts: [Option<Result<(), Mismatch>>; 2],
    ) -> Option<Failure> {
        self.rows += 1;
        self.without_esn += u64::from(row.esn.is_empty());
        for (layer, verdict) in verdicts.iter().enumerate() {
            match verdict {
                Some(Ok(())) => self.matched[layer] += 1,
                Some(Err(mismatch)) => *self.causes[layer].entry(mismatch.cause).or_default() += 1,
                None => {}
            }
        }
        let [points, roads] = verdicts.map(|verdict| verdict.and_then(Result::err));
        match (&points, &roads) {
            (None, None) => return None,
            (Some(one), Some(other)) if one.action == other.action => {
                self.credit(number, one, [one.is_enough, other.is_enough])
            }
            _ => {
                if let Some(mismatch) = &points {
                    self.credit(number, mismatch, [mismatch.is_enough, false]);
                }
                if let Some(mismatch) = &roads {
                    self.credit(number, mismatch, [false, mismatch.is_enough]);
                }
            }
        }
        self.failing += 1;
        Some(Failure { row: number, address: Some(row.to_string()), unreadable: None, points, roads })
    }

    fn credit(&mut self, number: u64, mismatch: &Mismatch, [points, roads]: [bool; 2]) {
        let new = Fix {
            cause: mismatch.cause,
            action: String::new(),
            rows: 0,
            points: 0,
            roads: 0,
            still_failing: 0,
            first_row: number,
        };
        let fix = self.fixes.entry(mismatch.action.clone()).or_insert(new);
        fix.points += u64::from(points);
        fix.roads += u64::from(roads);
        *(if points || roads { &mut fix.rows } else { &mut fix.still_failing }) += 1;
    }

    pub fn finish(self, layout: Option<String>, columns: Vec<Column>, mut notes: Vec<String>) -> Comparison {
        let Self { kind, has_layer, rows, failing, unreadable, matched, causes: [point_causes, road_causes], .. } =
            self;
        let percent = |layer: usize| {
            has_layer[layer].then(|| (matched[layer] * 1_000).checked_div(rows).unwrap_or(0) as f64 / 10.0)
        };
        // An MSAG range may rightly have no house in it, so roads alone decide where there are any.
        let decides = [has_layer[0] && (kind == LegacyKind::Ali || !has_layer[1]), has_layer[1]];
        let reaches = |layer: usize| !decides[layer] || matched[layer] * 100 >= rows * TARGET_PERCENT;
        let summary = Summary {
            kind,
            rows,
            matched_points: matched[0],
            matched_roads: matched[1],
            failing,
            unreadable,
            points_percent: percent(0),
            roads_percent: percent(1),
            target_percent: TARGET_PERCENT,
            meets_target: rows > 0 && reaches(0) && reaches(1),
            decided_by: LAYERS
                .into_iter()
                .zip(decides)
                .filter_map(|(layer, decides)| decides.then_some(layer))
                .collect(),
            point_causes,
            road_causes,
        };
        if self.without_esn > 0 {
            notes.push(format!("{} of {rows} rows have no ESN, so theirs was not compared", self.without_esn));
        }
        let mut fixes: Vec<Fix> = self.fixes.into_iter().map(|(action, fix)| Fix { action, ..fix }).collect();
        let rank = |fix: &Fix| (Reverse((fix.rows, fix.points + fix.roads, fix.still_failing)), fix.first_row);
        fixes.sort_by(|a, b| rank(a).cmp(&rank(b)).then_with(|| a.action.cmp(&b.action)));
        let fix_count = fixes.len();
        fixes.truncate(FIXES_LISTED);
        Comparison { summary, fixes, fix_count, failures: Vec::new(), layout, columns, notes, csv: None }
    }
}
