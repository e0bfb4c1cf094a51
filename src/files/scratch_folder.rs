//! A temporary folder that is removed even if its process is killed.
//!
//! The process holds a lock on the folder, and the system releases that lock however the process ends. So a folder
//! that can be locked has been abandoned, and the next process to need one removes it.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::TempDir;

const PREFIX: &str = "lvf-scratch-";

/// A private temporary folder, removed on drop.
pub struct ScratchFolder {
    folder: TempDir,
    /// `None` on a system that cannot lock a folder. No folder is ever treated as abandoned there.
    _lock: Option<File>,
}

impl ScratchFolder {
    pub fn new() -> io::Result<Self> {
        remove_abandoned();
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix(PREFIX).tempdir()?;
        let lock = File::open(folder.path()).and_then(|handle| handle.lock().map(|()| handle));
        Ok(Self { folder, _lock: lock.ok() })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

/// Removes the scratch folders of processes that have ended.
pub fn remove_abandoned() {
    for entry in fs::read_dir(std::env::temp_dir()).into_iter().flatten().flatten() {
        let is_scratch = entry.file_name().to_string_lossy().starts_with(PREFIX);
        if is_scratch && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            // A failure is expected: the folder may be in use, or belong to another account.
            remove_if_abandoned(&entry.path()).ok();
        }
    }
}

fn remove_if_abandoned(folder: &Path) -> io::Result<()> {
    let handle = File::open(folder)?;
    handle.try_lock()?;
    // An empty folder may be so new that its owner has yet to lock it.
    if fs::read_dir(folder)?.next().is_some() {
        fs::remove_dir_all(folder)?;
    }
    Ok(())
}
