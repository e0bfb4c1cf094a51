//! Reads the file that the setting `validation.postal_places` names.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, de};

use crate::index::PostalPlaces;

/// The largest table that is read. Canada's, with every code in full, is a fifth of this.
const MAX_BYTES: u64 = 400 << 20;

impl<'de> Deserialize<'de> for PostalPlaces {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // The settings are deserialized again after each variable, and a table is never freed. So each is read once.
        static ALREADY_READ: Mutex<Vec<(PathBuf, PostalPlaces)>> = Mutex::new(Vec::new());
        let path = PathBuf::deserialize(deserializer)?;
        let mut already_read = ALREADY_READ.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, places)) = already_read.iter().find(|(read, _)| *read == path) {
            return Ok(places);
        }
        let places = text_of(&path).and_then(|text| Self::parse(&text).map_err(io::Error::other)).map_err(|cause| {
            de::Error::custom(format!("cannot read the postal places in {}: {cause}", path.display()))
        })?;
        already_read.push((path, places));
        Ok(places)
    }
}

/// Reads a text file, or the tables in a zip file. GeoNames publishes each table zipped with a `readme.txt`.
fn text_of(path: &Path) -> io::Result<String> {
    let too_large = || io::Error::other(format!("it is larger than {} MiB", MAX_BYTES >> 20));
    if path.metadata()?.len() > MAX_BYTES {
        return Err(too_large());
    }
    if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip")) {
        return crate::gis::table::read_text(path);
    }
    let (mut archive, mut text) = (zip::ZipArchive::new(std::fs::File::open(path)?)?, String::new());
    for index in 0..archive.len() {
        let file = archive.by_index(index)?;
        let name = file.name()?.to_lowercase();
        if name.ends_with(".txt") && !name.ends_with("readme.txt") && !name.starts_with("__macosx") {
            file.take(MAX_BYTES + 1 - text.len() as u64).read_to_string(&mut text)?;
            text.push('\n');
        }
        if text.len() as u64 > MAX_BYTES {
            return Err(too_large());
        }
    }
    Ok(text)
}
