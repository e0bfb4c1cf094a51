//! [`Street`]: a borrowed view of one street of a town.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use geo::{Intersects, Rect};

use super::segment::rows::StreetRow;
use super::segment::{RowRun, Segment, line};
use super::{Entry, Town, extents};
use crate::address::{Address, AddressView};
use crate::record::{Alias, AliasKind};

/// The units of a building up to this size are scanned. A larger building's are looked up in an index, which costs
/// memory.
const MOST_UNITS_READ_IN_TURN: usize = 64;

/// The records of a town that agree on every element from `A4` to `DT`. Two are equal when they are
/// one street of one snapshot.
#[derive(Clone, Copy)]
pub struct Street<'a> {
    pub(super) town: &'a Town,
    pub(super) segment: &'a Segment,
    pub(super) row: &'a StreetRow,
}

impl<'a> Street<'a> {
    pub fn town(self) -> &'a Town {
        self.town
    }

    /// The locality and street elements.
    #[inline]
    pub fn name_view(self) -> AddressView<'a> {
        self.segment.tables.view(&self.row.name)
    }

    /// The other street names that its records have.
    pub fn alias_views(self) -> impl Iterator<Item = (AliasKind, AddressView<'a>)> {
        self.segment.tables.aliases(self.row.aliases)
    }

    /// Like [`name_view`](Self::name_view), but returns an [`Address`]. The first call unpacks all the streets of the
    /// segment, and they stay in memory.
    pub fn name(self) -> &'a Address {
        &self.segment.unpacked_street(self.row).0
    }

    /// Like [`alias_views`](Self::alias_views), but returns a slice. It has the same memory cost as
    /// [`name`](Self::name).
    pub fn aliases(self) -> &'a [Alias] {
        &self.segment.unpacked_street(self.row).1
    }

    /// The number of its points and road sides.
    pub(crate) fn record_count(self) -> usize {
        self.row.points.range().len() + self.row.sides.range().len()
    }

    /// In order of number, those with no number last.
    pub fn points(self) -> impl Iterator<Item = Entry<'a>> {
        self.entries(self.row.points.range())
    }

    pub fn points_numbered(self, number: u32) -> impl Iterator<Item = Entry<'a>> {
        self.entries(self.places_numbered(number))
    }

    /// The points with this number that have `value` in their subaddress, and perhaps some that do not.
    pub(crate) fn points_that_may_have(self, number: u32, value: &str) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        let places = self.places_numbered(number);
        let (read_in_turn, looked_up) = if places.len() <= MOST_UNITS_READ_IN_TURN || value.is_empty() {
            (places, &[][..])
        } else {
            (0..0, self.segment.points_with_subaddress(places, value))
        };
        self.entries(read_in_turn).chain(looked_up.iter().map(move |&(_, place)| Entry::point(self, place as usize)))
    }

    #[inline]
    fn places_numbered(self, number: u32) -> Range<usize> {
        let first = self.first_from(number);
        let numbers = &self.segment.tables.numbers[first..self.row.points.range().end];
        // Most numbers have one point, and the search for the end of a longer run reads more memory.
        let searched = if numbers.get(1) == Some(&number) { numbers } else { &numbers[..numbers.len().min(1)] };
        first..first + searched.partition_point(|&next| next == number)
    }

    /// Whether any point or road side has the number, in force or not.
    pub(crate) fn has_number(self, number: u32) -> bool {
        let numbers = &self.segment.tables.numbers[self.row.points.range()];
        let is_among = numbers.first() <= Some(&number) && Some(&number) <= numbers.last();
        (is_among && numbers.binary_search(&number).is_ok()) || self.sides_holding(number).next().is_some()
    }

    /// The points from `number` up.
    pub fn points_from(self, number: u32) -> impl Iterator<Item = Entry<'a>> {
        self.entries(self.first_from(number)..self.row.points.range().end)
    }

    /// The points below `number`, highest first.
    pub fn points_below(self, number: u32) -> impl Iterator<Item = Entry<'a>> {
        self.entries(self.row.points.range().start..self.first_from(number)).rev()
    }

    pub fn sides(self) -> impl Iterator<Item = Entry<'a>> {
        self.segment.tables.sides[self.row.sides.range()].iter().map(move |side| Entry::side(self, side))
    }

    /// The road sides on which `number` validates, each as the address with that number.
    pub fn sides_holding(self, number: u32) -> impl Iterator<Item = Entry<'a>> {
        self.sides().filter_map(move |side| side.numbered(number))
    }

    pub(super) fn points_in(self, run: RowRun<'_>, area: Rect) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        self.entries(run.points).filter(move |point| area.intersects(&geo::Coord::from(point.position())))
    }

    pub(super) fn sides_touching(self, run: RowRun<'_>, area: Rect) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        let tables = &self.segment.tables;
        let touching = tables.sides[run.sides].iter().filter(move |side| {
            let bounds = extents::around(line::corners(&tables.lines[side.line.range()]));
            bounds.is_some_and(|bounds| bounds.intersects(&area))
        });
        touching.map(move |side| Entry::side(self, side))
    }

    /// The index in the segment of the street's first point with at least this number.
    fn first_from(self, number: u32) -> usize {
        let points = self.row.points.range();
        points.start + self.segment.tables.numbers[points].partition_point(|&other| other < number)
    }

    fn entries(self, points: Range<usize>) -> impl DoubleEndedIterator<Item = Entry<'a>> {
        points.map(move |index| Entry::point(self, index))
    }
}

impl PartialEq for Street<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.row, other.row)
    }
}

impl Eq for Street<'_> {}

impl Hash for Street<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.row, state);
    }
}
