//! The `[reports]` table of the settings. `config/lvf.toml` explains each one.

use std::collections::BTreeMap;
use std::num::{NonZeroU16, NonZeroU32};
use std::path::PathBuf;

use chrono::TimeDelta;
use reqwest::Url;
use serde::Deserialize;

/// How often a call-back is tried. With the default pause, the last attempt comes after about a day and a half.
const CALLBACK_ATTEMPTS: i64 = 12;

/// The settings for receiving reports and for posting their resolutions.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// Unless set, a report needs no key only on loopback.
    pub(crate) without_key: Option<bool>,
    pub(crate) default_agency: Option<String>,
    pub(crate) response_days: u16,
    pub(crate) open_per_sender: NonZeroU32,
    pub(crate) keep_days: NonZeroU16,
    pub(crate) callback_hosts: Vec<CallbackHost>,
    pub(crate) callback_ca: Option<PathBuf>,
    pub(crate) callback_identity: Option<PathBuf>,
    pub(crate) retry_seconds: NonZeroU16,
    /// Each agency's contact details, by its domain name.
    pub(crate) contacts: BTreeMap<String, Contact>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Contact {
    pub name: Option<String>,
    pub email: Option<String>,
    pub telephone: Option<String>,
}

/// A scheme, host and port that call-backs and webhooks may be posted to.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct CallbackHost(Url);

#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not a host such as \"dr.carrier.example\" or \"http://10.1.0.9:8080\"")]
pub(crate) struct InvalidCallbackHost(String);

impl TryFrom<String> for CallbackHost {
    type Error = InvalidCallbackHost;

    fn try_from(text: String) -> Result<Self, InvalidCallbackHost> {
        let url = web_address(&if text.contains("://") { text.clone() } else { format!("https://{text}") });
        let is_bare = |url: &Url| url.path() == "/" && url.query().is_none() && !text.contains('*');
        url.filter(is_bare).map(Self).ok_or(InvalidCallbackHost(text))
    }
}

/// Parses an `http` or `https` URL that has no user name or password.
pub(crate) fn web_address(text: &str) -> Option<Url> {
    let url = Url::parse(text).ok()?;
    (matches!(url.scheme(), "http" | "https") && url.username().is_empty() && url.password().is_none()).then_some(url)
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            without_key: None,
            default_agency: None,
            response_days: 3,
            open_per_sender: NonZeroU32::new(1_000).expect("it is above zero"),
            keep_days: NonZeroU16::new(365).expect("it is above zero"),
            callback_hosts: Vec::new(),
            callback_ca: None,
            callback_identity: None,
            retry_seconds: NonZeroU16::new(60).expect("it is above zero"),
            contacts: BTreeMap::new(),
        }
    }
}

impl Settings {
    /// The reporter chose `uri`, so it is used only if the operator has listed its scheme, host and port.
    pub(crate) fn allowed_callback(&self, uri: &str) -> Option<Url> {
        web_address(uri).filter(|url| self.callback_hosts.iter().any(|host| host.0.origin() == url.origin()))
    }

    pub(crate) fn calls_back_over_tls(&self) -> bool {
        self.callback_hosts.iter().any(|host| host.0.scheme() == "https")
    }

    /// How long to wait after so many failed attempts. `None` when it is time to give up.
    pub(crate) fn pause_after(&self, attempts: i64) -> Option<TimeDelta> {
        let first = i64::from(self.retry_seconds.get());
        (1..CALLBACK_ATTEMPTS).contains(&attempts).then(|| TimeDelta::seconds(first << (attempts - 1)))
    }

    pub(crate) fn contact(&self, agency: &str) -> Option<&Contact> {
        self.contacts.iter().find(|(name, _)| crate::address::text::same(name, agency)).map(|(_, contact)| contact)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_back_needs_the_very_scheme_host_and_port() {
        let settings: Settings = toml::from_str("callback_hosts = ['DR.example', 'http://old.example:81']").unwrap();
        for uri in ["https://dr.example/a?b", "https://dr.EXAMPLE:443", "http://old.example:81/Resolutions"] {
            assert!(settings.allowed_callback(uri).is_some(), "{uri}");
        }
        for uri in [
            "http://dr.example/",
            "https://dr.example:444/",
            "https://dr.example.other.example/",
            "https://sub.dr.example/",
            "https://dr.example@other.example/",
            "https://user@dr.example/",
            "https://other.example/dr.example",
            "https://other.example\\@dr.example/",
            "http://old.example/",
            "blob:https://dr.example/1",
            "dr.example",
        ] {
            assert!(settings.allowed_callback(uri).is_none(), "{uri}");
        }
        assert!(Settings::default().allowed_callback("https://dr.example/").is_none());
    }

    #[test]
    fn a_host_that_would_not_mean_what_it_says_is_refused() {
        for host in ["", "*.example", "https://dr.example/only/here", "ftp://dr.example", "user@dr.example"] {
            assert!(CallbackHost::try_from(host.to_owned()).is_err(), "{host}");
        }
    }

    #[test]
    fn pauses_double_and_then_end() {
        let seconds = |attempts| Settings::default().pause_after(attempts).map(|pause| pause.num_seconds());
        assert_eq!([1, 2, 11, 12].map(seconds), [Some(60), Some(120), Some(61_440), None]);
    }
}
