//! Address points that no address can tell apart.

use foldhash::HashMap;

use super::likeness::{self, in_force_together, told_apart};
use super::{Finding, Kind, Report, shapes};
use crate::address::{ElementSet, rules};
use crate::record::{AddressPoint, Feature, Record};

pub fn check(records: &[&Record], report: &mut Report) {
    let mut by_address: HashMap<String, Vec<(&Record, &AddressPoint)>> = HashMap::default();
    for &record in records {
        let Feature::Point(point) = &record.feature else { continue };
        let filled = point.address.filled();
        // Points with no address to speak of are all alike, and are reported as incomplete.
        if !rules::is_street_address(filled) && !filled.intersects(rules::LANDMARKS) {
            continue;
        }
        let namesakes = by_address.entry(likeness::key(&point.address, filled - ElementSet::UNTESTED)).or_default();
        let twin = namesakes
            .iter()
            .find(|(other, twin)| in_force_together(record, other) && !told_apart(&point.address, &twin.address));
        if let Some((other, twin)) = twin {
            let mut message = format!("{} is also the address of another point", point.address.one_line());
            if shapes::is_on_earth(point.position) && shapes::is_on_earth(twin.position) {
                message += &format!(", {:.0} m away", point.position.metres_to(twin.position));
            }
            report.findings.push(Finding::new(Kind::DuplicateAddress, record, message + ".").with(other));
        }
        namesakes.push((record, point));
    }
}
