//! `lvf serve`: starts the server, and connects it to the signals that stop it and that reload its certificates.

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::process::ExitCode;

use anyhow::Result;
use futures_util::{Stream, StreamExt};

use super::demo::{Keys, PAGE_ORIGIN};
use super::terminal::say;
use super::{logging, preview};
use crate::demo;
use crate::server::{Server, Settings};

#[derive(clap::Args)]
pub struct Arguments {
    /// Serve a small made-up town from a temporary database
    #[arg(long)]
    pub demo: bool,
    /// [default: 127.0.0.1:8080; env: LVF_LISTEN]
    #[arg(long, value_name = "ADDRESS:PORT", value_parser = socket_address)]
    listen: Option<SocketAddr>,
    #[command(flatten)]
    pub preview: preview::Arguments,
}

fn socket_address(text: &str) -> io::Result<SocketAddr> {
    text.to_socket_addrs()?.min().ok_or_else(|| io::ErrorKind::NotFound.into())
}

pub async fn run(arguments: Arguments, mut settings: Settings) -> Result<ExitCode> {
    settings.listen = arguments.listen.unwrap_or(settings.listen);
    let _logging = logging::start(&settings.log)?;
    allow_many_connections();
    let (stop, mut hangups) = (stop_signal()?, hangups()?);
    let demo = if arguments.demo { Some(super::demo::set_up(&mut settings).await?) } else { None };
    let mut stop = std::pin::pin!(stop);
    let files = tokio::select! {
        loaded = preview::load(arguments.preview, &mut settings) => loaded?,
        () = &mut stop => return Ok(ExitCode::SUCCESS),
    };

    let server = Server::start(settings).await?;
    let reload = server.certificate_reloader();
    tokio::spawn(async move {
        while hangups.next().await.is_some() {
            match reload() {
                Ok(()) => tracing::info!("certificates read again"),
                Err(cause) => tracing::error!(%cause, "keeping the certificates in use"),
            }
        }
    });
    let url = server.url();
    let mut greeting = format!("Listening on {url}");
    if let Some((_, Keys { write, search })) = &demo {
        server.loaded().await;
        greeting += &format!(
            ", with a made-up town. Open that address in a browser, or try:\n\n  curl {url}/v1/validate -H 'Content-Type: application/json' -d '{}'\n",
            demo::EXAMPLE
        );
        greeting += &format!(
            "\nAn address box in a page at {PAGE_ORIGIN} may use the search key {search}\n\n\
             With its key, the console has a draft to publish, a watch list that the draft breaks, and a report.\n\
             Changes last until the demo stops. Its key is {write}"
        );
    }
    if files.is_some() {
        server.loaded().await;
        greeting += ", until it is stopped. Open that address in a browser. Nothing is kept.";
    }
    // A closed standard output is no reason not to serve.
    say(greeting).ok();
    tracing::info!(url, version = env!("CARGO_PKG_VERSION"), "listening");
    server.run(stop).await;
    Ok(ExitCode::SUCCESS)
}

/// Raises the soft limit on open files, since the usual 1,024 is below `limits.connections`.
fn allow_many_connections() {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum }).ok();
    }
}

/// Completes on SIGTERM or Ctrl-C. Listening starts now, so that an early signal is not fatal.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

/// Yields an item for each SIGHUP. Without this handler, that signal would end the process.
#[cfg(unix)]
fn hangups() -> io::Result<impl Stream<Item = ()>> {
    let mut hangup = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::hangup())?;
    Ok(futures_util::stream::poll_fn(move |context| hangup.poll_recv(context)))
}

#[cfg(not(unix))]
fn hangups() -> io::Result<impl Stream<Item = ()>> {
    Ok(futures_util::stream::empty())
}
