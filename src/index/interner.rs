//! Interning: each distinct value is stored once, and is identified by its index in a list.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// Stores each distinct value once, and numbers the values in order of arrival.
#[derive(Default)]
pub struct Interner<T> {
    values: Vec<T>,
    ids: HashTable<u32>,
    hasher: RandomState,
    latest: u32,
}

impl<T: Hash + Eq + Clone> Interner<T> {
    pub fn intern(&mut self, value: &T) -> u32 {
        // Neighbouring rows of a file mostly repeat each other.
        if self.values.get(self.latest as usize) != Some(value) {
            let Self { values, ids, hasher, .. } = self;
            let is_value = |&id: &u32| values[id as usize] == *value;
            let entry = ids.entry(hasher.hash_one(value), is_value, |&id| hasher.hash_one(&values[id as usize]));
            self.latest = *entry.or_insert(values.len() as u32).get();
            if self.latest as usize == values.len() {
                values.push(value.clone());
            }
        }
        self.latest
    }

    /// The distinct values, each at the index that [`intern`](Self::intern) returned for it.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn into_values(self) -> Vec<T> {
        self.values
    }
}

/// Builds a hash table of indexes into a list that holds the keys. At a few bytes an entry, it stays in the processor's
/// cache.
pub fn table_of(places: impl ExactSizeIterator<Item = u32>, hash: impl Fn(u32) -> u64) -> HashTable<u32> {
    let mut table = HashTable::with_capacity(places.len());
    for place in places {
        table.insert_unique(hash(place), place, |&place| hash(place));
    }
    table
}
