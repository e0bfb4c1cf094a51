//! A hash function whose values never change.
//!
//! Hashes are stored in the cache on disk, so they cannot come from a crate that may change its algorithm.

use crate::address::text;

/// Hashes a name. Names that are the [same](text::same) have equal hashes.
#[inline]
pub fn hash_of_name(name: &str) -> u64 {
    finish(mix_in(0, text::fold(name).as_bytes()))
}

/// Mixes bytes into a running hash.
#[inline]
pub fn mix_in(hash: u64, bytes: &[u8]) -> u64 {
    let step = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let (words, rest) = bytes.as_chunks();
    let last = rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte));
    step(words.iter().fold(hash, |hash, &word| step(hash, u64::from_le_bytes(word))), last)
}

/// Finishes a hash by spreading the input of [`mix_in`] over all its bits.
#[inline]
pub fn finish(hash: u64) -> u64 {
    let hash = (hash ^ hash >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    hash ^ hash >> 32
}
