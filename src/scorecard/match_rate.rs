//! How well a version matched a legacy 9-1-1 file: an ALI extract (subscribers' addresses) or an MSAG (street ranges).
//! Only totals are stored.

use chrono::{SubsecRound, Utc};
use serde::{Deserialize, Serialize};

use crate::index::DatasetVersion;
use crate::legacy::{Comparison, LegacyKind};
use crate::record::Timestamp;
use crate::store::{Checkpoint, Error, Store, to_json};

/// The store holds this as JSON, so a field may be added, with a default, but never renamed.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct MatchRate {
    kind: String,
    version: i64,
    pub compared: Timestamp,
    rows: u64,
    points_percent: Option<f64>,
    roads_percent: Option<f64>,
    target_percent: u64,
    meets_target: bool,
}

/// The dataset that a comparison with these is about. A rate over several belongs to none of them.
pub(crate) fn only_dataset_with_addresses(compared: &[DatasetVersion]) -> Option<&DatasetVersion> {
    let mut with_addresses = compared.iter().filter(|it| it.counts.address_points + it.counts.road_segments > 0);
    match (with_addresses.next(), with_addresses.next()) {
        (only, None) => only,
        _ => None,
    }
}

/// Stores a comparison's rate, and returns whether it did. A file with no readable row says nothing about the data, so
/// it is skipped.
pub(crate) async fn record_match_rate(
    store: &Store,
    dataset: &DatasetVersion,
    Comparison { summary, .. }: &Comparison,
) -> Result<bool, Error> {
    if summary.rows == summary.unreadable {
        return Ok(false);
    }
    let rate = MatchRate {
        kind: if summary.kind == LegacyKind::Ali { "ali" } else { "msag" }.to_owned(),
        version: dataset.version,
        compared: Utc::now().trunc_subsecs(3),
        rows: summary.rows,
        points_percent: summary.points_percent,
        roads_percent: summary.roads_percent,
        target_percent: summary.target_percent,
        meets_target: summary.meets_target,
    };
    let version = Checkpoint { version: dataset.version, made: dataset.updated };
    store.store_match_rate(&dataset.name, version, &rate.kind, &to_json(&rate)).await
}
