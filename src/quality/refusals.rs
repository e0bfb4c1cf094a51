//! Lists the reasons that an edited record cannot be saved.

use serde::Serialize;

use super::fields::{self, MAX_HOUSE_NUMBER};
use super::ranges;
use super::shapes;
use crate::address::rules::{self, Breach, Required};
use crate::address::vocabulary::{self, DIRECTIONS, NAME_WORDS, STREET_TYPES};
use crate::address::{Address, Element, ElementSet, text};
use crate::outbound::escape::printable;
use crate::record::{AddressPoint, Alias, Feature, Record, RoadSegment, Status, nguid};

/// The most characters in an agency's domain or an attribute's name.
const MAX_NAME_LENGTH: usize = 100;

/// One reason that a record cannot be saved, and the field that it is about.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, thiserror::Error)]
#[error("{field}: {message}")]
pub struct SaveError {
    /// An element such as `STS` or `left.A1`, an attribute's name, or a part such as `geometry`.
    pub field: String,
    pub message: String,
}

/// Every reason to refuse a completed record.
pub fn reasons(record: &Record, required: &Required) -> Vec<SaveError> {
    let mut refusals = Refusals { errors: Vec::new(), required, is_retired: record.lifetime.status == Status::Retired };
    refusals.identity(record);
    match &record.feature {
        Feature::Point(point) => refusals.point(point),
        Feature::Road(road) => refusals.road(road),
        Feature::Boundary(_) => refusals.add("layer", "Service boundaries are changed by importing them."),
    }
    if let Some(defect) = shapes::defect(&record.feature) {
        refusals.add("geometry", defect);
    }
    if record.lifetime.effective.zip(record.lifetime.expires).is_some_and(|(start, end)| end <= start) {
        refusals.add("expires", "The expiry must be after the effective time.");
    }
    for (name, value) in &record.attributes {
        if name.trim().is_empty() || name.chars().count() > MAX_NAME_LENGTH || name.contains(char::is_control) {
            let message = format!("An attribute's name needs 1 to {MAX_NAME_LENGTH} printable characters.");
            refusals.add("attributes", &message);
        } else if let Some(fault) = fields::text_fault(value, fields::attribute_length(name)) {
            // The full address repeats the faults of its elements.
            if name != "Full_Addr" || refusals.errors.is_empty() {
                refusals.add(name, &format!("{name} {fault}."));
            }
        }
    }
    refusals.errors
}

struct Refusals<'a> {
    errors: Vec<SaveError>,
    required: &'a Required,
    /// A record with a bad address can be retired without being corrected first.
    is_retired: bool,
}

impl Refusals<'_> {
    fn add(&mut self, field: &str, message: &str) {
        self.errors.push(SaveError { field: printable(field).into(), message: printable(message).into() });
    }

    fn identity(&mut self, record: &Record) {
        let agency = record.agency.as_deref().unwrap_or_default();
        let is_stray = |c: char| c == ':' || c.is_whitespace() || c.is_control();
        if agency.is_empty() || agency.chars().count() > MAX_NAME_LENGTH || agency.contains(is_stray) {
            self.add("agency", "The agency must be a domain name, such as county.example.");
        } else if !nguid::is_usable(&record.nguid) {
            self.add("nguid", &format!("An NGUID has 1 to {} bytes and no control characters.", nguid::MAX_LENGTH));
        }
    }

    fn point(&mut self, point: &AddressPoint) {
        let address = &point.address;
        self.elements("", address);
        self.breach("", rules::first_breach(address, ElementSet::EMPTY, self.required));
        // The complete house number is what people are shown, so it must be changed together with the number.
        if address.number().is_some() && address.has(Element::Hnc) && !self.is_retired {
            let (complete, number) = (address.value(Element::Hnc), address.value(Element::Hno));
            if !complete.contains(number) {
                self.add(
                    "HNC",
                    &format!("{} does not contain the house number {number}.", fields::title(Element::Hnc)),
                );
            }
        }
        if point.elevation.is_some_and(|metres| !metres.is_finite()) {
            self.add("elevation", "The elevation must be a number of metres.");
        }
        if point.replaced_by.as_deref().is_some_and(|successor| !nguid::is_usable(successor)) {
            self.add("replacedBy", "This is not a usable NGUID.");
        }
        self.aliases("", &point.aliases);
    }

    fn road(&mut self, road: &RoadSegment) {
        self.elements("", &road.street);
        self.only("", &road.street, ElementSet::STREET, "a road's name");
        self.aliases("", &road.aliases);
        let mut street_breach = (!road.street.has(Element::Rd)).then_some(Breach::Required(Element::Rd));
        for (hand, side) in road.sides() {
            let prefix = format!("{}.", ranges::hand_name(hand));
            self.elements(&prefix, &side.place);
            self.only(&prefix, &side.place, ElementSet::ROAD_SIDE, "a side of a road");
            self.aliases(&prefix, &side.aliases);
            if side.range.high() > MAX_HOUSE_NUMBER {
                self.add(&format!("{prefix}range"), &format!("The range goes above {MAX_HOUSE_NUMBER}."));
            }
            match ranges::side_breach(road, side, self.required) {
                Some(breach) if ElementSet::STREET.contains(breach.element()) => street_breach = Some(breach),
                breach if ranges::has_numbers(side.range) => self.breach(&prefix, breach),
                _ => {}
            }
        }
        self.breach("", street_breach);
    }

    fn breach(&mut self, prefix: &str, breach: Option<Breach>) {
        if let Some(breach) = breach.filter(|breach| !(self.is_retired && breach.is_omission())) {
            self.add(&format!("{prefix}{}", breach.element()), &breach.to_string());
        }
    }

    fn elements(&mut self, prefix: &str, address: &Address) {
        for (element, value) in address.iter() {
            let abbreviated = if self.is_retired { None } else { abbreviation(element, value) };
            let fault = fields::element_fault(element, value)
                .or(abbreviated.map(|(short, full)| format!("is abbreviated. Write \"{full}\", not \"{short}\"")));
            if let Some(fault) = fault {
                self.add(&format!("{prefix}{element}"), &format!("{} {fault}.", fields::title(element)));
            }
        }
    }

    fn only(&mut self, prefix: &str, address: &Address, allowed: ElementSet, owner: &str) {
        for element in (address.present() - allowed).iter() {
            self.add(&format!("{prefix}{element}"), &format!("{} is not part of {owner}.", fields::title(element)));
        }
    }

    /// Aliases may be abbreviated: legacy names are.
    fn aliases(&mut self, prefix: &str, aliases: &[Alias]) {
        for (element, value) in aliases.iter().flat_map(|alias| alias.name.iter()) {
            if let Some(fault) = fields::element_fault(element, value) {
                self.add(&format!("{prefix}aliases"), &format!("{} {fault}.", fields::title(element)));
            }
        }
    }
}

/// An abbreviated word and its full form. Names are left alone, since `St. Ives` may be official.
fn abbreviation(element: Element, value: &str) -> Option<(&str, &'static str)> {
    match element {
        Element::Prm | Element::Pom => value.split(' ').find_map(|word| {
            let tables = [&DIRECTIONS, &STREET_TYPES, &NAME_WORDS];
            let full = tables.iter().find_map(|table| table.full_form(word))?;
            // A single letter may be a designation, as in "Spur E".
            (word.len() > 1 && !text::same(full, word)).then_some((word, full))
        }),
        // The last word is the type itself in "County Rd".
        _ => [value, value.rsplit(' ').next().unwrap_or(value)]
            .into_iter()
            .find_map(|words| Some((words, vocabulary::spell_out(element, words)?))),
    }
}
