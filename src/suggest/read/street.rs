//! Splits a complete street name into its elements, by the shape of its words alone (CLDXF-US §3.2).

use std::ops::Range;

use crate::address::Element::{self, *};
use crate::address::vocabulary::{self, ShortType};
use crate::address::words::{Gap, Word};
use crate::address::{Address, number};
use crate::suggest::align::Typed;

const PRE_MODIFIERS: [&str; 6] = ["old", "new", "alternate", "alt", "business", "bypass"];
/// Types that are followed by a number or letter wherever they stand in the name.
const ROUTE_TYPES: [&str; 4] = ["route", "highway", "road", "interstate"];
/// Short forms that stand for a whole route type: `CR 12`, `FM 544`, `US 50`.
const SHORT_ROUTE_TYPES: [&str; 12] = ["spur", "loop", "cr", "sr", "sh", "fm", "rm", "pr", "us", "i", "ih", "cth"];
/// Who keeps a route. After one of these, letters can name it too: `County Road KK`.
const KEEPERS: [&str; 5] = ["county", "state", "township", "town", "trunk"];

fn means_any(word: &Word, any_of: &[&str]) -> bool {
    any_of.iter().any(|full| word.term.means(full) || word.text == full)
}

/// Whether a name ends with a type that a route's number would follow.
pub fn is_route_type(name: &[Word]) -> bool {
    match name {
        [.., keeper, last] if last.term.means("road") => means_any(keeper, &KEEPERS),
        [.., last] => means_any(last, &ROUTE_TYPES) || SHORT_ROUTE_TYPES.contains(&last.text.as_str()),
        [] => false,
    }
}

pub fn split(name: Typed<'_>) -> Address {
    let mut splitter = Splitter { name, words: name.words, start: 0, street: Address::new() };
    if !name.words.is_empty() {
        splitter.leading_words();
        if !splitter.route() {
            splitter.leading_type();
            splitter.name_and_rest();
            splitter.elided_particle();
        }
    }
    splitter.street
}

struct Splitter<'s> {
    name: Typed<'s>,
    words: &'s [Word],
    /// The first word that has no element yet.
    start: usize,
    street: Address,
}

impl Splitter<'_> {
    /// Gives the words up to `end` to an element.
    fn take(&mut self, element: Element, end: usize) {
        self.set(element, self.start..end);
        self.start = end;
    }

    fn set(&mut self, element: Element, words: Range<usize>) {
        self.street.fill(element, self.name.part(words).text());
    }

    fn is_direction(&self, at: usize) -> bool {
        self.words.get(at).is_some_and(|word| word.term.is_direction)
    }

    /// How many words at `at` make one direction: `N E` is two.
    fn direction_length(&self, at: usize) -> usize {
        let is_any = |at: usize, bearings: [&str; 2]| {
            self.words
                .get(at)
                .is_some_and(|word| word.text.len() == 1 && bearings.map(Some).contains(&word.term.bearing))
        };
        if is_any(at, ["north", "south"]) && is_any(at + 1, ["east", "west"]) {
            2
        } else {
            self.is_direction(at).into()
        }
    }

    fn is_usual_type(&self, at: usize) -> bool {
        self.words.get(at).is_some_and(|word| word.term.is_usual_type)
    }

    /// A route's number or letters.
    fn is_designator(&self, at: usize) -> bool {
        let Some(word) = self.words.get(at) else { return false };
        let is_kept = at >= 2 && means_any(&self.words[at - 2], &KEEPERS);
        let is_doubled = word.text.len() == 2 && word.text.as_bytes()[0] == word.text.as_bytes()[1];
        let is_letters = match word.text.len() {
            1 => !word.term.is_direction || is_kept || at == self.start + 1,
            2 => (is_kept && !word.term.is_direction && !word.term.is_usual_type) || is_doubled,
            _ => false,
        };
        word.has_digit() || (is_letters && word.text != "#")
    }

    /// A direction is only a direction if a name is left without it.
    fn name_follows(&self, at: usize) -> bool {
        let is_lettered_avenue =
            self.words.len() == at + 2 && self.words[at + 1].text.len() == 1 && self.words[0].text.len() > 1;
        self.words.len() > at
            && (!self.is_usual_type(at)
                || (self.words.len() > at + 1 && (!self.is_direction(at + 1) || is_lettered_avenue)))
    }

    fn leading_words(&mut self) {
        let words = self.words;
        let is_modifier = PRE_MODIFIERS.contains(&words[0].text.as_str());
        let opens_a_region = words.len() > 2
            && words[2].term.is_type
            && self.is_designator(3)
            && vocabulary::region(self.name.part(0..2).text()).is_some();
        // In "N E Street" and "East West Highway" the second word is the name.
        if words[0].text == "o" || words.get(1).is_some_and(|second| second.text == "and") {
            // No French direction comes first, and none is followed by "and".
        } else if self.direction_length(0) == 2 && self.name_follows(2) {
            self.take(Prd, 2);
        } else if (is_modifier || self.is_direction(0)) && self.is_direction(1) && self.name_follows(2) {
            self.take(Prm, 1);
            self.take(Prd, 2);
        } else if self.is_direction(0) && self.name_follows(1) && !opens_a_region {
            self.take(Prd, 1);
        } else if is_modifier && !words[0].term.is_type && self.is_usual_type(1) && self.is_designator(2) {
            self.take(Prm, 1);
        }
    }

    /// `County Road 18 North`. False if the name is not of that kind.
    fn route(&mut self) -> bool {
        let (words, start) = (self.words, self.start);
        let is_short = SHORT_ROUTE_TYPES.contains(&words[start].text.as_str())
            || (words[start].text.len() == 2
                && !words[start].term.is_type
                && vocabulary::region(&words[start].text).is_some());
        let first_type = (start..words.len()).find(|&at| self.is_usual_type(at) && !self.is_usual_type(at + 1));
        let last = match first_type.filter(|&at| means_any(&words[at], &ROUTE_TYPES) && self.is_designator(at + 1)) {
            _ if is_short && words.get(start + 1).is_some_and(Word::has_digit) => start,
            Some(last) => last,
            None => return false,
        };
        self.take(Stp, last + 1);
        let goes_on = |word: &&Word| {
            (word.gap == Gap::Hyphen && (word.has_digit() || word.text.len() == 1))
                || number::starts_with_fraction(&word.text)
        };
        self.take(Rd, last + 2 + words[last + 2..].iter().take_while(goes_on).count());
        let types =
            words[self.start..].iter().take_while(|word| is_further_type(word) && !word.term.is_modifier).count();
        self.take(Sts, self.start + types.min(1));
        self.trailing_words();
        true
    }

    /// `Avenue A`, `Boulevard of the Allies`.
    fn leading_type(&mut self) {
        let (words, start) = (self.words, self.start);
        let after = &words[start + 1..];
        let particles =
            after.iter().take(after.len().saturating_sub(1)).take_while(|word| word.term.is_particle).count();
        let is_title = means_any(&words[start], &["saint", "doctor"]);
        let is_name_itself = after.len() == 1 && after[0].term.is_direction && after[0].text.len() > 1;
        let has_later_type = (start + 1..words.len()).any(|at| self.is_usual_type(at));
        let opens = words[start].term.is_type && !after.is_empty() && !is_title && !is_name_itself;
        if opens && (particles > 0 || self.is_usual_type(start)) && !has_later_type {
            self.take(Stp, start + 1);
            self.take(Stps, start + 1 + particles);
        }
    }

    /// The type is the last run of usual types before any route number, or else a last word that can be one.
    fn name_and_rest(&mut self) {
        let (words, start) = (self.words, self.start);
        let ends_name = |at: usize| {
            let is_saint =
                words[at].term.means("saint") && (at + 2..words.len()).any(|later| self.is_usual_type(later));
            let opens_route = means_any(&words[at], &ROUTE_TYPES) && self.is_designator(at + 1);
            self.is_usual_type(at) && !opens_route && !is_saint
        };
        let is_trailing = |word: &&Word| word.term.is_direction || word.term.means("extension");
        let last_word = words.len() - 1 - words[start + 1..].iter().rev().take_while(is_trailing).count();
        let last_type = (start + 1..words.len()).rev().find(|&at| ends_name(at));
        let can_be_type = words[last_word].term.is_type || ShortType::of(&words[last_word].text).is_some();
        let mut type_start = match last_type {
            Some(last) => (start + 1..=last).rev().take_while(|&at| self.is_usual_type(at)).last().unwrap_or(last),
            None if last_word > start && can_be_type => last_word,
            None => last_word + 1,
        };
        let further = |last: usize| words[last + 1..].iter().take_while(|word| is_further_type(word)).count();
        let type_end = last_type.map_or(last_word + 1, |last| last + 1 + further(last));
        // Some counties put a short direction before the type: Washington NE Place.
        let is_quadrant = |word: &Word| word.term.is_direction && word.text.len() == 2 && !word.term.means("number");
        let is_early = type_start > start + 1
            && type_end == words.len()
            && type_start < type_end
            && is_quadrant(&words[type_start - 1]);
        type_start -= usize::from(is_early);
        self.take(Rd, type_start);
        self.take(Pod, type_start + usize::from(is_early));
        self.take(Sts, type_end);
        self.trailing_words();
    }

    fn trailing_words(&mut self) {
        self.take(Pod, self.start + self.direction_length(self.start));
        self.take(Pom, self.words.len());
    }

    /// `Rue d'Armour`.
    fn elided_particle(&mut self) {
        let elided = self.street.value(Rd).split_once(['\'', '’']);
        let elided = elided.filter(|(particle, rest)| particle.eq_ignore_ascii_case("d") && !rest.is_empty());
        if let Some((particle, rest)) = elided.filter(|_| self.street.has(Stp)) {
            let (particle, rest) = (format!("{particle}'"), rest.to_owned());
            self.street.append(Stps, &particle);
            self.street.set(Rd, &rest);
        }
    }
}

fn is_further_type(word: &Word) -> bool {
    word.term.is_type && !word.term.is_direction && !word.term.means("extension")
}
