//! `lvf datasets`, `lvf remove` and `lvf rollback`: lists datasets and their versions, and undoes imports.

use std::process::ExitCode;

use anyhow::Result;

use super::import::EditArguments;
use super::terminal::{self, say};
use super::with_existing_store;
use crate::server::Settings;
use crate::store::{Store, Version};

#[derive(clap::Args)]
pub struct ListArguments {
    /// Show this dataset's versions
    dataset: Option<String>,
    /// Show the mapping that the dataset's next import starts from
    #[arg(long, requires = "dataset")]
    mapping: bool,
}

#[derive(clap::Args)]
pub struct RemoveArguments {
    dataset: String,
}

#[derive(clap::Args)]
pub struct RollbackArguments {
    dataset: String,
    /// The version to go back to [default: the one before the latest import]
    #[arg(long, value_name = "VERSION")]
    to: Option<i64>,
    #[command(flatten)]
    edits: EditArguments,
}

pub async fn list(arguments: ListArguments, settings: &Settings) -> Result<ExitCode> {
    let listing = with_existing_store(settings, async |store| match &arguments.dataset {
        Some(dataset) if arguments.mapping => show_mapping(store, dataset).await,
        Some(dataset) => list_versions(store, dataset).await,
        None => list_datasets(store).await,
    });
    listing.await.map(|()| ExitCode::SUCCESS)
}

async fn show_mapping(store: &Store, dataset: &str) -> Result<()> {
    store.versions(dataset).await?;
    match store.mappings(dataset).await? {
        Some(mappings) => Ok(say(mappings)?),
        None => Ok(say(format_args!("# Dataset {dataset:?} has no mapping of its own."))?),
    }
}

async fn list_versions(store: &Store, dataset: &str) -> Result<()> {
    let rows = store.versions(dataset).await?.into_iter().map(|made| {
        let [version, added, changed, removed] =
            [made.version, made.added, made.changed, made.removed].map(|number| number.to_string());
        [
            version,
            terminal::time(made.made),
            made.kind,
            added,
            changed,
            removed,
            made.source,
            made.author.unwrap_or_default(),
        ]
    });
    Ok(terminal::table(["VERSION", "MADE", "KIND", "ADDED", "CHANGED", "REMOVED", "SOURCE", "AUTHOR"], rows)?)
}

async fn list_datasets(store: &Store) -> Result<()> {
    let (mut rows, mut removed) = (Vec::new(), Vec::new());
    for dataset in store.data_version().await?.datasets {
        let counts = dataset.counts;
        if counts.total() == 0 && store.versions(&dataset.name).await?.first().is_some_and(Version::is_removal) {
            removed.push(dataset.name);
            continue;
        }
        let [version, points, roads, boundaries] =
            [dataset.version, counts.address_points, counts.road_segments, counts.service_boundaries]
                .map(|number| number.to_string());
        rows.push([dataset.name, version, points, roads, boundaries, terminal::time(dataset.updated)]);
    }
    if rows.is_empty() {
        say("There are no datasets. `lvf import FILE` makes one.")?;
    } else {
        terminal::table(["DATASET", "VERSION", "POINTS", "ROADS", "BOUNDARIES", "UPDATED"], rows)?;
    }
    if !removed.is_empty() {
        say(format_args!("Removed, until `lvf rollback NAME`: {}", removed.join(", ")))?;
    }
    Ok(())
}

pub async fn remove(RemoveArguments { dataset }: RemoveArguments, settings: &Settings) -> Result<ExitCode> {
    with_existing_store(settings, async |store| {
        let mut removal = store.begin_removal(&dataset).await?;
        let counts = terminal::counts(removal.finish().await?.removed);
        removal.commit("removal").await?;
        say(format_args!(
            "Dataset {dataset:?} is removed, with its {counts}. `lvf rollback {dataset:?}` brings it back."
        ))?;
        Ok(ExitCode::SUCCESS)
    })
    .await
}

pub async fn roll_back(
    RollbackArguments { dataset, to, edits }: RollbackArguments,
    settings: &Settings,
) -> Result<ExitCode> {
    with_existing_store(settings, async |store| {
        let (mut replacement, to) = store.begin_rollback(&dataset, to, edits.choice()).await?;
        let difference = replacement.finish().await?;
        let version = replacement.commit(&format!("version {to}")).await?;
        edits.report(&difference)?;
        say(format_args!("Dataset {dataset:?} is back to the data of version {to}, as version {version}."))?;
        Ok(ExitCode::SUCCESS)
    })
    .await
}
