//! Whether one typed word, or a few, can stand for the stored ones.

use std::cell::OnceCell;

use compact_str::CompactString;
use rapidfuzz::distance::osa;

use crate::address::Element;
use crate::address::edits::{allowance, edits_between, edits_for_length, fewest_edits, has_digit, letters_of};
use crate::address::vocabulary::{self, ShortType, Term, WordClass};
use crate::address::words::{self, Word};
use crate::index::{Item, Lexicon, Outline, sound_key};
use crate::scoring::{Cost, Fault};

/// A way in which typed words stand for stored ones: a fault, so many times over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Likeness {
    pub fault: Fault,
    pub times: u32,
}

impl Likeness {
    pub const SAME: Self = Self { fault: Fault::Spelling, times: 0 };

    pub const fn once(fault: Fault) -> Self {
        Self { fault, times: 1 }
    }

    pub const fn cost(self) -> Cost {
        self.fault.cost() * self.times
    }
}

/// Where in a stored name a word stands.
#[derive(Clone, Copy)]
pub struct Slot {
    pub element: Element,
    /// How many words that element has.
    pub words: usize,
    pub language: Language,
}

/// The language of a street's name, as far as its type shows it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    French,
    Spanish,
    Other,
}

impl Language {
    pub fn of(name: &[Word]) -> Self {
        let types = || name.iter().filter(|word| word.term.is_type);
        if types().any(|word| WordClass::SpanishType.includes(word)) {
            Self::Spanish
        } else if types().any(|word| WordClass::FrenchType.includes(word)) {
            Self::French
        } else {
            Self::Other
        }
    }
}

impl Slot {
    /// A street name of three words or more is most likely a person's, and has initials and titles.
    pub fn is_in_long_name(self) -> bool {
        self.words >= 3 && self.element == Element::Rd
    }
}

const MOST_EDITS_IN_GROUP: u32 = 2;

/// How many keys a lexicon rules out by their outlines in one step of a search.
const KEYS_IN_STEP: usize = 64;

/// A typed key, made ready to be measured against many stored ones.
pub struct Misspelling {
    typed: CompactString,
    most_edits: u32,
    outline: Outline,
    pattern: OnceCell<Box<osa::BatchComparator<char>>>,
}

impl Misspelling {
    pub fn new(typed: &str, most_edits: u32) -> Self {
        Self { typed: typed.into(), most_edits, outline: Outline::of(typed), pattern: OnceCell::new() }
    }

    /// Visits each key that it could be a misspelling of, with its [edits](edits_between), or with
    /// `None` if it only sounds alike. Returns the steps that this took.
    pub fn scan<'a, T>(&self, lexicon: &'a Lexicon<T>, mut visit: impl FnMut(Item<'a, T>, Option<u32>)) -> usize {
        let typed = self.typed.as_str();
        if has_digit(typed) {
            return 0;
        }
        // The stored word may be the longer, and so be allowed more.
        let reach = edits_for_length(typed.len() + 1).min(self.most_edits);
        let mut steps = lexicon.key_count() / KEYS_IN_STEP;
        for (item, may_sound_alike) in lexicon.near_outline(self.outline, reach) {
            let within = |allowed: u32| {
                let pattern = self.pattern.get_or_init(|| Box::new(osa::BatchComparator::new(typed.chars())));
                Some(pattern.distance(item.key.chars()) as u32).filter(|&edits| edits <= allowed)
            };
            let edits = allowance(typed, item.key).and_then(|allowed| within(allowed.min(self.most_edits)));
            if edits.is_some() || (may_sound_alike && sounds_alike(typed, item.key)) {
                visit(item, edits);
            }
            steps += 1;
        }
        steps
    }
}

/// Those of its letters that always keep their sound, which no other letter has.
fn steady_letters(word: &str) -> u32 {
    letters_of(word) & letters_of("blmnrv")
}

fn sounds_alike(typed: &str, stored: &str) -> bool {
    let is_name = |word: &str| word.len() >= 4 && word.bytes().all(|byte| byte.is_ascii_alphabetic());
    // No other letter opens a word with the sound of one of these, which rules most pairs out cheaply.
    let unmistakable = |word: &str| word.bytes().next().filter(|first| b"bhlmtv".contains(first));
    typed.len().abs_diff(stored.len()) <= 3
        && unmistakable(typed) == unmistakable(stored)
        && steady_letters(typed) == steady_letters(stored)
        && is_name(typed)
        && is_name(stored)
        && sound_key(typed) == sound_key(stored)
}

/// The first letter of each run of vowels, but for a silent `e` at the end.
fn vowels(word: &str) -> impl Iterator<Item = u8> {
    let runs = word.strip_suffix('e').unwrap_or(word).split(|letter| !"aeiouy".contains(letter));
    runs.filter_map(|run| run.bytes().next()).map(|vowel| if vowel == b'y' { b'i' } else { vowel })
}

/// The way that a word points, in English, French or Spanish.
fn bearing(word: &Word) -> Option<&'static str> {
    word.term.bearing.or_else(|| vocabulary::SPANISH_DIRECTIONS.full_form(&word.text))
}

/// The word with `o`, `l` and `s` for the digits that look like them, if it is otherwise a word: `0ak`.
pub fn with_letters_for_digits(word: &Word) -> Option<CompactString> {
    let letters = word.text.bytes().filter(u8::is_ascii_alphabetic).count();
    let as_letter = |c: char| match c {
        '0' => Some('o'),
        '1' => Some('l'),
        '5' => Some('s'),
        _ => c.is_ascii_alphabetic().then_some(c),
    };
    let has_one_digit = letters >= 2 && letters + 1 == word.text.len() && word.numeral.is_none();
    has_one_digit.then(|| word.text.chars().map(as_letter).collect()).flatten()
}

/// How two words compare where the name's language gives them a meaning. `None` if it does not.
fn in_language(typed: &Word, stored: &Word, slot: Slot) -> Option<Fault> {
    let number = |word: &Word| match slot.language {
        Language::Spanish => word.numeral.or_else(|| vocabulary::SPANISH_NUMERALS.full_form(&word.text)?.parse().ok()),
        Language::French => word.numeral,
        Language::Other => None,
    };
    if let Some((typed, stored)) = number(typed).zip(number(stored)) {
        return Some(if typed == stored { Fault::Ordinal } else { Fault::Resemblance });
    }
    if slot.element == Element::Stp && stored.term.means("avenida") && typed.term.means("avenue") {
        return Some(Fault::Translation);
    }
    let is_spanish_pair = slot.language == Language::Spanish || matches!(slot.element, Element::Prd | Element::Pod);
    if !is_spanish_pair || (typed.term.is_direction && stored.term.is_direction) {
        return None;
    }
    let (typed, stored) = bearing(typed).zip(bearing(stored))?;
    Some(if typed == stored { Fault::Translation } else { Fault::WrongDirection })
}

/// The two are one word, in one of its usual forms.
pub fn same_word(typed: &Word, stored: &Word) -> Option<Likeness> {
    if typed.text == stored.text {
        return Some(if typed.is_local { Likeness::once(Fault::LocalWord) } else { Likeness::SAME });
    }
    // "Route 2E" is not Route 2, though "2e" is French for second.
    let is_lettered =
        |word: &Word| word.text.strip_suffix('e').is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()));
    let is_lettered_route = (is_lettered(typed) && stored.is_digits()) || (is_lettered(stored) && typed.is_digits());
    if typed.numeral.is_some() && typed.numeral == stored.numeral && !is_lettered_route {
        return Some(Likeness::once(Fault::Ordinal));
    }
    let is_either_way =
        |is_pair: fn(&str, &str) -> bool| is_pair(&typed.text, &stored.text) || is_pair(&stored.text, &typed.text);
    // "92d" is an old way to write 92nd.
    let is_short_ordinal = |short: &str, long: &str| {
        short
            .strip_suffix('d')
            .is_some_and(|digits| matches!(long.strip_prefix(digits), Some("nd" | "rd")) && has_digit(digits))
    };
    let fault = match () {
        () if typed.term.shares_meaning(stored.term) => Fault::Abbreviation,
        () if is_either_way(|short, long| matches!((short, long), ("no", "north") | ("so", "south"))) => {
            Fault::Abbreviation
        }
        // In English, "No" and "So" are never the French quadrants.
        () if typed.term.translates(stored.term) && !matches!(typed.text.as_str(), "no" | "so") => Fault::Translation,
        () if is_either_way(is_short_ordinal) => Fault::Ordinal,
        () if is_either_way(|word, fraction| matches!((word, fraction), ("half", "1/2") | ("quarter", "1/4"))) => {
            Fault::Ordinal
        }
        () => return None,
    };
    Some(Likeness::once(fault))
}

/// Whether one is the letter `E` and the other the word `East`. As a whole name, they are two streets.
pub fn is_letter_for_direction(typed: &Word, stored: &Word, slot: Slot) -> bool {
    let is_whole_name = slot.element == Element::Rd && slot.words == 1;
    is_whole_name
        && typed.term.is_direction
        && stored.term.is_direction
        && (typed.text.len() == 1) != (stored.text.len() == 1)
}

/// One typed word for one stored word.
pub fn of_word(typed: &Word, stored: &Word, slot: Slot) -> Option<Likeness> {
    let element = slot.element;
    if let Some(same) = same_word(typed, stored) {
        return Some(if is_letter_for_direction(typed, stored, slot) {
            Likeness::once(Fault::LooseSpelling)
        } else {
            same
        });
    }
    if let Some(fault) = short_form(typed, stored, slot).or_else(|| in_language(typed, stored, slot)) {
        return Some(Likeness::once(fault));
    }
    let is_type = matches!(element, Element::Sts | Element::Stp);
    if typed.term.is_direction && stored.term.is_direction {
        return (element != Element::Rd).then_some(Likeness::once(Fault::WrongDirection));
    }
    // In "Bypass 82" the first word is the modifier of Highway 82 Bypass, and no type.
    if element == Element::Stp && typed.term.is_modifier {
        return None;
    }
    if typed.term.is_type && (is_type || (typed.term.is_usual_type && stored.term.is_usual_type)) {
        return Some(Likeness::once(Fault::WrongType));
    }
    if typed.numeral.is_some() && stored.numeral.is_some() {
        return None;
    }
    if typed.has_digit() && with_letters_for_digits(typed).is_some_and(|word| word == stored.text) {
        return Some(Likeness::once(Fault::Spelling));
    }
    // A word that means something as it stands was not mistyped: Lake is not Lane, nor Rear Road.
    let is_meaningful = |word: &Word| word.term.means(&word.text) || word.numeral.is_some();
    if is_meaningful(typed) && (is_type || is_meaningful(stored)) {
        return misspelt(&typed.text, &stored.text, is_type).map(|_| Likeness::once(Fault::LookAlike));
    }
    let misspelling = misspelt(&typed.text, &stored.text, is_type)
        .or_else(|| (is_type && is_near_abbreviation(typed, stored)).then_some(Likeness::once(Fault::Spelling)));
    let shortening = shortened(typed, stored, is_type, slot).map(Likeness::once);
    misspelling.into_iter().chain(shortening).min_by_key(|likeness| likeness.cost())
}

/// A short form that only its place in the name makes sense of.
fn short_form(typed: &Word, stored: &Word, slot: Slot) -> Option<Fault> {
    let (short, long) = if typed.text.len() <= stored.text.len() { (typed, stored) } else { (stored, typed) };
    let is_same_region =
        || vocabulary::region(&typed.text).is_some_and(|region| Some(region) == vocabulary::region(&stored.text));
    let may_mean = |kind: &ShortType| kind.meanings.iter().any(|full| stored.term.means(&words::plain(full)));
    match slot.element {
        Element::Sts if ShortType::of(&typed.text).is_some_and(may_mean) => Some(Fault::ShortType),
        Element::Stp if is_same_region() => Some(Fault::Abbreviation),
        Element::Rd if slot.words == 1 && short.text.len() == 1 => spelt_letter(&short.text, &long.text),
        Element::Rd if slot.words == 1 && is_same_region() => Some(Fault::Shortening),
        _ if slot.is_in_long_name() && short.text.len() == 1 && !short.has_digit() && !long.term.is_direction => {
            (long.text.starts_with(short.text.as_str()) && long.text.len() > 2).then_some(Fault::Initials)
        }
        _ => None,
    }
}

/// `Eye` for I. `Jay` is a name of its own as well.
fn spelt_letter(letter: &str, word: &str) -> Option<Fault> {
    let entry = vocabulary::LETTERS.entries().iter().find(|entry| entry.full.eq_ignore_ascii_case(letter))?;
    let spelling = entry.abbreviations.iter().find(|spelling| spelling.eq_ignore_ascii_case(word))?;
    Some(if spelling.starts_with(char::is_uppercase) { Fault::LookAlike } else { Fault::SpeltLetter })
}

/// Whether two spellings that are close are likelier two names than one name and a slip.
pub fn look_alike(typed: &str, stored: &str) -> bool {
    let contrast = |set: &vocabulary::Entry| {
        let part =
            |word: &str| set.abbreviations.iter().position(|part| word.starts_with(part) || word.ends_with(part));
        part(typed).zip(part(stored)).is_some_and(|(typed, stored)| typed != stored)
    };
    // People seldom mistake a name's first letter, and many names differ by it alone: Medford and Bedford.
    let differ_at_first =
        typed.len() == stored.len() && typed.get(1..) == stored.get(1..) && !sounds_alike(typed, stored);
    typed != stored && (vocabulary::OPPOSITES.entries().iter().any(contrast) || differ_at_first)
}

/// Whether the two start alike, and the typed one goes on with a word of its own: Elmland and Elmlake.
fn ends_in_other_word(typed: &str, stored: &str, edits: u32) -> bool {
    const SHORTEST_PART: usize = 3;
    let is_word = |text: &str| text.len() > SHORTEST_PART && Term::of(text).means(text);
    let shared = typed.bytes().zip(stored.bytes()).take_while(|(a, b)| a == b).count();
    let mut endings = (SHORTEST_PART..=shared).filter_map(|cut| typed.get(cut..).zip(stored.get(cut..)));
    endings.any(|(typed, stored)| is_word(typed) && (edits > 1 || (is_word(stored) && typed.len() == stored.len())))
}

fn misspelt(typed: &str, stored: &str, is_type: bool) -> Option<Likeness> {
    match edits_between(typed, stored) {
        Some(_) if !is_type && look_alike(typed, stored) => Some(Likeness::once(Fault::LookAlike)),
        Some(edits) if !is_type && ends_in_other_word(typed, stored, edits) => Some(Likeness::once(Fault::LookAlike)),
        Some(1) => Some(Likeness::once(Fault::Spelling)),
        // Far apart in spelling and with other vowels too, they are two names: Tolley and Tuly.
        None if sounds_alike(typed, stored) && !vowels(typed).eq(vowels(stored)) => {
            Some(Likeness::once(Fault::LookAlike))
        }
        // So are short ones whose vowels alone differ: Cedar and Cider.
        _ if typed.len() <= 5 && sounds_alike(typed, stored) && !vowels(typed).eq(vowels(stored)) => {
            Some(Likeness::once(Fault::LookAlike))
        }
        _ if sounds_alike(typed, stored) => Some(Likeness::once(Fault::SoundAlike)),
        edits => edits.map(|times| Likeness { fault: Fault::Spelling, times }),
    }
}

/// A slip in a type's abbreviation: `ABVE` or `BKVD`.
fn is_near_abbreviation(typed: &Word, stored: &Word) -> bool {
    let types = &vocabulary::STREET_TYPES;
    let full = types.full_form(&stored.text).filter(|_| typed.text.len() >= 3);
    let entry = full.and_then(|full| types.entries().iter().find(|entry| entry.full == full));
    entry
        .and_then(|entry| entry.abbreviations.first())
        .is_some_and(|short| short.len() >= 3 && edits_between(&typed.text, short) == Some(1))
}

/// An abbreviation that no table lists: `Comm` for Commonwealth, or `Trnpke` for Turnpike.
fn shortened(typed: &Word, stored: &Word, is_type: bool, slot: Slot) -> Option<Fault> {
    let (short, long) = (typed.text.as_str(), stored.text.as_str());
    // Some cities give every type two letters: `GV` for Grove, `MR` for Manor.
    let may_be_two = if is_type { slot.element == Element::Sts && typed.term.is_unlisted() } else { slot.words > 1 };
    if short.len() < if may_be_two { 2 } else { 3 } || short.len() >= long.len() || typed.has_digit() {
        return None;
    }
    if long.starts_with(short) {
        // Wood or Green is more likely a name of its own than short for Woodbridge or Greenleaf.
        let is_clear = typed.term.meanings.is_empty() && short.len() >= 4 && long.len() >= short.len() + 6;
        return Some(if is_type || is_clear { Fault::Shortening } else { Fault::LooseShortening });
    }
    let mut rest = long.bytes();
    let keeps_order =
        short.as_bytes()[0] == long.as_bytes()[0] && short.bytes().all(|letter| rest.any(|byte| byte == letter));
    (keeps_order && is_type).then_some(Fault::Shortening)
}

/// Several words for one, one for several, or two for two: words split or joined, or initials.
pub fn of_group(typed: &[Word], stored: &[Word], is_in_long_name: bool) -> Option<Likeness> {
    let are_initials = |short: &[Word], long: &[Word]| match short {
        [word] if word.text.as_bytes().first() == long[0].text.as_bytes().first() => {
            word.text.chars().eq(long.iter().filter_map(|word| word.text.chars().next())) && !word.has_digit()
        }
        _ => false,
    };
    // Two letters are the initials of too many names, so they count only for well-known ones.
    let is_known = |long: &[Word]| {
        long.len() > 2 || is_in_long_name || long.iter().all(|word| word.term.is_direction) || is_listed_pair(long)
    };
    if (are_initials(typed, stored) && is_known(stored)) || (are_initials(stored, typed) && is_known(typed)) {
        return Some(Likeness::once(Fault::Initials));
    }
    let is_slashed = |one: &[Word], two: &[Word]| match (one, two) {
        ([one], [first, second]) if one.text.len() == first.text.len() + 1 + second.text.len() => {
            one.text.split_once('/') == Some((&first.text, &second.text))
        }
        _ => false,
    };
    if is_slashed(typed, stored) || is_slashed(stored, typed) {
        return Some(Likeness::once(Fault::Punctuation));
    }
    if let ([digits, ending], [ordinal]) = (typed, stored)
        && digits.is_digits()
        && WordClass::DetachedOrdinalEnding.has(&ending.text)
    {
        return (digits.numeral.is_some() && digits.numeral == ordinal.numeral)
            .then_some(Likeness::once(Fault::Spacing));
    }
    if typed.len() == stored.len() && same_word(&typed[0], &stored[0]).is_some() {
        return None;
    }
    let length = |words: &[Word]| words.iter().map(|word| word.text.len()).sum::<usize>();
    let letters = |words: &[Word]| words.iter().fold(0, |letters, word| letters | letters_of(&word.text));
    let may_be_spelt_alike = length(typed).abs_diff(length(stored)) <= MOST_EDITS_IN_GROUP as usize
        && fewest_edits(letters(typed), letters(stored)) <= MOST_EDITS_IN_GROUP;
    let is_short_form = |word: &Word| word.term.meanings.first().is_some_and(|full| *full != word.text);
    let may_mean_the_same =
        typed[0].canonical_initial() == stored[0].canonical_initial() && typed.iter().chain(stored).any(is_short_form);
    let is_number_run = |words: &[Word]| words.windows(2).any(|pair| pair[0].has_digit() && pair[1].has_digit());
    if !(may_be_spelt_alike || may_mean_the_same) || is_number_run(typed) || is_number_run(stored) {
        return None;
    }
    if may_mean_the_same && words::canonical_key(typed) == words::canonical_key(stored) {
        return Some(Likeness::once(Fault::Spacing));
    }
    let (typed_key, stored_key) =
        may_be_spelt_alike.then(|| (words::literal_key(typed), words::literal_key(stored)))?;
    if typed_key == stored_key {
        return Some(Likeness::once(Fault::Spacing));
    }
    // A direction, type or letter that one side lacks must cost as such, not pass as a slip or two.
    let is_loose_end = |word: &Word| word.text.len() <= 2 && !word.term.is_unlisted();
    let is_word_apart =
        typed.iter().any(|word| word.text == stored_key) || stored.iter().any(|word| word.text == typed_key);
    if (typed.len() != stored.len() && typed.iter().chain(stored).any(is_loose_end)) || is_word_apart {
        return None;
    }
    // The lost or stray space is a slip too, but often the same slip as a wrong letter.
    // Two words for two get no more, or "Elm Hill" would be a misspelling of "Elm Mall".
    let is_moved_space = typed[0].text.len() != stored[0].text.len()
        && typed.last().map(|word| word.text.len()) != stored.last().map(|word| word.text.len());
    let most = if typed.len() != stored.len() { MOST_EDITS_IN_GROUP } else { u32::from(is_moved_space) };
    edits_between(&typed_key, &stored_key).filter(|&edits| edits <= most).map(|times| {
        match look_alike(&typed_key, &stored_key) {
            true => Likeness::once(Fault::LookAlike),
            false => Likeness { fault: Fault::Spelling, times },
        }
    })
}

fn is_listed_pair(pair: &[Word]) -> bool {
    let name = pair.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
    [&vocabulary::STREET_TYPES, &vocabulary::COUNTRIES, &vocabulary::US_STATES, &vocabulary::PROVINCES]
        .iter()
        .any(|table| table.full_form(&name).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_letter_that_rules_a_pair_out_is_one_whose_sound_can_change() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..20_000 {
            let word: String = (0..random.usize(1..8)).map(|_| random.lowercase()).collect();
            assert_eq!(steady_letters(&word), steady_letters(&sound_key(&word)), "{word}");
        }
    }
}
