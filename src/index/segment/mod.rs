//! A segment: an immutable part of a town's index, which holds every record of some street names in flat tables.
//!
//! The tables hold numbers and offsets but no pointers, so the cache on disk stores them byte for byte. An edit
//! rebuilds one segment, and the next snapshot shares the others. A segment is unrelated to a road segment.

mod bytes;
pub(super) mod digits;
pub(super) mod hash;
mod layout;
pub(super) mod line;
pub(super) mod nguid;
pub(super) mod partition;
pub(super) mod rows;
mod runs;
mod slots;
mod street_table;
mod unpacked;

use std::collections::BTreeSet;

use compact_str::CompactString;
use geo::Rect;

pub(super) use bytes::Tables;
pub(super) use layout::lay_out;
pub(super) use runs::RowRun;

use super::PlaceNameKind;
use super::prefetch::prefetch;
use crate::address::{AddressView, Element, ElementSet};
use crate::record::{AliasKind, Timestamp};
use nguid::NguidParts;
use rows::{PackedAddress, RecordRow, Span};
use runs::RunTree;
use street_table::StreetTable;
use unpacked::Unpacked;

/// A segment's tables, and the indexes that are derived from them.
pub(crate) struct Segment {
    pub(super) tables: Tables,
    /// This and the following fields are derived from the tables whenever they are built or read.
    street_table: StreetTable,
    runs: RunTree,
    pub(super) place_names: PlaceNames,
    /// How many of its streets have a direction.
    pub(super) directed_streets: usize,
    pub(super) has_subaddresses: bool,
    /// The latest effective or expiry date.
    pub(super) last_date: Option<Timestamp>,
    unpacked: Unpacked,
}

/// The other names and postal codes of a town or its parts, sorted and distinct. Each is paired with the index of its
/// kind in [`PLACE_KINDS`].
pub(super) type PlaceNames = Box<[(usize, CompactString)]>;

pub(super) const PLACE_KINDS: [PlaceNameKind; 6] = [
    PlaceNameKind::Element(Element::A4),
    PlaceNameKind::Element(Element::A5),
    PlaceNameKind::Element(Element::Pcn),
    PlaceNameKind::Alias(AliasKind::Msag),
    PlaceNameKind::Alias(AliasKind::Alias),
    PlaceNameKind::Element(Element::Pc),
];

impl Segment {
    fn new(tables: Tables) -> Self {
        let is_directed = |street: &&rows::StreetRow| {
            [Element::Prd, Element::Pod].iter().any(|&side| !tables.view(&street.name).value(side).is_empty())
        };
        let lifetimes = tables.lifetimes.iter().map(rows::LifetimeRow::lifetime);
        Self {
            last_date: lifetimes.filter_map(|lifetime| lifetime.effective.max(lifetime.expires)).max(),
            directed_streets: tables.streets.iter().filter(is_directed).count(),
            has_subaddresses: tables.details.iter().any(|detail| detail.present().intersects(ElementSet::SUBADDRESS)),
            street_table: StreetTable::new(&tables),
            runs: RunTree::new(&tables),
            place_names: tables.place_names(),
            unpacked: Unpacked::default(),
            tables,
        }
    }

    /// Prefetches the pointers to the tables.
    pub(super) fn prefetch(&self) {
        prefetch(&self.street_table);
        prefetch(&self.tables);
    }

    /// The streets whose `RD` is the same as `name`, which has this [hash](hash::hash_of_name).
    pub(super) fn streets_named(&self, name: &str, hash: u64) -> &[rows::StreetRow] {
        self.prefetch();
        self.street_table.find(&self.tables, name, hash)
    }

    pub(super) fn bounds(&self) -> Option<Rect> {
        self.runs.bounds
    }

    pub(super) fn runs_near(&self, area: Rect) -> impl Iterator<Item = RowRun<'_>> {
        self.runs.near(&self.tables, area)
    }
}

impl Tables {
    /// The number of *slots*, which number the points first and then the road sides.
    pub fn slot_count(&self) -> usize {
        self.points.len() + self.sides.len()
    }

    #[inline]
    pub fn text(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    #[inline]
    pub fn view(&self, packed: &PackedAddress) -> AddressView<'_> {
        AddressView::new(packed.present(), self.text(packed.lines))
    }

    pub fn aliases(&self, list: Span) -> impl Iterator<Item = (AliasKind, AddressView<'_>)> + Clone {
        let rows = self.alias_lists[list.range()].iter().map(|&index| &self.aliases[index as usize]);
        rows.map(|alias| (alias.kind(), self.view(&alias.name)))
    }

    pub fn nguid(&self, row: &RecordRow) -> NguidParts<'_> {
        let context = &self.contexts[row.context.get() as usize];
        let around = [context.before_local_id, context.after_local_id].map(|span| self.text(span));
        NguidParts::stored(around, context.id_form, row.local_id, &self.text)
    }

    /// The slots of the point or road sides with this NGUID, which has this [hash](NguidParts::hash).
    pub fn slots_with(&self, nguid: NguidParts<'_>, hash: u64) -> impl Iterator<Item = usize> {
        let candidates = slots::candidates(&self.slots_by_nguid, self.slot_count(), hash);
        candidates.filter(move |&slot| self.nguid(self.row(slot)) == nguid)
    }

    pub fn row(&self, slot: usize) -> &RecordRow {
        self.points.get(slot).map_or_else(|| &self.sides[slot - self.points.len()].row, |point| &point.row)
    }

    pub fn street_of(&self, slot: usize) -> &rows::StreetRow {
        &self.streets[match slot.checked_sub(self.points.len()) {
            None => self.streets.partition_point(|street| street.points.range().end <= slot),
            Some(side) => self.streets.partition_point(|street| street.sides.range().end <= side),
        }]
    }

    fn place_names(&self) -> PlaceNames {
        let with_locality = self.streets.iter().filter(|street| street.name.present().intersects(ElementSet::LOCALITY));
        let parts = with_locality.map(|street| &street.name).chain(self.contexts.iter().map(|context| &context.postal));
        let own = parts
            .flat_map(|part| self.view(part).iter())
            .map(|(element, name)| (PlaceNameKind::Element(element), name));
        let aliases = self
            .aliases
            .iter()
            .map(|alias| (PlaceNameKind::Alias(alias.kind()), self.view(&alias.name).value(Element::A3)));
        let names = own.chain(aliases).filter(|(_, name)| !name.is_empty());
        distinct(names.filter_map(|(kind, name)| Some((PLACE_KINDS.iter().position(|&known| known == kind)?, name))))
    }
}

pub(super) fn distinct<'a>(names: impl Iterator<Item = (usize, &'a str)>) -> PlaceNames {
    names.collect::<BTreeSet<_>>().into_iter().map(|(kind, name)| (kind, name.into())).collect()
}
