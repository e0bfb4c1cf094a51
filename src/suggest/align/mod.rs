//! Aligns the words of a typed name with those of a stored name, to find the cheapest set of faults between them.
//!
//! This is a weighted edit distance over words. A move may match, drop or add a word, or match a group of words.

mod route;
mod stored_name;

use std::ops::Range;

use smallvec::SmallVec;

use crate::address::Element::{self, *};
use crate::address::edits::most_within_one_name;
use crate::address::words::{self, Word, WordSpan};
use crate::address::{Address, text};
use crate::scoring::{Cost, Fault, Faults, PLAUSIBLE_NAME};
use crate::suggest::word_match::{self, WordMatch};

pub use stored_name::StoredName;

/// Longer names are compared by their first words only, which bounds the work.
const MAX_WORDS: usize = 12;

/// The allowed moves. Each consumes a number of typed words and a number of stored words.
const MOVES: [(u8, u8); 8] = [(1, 1), (0, 1), (1, 0), (1, 2), (2, 1), (2, 2), (1, 3), (3, 1)];

const STEPS_TO_TRY_MOVES: usize = 5;
const STEPS_TO_FINISH_WORD: usize = 3;

/// The result of aligning a typed name with a stored one.
#[derive(Debug, Clone, Default)]
pub struct Alignment {
    pub faults: Faults,
    /// The typed words, each assigned to the element that it stands for.
    pub as_typed: Address,
}

/// One move of an alignment: a range of typed words, the stored words that they stand for, and how they match.
#[derive(Clone)]
struct AlignmentStep {
    typed: Range<usize>,
    stored: Range<usize>,
    word_match: WordMatch,
}

type AlignmentSteps = SmallVec<[AlignmentStep; 6]>;

/// Aligns with a name that is all in one element, such as a town's or a building's.
pub fn with_name(typed: WordSpan<'_>, name: &str, element: Element) -> Option<Alignment> {
    align(typed, &StoredName::of_name(name, element), PLAUSIBLE_NAME, &mut 0)
}

/// The faults that turn one whole value into another.
pub fn between(typed: &str, stored: &str, element: Element) -> Option<Faults> {
    if text::same(typed, stored) {
        return Some(Faults::default());
    }
    let words: SmallVec<[Word; 6]> = words::split(typed).take(MAX_WORDS).collect();
    Some(with_name(WordSpan { source: typed, words: &words }, stored, element)?.faults)
}

/// Aligns typed words with a stored name, and adds the steps that this took to `work`.
///
/// `None` if the names are too different. It may also give up with `None` once the cost exceeds `most`.
pub fn align(typed: WordSpan<'_>, stored: &StoredName<'_>, most: Cost, work: &mut usize) -> Option<Alignment> {
    if typed.words.len() > MAX_WORDS {
        return None;
    }
    // A word on the wrong side of the name counts as two faults until `cross_sides` merges them, so allow for more.
    let most = || if stored.may_cross_sides(typed.words) { PLAUSIBLE_NAME } else { most.min(PLAUSIBLE_NAME) };
    *work += typed.words.len();
    let mut steps = word_for_word(typed.words, stored).or_else(|| cheapest_steps(typed.words, stored, most(), work))?;
    let (core, parts) = (stored.core, stored.parts.iter().copied());
    *work += STEPS_TO_FINISH_WORD * typed.words.len();
    let crossed = cross_sides(&mut steps, typed.words, stored);

    let mut alignment = Alignment::default();
    let (mut is_past_core, mut has_distinctive_word, mut shared_words, mut edits) = (false, false, 0, 0);
    let mut spans: SmallVec<[(Element, Range<usize>); 6]> = SmallVec::new();
    for step in &steps {
        let elements = &stored.elements[step.stored.clone()];
        let element = match elements.first() {
            _ if elements.contains(&core) => core,
            Some(&element) => element,
            None => stored.home_of_extra(&typed.words[step.typed.start], is_past_core),
        };
        is_past_core |= elements.contains(&core) && !step.typed.is_empty();
        has_distinctive_word |= elements.contains(&core)
            && typed.words[step.typed.clone()].iter().any(|word| !word.term.is_type && !word.term.is_direction);
        shared_words += if elements.contains(&core) { step.typed.len() } else { 0 };
        for _ in 0..step.word_match.times {
            alignment.faults.add(element, step.word_match.fault);
        }
        if step.word_match.fault == Fault::Spelling && element == core {
            edits += step.word_match.times as usize;
        }
        match spans.last_mut() {
            _ if step.typed.is_empty() => {}
            Some((last, span)) if *last == element => span.end = step.typed.end,
            _ => spans.push((element, step.typed.clone())),
        }
    }
    for element in crossed {
        alignment.faults.add(element, Fault::WrongSide);
    }

    let letters: usize = stored
        .words
        .iter()
        .zip(&stored.elements)
        .filter(|(_, element)| **element == core)
        .map(|(word, _)| word.text.len())
        .sum();
    if edits > most_within_one_name(letters) {
        alignment.faults.add(core, Fault::LooseSpelling);
    }
    // Names that differ by a whole word must share more than a generic word such as Park or North.
    let is_other_name = !has_distinctive_word
        && shared_words < 2
        && (alignment.faults.has(Fault::ExtraWord) || alignment.faults.has(Fault::MissingWord));
    if !is_past_core || is_other_name || alignment.faults.cost() > PLAUSIBLE_NAME {
        return None;
    }
    for (element, span) in spans {
        alignment.as_typed.append(element, typed.part(span).text());
    }
    Some(with_finer_faults(alignment, typed, parts))
}

/// Adds faults for the differences that splitting into words hides: accents and punctuation.
fn with_finer_faults<'s>(
    mut alignment: Alignment,
    typed: WordSpan<'_>,
    parts: impl Iterator<Item = (Element, &'s str)> + Clone,
) -> Alignment {
    if parts.clone().any(|(_, value)| {
        value.ends_with(|c: char| !c.is_alphanumeric()) || value.starts_with(|c: char| !c.is_alphanumeric())
    }) {
        // A value that starts or ends with punctuation extends beyond its words, so compare the whole text.
        let whole: Address = parts.clone().collect();
        let line = if whole.has(Rd) { whole.street_line() } else { parts.clone().map(|(_, value)| value).collect() };
        let start = typed.words[0].source.start.saturating_sub(line.find(char::is_alphanumeric).unwrap_or(0));
        let fits = typed.source.get(start..start + line.len()).is_some_and(|text| text::same(text, &line));
        if fits && typed.words.last().is_some_and(|last| last.source.end <= start + line.len()) {
            return Alignment { faults: Faults::default(), as_typed: whole };
        }
    }
    for (element, value) in parts {
        let as_typed = alignment.as_typed.value(element);
        if !as_typed.is_empty() && alignment.faults.worst_in(element).is_none() && !text::same(as_typed, value) {
            let letters = |value: &str| value.chars().filter(|c| c.is_alphanumeric()).collect::<String>();
            let fault =
                if text::same(&letters(as_typed), &letters(value)) { Fault::Punctuation } else { Fault::Accent };
            alignment.faults.add(element, fault);
        }
    }
    alignment
}

/// The fast path for the usual case, in which each typed word is a form of the stored word at the same position.
fn word_for_word(typed: &[Word], stored: &StoredName<'_>) -> Option<AlignmentSteps> {
    if typed.len() != stored.words.len() {
        return None;
    }
    let step = |(at, (typed, word))| {
        let word_match = word_match::same_word(typed, word)?;
        let is_other = word_match.times > 0 && word_match::is_letter_for_direction(typed, word, stored.position(at));
        (!is_other).then_some(AlignmentStep { typed: at..at + 1, stored: at..at + 1, word_match })
    };
    typed.iter().zip(&stored.words).enumerate().map(step).collect()
}

fn cheapest_steps(typed: &[Word], stored: &StoredName<'_>, most: Cost, work: &mut usize) -> Option<AlignmentSteps> {
    // For each count of typed and stored words used: the least cost, and the move that gave it.
    let unreached: (Cost, (u8, u8), WordMatch) = (most + 1, (0, 0), WordMatch::SAME);
    let width = stored.words.len() + 1;
    let mut best = SmallVec::<[_; 36]>::from_elem(unreached, (typed.len() + 1) * width);
    let best = best.as_mut_slice();
    best[0].0 = 0;
    let route_type = stored.route_type();
    for t in 0..=typed.len() {
        for s in 0..width {
            let so_far = best[t * width + s].0;
            if so_far > most {
                continue;
            }
            *work += STEPS_TO_TRY_MOVES;
            let to_route_type = route_type
                .iter()
                .filter(|words| words.start == s)
                .flat_map(|words| (1..=route::MOST_TYPED_WORDS).map(|takes| ((takes, words.len() as u8), true)));
            for (counts @ (takes, gives), is_route_type) in MOVES.iter().map(|&it| (it, false)).chain(to_route_type) {
                let (next_t, next_s) = (t + usize::from(takes), s + usize::from(gives));
                let (Some(left), Some(right)) = (typed.get(t..next_t), stored.words.get(s..next_s)) else { continue };
                let cell = &mut best[next_t * width + next_s];
                let word_match = match counts {
                    _ if so_far >= cell.0 => None,
                    _ if is_route_type => route::fault_of_type(left, right).map(WordMatch::once),
                    (1, 1) => word_match::of_word(&left[0], &right[0], stored.position(s)),
                    (0, 1) => Some(WordMatch::once(stored.fault_of_missing(s))),
                    (1, 0) => Some(WordMatch::once(stored.fault_of_extra(typed, t))),
                    _ => word_match::of_group(left, right, stored.position(s).is_in_long_name()),
                };
                if let Some(word_match) = word_match.filter(|word_match| so_far + word_match.cost() < cell.0) {
                    *cell = (so_far + word_match.cost(), counts, word_match);
                }
            }
        }
    }
    let (mut steps, mut t, mut s) = (AlignmentSteps::new(), typed.len(), width - 1);
    while t + s > 0 {
        let (_, (takes, gives), word_match) = Some(best[t * width + s]).filter(|cell| cell.0 <= most)?;
        let step = AlignmentStep { typed: t - usize::from(takes)..t, stored: s - usize::from(gives)..s, word_match };
        (t, s) = (step.typed.start, step.stored.start);
        steps.push(step);
    }
    steps.reverse();
    Some(steps)
}

/// Merges the two faults of a direction or type that is missing on one side of the name and extra on the other. Returns
/// the elements that were merged.
fn cross_sides(steps: &mut AlignmentSteps, typed: &[Word], stored: &StoredName<'_>) -> SmallVec<[Element; 2]> {
    let mut crossed = SmallVec::new();
    for missing in 0..steps.len() {
        let at = steps[missing].stored.start;
        if !steps[missing].typed.is_empty() || stored.elements[at] == stored.core {
            continue;
        }
        let is_its_twin = |step: &AlignmentStep| {
            step.stored.is_empty()
                && step.word_match.times > 0
                && word_match::same_word(&typed[step.typed.start], &stored.words[at]).is_some()
        };
        if let Some(extra) = steps.iter().position(is_its_twin) {
            steps[missing].word_match = WordMatch::SAME;
            steps[extra].word_match = WordMatch::SAME;
            crossed.push(stored.elements[at]);
        }
    }
    crossed
}
