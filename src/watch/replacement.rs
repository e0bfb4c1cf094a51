//! What to send in place of an address that has stopped being valid.
//!
//! Where the address was is known, so only the same door is offered: never a neighbour, nor a
//! like-named street across town.

use geo::Rect;
use serde::Serialize;

use super::outcome::{Asked, Matched, door};
use crate::address::Address;
use crate::index::Entry;
use crate::record::Position;
use crate::suggest;
use crate::validate::Validator;

/// Further than this, an NGUID that is used again may be another door's.
const SAME_RECORD_METRES: f64 = 50.0;
const SAME_PLACE_METRES: f64 = 2.0;

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Replacement {
    pub nguid: String,
    /// Valid with that NGUID when it is sent back.
    pub address: Address,
    pub full_address: String,
    pub basis: Basis,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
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

/// `was` is what `asked` matched before.
pub(crate) fn replacement(validator: &Validator<'_>, asked: &Asked, was: &Matched) -> Option<Replacement> {
    let (snapshot, number) = (validator.snapshot, was.door.number());
    let [low, high] = [-SAME_RECORD_METRES, SAME_RECORD_METRES].map(|step| was.position.moved(step, step));
    let area = Rect::new::<geo::Coord>(low.into(), high.into());
    let is_within = |position: Position, metres| position.metres_to(was.position) <= metres;
    let sides = snapshot.sides_touching(area).filter_map(|side| side.numbered(number?));
    let near: Vec<Entry<'_>> =
        snapshot.points_in(area).chain(sides).filter(|it| is_within(it.position(), SAME_RECORD_METRES)).collect();
    let offer = |entry: Entry<'_>, basis| {
        let address = validator.single_out(entry)?;
        Some(Replacement { nguid: entry.nguid(), full_address: address.one_line(), address, basis })
    };

    let own = near.iter().copied().find(|entry| entry.nguid() == was.nguid);
    let named = || snapshot.find(own?.replaced_by()?).find_map(|entry| offer(entry, Basis::ReplacedBy));
    let in_its_place = || {
        let is_there = |entry: &&Entry<'_>| is_within(entry.position(), SAME_PLACE_METRES) && door(**entry) == was.door;
        let offers: Vec<_> = near.iter().filter(is_there).filter_map(|&it| offer(it, Basis::SamePlace)).collect();
        // A corner's point can have two addresses with one number, and then neither is known to be meant.
        match offers.as_slice() {
            [only] => Some(only.clone()),
            _ => None,
        }
    };
    let corrected = || {
        // The search is the slow part, and cannot succeed with no such number nearby.
        near.iter().find(|entry| entry.number() == number && entry.in_force(validator.as_of))?;
        let best = suggest::answer(validator, &asked.request()).suggestions.into_iter().next()?;
        let is_same_door = is_within(best.found.position, SAME_RECORD_METRES) && door(best.found.entry) == was.door;
        offer(best.found.entry, Basis::Correction).filter(|_| best.confident && is_same_door)
    };
    own.and_then(|entry| offer(entry, Basis::SameRecord)).or_else(named).or_else(in_its_place).or_else(corrected)
}
