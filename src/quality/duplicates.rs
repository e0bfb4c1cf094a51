//! Finds address points that have the same address, so that no request can select one of them.

use super::causes::Causes;
use super::likeness::{self, in_force_together, told_apart};
use super::{Finding, Kind, shapes};
use crate::address::{Address, ElementSet, rules};
use crate::record::{AddressPoint, Feature, Record};

pub fn check(records: &[&Record], causes: &mut Causes) {
    let tested = |address: &Address| address.filled() - ElementSet::UNTESTED;
    let points = records.iter().filter_map(|&record| {
        let Feature::Point(point) = &record.feature else { return None };
        let filled = point.address.filled();
        // Points with neither a street address nor a landmark would all be equal. They are reported as incomplete
        // instead.
        (rules::is_street_address(filled) || filled.intersects(rules::LANDMARKS))
            .then(|| (likeness::digest(&point.address, tested(&point.address)), record, point))
    });
    let mut points: Vec<(u64, &Record, &AddressPoint)> = points.collect();
    points.sort_by_key(|&(digest, ..)| digest);
    let key = |point: &AddressPoint| likeness::key(&point.address, tested(&point.address));
    for candidates in points.chunk_by(|one, other| one.0 == other.0) {
        for (place, &(_, record, point)) in candidates.iter().enumerate() {
            let Some(&(_, other, twin)) = candidates[..place].iter().find(|(_, other, twin)| {
                in_force_together(record, other)
                    && !told_apart(&point.address, &twin.address)
                    && key(point) == key(twin)
            }) else {
                continue;
            };
            let cause = format!("{} is also the address of another point", twin.address.one_line());
            let mut message = format!("{} is also the address of another point", point.address.one_line());
            if shapes::is_on_earth(point.position) && shapes::is_on_earth(twin.position) {
                message += &format!(", {:.0} m away", point.position.metres_to(twin.position));
            }
            causes.add_shared(cause + ".", Finding::new(Kind::DuplicateAddress, record, message + ".").with(other));
        }
    }
}
