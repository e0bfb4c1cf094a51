//! Lists the *phrases* of a line: guesses at what each run of its words could be.

use std::ops::Range;

use super::{InputLine, LineScope, number, subaddress};
use crate::address::Element::*;
use crate::address::vocabulary::{self, has_shape};
use crate::address::words::{Gap, Word, WordSpan};
use crate::address::{Address, Group};
use crate::scoring::{Cost, Fault, Faults};

const MAX_NAME_WORDS: usize = 12;
const MAX_PLACE_WORDS: usize = 5;
/// The cost of a label and its number inside loose words. It is more than the cost of reading them as the caller's
/// detail.
const LABEL_IN_LOOSE_WORDS: Cost = Fault::Unverified.cost() + 1;
/// The most commas and brackets inside one name.
const MAX_BREAKS: usize = 2;

/// What a phrase is taken to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PhraseRole {
    Number,
    /// The street or landmark.
    Name,
    /// A unit, floor, distance marker or the like.
    Detail,
    /// A unit with no label, which only makes sense right after the street.
    BareUnit,
    /// A town, community or county that the data knows.
    Place,
    /// A state, province or country.
    Region,
    PostalCode,
    /// Words that could be anything: a misspelt town, a building's name, or noise. The grammar calls them *loose
    /// words*.
    Loose,
}

/// Where a unit is written in the line, which decides what else its words could be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnitPosition {
    /// With a label.
    Apart,
    /// `5 Main Road, 2B, Ashby`.
    Unlabelled,
    /// `5 Main Road, Upper Ashby`.
    BeforeTown,
    /// `12-431 Main Road`.
    BeforeNumber,
    /// `431B Main Road`.
    AfterNumber,
    /// `253 Lower Foote Street`.
    BeforeName,
    /// `5 County Road 12`.
    AfterName,
}

/// One guess at what a run of words is. The phrases of a line overlap.
#[derive(Debug, Clone)]
pub struct Phrase {
    pub words: Range<usize>,
    pub role: PhraseRole,
    /// How unlikely the guess is, before any data is seen. The cost orders readings, and need not come from a fault.
    pub cost: Cost,
    /// The elements that the words state, as typed. Empty where only the data can tell.
    pub values: Address,
    /// How the words differ from `values`. These faults are included in `cost`.
    pub faults: Faults,
    /// Where the unit is written, if the phrase has one.
    pub unit_position: UnitPosition,
}

impl Phrase {
    pub fn new(words: Range<usize>, role: PhraseRole, cost: Cost, values: Address) -> Self {
        Self { words, role, cost, values, faults: Faults::default(), unit_position: UnitPosition::Apart }
    }
}

/// Every phrase of the line. Among phrases with the same first word, house numbers come first.
pub fn list(line: &InputLine, mut is_place: impl FnMut(WordSpan<'_>) -> bool) -> Vec<Phrase> {
    let mut phrases = Vec::with_capacity(8 * line.words.len());
    for at in 0..line.words.len() {
        if line.scope != LineScope::Street {
            phrases.extend(number::forms(line, at));
            subaddress::push_phrases(&mut phrases, line, at);
        }
        if line.scope == LineScope::WithoutTown {
            continue;
        }
        phrases.extend(postal_code(line, at));
        let is_number = line.words[at].is_digits();
        for end in (at + 1..=line.words.len().min(at + MAX_PLACE_WORDS)).take_while(|&end| line.is_unbroken(at..end)) {
            if !line.words[at..end].iter().any(Word::has_digit) {
                phrases.extend(regions(line, at..end));
            }
            if !(is_number && end == at + 1) && is_place(line.typed(at..end)) {
                phrases.push(Phrase::new(at..end, PhraseRole::Place, 0, Address::new()));
            }
        }
    }
    let known = phrases.len();
    for at in 0..line.words.len() {
        for end in at + 1..=line.words.len().min(at + MAX_NAME_WORDS) {
            let last = &line.words[end - 1];
            // A name may take in a direction or type that a comma set apart: "Main St, NW, Ash".
            let is_quadrant = last.term.is_direction && last.text.len() == 2;
            let is_set_apart = (last.term.is_direction || last.term.is_usual_type || last.term.is_modifier)
                && (line.breaks_at(end) || is_quadrant)
                && line.is_unbroken(at..end - 1);
            // A type of two words may be set apart too: "Highway 12, Access Road".
            let is_long_type = |start: usize| {
                matches!(line.words.get(start..start + 2), Some([first, second]) if first.term.is_type && second.term.is_usual_type)
                    && !line.breaks_at(start + 1)
                    && line.breaks_at(start + 2)
                    && line.is_unbroken(at..start)
            };
            let breaks = (at + 1..end).filter(|&at| line.breaks_at(at)).count();
            let may_span = breaks <= if line.spans_breaks { MAX_BREAKS } else { 0 };
            if !may_span && !is_set_apart && !is_long_type(end - 2) {
                if is_long_type(end - 1) { continue } else { break }
            }
            phrases.push(Phrase::new(at..end, PhraseRole::Name, 0, Address::new()));
            // In "Washington, DC", the first of the two state names is a town.
            let state_follows = phrases[..known]
                .iter()
                .any(|next| next.words.start == end && next.role == PhraseRole::Region && next.values.has(A1));
            let is_explained = |phrase: &Phrase| match phrase.role {
                PhraseRole::Place => phrase.words == (at..end),
                PhraseRole::PostalCode => phrase.cost == 0 && phrase.words.end == end && phrase.words.start >= at,
                PhraseRole::Region => {
                    phrase.words.end == end
                        && ((phrase.words.start == at && !state_follows) || (last.text.len() == 2 && at > 0))
                }
                _ => false,
            };
            if may_span && line.scope != LineScope::WithoutTown && !phrases[..known].iter().any(is_explained) {
                let cost = if line.breaks_at(at) && line.breaks_at(end) { 3 } else { 5 };
                // A label and its number are more likely a unit than part of some other name. When parsing without
                // data, a penalty covers this instead.
                let labels = (at..end - 1).filter(|&at| line.holds_detail(at..at + 2)).count() as Cost;
                let cost = cost
                    + if line.scope == LineScope::Address && end > at + 2 { labels * LABEL_IN_LOOSE_WORDS } else { 0 };
                phrases.push(Phrase::new(at..end, PhraseRole::Loose, cost, Address::new()));
            }
        }
    }
    if line.is_structured() {
        for phrase in &mut phrases {
            if is_misplaced(line, phrase) {
                phrase.cost += Fault::Misplaced.cost();
            }
        }
    }
    phrases
}

/// Whether structured input had these words in an element that says they are something else.
fn is_misplaced(line: &InputLine, phrase: &Phrase) -> bool {
    line.strays_from(phrase.words.clone(), |element, group| match phrase.role {
        PhraseRole::Number => group == Group::Number || element == Hnc,
        PhraseRole::Name => matches!(group, Group::Street | Group::Subaddress | Group::Untested),
        PhraseRole::Detail | PhraseRole::BareUnit => matches!(element, Mp | Dt),
        PhraseRole::Place => element == A3,
        PhraseRole::Region => element == A1,
        PhraseRole::PostalCode => element == Pc,
        PhraseRole::Loose => !matches!(group, Group::Street | Group::Number),
    })
}

fn regions(line: &InputLine, words: Range<usize>) -> impl Iterator<Item = Phrase> {
    let text = line.typed(words.clone()).text().trim_end_matches('.');
    let state = vocabulary::region(text).map(|_| A1);
    let country = vocabulary::COUNTRIES.full_form(text).map(|_| Country);
    let phrase =
        move |element| Phrase::new(words.clone(), PhraseRole::Region, 0, [(element, text)].into_iter().collect());
    state.into_iter().chain(country).map(phrase)
}

fn postal_code(line: &InputLine, at: usize) -> Option<Phrase> {
    let word = line.words[at].text.as_str();
    let next = line.words.get(at + 1).filter(|next| next.gap != Gap::Break).map_or("", |next| next.text.as_str());
    let phrase = |length: usize, cost: Cost, code: &str, extension: &str| {
        let mut values: Address = [(Pc, code)].into_iter().collect();
        values.fill(Pce, extension);
        Some(Phrase::new(at..at + length, PhraseRole::PostalCode, cost, values))
    };
    match word.len() {
        5 if has_shape(word, "99999") && has_shape(next, "9999") => phrase(2, 0, word, next),
        5 if has_shape(word, "99999") => phrase(1, 0, word, ""),
        9 if has_shape(word, "999999999") => phrase(1, 0, &word[..5], &word[5..]),
        // A spreadsheet drops the leading zero of a ZIP code.
        4 if has_shape(word, "9999") && at > 1 && at + 1 == line.words.len() => phrase(1, 2, word, ""),
        6 if has_shape(word, "A9A9A9") => phrase(1, 0, line.typed(at..at + 1).text(), ""),
        3 if has_shape(word, "A9A") && has_shape(next, "9A9") => {
            let extension = line
                .words
                .get(at + 2)
                .filter(|it| it.gap == Gap::Hyphen && it.is_digits() && !line.is_spaced_at(at + 2));
            let length = 2 + usize::from(extension.is_some());
            phrase(length, 0, line.typed(at..at + 2).text(), extension.map_or("", |it| &it.text))
        }
        _ => None,
    }
}
