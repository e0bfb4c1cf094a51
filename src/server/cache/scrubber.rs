//! Finds cache files that were damaged or deleted while the server was running.
//!
//! The cache is read only at start, which is too late to repair it if the database is down. So each round looks at the
//! metadata of some files, and verifies the checksum of any that has changed or has not been verified for a day.

use std::collections::{HashSet, VecDeque};
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::{MANIFEST, Manifest, hash};

/// How many files one round looks at. A file holds about 2,000 records.
pub const FILES_PER_ROUND: usize = 1_000;

/// How much one round reads of files whose metadata gives no cause for suspicion.
const BYTES_PER_ROUND: u64 = 8 << 20;

/// A failing disk changes a file's content and not its metadata, so every file is read again this often.
const VERIFY_EVERY: Duration = Duration::from_secs(24 * 60 * 60);

/// The cache's files, in the order in which they will be looked at.
#[derive(Default)]
pub struct Scrubber(VecDeque<WatchedFile>);

struct WatchedFile {
    path: PathBuf,
    /// When its checksum was last found to be right, and its metadata just before that.
    verified: Option<(Instant, Stamp)>,
}

/// The metadata that changes when a file is written to.
#[derive(PartialEq)]
struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
    /// The inode's change time, which moves even if the modification time is put back.
    #[cfg(unix)]
    changed: (i64, i64),
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        Self {
            bytes: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }
}

impl Scrubber {
    /// Replaces the set of files. Those already watched keep their turn, so frequent edits cannot starve them.
    pub fn watch(&mut self, mut paths: HashSet<PathBuf>) {
        self.0.retain(|file| paths.remove(&file.path));
        self.0.extend(paths.into_iter().map(|path| WatchedFile { path, verified: None }));
    }

    /// Looks at the next `count` files. Returns the damaged and missing ones, and stops watching them.
    pub fn find_damaged(&mut self, count: usize, now: Instant) -> Vec<PathBuf> {
        let (mut damaged, mut budget) = (Vec::new(), BYTES_PER_ROUND);
        for _ in 0..count.min(self.0.len()) {
            let Some(mut file) = self.0.pop_front() else { break };
            if file.seems_intact(now, &mut budget) {
                self.0.push_back(file);
            } else {
                damaged.push(file.path);
            }
        }
        damaged
    }
}

impl WatchedFile {
    /// `budget` is the number of bytes that this round may still read as a routine check.
    fn seems_intact(&mut self, now: Instant, budget: &mut u64) -> bool {
        let Ok(metadata) = self.path.metadata() else { return false };
        let stamp = Stamp::of(&metadata);
        match &self.verified {
            Some((_, known)) if *known != stamp => {}
            Some((time, _)) if now.duration_since(*time) < VERIFY_EVERY => return true,
            _ if *budget == 0 => return true,
            _ => *budget = budget.saturating_sub(stamp.bytes),
        }
        self.verified = Some((now, stamp));
        has_right_checksum(&self.path)
    }
}

/// The manifest states its own checksum, and a block's checksum is its name.
fn has_right_checksum(path: &Path) -> bool {
    match path.parent() {
        Some(folder) if path.ends_with(MANIFEST) => matches!(Manifest::read(folder), Ok(Some(_))),
        _ => std::fs::read(path).is_ok_and(|bytes| path.file_stem().is_some_and(|name| name == hash(&bytes).as_str())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::server::cache::block_path;

    fn write_block(folder: &Path, content: &[u8]) -> PathBuf {
        let path = block_path(folder, &hash(content));
        std::fs::write(&path, content).unwrap();
        path
    }

    #[test]
    fn damage_that_leaves_the_metadata_alone_is_found_within_a_day() {
        let (folder, now, mut scrubber) = (tempfile::tempdir().unwrap(), Instant::now(), Scrubber::default());
        let path = write_block(folder.path(), b"Maple");
        std::fs::write(&path, b"Mapel").unwrap();
        let verified = Some((now, Stamp::of(&path.metadata().unwrap())));
        scrubber.0.push_back(WatchedFile { path: path.clone(), verified });
        assert!(scrubber.find_damaged(1, now + VERIFY_EVERY / 2).is_empty());
        assert_eq!(scrubber.find_damaged(1, now + VERIFY_EVERY), [path]);
    }

    #[test]
    fn every_file_gets_its_turn_however_often_the_set_is_replaced() {
        let (folder, mut scrubber) = (tempfile::tempdir().unwrap(), Scrubber::default());
        let paths: HashSet<_> = (0..5).map(|number| write_block(folder.path(), &[number])).collect();
        scrubber.watch(paths.clone());
        assert!(scrubber.find_damaged(5, Instant::now()).is_empty());
        let last = scrubber.0.back().unwrap().path.clone();
        std::fs::write(&last, b"longer").unwrap();
        let mut found = Vec::new();
        for _ in 0..5 {
            scrubber.watch(paths.clone());
            found.extend(scrubber.find_damaged(1, Instant::now()));
        }
        assert_eq!(found, [last]);
    }
}
