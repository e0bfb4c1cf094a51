//! `lvf datasets` and `lvf rollback`.

use std::process::ExitCode;

use anyhow::Result;

use super::import::EditArguments;
use super::terminal::{self, say};
use super::with_store;
use crate::server::Settings;

#[derive(clap::Args)]
pub struct ListArguments {
    /// Show this dataset's versions
    dataset: Option<String>,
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
    if let Some(dataset) = arguments.dataset {
        let versions = with_store(settings, async |store| Ok(store.versions(&dataset).await?)).await?;
        let rows = versions.into_iter().map(|made| {
            let [version, added, changed, removed] =
                [made.version, made.added, made.changed, made.removed].map(|number| number.to_string());
            [version, terminal::time(made.made), made.kind, added, changed, removed, made.source]
        });
        terminal::table(["VERSION", "MADE", "KIND", "ADDED", "CHANGED", "REMOVED", "SOURCE"], rows)?;
        return Ok(ExitCode::SUCCESS);
    }
    let datasets = with_store(settings, async |store| Ok(store.data_version().await?.datasets)).await?;
    if datasets.is_empty() {
        say("There are no datasets. `lvf import FILE` makes one.")?;
        return Ok(ExitCode::SUCCESS);
    }
    let rows = datasets.into_iter().map(|dataset| {
        let counts = dataset.counts;
        let [version, points, roads, boundaries] =
            [dataset.version, counts.address_points, counts.road_segments, counts.service_boundaries]
                .map(|number| number.to_string());
        [dataset.name, version, points, roads, boundaries, terminal::time(dataset.updated)]
    });
    terminal::table(["DATASET", "VERSION", "POINTS", "ROADS", "BOUNDARIES", "UPDATED"], rows)?;
    Ok(ExitCode::SUCCESS)
}

pub async fn roll_back(
    RollbackArguments { dataset, to, edits }: RollbackArguments,
    settings: &Settings,
) -> Result<ExitCode> {
    with_store(settings, async |store| {
        let (mut replacement, to) = store.begin_rollback(&dataset, to, edits.choice()).await?;
        let difference = replacement.finish().await?;
        let version = replacement.commit(&format!("version {to}")).await?;
        edits.report(&difference)?;
        say(format_args!("Dataset {dataset:?} is back to the data of version {to}, as version {version}."))?;
        Ok(ExitCode::SUCCESS)
    })
    .await
}
