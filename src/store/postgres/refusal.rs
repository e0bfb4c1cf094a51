//! Explains why a connection failed. For a certificate that `psql` would accept and lvf does not, it says how to fix
//! it.

use rustls::CertificateError;

const MAKE_ONE: &str = "`openssl req -x509 -nodes -newkey rsa:3072 -days 365 -subj /CN=HOST \
    -addext subjectAltName=DNS:HOST -addext basicConstraints=critical,CA:FALSE -keyout server.key -out server.crt`";

pub fn explain(error: &sqlx::Error) -> String {
    match certificate_fault(error).and_then(advice) {
        Some(advice) => format!("the database's certificate {advice}"),
        None => error.to_string(),
    }
}

fn certificate_fault(error: &sqlx::Error) -> Option<&CertificateError> {
    let cause: &rustls::Error = match error {
        sqlx::Error::Io(cause) => cause.get_ref()?.downcast_ref()?,
        sqlx::Error::Tls(cause) => cause.downcast_ref()?,
        _ => return None,
    };
    match cause {
        rustls::Error::InvalidCertificate(fault) => Some(fault),
        _ => None,
    }
}

fn advice(fault: &CertificateError) -> Option<String> {
    // These two have no variant of their own.
    let is = |name: &str| format!("{fault:?}").contains(name);
    Some(match fault {
        _ if is("UnsupportedCertVersion") => "is X.509 version 1, which psql accepts and lvf cannot read in any \
            sslmode but disable. Issue it again with an extension, which makes it version 3: give `openssl x509 -req` \
            an -extfile that holds subjectAltName=DNS:HOST"
            .to_owned(),
        _ if is("CaUsedAsEndEntity") => format!(
            "is marked as an authority's, as a self-signed one is by default. psql accepts that, and lvf cannot \
             verify it. Have an authority issue one, or sign one that is not so marked: {MAKE_ONE}"
        ),
        CertificateError::UnknownIssuer | CertificateError::BadSignature => {
            "was not issued by an authority in sslrootcert. Name the file of the authority that issued it".to_owned()
        }
        CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. } => format!(
            "does not have this host in its subjectAltName ({fault}). Unlike psql, lvf does not read the common name. \
             Issue it again with subjectAltName=DNS:HOST, or use sslmode=verify-ca"
        ),
        _ => return None,
    })
}
