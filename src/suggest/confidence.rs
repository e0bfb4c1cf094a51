//! Decides whether a suggestion is `confident`. The first suggestion is confident unless a [`Veto`] applies.

use serde::Serialize;

use crate::address::{Element, ElementSet};
use crate::scoring::{Fault, Faults, Severity, Veto};

const MOST_SLIPS_IN_NAME: usize = 2;
const MOST_SLIPS: usize = 4;

/// How much a suggestion changes what was sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Change {
    /// The same address, written in another form.
    Form,
    /// Something was wrong or left out, and only this record can have been meant.
    Slip,
    /// The suggestion may be a different address from the one that was meant.
    Guess,
}

/// The facts about a candidate that the vetoes depend on.
#[derive(Clone, Copy)]
pub struct Evidence<'e> {
    pub faults: &'e Faults,
    pub is_displaced: bool,
    pub has_rival: bool,
    pub is_all_read: bool,
    pub is_far: bool,
}

impl Evidence<'_> {
    /// The first veto that applies.
    pub fn veto(self) -> Option<Veto> {
        Veto::ALL.iter().copied().find(|&veto| match veto {
            Veto::TwoConflicts => self.has_two_conflicts(),
            Veto::ManySlips => self.has_many_slips(),
            Veto::StreetExists => self.is_displaced,
            Veto::Rival => self.has_rival,
            Veto::NotAllRead => !self.is_all_read,
            Veto::FarAway => self.is_far,
            _ => self.faults.iter().any(|(_, fault)| fault.veto() == Some(veto)),
        })
    }

    fn slips(&self) -> impl Iterator<Item = (Element, Fault)> {
        self.faults.iter().filter(|(_, fault)| fault.severity() == Severity::Slip)
    }

    /// One wrong value may be a mistake. Two values that both disagree with the record probably describe another place.
    fn has_two_conflicts(self) -> bool {
        let of_area = |fault| matches!(fault, Fault::OtherPostalCode | Fault::OtherArea | Fault::OtherNameInCode);
        let of_name =
            |fault| matches!(fault, Fault::Spelling | Fault::SoundAlike | Fault::Shortening | Fault::MissingDirection);
        let areas = self.slips().filter(|&(_, fault)| of_area(fault)).count();
        areas > 1 || (areas == 1 && self.slips().any(|(element, fault)| of_name(fault) && element != Element::Sts))
    }

    fn has_many_slips(self) -> bool {
        let is_in_name = |&(element, fault): &(Element, Fault)| {
            ElementSet::STREET.contains(element) && !fault.is_other_name_on_record()
        };
        let in_name = self.slips().filter(is_in_name).count();
        in_name > MOST_SLIPS_IN_NAME || self.slips().count() > MOST_SLIPS
    }
}

impl Change {
    pub(super) fn of(faults: &Faults, veto: Option<Veto>) -> Self {
        match veto {
            Some(_) => Self::Guess,
            None if faults.severity() <= Severity::Form => Self::Form,
            None => Self::Slip,
        }
    }

    /// The name used in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Form => "form",
            Self::Slip => "slip",
            Self::Guess => "guess",
        }
    }
}
