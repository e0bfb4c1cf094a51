//! Asks another LoST server. Only a configured URL is ever contacted: no proxy, and no HTTP redirect.

use std::path::Path;
use std::time::Duration;

use reqwest::header::{AUTHORIZATION, CACHE_CONTROL, CONTENT_TYPE, HeaderMap, HeaderValue};
use reqwest::{Certificate, Client, Identity, StatusCode, Url, redirect};

use super::settings::Peer;
use crate::server::crypto_provider;
use crate::wire::lost::{self, Exception, Kind, ServerName};
use crate::wire::xml;

/// Room for a boundary of some 150,000 corners.
const MAX_REPLY_BYTES: usize = 4 << 20;

pub struct Upstream {
    pub name: ServerName,
    url: Url,
    client: Client,
}

impl Upstream {
    pub fn new(peer: &Peer, url: &str, patience: Duration) -> Result<Self, String> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or("its url must start with http:// or https://")?;
        let mut headers = HeaderMap::new();
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/lost+xml;charset=utf-8"));
        headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-cache"));
        if let Some(key) = &peer.key {
            let mut value = HeaderValue::try_from(format!("Bearer {key}")).map_err(|_| "its key is not plain text")?;
            value.set_sensitive(true);
            headers.insert(AUTHORIZATION, value);
        }
        // It fails only if a provider is already installed.
        crypto_provider().install_default().ok();
        let mut builder =
            Client::builder().no_proxy().redirect(redirect::Policy::none()).timeout(patience).default_headers(headers);
        if let Some(path) = &peer.ca {
            let is_some = |found: &Vec<Certificate>| !found.is_empty();
            builder =
                builder.tls_certs_only(read_pem(path, |pem| Certificate::from_pem_bundle(pem).ok().filter(is_some))?);
        } else if url.scheme() == "http" {
            // A machine with no system certificates can still speak plain HTTP.
            builder = builder.tls_certs_only([]);
        }
        if let Some(path) = &peer.identity {
            builder = builder.identity(read_pem(path, |pem| Identity::from_pem(pem).ok())?);
        }
        let client = builder.build().map_err(|cause| format!("{:#}", anyhow::Error::from(cause)))?;
        Ok(Self { name: peer.name.clone(), url, client })
    }

    /// Its reply, checked and on one line. `expected` is the root element of a good answer.
    pub async fn ask(&self, query: String, expected: &str) -> Result<String, Exception> {
        let name = &self.name;
        let unusable = |why: &str| Kind::ServerError.because(format!("The reply from {name} cannot be used. {why}"));
        let silent = |cause: reqwest::Error| {
            let cause = format!("{:#}", anyhow::Error::from(cause.without_url()));
            tracing::warn!(server = %name, cause, "a LoST server cannot be reached");
            Kind::ServerTimeout.because(format!("No answer came from {name}."))
        };
        let mut response = self.client.post(self.url.clone()).body(query).send().await.map_err(silent)?;
        match response.status() {
            status if status.is_success() => {}
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
                return Err(Kind::Forbidden.because(format!("{name} refused the query.")));
            }
            status => return Err(unusable(&format!("Its HTTP status is {}.", status.as_u16()))),
        }
        let mut bytes = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(silent)? {
            if bytes.len() + chunk.len() > MAX_REPLY_BYTES {
                return Err(unusable(&format!("It is too large: the limit is {MAX_REPLY_BYTES} bytes.")));
            }
            bytes.extend_from_slice(&chunk);
        }
        let reply = xml::decode(&bytes, None).and_then(|text| lost::relayed_reply(&text, expected));
        reply.map_err(|cause| unusable(&cause.to_string()))
    }
}

fn read_pem<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Option<T>) -> Result<T, String> {
    let pem = std::fs::read(path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
    parse(&pem).ok_or_else(|| format!("{} is not the PEM file that is needed", path.display()))
}
