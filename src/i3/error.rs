//! The reasons why the `[i3]` settings cannot be put to use.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

use crate::outbound::https_client::ClientError;

/// A fault in the `[i3]` settings, or in a file or address that they name.
#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    #[error("i3.{setting}: {value:?} is not a DNS name such as \"county.example\"")]
    NotDnsName { setting: &'static str, value: String },
    #[error("i3.agency_id must be set for log events or SIP")]
    NoAgencyId,
    #[error("i3.sip.peers must list who may subscribe")]
    NoSipPeers,
    #[error("i3.gap_square_meters must be 0 or more")]
    GapThreshold,
    #[error("i3.sip.tls_listen needs the certificate and key of [tls]")]
    NoTlsCertificate,
    #[error("each of i3.loggers must be a URL such as \"https://log.example/Logging\"")]
    LoggerUrl,
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("{} holds no Ed448 key; `openssl genpkey -algorithm ed448` makes one", .0.display())]
    NoSigningKey(PathBuf),
    #[error("{} does not begin with the certificate of {}", certificate.display(), key.display())]
    WrongSigningCertificate { certificate: PathBuf, key: PathBuf },
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error(transparent)]
    Client(#[from] ClientError),
    /// The operating system refused a thread, a runtime or random numbers.
    #[error(transparent)]
    System(io::Error),
}
