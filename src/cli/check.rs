//! `lvf check`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};

use super::source::{self, SourceArguments};
use super::terminal::{note, unless_unread};
use super::{status, with_existing_store};
use crate::gis::RejectionKind;
use crate::quality::{self, Finding, Report};
use crate::record::Record;
use crate::server::Settings;

#[derive(clap::Args)]
pub struct Arguments {
    /// GIS files, or the name of a dataset
    #[arg(required = true, value_name = "FILE|DATASET")]
    targets: Vec<PathBuf>,
    #[command(flatten)]
    source: SourceArguments,
    /// [default: by the output's extension, or text]
    #[arg(long)]
    format: Option<Format>,
    /// Write the findings here, and not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
    Geojson,
}

pub async fn run(Arguments { targets, source, format, output }: Arguments, settings: &Settings) -> Result<ExitCode> {
    ensure!(
        !targets.iter().any(|target| super::is_same_file(output.as_deref(), target)),
        "--output names a file that is being checked"
    );
    let (records, mut findings) = match targets.as_slice() {
        [name] if !name.exists() && name.components().count() == 1 => {
            let mut records = Vec::new();
            let name = name.to_string_lossy();
            let reading = with_existing_store(settings, async |store| {
                Ok(store.for_each_record(&name, |record| records.push(record)).await?)
            });
            reading.await.with_context(|| format!("there is no file named {name:?}"))?;
            (records, Vec::new())
        }
        _ => read_files(targets, source).await?,
    };
    let report = quality::check_requiring(&records, &settings.validation.required);
    findings.extend(report.findings);
    let report = Report::new(findings, report.skipped);

    let by_extension =
        output.as_ref().and_then(|path| clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok());
    let format = format.or(by_extension).unwrap_or(Format::Text);
    if matches!(format, Format::Csv) {
        report.skipped.iter().for_each(note);
    }
    let mut findings = Vec::new();
    match format {
        Format::Text => report.write_text(&mut findings)?,
        Format::Csv => report.write_csv(&mut findings)?,
        Format::Geojson => report.write_geojson(&mut findings)?,
    }
    match output {
        Some(path) => std::fs::write(&path, findings).with_context(|| format!("cannot write {}", path.display()))?,
        None => unless_unread(io::stdout().write_all(&findings))?,
    }
    Ok(status(!report.has_critical()))
}

async fn read_files(files: Vec<PathBuf>, source: SourceArguments) -> Result<(Vec<Record>, Vec<Finding>)> {
    let (sender, rows) = std::sync::mpsc::channel();
    let dataset = source::dataset_name(&files[0]);
    source
        .read(files, dataset, move |row, _| sender.send(row).map_or(ControlFlow::Break(()), ControlFlow::Continue))
        .await?;
    let (mut records, mut findings) = (Vec::new(), Vec::new());
    for row in rows {
        match row {
            Ok(record) => records.push(record),
            Err(rejection) => findings.push(match (rejection.to_string(), rejection.kind, rejection.nguid) {
                (message, RejectionKind::RepeatedNguid, Some(nguid)) => Finding::repeated_nguid(message, nguid),
                (message, _, nguid) => Finding::unreadable_row(message, nguid),
            }),
        }
    }
    Ok((records, findings))
}
