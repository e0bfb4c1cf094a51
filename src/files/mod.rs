//! Files that the program creates for its own use: private files, temporary folders and a hash map that spills to disk.

pub(crate) mod private_file;
pub(crate) mod scratch_folder;
pub(crate) mod scratch_map;
