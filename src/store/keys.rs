//! Creates, revokes and lists API keys. Only a hash of each secret is stored.

use std::str::FromStr;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use chrono::Utc;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::database::{Transaction, Value};
use super::{AuditAction, AuditEntry, Error, KeyTerms, Store, error, read_time, to_json, write_time};
use crate::record::Timestamp;

/// What a key may do. Each scope includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scope {
    Validate,
    Read,
    Write,
}

/// A stored API key. It holds the hash of the secret, never the secret.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ApiKey {
    pub name: String,
    pub hash: String,
    pub scope: Scope,
    /// The agency whose records the key may change and see the private fields of.
    pub agency: Option<String>,
    pub created: Timestamp,
    pub revoked: Option<Timestamp>,
}

impl Scope {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Validate => "validate",
            Self::Read => "read",
            Self::Write => "write",
        }
    }
}

impl FromStr for Scope {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let scopes = [Self::Validate, Self::Read, Self::Write];
        scopes
            .into_iter()
            .find(|scope| scope.name() == name)
            .ok_or_else(|| format!("{name:?} is not validate, read or write"))
    }
}

/// The SHA-256 hash of a key's secret, in hexadecimal. Secrets are 256 random bits, so they need no slow password hash.
pub fn hash_secret(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

impl Store {
    /// Creates a key and returns its secret. The secret is not stored, so it cannot be shown again.
    pub async fn create_key(&self, name: &str, scope: Scope, agency: Option<&str>) -> Result<String, Error> {
        self.create_key_with(name, scope, agency, &KeyTerms::default()).await
    }

    pub(crate) async fn create_key_with(
        &self,
        name: &str,
        scope: Scope,
        agency: Option<&str>,
        terms: &KeyTerms,
    ) -> Result<String, Error> {
        error::check_name(name)?;
        let mut random = [0; 32];
        getrandom::fill(&mut random)
            .map_err(|cause| Error::Unavailable(format!("no source of randomness: {cause}")))?;
        let secret = format!("lvf_{}", BASE64_URL_SAFE_NO_PAD.encode(random));
        let (hash, now) = (hash_secret(&secret), write_time(Utc::now()));

        const INSERT: &str = "INSERT INTO api_keys (name, hash, scope, agency, created_at, expires_at, search_terms,
            reads_audit) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)";
        let (expires, search) = (terms.expires.map(write_time), terms.search.as_ref().map(to_json));
        let texts =
            [Some(name), Some(&hash), Some(scope.name()), agency, Some(&now), expires.as_deref(), search.as_deref()];
        let mut values = Vec::from(texts.map(Value::Text));
        values.push(i64::from(terms.reads_audit).into());
        let mut transaction = self.pool.write().await?;
        match transaction.execute(INSERT, &values).await {
            Err(Error::Duplicate) => return Err(Error::KeyExists(name.to_owned())),
            inserted => inserted?,
        };
        let entry = AuditEntry::new(AuditAction::KeyCreated).subject(name).agency(agency);
        transaction.audit(entry.detail(terms.describe(scope))).await?;
        transaction.announce_and_commit().await?;
        Ok(secret)
    }

    /// Revokes a key. Running servers refuse it within seconds.
    pub async fn revoke_key(&self, name: &str) -> Result<(), Error> {
        const REVOKE: &str =
            "UPDATE api_keys SET revoked_at = $2 WHERE name = $1 AND revoked_at IS NULL RETURNING agency";
        let mut transaction = self.pool.write().await?;
        let revoked = transaction.optional(REVOKE, &[name.into(), (&write_time(Utc::now())).into()]).await?;
        let (agency,): (Option<String>,) = revoked.ok_or_else(|| Error::NoKey(name.to_owned()))?;
        transaction.audit(AuditEntry::new(AuditAction::KeyRevoked).subject(name).agency(agency.as_deref())).await?;
        transaction.announce_and_commit().await
    }

    /// Every key, revoked ones too, in order of name.
    pub async fn keys(&self) -> Result<Vec<ApiKey>, Error> {
        self.pool.read().await?.keys().await
    }
}

impl Transaction {
    pub(super) async fn keys(&mut self) -> Result<Vec<ApiKey>, Error> {
        const KEYS: &str = "SELECT name, hash, scope, agency, created_at, revoked_at FROM api_keys ORDER BY name";
        let decode = |(name, hash, scope, agency, created, revoked): (_, _, String, _, String, Option<String>)| {
            let (scope, created) = (scope.parse().map_err(Error::Damaged)?, read_time(&created)?);
            Ok(ApiKey { name, hash, scope, agency, created, revoked: revoked.as_deref().map(read_time).transpose()? })
        };
        self.all(KEYS, &[]).await?.into_iter().map(decode).collect()
    }
}
