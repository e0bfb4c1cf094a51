//! Forwards a query to another LoST server. Only servers that the settings name are ever contacted.

mod discovery;

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use hickory_resolver::net::NetError;
use reqwest::header::{AUTHORIZATION, CACHE_CONTROL, CONTENT_TYPE, HeaderMap, HeaderValue};
use reqwest::{Client, StatusCode, Url};
use tokio::time::{Instant, timeout, timeout_at};

use crate::i3::{Direction, EventContext, Logging};
use crate::outbound::https_client::{self, ClientError, Trust};
use crate::routing::{Peer, Settings};
use crate::wire::lost::{self, Exception, ExceptionKind, ServerName};
use crate::wire::xml;
use discovery::Discovery;

/// Room for a boundary of some 150,000 corners.
const MAX_REPLY_BYTES: usize = 4 << 20;

/// The clients for all the LoST servers that queries can be forwarded to.
pub struct Upstreams {
    servers: Vec<Upstream>,
    discovery: Option<Discovery>,
    time_limit: Duration,
}

/// The client for one LoST server.
struct Upstream {
    name: ServerName,
    /// `None` if the URL is looked up in the DNS.
    url: Option<Url>,
    headers: HeaderMap,
    client: Client,
}

/// A query to forward, with what is needed to log it and to check its reply.
pub struct ForwardedQuery<'a> {
    pub xml: String,
    /// The root element of a good answer.
    pub expected: &'a str,
    /// Whether the query asks for validation, which a domain may give to a different server.
    pub validates: bool,
    pub party: EventContext,
    pub logging: &'a Logging,
}

/// Why the clients for other LoST servers could not be set up.
#[derive(Debug, thiserror::Error)]
pub enum UpstreamError {
    #[error("the LoST server {0}: its url must start with http:// or https://")]
    Url(ServerName),
    #[error("the LoST server {0}: its key is not plain text")]
    Key(ServerName),
    #[error("the LoST server {0}: {1}")]
    Client(ServerName, ClientError),
    #[error("lost.discovery: {0}")]
    Discovery(NetError),
}

impl Upstreams {
    /// Reads the certificate files.
    pub fn new(settings: &Settings) -> Result<Self, UpstreamError> {
        let time_limit = Duration::from_secs(settings.forward_seconds.get().into());
        let server = |peer: &Peer| Upstream::new(peer, time_limit);
        let discovery = settings.discovery.then(|| Discovery::new(&settings.dns_servers, time_limit));
        Ok(Self {
            servers: settings.others().filter(|peer| settings.can_ask(peer)).map(server).collect::<Result<_, _>>()?,
            discovery: discovery.transpose().map_err(UpstreamError::Discovery)?,
            time_limit,
        })
    }

    /// Returns the server's reply, checked and on one line.
    ///
    /// Its URLs are tried in order. The next one is tried when one fails, or has used its equal share of the
    /// time that is left. A slow one is not abandoned then: the first good reply from any of them wins.
    pub async fn ask(&self, name: &ServerName, query: &ForwardedQuery<'_>) -> Result<String, Exception> {
        let server = self.servers.iter().find(|server| server.name == *name);
        let server = server.ok_or(ExceptionKind::InternalError.because("The server for this location has no URL."))?;
        let deadline = Instant::now() + self.time_limit;
        let urls = match (&server.url, &self.discovery) {
            (None, Some(discovery)) => {
                timeout_at(deadline, discovery.urls(name, query.validates)).await.map_err(|_| no_answer(name))?
            }
            (url, _) => url.iter().cloned().collect(),
        };
        let mut failure = ExceptionKind::ServerTimeout.because(format!("The DNS gave no URL for {name}."));
        let (mut untried, mut attempts) = (urls.into_iter(), FuturesUnordered::new());
        loop {
            if let Some(url) = untried.next() {
                attempts.push(server.ask(url, query));
            }
            let share = deadline.saturating_duration_since(Instant::now()) / (untried.len() as u32 + 1);
            match timeout(share, attempts.next()).await {
                Ok(Some(Ok(reply))) => return Ok(reply),
                Ok(Some(Err(cause))) => failure = cause,
                Ok(None) => return Err(failure),
                Err(_) if untried.as_slice().is_empty() => return Err(no_answer(name)),
                Err(_) => {}
            }
        }
    }
}

fn no_answer(name: &ServerName) -> Exception {
    ExceptionKind::ServerTimeout.because(format!("No answer came from {name}."))
}

impl Upstream {
    fn new(peer: &Peer, time_limit: Duration) -> Result<Self, UpstreamError> {
        let parse = |url: &str| Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = peer.url.as_deref().map(|url| parse(url).ok_or_else(|| UpstreamError::Url(peer.name.clone())));
        let url = url.transpose()?;
        let mut headers = HeaderMap::new();
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/lost+xml;charset=utf-8"));
        headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-cache"));
        if let Some(key) = &peer.key {
            let mut value =
                HeaderValue::try_from(format!("Bearer {key}")).map_err(|_| UpstreamError::Key(peer.name.clone()))?;
            value.set_sensitive(true);
            headers.insert(AUTHORIZATION, value);
        }
        let is_plain = url.as_ref().is_some_and(|url| url.scheme() == "http");
        let trust = Trust { ca: peer.ca.as_deref(), identity: peer.identity.as_deref(), is_plain };
        let client =
            https_client::new(trust, time_limit).map_err(|cause| UpstreamError::Client(peer.name.clone(), cause))?;
        Ok(Self { name: peer.name.clone(), url, headers, client })
    }

    async fn ask(&self, url: Url, query: &ForwardedQuery<'_>) -> Result<String, Exception> {
        let exchange =
            query.logging.lost_query(Direction::Outgoing, || query.party.clone(), query.xml.as_bytes(), false);
        let bytes = self.post(url, query.xml.clone()).await?;
        let read =
            |text: std::borrow::Cow<'_, str>| Ok((lost::relayed_reply(&text, query.expected)?, text.into_owned()));
        match xml::decode(&bytes, None).and_then(read) {
            Ok((reply, as_sent)) => {
                exchange.replied(&as_sent);
                Ok(reply)
            }
            Err(cause) => {
                exchange.malformed(&bytes);
                Err(self.unusable(&cause.to_string()))
            }
        }
    }

    async fn post(&self, url: Url, query: String) -> Result<Vec<u8>, Exception> {
        let name = &self.name;
        let silent = |cause| {
            tracing::warn!(server = %name, cause = https_client::describe(cause), "a LoST server cannot be reached");
            no_answer(name)
        };
        let request = self.client.post(url).headers(self.headers.clone()).body(query);
        let mut response = request.send().await.map_err(silent)?;
        match response.status() {
            status if status.is_success() => {}
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
                return Err(ExceptionKind::Forbidden.because(format!("{name} refused the query.")));
            }
            status => return Err(self.unusable(&format!("Its HTTP status is {}.", status.as_u16()))),
        }
        let mut bytes = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(silent)? {
            if bytes.len() + chunk.len() > MAX_REPLY_BYTES {
                return Err(self.unusable(&format!("It is too large: the limit is {MAX_REPLY_BYTES} bytes.")));
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(bytes)
    }

    fn unusable(&self, why: &str) -> Exception {
        ExceptionKind::ServerError.because(format!("The reply from {} cannot be used. {why}", self.name))
    }
}
