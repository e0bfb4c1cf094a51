//! The types that describe a verdict.

use serde::Serialize;

use crate::address::rules::Breach;
use crate::address::{Address, Element, ElementSet};
use crate::index::Entry;

/// The result of validating one address.
#[derive(Debug, Clone)]
pub struct Verdict<'a> {
    pub outcome: VerdictOutcome<'a>,
    pub elements: ElementLists,
    /// The survivors of the first tier that left several records, even if a later tier matched.
    pub several: Vec<Entry<'a>>,
}

/// Whether an address matched one record, broke a rule, fitted several records, or fitted none.
#[derive(Debug, Clone, Copy)]
pub enum VerdictOutcome<'a> {
    Match(Entry<'a>),
    Breach(Breach),
    Ambiguous,
    NoMatch,
}

/// Why an address is not valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Reason {
    NoMatch,
    Ambiguous,
    MissingElement,
    MalformedElement,
    OutsideCoverage,
}

/// The submitted elements, sorted by the result of their test. Each is in exactly one list. `invalid` holds at most one
/// element, which may be one that was omitted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct ElementLists {
    pub valid: ElementSet,
    pub invalid: ElementSet,
    pub unchecked: ElementSet,
}

impl ElementLists {
    /// The lists for an address that fails at `invalid`. Only the earlier elements that `passed` are valid.
    pub fn failing(address: &Address, passed: ElementSet, invalid: Element) -> Self {
        let valid = passed.before(invalid) & address.present();
        Self { valid, invalid: ElementSet::of(&[invalid]), unchecked: address.present().without(invalid) - valid }
    }
}

impl Reason {
    pub const fn name(self) -> &'static str {
        match self {
            Self::NoMatch => "noMatch",
            Self::Ambiguous => "ambiguous",
            Self::MissingElement => "missingElement",
            Self::MalformedElement => "malformedElement",
            Self::OutsideCoverage => "outsideCoverage",
        }
    }
}

impl<'a> Verdict<'a> {
    pub fn matched(&self) -> Option<Entry<'a>> {
        match self.outcome {
            VerdictOutcome::Match(entry) => Some(entry),
            _ => None,
        }
    }

    /// `None` when the address is valid.
    pub fn reason(&self) -> Option<Reason> {
        let is_elsewhere = self.elements.invalid.intersects(ElementSet::TOWN.without(Element::A3));
        match self.outcome {
            VerdictOutcome::Match(_) => None,
            VerdictOutcome::Breach(breach) if breach.is_omission() => Some(Reason::MissingElement),
            VerdictOutcome::Breach(_) => Some(Reason::MalformedElement),
            VerdictOutcome::Ambiguous => Some(Reason::Ambiguous),
            VerdictOutcome::NoMatch if is_elsewhere => Some(Reason::OutsideCoverage),
            VerdictOutcome::NoMatch => Some(Reason::NoMatch),
        }
    }
}
