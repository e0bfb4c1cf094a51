//! `lvf compare`: matches a legacy 9-1-1 file against the GIS data. The file is an ALI extract (telephone customers'
//! addresses) or an MSAG (the street and number ranges that were valid).

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};
use chrono::Utc;
use indicatif::HumanCount;

use super::terminal::{count, ignore_closed_pipe, say, table};
use super::{is_same_file, status, with_existing_store};
use crate::files::private_file;
use crate::index::DatasetVersion;
use crate::legacy::{self, Assignment, Comparison, Failure, FailureCsv, Gis, Layout, LegacyFile, LegacyKind};
use crate::server::Settings;
use crate::store::Store;
use crate::table::read_text;
use crate::{demo, scorecard};

const FIXES_SHOWN: usize = 20;
const FAILURES_SHOWN: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// An ALI extract or an MSAG: CSV, xlsx or fixed-width text
    #[arg(required_unless_present = "print_layout", value_name = "FILE")]
    file: Option<PathBuf>,
    /// Compare with this dataset only; may be repeated
    #[arg(long, value_name = "NAME", conflicts_with = "demo")]
    dataset: Vec<String>,
    /// Where the file keeps its fields: ali, msag, or a TOML file [default: what fits]
    #[arg(long, value_name = "NAME|FILE")]
    layout: Option<String>,
    /// Say where a field is: HEADER=FIELD, or FROM-TO=FIELD in fixed-width text
    #[arg(long, value_name = "WHERE=FIELD")]
    column: Vec<Assignment>,
    /// Print a built-in layout, to change and pass to --layout
    #[arg(long, value_name = "NAME", value_parser = ["ali", "msag", "table"], conflicts_with = "file")]
    print_layout: Option<String>,
    /// Write every failing row to this CSV file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print one JSON object, with every failing row
    #[arg(long)]
    json: bool,
    /// Do not store the match rate on the dataset's scorecard
    #[arg(long)]
    no_scorecard: bool,
    /// Use the made-up town, and not the database
    #[arg(long)]
    pub demo: bool,
}

pub async fn run(arguments: Arguments, settings: &Settings) -> Result<ExitCode> {
    let Some(path) = &arguments.file else {
        say(arguments.print_layout.as_deref().and_then(Layout::built_in_text).unwrap_or_default().trim_end())?;
        return Ok(ExitCode::SUCCESS);
    };
    let output = arguments.output.as_deref();
    ensure!(!is_same_file(output, path), "--output would replace the file itself; name another");
    let layout = arguments.layout.as_deref().map(read_layout).transpose()?;
    let named = || path.display().to_string();
    let file = open(path, layout, &arguments.column).with_context(named)?;
    let (gis, datasets) = load(&arguments, settings).await?;

    let start = |path| private_file::replace(path).and_then(FailureCsv::start).context("cannot write --output");
    let (mut csv, mut failures) = (output.map(start).transpose()?, Vec::new());
    let comparison = legacy::compare(file, &gis, u64::MAX, |failure| {
        csv.iter_mut().try_for_each(|csv| csv.add(&failure))?;
        if arguments.json || failures.len() < FAILURES_SHOWN {
            failures.push(failure);
        }
        Ok(())
    });
    let mut comparison = Comparison { failures, ..comparison.with_context(named)? };
    csv.map(FailureCsv::finish).transpose().context("cannot write --output")?;
    let mut stored_for = None;
    if !arguments.no_scorecard
        && let Some(dataset) = scorecard::only_dataset_with_addresses(&datasets)
    {
        let recording = async |store: &Store| Ok(scorecard::record_match_rate(store, dataset, &comparison).await?);
        match with_existing_store(settings, recording).await {
            Ok(is_stored) => stored_for = is_stored.then_some(&dataset.name),
            Err(cause) => {
                comparison.notes.push(format!("the match rate could not be stored on the scorecard: {cause}"))
            }
        }
    }
    if arguments.json {
        let mut stdout = io::BufWriter::new(io::stdout().lock());
        let written = serde_json::to_writer_pretty(&mut stdout, &comparison).map_err(io::Error::from);
        ignore_closed_pipe(written.and_then(|()| writeln!(stdout)).and_then(|()| stdout.flush()))?;
    } else {
        describe(&comparison)?;
        if let Some(dataset) = stored_for {
            say(format_args!("\nThe match rate is on the scorecard of dataset {dataset:?}."))?;
        }
    }
    Ok(status(comparison.summary.meets_target))
}

fn open(path: &Path, layout: Option<Layout>, columns: &[Assignment]) -> Result<LegacyFile> {
    // A pipe would have to be copied to a temporary file, and the data holds telephone numbers.
    ensure!(std::fs::metadata(path)?.is_file(), "it is a folder or a pipe; name a file");
    Ok(LegacyFile::open(&File::open(path)?, layout, columns)?)
}

fn read_layout(name: &str) -> Result<Layout> {
    if let Some(layout) = Layout::built_in(name) {
        return Ok(layout);
    }
    let text = read_text(Path::new(name))
        .with_context(|| format!("--layout is ali, msag or a file, and {name:?} cannot be read"))?;
    Layout::parse(name, &text).map_err(|cause| anyhow!("{name}: {cause}"))
}

/// Reads the GIS data to compare with. Also returns the datasets that it came from.
async fn load(arguments: &Arguments, settings: &Settings) -> Result<(Gis, Vec<DatasetVersion>)> {
    let (mut gis, mut datasets) = (Gis::builder(Utc::now()), Vec::new());
    if arguments.demo {
        for record in demo::records() {
            gis.add(record);
        }
    } else {
        with_existing_store(settings, async |store| {
            datasets = store.data_version().await?.datasets;
            datasets.retain(|dataset| arguments.dataset.is_empty() || arguments.dataset.contains(&dataset.name));
            let all = datasets.iter().map(|dataset| dataset.name.clone()).collect();
            for name in if arguments.dataset.is_empty() { &all } else { &arguments.dataset } {
                store.for_each_record(name, |record| gis.add(record)).await?;
            }
            Ok(())
        })
        .await?;
    }
    let gis = gis.finish();
    ensure!(
        !gis.is_empty(),
        "there are no points or roads to compare with; run `lvf import FILE` first, or add --demo"
    );
    Ok((gis, datasets))
}

fn describe(Comparison { summary, fixes, failures, columns, notes, .. }: &Comparison) -> io::Result<()> {
    let kind = if summary.kind == LegacyKind::Ali { "An ALI extract" } else { "An MSAG" };
    say(format_args!(
        "{kind} of {}, {} unreadable",
        count(summary.rows, "row", "rows"),
        HumanCount(summary.unreadable)
    ))?;
    let columns: Vec<String> = columns.iter().map(|column| format!("{}={}", column.source, column.field)).collect();
    say(format_args!("Columns: {}", columns.join(", ")))?;
    for note in notes {
        say(format_args!("Note: {note}"))?;
    }
    say("")?;
    for (layer, matched, percent, causes) in [
        ("Address points", summary.matched_points, summary.points_percent, &summary.point_causes),
        ("Road centrelines", summary.matched_roads, summary.roads_percent, &summary.road_causes),
    ] {
        let Some(percent) = percent else { continue };
        let causes: Vec<String> = causes.iter().map(|(cause, &rows)| format!("{cause} {}", HumanCount(rows))).collect();
        let causes =
            if causes.is_empty() { String::new() } else { format!(" Failing by cause: {}.", causes.join(", ")) };
        say(format_args!("{layer}: {percent:.1}%, {} matched.{causes}", HumanCount(matched)))?;
    }
    let verb = if summary.meets_target { "meets" } else { "is below" };
    say(format_args!("That {verb} the {}% target.", summary.target_percent))?;
    if !fixes.is_empty() {
        say("\nFixes, by the rows that each would gain:")?;
        let rows = fixes.iter().take(FIXES_SHOWN).map(|fix| {
            let [rows, points, roads] = [fix.rows, fix.points, fix.roads].map(|number| HumanCount(number).to_string());
            [rows, points, roads, fix.action.clone()]
        });
        table(["rows", "points", "roads", "fix"], rows)?;
    }
    if !failures.is_empty() {
        say(format_args!(
            "\n{} of {} failing; --output lists them all:",
            failures.len(),
            count(summary.failing, "row", "rows")
        ))?;
    }
    failures.iter().try_for_each(describe_failure)
}

fn describe_failure(Failure { row, address, unreadable, points, roads }: &Failure) -> io::Result<()> {
    match unreadable {
        Some(fault) => say(format_args!("Row {row} cannot be read: {fault}."))?,
        None => say(format_args!("Row {row}: {}", address.as_deref().unwrap_or_default()))?,
    }
    for (layer, miss) in [("points", points), ("roads", roads)] {
        let Some(miss) = miss else { continue };
        let nearest = miss.nearest.as_ref().map(|it| format!(" Nearest: {}", it.address)).unwrap_or_default();
        say(format_args!("  {layer}, {}: {}{nearest}", miss.cause, miss.message))?;
    }
    Ok(())
}
