//! TLS for the listener, with client certificates if the operator wants them.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig};

use super::{Error, Tls};

#[expect(deprecated, reason = "ring lacks post-quantum key exchange, but it is the provider that sqlx uses")]
pub fn crypto_provider() -> rustls::crypto::CryptoProvider {
    rustls::crypto::ring::default_provider()
}

pub fn read(tls: &Tls) -> Result<Arc<ServerConfig>, Error> {
    let provider = Arc::new(crypto_provider());
    let verifier = match &tls.client_ca {
        None => WebPkiClientVerifier::no_client_auth(),
        Some(path) => {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(certificates(path)?);
            let builder = WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone());
            let builder = if tls.client_certificate_optional { builder.allow_unauthenticated() } else { builder };
            builder.build().map_err(|cause| in_file(path, cause))?
        }
    };
    let key = PrivateKeyDer::from_pem_file(&tls.key).map_err(|cause| in_file(&tls.key, cause))?;
    let builder = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|cause| Error::Tls(cause.to_string()))?;
    let config = builder.with_client_cert_verifier(verifier).with_single_cert(certificates(&tls.certificate)?, key);
    Ok(Arc::new(config.map_err(|cause| in_file(&tls.certificate, cause))?))
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let found: Vec<_> =
        CertificateDer::pem_file_iter(path).and_then(Iterator::collect).map_err(|cause| in_file(path, cause))?;
    if found.is_empty() { Err(in_file(path, "it holds no PEM certificate")) } else { Ok(found) }
}

fn in_file(path: &Path, cause: impl Display) -> Error {
    Error::Tls(format!("{}: {cause}", path.display()))
}
