//! Files that the program keeps for itself: private files, temporary folders and a map that spills to disk.

pub(crate) mod private_file;
pub(crate) mod scratch_folder;
pub(crate) mod scratch_map;
