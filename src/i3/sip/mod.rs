//! A SIP event notifier (RFC 6665). Other 9-1-1 systems send it SUBSCRIBE, and it sends them a NOTIFY whenever
//! ElementState, ServiceState, GapOverlap or the list of subscribers changes.
//!
//! This file answers requests. Each accepted subscription is then a task of its own, in `subscription`.
//! The `rsipstack` crate provides SIP's parser and transactions.

mod dialog;
mod notify;
mod outgoing;
mod subscription;
mod terms;
mod transport;

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use rsipstack::EndpointBuilder;
use rsipstack::sip::{Header, HeadersExt, Method, Request};
use rsipstack::transaction::endpoint::EndpointInnerRef;
use rsipstack::transaction::transaction::Transaction;
use tokio::sync::watch;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use outgoing::TlsClientSource;
pub use transport::SharedTlsConfig;

use super::logging::{Event, Parameter};
use super::{AnnouncedState, Direction, EventContext, Logging, SetupError, Sip};
use dialog::{Dialog, DialogId};
use outgoing::Connector;
use subscription::{Agreement, Subscription};
use terms::{Refusal, Terms, Topic};
use transport::Listeners;

const MAX_SUBSCRIPTIONS: usize = 1_000;
const DECLINE: Refusal = 603;
const UNSUPPORTED_URI_SCHEME: Refusal = 416;
const BAD_EXTENSION: Refusal = 420;
const BAD_EVENT: Refusal = 489;
/// The status for a request whose CSeq is not above the last one's (RFC 3261 §12.2.2).
const OUT_OF_ORDER: Refusal = 500;

/// The server's handle on the running notifier.
pub struct Notifier(Arc<NotifierState>);

/// What the request handlers and the subscriptions' tasks share.
struct NotifierState {
    settings: Sip,
    endpoint: EndpointInnerRef,
    connector: Connector,
    logging: Logging,
    announced: watch::Sender<AnnouncedState>,
    subscribers: watch::Sender<BTreeMap<DialogId, watch::Sender<Agreement>>>,
    subscriptions: TaskTracker,
    stopping: CancellationToken,
}

impl Notifier {
    pub async fn start(
        settings: &Sip,
        tls: SharedTlsConfig,
        tls_client: TlsClientSource,
        logging: Logging,
        first: AnnouncedState,
    ) -> Result<Self, SetupError> {
        if settings.tls_listen.is_some() && tls.load().is_none() {
            return Err(SetupError::NoTlsCertificate);
        }
        let listeners = Listeners::new(settings);
        let endpoint =
            EndpointBuilder::new().with_user_agent("lvf").with_transport_layer(listeners.layer().await?).build();
        let mut incoming =
            endpoint.incoming_transactions().map_err(|cause| SetupError::System(transport::io_error(cause)))?;
        for (address, tls) in [(settings.listen, None), (settings.tls_listen, Some(tls))] {
            if let Some(address) = address {
                listeners.listen(address, endpoint.inner.clone(), tls).await?;
            }
        }
        let shared = Arc::new(NotifierState {
            settings: settings.clone(),
            endpoint: endpoint.inner.clone(),
            connector: Connector::new(settings, endpoint.inner.clone(), tls_client),
            logging,
            announced: watch::Sender::new(first),
            subscribers: watch::Sender::default(),
            subscriptions: TaskTracker::new(),
            stopping: CancellationToken::new(),
        });
        tokio::spawn(async move { endpoint.serve().await });
        let answering = shared.clone();
        tokio::spawn(async move {
            while let Some(transaction) = incoming.recv().await {
                // A peer that does not read its replies holds up only itself.
                tokio::spawn(answering.clone().answer(transaction));
            }
        });
        Ok(Self(shared))
    }

    pub fn announce(&self, now: AnnouncedState) {
        self.0.announced.send_replace(now);
    }

    /// Ends every subscription with a last notification.
    pub async fn stop(&self) {
        self.0.stopping.cancel();
        self.0.subscriptions.close();
        self.0.subscriptions.wait().await;
    }
}

impl NotifierState {
    async fn answer(self: Arc<Self>, mut transaction: Transaction) -> Option<()> {
        let peer = transaction.connection.as_ref()?.get_remote_addr()?.get_socketaddr().ok()?;
        let status = match transaction.original.method {
            Method::Subscribe => return self.subscribe(transaction, peer).await,
            _ if !self.settings.allows(peer.ip()) => DECLINE,
            Method::Options if required_extensions(&transaction.original).is_empty() => 200,
            Method::Options => return refuse(transaction, BAD_EXTENSION).await,
            _ => 405,
        };
        let headers =
            vec![Header::Allow("SUBSCRIBE, OPTIONS".into()), Header::Other("Allow-Events".into(), Topic::names())];
        transaction.reply_with(status.into(), headers, None).await.ok()
    }

    async fn subscribe(self: Arc<Self>, mut transaction: Transaction, peer: SocketAddr) -> Option<()> {
        let granted = self.consider(&transaction, peer);
        self.log_subscribe(&transaction.original, peer, &granted);
        let agreement = match granted {
            Ok(agreement) => agreement,
            Err(status) => return refuse(transaction, status).await,
        };
        let (request, id) = (&mut transaction.original, agreement.dialog.id.clone());
        let to = request.to_header().ok()?.clone();
        if to.tag().ok()?.is_none() {
            request.headers.unique_push(to.with_tag(id[2].as_str().into()).into());
        }
        let mut headers = vec![Header::Expires(agreement.terms.seconds.into()), agreement.dialog.contact()];
        headers.extend(request.record_route_headers().into_iter().cloned().map(Header::RecordRoute));
        transaction.reply_with(200.into(), headers, None).await.ok()?;
        self.subscribers.send_modify(|all| match all.get(&id) {
            // Two refreshes can be answered at the same time, and the later one must win.
            Some(later) if later.borrow().dialog.remote_sequence > agreement.dialog.remote_sequence => {}
            Some(earlier) => drop(earlier.send_replace(agreement)),
            None => {
                let (sender, agreements) = watch::channel(agreement);
                all.insert(id, sender);
                self.subscriptions.spawn(Subscription::run(self.clone(), agreements));
            }
        });
        Some(())
    }

    /// Decides whether to accept a SUBSCRIBE, and on what terms.
    fn consider(&self, transaction: &Transaction, peer: SocketAddr) -> Result<Agreement, Refusal> {
        let request = &transaction.original;
        if !self.settings.allows(peer.ip()) {
            return Err(DECLINE);
        }
        if !required_extensions(request).is_empty() {
            return Err(BAD_EXTENSION);
        }
        let [event, expires] = ["Event", "Expires"].map(|name| request.header_value(name));
        let terms =
            Terms::read(&event.unwrap_or_default(), expires.as_deref(), &list_header(request, "Accept").join(","))?;
        let tag = format!("{:016x}", getrandom::u64().map_err(|_| 500_u16)?);
        let dialog = transaction.connection.as_ref().and_then(|connection| Dialog::of(request, connection, peer, &tag));
        let (dialog, until) = (dialog.ok_or(400_u16)?, Instant::now() + Duration::from_secs(terms.seconds.into()));

        let subscribers = self.subscribers.borrow();
        let earlier = subscribers.get(&dialog.id).map(|earlier| earlier.borrow().clone());
        let needs_tls = dialog.is_sips || earlier.as_ref().is_some_and(|earlier| earlier.dialog.is_sips);
        match earlier {
            _ if needs_tls && !dialog.is_over_tls() => Err(UNSUPPORTED_URI_SCHEME),
            Some(earlier) if dialog.remote_sequence <= earlier.dialog.remote_sequence => Err(OUT_OF_ORDER),
            Some(mut earlier) if earlier.terms.topic == terms.topic => {
                earlier.dialog.follow(dialog);
                Ok(Agreement { terms, until, ..earlier })
            }
            _ if dialog.id[2] != tag => Err(481),
            _ if subscribers.len() >= MAX_SUBSCRIPTIONS || self.stopping.is_cancelled() => Err(503),
            _ => Ok(Agreement { dialog, terms, until, id: self.logging.new_id("subid") }),
        }
    }

    fn log_subscribe(&self, request: &Request, peer: SocketAddr, granted: &Result<Agreement, Refusal>) {
        let context = || EventContext { ip_address_port: Some(peer), ..EventContext::default() };
        if let Err(status) = *granted {
            tracing::info!(%peer, status, "a subscription was refused");
        }
        if matches!(granted, Err(400)) {
            let (text, explanation_text) = (request.to_string(), "A header is missing or cannot be read.");
            self.logging.log(|| {
                (context(), Event::MalformedMessage { text, ip_address: peer.ip().to_string(), explanation_text })
            });
        }
        self.logging.log(|| {
            let header = request.header_value("Event").unwrap_or_default();
            let (package, parameters) = terms::split_event(&header);
            let is_in_dialog = request.to_header().and_then(|to| to.tag()).is_ok_and(|tag| tag.is_some());
            let event = Event::Subscribe {
                package: package.to_owned(),
                peer: request
                    .from_header()
                    .and_then(|from| from.uri())
                    .map_or_else(|_| peer.to_string(), |uri| uri.to_string()),
                parameter: parameters
                    .iter()
                    .map(|&(name, value)| Parameter { name: name.into(), value: value.into() })
                    .collect(),
                expiration: granted.as_ref().map_or(0, |agreement| agreement.terms.seconds),
                response: granted.as_ref().err().unwrap_or(&200).to_string(),
                purpose: match (is_in_dialog, request.header_value("Expires").as_deref()) {
                    (false, _) => "initial",
                    (true, Some("0")) => "terminate",
                    (true, _) => "refresh",
                },
                direction: Direction::Incoming,
                subscription_id: granted
                    .as_ref()
                    .map_or_else(|_| self.logging.new_id("subid"), |agreement| agreement.id.clone()),
            };
            (context(), event)
        });
    }
}

/// Answers a request with an error, and with the header that the status calls for.
async fn refuse(mut transaction: Transaction, status: Refusal) -> Option<()> {
    let headers = match status {
        BAD_EXTENSION => {
            vec![Header::Other("Unsupported".into(), required_extensions(&transaction.original).join(", "))]
        }
        BAD_EVENT => vec![Header::Other("Allow-Events".into(), Topic::names())],
        _ => Vec::new(),
    };
    transaction.reply_with(status.into(), headers, None).await.ok()
}

/// The option tags in a request's Require headers. This notifier supports none (RFC 3261 §8.2.2.3).
fn required_extensions(request: &Request) -> Vec<String> {
    list_header(request, "Require")
}

/// The comma-separated values of every header with this name.
fn list_header(request: &Request, name: &str) -> Vec<String> {
    let mut values = Vec::new();
    for header in request.headers.iter().filter(|header| header.name().eq_ignore_ascii_case(name)) {
        values.extend(header.value().split(',').map(str::trim).filter(|value| !value.is_empty()).map(str::to_owned));
    }
    values
}
