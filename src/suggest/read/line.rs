//! The input as one line of words, whether it came as text or as elements.

use std::ops::Range;

use crate::address::Element::{self, *};
use crate::address::words::{self, Gap, Word};
use crate::address::{Address, ElementSet, Group, text};
use crate::suggest::align::Typed;

/// No real address is longer. A longer line has no readings.
const MAX_WORDS: usize = 40;

pub struct Line {
    source: String,
    pub words: Vec<Word>,
    /// For structured input: where in `source` each element's value ends.
    origins: Vec<(usize, Element)>,
    /// For structured input: the elements that are taken as they are, not read as words.
    pub given: Address,
}

impl Line {
    pub fn from_text(text: &str) -> Self {
        let one_line = if text.contains('\n') { &text.replace('\n', ", ") } else { text };
        Self::new(text::clean(one_line).into_owned(), Vec::new(), Address::new())
    }

    /// Writes out the elements that senders mix up, so that they are read like text.
    pub fn from_elements(address: &Address) -> Self {
        let (mut source, mut origins) = (String::new(), Vec::new());
        let mut push = |separator: &str, element: Element| {
            let value = address.value(element);
            // CLDXF-US's own examples put this word in A3, though its rules say to leave A3 out.
            let is_placeholder = element == A3 && text::same(value, "Unincorporated");
            if !value.is_empty() && !is_placeholder {
                source.extend([if source.is_empty() { "" } else { separator }, value]);
                origins.push((source.len(), element));
            }
        };
        push(", ", Mp);
        push(", ", Hnp);
        let prefix = address.value(Hnp);
        push(
            if prefix.is_empty() {
                ", "
            } else if text::whole_number(prefix).is_some() {
                "-"
            } else {
                ""
            },
            if address.has(Hno) { Hno } else { Hnc },
        );
        push(" ", Hns);
        Element::SPOKEN_STREET.into_iter().for_each(|element| push(" ", element));
        let has_street = address.filled().intersects(ElementSet::STREET.with(Hno));
        let stand_in = if has_street { &[A6][..] } else { &[A6, Bld, Site, Lmk, Pn] };
        let name = stand_in.iter().copied().find(|&element| address.has(element) && !address.has(Rd));
        name.into_iter().for_each(|element| push(" ", element));
        if name != Some(Lmk) {
            push(", ", Lmk);
        }
        push(", ", A3);
        push(", ", A1);
        push(", ", Pc);
        let written: ElementSet = origins.iter().map(|&(_, element)| element).collect();
        let given = address.select(address.filled().without(A3) - written - ElementSet::UNTESTED);
        Self::new(source, origins, given)
    }

    fn new(source: String, origins: Vec<(usize, Element)>, given: Address) -> Self {
        let mut words: Vec<Word> = words::split(&source).take(MAX_WORDS + 1).collect();
        if words.len() > MAX_WORDS {
            words.clear();
        }
        Self { source, words, origins, given }
    }

    pub fn typed(&self, words: Range<usize>) -> Typed<'_> {
        Typed { source: &self.source, words: &self.words[words] }
    }

    /// Whether a comma, or either end of the line, comes before the word at `at`.
    pub fn breaks_at(&self, at: usize) -> bool {
        self.words.get(at).is_none_or(|word| word.gap == Gap::Break)
    }

    /// Whether these words run on without a comma.
    pub fn is_unbroken(&self, words: Range<usize>) -> bool {
        !words.skip(1).any(|at| self.breaks_at(at))
    }

    /// Whether any of these words came in an element that is not one of `fitting`.
    pub fn strays_from(&self, words: Range<usize>, fitting: impl Fn(Element, Group) -> bool) -> bool {
        let origin =
            |word: &Word| self.origins.iter().find(|(end, _)| word.source.start < *end).map(|&(_, element)| element);
        self.words[words].iter().filter_map(origin).any(|element| !fitting(element, element.group()))
    }
}
