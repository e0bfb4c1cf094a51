//! Gathers one town's records and lays them out as a [`Town`].
//!
//! The layout depends only on the records, never on the order they came in, so every process that
//! holds the same data gives the same answers in the same order.

use std::collections::{BTreeMap, BTreeSet};

use compact_str::CompactString;

use geo::{BoundingRect, Coord, MultiLineString, Rect};
use hashbrown::HashTable;

use super::entry::IN_CONTEXT;
use super::extents::{self, Extents};
use super::interner::{Interner, table_of};
use super::spelling::Spellings;
use super::street_keys::push_keys;
use super::town::{self, Context, OtherNames, POINTS_PER_LEAF, PointRow, Row, Shared, SideRow, StreetRow};
use super::{Entry, Landmark, Lexicon, PlaceKind, Town};
use crate::address::{Address, Element, ElementSet, rules, text};
use crate::record::{AddressPoint, Alias, AliasKind, Hand, Lifetime, RoadSide};

const TOWN_AND_STREET: ElementSet = ElementSet::TOWN.union(ElementSet::LOCALITY).union(ElementSet::STREET);

/// Private elements are left out, so that no reply built from the index can leak them.
const IN_DETAIL: ElementSet = ElementSet::SUBADDRESS.union(ElementSet::of(&[
    Element::Hnp,
    Element::Hns,
    Element::Mp,
    Element::Pce,
    Element::Hnc,
    Element::Plc,
]));

/// The record that a point or road side comes from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub nguid: &'a str,
    pub agency: &'a str,
    pub lifetime: &'a Lifetime,
}

#[derive(Default)]
pub struct TownBuilder {
    points: Vec<PointRow>,
    sides: Vec<SideRow>,
    /// Each way that the town and a street are written. Until the end, a row's `street` is one of these.
    spellings: Interner<Address>,
    details: Interner<Address>,
    contexts: Interner<Context>,
    lifetimes: Interner<Lifetime>,
    other_names: Interner<OtherNames>,
    lines: Vec<MultiLineString>,
    local_ids: String,
    /// Reused for every record, to save allocating.
    scratch: (Address, Context),
}

impl TownBuilder {
    pub fn add_point(&mut self, source: Source<'_>, point: AddressPoint) {
        let other_names = OtherNames { aliases: point.aliases, replaced_by: point.replaced_by };
        let row = self.row(source, &point.address, &other_names);
        let number = point.address.number().unwrap_or(PointRow::NO_NUMBER);
        let position =
            [point.position.longitude, point.position.latitude].map(|degrees| (degrees * 1e7).round() as i32);
        self.points.push(PointRow { row, number, position });
    }

    /// `side.place` holds the street's elements as well as the side's own.
    pub fn add_side(&mut self, source: Source<'_>, hand: Hand, side: RoadSide, line: &MultiLineString) {
        let row = self.row(source, &side.place, &OtherNames { aliases: side.aliases, replaced_by: None });
        if self.lines.last() != Some(line) {
            self.lines.push(line.clone());
        }
        let line = self.lines.len() as u32 - 1;
        self.sides.push(SideRow { row, range: side.range, validates: side.validates, hand, line });
    }

    /// Carries an entry over from an earlier snapshot.
    pub fn keep(&mut self, entry: Entry<'_>) {
        let source = Source { nguid: &entry.nguid(), agency: entry.agency(), lifetime: entry.lifetime() };
        let address = entry.address_as_given();
        match entry.road().zip(entry.to_side()) {
            Some(((hand, line), side)) => self.add_side(source, hand, RoadSide { place: address, ..side }, line),
            None => self.add_point(source, AddressPoint { address, ..entry.to_point() }),
        }
    }

    fn row(&mut self, source: Source<'_>, address: &Address, other_names: &OtherNames) -> Row {
        let Source { nguid, agency, lifetime } = source;
        let (part, context) = &mut self.scratch;
        part.copy_from(address, TOWN_AND_STREET);
        let street = self.spellings.intern(part);
        part.copy_from(address, IN_DETAIL);
        let detail = self.details.intern(part);

        let [before, local_id, after] = town::split_nguid(nguid);
        context.postal.copy_from(address, IN_CONTEXT);
        before.clone_into(&mut context.before_local_id);
        after.clone_into(&mut context.after_local_id);
        if context.agency != agency {
            context.agency = agency.into();
        }
        let start = self.local_ids.len() as u32;
        self.local_ids.push_str(local_id);
        Row {
            street,
            detail,
            context: self.contexts.intern(context),
            lifetime: self.lifetimes.intern(lifetime),
            other_names: self.other_names.intern(other_names),
            local_id: [start, self.local_ids.len() as u32],
        }
    }

    /// Points each row at its street. One that is spelt unlike the rest keeps its spelling, so that
    /// the next rebuild counts the same votes as a fresh start would.
    fn settle_spellings(&mut self) -> (Address, Vec<Address>) {
        let given = std::mem::take(&mut self.spellings).into_values();
        let mut records = vec![0; given.len()];
        let rows = self.points.iter().map(|point| &point.row).chain(self.sides.iter().map(|side| &side.row));
        rows.for_each(|row| records[row.street as usize] += 1);
        let Spellings { place, streets, verdicts } = Spellings::settle(&given, &records);
        let points = self.points.iter_mut().map(|point| &mut point.row);
        for row in points.chain(self.sides.iter_mut().map(|side| &mut side.row)) {
            let (street, is_usual) = verdicts[row.street as usize];
            if !is_usual {
                let own_spelling = Some(Box::new(given[row.street as usize].clone()));
                row.context = self.contexts.intern(&Context { own_spelling, ..self.contexts.get(row.context).clone() });
            }
            row.street = street;
        }
        (place, streets)
    }

    /// `None` when the town has no records left.
    pub fn finish(mut self) -> Option<Town> {
        let (place, names) = self.settle_spellings();
        let Self { mut points, mut sides, .. } = self;
        if points.is_empty() && sides.is_empty() {
            return None;
        }
        let shared = Shared {
            details: self.details.into_values(),
            contexts: self.contexts.into_values(),
            lifetimes: self.lifetimes.into_values(),
            other_names: self.other_names.into_values(),
            lines: self.lines.into(),
            local_ids: self.local_ids.into(),
        };
        let break_tie = |a: &Row, b: &Row| {
            let [detail_a, detail_b] = [a, b].map(|row| &shared.details[row.detail as usize]);
            let id = |row: &Row| {
                let context = &shared.contexts[row.context as usize];
                (shared.local_id(row), &context.after_local_id, &context.before_local_id)
            };
            let tested = |detail: &Address| (detail.present() - ElementSet::UNTESTED).len();
            tested(detail_a)
                .cmp(&tested(detail_b))
                .then_with(|| detail_a.iter().cmp(detail_b.iter()))
                .then_with(|| id(a).cmp(&id(b)))
        };
        points.sort_unstable_by(|a, b| {
            (a.row.street, a.number).cmp(&(b.row.street, b.number)).then_with(|| break_tie(&a.row, &b.row))
        });
        sides.sort_unstable_by(|a, b| {
            let key = |side: &SideRow| (side.row.street, side.range.low(), side.hand);
            key(a).cmp(&key(b)).then_with(|| break_tie(&a.row, &b.row))
        });

        let mut streets = street_rows(names, &points, &sides, &shared);
        let landmarks = landmarks(&points, &shared);
        let mut landmark_keys = Vec::new();
        for (index, landmark) in landmarks.iter().enumerate() {
            push_keys(&mut landmark_keys, &landmark.name, index);
        }
        let point_box = |point: &PointRow| Rect::new::<Coord>(point.position().into(), point.position().into());
        Some(Town {
            streets_by_name: index_by_name(&mut streets),
            street_keys: street_keys(&streets),
            landmark_keys: Lexicon::new(landmark_keys),
            other_names: other_place_names(&streets, &shared),
            postal_codes: distinct(shared.contexts.iter().map(|context| context.postal.value(Element::Pc))).collect(),
            point_extents: Extents::new(
                points.chunks(POINTS_PER_LEAF).map(|run| extents::enclosing(run.iter().map(point_box))),
            ),
            side_extents: Extents::new(sides.iter().map(|side| shared.lines[side.line as usize].bounding_rect())),
            by_local_id: by_local_id(&points, &sides, &shared),
            numbers: points.iter().map(|point| point.number).collect(),
            points: points.into(),
            sides: sides.into(),
            place,
            streets,
            landmarks,
            shared,
        })
    }
}

fn street_rows(names: Vec<Address>, points: &[PointRow], sides: &[SideRow], shared: &Shared) -> Box<[StreetRow]> {
    let (mut points_seen, mut sides_seen) = (0, 0);
    let row = |(index, name): (usize, Address)| {
        let on_street = |row: &&Row| row.street as usize == index;
        let point_rows = points[points_seen..].iter().map(|point| &point.row).take_while(on_street);
        let side_rows = sides[sides_seen..].iter().map(|side| &side.row).take_while(on_street);
        let mut aliases: Vec<Alias> = Vec::new();
        for alias in point_rows
            .clone()
            .chain(side_rows.clone())
            .flat_map(|row| &shared.other_names[row.other_names as usize].aliases)
        {
            if alias.name.has(Element::Rd) && !aliases.contains(alias) {
                aliases.push(alias.clone());
            }
        }
        let advance = |seen: &mut usize, count: usize| std::mem::replace(seen, *seen + count) as u32..*seen as u32;
        let (points, sides) =
            (advance(&mut points_seen, point_rows.count()), advance(&mut sides_seen, side_rows.count()));
        StreetRow { name, namesakes: 1, points, sides, aliases: aliases.into() }
    };
    names.into_iter().enumerate().map(row).collect()
}

/// Counts each street's namesakes, and lists the first of each.
fn index_by_name(streets: &mut [StreetRow]) -> HashTable<u32> {
    let (mut firsts, mut next) = (Vec::new(), 0);
    for run in streets.chunk_by_mut(|a, b| text::same(a.name.value(Element::Rd), b.name.value(Element::Rd))) {
        firsts.push(next);
        run[0].namesakes = run.len() as u32;
        next += run[0].namesakes;
    }
    table_of(firsts.into_iter(), |first| town::hash_text(&text::fold(streets[first as usize].name.value(Element::Rd))))
}

fn street_keys(streets: &[StreetRow]) -> Lexicon<super::NameKey> {
    let mut keys = Vec::new();
    for (index, street) in streets.iter().enumerate() {
        for name in [&street.name].into_iter().chain(street.aliases.iter().map(|alias| &alias.name)) {
            push_keys(&mut keys, name.value(Element::Rd), index);
        }
    }
    Lexicon::new(keys)
}

fn landmarks(points: &[PointRow], shared: &Shared) -> Box<[Landmark]> {
    let mut landmarks: BTreeMap<(CompactString, Element, bool), Landmark> = BTreeMap::new();
    for (index, point) in (0..).zip(points) {
        let own = (&shared.details[point.row.detail as usize], false);
        let aliases =
            shared.other_names[point.row.other_names as usize].aliases.iter().map(|alias| (&alias.name, true));
        for (names, is_alias) in [own].into_iter().chain(aliases) {
            for element in (names.present() & rules::LANDMARKS).iter() {
                let name = names.value(element);
                let new = || Landmark { name: name.into(), element, is_alias, points: Vec::new() };
                landmarks.entry((text::fold(name), element, is_alias)).or_insert_with(new).points.push(index);
            }
        }
    }
    landmarks.into_values().collect()
}

fn distinct<'a>(values: impl Iterator<Item = &'a str>) -> impl Iterator<Item = CompactString> {
    values.filter(|value| !value.is_empty()).collect::<BTreeSet<_>>().into_iter().map(CompactString::from)
}

/// The names, besides its own, by which people may call the town or part of it.
fn other_place_names(streets: &[StreetRow], shared: &Shared) -> Box<[(PlaceKind, CompactString)]> {
    let mut names = Vec::new();
    for element in [Element::A4, Element::A5] {
        names.extend(
            distinct(streets.iter().map(|street| street.name.value(element)))
                .map(|name| (PlaceKind::Element(element), name)),
        );
    }
    let postal = distinct(shared.contexts.iter().map(|context| context.postal.value(Element::Pcn)));
    names.extend(postal.map(|name| (PlaceKind::Element(Element::Pcn), name)));
    for kind in [AliasKind::Msag, AliasKind::Alias] {
        let aliases = shared.other_names.iter().flat_map(|other| &other.aliases).filter(|alias| alias.kind == kind);
        names.extend(
            distinct(aliases.map(|alias| alias.name.value(Element::A3))).map(|name| (PlaceKind::Alias(kind), name)),
        );
    }
    names.into()
}

fn by_local_id(points: &[PointRow], sides: &[SideRow], shared: &Shared) -> HashTable<u32> {
    table_of(0..(points.len() + sides.len()) as u32, |slot| {
        let row =
            points.get(slot as usize).map_or_else(|| &sides[slot as usize - points.len()].row, |point| &point.row);
        town::hash_text(shared.local_id(row))
    })
}
