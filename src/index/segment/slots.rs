//! An open-addressing hash table stored as one list of `u32`. It holds indexes into another list, which has the keys.
//!
//! An entry is 0 if it is free, and otherwise an index plus one. Its spare high bits hold part of the hash, so that few
//! keys are compared needlessly.

/// Builds a table from pairs of a hash and an index. `places` is the length of the list that they index.
pub fn table(entries: &[(u64, usize)], places: usize) -> Vec<u32> {
    let (mut table, mask) = (vec![0; room_for(entries.len())], place_mask(places));
    for &(hash, place) in entries {
        let free = probes(table.len(), hash).find(|&at| table[at] == 0).expect("the table has room to spare");
        table[free] = hash as u32 & !mask | (place as u32 + 1);
    }
    table
}

/// The indexes whose keys may have this hash. Each is below `places`, even if the table is corrupt.
#[inline]
pub fn candidates(table: &[u32], places: usize, hash: u64) -> impl Iterator<Item = usize> {
    let mask = place_mask(places);
    let entries = probes(table.len(), hash).map(|at| table[at]).take_while(|&entry| entry != 0);
    let alike = entries.filter(move |entry| (entry ^ hash as u32) & !mask == 0);
    alike.map(move |entry| ((entry & mask) as usize).wrapping_sub(1)).filter(move |&place| place < places)
}

fn place_mask(places: usize) -> u32 {
    ((places + 1).next_power_of_two() - 1) as u32
}

/// The length of a table for this many entries. Some entries stay free, so that every search ends.
pub fn room_for(entries: usize) -> usize {
    entries + entries / 2 + 1
}

/// The order in which a table of this length is searched for a hash.
#[inline]
pub fn probes(length: usize, hash: u64) -> impl Iterator<Item = usize> {
    let first = (((hash >> 32) * length as u64) >> 32) as usize;
    (first..length).chain(0..first)
}
