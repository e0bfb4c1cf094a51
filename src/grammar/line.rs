//! [`InputLine`]: the input as one list of words, whether it came as text or as elements.

use std::ops::Range;

use super::run_together;
use crate::address::Element::{self, *};
use crate::address::words::{self, Gap, Word, WordSpan};
use crate::address::{Address, ElementSet, Group, LocalWords, is_placeholder_town, text};

/// No real address is longer. A longer line has no readings.
const MAX_WORDS: usize = 40;

/// What a line is expected to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineScope {
    Address,
    /// An address, or a post office box in its place.
    AddressOrBox,
    /// A number, street and unit, with no town after them.
    WithoutTown,
    /// A street and its town, with no number.
    Street,
}

/// The words of one request's address, and what is known about where they came from.
#[derive(Clone)]
pub struct InputLine {
    source: String,
    pub words: Vec<Word>,
    /// For structured input: where in `source` each element's value ends.
    origins: Vec<(usize, Element)>,
    /// For structured input: the elements that are taken as they are, and not parsed as words.
    pub given: Address,
    pub scope: LineScope,
    /// Whether a name may run across commas and brackets, as a few in the data do.
    pub spans_breaks: bool,
    /// The index of each word that was typed joined to the next one, and has been separated from it.
    pub run_together: Vec<usize>,
}

impl InputLine {
    pub fn from_text(text: &str) -> Self {
        let one_line = if text.contains('\n') { &text.replace('\n', ", ") } else { text };
        Self::new(text::clean(one_line).into_owned(), Vec::new(), Address::new())
    }

    /// Builds a line from the elements that senders often mix up, so that they are parsed like text.
    pub fn from_elements(address: &Address) -> Self {
        let (mut source, mut origins) = (String::new(), Vec::new());
        let mut push = |separator: &str, element: Element| {
            let value = address.value(element);
            // CLDXF-US's own examples put this word in A3, though its rules say to leave A3 out.
            let is_placeholder = element == A3 && is_placeholder_town(value);
            if !value.is_empty() && !is_placeholder {
                source.extend([if source.is_empty() { "" } else { separator }, value]);
                origins.push((source.len(), element));
            }
        };
        // A bare distance would be read as a house number.
        if !address.value(Mp).starts_with(|c: char| c.is_ascii_digit()) {
            push(", ", Mp);
        }
        push(", ", Hnp);
        let prefix = address.value(Hnp);
        push(
            if prefix.is_empty() {
                ", "
            } else if text::whole_number(prefix) > Some(0) {
                "-"
            } else {
                ""
            },
            if address.has(Hno) { Hno } else { Hnc },
        );
        push(" ", Hns);
        for element in Element::SPOKEN_STREET {
            push(" ", element);
        }
        let has_street = address.filled().intersects(ElementSet::STREET.with(Hno));
        let stand_in = if has_street { &[A6][..] } else { &[A6, Bld, Site, Lmk, Pn] };
        let name = stand_in.iter().copied().find(|&element| address.has(element) && !address.has(Rd));
        if let Some(element) = name {
            push(" ", element);
        }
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
        Self { source, words, origins, given, scope: LineScope::Address, spans_breaks: false, run_together: Vec::new() }
    }

    /// The line with the operator's short forms spelt out. `None` if it has none.
    pub fn with_local_words(&self, local: LocalWords) -> Option<Self> {
        let words = local.expand(&self.words).filter(|words| words.len() <= MAX_WORDS)?;
        Some(Self { words, run_together: Vec::new(), ..self.clone() })
    }

    /// The line with run-together words separated. `None` if it has none.
    pub fn separated(&self) -> Option<Self> {
        if !self.run_together.is_empty() {
            return None;
        }
        let (words, run_together) = run_together::separated(&self.words)?;
        Some(Self { words, run_together, ..self.clone() })
    }

    /// Like [`separated`](Self::separated), but only if the words make no sense as they stand.
    pub fn surely_separated(&self) -> Option<Self> {
        run_together::has_type_for_ordinal(&self.words).then(|| self.separated()).flatten()
    }

    /// A line for searching one street: the words of its `name`, followed by those of its `place`.
    pub fn of_street(&self, name: Range<usize>, place: Range<usize>) -> Self {
        let mut words = Vec::new();
        for run in [name, place].into_iter().filter(|run| !run.is_empty()) {
            words.push(Word { gap: Gap::Break, ..self.words[run.start].clone() });
            words.extend_from_slice(&self.words[run.start + 1..run.end]);
        }
        Self { words, scope: LineScope::Street, run_together: Vec::new(), ..self.clone() }
    }

    /// What stands between the word at `at` and the one before it.
    pub fn gap_before(&self, at: usize) -> &str {
        let start = at.checked_sub(1).map_or(0, |previous| self.words[previous].source.end);
        self.source.get(start..self.words[at].source.start).unwrap_or_default()
    }

    pub fn is_spaced_at(&self, at: usize) -> bool {
        self.gap_before(at).contains(' ')
    }

    /// Whether some words are exactly a stored value, ignoring case and any punctuation at either end.
    pub fn spells(&self, words: Range<usize>, value: &str) -> bool {
        let is_mark = |c: char| !c.is_alphanumeric();
        let is_negative = value.find(|c| !is_mark(c)).is_some_and(|start| words::is_negative_at(value, start));
        self.is_negative_at(words.start) == is_negative
            && text::same(self.typed(words).text().trim_matches(is_mark), value.trim_matches(is_mark))
    }

    /// Whether the word at `at` is a number with a minus sign.
    pub fn is_negative_at(&self, at: usize) -> bool {
        words::is_negative_at(&self.source, self.words[at].source.start)
    }

    pub fn typed(&self, words: Range<usize>) -> WordSpan<'_> {
        WordSpan { source: &self.source, words: &self.words[words] }
    }

    /// Whether a comma, or either end of the line, comes before the word at `at`.
    pub fn breaks_at(&self, at: usize) -> bool {
        self.words.get(at).is_none_or(|word| word.gap == Gap::Break)
    }

    /// Whether these words run on without a comma.
    pub fn is_unbroken(&self, words: Range<usize>) -> bool {
        !words.skip(1).any(|at| self.breaks_at(at))
    }

    pub fn is_structured(&self) -> bool {
        !self.origins.is_empty()
    }

    /// Whether any of these words came from an element that `fitting` rejects.
    pub fn strays_from(&self, words: Range<usize>, fitting: impl Fn(Element, Group) -> bool) -> bool {
        let origin =
            |word: &Word| self.origins.iter().find(|(end, _)| word.source.start < *end).map(|&(_, element)| element);
        self.words[words].iter().filter_map(origin).any(|element| !fitting(element, element.group()))
    }
}
