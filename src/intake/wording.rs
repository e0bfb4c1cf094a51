//! Formats counts with their nouns, for messages.

use crate::index::Counts;

/// Such as `1 road segment` or `2,623 road segments`.
pub fn count(number: impl TryInto<u64>, one: &str, several: &str) -> String {
    let number = number.try_into().unwrap_or(0);
    format!("{} {}", indicatif::HumanCount(number), if number == 1 { one } else { several })
}

pub fn counts(counts: Counts) -> String {
    let points = count(counts.address_points, "address point", "address points");
    let roads = count(counts.road_segments, "road segment", "road segments");
    format!("{points}, {roads} and {}", count(counts.service_boundaries, "service boundary", "service boundaries"))
}
