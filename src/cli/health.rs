//! `lvf health`: a probe for containers, which have no curl.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};

use super::status;
use super::terminal::{note, say};
use crate::server::Settings;

#[derive(clap::Args)]
pub struct Arguments {
    /// The server's base URL [default: this machine, at the port in the settings]
    #[arg(long)]
    url: Option<String>,
    /// Ask only whether the process is alive
    #[arg(long)]
    live: bool,
    /// A PEM file with a client certificate and its key, if the server demands one
    #[arg(long, value_name = "FILE")]
    identity: Option<PathBuf>,
}

pub async fn run(Arguments { url, live, identity }: Arguments, settings: &Settings) -> Result<ExitCode> {
    let mut client = reqwest::Client::builder()
        .no_proxy()
        .timeout(Duration::from_secs(5))
        .redirect(reqwest::redirect::Policy::none());
    // The server's certificate names its public host, not the local address that is probed.
    client = client.tls_danger_accept_invalid_certs(url.is_none());
    if let Some(path) = identity {
        client = client.identity(reqwest::Identity::from_pem(
            &std::fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?,
        )?);
    }
    let base = url.unwrap_or_else(|| own_url(settings));
    let url = format!("{}/health/{}", base.trim_end_matches('/'), if live { "live" } else { "ready" });
    match client.build()?.get(&url).send().await {
        Ok(response) => {
            let is_healthy = response.status().is_success();
            say(response.text().await.unwrap_or_default())?;
            Ok(status(is_healthy))
        }
        Err(cause) => {
            note(format_args!("{:#}", anyhow::Error::from(cause)));
            Ok(status(false))
        }
    }
}

fn own_url(settings: &Settings) -> String {
    let mut address = settings.listen;
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    format!("{}://{address}", if settings.tls.is_some() { "https" } else { "http" })
}
