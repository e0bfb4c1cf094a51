//! A row's outcome at one moment: the answer to the address as it was sent, and the door that the row follows.
//!
//! The two can differ. When a house is renumbered, its old number may still be valid, through the road's range or as
//! the neighbour's. These types are stored as JSON, so a field may be added, with a default, but never renamed.

use std::ops::Not;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use super::door::{Basis, Door, DoorFinder, Psap, Replacement};
use crate::index::Entry;
use crate::suggest::{Change, Next, Resolution, Veto};
use crate::validate::{Reason, Validator};

/// The `reason` of a row that could not be read as a request.
const UNREADABLE: &str = "unreadable";

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct RowOutcome {
    pub valid: bool,
    /// The name of the [`Next`] step.
    pub next: CompactString,
    pub leads: Destination,
    /// The door as it was last seen. It is `None` for a row that has never resolved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub door: Option<Door>,
    #[serde(skip_serializing_if = "DoorRelation::is_own")]
    pub tie: DoorRelation,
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
pub(super) enum Destination {
    #[default]
    Nowhere,
    ToDoor,
    Elsewhere {
        nguid: String,
        psap: Option<Psap>,
    },
}

/// How an outcome's door relates to the one that the row first resolved to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum DoorRelation {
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

impl DoorRelation {
    fn is_own(&self) -> bool {
        *self == Self::Own
    }
}

/// A row's outcome when it was last checked, and when it first resolved.
#[derive(Clone, Copy)]
pub(super) struct PastOutcomes<'p> {
    pub last: &'p RowOutcome,
    pub first: &'p RowOutcome,
}

/// A door that has been found in the current data.
struct Located<'a> {
    entry: Entry<'a>,
    door: Door,
    basis: Basis,
    tie: DoorRelation,
}

impl RowOutcome {
    pub fn unreadable(fault: &str) -> Self {
        let (reason, message) = (Some(UNREADABLE.into()), Some(fault.to_owned()));
        Self { next: Next::Fix.name().into(), reason, message, ..Self::default() }
    }

    /// Works out a row's outcome, and also returns its door's record.
    pub fn new<'a>(
        validator: &Validator<'a>,
        finder: &DoorFinder<'a>,
        resolution: &Resolution<'a>,
        past: Option<PastOutcomes<'_>>,
    ) -> (Self, Option<Entry<'a>>) {
        let Resolution { answer, resolved, next, .. } = resolution;
        let resolved = resolved.as_ref().map(|it| (it.found.entry, Door::resolved(it)));
        let mut outcome = Self { valid: answer.matched.is_some(), next: next.name().into(), ..Self::default() };
        let past = past.and_then(|past| Some((past, past.last.door.as_ref()?, past.first.door.as_ref()?)));
        let entry = match past {
            None => {
                let (entry, door) = resolved.unzip();
                outcome.leads = if door.is_some() { Destination::ToDoor } else { Destination::Nowhere };
                outcome.door = door;
                entry
            }
            Some((past, last, first)) => {
                let located = locate(validator, finder, past.last.tie, [last, first], resolved.as_ref());
                outcome.leads = match (resolved, &located) {
                    (None, _) => Destination::Nowhere,
                    (Some((_, door)), Some(located)) if is_same_door(&door, &located.door) => Destination::ToDoor,
                    (Some((_, Door { nguid, psap, .. })), _) => Destination::Elsewhere { nguid, psap },
                };
                outcome.follow(validator, resolution, past, located)
            }
        };
        if outcome.leads != Destination::ToDoor || outcome.correction.is_some() {
            outcome.reason = answer.reason.map(|reason| reason.name().into());
            // That `ST` is written `Street` was always so, and would be taken for the cause of the change.
            let is_only_form = answer.suggestions.first().is_some_and(|first| first.change == Change::Form);
            if !outcome.valid && !is_only_form {
                outcome.message.clone_from(&answer.message);
            }
        }
        (outcome, entry)
    }

    /// Fills in the door and its correction, once `valid` and `leads` are known.
    fn follow<'a>(
        &mut self,
        validator: &Validator<'a>,
        resolution: &Resolution<'a>,
        PastOutcomes { last, first }: PastOutcomes<'_>,
        located: Option<Located<'a>>,
    ) -> Option<Entry<'a>> {
        if matches!(self.leads, Destination::Elsewhere { .. }) {
            // The answer may well be to accept the address, which is now another door's.
            self.next = Next::Confirm.name().into();
        }
        let Some(Located { entry, door, basis, tie }) = located else {
            (self.door, self.tie) = (last.door.clone(), DoorRelation::Lost);
            return None;
        };
        let is_readdressed = first.door.as_ref().is_some_and(|first| match tie {
            // A building or a road lacks the unit of the record that it stands in for, which is no new address.
            DoorRelation::Fallback => !first.shares_building_with(&door),
            _ => first.compare(&door.address).is_some(),
        });
        let needs_correction = match (&self.leads, first.valid, self.valid) {
            (Destination::Nowhere | Destination::Elsewhere { .. }, ..) | (_, true, false) => true,
            (_, false, true) => false,
            _ => is_readdressed,
        };
        // A record that is still in force, far off and with another address, may be the same door after all.
        let has_moved = |first: &Door| validator.snapshot.find(&first.nguid).any(|it| it.in_force(validator.as_of));
        let is_doubtful = tie == DoorRelation::Fallback
            && first.door.as_ref().is_some_and(|first| !first.is_part_of(entry) || has_moved(first));
        if is_doubtful && self.leads == Destination::ToDoor {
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
        self.is_ambiguous = self.leads != Destination::ToDoor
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
        if self.tie == DoorRelation::Lost { None } else { self.door.as_ref() }
    }

    /// The NGUID and PSAP of the record that the row resolves to.
    pub fn resolved(&self) -> Option<(&str, Option<&Psap>)> {
        match &self.leads {
            Destination::Nowhere => None,
            Destination::ToDoor => self.door.as_ref().map(|door| (door.nguid.as_str(), door.psap.as_ref())),
            Destination::Elsewhere { nguid, psap } => Some((nguid, psap.as_ref())),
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
    finder: &DoorFinder<'a>,
    tie: DoorRelation,
    [last, first]: [&Door; 2],
    resolved: Option<&(Entry<'a>, Door)>,
) -> Option<Located<'a>> {
    let as_of = validator.as_of;
    let as_resolved =
        |basis, tie| resolved.map(|(entry, door)| Located { entry: *entry, door: door.clone(), basis, tie });
    let is_resolved = |door: &Door| resolved.is_some_and(|(_, resolved)| is_same_door(resolved, door));
    if tie == DoorRelation::Own && is_resolved(last) {
        return as_resolved(Basis::SameRecord, DoorRelation::Own);
    }
    let find_last = || {
        let (entry, basis) = finder.find(last, as_of, || resolved.map(|(entry, _)| *entry))?;
        let tie = if basis == Basis::SameRecord && tie != DoorRelation::Lost { tie } else { DoorRelation::Successor };
        Some((entry, last, basis, tie))
    };
    let find_first = || {
        let (entry, basis) = finder.find(first, as_of, || None)?;
        (basis == Basis::SameRecord).then_some((entry, first, basis, DoorRelation::Own))
    };
    // A fallback for a lost record may be a neighbour's, so the original door is looked for first.
    let found =
        if tie == DoorRelation::Own { find_last().or_else(find_first) } else { find_first().or_else(find_last) };

    let Some((entry, was, basis, new_tie)) = found else {
        resolved.filter(|(_, door)| last.shares_building_with(door))?;
        let is_better = last.is_road && tie != DoorRelation::Fallback;
        return as_resolved(
            Basis::Correction,
            if is_better { DoorRelation::Successor } else { DoorRelation::Fallback },
        );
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
        let is_successor = new_tie == DoorRelation::Fallback && has_taken_its_place();
        return as_resolved(Basis::Correction, if is_successor { DoorRelation::Successor } else { new_tie });
    }
    Some(Located { entry, door, basis, tie: new_tie })
}
