//! Writes sorted records into a segment's tables.
//!
//! Each shared value is written where it is first used, so the same records always give the same bytes.

use std::collections::BTreeMap;
use std::hash::Hash;

use compact_str::CompactString;
use foldhash::HashMap;

use super::bytes::TablesBuilder;
use super::rows::*;
use super::{Segment, slots};
use crate::address::{Address, AddressView, Element, rules, text};
use crate::index::town_builder::{GatheredPoint, GatheredRow, GatheredSide, GatheredValues, OtherNames};
use crate::record::{Alias, Lifetime};

/// The state of a segment while it is being written.
struct SegmentWriter<'g> {
    gathered: &'g GatheredValues,
    builder: TablesBuilder,
    /// The locations of the values that have already been written.
    texts: HashMap<&'g str, Span>,
    addresses: HashMap<&'g Address, PackedAddress>,
    details: Renumbering<u32>,
    contexts: Renumbering<(u32, u32, Option<u32>)>,
    lifetimes: Renumbering<u32>,
    other_names: Renumbering<u32>,
    aliases: Renumbering<&'g Alias>,
    spellings: Renumbering<u32>,
    lines: HashMap<u32, Span>,
    landmarks: BTreeMap<(CompactString, Element, bool), (&'g str, Vec<u32>)>,
}

/// Assigns consecutive numbers to keys, in the order in which they are first seen.
struct Renumbering<K> {
    known: HashMap<K, u32>,
    latest: Option<(K, u32)>,
}

impl<K: Copy + Hash + Eq> Renumbering<K> {
    fn new() -> Self {
        Self { known: HashMap::default(), latest: None }
    }

    /// The key's number, and whether the key is new.
    fn of(&mut self, key: K) -> (u32, bool) {
        // Neighbours on a street mostly repeat each other.
        if let Some((_, place)) = self.latest.filter(|(latest, _)| *latest == key) {
            return (place, false);
        }
        let next = self.known.len() as u32;
        let place = *self.known.entry(key).or_insert(next);
        self.latest = Some((key, place));
        (place, place == next)
    }
}

/// Builds one segment. `points` and `sides` are sorted, and hold every record of the segment's street names.
pub fn lay_out(gathered: &GatheredValues, mut points: &[GatheredPoint], mut sides: &[GatheredSide]) -> Segment {
    let mut layout = SegmentWriter {
        gathered,
        builder: TablesBuilder::default(),
        texts: HashMap::default(),
        addresses: HashMap::default(),
        details: Renumbering::new(),
        contexts: Renumbering::new(),
        lifetimes: Renumbering::new(),
        other_names: Renumbering::new(),
        aliases: Renumbering::new(),
        spellings: Renumbering::new(),
        lines: HashMap::default(),
        landmarks: BTreeMap::new(),
    };
    layout.builder.lifetimes.push(LifetimeRow::new(&Lifetime::default()));
    layout.builder.points.reserve(points.len());
    let street_of = |row: &GatheredRow| gathered.spellings.given[row.spelling as usize].street;
    let next = |points: &[GatheredPoint], sides: &[GatheredSide]| {
        let firsts = [points.first().map(|point| &point.row), sides.first().map(|side| &side.row)];
        firsts.into_iter().flatten().map(street_of).min()
    };
    while let Some(street) = next(points, sides) {
        let (own_points, own_sides);
        (own_points, points) = points.split_at(points.iter().take_while(|it| street_of(&it.row) == street).count());
        (own_sides, sides) = sides.split_at(sides.iter().take_while(|it| street_of(&it.row) == street).count());
        layout.add_street(&gathered.spellings.streets[street as usize], own_points, own_sides);
    }
    layout.finish()
}

fn append<T>(table: &mut Vec<T>, rows: impl IntoIterator<Item = T>) -> Span {
    let start = table.len();
    table.extend(rows);
    Span::new(start..table.len())
}

impl<'g> SegmentWriter<'g> {
    fn add_street(&mut self, name: &'g Address, points: &[GatheredPoint], sides: &[GatheredSide]) {
        let (name, first_point, first_side) = (self.pack(name), self.builder.points.len(), self.builder.sides.len());
        for point in points {
            self.note_landmarks(&point.row);
            let row = self.row(&point.row);
            self.builder.points.push(PointRow { row, position: point.position, digits: point.digits });
            self.builder.numbers.push(point.number);
        }
        for side in sides {
            let mut row = SideRow::new(self.row(&side.row), side.range, side.hand, side.validates);
            let words = &self.gathered.lines[side.line as usize];
            row.line =
                *self.lines.entry(side.line).or_insert_with(|| append(&mut self.builder.lines, words.iter().copied()));
            self.builder.sides.push(row);
        }
        let TablesBuilder { streets, points, sides, other_names, alias_lists, aliases, text, .. } = &mut self.builder;
        let rows = points[first_point..].iter().map(|it| &it.row).chain(sides[first_side..].iter().map(|it| &it.row));
        let mut street_aliases = Vec::new();
        for &alias in rows.flat_map(|row| &alias_lists[other_names[row.other_names.get() as usize].aliases.range()]) {
            let name = &aliases[alias as usize].name;
            let is_of_street = || AddressView::new(name.present(), &text[name.lines.range()]).has(Element::Rd);
            if !street_aliases.contains(&alias) && is_of_street() {
                street_aliases.push(alias);
            }
        }
        streets.push(StreetRow {
            name,
            points: Span::new(first_point..points.len()),
            sides: Span::new(first_side..sides.len()),
            aliases: append(alias_lists, street_aliases),
        });
    }

    fn row(&mut self, row: &GatheredRow) -> RecordRow {
        RecordRow {
            local_id: self.gathered.nguid(row).store(&mut self.builder.text),
            detail: TableIndex::new(self.detail(row.detail)),
            context: TableIndex::new(self.context(row)),
            lifetime: TableIndex::new(self.lifetime(row.lifetime)),
            other_names: TableIndex::new(self.other_names(row.other_names)),
        }
    }

    fn text(&mut self, text: &'g str) -> Span {
        *self.texts.entry(text).or_insert_with(|| {
            self.builder.text.push_str(text);
            Span::new(self.builder.text.len() - text.len()..self.builder.text.len())
        })
    }

    fn pack(&mut self, address: &Address) -> PackedAddress {
        let start = self.builder.text.len();
        address.write_lines(&mut self.builder.text);
        PackedAddress::new(address.present(), Span::new(start..self.builder.text.len()))
    }

    fn detail(&mut self, id: u32) -> u32 {
        let (place, is_new) = self.details.of(id);
        if is_new {
            let detail = self.pack(&self.gathered.details[id as usize]);
            self.builder.details.push(detail);
        }
        place
    }

    fn context(&mut self, row: &GatheredRow) -> u32 {
        let gathered = self.gathered;
        let given = &gathered.spellings.given[row.spelling as usize];
        let (town, is_new) = self.spellings.of(given.town);
        if is_new {
            let town = self.pack(&gathered.spellings.towns[given.town as usize]);
            self.builder.spellings.push(SpellingRow { town, records: 0 });
        }
        self.builder.spellings[town as usize].records += 1;

        let (place, is_new) = self.contexts.of((row.context, town, given.own_street.as_ref().map(|_| row.spelling)));
        if is_new {
            let context = &gathered.contexts[row.context as usize];
            let postal = self.addresses.get(&context.postal).copied().unwrap_or_else(|| self.pack(&context.postal));
            self.addresses.insert(&context.postal, postal);
            let row = ContextRow {
                postal,
                before_local_id: self.text(&context.before_local_id),
                after_local_id: self.text(&context.after_local_id),
                id_form: context.id_form,
                agency: self.text(&context.agency),
                facts: self.text(&context.facts),
                town,
                own_street: given.own_street.as_deref().map(|street| self.pack(street)).unwrap_or_default(),
            };
            self.builder.contexts.push(row);
        }
        place
    }

    fn lifetime(&mut self, id: u32) -> u32 {
        let lifetime = &self.gathered.lifetimes[id as usize];
        if lifetime.is_unlimited() {
            return UNLIMITED;
        }
        let (place, is_new) = self.lifetimes.of(id);
        self.builder.lifetimes.extend(is_new.then(|| LifetimeRow::new(lifetime)));
        UNLIMITED + 1 + place
    }

    fn other_names(&mut self, id: u32) -> u32 {
        let (place, is_new) = self.other_names.of(id);
        if is_new {
            let OtherNames { aliases, replaced_by } = &self.gathered.other_names[id as usize];
            let aliases: Vec<u32> = aliases.iter().map(|alias| self.alias(alias)).collect();
            let row = OtherNamesRow {
                aliases: append(&mut self.builder.alias_lists, aliases),
                replaced_by: replaced_by.as_deref().map(|nguid| self.text(nguid)).unwrap_or_default(),
                is_replaced: replaced_by.is_some().into(),
            };
            self.builder.other_names.push(row);
        }
        place
    }

    fn alias(&mut self, alias: &'g Alias) -> u32 {
        let (place, is_new) = self.aliases.of(alias);
        if is_new {
            let name = self.pack(&alias.name);
            self.builder.aliases.push(AliasRow::new(alias.kind, name));
        }
        place
    }

    /// Records the landmark names of the point that is added next.
    fn note_landmarks(&mut self, row: &GatheredRow) {
        let own = (&self.gathered.details[row.detail as usize], false);
        let aliases =
            self.gathered.other_names[row.other_names as usize].aliases.iter().map(|alias| (&alias.name, true));
        for (names, is_alias) in [own].into_iter().chain(aliases) {
            for element in (names.present() & rules::LANDMARKS).iter() {
                let name = names.value(element);
                let (_, points) =
                    self.landmarks.entry((text::fold(name), element, is_alias)).or_insert((name, Vec::new()));
                points.push(self.builder.points.len() as u32);
            }
        }
    }

    fn finish(mut self) -> Segment {
        for ((_, element, is_alias), (name, points)) in std::mem::take(&mut self.landmarks) {
            let (name, points) = (self.text(name), append(&mut self.builder.landmark_points, points));
            self.builder.landmarks.push(LandmarkRow::new(name, element, is_alias, points));
        }
        let mut tables = self.builder.finish();
        let nguids: Vec<_> =
            (0..tables.slot_count()).map(|slot| (tables.nguid(tables.row(slot)).hash(), slot)).collect();
        tables.slots_by_nguid = slots::table(&nguids, nguids.len()).into();
        Segment::new(tables)
    }
}
