//! Stores a draft's file in the database, and fetches it to a temporary folder for reading.

use std::fs::File;
use std::io::{Read, Write};
use std::path::PathBuf;

use chrono::{SubsecRound, TimeDelta, Utc};

use super::wording::without_flags;
use super::{DraftOptions, Error, Progress, Settings};
use crate::files::scratch_folder::ScratchFolder;
use crate::store::{self, Store, StoredDraft, to_json};

const PART_BYTES: u64 = 1 << 20;
const LONGEST_NAME: usize = 120;

/// Stores a new draft, which is then to be reviewed.
pub(crate) async fn create(
    store: &Store,
    settings: &Settings,
    [dataset, agency, file_name]: [&str; 3],
    reading: &DraftOptions,
    mut file: impl Read,
) -> Result<StoredDraft, Error> {
    let mut id = [0; 12];
    getrandom::fill(&mut id).map_err(|cause| store::Error::Unavailable(format!("no source of randomness: {cause}")))?;
    let made = Utc::now().trunc_subsecs(6);
    let draft = StoredDraft {
        id: hex::encode(id),
        dataset: dataset.into(),
        agency: agency.into(),
        file_name: plain_name(file_name),
        made,
        expires: crate::record::writable(made + TimeDelta::hours(i64::from(settings.expire_hours.get()).min(1 << 26))),
        reading: to_json(reading),
        attempt: 1,
        progress: to_json(&Progress::default()),
        touched: made,
        review: None,
        published: None,
    };
    store.delete_drafts(None).await?;
    let (mut upload, mut part) = (store.begin_upload(&draft).await?, Vec::new());
    while file.by_ref().take(PART_BYTES).read_to_end(&mut part)? > 0 {
        upload.append(&part).await?;
        part.clear();
    }
    if upload.commit(settings.per_agency).await? { Ok(draft) } else { Err(Error::TooManyDrafts(settings.per_agency)) }
}

/// A file name that is safe on any file system and contains no path. A long name keeps its end, for the extension.
fn plain_name(given: &str) -> String {
    let name = given.rsplit(['/', '\\']).next().unwrap_or_default();
    let name = &name[name.ceil_char_boundary(name.len().saturating_sub(LONGEST_NAME))..];
    let name = name.replace(|c: char| !(c.is_alphanumeric() || " ._-()".contains(c)), "_");
    Some(name.trim_matches(['.', ' '])).filter(|name| !name.is_empty()).unwrap_or("upload").to_owned()
}

/// A draft's file in a temporary folder, which is removed on drop.
pub(super) struct FetchedFile {
    folder: ScratchFolder,
    pub path: PathBuf,
}

impl FetchedFile {
    pub async fn new(store: &Store, draft: &StoredDraft) -> Result<Self, Error> {
        let folder = ScratchFolder::new()?;
        let path = folder.path().join(&draft.file_name);
        let (mut file, mut part) = (File::create(&path)?, 0);
        while let Some(bytes) = store.draft_part(&draft.id, part).await? {
            file.write_all(&bytes)?;
            part += 1;
        }
        Ok(Self { folder, path })
    }

    /// Rewrites a file reader's message for the uploader, without the temporary path and the command-line flags.
    pub fn for_uploader(&self, message: impl ToString) -> String {
        let folder = format!("{}{}", self.folder.path().display(), std::path::MAIN_SEPARATOR);
        without_flags(&message.to_string().replace(&folder, ""))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_keeps_its_own_name_and_none_of_its_folders() {
        let names = [r"C:\GIS\Côte (2).gdb.zip", "../../x.csv", "..", "a\0b\n.csv", ""];
        assert_eq!(names.map(plain_name), ["Côte (2).gdb.zip", "x.csv", "upload", "a_b_.csv", "upload"]);
        let long = plain_name(&format!("{}.gpkg", "é".repeat(400)));
        assert!(long.len() <= LONGEST_NAME && long.ends_with("é.gpkg"));
    }
}
