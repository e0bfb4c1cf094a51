//! Creates files and folders that only their owner can read, whatever the umask is.

use std::fs::{DirBuilder, File, OpenOptions};
use std::io;
use std::path::Path;

/// Creates a private file. Fails if the file exists.
pub fn create_new(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

/// Creates a private file, or truncates an existing one and makes it private. A device or pipe keeps its permissions.
pub fn replace(path: &Path) -> io::Result<File> {
    let file = match create_new(path) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => File::create(path)?,
        created => return created,
    };
    #[cfg(unix)]
    if file.metadata()?.is_file() {
        file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
    }
    Ok(file)
}

/// Creates a private folder and its parents. An existing folder keeps its permissions.
pub fn create_folder(path: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}
