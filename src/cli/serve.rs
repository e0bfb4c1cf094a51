//! `lvf serve`.

use std::io::{self, IsTerminal};
use std::net::{SocketAddr, ToSocketAddrs};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use tracing_subscriber::filter::{EnvFilter, LevelFilter};

use super::terminal::say;
use super::with_store;
use crate::demo;
use crate::server::{Log, LogFormat, Server, Settings};
use crate::store::{Edits, Row, Scope};

#[derive(clap::Args)]
pub struct Arguments {
    /// Serve a small made-up town from a temporary database
    #[arg(long)]
    pub demo: bool,
    /// [default: 127.0.0.1:8080; env: LVF_LISTEN]
    #[arg(long, value_name = "ADDRESS:PORT", value_parser = socket_address)]
    listen: Option<SocketAddr>,
}

fn socket_address(text: &str) -> io::Result<SocketAddr> {
    text.to_socket_addrs()?.min().ok_or_else(|| io::ErrorKind::NotFound.into())
}

pub async fn run(arguments: Arguments, mut settings: Settings) -> Result<ExitCode> {
    settings.listen = arguments.listen.unwrap_or(settings.listen);
    start_logging(&settings.log)?;
    allow_many_connections();
    let stop = stop_signal()?;
    let demo = if arguments.demo { Some(set_up_demo(&mut settings).await?) } else { None };

    let server = Server::start(settings).await?;
    let url = server.url();
    let mut greeting = format!("Listening on {url}");
    if let Some((_, key)) = &demo {
        server.loaded().await;
        greeting += &format!(
            ", with a made-up town. Open that address in a browser, or try:\n\n  curl {url}/v1/validate -H 'Content-Type: application/json' -d '{}'\n",
            demo::EXAMPLE
        );
        greeting += &format!("\nEdits last until the demo stops. Its key is {key}");
    }
    // A closed standard output is no reason not to serve.
    say(greeting).ok();
    tracing::info!(url, version = env!("CARGO_PKG_VERSION"), "listening");
    server.run(stop).await;
    Ok(ExitCode::SUCCESS)
}

/// Returns the folder of the demo's database, which goes when it is dropped, and a key to edit with.
async fn set_up_demo(settings: &mut Settings) -> Result<(tempfile::TempDir, String)> {
    let folder = tempfile::Builder::new().prefix("lvf-demo-").tempdir().context("the demo needs a temporary folder")?;
    settings.database = format!("sqlite://{}", folder.path().join("demo.db").display());
    let key = with_store(settings, async |store| {
        let mut import = store.begin_import(demo::DATASET, Edits::Keep).await?;
        import.offer(demo::records().into_iter().map(Row::from).collect()).await?;
        import.commit("built in").await?;
        Ok(store.create_key("demo", Scope::Write, Some(demo::AGENCY)).await?)
    });
    Ok((folder, key.await?))
}

fn start_logging(log: &Log) -> Result<()> {
    // A filter would take a misspelt level for the name of a module, and log nothing at all.
    let mut levels = log.level.split(',').filter(|directive| !directive.contains('='));
    ensure!(
        levels.all(|level| level.parse::<LevelFilter>().is_ok()),
        "log.level: {:?} is not error, warn, info, debug or trace",
        log.level
    );
    // PostgreSQL's notices only say that tables already exist, and sqlx's warnings about a URL or
    // a password file quote it.
    let filter =
        EnvFilter::try_new(format!("sqlx=warn,sqlx_postgres::options=off,{}", log.level)).context("log.level")?;
    let is_terminal = io::stderr().is_terminal();
    let logger = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    match (log.format, is_terminal) {
        (LogFormat::Text, _) | (LogFormat::Auto, true) => logger.with_ansi(is_terminal).init(),
        _ => logger.json().flatten_event(true).with_span_list(false).init(),
    }
    // A panic's message can quote the text that it was working on.
    let may_quote = log.addresses;
    std::panic::set_hook(Box::new(move |panic| {
        let (place, cause) = (panic.location().map(ToString::to_string), panic.payload_as_str().filter(|_| may_quote));
        tracing::error!(place, cause, "internal error");
    }));
    Ok(())
}

/// The usual soft limit of 1,024 open files is below `limits.connections`.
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
