//! Posts resolutions to the reporters that asked for them, at the hosts that the operator has allowed.
//!
//! What is owed is in the database, so any server delivers it, and one that stops loses none.

use std::sync::Arc;
use std::time::Duration;

use chrono::Utc;
use reqwest::Client;
use reqwest::header::CONTENT_TYPE;

use super::Error;
use super::app::App;
use super::routes::reports::desk;
use super::settings::seconds;
use crate::discrepancy::desk::Desk;
use crate::discrepancy::{Callback, Report, Settings, messages};
use crate::https_client::{self, Trust};
use crate::i3::Direction;
use crate::store;

const PATIENCE: Duration = Duration::from_secs(10);
/// So that one slow reporter does not set the rate for the rest.
const AT_ONCE: u32 = 16;

/// With no hosts allowed, nothing runs.
pub fn start(app: &Arc<App>) -> Result<(), Error> {
    if app.settings.reports.callback_hosts.is_empty() {
        return Ok(());
    }
    let (mut client, app) = (new_client(&app.settings.reports).map_err(Error::Setting)?, app.clone());
    tokio::spawn(async move {
        let mut trust_changed = Box::pin(app.trust_changed.notified());
        loop {
            tokio::select! {
                () = app.stopping.cancelled() => return,
                () = &mut trust_changed => {
                    trust_changed.set(app.trust_changed.notified());
                    match new_client(&app.settings.reports) {
                        Ok(renewed) => client = renewed,
                        Err(cause) => tracing::error!(cause, "call-backs keep the certificates in use"),
                    }
                }
                () = tokio::time::sleep(seconds(app.settings.poll_seconds)) => {}
            }
            let Ok(desk) = desk(&app) else { continue };
            // An absent database is reported elsewhere, and a read-only one leaves this to other servers.
            if let Err(cause) = deliver_due(&app, desk, &client).await {
                tracing::debug!(%cause, "call-backs must wait");
            }
        }
    });
    Ok(())
}

fn new_client(settings: &Settings) -> Result<Client, String> {
    let (ca, identity) = (settings.callback_ca.as_deref(), settings.callback_identity.as_deref());
    https_client::new(Trust { ca, identity, is_plain: !settings.calls_back_over_tls() }, PATIENCE)
}

async fn deliver_due(app: &App, desk: Desk<'_>, client: &Client) -> Result<(), store::Error> {
    let claimed = desk.claim_callbacks(AT_ONCE, Utc::now() + 3 * PATIENCE).await?;
    let deliveries = claimed.iter().map(|report| deliver(app, desk, client, report));
    futures_util::future::join_all(deliveries).await.into_iter().collect()
}

async fn deliver(app: &App, desk: Desk<'_>, client: &Client, report: &Report) -> Result<(), store::Error> {
    // The list may have changed since the report was resolved.
    let url = report.claim.resolution_uri.as_deref().and_then(|uri| desk.settings.allowed_callback(uri));
    let Some((url, message)) = url.zip(messages::resolution(report, desk.settings)) else {
        return desk.note_callback(report, Callback::NotAllowed).await.map(drop);
    };
    let (host, message) = (url.origin().ascii_serialization(), message.to_string());
    app.logging.discrepancy_report(Direction::Outgoing, "DiscrepancyResolution", &message);
    let reply = client.post(url).header(CONTENT_TYPE, "application/json").body(message).send().await;
    let status = reply.as_ref().ok().map(|reply| reply.status().as_u16());
    let state = desk.note_callback(report, Callback::after(status)).await?;
    if state != Callback::Delivered {
        let cause = reply.err().map(https_client::describe);
        tracing::warn!(report = report.id, host, status, cause, ?state, "a reporter did not take its resolution");
    }
    Ok(())
}
