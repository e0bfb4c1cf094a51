//! A record that the input could mean, and the attempt (one reading, one street or landmark) that found it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use super::places::TownFit;
use super::statewide;
use crate::address::words::{self, Word};
use crate::address::{Address, Element, ElementSet};
use crate::grammar::LineReading;
use crate::index::{Entry, Street, Town};
use crate::scoring::{CLEAR_LEAD, Cost, Fault, Faults, Severity};
use crate::suggest::align::Alignment;
use crate::validate::Validator;

/// A street in a town within this distance of a record may continue to it, or be known to whoever lives there.
const NEARBY_METRES: f64 = 5_000.0;

/// A record that the input could mean, with the faults and total cost of meaning it.
#[derive(Clone)]
pub struct Candidate<'a> {
    pub entry: Entry<'a>,
    pub cost: Cost,
    pub faults: Faults,
    pub attempt: Rc<Attempt<'a>>,
    /// Words that turned out to be part of the record's subaddress, or noise.
    pub loose_words: Address,
    /// The former or future record that the input named, if it led to this one.
    pub stands_for: Option<Entry<'a>>,
}

/// One reading tried against one street or landmark.
pub struct Attempt<'a> {
    pub(super) validator: Validator<'a>,
    pub reading: Rc<LineReading>,
    pub town_fit: Rc<TownFit<'a>>,
    pub name: Rc<Alignment>,
    /// `None` for a landmark.
    pub street: Option<Street<'a>>,
    /// A cache of subaddress comparisons, since a site's points share most of their values.
    pub(super) compared: RefCell<Comparisons<'a>>,
    /// A cache of how each unresolved phrase aligns with each street, since a site's points share a few streets.
    pub(super) compared_streets: RefCell<HashMap<(usize, Street<'a>), Option<Alignment>>>,
    /// The steps that those comparisons took, which the search has not counted yet.
    pub(super) steps_of_comparing: Cell<usize>,
}

/// The faults between an unresolved phrase, identified by its index in the reading, and a subaddress value.
pub(super) type Comparisons<'a> = HashMap<(usize, Element, &'a str), Option<Faults>>;

impl Attempt<'_> {
    /// A lower bound on the cost of any record of this attempt. It can be lower if the loose words may name the
    /// record's subaddress, which `may_be_named` says.
    pub(super) fn least_cost(&self, may_be_named: bool) -> Cost {
        let TownFit { least_with_loose_words, least_without_subaddress, .. } = *self.town_fit;
        self.reading.cost
            + self.name.faults.cost()
            + if may_be_named { least_with_loose_words } else { least_without_subaddress }
    }
}

impl Candidate<'_> {
    /// Whether the typed words are exactly the record's values, with none left that it cannot confirm.
    pub fn is_spelt(&self) -> bool {
        self.faults.severity() == Severity::Exact && self.unconfirmed().is_empty()
    }

    /// Whether the street's name was read as a misspelling, although a nearby street is spelt exactly as typed.
    pub fn overlooks_name_as_typed(&self) -> bool {
        let is_respelt = |found| matches!(found, (Element::Rd, Fault::Spelling | Fault::SoundAlike));
        if !self.attempt.name.faults.iter().any(is_respelt) {
            return false;
        }
        let name: Vec<Word> = words::split(self.attempt.name.as_typed.value(Element::Rd)).collect();
        let is_nearby = |town: &&Town| town.metres_from(self.entry.position()).is_some_and(|it| it <= NEARBY_METRES);
        let towns = statewide::towns_with_name(self.attempt.validator.snapshot, self.entry.town(), &name);
        towns.filter(is_nearby).any(|town| statewide::has_street_named(town, &name))
    }

    /// The cost at and above which other candidates cannot compete with this one.
    pub(super) fn reach(&self) -> Cost {
        // Beside a doubtful candidate, others are worth offering even if they cost rather more. The same holds if words
        // that this record lacks could, read another way, match a more specific record.
        let may_be_deeper = || self.faults.has(Fault::Unverified) && self.has_deeper_neighbour();
        // A wrong or extra street type is an exception, because little else is likelier than the same name.
        let is_doubt =
            |fault: Fault| fault.severity() == Severity::Doubt && !matches!(fault, Fault::WrongType | Fault::ExtraType);
        self.cost
            + if self.faults.iter().any(|(_, fault)| is_doubt(fault)) || may_be_deeper() {
                2 * CLEAR_LEAD
            } else {
                CLEAR_LEAD
            }
    }

    /// Whether a point with the record's number may have a kind of detail that the record lacks.
    fn has_deeper_neighbour(&self) -> bool {
        let lacking = ElementSet::SUBADDRESS.with(Element::Hns) - self.entry.detail_elements();
        let has_more = |point: Entry<'_>| point.detail_elements().intersects(lacking);
        self.entry.town().has_subaddresses()
            && self.entry.number().is_none_or(|number| self.entry.street().points_numbered(number).any(has_more))
    }

    /// Like [`as_typed`](Self::as_typed), but with the original words wherever the reading converted them to a value.
    pub fn as_written(&self) -> Address {
        let (mut address, reading) = (self.as_typed(), &self.attempt.reading);
        for (half, whole) in &reading.run_together {
            let holder = address.iter().find(|(_, value)| value == half).map(|(element, _)| element);
            if let Some(element) = holder {
                address.set(element, whole);
            }
        }
        address.overlay(&reading.written);
        address
    }

    /// The input as this candidate understands it: each value as typed, under its element.
    pub fn as_typed(&self) -> Address {
        let mut address = self.attempt.reading.values.clone();
        for part in [&self.attempt.name.as_typed, &self.loose_words] {
            address.overlay(part);
        }
        address
    }
}
