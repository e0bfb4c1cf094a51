//! An HTTP client for ArcGIS servers. It sends the token, retries, and detects errors, which ArcGIS mostly sends with
//! status 200.

use std::time::Duration;

use reqwest::header::{HeaderValue, LOCATION, RETRY_AFTER};
use reqwest::{StatusCode, Url};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Error, Progress, ServiceUrl};
use crate::outbound::https_client::{self, Trust};

pub(crate) const TOKEN_VARIABLE: &str = "ARCGIS_TOKEN";

/// Esri's own header. Unlike a parameter it stays out of logs, and unlike `Authorization` it passes a web tier's login.
const TOKEN_HEADER: &str = "X-Esri-Authorization";
const TRIES: u32 = 5;
/// The pause before the first retry. It doubles after each try.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const REQUEST_TIME_LIMIT: Duration = Duration::from_secs(120);
const LARGEST_REPLY_MEBIBYTES: usize = 256;
const LONGEST_MESSAGE: usize = 400;

/// An ArcGIS access token. It has no `Debug` or `Display`, so that it cannot be printed by mistake.
pub(crate) struct Token(String);

impl Token {
    pub fn from_environment() -> Option<Self> {
        let token = std::env::var_os(TOKEN_VARIABLE)?.to_string_lossy().trim().to_owned();
        (!token.is_empty()).then_some(Self(token))
    }

    fn header(&self) -> Result<HeaderValue, Error> {
        let mut value = HeaderValue::from_str(&format!("Bearer {}", self.0))
            .map_err(|_| Error::Token("holds a character that no token has"))?;
        value.set_sensitive(true);
        Ok(value)
    }
}

/// The client for one download.
pub(super) struct Client<'a> {
    http: reqwest::Client,
    token: Option<(&'a Token, HeaderValue)>,
    pub report: &'a dyn Fn(Progress<'_>),
}

/// Why one try failed.
struct AttemptFailure {
    cause: String,
    is_temporary: bool,
    /// How long the server asks to be left alone.
    retry_after: Option<Duration>,
}

impl AttemptFailure {
    fn temporary(cause: String) -> Self {
        Self { cause, is_temporary: true, retry_after: None }
    }

    fn permanent(cause: String) -> Self {
        Self { cause, is_temporary: false, retry_after: None }
    }
}

/// The `error` member that any ArcGIS reply may have.
#[derive(Deserialize)]
struct Envelope {
    error: Option<Value>,
}

impl<'a> Client<'a> {
    pub fn new(urls: &[ServiceUrl], token: Option<&'a Token>, report: &'a dyn Fn(Progress<'_>)) -> Result<Self, Error> {
        if token.is_some() && !urls.iter().all(ServiceUrl::is_private) {
            return Err(Error::Token("is set, and would be sent unencrypted; use an https URL, or unset it"));
        }
        if token.is_some() && urls.windows(2).any(|pair| pair[0].service.origin() != pair[1].service.origin()) {
            return Err(Error::Token("is one server's, and the URLs name several"));
        }
        let trust = Trust { is_plain: urls.iter().all(|url| url.service.scheme() == "http"), ..Trust::default() };
        let http = https_client::new(trust, REQUEST_TIME_LIMIT)
            .map_err(|cause| Error::Request { url: "HTTPS".into(), cause: cause.to_string() })?;
        let token = token.map(|token| token.header().map(|header| (token, header))).transpose()?;
        Ok(Self { http, token, report })
    }

    /// Requests JSON, and retries after temporary failures.
    pub async fn get<T: DeserializeOwned>(&self, url: &Url, parameters: &[(&str, &str)]) -> Result<T, Error> {
        let mut request = url.clone();
        request.query_pairs_mut().extend_pairs(parameters).append_pair("f", "json");
        let mut tries = 1;
        loop {
            let failure = match self.fetch(&request).await.and_then(|body| self.decode(&body)) {
                Ok(reply) => return Ok(reply),
                Err(failure) => failure,
            };
            let cause = self.redact(&failure.cause);
            if !failure.is_temporary {
                return Err(Error::Request { url: url.to_string(), cause });
            }
            if tries == TRIES {
                return Err(Error::Request { url: url.to_string(), cause: format!("{cause} (tried {TRIES} times)") });
            }
            (self.report)(Progress::Note(&format!("{url}: {cause}; trying again")));
            let pause = failure.retry_after.unwrap_or(FIRST_PAUSE * 2_u32.pow(tries - 1));
            tokio::time::sleep(pause.min(LONGEST_PAUSE)).await;
            tries += 1;
        }
    }

    async fn fetch(&self, url: &Url) -> Result<Vec<u8>, AttemptFailure> {
        let broken = |failure| AttemptFailure::temporary(https_client::describe(failure));
        let mut request = self.http.get(url.clone());
        if let Some((_, header)) = &self.token {
            request = request.header(TOKEN_HEADER, header.clone());
        }
        let mut response = request.send().await.map_err(broken)?;
        let (status, header) = (response.status(), |name| response.headers().get(name)?.to_str().ok());
        if status.is_redirection() {
            let target = header(LOCATION).and_then(|target| target.split('?').next()).unwrap_or("another URL");
            return Err(AttemptFailure::permanent(format!(
                "the server redirects to {target}, and redirects are not followed"
            )));
        }
        if status != StatusCode::OK {
            let retry_after = header(RETRY_AFTER).and_then(|seconds| seconds.parse().ok()).map(Duration::from_secs);
            let failure = self.refusal(status.as_u16().into(), status.canonical_reason().unwrap_or_default());
            return Err(AttemptFailure { retry_after, ..failure });
        }
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(broken)? {
            body.extend_from_slice(&chunk);
            if body.len() > LARGEST_REPLY_MEBIBYTES << 20 {
                return Err(AttemptFailure::permanent(format!(
                    "the reply is larger than {LARGEST_REPLY_MEBIBYTES} MiB"
                )));
            }
        }
        Ok(body)
    }

    fn decode<T: DeserializeOwned>(&self, body: &[u8]) -> Result<T, AttemptFailure> {
        let unreadable = |cause: serde_json::Error| {
            if cause.is_eof() {
                AttemptFailure::temporary("the reply was cut short".into())
            } else if cause.is_syntax() {
                AttemptFailure::permanent("the reply is not JSON; it may be a page that asks for a login".into())
            } else {
                AttemptFailure::permanent(format!("the reply is not that of a feature service: {cause}"))
            }
        };
        if let Some(error) = serde_json::from_slice::<Envelope>(body).map_err(unreadable)?.error {
            let details = error["details"].as_array().into_iter().flatten();
            let mut words: Vec<_> =
                [&error["message"], &error].into_iter().chain(details).filter_map(Value::as_str).collect();
            words.dedup();
            return Err(self.refusal(error["code"].as_i64().unwrap_or_default(), &words.join(" ")));
        }
        serde_json::from_slice(body).map_err(unreadable)
    }

    /// `code` is an HTTP status, or ArcGIS's own: 498 for a token that is not valid, and 499 for none.
    fn refusal(&self, code: i64, message: &str) -> AttemptFailure {
        let advice = match (code, &self.token) {
            (401 | 403 | 498 | 499, Some(_)) => {
                format!("the token in {TOKEN_VARIABLE} was refused, and may have expired: ")
            }
            (401 | 403 | 498 | 499, None) => format!("it needs a token in the variable {TOKEN_VARIABLE}: "),
            _ => String::new(),
        };
        let cause = format!("{advice}the server answered {code} {message}").trim_end().to_owned();
        AttemptFailure { cause, is_temporary: matches!(code, 408 | 429 | 500 | 502..=504), retry_after: None }
    }

    /// Removes the token from a server's message, and truncates the message.
    fn redact(&self, message: &str) -> String {
        let hidden = self.token.as_ref().map(|(token, _)| message.replace(&token.0, "[token]"));
        hidden.as_deref().unwrap_or(message).chars().take(LONGEST_MESSAGE).collect()
    }
}
