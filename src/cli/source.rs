//! The flags that say how to read GIS files, which `import`, `check` and `serve` share.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use crate::gis::ReadOptions;

#[derive(clap::Args)]
pub struct SourceArguments {
    /// A built-in schema, when it should not be recognised from the columns
    #[arg(long, value_name = "NAME", conflicts_with = "mapping")]
    schema: Option<String>,
    /// A TOML file that says what the columns mean
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// The coordinate reference system, such as EPSG:26911, when the file does not state it
    #[arg(long)]
    crs: Option<String>,
    /// A value for records that lack one, such as A1=MA; a short type's meaning, such as CR=Circle; or dates=month-first or dates=day-first
    #[arg(long, value_name = "ELEMENT=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String)> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).context("write it as ELEMENT=VALUE")
}

/// The default name of a dataset: its file's name, up to the first full stop.
pub fn dataset_name(file: &Path) -> String {
    // `.` and `..` stand for folders that have names.
    let whole = if file.file_name().is_none() { file.canonicalize().ok() } else { None };
    usable_name(&whole.as_deref().unwrap_or(file).file_prefix().unwrap_or_default().to_string_lossy())
}

/// Replaces the characters that a dataset's name cannot have.
pub fn usable_name(name: &str) -> String {
    name.chars().take(100).map(|c| if c.is_alphanumeric() || matches!(c, ' ' | '_') { c } else { '-' }).collect()
}

/// A progress bar for reading files. It is cleared when it is dropped.
pub fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("Reading {wide_bar} {percent}%  {elapsed}");
    ProgressBar::new(1).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

impl SourceArguments {
    pub fn is_empty(&self) -> bool {
        self.schema.is_none() && self.mapping.is_none() && self.crs.is_none() && self.set.is_empty()
    }

    pub fn options(self, dataset: &str) -> ReadOptions {
        let Self { schema, mapping, crs, set } = self;
        ReadOptions { schema, mapping, crs, set, dataset: dataset.to_owned(), kept: None }
    }
}
