//! Sets up the server's own log: its level, its format, and what must be kept out of it.

use std::io::{self, IsTerminal};

use anyhow::{Context, Result, ensure};
use tracing_subscriber::filter::{EnvFilter, LevelFilter};

use crate::server::{Log, LogFormat, LogQueue};

/// Flushes the log when it is dropped.
pub struct LogGuard;

impl Drop for LogGuard {
    fn drop(&mut self) {
        LogQueue::finish();
    }
}

pub fn start(log: &Log) -> Result<LogGuard> {
    // A filter would take a misspelt level for the name of a module, and log nothing at all.
    let mut levels = log.level.split(',').filter(|directive| !directive.contains('='));
    ensure!(
        levels.all(|level| level.parse::<LevelFilter>().is_ok()),
        "log.level: {:?} is not error, warn, info, debug or trace",
        log.level
    );
    // PostgreSQL's notices only say that tables already exist, and sqlx's warnings about a URL or
    // a password file quote it. The SIP and HTTP/2 stacks quote whole messages.
    let filter = EnvFilter::try_new(format!("sqlx=warn,sqlx_postgres::options=off,rsipstack=off,h2=off,{}", log.level))
        .context("log.level")?;
    LogQueue::start()?;
    let is_terminal = io::stderr().is_terminal();
    let logger = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(|| LogQueue)
        .with_target(false)
        .log_internal_errors(false);
    match (log.format, is_terminal) {
        (LogFormat::Text, _) | (LogFormat::Auto, true) => logger.with_ansi(is_terminal).init(),
        _ => logger.json().flatten_event(true).with_span_list(false).init(),
    }
    // A panic's message can quote an address, so it is logged only if addresses may be.
    let may_quote = log.addresses;
    std::panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(ToString::to_string);
        let cause = if may_quote { panic.payload_as_str() } else { None };
        tracing::error!(place, cause, "internal error");
    }));
    Ok(LogGuard)
}
