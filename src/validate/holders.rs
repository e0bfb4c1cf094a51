//! The second tier of the verdict, for a subaddress (such as a unit or floor) that is not on record.
//!
//! A point could *hold* the subaddress if nothing in its own subaddress contradicts it, as a building holds its rooms.
//! The *deepest* such point confirms the most elements.

use super::same_value;
use crate::address::Element::*;
use crate::address::{Address, ElementSet, rules};
use crate::index::Entry;

/// The subaddress elements that a caller may omit and still match the record.
const NAMES: ElementSet = ElementSet::of(&[Site, Subsite, Bld, UnitPretype]);

/// Whether each subaddress element of the point was sent with the same value, or is a name that was omitted.
pub fn could_hold(point: Entry<'_>, sent: &Address) -> bool {
    let agrees = |(element, value)| match sent.get(element) {
        _ if !ElementSet::SUBADDRESS.contains(element) => true,
        Some(given) => same_value(element, given, value),
        None => NAMES.contains(element),
    };
    // Without a street address, only a matching landmark places the caller at this point.
    let is_located = rules::is_street_address(sent.filled()) || confirmed(sent, point).intersects(rules::LANDMARKS);
    is_located && point.detail_view().iter().all(agrees)
}

/// The subaddress elements that a point confirms, if it [`could_hold`] them.
pub fn confirmed(sent: &Address, point: Entry<'_>) -> ElementSet {
    point.detail_elements() & ElementSet::SUBADDRESS & sent.filled()
}

/// Deeper points confirm more elements. Of those that confirm as many, one with no omitted name is deeper.
pub fn depth(sent: &Address, point: Entry<'_>) -> (usize, bool) {
    (confirmed(sent, point).len(), !point.detail_elements().intersects(NAMES - sent.present()))
}
