//! Writes sorted records into a segment's tables. Each shared value goes in where it is first
//! used, so the same records always give the same bytes.

use std::collections::BTreeMap;
use std::hash::Hash;

use compact_str::CompactString;
use foldhash::HashMap;

use super::bytes::Draft;
use super::rows::*;
use super::{Segment, slots};
use crate::address::{Address, AddressView, Element, rules, text};
use crate::index::town_builder::{Gathered, GatheredPoint, GatheredRow, GatheredSide, OtherNames};
use crate::record::{Alias, Lifetime};

struct Layout<'g> {
    gathered: &'g Gathered,
    draft: Draft,
    /// Where the values that are in the draft already have gone.
    texts: HashMap<&'g str, Span>,
    addresses: HashMap<&'g Address, Packed>,
    details: Places<u32>,
    contexts: Places<(u32, u32, Option<u32>)>,
    lifetimes: Places<u32>,
    other_names: Places<u32>,
    aliases: Places<&'g Alias>,
    spellings: Places<u32>,
    lines: HashMap<u32, Span>,
    landmarks: BTreeMap<(CompactString, Element, bool), (&'g str, Vec<u32>)>,
}

/// Numbers keys in the order that they are first met.
struct Places<K> {
    known: HashMap<K, u32>,
    latest: Option<(K, u32)>,
}

impl<K: Copy + Hash + Eq> Places<K> {
    fn new() -> Self {
        Self { known: HashMap::default(), latest: None }
    }

    /// Also says whether the key is new.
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

/// `points` and `sides` are all the records of some street names, in order.
pub fn lay_out(gathered: &Gathered, mut points: &[GatheredPoint], mut sides: &[GatheredSide]) -> Segment {
    let mut layout = Layout {
        gathered,
        draft: Draft::default(),
        texts: HashMap::default(),
        addresses: HashMap::default(),
        details: Places::new(),
        contexts: Places::new(),
        lifetimes: Places::new(),
        other_names: Places::new(),
        aliases: Places::new(),
        spellings: Places::new(),
        lines: HashMap::default(),
        landmarks: BTreeMap::new(),
    };
    layout.draft.lifetimes.push(LifetimeRow::new(&Lifetime::default()));
    layout.draft.points.reserve(points.len());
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

impl<'g> Layout<'g> {
    fn add_street(&mut self, name: &'g Address, points: &[GatheredPoint], sides: &[GatheredSide]) {
        let (name, first_point, first_side) = (self.pack(name), self.draft.points.len(), self.draft.sides.len());
        for point in points {
            self.note_landmarks(&point.row);
            let row = self.row(&point.row);
            self.draft.points.push(PointRow { row, position: point.position, digits: point.digits });
            self.draft.numbers.push(point.number);
        }
        for side in sides {
            let mut row = SideRow::new(self.row(&side.row), side.range, side.hand, side.validates);
            let words = &self.gathered.lines[side.line as usize];
            row.line =
                *self.lines.entry(side.line).or_insert_with(|| append(&mut self.draft.lines, words.iter().copied()));
            self.draft.sides.push(row);
        }
        let Draft { streets, points, sides, other_names, alias_lists, aliases, text, .. } = &mut self.draft;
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

    fn row(&mut self, row: &GatheredRow) -> Row {
        Row {
            local_id: self.gathered.nguid(row).store(&mut self.draft.text),
            detail: Link::new(self.detail(row.detail)),
            context: Link::new(self.context(row)),
            lifetime: Link::new(self.lifetime(row.lifetime)),
            other_names: Link::new(self.other_names(row.other_names)),
        }
    }

    fn text(&mut self, text: &'g str) -> Span {
        *self.texts.entry(text).or_insert_with(|| {
            self.draft.text.push_str(text);
            Span::new(self.draft.text.len() - text.len()..self.draft.text.len())
        })
    }

    fn pack(&mut self, address: &Address) -> Packed {
        let start = self.draft.text.len();
        address.write_lines(&mut self.draft.text);
        Packed::new(address.present(), Span::new(start..self.draft.text.len()))
    }

    fn detail(&mut self, id: u32) -> u32 {
        let (place, is_new) = self.details.of(id);
        if is_new {
            let detail = self.pack(&self.gathered.details[id as usize]);
            self.draft.details.push(detail);
        }
        place
    }

    fn context(&mut self, row: &GatheredRow) -> u32 {
        let gathered = self.gathered;
        let given = &gathered.spellings.given[row.spelling as usize];
        let (town, is_new) = self.spellings.of(given.town);
        if is_new {
            let town = self.pack(&gathered.spellings.towns[given.town as usize]);
            self.draft.spellings.push(SpellingRow { town, records: 0 });
        }
        self.draft.spellings[town as usize].records += 1;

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
            self.draft.contexts.push(row);
        }
        place
    }

    fn lifetime(&mut self, id: u32) -> u32 {
        let lifetime = &self.gathered.lifetimes[id as usize];
        if lifetime.is_unlimited() {
            return UNLIMITED;
        }
        let (place, is_new) = self.lifetimes.of(id);
        self.draft.lifetimes.extend(is_new.then(|| LifetimeRow::new(lifetime)));
        UNLIMITED + 1 + place
    }

    fn other_names(&mut self, id: u32) -> u32 {
        let (place, is_new) = self.other_names.of(id);
        if is_new {
            let OtherNames { aliases, replaced_by } = &self.gathered.other_names[id as usize];
            let aliases: Vec<u32> = aliases.iter().map(|alias| self.alias(alias)).collect();
            let row = OtherNamesRow {
                aliases: append(&mut self.draft.alias_lists, aliases),
                replaced_by: replaced_by.as_deref().map(|nguid| self.text(nguid)).unwrap_or_default(),
                is_replaced: replaced_by.is_some().into(),
            };
            self.draft.other_names.push(row);
        }
        place
    }

    fn alias(&mut self, alias: &'g Alias) -> u32 {
        let (place, is_new) = self.aliases.of(alias);
        if is_new {
            let name = self.pack(&alias.name);
            self.draft.aliases.push(AliasRow::new(alias.kind, name));
        }
        place
    }

    /// For the point that is added next.
    fn note_landmarks(&mut self, row: &GatheredRow) {
        let own = (&self.gathered.details[row.detail as usize], false);
        let aliases =
            self.gathered.other_names[row.other_names as usize].aliases.iter().map(|alias| (&alias.name, true));
        for (names, is_alias) in [own].into_iter().chain(aliases) {
            for element in (names.present() & rules::LANDMARKS).iter() {
                let name = names.value(element);
                let (_, points) =
                    self.landmarks.entry((text::fold(name), element, is_alias)).or_insert((name, Vec::new()));
                points.push(self.draft.points.len() as u32);
            }
        }
    }

    fn finish(mut self) -> Segment {
        for ((_, element, is_alias), (name, points)) in std::mem::take(&mut self.landmarks) {
            let (name, points) = (self.text(name), append(&mut self.draft.landmark_points, points));
            self.draft.landmarks.push(LandmarkRow::new(name, element, is_alias, points));
        }
        let mut tables = self.draft.finish();
        let nguids: Vec<_> =
            (0..tables.slot_count()).map(|slot| (tables.nguid(tables.row(slot)).hash(), slot)).collect();
        tables.slots_by_nguid = slots::table(&nguids, nguids.len()).into();
        Segment::new(tables)
    }
}
