//! Posts two kinds of message, to hosts that the operator has listed: the call-back that tells a reporter that a
//! discrepancy report is resolved, and the webhook that tells a carrier that its watch list has changed.
//!
//! The queue is in the database, so any server delivers a message, and one that stops loses none. Each
//! host has workers of its own, so a host that hangs holds up only its own messages.

mod callbacks;
mod list_checks;
mod webhooks;

use std::sync::Arc;
use std::time::Duration;

use arc_swap::ArcSwap;
use chrono::TimeDelta;
use futures_util::FutureExt;
use reqwest::header::CONTENT_TYPE;
use reqwest::{Client, Url};

use super::Error;
use super::app::App;
use super::settings::seconds;
use crate::concurrency::keyed_semaphore::KeyedSemaphore;
use crate::discrepancy::Settings;
use crate::outbound::https_client::{self, Trust};
use crate::store::{self, Delivery, DeliveryAttempt, DeliveryKind, DeliveryState, Store};

const REPLY_TIMEOUT: Duration = Duration::from_secs(10);
/// How long other servers leave a claimed message alone. It covers the reply and recording the result.
const LEASE: TimeDelta = TimeDelta::seconds(3 * REPLY_TIMEOUT.as_secs().cast_signed());
/// The most requests that this server has open to one host.
const WORKERS_PER_HOST: usize = 8;

/// Takes the messages that are due from the queue in the database, and starts workers to post them.
struct Dispatcher {
    app: Arc<App>,
    client: ArcSwap<Client>,
    /// A permit for each running worker, by the host's origin.
    workers: KeyedSemaphore<String>,
}

/// A receiver's HTTP status, or why there was none.
struct PostResult {
    status: Option<u16>,
    error: Option<String>,
}

/// Starts the delivery tasks, unless `reports.callback_hosts` is empty.
pub fn start(app: &Arc<App>) -> Result<(), Error> {
    if app.settings.reports.callback_hosts.is_empty() {
        return Ok(());
    }
    let client = ArcSwap::from_pointee(new_client(&app.settings.reports)?);
    let dispatcher = Arc::new(Dispatcher { app: app.clone(), client, workers: KeyedSemaphore::new(WORKERS_PER_HOST) });
    let tasks =
        [dispatcher.clone().renew_client().boxed(), dispatcher.run().boxed(), list_checks::run(app.clone()).boxed()];
    for task in tasks {
        tokio::spawn(app.stopping.clone().run_until_cancelled_owned(task));
    }
    Ok(())
}

fn new_client(settings: &Settings) -> Result<Client, Error> {
    let (ca, identity) = (settings.callback_ca.as_deref(), settings.callback_identity.as_deref());
    https_client::new(Trust { ca, identity, is_plain: !settings.calls_back_over_tls() }, REPLY_TIMEOUT)
        .map_err(|cause| Error::Setting(cause.to_string()))
}

/// Only damaged data is logged as an error. An unreachable database is reported elsewhere, and with a read-only one
/// other servers do the work.
fn log_failure(result: Result<(), store::Error>) {
    match result {
        Ok(()) => {}
        Err(cause @ store::Error::Damaged(_)) => tracing::error!(%cause, "a message cannot be delivered"),
        Err(cause) => tracing::debug!(%cause, "deliveries must wait"),
    }
}

impl Dispatcher {
    /// Builds a new client whenever the certificate files have been read again.
    async fn renew_client(self: Arc<Self>) {
        let mut trust_changed = Box::pin(self.app.trust_changed.notified());
        loop {
            trust_changed.as_mut().await;
            trust_changed.set(self.app.trust_changed.notified());
            match new_client(&self.app.settings.reports) {
                Ok(renewed) => self.client.store(Arc::new(renewed)),
                Err(cause) => tracing::error!(%cause, "call-backs keep the certificates in use"),
            }
        }
    }

    async fn run(self: Arc<Self>) {
        loop {
            tokio::time::sleep(seconds(self.app.settings.poll_seconds)).await;
            let Ok(store) = self.app.store() else { continue };
            log_failure(callbacks::queue_owed(store, &self.app.settings.reports).await);
            log_failure(webhooks::queue_owed(store).await);
            log_failure(self.start_workers(store).await);
        }
    }

    async fn start_workers(self: &Arc<Self>, store: &Store) -> Result<(), store::Error> {
        for (origin, due) in store.origins_due().await? {
            for _ in 0..due {
                let Some(permit) = self.workers.wait(origin.clone()).now_or_never() else { break };
                let (dispatcher, origin) = (self.clone(), origin.clone());
                tokio::spawn(async move {
                    log_failure(dispatcher.work(&origin).await);
                    drop(permit);
                });
            }
        }
        Ok(())
    }

    /// Posts one host's messages, one at a time, until none is due.
    async fn work(&self, origin: &str) -> Result<(), store::Error> {
        while !self.app.stopping.is_cancelled()
            && let Ok(store) = self.app.store()
            && let Some(delivery) = store.claim_delivery(origin, LEASE).await?
        {
            // The operator's list may have changed since the message was queued.
            let url = self.app.settings.reports.allowed_callback(&delivery.url);
            let attempt = match delivery.kind {
                DeliveryKind::Callback => callbacks::attempt(self, &delivery, url).await,
                DeliveryKind::Webhook => webhooks::attempt(self, store, &delivery, url).await?,
            };
            store.record_attempt(&delivery, &attempt).await?;
            if attempt.state != DeliveryState::Delivered {
                let (Delivery { kind, subject, .. }, DeliveryAttempt { state, status, error, .. }) =
                    (delivery, attempt);
                tracing::warn!(
                    ?kind,
                    id = subject,
                    host = origin,
                    status,
                    cause = error,
                    ?state,
                    "a message was not delivered"
                );
            }
        }
        Ok(())
    }

    async fn post(&self, url: Url, headers: &[(&'static str, String)], body: &str) -> PostResult {
        let mut request = self.client.load().post(url).header(CONTENT_TYPE, "application/json").body(body.to_owned());
        for (name, value) in headers {
            request = request.header(*name, value);
        }
        let error = match request.send().await {
            Ok(response) => return PostResult { status: Some(response.status().as_u16()), error: None },
            Err(failure) if failure.is_timeout() => "The host did not reply in time.".to_owned(),
            Err(failure) => format!("The host could not be reached ({}).", https_client::describe(failure)),
        };
        PostResult { status: None, error: Some(error) }
    }
}
