//! Finds a LoST server's URLs in the DNS. The resolver keeps each record for as long as its TTL allows.

use std::net::SocketAddr;
use std::time::Duration;

use futures_util::future::join_all;
use hickory_resolver::TokioResolver;
use hickory_resolver::config::{NameServerConfig, ResolverConfig};
use hickory_resolver::net::NetError;
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::{RData, RecordType};
use reqwest::Url;
use tokio::time::timeout;

use crate::routing::naptr::{self, NaptrRecord, NaptrTarget};
use crate::wire::lost::ServerName;

/// The most DNS lookups for one service tag. The limit also stops names that refer to each other.
const MAX_LOOKUPS: usize = 5;
const MAX_URLS: usize = 4;

/// A DNS resolver for LoST servers' NAPTR records.
pub struct Discovery {
    resolver: TokioResolver,
    lookup_timeout: Duration,
}

impl Discovery {
    /// If `servers` is empty, the system's DNS servers are used.
    pub fn new(servers: &[SocketAddr], time_limit: Duration) -> Result<Self, NetError> {
        let server = |address: &SocketAddr| {
            let mut server = NameServerConfig::udp_and_tcp(address.ip());
            for connection in &mut server.connections {
                connection.port = address.port();
            }
            server
        };
        let named = ResolverConfig::from_name_servers(servers.iter().map(server).collect());
        let mut builder = match servers {
            [] => TokioResolver::builder_tokio()?,
            _ => TokioResolver::builder_with_config(named, TokioRuntimeProvider::default()),
        };
        let lookup_timeout = time_limit / 3;
        builder.options_mut().timeout = lookup_timeout;
        Ok(Self { resolver: builder.build()?, lookup_timeout })
    }

    /// Returns the server's URLs, most preferred first.
    pub async fn urls(&self, name: &ServerName, validates: bool) -> Vec<Url> {
        for tag in naptr::tags(validates) {
            let urls = self.urls_for_tag(name, tag).await;
            if !urls.is_empty() {
                return urls;
            }
        }
        Vec::new()
    }

    /// Replaces each name by what its records point to, until only URLs are left. The names of one round are
    /// looked up at the same time, so that those whose DNS servers hang do not hide the rest.
    async fn urls_for_tag(&self, name: &ServerName, tag: &str) -> Vec<Url> {
        let (mut targets, mut lookups_left) = (vec![NaptrTarget::Name(format!("{name}."))], MAX_LOOKUPS);
        while targets.iter().any(|target| matches!(target, NaptrTarget::Name(_))) {
            let (has_alternatives, mut round) = (targets.len() > 1, Vec::new());
            for target in targets {
                match target {
                    NaptrTarget::Name(_) if lookups_left == 0 => continue,
                    NaptrTarget::Name(_) => lookups_left -= 1,
                    NaptrTarget::Url(_) => {}
                }
                round.push(self.follow(target, tag, has_alternatives));
            }
            targets = join_all(round).await.concat();
        }
        let url = |target: NaptrTarget| if let NaptrTarget::Url(url) = target { Url::parse(&url).ok() } else { None };
        targets.into_iter().filter_map(url).take(MAX_URLS).collect()
    }

    /// The resolver's retries are waited for only when there is no alternative to this target.
    async fn follow(&self, target: NaptrTarget, tag: &str, has_alternatives: bool) -> Vec<NaptrTarget> {
        let NaptrTarget::Name(name) = &target else { return vec![target] };
        let records = if has_alternatives {
            timeout(self.lookup_timeout, self.records(name)).await.unwrap_or_default()
        } else {
            self.records(name).await
        };
        naptr::targets(records, tag)
    }

    async fn records(&self, name: &str) -> Vec<NaptrRecord> {
        let found = self.resolver.lookup(name, RecordType::NAPTR).await;
        let Ok(found) = found.inspect_err(|cause| tracing::warn!(name, %cause, "no NAPTR record was found")) else {
            return Vec::new();
        };
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let records = found.answers().iter().filter_map(|record| match &record.data {
            RData::NAPTR(data) => Some(NaptrRecord {
                order: data.order,
                preference: data.preference,
                flags: text(&data.flags),
                services: text(&data.services),
                regexp: text(&data.regexp),
                replacement: data.replacement.to_ascii(),
            }),
            _ => None,
        });
        records.collect()
    }
}
