//! [`Entry`]: a borrowed view of one address point or road side in the index.

use std::fmt;

use geo::MultiLineString;

use super::segment::digits::PackedDigits;
use super::segment::nguid::NguidParts;
use super::segment::rows::{ContextRow, NO_NUMBER, OtherNamesRow, PointRow, RecordRow, SideRow, TableIndex, UNLIMITED};
use super::segment::{Tables, line};
use super::town_builder::IN_CONTEXT;
use super::{Street, Town};
use crate::address::{Address, AddressView, Element, ElementSet, Group};
use crate::record::{
    AddressPoint, Alias, AliasKind, Hand, Layer, Lifetime, NumberRange, PackedAttributes, Position, RoadSide, Timestamp,
};

/// An address point, or one side of a road segment. Cheap to copy.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    street: Street<'a>,
    kind: EntryRow<'a>,
}

/// The table row that an [`Entry`] refers to.
#[derive(Clone, Copy)]
enum EntryRow<'a> {
    /// An address point and its house number, which may be [`NO_NUMBER`].
    Point(&'a PointRow, u32),
    /// A road side, and the house number in its range that the entry represents, if one was chosen.
    Side(&'a SideRow, Option<u32>),
}

impl<'a> Entry<'a> {
    /// `index` is the point's row in the street's segment.
    #[inline]
    pub(super) fn point(street: Street<'a>, index: usize) -> Self {
        let tables = &street.segment.tables;
        Self { street, kind: EntryRow::Point(&tables.points[index], tables.numbers[index]) }
    }

    pub(super) fn side(street: Street<'a>, side: &'a SideRow) -> Self {
        Self { street, kind: EntryRow::Side(side, None) }
    }

    pub fn town(self) -> &'a Town {
        self.street.town
    }

    pub fn street(self) -> Street<'a> {
        self.street
    }

    pub fn layer(self) -> Layer {
        match self.kind {
            EntryRow::Point(..) => Layer::AddressPoint,
            EntryRow::Side(..) => Layer::RoadCenterline,
        }
    }

    pub fn nguid(self) -> String {
        self.nguid_parts().to_text()
    }

    /// The agency that maintains the record. Empty if it names none.
    pub fn agency(self) -> &'a str {
        self.tables().text(self.context().agency)
    }

    pub(crate) fn facts(self) -> PackedAttributes<'a> {
        PackedAttributes::new(self.tables().text(self.context().facts))
    }

    /// Whether both entries come from the same record. The two sides of a road segment do.
    pub fn is_same_record(self, other: Self) -> bool {
        std::ptr::eq(self.row(), other.row()) || self.nguid_parts() == other.nguid_parts()
    }

    /// Whether both are points with the same address, aliases and dates. This is a fast check, and may return false for
    /// some points that are in fact alike.
    #[inline]
    pub(crate) fn is_twin_of(self, other: Self) -> bool {
        let traits = |entry: Self| {
            let RecordRow { detail, lifetime, other_names, .. } = *entry.row();
            (entry.street, entry.number(), entry.digits(), [detail, lifetime, other_names].map(TableIndex::get))
        };
        let has_same_postal =
            || self.row().context.get() == other.row().context.get() || self.postal_view() == other.postal_view();
        self.layer() == Layer::AddressPoint
            && other.layer() == Layer::AddressPoint
            && traits(self) == traits(other)
            && has_same_postal()
    }

    #[inline]
    pub fn to_lifetime(self) -> Lifetime {
        match self.row().lifetime.get() {
            UNLIMITED => Lifetime::default(),
            index => self.tables().lifetimes[index as usize].lifetime(),
        }
    }

    /// Like [`to_lifetime`](Self::to_lifetime), but returns a reference. The first call unpacks the lifetimes of the
    /// whole segment, about two thousand records, and they stay in memory.
    pub fn lifetime(self) -> &'a Lifetime {
        self.street.segment.unpacked_lifetime(self.row().lifetime.get())
    }

    #[inline]
    pub fn in_force(self, at: Timestamp) -> bool {
        self.row().lifetime.get() == UNLIMITED || self.to_lifetime().in_force(at)
    }

    pub fn alias_views(self) -> impl Iterator<Item = (AliasKind, AddressView<'a>)> {
        self.tables().aliases(self.other_names().aliases)
    }

    /// Like [`alias_views`](Self::alias_views), but returns a slice. The first call unpacks the aliases of the whole
    /// segment, about two thousand records, and they stay in memory.
    pub fn aliases(self) -> &'a [Alias] {
        self.street.segment.unpacked_aliases(self.row().other_names.get())
    }

    /// The NGUID of the address to use instead of this one.
    pub fn replaced_by(self) -> Option<&'a str> {
        let names = self.other_names();
        (names.is_replaced != 0).then(|| self.tables().text(names.replaced_by))
    }

    #[inline]
    pub fn number(self) -> Option<u32> {
        match self.kind {
            EntryRow::Point(_, number) => Some(number).filter(|&number| number != NO_NUMBER),
            EntryRow::Side(_, number) => number,
        }
    }

    /// The numbers that validate on a road side.
    pub fn range(self) -> Option<NumberRange> {
        match self.kind {
            EntryRow::Side(side, _) if side.validates() => Some(side.range()),
            _ => None,
        }
    }

    /// This road side as the address with the given house number. `None` unless the number validates on it.
    pub fn numbered(self, number: u32) -> Option<Self> {
        let EntryRow::Side(side, _) = self.kind else { return None };
        self.range()?.holds(number).then_some(Self { kind: EntryRow::Side(side, Some(number)), ..self })
    }

    /// The value of any element but `HNO`, for which there is [`number`](Self::number).
    #[inline]
    pub fn value(self, element: Element) -> &'a str {
        match element.group() {
            Group::Town => self.town().place.value(element),
            Group::Locality | Group::Street => self.street.name_view().value(element),
            _ if IN_CONTEXT.contains(element) => self.postal_view().value(element),
            _ if self.digits().elements().contains(element) => self.digits().value(element, self.number().unwrap_or(0)),
            _ => self.detail_view().value(element),
        }
    }

    /// The elements that set the record apart from others with its street and number.
    pub fn detail_elements(self) -> ElementSet {
        self.stored_detail_elements() | self.digits().elements()
    }

    /// The [detail elements](Self::detail_elements), except a `PCE` or `HNC` that is stored as [`PackedDigits`].
    #[inline]
    pub(crate) fn detail_view(self) -> AddressView<'a> {
        self.tables().view(&self.tables().details[self.row().detail.get() as usize])
    }

    /// The postal community and code.
    #[inline]
    pub(crate) fn postal_view(self) -> AddressView<'a> {
        self.tables().view(&self.context().postal)
    }

    /// The elements that set the record apart from others with its street and number.
    #[deprecated(note = "it doubles the memory of the records near this one; use `detail_elements` and `value`")]
    pub fn detail(self) -> &'a Address {
        let segment = self.street.segment;
        segment.unpacked_detail(self.slot(), |slot| {
            let entry = self.town().entry(segment, slot);
            entry.address().select(entry.detail_elements())
        })
    }

    pub fn has_subaddress(self) -> bool {
        self.stored_detail_elements().intersects(ElementSet::SUBADDRESS)
    }

    pub fn address(self) -> Address {
        let mut address = Address::roomy();
        address.overlay(&self.town().place);
        self.street.name_view().copy_to(&mut address);
        let mut numeral = itoa::Buffer::new();
        let number = self.number().map(|number| numeral.format(number));
        if let Some(number) = number {
            address.set_clean(Element::Hno, number);
        }
        self.detail_view().copy_to(&mut address);
        self.postal_view().copy_to(&mut address);
        for element in self.digits().elements().iter() {
            let repeated = if element == Element::Hnc { number } else { None };
            address.set_clean(element, repeated.unwrap_or_else(|| self.value(element)));
        }
        address
    }

    /// [`address`](Self::address), in the record's own letter case.
    pub(super) fn address_as_given(self) -> Address {
        let (mut address, tables, context) = (self.address(), self.tables(), self.context());
        let own = [&tables.spellings[context.town as usize].town, &context.own_street];
        for (element, value) in own.into_iter().flat_map(|part| tables.view(part).iter()) {
            if address.get(element) != Some(value) {
                address.set_clean(element, value);
            }
        }
        // Records of one town may differ in whether an element is omitted or blank.
        for element in (self.town().place.present() - own[0].present()).iter() {
            address.remove(element);
        }
        address
    }

    /// On a road, the position is interpolated and lies on the entry's side.
    pub fn position(self) -> Position {
        match self.kind {
            EntryRow::Point(point, _) => point.position(),
            EntryRow::Side(side, number) => {
                let fraction = number.map_or(0.5, |number| side.range().fraction(number));
                // A segment with no coordinates is never indexed.
                side.hand().beside(&self.line_of(side), fraction).unwrap_or(Position { latitude: 0.0, longitude: 0.0 })
            }
        }
    }

    /// For a road side: which side it is, and the segment's line.
    pub fn to_road(self) -> Option<(Hand, MultiLineString)> {
        let EntryRow::Side(side, _) = self.kind else { return None };
        Some((side.hand(), self.line_of(side)))
    }

    /// Like [`to_road`](Self::to_road), but borrows the line. The first call unpacks all the lines of the segment, and
    /// they stay in memory.
    pub fn road(self) -> Option<(Hand, &'a MultiLineString)> {
        let EntryRow::Side(side, _) = self.kind else { return None };
        Some((side.hand(), self.street.segment.unpacked_line(self.slot() - self.tables().points.len())))
    }

    pub(super) fn to_point_with(self, address: Address) -> AddressPoint {
        let replaced_by = self.replaced_by().map(str::to_owned);
        AddressPoint { aliases: self.to_aliases(), replaced_by, ..AddressPoint::new(address, self.position()) }
    }

    /// The side as it was provided, except that its aliases include the street's.
    pub(super) fn to_side(self) -> Option<RoadSide> {
        let EntryRow::Side(side, _) = self.kind else { return None };
        let address = self.address();
        let place = address.select(address.present() - ElementSet::STREET.with(Element::Hno));
        Some(RoadSide { place, range: side.range(), validates: side.validates(), aliases: self.to_aliases() })
    }

    pub(super) fn nguid_parts(self) -> NguidParts<'a> {
        self.tables().nguid(self.row())
    }

    fn tables(self) -> &'a Tables {
        &self.street.segment.tables
    }

    fn slot(self) -> usize {
        let Tables { points, sides, .. } = self.tables();
        let slot = match self.kind {
            EntryRow::Point(point, _) => points.element_offset(point),
            EntryRow::Side(side, _) => sides.element_offset(side).map(|index| points.len() + index),
        };
        slot.expect("an entry is in its street's segment")
    }

    fn row(self) -> &'a RecordRow {
        match self.kind {
            EntryRow::Point(point, _) => &point.row,
            EntryRow::Side(side, _) => &side.row,
        }
    }

    fn digits(self) -> PackedDigits {
        match self.kind {
            EntryRow::Point(point, _) => point.digits,
            EntryRow::Side(..) => PackedDigits::default(),
        }
    }

    fn stored_detail_elements(self) -> ElementSet {
        self.tables().details[self.row().detail.get() as usize].present()
    }

    fn context(self) -> &'a ContextRow {
        &self.tables().contexts[self.row().context.get() as usize]
    }

    fn other_names(self) -> &'a OtherNamesRow {
        &self.tables().other_names[self.row().other_names.get() as usize]
    }

    fn to_aliases(self) -> Vec<Alias> {
        self.street.segment.to_aliases(self.other_names().aliases)
    }

    fn line_of(self, side: &SideRow) -> MultiLineString {
        line::unpack(&self.tables().lines[side.line.range()])
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ({})", self.address().one_line(), self.nguid())
    }
}
