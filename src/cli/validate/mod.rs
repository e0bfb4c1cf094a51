//! `lvf validate`: validates one address, or a list, with no server.

mod list;

use std::process::ExitCode;

use anyhow::{Result, ensure};
use chrono::Utc;

use super::terminal::{note, say};
use super::{parse_time, status, with_existing_store};
use crate::index::Snapshot;
use crate::record::Timestamp;
use crate::server::Settings;
use crate::suggest::{self, Answer, Input, Next, Request, Resolution};
use crate::validate::Validator;
use crate::wire::json::{AnswerReply, ValidationRequest, read_validation};
use crate::wire::pidf;
use crate::{demo, wire};

#[derive(clap::Args)]
pub struct Arguments {
    /// An address on one line, or a JSON or PIDF-LO request
    #[arg(required_unless_present = "file", conflicts_with = "list", value_name = "TEXT")]
    text: Vec<String>,
    #[command(flatten)]
    list: list::Arguments,
    /// Validate as of this date or time, and not now
    #[arg(long, value_name = "DATE", value_parser = parse_time)]
    as_of: Option<Timestamp>,
    /// Print the reply of the REST API; for a list, one a line
    #[arg(long)]
    json: bool,
    /// Print the resolved address as PIDF-LO
    #[arg(long, conflicts_with = "json")]
    pidf: bool,
    /// The entity of a PIDF-LO document; for a list, {HEADER} stands for a row's cell
    #[arg(long, value_name = "URI")]
    entity: Option<String>,
    /// The method of a PIDF-LO document, such as Manual
    #[arg(long, value_name = "WORD")]
    method: Option<String>,
    /// Use the made-up town, and not the database
    #[arg(long)]
    pub demo: bool,
}

pub async fn run(arguments: Arguments, settings: &Settings) -> Result<ExitCode> {
    let validator = |snapshot, as_of: Option<Timestamp>| Validator {
        snapshot,
        policy: settings.validation,
        as_of: arguments.as_of.or(as_of).unwrap_or_else(Utc::now),
    };
    let snapshot;
    if let Some(path) = &arguments.list.file {
        let job = list::ListValidation::open(path, &arguments, settings)?;
        snapshot = load(arguments.demo, settings).await?;
        return Ok(status(job.run(validator(&snapshot, None), arguments.as_of.is_some())?));
    }
    let ValidationRequest { request, as_of } = read(&arguments.text.join(" "))?;
    let mut labels = pidf::Labels::default();
    for (name, value) in [("entity", &arguments.entity), ("method", &arguments.method)] {
        if let Some(value) = value {
            ensure!(arguments.pidf, "--{name} goes with --pidf");
            labels.set_option(name, value)?;
        }
    }
    snapshot = load(arguments.demo, settings).await?;
    let resolution = suggest::resolve(&validator(&snapshot, as_of), &request);
    if arguments.pidf {
        match pidf::write_resolved(&resolution, &labels, Utc::now()) {
            Some(document) => say(document)?,
            None => note(format_args!("Not resolved. {}", resolution.answer.message.as_deref().unwrap_or_default())),
        }
        return Ok(status(resolution.resolved.is_some()));
    }
    if arguments.json {
        say(serde_json::to_string_pretty(&AnswerReply::resolved(&resolution, snapshot.version().revision))?)?;
    } else {
        describe(&resolution.answer)?;
        describe_next(&resolution)?;
    }
    Ok(status(resolution.answer.matched.is_some()))
}

async fn load(is_demo: bool, settings: &Settings) -> Result<Snapshot> {
    let snapshot: Snapshot = if is_demo {
        demo::records().into_iter().collect()
    } else {
        with_existing_store(settings, async |store| Ok(store.snapshot().await?)).await?
    };
    ensure!(!snapshot.is_empty(), "the database has no data; run `lvf import FILE` first, or add --demo");
    Ok(snapshot)
}

fn read(text: &str) -> Result<ValidationRequest, wire::Error> {
    let request = match text.trim_start().chars().next() {
        Some('{') => return read_validation(text),
        Some('<') => pidf::read(text)?,
        _ => wire::check_length("The address", text).map(|()| Request::new(Input::Text(text.to_owned())))?,
    };
    Ok(ValidationRequest { request, as_of: None })
}

fn describe(answer: &Answer<'_>) -> std::io::Result<()> {
    match &answer.matched {
        Some(found) => say(format_args!("Valid: {}\n  {}", found.address.one_line(), found.entry.nguid()))?,
        None => say(format_args!("Not valid. {}", answer.message.as_deref().unwrap_or_default()))?,
    }
    for duplicate in &answer.duplicates {
        say(format_args!("Duplicate: {}\n  {}", duplicate.address.one_line(), duplicate.entry.nguid()))?;
    }
    for place in &answer.places {
        say(format_args!("Place: {} ({:.6}, {:.6})", place.label, place.position.latitude, place.position.longitude))?;
        for (found, metres) in &place.nearest {
            say(format_args!("  {metres:.0} m from {}", found.address.one_line()))?;
        }
    }
    for suggestion in &answer.suggestions {
        let (lead, found) = (if suggestion.confident { "Confident correction" } else { "Perhaps" }, &suggestion.found);
        say(format_args!("{lead}: {} (score {})\n  {}", found.full_address(), suggestion.score, found.entry.nguid()))?;
        for change in &suggestion.corrections {
            let [submitted, suggested] =
                [&change.submitted, &change.suggested].map(|value| value.as_deref().unwrap_or("(none)"));
            say(format_args!("  {}: {submitted} -> {suggested} ({})", change.element, change.reason))?;
        }
    }
    if answer.matched.is_none()
        && let Some(veto) = answer.suggestions.first().and_then(|first| first.veto)
    {
        say(format_args!("No correction is confident. {}", veto.rule()))?;
    }
    answer.warnings.iter().try_for_each(|warning| say(format_args!("Warning: {}", warning.message)))
}

fn describe_next(resolution: &Resolution<'_>) -> std::io::Result<()> {
    if let Some(resolved) = &resolution.resolved {
        say(format_args!("Resolved: {}", resolved.found.full_address()))?;
    }
    let step = match resolution.next {
        Next::Accept => "accept it",
        Next::Confirm => "have a person confirm it",
        Next::AddUnit => "add the unit, since this building has units on record",
        Next::Fix => "fix the address",
    };
    say(format_args!("Next: {step}."))
}
