//! `lvf import`: loads GIS files as the next version of a dataset.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail};

use super::import_inputs::Inputs;
use super::source::{self, SourceArguments};
use super::terminal::{self, count, note, say};
use super::{with_existing_store, with_store};
use crate::drafts::{self, Impact};
use crate::gis::Event;
use crate::intake::{self, Extent, Method, Objection, PreparedImport};
use crate::server::Settings;
use crate::store::{Difference, Edits, Store};

#[derive(clap::Args)]
pub struct Arguments {
    /// GeoPackage, Shapefile, File Geodatabase, GeoJSON, CSV, xlsx or XML, or the URL of an ArcGIS FeatureServer or of one of its layers (with any token in ARCGIS_TOKEN). Together they are the whole dataset
    #[arg(required = true, value_name = "FILE|URL")]
    files: Vec<PathBuf>,
    /// The dataset to create or replace [default: the first file's or service's name]
    #[arg(long, value_name = "NAME")]
    dataset: Option<String>,
    #[command(flatten)]
    source: SourceArguments,
    /// The files hold only what changed: rows are added or replaced by NGUID, the status retired retires, and the rest stays
    #[arg(long)]
    changes: bool,
    /// Report what would change and which addresses it would break, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Import even if rows are rejected, addresses are left out, much of the dataset would go, or it repeats another
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    edits: EditArguments,
}

/// The flag that `import` and `rollback` share, about records that were edited through the API.
#[derive(clap::Args)]
pub struct EditArguments {
    /// Also replace records that were edited through the API
    #[arg(long)]
    overwrite_edits: bool,
}

pub async fn run(arguments: Arguments, settings: &Settings) -> Result<ExitCode> {
    let inputs = Inputs::gather(&arguments.files).await?;
    let dataset = arguments.dataset.as_ref().unwrap_or(&inputs.dataset_name).clone();
    if arguments.dry_run {
        with_existing_store(settings, async |store| dry_run(arguments, &inputs, &dataset, store, settings).await)
            .await?;
    } else {
        with_store(settings, async |store| import(arguments, &inputs, &dataset, store).await).await?;
    }
    Ok(ExitCode::SUCCESS)
}

impl Arguments {
    fn method(&self) -> Method {
        Method { extent: if self.changes { Extent::Changes } else { Extent::Whole }, ..self.edits.choice().into() }
    }
}

async fn dry_run(
    arguments: Arguments,
    inputs: &Inputs,
    dataset: &str,
    store: &Store,
    settings: &Settings,
) -> Result<()> {
    let method = arguments.method();
    let Arguments { source, force, edits, .. } = arguments;
    let mut show = show_progress();
    let watch = move |event: &Event| {
        show(event);
        ControlFlow::Continue(())
    };
    let tried = intake::try_out(store, &inputs.paths, source.options(dataset), (method, false), watch, drop)
        .await
        .map_err(with_flag_advice)?;
    say(tried.summary.to_string().trim_end())?;
    edits.report(&tried.difference)?;
    // With no change to what validation uses, the data need not be loaded.
    let impact = match tried.delta.significant_states().next() {
        Some(_) => {
            let before = tried.trial.into_snapshot(Arc::default()).await?;
            drafts::impact(store, settings.validation, &before, dataset, &tried.delta).await?
        }
        None => Impact::default(),
    };
    super::impact::print(&impact)?;
    check_objections(tried.objections, force)?;
    Ok(say("This was a dry run: nothing was changed.")?)
}

async fn import(arguments: Arguments, inputs: &Inputs, dataset: &str, store: &Store) -> Result<()> {
    let method = arguments.method();
    let Arguments { source, force, edits, changes, .. } = arguments;
    let mut prepared = prepare(store, inputs.paths.clone(), source, dataset, method).await?;
    prepared.source.clone_from(&inputs.description);
    say(prepared.summary.to_string().trim_end())?;
    edits.report(&prepared.difference)?;
    check_objections(prepared.objections(), force)?;
    let counts = terminal::counts(prepared.difference.after);
    let has_conflicts = !prepared.difference.conflicting_edits.is_empty();
    match prepared.commit(&crate::store::this_account()).await? {
        Some(version) => say(format_args!("Dataset {dataset:?} is at version {version}, with {counts}."))?,
        None if changes && has_conflicts => say(format_args!("Dataset {dataset:?} was not changed."))?,
        None => say(format_args!("Dataset {dataset:?} already has this data."))?,
    }
    Ok(())
}

pub async fn prepare<'a>(
    store: &'a Store,
    files: Vec<PathBuf>,
    source: SourceArguments,
    dataset: &str,
    method: impl Into<Method>,
) -> Result<PreparedImport<'a>> {
    intake::prepare(store, files, source.options(dataset), method, show_progress()).await.map_err(with_flag_advice)
}

/// Rewords an error to name the command-line flag that fixes it.
fn with_flag_advice(error: intake::Error) -> anyhow::Error {
    match error {
        intake::Error::Change(intake::ChangeError::NoDataset(name)) => {
            anyhow!(
                "there is no dataset named {name:?} to change; name the one that the changes are for with --dataset"
            )
        }
        other => other.into(),
    }
}

/// Moves a progress bar, and names each rejected row.
fn show_progress() -> impl FnMut(&Event) + Send + 'static {
    let bar = source::progress_bar();
    move |event| match *event {
        Event::Record(_) => {}
        Event::Rejected(ref rejection) => bar.suspend(|| note(rejection)),
        Event::Progress { done, total } => {
            bar.set_length(total);
            bar.set_position(done);
        }
    }
}

/// Fails if the import's safety checks object, unless `force` overrides them.
pub fn check_objections(objections: Vec<Objection>, force: bool) -> Result<()> {
    let mut reasons = Vec::new();
    for objection in objections {
        reasons.push(match &objection {
            Objection::Empty if force => continue,
            Objection::NothingReadable | Objection::Empty => bail!("{objection}, so nothing was imported"),
            Objection::Repeats { dataset, .. } => {
                format!("{objection} (if this is its next version, add --dataset {dataset:?})")
            }
            _ => objection.to_string(),
        });
    }
    if !reasons.is_empty() && !force {
        bail!("{}, so nothing was changed; to import anyway, add --force", reasons.join("; and "));
    }
    Ok(())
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
