//! A stored name, split into words, and the fault for each word that a typed name lacks or adds.

use std::ops::Range;

use smallvec::SmallVec;

use super::{MAX_WORDS, route};
use crate::address::AddressView;
use crate::address::Element::{self, *};
use crate::address::vocabulary::WordClass;
use crate::address::words::{self, Word};
use crate::scoring::Fault;
use crate::suggest::word_match::{self, Language, WordPosition};

/// A name from the data, split into words, with the element that each word belongs to.
pub struct StoredName<'s> {
    pub(super) parts: SmallVec<[(Element, &'s str); 4]>,
    pub(super) words: SmallVec<[Word; 4]>,
    pub(super) elements: SmallVec<[Element; 8]>,
    /// The element that holds the main part of the name, such as `RD` for a street.
    pub(super) core: Element,
    language: Language,
}

impl<'s> StoredName<'s> {
    pub fn of_street(street: AddressView<'s>) -> Self {
        // An address gives its direction of travel separately from the street's name, if at all.
        let spoken = Element::SPOKEN_STREET.into_iter().filter(|&element| element != Dt);
        Self::new(spoken.filter_map(|element| Some((element, street.get(element)?))).collect(), Rd)
    }

    pub fn of_name(name: &'s str, element: Element) -> Self {
        Self::new(smallvec::smallvec![(element, name)], element)
    }

    fn new(parts: SmallVec<[(Element, &'s str); 4]>, core: Element) -> Self {
        let (mut words, mut elements) = (SmallVec::new(), SmallVec::new());
        for &(element, value) in &parts {
            for word in words::split(value).take(MAX_WORDS - words.len()) {
                words.push(word);
                elements.push(element);
            }
        }
        Self { language: Language::of(&words), parts, words, elements, core }
    }

    /// Whether a word that belongs before the main name is typed after it, or the other way round.
    pub(super) fn may_cross_sides(&self, typed: &[Word]) -> bool {
        let is_listed = |word: &&Word| !word.term.is_unlisted();
        let inner = typed.len().saturating_sub(1);
        let leading = &typed[..typed.iter().take_while(is_listed).count().min(inner)];
        let trailing = &typed[typed.len() - typed.iter().rev().take_while(is_listed).count().min(inner)..];
        let mut is_past_core = false;
        self.words.iter().zip(&self.elements).any(|(stored, &element)| {
            is_past_core |= element == self.core;
            let other_side = if is_past_core { leading } else { trailing };
            element != self.core && other_side.iter().any(|word| word_match::same_word(word, stored).is_some())
        })
    }

    pub fn words(&self) -> &[Word] {
        &self.words
    }

    pub(super) fn position(&self, at: usize) -> WordPosition {
        let element = self.elements[at];
        let words = self.elements.iter().filter(|&&other| other == element).count();
        WordPosition { element, words, language: self.language }
    }

    /// The words before the number, if the street is a numbered route.
    pub(super) fn route_type(&self) -> Option<Range<usize>> {
        let start = self.elements.iter().position(|&element| element == Stp)?;
        let end = self.elements.iter().position(|&element| element == Rd)?;
        route::is_number(&self.words[end]).then_some(start..end)
    }

    /// Whether the name is long enough to be a person's, so that a title or initial is optional.
    fn is_personal(&self, least_words: usize) -> bool {
        let core = self.words.iter().zip(&self.elements).filter(|(_, element)| **element == self.core);
        core.clone().count() >= least_words && !core.into_iter().any(|(word, _)| word.has_digit())
    }

    /// Whether the name is of the kind that has particles, the small linking words of `Avenue of the Larches`.
    fn has_particles(&self) -> bool {
        let opens_with_type =
            self.words.first().is_some_and(|word| word.term.is_type) && self.language != Language::Other;
        self.elements.contains(&Stp) && self.route_type().is_none()
            || opens_with_type
            || (0..self.words.len()).any(|at| is_particle(&self.words, at))
    }

    pub(super) fn fault_of_missing(&self, at: usize) -> Fault {
        let word = &self.words[at];
        match self.elements[at] {
            _ if is_number_mark(&self.words, at) => Fault::Punctuation,
            Stps => Fault::Particle,
            Prd | Pod => Fault::MissingDirection,
            // Canal Street Extension is a different street from Canal Street, whichever element holds its last word.
            _ if word.term.means("extension") => Fault::MissingModifier,
            Sts | Stp => Fault::MissingType,
            Prm | Pom => Fault::MissingModifier,
            _ if is_particle(&self.words, at) => Fault::Particle,
            _ if word.term.is_title && self.is_personal(3) => Fault::Title,
            Rd if word.term.is_direction => Fault::MissingDirection,
            Rd if word.term.is_usual_type => Fault::MissingType,
            // A letter at the end is not an initial. It distinguishes Park Drive A from Park Drive B.
            Rd if word.text.len() == 1 && self.is_personal(3) && self.elements.get(at + 1) == Some(&Rd) => {
                Fault::MissingInitial
            }
            _ => Fault::MissingWord,
        }
    }

    pub(super) fn fault_of_extra(&self, typed: &[Word], at: usize) -> Fault {
        let word = &typed[at];
        let has_type = self.elements.iter().any(|element| matches!(element, Sts));
        match at.checked_sub(1).map(|previous| &typed[previous]) {
            Some(previous)
                if !word.has_digit() && (word.text == previous.text || word.term.shares_meaning(previous.term)) =>
            {
                Fault::Repetition
            }
            _ if is_number_mark(typed, at) && self.elements.contains(&Stp) => Fault::Punctuation,
            // La Grange Road and Grange Road are different streets. Particles are optional only where the type comes
            // first.
            _ if is_particle(typed, at) && (self.has_particles() || word.text == "the") => Fault::Particle,
            _ if word.term.is_title && at + 1 < typed.len() && self.is_personal(3) => Fault::Title,
            _ if self.core != Rd => Fault::ExtraWord,
            _ if word.term.is_direction => Fault::ExtraDirection,
            _ if word.term.is_modifier || WordClass::PreModifier.includes(word) => Fault::ExtraModifier,
            // Typed for Elm Hill, "Elm Hill Road" has an extra type. Typed for Elm Road, it names a different street.
            _ if word.term.is_usual_type || (word.term.is_type && !has_type && at + 1 == typed.len()) => {
                Fault::ExtraType
            }
            // A word after a complete street name is more likely a town that is not loaded.
            Some(previous) if previous.term.is_usual_type && at > 1 && at + 1 == typed.len() => Fault::WordAfterType,
            _ => Fault::ExtraWord,
        }
    }

    pub(super) fn home_of_extra(&self, word: &Word, is_past_core: bool) -> Element {
        match (self.core, is_past_core) {
            (Rd, false) if word.term.is_direction => Prd,
            (Rd, true) if word.term.is_direction => Pod,
            (Rd, false) if word.term.is_usual_type => Stp,
            (Rd, true) if word.term.is_type => Sts,
            (core, _) => core,
        }
    }
}

/// Whether the word at `at` is the `#` or `No.` before a route's number.
fn is_number_mark(words: &[Word], at: usize) -> bool {
    at > 0 && words.get(at + 1).is_some_and(Word::has_digit) && WordClass::NumberMark.has(&words[at].text)
}

/// Whether the word at `at` is a particle. At either end of a name, `A` is a letter and not the French `à`.
fn is_particle(words: &[Word], at: usize) -> bool {
    let is_inside = at > 0 && words.get(at + 1).is_some_and(|next| !next.term.is_usual_type);
    words[at].term.is_particle && (words[at].text.len() > 1 || is_inside)
}
