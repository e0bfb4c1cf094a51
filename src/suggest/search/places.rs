//! Looks up a reading's place names in the data, and works out how well they fit each town.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::keys::NameMatching;
use super::loose_words::{LooseWords, LooseWordsKind};
use super::{Search, post_offices};
use crate::address::Element::{self, *};
use crate::address::text;
use crate::address::words::{self, Word, WordSpan};
use crate::grammar::{LineReading, PhraseRole};
use crate::index::{PlaceName, PlaceNameKind, PostOffice, Snapshot, designators_conflict, without_designator};
use crate::record::AliasKind;
use crate::scoring::{Cost, Fault, Faults, PLAUSIBLE_TOTAL, Severity};
use crate::suggest::align;
use crate::suggest::word_match::Misspelling;
use crate::suggest::{compare, word_match};

const STEPS_TO_COMPARE_PLACE: usize = 10;
const STEPS_TO_PLACE_PHRASE: usize = 2;

/// A place name in the data that some typed words could mean.
#[derive(Clone)]
pub struct PlaceMatch<'a> {
    pub place: &'a PlaceName,
    /// How the words differ from the name.
    pub faults: Faults,
}

/// Every place and post office that one run of words could name, in any town.
pub struct PlaceMatches<'a> {
    pub hits: Vec<PlaceMatch<'a>>,
    pub post_offices: SmallVec<[&'static PostOffice; 2]>,
}

/// How one of a reading's unresolved phrases fits one town.
pub struct PhraseFit<'a> {
    pub anywhere: Rc<PlaceMatches<'a>>,
    /// The matches that are names of this town.
    pub here: SmallVec<[PlaceMatch<'a>; 2]>,
    /// Whether the phrase names one of the town's streets or landmarks. It is computed lazily, since few searches need
    /// it.
    pub names_record: OnceCell<bool>,
}

/// How a reading's place names and loose words fit one town, with lower bounds on their cost.
#[derive(Default)]
pub struct TownFit<'a> {
    /// One entry for each unresolved phrase of the reading.
    pub phrases: SmallVec<[PhraseFit<'a>; 2]>,
    /// The least that the place names cost.
    pub least_cost: Cost,
    /// The same, plus the loose words that cannot be part of a subaddress. No record of the town can cost less.
    pub least_with_loose_words: Cost,
    /// The same, plus all the other loose words. This bounds a record whose subaddress they do not name.
    pub least_without_subaddress: Cost,
    /// Whether the line has the town's own name.
    pub is_named: bool,
    /// Whether the given county or postal code belongs to another town of the same name.
    pub has_likelier_namesake: bool,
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

impl PlaceMatch<'_> {
    /// The element that typed words are taken for. Any name given as the town is taken for `A3`.
    pub fn element(&self) -> Element {
        match self.place.kind {
            PlaceNameKind::Element(element @ (A2 | A4 | A5)) => element,
            _ => A3,
        }
    }

    pub fn is_county(&self) -> bool {
        self.element() == A2
    }
}

impl<'a> PlaceMatches<'a> {
    /// The loaded towns and communities that the words surely name, apart from counties.
    pub fn towns(&self) -> impl Iterator<Item = &PlaceMatch<'a>> {
        self.hits.iter().filter(|hit| !hit.is_county() && !hit.faults.has(Fault::LooseTown))
    }

    /// Whether the words are known to be some place's name.
    pub fn is_known(&self) -> bool {
        !self.post_offices.is_empty() || self.hits.iter().any(|hit| !hit.faults.has(Fault::LooseTown))
    }
}

fn hit<'a>(typed: WordSpan<'_>, place: &'a PlaceName, otherwise: &[Fault]) -> PlaceMatch<'a> {
    let mut hit = PlaceMatch { place, faults: Faults::default() };
    let element = hit.element();
    if !text::same(typed.text(), &place.name) {
        match align::with_name(typed, &place.name, element)
            .filter(|alignment| alignment.faults.severity() <= Severity::Form)
        {
            Some(alignment) => hit.faults = alignment.faults,
            None => {
                for &fault in otherwise {
                    hit.faults.add(element, fault);
                }
            }
        }
    }
    match place.kind {
        PlaceNameKind::Alias(AliasKind::Msag) => hit.faults.add(A3, Fault::MsagCommunity),
        PlaceNameKind::Alias(_) => hit.faults.add(A3, Fault::Alias),
        PlaceNameKind::Element(A4 | A5) => hit.faults.add(A3, Fault::Locality),
        PlaceNameKind::Element(_) => {}
    }
    hit
}

/// The towns whose records have this postal code, which may have lost its leading zeros.
pub fn towns_with_code<'a>(snapshot: &'a Snapshot, code: &str) -> &'a [usize] {
    match code.len() {
        0 => &[],
        1..5 => snapshot.towns_with_postal_code(&text::padded_zip(code)),
        _ => snapshot.towns_with_postal_code(code),
    }
}

impl<'a> Search<'a, '_> {
    fn places(&mut self, role: PhraseRole, words: &Range<usize>) -> Rc<PlaceMatches<'a>> {
        if let Some(known) = self.known_places.get(words) {
            return known.clone();
        }
        let (snapshot, line) = (self.validator.snapshot, self.line);
        let typed = line.typed(words.clone());
        let hits = if role == PhraseRole::Place {
            let places: SmallVec<[&PlaceName; 4]> = places_named(snapshot, typed.words).collect();
            let is_town = |place: &PlaceName| place.kind == PlaceNameKind::Element(A3);
            let is_spelt = places.iter().any(|place| is_town(place) && text::same(typed.text(), &place.name));
            let with_designator = |place: &'a PlaceName| {
                // Ash City and Ash Town are different places. So are Ash and Ash City, if both are towns.
                let name: Vec<Word> = words::split(&place.name).collect();
                let is_other = designators_conflict(typed.words, &name) || (is_spelt && is_town(place));
                hit(typed, place, &[if is_other { Fault::OtherDesignator } else { Fault::Designator }])
            };
            places.into_iter().map(with_designator).collect()
        } else {
            let (key, mut hits) = (words::literal_key(typed.words), Vec::new());
            let steps = Misspelling::new(&key, 2).scan(snapshot.place_names(), |name, edits| {
                // A short separate word is not a misspelling: "W Ashby" and Ashby are different towns.
                let without = |at: usize| words::literal_key(typed.words[..at].iter().chain(&typed.words[at + 1..]));
                if typed.words.len() > 1 && (0..typed.words.len()).any(|at| without(at) == name.key) {
                    return;
                }
                // Many real towns differ by only two letters, such as Weston and Easton.
                let is_sure = edits == Some(1) && name.key.len() > 3 && !word_match::look_alike(&key, name.key);
                let faults: &[Fault] = if is_sure { &[Fault::Spelling] } else { &[Fault::Spelling, Fault::LooseTown] };
                hits.extend(name.values.iter().map(|place| hit(typed, place, faults)));
            });
            self.spend(steps + STEPS_TO_COMPARE_PLACE * (1 + hits.len()));
            hits
        };
        let places =
            Rc::new(PlaceMatches { hits, post_offices: post_offices::named(&self.validator, typed.words).collect() });
        self.known_places.insert(words.clone(), places.clone());
        places
    }

    /// The towns that the reading names, by a place name or a postal code. They are searched first and most fully.
    pub(super) fn named_towns(&mut self, reading: &LineReading) -> SmallVec<[usize; 4]> {
        let snapshot = self.validator.snapshot;
        let mut towns = SmallVec::new();
        for (role, words) in &reading.unresolved {
            let places = self.places(*role, words);
            towns.extend(places.hits.iter().filter(|hit| !hit.is_county()).flat_map(|hit| hit.place.towns.clone()));
        }
        for element in [A4, A5, Pcn].into_iter().filter(|&element| reading.values.has(element)) {
            let name: Vec<Word> = words::split(reading.values.value(element)).collect();
            let places = places_named(snapshot, &name).filter(|place| place.kind != PlaceNameKind::Element(A2));
            towns.extend(places.flat_map(|place| place.towns.clone()));
        }
        towns.extend_from_slice(towns_with_code(snapshot, reading.values.value(Pc)));
        towns.sort_unstable();
        towns.dedup();
        towns
    }

    /// The least that the reading's unresolved phrases cost, in any town.
    pub(super) fn least_in_any_town(&mut self, reading: &LineReading) -> Cost {
        let line = self.line;
        let least = |(role, words): &(PhraseRole, Range<usize>)| {
            let loose = LooseWords { line, reading, words };
            let is_lost = loose.belong_to_street() && self.places(*role, words).hits.is_empty();
            if is_lost { loose.least_unexplained() } else { 0 }
        };
        reading.unresolved.iter().map(least).sum()
    }

    /// What the reading's places and postal code should be expected to cost in a town that it does not name.
    pub(super) fn least_in_other_towns(&mut self, reading: &LineReading, matching: NameMatching) -> Cost {
        let has_loaded_code = !towns_with_code(self.validator.snapshot, reading.values.value(Pc)).is_empty();
        let (line, mut has_loaded_town) = (self.line, false);
        let mut least = if has_loaded_code { Fault::OtherPostalCode.cost() } else { 0 };
        for (role, words) in &reading.unresolved {
            let (places, loose) = (self.places(*role, words), LooseWords { line, reading, words });
            let as_county = places.hits.iter().filter(|hit| hit.is_county()).map(|hit| hit.faults.cost()).min();
            least += if !places.post_offices.is_empty() {
                Fault::PostalCommunity.cost()
            } else if places.towns().next().is_some() {
                has_loaded_town = true;
                Fault::NeighboringTown.cost()
            } else if let Some(cost) = as_county {
                cost
            } else if loose.may_name_site() {
                0
            } else if reading.unresolved.len() == 1 && !loose.is_county() && loose.kind() != LooseWordsKind::Note {
                Fault::UnknownTown.cost()
            } else {
                loose.least_unexplained()
            };
        }
        // A misspelt street in another town than the one that the line names is a last resort, for when
        // nothing else is found.
        let is_last_resort =
            matching != NameMatching::Exact && (has_loaded_town || has_loaded_code || reading.overlooks_place);
        if is_last_resort { PLAUSIBLE_TOTAL - matching.least_cost() } else { least }
    }

    pub(super) fn town_fit(&mut self, reading: &LineReading, index: usize) -> TownFit<'a> {
        self.spend(STEPS_TO_PLACE_PHRASE * (1 + reading.unresolved.len()));
        let town = &self.validator.snapshot.towns()[index];
        let has_likelier_namesake = has_likelier_namesake(self.validator.snapshot, reading, index);
        let mut town_fit = TownFit { has_likelier_namesake, ..TownFit::default() };
        for (role, words) in &reading.unresolved {
            let anywhere = self.places(*role, words);
            let here: SmallVec<[PlaceMatch<'a>; 2]> =
                anywhere.hits.iter().filter(|hit| hit.place.towns.contains(&index)).cloned().collect();
            let has_office_near = anywhere.post_offices.iter().any(|office| post_offices::may_serve(office, town));
            let as_office = has_office_near.then_some(Fault::PostalCommunity.cost());
            let as_place = here.iter().map(|hit| hit.faults.cost()).chain(as_office).min();
            let otherwise = if *role == PhraseRole::Place { Fault::Noise.cost() } else { 0 };
            town_fit.least_cost += as_place.unwrap_or(otherwise);
            town_fit.is_named |= here.iter().any(|hit| hit.place.kind == PlaceNameKind::Element(A3));

            let loose = LooseWords { line: self.line, reading, words };
            let unexplained = || {
                if anywhere.is_known() && !loose.is_county() {
                    Fault::OtherCounty.cost()
                } else {
                    loose.least_unexplained()
                }
            };
            let least = as_place.unwrap_or_else(unexplained);
            let may_be_subaddress = town.has_subaddresses() && !loose.belong_to_street();
            town_fit.least_with_loose_words += if may_be_subaddress { as_place.unwrap_or(otherwise) } else { least };
            town_fit.least_without_subaddress += least;
            town_fit.phrases.push(PhraseFit { anywhere, here, names_record: OnceCell::new() });
        }
        town_fit
    }
}

fn has_likelier_namesake(snapshot: &Snapshot, reading: &LineReading, town: usize) -> bool {
    let (place, county) = (snapshot.towns()[town].place(), reading.values.value(A2));
    let with_code = towns_with_code(snapshot, reading.values.value(Pc));
    let by_county = || {
        let mut namesakes = snapshot.towns_called(place.value(A3)).into_iter().flatten();
        namesakes.any(|other| compare::values(A2, county, other.place().value(A2)).is_some())
    };
    let is_namesake = |&other: &usize| text::same(snapshot.towns()[other].place().value(A3), place.value(A3));
    (!county.is_empty() && !text::same(county, place.value(A2)) && by_county())
        || (!with_code.contains(&town) && with_code.iter().any(is_namesake))
}
