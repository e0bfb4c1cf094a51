//! `lvf check`: lists the quality findings of GIS files or of a stored dataset.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use chrono::Utc;

use super::audit::record_private_reads;
use super::source::{self, SourceArguments};
use super::terminal::{ignore_closed_pipe, note};
use super::{status, with_existing_store};
use crate::files::private_file;
use crate::gis::{self, Event, Rejection, RejectionKind};
use crate::quality::{Checker, Finding, Kind, Report, Source};
use crate::server::Settings;
use crate::store::PrivateReads;
use crate::territory;

#[derive(clap::Args)]
pub struct Arguments {
    /// GIS files, or the name of a dataset
    #[arg(required = true, value_name = "FILE|DATASET")]
    targets: Vec<PathBuf>,
    #[command(flatten)]
    source: SourceArguments,
    /// [default: by the output's extension, or text]
    #[arg(long)]
    format: Option<FindingsFormat>,
    /// Write the findings here, and not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print every finding, and not a few examples of each kind
    #[arg(long)]
    all: bool,
    /// Give every record a finding of its own, however many share its cause; implies --all
    #[arg(long)]
    each_record: bool,
    /// Report only this kind of finding, in full; may be repeated
    #[arg(long, value_name = "KIND", value_parser = kind_named)]
    kind: Vec<Kind>,
}

fn kind_named(name: &str) -> Result<Kind> {
    let names = || Kind::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ");
    let kind = Kind::ALL.iter().find(|kind| kind.name().eq_ignore_ascii_case(name));
    kind.copied().with_context(|| format!("choose from {}", names()))
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FindingsFormat {
    Text,
    Csv,
    Geojson,
}

pub async fn run(arguments: Arguments, settings: &Settings) -> Result<ExitCode> {
    let Arguments { targets, source, format, output, all, each_record, kind: kinds } = arguments;
    ensure!(
        !targets.iter().any(|target| super::is_same_file(output.as_deref(), target)),
        "--output names a file that is being checked"
    );
    let checker = Checker::new(&settings.validation.required);
    let checker = if each_record { checker.for_each_record() } else { checker };
    let mut report = match targets.as_slice() {
        [name] if !name.exists() && name.components().count() == 1 => {
            let name = name.to_string_lossy();
            check_dataset(&name, checker, settings).await.with_context(|| format!("there is no file named {name:?}"))?
        }
        _ => tokio::task::spawn_blocking(move || check_files(&targets, source, checker)).await??,
    };
    let is_fit = !report.has_critical();
    report.findings.retain(|finding| kinds.is_empty() || kinds.contains(&finding.kind));

    let by_extension =
        output.as_ref().and_then(|path| clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok());
    let format = format.or(by_extension).unwrap_or(FindingsFormat::Text);
    if matches!(format, FindingsFormat::Csv) {
        for skipped in &report.skipped {
            note(skipped);
        }
    }
    let is_whole = all || each_record || !kinds.is_empty() || output.is_some();
    let write = |sink: &mut dyn Write| match format {
        FindingsFormat::Text if is_whole => report.write_text(sink),
        FindingsFormat::Text => report.write_overview(sink),
        FindingsFormat::Csv => report.write_csv(sink),
        FindingsFormat::Geojson => report.write_geojson(sink),
    };
    match &output {
        Some(path) => private_file::replace(path)
            .and_then(|mut file| write(&mut file))
            .with_context(|| format!("cannot write {}", path.display()))?,
        None => ignore_closed_pipe(write(&mut io::stdout().lock()))?,
    }
    Ok(status(is_fit))
}

async fn check_dataset(name: &str, mut checker: Checker, settings: &Settings) -> Result<Report> {
    let accepted = with_existing_store(settings, async |store| {
        // Unlike the server's check, this one looks at private fields, and a finding may quote them.
        let mut reads = PrivateReads::default();
        let check = |record| {
            reads.add(name, &record);
            checker.add(record, None);
        };
        store.for_each_record(name, check).await?;
        record_private_reads(store, "lvf check", reads).await;
        if store.data_version().await?.datasets.len() > 1 {
            let snapshot = store.snapshot().await?;
            checker.add_findings(territory::clashes_with_other_datasets(checker.records(), &snapshot, Utc::now()));
        }
        Ok(store.accepted_findings(name).await?)
    })
    .await?;
    let mut report = checker.finish();
    match accepted.sift(&mut report.findings) {
        0 => {}
        left_out => note(format_args!("Accepted findings left out: {left_out}.")),
    }
    Ok(report)
}

fn check_files(files: &[PathBuf], source: SourceArguments, mut checker: Checker) -> Result<Report> {
    let (options, bar) = (source.options(&source::dataset_name(&files[0])), source::progress_bar());
    let mut layer = Arc::<str>::default();
    let mut source = |name: &str, row| {
        if *layer != *name {
            layer = name.into();
        }
        Some(Source { layer: Arc::clone(&layer), row })
    };
    let summary = gis::read_with_origins(files, &options, &mut |event, origin| {
        match event {
            Event::Record(record) => {
                for (element, written, stored) in origin.iter().flat_map(|origin| origin.mended) {
                    checker.add_mended(&record, *element, written, stored);
                }
                checker.add(record, origin.and_then(|origin| source(origin.source, origin.row)));
            }
            Event::Rejected(rejection) => {
                let layer = rejection.layer.as_ref().map(|name| format!(", layer {name}")).unwrap_or_default();
                let place = format!("{}{layer}", rejection.file);
                let (cause, finding) = (format!("{place}: {}", rejection.cause), unreadable(&rejection));
                checker.add_rejected(cause, Finding { source: source(&place, rejection.row), ..finding });
            }
            Event::Progress { done, total } => {
                bar.set_length(total);
                bar.set_position(done);
            }
        }
        ControlFlow::Continue(())
    });
    bar.finish_and_clear();
    let mut summary = summary?;
    checker.add_findings(summary.objections.drain(..).map(Finding::unusable_file));
    note(format_args!("{summary}\n"));
    Ok(checker.finish())
}

fn unreadable(rejection: &Rejection) -> Finding {
    match (rejection.to_string(), rejection.kind, rejection.nguid.clone()) {
        (message, RejectionKind::RepeatedNguid, Some(nguid)) => Finding::repeated_nguid(message, nguid),
        (message, _, nguid) => Finding::unreadable_row(message, nguid),
    }
}
