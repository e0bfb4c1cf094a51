//! Whether two words that are spelt differently are pronounced alike.

use crate::address::edits::letters_of;
use crate::index::sound_key;

/// The set of a word's letters that [`sound_key`] never changes. Words that sound alike have equal sets.
fn stable_letters(word: &str) -> u32 {
    letters_of(word) & letters_of("blmnrv")
}

pub fn sounds_alike(typed: &str, stored: &str) -> bool {
    let is_name = |word: &str| word.len() >= 4 && word.bytes().all(|byte| byte.is_ascii_alphabetic());
    // No other first letter sounds like one of these, which rules out most pairs cheaply.
    let unmistakable = |word: &str| word.bytes().next().filter(|first| b"bhlmtv".contains(first));
    typed.len().abs_diff(stored.len()) <= 3
        && unmistakable(typed) == unmistakable(stored)
        && stable_letters(typed) == stable_letters(stored)
        && is_name(typed)
        && is_name(stored)
        && sound_key(typed) == sound_key(stored)
}

/// The first letter of each run of vowels, but for a silent `e` at the end.
pub fn vowels(word: &str) -> impl Iterator<Item = u8> {
    let runs = word.strip_suffix('e').unwrap_or(word).split(|letter| !"aeiouy".contains(letter));
    runs.filter_map(|run| run.bytes().next()).map(|vowel| if vowel == b'y' { b'i' } else { vowel })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_letter_that_rules_a_pair_out_is_one_whose_sound_can_change() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..20_000 {
            let word: String = (0..random.usize(1..8)).map(|_| random.lowercase()).collect();
            assert_eq!(stable_letters(&word), stable_letters(&sound_key(&word)), "{word}");
        }
    }
}
