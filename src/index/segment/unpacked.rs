//! Values that are unpacked from a segment's tables on first use, and then kept with the segment.
//!
//! Most serve the methods that return references. They cost memory, so the server uses views instead. The index of
//! subaddresses is built in the same lazy way, for a segment with a large building.

use std::ops::Range;
use std::sync::OnceLock;

use geo::MultiLineString;

use super::hash::hash_of_name;
use super::rows::{LifetimeRow, Span, StreetRow};
use super::{Segment, line};
use crate::address::{Address, ElementSet};
use crate::record::{Alias, Lifetime};

type Copies<T> = OnceLock<Box<[T]>>;

/// The lazily built values of one segment.
#[derive(Default)]
pub struct Unpacked {
    streets: Copies<(Address, Vec<Alias>)>,
    details: Copies<Address>,
    lifetimes: Copies<Lifetime>,
    aliases: Copies<Vec<Alias>>,
    lines: Copies<MultiLineString>,
    /// The hash of each subaddress value with the index of its point, sorted.
    subaddresses: Copies<(u64, u32)>,
}

impl Segment {
    /// The street's name and aliases.
    pub(in crate::index) fn unpacked_street(&self, street: &StreetRow) -> &(Address, Vec<Alias>) {
        let streets = &self.tables.streets;
        let unpack = |row: &StreetRow| (self.tables.view(&row.name).to_address(), self.to_aliases(row.aliases));
        let index = streets.element_offset(street).expect("a street is in its own segment");
        &self.unpacked.streets.get_or_init(|| streets.iter().map(unpack).collect())[index]
    }

    pub(in crate::index) fn unpacked_detail(&self, slot: usize, of_slot: impl Fn(usize) -> Address) -> &Address {
        &self.unpacked.details.get_or_init(|| (0..self.tables.slot_count()).map(of_slot).collect())[slot]
    }

    pub(in crate::index) fn unpacked_lifetime(&self, index: u32) -> &Lifetime {
        let all = || self.tables.lifetimes.iter().map(LifetimeRow::lifetime).collect();
        &self.unpacked.lifetimes.get_or_init(all)[index as usize]
    }

    pub(in crate::index) fn unpacked_aliases(&self, other_names: u32) -> &[Alias] {
        let all = || self.tables.other_names.iter().map(|names| self.to_aliases(names.aliases)).collect();
        &self.unpacked.aliases.get_or_init(all)[other_names as usize]
    }

    pub(in crate::index) fn unpacked_line(&self, side: usize) -> &MultiLineString {
        let all = || self.tables.sides.iter().map(|side| line::unpack(&self.tables.lines[side.line.range()])).collect();
        &self.unpacked.lines.get_or_init(all)[side]
    }

    /// The entries of the subaddress index, within `points`, whose point may have `value`. They are in order of point.
    pub(in crate::index) fn points_with_subaddress(&self, points: Range<usize>, value: &str) -> &[(u64, u32)] {
        let all = self.unpacked.subaddresses.get_or_init(|| {
            let mut all = Vec::new();
            for (place, point) in (0..).zip(self.tables.points.iter()) {
                let detail = self.tables.view(&self.tables.details[point.row.detail.get() as usize]);
                let parts = detail.iter().filter(|&(element, _)| ElementSet::SUBADDRESS.contains(element));
                all.extend(parts.map(|(_, value)| (hash_of_name(value), place)));
            }
            all.sort_unstable();
            all.dedup();
            all.into()
        });
        let hash = hash_of_name(value);
        let first_from = |place: usize| all.partition_point(|&entry| entry < (hash, place as u32));
        &all[first_from(points.start)..first_from(points.end)]
    }

    pub(in crate::index) fn to_aliases(&self, list: Span) -> Vec<Alias> {
        self.tables.aliases(list).map(|(kind, name)| Alias { kind, name: name.to_address() }).collect()
    }
}
