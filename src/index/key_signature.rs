//! A fast filter for approximate search. It rejects most keys, sixteen at a time, before any edit distance is computed.

use super::sound_key;
use crate::address::edits::{MOST_EDITS, letters_of};

const BLOCK: usize = 16;

/// A summary of a key that one edit can change only slightly: its set of letters, its sound and its length.
#[derive(Clone, Copy)]
pub struct KeySignature {
    /// A bit for each letter that the key has.
    letters: u32,
    sound: u16,
    length: i16,
}

/// The signatures of all the keys of a lexicon, in the keys' order.
pub struct KeySignatures {
    blocks: Box<[SignatureBlock]>,
    count: usize,
}

/// Sixteen signatures as a structure of arrays, so that the compiler can test them with vector instructions.
#[derive(Default)]
struct SignatureBlock {
    letters: [u32; BLOCK],
    sounds: [u16; BLOCK],
    lengths: [i16; BLOCK],
}

impl KeySignature {
    pub fn of(key: &str) -> Self {
        Self {
            letters: letters_of(key),
            sound: sound_key(key).bytes().fold(0_u16, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())),
            length: key.len().try_into().unwrap_or(i16::MAX),
        }
    }
}

impl KeySignatures {
    pub fn new(signatures: &[KeySignature]) -> Self {
        let block = |signatures: &[KeySignature]| {
            let mut block = SignatureBlock::default();
            for (at, signature) in signatures.iter().enumerate() {
                (block.letters[at], block.sounds[at], block.lengths[at]) =
                    (signature.letters, signature.sound, signature.length);
            }
            block
        };
        Self { blocks: signatures.chunks(BLOCK).map(block).collect(), count: signatures.len() }
    }

    /// The indexes of the keys that may be within `edits` (at most [`MOST_EDITS`]) of `wanted`, or may sound like it.
    pub fn near(&self, wanted: KeySignature, edits: u32) -> Vec<usize> {
        let edits = edits.min(MOST_EDITS) as i16;
        self.scan(|key| {
            // Each edit can bring one new letter and take one away, unless it goes to changing the length.
            let longer_by = key.length - wanted.length;
            let is_close = has_at_most(key.letters & !wanted.letters, edits + longer_by.min(0))
                & has_at_most(wanted.letters & !key.letters, edits - longer_by.max(0));
            is_close | (key.sound == wanted.sound)
        })
    }

    pub fn get(&self, index: usize) -> KeySignature {
        let (SignatureBlock { letters, sounds, lengths }, at) = (&self.blocks[index / BLOCK], index % BLOCK);
        KeySignature { letters: letters[at], sound: sounds[at], length: lengths[at] }
    }

    pub fn may_sound_alike(&self, index: usize, wanted: KeySignature) -> bool {
        self.blocks[index / BLOCK].sounds[index % BLOCK] == wanted.sound
    }

    /// The indexes of the keys that may contain all of `wanted`, allowing one edit.
    pub fn nearly_holding(&self, wanted: KeySignature) -> Vec<usize> {
        self.scan(|key| (key.length >= wanted.length - 1) & has_at_most(wanted.letters & !key.letters, 1))
    }

    fn scan(&self, keep: impl Fn(KeySignature) -> bool) -> Vec<usize> {
        let mut kept = Vec::new();
        for (index, SignatureBlock { letters, sounds, lengths }) in self.blocks.iter().enumerate() {
            let mut flags = [0_u8; BLOCK];
            for (at, flag) in flags.iter_mut().enumerate() {
                *flag = keep(KeySignature { letters: letters[at], sound: sounds[at], length: lengths[at] }).into();
            }
            if flags != [0; BLOCK] {
                kept.extend(
                    (index * BLOCK..self.count).zip(flags).filter(|&(_, flag)| flag != 0).map(|(place, _)| place),
                );
            }
        }
        kept
    }
}

/// Whether at most `count` bits are set, for a `count` up to [`MOST_EDITS`]. Clearing the lowest bit that many times is
/// faster than counting all the bits.
fn has_at_most(bits: u32, count: i16) -> bool {
    let rest = (0..MOST_EDITS as i16).fold(bits, |bits, round| bits & bits.wrapping_sub((round < count).into()));
    (count >= 0) & (rest == 0)
}
