//! Runs one subscription: sends its first NOTIFY, then changes, heartbeats and retries, and finally its last.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use quick_xml::escape::escape;
use rsipstack::sip::Header;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

use super::NotifierState;
use super::dialog::Dialog;
use super::notify::{NotifyResult, NotifySender};
use super::terms::{Package, Terms};
use crate::i3::retry_pause;

/// The dialog, terms and expiry that the latest accepted SUBSCRIBE set.
#[derive(Clone)]
pub struct Agreement {
    pub dialog: Dialog,
    pub terms: Terms,
    pub until: Instant,
    /// The subscription's id in log events.
    pub id: String,
}

/// The task that keeps one subscriber up to date.
pub struct Subscription {
    shared: Arc<NotifierState>,
    agreement: Agreement,
    sender: NotifySender,
    last_notified: Instant,
    /// The bodies that the subscriber has answered with a 2xx, and that are still true.
    acknowledged: HashSet<String>,
    /// Whether a NOTIFY must go even if there is no body to send: after a SUBSCRIBE, or as a heartbeat.
    is_notify_owed: bool,
    /// How many NOTIFYs in a row have failed.
    failures: u32,
}

/// What a subscription does after a round of NOTIFYs.
enum NextStep {
    WaitForChange,
    RetryAfter(Duration),
    End,
}

impl Subscription {
    pub async fn run(shared: Arc<NotifierState>, mut agreements: watch::Receiver<Agreement>) {
        let agreement = agreements.borrow_and_update().clone();
        let (mut announced, mut subscribers) = (shared.announced.subscribe(), shared.subscribers.subscribe());
        let mut this = Self {
            shared,
            agreement,
            sender: NotifySender::default(),
            last_notified: Instant::now(),
            acknowledged: HashSet::new(),
            is_notify_owed: true,
            failures: 0,
        };
        loop {
            let retry_at = match this.send_missing(&agreements).await {
                NextStep::WaitForChange => None,
                NextStep::RetryAfter(pause) => Some(Instant::now() + pause),
                NextStep::End => break,
            };
            let (terms, last, until) = (&this.agreement.terms, this.last_notified, this.agreement.until);
            let heartbeat_or_expiry = if retry_at.is_some() { until } else { until.min(last + terms.heartbeat()) };
            let change_or_retry = async {
                match retry_at {
                    Some(retry_at) => sleep_until(retry_at).await,
                    None if terms.topic.is_watchers => subscribers.changed().await.unwrap_or_default(),
                    None => announced.changed().await.unwrap_or_default(),
                }
                sleep_until(last + terms.pause()).await;
            };
            let (is_refreshed, needs_full_state) = tokio::select! {
                biased;
                _ = agreements.changed() => (true, true),
                () = this.shared.stopping.cancelled() => (false, true),
                () = sleep_until(heartbeat_or_expiry) => (false, true),
                () = change_or_retry => (false, false),
            };
            if is_refreshed {
                this.agreement = agreements.borrow_and_update().clone();
            }
            if needs_full_state {
                this.acknowledged.clear();
                this.is_notify_owed = true;
            }
        }
        this.shared.subscribers.send_modify(|all| drop(all.remove(&this.agreement.dialog.id)));
    }

    /// Sends one NOTIFY for each body that the subscriber has not acknowledged, and stops at a failure.
    async fn send_missing(&mut self, agreements: &watch::Receiver<Agreement>) -> NextStep {
        let mut missing = self.missing_bodies().into_iter().peekable();
        while let Some(body) = missing.next() {
            let left = self.agreement.until.saturating_duration_since(Instant::now());
            let ending = if self.shared.stopping.is_cancelled() {
                // This reason tells the subscriber to subscribe again at once, which another server can answer.
                Some("terminated;reason=deactivated")
            } else if left.is_zero() && missing.peek().is_none() {
                Some("terminated;reason=timeout")
            } else {
                None
            };
            let state = ending.map_or_else(|| self.agreement.terms.active(left), str::to_owned);
            let result = self.notify(state, &body).await;
            let subscriber = &self.agreement.dialog.subscriber;
            match result {
                _ if ending.is_some() => return NextStep::End,
                NotifyResult::Accepted { event } => {
                    self.acknowledged.insert(body);
                    (self.is_notify_owed, self.failures) = (false, 0);
                    if let Some(event) = event {
                        self.agreement.terms.update_rates(&event);
                    }
                }
                NotifyResult::Failed { .. } if left.is_zero() => return NextStep::End,
                NotifyResult::Failed { cause, retry_after } => {
                    if self.failures == 0 {
                        tracing::warn!(?subscriber, cause, "a NOTIFY failed, and will be sent again");
                    }
                    self.failures = self.failures.saturating_add(1);
                    return NextStep::RetryAfter(retry_pause(self.failures).max(retry_after.unwrap_or_default()));
                }
                // A refresh came meanwhile, so the subscriber is alive and may have moved.
                NotifyResult::TimedOut if agreements.has_changed().unwrap_or(false) => break,
                NotifyResult::TimedOut => {
                    tracing::warn!(?subscriber, "a subscription ended, because a NOTIFY got no response");
                    return NextStep::End;
                }
                NotifyResult::Rejected(status) => {
                    tracing::info!(?subscriber, status, "a subscription ended, because a NOTIFY was rejected");
                    return NextStep::End;
                }
            }
            // A refresh starts the list again from the top.
            let mut refreshed = agreements.clone();
            if missing.peek().is_some() && !left.is_zero() {
                tokio::select! {
                    _ = refreshed.changed() => break,
                    () = self.shared.stopping.cancelled() => break,
                    () = sleep_until(self.agreement.until.min(self.last_notified + self.agreement.terms.pause())) => {}
                }
            }
        }
        NextStep::WaitForChange
    }

    fn missing_bodies(&mut self) -> Vec<String> {
        let (acknowledged, mut missing): (Vec<_>, Vec<_>) =
            self.bodies().into_iter().partition(|body| self.acknowledged.contains(body));
        self.acknowledged = acknowledged.into_iter().collect();
        if missing.is_empty() && self.is_notify_owed {
            missing.push(String::new());
        }
        // A body that the subscriber always refuses must not keep the others from it.
        let skipped = self.failures.saturating_sub(1) as usize % missing.len().max(1);
        missing.rotate_left(skipped);
        missing
    }

    async fn notify(&mut self, state: String, body: &str) -> NotifyResult {
        let Agreement { dialog, terms, .. } = &self.agreement;
        let body = if terms.topic.is_watchers {
            let (version, resource, package) = (self.sender.sent, escape(&dialog.resource), terms.topic.package.name());
            format!(
                "<?xml version=\"1.0\"?><watcherinfo xmlns=\"urn:ietf:params:xml:ns:watcherinfo\" version=\"{version}\" \
                 state=\"full\"><watcher-list resource=\"{resource}\" package=\"{package}\">{body}</watcher-list></watcherinfo>"
            )
        } else {
            body.to_owned()
        };
        let mut headers = vec![Header::Event(terms.event.as_str().into()), Header::SubscriptionState(state.into())];
        headers.extend((!body.is_empty()).then(|| Header::ContentType(terms.topic.media_type().into())));
        self.last_notified = Instant::now();
        self.sender.send(&self.shared, dialog, &headers, &body).await
    }

    fn bodies(&self) -> Vec<String> {
        let (topic, announced) = (self.agreement.terms.topic, self.shared.announced.borrow());
        match topic.package {
            package if topic.is_watchers => vec![self.watchers(package)],
            Package::ElementState => vec![announced.element_body()],
            Package::ServiceState => vec![announced.service_body()],
            Package::GapOverlap => announced.gaps.to_vec(),
        }
    }

    /// Lists a package's subscribers, as the `watcher` elements of RFC 3858.
    fn watchers(&self, package: Package) -> String {
        let watcher = |agreement: &watch::Sender<Agreement>| {
            let Agreement { dialog, terms, .. } = &*agreement.borrow();
            // The id is a hash, because anyone who knew the tag could end the subscription.
            let (id, uri) = (&crate::store::hash_secret(&dialog.id[2])[..16], escape(&dialog.subscriber));
            let is_listed = terms.topic.package == package && !terms.topic.is_watchers;
            is_listed.then(|| format!("<watcher id=\"{id}\" status=\"active\" event=\"subscribe\">{uri}</watcher>"))
        };
        self.shared.subscribers.borrow().values().filter_map(watcher).collect()
    }
}
