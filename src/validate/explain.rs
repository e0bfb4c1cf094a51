//! Explains in one sentence why an address is not valid.

use super::{Verdict, VerdictOutcome, telling_apart};
use crate::address::Element::*;
use crate::address::{Address, ElementSet, Group};

impl Verdict<'_> {
    /// `None` when the address is valid.
    pub fn explain(&self, address: &Address) -> Option<String> {
        let element = self.elements.invalid.first()?;
        let (label, value) = (element.label(), address.value(element));
        let known = address.select(self.elements.valid);
        let town = [A3, A2, A1].into_iter().map(|element| known.value(element)).find(|name| !name.is_empty());
        let town = town.unwrap_or("The loaded data");
        let count = self.several.len();
        Some(match (self.outcome, element.group()) {
            (VerdictOutcome::Breach(breach), _) => breach.to_string(),
            (VerdictOutcome::Ambiguous, _) if telling_apart(&self.several, ElementSet::EMPTY).is_none() => {
                format!("{count} records have this address, and nothing tells them apart.")
            }
            (VerdictOutcome::Ambiguous, _) if telling_apart(&self.several, address.present()).is_none() => {
                format!("{count} records each have a part of this address, and none has more of it than the others.")
            }
            (VerdictOutcome::Ambiguous, _) => {
                format!("{count} records fit this address. {element} ({label}) tells them apart.")
            }
            _ if value.is_empty() => {
                format!("{element} ({label}) is blank or missing, but the records that fit have one.")
            }
            (_, Group::Town) => format!("No data is loaded for a {label} named \"{value}\"."),
            _ if element == Rd => format!("{town} has no street named \"{value}\"."),
            (_, Group::Street) => {
                format!("{town} has no street named \"{}\" with the {label} \"{value}\".", address.value(Rd))
            }
            _ if element == Hno => format!("{} has no number {value}.", address.street_line()),
            _ if known.has(Rd) => {
                let street_address = address.select(ElementSet::STREET | ElementSet::NUMBER.before(element)).one_line();
                format!("{street_address} does not have the {label} \"{value}\".")
            }
            _ => format!("{town} has no {label} \"{value}\"."),
        })
    }
}
