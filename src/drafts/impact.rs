//! Computes a change's impact: the valid addresses that would become invalid or be routed to another call centre
//! (PSAP).
//!
//! Each address on a changed street or under a changed boundary is validated before and after the change. A row of a
//! watch list counts as affected if its carrier would be notified.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use crate::address::{Address, Element, ElementSet, rules};
use crate::index::{DatasetVersion, Entry, Snapshot, SnapshotBuilder};
use crate::record::{Feature, Hand, Layer, Position, Record, Timestamp};
use crate::store::{self, Delta, Store};
use crate::validate::Validator;
use crate::watch::{self, Cause, Door, Psap, Reach, Replacement, RowHarm, Tracker};

const MAX_LISTED: usize = 5_000;
/// The most house numbers that are tried on one road side. In a longer range they are evenly spread.
const NUMBERS_TRIED: u32 = 1_000;

/// The counts of affected addresses, and a list of the first of them.
#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Impact {
    /// The number of addresses that would become invalid: address points, and watched numbers on roads.
    pub invalid: usize,
    pub rerouted: usize,
    /// Watched addresses that stay valid, but not as the same record with the same address.
    pub changed: usize,
    /// The number of road sides on which a house number without an address point would become invalid.
    pub invalid_ranges: usize,
    pub rerouted_ranges: usize,
    pub watched: Watched,
    /// The affected addresses. Those on a watch list come first.
    pub addresses: Vec<Affected>,
}

/// How much of the impact falls on carriers' watch lists.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Watched {
    pub addresses: usize,
    pub rows: u64,
    pub lists: usize,
}

/// What a change would do to an address.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Effect {
    Invalid,
    Rerouted,
    Changed,
}

/// One affected address. It holds only the agency's own values, and nothing that a carrier wrote.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Affected {
    pub effect: Effect,
    /// What its carriers would be told. `None` for an address that nobody watches.
    pub cause: Option<Cause>,
    /// When the effect begins. `None` means immediately.
    pub effective: Option<Timestamp>,
    nguid: String,
    layer: Layer,
    pub full_address: String,
    location: Position,
    /// For a road side, the lowest and highest numbers affected. The other fields describe the lowest.
    pub numbers: Option<[u32; 2]>,
    psap: Option<Psap>,
    pub new_psap: Option<Psap>,
    pub replacement: Option<Replacement>,
    pub watched_rows: u64,
}

/// An affected address or range, while the impact is being computed.
struct Harm {
    was: Door,
    effect: Effect,
    cause: Option<Cause>,
    effective: Option<Timestamp>,
    new_psap: Option<Psap>,
    numbers: Option<[u32; 2]>,
    watched_rows: u64,
}

/// Visits the addresses that a change can affect, and collects the effects.
struct ImpactCollector<'t, 'a> {
    before: &'t Tracker<'a>,
    after: &'t Tracker<'a>,
    seen: HashSet<(String, Option<Hand>)>,
    /// By NGUID and number.
    addresses: BTreeMap<(String, Option<u32>), Harm>,
    ranges: Vec<Harm>,
    lists: BTreeSet<i64>,
}

/// Builds the snapshot after the change. It shares every unchanged town with `before`.
pub(super) fn revised(before: &Arc<Snapshot>, dataset: &str, delta: &Delta, now: Timestamp) -> Snapshot {
    let mut builder = SnapshotBuilder::revising(before.clone());
    let changing = || delta.pairs().filter(|[old, new]| old != new);
    for old in changing().filter_map(|[old, _]| old) {
        builder.remove(old);
    }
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
    let (before, after) = (&Tracker::new(before), &Tracker::new(Validator { snapshot: after, ..before }));
    let (seen, addresses, ranges, lists) = Default::default();
    let (mut collector, mut reach) =
        (ImpactCollector { before, after, seen, addresses, ranges, lists }, Reach::default());
    for record in delta.significant_states() {
        reach.add(record);
    }
    collector.visit_same_names(delta);
    for &area in &reach.areas {
        let snapshot = before.validator.snapshot;
        let is_moved = |position| {
            Psap::at(&before.validator, position) != Psap::at(&after.validator, position)
                || !after.boundary_dates(position).is_empty()
        };
        for entry in snapshot.points_in(area).chain(snapshot.sides_touching(area)) {
            collector.visit(entry, is_moved);
        }
    }
    watch::for_each_harmed(store, [before, after], &reach, |list, harm| collector.count_row(list, harm)).await?;
    Ok(collector.finish())
}

/// The addresses that a record makes valid, each with its range of house numbers.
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

impl<'a> ImpactCollector<'_, 'a> {
    /// Visits the records that share a street and number, or a landmark, with one that changes.
    fn visit_same_names(&mut self, delta: &Delta) {
        let mut names: HashMap<(Address, Element), RangeInclusive<u32>> = HashMap::default();
        for (address, numbers) in delta.significant_states().flat_map(claims) {
            for element in (rules::LANDMARKS.with(Element::Rd) & address.filled()).iter() {
                let span =
                    names.entry((address.select(ElementSet::TOWN.with(element)), element)).or_insert(numbers.clone());
                *span = *span.start().min(numbers.start())..=*span.end().max(numbers.end());
            }
        }
        let snapshot = self.before.validator.snapshot;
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
                for entry in entries {
                    self.visit(entry, |_| true);
                }
            }
        }
    }

    /// `may_change` is a quick test that rules positions out.
    fn visit(&mut self, entry: Entry<'a>, may_change: impl Fn(Position) -> bool) {
        if !entry.in_force(self.before.validator.as_of)
            || !self.seen.insert((entry.nguid(), entry.to_road().map(|(hand, _)| hand)))
        {
            return;
        }
        let harm_to = |entry: Entry<'a>| {
            let address = may_change(entry.position()).then(|| self.before.validator.single_out(entry))??;
            self.harm(entry, &address)
        };
        if entry.layer() == Layer::AddressPoint {
            let harm = harm_to(entry);
            return self.addresses.extend(harm.map(|harm| ((entry.nguid(), entry.number()), harm)));
        }
        let Some(range) = entry.range() else { return };
        // An odd step visits both odd and even numbers.
        let step = ((range.high() - range.low()) / NUMBERS_TRIED) as usize | 1;
        let numbers = (range.low()..range.high()).step_by(step).chain([range.high()]);
        let mut by_effect: BTreeMap<Effect, Harm> = BTreeMap::new();
        for (number, harm) in numbers.filter_map(|number| Some((number, harm_to(entry.numbered(number)?)?))) {
            by_effect.entry(harm.effect).or_insert(harm).numbers.get_or_insert([number; 2])[1] = number;
        }
        self.ranges.extend(by_effect.into_values());
    }

    fn count_row(&mut self, list: i64, row: RowHarm) {
        let RowHarm { door, cause, effective, is_invalid, new_psap } = row;
        let effect = match cause {
            _ if is_invalid => Effect::Invalid,
            Cause::Rerouted => Effect::Rerouted,
            _ => Effect::Changed,
        };
        self.lists.insert(list);
        let key = (door.nguid.clone(), door.address.number());
        let harm = Harm { was: door, effect, cause: None, effective, new_psap, numbers: None, watched_rows: 0 };
        let harm = self.addresses.entry(key).or_insert(harm);
        harm.cause.get_or_insert(cause);
        harm.watched_rows += 1;
    }

    /// `address` is valid before the change, with `entry` as its match.
    fn harm(&self, entry: Entry<'a>, address: &Address) -> Option<Harm> {
        let judge = |effective: Option<Timestamp>, entry: Entry<'_>, next: Option<Entry<'_>>| {
            let [before, after] = self.validators(effective);
            let (psap, new_psap) =
                (Psap::at(&before, entry.position()), next.and_then(|it| Psap::at(&after, it.position())));
            let is_rerouted = psap.is_some() && psap != new_psap;
            let effect = if next.is_none() { Some(Effect::Invalid) } else { is_rerouted.then_some(Effect::Rerouted) }?;
            let was = Door::new(&before, entry, Address::new());
            Some(Harm { was, effect, cause: None, effective, new_psap, numbers: None, watched_rows: 0 })
        };
        let next = self.after.validator.verdict(address).matched();
        judge(None, entry, next).or_else(|| {
            self.after.dates_of(next?).into_iter().find_map(|date| {
                let [before, after] = self.validators(Some(date));
                judge(Some(date), before.verdict(address).matched()?, after.verdict(address).matched())
            })
        })
    }

    fn validators(&self, date: Option<Timestamp>) -> [Validator<'a>; 2] {
        [self.before, self.after].map(|tracker| tracker.at(date.unwrap_or(tracker.validator.as_of)))
    }

    fn finish(self) -> Impact {
        let is = |effect| move |harm: &&Harm| harm.effect == effect;
        let mut harms: Vec<&Harm> = self.addresses.values().chain(&self.ranges).collect();
        harms.sort_by_cached_key(|Harm { numbers, effect, watched_rows, was, .. }| {
            let (street, number) = (was.address.street_line(), was.address.number());
            (*watched_rows == 0, numbers.is_some(), *effect, street, number, was.nguid.clone())
        });
        let describe = |harm: &Harm| {
            let (was, date) = (&harm.was, harm.effective.unwrap_or(self.after.validator.as_of));
            let has_new_address = harm.effect == Effect::Invalid || harm.cause.is_some_and(|it| it != Cause::Rerouted);
            Affected {
                effect: harm.effect,
                cause: harm.cause,
                effective: harm.effective,
                nguid: was.nguid.clone(),
                layer: if was.is_road { Layer::RoadCenterline } else { Layer::AddressPoint },
                full_address: was.address.one_line(),
                location: was.position,
                numbers: harm.numbers,
                psap: was.psap.clone(),
                new_psap: harm.new_psap.clone(),
                replacement: has_new_address.then(|| self.after.replacement(was, date)).flatten(),
                watched_rows: harm.watched_rows,
            }
        };
        Impact {
            invalid: self.addresses.values().filter(is(Effect::Invalid)).count(),
            rerouted: self.addresses.values().filter(is(Effect::Rerouted)).count(),
            changed: self.addresses.values().filter(is(Effect::Changed)).count(),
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
