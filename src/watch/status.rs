//! A row's current and planned outcomes, and the tracker that updates them.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::calendar::Calendar;
use super::door::{Door, DoorFinder, Psap, Replacement};
use super::notice::are_alike;
use super::outcome::{Destination, DoorRelation, PastOutcomes, RowOutcome};
use super::{WatchedRequest, terms};
use crate::address::Address;
use crate::index::Entry;
use crate::record::{Position, Timestamp};
use crate::store::IndexTerm;
use crate::suggest::{self, Input, Next, Request};
use crate::validate::Validator;

/// A row is validated for this many future dates, and for its own record's. Later dates are tried as these pass.
const DATES_TRIED: usize = 8;

/// A row's stored state. It is stored as JSON, so a field may be added, with a default, but never renamed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Status {
    pub current: RowOutcome,
    /// The outcome when the row first resolved, if the current one differs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first: Option<Box<RowOutcome>>,
    /// The next outcome that differs, and its date.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub planned: Option<Box<(Timestamp, RowOutcome)>>,
    /// The search terms that the row is indexed by, in order.
    pub terms: Vec<IndexTerm>,
}

impl Status {
    pub fn first(&self) -> &RowOutcome {
        self.first.as_deref().unwrap_or(&self.current)
    }
}

pub(super) struct Checked {
    pub status: Status,
    /// The first date on which the row must be answered again.
    pub due: Option<Timestamp>,
}

/// Checks rows against one snapshot. It caches what many rows would each look up, and threads may share it.
pub(crate) struct Tracker<'a> {
    pub validator: Validator<'a>,
    finder: DoorFinder<'a>,
    calendar: Calendar<'a>,
}

impl<'a> Tracker<'a> {
    pub fn new(validator: Validator<'a>) -> Self {
        let Validator { snapshot, as_of, .. } = validator;
        Self { validator, finder: DoorFinder::new(snapshot), calendar: Calendar::new(snapshot, as_of) }
    }

    pub fn at(&self, as_of: Timestamp) -> Validator<'a> {
        Validator { as_of, ..self.validator }
    }

    pub(super) fn check(&self, asked: &WatchedRequest, earlier: Option<&Status>) -> Checked {
        let request = match asked.request() {
            Ok(request) => request,
            Err(fault) => {
                let current = RowOutcome::unreadable(fault);
                return Checked {
                    status: Status { current, first: None, planned: None, terms: Vec::new() },
                    due: None,
                };
            }
        };
        let past = earlier.map(|it| PastOutcomes { last: &it.current, first: it.first() });
        let mut terms = Vec::new();
        let (current, entry) = self.outcome(self.validator.as_of, &request, past, &mut terms);
        let first = past.map(|past| past.first).filter(|first| first.door.is_some() && !are_alike(first, &current));
        if let Some(door) = first.and_then(|first| first.door.as_ref()) {
            terms::add_names(&mut terms, &door.address);
        }

        let mut dates = self.calendar.dates_of(&terms);
        let mut own_dates = BTreeSet::new();
        if let Some(door) = &current.door {
            let records = entry.map_or_else(|| self.finder.at_its_spot(door), |entry| vec![entry]);
            own_dates.extend(records.iter().filter_map(|it| it.to_lifetime().next_change(self.validator.as_of)));
            own_dates.extend(self.boundary_dates(door.position));
        }
        dates = dates.into_iter().take(DATES_TRIED).chain(own_dates).collect();

        let past = PastOutcomes { last: &current, first: first.unwrap_or(&current) };
        let planned = dates.iter().find_map(|&date| {
            let (then, _) = self.outcome(date, &request, Some(past), &mut terms);
            (!are_alike(&current, &then)).then(|| Box::new((date, then)))
        });
        if planned.is_some() || matches!(current.leads, Destination::Elsewhere { .. }) {
            terms::add_any_boundary(&mut terms);
        }
        terms.sort_unstable();
        terms.dedup();
        let first = first.cloned().map(Box::new);
        Checked { status: Status { current, first, planned, terms }, due: dates.first().copied() }
    }

    /// Computes a row's outcome on one date, and adds the search terms that would find a change to it.
    pub(super) fn outcome(
        &self,
        as_of: Timestamp,
        request: &Request,
        past: Option<PastOutcomes<'_>>,
        terms: &mut Vec<IndexTerm>,
    ) -> (RowOutcome, Option<Entry<'a>>) {
        let validator = self.at(as_of);
        let resolution = suggest::resolve(&validator, request);
        let (outcome, entry) = RowOutcome::new(&validator, &self.finder, &resolution, past);
        terms::add_request(terms, request, &resolution);
        if outcome.leads != Destination::ToDoor
            && let Some(door) = &outcome.door
        {
            terms::add_names(terms, &door.address);
        }
        if matches!(outcome.tie, DoorRelation::Lost | DoorRelation::Fallback)
            && let Some(door) = &outcome.door
        {
            terms::add_any_successor(terms, &door.address);
        }
        (outcome, entry)
    }

    /// Whether a row's address may have become another door's, and `new` is that same address written another way.
    pub(super) fn repeats_doubtful_address(&self, old: &WatchedRequest, status: &Status, new: &WatchedRequest) -> bool {
        let resolved = |asked: &WatchedRequest| {
            let found = suggest::resolve(&self.validator, &asked.request().ok()?).resolved?.found;
            Some((found.entry.nguid(), found.address))
        };
        let now = self.check(old, Some(status)).status.current;
        let is_doubtful = matches!(now.leads, Destination::Elsewhere { .. })
            || (now.tie == DoorRelation::Fallback && now.next.as_str() == Next::Confirm.name());
        is_doubtful && resolved(old) == resolved(new)
    }

    /// Whether a change to boundaries alone leaves a row as it is, which can be told without answering it.
    pub(super) fn is_unmoved(&self, status: &Status) -> bool {
        let is_settled = |door: &Door| {
            door.psap == Psap::at(&self.validator, door.position) && self.boundary_dates(door.position).is_empty()
        };
        status.planned.is_none() && status.current.followed().is_some_and(is_settled)
    }

    /// The dates to come on which a PSAP's boundary over this position comes into force or leaves it.
    pub fn boundary_dates(&self, position: Position) -> Vec<Timestamp> {
        self.calendar.boundary_dates(position)
    }

    /// The dates to come on which this record may stop being its address's match, or may get another PSAP.
    pub fn dates_of(&self, entry: Entry<'_>) -> BTreeSet<Timestamp> {
        let mut terms = Vec::new();
        terms::add_names(&mut terms, &entry.address());
        let others = self.calendar.dates_of(&terms).into_iter().take(DATES_TRIED);
        let own = entry.to_lifetime().next_change(self.validator.as_of);
        others.chain(own).chain(self.boundary_dates(entry.position())).collect()
    }

    /// The door's address on that date, with nothing that a caller added.
    pub fn replacement(&self, door: &Door, as_of: Timestamp) -> Option<Replacement> {
        let validator = self.at(as_of);
        let corrected = || {
            let request = Request::new(Input::Address(door.address.clone()));
            Some(suggest::resolve(&validator, &request).resolved?.found.entry)
        };
        let (entry, basis) = self.finder.find(door, as_of, corrected)?;
        Replacement::new(&validator, entry, &Address::new(), basis)
    }
}
