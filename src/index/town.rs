//! The index of one town: every record that shares a country, state, county and municipality.

use std::hash::BuildHasher;
use std::ops::Range;

use compact_str::CompactString;

use foldhash::fast::FixedState;
use geo::{Intersects, MultiLineString, Rect};
use hashbrown::HashTable;

use super::extents::{self, Extents};
use super::{Entry, Lexicon, NameKey, PlaceKind};
use crate::address::{Address, Element, text};
use crate::record::{Alias, Hand, Lifetime, NumberRange, Position};

/// Points that follow each other along a street lie close together, so the R-tree holds one box
/// for each run of this many. That makes it a sixteenth of the size.
pub(super) const POINTS_PER_LEAF: usize = 16;

pub struct Town {
    pub(super) place: Address,
    /// Ordered by street name.
    pub(super) streets: Box<[StreetRow]>,
    /// The first street with each name.
    pub(super) streets_by_name: HashTable<u32>,
    /// Ordered by street and number, a building's own point before its units.
    pub(super) points: Box<[PointRow]>,
    /// Each point's number again, packed close, so that searching a street reads little memory.
    pub(super) numbers: Box<[u32]>,
    /// Ordered by street and lowest number.
    pub(super) sides: Box<[SideRow]>,
    pub(super) shared: Shared,
    /// Ordered by name.
    pub(super) landmarks: Box<[Landmark]>,
    pub(super) street_keys: Lexicon<NameKey>,
    pub(super) landmark_keys: Lexicon<NameKey>,
    pub(super) other_names: Box<[(PlaceKind, CompactString)]>,
    pub(super) postal_codes: Box<[CompactString]>,
    pub(super) point_extents: Extents,
    pub(super) side_extents: Extents,
    /// Points by index, then sides by index plus the number of points.
    pub(super) by_local_id: HashTable<u32>,
}

/// The values that rows refer to by index.
pub(super) struct Shared {
    /// Number prefix and suffix, distance marker, subaddress and the like.
    pub details: Box<[Address]>,
    pub contexts: Box<[Context]>,
    pub lifetimes: Box<[Lifetime]>,
    pub other_names: Box<[OtherNames]>,
    pub lines: Box<[MultiLineString]>,
    pub local_ids: Box<str>,
}

/// What long runs of records have in common.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Context {
    pub postal: Address,
    pub before_local_id: String,
    pub after_local_id: String,
    pub agency: CompactString,
    /// The town and street as the records write them, if most others use other letter case.
    pub own_spelling: Option<Box<Address>>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct OtherNames {
    pub aliases: Vec<Alias>,
    pub replaced_by: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub street: u32,
    pub detail: u32,
    pub context: u32,
    pub lifetime: u32,
    pub other_names: u32,
    pub local_id: [u32; 2],
}

pub(super) struct PointRow {
    pub row: Row,
    /// [`Self::NO_NUMBER`] when it has none.
    pub number: u32,
    /// Longitude and latitude in ten-millionths of a degree.
    pub position: [i32; 2],
}

pub(super) struct SideRow {
    pub row: Row,
    pub range: NumberRange,
    pub validates: bool,
    pub hand: Hand,
    pub line: u32,
}

pub(super) struct StreetRow {
    pub name: Address,
    /// For the first street with its `RD`: how many have it.
    pub namesakes: u32,
    pub points: Range<u32>,
    pub sides: Range<u32>,
    pub aliases: Box<[Alias]>,
}

/// A site, structure or location marker, which can be asked for by name alone.
pub struct Landmark {
    pub name: CompactString,
    pub element: Element,
    /// True when `name` is an alias for the points' own.
    pub is_alias: bool,
    pub(super) points: Vec<u32>,
}

/// The records of a town that agree on every element from `A4` to `DT`.
#[derive(Clone, Copy)]
pub struct Street<'a> {
    pub(super) town: &'a Town,
    pub(super) row: &'a StreetRow,
}

impl PointRow {
    pub const NO_NUMBER: u32 = u32::MAX;

    pub fn position(&self) -> Position {
        let [longitude, latitude] = self.position.map(|fixed| f64::from(fixed) / 1e7);
        Position { latitude, longitude }
    }
}

impl Shared {
    pub fn local_id(&self, row: &Row) -> &str {
        &self.local_ids[row.local_id[0] as usize..row.local_id[1] as usize]
    }
}

/// Splits an NGUID around its local id, the only part that differs between neighbours.
pub(super) fn split_nguid(nguid: &str) -> [&str; 3] {
    let end = nguid.bytes().rposition(|byte| byte == b':' || byte == b'@').unwrap_or(nguid.len());
    let start = nguid[..end].bytes().rposition(|byte| byte == b':').map_or(0, |colon| colon + 1);
    // Ids of other forms may end with what differs, and must not each become a context.
    if nguid[end..].contains('.') { [&nguid[..start], &nguid[start..end], &nguid[end..]] } else { ["", nguid, ""] }
}

pub(super) fn hash_text(text: &str) -> u64 {
    FixedState::default().hash_one(text)
}

impl Town {
    /// The elements from `country` to `A3`.
    pub fn place(&self) -> &Address {
        &self.place
    }

    pub fn street(&self, index: u32) -> Street<'_> {
        Street { town: self, row: &self.streets[index as usize] }
    }

    pub fn streets(&self) -> impl Iterator<Item = Street<'_>> {
        self.streets.iter().map(|row| Street { town: self, row })
    }

    /// The streets whose `RD` is the same as `name`.
    pub fn streets_named(&self, name: &str) -> impl Iterator<Item = Street<'_>> + use<'_> {
        let is_it = |&index: &u32| text::same(self.street(index).name().value(Element::Rd), name);
        let first = self.streets_by_name.find(hash_text(&text::fold(name)), is_it);
        let indexes = first.map_or(0..0, |&first| first..first + self.street(first).row.namesakes);
        indexes.map(|index| self.street(index))
    }

    pub fn landmark(&self, index: u32) -> &Landmark {
        &self.landmarks[index as usize]
    }

    /// The points that have `name` as their site, structure or location marker, or as an alias.
    pub fn points_named(&self, name: &str) -> impl Iterator<Item = Entry<'_>> + use<'_> {
        self.landmarks_named(name).flat_map(|landmark| self.points_of(landmark))
    }

    /// The points whose own `element` is `name`, each once.
    pub(crate) fn points_with(&self, element: Element, name: &str) -> impl Iterator<Item = Entry<'_>> + use<'_> {
        let own = self.landmarks_named(name).filter(move |landmark| landmark.element == element && !landmark.is_alias);
        own.flat_map(|landmark| self.points_of(landmark))
    }

    fn landmarks_named(&self, name: &str) -> impl Iterator<Item = &Landmark> + use<'_> {
        let key = text::fold(name);
        let first = self.landmarks.partition_point(|landmark| text::fold(&landmark.name) < key);
        self.landmarks[first..].iter().take_while(move |landmark| text::fold(&landmark.name) == key)
    }

    /// Whether any record has a date or status that limits when it is in force.
    pub(crate) fn has_limited_lifetimes(&self) -> bool {
        !self.shared.lifetimes.iter().all(Lifetime::is_unlimited)
    }

    pub fn points_of<'a>(&'a self, landmark: &'a Landmark) -> impl Iterator<Item = Entry<'a>> {
        landmark.points.iter().map(|&index| Entry::point(self, &self.points[index as usize]))
    }

    /// Leads from loosely typed words to [streets](Self::street).
    pub fn street_keys(&self) -> &Lexicon<NameKey> {
        &self.street_keys
    }

    /// Leads from loosely typed words to [landmarks](Self::landmark).
    pub fn landmark_keys(&self) -> &Lexicon<NameKey> {
        &self.landmark_keys
    }

    pub fn points(&self) -> impl Iterator<Item = Entry<'_>> {
        self.points.iter().map(|point| Entry::point(self, point))
    }

    pub fn sides(&self) -> impl Iterator<Item = Entry<'_>> {
        self.sides.iter().map(|side| Entry::side(self, side))
    }

    /// The agencies that have records here, each perhaps several times, and whether those records'
    /// NGUIDs end in a domain name.
    pub fn agencies(&self) -> impl Iterator<Item = (&str, bool)> {
        self.shared.contexts.iter().map(|context| (context.agency.as_str(), !context.after_local_id.is_empty()))
    }

    pub fn bounds(&self) -> Option<Rect> {
        extents::enclosing(self.point_extents.bounds().into_iter().chain(self.side_extents.bounds()))
    }

    pub(super) fn points_in(&self, area: Rect) -> impl Iterator<Item = Entry<'_>> {
        let runs = self.point_extents.touching(area).filter_map(|leaf| self.points.chunks(POINTS_PER_LEAF).nth(leaf));
        let inside = move |point: &&PointRow| area.intersects(&geo::Coord::from(point.position()));
        runs.flatten().filter(inside).map(|point| Entry::point(self, point))
    }

    pub(super) fn sides_touching(&self, area: Rect) -> impl Iterator<Item = Entry<'_>> {
        self.side_extents.touching(area).map(|index| Entry::side(self, &self.sides[index]))
    }

    /// Whether both sides of an entry's road segment are in this town.
    pub fn has_both_sides(&self, side: Entry<'_>) -> bool {
        self.find(&side.nguid()).count() == 2
    }

    /// The point or road sides with this NGUID, each with its place among points, then sides.
    pub(super) fn find<'a>(&'a self, nguid: &str) -> impl Iterator<Item = (usize, Entry<'a>)> {
        let parts = split_nguid(nguid);
        let slots = self.by_local_id.iter_hash(hash_text(parts[1])).map(|&slot| slot as usize);
        slots.map(|slot| (slot, self.entry(slot))).filter(move |(_, entry)| entry.nguid_parts() == parts)
    }

    pub(super) fn entry(&self, slot: usize) -> Entry<'_> {
        match self.points.get(slot) {
            Some(point) => Entry::point(self, point),
            None => Entry::side(self, &self.sides[slot - self.points.len()]),
        }
    }
}

impl<'a> Street<'a> {
    pub fn town(self) -> &'a Town {
        self.town
    }

    /// The locality and street elements.
    pub fn name(self) -> &'a Address {
        &self.row.name
    }

    /// The other street names that its records have.
    pub fn aliases(self) -> &'a [Alias] {
        &self.row.aliases
    }

    /// In order of number, those with no number last.
    pub fn points(self) -> impl Iterator<Item = Entry<'a>> {
        self.entries(self.row.points.start as usize..self.row.points.end as usize)
    }

    pub fn points_numbered(self, number: u32) -> impl Iterator<Item = Entry<'a>> {
        let first = self.first_from(number);
        let count = self.town.numbers[first..self.row.points.end as usize].partition_point(|&next| next == number);
        self.entries(first..first + count)
    }

    /// The points from `number` up.
    pub fn points_from(self, number: u32) -> impl Iterator<Item = Entry<'a>> {
        self.entries(self.first_from(number)..self.row.points.end as usize)
    }

    /// The points below `number`, highest first.
    pub fn points_below(self, number: u32) -> impl Iterator<Item = Entry<'a>> {
        self.entries(self.row.points.start as usize..self.first_from(number)).rev()
    }

    pub fn sides(self) -> impl Iterator<Item = Entry<'a>> {
        let rows = &self.town.sides[self.row.sides.start as usize..self.row.sides.end as usize];
        rows.iter().map(|side| Entry::side(self.town, side))
    }

    /// The sides on which `number` validates, each standing for the address with that number.
    pub fn sides_holding(self, number: u32) -> impl Iterator<Item = Entry<'a>> {
        self.sides().filter_map(move |side| side.numbered(number))
    }

    /// The place in the town of the street's first point with at least this number.
    fn first_from(self, number: u32) -> usize {
        let (start, end) = (self.row.points.start as usize, self.row.points.end as usize);
        start + self.town.numbers[start..end].partition_point(|&other| other < number)
    }

    fn entries(self, points: Range<usize>) -> impl DoubleEndedIterator<Item = Entry<'a>> {
        self.town.points[points].iter().map(|point| Entry::point(self.town, point))
    }
}
