//! Keeps a copy of the snapshot and the keys on disk, so that a server can start while the database is down.
//!
//! The folder holds a manifest, and a file for each of the snapshot's [blocks](crate::index::block)
//! that is named by its SHA-256. A change writes the blocks that differ and then replaces the
//! manifest, so a crash leaves the old state or the new one.

mod scrubber;
mod writer;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub use writer::{CacheContents, CacheWriter};

use crate::index::{Segment, Snapshot, block};
use crate::record::Timestamp;
use crate::store::DatabaseState;

const MANIFEST: &str = "manifest";
const BLOCK_EXTENSION: &str = "block";

/// Raise it with every change to [`Manifest`].
const MANIFEST_FORMAT: u32 = 2;

/// The cache's table of contents: which database it is from, that database's keys, and the files of the snapshot.
#[derive(Clone, Serialize, Deserialize)]
pub struct Manifest {
    /// The database's hosts and name, or its file. They identify it while it cannot be reached.
    pub locations: Vec<String>,
    /// The database's keys, and the version that the blocks hold.
    #[serde(rename = "standing")]
    pub database_state: DatabaseState,
    /// When the blocks were last known to match the database.
    pub confirmed: Timestamp,
    /// The names of each town's blocks.
    towns: Vec<Vec<String>>,
    /// The name of the block that holds the service boundaries.
    boundaries: String,
}

/// Why a cache cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum CacheError {
    #[error("it is of another format")]
    Format,
    #[error("it is of another database")]
    Foreign,
    #[error("{0} is damaged")]
    Damaged(PathBuf),
    #[error("{0} cannot be read: {1}")]
    Unreadable(PathBuf, io::Error),
}

impl CacheError {
    pub fn log(&self) {
        tracing::warn!(cause = %self, "the cache is ignored");
    }
}

/// The start of the manifest's first line. The rest of that line is the hash of the other lines.
fn heading() -> String {
    format!("lvf cache {MANIFEST_FORMAT}.{} ", block::FORMAT)
}

fn hash(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

fn block_path(folder: &Path, name: &str) -> PathBuf {
    folder.join(name).with_extension(BLOCK_EXTENSION)
}

impl Manifest {
    /// Returns `None` if no cache has been written yet.
    pub fn read(folder: &Path) -> Result<Option<Self>, CacheError> {
        let path = folder.join(MANIFEST);
        let text = match std::fs::read_to_string(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|cause| CacheError::Unreadable(path.clone(), cause))?,
        };
        let (first, rest) = text.split_once('\n').unwrap_or_default();
        match first.strip_prefix(&heading()) {
            None if first.starts_with("lvf cache ") => Err(CacheError::Format),
            Some(stated) if stated == hash(rest.as_bytes()) => {
                serde_json::from_str(rest).map_err(|_| CacheError::Format)
            }
            _ => Err(CacheError::Damaged(path)),
        }
    }

    fn to_text(&self) -> io::Result<String> {
        let json = serde_json::to_string(self)?;
        Ok(format!("{}{}\n{json}", heading(), hash(json.as_bytes())))
    }

    /// Reads the blocks, and verifies the checksum of each.
    pub fn snapshot(&self, folder: &Path) -> Result<Snapshot, CacheError> {
        let damaged = |name: &str| CacheError::Damaged(block_path(folder, name));
        let read = |name: &str| {
            let path = block_path(folder, name);
            let bytes = std::fs::read(&path).map_err(|cause| CacheError::Unreadable(path, cause))?;
            if hash(&bytes) == name { Ok(bytes) } else { Err(damaged(name)) }
        };
        let segment = |name: &String| Segment::from_block(&read(name)?).ok_or_else(|| damaged(name));
        let town = |names: &Vec<String>| {
            let town = block::town_of(names.par_iter().map(segment).collect::<Result<_, _>>()?);
            town.map(Arc::new).ok_or_else(|| CacheError::Damaged(folder.join(MANIFEST)))
        };
        let towns = self.towns.par_iter().map(town).collect::<Result<_, _>>()?;
        block::snapshot(towns, &read(&self.boundaries)?, self.database_state.version.clone())
            .ok_or_else(|| damaged(&self.boundaries))
    }
}
