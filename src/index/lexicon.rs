//! A sorted list of short keys that can be searched exactly, by prefix, or with slips.

use std::ops::Range;

use compact_str::CompactString;

pub struct Lexicon<T> {
    /// Every key, back to back, in order.
    text: Box<str>,
    items: Box<[(Range<u32>, T)]>,
    /// Kept apart from the items so that a search for near keys scans eight bytes a key.
    outlines: Box<[Outline]>,
}

/// Enough about a key to rule it out as a misspelling without reading it.
#[derive(Clone, Copy)]
struct Outline {
    letters: u32,
    sound: u16,
    length: u8,
}

impl Outline {
    fn of(key: &str) -> Self {
        Self {
            letters: key.bytes().fold(0, |letters, byte| letters | 1 << (byte % 32)),
            sound: sound_key(key).bytes().fold(0_u16, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())),
            length: key.len().try_into().unwrap_or(u8::MAX),
        }
    }

    /// An edit adds at most one new letter, and takes away at most one.
    fn may_be_within(self, other: Self, edits: u32) -> bool {
        u32::from(self.length.abs_diff(other.length)) <= edits
            && (self.letters & !other.letters).count_ones() <= edits
            && (other.letters & !self.letters).count_ones() <= edits
    }
}

impl<T> Lexicon<T> {
    pub fn new(mut entries: Vec<(CompactString, T)>) -> Self {
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        let outlines = entries.iter().map(|(key, _)| Outline::of(key)).collect();
        let mut text = String::new();
        let store = |(key, value): (CompactString, T)| {
            let start = text.len() as u32;
            text.push_str(&key);
            (start..text.len() as u32, value)
        };
        let items = entries.into_iter().map(store).collect();
        Self { text: text.into(), items, outlines }
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn exact<'a>(&'a self, key: &str) -> impl Iterator<Item = &'a T> {
        self.from(key).take_while(move |(found, _)| *found == key).map(|(_, value)| value)
    }

    pub fn starting_with<'a>(&'a self, prefix: &str) -> impl Iterator<Item = (&'a str, &'a T)> {
        self.from(prefix).take_while(move |(found, _)| found.starts_with(prefix))
    }

    /// The keys that may be within `edits` of `key`, or sound like it. The caller measures them.
    pub fn near<'a>(&'a self, key: &str, edits: u32) -> impl Iterator<Item = (&'a str, &'a T)> + use<'a, T> {
        let wanted = Outline::of(key);
        self.scan(move |outline| outline.sound == wanted.sound || outline.may_be_within(wanted, edits))
    }

    /// The keys that may start with `prefix`, give or take one slip. The caller measures them.
    pub fn nearly_starting_with<'a>(&'a self, prefix: &str) -> impl Iterator<Item = (&'a str, &'a T)> + use<'a, T> {
        let wanted = Outline::of(prefix);
        self.scan(move |outline| {
            outline.length >= wanted.length.saturating_sub(1) && (wanted.letters & !outline.letters).count_ones() <= 1
        })
    }

    fn scan(&self, keep: impl Fn(Outline) -> bool) -> impl Iterator<Item = (&str, &T)> {
        self.outlines
            .iter()
            .zip(&self.items)
            .filter(move |(outline, _)| keep(**outline))
            .map(|(_, item)| self.read(item))
    }

    fn from<'a>(&'a self, key: &str) -> impl Iterator<Item = (&'a str, &'a T)> + use<'a, T> {
        let first = self.items.partition_point(|item| self.read(item).0 < key);
        self.items[first..].iter().map(|item| self.read(item))
    }

    fn read<'a>(&'a self, (key, value): &'a (Range<u32>, T)) -> (&'a str, &'a T) {
        (&self.text[key.start as usize..key.end as usize], value)
    }
}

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
        if !key.ends_with(sound) {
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

    #[test]
    fn a_near_search_misses_no_key_within_its_edits() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut word = || (0..random.usize(1..7)).map(|_| random.char('a'..='f')).collect::<CompactString>();
        let keys: Vec<_> = (0..300).map(|_| word()).collect();
        let lexicon = Lexicon::new(keys.iter().map(|key| (key.clone(), ())).collect());
        for probe in (0..100).map(|_| word()) {
            let found: Vec<_> = lexicon.near(&probe, 2).map(|(key, ())| key).collect();
            for key in keys.iter().filter(|key| strsim::osa_distance(key, &probe) <= 2) {
                assert!(found.contains(&key.as_str()), "{probe} should find {key}");
            }
        }
    }
}
