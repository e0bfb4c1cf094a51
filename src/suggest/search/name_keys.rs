//! Makes the index keys under which a typed name is looked for.

use compact_str::CompactString;
use smallvec::SmallVec;

use crate::address::vocabulary;
use crate::address::words::{self, Word};
use crate::suggest::word_match::{self, Language};

/// One key to look up, made from some of the words of a typed name.
pub struct SearchKey {
    pub text: CompactString,
    /// A bit for each of the name's words that it was made from.
    words: u16,
    /// Whether to search for misspellings of the key. It is spelt as typed, and does not end in a type or direction.
    pub may_slip: bool,
    /// Whether the key is one word that is not in the vocabulary. A matching name must have that word or one like it.
    pub is_proper_word: bool,
    /// Whether the key includes the name's *main word*, the longest that is not in the vocabulary. True if there is
    /// none.
    pub has_main_word: bool,
}

impl SearchKey {
    /// Whether it was made from the name's word at `at`.
    pub fn covers(&self, at: usize) -> bool {
        self.words & (1 << at) != 0
    }
}

/// Adds a key, or its words to an earlier one with the same text.
fn push_key(keys: &mut Vec<SearchKey>, key: SearchKey) {
    match keys.iter_mut().find(|earlier| earlier.text == key.text) {
        Some(earlier) => earlier.words |= key.words,
        None => keys.push(key),
    }
}

/// The keys of a typed name. Any run of its words may be the main name, with types and directions around it.
pub fn keys(name: &[Word]) -> Vec<SearchKey> {
    let is_proper = |word: &Word| word.text.len() >= 4 && word.term.is_unlisted() && !word.has_digit();
    let main_word = name.iter().filter(|word| is_proper(word)).max_by_key(|word| word.text.len());
    let mut keys: Vec<SearchKey> = Vec::with_capacity(3 * name.len());
    for span in (0..name.len()).flat_map(|start| (start + 1..=name.len()).map(move |end| start..end)) {
        let (run, words) = (&name[span.clone()], (1 << span.end) - (1 << span.start));
        if run.len() > 4 && run.len() < name.len() {
            continue;
        }
        let is_type_or_direction = |word: &Word| word.term.is_usual_type || word.term.is_direction;
        let may_slip = name.len() == 1
            || !(is_type_or_direction(&run[run.len() - 1]) || (run[0].term.is_direction && run.len() > 2));
        let initials = Some(run)
            .filter(|run| run.len() == 3)
            .map(|run| run.iter().filter_map(|word| word.text.chars().next()).collect());
        let is_proper_word = matches!(run, [word] if is_proper(word));
        let has_main_word = main_word.is_none_or(|main| run.iter().any(|word| word.text == main.text));
        for (text, may_slip) in
            [(Some(words::literal_key(run)), may_slip), (Some(words::canonical_key(run)), false), (initials, false)]
        {
            if let Some(text) = text {
                push_key(&mut keys, SearchKey { text, words, may_slip, is_proper_word, has_main_word });
            }
        }
    }
    let language = Language::of(name);
    for (at, word) in name.iter().enumerate() {
        for text in other_spellings(word, language) {
            push_key(
                &mut keys,
                SearchKey { text, words: 1 << at, may_slip: false, is_proper_word: false, has_main_word: false },
            );
        }
    }
    keys
}

/// The keys of other ways to write a word: `I` for `Eye`, `92` for `92d`, `17601` for `17/601`.
fn other_spellings(word: &Word, language: Language) -> SmallVec<[CompactString; 2]> {
    let (text, letters) = (word.text.as_str(), &vocabulary::LETTERS);
    let mut spellings = SmallVec::new();
    if language == Language::Spanish {
        let numerals = &vocabulary::SPANISH_NUMERALS;
        let number = word.numeral.or_else(|| numerals.full_form(text)?.parse().ok());
        let entry = number.and_then(|number| numerals.entries().iter().find(|entry| entry.full.parse() == Ok(number)));
        spellings.extend(
            entry.iter().flat_map(|entry| entry.abbreviations.iter().chain([&entry.full])).map(|&it| it.into()),
        );
    }
    if word.has_digit() {
        spellings.extend(word_match::with_letters_for_digits(word));
        spellings.extend(text.strip_suffix('d').map(CompactString::from));
        spellings.extend(text.contains('/').then(|| text.replace('/', "").into()));
    } else if text.len() == 1 {
        let entry = letters.entries().iter().find(|entry| entry.full.eq_ignore_ascii_case(text));
        spellings.extend(entry.iter().flat_map(|entry| &entry.abbreviations).map(|spelling| words::plain(spelling)));
    } else {
        spellings.extend(letters.full_form(text).map(words::plain));
    }
    spellings
}
