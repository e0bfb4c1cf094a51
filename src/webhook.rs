//! Builds and signs the messages for a watch list's webhook, and decides when to retry them. Secrets,
//! signatures and the form of a message follow the Standard Webhooks specification.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use base64::prelude::{BASE64_STANDARD, Engine};
use chrono::TimeDelta;
use hmac::{Hmac, KeyInit, Mac};
use serde::Serialize;
use sha2::Sha256;

use crate::record::Timestamp;
use crate::store::{self, DeliveryState, OwedWebhook};

const SECRET_PREFIX: &str = "whsec_";
/// The sizes of key that the specification allows.
const KEY_BYTES: RangeInclusive<usize> = 24..=64;
/// With the default first pause of a minute, a receiver that is down is tried about once an hour.
const MAX_DOUBLINGS: i64 = 6;

/// The key that signs a webhook's messages. As text it is `whsec_` and then base64.
pub(crate) struct Secret(Vec<u8>);

/// The text is not a webhook secret.
#[derive(Debug, thiserror::Error)]
#[error("A secret is {SECRET_PREFIX} followed by {} to {} bytes in base64.", KEY_BYTES.start(), KEY_BYTES.end())]
pub(crate) struct BadSecret;

impl Secret {
    pub fn generate() -> Result<Self, store::Error> {
        Ok(Self(random_bytes::<32>()?.to_vec()))
    }

    /// The headers with which a receiver checks one attempt to post `body`.
    pub fn headers(&self, message_id: &str, sent: Timestamp, body: &str) -> [(&'static str, String); 3] {
        let timestamp = sent.timestamp().to_string();
        let mut mac = Hmac::<Sha256>::new_from_slice(&self.0).expect("HMAC takes a key of any length");
        mac.update(format!("{message_id}.{timestamp}.{body}").as_bytes());
        let signature = format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes()));
        [("webhook-id", message_id.to_owned()), ("webhook-timestamp", timestamp), ("webhook-signature", signature)]
    }
}

impl FromStr for Secret {
    type Err = BadSecret;

    fn from_str(text: &str) -> Result<Self, BadSecret> {
        let encoded = text.strip_prefix(SECRET_PREFIX).ok_or(BadSecret)?;
        let key = BASE64_STANDARD.decode(encoded).map_err(|_| BadSecret)?;
        if KEY_BYTES.contains(&key.len()) { Ok(Self(key)) } else { Err(BadSecret) }
    }
}

impl fmt::Display for Secret {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{SECRET_PREFIX}{}", BASE64_STANDARD.encode(&self.0))
    }
}

/// An id for a webhook or a message. It has no full stop, which separates the parts that are signed.
pub(crate) fn new_id(prefix: &str) -> Result<String, store::Error> {
    Ok(format!("{prefix}_{}", hex::encode(random_bytes::<16>()?)))
}

fn random_bytes<const COUNT: usize>() -> Result<[u8; COUNT], store::Error> {
    let mut bytes = [0; COUNT];
    getrandom::fill(&mut bytes)
        .map_err(|cause| store::Error::Unavailable(format!("no source of randomness: {cause}")))?;
    Ok(bytes)
}

/// The body of a message. It holds no address: the carrier fetches the changes with its key.
pub(crate) fn message(owed: &OwedWebhook, now: Timestamp) -> String {
    #[derive(Serialize)]
    struct Message<'a> {
        r#type: &'static str,
        timestamp: Timestamp,
        data: List<'a>,
    }
    #[derive(Serialize)]
    #[serde(rename_all = "camelCase")]
    struct List<'a> {
        name: &'a str,
        changes: i64,
        data_version: i64,
    }
    let data = List { name: &owed.list_name, changes: owed.changes, data_version: owed.revision };
    store::to_json(&Message { r#type: "watchlist.changed", timestamp: now, data })
}

/// A message's state after the receiver's HTTP status, or after no reply. Only 410 Gone stops the attempts.
pub(crate) fn state_after(status: Option<u16>) -> DeliveryState {
    match status {
        Some(200..300) => DeliveryState::Delivered,
        Some(410) => DeliveryState::Failed,
        _ => DeliveryState::Waiting,
    }
}

/// How long to wait after so many failed attempts. A webhook has at most one message waiting, so
/// there is no need ever to give up.
pub(crate) fn pause_after(attempts: i64, first_pause_seconds: u16) -> TimeDelta {
    TimeDelta::seconds(i64::from(first_pause_seconds) << (attempts - 1).clamp(0, MAX_DOUBLINGS))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signatures_equal_those_of_the_specifications_own_library() {
        let mut random = fastrand::Rng::with_seed(24);
        for _ in 0..200 {
            let secret = Secret((0..random.usize(KEY_BYTES)).map(|_| random.u8(..)).collect());
            let body: String = (0..random.usize(..300)).map(|_| random.char(..)).collect();
            let seconds = random.i64(0..4_000_000_000);
            let library = standardwebhooks::Webhook::new(&secret.to_string()).unwrap();
            let read_back: Secret = secret.to_string().parse().unwrap();
            let [.., (_, signature)] =
                read_back.headers("msg_1", Timestamp::from_timestamp(seconds, 0).unwrap(), &body);
            assert_eq!(signature, library.sign("msg_1", seconds, body.as_bytes()).unwrap());
        }
    }

    #[test]
    fn a_secret_needs_its_prefix_and_a_key_of_an_allowed_size() {
        let of_size = |bytes: usize| Secret(vec![7; bytes]).to_string();
        assert_eq!([23, 24, 64, 65].map(|bytes| of_size(bytes).parse::<Secret>().is_ok()), [false, true, true, false]);
        for text in ["", "whsec_", &of_size(32)[SECRET_PREFIX.len()..], "whsec_this is not base64, but is long enough"]
        {
            assert!(text.parse::<Secret>().is_err(), "{text}");
        }
    }

    #[test]
    fn pauses_double_and_then_stay_the_same() {
        let seconds = |attempts| pause_after(attempts, 60).num_seconds();
        assert_eq!([1, 2, 7, 8, 100_000].map(seconds), [60, 120, 3_840, 3_840, 3_840]);
    }
}
