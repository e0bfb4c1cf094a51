//! A set of the NGUIDs that an import has seen, whose cost for each insert stays about constant as it grows.
//!
//! A large set lives in a temporary file, and a read and write for every row would be slow. Nearly every NGUID is new,
//! so a Bloom filter avoids most reads, and new entries are written in batches.

use std::hash::{BuildHasher, RandomState};

use foldhash::HashSet;

use crate::files::scratch_map::{Error, ScratchMap};

/// The filter takes 4 MiB. At three million NGUIDs, one look-up in fifty reads the file. A fuller filter is slower but
/// still correct.
const FILTER_WORDS: usize = 1 << 19;
const BITS_FOR_EACH_KEY: u32 = 4;
const KEYS_IN_BATCH: usize = 200_000;

/// The set. It stores a 128-bit hash of each NGUID, so collisions do not occur in practice.
pub struct SeenNguids {
    filter: Vec<u64>,
    recent: HashSet<u128>,
    older: ScratchMap<0>,
    hasher: RandomState,
}

impl Default for SeenNguids {
    fn default() -> Self {
        let (recent, older, hasher) = Default::default();
        Self { filter: vec![0; FILTER_WORDS], recent, older, hasher }
    }
}

impl SeenNguids {
    /// Adds an NGUID. Returns false if it was already there.
    pub fn insert(&mut self, nguid: &str) -> Result<bool, Error> {
        let [high, low] = [0_u8, 1].map(|half| self.hasher.hash_one((half, nguid)));
        let key = u128::from(high) << u64::BITS | u128::from(low);
        let bit = |place: u32| 1 << (u64::from(low.to_le_bytes()[place as usize]) % u64::from(u64::BITS));
        let bits = (0..BITS_FOR_EACH_KEY).fold(0, |bits, place| bits | bit(place));
        let word = &mut self.filter[high as usize % FILTER_WORDS];
        let may_be_known = *word & bits == bits;
        *word |= bits;
        if may_be_known && self.older.get(&key.to_le_bytes())?.is_some() || !self.recent.insert(key) {
            return Ok(false);
        }
        if self.recent.len() == KEYS_IN_BATCH {
            for key in self.recent.drain() {
                self.older.add(&key.to_le_bytes(), [])?;
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_plain_set_across_batches() {
        let (mut random, mut seen, mut plain) =
            (fastrand::Rng::with_seed(5), SeenNguids::default(), HashSet::default());
        while plain.len() < KEYS_IN_BATCH + 20_000 {
            let id = random.u32(..1_000_000);
            assert_eq!(seen.insert(&id.to_string()).unwrap(), plain.insert(id));
        }
    }
}
