//! Lists the corrections that a suggestion makes, element by element.

use serde::Serialize;

use crate::address::Element::{self, *};
use crate::address::{Address, ElementSet, text};
use crate::index::Entry;
use crate::record::Timestamp;
use crate::scoring::{Fault, Faults, Severity};

/// One element that a suggestion changes, and why.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Correction {
    pub element: Element,
    /// `None` when the element was omitted.
    pub submitted: Option<String>,
    /// `None` when the element should be dropped.
    pub suggested: Option<String>,
    pub reason: &'static str,
    /// For a former address: when it went out of force.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since: Option<Timestamp>,
    /// For a future address: when it comes into force.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Timestamp>,
    /// The fault that the code acts on. `reason` is its name in replies.
    #[serde(skip)]
    pub(crate) fault: Fault,
}

/// A submitted address and a suggested one, with what the search found out about their differences.
pub struct AddressComparison<'c> {
    pub submitted: &'c Address,
    pub suggested: &'c Address,
    pub faults: &'c Faults,
    /// The elements that the submitted words were read as, which may differ from those that they were sent in.
    pub read_as: ElementSet,
    /// Omitted elements to report as corrections even if they have no fault, such as required ones.
    pub expected: ElementSet,
    /// True for text, whose words were put under elements by this program, not by the sender.
    pub is_text: bool,
    /// True when a landmark was named, so that no street was expected.
    pub is_landmark: bool,
    pub stands_for: Option<Entry<'c>>,
}

impl AddressComparison<'_> {
    pub fn corrections(&self) -> Vec<Correction> {
        let with_faults: ElementSet = self
            .faults
            .iter()
            .filter(|(_, fault)| fault.severity() > Severity::Exact)
            .map(|(element, _)| element)
            .collect();
        let elements = ((self.submitted.present() | self.suggested.filled()) - ElementSet::UNTESTED)
            | (with_faults & self.submitted.present());
        (elements - self.kept())
            .iter()
            .filter_map(|element| self.correction(element, with_faults.contains(element)))
            .collect()
    }

    /// The elements of the caller's own detail. Moving one to its proper element does not count as a correction.
    fn kept(&self) -> ElementSet {
        let kept: ElementSet =
            self.faults.iter().filter(|&(_, fault)| fault == Fault::Unverified).map(|(it, _)| it).collect();
        if kept.intersects(ElementSet::UNIT) { kept | ElementSet::UNIT } else { kept }
    }

    fn correction(&self, element: Element, has_fault: bool) -> Option<Correction> {
        let (submitted, suggested) =
            (self.submitted.get(element), self.suggested.get(element).filter(|value| !value.is_empty()));
        let is_same = match element {
            Hno => self.submitted.number().is_some() && self.submitted.number() == self.suggested.number(),
            AddCode => submitted.unwrap_or_default() == suggested.unwrap_or_default(),
            _ => text::same(submitted.unwrap_or_default(), suggested.unwrap_or_default()),
        };
        let is_in_name =
            (ElementSet::STREET | ElementSet::NUMBER).without(Dt).without(Mp).contains(element) && !self.is_landmark;
        let passes_blank = suggested.is_none() && ElementSet::PASS_WHEN_BLANK.with(Mp).contains(element);
        let may_differ = match submitted {
            None => !is_in_name && !self.expected.contains(element),
            Some(_) => passes_blank || (self.is_text && !is_in_name && self.stands_for.is_none()),
        };
        // A line of text cannot show the hyphen that some records keep in the prefix.
        let is_spelt = self.is_text && submitted.is_some() && self.faults.worst_in(element) == Some(Fault::Separator);
        // The unit is unchanged, but the sender should be told that unlabelled words were read as a unit.
        let is_same = is_same && self.faults.worst_in(element) != Some(Fault::UnlabelledUnit);
        if is_same || is_spelt || (may_differ && !has_fault) {
            return None;
        }
        // Another name for the street explains every difference in its elements.
        let renamings =
            [Fault::FormerAddress, Fault::FutureAddress, Fault::Alias, Fault::LegacyStreet, Fault::Resemblance];
        let renaming = renamings.into_iter().find(|&fault| {
            let is_dated = matches!(fault, Fault::FormerAddress | Fault::FutureAddress);
            self.faults.has(fault)
                && (is_dated
                    || (ElementSet::STREET.contains(element) && self.faults.iter().any(|found| found == (Rd, fault))))
        });
        let is_omission = submitted.is_none_or(str::is_empty) && !self.read_as.contains(element);
        let crossed = Some(Fault::WrongSide).filter(|&fault| is_in_name && self.faults.has(fault));
        let renaming = if is_in_name || !is_omission { renaming } else { None };
        let fault = renaming
            .or(self.faults.worst_in(element))
            .or(crossed)
            .or(Some(Fault::RunTogether).filter(|&fault| is_in_name && self.faults.has(fault)))
            .unwrap_or(if is_omission { Fault::Missing } else { Fault::Misplaced });
        let lifetime = self.stands_for.map(Entry::to_lifetime);
        Some(Correction {
            element,
            submitted: submitted.map(str::to_owned),
            suggested: suggested.map(str::to_owned),
            reason: fault.reason(),
            fault,
            since: if fault == Fault::FormerAddress { lifetime.and_then(|it| it.expires) } else { None },
            from: if fault == Fault::FutureAddress { lifetime.and_then(|it| it.effective) } else { None },
        })
    }
}
