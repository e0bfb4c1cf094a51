//! Builds rustls configurations from the `[tls]` settings: for the listeners, and for calling SIP subscribers.

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, CertificateRevocationListDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{ClientConfig, RootCertStore, ServerConfig, SupportedCipherSuite};

use super::{Error, Settings, Tls};
use crate::i3::TlsClientSource;

/// HTTP/2's name in the TLS handshake (ALPN).
pub const HTTP_2: &[u8] = b"h2";

/// The rustls provider that this program uses: aws-lc-rs. A dependency links `ring` too, so rustls cannot
/// choose a default, and one must be installed or passed explicitly.
pub fn crypto_provider() -> CryptoProvider {
    rustls::crypto::aws_lc_rs::default_provider()
}

/// The provider, with only the ciphers that the settings allow.
pub(crate) fn provider_for(settings: &Settings) -> CryptoProvider {
    let mut provider = crypto_provider();
    let key_bytes = |suite: &SupportedCipherSuite| match suite {
        SupportedCipherSuite::Tls12(suite) => suite.aead_alg.key_block_shape().enc_key_len,
        SupportedCipherSuite::Tls13(suite) => suite.aead_alg.key_len(),
    };
    provider.cipher_suites.retain(|suite| !settings.i3.only_256_bit_ciphers || key_bytes(suite) >= 32);
    provider
}

/// Reads the listener's certificate files. Returns `None` if the server speaks plain HTTP.
pub fn read(settings: &Settings) -> Result<Option<Arc<ServerConfig>>, Error> {
    let Some(tls) = &settings.tls else { return Ok(None) };
    check(tls)?;
    let provider = Arc::new(provider_for(settings));
    let verifier = match &tls.client_ca {
        None => WebPkiClientVerifier::no_client_auth(),
        Some(path) => {
            let builder = WebPkiClientVerifier::builder_with_provider(authorities(path)?, provider.clone());
            let builder = if tls.client_certificate_optional { builder.allow_unauthenticated() } else { builder };
            // An authority with no list here has revoked nothing, so lists can be added one at a time.
            let mut builder = builder.allow_unknown_revocation_status();
            for file in &tls.revocation_lists {
                builder = builder.with_crls(revocation_lists(file)?);
                builder.clone().build().map_err(|cause| in_file(file, cause))?;
            }
            builder.build().map_err(|cause| in_file(path, cause))?
        }
    };
    let key = PrivateKeyDer::from_pem_file(&tls.key).map_err(|cause| in_file(&tls.key, cause))?;
    let builder = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|cause| Error::Tls(cause.to_string()))?;
    let config = builder.with_client_cert_verifier(verifier).with_single_cert(certificates(&tls.certificate)?, key);
    let mut config = config.map_err(|cause| in_file(&tls.certificate, cause))?;
    config.alpn_protocols = [HTTP_2, b"http/1.1", b"http/1.0"].map(Vec::from).into();
    Ok(Some(Arc::new(config)))
}

/// The TLS settings for connections that this server opens to SIP subscribers.
pub(crate) fn subscriber_client(settings: &Settings) -> TlsClientSource {
    let (tls, provider) = (settings.tls.clone(), Arc::new(provider_for(settings)));
    Arc::new(move || read_client(tls.as_ref(), provider.clone()).map_err(|cause| io::Error::other(cause.to_string())))
}

/// A subscriber is trusted by the same authorities and revocation lists as when it connects to this server.
fn read_client(tls: Option<&Tls>, provider: Arc<CryptoProvider>) -> Result<ClientConfig, Error> {
    let Some(tls @ Tls { client_ca: Some(path), .. }) = tls else {
        return Err(Error::Tls("a subscriber's certificate cannot be checked without tls.client_ca".into()));
    };
    let mut verifier = WebPkiServerVerifier::builder_with_provider(authorities(path)?, provider.clone())
        .allow_unknown_revocation_status();
    for file in &tls.revocation_lists {
        verifier = verifier.with_crls(revocation_lists(file)?);
    }
    let key = PrivateKeyDer::from_pem_file(&tls.key).map_err(|cause| in_file(&tls.key, cause))?;
    ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|cause| Error::Tls(cause.to_string()))?
        .with_webpki_verifier(verifier.build().map_err(|cause| in_file(path, cause))?)
        .with_client_auth_cert(certificates(&tls.certificate)?, key)
        .map_err(|cause| in_file(&tls.certificate, cause))
}

fn authorities(path: &Path) -> Result<Arc<RootCertStore>, Error> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates(path)?);
    Ok(Arc::new(roots))
}

fn check(tls: &Tls) -> Result<(), Error> {
    if tls.client_ca.is_none() && !(tls.revocation_lists.is_empty() && tls.identities.is_empty()) {
        return Err(Error::Tls("revocation_lists and identities need client_ca".into()));
    }
    tls.identities
        .iter()
        .try_for_each(|grant| grant.check().map_err(|cause| Error::Tls(format!("identities: {cause}"))))
}

/// Reads either form, because authorities publish revocation lists as DER and OpenSSL writes them as PEM.
fn revocation_lists(path: &Path) -> Result<Vec<CertificateRevocationListDer<'static>>, Error> {
    let bytes = std::fs::read(path).map_err(|cause| in_file(path, cause))?;
    let lists = CertificateRevocationListDer::pem_slice_iter(&bytes).collect::<Result<Vec<_>, _>>();
    let lists = lists.map_err(|cause| in_file(path, cause))?;
    Ok(if lists.is_empty() { vec![bytes.into()] } else { lists })
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let found: Vec<_> =
        CertificateDer::pem_file_iter(path).and_then(Iterator::collect).map_err(|cause| in_file(path, cause))?;
    if found.is_empty() { Err(in_file(path, "it holds no PEM certificate")) } else { Ok(found) }
}

fn in_file(path: &Path, cause: impl Display) -> Error {
    Error::Tls(format!("{}: {cause}", path.display()))
}
