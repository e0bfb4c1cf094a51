//! Compares a reading's town, region, postal code and left-over words with one record.

use smallvec::SmallVec;

use super::Candidate;
use super::loose_words::LooseWords;
use super::places::PlaceHit;
use crate::address::Element::{self, *};
use crate::address::{Address, ElementSet, is_placeholder_town, text};
use crate::index::{Entry, PlaceKind};
use crate::record::Layer;
use crate::suggest::compare;
use crate::suggest::fault::{Fault, Faults};
use crate::suggest::read::{Line, Role};

impl Candidate<'_> {
    pub(super) fn compare_place(&mut self, line: &Line, typed: &Address) {
        let has_town = self.compare_phrases(line);
        for (element, given) in typed.iter().filter(|(_, given)| !given.is_empty()) {
            let stored = self.entry.value(element);
            let otherwise = match element {
                Pce if self.entry.layer() == Layer::RoadCenterline => continue,
                Pcn | Pc | Pce | Dt if stored.is_empty() => continue,
                A2 | A4 | A5 | AddCode if stored.is_empty() => Fault::NotOnRecord,
                Country | A1 => Fault::OtherRegion,
                Dt => Fault::WrongDirection,
                Pc if has_town && !self.attempt.setting.has_likelier_namesake => Fault::OtherPostalCode,
                Pc => Fault::OnlyPostalCode,
                // Many counties have a Union Township, and many communities a Main Street.
                A2 if self.attempt.setting.has_likelier_namesake || !self.is_vouched_for() => Fault::OtherCounty,
                A4 | AddCode if !self.is_vouched_for() => Fault::OtherCounty,
                Pcn if !has_town && !self.is_vouched_for() => Fault::OtherCounty,
                A2 | A4 | A5 | AddCode | Pcn | Pce => Fault::OtherArea,
                _ => continue,
            };
            self.add_or(compare::values(element, given, stored), element, otherwise);
        }
    }

    /// Settles what each place name or run of loose words is. Returns whether one named the town.
    fn compare_phrases(&mut self, line: &Line) -> bool {
        let (attempt, entry) = (self.attempt.clone(), self.entry);
        let (mut has_town, mut unexplained) = (false, SmallVec::<[usize; 2]>::new());
        let mut takes_town_for_county = false;
        for (index, ((_, words), hits)) in attempt.reading.unsettled.iter().zip(&attempt.setting.hits).enumerate() {
            let typed = line.typed(words.clone());
            let as_place = hits.iter().filter_map(|hit| place_faults(hit, entry, &self.loose_words));
            let unsaid =
                (entry.detail_elements() & ElementSet::SUBADDRESS.without(UnitPretype)) - self.loose_words.present();
            let as_subaddress = unsaid.iter().filter_map(|element| {
                let stored = entry.value(element);
                let kind = Some(entry.value(UnitPretype)).filter(|kind| element == UnitValue && !kind.is_empty());
                let is_spelt_with = |kind| line.spells(words.clone(), &[kind, stored].join(" "));
                if line.spells(words.clone(), stored) || kind.is_some_and(is_spelt_with) {
                    return Some((element, Faults::default()));
                }
                let compare = || {
                    attempt.steps_of_comparing.update(|steps| steps + typed.text().len() / 2 + stored.len());
                    compare::values(element, typed.text(), stored)
                };
                Some((
                    element,
                    attempt.compared.borrow_mut().entry((index, element, stored)).or_insert_with(compare).clone()?,
                ))
            });
            let as_place = as_place.min_by_key(|(_, faults)| faults.cost());
            // Nothing can beat a place that is spelt exactly, and the comparisons are slow.
            let is_settled = as_place.as_ref().is_some_and(|(_, faults)| faults.cost() == 0);
            let as_subaddress = as_subaddress.take(if is_settled { 0 } else { usize::MAX });
            match as_place.into_iter().chain(as_subaddress).min_by_key(|(_, faults)| faults.cost()) {
                Some((element, mut faults)) => {
                    // The postal code settles which of two like names was meant.
                    if faults.has(Fault::LooseTown) && self.is_vouched_for() {
                        faults = Faults::of(element, Fault::Spelling);
                    }
                    has_town |= matches!(element, A3 | A4 | A5 | Pcn);
                    takes_town_for_county |= element == A2 && attempt.setting.spells_other_town[index];
                    self.loose_words.append(element, typed.text());
                    self.add_all(&faults);
                }
                None => unexplained.push(index),
            }
        }
        // With no other town in the line, Ash is the town, and not Ash County.
        if takes_town_for_county && !has_town {
            self.add(A3, Fault::TownByPostalCode);
        }
        // The last words that could be the town are taken for it.
        let could_be_town = |&&index: &&usize| {
            let (role, words) = &attempt.reading.unsettled[index];
            (*role == Role::Place || words.start > attempt.reading.name.start)
                && !self.loose(line, index).is_county()
                && !line.holds_detail(words.clone())
        };
        let town = unexplained.iter().rev().find(could_be_town).copied().filter(|_| !has_town);
        for index in unexplained {
            let words = attempt.reading.unsettled[index].1.clone();
            let loose = self.loose(line, index);
            let (element, fault) = match () {
                () if Some(index) == town => (A3, self.fault_of_town(line, index)),
                () if loose.is_county() && self.entry.value(A2).is_empty() => (A2, Fault::NotOnRecord),
                () if loose.is_county() => (A2, Fault::OtherCounty),
                () if attempt.setting.is_elsewhere[index] && words.start > attempt.reading.name.start => {
                    (A4, Fault::OtherCounty)
                }
                // A landmark's name does not outweigh another house number beside it.
                () if attempt.street.is_none() && loose.house_number().is_some_and(|it| Some(it) != entry.number()) => {
                    (Loc, Fault::DoubtfulNoise)
                }
                // With nothing else to place the address, these words may name a town that is not loaded.
                () if (has_town || town.is_some() || self.is_vouched_for()) && loose.stand_apart() => {
                    (Loc, Fault::Noise)
                }
                () => (Loc, Fault::DoubtfulNoise),
            };
            self.loose_words.append(element, line.typed(words).text());
            self.add(element, fault);
        }
        has_town
    }

    /// The fault of a town's name that is none of the record's.
    fn fault_of_town(&self, line: &Line, index: usize) -> Fault {
        let (reading, setting) = (&self.attempt.reading, &self.attempt.setting);
        let words = &reading.unsettled[index].1;
        let is_set_off = line.breaks_at(words.start) || setting.is_neighbor || self.loose(line, index).follow_street();
        match () {
            () if !is_set_off => Fault::OtherTown,
            // A postal code crosses town lines, and each town may have a street of this name.
            () if self.is_vouched_for() && (setting.is_elsewhere[index] || setting.shares_postal_code) => {
                Fault::TownByPostalCode
            }
            () if self.is_vouched_for() => Fault::UnknownPlace,
            () if setting.is_neighbor => Fault::NeighboringTown,
            () => Fault::OtherTown,
        }
    }

    fn loose<'r>(&'r self, line: &'r Line, index: usize) -> LooseWords<'r> {
        LooseWords { line, reading: &self.attempt.reading, words: &self.attempt.reading.unsettled[index].1 }
    }

    /// Whether the postal code or community given is the record's own.
    fn is_vouched_for(&self) -> bool {
        let typed = &self.attempt.reading.values;
        let agrees = |element| compare::values(element, typed.value(element), self.entry.value(element)).is_some();
        [Pc, Pcn].into_iter().find(|&element| typed.has(element)).is_some_and(agrees)
    }
}

/// What it costs for typed words to be this name of the record's. `None` if it is not the record's.
fn place_faults(hit: &PlaceHit<'_>, entry: Entry<'_>, already: &Address) -> Option<(Element, Faults)> {
    let is_records = match hit.place.kind {
        PlaceKind::Element(element) => text::same(entry.value(element), &hit.place.name),
        PlaceKind::Alias(kind) => {
            entry.alias_views().any(|(of_kind, name)| of_kind == kind && text::same(name.value(A3), &hit.place.name))
        }
    };
    let (element, mut faults) = (hit.element(), hit.faults.clone());
    let is_postal = hit.place.kind == PlaceKind::Element(Pcn);
    let has_no_town = entry.value(A3).is_empty() || is_placeholder_town(entry.value(A3));
    match () {
        () if !is_records => return None,
        () if is_postal && text::same(entry.value(A3), &hit.place.name) => return None,
        () if is_postal && (already.has(A3) || has_no_town) && !already.has(Pcn) => return Some((Pcn, faults)),
        () if already.has(element) => return Some((Loc, Faults::of(Loc, Fault::Repetition))),
        () if is_postal => faults.add(A3, Fault::PostalCommunity),
        () => {}
    }
    Some((element, faults))
}
