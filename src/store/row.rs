//! Encodes a record as the JSON text that the database holds, and decodes it again.

use sha2::{Digest, Sha256};

use super::Error;
use crate::record::{Layer, Record, Status, Timestamp};

/// A record encoded for the database. Encoding is separate from writing so that it can run on another core.
pub struct EncodedRecord {
    pub(super) nguid: String,
    pub(super) layer: Layer,
    pub(super) body: String,
    pub(super) attributes: String,
    pub(super) digest: i64,
    pub(super) edited: bool,
    /// The last date on which the record comes into force or leaves it.
    pub(super) last_date: Option<Timestamp>,
}

impl From<Record> for EncodedRecord {
    fn from(record: Record) -> Self {
        let (body, attributes) = (to_json(&record), to_json(&record.attributes));
        let hash = Sha256::new().chain_update(&body).chain_update(&attributes).finalize();
        let digest = hash.iter().take(8).fold(0, |digest, &byte| digest << 8 | i64::from(byte));
        let lifetime = record.lifetime;
        let last_date = if lifetime.status == Status::Active { lifetime.effective.max(lifetime.expires) } else { None };
        Self { layer: record.layer(), nguid: record.nguid, body, attributes, digest, edited: false, last_date }
    }
}

impl EncodedRecord {
    /// Encodes a record as an edit, which later imports leave alone until they agree with it.
    pub(crate) fn of_edit(record: Record) -> Self {
        Self { edited: true, ..record.into() }
    }
}

/// Parses stored JSON. `what` names the value in the error.
pub(crate) fn from_json<T: serde::de::DeserializeOwned>(what: &str, json: &str) -> Result<T, Error> {
    serde_json::from_str(json).map_err(|cause| Error::Damaged(format!("{what}: {cause}")))
}

pub(crate) fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("stored types have text keys, so they always serialise")
}

/// Reads a record without its attributes.
pub(super) fn decode_body(nguid: String, body: &str) -> Result<Record, Error> {
    match serde_json::from_str(body) {
        Ok(record) => Ok(Record { nguid, ..record }),
        Err(cause) => Err(Error::Damaged(format!("record {nguid:?}: {cause}"))),
    }
}

pub(super) fn decode(nguid: String, body: &str, attributes: &str) -> Result<Record, Error> {
    let attributes =
        serde_json::from_str(attributes).map_err(|cause| Error::Damaged(format!("record {nguid:?}: {cause}")))?;
    Ok(Record { attributes, ..decode_body(nguid, body)? })
}
