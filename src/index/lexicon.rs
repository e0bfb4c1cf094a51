//! A sorted list of short keys that can be searched exactly, by prefix, or with slips.

use std::hash::BuildHasher;
use std::ops::Range;

use compact_str::CompactString;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::interner::table_of;
use super::outline::{Outline, Outlines};

pub struct Lexicon<T> {
    /// Each distinct key, back to back, in order.
    text: Box<str>,
    /// In order of key.
    values: Box<[T]>,
    spans: Box<[Span]>,
    outlines: Outlines,
    by_text: HashTable<u32>,
    hasher: RandomState,
}

/// Where one key's text and values lie.
struct Span {
    text: Range<u32>,
    values: Range<u32>,
}

/// A key and what it leads to.
pub struct Item<'a, T> {
    pub key: &'a str,
    pub values: &'a [T],
}

impl<T> Lexicon<T> {
    pub fn new(mut entries: Vec<(CompactString, T)>) -> Self {
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        let (mut text, mut spans, mut outlines) = (String::new(), Vec::<Span>::new(), Vec::new());
        for run in entries.chunk_by(|a, b| a.0 == b.0) {
            let (start, first) = spans.last().map_or((0, 0), |last| (last.text.end, last.values.end));
            text.push_str(&run[0].0);
            spans.push(Span { text: start..text.len() as u32, values: first..first + run.len() as u32 });
            outlines.push(Outline::of(&run[0].0));
        }
        let mut lexicon = Self {
            text: text.into(),
            values: entries.into_iter().map(|(_, value)| value).collect(),
            spans: spans.into(),
            outlines: Outlines::new(&outlines),
            by_text: HashTable::new(),
            hasher: RandomState::default(),
        };
        let hash = |index: u32| lexicon.hasher.hash_one(lexicon.item(index as usize).key);
        lexicon.by_text = table_of(0..lexicon.key_count() as u32, hash);
        lexicon
    }

    pub fn key_count(&self) -> usize {
        self.spans.len()
    }

    pub fn exact(&self, key: &str) -> &[T] {
        let mut items = self.by_text.iter_hash(self.hasher.hash_one(key)).map(|&index| self.item(index as usize));
        items.find(|item| item.key == key).map_or(&[], |item| item.values)
    }

    pub fn starting_with<'a>(&'a self, prefix: &str) -> impl Iterator<Item = Item<'a, T>> {
        let first = self.spans.partition_point(|span| self.read(span).key < prefix);
        let items = self.spans[first..].iter().map(|span| self.read(span));
        items.take_while(move |item| item.key.starts_with(prefix))
    }

    /// The keys that may be within `edits` of `key`, or sound like it. The caller measures them, and
    /// is told with each whether its sound is worth comparing.
    pub fn near<'a>(&'a self, key: &str, edits: u32) -> impl Iterator<Item = (Item<'a, T>, bool)> + use<'a, T> {
        let wanted = Outline::of(key);
        let places = self.outlines.near(wanted, edits).into_iter();
        places.map(move |index| (self.item(index), self.outlines.may_sound_alike(index, wanted)))
    }

    /// The keys that may start with `prefix`, give or take one slip. The caller measures them.
    pub fn nearly_starting_with<'a>(&'a self, prefix: &str) -> impl Iterator<Item = Item<'a, T>> + use<'a, T> {
        self.outlines.nearly_holding(Outline::of(prefix)).into_iter().map(|index| self.item(index))
    }

    fn item(&self, index: usize) -> Item<'_, T> {
        self.read(&self.spans[index])
    }

    fn read(&self, Span { text, values }: &Span) -> Item<'_, T> {
        let key = &self.text[text.start as usize..text.end as usize];
        Item { key, values: &self.values[values.start as usize..values.end as usize] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_search_agrees_with_reading_all_the_keys() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut word = || (0..random.usize(1..7)).map(|_| random.char('a'..='f')).collect::<CompactString>();
        let mut keys: Vec<_> = (0..300).map(|_| word()).collect();
        keys.sort();
        let lexicon = Lexicon::new(keys.iter().cloned().zip(0..).collect());
        let those = |fits: &dyn Fn(&str) -> bool| (0..keys.len()).filter(|&at| fits(&keys[at])).collect::<Vec<_>>();
        for probe in (0..100).map(|_| word()) {
            assert_eq!(lexicon.exact(&probe), those(&|key| key == probe));
            assert!(
                lexicon
                    .starting_with(&probe)
                    .flat_map(|item| item.values)
                    .eq(&those(&|key| key.starts_with(probe.as_str())))
            );
            let near: Vec<_> = lexicon.near(&probe, 2).flat_map(|(item, _)| item.values).collect();
            for at in those(&|key| rapidfuzz::distance::osa::distance(key.chars(), probe.chars()) <= 2) {
                assert!(near.contains(&&at), "{probe} should find {}", keys[at]);
            }
        }
    }
}
