//! Splits a complete street name into its elements, without any address data (CLDXF-US §3.2).

use std::ops::Range;

use crate::address::Element::{self, *};
use crate::address::vocabulary::{self, STREET_TYPES, ShortType, WordClass};
use crate::address::words::{Gap, Word, WordSpan};
use crate::address::{Address, number};

/// Whether a name ends with a type that a route's number would follow.
pub fn is_route_type(name: &[Word]) -> bool {
    match name {
        [.., authority, last] if last.term.means("road") => {
            WordClass::RouteAuthority.includes(authority) || WordClass::SurveyType.includes(authority)
        }
        [only] if WordClass::SurveyType.includes(only) => true,
        [.., last] => WordClass::RouteType.includes(last) || WordClass::RouteCode.has(&last.text),
        [] => false,
    }
}

/// Whether the word at `at` is the `#` or `No.` before a route's number, as in `County Road #64`.
/// After a street that has a name, as in `Elm Road #64` or `Alder Highway #64`, it marks a unit.
pub(super) fn marks_route_number(words: &[Word], at: usize) -> bool {
    let Some((before, [mark, number, ..])) = words.split_at_checked(at) else { return false };
    let is_mark = mark.text == "#" || mark.term.means("number");
    if !is_mark || !number.text.starts_with(|c: char| c.is_ascii_digit()) {
        return false;
    }
    let is_part_of_type = |word: &Word| {
        let classes = [WordClass::RouteAuthority, WordClass::RouteType, WordClass::SurveyType, WordClass::RouteCode];
        classes.iter().any(|class| class.includes(word)) || is_state_code(word)
    };
    let is_leading = |word: &&Word| word.term.is_direction || WordClass::PreModifier.has(&word.text);
    let (leading, kind) = before.split_at(before.iter().take_while(is_leading).count());
    // In "North Highway #2" and "Old Road #2" the first word is the name, and in "Loop #2" the type is.
    let is_named = match kind {
        [only] if WordClass::RouteCode.has(&only.text) => STREET_TYPES.lists(&only.text),
        [only] => leading.iter().any(|word| word.term.is_direction) || only.term.means("road"),
        _ => false,
    };
    is_route_type(kind) && kind.iter().all(is_part_of_type) && !is_named
}

pub fn split(name: WordSpan<'_>) -> Address {
    let mut splitter = StreetSplitter { name, words: name.words, start: 0, street: Address::new() };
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

/// Assigns the words of a street's name to elements, from left to right.
struct StreetSplitter<'s> {
    name: WordSpan<'s>,
    words: &'s [Word],
    /// The first word that has no element yet.
    start: usize,
    street: Address,
}

impl StreetSplitter<'_> {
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

    /// Where a route's number would stand, if its type ends with the word at `at`.
    fn number_after(&self, at: usize) -> usize {
        at + 1 + usize::from(marks_route_number(self.words, at + 1))
    }

    fn is_usual_type(&self, at: usize) -> bool {
        self.words.get(at).is_some_and(|word| word.term.is_usual_type)
    }

    /// Whether the word at `at` can be a route's number or letters.
    fn is_designator(&self, at: usize) -> bool {
        let Some(word) = self.words.get(at) else { return false };
        let is_kept = (at >= 2 && WordClass::RouteAuthority.includes(&self.words[at - 2]))
            || (at >= 1 && WordClass::CountyRouteCode.has(&self.words[at - 1].text));
        let is_doubled = word.text.len() == 2 && word.text.as_bytes()[0] == word.text.as_bytes()[1];
        let is_letters = match word.text.len() {
            1 => !word.term.is_direction || is_kept || at == self.start + 1,
            2 => (is_kept && !word.term.is_direction && !word.term.is_usual_type) || is_doubled,
            _ => false,
        };
        word.has_digit() || (is_letters && word.text != "#")
    }

    /// Whether a name starts at `at`. A leading word is a direction only if a name remains after it.
    fn name_follows(&self, at: usize) -> bool {
        let is_lettered_avenue =
            self.words.len() == at + 2 && self.words[at + 1].text.len() == 1 && self.words[0].text.len() > 1;
        self.words.len() > at
            && (!self.is_usual_type(at)
                || (self.words.len() > at + 1 && (!self.is_direction(at + 1) || is_lettered_avenue)))
    }

    fn leading_words(&mut self) {
        let words = self.words;
        let is_modifier = WordClass::PreModifier.has(&words[0].text);
        let opens_a_region = words.len() > 2
            && words[2].term.is_type
            && self.is_designator(3)
            && vocabulary::region(self.name.part(0..2).text()).is_some();
        // A second direction opens the name, as in "W North Fork Road", unless a number or a type follows it.
        let is_second_apart = self.is_usual_type(2) || words.get(2).is_some_and(is_number);
        let modifies_direction = is_modifier || (self.is_direction(0) && is_second_apart);
        // In "N E Street" and "East West Highway" the second word is the name.
        if words[0].text == "o" || words.get(1).is_some_and(|second| second.text == "and") {
            // No French direction comes first, and none is followed by "and".
        } else if self.direction_length(0) == 2 && self.name_follows(2) {
            self.take(Prd, 2);
        } else if modifies_direction && self.is_direction(1) && self.name_follows(2) {
            self.take(Prm, 1);
            self.take(Prd, 2);
        } else if self.is_direction(0) && self.name_follows(1) && !opens_a_region {
            self.take(Prd, 1);
        } else if is_modifier
            && !words[0].term.is_type
            && self.is_usual_type(1)
            && self.is_designator(self.number_after(1))
        {
            self.take(Prm, 1);
        }
    }

    fn opens_route(&self, at: usize) -> bool {
        WordClass::RouteType.includes(&self.words[at]) && self.is_designator(self.number_after(at))
    }

    /// Splits a numbered route, such as `County Road 18 North`. Returns false if the name is not one.
    fn route(&mut self) -> bool {
        let (words, start) = (self.words, self.start);
        let is_code = WordClass::RouteCode.has(&words[start].text) || is_state_code(&words[start]);
        let is_lettered = WordClass::CountyRouteCode.has(&words[start].text) && self.is_designator(start + 1);
        let is_numbered = words.get(self.number_after(start)).is_some_and(Word::has_digit);
        let first_type = (start..words.len()).find(|&at| self.is_usual_type(at) && !self.is_usual_type(at + 1));
        let last = match first_type.filter(|&at| self.opens_route(at)) {
            _ if is_lettered || (is_code && is_numbered) => start,
            Some(last) => last,
            None => return false,
        };
        self.take(Stp, last + 1);
        // The mark in "County Road #64" is only punctuation, and belongs to no element.
        self.start = self.number_after(last);
        let goes_on = |word: &&Word| {
            (word.gap == Gap::Hyphen && (word.has_digit() || word.text.len() == 1))
                || number::starts_with_fraction(&word.text)
        };
        self.take(Rd, self.start + 1 + words[self.start + 1..].iter().take_while(goes_on).count());
        let types =
            words[self.start..].iter().take_while(|word| is_further_type(word) && !word.term.is_modifier).count();
        let is_pair = types >= 2 && is_registered_pair(&words[self.start], &words[self.start + 1]);
        self.take(Sts, self.start + if is_pair { 2 } else { types.min(1) });
        self.trailing_words();
        true
    }

    /// Takes a type that comes before the name: `Avenue A`, `Boulevard of the Allies`, `Concession 6`, `Avenida Rosa`.
    fn leading_type(&mut self) {
        let (words, start) = (self.words, self.start);
        let after = &words[start + 1..];
        let particles =
            after.iter().take(after.len().saturating_sub(1)).take_while(|word| word.term.is_particle).count();
        let is_title = WordClass::TitleLikeType.includes(&words[start]);
        let is_name_itself = after.len() == 1 && after[0].term.is_direction && after[0].text.len() > 1;
        let has_later_type = (start + 1..words.len()).any(|at| self.is_usual_type(at));
        let opens = words[start].term.is_type && !after.is_empty() && !is_title && !is_name_itself;
        if !opens || has_later_type {
            return;
        }
        // In "Camino Trail" the type is the last word, as in most names.
        let last = after.iter().rfind(|word| !word.term.is_direction);
        let ends_with_type = last.is_some_and(|last| can_end_street(last) && !WordClass::SpanishNoun.includes(last));
        let number = self.number_after(start);
        let is_number_alone = matches!(&words[number..], [first, rest @ ..] if is_number(first) && rest.iter().all(|word| word.term.is_direction || word.gap == Gap::Hyphen));
        let is_numbered = WordClass::SurveyType.includes(&words[start]) && is_number_alone;
        let leads_by_custom = is_numbered || (WordClass::SpanishType.includes(&words[start]) && !ends_with_type);
        if particles > 0 || self.is_usual_type(start) || leads_by_custom {
            self.take(Stp, start + 1);
            self.take(Stps, start + 1 + particles);
            self.start = self.start.max(number);
        }
    }

    /// Takes the name, its type and the words after it. The type is in the last run of types before any route number,
    /// or else is a last word that can be a type.
    fn name_and_rest(&mut self) {
        let (words, start) = (self.words, self.start);
        let ends_name = |at: usize| {
            let is_saint =
                words[at].term.means("saint") && (at + 2..words.len()).any(|later| self.is_usual_type(later));
            self.is_usual_type(at) && !self.opens_route(at) && !is_saint
        };
        let is_trailing = |word: &&Word| word.term.is_direction || word.term.means("extension");
        let last_word = words.len() - 1 - words[start + 1..].iter().rev().take_while(is_trailing).count();
        let last_type = (start + 1..words.len()).rev().find(|&at| ends_name(at));
        let Range { start: mut type_start, end: type_end } = match last_type {
            Some(last) => self.type_around(last),
            None if last_word > start && self.is_post_type(last_word) => last_word..last_word + 1,
            None => last_word + 1..last_word + 1,
        };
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

    /// Whether the last word of a name that has no usual type is its type.
    fn is_post_type(&self, at: usize) -> bool {
        let is_spanish_name = WordClass::SpanishType.includes(&self.words[self.start.saturating_sub(1)])
            && self.street.has(Stp)
            && WordClass::SpanishNoun.includes(&self.words[at]);
        can_end_street(&self.words[at]) && !is_spanish_name
    }

    /// The words of the street's type, in the run of types that holds the usual type at `last`.
    ///
    /// Several are one type only in a numbered street (`5th Street Lane`) or where the registry has the pair
    /// (`Elm Street Court`). Otherwise the earlier ones are part of the name, as in `Old Court Road`.
    fn type_around(&self, last: usize) -> Range<usize> {
        let words = self.words;
        let first = (self.start + 1..=last).rev().take_while(|&at| self.is_usual_type(at)).last().unwrap_or(last);
        let mut end = last + 1 + words[last + 1..].iter().take_while(|word| is_further_type(word)).count();
        if is_number(&words[first - 1]) {
            return first..end;
        }
        // In "Elm Street Bypass" the last word modifies the whole name.
        while end > first + 1 && words[end - 1].term.is_modifier {
            end -= 1;
        }
        let is_pair = end > first + 1 && is_registered_pair(&words[end - 2], &words[end - 1]);
        end - if is_pair { 2 } else { 1 }..end
    }

    fn trailing_words(&mut self) {
        self.take(Pod, self.start + self.direction_length(self.start));
        self.take(Pom, self.words.len());
    }

    /// Moves an elided particle from the name to the separator, as in `Rue d'Armour`.
    fn elided_particle(&mut self) {
        let elided = self.street.value(Rd).split_once(['\'', '’']);
        let elided = elided.filter(|(particle, rest)| particle.eq_ignore_ascii_case("d") && !rest.is_empty());
        if let Some((particle, rest)) = elided
            && self.street.has(Stp)
        {
            let (particle, rest) = (format!("{particle}'"), rest.to_owned());
            self.street.append(Stps, &particle);
            self.street.set(Rd, &rest);
        }
    }
}

/// Whether a word after a street's type is another type. There, `Est` is a direction and `Front` a unit.
fn is_further_type(word: &Word) -> bool {
    word.term.is_type && !word.term.is_direction && !word.term.is_unit_position && !word.term.means("extension")
}

/// A Spanish type never follows the name, so `El Camino` has no type.
fn can_end_street(word: &Word) -> bool {
    (word.term.is_type && !WordClass::SpanishType.has(&word.text)) || ShortType::of(&word.text).is_some()
}

fn is_registered_pair(first: &Word, second: &Word) -> bool {
    let in_full = |word: &Word| STREET_TYPES.full_form(&word.text).unwrap_or_default();
    STREET_TYPES.lists(&format!("{} {}", in_full(first), in_full(second)))
}

fn is_number(word: &Word) -> bool {
    word.numeral.is_some() || word.has_digit()
}

/// Whether the word is a state's code, as in `VT 100`. A code that is also a type, such as `CT`, is read as the type.
fn is_state_code(word: &Word) -> bool {
    word.text.len() == 2 && !word.term.is_type && vocabulary::region(&word.text).is_some()
}
