//! Queues and posts the webhook that tells a carrier that its watch list has new changes.

use chrono::Utc;
use reqwest::Url;

use super::{Dispatcher, PostResult};
use crate::store::{self, Delivery, DeliveryAttempt, DeliveryKind, DeliveryState, Store};
use crate::webhook::{self, Secret};

/// Queues a message for each webhook whose list has changes that it has not been told of.
pub async fn queue_owed(store: &Store) -> Result<(), store::Error> {
    for owed in store.owed_webhooks().await? {
        let delivery = Delivery {
            kind: DeliveryKind::Webhook,
            subject: owed.id.clone(),
            message_id: webhook::new_id("msg")?,
            url: owed.url.clone(),
            body: webhook::message(&owed, Utc::now()),
            attempts: 0,
        };
        store.queue_webhook(&owed, &delivery).await?;
    }
    Ok(())
}

/// Signs the message and posts it once. `url` is `None` if the operator does not list its host.
pub async fn attempt(
    dispatcher: &Dispatcher,
    store: &Store,
    delivery: &Delivery,
    url: Option<Url>,
) -> Result<DeliveryAttempt, store::Error> {
    let pause = webhook::pause_after(delivery.attempts, dispatcher.app.settings.reports.retry_seconds.get());
    // The message is kept, since the host may be listed again, or the list moved to a key that is in use.
    let not_allowed = |reason: &str| DeliveryAttempt {
        state: DeliveryState::NotAllowed,
        status: None,
        error: Some(reason.to_owned()),
        retry_after: Some(pause),
    };
    let Some(url) = url else { return Ok(not_allowed("The server's operator does not list this host.")) };
    let Some(secret) = store.webhook_secret(&delivery.subject).await? else {
        return Ok(not_allowed("The key that owned the list had been revoked."));
    };
    let secret: Secret =
        secret.parse().map_err(|_| store::Error::Damaged(format!("the secret of webhook {}", delivery.subject)))?;
    let headers = secret.headers(&delivery.message_id, Utc::now(), &delivery.body);
    let PostResult { status, error } = dispatcher.post(url, &headers, &delivery.body).await;
    let state = webhook::state_after(status);
    Ok(DeliveryAttempt { state, status, error, retry_after: (state == DeliveryState::Waiting).then_some(pause) })
}
