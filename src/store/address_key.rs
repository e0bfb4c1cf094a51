//! Detects that two records with different NGUIDs (their globally unique ids) describe the same address.

use compact_str::{CompactString, format_compact};

use crate::address::{Address, Element, ElementSet, text};
use crate::record::{Feature, Parity, Record, Status};

/// The elements that are not compared. Saving an edit may fill in the country and the additional code, which a source
/// file may lack.
const IGNORED: ElementSet =
    ElementSet::POSTAL.union(ElementSet::UNTESTED).with(Element::Country).with(Element::AddCode);

/// A hash key that is equal for two points with the same address, and for two road segments with the same street, towns
/// and number ranges.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct AddressKey(Status, Vec<CompactString>);

impl AddressKey {
    /// Returns `None` for a boundary, which has no address.
    pub fn of(record: &Record) -> Option<Self> {
        let mut parts = Vec::new();
        match &record.feature {
            Feature::Point(point) => parts.extend(values(&point.address)),
            Feature::Road(road) => {
                parts.extend(values(&road.street));
                for (_, side) in road.sides() {
                    parts.push(format_compact!("{}-{}", side.range.from, side.range.to));
                    parts.extend(values(&side.place));
                }
                // A street can have many segments with no numbers, and only their geometry tells them apart.
                if road.sides().iter().all(|(_, side)| side.range.parity == Parity::Zero) {
                    let points = road.line.iter().flat_map(|line| line.coords());
                    parts.extend(points.map(|at| format_compact!("{} {}", at.x, at.y)));
                }
            }
            Feature::Boundary(_) => return None,
        }
        Some(Self(record.lifetime.status, parts))
    }
}

fn values(address: &Address) -> impl Iterator<Item = CompactString> {
    let compared = address.iter().filter(|(element, value)| !IGNORED.contains(*element) && !value.is_empty());
    compared.map(|(element, value)| format_compact!("{element}={}", text::fold(value)))
}

/// Whether both records are in force at some time from now on. A record that expires just as the other takes effect is
/// its successor, not a duplicate.
pub(super) fn are_concurrent(one: &Record, other: &Record) -> bool {
    let start = one.lifetime.effective.max(other.lifetime.effective).max(Some(chrono::Utc::now()));
    [one, other].iter().all(|record| record.lifetime.expires.is_none() || record.lifetime.expires > start)
}
