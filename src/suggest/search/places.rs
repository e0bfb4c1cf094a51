//! Which towns a reading points to, and how well its place names fit each.

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Search;
use super::loose_words::LooseWords;
use crate::address::Element::{self, *};
use crate::address::words::{self, Word};
use crate::address::{Address, ElementSet, text, vocabulary};
use crate::index::{PlaceKind, PlaceName, Snapshot, designators_conflict, without_designator};
use crate::record::AliasKind;
use crate::suggest::align::{self, Typed};
use crate::suggest::fault::{Cost, Fault, Faults, Weight};
use crate::suggest::likeness::Misspelling;
use crate::suggest::read::{Reading, Role};
use crate::suggest::{compare, likeness};

/// Towns whose records come this close to each other count as neighbours.
const NEIGHBORING_METRES: f64 = 1_000.0;

const STEPS_TO_COMPARE_PLACE: usize = 10;
const STEPS_TO_PLACE_PHRASE: usize = 2;

/// A place that some words could name.
#[derive(Clone)]
pub struct PlaceHit<'a> {
    pub place: &'a PlaceName,
    /// How the words differ from the name.
    pub faults: Faults,
}

/// How a reading's place names and loose words fit one town.
#[derive(Default)]
pub struct Setting<'a> {
    /// For each unsettled phrase of the reading, the names of this town that it could be.
    pub hits: SmallVec<[SmallVec<[PlaceHit<'a>; 2]>; 2]>,
    /// What the names of places cost at the least.
    pub least_cost: Cost,
    /// With the words that can hardly be part of a subaddress. No record of the town can fit for less.
    pub least_with_loose_words: Cost,
    /// With all the other words too, for a record whose subaddress they do not name.
    pub least_without_subaddress: Cost,
    pub is_neighbor: bool,
    /// The town was called by its own name.
    pub is_named: bool,
    /// For each unsettled phrase, whether it is the name of another loaded town and none of this one's.
    pub is_elsewhere: SmallVec<[bool; 4]>,
    /// For each, whether it spells the name of another loaded town, even if this one's county has it too.
    pub spells_other_town: SmallVec<[bool; 4]>,
    /// The county or postal code given is that of another town of the same name.
    pub has_likelier_namesake: bool,
    /// The postal code given is known to cross town lines.
    pub shares_postal_code: bool,
}

/// The places with exactly these words, give or take abbreviations and "Town of" or "County".
pub fn places_named<'a>(snapshot: &'a Snapshot, name: &[Word]) -> impl Iterator<Item = &'a PlaceName> {
    let bare = without_designator(name);
    let mut keys: SmallVec<[_; 2]> = smallvec::smallvec![words::canonical_key(name)];
    keys.extend(Some(words::literal_key(name)).filter(|literal| *literal != keys[0]));
    let mut found: SmallVec<[&PlaceName; 4]> = keys.iter().flat_map(|key| snapshot.place_names().exact(key)).collect();
    if found.is_empty() && bare.len() < name.len() {
        found.extend(snapshot.place_names().exact(&words::canonical_key(bare)));
    }
    found.into_iter()
}

impl PlaceHit<'_> {
    /// The element that typed words are taken for. Any name given as the town is taken for `A3`.
    pub fn element(&self) -> Element {
        match self.place.kind {
            PlaceKind::Element(element @ (A2 | A4 | A5)) => element,
            _ => A3,
        }
    }

    fn is_county(&self) -> bool {
        self.element() == A2
    }
}

fn hit<'a>(typed: Typed<'_>, place: &'a PlaceName, otherwise: &[Fault]) -> PlaceHit<'a> {
    let mut hit = PlaceHit { place, faults: Faults::default() };
    let element = hit.element();
    if !text::same(typed.text(), &place.name) {
        match align::with_name(typed, &place.name, element)
            .filter(|alignment| alignment.faults.weight() <= Weight::Form)
        {
            Some(alignment) => hit.faults = alignment.faults,
            None => otherwise.iter().for_each(|&fault| hit.faults.add(element, fault)),
        }
    }
    match place.kind {
        PlaceKind::Alias(AliasKind::Msag) => hit.faults.add(A3, Fault::MsagCommunity),
        PlaceKind::Alias(_) => hit.faults.add(A3, Fault::Alias),
        PlaceKind::Element(A4 | A5) => hit.faults.add(A3, Fault::Locality),
        PlaceKind::Element(_) => {}
    }
    hit
}

impl<'a> Search<'a, '_> {
    fn hits(&mut self, role: Role, words: &Range<usize>) -> Rc<[PlaceHit<'a>]> {
        if let Some(known) = self.known_places.get(words) {
            return known.clone();
        }
        let (snapshot, line) = (self.validator.snapshot, self.line);
        let typed = line.typed(words.clone());
        let hits: Rc<[PlaceHit<'a>]> = if role == Role::Place {
            let places: SmallVec<[&PlaceName; 4]> = places_named(snapshot, typed.words).collect();
            let is_town = |place: &PlaceName| place.kind == PlaceKind::Element(A3);
            let is_spelt = places.iter().any(|place| is_town(place) && text::same(typed.text(), &place.name));
            let with_designator = |place: &'a PlaceName| {
                // Ash City is not Ash Town. Nor is Ash the same as Ash City where both are towns.
                let name: Vec<Word> = words::split(&place.name).collect();
                let is_other = designators_conflict(typed.words, &name) || (is_spelt && is_town(place));
                hit(typed, place, &[if is_other { Fault::OtherDesignator } else { Fault::Designator }])
            };
            places.into_iter().map(with_designator).collect()
        } else {
            let (key, mut hits) = (words::literal_key(typed.words), Vec::new());
            let steps = Misspelling::new(&key, 2).scan(snapshot.place_names(), |name, edits| {
                // Two letters are all that part many real towns, such as Weston and Easton.
                let is_sure = edits == Some(1) && name.key.len() > 3 && !likeness::look_alike(&key, name.key);
                let faults: &[Fault] = if is_sure { &[Fault::Spelling] } else { &[Fault::Spelling, Fault::LooseTown] };
                hits.extend(name.values.iter().map(|place| hit(typed, place, faults)));
            });
            self.spend(steps + STEPS_TO_COMPARE_PLACE * (1 + hits.len()));
            hits.into()
        };
        self.known_places.insert(words.clone(), hits.clone());
        hits
    }

    /// The towns that the reading names, by place name or postal code; failing that, every town
    /// that it does not rule out.
    pub(super) fn towns_for(&mut self, reading: &Reading) -> SmallVec<[usize; 4]> {
        let snapshot = self.validator.snapshot;
        let (mut towns, mut counties) = (SmallVec::new(), SmallVec::new());
        for (role, words) in &reading.unsettled {
            let hits = self.hits(*role, words);
            let is_town = hits.iter().any(|hit| !hit.is_county());
            let named = hits.iter().filter(|hit| hit.is_county() != is_town).flat_map(|hit| hit.place.towns.clone());
            if is_town {
                towns.extend(named)
            } else {
                counties.extend(named)
            }
            // Only a town's name that runs straight on from the street's may really be its last word.
            let could_end_name = words.start == reading.name.end
                && !self.line.breaks_at(words.start)
                && !self.line.words[words.start - 1].term.is_usual_type
                && !reading.values.has(A1);
            self.findings.has_plain_town |=
                is_town && if *role == Role::Place { !could_end_name } else { self.line.breaks_at(words.start) };
        }
        for element in [A4, A5, Pcn].into_iter().filter(|&element| reading.values.has(element)) {
            let name: Vec<Word> = words::split(reading.values.value(element)).collect();
            towns.extend(
                places_named(snapshot, &name)
                    .filter(|place| place.kind != PlaceKind::Element(A2))
                    .flat_map(|place| place.towns.clone()),
            );
        }
        if let Some(code) = reading.values.get(Pc) {
            let with_code = match code.len() {
                ..5 => snapshot.towns_with_postal_code(&format!("{code:0>5}")),
                _ => snapshot.towns_with_postal_code(code),
            };
            self.findings.has_plain_town |= !with_code.is_empty() && reading.values.has(Hno);
            towns.extend_from_slice(with_code);
        }
        if towns.is_empty() {
            let names_unknown_town = reading.unsettled.iter().any(|(_, words)| {
                let stands_as_town = words.start > reading.name.start && self.line.breaks_at(words.start);
                stands_as_town && !self.line.holds_detail(words.clone())
            });
            towns = if !counties.is_empty() || names_unknown_town || self.findings.has_plain_town {
                counties
            } else {
                self.towns_of_region(&reading.values).collect()
            };
        }
        towns.sort_unstable();
        towns.dedup();
        towns
    }

    /// Where to look when the towns named do not have the address: next door, or, if no town was
    /// recognised, anywhere in the region.
    pub(super) fn other_towns(&mut self, reading: &Reading, named: &[usize]) -> Vec<usize> {
        let snapshot = self.validator.snapshot;
        let mut towns: Vec<usize> = match named.len() {
            0 if !self.findings.has_plain_town => self.towns_of_region(&reading.values).collect(),
            1..=8 => named
                .iter()
                .filter_map(|&town| snapshot.towns()[town].bounds())
                .flat_map(|bounds| snapshot.towns_near(bounds, NEIGHBORING_METRES))
                .collect(),
            _ => Vec::new(),
        };
        towns.retain(|town| !named.contains(town));
        towns.sort_unstable();
        towns.dedup();
        towns
    }

    /// The towns of the county or state given, or else all.
    fn towns_of_region(&self, values: &Address) -> Range<usize> {
        let snapshot = self.validator.snapshot;
        let Some((state, country)) = vocabulary::region(values.value(A1)) else { return 0..snapshot.towns().len() };
        let region: Address = [(Country, country), (A1, state), (A2, values.value(A2))].into_iter().collect();
        let county = Some(snapshot.towns_matching(&region, region.filled())).filter(|towns| !towns.is_empty());
        county.unwrap_or_else(|| snapshot.towns_matching(&region, ElementSet::of(&[Country, A1])))
    }

    /// What the reading's unsettled words cost at the least, whatever the town.
    pub(super) fn least_in_any_town(&mut self, reading: &Reading) -> Cost {
        let line = self.line;
        let least = |(role, words): &(Role, Range<usize>)| {
            let loose = LooseWords { line, reading, words };
            if loose.finish_street() && self.hits(*role, words).is_empty() { loose.least_unexplained(false) } else { 0 }
        };
        reading.unsettled.iter().map(least).sum()
    }

    pub(super) fn setting(&mut self, reading: &Reading, town: usize, is_elsewhere: bool) -> Setting<'a> {
        self.spend(STEPS_TO_PLACE_PHRASE * (1 + reading.unsettled.len()));
        let (snapshot, county) = (self.validator.snapshot, reading.values.value(A2));
        let place = snapshot.towns()[town].place();
        let with_code = reading.values.get(Pc).map_or(&[][..], |code| snapshot.towns_with_postal_code(code));
        let by_county = || {
            let mut namesakes = snapshot.towns_called(place.value(A3)).into_iter().flatten();
            namesakes.any(|other| compare::values(A2, county, other.place().value(A2)).is_some())
        };
        let is_namesake = |&other: &usize| text::same(snapshot.towns()[other].place().value(A3), place.value(A3));
        let has_likelier_namesake = (!county.is_empty() && !text::same(county, place.value(A2)) && by_county())
            || (!with_code.contains(&town) && with_code.iter().any(is_namesake));
        let mut setting =
            Setting { has_likelier_namesake, shares_postal_code: with_code.len() > 1, ..Setting::default() };
        for (role, words) in &reading.unsettled {
            let all = self.hits(*role, words);
            let here: SmallVec<[PlaceHit<'a>; 2]> =
                all.iter().filter(|hit| hit.place.towns.contains(&town)).cloned().collect();
            let otherwise = if *role == Role::Place { Fault::Noise.cost() } else { 0 };
            let as_place = here.iter().map(|hit| hit.faults.cost()).min();
            setting.least_cost += as_place.unwrap_or(otherwise);
            setting.is_neighbor |= is_elsewhere && !all.is_empty();
            setting.is_named |= here.iter().any(|hit| hit.place.kind == PlaceKind::Element(A3));
            let is_town = |hit: &PlaceHit<'_>| !hit.is_county() && !hit.faults.has(Fault::LooseTown);
            let is_county =
                !all.is_empty() && all.iter().all(|hit| hit.is_county() && hit.faults.weight() <= Weight::Form);
            let names_other_town = here.is_empty() && (all.iter().any(is_town) || is_county);
            setting.is_elsewhere.push(names_other_town);
            let loose = LooseWords { line: self.line, reading, words };
            let least = as_place.unwrap_or_else(|| loose.least_unexplained(names_other_town));
            let may_be_subaddress = snapshot.towns()[town].has_subaddresses() && !loose.finish_street();
            setting.least_with_loose_words += if may_be_subaddress { as_place.unwrap_or(otherwise) } else { least };
            setting.least_without_subaddress += least;
            let spells_town = |hit: &PlaceHit<'_>| hit.place.kind == PlaceKind::Element(A3) && hit.faults.cost() == 0;
            setting.spells_other_town.push(all.iter().any(spells_town) && !here.iter().any(spells_town));
            setting.hits.push(here);
        }
        setting
    }
}
