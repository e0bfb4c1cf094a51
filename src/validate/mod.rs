//! The strict verdict: whether an address is valid, according to NENA-INF-027.1 §2.5.
//!
//! The address is tested against up to three *tiers* of records: address points, points that could hold its subaddress,
//! and road segments. The first tier to leave exactly one record gives the match.
//!
//! This module is pure: the same address, snapshot and time always give the same verdict. `docs/reference/rules.md`
//! states the rules.

mod detail;
mod duplicates;
mod explain;
mod filter;
mod holders;
mod older_elements;
mod related_records;
mod single_out;
mod verdict;

use serde::Deserialize;
use smallvec::SmallVec;

pub(crate) use detail::DETAIL;
pub(crate) use duplicates::are_duplicates;
pub use verdict::{ElementLists, Reason, Verdict, VerdictOutcome};

use crate::address::rules::{self, Required};
use crate::address::{Address, Element, ElementSet, LocalWords, text};
use crate::index::{Entry, PostalPlaces, Snapshot};
use crate::record::{Layer, Timestamp};
use filter::{Tier, TierResult};

#[deprecated(note = "renamed to `VerdictOutcome`")]
pub use verdict::VerdictOutcome as Outcome;

/// The choices that the standards leave to an operator.
#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Policy {
    pub required: Required,
    /// Makes a building's own point the match when no unit is given, rather than one of several.
    pub prefer_base_point: bool,
    /// Duplicate points within this distance, and in one PSAP's area, count as one record. 0 turns this off.
    pub merge_duplicates_meters: u32,
    /// The operator's abbreviations. They lead to corrections, never to a valid verdict.
    pub words: LocalWords,
    /// The positions of post offices and postal codes, for records that lack them. They also lead only to corrections.
    pub postal_places: PostalPlaces,
}

/// Validates addresses against one snapshot, as of one moment.
#[derive(Clone, Copy)]
pub struct Validator<'a> {
    pub snapshot: &'a Snapshot,
    pub policy: Policy,
    pub as_of: Timestamp,
}

impl<'a> Validator<'a> {
    pub fn verdict(&self, address: &Address) -> Verdict<'a> {
        self.verdict_with_repeats(address, ElementSet::EMPTY)
    }

    /// `repeated` holds the elements that the sender gave more than once.
    pub fn verdict_with_repeats(&self, address: &Address, repeated: ElementSet) -> Verdict<'a> {
        older_elements::read_as_successors(address, |address| self.judge(address, repeated))
    }

    fn judge(&self, address: &Address, repeated: ElementSet) -> Verdict<'a> {
        let Some(breach) = rules::first_breach(address, repeated, &self.policy.required) else {
            return self.look_up(address);
        };
        // The elements before the faulty one are still tested, so that the `valid` list is accurate.
        let before = address.select(address.present().before(breach.element()));
        let points = filter::run(self, &before, Tier::Points, &[]);
        let passed = points.passed | filter::run(self, &before, Tier::Roads, &[points]).passed;
        let elements = ElementLists::failing(address, passed, breach.element());
        Verdict { outcome: VerdictOutcome::Breach(breach), elements, several: Vec::new() }
    }

    fn look_up(&self, address: &Address) -> Verdict<'a> {
        let filled = address.filled();
        let on_street = rules::is_street_address(filled);
        let mut tried: SmallVec<[TierResult<'a>; 3]> = SmallVec::new();
        for tier in [Tier::Points, Tier::Holders, Tier::Roads] {
            let applies = match tier {
                Tier::Points => true,
                // If every point failed before its subaddress was tested, so would those of this tier.
                Tier::Holders => {
                    filled.intersects(ElementSet::SUBADDRESS) && tried[0].emptied_by >= ElementSet::SUBADDRESS.first()
                }
                Tier::Roads => on_street,
            };
            if !applies {
                continue;
            }
            let filtered = filter::run(self, address, tier, &tried);
            if let Some(entry) = self.sole(&filtered.survivors) {
                // Of a segment's two sides, the one that confirms the postal code is the one meant.
                let sides = filtered.survivors.iter().copied().filter(|side| side.is_same_record(entry));
                let entry = match entry.layer() {
                    Layer::RoadCenterline => {
                        sides.min_by_key(|&it| filter::unconfirmed(address, it).len()).unwrap_or(entry)
                    }
                    _ => entry,
                };
                let valid = filtered.passed - filter::unconfirmed(address, entry);
                let elements = ElementLists { valid, invalid: ElementSet::EMPTY, unchecked: address.present() - valid };
                let several = tried.iter().find(|earlier| !earlier.survivors.is_empty());
                let several = several.map(|earlier| earlier.survivors.to_vec()).unwrap_or_default();
                return Verdict { outcome: VerdictOutcome::Match(entry), elements, several };
            }
            tried.push(filtered);
        }

        if let Some(first) = tried.iter().find(|filtered| !filtered.survivors.is_empty()) {
            let invalid = telling_apart(&first.survivors, address.present()).unwrap_or(Element::Hno);
            let elements = ElementLists::failing(address, first.passed, invalid);
            return Verdict { outcome: VerdictOutcome::Ambiguous, elements, several: first.survivors.to_vec() };
        }
        // `max_by_key` keeps the last of equals, and a tie goes to the earlier tier.
        let furthest = tried.iter().rev().max_by_key(|filtered| filtered.emptied_by).unwrap_or(&tried[0]);
        let invalid = furthest.emptied_by.or(address.present().first()).unwrap_or(Element::Country);
        Verdict {
            outcome: VerdictOutcome::NoMatch,
            elements: ElementLists::failing(address, furthest.passed, invalid),
            several: Vec::new(),
        }
    }

    /// The match among a tier's survivors, if they count as one record.
    fn sole(&self, survivors: &[Entry<'a>]) -> Option<Entry<'a>> {
        let &first = survivors.first()?;
        if survivors.iter().all(|other| other.is_same_record(first)) || self.count_as_one(survivors) {
            return Some(first);
        }
        if !self.policy.prefer_base_point || first.layer() != Layer::AddressPoint {
            return None;
        }
        let buildings: Vec<_> = survivors.iter().copied().filter(|point| !point.has_subaddress()).collect();
        let is_one_address = telling_apart(survivors, ElementSet::SUBADDRESS | ElementSet::POSTAL).is_none();
        let is_one_building = is_one_address && (buildings.len() == 1 || self.count_as_one(&buildings));
        if is_one_building { buildings.first().copied() } else { None }
    }
}

/// The first tested element, not among `except`, on which the entries disagree.
pub fn telling_apart(entries: &[Entry<'_>], except: ElementSet) -> Option<Element> {
    let (&first, others) = entries.split_first()?;
    let others: SmallVec<[_; 4]> = others.iter().filter(|other| !other.is_twin_of(first)).collect();
    let mut tested = Element::ALL.iter().copied().filter(|&element| !(except | ElementSet::UNTESTED).contains(element));
    tested.find(|&element| {
        others.iter().any(|other| match element {
            Element::Hno => other.number() != first.number(),
            _ => !same_value(element, other.value(element), first.value(element)),
        })
    })
}

fn same_value(element: Element, left: &str, right: &str) -> bool {
    match element {
        Element::AddCode => left == right,
        Element::Hnp => crate::address::number::same_prefix(left, right),
        _ => text::same(left, right),
    }
}
