//! Compares everything in a reading except the name with one record.

use std::rc::Rc;

use super::places::PlaceHit;
use super::{Attempt, Candidate};
use crate::address::Element::{self, *};
use crate::address::words::{self, Word, plain};
use crate::address::{Address, ElementSet, rules, text, vocabulary};
use crate::index::{Entry, PlaceKind, without_designator};
use crate::record::Layer;
use crate::suggest::align;
use crate::suggest::fault::{Fault, Faults, Weight};
use crate::suggest::read::{Line, Role, distance_of, identifier};

const UNITS: ElementSet = ElementSet::of(&[Unit, UnitPretype, UnitValue]);
/// Parts of an address that a line may leave out and still mean the record.
const NAMES: ElementSet = rules::LANDMARKS.with(Subsite);

pub fn compare<'a>(line: &Line, attempt: &Rc<Attempt<'a>>, entry: Entry<'a>) -> Candidate<'a> {
    let faults = attempt.name.faults.clone();
    let cost = attempt.reading.cost + faults.cost();
    let mut candidate =
        Candidate { entry, cost, faults, attempt: attempt.clone(), loose_words: Address::new(), stands_for: None };
    let typed = &attempt.reading.values;
    let has_town = candidate.compare_phrases(line);
    candidate.compare_number(typed);
    candidate.compare_subaddress(typed);
    for (element, value) in typed.iter() {
        match element {
            Country | A1 => candidate.compare_region(element, value),
            A2 | A4 | A5 | AddCode | Pcn | Pce | Dt => candidate.compare_area(element, value),
            Pc => candidate.compare_postal_code(value, has_town),
            PoBox => candidate.add(PoBox, Fault::PostOfficeBox),
            _ => {}
        }
    }
    candidate
}

impl Candidate<'_> {
    pub(super) fn add(&mut self, element: Element, fault: Fault) {
        self.faults.add(element, fault);
        self.cost += fault.cost();
    }

    fn add_all(&mut self, faults: &Faults) {
        self.faults.extend(faults);
        self.cost += faults.cost();
    }

    /// Settles what each place name or run of loose words is. Returns whether one named the town.
    fn compare_phrases(&mut self, line: &Line) -> bool {
        let (attempt, entry) = (self.attempt.clone(), self.entry);
        let (mut has_town, mut unexplained) = (false, smallvec::SmallVec::<[_; 2]>::new());
        for ((role, words), hits) in attempt.reading.unsettled.iter().zip(&attempt.setting.hits) {
            let typed = line.typed(words.clone());
            let as_place = hits.iter().filter_map(|hit| place_faults(hit, entry, &self.loose_words));
            let named = (entry.detail().present() & ElementSet::SUBADDRESS.without(UnitPretype)).iter();
            let as_subaddress = named
                .filter_map(|element| Some((element, align::with_name(typed, entry.value(element), element)?.faults)));
            match as_place
                .chain(as_subaddress.filter(|(_, faults)| faults.weight() < Weight::Doubt))
                .min_by_key(|(_, faults)| faults.cost())
            {
                Some((element, faults)) => {
                    has_town |= matches!(element, A3 | A4 | A5 | Pcn);
                    self.loose_words.append(element, typed.text());
                    self.add_all(&faults);
                }
                None => unexplained.push((*role, words)),
            }
        }
        // The last words that could be the town are taken for it. Any others are noise.
        let could_be_town = |(role, words): &(Role, &std::ops::Range<usize>)| {
            *role == Role::Place || words.start > attempt.reading.name.start
        };
        let town = unexplained.iter().rposition(could_be_town).filter(|_| !has_town);
        for (index, (_, words)) in unexplained.into_iter().enumerate() {
            let stands_apart =
                line.breaks_at(words.start) && (line.breaks_at(words.end) || words.end < attempt.reading.name.start);
            // With nothing else to place the address, these words may name a town that is not loaded.
            let is_harmless = stands_apart && (has_town || town.is_some() || self.is_vouched_for());
            let (element, fault) = match () {
                () if Some(index) != town => (Loc, if is_harmless { Fault::Noise } else { Fault::DoubtfulNoise }),
                () if !line.breaks_at(words.start) && !attempt.setting.is_neighbor => (A3, Fault::OtherTown),
                () if self.is_vouched_for() => (A3, Fault::TownByPostalCode),
                () => (A3, if attempt.setting.is_neighbor { Fault::NeighboringTown } else { Fault::OtherTown }),
            };
            self.loose_words.append(element, line.typed(words.clone()).text());
            self.add(element, fault);
        }
        has_town
    }

    /// Whether the postal code or community given is the record's own.
    fn is_vouched_for(&self) -> bool {
        let typed = &self.attempt.reading.values;
        let agrees = |element: Element| plain(typed.value(element)) == plain(self.entry.value(element));
        [Pc, Pcn].into_iter().find(|&element| typed.has(element)).is_some_and(agrees)
    }

    fn compare_number(&mut self, typed: &Address) {
        let entry = self.entry;
        let is_landmark = self.attempt.street.is_none();
        if typed.number() != entry.number() && (typed.has(Hno) || !(is_landmark || typed.has(Mp))) {
            return self.add(Hno, Fault::OtherNumber);
        }
        if !typed.has(Hno) && !typed.has(Mp) && !is_landmark {
            return self.add(Hno, Fault::OtherNumber);
        }
        // Appendix A of CLDXF-US keeps the hyphen and leading zero in the prefix: "194-0".
        let affix = |value: &str| {
            words::literal_key(&words::split(value.strip_suffix("-0").unwrap_or(value)).collect::<Vec<_>>())
        };
        for element in [Hnp, Hns].into_iter().filter(|_| typed.has(Hno)) {
            let (given, stored) = (typed.value(element), entry.value(element));
            match () {
                () if text::same(given, stored) => {}
                () if affix(given) == affix(stored) => self.add(element, Fault::Punctuation),
                () if given.is_empty() && affix(typed.value(UnitValue)) == affix(stored) => {
                    self.add(element, Fault::UnitForSuffix)
                }
                () => self.add(element, Fault::NumberAffix),
            }
        }
        match (typed.value(Mp), entry.value(Mp)) {
            ("", _) | (_, "") => {}
            (given, stored) if text::same(given, stored) => {}
            (given, stored) if distance_of(given) == distance_of(stored) => self.add(Mp, Fault::Abbreviation),
            _ => self.add(Mp, Fault::OtherNumber),
        }
    }

    fn compare_subaddress(&mut self, typed: &Address) {
        let detail = self.entry.detail();
        let mut unmatched = (detail.present() & ElementSet::SUBADDRESS)
            - self.loose_words.present()
            - self.attempt.name.as_typed.present();
        if typed.present().intersects(UNITS) {
            unmatched = unmatched - self.compare_unit(typed);
        }
        for element in (typed.present() & (ElementSet::SUBADDRESS - UNITS)).iter() {
            let (given, stored) = (typed.value(element), detail.value(element));
            unmatched = unmatched.without(element);
            if stored.is_empty() {
                // A site's name may have been given as the structure's, or the other way round.
                match (unmatched & NAMES)
                    .iter()
                    .find(|&other| NAMES.contains(element) && text::same(given, detail.value(other)))
                {
                    Some(_) => self.add(element, Fault::Misplaced),
                    None => self.add(element, Fault::NotOnRecord),
                }
            } else if identifier(given) != identifier(stored) {
                let near = align::between(given, stored, element)
                    .filter(|faults| NAMES.contains(element) && faults.weight() < Weight::Doubt);
                self.add_all(&near.unwrap_or(Faults::of(element, Fault::OtherSubaddress)));
            } else if !text::same(given, stored) && !self.is_labelled_alike(given, stored) {
                self.add(element, Fault::Abbreviation);
            }
        }
        // Naming the unit is enough. Naming nothing means the point that has nothing.
        let names_unit = detail.present().intersects(UNITS) && !unmatched.intersects(UNITS);
        if let Some(element) = (unmatched - NAMES).first().filter(|_| !names_unit) {
            let is_alone =
                self.entry.number().is_some_and(|number| self.entry.street().points_numbered(number).nth(1).is_none());
            self.add(element, if is_alone { Fault::OnlyPoint } else { Fault::OneOfSeveral });
        }
    }

    /// In a line, `Floor 2` spells both the value `2` and the value `Floor 2`.
    fn is_labelled_alike(&self, given: &str, stored: &str) -> bool {
        let has_word = |longer: &str, word: &str| longer.split(' ').any(|part| text::same(part, word));
        has_word(stored, given) || (has_word(given, stored) && given.to_lowercase().starts_with("building "))
    }

    /// Returns the record's elements that the typed unit accounts for.
    fn compare_unit(&mut self, typed: &Address) -> ElementSet {
        let detail = self.entry.detail();
        let unit_of = |address: &'_ Address| match address.get(Unit) {
            Some(unit) => {
                let (kind, value) = vocabulary::split_unit(unit);
                (kind.unwrap_or_default().to_owned(), value.to_owned())
            }
            None => (address.value(UnitPretype).to_owned(), address.value(UnitValue).to_owned()),
        };
        let ((given_type, given), (stored_type, stored)) = (unit_of(typed), unit_of(detail));
        let element = if detail.has(Unit) { Unit } else { UnitValue };
        if stored.is_empty() {
            let is_canadian = text::same(self.entry.value(Country), "CA");
            match () {
                () if self.faults.has(Fault::UnitForSuffix) => {}
                () if detail.has(Flr)
                    && identifier(&given) == identifier(detail.value(Flr))
                    && !given.contains(char::is_numeric) =>
                {
                    return UNITS.with(Flr);
                }
                () if self.attempt.reading.has_unit_in_number && !(is_canadian && given.contains(char::is_numeric)) => {
                    self.add(Hno, Fault::NumberAffix)
                }
                () => self.add(element, Fault::NotOnRecord),
            }
            return UNITS;
        }
        let is_run_together = plain(&format!("{given_type}{given}")) == plain(&stored);
        if identifier(&given) != identifier(&stored) && !is_run_together {
            self.add(element, Fault::OtherSubaddress);
        } else if !is_run_together || given_type.is_empty() {
            if !text::same(&given, &stored) {
                self.add(element, Fault::Punctuation);
            }
            // "Unit" labels any value that has no type of its own.
            let is_mere_label = stored_type.is_empty() && text::same(&given_type, "Unit");
            if !given_type.is_empty() && !is_mere_label && !text::same(&given_type, &stored_type) {
                let full = |kind: &str| vocabulary::UNIT_TYPES.full_form(kind);
                self.add(
                    UnitPretype,
                    if full(&given_type) == full(&stored_type) { Fault::Abbreviation } else { Fault::UnitType },
                );
            }
        }
        UNITS
    }

    fn compare_region(&mut self, element: Element, given: &str) {
        let stored = self.entry.value(element);
        let code = |name: &str| {
            if element == A1 {
                vocabulary::region(name).map(|(code, _)| code)
            } else {
                vocabulary::COUNTRIES.full_form(name)
            }
        };
        if !text::same(given, stored) {
            self.add(
                element,
                if code(given).is_some() && code(given) == code(stored) {
                    Fault::Abbreviation
                } else {
                    Fault::OtherRegion
                },
            );
        }
    }

    fn compare_area(&mut self, element: Element, given: &str) {
        let stored = self.entry.value(element);
        let bare = |name: &str| words::canonical_key(without_designator(&words::split(name).collect::<Vec<Word>>()));
        let is_untested = element == Pce && self.entry.layer() == Layer::RoadCenterline;
        match align::between(given, stored, element).filter(|faults| faults.weight() < Weight::Doubt) {
            _ if is_untested || (stored.is_empty() && matches!(element, Pcn | Pce | Dt)) => {}
            _ if stored.is_empty() => self.add(element, Fault::NotOnRecord),
            Some(faults) => self.add_all(&faults),
            None if element == Dt => self.add(element, Fault::WrongDirection),
            None if bare(given) == bare(stored) => self.add(element, Fault::Designator),
            None => self.add(element, Fault::OtherArea),
        }
    }

    fn compare_postal_code(&mut self, given: &str, has_town: bool) {
        let stored = self.entry.value(Pc);
        if !stored.is_empty() && !text::same(given, stored) {
            let is_same_code = format!("{:0>5}", plain(given)) == plain(stored);
            self.add(
                Pc,
                if is_same_code {
                    Fault::PostalFormat
                } else if has_town {
                    Fault::OtherPostalCode
                } else {
                    Fault::OnlyPostalCode
                },
            );
        }
    }
}

/// What it costs for typed words to be this name of the record's. `None` if it is not the record's.
fn place_faults(hit: &PlaceHit<'_>, entry: Entry<'_>, already: &Address) -> Option<(Element, Faults)> {
    let is_records = match hit.place.kind {
        PlaceKind::Element(element) => text::same(entry.value(element), &hit.place.name),
        PlaceKind::Alias(kind) => {
            entry.aliases().iter().any(|alias| alias.kind == kind && text::same(alias.name.value(A3), &hit.place.name))
        }
    };
    let (element, mut faults) = (hit.element(), hit.faults.clone());
    let is_postal = hit.place.kind == PlaceKind::Element(Pcn);
    match () {
        () if !is_records => return None,
        () if is_postal
            && (already.has(A3) || !(entry.value(A3).is_empty() && entry.value(A4).is_empty()))
            && text::same(entry.value(A3), &hit.place.name) =>
        {
            return None;
        }
        () if is_postal && (already.has(A3) || entry.value(A3).is_empty()) && !already.has(Pcn) => {
            return Some((Pcn, faults));
        }
        () if already.has(element) => return Some((Loc, Faults::of(Loc, Fault::Repetition))),
        () if is_postal => faults.add(A3, Fault::PostalCommunity),
        () => {}
    }
    Some((element, faults))
}
