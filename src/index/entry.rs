//! A view of one indexed address point or road side.

use std::fmt;

use geo::MultiLineString;

use super::town::{Context, OtherNames, PointRow, Row, SideRow};
use super::{Street, Town};
use crate::address::{Address, Element, ElementSet, Group};
use crate::record::{AddressPoint, Alias, Hand, Layer, Lifetime, NumberRange, Position, RoadSide, Timestamp};

/// The elements kept in a row's context rather than its detail.
pub(super) const IN_CONTEXT: ElementSet = ElementSet::of(&[Element::Pcn, Element::Pc]);

/// An address point, or one side of a road segment. Cheap to copy.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    town: &'a Town,
    kind: Kind<'a>,
}

#[derive(Clone, Copy)]
enum Kind<'a> {
    Point(&'a PointRow),
    /// With the number that the side is standing for, if any.
    Side(&'a SideRow, Option<u32>),
}

impl<'a> Entry<'a> {
    pub(super) fn point(town: &'a Town, point: &'a PointRow) -> Self {
        Self { town, kind: Kind::Point(point) }
    }

    pub(super) fn side(town: &'a Town, side: &'a SideRow) -> Self {
        Self { town, kind: Kind::Side(side, None) }
    }

    pub fn town(self) -> &'a Town {
        self.town
    }

    pub fn street(self) -> Street<'a> {
        self.town.street(self.row().street)
    }

    pub fn layer(self) -> Layer {
        match self.kind {
            Kind::Point(_) => Layer::AddressPoint,
            Kind::Side(..) => Layer::RoadCenterline,
        }
    }

    pub fn nguid(self) -> String {
        self.nguid_parts().concat()
    }

    /// The agency that maintains the record. Empty if it names none.
    pub fn agency(self) -> &'a str {
        &self.context().agency
    }

    /// Whether both are the same record. The two sides of a segment are.
    pub fn is_same_record(self, other: Self) -> bool {
        std::ptr::eq(self.row(), other.row()) || self.nguid_parts() == other.nguid_parts()
    }

    pub fn lifetime(self) -> &'a Lifetime {
        &self.town.shared.lifetimes[self.row().lifetime as usize]
    }

    pub fn in_force(self, at: Timestamp) -> bool {
        self.lifetime().in_force(at)
    }

    pub fn aliases(self) -> &'a [Alias] {
        &self.other_names().aliases
    }

    /// The NGUID of the address to use instead of this one.
    pub fn replaced_by(self) -> Option<&'a str> {
        self.other_names().replaced_by.as_deref()
    }

    pub fn number(self) -> Option<u32> {
        match self.kind {
            Kind::Point(point) => Some(point.number).filter(|&number| number != PointRow::NO_NUMBER),
            Kind::Side(_, number) => number,
        }
    }

    /// The numbers that validate on a road side.
    pub fn range(self) -> Option<NumberRange> {
        match self.kind {
            Kind::Side(side, _) if side.validates => Some(side.range),
            _ => None,
        }
    }

    /// A road side standing for the address with this number, if the number validates on it.
    pub fn numbered(self, number: u32) -> Option<Self> {
        let Kind::Side(side, _) = self.kind else { return None };
        self.range()?.holds(number).then_some(Self { kind: Kind::Side(side, Some(number)), ..self })
    }

    /// The value of any element but `HNO`, for which there is [`number`](Self::number).
    pub fn value(self, element: Element) -> &'a str {
        match element.group() {
            Group::Town => self.town.place.value(element),
            Group::Locality | Group::Street => self.street().name().value(element),
            _ if IN_CONTEXT.contains(element) => self.context().postal.value(element),
            _ => self.detail().value(element),
        }
    }

    /// The elements that set the record apart from others with its street and number.
    pub fn detail(self) -> &'a Address {
        &self.town.shared.details[self.row().detail as usize]
    }

    pub fn has_subaddress(self) -> bool {
        self.detail().present().intersects(ElementSet::SUBADDRESS)
    }

    pub fn address(self) -> Address {
        let mut address = Address::roomy();
        address.overlay(&self.town.place);
        address.overlay(self.street().name());
        if let Some(number) = self.number() {
            address.set(Element::Hno, itoa::Buffer::new().format(number));
        }
        address.overlay(self.detail());
        address.overlay(&self.context().postal);
        address
    }

    /// [`address`](Self::address), in the record's own letter case.
    pub(super) fn address_as_given(self) -> Address {
        let mut address = self.address();
        self.context().own_spelling.iter().for_each(|spelling| address.overlay(spelling));
        address
    }

    /// On a road, the position is interpolated and lies on the entry's side.
    pub fn position(self) -> Position {
        match self.kind {
            Kind::Point(point) => point.position(),
            Kind::Side(side, number) => {
                let fraction = number.map_or(0.5, |number| side.range.fraction(number));
                // A segment with no coordinates is never indexed.
                side.hand.beside(self.line_of(side), fraction).unwrap_or(Position { latitude: 0.0, longitude: 0.0 })
            }
        }
    }

    /// For a road side: which side it is, and the segment's line.
    pub fn road(self) -> Option<(Hand, &'a MultiLineString)> {
        match self.kind {
            Kind::Point(_) => None,
            Kind::Side(side, _) => Some((side.hand, self.line_of(side))),
        }
    }

    pub(super) fn to_point(self) -> AddressPoint {
        let OtherNames { aliases, replaced_by } = self.other_names().clone();
        AddressPoint { aliases, replaced_by, ..AddressPoint::new(self.address(), self.position()) }
    }

    /// The side as it was provided, except that its aliases include the street's.
    pub(super) fn to_side(self) -> Option<RoadSide> {
        let Kind::Side(side, _) = self.kind else { return None };
        let address = self.address();
        let place = address.select(address.present() - ElementSet::STREET.with(Element::Hno));
        Some(RoadSide { place, range: side.range, validates: side.validates, aliases: self.aliases().to_vec() })
    }

    pub(super) fn nguid_parts(self) -> [&'a str; 3] {
        let context = self.context();
        [&context.before_local_id, self.town.shared.local_id(self.row()), &context.after_local_id]
    }

    fn row(self) -> &'a Row {
        match self.kind {
            Kind::Point(point) => &point.row,
            Kind::Side(side, _) => &side.row,
        }
    }

    fn context(self) -> &'a Context {
        &self.town.shared.contexts[self.row().context as usize]
    }

    fn other_names(self) -> &'a OtherNames {
        &self.town.shared.other_names[self.row().other_names as usize]
    }

    fn line_of(self, side: &SideRow) -> &'a MultiLineString {
        &self.town.shared.lines[side.line as usize]
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ({})", self.address().one_line(), self.nguid())
    }
}
