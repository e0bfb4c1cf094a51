//! Keeps the cache up to date with the data being served. It runs on its own thread, and no request waits for it.

use std::collections::{HashMap, HashSet};
use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::Instant;

use chrono::TimeDelta;
use tokio::sync::watch;

use super::scrubber::{FILES_PER_ROUND, Scrubber};
use super::{BLOCK_EXTENSION, MANIFEST, Manifest, block_path, hash};
use crate::files::private_file;
use crate::index::{Boundary, Segment, Snapshot, block};
use crate::record::Timestamp;
use crate::server::background;
use crate::server::metrics::Metrics;
use crate::store::DatabaseState;

/// With nothing else to write, the manifest's time of confirmation is renewed this often.
const RENEW_AFTER: TimeDelta = TimeDelta::seconds(60);

/// Each file is written under this name, and then renamed.
const UNFINISHED: &str = "unfinished";

/// What the cache should hold.
#[derive(Clone)]
pub struct CacheContents {
    pub snapshot: Arc<Snapshot>,
    /// The state of the snapshot's database. It may be newer than the snapshot, and have newer keys.
    pub database_state: Arc<DatabaseState>,
    /// When the snapshot was last known to match the database.
    pub confirmed: Timestamp,
}

/// Writes to one cache folder. It remembers what it has written, so that a change costs only the blocks that differ.
pub struct CacheWriter {
    folder: PathBuf,
    locations: Vec<String>,
    /// Held for as long as this server is the one that writes here.
    lock: Option<File>,
    written: Option<Manifest>,
    /// The parts of the written snapshot, in the manifest's order. Weak, so that old data is freed.
    segments: Vec<Weak<Segment>>,
    boundaries: Vec<Weak<Boundary>>,
    scrubber: Scrubber,
    /// Whether a file was found damaged and has not been written again yet.
    needs_repair: bool,
}

impl CacheWriter {
    pub fn new(folder: PathBuf, locations: Vec<String>) -> io::Result<Self> {
        private_file::create_folder(&folder)?;
        Ok(Self {
            folder,
            locations,
            lock: None,
            written: None,
            segments: Vec::new(),
            boundaries: Vec::new(),
            scrubber: Scrubber::default(),
            needs_repair: false,
        })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Records that the folder holds this snapshot.
    pub fn mark_written(&mut self, manifest: Manifest, snapshot: &Snapshot) {
        let blocks = manifest.towns.iter().flatten().chain([&manifest.boundaries]);
        let blocks = blocks.map(|name| block_path(&self.folder, name));
        self.scrubber.watch(blocks.chain([self.folder.join(MANIFEST)]).collect());
        self.needs_repair = false;
        self.written = Some(manifest);
        self.segments = snapshot.towns().iter().flat_map(|town| town.segments()).map(Arc::downgrade).collect();
        self.boundaries = snapshot.all_areas().iter().map(Arc::downgrade).collect();
    }

    /// Checks and updates the cache each time it is sent the current data, until the sender is dropped.
    pub fn run(mut self, mut served: watch::Receiver<Option<CacheContents>>, metrics: &Metrics) -> io::Result<()> {
        background::yield_to_requests();
        let runtime = tokio::runtime::Builder::new_current_thread().build()?;
        let (mut was_failing, mut is_stopping) = (false, false);
        while !is_stopping {
            is_stopping = runtime.block_on(served.changed()).is_err();
            let Some(latest) = served.borrow_and_update().clone() else { continue };
            // The next start depends on every file, so the last round looks at them all.
            let files = if is_stopping { usize::MAX } else { FILES_PER_ROUND };
            let written = self.update(&latest, files, metrics);
            if let (Err(cause), false) = (&written, was_failing) {
                tracing::error!(%cause, folder = %self.folder.display(), "cannot write the cache");
            }
            was_failing = written.is_err();
            metrics.set_cache_current(written.is_ok());
        }
        Ok(())
    }

    /// Looks for damage in so many `files`, and writes whatever is damaged or out of date.
    fn update(&mut self, latest: &CacheContents, files: usize, metrics: &Metrics) -> io::Result<()> {
        self.take_lock()?;
        let damaged = self.scrubber.find_damaged(files, Instant::now());
        if let Some(first) = damaged.first() {
            tracing::warn!(files = damaged.len(), first = %first.display(), "the cache is damaged, and is being rewritten");
            metrics.count_damaged_cache_files(damaged.len());
            self.needs_repair = true;
        }
        for path in damaged {
            // A missing file is written again. If this one cannot be deleted, no file on disk is relied on.
            if std::fs::remove_file(path).is_err_and(|cause| cause.kind() != io::ErrorKind::NotFound) {
                self.written = None;
            }
        }
        self.write(latest)
    }

    fn write(&mut self, CacheContents { snapshot, database_state, confirmed }: &CacheContents) -> io::Result<()> {
        if !self.folder.join(MANIFEST).exists() {
            self.written = None;
        }
        if let Some(written) =
            self.written.as_ref().filter(|written| written.database_state.origin == database_state.origin)
        {
            let is_same_data = written.database_state.version == *snapshot.version();
            let is_due = is_same_data && (*confirmed - written.confirmed).abs() > RENEW_AFTER;
            // Keys come first, so that a revocation neither waits for a large change nor fails with it.
            if is_due || written.database_state.keys != database_state.keys || written.locations != self.locations {
                let mut manifest = Manifest { locations: self.locations.clone(), ..written.clone() };
                manifest.database_state.keys.clone_from(&database_state.keys);
                manifest.database_state.key_terms.clone_from(&database_state.key_terms);
                manifest.confirmed = if is_same_data { *confirmed } else { written.confirmed };
                self.commit(&manifest)?;
                self.written = Some(manifest);
            }
            if is_same_data && !self.needs_repair {
                return Ok(());
            }
        }
        let manifest = Manifest {
            locations: self.locations.clone(),
            database_state: DatabaseState { version: snapshot.version().clone(), ..(**database_state).clone() },
            confirmed: *confirmed,
            towns: self.write_towns(snapshot)?,
            boundaries: self.write_boundaries(snapshot)?,
        };
        self.commit(&manifest)?;
        tracing::info!(data_version = snapshot.version().revision, "cache written");
        let deleted = self.delete_unlisted_blocks(&manifest);
        self.mark_written(manifest, snapshot);
        deleted
    }

    /// Two servers that wrote to one folder would delete each other's blocks.
    fn take_lock(&mut self) -> io::Result<()> {
        let path = self.folder.join("lock");
        if self.lock.is_some() && path.exists() {
            return Ok(());
        }
        private_file::create_folder(&self.folder)?;
        let file = private_file::create_new(&path).or_else(|_| File::open(&path))?;
        match file.try_lock() {
            Ok(()) => self.lock = Some(file),
            Err(TryLockError::Error(cause)) => return Err(cause),
            Err(TryLockError::WouldBlock) => {
                self.written = None;
                self.scrubber = Scrubber::default();
                return Err(io::Error::other("another server is writing to it"));
            }
        }
        Ok(())
    }

    fn write_towns(&self, snapshot: &Snapshot) -> io::Result<Vec<Vec<String>>> {
        let names = self.written.iter().flat_map(|written| written.towns.iter().flatten());
        let known: HashMap<_, _> = self.segments.iter().map(Weak::as_ptr).zip(names).collect();
        let on_disk = self.blocks_on_disk()?;
        let name = |segment: &Arc<Segment>| match known.get(&Arc::as_ptr(segment)) {
            Some(&name) if on_disk.contains(name) => Ok(name.clone()),
            _ => self.write_block(&segment.to_block()),
        };
        snapshot.towns().iter().map(|town| town.segments().iter().map(name).collect()).collect()
    }

    fn write_boundaries(&self, snapshot: &Snapshot) -> io::Result<String> {
        let are_same = self.boundaries.iter().map(Weak::as_ptr).eq(snapshot.all_areas().iter().map(Arc::as_ptr));
        match self.written.as_ref().map(|written| &written.boundaries) {
            Some(name) if are_same && block_path(&self.folder, name).exists() => Ok(name.clone()),
            _ => self.write_block(&block::of_boundaries(&snapshot.all_areas())),
        }
    }

    fn write_block(&self, bytes: &[u8]) -> io::Result<String> {
        let name = hash(bytes);
        self.replace(&block_path(&self.folder, &name), bytes).map(|()| name)
    }

    /// Replaces the manifest. The folder is synced before, so that the new blocks survive a crash, and after, so that
    /// the new manifest does before old blocks are deleted.
    fn commit(&self, manifest: &Manifest) -> io::Result<()> {
        // Not every system can open a folder.
        let sync_folder = || File::open(&self.folder).and_then(|folder| folder.sync_all()).ok();
        sync_folder();
        self.replace(&self.folder.join(MANIFEST), manifest.to_text()?.as_bytes())?;
        sync_folder();
        Ok(())
    }

    fn replace(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let unfinished = self.folder.join(UNFINISHED);
        std::fs::remove_file(&unfinished).ok();
        let mut file = private_file::create_new(&unfinished)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        std::fs::rename(unfinished, path)
    }

    /// Deletes the blocks that the manifest does not list, and nothing else.
    fn delete_unlisted_blocks(&self, manifest: &Manifest) -> io::Result<()> {
        let listed: HashSet<&String> = manifest.towns.iter().flatten().chain([&manifest.boundaries]).collect();
        for name in self.blocks_on_disk()? {
            // A name that is not as long as a hash is not one of ours.
            if name.len() == manifest.boundaries.len() && !listed.contains(&name) {
                std::fs::remove_file(block_path(&self.folder, &name))?;
            }
        }
        Ok(())
    }

    fn blocks_on_disk(&self) -> io::Result<HashSet<String>> {
        let mut names = HashSet::new();
        for entry in std::fs::read_dir(&self.folder)? {
            let file = entry?.file_name();
            let parts = file.to_str().and_then(|file| file.split_once('.'));
            names.extend(parts.filter(|(_, extension)| *extension == BLOCK_EXTENSION).map(|(name, _)| name.to_owned()));
        }
        Ok(names)
    }
}
