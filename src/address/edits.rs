//! The edit allowance: how far two spellings may differ and still be taken for the same word.
//!
//! An edit inserts, deletes or replaces one letter, or swaps two adjacent letters.

use rapidfuzz::distance::osa;

/// No word may have more edits than this, however long it is.
pub const MOST_EDITS: u32 = 3;

/// The most edits that a word of this many bytes may have and still be recognised.
pub fn edits_for_length(length: usize) -> u32 {
    match length {
        0..=2 => 0,
        3..=4 => 1,
        5..=8 => 2,
        _ => MOST_EDITS,
    }
}

pub fn has_digit(word: &str) -> bool {
    word.bytes().any(|byte| byte.is_ascii_digit())
}

/// Longer words can have more edits and still be recognised. A word with a digit may have none.
fn allowed_edits(word: &str) -> u32 {
    if has_digit(word) { 0 } else { edits_for_length(word.len()) }
}

/// The most edits allowed between two words. `None` if their lengths or digits rule out a misspelling.
pub fn allowance(typed: &str, stored: &str) -> Option<u32> {
    let (shorter, longer) = if typed.len() < stored.len() { (typed, stored) } else { (stored, typed) };
    let allowed = allowed_edits(longer);
    (longer.len() - shorter.len() <= allowed as usize && shorter.len() >= 2 && !has_digit(shorter)).then_some(allowed)
}

/// The edit distance between two words. `None` if it exceeds their [`allowance`].
pub fn edits_between(typed: &str, stored: &str) -> Option<u32> {
    let allowed = allowance(typed, stored)?;
    if fewest_edits(letters_of(typed), letters_of(stored)) > allowed {
        return None;
    }
    Some(osa::distance(typed.chars(), stored.chars()) as u32).filter(|&edits| edits <= allowed)
}

/// A bit for each letter that the word has.
pub fn letters_of(word: &str) -> u32 {
    word.bytes().fold(0, |letters, byte| letters | 1 << (byte % 32))
}

/// A lower bound on the edit distance, from two results of [`letters_of`]: each letter that only one word has needs an
/// edit.
pub fn fewest_edits(typed_letters: u32, stored_letters: u32) -> u32 {
    (typed_letters & !stored_letters).count_ones().max((stored_letters & !typed_letters).count_ones())
}

/// The most edits that leave a name of this many letters the same name, and not merely a similar one.
/// One letter in three makes another name (Bay and Day), while one in eight is a typing mistake.
pub fn most_within_one_name(letters: usize) -> usize {
    letters / 4
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn longer_words_may_have_more_edits_and_numbers_none() {
        assert_eq!(edits_between("elm", "eml"), Some(1));
        assert_eq!(edits_between("elm", "oam"), None);
        assert_eq!(edits_between("chesnot", "chestnut"), Some(2));
        assert_eq!(edits_between("1560", "1570"), None);
    }
}
