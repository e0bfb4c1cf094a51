//! The SIP dialog with one subscriber (RFC 3261 §12): what its NOTIFYs say, and where they go.
//!
//! A NOTIFY only ever goes to the IP address that the SUBSCRIBE came from. A Contact or Record-Route
//! header can choose a port there, but it cannot point the server at another machine.

use std::net::SocketAddr;

use rsipstack::sip::prelude::ToTypedHeader;
use rsipstack::sip::{Header, HeadersExt, Host, Method, Request, Scheme, Transport, Uri, Version};
use rsipstack::transport::{SipAddr, SipConnection};

use super::outgoing::Destination;

const DEFAULT_PORT: u16 = 5060;
const DEFAULT_TLS_PORT: u16 = 5061;

/// The Call-ID, the subscriber's tag, and this server's tag.
pub type DialogId = [String; 3];

/// The state of a dialog, as its latest SUBSCRIBE left it.
#[derive(Clone)]
pub struct Dialog {
    pub id: DialogId,
    /// The subscriber's URI, from the From header.
    pub subscriber: String,
    /// The URI that it subscribed to.
    pub resource: String,
    /// The CSeq number of the latest SUBSCRIBE.
    pub remote_sequence: u32,
    /// Whether the subscriber used a `sips:` URI, and so demands TLS (RFC 3261 §12.1.1).
    pub is_sips: bool,
    /// The UDP socket or the connection that the latest SUBSCRIBE arrived on.
    pub connection: SipConnection,
    /// This server's address, as the subscriber knows it.
    pub local: SipAddr,
    /// The source address of the SUBSCRIBE.
    peer: SocketAddr,
    /// The headers that every NOTIFY repeats: From, To, Call-ID and each Route.
    headers: Vec<Header>,
    /// The subscriber's Contact.
    target: Uri,
    /// The nearest proxy, if any asked to stay on the path.
    first_route: Option<Uri>,
}

impl Dialog {
    /// Returns `None` if the request lacks a header that a dialog needs. `tag` becomes this server's tag,
    /// unless the request's To header already has one.
    pub fn of(request: &Request, connection: &SipConnection, peer: SocketAddr, tag: &str) -> Option<Self> {
        let (from, to) = (request.from_header().ok()?, request.to_header().ok()?);
        let (to, tag) = match to.tag().ok()? {
            Some(own) => (to.value().to_owned(), own.to_string()),
            None => (format!("{};tag={tag}", to.value()), tag.to_owned()),
        };
        let call_id = request.call_id_header().ok()?;
        let target = request.contact_header().ok()?.typed().ok()?.uri;
        let mut headers =
            vec![Header::From(to.into()), Header::To(from.value().into()), Header::CallId(call_id.clone())];
        headers.extend(request.record_route_headers().into_iter().map(|route| Header::Route(route.value().into())));
        let first_route = request.typed_record_route_headers().ok()?.into_iter().next().map(|route| route.uri);
        let next_hop = first_route.as_ref().unwrap_or(&target);
        Some(Self {
            id: [call_id.value().to_owned(), from.tag().ok()??.to_string(), tag],
            subscriber: from.typed().ok()?.uri.to_string(),
            resource: request.uri.to_string(),
            remote_sequence: request.cseq_header().ok()?.seq().ok()?,
            is_sips: [&request.uri, next_hop].iter().any(|uri| matches!(uri.scheme, Some(Scheme::Sips))),
            connection: connection.clone(),
            local: connection.get_addr().clone(),
            peer,
            headers,
            target,
            first_route,
        })
    }

    /// Applies a later SUBSCRIBE, which may move the subscriber but cannot change the proxies on the way to it.
    pub fn follow(&mut self, refresh: Self) {
        let has_new_transport = refresh.connection.transport() != self.connection.transport();
        if has_new_transport {
            self.local = refresh.local;
        }
        if has_new_transport || self.first_route.is_none() || refresh.connection.is_reliable() {
            self.peer = refresh.peer;
        }
        self.connection = refresh.connection;
        self.target = refresh.target;
        self.remote_sequence = refresh.remote_sequence;
        self.is_sips |= refresh.is_sips;
    }

    pub fn is_over_tls(&self) -> bool {
        self.connection.transport() == Transport::Tls
    }

    /// This server's Contact header.
    pub fn contact(&self) -> Header {
        let address = &self.local.addr;
        let uri = if self.is_sips {
            format!("<sips:lvf@{address}>")
        } else {
            format!("<sip:lvf@{address};transport={}>", self.connection.transport().to_string().to_lowercase())
        };
        Header::Contact(uri.as_str().into())
    }

    /// Where a NOTIFY goes over UDP. A subscriber that names another address may be behind NAT, so it is
    /// reached at its source port.
    pub fn datagram_address(&self) -> SocketAddr {
        let hop = &self.next_hop().host_with_port;
        let mut address = self.peer;
        if matches!(&hop.host, Host::IpAddr(ip) if ip.to_canonical() == self.peer.ip().to_canonical()) {
            address.set_port(hop.port.map_or(DEFAULT_PORT, |port| port.0));
        }
        address
    }

    /// Where to open a connection. A host name is never looked up: it only says which certificate to expect.
    pub fn destination(&self) -> Destination {
        let (hop, own_ip) = (&self.next_hop().host_with_port, self.peer.ip().to_canonical());
        let default_port = if self.is_over_tls() { DEFAULT_TLS_PORT } else { DEFAULT_PORT };
        let named_port = hop.port.map_or(default_port, |port| port.0);
        let (name, port) = match &hop.host {
            Host::Domain(name) => (name.to_string(), named_port),
            Host::IpAddr(ip) if ip.to_canonical() == own_ip => (own_ip.to_string(), named_port),
            Host::IpAddr(_) => (own_ip.to_string(), self.peer.port()),
        };
        let mut address = self.peer;
        address.set_ip(own_ip);
        address.set_port(port);
        Destination { address, tls_name: self.is_over_tls().then_some(name) }
    }

    fn next_hop(&self) -> &Uri {
        self.first_route.as_ref().unwrap_or(&self.target)
    }

    /// Builds a NOTIFY. `event_headers` are those that describe the subscription and the body.
    pub fn notify_request(&self, via: Header, sequence: u32, event_headers: &[Header], body: &str) -> Request {
        let mut headers = vec![via, Header::MaxForwards(70.into())];
        headers.extend(self.headers.iter().cloned());
        headers.extend([Header::CSeq(format!("{sequence} NOTIFY").into()), self.contact()]);
        headers.extend(event_headers.iter().cloned());
        headers.push(Header::ContentLength((body.len() as u32).into()));
        let (method, uri) = (Method::Notify, self.target.clone());
        Request { method, uri, version: Version::V2, headers: headers.into(), body: body.as_bytes().to_vec() }
    }
}
