//! The physical place that a row follows (its "door"), and how that place is found again after the data has changed.
//!
//! The door's position is known, so a correction always names the same door, and never a neighbour or a similarly named
//! street across town. These types are stored as JSON, so a field may be added, with a default, but never renamed.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use geo::Rect;
use serde::{Deserialize, Serialize};

use crate::address::{Address, Element, ElementSet, rules, text};
use crate::index::{Boundary, Entry, Snapshot};
use crate::record::{Layer, Position, Timestamp};
use crate::suggest::{Found, Resolved};
use crate::validate::Validator;

/// A record that has a new address and has moved further than this may be a different door under a reused NGUID.
const SAME_RECORD_METRES: f64 = 50.0;
const SAME_PLACE_METRES: f64 = 2.0;
/// The points at one position are cached if there are more than this many.
const MANY_POINTS: usize = 16;

/// What tells one door from the others on its street.
const NUMBER_AND_UNIT: ElementSet = ElementSet::NUMBER.union(ElementSet::SUBADDRESS);
const STREET_AND_TOWN: ElementSet = ElementSet::STREET.with(Element::A3);

/// The record that a row follows, as it was when the row was last checked.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Door {
    pub nguid: String,
    /// The record's own address.
    pub address: Address,
    /// What the caller sent and no record confirms, such as a floor or a room.
    #[serde(default, skip_serializing_if = "Address::is_empty")]
    pub detail: Address,
    pub position: Position,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub psap: Option<Psap>,
    /// A number in a road's range, as opposed to an address point.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_road: bool,
}

/// The call centre that an address is routed to.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Psap {
    pub uri: String,
    pub display_name: Option<String>,
}

/// PSAPs are compared by the URI that calls go to. One that is renamed or redrawn is still the same.
impl PartialEq for Psap {
    fn eq(&self, other: &Self) -> bool {
        self.uri == other.uri
    }
}

impl Psap {
    pub fn at(validator: &Validator<'_>, position: Position) -> Option<Self> {
        validator.snapshot.psap_at(position, validator.as_of).map(Self::of)
    }

    pub fn of(boundary: &Boundary) -> Self {
        Self { uri: boundary.service.service_uri.clone(), display_name: boundary.service.display_name.clone() }
    }
}

/// The same door's new address.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Replacement {
    pub nguid: String,
    /// Valid with that NGUID when it is sent back.
    pub address: Address,
    pub full_address: String,
    pub basis: Basis,
    #[serde(default)]
    pub psap: Option<Psap>,
}

/// How a replacement is known to be the same door.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Basis {
    /// The record itself has a new address.
    SameRecord,
    /// The agency has named the record that replaces it.
    ReplacedBy,
    /// Another record has the same number and subaddress, at the same spot.
    SamePlace,
    /// A confident correction, close by.
    Correction,
}

impl Replacement {
    /// Returns `None` if no address selects this record alone.
    pub fn new(validator: &Validator<'_>, entry: Entry<'_>, detail: &Address, basis: Basis) -> Option<Self> {
        let found = Found::new(entry, validator.with_detail(entry, &validator.single_out(entry)?, detail));
        let (full_address, psap) = (found.full_address(), Psap::at(validator, found.position));
        Some(Self { nguid: entry.nguid(), address: found.address, full_address, basis, psap })
    }
}

/// How a door's address differs from what it was.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Readdressed {
    Renamed,
    Renumbered,
}

impl Door {
    pub fn new(validator: &Validator<'_>, entry: Entry<'_>, detail: Address) -> Self {
        let position = entry.position();
        Self::with(entry, position, Psap::at(validator, position), detail)
    }

    pub(super) fn resolved(resolved: &Resolved<'_>) -> Self {
        let Resolved { found, unverified, psap } = resolved;
        Self::with(found.entry, found.position, psap.map(Psap::of), found.address.select(*unverified))
    }

    fn with(entry: Entry<'_>, position: Position, psap: Option<Psap>, detail: Address) -> Self {
        let is_road = entry.layer() == Layer::RoadCenterline;
        Self { nguid: entry.nguid(), address: entry.address(), detail, position, psap, is_road }
    }

    /// On one line, with the caller's detail.
    pub(super) fn full_address(&self) -> String {
        let mut whole = self.detail.clone();
        whole.overlay(&self.address.select(self.address.filled()));
        whole.one_line()
    }

    /// How `address` differs from the door's. A part that it only adds, such as a building's name, is no difference.
    pub(super) fn compare(&self, address: &Address) -> Option<Readdressed> {
        let own = self.address.filled();
        let differs = |elements: ElementSet| {
            elements.iter().any(|element| !text::same(self.address.value(element), address.value(element)))
        };
        let has_street = own.contains(Element::Rd);
        let (street, number) = if has_street { (STREET_AND_TOWN, ElementSet::NUMBER) } else { Default::default() };
        if differs(number | (own & (NUMBER_AND_UNIT - rules::LANDMARKS))) {
            Some(Readdressed::Renumbered)
        } else if differs(street | (own & rules::LANDMARKS)) {
            Some(Readdressed::Renamed)
        } else {
            None
        }
    }

    /// Whether both have one street and house number or, with no street, one landmark.
    pub(super) fn shares_building_with(&self, other: &Self) -> bool {
        let place = if self.address.has(Element::Rd) {
            STREET_AND_TOWN.with(Element::Hno).with(Element::Hnp)
        } else {
            (self.address.filled() & rules::LANDMARKS).with(Element::A3)
        };
        place.iter().all(|element| text::same(self.address.value(element), other.address.value(element)))
    }

    /// Whether a record with the door's street and number is the door's own road or building, and so not another door.
    pub(super) fn is_part_of(&self, entry: Entry<'_>) -> bool {
        let is_unit = self.address.filled().intersects(ElementSet::SUBADDRESS);
        entry.layer() == Layer::RoadCenterline
            || (is_unit && !entry.has_subaddress() && self.is_within(entry, SAME_RECORD_METRES))
    }

    /// Whether the record has a unit, and the caller has named a different one.
    pub(super) fn is_another_unit(&self) -> bool {
        let [own, named] = [&self.address, &self.detail].map(|address| address.value(Element::UnitValue));
        !own.is_empty() && !named.is_empty() && !text::same(own, named)
    }

    fn is_within(&self, entry: Entry<'_>, metres: f64) -> bool {
        entry.position().metres_to(self.position) <= metres
    }

    fn has_number_and_unit_of(&self, entry: Entry<'_>) -> bool {
        self.address.select(NUMBER_AND_UNIT) == entry.address().select(NUMBER_AND_UNIT)
    }

    fn surroundings(&self, metres: f64) -> Rect {
        let [low, high] = [-metres, metres].map(|step| self.position.moved(step, step));
        Rect::new::<geo::Coord>(low.into(), high.into())
    }

    /// A point as it is, or a road side standing for the door's number if its range has it.
    fn on<'a>(&self, entry: Entry<'a>) -> Option<Entry<'a>> {
        match (entry.layer(), self.address.number()) {
            (Layer::RoadCenterline, Some(number)) => entry.numbered(number),
            _ => Some(entry),
        }
    }
}

/// The points at one spot, in force or not, by their number and subaddress.
type PointsAtPosition<'a> = HashMap<Address, Vec<Entry<'a>>>;

/// Finds doors in one snapshot.
pub(crate) struct DoorFinder<'a> {
    snapshot: &'a Snapshot,
    /// A cache of the positions that many points share. All the units of a tower may have one position, and each would
    /// otherwise read all the others.
    shared_positions: Mutex<HashMap<[u64; 2], Arc<PointsAtPosition<'a>>>>,
}

impl<'a> DoorFinder<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Self {
        Self { snapshot, shared_positions: Mutex::default() }
    }

    /// Finds the record in force that is this door. `corrected` gives the record that the door's address resolves to.
    pub fn find(
        &self,
        door: &Door,
        as_of: Timestamp,
        corrected: impl FnOnce() -> Option<Entry<'a>>,
    ) -> Option<(Entry<'a>, Basis)> {
        let own = self.own_record(door);
        if let Some(own) = own.filter(|own| own.in_force(as_of)) {
            // Where NGUIDs are made from row numbers, one new row gives each record its neighbour's.
            let may_be_neighbour = !door.is_within(own, SAME_PLACE_METRES) && !door.has_number_and_unit_of(own);
            let in_its_place = may_be_neighbour.then(|| self.in_its_place(door, as_of)).flatten();
            return Some(in_its_place.map_or((own, Basis::SameRecord), |entry| (entry, Basis::SamePlace)));
        }
        let named = own.and_then(Entry::replaced_by);
        if let Some(successor) = named.and_then(|nguid| self.snapshot.find(nguid).find(|it| it.in_force(as_of))) {
            return Some((successor, Basis::ReplacedBy));
        }
        if let Some(entry) = self.in_its_place(door, as_of) {
            return Some((entry, Basis::SamePlace));
        }
        // The search is the slow part, and cannot succeed with no such number nearby.
        self.near(door, SAME_RECORD_METRES).find(|it| it.number() == door.address.number() && it.in_force(as_of))?;
        let is_same_door = |entry: &Entry<'_>| {
            door.is_within(*entry, SAME_RECORD_METRES)
                && door.has_number_and_unit_of(*entry)
                && door.compare(&entry.address()) == Some(Readdressed::Renamed)
        };
        Some((corrected().filter(is_same_door)?, Basis::Correction))
    }

    /// The record with the door's NGUID, in force or not, unless it has both moved far and changed its address.
    fn own_record(&self, door: &Door) -> Option<Entry<'a>> {
        let snapshot = self.snapshot;
        let accept = |entry: Entry<'a>| {
            let entry = door.on(entry)?;
            (door.is_within(entry, SAME_RECORD_METRES) || door.compare(&entry.address()).is_none()).then_some(entry)
        };
        let nearby = snapshot.towns_near(door.surroundings(SAME_RECORD_METRES), 0.0);
        let in_nearby_town = nearby.flat_map(|town| snapshot.towns()[town].find(&door.nguid)).find_map(accept);
        in_nearby_town.or_else(|| snapshot.find(&door.nguid).find_map(accept))
    }

    /// The records at the door's spot, in force or not, that have its number and subaddress.
    pub(super) fn at_its_spot(&self, door: &Door) -> Vec<Entry<'a>> {
        let key = [door.position.latitude, door.position.longitude].map(f64::to_bits);
        let shared_positions = || self.shared_positions.lock().unwrap_or_else(PoisonError::into_inner);
        let known = if door.is_road { None } else { shared_positions().get(&key).cloned() };
        let spot = known.unwrap_or_else(|| {
            let mut spot = PointsAtPosition::default();
            for entry in self.near(door, SAME_PLACE_METRES) {
                spot.entry(entry.address().select(NUMBER_AND_UNIT)).or_default().push(entry);
            }
            let spot = Arc::new(spot);
            if spot.len() > MANY_POINTS && !door.is_road {
                shared_positions().insert(key, spot.clone());
            }
            spot
        });
        spot.get(&door.address.select(NUMBER_AND_UNIT)).cloned().unwrap_or_default()
    }

    fn in_its_place(&self, door: &Door, as_of: Timestamp) -> Option<Entry<'a>> {
        let mut entries = self.at_its_spot(door);
        entries.retain(|entry| entry.in_force(as_of));
        // A corner's point can have two addresses with one number, and then neither is known to be meant.
        if let [only] = entries[..] { Some(only) } else { None }
    }

    /// The records near the door. For a point's door, roads are left out, since a road's range is only a fallback and
    /// not the same door.
    fn near<'d>(&self, door: &'d Door, metres: f64) -> impl Iterator<Item = Entry<'a>> + use<'a, 'd> {
        let area = door.surroundings(metres);
        let sides = door.is_road.then(|| self.snapshot.sides_touching(area)).into_iter().flatten();
        let entries = self.snapshot.points_in(area).chain(sides.filter_map(|side| door.on(side)));
        entries.filter(move |entry| door.is_within(*entry, metres))
    }
}
