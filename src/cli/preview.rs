//! `lvf serve FILE...`: imports files into a temporary database and serves them. The database is deleted when the
//! server stops.

use std::path::PathBuf;

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::import::{check_objections, prepare};
use super::source::{self, SourceArguments};
use super::terminal::note;
use super::with_store;
use crate::server::Settings;
use crate::store::Edits;

#[derive(clap::Args)]
#[group(id = "preview", conflicts_with = "demo")]
pub struct Arguments {
    /// GIS files to serve from a temporary database, in place of the usual one
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    source: SourceArguments,
    /// Serve the files even if an import would be refused
    #[arg(long, requires = "files")]
    force: bool,
}

/// Points the settings at a new, empty database. Returns its folder, which is deleted on drop.
pub fn use_temporary_database(settings: &mut Settings) -> Result<TempDir> {
    let folder = tempfile::Builder::new().prefix("lvf-").tempdir().context("cannot make a temporary folder")?;
    settings.database = format!("sqlite://{}", folder.path().join("lvf.db").display());
    // The real data's cache is not to be overwritten.
    settings.cache_dir = None;
    Ok(folder)
}

/// Imports the files, and returns the temporary database's folder. Returns `None` if no file was named.
pub async fn load(Arguments { files, source, force }: Arguments, settings: &mut Settings) -> Result<Option<TempDir>> {
    let Some(dataset) = files.first().map(|first| source::dataset_name(first)) else {
        anyhow::ensure!(source.is_empty(), "--schema, --mapping, --crs and --set say how to read files, so name some");
        return Ok(None);
    };
    let folder = use_temporary_database(settings)?;
    let loading = with_store(settings, async |store| {
        let prepared = prepare(store, files, source, &dataset, Edits::Keep).await?;
        note(prepared.summary.to_string().trim_end());
        check_objections(prepared.objections(), force)?;
        let lacking: Vec<_> = prepared.summary.lacking_elements().collect();
        prepared.commit(&crate::store::this_account()).await?;
        Ok(lacking)
    });
    // Many files have no column for their own county. A preview does not require what the file lacks.
    for element in loading.await? {
        let required = &mut settings.validation.required;
        (required.us, required.ca) = (required.us.without(element), required.ca.without(element));
        note(format_args!("For this look only, an address validates without a {}.", element.label()));
    }
    Ok(Some(folder))
}
