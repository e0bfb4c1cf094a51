//! Decides whether a post office could serve a record that has no postal community or code of its own.
//!
//! The operator's table gives only each office's centre, and not its delivery area. So an office counts as serving a
//! record only if it is near, and if the office's own town appears to be in the data.

use super::{Candidate, statewide};
use crate::address::Element::*;
use crate::address::text;
use crate::address::vocabulary::{self, WordClass};
use crate::address::words::{self, Word};
use crate::index::{Entry, PostOffice, Town};
use crate::record::Position;
use crate::scoring::{Fault, Severity};
use crate::validate::Validator;

/// Rural delivery routes reach this far, passing smaller offices that have only boxes.
const ROUTE_METRES: f64 = 20_000.0;
/// No office delivers further than this, even where there is no other.
const FURTHEST_METRES: f64 = 60_000.0;
/// An office counts as about as near as the nearest if its distance is within this multiple, plus the error of a
/// centre.
const ABOUT_AS_NEAR: f64 = 1.5;
const CENTRE_ERROR_METRES: f64 = 1_000.0;
/// A record that is this many times nearer to another office lies in that one's town.
const IN_ANOTHER_POST_TOWN: f64 = 4.0;
/// Where offices are very far apart, one is far only if it is this many times as far as the nearest.
const FAR_BEYOND_NEAREST: f64 = 3.0;
/// An office's own town is taken to be loaded if some record lies this near its centre.
const LOADED_WITHIN_METRES: f64 = 3_000.0;
/// The stricter distance for a common name such as Main Street. A borough that is not loaded may have its own, just
/// beside its neighbour's.
const SURELY_LOADED_WITHIN_METRES: f64 = 500.0;
/// A name that more of a state's towns have than this is likely in the post office's own town too.
const MOST_TOWNS_WITH_RARE_NAME: usize = 5;
/// Towns that number their own streets seldom reach this. Higher numbers run through a whole county.
const COUNTY_WIDE_NUMBER: u32 = 1_000;

/// Whether a post office could deliver to a record.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum OfficeReach {
    /// It may well deliver there, and no town that is missing from the data is likelier.
    Serves,
    /// The office is this many metres away, and might deliver there.
    Near(u32),
    Far,
}

/// The post offices with this name in the states that are loaded.
pub fn named<'v>(validator: &'v Validator<'_>, name: &[Word]) -> impl Iterator<Item = &'static PostOffice> + use<'v> {
    let snapshot = validator.snapshot;
    let is_loaded = move |office: &&PostOffice| {
        let mut states = snapshot.states().iter().map(|state| snapshot.towns()[state.towns.start].place().value(A1));
        states.any(|state| vocabulary::region(state).is_some_and(|(code, _)| code == office.state))
    };
    validator.policy.postal_places.named(name).iter().filter(is_loaded)
}

/// Whether the office could serve any record of the town.
pub fn may_serve(office: &PostOffice, town: &Town) -> bool {
    town.metres_from(office.position).is_some_and(|metres| metres <= FURTHEST_METRES)
}

impl Candidate<'_> {
    /// Whether this post office could deliver to the record.
    pub(super) fn reach_of(&self, office: &PostOffice) -> OfficeReach {
        let (validator, position) = (&self.attempt.validator, self.entry.position());
        let metres = position.metres_to(office.position);
        let nearest = validator.policy.postal_places.metres_to_nearest(position).unwrap_or(0.0);
        if metres > FURTHEST_METRES {
            return if metres > FAR_BEYOND_NEAREST * nearest {
                OfficeReach::Far
            } else {
                OfficeReach::Near(metres as u32)
            };
        }
        let is_within = |times: f64| metres <= times * nearest + CENTRE_ERROR_METRES;
        let is_low = self.entry.number().is_none_or(|number| number < COUNTY_WIDE_NUMBER);
        let is_respelt = |(_, fault): (_, Fault)| fault.severity() > Severity::Form && fault != Fault::MissingType;
        // The office's own town may well have such an address, whether or not it is loaded.
        let is_easily_mistaken = self.attempt.name.faults.iter().any(is_respelt)
            || (is_low && (!is_within(IN_ANOTHER_POST_TOWN) || has_common_name(validator, self.entry)));
        let is_loaded_within = |metres| has_records_within(validator, office.position, metres);
        let serves = if is_easily_mistaken {
            is_within(ABOUT_AS_NEAR) && is_loaded_within(SURELY_LOADED_WITHIN_METRES)
        } else {
            (metres <= ROUTE_METRES || is_within(ABOUT_AS_NEAR)) && is_loaded_within(LOADED_WITHIN_METRES)
        };
        if serves { OfficeReach::Serves } else { OfficeReach::Near(metres as u32) }
    }

    /// Whether the nearest of these post offices could deliver to the record. `None` if there are none.
    pub(super) fn reach_of_nearest(&self, offices: &[&'static PostOffice]) -> Option<OfficeReach> {
        let metres = |office: &&&PostOffice| self.entry.position().metres_to(office.position) as u32;
        let office = offices.iter().min_by_key(metres)?;
        // The record's own postal code or community says more than any distance.
        let own = self.attempt.validator.policy.postal_places.with_code(self.entry.value(Pc));
        let has_community = !self.entry.value(Pcn).is_empty();
        if own.is_some_and(|own| text::same(&own.name, &office.name)) && !has_community {
            return Some(OfficeReach::Serves);
        }
        let reach = self.reach_of(office);
        Some(if own.is_some() || has_community { reach.max(OfficeReach::Near(metres(&office))) } else { reach })
    }
}

/// Whether any town could be expected to have a street of this name.
fn has_common_name(validator: &Validator<'_>, entry: Entry<'_>) -> bool {
    let name: Vec<Word> = words::split(entry.value(Rd)).collect();
    let is_in_every_town =
        matches!(&name[..], [word] if word.numeral.is_some() || WordClass::CommonStreetName.has(&word.text));
    let is_in_many =
        || statewide::towns_with_name(validator.snapshot, entry.town(), &name).count() > MOST_TOWNS_WITH_RARE_NAME;
    is_in_every_town || is_in_many()
}

fn has_records_within(validator: &Validator<'_>, centre: Position, metres: f64) -> bool {
    let area = centre.surroundings(metres);
    validator.snapshot.points_in(area).next().is_some() || validator.snapshot.sides_touching(area).next().is_some()
}
