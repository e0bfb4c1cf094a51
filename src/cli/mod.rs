//! The subcommands. Results go to standard output; progress, logs and errors to standard error.
//!
//! The exit status is 0 for success, 1 for a negative answer (an invalid address, critical
//! findings, a server that is not ready) and 2 for an error.

mod audit;
mod check;
mod compare;
mod datasets;
mod demo;
mod export;
mod health;
mod impact;
mod import;
mod import_inputs;
mod keys;
mod logging;
mod preview;
mod serve;
mod source;
mod terminal;
mod validate;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand};

use crate::config;
use crate::record::{Timestamp, parse_timestamp};
use crate::server::Settings;
use crate::store::Store;

/// Checks civic addresses against a 9-1-1 authority's GIS data.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// postgres://… or sqlite://… [default: sqlite://lvf.db; env: LVF_DATABASE, DATABASE_URL]
    #[arg(long, global = true, value_name = "URL", display_order = 100)]
    database: Option<String>,
    /// A TOML file of settings
    #[arg(long, global = true, value_name = "FILE", env = "LVF_CONFIG", display_order = 100)]
    config: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the API, LoST and the console
    Serve(serve::Arguments),
    /// Load GIS files or an ArcGIS feature service as the next version of a dataset
    Import(import::Arguments),
    /// Validate an address or a list, with no server
    Validate(validate::Arguments),
    /// List what is wrong with GIS files or a dataset
    Check(check::Arguments),
    /// Match an ALI extract or an MSAG against the GIS data
    Compare(compare::Arguments),
    /// Write a dataset to a GeoPackage, GeoJSON, CSV or XML file
    Export(export::Arguments),
    /// List the datasets, or the versions of one
    Datasets(datasets::ListArguments),
    /// Stop serving a dataset. A rollback brings it back
    Remove(datasets::RemoveArguments),
    /// Undo a dataset's latest import, or its removal
    Rollback(datasets::RollbackArguments),
    /// Make, list and revoke API keys
    #[command(subcommand)]
    Keys(keys::Command),
    /// List who changed what, and who read private fields
    Audit(audit::Arguments),
    /// Ask a running server whether it is ready
    Health(health::Arguments),
}

pub fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(status) => status,
        // A reader such as `head` has closed the pipe, which is not a failure.
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            terminal::note(format_args!("error: {error:#}"));
            ExitCode::from(2)
        }
    }
}

fn run(cli: Cli) -> Result<ExitCode> {
    let variables: Vec<_> = std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
        .collect();
    for (name, _) in variables.iter().filter(|(name, _)| config::is_stray(name)) {
        terminal::note(format_args!("warning: {name} is not a setting, and is ignored"));
    }
    let mut settings = config::load(cli.config.as_deref(), variables)?;
    let is_demo = matches!(
        cli.command,
        Command::Serve(serve::Arguments { demo: true, .. })
            | Command::Validate(validate::Arguments { demo: true, .. })
            | Command::Compare(compare::Arguments { demo: true, .. })
    );
    ensure!(!(is_demo && cli.database.is_some()), "--demo has data of its own, so it cannot be used with --database");
    let has_files = matches!(&cli.command, Command::Serve(arguments) if !arguments.preview.files.is_empty());
    ensure!(
        !(has_files && cli.database.is_some()),
        "files are served from a temporary database, so they cannot be given with --database; use `lvf import`"
    );
    settings.database = cli.database.unwrap_or(settings.database);
    crate::server::provider_for(&settings).install_default().ok();
    let runtime = tokio::runtime::Runtime::new()?;
    let status = runtime.block_on(async {
        match cli.command {
            Command::Serve(arguments) => serve::run(arguments, settings).await,
            Command::Import(arguments) => import::run(arguments, &settings).await,
            Command::Validate(arguments) => validate::run(arguments, &settings).await,
            Command::Check(arguments) => check::run(arguments, &settings).await,
            Command::Compare(arguments) => compare::run(arguments, &settings).await,
            Command::Export(arguments) => export::run(arguments, &settings).await,
            Command::Datasets(arguments) => datasets::list(arguments, &settings).await,
            Command::Remove(arguments) => datasets::remove(arguments, &settings).await,
            Command::Rollback(arguments) => datasets::roll_back(arguments, &settings).await,
            Command::Keys(command) => keys::run(command, &settings).await,
            Command::Audit(arguments) => audit::run(arguments, &settings).await,
            Command::Health(arguments) => health::run(arguments, &settings).await,
        }
    });
    runtime.shutdown_background();
    status
}

/// Opens the database for `work`, and closes it afterwards whatever the result.
async fn with_store<T>(settings: &Settings, work: impl AsyncFnOnce(&Store) -> Result<T>) -> Result<T> {
    let store = Store::open(&settings.database).await?;
    let result = work(&store).await;
    store.close().await;
    result
}

/// Like [`with_store`], but it never creates a SQLite file. A missing file is treated as an empty database.
async fn with_existing_store<T>(settings: &Settings, work: impl AsyncFnOnce(&Store) -> Result<T>) -> Result<T> {
    let mut settings = settings.clone();
    let is_missing = Store::is_missing_file(&settings.database);
    let _folder = is_missing.then(|| preview::use_temporary_database(&mut settings)).transpose()?;
    with_store(&settings, work).await
}

/// Whether writing to `output` would replace `input`.
fn is_same_file(output: Option<&Path>, input: &Path) -> bool {
    output.and_then(|output| output.canonicalize().ok()).zip(input.canonicalize().ok()).is_some_and(|(a, b)| a == b)
}

/// Reads an argument that is a date or a time.
fn parse_time(text: &str) -> Result<Timestamp> {
    parse_timestamp(text).context("write it as 2031-07-01 or 2031-07-01T12:00:00Z")
}

/// Exit status 0 for a positive answer, and 1 for a negative one.
fn status(is_positive: bool) -> ExitCode {
    if is_positive { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
