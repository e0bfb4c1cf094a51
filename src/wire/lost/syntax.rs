//! Checks and formats names, URIs and times as LoST's schemas require.

use std::borrow::Cow;
use std::fmt;

use chrono::SecondsFormat;
use compact_str::CompactString;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Deserialize;

use crate::record::{Timestamp, writable};

/// The name of a LoST server, which is a DNS name with a dot (RFC 5222 §4).
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct ServerName(CompactString);

impl ServerName {
    pub fn new(name: &str) -> Option<Self> {
        let (hosts, top) = name.rsplit_once('.')?;
        let is_label =
            |label: &str| !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        let is_name = name.len() <= 253 && hosts.split('.').all(is_label) && is_label(top) && !top.contains('-');
        is_name.then(|| Self(name.into()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// A name that can never resolve, for a server that has not been given one.
impl Default for ServerName {
    fn default() -> Self {
        Self(CompactString::const_new("lvf.invalid"))
    }
}

impl PartialEq for ServerName {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

impl TryFrom<String> for ServerName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        Self::new(&name).ok_or_else(|| format!("{name:?} is not a DNS name with a dot, such as lvf.county.example"))
    }
}

impl fmt::Display for ServerName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// Whether the text is an absolute URI without a fragment.
pub fn is_uri(text: &str) -> bool {
    let Some((scheme, rest)) = text.split_once(':') else { return false };
    let is_escape =
        |at: usize| rest.as_bytes().get(at + 1..at + 3).is_some_and(|hex| hex.iter().all(u8::is_ascii_hexdigit));
    let is_allowed = |(at, byte): (usize, u8)| match byte {
        b'%' => is_escape(at),
        b'"' | b'#' | b'<' | b'>' | b'\\' | b'^' | b'`' | b'{' | b'|' | b'}' => false,
        _ => byte.is_ascii_graphic(),
    };
    scheme.starts_with(|first: char| first.is_ascii_alphabetic())
        && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.'))
        && !rest.is_empty()
        && rest.bytes().enumerate().all(is_allowed)
}

/// A URI from the data, with whatever a URI cannot hold escaped. `None` if it has no scheme.
pub(super) fn as_uri(text: &str) -> Option<Cow<'_, str>> {
    const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'%').add(b'<').add(b'>');
    const UNWISE: &AsciiSet = &UNSAFE.add(b'\\').add(b'^').add(b'`').add(b'{').add(b'|').add(b'}');
    if is_uri(text) {
        return Some(text.into());
    }
    Some(Cow::from(utf8_percent_encode(text.trim(), UNWISE))).filter(|escaped| is_uri(escaped))
}

/// Whether the text is an XML name without a prefix. Only ASCII ones are written.
pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') && is_token(text)
}

pub(crate) fn is_token(text: &str) -> bool {
    (1..=100).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.'))
}

/// Formats a time in UTC, clamped to the years that every reader of `dateTime` accepts.
pub(super) fn date_time(time: Timestamp) -> String {
    // `dateTime` has no leap second.
    let time = Timestamp::from_timestamp_millis(time.timestamp_millis()).unwrap_or(time);
    writable(time).max(Timestamp::UNIX_EPOCH).to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::parse_timestamp;

    #[test]
    fn a_server_name_needs_a_dot_and_ignores_case() {
        for wrong in ["localhost", "a..b", ".a", "a.", "a.b-c", "a b.c", "é.ca"] {
            assert_eq!(ServerName::new(wrong), None, "{wrong}");
        }
        assert_eq!(ServerName::new("LVF-1.example").unwrap(), ServerName::new("lvf-1.Example").unwrap());
    }

    #[test]
    fn a_uri_from_the_data_is_mended_or_left_out() {
        assert_eq!(as_uri("sip:a%20b@c.example;lr").unwrap(), "sip:a%20b@c.example;lr");
        assert_eq!(as_uri(" sip:été 100%@c.example").unwrap(), "sip:%C3%A9t%C3%A9%20100%25@c.example");
        assert_eq!(["", "ask dispatch", "9:1", "sip:"].map(as_uri), [None, None, None, None]);
    }

    #[test]
    fn odd_times_are_written_as_the_schema_allows() {
        let written = |text| date_time(parse_timestamp(text).unwrap());
        assert_eq!(written("9999-12-31T23:00:00-05:00"), "9999-12-31T23:59:59Z");
        assert_eq!(written("2035-06-30T23:59:60Z"), "2035-07-01T00:00:00Z");
        assert_eq!(written("0000-01-01"), "1970-01-01T00:00:00Z");
    }
}
