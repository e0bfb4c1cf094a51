//! Refuses the security settings of `psql` that the database driver cannot enforce.
//!
//! The driver ignores a parameter that it does not know. An operator who asked for a protection would then believe
//! that it was in force.

use crate::store::Error;

/// A connection setting that the driver lacks.
struct Unsupported {
    parameter: &'static str,
    /// The environment variable that `psql` reads when the URL lacks the parameter.
    variable: &'static str,
    /// The values that demand nothing more than the driver does anyway.
    harmless: &'static [&'static str],
    advice: &'static str,
}

const VERIFY: &str = "sslmode=verify-full with sslrootcert=FILE also proves which server answers";
const RESTRICT: &str = "restrict this on the server, in postgresql.conf or pg_hba.conf";
const NO_REVOCATION: &str = "lvf reads no revocation list for the database's certificate";

const SETTINGS: [Unsupported; 10] = [
    Unsupported::new("channel_binding", "PGCHANNELBINDING", &["disable", "prefer"], VERIFY),
    Unsupported::new("require_auth", "PGREQUIREAUTH", &[], VERIFY),
    Unsupported::new("gssencmode", "PGGSSENCMODE", &["disable", "prefer"], "encrypt with sslmode=verify-full"),
    Unsupported::new("requiressl", "PGREQUIRESSL", &["0"], "use sslmode=require"),
    Unsupported::new("requirepeer", "PGREQUIREPEER", &[], "protect the socket's folder by its permissions"),
    Unsupported::new("sslcertmode", "PGSSLCERTMODE", &["allow"], RESTRICT),
    Unsupported::new("sslcrl", "PGSSLCRL", &[], NO_REVOCATION),
    Unsupported::new("sslcrldir", "PGSSLCRLDIR", &[], NO_REVOCATION),
    Unsupported::new("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", &["TLSv1", "TLSv1.1", "TLSv1.2"], RESTRICT),
    Unsupported::new("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", &["TLSv1.3"], RESTRICT),
];

impl Unsupported {
    const fn new(
        parameter: &'static str,
        variable: &'static str,
        harmless: &'static [&'static str],
        advice: &'static str,
    ) -> Self {
        Self { parameter, variable, harmless, advice }
    }
}

/// `take` removes a parameter from the URL, and returns its decoded value.
pub(super) fn refuse_unenforceable(mut take: impl FnMut(&str) -> Option<String>) -> Result<(), Error> {
    for Unsupported { parameter, variable, harmless, advice } in SETTINGS {
        let (name, value) = match take(parameter) {
            Some(value) => (parameter, value),
            None => (variable, std::env::var(variable).unwrap_or_default()),
        };
        if !value.is_empty() && !harmless.iter().any(|harmless| harmless.eq_ignore_ascii_case(&value)) {
            return Err(Error::BadUrl(format!("lvf cannot enforce {name}={value}, so remove it; {advice}")));
        }
    }
    Ok(())
}
