//! Wraps a log event in a flattened JSON Web Signature (RFC 7515 §7.2.2), unsigned or signed with Ed448 (RFC 8037).

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use ed448_goldilocks_plus::SigningKey;
use ed448_goldilocks_plus::pkcs8::DecodePrivateKey;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer};
use serde::Serialize;
use x509_parser::prelude::{FromDer, X509Certificate};

use crate::i3::{SetupError, Signing, to_json};

/// The protected header of a signed event.
#[derive(Serialize)]
struct ProtectedHeader {
    alg: &'static str,
    /// The certificate chain in base64, with the signer's own first.
    x5c: Vec<String>,
}

/// Signs log events with the operator's Ed448 key.
pub struct Signer {
    key: SigningKey,
    /// The protected header, in base64url.
    header: String,
}

impl Signer {
    pub fn read(Signing { certificate, key: key_file }: &Signing) -> Result<Self, SetupError> {
        let key = PrivatePkcs8KeyDer::from_pem_slice(&read_file(key_file)?).ok();
        let key = key
            .and_then(|der| SigningKey::from_pkcs8_der(der.secret_pkcs8_der()).ok())
            .ok_or_else(|| SetupError::NoSigningKey(key_file.clone()))?;
        let chain: Vec<_> = CertificateDer::pem_slice_iter(&read_file(certificate)?).map_while(Result::ok).collect();
        let leaf = chain.first().and_then(|der| X509Certificate::from_der(der).ok());
        if leaf.is_none_or(|(_, leaf)| *leaf.public_key().subject_public_key.data != key.verifying_key().as_bytes()[..])
        {
            return Err(SetupError::WrongSigningCertificate {
                certificate: certificate.clone(),
                key: key_file.clone(),
            });
        }
        let x5c = chain.iter().map(|der| BASE64_STANDARD.encode(der)).collect();
        Ok(Self { key, header: BASE64_URL_SAFE_NO_PAD.encode(to_json(&ProtectedHeader { alg: "EdDSA", x5c })) })
    }

    pub fn sign(&self, payload: &[u8]) -> String {
        let payload = BASE64_URL_SAFE_NO_PAD.encode(payload);
        let signature = self.key.sign_raw(format!("{}.{payload}", self.header).as_bytes());
        flattened(&self.header, &payload, &BASE64_URL_SAFE_NO_PAD.encode(signature.to_bytes()))
    }
}

fn read_file(path: &Path) -> Result<Vec<u8>, SetupError> {
    std::fs::read(path).map_err(|cause| SetupError::Read { path: path.to_owned(), cause })
}

pub fn unsigned(payload: &[u8]) -> String {
    flattened(&BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"none"}"#), &BASE64_URL_SAFE_NO_PAD.encode(payload), "")
}

/// Writes the JSON directly, since the three parts are base64url and need no escaping.
fn flattened(header: &str, payload: &str, signature: &str) -> String {
    format!(r#"{{"protected":"{header}","payload":"{payload}","signature":"{signature}"}}"#)
}
