//! Accounts for each of a reading's place names and loose words, by comparing them with one record.
//!
//! Each phrase is matched to the record, kept as the caller's note, or dropped as harmless. Any other phrase causes a
//! veto.

use smallvec::SmallVec;

use super::Candidate;
use super::loose_words::{self, LooseWords, LooseWordsKind};
use super::places::{PlaceMatch, places_named};
use super::post_offices::OfficeReach;
use crate::address::Element::{self, *};
use crate::address::words::Word;
use crate::address::{Address, ElementSet, is_placeholder_town, text};
use crate::grammar::{InputLine, PhraseRole};
use crate::index::{Entry, PlaceName, PlaceNameKind, Street};
use crate::scoring::{Fault, Faults, PLAUSIBLE_NAME, Severity};
use crate::suggest::align::{self, StoredName};
use crate::suggest::compare;

impl Candidate<'_> {
    /// Resolves each place name and each run of loose words. Returns whether one of them named the record's town.
    pub(super) fn compare_phrases(&mut self, line: &InputLine) -> bool {
        let attempt = self.attempt.clone();
        let (mut has_town, mut unexplained) = (false, SmallVec::<[usize; 2]>::new());
        let mut bare_county = None;
        for index in 0..attempt.reading.unresolved.len() {
            let Some((element, mut faults)) = self.match_phrase(line, index) else {
                if !self.match_street(line, index) {
                    unexplained.push(index);
                }
                continue;
            };
            // If one town is called just Ash, that is not the name of Ash City, but it may be the post office that
            // serves it.
            if faults.severity() == Severity::Doubt && self.is_served_by(index) {
                unexplained.push(index);
                continue;
            }
            // The postal code settles which of two similar town names was meant.
            if faults.has(Fault::LooseTown) && element != A2 && !has_town && self.has_own_code() {
                faults = Faults::of(element, Fault::Spelling);
            }
            if element == A2 && !self.loose(line, index).is_county() {
                bare_county = Some((index, faults));
                continue;
            }
            has_town |= matches!(element, A3 | A4 | A5 | Pcn);
            self.append_phrase(element, line, index);
            self.add_all(&faults);
        }

        // The last words that could be the town are taken for it.
        let could_be_town = |&&index: &&usize| {
            let ((role, words), loose) = (&attempt.reading.unresolved[index], self.loose(line, index));
            (*role == PhraseRole::Place || words.start > attempt.reading.name.start)
                && !loose.is_county()
                && loose.kind() != LooseWordsKind::Note
                && !line.holds_detail(words.clone())
        };
        let mut town = if has_town { None } else { unexplained.iter().rev().find(could_be_town).copied() };
        if let Some((index, faults)) = bare_county {
            // With no other town in the line, Ash means a town and not Ash County. That town may not be loaded.
            let has_own_town = [A4, Pcn].into_iter().any(|element| !self.entry.value(element).is_empty())
                || has_municipality(self.entry);
            if has_town || town.is_some() || !has_own_town {
                self.append_phrase(A2, line, index);
                self.add_all(&faults);
            } else {
                town = Some(index);
                unexplained.push(index);
            }
        }
        if let Some(index) = town {
            has_town = self.weigh_town(line, index);
        }
        for index in unexplained.into_iter().filter(|&index| Some(index) != town) {
            let (element, fault) = self.fault_of_unmatched(line, index, has_town || town.is_some());
            self.append_phrase(element, line, index);
            self.add(element, fault);
        }
        has_town
    }

    /// The place or part of the subaddress that the phrase names in this record, and how it differs.
    fn match_phrase(&self, line: &InputLine, index: usize) -> Option<(Element, Faults)> {
        let (attempt, entry) = (&self.attempt, self.entry);
        let words = &attempt.reading.unresolved[index].1;
        let as_place =
            attempt.town_fit.phrases[index].here.iter().filter_map(|hit| place_faults(hit, entry, &self.loose_words));
        let as_place = as_place.min_by_key(|(element, faults)| (faults.cost(), *element == A2));
        // Nothing can beat a place that is spelt exactly, and the other comparisons are slow.
        if as_place.as_ref().is_some_and(|(_, faults)| faults.cost() == 0) {
            return as_place;
        }
        let typed = line.typed(words.clone());
        let omitted =
            (entry.detail_elements() & ElementSet::SUBADDRESS.without(UnitPretype)) - self.loose_words.present();
        let as_subaddress = omitted.iter().filter_map(|element| {
            let stored = entry.value(element);
            let kind = Some(entry.value(UnitPretype)).filter(|kind| element == UnitValue && !kind.is_empty());
            let is_spelt_with = |kind| line.spells(words.clone(), &[kind, stored].join(" "));
            if line.spells(words.clone(), stored) || kind.is_some_and(is_spelt_with) {
                return Some((element, Faults::default()));
            }
            let compare = || {
                attempt.steps_of_comparing.update(|steps| steps + typed.text().len() / 2 + stored.len());
                if line.is_negative_at(words.start) { None } else { compare::values(element, typed.text(), stored) }
            };
            let mut compared = attempt.compared.borrow_mut();
            Some((element, compared.entry((index, element, stored)).or_insert_with(compare).clone()?))
        });
        as_place
            .into_iter()
            .chain(as_subaddress)
            .chain(self.as_other_name(typed.text()))
            .min_by_key(|(_, faults)| faults.cost())
    }

    /// Matches the phrase with the street of a landmark, as in `Heron Cabins, Highway 20`. Returns whether it matched.
    fn match_street(&mut self, line: &InputLine, index: usize) -> bool {
        if self.attempt.street.is_some() || self.loose_words.has(Rd) || self.entry.value(Rd).is_empty() {
            return false;
        }
        let typed = line.typed(self.attempt.reading.unresolved[index].1.clone());
        let (attempt, stored) = (self.attempt.clone(), self.entry.street());
        let compare = || {
            let mut steps = attempt.steps_of_comparing.get();
            let found = align::align(typed, &StoredName::of_street(stored.name_view()), PLAUSIBLE_NAME, &mut steps);
            attempt.steps_of_comparing.set(steps);
            found.filter(|street| street.faults.severity() < Severity::Doubt)
        };
        let mut compared = attempt.compared_streets.borrow_mut();
        let Some(street) = compared.entry((index, stored)).or_insert_with(compare) else { return false };
        self.loose_words.overlay(&street.as_typed);
        self.add_all(&street.faults);
        true
    }

    /// The element and fault for a phrase that names neither the town nor anything in the record.
    fn fault_of_unmatched(&self, line: &InputLine, index: usize, has_town: bool) -> (Element, Fault) {
        let (loose, fit) = (self.loose(line, index), &self.attempt.town_fit.phrases[index]);
        if loose.is_county() {
            return (A2, if self.entry.value(A2).is_empty() { Fault::NotOnRecord } else { Fault::OtherCounty });
        }
        if self.is_served_by(index) {
            return (Pcn, Fault::PostalCommunity);
        }
        if fit.anywhere.is_known() {
            return (A4, Fault::OtherCounty);
        }
        let names_record =
            || *fit.names_record.get_or_init(|| loose_words::name_a_record(self.entry.town(), loose.run()));
        let fault = match loose.kind() {
            LooseWordsKind::Note if !names_record() => Fault::Note,
            // With nothing else to place the address, a name may be that of a town that is not loaded.
            LooseWordsKind::Name
                if (has_town || self.has_own_code())
                    && !names_record()
                    && !self.holds_other_town(loose.run())
                    && !self.has_omitted_name() =>
            {
                Fault::Noise
            }
            _ => Fault::DoubtfulNoise,
        };
        (Loc, fault)
    }

    /// Whether one of the words is the name of a town or community near the record, and not of its own.
    fn holds_other_town(&self, words: &[Word]) -> bool {
        let (snapshot, entry) = (self.attempt.validator.snapshot, self.entry);
        let is_other = |place: &PlaceName| {
            let is_own = [A2, A3, A4, A5, Pcn].into_iter().any(|element| text::same(entry.value(element), &place.name));
            !is_own && self.is_near(place.towns.clone())
        };
        words.chunks(1).any(|word| places_named(snapshot, word).any(is_other))
    }

    /// Whether the record has a building's name, unit or community that the line omits. Unmatched words might then name
    /// a different one.
    fn has_omitted_name(&self) -> bool {
        let (entry, said) = (self.entry, self.as_typed().present());
        let said = if said.intersects(ElementSet::UNIT) { said | ElementSet::UNIT } else { said };
        // In Puerto Rico, communities commonly repeat one another's street names. Elsewhere they seldom do.
        let is_needed = || {
            let mut namesakes = entry.town().streets_named(entry.value(Rd));
            let is_elsewhere =
                |street: Street<'_>| [A4, A5].into_iter().any(|it| street.name_view().value(it) != entry.value(it));
            text::same(entry.value(A1), "PR") || namesakes.any(is_elsewhere)
        };
        let has_community =
            [A4, A5].into_iter().any(|element| !entry.value(element).is_empty() && !said.contains(element));
        !((entry.detail_view().filled() & ElementSet::SUBADDRESS) - said).is_empty() || (has_community && is_needed())
    }

    fn is_served_by(&self, index: usize) -> bool {
        let offices = &self.attempt.town_fit.phrases[index].anywhere.post_offices;
        self.reach_of_nearest(offices) == Some(OfficeReach::Serves)
    }

    pub(super) fn append_phrase(&mut self, element: Element, line: &InputLine, index: usize) {
        let text = line.typed(self.attempt.reading.unresolved[index].1.clone()).text();
        self.loose_words.append(element, text);
    }

    pub(super) fn loose<'r>(&'r self, line: &'r InputLine, index: usize) -> LooseWords<'r> {
        LooseWords { line, reading: &self.attempt.reading, words: &self.attempt.reading.unresolved[index].1 }
    }
}

fn has_municipality(entry: Entry<'_>) -> bool {
    !entry.value(A3).is_empty() && !is_placeholder_town(entry.value(A3))
}

/// The element and faults with which typed words match this place name. `None` if the record does not have the name.
fn place_faults(hit: &PlaceMatch<'_>, entry: Entry<'_>, already: &Address) -> Option<(Element, Faults)> {
    let is_records = match hit.place.kind {
        PlaceNameKind::Element(element) => text::same(entry.value(element), &hit.place.name),
        PlaceNameKind::Alias(kind) => {
            entry.alias_views().any(|(of_kind, name)| of_kind == kind && text::same(name.value(A3), &hit.place.name))
        }
    };
    let (element, mut faults) = (hit.element(), hit.faults.clone());
    let is_postal = hit.place.kind == PlaceNameKind::Element(Pcn);
    if !is_records || (is_postal && text::same(entry.value(A3), &hit.place.name)) {
        return None;
    }
    if is_postal && (already.has(A3) || !has_municipality(entry)) && !already.has(Pcn) {
        return Some((Pcn, faults));
    }
    if already.has(element) {
        return Some((Loc, Faults::of(Loc, Fault::Repetition)));
    }
    if is_postal {
        faults.add(A3, Fault::PostalCommunity);
    }
    Some((element, faults))
}
