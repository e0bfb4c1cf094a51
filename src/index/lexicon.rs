//! A term dictionary: sorted keys that can be searched exactly, by prefix, or by approximate spelling.

use std::hash::BuildHasher;

use compact_str::CompactString;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::NameKey;
use super::interner::table_of;
use super::key_signature::{KeySignature, KeySignatures};

/// An immutable, sorted map from short text keys to lists of values.
pub struct Lexicon<T> {
    /// The distinct keys, concatenated in sorted order.
    text: Box<str>,
    /// In order of key.
    values: Box<[T]>,
    /// The offsets at which each key's text and values start. A final entry marks the end of the last key.
    starts: Box<[[u32; 2]]>,
    signatures: KeySignatures,
    by_text: HashTable<u32>,
    hasher: RandomState,
}

/// One key of a [`Lexicon`] and its values.
pub struct LexiconItem<'a, T> {
    pub key: &'a str,
    pub values: &'a [T],
}

/// Builds a [`Lexicon`] from keys that are pushed in sorted order.
struct LexiconBuilder<T> {
    text: String,
    values: Vec<T>,
    starts: Vec<[u32; 2]>,
    signatures: Vec<KeySignature>,
}

impl<T> LexiconBuilder<T> {
    fn new() -> Self {
        Self { text: String::new(), values: Vec::new(), starts: vec![[0, 0]], signatures: Vec::new() }
    }

    /// A key with no values is left out.
    fn push(&mut self, key: &str, signature: KeySignature, values: impl Iterator<Item = T>) {
        let before = self.values.len();
        self.values.extend(values);
        if self.values.len() > before {
            self.text.push_str(key);
            self.starts.push([self.text.len() as u32, self.values.len() as u32]);
            self.signatures.push(signature);
        }
    }

    /// Copies the lists, because an allocator may not release the spare capacity of a list that is only shrunk.
    fn finish(mut self) -> Lexicon<T> {
        let mut values = Vec::with_capacity(self.values.len());
        values.append(&mut self.values);
        let mut lexicon = Lexicon {
            text: self.text.as_str().into(),
            values: values.into(),
            starts: self.starts.as_slice().into(),
            signatures: KeySignatures::new(&self.signatures),
            by_text: HashTable::new(),
            hasher: RandomState::default(),
        };
        let hash = |index: u32| lexicon.hasher.hash_one(lexicon.item(index as usize).key);
        lexicon.by_text = table_of(0..lexicon.key_count() as u32, hash);
        lexicon
    }
}

impl<T> Default for Lexicon<T> {
    fn default() -> Self {
        LexiconBuilder::new().finish()
    }
}

impl Lexicon<NameKey> {
    /// A copy with its owners renumbered and the `added` keys merged in.
    ///
    /// `moved` gives each old owner's new number, or `None` to drop it, and must preserve their order. Each key lists
    /// an owner once, preferring the entry for its whole name.
    pub(super) fn revised(&self, moved: &[Option<u32>], mut added: Vec<(CompactString, NameKey)>) -> Self {
        added.sort_unstable_by(|(a, x), (b, y)| (a, x.owner, !x.is_whole).cmp(&(b, y.owner, !y.is_whole)));
        added.dedup_by(|(a, x), (b, y)| x.owner == y.owner && a == b);
        let kept = |index: usize| {
            let names = self.item(index).values.iter();
            names.filter_map(|name| Some(NameKey { owner: moved[name.owner as usize]?, ..*name }))
        };
        let (mut builder, mut next, mut names) = (LexiconBuilder::new(), 0, Vec::new());
        for run in added.chunk_by(|a, b| a.0 == b.0).map(Some).chain([None]) {
            let is_reached = |&index: &usize| run.is_some_and(|run| self.item(index).key >= run[0].0.as_str());
            let end = (next..self.key_count()).find(is_reached).unwrap_or(self.key_count());
            for index in next..end {
                builder.push(self.item(index).key, self.signatures.get(index), kept(index));
            }
            let Some(run @ [(key, _), ..]) = run else { break };
            let is_known = end < self.key_count() && self.item(end).key == key;
            names.extend(run.iter().map(|(_, name)| *name).chain(is_known.then(|| kept(end)).into_iter().flatten()));
            names.sort_unstable();
            // A changed town adds all of its keys to its state again, and a signature is costly to compute.
            let signature = if is_known { self.signatures.get(end) } else { KeySignature::of(key) };
            builder.push(key, signature, names.drain(..));
            next = end + usize::from(is_known);
        }
        builder.finish()
    }
}

impl<T> Lexicon<T> {
    pub fn new(mut entries: Vec<(CompactString, T)>) -> Self {
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        let (keys, values): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        let (mut builder, mut values) = (LexiconBuilder::new(), values.into_iter());
        for run in keys.chunk_by(|a, b| a == b) {
            builder.push(&run[0], KeySignature::of(&run[0]), values.by_ref().take(run.len()));
        }
        builder.finish()
    }

    pub fn key_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Every key, in order.
    pub(super) fn items(&self) -> impl Iterator<Item = LexiconItem<'_, T>> {
        (0..self.key_count()).map(|index| self.item(index))
    }

    pub fn exact(&self, key: &str) -> &[T] {
        let mut items = self.by_text.iter_hash(self.hasher.hash_one(key)).map(|&index| self.item(index as usize));
        items.find(|item| item.key == key).map_or(&[], |item| item.values)
    }

    pub fn starting_with<'a>(&'a self, prefix: &str) -> impl Iterator<Item = LexiconItem<'a, T>> {
        let items = (self.first_from(prefix)..self.key_count()).map(|index| self.item(index));
        items.take_while(move |item| item.key.starts_with(prefix))
    }

    /// The keys that may be within `edits` of `key`, or may sound like it. This is only a filter, and the caller must
    /// check each key. The flag says whether the sounds are worth comparing.
    pub fn near<'a>(&'a self, key: &str, edits: u32) -> impl Iterator<Item = (LexiconItem<'a, T>, bool)> + use<'a, T> {
        self.near_signature(KeySignature::of(key), edits)
    }

    /// Like [`near`](Self::near), with a signature that is computed once for many lexicons.
    pub(crate) fn near_signature(
        &self,
        wanted: KeySignature,
        edits: u32,
    ) -> impl Iterator<Item = (LexiconItem<'_, T>, bool)> {
        let places = self.signatures.near(wanted, edits).into_iter();
        places.map(move |index| (self.item(index), self.signatures.may_sound_alike(index, wanted)))
    }

    /// The keys that may start with `prefix`, allowing one edit. This is only a filter, and the caller must check each
    /// key.
    pub fn nearly_starting_with<'a>(&'a self, prefix: &str) -> impl Iterator<Item = LexiconItem<'a, T>> + use<'a, T> {
        self.signatures.nearly_holding(KeySignature::of(prefix)).into_iter().map(|index| self.item(index))
    }

    /// The index of the first key that is not less than `key`.
    fn first_from(&self, key: &str) -> usize {
        let (mut low, mut high) = (0, self.key_count());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.item(middle).key < key { (middle + 1, high) } else { (low, middle) };
        }
        low
    }

    fn item(&self, index: usize) -> LexiconItem<'_, T> {
        let ([text, values], [text_end, values_end]) = (self.starts[index], self.starts[index + 1]);
        LexiconItem {
            key: &self.text[text as usize..text_end as usize],
            values: &self.values[values as usize..values_end as usize],
        }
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

    #[test]
    fn a_revised_lexicon_answers_like_one_built_from_nothing() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut word = || (0..random.usize(1..5)).map(|_| random.char('a'..='f')).collect::<CompactString>();
        let mut keys_of = |owner| (0..100).map(|_| (word(), NameKey { owner, is_whole: true })).collect::<Vec<_>>();
        let (dropped, kept, added) = (keys_of(0), keys_of(1), keys_of(0));
        let built = |keys| Lexicon::default().revised(&[], keys);
        let revised = built([dropped, kept.clone()].concat()).revised(&[None, Some(1)], added.clone());
        let fresh = built([added, kept].concat());
        let near = |lexicon: &Lexicon<NameKey>, probe: &str| -> Vec<(String, Vec<u32>, bool)> {
            let owners = |names: &[NameKey]| names.iter().map(|name| name.owner).collect();
            lexicon.near(probe, 1).map(|(item, by_sound)| (item.key.into(), owners(item.values), by_sound)).collect()
        };
        assert_eq!(revised.key_count(), fresh.key_count());
        for item in fresh.items() {
            assert_eq!(near(&revised, item.key), near(&fresh, item.key));
        }
    }
}
