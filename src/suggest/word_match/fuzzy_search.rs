//! Searches a lexicon for the keys that a typed word may be a misspelling of.

use std::cell::OnceCell;

use compact_str::CompactString;
use rapidfuzz::distance::osa;

use super::sound_alike::sounds_alike;
use crate::address::edits::{allowance, edits_for_length, has_digit};
use crate::index::{KeySignature, Lexicon, LexiconItem};

/// How many keys a lexicon filters by their signatures in one step of a search.
const KEYS_IN_STEP: usize = 64;

/// A typed key that may be misspelt, prepared for comparison with many stored keys.
pub struct Misspelling {
    typed: CompactString,
    most_edits: u32,
    signature: KeySignature,
    pattern: OnceCell<Box<osa::BatchComparator<char>>>,
}

impl Misspelling {
    pub fn new(typed: &str, most_edits: u32) -> Self {
        Self { typed: typed.into(), most_edits, signature: KeySignature::of(typed), pattern: OnceCell::new() }
    }

    /// Visits each key that the typed key could be a misspelling of. `visit` receives the edit distance, or `None` if
    /// the key only sounds alike. Returns the number of steps that this took.
    pub fn scan<'a, T>(
        &self,
        lexicon: &'a Lexicon<T>,
        mut visit: impl FnMut(LexiconItem<'a, T>, Option<u32>),
    ) -> usize {
        let typed = self.typed.as_str();
        if has_digit(typed) {
            return 0;
        }
        // The stored word may be the longer of the two, and so have a larger allowance.
        let reach = edits_for_length(typed.len() + 1).min(self.most_edits);
        let mut steps = lexicon.key_count() / KEYS_IN_STEP;
        for (item, may_sound_alike) in lexicon.near_signature(self.signature, reach) {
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
