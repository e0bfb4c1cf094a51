//! `lvf keys`: creates, lists and revokes API keys, and moves watch lists between them.

use std::num::NonZeroU32;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use chrono::{TimeDelta, Utc};

use super::terminal::{self, note, say};
use super::{with_existing_store, with_store};
use crate::record::{Timestamp, parse_timestamp};
use crate::server::Settings;
use crate::store::{self, KeyTerms, Scope, SearchTerms, Store};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a key, and print its secret once
    Create(NewKey),
    /// List the keys and when each was last used, without their secrets
    List,
    /// Stop a key from working, on every server within seconds
    Revoke { name: String },
    /// Give all of a key's watch lists to another key, even if the first is revoked
    MoveLists { from: String, to: String },
}

#[derive(clap::Args)]
pub struct NewKey {
    /// Who the key is for. Edits are recorded under this name
    name: String,
    /// Each of validate, read and write includes those before it. A search key is for a web page, and may only
    /// validate one address, parse and complete
    #[arg(long, default_value = "validate", value_parser = ["search", "validate", "read", "write"])]
    scope: String,
    /// The agency whose records the key is for: their DiscrpAgID or, if they have none, their dataset
    #[arg(long, required_if_eq("scope", "write"))]
    agency: Option<String>,
    /// Let a read or write key read the audit trail: its agency's entries or, with no agency, all of them
    #[arg(long)]
    audit: bool,
    /// When the key stops working: a date or time in UTC, or a number of days such as 90d
    #[arg(long, value_name = "WHEN", value_parser = read_expiry)]
    expires: Option<Timestamp>,
    /// A site whose pages may use a search key, such as https://shop.example. Repeat it for each
    #[arg(long, required_if_eq("scope", "search"), value_parser = read_origin)]
    origin: Vec<String>,
    /// The requests a minute that a search key allows one visitor [default: 300]
    #[arg(long, value_name = "REQUESTS")]
    visitor_rate: Option<NonZeroU32>,
    /// The requests a day that a search key allows in all [default: 100000]
    #[arg(long, value_name = "REQUESTS")]
    daily_quota: Option<NonZeroU32>,
}

pub async fn run(command: Command, settings: &Settings) -> Result<ExitCode> {
    let may_create = matches!(command, Command::Create(_));
    let work = async |store: &Store| {
        match command {
            Command::Create(new) => create(store, new).await?,
            Command::List => list(store).await?,
            Command::Revoke { name } => {
                store.revoke_key(&name).await?;
                say(format_args!("Key {name:?} is revoked."))?;
            }
            Command::MoveLists { from, to } => {
                let is_in_use = store.keys().await?.iter().any(|key| key.name == to && key.revoked.is_none());
                ensure!(is_in_use, store::Error::NoKey(to));
                let moved = match store.move_watchlists(&from, &to, None).await {
                    Err(store::Error::Duplicate) => {
                        bail!("both keys have a list with the same name, so none was moved")
                    }
                    Ok(0) => bail!("key {from:?} has no watch lists"),
                    moved => moved?,
                };
                say(format_args!("Moved {} to key {to:?}.", terminal::count(moved, "watch list", "watch lists")))?;
            }
        }
        Ok(ExitCode::SUCCESS)
    };
    if may_create { with_store(settings, work).await } else { with_existing_store(settings, work).await }
}

async fn create(store: &Store, new: NewKey) -> Result<()> {
    let NewKey { name, scope, agency, audit: reads_audit, expires, origin: origins, visitor_rate, daily_quota } = new;
    let agency = agency.as_deref().map(str::trim);
    ensure!(agency != Some(""), "--agency is blank");
    let (scope, search) = if scope == "search" {
        ensure!(agency.is_none(), "a search key sees no agency's private fields, so it takes no --agency");
        let (visitor_rate, daily_quota) =
            (visitor_rate.unwrap_or(SearchTerms::VISITOR_RATE), daily_quota.unwrap_or(SearchTerms::DAILY_QUOTA));
        (Scope::Validate, Some(SearchTerms { origins, visitor_rate, daily_quota }))
    } else {
        let has_search_terms = !origins.is_empty() || visitor_rate.or(daily_quota).is_some();
        ensure!(!has_search_terms, "--origin, --visitor-rate and --daily-quota are only for --scope search");
        (scope.parse().map_err(anyhow::Error::msg)?, None)
    };
    ensure!(!reads_audit || scope >= Scope::Read, "--audit needs --scope read or --scope write");
    let advice = match search {
        Some(_) => "Put it in your page, as <lvf-address key=\"KEY\">.",
        None => "Send it as `Authorization: Bearer KEY`.",
    };
    say(store.create_key_with(&name, scope, agency, &KeyTerms { expires, search, reads_audit }).await?)?;
    note(format_args!("Keep this key: only its hash is stored. {advice}"));
    Ok(())
}

async fn list(store: &Store) -> Result<()> {
    let (mut state, usages, today) = (store.database_state().await?, store.key_usage().await?, Utc::now().date_naive());
    let time = |time: Option<Timestamp>| time.map(terminal::time).unwrap_or_default();
    let rows = state.keys.into_iter().map(|key| {
        let KeyTerms { expires, search, reads_audit } = state.key_terms.remove(&key.hash).unwrap_or_default();
        let usage = usages.get(&key.name);
        let requests = usage.map_or(0, |usage| usage.requests_on(today));
        let (scope, requests, origins) = match search {
            Some(terms) => ("search", format!("{requests} of {}", terms.daily_quota), terms.origins.join(" ")),
            None => (key.scope.name(), requests.to_string(), String::new()),
        };
        let last_used = usage.map_or("never".to_owned(), |usage| terminal::time(usage.last_used));
        let (agency, created, revoked) =
            (key.agency.unwrap_or_default(), terminal::time(key.created), time(key.revoked));
        let scope = if reads_audit { format!("{scope}+audit") } else { scope.to_owned() };
        let expires = time(expires) + if expires.is_some_and(|at| at <= Utc::now()) { " (expired)" } else { "" };
        [key.name, scope, agency, created, revoked, expires, last_used, requests, origins]
    });
    let headings =
        ["NAME", "SCOPE", "AGENCY", "CREATED", "REVOKED", "EXPIRES", "LAST USED", "REQUESTS TODAY", "ORIGINS"];
    Ok(terminal::table(headings, rows)?)
}

fn read_expiry(text: &str) -> Result<Timestamp> {
    let in_days =
        || Utc::now().checked_add_signed(TimeDelta::days(text.strip_suffix('d')?.parse::<u16>().ok()?.into()));
    let expires = in_days().or_else(|| parse_timestamp(text)).context("write it as 2031-07-01, or as 90d")?;
    ensure!(expires > Utc::now(), "that time has already passed");
    Ok(expires)
}

/// Writes an origin as a browser sends it: in lower case, with no slash and no default port.
fn read_origin(text: &str) -> Result<String> {
    let url = reqwest::Url::parse(text).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
    let url = url.context("write it with its scheme, as https://shop.example")?;
    let origin = url.origin().ascii_serialization();
    ensure!(!origin.contains('*'), "an origin has no wildcard; repeat --origin for each site");
    ensure!(url.as_str() == format!("{origin}/"), "a key is for a whole site; write {origin}");
    Ok(origin)
}
