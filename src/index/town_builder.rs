//! Collects the records of one town, and sorts them into [segments](Segment).
//!
//! The result depends only on the records, never on the order in which they arrived. So every process with the same
//! data gives the same answers in the same order.

use std::cmp::Ordering;

use compact_str::CompactString;
use geo::MultiLineString;

use super::Entry;
use super::interner::Interner;
use super::segment::digits::PackedDigits;
use super::segment::hash::hash_of_name;
use super::segment::nguid::{self, NguidParts};
use super::segment::partition::Partition;
use super::segment::rows::NO_NUMBER;
use super::segment::{Segment, lay_out, line};
use super::spelling::Spellings;
use crate::address::{Address, Element, ElementSet};
use crate::record::{AddressPoint, Alias, Hand, Lifetime, NumberRange, PackedAttributes, RoadSide};

const TOWN_AND_STREET: ElementSet = ElementSet::TOWN.union(ElementSet::LOCALITY).union(ElementSet::STREET);

/// The elements that are stored in a record's context row, which many records share.
pub(super) const IN_CONTEXT: ElementSet = ElementSet::of(&[Element::Pcn, Element::Pc]);

/// The elements that are stored in a record's detail row. Private elements are left out, so that no reply built from
/// the index can leak them.
const IN_DETAIL: ElementSet = ElementSet::SUBADDRESS.union(ElementSet::of(&[
    Element::Hnp,
    Element::Hns,
    Element::Mp,
    Element::Pce,
    Element::Hnc,
    Element::Plc,
]));

/// The fields of a record that its point or both of its road sides need.
#[derive(Clone, Copy)]
pub struct SourceRecord<'a> {
    pub nguid: &'a str,
    pub agency: &'a str,
    pub lifetime: &'a Lifetime,
    pub facts: PackedAttributes<'a>,
}

/// Collects a town's records in compact form, until they are written into segments.
#[derive(Default)]
pub struct TownBuilder {
    points: Vec<GatheredPoint>,
    sides: Vec<GatheredSide>,
    /// Each distinct spelling of the town together with a street.
    spellings: Interner<Address>,
    details: Interner<Address>,
    contexts: Interner<GatheredContext>,
    lifetimes: Interner<Lifetime>,
    other_names: Interner<OtherNames>,
    lines: Interner<Vec<i32>>,
    long_ids: String,
    /// Reused for every record, to save allocating.
    scratch: (Address, GatheredContext),
}

/// The interned values, which the gathered rows refer to by index.
pub struct GatheredValues {
    pub spellings: Spellings,
    pub details: Vec<Address>,
    pub contexts: Vec<GatheredContext>,
    pub lifetimes: Vec<Lifetime>,
    pub other_names: Vec<OtherNames>,
    pub lines: Vec<Vec<i32>>,
    long_ids: String,
}

/// The values that many records share. It becomes a segment's context row.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct GatheredContext {
    pub postal: Address,
    pub before_local_id: String,
    pub after_local_id: String,
    pub id_form: u32,
    pub agency: CompactString,
    pub facts: String,
}

/// A record's aliases, and the NGUID of the record that replaces it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct OtherNames {
    pub aliases: Vec<Alias>,
    pub replaced_by: Option<String>,
}

/// What collected points and road sides have in common: a local id, and indexes into [`GatheredValues`].
pub struct GatheredRow {
    local_id: [u8; 16],
    pub spelling: u32,
    pub detail: u32,
    pub context: u32,
    pub lifetime: u32,
    pub other_names: u32,
}

pub struct GatheredPoint {
    pub row: GatheredRow,
    pub number: u32,
    pub position: [i32; 2],
    pub digits: PackedDigits,
}

pub struct GatheredSide {
    pub row: GatheredRow,
    pub range: NumberRange,
    pub validates: bool,
    pub hand: Hand,
    pub line: u32,
}

impl TownBuilder {
    pub fn add_point(&mut self, source: SourceRecord<'_>, point: AddressPoint) {
        let (digits, number) = (PackedDigits::of(&point.address), point.address.number().unwrap_or(NO_NUMBER));
        let other_names = OtherNames { aliases: point.aliases, replaced_by: point.replaced_by };
        let row = self.row(source, &point.address, IN_DETAIL - digits.elements(), &other_names);
        self.points.push(GatheredPoint { row, number, position: line::to_fixed(point.position.into()), digits });
    }

    /// `side.place` holds the street's elements as well as the side's own.
    pub fn add_side(&mut self, source: SourceRecord<'_>, hand: Hand, side: RoadSide, line: &MultiLineString) {
        let row = self.row(source, &side.place, IN_DETAIL, &OtherNames { aliases: side.aliases, replaced_by: None });
        let line = self.lines.intern(&line::pack(line));
        self.sides.push(GatheredSide { row, range: side.range, validates: side.validates, hand, line });
    }

    /// Carries an entry over from an earlier snapshot.
    pub fn keep(&mut self, entry: Entry<'_>) {
        let source = SourceRecord {
            nguid: &entry.nguid(),
            agency: entry.agency(),
            lifetime: &entry.to_lifetime(),
            facts: entry.facts(),
        };
        let address = entry.address_as_given();
        match entry.to_road().zip(entry.to_side()) {
            Some(((hand, line), side)) => self.add_side(source, hand, RoadSide { place: address, ..side }, &line),
            None => self.add_point(source, entry.to_point_with(address)),
        }
    }

    pub fn record_count(&self) -> usize {
        self.points.len() + self.sides.len()
    }

    /// The hashes of the records' street names, some more than once.
    pub fn name_hashes(&self) -> impl Iterator<Item = u64> {
        self.spellings.values().iter().map(|spelling| hash_of_name(spelling.value(Element::Rd)))
    }

    fn row(
        &mut self,
        source: SourceRecord<'_>,
        address: &Address,
        in_detail: ElementSet,
        names: &OtherNames,
    ) -> GatheredRow {
        let SourceRecord { nguid, agency, lifetime, facts } = source;
        let (part, context) = &mut self.scratch;
        part.copy_from(address, TOWN_AND_STREET);
        let spelling = self.spellings.intern(part);
        part.copy_from(address, in_detail);
        let detail = self.details.intern(part);

        let nguid = NguidParts::of(nguid);
        context.postal.copy_from(address, IN_CONTEXT);
        nguid.before.clone_into(&mut context.before_local_id);
        nguid.after.clone_into(&mut context.after_local_id);
        context.id_form = nguid.form;
        facts.text().clone_into(&mut context.facts);
        if context.agency != agency {
            context.agency = agency.into();
        }
        GatheredRow {
            local_id: nguid.store(&mut self.long_ids),
            spelling,
            detail,
            context: self.contexts.intern(context),
            lifetime: self.lifetimes.intern(lifetime),
            other_names: self.other_names.intern(names),
        }
    }

    /// Builds the `wanted` segments, which must be sorted. The builder must hold all of their records and no others.
    pub fn finish(self, partition: Partition, wanted: &[usize]) -> Vec<Segment> {
        let Self { mut points, mut sides, .. } = self;
        let mut records = vec![0; self.spellings.values().len()];
        let rows = points.iter().map(|point| &point.row).chain(sides.iter().map(|side| &side.row));
        for row in rows {
            records[row.spelling as usize] += 1;
        }
        let gathered = GatheredValues {
            spellings: Spellings::settle(&self.spellings.into_values(), &records),
            details: self.details.into_values(),
            contexts: self.contexts.into_values(),
            lifetimes: self.lifetimes.into_values(),
            other_names: self.other_names.into_values(),
            lines: self.lines.into_values(),
            long_ids: self.long_ids,
        };
        let Spellings { given, streets, .. } = &gathered.spellings;
        let segment_of = |street: u32| partition.segment_of(hash_of_name(streets[street as usize].value(Element::Rd)));
        let homes: Vec<(usize, u32)> = given.iter().map(|given| (segment_of(given.street), given.street)).collect();
        let home = |row: &GatheredRow| homes[row.spelling as usize];
        points.sort_unstable_by(|a, b| {
            let key = |point: &GatheredPoint| (home(&point.row), point.number);
            key(a).cmp(&key(b)).then_with(|| gathered.break_tie((&a.row, a.digits), (&b.row, b.digits)))
        });
        sides.sort_unstable_by(|a, b| {
            let (key, none) =
                (|side: &GatheredSide| (home(&side.row), side.range.low(), side.hand), PackedDigits::default());
            key(a).cmp(&key(b)).then_with(|| gathered.break_tie((&a.row, none), (&b.row, none)))
        });

        let (mut points, mut sides) = (points.as_slice(), sides.as_slice());
        let segment = |&segment: &usize| {
            let (own_points, own_sides);
            (own_points, points) = points.split_at(points.partition_point(|point| home(&point.row).0 <= segment));
            (own_sides, sides) = sides.split_at(sides.partition_point(|side| home(&side.row).0 <= segment));
            lay_out(&gathered, own_points, own_sides)
        };
        wanted.iter().map(segment).collect()
    }
}

impl GatheredValues {
    pub fn nguid(&self, row: &GatheredRow) -> NguidParts<'_> {
        let GatheredContext { before_local_id, after_local_id, id_form, .. } = &self.contexts[row.context as usize];
        NguidParts::stored([before_local_id, after_local_id], *id_form, row.local_id, &self.long_ids)
    }

    /// Orders records that have the same street and number. Those with the fewest elements come first.
    fn break_tie(&self, a: (&GatheredRow, PackedDigits), b: (&GatheredRow, PackedDigits)) -> Ordering {
        let detail = |row: &GatheredRow| &self.details[row.detail as usize];
        let tested = |(row, digits): (_, PackedDigits)| {
            ((detail(row).present() | digits.elements()) - ElementSet::UNTESTED).len()
        };
        let by_id = || {
            let nguids = [a.0, b.0].map(|row| self.nguid(row).to_text());
            let [a, b] =
                [0, 1].map(|at| nguid::split(&nguids[at])).map(|[before, local, after]| (local, after, before));
            a.cmp(&b)
        };
        (tested(a).cmp(&tested(b)))
            .then_with(|| detail(a.0).iter().cmp(detail(b.0).iter()))
            .then_with(|| a.1.cmp(&b.1))
            .then_with(by_id)
    }
}
