//! Finds the faults between a reading's town, county, state and postal code and one record's.

use super::Candidate;
use super::loose_words::LooseWords;
use super::places::{places_named, towns_with_code};
use super::post_offices::{self, OfficeReach};
use crate::address::Element::{self, *};
use crate::address::vocabulary::WordClass;
use crate::address::words::{self, Word};
use crate::address::{Address, ElementSet, text};
use crate::grammar::InputLine;
use crate::index::PlaceNameKind;
use crate::record::Layer;
use crate::scoring::{Cost, Fault};
use crate::suggest::compare;

/// A record this near a town may well have that town in its mailing address.
const NEIGHBORING_METRES: f64 = 20_000.0;
/// The cost of a neighbouring town rises by one for each multiple of this distance, so that the nearer comes first.
const METRES_FOR_ONE_POINT: f64 = 7_000.0;

impl Candidate<'_> {
    pub(super) fn compare_place(&mut self, line: &InputLine, typed: &Address) {
        let has_town = self.compare_phrases(line);
        for (element, given) in typed.iter().filter(|(_, given)| !given.is_empty()) {
            let stored = self.entry.value(element);
            let has_likelier_namesake = self.attempt.town_fit.has_likelier_namesake;
            let otherwise = match element {
                Pce if self.entry.layer() == Layer::RoadCenterline => continue,
                Pc if stored.is_empty() => {
                    self.weigh_code_that_record_lacks(given, has_town);
                    continue;
                }
                Pcn if stored.is_empty() && !has_town && !self.has_own_code() => {
                    self.weigh_community_that_record_lacks(given);
                    continue;
                }
                _ if stored.is_empty() && ElementSet::PASS_WHEN_BLANK.contains(element) => continue,
                A4 | A5 if stored.is_empty() && self.names_other_place(given) => Fault::OtherCounty,
                A2 | A4 | A5 | AddCode if stored.is_empty() => Fault::NotOnRecord,
                Country | A1 => Fault::OtherRegion,
                Dt => Fault::WrongDirection,
                Pc if has_town && !has_likelier_namesake => Fault::OtherPostalCode,
                Pc => Fault::OnlyPostalCode,
                // Many counties have a Union Township, and each community of one postal code may have a Main Street.
                A2 if has_likelier_namesake || !self.has_own_code() => Fault::OtherCounty,
                A4 | A5 => Fault::OtherCounty,
                AddCode if !self.has_own_code() => Fault::OtherCounty,
                Pcn if !has_town && !self.has_own_code() => Fault::OtherCounty,
                A2 | AddCode | Pcn | Pce => Fault::OtherArea,
                _ => continue,
            };
            self.add_or(compare::values(element, given, stored), element, otherwise);
        }
    }

    /// Adds the fault for words that are written as the town but match none of the record's names. Returns true if they
    /// name the post office that serves the record.
    pub(super) fn weigh_town(&mut self, line: &InputLine, index: usize) -> bool {
        let attempt = self.attempt.clone();
        let (validator, fit) = (&attempt.validator, &attempt.town_fit.phrases[index]);
        let stands_as_town = self.loose(line, index).stand_as_town();
        let by_name = self.reach_of_nearest(&fit.anywhere.post_offices);
        let code = attempt.reading.values.value(Pc);
        let office =
            if self.entry.value(Pc).is_empty() { validator.policy.postal_places.with_code(code) } else { None };
        let by_code = office.map(|office| self.reach_of(office));
        let to_loaded_town = self.metres_to(fit.anywhere.towns().flat_map(|hit| hit.place.towns.clone()));

        let (fault, metres) = if by_name == Some(OfficeReach::Serves) {
            (Fault::PostalCommunity, 0.0)
        } else if !stands_as_town && !fit.anywhere.is_known() {
            (Fault::OtherTown, 0.0)
        } else if self.has_own_code() {
            // A postal code crosses town lines, and each town may have a street of this name.
            let is_shared = towns_with_code(validator.snapshot, code).len() > 1;
            let may_be_other_town =
                is_shared || fit.anywhere.is_known() || !self.is_whole_other_name(self.loose(line, index));
            (if may_be_other_town { Fault::TownByPostalCode } else { Fault::OtherNameInCode }, 0.0)
        } else if by_code == Some(OfficeReach::Serves) {
            (Fault::TownByPostalCode, 0.0)
        } else {
            let to_office = |reach| match reach {
                OfficeReach::Near(metres) => f64::from(metres),
                OfficeReach::Serves | OfficeReach::Far => f64::INFINITY,
            };
            match to_loaded_town.into_iter().chain(by_name.or(by_code).map(to_office)).min_by(f64::total_cmp) {
                Some(metres) if metres <= NEIGHBORING_METRES => (Fault::NeighboringTown, metres),
                // A county's seat mostly has its name, and may not be loaded.
                _ if fit.here.iter().any(|hit| hit.is_county()) => (Fault::CountyForTown, 0.0),
                Some(_) => (Fault::OtherTown, 0.0),
                None => (Fault::UnknownTown, 0.0),
            }
        };
        self.append_phrase(A3, line, index);
        self.add(A3, fault);
        self.cost += (metres / METRES_FOR_ONE_POINT) as Cost;
        fault == Fault::PostalCommunity
    }

    /// Checks a postal code against a record that has none. The verdict lets that pass, but the code may be known to
    /// lie elsewhere.
    fn weigh_code_that_record_lacks(&mut self, code: &str, has_town: bool) {
        let validator = self.attempt.validator;
        let is_short = code.len() < 5 && text::whole_number(code).is_some();
        if is_short && !WordClass::StateWithLeadingZero.has(&words::plain(self.entry.value(A1))) {
            return self.add(Pc, Fault::DoubtfulNoise);
        }
        let by_table = validator.policy.postal_places.with_code(code);
        let is_against = match by_table.map(|office| self.reach_of(office)) {
            Some(OfficeReach::Serves) => false,
            // The code's own town may be missing from the data. A town that was named is weighed by itself.
            Some(OfficeReach::Near(metres)) => {
                let is_other_office = self.faults.has(Fault::PostalCommunity) && f64::from(metres) > NEIGHBORING_METRES;
                is_other_office || (!has_town && !self.loose_words.has(A3))
            }
            Some(OfficeReach::Far) => true,
            None => {
                let with_code = towns_with_code(validator.snapshot, code).iter().copied();
                let is_far = |metres| metres > if has_town { NEIGHBORING_METRES } else { 0.0 };
                (!has_town || self.attempt.town_fit.has_likelier_namesake)
                    && self.metres_to(with_code).is_some_and(is_far)
            }
        };
        if is_against {
            self.add(Pc, Fault::OnlyPostalCode);
        }
    }

    /// Checks a postal community against a record that has none. With no town in the address, nothing else locates it.
    fn weigh_community_that_record_lacks(&mut self, name: &str) {
        let (validator, name): (_, Vec<Word>) = (self.attempt.validator, words::split(name).collect());
        let offices: Vec<_> = post_offices::named(&validator, &name).collect();
        let is_served = self.reach_of_nearest(&offices) == Some(OfficeReach::Serves);
        let places = places_named(validator.snapshot, &name).filter(|place| place.kind != PlaceNameKind::Element(A2));
        let is_own = places
            .flat_map(|place| &validator.snapshot.towns()[place.towns.clone()])
            .any(|town| std::ptr::eq(&**town, self.entry.town()));
        if !is_served && !is_own {
            self.add(Pcn, Fault::UnknownTown);
        }
    }

    /// Whether a community that the record lacks is known as one that is not the record's.
    fn names_other_place(&self, name: &str) -> bool {
        let name: Vec<Word> = words::split(name).collect();
        let is_own = |element: Element, name: &str| text::same(self.entry.value(element), name);
        let places: Vec<_> = places_named(self.attempt.validator.snapshot, &name).collect();
        !places.is_empty()
            && !places.iter().any(|place| [A2, A3, A4, A5, Pcn].into_iter().any(|it| is_own(it, &place.name)))
    }

    /// Whether the words look like an unrelated town's name and nothing more. `West Ashby` is not an unrelated name for
    /// Ashby.
    fn is_whole_other_name(&self, loose: LooseWords<'_>) -> bool {
        let own: Vec<Word> = [A3, A4, A5, Pcn].into_iter().flat_map(|it| words::split(self.entry.value(it))).collect();
        let is_own = |word: &Word| !WordClass::Designator.has(&word.text) && own.iter().any(|it| it.text == word.text);
        loose.could_be_name_of_town() && !loose.run().iter().any(is_own)
    }

    /// Whether the record lies in or beside any of the towns.
    pub(super) fn is_near(&self, towns: impl Iterator<Item = usize>) -> bool {
        self.metres_to(towns).is_some_and(|metres| metres <= NEIGHBORING_METRES)
    }

    /// How far the record is from the nearest of some towns.
    fn metres_to(&self, towns: impl Iterator<Item = usize>) -> Option<f64> {
        let (all, position) = (self.attempt.validator.snapshot.towns(), self.entry.position());
        towns.filter_map(|town| all[town].metres_from(position)).min_by(f64::total_cmp)
    }

    /// Whether the postal code or community given is the record's own.
    pub(super) fn has_own_code(&self) -> bool {
        let typed = &self.attempt.reading.values;
        let agrees = |element| compare::values(element, typed.value(element), self.entry.value(element)).is_some();
        [Pc, Pcn].into_iter().find(|&element| typed.has(element)).is_some_and(agrees)
    }
}
