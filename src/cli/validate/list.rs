//! `lvf validate --file`: validates a list of addresses, writes a result for each, and prints a summary.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::batch::{Assignment, Batch, Documents, Format, Limits, List, MAX_SPOOLED_BYTES, Role, Summary};
use crate::cli::terminal::{count, note};
use crate::server::Settings;
use crate::suggest;
use crate::validate::Validator;

#[derive(clap::Args)]
#[group(id = "list")]
pub struct Arguments {
    /// A list of addresses: CSV, xlsx, a JSON array or NDJSON; - is standard input
    #[arg(long, value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Write the results to this .csv, .json or .ndjson file, or as PIDF-LO to a .zip, and not to standard output
    #[arg(long, short, value_name = "FILE", requires = "file")]
    output: Option<PathBuf>,
    /// Say what a column holds: text, ignore, or an element such as HNO, RD or city
    #[arg(long, value_name = "HEADER=ROLE", requires = "file")]
    column: Vec<Assignment>,
}

/// A list that has been opened, and where its results go.
pub struct ListValidation<'a> {
    list: List,
    format: Format,
    /// For a zip of PIDF-LO documents, which takes the place of `format`.
    documents: Option<Documents>,
    output: Option<&'a Path>,
}

impl<'a> ListValidation<'a> {
    pub fn open(path: &Path, arguments: &'a super::Arguments, settings: &Settings) -> Result<Self> {
        let output = arguments.list.output.as_deref();
        let extension = output.and_then(Path::extension).and_then(|extension| extension.to_str());
        let is_zip = extension.is_some_and(|extension| extension.eq_ignore_ascii_case("zip"));
        let format = match extension {
            Some(extension) if !is_zip => Format::from_name(extension)
                .filter(|format| !matches!(format, Format::Progress))
                .context("--output must end in .csv, .json, .ndjson or .zip")?,
            _ if arguments.json => Format::Ndjson,
            _ => Format::Csv,
        };
        let (entity, method) = (arguments.entity.as_deref(), arguments.method.as_deref());
        let wants_pidf = arguments.pidf || entity.is_some() || method.is_some();
        ensure!(is_zip || !wants_pidf, "a list's PIDF-LO documents go in a zip file; add --output FILE.zip");
        ensure!(!crate::cli::is_same_file(output, path), "--output would replace the list itself; name another file");
        let limits = Limits { rows: u64::MAX, row_bytes: settings.limits.body_bytes.get() as usize };
        let list = seekable(path).and_then(|file| Ok(List::open(&file, None, &arguments.list.column, limits)?));
        let list = list.with_context(|| path.display().to_string())?;
        let documents = is_zip.then(|| Documents::new(&list, entity, method)).transpose()?;
        Ok(Self { list, format, documents, output })
    }

    /// Validates the list, and returns whether it meets the target match rate. `is_dated` is true if the user gave
    /// `--as-of`.
    pub fn run(self, validator: Validator<'_>, is_dated: bool) -> Result<bool> {
        let style = ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} rows, {eta} left")?;
        let bar = ProgressBar::new(self.list.rows).with_style(style);
        let as_of = is_dated.then_some(validator.as_of);
        let batch = Batch { validator, as_of, max_suggestions: None, format: self.format, answer: suggest::resolve };
        let progress = |done| bar.set_position(done);
        let summary = match self.output {
            None => batch.run(self.list, io::stdout().lock(), progress).map_err(|error| match error {
                // Keep the I/O error's own type, so that `main` recognises a closed pipe.
                crate::batch::Error::Io(cause) => anyhow::Error::from(cause),
                other => other.into(),
            }),
            Some(path) => crate::files::private_file::replace(path)
                .map_err(Into::into)
                .and_then(|file| match &self.documents {
                    Some(documents) => batch.run_to_pidf(self.list, documents, file, progress),
                    None => batch.run(self.list, file, progress),
                })
                .with_context(|| format!("cannot write {}", path.display())),
        };
        bar.finish_and_clear();
        let summary = summary?;
        describe(&summary);
        Ok(summary.meets_target)
    }
}

/// Opens the list. It is read twice, so a pipe is first copied to a temporary file.
fn seekable(path: &Path) -> Result<File> {
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ if path.is_file() => return Ok(File::open(path)?),
        _ => Box::new(File::open(path)?),
    };
    let mut file = tempfile::tempfile()?;
    let size = io::copy(&mut source.take(MAX_SPOOLED_BYTES + 1), &mut file)?;
    ensure!(size <= MAX_SPOOLED_BYTES, "a piped list may be {} MiB at most; name a file", MAX_SPOOLED_BYTES >> 20);
    Ok(file)
}

fn describe(summary: &Summary) {
    let used = summary.columns.iter().filter(|column| column.role != Role::Ignore);
    let used: Vec<String> = used.map(|column| format!("{}={}", column.name, column.role)).collect();
    if !used.is_empty() {
        note(format_args!("Columns: {}", used.join(", ")));
    }
    for text in &summary.notes {
        note(format_args!("Note: {text}"));
    }
    note(count(summary.rows, "row", "rows"));
    for (number, label) in [
        (summary.valid, "valid"),
        (summary.correctable, "with a confident correction"),
        (summary.needs_review, "to review"),
        (summary.unreadable, "unreadable"),
    ] {
        note(format_args!("{:>11}  {label}", HumanCount(number).to_string()));
    }
    let verb = if summary.meets_target { "meets" } else { "is below" };
    let Summary { match_percent, target_percent, corrected_percent, .. } = summary;
    note(format_args!("Match rate: {match_percent:.1}%, which {verb} the {target_percent}% target."));
    if summary.correctable > 0 {
        note(format_args!("With the confident corrections: {corrected_percent:.1}%."));
        let [form, slip] = [summary.changes.form, summary.changes.slip].map(HumanCount);
        note(format_args!(
            "Of those corrections, {form} only change how the address is written, and {slip} fix a mistake."
        ));
    }
    if !summary.streets.is_empty() {
        note("Streets with the most failures:");
    }
    for street in &summary.streets {
        let failures = HumanCount(street.failures).to_string();
        note(format_args!("{failures:>11}  {} ({} correctable)", street.street, HumanCount(street.correctable)));
    }
}
