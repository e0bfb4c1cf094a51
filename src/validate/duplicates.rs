//! Finds records that have the same address, and decides when they may count as one.

use super::{Validator, telling_apart};
use crate::address::{Element, ElementSet, text};
use crate::index::Entry;
use crate::record::{Layer, Position};

/// Whether two records of one layer have the same address. Among the postal elements, only different postal codes
/// distinguish them, since a city may have two streets with one name.
pub fn are_duplicates(a: Entry<'_>, b: Entry<'_>) -> bool {
    if a.is_twin_of(b) {
        return true;
    }
    let is_same_code = || {
        let (a, b) = (a.value(Element::Pc), b.value(Element::Pc));
        a.is_empty() || b.is_empty() || text::same(a, b)
    };
    a.layer() == b.layer()
        && a.number() == b.number()
        && a.street() == b.street()
        && telling_apart(&[a, b], ElementSet::TOWN | ElementSet::STREET | ElementSet::POSTAL).is_none()
        && is_same_code()
}

impl<'a> Validator<'a> {
    /// Whether the operator's policy counts these records as one: duplicate points that are close together and have the
    /// same PSAP.
    pub(crate) fn count_as_one(&self, entries: &[Entry<'a>]) -> bool {
        if self.policy.merge_duplicates_meters == 0 {
            return false;
        }
        let Some(&first) = entries.first() else { return false };
        let psap = |entry: Entry<'_>| self.snapshot.psap_at(entry.position(), self.as_of).map(std::ptr::from_ref);
        let corner = |pick: fn(f64, f64) -> f64| {
            entries.iter().map(|entry| entry.position()).fold(first.position(), |corner, next| Position {
                latitude: pick(corner.latitude, next.latitude),
                longitude: pick(corner.longitude, next.longitude),
            })
        };
        first.layer() == Layer::AddressPoint
            && entries.iter().all(|&other| are_duplicates(other, first))
            && corner(f64::min).metres_to(corner(f64::max)) <= f64::from(self.policy.merge_duplicates_meters)
            && entries.iter().all(|&other| psap(other) == psap(first))
    }
}
