//! Decides which towns an agency's addresses may name. It also checks that a request for another agency's address would
//! not match one of them too, or instead.
//!
//! Validation compares names and never geometry, so this check applies whether or not the agency has a provisioning
//! polygon.

use foldhash::HashMap;

use super::claims::{Claim, claims, town_of};
use super::{RuleContext, TerritoryViolation, ground};
use crate::address::{Address, Element, ElementSet, text};
use crate::index::{Boundary, Entry, Town};
use crate::record::{Feature, Layer, Position, Record};

/// Checks the town names of one writer's records.
pub(super) struct TownCheck<'a> {
    context: RuleContext<'a>,
    /// Whether the writer may add to a layer of a town. A draft asks the same for thousands of records.
    decided: HashMap<(Address, Layer), bool>,
}

impl<'a> TownCheck<'a> {
    pub fn new(context: RuleContext<'a>) -> Self {
        Self { context, decided: HashMap::default() }
    }

    /// Checks one record. A record that an operator imported into another's town may stay as it is or be retired. It
    /// may not gain addresses, be revived, or move an address to a different PSAP.
    pub fn check(&mut self, record: &Record, earlier: Option<&Record>) -> Result<(), TerritoryViolation> {
        let now = self.context.now;
        let is_live = record.lifetime.is_live(now);
        let lasts_longer = earlier.is_some_and(|earlier| record.lifetime.exceeds(&earlier.lifetime, now));
        let mut kept = if lasts_longer { Vec::new() } else { earlier.map(claims).unwrap_or_default() };
        for claim in claims(record) {
            let place = claim.address.select(ElementSet::TOWN);
            // A record that is not in force validates no address, so only its town matters.
            let is_same = |old: &Claim| {
                if is_live {
                    (&old.address, old.range) == (&claim.address, claim.range)
                } else {
                    old.address.select(ElementSet::TOWN) == place
                }
            };
            // Each earlier claim excuses one new one, or a border road could copy one side to the other.
            let old = kept.iter().position(is_same).map(|index| kept.swap_remove(index));
            let is_new = old.is_none();
            let is_rerouted = || {
                let before = earlier.zip(old.as_ref());
                is_live && before.is_some_and(|before| self.context.is_rerouted(before, (record, &claim)))
            };
            if (is_new || is_rerouted()) && !self.may_add_to(&place, record.layer()) {
                return Err(TerritoryViolation::Place(place.one_line()));
            }
            let Some(town) = town_of(self.context.snapshot, &place).filter(|town| self.context.has_others(town)) else {
                continue;
            };
            if is_new {
                self.context.check_competitors(&claim, town, record)?;
            }
            if let Some(position) = position_of(record) {
                let moved_from = if is_new { None } else { earlier.and_then(position_of) };
                self.context.check_ranges(&claim, town, record, position, moved_from)?;
            }
        }
        Ok(())
    }

    fn may_add_to(&mut self, place: &Address, layer: Layer) -> bool {
        *self.decided.entry((place.clone(), layer)).or_insert_with(|| self.context.may_add_to(place, layer))
    }
}

fn position_of(record: &Record) -> Option<Position> {
    if let Feature::Point(point) = &record.feature { Some(point.position) } else { None }
}

/// The records that make a town their agency's. A border road has only one side in the town, and does not count.
fn members(town: &Town) -> impl Iterator<Item = Entry<'_>> {
    town.points().chain(town.sides().filter(|&side| town.has_both_sides(side)))
}

impl RuleContext<'_> {
    fn may_add_to(&self, place: &Address, layer: Layer) -> bool {
        let Some(town) = town_of(self.snapshot, place) else { return self.may_start_town(place) };
        let is_own = |entry: &Entry<'_>| self.is_writer(entry.agency());
        let live = || members(town).filter(|entry| entry.to_lifetime().is_live(self.now));
        // An agency that keeps only a town's roads may not add to another agency's points there.
        if let Some(own) = live().find(is_own) {
            return own.layer() == Layer::AddressPoint
                || layer == Layer::RoadCenterline
                || live().all(|entry| entry.layer() == Layer::RoadCenterline);
        }
        if live().next().is_some() {
            return false;
        }
        // Retired records count only where none is in force, so that an agency can begin its own town again.
        if members(town).next().is_some() {
            members(town).any(|entry| is_own(&entry))
        } else {
            self.may_start_town(place)
        }
    }

    /// Whether the writer may give a town its first record.
    fn may_start_town(&self, place: &Address) -> bool {
        let is_others = |town: &Town| self.has_others(town) && members(town).any(|it| !self.is_writer(it.agency()));
        // Another spelling of someone's town or county would be found by the same typed lines as the real one.
        if self.snapshot.towns_called(place.value(Element::A3)).into_iter().flatten().any(is_others) {
            return false;
        }
        let towns = self.snapshot.towns();
        let county = &towns[self.snapshot.towns_matching(place, ElementSet::TOWN.without(Element::A3))];
        if self.writer.is_listed || !county.iter().any(|town| is_others(town)) {
            return true;
        }
        // A polygon does not say which county it is in. The agency's records do, once it has any.
        ground::has_polygon(self.snapshot, self.writer.agency, self.now)
            && (county.iter().any(|town| self.keeps_addresses_in(town))
                || !towns.iter().any(|town| self.has_records_in(town)))
    }

    /// Whether the writer has a point there, or a road with both sides there, that is not out of force.
    pub(super) fn keeps_addresses_in(&self, town: &Town) -> bool {
        self.has_records_in(town)
            && members(town).any(|entry| self.is_writer(entry.agency()) && entry.to_lifetime().is_live(self.now))
    }

    fn has_records_in(&self, town: &Town) -> bool {
        town.agencies().any(|(agency, _)| self.is_writer(agency))
    }

    fn has_others(&self, town: &Town) -> bool {
        town.agencies().any(|(agency, _)| !self.is_writer(agency))
    }

    /// Whether moving a record takes the addresses of one of its claims to another PSAP.
    fn is_rerouted(&self, before: (&Record, &Claim), after: (&Record, &Claim)) -> bool {
        let at = after.0.lifetime.start_from(self.now);
        let [before, after] = [before, after].map(|(record, claim)| claim.positions(record));
        let psap = |&position: &Position| self.snapshot.psap_at(position, at).map(|psap| &psap.service.service_uri);
        before != after && !before.iter().map(psap).eq(after.iter().map(psap))
    }

    /// Whether the entry is another agency's, and is ever in force together with `record`.
    fn competes(&self, entry: &Entry<'_>, record: &Record) -> bool {
        !self.is_writer(entry.agency()) && record.lifetime.overlaps(&entry.to_lifetime(), self.now)
    }

    fn check_competitors(&self, claim: &Claim, town: &Town, record: &Record) -> Result<(), TerritoryViolation> {
        let Some(other) = claim.competitors(town).find(|other| self.competes(other, record)) else { return Ok(()) };
        let (address, agency) = (claim.address.one_line(), other.agency().to_owned());
        Err(TerritoryViolation::Address { address, agency, nguid: other.nguid() })
    }

    /// A point is matched before a range. So in a shared town, it could draw away an address that another agency's
    /// range puts in that agency's own territory.
    fn check_ranges(
        &self,
        claim: &Claim,
        town: &Town,
        record: &Record,
        position: Position,
        moved_from: Option<Position>,
    ) -> Result<(), TerritoryViolation> {
        let at = record.lifetime.start_from(self.now);
        let psap = |position| self.snapshot.psap_at(position, at).map(|psap| &psap.nguid);
        if moved_from.is_some_and(|earlier| psap(earlier) == psap(position)) {
            return Ok(());
        }
        let is_taken = |side: &Entry<'_>| {
            let is_theirs = |area: &Boundary| text::same(&area.agency, side.agency());
            match ground::polygon_at(self.snapshot, side.position(), at) {
                Some(polygon) => is_theirs(polygon),
                None => {
                    self.snapshot.psap_at(side.position(), at).is_some_and(is_theirs)
                        && psap(side.position()) != psap(position)
                }
            }
        };
        let mut sides =
            claim.ranges_holding(town).filter(|side| self.competes(side, record) && town.has_both_sides(*side));
        let Some(side) = sides.find(is_taken) else { return Ok(()) };
        let (address, agency) = (claim.address.one_line(), side.agency().to_owned());
        Err(TerritoryViolation::RoadAddress { address, agency, nguid: side.nguid() })
    }
}
