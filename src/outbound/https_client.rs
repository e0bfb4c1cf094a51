//! Builds the HTTP client for every request that this program makes. Requests can hold callers' addresses,
//! so they go only to the given URL: the client uses no proxy and follows no redirect.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use reqwest::{Certificate, Client, Identity, redirect};

/// Why a client could not be built.
#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("{} is not the PEM file that is needed", .0.display())]
    NotPem(PathBuf),
    #[error("{0:#}")]
    Build(anyhow::Error),
}

/// Which servers a client trusts, and how it identifies itself.
#[derive(Default)]
pub struct Trust<'a> {
    /// The only authorities to trust, in place of the system's.
    pub ca: Option<&'a Path>,
    /// A PEM file with a client certificate and its key.
    pub identity: Option<&'a Path>,
    /// Whether every URL is `http:`. The client then works on a machine with no system certificates.
    pub is_plain: bool,
}

/// A rustls `CryptoProvider` must be installed first. Connecting may take half of `timeout`, which leaves
/// time to try a host's next address.
pub fn new(trust: Trust<'_>, timeout: Duration) -> Result<Client, ClientError> {
    let mut builder = Client::builder().no_proxy().redirect(redirect::Policy::none());
    builder = builder.timeout(timeout).connect_timeout(timeout / 2);
    if let Some(path) = trust.ca {
        let is_some = |found: &Vec<Certificate>| !found.is_empty();
        builder = builder.tls_certs_only(read_pem(path, |pem| Certificate::from_pem_bundle(pem).ok().filter(is_some))?);
    } else if trust.is_plain {
        builder = builder.tls_certs_only([]);
    }
    if let Some(path) = trust.identity {
        builder = builder.identity(read_pem(path, |pem| Identity::from_pem(pem).ok())?);
    }
    builder.build().map_err(|cause| ClientError::Build(cause.into()))
}

/// Describes an error with its causes. The URL is left out, because it may hold a password.
pub fn describe(failure: reqwest::Error) -> String {
    format!("{:#}", anyhow::Error::from(failure.without_url()))
}

fn read_pem<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Option<T>) -> Result<T, ClientError> {
    let pem = std::fs::read(path).map_err(|cause| ClientError::Read { path: path.to_owned(), cause })?;
    parse(&pem).ok_or_else(|| ClientError::NotPem(path.to_owned()))
}
