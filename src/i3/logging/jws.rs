//! JSON Web Signatures in the flattened form (RFC 7515 §7.2.2), unsigned or with Ed448 (RFC 8037).

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use ed448_goldilocks_plus::SigningKey;
use ed448_goldilocks_plus::pkcs8::DecodePrivateKey;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer};
use serde_json::json;
use x509_parser::prelude::{FromDer, X509Certificate};

use crate::i3::{Signing, read_file};

pub struct Signer {
    key: SigningKey,
    /// The protected header, encoded.
    header: String,
}

impl Signer {
    pub fn read(Signing { certificate, key: key_file }: &Signing) -> Result<Self, String> {
        let key = PrivatePkcs8KeyDer::from_pem_slice(&read_file(key_file)?).ok();
        let key = key.and_then(|der| SigningKey::from_pkcs8_der(der.secret_pkcs8_der()).ok()).ok_or_else(|| {
            format!("{} holds no Ed448 key; `openssl genpkey -algorithm ed448` makes one", key_file.display())
        })?;
        let chain: Vec<_> = CertificateDer::pem_slice_iter(&read_file(certificate)?).map_while(Result::ok).collect();
        let leaf = chain.first().and_then(|der| X509Certificate::from_der(der).ok());
        if leaf.is_none_or(|(_, leaf)| *leaf.public_key().subject_public_key.data != key.verifying_key().as_bytes()[..])
        {
            return Err(format!(
                "{} does not begin with the certificate of {}",
                certificate.display(),
                key_file.display()
            ));
        }
        let chain: Vec<_> = chain.iter().map(|der| BASE64_STANDARD.encode(der)).collect();
        Ok(Self { key, header: BASE64_URL_SAFE_NO_PAD.encode(json!({"alg": "EdDSA", "x5c": chain}).to_string()) })
    }

    pub fn sign(&self, payload: &[u8]) -> String {
        let payload = BASE64_URL_SAFE_NO_PAD.encode(payload);
        let signature = self.key.sign_raw(format!("{}.{payload}", self.header).as_bytes());
        flattened(&self.header, &payload, &BASE64_URL_SAFE_NO_PAD.encode(signature.to_bytes()))
    }
}

pub fn unsigned(payload: &[u8]) -> String {
    flattened(&BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"none"}"#), &BASE64_URL_SAFE_NO_PAD.encode(payload), "")
}

/// Base64url needs no escaping.
fn flattened(header: &str, payload: &str, signature: &str) -> String {
    format!(r#"{{"protected":"{header}","payload":"{payload}","signature":"{signature}"}}"#)
}
