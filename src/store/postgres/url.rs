//! Parses the parts of a database URL that `psql` understands and the driver does not: several hosts,
//! `target_session_attrs`, and when `sslmode=require` verifies the certificate.

use std::path::PathBuf;
use std::str::FromStr;

use percent_encoding::percent_decode_str;
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::unsupported::refuse_unenforceable;
use crate::store::Error;

/// A parsed database URL.
pub struct DatabaseUrl {
    /// In order of preference. There is at least one.
    pub hosts: Vec<PgConnectOptions>,
    pub wanted: HostPreference,
}

/// The kind of host to use, from `target_session_attrs`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HostPreference {
    pub is_writable: bool,
    /// Whether the other kind will do while there is none of this one.
    pub takes_other: bool,
}

impl DatabaseUrl {
    pub fn parse(url: &str) -> Result<Self, Error> {
        let (address, query) = url.split_once('?').unwrap_or((url, ""));
        let (scheme, rest) = address.split_once("://").ok_or(Error::UnknownScheme)?;
        let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let (user, hosts) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));
        let mut parameters = Parameters(query.split('&').filter(|parameter| !parameter.is_empty()).collect());

        refuse_unenforceable(|name| parameters.take(name).map(decoded))?;
        let wanted = HostPreference::parse(parameters.take("target_session_attrs").unwrap_or("any"))?;
        let is_system_trust = parameters.0.contains(&"sslrootcert=system");
        parameters.0.retain(|&parameter| parameter != "sslrootcert=system");
        let names_roots = ["sslrootcert=", "ssl-root-cert=", "ssl-ca="].iter().any(|name| parameters.has(name))
            || std::env::var_os("PGSSLROOTCERT").is_some();
        let [named, ports] = ["host", "port"].map(|name| parameters.take_list(name));
        let hosts: Vec<&str> = hosts.split(',').collect();
        let count = if named.is_empty() { hosts.len() } else { named.len() };
        if ports.len() > 1 && ports.len() != count {
            return Err(Error::BadUrl(format!("it has {count} hosts and {} ports", ports.len())));
        }

        let host = |index: usize| {
            let (authority, mut query) = authority_for_driver(user, hosts.get(index).unwrap_or(&hosts[0]));
            query.extend(parameters.0.iter().map(ToString::to_string));
            query.extend(named.get(index).map(|host| format!("host={host}")));
            query.extend(ports.get(index).or(ports.first()).map(|port| format!("port={port}")));
            let url = format!("{scheme}://{authority}{path}?{}", query.join("&"));
            let options = PgConnectOptions::from_str(&url).map_err(|cause| Error::BadUrl(cause.to_string()))?;
            // PgBouncer refuses the first, and in transaction mode may lose a prepared statement.
            let options = options.extra_float_digits(None).statement_cache_capacity(0);
            let options = options.application_name("lvf").disable_statement_logging();
            Ok(if is_system_trust { options.ssl_mode(PgSslMode::VerifyFull) } else { verifying(options, names_roots) })
        };
        Ok(Self { hosts: (0..count).map(host).collect::<Result<_, Error>>()?, wanted })
    }
}

/// The driver refuses a user, password or port that has no host beside it, as in `user@/db?host=/run/postgresql`.
/// It reads the same values as parameters, so they are then returned in that form. `user` is empty or ends in `@`.
fn authority_for_driver(user: &str, host_and_port: &str) -> (String, Vec<String>) {
    if !host_and_port.is_empty() && !host_and_port.starts_with(':') {
        return (format!("{user}{host_and_port}"), Vec::new());
    }
    let user = user.strip_suffix('@').unwrap_or(user);
    let (name, password) = user.split_once(':').unwrap_or((user, ""));
    let port = host_and_port.strip_prefix(':').unwrap_or_default();
    let given = [("user", name), ("password", password), ("port", port)].into_iter().filter(|(_, it)| !it.is_empty());
    // These characters are plain text before the `@`, and would not be in a query.
    let escaped = |value: &str| value.replace('&', "%26").replace('+', "%2B").replace('#', "%23");
    (String::new(), given.map(|(name, value)| format!("{name}={}", escaped(value))).collect())
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// As in `psql`, `sslmode=require` verifies the certificate if root certificates are configured.
fn verifying(options: PgConnectOptions, names_roots: bool) -> PgConnectOptions {
    let usual = || Some(std::env::home_dir()?.join(".postgresql/root.crt")).filter(|file: &PathBuf| file.exists());
    let options = match (names_roots, usual()) {
        (true, _) => options,
        (false, Some(file)) => options.ssl_root_cert(file),
        (false, None) => return options,
    };
    if matches!(options.get_ssl_mode(), PgSslMode::Require) { options.ssl_mode(PgSslMode::VerifyCa) } else { options }
}

/// Where a database is, without its user or password.
pub fn location(host: &PgConnectOptions) -> String {
    let machine = host.get_socket().map_or_else(|| host.get_host().to_owned(), |folder| folder.display().to_string());
    format!("{machine}:{}/{}", host.get_port(), host.get_database().unwrap_or(host.get_username()))
}

impl HostPreference {
    fn parse(name: &str) -> Result<Self, Error> {
        let (is_writable, takes_other) = match name {
            "any" => (true, true),
            "primary" | "read-write" => (true, false),
            "prefer-standby" => (false, true),
            "standby" | "read-only" => (false, false),
            _ => return Err(Error::BadUrl(format!("{name:?} is not a value of target_session_attrs"))),
        };
        Ok(Self { is_writable, takes_other })
    }
}

/// The URL's query, as `name=value` items that are still percent-encoded.
struct Parameters<'a>(Vec<&'a str>);

impl<'a> Parameters<'a> {
    fn has(&self, opening: &str) -> bool {
        self.0.iter().any(|parameter| parameter.starts_with(opening))
    }

    fn take(&mut self, name: &str) -> Option<&'a str> {
        let value = |parameter: &'a str| {
            let (given, value) = parameter.split_once('=')?;
            (decoded(given) == name).then_some(value)
        };
        self.0.extract_if(.., |parameter| value(parameter).is_some()).last().and_then(value)
    }

    fn take_list(&mut self, name: &str) -> Vec<&'a str> {
        self.take(name).map_or_else(Vec::new, |list| list.split(',').collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hosts_are_read_in_both_of_the_forms_that_psql_takes() {
        let cases = [
            ("postgres://u:a,b%40@one:1,[::1]:2,three:3/db", "one:1/db [::1]:2/db three:3/db"),
            ("postgresql://u@x/db?host=one,two&port=1,2", "one:1/db two:2/db"),
            ("postgres:///db?port=7&host=one,two", "one:7/db two:7/db"),
            ("postgres://u@localhost:9?host=/run/pg", "/run/pg:9/u"),
            ("postgresql://u@/db?host=/run/pg&port=9", "/run/pg:9/db"),
            ("postgresql://u:p@:9?host=one,two", "one:9/u two:9/u"),
            ("postgresql://u@:9?host=one&user=v&port=8", "one:8/v"),
        ];
        for (url, expected) in cases {
            let found: Vec<_> = DatabaseUrl::parse(url).unwrap().hosts.iter().map(location).collect();
            assert_eq!(found.join(" ").replace(['[', ']'], ""), expected.replace(['[', ']'], ""));
        }
    }

    #[test]
    fn a_bad_url_is_refused_without_its_password() {
        for end in ["a:x/db", "a,b/db?port=1,2,3", "a/db?target_session_attrs=best", "a/db?sslmode=maybe"] {
            let error = DatabaseUrl::parse(&format!("postgres://u:hunter2@{end}")).err().unwrap().to_string();
            assert!(error.contains("URL") && !error.contains("hunter2"), "{error}");
        }
    }
}
