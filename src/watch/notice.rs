//! Decides what a carrier is told when a row's outcome changes, or is planned to change.
//!
//! The store holds a [`Notice`] as JSON, so a field may be added, with a default, but never renamed.

use serde::{Deserialize, Serialize};

use super::door::{Door, Psap, Readdressed, Replacement};
use super::outcome::{Destination, DoorRelation, RowOutcome};
use super::status::Status;
use crate::record::Timestamp;
use crate::store::{ChangeState, ChangeStateUpdate};

/// What differs between two outcomes of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Aspect {
    Verdict,
    Nguid,
    Psap,
    /// Only the door's address differs.
    Address,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum NoticeKind {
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
    /// The record still has the row's street and number, but another element keeps the row from matching it.
    Unmatched,
    /// The row now resolves to a record, or is now valid.
    Found,
    /// The row's outcome is again what it was at first.
    Undone,
}

/// One entry in a list's changes.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Notice {
    pub kind: NoticeKind,
    /// `None` in a notice that an earlier release stored.
    #[serde(default)]
    pub cause: Option<Cause>,
    pub changed: Vec<Aspect>,
    /// The date of the change, if it is or was planned.
    pub effective: Option<Timestamp>,
    pub before: RowAnswer,
    pub after: RowAnswer,
    /// Why it is not valid afterwards.
    pub message: Option<String>,
    pub correction: Option<Replacement>,
    pub data_version: i64,
}

/// The answer to the row as it was sent.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct RowAnswer {
    pub valid: bool,
    pub nguid: Option<String>,
    pub psap: Option<Psap>,
}

impl RowAnswer {
    fn new(outcome: &RowOutcome) -> Self {
        let (nguid, psap) = outcome.resolved().unzip();
        Self { valid: outcome.valid, nguid: nguid.map(str::to_owned), psap: psap.flatten().cloned() }
    }
}

/// The aspects in which two outcomes differ. It is empty if the carrier need not be told.
pub(super) fn differences(one: &RowOutcome, other: &RowOutcome) -> Vec<Aspect> {
    if one.valid != other.valid {
        return vec![Aspect::Verdict];
    }
    let mut aspects = Vec::new();
    let resolved = [one, other].map(RowOutcome::resolved);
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

pub(super) fn are_alike(one: &RowOutcome, other: &RowOutcome) -> bool {
    differences(one, other).is_empty()
}

/// Names the cause of a change. `first` is the row's outcome when it first resolved.
pub(super) fn cause(first: &RowOutcome, before: &RowOutcome, after: &RowOutcome) -> Cause {
    let readdressed = |old: &Door, new: &Door| match old.compare(&new.address)? {
        Readdressed::Renamed => Some(Cause::Renamed),
        Readdressed::Renumbered => Some(Cause::Renumbered),
    };
    let Some(old) = &before.door else { return Cause::Found };
    if are_alike(first, after) {
        return Cause::Undone;
    }
    let Some(new) = after.followed().filter(|new| after.tie != DoorRelation::Fallback || new.nguid == old.nguid) else {
        return Cause::Retired;
    };
    if let Some(cause) = readdressed(old, new) {
        return cause;
    }
    let is_same_record = old.nguid == new.nguid;
    if old.psap != new.psap && (is_same_record || after.leads == Destination::ToDoor) {
        return Cause::Rerouted;
    }
    if after.leads != Destination::ToDoor {
        let earlier = first.door.as_ref().and_then(|first| readdressed(first, new));
        return earlier.unwrap_or(if after.is_ambiguous { Cause::Ambiguous } else { Cause::Unmatched });
    }
    if before.leads != Destination::ToDoor || (after.valid && !before.valid) {
        Cause::Found
    } else if is_same_record {
        Cause::Unmatched
    } else {
        Cause::Replaced
    }
}

/// The new notices for one row.
#[derive(Default)]
pub(super) struct RowNotices {
    pub notices: Vec<Notice>,
    /// What becomes of the row's earlier notices.
    pub settled: Vec<ChangeStateUpdate>,
}

/// The notices for a row whose status was `earlier`. A new row has no earlier status.
pub(super) fn news(earlier: Option<&Status>, status: &Status, as_of: Timestamp, data_version: i64) -> RowNotices {
    let notice = |kind, effective, first: &RowOutcome, before: &RowOutcome, after: &RowOutcome| {
        let holds = kind != NoticeKind::Withdrawn;
        Notice {
            kind,
            cause: Some(cause(first, before, after)),
            changed: differences(before, after),
            effective,
            before: RowAnswer::new(before),
            after: RowAnswer::new(after),
            message: if holds { after.message.clone() } else { None },
            correction: if holds { after.correction.as_deref().cloned() } else { None },
            data_version,
        }
    };
    let (mut news, now) = (RowNotices::default(), &status.current);
    if let Some(earlier) = earlier.filter(|earlier| !are_alike(&earlier.current, now)) {
        let changed = notice(NoticeKind::Changed, None, earlier.first(), &earlier.current, now);
        let state = if changed.cause == Some(Cause::Undone) { ChangeState::Undone } else { ChangeState::Superseded };
        news.settled.push(ChangeStateUpdate { is_plan: false, state });
        news.notices.push(changed);
    }
    let has_changed = !news.notices.is_empty();
    let state_of_plan = match (earlier.and_then(|it| it.planned.as_deref()), status.planned.as_deref()) {
        (None, None) => return news,
        (Some((told, as_told)), Some((date, then))) if told == date && are_alike(as_told, then) => return news,
        (_, Some((date, then))) => {
            news.notices.push(notice(NoticeKind::Planned, Some(*date), status.first(), now, then));
            ChangeState::Superseded
        }
        (Some((date, then)), None) if are_alike(then, now) || (has_changed && *date <= as_of) => {
            ChangeState::Superseded
        }
        (Some((date, then)), None) => {
            news.notices.push(notice(NoticeKind::Withdrawn, Some(*date), status.first(), now, then));
            ChangeState::Undone
        }
    };
    news.settled.push(ChangeStateUpdate { is_plan: true, state: state_of_plan });
    news
}
