//! `lvf import`: files are read on one thread while the rows that differ are written on another.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use tokio::sync::mpsc;

use super::source::{self, SourceArguments};
use super::terminal::{self, count, note, say};
use super::with_store;
use crate::record::Layer;
use crate::server::Settings;
use crate::store::{Difference, Edits, Replacement, Row, Store};

#[derive(clap::Args)]
pub struct Arguments {
    /// GeoPackage, Shapefile, File Geodatabase, GeoJSON, CSV, xlsx or XML. Together they are the whole dataset
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The dataset to create or replace [default: the first file's name]
    #[arg(long, value_name = "NAME")]
    dataset: Option<String>,
    #[command(flatten)]
    source: SourceArguments,
    /// Report what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Import even if rows are rejected or much of the dataset would be removed
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    edits: EditArguments,
}

#[derive(clap::Args)]
pub struct EditArguments {
    /// Also replace records that were edited through the API
    #[arg(long)]
    overwrite_edits: bool,
}

/// Gathers rows into batches. Dropping it sends the last one.
struct Batches {
    rows: Vec<Row>,
    sender: mpsc::Sender<Vec<Row>>,
}

pub async fn run(arguments: Arguments, settings: &Settings) -> Result<ExitCode> {
    with_store(settings, async |store| import(arguments, store).await).await.map(|()| ExitCode::SUCCESS)
}

async fn import(arguments: Arguments, store: &Store) -> Result<()> {
    let Arguments { files, dry_run, force, edits, .. } = arguments;
    let dataset = arguments.dataset.unwrap_or_else(|| source::dataset_name(&files[0]));
    let names: Vec<_> =
        files.iter().map(|file| file.file_name().unwrap_or_default().to_string_lossy().into_owned()).collect();

    let (sender, mut receiver) = mpsc::channel(4);
    let mut batches = Batches { rows: Vec::new(), sender };
    let reading = arguments.source.read(files, dataset.clone(), move |row, bar| match row {
        Ok(record) => batches.push(record.into()),
        Err(rejection) => {
            bar.suspend(|| note(rejection));
            ControlFlow::Continue(())
        }
    });
    let mut replacement = store.begin_import(&dataset, edits.choice()).await?;
    while let Some(rows) = receiver.recv().await {
        replacement.offer(rows).await?;
    }
    let summary = reading.await?;
    let difference = replacement.finish().await?;
    say(summary.to_string().trim_end())?;
    edits.report(&difference)?;

    if summary.layers.iter().all(|layer| layer.read == 0) && !(force && summary.rejected() == 0) {
        bail!("no record could be read, so nothing was imported");
    }
    let objection = match summary.rejected() {
        0 => removes_much(&difference).then(|| format!("this would remove {}", terminal::counts(difference.removed))),
        rejected => Some(format!("{} rejected", count(rejected, "row was", "rows were"))),
    };
    match objection.filter(|_| !force) {
        Some(objection) => bail!("{objection}, so nothing was changed; to import anyway, add --force"),
        None if dry_run => say("This was a dry run: nothing was changed.")?,
        None if difference.is_empty() => say(format_args!("Dataset {dataset:?} already has this data."))?,
        None => {
            let version = replacement.commit(&names.join(", ")).await?;
            say(format_args!(
                "Dataset {dataset:?} is at version {version}, with {}.",
                terminal::counts(difference.after)
            ))?;
        }
    }
    Ok(())
}

/// More than a fifth of a layer, or for a handful of records more than half, is likely a partial file.
fn removes_much(difference: &Difference) -> bool {
    let Difference { mut before, mut removed, .. } = *difference;
    Layer::ALL.into_iter().any(|layer| {
        let (before, removed) = (*before.of(layer), *removed.of(layer));
        removed * if removed < 5 { 2 } else { 5 } > before
    })
}

impl EditArguments {
    pub fn choice(&self) -> Edits {
        if self.overwrite_edits { Edits::Overwrite } else { Edits::Keep }
    }

    /// Says what changes, and names every edited record that the new data disagrees with.
    pub fn report(&self, difference: &Difference) -> std::io::Result<()> {
        let [added, changed, removed] = [difference.added, difference.changed, difference.removed.total()]
            .map(|number| indicatif::HumanCount(number as u64));
        say(format_args!("{added} added, {changed} changed, {removed} removed."))?;
        if !difference.conflicting_edits.is_empty() {
            let edited = count(difference.conflicting_edits.len(), "edited record", "edited records");
            match self.choice() {
                Edits::Keep => say(format_args!(
                    "Keeping {edited} that the new data disagrees with; --overwrite-edits would replace:"
                ))?,
                Edits::Overwrite => say(format_args!("Overwriting {edited}:"))?,
            }
        }
        difference.conflicting_edits.iter().try_for_each(|nguid| say(format_args!("  {nguid}")))
    }
}

impl Batches {
    fn push(&mut self, row: Row) -> ControlFlow<()> {
        self.rows.push(row);
        if self.rows.len() < Replacement::BATCH { ControlFlow::Continue(()) } else { self.send() }
    }

    fn send(&mut self) -> ControlFlow<()> {
        self.sender.blocking_send(std::mem::take(&mut self.rows)).map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }
}

impl Drop for Batches {
    fn drop(&mut self) {
        let _ = self.send();
    }
}
