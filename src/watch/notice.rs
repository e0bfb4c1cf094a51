//! What a carrier is told when a row's outcome changes, or is planned to.
//!
//! The store holds a [`Notice`] as JSON, so a field may be added, with a default, but never renamed.

use serde::{Deserialize, Serialize};

use super::door::{Door, Psap, Readdressed, Replacement};
use super::outcome::{Leads, Outcome, Tie};
use super::status::Status;
use crate::record::Timestamp;
use crate::store::{ChangeState, Settled};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Aspect {
    Verdict,
    Nguid,
    Psap,
    /// None of the others, but the door's address.
    Address,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Kind {
    Changed,
    Planned,
    /// What was planned will not happen, and nothing else is planned in its place.
    Withdrawn,
}

/// What happened to a row's record.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Cause {
    Renamed,
    Renumbered,
    Retired,
    /// Another record has the address, as when a number on a road is given a point.
    Replaced,
    Rerouted,
    Ambiguous,
    /// The record has its street and number, but something else keeps the row from matching it.
    Unmatched,
    /// The row resolves, or is valid, and did not or was not.
    Found,
    /// The row stands as it did at first.
    Undone,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Notice {
    pub kind: Kind,
    /// `None` in a notice that an earlier release stored.
    #[serde(default)]
    pub cause: Option<Cause>,
    pub changed: Vec<Aspect>,
    /// For what is or was planned.
    pub effective: Option<Timestamp>,
    pub before: Shown,
    pub after: Shown,
    /// Why it is not valid afterwards.
    pub message: Option<String>,
    pub correction: Option<Replacement>,
    pub data_version: i64,
}

/// The answer to the row as it was sent.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Shown {
    pub valid: bool,
    pub nguid: Option<String>,
    pub psap: Option<Psap>,
}

impl Shown {
    fn new(outcome: &Outcome) -> Self {
        let (nguid, psap) = outcome.resolved().unzip();
        Self { valid: outcome.valid, nguid: nguid.map(str::to_owned), psap: psap.flatten().cloned() }
    }
}

/// Empty if a carrier need not hear of the difference.
pub(super) fn differences(one: &Outcome, other: &Outcome) -> Vec<Aspect> {
    if one.valid != other.valid {
        return vec![Aspect::Verdict];
    }
    let mut aspects = Vec::new();
    let resolved = [one, other].map(Outcome::resolved);
    if resolved[0].map(|(nguid, _)| nguid) != resolved[1].map(|(nguid, _)| nguid) {
        aspects.push(Aspect::Nguid);
    }
    let doors = one.followed().zip(other.followed());
    if resolved[0].zip(resolved[1]).is_some_and(|((_, one), (_, other))| one != other)
        || doors.is_some_and(|(one, other)| one.psap != other.psap)
    {
        aspects.push(Aspect::Psap);
    }
    let [old, new] = [one, other].map(|it| it.correction.as_ref().map(|it| (&it.nguid, &it.full_address)));
    if aspects.is_empty() && (old != new || one.followed().is_some() != other.followed().is_some()) {
        aspects.push(Aspect::Address);
    }
    aspects
}

pub(super) fn are_alike(one: &Outcome, other: &Outcome) -> bool {
    differences(one, other).is_empty()
}

/// `first` is how the row stood when it first resolved.
pub(super) fn cause(first: &Outcome, before: &Outcome, after: &Outcome) -> Cause {
    let readdressed = |old: &Door, new: &Door| match old.compare(&new.address)? {
        Readdressed::Renamed => Some(Cause::Renamed),
        Readdressed::Renumbered => Some(Cause::Renumbered),
    };
    let Some(old) = &before.door else { return Cause::Found };
    if are_alike(first, after) {
        return Cause::Undone;
    }
    let Some(new) = after.followed().filter(|new| after.tie != Tie::Fallback || new.nguid == old.nguid) else {
        return Cause::Retired;
    };
    if let Some(cause) = readdressed(old, new) {
        return cause;
    }
    let is_same_record = old.nguid == new.nguid;
    if old.psap != new.psap && (is_same_record || after.leads == Leads::ToDoor) {
        return Cause::Rerouted;
    }
    if after.leads != Leads::ToDoor {
        let earlier = first.door.as_ref().and_then(|first| readdressed(first, new));
        return earlier.unwrap_or(if after.is_ambiguous { Cause::Ambiguous } else { Cause::Unmatched });
    }
    if before.leads != Leads::ToDoor || (after.valid && !before.valid) {
        Cause::Found
    } else if is_same_record {
        Cause::Unmatched
    } else {
        Cause::Replaced
    }
}

/// What there is to tell of one row.
#[derive(Default)]
pub(super) struct News {
    pub notices: Vec<Notice>,
    /// What becomes of the row's earlier notices.
    pub settled: Vec<Settled>,
}

/// What the carrier must be told of a row that stood as `earlier`. A new row has no earlier status.
pub(super) fn news(earlier: Option<&Status>, status: &Status, as_of: Timestamp, data_version: i64) -> News {
    let notice = |kind, effective, first: &Outcome, before: &Outcome, after: &Outcome| {
        let holds = kind != Kind::Withdrawn;
        Notice {
            kind,
            cause: Some(cause(first, before, after)),
            changed: differences(before, after),
            effective,
            before: Shown::new(before),
            after: Shown::new(after),
            message: after.message.clone().filter(|_| holds),
            correction: after.correction.as_deref().filter(|_| holds).cloned(),
            data_version,
        }
    };
    let (mut news, now) = (News::default(), &status.current);
    if let Some(earlier) = earlier.filter(|earlier| !are_alike(&earlier.current, now)) {
        let changed = notice(Kind::Changed, None, earlier.first(), &earlier.current, now);
        let state = if changed.cause == Some(Cause::Undone) { ChangeState::Undone } else { ChangeState::Superseded };
        news.settled.push(Settled { is_plan: false, state });
        news.notices.push(changed);
    }
    let has_changed = !news.notices.is_empty();
    let state_of_plan = match (earlier.and_then(|it| it.planned.as_deref()), status.planned.as_deref()) {
        (None, None) => return news,
        (Some((told, as_told)), Some((date, then))) if told == date && are_alike(as_told, then) => return news,
        (_, Some((date, then))) => {
            news.notices.push(notice(Kind::Planned, Some(*date), status.first(), now, then));
            ChangeState::Superseded
        }
        (Some((date, then)), None) if are_alike(then, now) || (has_changed && *date <= as_of) => {
            ChangeState::Superseded
        }
        (Some((date, then)), None) => {
            news.notices.push(notice(Kind::Withdrawn, Some(*date), status.first(), now, then));
            ChangeState::Undone
        }
    };
    news.settled.push(Settled { is_plan: true, state: state_of_plan });
    news
}
