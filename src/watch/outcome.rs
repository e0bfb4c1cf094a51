//! How a row stands at one moment: its answer as it was sent, and the door that it follows.
//!
//! The two can part. When a house is renumbered, its old number may still be valid, as a place on the road
//! or as the neighbour's. The store holds these types as JSON, so a field may be added, with a default,
//! but never renamed.

use std::ops::Not;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use super::door::{Basis, Door, Finder, Psap, Replacement};
use crate::index::Entry;
use crate::suggest::{Change, Next, Resolution, Veto};
use crate::validate::{Reason, Validator};

/// The reason of a row that makes no request.
const UNREADABLE: &str = "unreadable";

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Outcome {
    pub valid: bool,
    /// The name of the [`Next`] step.
    pub next: CompactString,
    pub leads: Leads,
    /// As it was last seen. `None` for a row that has never resolved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub door: Option<Door>,
    #[serde(skip_serializing_if = "Tie::is_own")]
    pub tie: Tie,
    /// What to send instead, when the row as it was sent does not name its door as well as it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub correction: Option<Box<Replacement>>,
    /// Why the row is not valid. Not kept for a row that only needs a confident correction, as it always did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<CompactString>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// The row does not lead to its door, because other records fit as well.
    #[serde(skip_serializing_if = "Not::not")]
    pub is_ambiguous: bool,
}

/// What the row, as it was sent, resolves to.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Leads {
    #[default]
    Nowhere,
    ToDoor,
    Elsewhere {
        nguid: String,
        psap: Option<Psap>,
    },
}

/// What an outcome's door is to the one that the row first resolved to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Tie {
    /// The same record, or a more exact one at its address.
    #[default]
    Own,
    /// The record is gone, and this one took its place.
    Successor,
    /// The record is gone, and the address has fallen to its building, to its road, or to another point.
    Fallback,
    /// The record is gone, and nothing has its address.
    Lost,
}

impl Tie {
    fn is_own(&self) -> bool {
        *self == Self::Own
    }
}

/// How a row stood when it was last checked, and when it first resolved.
#[derive(Clone, Copy)]
pub(super) struct Past<'p> {
    pub last: &'p Outcome,
    pub first: &'p Outcome,
}

/// A door as it is in the data at hand.
struct Located<'a> {
    entry: Entry<'a>,
    door: Door,
    basis: Basis,
    tie: Tie,
}

impl Outcome {
    pub fn unreadable(fault: &str) -> Self {
        let (reason, message) = (Some(UNREADABLE.into()), Some(fault.to_owned()));
        Self { next: Next::Fix.name().into(), reason, message, ..Self::default() }
    }

    /// Also gives the door's record.
    pub fn new<'a>(
        validator: &Validator<'a>,
        finder: &Finder<'a>,
        resolution: &Resolution<'a>,
        past: Option<Past<'_>>,
    ) -> (Self, Option<Entry<'a>>) {
        let Resolution { answer, resolved, next, .. } = resolution;
        let resolved = resolved.as_ref().map(|it| (it.found.entry, Door::resolved(it)));
        let mut outcome = Self { valid: answer.matched.is_some(), next: next.name().into(), ..Self::default() };
        let past = past.and_then(|past| Some((past, past.last.door.as_ref()?, past.first.door.as_ref()?)));
        let entry = match past {
            None => {
                let (entry, door) = resolved.unzip();
                outcome.leads = if door.is_some() { Leads::ToDoor } else { Leads::Nowhere };
                outcome.door = door;
                entry
            }
            Some((past, last, first)) => {
                let located = locate(validator, finder, past.last.tie, [last, first], resolved.as_ref());
                outcome.leads = match (resolved, &located) {
                    (None, _) => Leads::Nowhere,
                    (Some((_, door)), Some(located)) if is_same_door(&door, &located.door) => Leads::ToDoor,
                    (Some((_, Door { nguid, psap, .. })), _) => Leads::Elsewhere { nguid, psap },
                };
                outcome.follow(validator, resolution, past, located)
            }
        };
        if outcome.leads != Leads::ToDoor || outcome.correction.is_some() {
            outcome.reason = answer.reason.map(|reason| reason.name().into());
            // That `ST` is written `Street` was always so, and would be taken for the cause of the change.
            let is_only_form = answer.suggestions.first().is_some_and(|first| first.change == Change::Form);
            outcome.message = answer.message.clone().filter(|_| !outcome.valid && !is_only_form);
        }
        (outcome, entry)
    }

    /// Fills in the door and its correction, once `valid` and `leads` are known.
    fn follow<'a>(
        &mut self,
        validator: &Validator<'a>,
        resolution: &Resolution<'a>,
        Past { last, first }: Past<'_>,
        located: Option<Located<'a>>,
    ) -> Option<Entry<'a>> {
        if matches!(self.leads, Leads::Elsewhere { .. }) {
            // The answer may well be to accept the address, which is now another door's.
            self.next = Next::Confirm.name().into();
        }
        let Some(Located { entry, door, basis, tie }) = located else {
            (self.door, self.tie) = (last.door.clone(), Tie::Lost);
            return None;
        };
        let is_readdressed = first.door.as_ref().is_some_and(|first| match tie {
            // A building or a road lacks the unit of the record that it stands in for, which is no new address.
            Tie::Fallback => !first.shares_building_with(&door),
            _ => first.compare(&door.address).is_some(),
        });
        let needs_correction = match (&self.leads, first.valid, self.valid) {
            (Leads::Nowhere | Leads::Elsewhere { .. }, ..) | (_, true, false) => true,
            (_, false, true) => false,
            _ => is_readdressed,
        };
        // A record that is still in force, far off and with another address, may be the same door after all.
        let has_moved = |first: &Door| validator.snapshot.find(&first.nguid).any(|it| it.in_force(validator.as_of));
        let is_doubtful = tie == Tie::Fallback
            && first.door.as_ref().is_some_and(|first| !first.is_part_of(entry) || has_moved(first));
        if is_doubtful && self.leads == Leads::ToDoor {
            self.next = Next::Confirm.name().into();
        }
        if needs_correction && !is_doubtful && !door.is_another_unit() {
            // A record that took another's place is offered on that basis for as long as it is followed.
            let earlier = last.correction.as_ref().filter(|it| it.nguid == door.nguid);
            let basis = earlier.map_or(basis, |it| it.basis);
            self.correction = Replacement::new(validator, entry, &door.detail, basis).map(Box::new);
        }
        let answer = &resolution.answer;
        let has_rival =
            answer.suggestions.first().is_some_and(|best| matches!(best.veto, Some(Veto::Rival | Veto::OtherUnit)));
        self.is_ambiguous = self.leads != Leads::ToDoor
            && (self.correction.is_none()
                || answer.reason == Some(Reason::Ambiguous)
                || resolution.resolved.is_some()
                || has_rival);
        (self.door, self.tie) = (Some(door), tie);
        Some(entry)
    }

    pub fn is_unreadable(&self) -> bool {
        self.reason.as_deref() == Some(UNREADABLE)
    }

    /// The door, unless it is gone.
    pub fn followed(&self) -> Option<&Door> {
        self.door.as_ref().filter(|_| self.tie != Tie::Lost)
    }

    /// The NGUID and PSAP of the record that the row resolves to.
    pub fn resolved(&self) -> Option<(&str, Option<&Psap>)> {
        match &self.leads {
            Leads::Nowhere => None,
            Leads::ToDoor => self.door.as_ref().map(|door| (door.nguid.as_str(), door.psap.as_ref())),
            Leads::Elsewhere { nguid, psap } => Some((nguid, psap.as_ref())),
        }
    }
}

/// All the numbers on a road have one NGUID.
fn is_same_door(one: &Door, other: &Door) -> bool {
    one.nguid == other.nguid && (!one.is_road || one.address.number() == other.address.number())
}

/// Finds the door that a row last followed, or the one that it first did if that is back.
fn locate<'a>(
    validator: &Validator<'a>,
    finder: &Finder<'a>,
    tie: Tie,
    [last, first]: [&Door; 2],
    resolved: Option<&(Entry<'a>, Door)>,
) -> Option<Located<'a>> {
    let as_of = validator.as_of;
    let as_resolved =
        |basis, tie| resolved.map(|(entry, door)| Located { entry: *entry, door: door.clone(), basis, tie });
    let is_resolved = |door: &Door| resolved.is_some_and(|(_, resolved)| is_same_door(resolved, door));
    if tie == Tie::Own && is_resolved(last) {
        return as_resolved(Basis::SameRecord, Tie::Own);
    }
    let find_last = || {
        let (entry, basis) = finder.find(last, as_of, || resolved.map(|(entry, _)| *entry))?;
        let tie = if basis == Basis::SameRecord && tie != Tie::Lost { tie } else { Tie::Successor };
        Some((entry, last, basis, tie))
    };
    let find_first = || {
        let (entry, basis) = finder.find(first, as_of, || None)?;
        (basis == Basis::SameRecord).then_some((entry, first, basis, Tie::Own))
    };
    // A record that stands in for a lost one may be a neighbour's, so the first comes first.
    let found = if tie == Tie::Own { find_last().or_else(find_first) } else { find_first().or_else(find_last) };

    let Some((entry, was, basis, new_tie)) = found else {
        resolved.filter(|(_, door)| last.shares_building_with(door))?;
        let is_better = last.is_road && tie != Tie::Fallback;
        return as_resolved(Basis::Correction, if is_better { Tie::Successor } else { Tie::Fallback });
    };
    let door = Door::new(validator, entry, was.detail.clone());
    if is_resolved(&door) {
        return as_resolved(basis, new_tie);
    }
    // A number on a road has been given a point, or the caller's unit has been.
    let is_more_exact = |(other_entry, other): &(Entry<'a>, Door)| {
        was.compare(&door.address).is_none()
            && door.shares_building_with(other)
            && (door.is_road || (other_entry.has_subaddress() && door.compare(&other.address).is_none()))
    };
    if resolved.is_some_and(is_more_exact) {
        // A point that only has a lost record's address may be the neighbour's, renumbered.
        let has_taken_its_place = || {
            let heir = finder.find(first, as_of, || None);
            heir.zip(resolved).is_some_and(|((heir, _), (other, _))| heir.is_same_record(*other))
        };
        let is_successor = new_tie == Tie::Fallback && has_taken_its_place();
        return as_resolved(Basis::Correction, if is_successor { Tie::Successor } else { new_tie });
    }
    Some(Located { entry, door, basis, tie: new_tie })
}
