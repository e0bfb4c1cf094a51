//! Finds a position in an edited record that cannot be right, such as one outside the record's country.

use super::likeness::disagree;
use super::{outliers, shapes};
use crate::address::Element::Country;
use crate::address::{Address, ElementSet};
use crate::record::{Feature, Position, Record};

/// For a record that names no country, describes the typing mistake that would explain a position outside North
/// America.
pub(super) fn slip_without_country(record: &Record) -> Option<String> {
    let (place, position) = placement(record).filter(|(place, _)| !place.has(Country))?;
    let mut place = place.clone();
    place.set(Country, "US");
    let slip = outliers::slip(&place, position)?;
    Some(format!("The position is not in the United States or Canada. {slip}"))
}

/// Why the record's new position cannot be right, as when a longitude has lost its minus sign.
pub(crate) fn position_abroad(record: &Record, earlier: Option<&Record>) -> Option<String> {
    let (place, position) = new_placement(record, earlier)?;
    outliers::why_abroad(place, position)
}

/// The record's place and position, unless its town and position are as they were.
pub(super) fn new_placement<'a>(record: &'a Record, earlier: Option<&Record>) -> Option<(&'a Address, Position)> {
    let (place, position) = placement(record)?;
    let is_unchanged = earlier.and_then(placement).is_some_and(|(earlier_place, earlier_position)| {
        earlier_position == position && !disagree(earlier_place, place, ElementSet::TOWN)
    });
    (!is_unchanged).then_some((place, position))
}

fn placement(record: &Record) -> Option<(&Address, Position)> {
    let place = match &record.feature {
        Feature::Point(point) => &point.address,
        Feature::Road(road) => &road.left.place,
        Feature::Boundary(_) => return None,
    };
    Some((place, shapes::location(&record.feature)?))
}
