//! The harm that a change would do: addresses that are valid now and would not be, or would go to another PSAP.
//!
//! Each address on a street that changes, or under a boundary that does, is validated in the data as it
//! is and as it would be. So is each watched row that the change can reach.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use crate::address::{Address, Element, ElementSet, rules};
use crate::index::{DatasetVersion, Entry, Snapshot, SnapshotBuilder};
use crate::ordering::Order;
use crate::record::{Feature, Hand, Layer, Position, Record, Timestamp};
use crate::store::{self, Delta, Store};
use crate::validate::Validator;
use crate::watch::{self, Asked, Matched, Psap, Reach, Replacement};

const MAX_LISTED: usize = 5_000;
/// Of a road side with more numbers, this many are tried, evenly spread.
const NUMBERS_TRIED: u32 = 1_000;
/// Besides today, an address is validated on this many of the dates on which it is due to change.
const DATES_TRIED: usize = 4;

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Impact {
    /// Address points, and numbers on roads that are watched.
    pub invalid: usize,
    pub rerouted: usize,
    /// Road sides, for their numbers that have no point.
    pub invalid_ranges: usize,
    pub rerouted_ranges: usize,
    pub watched: Watched,
    /// Those that are watched come first.
    pub addresses: Vec<Affected>,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Watched {
    pub addresses: usize,
    pub rows: u64,
    pub lists: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Effect {
    Invalid,
    Rerouted,
}

/// It holds only the agency's own values, and nothing that a carrier wrote.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Affected {
    pub effect: Effect,
    /// `None` for at once.
    pub effective: Option<Timestamp>,
    nguid: String,
    layer: Layer,
    pub full_address: String,
    location: Position,
    /// For a road side: the lowest and highest numbers affected. The rest is about the lowest.
    pub numbers: Option<[u32; 2]>,
    psap: Option<Psap>,
    pub new_psap: Option<Psap>,
    pub replacement: Option<Replacement>,
    pub watched_rows: u64,
}

struct Harm<'a> {
    entry: Entry<'a>,
    asked: Asked,
    was: Matched,
    effect: Effect,
    effective: Option<Timestamp>,
    new_psap: Option<Psap>,
    numbers: Option<[u32; 2]>,
    watched_rows: u64,
}

struct Survey<'a> {
    before: Validator<'a>,
    after: Validator<'a>,
    seen: HashSet<(String, Option<Hand>)>,
    /// By NGUID and number.
    addresses: BTreeMap<(String, Option<u32>), Harm<'a>>,
    ranges: Vec<Harm<'a>>,
    lists: BTreeSet<i64>,
}

/// The data as it would be. It shares with `before` every town that does not change.
pub(super) fn revised(before: &Arc<Snapshot>, dataset: &str, delta: &Delta, now: Timestamp) -> Snapshot {
    let mut builder = SnapshotBuilder::revising(before.clone());
    let changing = || delta.pairs().filter(|[old, new]| old != new);
    changing().filter_map(|[old, _]| old).for_each(|old| builder.remove(old));
    for new in changing().filter_map(|[_, new]| new) {
        builder.add(Record { agency: new.agency.clone().or_else(|| Some(dataset.into())), ..new.clone() });
    }
    let mut version = before.version().clone();
    if version.datasets.iter().all(|known| known.name != dataset) {
        version.datasets.push(DatasetVersion {
            name: dataset.into(),
            version: 1,
            updated: now,
            counts: Default::default(),
        });
    }
    builder.finish(version)
}

/// `before` must be the data that `delta` was made from.
pub(crate) async fn impact(
    store: &Store,
    policy: crate::validate::Policy,
    before: &Arc<Snapshot>,
    dataset: &str,
    delta: &Delta,
) -> Result<Impact, store::Error> {
    let as_of = chrono::Utc::now();
    let after = revised(before, dataset, delta, as_of);
    between(store, Validator { snapshot: before, policy, as_of }, &after, delta).await
}

pub(super) async fn between(
    store: &Store,
    before: Validator<'_>,
    after: &Snapshot,
    delta: &Delta,
) -> Result<Impact, store::Error> {
    let after = Validator { snapshot: after, ..before };
    let (seen, addresses, ranges, lists) = Default::default();
    let (mut survey, mut reach) = (Survey { before, after, seen, addresses, ranges, lists }, Reach::default());
    delta.telling().for_each(|record| reach.add(record));
    survey.visit_namesakes(delta);
    for &area in &reach.areas {
        let entries = before.snapshot.points_in(area).chain(before.snapshot.sides_touching(area));
        let is_moved = |position| {
            Psap::at(&before, position) != Psap::at(&after, position)
                || !watch::boundary_dates(&after, position).is_empty()
        };
        entries.for_each(|entry| survey.visit(entry, is_moved));
    }
    watch::for_each_watched(store, &reach, |list, asked| survey.visit_row(list, asked)).await?;
    Ok(survey.finish())
}

/// Each address that a record answers for, without its number, and the numbers.
fn claims(record: &Record) -> Vec<(Address, RangeInclusive<u32>)> {
    match &record.feature {
        Feature::Point(point) => {
            vec![(point.address.clone(), point.address.number().map_or(0..=u32::MAX, |it| it..=it))]
        }
        Feature::Road(road) => Vec::from(road.sides().map(|(_, side)| {
            (side.place.iter().chain(road.street.iter()).collect(), side.range.low()..=side.range.high())
        })),
        Feature::Boundary(_) => Vec::new(),
    }
}

impl<'a> Survey<'a> {
    /// Visits the records that share a street and number, or a landmark, with one that changes.
    fn visit_namesakes(&mut self, delta: &Delta) {
        let mut names: HashMap<(Address, Element), RangeInclusive<u32>> = HashMap::default();
        for (address, numbers) in delta.telling().flat_map(claims) {
            for element in (rules::LANDMARKS.with(Element::Rd) & address.filled()).iter() {
                let span =
                    names.entry((address.select(ElementSet::TOWN.with(element)), element)).or_insert(numbers.clone());
                *span = *span.start().min(numbers.start())..=*span.end().max(numbers.end());
            }
        }
        let snapshot = self.before.snapshot;
        for ((place, element), span) in names {
            let is_in_span = |entry: &Entry<'_>| match entry.range() {
                Some(range) => range.low() <= *span.end() && *span.start() <= range.high(),
                None => entry.number().is_none_or(|number| span.contains(&number)),
            };
            for town in &snapshot.towns()[snapshot.towns_matching(&place, ElementSet::TOWN)] {
                let name = place.value(element);
                let entries: Vec<Entry<'a>> = match element {
                    Element::Rd => town
                        .streets_named(name)
                        .flat_map(|it| it.points().chain(it.sides()))
                        .filter(is_in_span)
                        .collect(),
                    _ => town.points_named(name).collect(),
                };
                entries.into_iter().for_each(|entry| self.visit(entry, |_| true));
            }
        }
    }

    /// `may_change` is a quick test that rules positions out.
    fn visit(&mut self, entry: Entry<'a>, may_change: impl Fn(Position) -> bool) {
        if !entry.in_force(self.before.as_of)
            || !self.seen.insert((entry.nguid(), entry.to_road().map(|(hand, _)| hand)))
        {
            return;
        }
        let harm_to = |entry: Entry<'a>| {
            let address = may_change(entry.position()).then(|| self.before.single_out(entry))??;
            self.harm(&Asked::Address(address, ElementSet::EMPTY))
        };
        if entry.layer() == Layer::AddressPoint {
            let harm = harm_to(entry);
            return self.addresses.extend(harm.map(|harm| ((entry.nguid(), entry.number()), harm)));
        }
        let Some(range) = entry.range() else { return };
        // An odd step meets both parities.
        let step = ((range.high() - range.low()) / NUMBERS_TRIED) as usize | 1;
        let numbers = (range.low()..range.high()).step_by(step).chain([range.high()]);
        let mut by_effect: BTreeMap<Effect, Harm<'a>> = BTreeMap::new();
        for (number, harm) in numbers.filter_map(|number| Some((number, harm_to(entry.numbered(number)?)?))) {
            by_effect.entry(harm.effect).or_insert(harm).numbers.get_or_insert([number; 2])[1] = number;
        }
        self.ranges.extend(by_effect.into_values());
    }

    fn visit_row(&mut self, list: i64, asked: &Asked) {
        let Some(harm) = self.harm(asked) else { return };
        self.lists.insert(list);
        self.addresses.entry((harm.entry.nguid(), harm.entry.number())).or_insert(harm).watched_rows += 1;
    }

    fn harm(&self, asked: &Asked) -> Option<Harm<'a>> {
        let (entry, next) = (asked.matched(&self.before)?, asked.matched(&self.after));
        let judge = |effective: Option<Timestamp>, entry: Entry<'a>, next: Option<Entry<'_>>| {
            let [before, after] = self.validators(effective);
            let (was, new_psap) = (Matched::new(&before, entry), next.and_then(|it| Psap::at(&after, it.position())));
            let is_rerouted = was.psap.is_some() && was.psap != new_psap;
            let effect = if next.is_none() { Some(Effect::Invalid) } else { is_rerouted.then_some(Effect::Rerouted) }?;
            Some(Harm { entry, asked: asked.clone(), was, effect, effective, new_psap, numbers: None, watched_rows: 0 })
        };
        judge(None, entry, next).or_else(|| {
            let dates: BTreeSet<_> = asked.dates(&self.after, next?).into_iter().collect();
            dates.into_iter().take(DATES_TRIED).find_map(|date| {
                let [before, after] = self.validators(Some(date));
                judge(Some(date), asked.matched(&before)?, asked.matched(&after))
            })
        })
    }

    fn validators(&self, date: Option<Timestamp>) -> [Validator<'a>; 2] {
        [self.before, self.after].map(|now| Validator { as_of: date.unwrap_or(now.as_of), ..now })
    }

    fn finish(self) -> Impact {
        let is = |effect| move |harm: &&Harm<'_>| harm.effect == effect;
        let mut harms: Vec<&Harm<'_>> = self.addresses.values().chain(&self.ranges).collect();
        harms.order_by_key(|Harm { entry, numbers, effect, watched_rows, was, .. }| {
            let street = entry.street().name_view().street_line();
            (*watched_rows == 0, numbers.is_some(), *effect, street, entry.number(), was.nguid.clone())
        });
        let describe = |harm: &Harm<'_>| {
            let [_, after] = self.validators(harm.effective);
            let replacement = || watch::replacement(&after, &harm.asked, &harm.was);
            Affected {
                effect: harm.effect,
                effective: harm.effective,
                nguid: harm.was.nguid.clone(),
                layer: harm.entry.layer(),
                full_address: harm.entry.address().one_line(),
                location: harm.was.position,
                numbers: harm.numbers,
                psap: harm.was.psap.clone(),
                new_psap: harm.new_psap.clone(),
                replacement: (harm.effect == Effect::Invalid).then(replacement).flatten(),
                watched_rows: harm.watched_rows,
            }
        };
        Impact {
            invalid: self.addresses.values().filter(is(Effect::Invalid)).count(),
            rerouted: self.addresses.values().filter(is(Effect::Rerouted)).count(),
            invalid_ranges: self.ranges.iter().filter(is(Effect::Invalid)).count(),
            rerouted_ranges: self.ranges.iter().filter(is(Effect::Rerouted)).count(),
            watched: Watched {
                addresses: harms.iter().filter(|harm| harm.watched_rows > 0).count(),
                rows: harms.iter().map(|harm| harm.watched_rows).sum(),
                lists: self.lists.len(),
            },
            addresses: harms.into_iter().take(MAX_LISTED).map(describe).collect(),
        }
    }
}
