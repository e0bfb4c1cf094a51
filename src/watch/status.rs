//! A row's outcome now and as planned, and what the carrier is told when either changes.

use std::collections::BTreeSet;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::outcome::boundary_dates;
use super::{Asked, Matched, Outcome, Psap, Replacement, replacement, terms};
use crate::address::{Address, Element, rules};
use crate::record::Timestamp;
use crate::suggest;
use crate::validate::Validator;

/// A row is answered for this many of the dates to come. Later ones are tried as these pass.
const DATES_TRIED: usize = 8;

/// The store holds this as JSON, so a field may be added, with a default, but never renamed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Status {
    pub now: Outcome,
    /// The next outcome that differs, and its date.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub planned: Option<(Timestamp, Outcome)>,
}

pub(super) struct Checked {
    pub status: Status,
    /// The first date on which the row must be answered again.
    pub due: Option<Timestamp>,
    pub terms: Vec<(String, i64)>,
}

/// The dates to come, by the first word of the street or landmark that changes on them.
pub(super) struct Calendar(HashMap<String, BTreeSet<Timestamp>>);

impl FromIterator<(Timestamp, Address)> for Calendar {
    fn from_iter<I: IntoIterator<Item = (Timestamp, Address)>>(changes: I) -> Self {
        let mut dates: HashMap<_, BTreeSet<_>> = HashMap::default();
        for (date, place) in changes {
            for name in (rules::LANDMARKS.with(Element::Rd) & place.filled()).iter() {
                dates.entry(terms::first_word(place.value(name))).or_default().insert(date);
            }
        }
        Self(dates)
    }
}

pub(super) fn check(validator: &Validator<'_>, calendar: &Calendar, asked: &Asked) -> Checked {
    let matched = asked.matched(validator);
    let (now, terms) = (matched.map(|entry| Matched::new(validator, entry)), terms::of_row(asked, matched));
    let dates: BTreeSet<Timestamp> = match matched {
        Some(entry) => asked.dates(validator, entry).into_iter().collect(),
        None => terms.iter().filter_map(|(word, _)| calendar.0.get(word)).flatten().copied().collect(),
    };
    let planned = dates.iter().take(DATES_TRIED).find_map(|&as_of| {
        let then = Validator { as_of, ..*validator };
        let outcome = asked.matched(&then).map(|entry| Matched::new(&then, entry));
        (!differences(&now, &outcome).is_empty()).then_some((as_of, outcome))
    });
    Checked { status: Status { now, planned }, due: dates.first().copied(), terms }
}

/// Whether a change to boundaries alone leaves a row as it is, which can be told without answering it.
pub(super) fn is_unmoved(validator: &Validator<'_>, status: &Status) -> bool {
    let is_settled =
        |it: &Matched| it.psap == Psap::at(validator, it.position) && boundary_dates(validator, it.position).is_empty();
    status.planned.is_none() && status.now.as_ref().is_some_and(is_settled)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Aspect {
    Verdict,
    Nguid,
    Psap,
}

fn differences(one: &Outcome, other: &Outcome) -> Vec<Aspect> {
    match (one, other) {
        (None, None) => Vec::new(),
        (Some(one), Some(other)) => {
            let aspects = [(Aspect::Nguid, one.nguid != other.nguid), (Aspect::Psap, one.psap != other.psap)];
            aspects.into_iter().filter_map(|(aspect, differs)| differs.then_some(aspect)).collect()
        }
        _ => vec![Aspect::Verdict],
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Kind {
    Changed,
    Planned,
    /// What was planned will not happen, and nothing else is planned in its place.
    Withdrawn,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Notice {
    pub kind: Kind,
    pub changed: Vec<Aspect>,
    /// For what is or was planned.
    pub effective: Option<Timestamp>,
    before: Shown,
    after: Shown,
    /// Why it is not valid afterwards.
    message: Option<String>,
    pub correction: Option<Replacement>,
    data_version: i64,
}

#[derive(Debug, Serialize)]
struct Shown {
    valid: bool,
    nguid: Option<String>,
    psap: Option<Psap>,
}

/// What the carrier must be told of a row that stood as `earlier`. A new row has no earlier status.
pub(super) fn notices(
    validator: &Validator<'_>,
    asked: &Asked,
    earlier: Option<&Status>,
    status: &Status,
) -> Vec<Notice> {
    let notice = |kind, effective: Option<Timestamp>, before: &Outcome, after: &Outcome| {
        let then = Validator { as_of: effective.unwrap_or(validator.as_of), ..*validator };
        let is_invalid = after.is_none() && kind != Kind::Withdrawn;
        let show = |outcome: &Outcome| Shown {
            valid: outcome.is_some(),
            nguid: outcome.as_ref().map(|it| it.nguid.clone()),
            psap: outcome.as_ref().and_then(|it| it.psap.clone()),
        };
        Notice {
            kind,
            changed: differences(before, after),
            effective,
            before: show(before),
            after: show(after),
            message: is_invalid.then(|| suggest::answer(&then, &asked.request()).message).flatten(),
            correction: before.as_ref().filter(|_| is_invalid).and_then(|was| replacement(&then, asked, was)),
            data_version: validator.snapshot.version().revision,
        }
    };
    let is_same = |one: &Outcome, other: &Outcome| differences(one, other).is_empty();
    let mut notices = Vec::new();
    let changed_from = earlier.map(|it| &it.now).filter(|before| !is_same(before, &status.now));
    notices.extend(changed_from.map(|before| notice(Kind::Changed, None, before, &status.now)));
    match (earlier.and_then(|it| it.planned.as_ref()), &status.planned) {
        (Some((told, as_told)), Some((date, outcome))) if told == date && is_same(as_told, outcome) => {}
        (_, Some((date, outcome))) => notices.push(notice(Kind::Planned, Some(*date), &status.now, outcome)),
        (Some((date, outcome)), None) if !is_same(outcome, &status.now) => {
            notices.push(notice(Kind::Withdrawn, Some(*date), &status.now, outcome));
        }
        _ => {}
    }
    notices
}
