//! Stores the options that an API key can have besides its scope, and counts each key's use.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::database::Transaction;
use super::{Error, Scope, Store, read_time, write_time};
use crate::record::Timestamp;

/// A key's options besides its scope.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct KeyTerms {
    pub expires: Option<Timestamp>,
    pub search: Option<SearchTerms>,
    /// Whether the key may read the audit trail.
    #[serde(default)]
    pub reads_audit: bool,
}

/// The limits of a search key, which make it safe to publish in a web page. Such a key may only validate one address,
/// parse and complete.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SearchTerms {
    /// The sites whose pages may use the key, as browsers send them: `https://shop.example`.
    pub origins: Vec<String>,
    /// Requests a minute from one visitor's address.
    pub visitor_rate: NonZeroU32,
    pub daily_quota: NonZeroU32,
}

/// When a key was last used, and how much on that day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct KeyUsage {
    pub last_used: Timestamp,
    /// The requests on the day of `last_used`, in UTC.
    pub requests: i64,
}

impl KeyTerms {
    /// What a key with these terms may do, in words for the audit trail.
    pub(super) fn describe(&self, scope: Scope) -> String {
        let mut parts = vec![match &self.search {
            Some(search) => format!("scope search from {}", search.origins.join(" ")),
            None => format!("scope {}", scope.name()),
        }];
        if self.reads_audit {
            parts.push("reads the audit trail".to_owned());
        }
        parts.extend(self.expires.map(|expires| format!("expires {}", write_time(expires))));
        parts.join(", ")
    }

    pub fn has_expired(&self, now: Timestamp) -> bool {
        self.expires.is_some_and(|expires| expires <= now)
    }
}

impl SearchTerms {
    /// Enough for a few people behind one address, each typing as fast as they can.
    pub const VISITOR_RATE: NonZeroU32 = NonZeroU32::new(300).expect("it is above zero");
    /// At about ten requests for each address typed, this serves ten thousand addresses.
    pub const DAILY_QUOTA: NonZeroU32 = NonZeroU32::new(100_000).expect("it is above zero");
}

impl KeyUsage {
    pub fn requests_on(self, day: NaiveDate) -> i64 {
        if self.last_used.date_naive() == day { self.requests } else { 0 }
    }
}

impl Store {
    /// Each key's use, by the key's name. A key that was never used is absent.
    pub(crate) async fn key_usage(&self) -> Result<BTreeMap<String, KeyUsage>, Error> {
        let mut transaction = self.pool.read().await?;
        let rows = transaction.all("SELECT name, last_used_at, requests FROM key_usage", &[]).await?;
        let decode = |(name, last_used, requests): (String, String, i64)| {
            Ok((name, KeyUsage { last_used: read_time(&last_used)?, requests }))
        };
        rows.into_iter().map(decode).collect()
    }

    /// Adds one server's new requests to the counts of all servers. Rows are updated in order of name, so two servers
    /// cannot deadlock.
    pub(crate) async fn add_key_usage(&self, new: &BTreeMap<String, KeyUsage>) -> Result<(), Error> {
        // A client certificate's name has no row among the keys, and is left out.
        const ADD: &str = "INSERT INTO key_usage (name, last_used_at, day, requests)
            SELECT name, $2, $3, $4 FROM api_keys WHERE name = $1
            ON CONFLICT (name) DO UPDATE SET
                requests = excluded.requests + CASE WHEN key_usage.day = excluded.day THEN key_usage.requests ELSE 0 END,
                day = excluded.day,
                last_used_at = CASE WHEN key_usage.last_used_at > excluded.last_used_at
                    THEN key_usage.last_used_at ELSE excluded.last_used_at END
            WHERE key_usage.day <= excluded.day";
        let mut transaction = self.pool.write().await?;
        for (name, usage) in new {
            let (time, day) = (write_time(usage.last_used), usage.last_used.date_naive().to_string());
            transaction.execute(ADD, &[name.into(), (&time).into(), (&day).into(), usage.requests.into()]).await?;
        }
        transaction.commit().await
    }
}

impl Transaction {
    /// Each key's options, by the key's hash. A key with none is absent.
    pub(super) async fn key_terms(&mut self) -> Result<BTreeMap<String, KeyTerms>, Error> {
        const TERMS: &str = "SELECT hash, expires_at, search_terms, reads_audit FROM api_keys
            WHERE expires_at IS NOT NULL OR search_terms IS NOT NULL OR reads_audit = 1";
        let decode = |(hash, expires, search, reads_audit): (String, Option<String>, Option<String>, i64)| {
            let search = search.as_deref().map(serde_json::from_str).transpose();
            let search = search.map_err(|cause| Error::Damaged(format!("a key's terms cannot be read: {cause}")))?;
            Ok((
                hash,
                KeyTerms {
                    expires: expires.as_deref().map(read_time).transpose()?,
                    search,
                    reads_audit: reads_audit == 1,
                },
            ))
        };
        self.all(TERMS, &[]).await?.into_iter().map(decode).collect()
    }
}
