//! One subscription's life: the first notification, changes, heartbeats and the last.

use std::sync::Arc;

use quick_xml::escape::escape;
use rsipstack::sip::Header;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

use super::Shared;
use super::dialog::Dialog;
use super::terms::{Package, Terms};

/// What the latest SUBSCRIBE of a dialog settled.
#[derive(Clone)]
pub struct Grant {
    pub dialog: Dialog,
    pub terms: Terms,
    pub until: Instant,
    /// Its id in log events.
    pub id: String,
}

pub struct Subscription {
    shared: Arc<Shared>,
    grant: Grant,
    notified: u32,
    last_notified: Instant,
    /// The bodies that the subscriber has been given.
    known: Vec<String>,
}

impl Subscription {
    pub async fn run(shared: Arc<Shared>, mut grants: watch::Receiver<Grant>) {
        let grant = grants.borrow_and_update().clone();
        let (mut announced, mut subscribers) = (shared.announced.subscribe(), shared.subscribers.subscribe());
        let mut this = Self { shared, grant, notified: 0, last_notified: Instant::now(), known: Vec::new() };
        let mut is_whole = true;
        while this.tell(is_whole, &grants).await {
            let (terms, last) = (&this.grant.terms, this.last_notified);
            let changed = async {
                if terms.topic.is_watchers { subscribers.changed().await } else { announced.changed().await }.ok();
                sleep_until(last + terms.pause()).await;
            };
            is_whole = tokio::select! {
                biased;
                _ = grants.changed() => true,
                () = this.shared.stopping.cancelled() => true,
                () = sleep_until(this.grant.until.min(last + terms.heartbeat())) => true,
                () = changed => false,
            };
            if is_whole {
                this.grant = grants.borrow_and_update().clone();
            }
        }
        this.shared.subscribers.send_modify(|all| drop(all.remove(&this.grant.dialog.id)));
    }

    /// Sends the whole state, or what is new in it. Returns whether the subscription goes on.
    async fn tell(&mut self, is_whole: bool, grants: &watch::Receiver<Grant>) -> bool {
        let bodies = self.bodies();
        let mut due: Vec<String> =
            bodies.iter().filter(|body| is_whole || !self.known.contains(body)).cloned().collect();
        if is_whole && due.is_empty() {
            due.push(String::new());
        }
        self.known = bodies;
        let mut due = due.into_iter().peekable();
        while let Some(body) = due.next() {
            let left = self.grant.until.saturating_duration_since(Instant::now());
            let ending = match () {
                // It tells the subscriber to try again at once, which another server can answer.
                () if self.shared.stopping.is_cancelled() => Some("terminated;reason=deactivated"),
                () if left.is_zero() && due.peek().is_none() => Some("terminated;reason=timeout"),
                () => None,
            };
            let state = ending.map_or_else(|| self.grant.terms.active(left), str::to_owned);
            if !self.notify(state, body).await || ending.is_some() {
                return false;
            }
            // A refresh begins the list again.
            let mut refreshed = grants.clone();
            if due.peek().is_some() && !left.is_zero() {
                tokio::select! {
                    _ = refreshed.changed() => break,
                    () = self.shared.stopping.cancelled() => break,
                    () = sleep_until(self.grant.until.min(self.last_notified + self.grant.terms.pause())) => {}
                }
            }
        }
        true
    }

    /// Returns whether the subscriber is still there (RFC 6665 §4.2.2).
    async fn notify(&mut self, state: String, mut body: String) -> bool {
        let Grant { dialog, terms, .. } = &self.grant;
        if terms.topic.is_watchers {
            let (version, resource, package) = (self.notified, escape(&dialog.resource), terms.topic.package.name());
            body = format!(
                "<?xml version=\"1.0\"?><watcherinfo xmlns=\"urn:ietf:params:xml:ns:watcherinfo\" version=\"{version}\" \
                 state=\"full\"><watcher-list resource=\"{resource}\" package=\"{package}\">{body}</watcher-list></watcherinfo>"
            );
        }
        let mut headers = vec![Header::Event(terms.event.as_str().into()), Header::SubscriptionState(state.into())];
        headers.extend((!body.is_empty()).then(|| Header::ContentType(terms.topic.media_type().into())));
        self.notified += 1;
        self.last_notified = Instant::now();
        let status = dialog.notify(&self.shared.endpoint, self.notified, headers, body).await;
        !matches!(status, None | Some(404 | 405 | 408 | 410 | 416 | 480..=485 | 489 | 501 | 503 | 604))
    }

    fn bodies(&self) -> Vec<String> {
        let (topic, announced) = (self.grant.terms.topic, self.shared.announced.borrow());
        match topic.package {
            package if topic.is_watchers => vec![self.watchers(package)],
            Package::ElementState => vec![announced.element_body()],
            Package::ServiceState => vec![announced.service_body()],
            Package::GapOverlap => announced.gaps.to_vec(),
        }
    }

    /// The `watcher` elements of RFC 3858.
    fn watchers(&self, package: Package) -> String {
        let watcher = |grant: &watch::Sender<Grant>| {
            let Grant { dialog, terms, .. } = &*grant.borrow();
            // Not the tag itself, with which another could end the subscription.
            let (id, uri) = (&crate::store::hash_secret(&dialog.id[2])[..16], escape(&dialog.subscriber));
            let is_listed = terms.topic.package == package && !terms.topic.is_watchers;
            is_listed.then(|| format!("<watcher id=\"{id}\" status=\"active\" event=\"subscribe\">{uri}</watcher>"))
        };
        self.shared.subscribers.borrow().values().filter_map(watcher).collect()
    }
}
