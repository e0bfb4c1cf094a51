//! Finds a LoST server's URLs in the DNS. The resolver keeps each record for as long as its TTL allows.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::time::Duration;

use hickory_resolver::TokioResolver;
use hickory_resolver::config::{NameServerConfig, ResolverConfig};
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::{RData, RecordType};
use reqwest::Url;

use crate::routing::naptr::{self, Lead, Rule};
use crate::wire::lost::ServerName;

/// For one tag. It also ends a circle of names.
const MAX_LOOKUPS: usize = 5;
const MAX_URLS: usize = 4;

pub struct Discovery(TokioResolver);

impl Discovery {
    /// With no `servers`, those of the system are asked.
    pub fn new(servers: &[SocketAddr], patience: Duration) -> Result<Self, String> {
        let server = |address: &SocketAddr| {
            let mut server = NameServerConfig::udp_and_tcp(address.ip());
            server.connections.iter_mut().for_each(|connection| connection.port = address.port());
            server
        };
        let named = ResolverConfig::from_name_servers(servers.iter().map(server).collect());
        let mut builder = match servers {
            [] => TokioResolver::builder_tokio().map_err(|cause| cause.to_string())?,
            _ => TokioResolver::builder_with_config(named, TokioRuntimeProvider::default()),
        };
        builder.options_mut().timeout = patience / 3;
        builder.build().map(Self).map_err(|cause| cause.to_string())
    }

    /// Best first.
    pub async fn urls(&self, name: &ServerName, validates: bool) -> Vec<Url> {
        let mut urls = Vec::new();
        for tag in naptr::tags(validates) {
            let (mut leads, mut lookups) = (VecDeque::from([Lead::Name(format!("{name}."))]), 0..MAX_LOOKUPS);
            while let Some(lead) = leads.pop_front() {
                match lead {
                    Lead::Url(url) => urls.extend(Url::parse(&url)),
                    Lead::Name(name) if lookups.next().is_some() => {
                        let further = naptr::leads(self.rules(&name).await, tag);
                        further.into_iter().rev().for_each(|lead| leads.push_front(lead));
                    }
                    Lead::Name(_) => {}
                }
            }
            if !urls.is_empty() {
                break;
            }
        }
        urls.truncate(MAX_URLS);
        urls
    }

    async fn rules(&self, name: &str) -> Vec<Rule> {
        let found = self.0.lookup(name, RecordType::NAPTR).await;
        let Ok(found) = found.inspect_err(|cause| tracing::warn!(name, %cause, "no NAPTR record was found")) else {
            return Vec::new();
        };
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let rules = found.answers().iter().filter_map(|record| match &record.data {
            RData::NAPTR(rule) => Some(Rule {
                order: rule.order,
                preference: rule.preference,
                flags: text(&rule.flags),
                services: text(&rule.services),
                regexp: text(&rule.regexp),
                replacement: rule.replacement.to_ascii(),
            }),
            _ => None,
        });
        rules.collect()
    }
}
