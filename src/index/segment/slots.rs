//! A hash table that is one flat list. It leads to places in some other list, which keeps the keys.
//!
//! An entry is 0, or one more than a place. Its spare high bits hold part of the hash, so that few
//! keys are read in vain.

/// `places` is the length of the other list.
pub fn table(entries: &[(u64, usize)], places: usize) -> Vec<u32> {
    let (mut table, mask) = (vec![0; room_for(entries.len())], place_mask(places));
    for &(hash, place) in entries {
        let free = probes(table.len(), hash).find(|&at| table[at] == 0).expect("the table has room to spare");
        table[free] = hash as u32 & !mask | (place as u32 + 1);
    }
    table
}

/// The places that may have a key with this hash. Each is below `places`, whatever the table holds.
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

/// How long a table is made for so many entries. Some stay free, which ends every search.
pub fn room_for(entries: usize) -> usize {
    entries + entries / 2 + 1
}

/// The order in which a table of this length is searched for a hash.
#[inline]
pub fn probes(length: usize, hash: u64) -> impl Iterator<Item = usize> {
    let first = (((hash >> 32) * length as u64) >> 32) as usize;
    (first..length).chain(0..first)
}
