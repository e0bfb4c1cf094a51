//! Checks each record for values that are missing or not allowed.

use super::causes::Causes;
use super::fields::{self, DATE_UPDATE, MAX_HOUSE_NUMBER};
use super::source_schemas::SourceSchema;
use super::{Finding, Kind, ranges};
use crate::address::rules::{self, Breach, Required};
use crate::address::{Address, Element, ElementSet, vocabulary};
use crate::record::{Feature, Hand, Layer, Record, RoadSegment, ServiceBoundary};

const SERVICE_NAMESPACES: [&str; 3] = ["urn:emergency:service:", "urn:service:", "urn:nena:service:"];

type ValueFault = (Kind, String);

/// A record's faults, each with the side of the road that it is on, if any.
type SideFaults = Vec<(ValueFault, Option<Hand>)>;

pub fn check(record: &Record, required: &Required, causes: &mut Causes) {
    let (mut faults, mut sided) = (Vec::new(), SideFaults::new());
    let schema = SourceSchema::of(record);
    match &record.feature {
        Feature::Point(point) => {
            faults.extend(rules::first_breach(&point.address, ElementSet::EMPTY, required).map(unusable));
            faults.extend(element_faults(&point.address, schema));
            schema.check(record, point, causes);
        }
        Feature::Road(road) => add_road_faults(road, required, &mut faults, &mut sided),
        Feature::Boundary(boundary) if boundary.is_provisioning() => {}
        Feature::Boundary(boundary) => add_boundary_faults(boundary, &mut faults),
    }
    let attributes = record.attributes.iter().filter(|(name, _)| !schema.has_own_domain_for(name));
    faults.extend(fields::attribute_faults(attributes).map(|message| (Kind::OutOfDomain, message)));
    if let (Some(start), Some(end)) = (record.lifetime.effective, record.lifetime.expires)
        && end <= start
    {
        faults.push((Kind::NeverInForce, format!("Expire ({end}) is not after Effective ({start}).")));
    }
    for ((kind, cause), hand) in faults.into_iter().map(|fault| (fault, None)).chain(sided) {
        let message = hand.map_or_else(|| cause.clone(), |hand| format!("On the {}, {cause}", ranges::hand_name(hand)));
        causes.add_shared(cause, Finding::new(kind, record, message));
    }
}

/// The wording is part of the finding's id, so changing it would open every accepted one again.
fn unusable(breach: Breach) -> ValueFault {
    let message = match breach {
        Breach::Required(element) if ElementSet::TOWN.contains(element) => {
            format!("{breach} If the file leaves it out, give it with --set {element}=VALUE.")
        }
        _ => breach.to_string(),
    };
    (Kind::MissingRequired, message)
}

/// Which records lack the fields that NENA requires of all. A field that a whole layer lacks is one finding.
#[derive(Default)]
pub struct Filled {
    members: [usize; Layer::ALL.len()],
    /// For each layer and each of [`Self::FIELDS`], the indexes of the records that lack it.
    lacking: [[Vec<usize>; 2]; Layer::ALL.len()],
}

impl Filled {
    const FIELDS: [&str; 2] = ["DiscrpAgID", DATE_UPDATE];

    pub fn note(&mut self, record: &Record, place: usize) {
        let has_agency = record.agency.as_ref().is_some_and(|name| !name.is_empty());
        let has_date = record.attributes.contains_key(DATE_UPDATE)
            || matches!(&record.feature, Feature::Boundary(boundary) if boundary.updated.is_some());
        self.members[record.layer() as usize] += 1;
        for (lacking, is_filled) in self.lacking[record.layer() as usize].iter_mut().zip([has_agency, has_date]) {
            lacking.extend((!is_filled).then_some(place));
        }
    }

    pub fn check(self, records: &[Record], causes: &mut Causes) {
        for layer in Layer::ALL {
            for (lacking, field) in self.lacking[layer as usize].iter().zip(Self::FIELDS) {
                let count = lacking.len();
                if count > 1 && count == self.members[layer as usize] {
                    let message = format!("{field} is empty in all {count} {} records.", layer.name());
                    causes.add(Finding {
                        records: count as u64,
                        ..Finding::unplaced(Kind::MissingValue, String::new(), message)
                    });
                    continue;
                }
                for &place in lacking {
                    causes.add_alike(Finding::new(Kind::MissingValue, &records[place], format!("{field} is empty.")));
                }
            }
        }
    }
}

fn element_faults(address: &Address, schema: SourceSchema) -> impl Iterator<Item = ValueFault> {
    let is_refused = |&element: &Element| !schema.allows(element, address.value(element));
    let unregistered: ElementSet = rules::outside_registry(address).iter().filter(is_refused).collect();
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

fn add_road_faults(road: &RoadSegment, required: &Required, faults: &mut Vec<ValueFault>, sided: &mut SideFaults) {
    faults.extend(element_faults(&road.street, SourceSchema::Nena));
    let mut is_numbered = false;
    for (hand, side) in road.sides() {
        let mut side_faults: Vec<ValueFault> = element_faults(&side.place, SourceSchema::Nena).collect();
        if side.range.high() > MAX_HOUSE_NUMBER {
            side_faults.push((Kind::OutOfDomain, format!("the range goes above {MAX_HOUSE_NUMBER}.")));
        }
        if ranges::has_numbers(side.range) {
            is_numbered = true;
            let breach = ranges::side_breach(road, side, required);
            side_faults.extend(breach.map(unusable));
        }
        sided.extend(side_faults.into_iter().map(|fault| (fault, Some(hand))));
    }
    if !is_numbered && !road.street.has(Element::Rd) {
        faults.push((Kind::MissingValue, format!("{} is empty.", fields::title(Element::Rd))));
    }
}

fn add_boundary_faults(boundary: &ServiceBoundary, faults: &mut Vec<ValueFault>) {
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
