//! A phonetic key, for matching names that are spelt differently but pronounced alike.

use compact_str::CompactString;

/// Roughly how a plain word sounds in English: `knight` and `nite` share a key.
///
/// Unlike Soundex and Metaphone it keeps the place of each vowel sound, since a match here may
/// become a confident correction.
pub fn sound_key(word: &str) -> CompactString {
    let is_vowel = |byte: &u8| b"aeiouy".contains(byte);
    let mut rest = word.as_bytes();
    if let [b'k' | b'g' | b'p', b'n', ..] | [b'w', b'r', ..] | [b'p', b's', ..] = rest {
        rest = &rest[1..];
    }
    let mut key = CompactString::default();
    while !rest.is_empty() {
        let (sound, length) = match rest {
            [b'e'] | [b'h', ..] if !key.is_empty() => ("", 1),
            [b'g', b'h', ..] if !key.is_empty() => ("", 2),
            [b'p', b'h', ..] => ("f", 2),
            [b's', b'c', b'h', ..] | [b't', b'c', b'h', ..] => ("x", 3),
            [b's' | b'c', b'h', ..] => ("x", 2),
            [b'c', b'e' | b'i' | b'y', ..] | [b'z', ..] => ("s", 1),
            [b'q', b'u', ..] => ("kw", 2),
            [b'c' | b'q', ..] => ("k", 1),
            [b'x', ..] => ("ks", 1),
            [b'd', b'g', ..] => ("j", 2),
            [b'g', b'e' | b'i', ..] => ("j", 1),
            [b'w', after @ ..] if key.ends_with('a') && !after.first().is_some_and(is_vowel) => ("", 1),
            [first, ..] if is_vowel(first) => ("a", 1),
            _ => (str::from_utf8(&rest[..1]).unwrap_or("?"), 1),
        };
        if !sound.is_empty() && !key.ends_with(sound) {
            key.push_str(sound);
        }
        rest = &rest[length..];
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sound_alikes_share_a_key() {
        for (left, right) in [("knight", "nite"), ("phillips", "filips"), ("wright", "rite"), ("shaw", "schau")] {
            assert_eq!(sound_key(left), sound_key(right), "{left}");
        }
        assert_ne!(sound_key("broad"), sound_key("board"));
    }
}
