//! A record that matched or is suggested, together with the address to return for it.

use super::compare;
use crate::address::vocabulary::split_unit;
use crate::address::{Address, Element, ElementSet, text};
use crate::index::Entry;
use crate::record::Position;
use crate::validate;

/// A record, with an address that is valid and matches that record.
#[derive(Debug, Clone)]
pub struct Found<'a> {
    pub entry: Entry<'a>,
    pub address: Address,
    pub position: Position,
}

impl<'a> Found<'a> {
    pub fn new(entry: Entry<'a>, address: Address) -> Self {
        Self { entry, address, position: entry.position() }
    }

    /// The elements of the address that come from the caller, and not from the record.
    pub fn unverified(&self) -> ElementSet {
        let is_callers = |&element: &Element| !text::same(self.address.value(element), self.entry.value(element));
        (self.address.filled() & validate::DETAIL).iter().filter(is_callers).collect()
    }

    /// Where the site's driveway or path meets the road, if the record says.
    pub fn access_point(&self) -> Option<Position> {
        self.entry.facts().access_point()
    }

    /// What the record's point was placed on, such as `frontDoor`, in the words of its source.
    pub fn point_description(&self) -> Option<&'a str> {
        self.entry.facts().point_description()
    }

    /// The address on one line, with the caller's detail. Sent back as text, it is valid.
    pub fn full_address(&self) -> String {
        let detail = self.unverified();
        let inside = (detail & ElementSet::SUBADDRESS).without(Element::UnitPretype);
        let has_some = |point: Entry<'_>| inside.iter().any(|it| has_identifier(point, it, self.address.value(it)));
        let number = if inside.is_empty() { None } else { self.entry.number() };
        let is_contested = number.is_some_and(|number| self.entry.street().points_numbered(number).any(has_some));
        self.address.line_with_detail(detail, is_contested)
    }
}

/// Whether the point has this value in this element. A unit's or lot's identifier also matches in the other's element.
fn has_identifier(point: Entry<'_>, element: Element, value: &str) -> bool {
    const UNITS: ElementSet = ElementSet::of(&[Element::Subsite, Element::Unit, Element::UnitValue]);
    let homes = if UNITS.contains(element) { UNITS } else { ElementSet::of(&[element]) };
    let is_same = |home| compare::same_identifier(split_unit(point.value(home)).1, split_unit(value).1);
    (homes & point.detail_elements()).iter().any(is_same)
}
