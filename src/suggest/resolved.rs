//! Chooses the one address that a caller should store, and what the caller should do next.
//!
//! `docs/reference/api.md` states the rules.

use serde::Serialize;

use super::answer::{untrimmed, untrimmed_within};
use super::{Answer, Change, Correction, Found, Input, Request, Suggestion, WORK_LIMIT, Warning, next_change};
use crate::address::Element::{self, *};
use crate::address::{Address, ElementSet, rules, text};
use crate::index::{Boundary, Entry};
use crate::record::AliasKind;
use crate::scoring::{Severity, Veto};
use crate::validate::{self, Validator};

const UNITS: ElementSet = ElementSet::of(&[Unit, UnitValue]);

/// An answer, with the address to store and the next step.
#[non_exhaustive]
pub struct Resolution<'a> {
    pub answer: Answer<'a>,
    /// `None` unless the address is valid or the first suggestion is confident.
    pub resolved: Option<Resolved<'a>>,
    pub next: Next,
    /// The match with the caller's detail, if `resolved` is instead a unit of that match which the caller wrote in
    /// another form.
    shallower: Option<Found<'a>>,
}

/// A record, and its address with the caller's detail. That address is valid, and matches the same record if it is sent
/// back.
#[derive(Clone)]
#[non_exhaustive]
pub struct Resolved<'a> {
    pub found: Found<'a>,
    /// The elements that come from the caller, and that no record confirms.
    pub unverified: ElementSet,
    pub psap: Option<&'a Boundary>,
}

/// A record's street, community and emergency service number in the legacy Master Street Address Guide.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Msag<'a> {
    pub street: Option<String>,
    pub community: Option<&'a str>,
    pub esn: Option<&'a str>,
}

/// What the caller should do with an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Next {
    /// Store the resolved address.
    Accept,
    /// Show the resolved address to a person first.
    Confirm,
    /// The building has units on record, and none was given.
    AddUnit,
    /// No address can be stored.
    Fix,
}

/// Answers a request as [`answer`](super::answer) does, and adds the address to store and the next step.
pub fn resolve<'a>(validator: &Validator<'a>, request: &Request) -> Resolution<'a> {
    let (answer, detail) = untrimmed(validator, request, WORK_LIMIT);
    Resolution::new(validator, request, answer, &detail)
}

/// The same as [`resolve`], but gives up with `None` if the work reaches `steps`.
pub fn resolve_within<'a>(validator: &Validator<'a>, request: &Request, steps: usize) -> Option<Resolution<'a>> {
    let (answer, detail) = untrimmed_within(validator, request, steps)?;
    Some(Resolution::new(validator, request, answer, &detail))
}

impl<'a> Resolution<'a> {
    fn new(validator: &Validator<'a>, request: &Request, mut answer: Answer<'a>, detail: &Address) -> Self {
        let complete = answer.matched.as_ref().map(|&Found { entry, ref address, position }| Found {
            entry,
            address: validator.with_detail(entry, address, detail),
            position,
        });
        // Beside a match, a confident suggestion is the unit that was meant: `Apt 2` for `Apartment 2`.
        let sure = answer.suggestions.first().filter(|first| {
            let is_inside = |outer: &Found<'a>| {
                validator.points_at(outer.entry, &outer.address).any(|point| point.is_same_record(first.found.entry))
            };
            first.confident && complete.as_ref().is_none_or(is_inside)
        });
        let is_corrected = sure.is_some();
        let (resolved, next, shallower) = match (sure, complete) {
            (Some(sure), shallower) => {
                let psap = validator.snapshot.psap_at(sure.found.position, validator.as_of);
                let resolved = Resolved::new(sure.found.clone(), psap);
                let next = match sure.change {
                    Change::Form => resolved.next_for_unit(validator, !adds_unit(sure)),
                    Change::Slip | Change::Guess => Next::Confirm,
                };
                (Some(resolved), next, shallower)
            }
            (None, Some(complete)) => {
                let resolved = Resolved::new(complete, answer.psap);
                let sent = answer.elements.valid | answer.elements.unchecked;
                let next = if request.warnings.iter().any(Warning::is_street_ignored) {
                    Next::Confirm
                } else {
                    resolved.next_for_unit(validator, sent.intersects(UNITS.with(Subsite)))
                };
                (Some(resolved), next, None)
            }
            (None, None) => (None, if lacks_only_unit(validator, &answer) { Next::AddUnit } else { Next::Fix }, None),
        };
        if let Some(resolved) = resolved.as_ref()
            && is_corrected
        {
            let date = next_change::of_resolved(validator, &resolved.found, resolved.psap);
            answer.revalidate_after = answer.revalidate_after.into_iter().chain(date).min();
        }
        Self { answer: answer.trimmed(request), resolved, next, shallower }
    }

    /// Builds the resolution from an [`Answer`] that was already computed for `request`.
    pub(crate) fn from_answer(validator: &Validator<'a>, request: &Request, answer: Answer<'a>) -> Self {
        let unchecked = answer.elements.unchecked;
        match &request.input {
            Input::Address(sent) => Self::new(validator, request, answer, &sent.select(unchecked)),
            // An answer names a line's unchecked elements, but does not have their values.
            Input::Text(_) if answer.matched.is_some() && !unchecked.is_empty() => resolve(validator, request),
            Input::Text(_) => Self::new(validator, request, answer, &Address::new()),
        }
    }

    /// The answer, with the caller's detail added to the address of its match.
    pub(crate) fn into_complete_answer(mut self) -> Answer<'a> {
        if self.answer.matched.is_some() {
            self.answer.matched = self.shallower.or(self.resolved.map(|resolved| resolved.found));
        }
        self.answer
    }

    /// For a valid address: the match, with the caller's detail.
    pub fn complete_match(&self) -> Option<&Found<'a>> {
        let resolved = self.answer.matched.as_ref().and(self.resolved.as_ref())?;
        Some(self.shallower.as_ref().unwrap_or(&resolved.found))
    }
}

impl<'a> Resolved<'a> {
    fn new(found: Found<'a>, psap: Option<&'a Boundary>) -> Self {
        Self { unverified: found.unverified(), found, psap }
    }

    /// `None` when the record has no legacy street, community or ESN.
    pub fn msag(&self) -> Option<Msag<'a>> {
        let entry = self.found.entry;
        let named = |wanted| entry.alias_views().find(|&(kind, _)| kind == wanted).map(|(_, name)| name);
        let msag = Msag {
            street: named(AliasKind::Legacy).map(|street| street.street_line()),
            community: named(AliasKind::Msag).map(|community| community.value(A3)),
            esn: entry.facts().esn(),
        };
        (msag.street.is_some() || msag.community.is_some() || msag.esn.is_some()).then_some(msag)
    }

    /// The next step for an address that is otherwise fit to store. If the address has a unit,
    /// `is_callers` says whether the caller gave it, and not only the record.
    fn next_for_unit(&self, validator: &Validator<'a>, is_callers: bool) -> Next {
        let address = &self.found.address;
        let given = if is_callers { unit_element(|element| address.value(element)) } else { None };
        match given {
            Some(unit) if !self.unverified.contains(unit) => Next::Accept,
            _ if !has_units(validator, &self.found) => Next::Accept,
            Some(_) => Next::Confirm,
            None => Next::AddUnit,
        }
    }
}

impl Next {
    /// The name used in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Accept => "accept",
            Self::Confirm => "confirm",
            Self::AddUnit => "addUnit",
            Self::Fix => "fix",
        }
    }
}

/// The element that holds an address's unit. A lot in a park serves as one, though it is in `SUBSITE`.
pub(super) fn unit_element<'v>(value: impl Fn(Element) -> &'v str) -> Option<Element> {
    let unit = UNITS.iter().find(|&element| !value(element).is_empty());
    unit.or_else(|| rules::is_outdoor_unit(value(Subsite)).then_some(Subsite))
}

/// Whether any unit is on record at the address, other than in another building there.
fn has_units<'a>(validator: &Validator<'a>, found: &Found<'a>) -> bool {
    let building = found.entry.value(Bld);
    let is_in_building =
        |point: Entry<'_>| building.is_empty() || point.value(Bld).is_empty() || text::same(point.value(Bld), building);
    found.entry.town().has_subaddresses()
        && validator
            .points_at(found.entry, &found.address)
            .any(|point| unit_element(|element| point.value(element)).is_some() && is_in_building(point))
}

/// Whether a suggestion adds a unit, as opposed to moving one that was sent into its proper elements.
fn adds_unit(suggestion: &Suggestion<'_>) -> bool {
    let is_of_unit = |change: &&Correction| UNITS.with(UnitPretype).with(Subsite).contains(change.element);
    let mut changes = suggestion.corrections.iter().filter(is_of_unit).peekable();
    changes.peek().is_some() && changes.all(|change| change.submitted.is_none())
}

/// Whether the best suggestions are all in one building with units, and differ from what was sent only in
/// their form and in what was left out.
fn lacks_only_unit<'a>(validator: &Validator<'a>, answer: &Answer<'a>) -> bool {
    if !answer.duplicates.is_empty() {
        return false;
    }
    let Some(first) = answer.suggestions.first() else { return false };
    let is_harmless = |change: &Correction| match change.submitted {
        None if validate::DETAIL.without(Hns).contains(change.element) => true,
        _ => change.fault.severity() <= Severity::Form,
    };
    let is_beside_first = |other: &Suggestion<'a>| {
        let (own, first) = (other.found.entry, first.found.entry);
        own.street() == first.street() && own.number() == first.number() && text::same(own.value(Hns), first.value(Hns))
    };
    let is_unit_given = unit_element(|element| first.found.address.value(element)).is_some() && !adds_unit(first);
    matches!(first.veto, Some(Veto::OtherUnit | Veto::Rival))
        && !is_unit_given
        && first.corrections.iter().all(is_harmless)
        && answer.suggestions.iter().take_while(|other| other.score >= first.score).all(is_beside_first)
        && has_units(validator, &first.found)
}
