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

use crate::routing::naptr::{self, Lead, Rule};
use crate::wire::lost::ServerName;

/// For one tag. It also ends a circle of names.
const MAX_LOOKUPS: usize = 5;
const MAX_URLS: usize = 4;

pub struct Discovery {
    resolver: TokioResolver,
    lookup_timeout: Duration,
}

impl Discovery {
    /// With no `servers`, those of the system are asked.
    pub fn new(servers: &[SocketAddr], patience: Duration) -> Result<Self, NetError> {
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
        let lookup_timeout = patience / 3;
        builder.options_mut().timeout = lookup_timeout;
        Ok(Self { resolver: builder.build()?, lookup_timeout })
    }

    /// Best first.
    pub async fn urls(&self, name: &ServerName, validates: bool) -> Vec<Url> {
        for tag in naptr::tags(validates) {
            let urls = self.urls_for_tag(name, tag).await;
            if !urls.is_empty() {
                return urls;
            }
        }
        Vec::new()
    }

    /// Replaces each name by what its records lead to, until only URLs are left. The names of one round are
    /// looked up at the same time, so that those whose DNS servers hang do not hide the rest.
    async fn urls_for_tag(&self, name: &ServerName, tag: &str) -> Vec<Url> {
        let (mut leads, mut lookups_left) = (vec![Lead::Name(format!("{name}."))], MAX_LOOKUPS);
        while leads.iter().any(|lead| matches!(lead, Lead::Name(_))) {
            let (has_alternatives, mut round) = (leads.len() > 1, Vec::new());
            for lead in leads {
                match lead {
                    Lead::Name(_) if lookups_left == 0 => continue,
                    Lead::Name(_) => lookups_left -= 1,
                    Lead::Url(_) => {}
                }
                round.push(self.follow(lead, tag, has_alternatives));
            }
            leads = join_all(round).await.concat();
        }
        let url = |lead: Lead| if let Lead::Url(url) = lead { Url::parse(&url).ok() } else { None };
        leads.into_iter().filter_map(url).take(MAX_URLS).collect()
    }

    /// The resolver's retries are waited for only when there is no alternative to this lead.
    async fn follow(&self, lead: Lead, tag: &str, has_alternatives: bool) -> Vec<Lead> {
        let Lead::Name(name) = &lead else { return vec![lead] };
        let rules = if has_alternatives {
            timeout(self.lookup_timeout, self.rules(name)).await.unwrap_or_default()
        } else {
            self.rules(name).await
        };
        naptr::leads(rules, tag)
    }

    async fn rules(&self, name: &str) -> Vec<Rule> {
        let found = self.resolver.lookup(name, RecordType::NAPTR).await;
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
