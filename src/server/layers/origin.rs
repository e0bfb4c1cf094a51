//! Works out from its headers where a request came from, which the socket's peer address alone does not show.

use std::net::IpAddr;

use axum::http::header::{CONNECTION, HOST, ORIGIN};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, Request, Version};

const FORWARDED_FOR: &str = "x-forwarded-for";
const SET_BY_PROXIES: [&str; 6] =
    ["forwarded", "via", "x-real-ip", FORWARDED_FOR, "x-forwarded-host", "x-forwarded-proto"];

/// Whether a request that arrived on loopback was made by a program or page of this machine.
/// `allowed` are the web origins that the operator has let in.
pub fn is_local<B>(request: &Request<B>, allowed: &[String]) -> bool {
    let headers = request.headers();
    let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let host = request.uri().authority().map(Authority::as_str).or(text(HOST.as_str()));
    let is_own_site = match text(ORIGIN.as_str()) {
        Some(origin) if allowed.iter().any(|named| named == origin) => true,
        Some(origin) => {
            origin.split_once("://").zip(host).is_some_and(|((_, site), host)| site.eq_ignore_ascii_case(host))
        }
        None => text("sec-fetch-site").is_none_or(|site| ["same-origin", "none"].contains(&site)),
    };
    // By default nginx adds no forwarding header. It can be recognised by `Connection: close` over HTTP/1.0, which
    // other clients have no reason to send.
    let is_forwarded = SET_BY_PROXIES.iter().any(|name| headers.contains_key(*name))
        || (request.version() == Version::HTTP_10 && text(CONNECTION.as_str()) == Some("close"));
    // A `Host` that is not this machine's is the sign of a DNS rebinding attack.
    host.is_none_or(names_this_machine) && is_own_site && !is_forwarded
}

fn names_this_machine(host: &str) -> bool {
    let Ok(authority) = host.parse::<Authority>() else { return false };
    let name = authority.host().trim_matches(['[', ']']).trim_end_matches('.').to_ascii_lowercase();
    name == "localhost"
        || name.ends_with(".localhost")
        || name.parse::<IpAddr>().is_ok_and(|address| address.to_canonical().is_loopback())
}

/// The sender's address. That is the peer's or, if the peer is a trusted proxy, the last untrusted one in
/// `X-Forwarded-For`.
pub fn address(peer: IpAddr, headers: &HeaderMap, trusted: &[IpAddr]) -> IpAddr {
    let mut sender = peer.to_canonical();
    if !trusted.contains(&sender) {
        return sender;
    }
    let lists = headers.get_all(FORWARDED_FOR).into_iter().rev().map(|list| list.to_str().unwrap_or_default());
    let mut named = lists.flat_map(|list| list.rsplit(',')).map_while(|address| address.trim().parse::<IpAddr>().ok());
    while trusted.contains(&sender)
        && let Some(earlier) = named.next()
    {
        sender = earlier.to_canonical();
    }
    sender
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_trusted_proxy_added_is_believed() {
        let ip = |text: &str| text.parse::<IpAddr>().unwrap();
        let mut headers = HeaderMap::new();
        headers.append(FORWARDED_FOR, "192.0.2.66, 192.0.2.7".parse().unwrap());
        headers.append(FORWARDED_FOR, "10.0.0.2".parse().unwrap());
        let trusted = [ip("10.0.0.1"), ip("10.0.0.2")];
        assert_eq!(address(ip("::ffff:10.0.0.1"), &headers, &trusted), ip("192.0.2.7"));
        assert_eq!(address(ip("10.0.0.9"), &headers, &trusted), ip("10.0.0.9"));
        assert_eq!(address(ip("10.0.0.1"), &HeaderMap::new(), &trusted), ip("10.0.0.1"));
    }
}
