//! Queues and posts the call-back that tells a reporter how its discrepancy report was resolved.

use reqwest::Url;

use super::{Dispatcher, PostResult};
use crate::discrepancy::service::ReportService;
use crate::discrepancy::{CallbackState, Report, Settings, messages};
use crate::i3::Direction;
use crate::store::{self, Delivery, DeliveryAttempt, DeliveryKind, DeliveryState, Store};

/// Moves the call-backs of newly resolved reports into the queue.
pub async fn queue_owed(store: &Store, settings: &Settings) -> Result<(), store::Error> {
    let service = ReportService { store, settings };
    for owed in store.owed_callbacks().await? {
        let report = match service.get(&owed.report_id).await {
            // One damaged report must not hold up those after it.
            Err(cause @ store::Error::Damaged(_)) => {
                tracing::error!(%cause, "a call-back is given up");
                None
            }
            found => found?,
        };
        match report.and_then(|report| delivery_for(&report, settings)) {
            Some(delivery) => store.queue_callback(&delivery, owed.due).await?,
            None => store.abandon_callback(&owed.report_id).await?,
        }
    }
    Ok(())
}

fn delivery_for(report: &Report, settings: &Settings) -> Option<Delivery> {
    Some(Delivery {
        kind: DeliveryKind::Callback,
        subject: report.id.clone(),
        message_id: report.id.clone(),
        url: Url::parse(report.claim.resolution_uri.as_deref()?).ok()?.into(),
        body: serde_json::to_string(&messages::resolution(report, settings)?).ok()?,
        attempts: report.callback_attempts,
    })
}

/// Posts the call-back once. `url` is `None` if the operator does not list its host.
pub async fn attempt(dispatcher: &Dispatcher, delivery: &Delivery, url: Option<Url>) -> DeliveryAttempt {
    let Some(url) = url else {
        return DeliveryAttempt { state: DeliveryState::NotAllowed, status: None, error: None, retry_after: None };
    };
    dispatcher.app.logging.discrepancy_report(Direction::Outgoing, "DiscrepancyResolution", &delivery.body);
    let PostResult { status, error } = dispatcher.post(url, &[], &delivery.body).await;
    let (state, retry_after) =
        match (CallbackState::after(status), dispatcher.app.settings.reports.pause_after(delivery.attempts)) {
            (CallbackState::Delivered, _) => (DeliveryState::Delivered, None),
            (CallbackState::Waiting, Some(pause)) => (DeliveryState::Waiting, Some(pause)),
            _ => (DeliveryState::Failed, None),
        };
    DeliveryAttempt { state, status, error, retry_after }
}
