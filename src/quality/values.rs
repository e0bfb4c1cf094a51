//! Values that are missing or outside their domain, one record at a time.

use super::fields::{self, DATE_UPDATE, MAX_HOUSE_NUMBER};
use super::{Finding, Kind, Report, ranges};
use crate::address::rules::{self, Required};
use crate::address::{Address, Element, ElementSet, vocabulary};
use crate::record::{Feature, Layer, Record, RoadSegment, ServiceBoundary};

const SERVICE_NAMESPACES: [&str; 3] = ["urn:emergency:service:", "urn:service:", "urn:nena:service:"];

type Fault = (Kind, String);

pub fn check(records: &[&Record], required: &Required, report: &mut Report) {
    for record in records {
        let mut faults = Vec::new();
        match &record.feature {
            Feature::Point(point) => {
                let breach = rules::first_breach(&point.address, ElementSet::EMPTY, required);
                faults.extend(breach.map(|breach| (Kind::MissingRequired, breach.to_string())));
                faults.extend(element_faults(&point.address));
            }
            Feature::Road(road) => add_road_faults(road, required, &mut faults),
            Feature::Boundary(boundary) => add_boundary_faults(boundary, &mut faults),
        }
        faults.extend(fields::attribute_faults(&record.attributes).map(|message| (Kind::OutOfDomain, message)));
        if let (Some(start), Some(end)) = (record.lifetime.effective, record.lifetime.expires)
            && end <= start
        {
            faults.push((Kind::NeverInForce, format!("Expire ({end}) is not after Effective ({start}).")));
        }
        report.findings.extend(faults.into_iter().map(|(kind, message)| Finding::new(kind, record, message)));
    }
    check_filled(records, "DiscrpAgID", report, |record| record.agency.as_ref().is_some_and(|name| !name.is_empty()));
    check_filled(records, DATE_UPDATE, report, |record| {
        record.attributes.contains_key(DATE_UPDATE)
            || matches!(&record.feature, Feature::Boundary(boundary) if boundary.updated.is_some())
    });
}

/// A field that a whole layer lacks is one finding, so that it does not bury the rest.
fn check_filled(records: &[&Record], field: &str, report: &mut Report, is_filled: impl Fn(&Record) -> bool) {
    for layer in [Layer::AddressPoint, Layer::RoadCenterline, Layer::ServiceBoundary] {
        let members = || records.iter().filter(|record| record.layer() == layer);
        let lacking = || members().filter(|record| !is_filled(record));
        let count = lacking().count();
        if count > 1 && count == members().count() {
            let message = format!("{field} is empty in all {count} {} records.", layer.name());
            report.findings.push(Finding::unplaced(Kind::MissingValue, String::new(), message));
        } else {
            let finding = |record: &&Record| Finding::new(Kind::MissingValue, record, format!("{field} is empty."));
            report.findings.extend(lacking().map(finding));
        }
    }
}

fn element_faults(address: &Address) -> impl Iterator<Item = Fault> {
    let unregistered = rules::outside_registry(address);
    address.iter().filter(|(_, value)| !value.is_empty()).filter_map(move |(element, value)| {
        let fault = if let Some(full) = vocabulary::spell_out(element, value) {
            format!("\"{value}\" is short for \"{full}\"")
        } else if let Some(fault) = fields::element_fault(element, value) {
            fault
        } else if unregistered.contains(element) || (element == Element::Country && !vocabulary::COUNTRIES.lists(value))
        {
            format!("\"{value}\" is not a registered value or form")
        } else {
            return None;
        };
        Some((Kind::OutOfDomain, format!("{} {fault}.", fields::title(element))))
    })
}

fn add_road_faults(road: &RoadSegment, required: &Required, faults: &mut Vec<Fault>) {
    faults.extend(element_faults(&road.street));
    let mut is_numbered = false;
    for (hand, side) in road.sides() {
        let mut side_faults: Vec<Fault> = element_faults(&side.place).collect();
        if side.range.high() > MAX_HOUSE_NUMBER {
            side_faults.push((Kind::OutOfDomain, format!("the range goes above {MAX_HOUSE_NUMBER}.")));
        }
        if ranges::has_numbers(side.range) {
            is_numbered = true;
            let breach = ranges::side_breach(road, side, required);
            side_faults.extend(breach.map(|breach| (Kind::MissingRequired, breach.to_string())));
        }
        let on_side = |(kind, message)| (kind, format!("On the {}, {message}", ranges::hand_name(hand)));
        faults.extend(side_faults.into_iter().map(on_side));
    }
    if !is_numbered && !road.street.has(Element::Rd) {
        faults.push((Kind::MissingValue, format!("{} is empty.", fields::title(Element::Rd))));
    }
}

fn add_boundary_faults(boundary: &ServiceBoundary, faults: &mut Vec<Fault>) {
    let (urn, uri) = (boundary.service_urn.trim(), boundary.service_uri.trim());
    if urn.is_empty() {
        faults.push((Kind::MissingRequired, "ServiceURN is empty.".into()));
    } else if !SERVICE_NAMESPACES.iter().any(|namespace| urn.to_ascii_lowercase().starts_with(namespace)) {
        faults.push((Kind::OutOfDomain, format!("ServiceURN \"{urn}\" is not a service URN.")));
    }
    if uri.is_empty() {
        faults.push((Kind::MissingRequired, "ServiceURI is empty.".into()));
    } else if !uri.contains(':') || uri.contains(char::is_whitespace) {
        faults.push((Kind::OutOfDomain, format!("ServiceURI \"{uri}\" is not a URI such as sip:name@host.")));
    }
    if boundary.display_name.is_none() {
        faults.push((Kind::MissingValue, "DsplayName is empty.".into()));
    }
}
