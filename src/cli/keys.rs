//! `lvf keys`.

use std::process::ExitCode;

use anyhow::{Result, bail, ensure};

use super::terminal::{self, note, say};
use super::{with_existing_store, with_store};
use crate::server::Settings;
use crate::store::{self, Scope, Store};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a key, and print its secret once
    Create {
        /// Who the key is for. Edits are recorded under this name
        name: String,
        /// validate, read or write. Each includes those before it
        #[arg(long, default_value = "validate")]
        scope: Scope,
        /// The agency whose records the key is for: their DiscrpAgID or, if they have none, their dataset
        #[arg(long, required_if_eq("scope", "write"))]
        agency: Option<String>,
    },
    /// List the keys, without their secrets
    List,
    /// Stop a key from working, on every server within seconds
    Revoke { name: String },
    /// Give all of a key's watch lists to another key, even if the first is revoked
    MoveLists { from: String, to: String },
}

pub async fn run(command: Command, settings: &Settings) -> Result<ExitCode> {
    let may_create = matches!(command, Command::Create { .. });
    let work = async |store: &Store| {
        match command {
            Command::Create { name, scope, agency } => {
                let agency = agency.as_deref().map(str::trim);
                ensure!(agency != Some(""), "--agency is blank");
                say(store.create_key(&name, scope, agency).await?)?;
                note("Keep this key: only its hash is stored. Send it as `Authorization: Bearer KEY`.");
            }
            Command::List => {
                let rows = store.keys().await?.into_iter().map(|key| {
                    let revoked = key.revoked.map(terminal::time).unwrap_or_default();
                    [
                        key.name,
                        key.scope.name().to_owned(),
                        key.agency.unwrap_or_default(),
                        terminal::time(key.created),
                        revoked,
                    ]
                });
                terminal::table(["NAME", "SCOPE", "AGENCY", "CREATED", "REVOKED"], rows)?;
            }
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
