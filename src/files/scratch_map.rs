//! A hash map that moves to a temporary file once it is large, so that an import's memory does not grow with its rows.
//!
//! The table is an array of fixed-size buckets. When one bucket is full, every bucket is split in two, in one pass over
//! the file.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io;

/// The table stays in memory up to this size, which covers a county or small state. Past it, each access is a system
/// call.
const IN_MEMORY_BYTES: usize = 16 << 20;
const SLOTS_IN_BUCKET: usize = 64;
/// How many added entries are buffered before they are written to their buckets.
const MAX_PENDING: usize = 200_000;

/// The map stores this hash in place of the key. With 95 bits, collisions do not occur in practice. The last bit is
/// always set, to mark the slot as used.
type KeyHash = [u8; 12];
const HASH_BYTES: usize = size_of::<KeyHash>();

/// A map from byte strings to values of `N` bytes. Keys cannot be listed or removed.
pub struct ScratchMap<const N: usize> {
    storage: Storage,
    /// A power of two, or 0 until something is stored.
    buckets: usize,
    /// A buffer with the bucket that was read last.
    bucket: Vec<u8>,
    /// Entries from [`Self::add`] that have not been written to their buckets yet.
    pending: Vec<(KeyHash, [u8; N])>,
    hasher: RandomState,
}

/// Where the buckets are kept.
enum Storage {
    Memory(Vec<u8>),
    File(File),
}

/// An I/O error in the map's file. The message names the temporary folder, which the user may have to change or clear.
#[derive(Debug, thiserror::Error)]
#[error("cannot use the temporary folder, {folder}: {0}; TMPDIR can name another", folder = std::env::temp_dir().display())]
pub struct Error(#[from] io::Error);

impl<const N: usize> Default for ScratchMap<N> {
    fn default() -> Self {
        let bucket = vec![0; SLOTS_IN_BUCKET * Self::SLOT_BYTES];
        Self {
            storage: Storage::Memory(Vec::new()),
            buckets: 0,
            bucket,
            pending: Vec::new(),
            hasher: RandomState::new(),
        }
    }
}

impl<const N: usize> ScratchMap<N> {
    const SLOT_BYTES: usize = HASH_BYTES + N;

    pub fn get(&mut self, key: &[u8]) -> Result<Option<[u8; N]>, Error> {
        self.update(key, |_| None)
    }

    /// Stores a value, and returns the key's previous value.
    pub fn insert(&mut self, key: &[u8], value: [u8; N]) -> Result<Option<[u8; N]>, Error> {
        self.update(key, |_| Some(value))
    }

    /// Stores a value under a key that the caller knows to be new. These writes are batched, so they cost much less
    /// than inserts.
    pub fn add(&mut self, key: &[u8], value: [u8; N]) -> Result<(), Error> {
        self.pending.push((self.hash(key), value));
        if self.pending.len() == MAX_PENDING {
            self.store_pending()?;
        }
        Ok(())
    }

    /// Passes the key's value to `change`, and stores the result unless it is `None`. Returns the previous value.
    pub fn update(
        &mut self,
        key: &[u8],
        change: impl FnOnce(Option<[u8; N]>) -> Option<[u8; N]>,
    ) -> Result<Option<[u8; N]>, Error> {
        self.store_pending()?;
        let hash = self.hash(key);
        let (position, old) = loop {
            match self.find_slot(hash)? {
                Some(found) => break found,
                None => self.split_buckets()?,
            }
        };
        if let Some(new) = change(old).filter(|new| Some(*new) != old) {
            let slot = &mut self.bucket[..Self::SLOT_BYTES];
            slot[..HASH_BYTES].copy_from_slice(&hash);
            slot[HASH_BYTES..].copy_from_slice(&new);
            self.storage.write(position, slot)?;
        }
        Ok(old)
    }

    fn store_pending(&mut self) -> io::Result<()> {
        let mut pending = std::mem::take(&mut self.pending);
        pending.sort_unstable_by_key(|(hash, _)| bucket_of(hash, usize::MAX));
        let mut rest = pending.as_slice();
        while let [(first, _), ..] = rest {
            let bucket = bucket_of(first, self.buckets);
            let count = rest.partition_point(|(hash, _)| bucket_of(hash, self.buckets) == bucket);
            let end = (bucket + 1) * self.bucket.len();
            match self.find_slot(*first)?.filter(|(free, _)| free + count * Self::SLOT_BYTES <= end) {
                Some((free, _)) => {
                    let slots = rest[..count].iter().flat_map(|(hash, value)| hash.iter().chain(value));
                    self.storage.write(free, &slots.copied().collect::<Vec<_>>())?;
                    rest = &rest[count..];
                }
                None => self.split_buckets()?,
            }
        }
        Ok(())
    }

    fn hash(&self, key: &[u8]) -> KeyHash {
        let [high, low] = [0_u8, 1].map(|half| self.hasher.hash_one((half, key)));
        let bytes = (u128::from(high) << 64 | u128::from(low | 1 << 32)).to_be_bytes();
        std::array::from_fn(|index| bytes[index])
    }

    /// Returns the offset and value of the slot with this hash, or else the offset of a free slot. `None` if the bucket
    /// is full.
    fn find_slot(&mut self, hash: KeyHash) -> io::Result<Option<(usize, Option<[u8; N]>)>> {
        if self.buckets == 0 {
            return Ok(None);
        }
        let start = bucket_of(&hash, self.buckets) * self.bucket.len();
        self.storage.read(start, &mut self.bucket)?;
        let mut slots = self.bucket.chunks_exact(Self::SLOT_BYTES).enumerate();
        Ok(slots.find(|(_, slot)| !is_used(slot) || slot[..HASH_BYTES] == hash).map(|(index, slot)| {
            let value = if is_used(slot) { slot.last_chunk().copied() } else { None };
            (start + index * Self::SLOT_BYTES, value)
        }))
    }

    fn split_buckets(&mut self) -> io::Result<()> {
        let (buckets, bucket_bytes) = ((self.buckets * 2).max(1), self.bucket.len());
        let (mut larger, mut half) = (Storage::new(buckets * bucket_bytes)?, Vec::with_capacity(bucket_bytes));
        for index in 0..buckets {
            if index % 2 == 0 && self.buckets > 0 {
                self.storage.read(index / 2 * bucket_bytes, &mut self.bucket)?;
            }
            let slots = self.bucket.chunks_exact(Self::SLOT_BYTES).take_while(|slot| is_used(slot));
            half.clear();
            for slot in slots.filter(|slot| bucket_of(slot, buckets) == index) {
                half.extend_from_slice(slot);
            }
            half.resize(bucket_bytes, 0);
            larger.write(index * bucket_bytes, &half)?;
        }
        (self.storage, self.buckets) = (larger, buckets);
        Ok(())
    }
}

impl Storage {
    fn new(bytes: usize) -> io::Result<Self> {
        Ok(if bytes <= IN_MEMORY_BYTES { Self::Memory(vec![0; bytes]) } else { Self::File(tempfile::tempfile()?) })
    }

    fn read(&mut self, start: usize, bytes: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Memory(all) => bytes.copy_from_slice(&all[start..][..bytes.len()]),
            #[cfg(unix)]
            Self::File(file) => std::os::unix::fs::FileExt::read_exact_at(file, bytes, start as u64)?,
            #[cfg(not(unix))]
            Self::File(file) => {
                io::Seek::seek(file, io::SeekFrom::Start(start as u64))?;
                io::Read::read_exact(file, bytes)?;
            }
        }
        Ok(())
    }

    fn write(&mut self, start: usize, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Memory(all) => all[start..][..bytes.len()].copy_from_slice(bytes),
            #[cfg(unix)]
            Self::File(file) => std::os::unix::fs::FileExt::write_all_at(file, bytes, start as u64)?,
            #[cfg(not(unix))]
            Self::File(file) => {
                io::Seek::seek(file, io::SeekFrom::Start(start as u64))?;
                io::Write::write_all(file, bytes)?;
            }
        }
        Ok(())
    }
}

fn is_used(slot: &[u8]) -> bool {
    slot[HASH_BYTES - 1] & 1 == 1
}

/// Chooses a bucket by the hash's leading bits, so that the two halves of a split bucket are adjacent.
fn bucket_of(hash: &[u8], buckets: usize) -> usize {
    let first = hash.first_chunk().map_or(0, |bytes| u64::from_be_bytes(*bytes));
    ((u128::from(first) * buckets as u128) >> 64) as usize
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn it_agrees_with_a_map_in_memory_before_and_after_it_moves_to_a_file() {
        // Long values fill the memory with few keys.
        let (mut map, mut expected) = (ScratchMap::<600>::default(), HashMap::new());
        let mut random = fastrand::Rng::with_seed(1);
        for key in (0..30_000).step_by(3).map(|key| key.to_string()) {
            map.add(key.as_bytes(), [9; 600]).unwrap();
            expected.insert(key, [9; 600]);
        }
        for _ in 0..40_000 {
            let (key, value) = (random.u32(..30_000).to_string(), [random.u8(..3); 600]);
            assert_eq!(map.get(key.as_bytes()).unwrap(), expected.get(&key).copied());
            assert_eq!(map.insert(key.as_bytes(), value).unwrap(), expected.insert(key, value));
        }
        assert!(matches!(map.storage, Storage::File(_)));
        assert!(expected.iter().all(|(key, value)| map.get(key.as_bytes()).unwrap() == Some(*value)));
    }
}
