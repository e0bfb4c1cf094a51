//! Normalises and compares element values, as the strict verdict does.
//!
//! Values are trimmed, their spaces are collapsed, they are converted to Unicode NFC, and letter case is ignored. No
//! other difference is ignored.

use std::borrow::Cow;

use compact_str::CompactString;
use unicode_normalization::UnicodeNormalization;

/// Trims, collapses white space and normalises to NFC. Borrows when there is nothing to do.
pub fn clean(value: &str) -> Cow<'_, str> {
    // Tested without branches, since nearly every value passes.
    let (is_plain, last) = value.bytes().fold((true, b' '), |(is_plain, previous), byte| {
        (is_plain & (byte.is_ascii_graphic() | ((byte == b' ') & (previous != b' '))), byte)
    });
    if value.is_empty() || (is_plain && last != b' ') {
        return Cow::Borrowed(value);
    }
    Cow::Owned(value.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect())
}

/// Whether two cleaned values are equal apart from letter case.
#[inline]
pub fn same(left: &str, right: &str) -> bool {
    // Not `==` first: most values are empty, and on some processors the C library is very slow to compare those.
    left.eq_ignore_ascii_case(right) || (!(left.is_ascii() && right.is_ascii()) && caseless(left).eq(caseless(right)))
}

/// A key that is equal for exactly the values that are the [`same`].
pub fn fold(value: &str) -> CompactString {
    if value.is_ascii() {
        let mut folded = CompactString::new(value);
        folded.make_ascii_lowercase();
        return folded;
    }
    caseless(value).collect()
}

/// Going through upper case makes `ß` equal `SS`, and a final sigma equal any other.
fn caseless(value: &str) -> impl Iterator<Item = char> + '_ {
    value.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase)
}

/// The name of a field or column without its letter case, spaces and punctuation, which vary from file to file.
pub fn squash(name: &str) -> CompactString {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Reads a house number: up to nine digits and nothing else.
pub fn whole_number(value: &str) -> Option<u32> {
    let is_digits = (1..=9).contains(&value.len()) && value.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| value.bytes().fold(0, |number, digit| number * 10 + u32::from(digit - b'0')))
}

/// A ZIP code with the leading zeros that it loses when it is stored as a number.
pub(crate) fn padded_zip(code: &str) -> String {
    format!("{code:0>5}")
}

/// Whether a value is three or four digits, as a ZIP code is after losing its leading zeros.
pub(crate) fn is_short_zip(code: &str) -> bool {
    (3..5).contains(&code.len()) && code.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spacing_case_and_composition_are_ignored() {
        assert!(same(&clean("  CO\u{302}TE \t des\u{a0}Neiges "), &clean("Côte des Neiges")));
        assert_eq!(clean(" "), "");
    }

    #[test]
    fn accents_and_abbreviations_are_not() {
        assert!(!same("Cote", "Côte"));
        assert!(!same("St", "Street"));
    }

    #[test]
    fn a_house_number_is_digits_only() {
        assert_eq!(whole_number("030"), Some(30));
        for malformed in ["", "+3", "-3", "3.0", "12a", "１２", "12345678901"] {
            assert_eq!(whole_number(malformed), None, "{malformed}");
        }
    }
}
