//! The way back to one subscriber (RFC 3261 §12).

use std::net::SocketAddr;

use rsipstack::sip::prelude::ToTypedHeader;
use rsipstack::sip::{Header, HeadersExt, Host, Method, Request, SipMessage, StatusCodeKind, Uri, Version};
use rsipstack::transaction::endpoint::EndpointInnerRef;
use rsipstack::transaction::key::{TransactionKey, TransactionRole};
use rsipstack::transaction::transaction::Transaction;
use rsipstack::transport::{SipAddr, SipConnection};

/// The Call-ID, the subscriber's tag, and ours.
pub type DialogId = [String; 3];

#[derive(Clone)]
pub struct Dialog {
    pub id: DialogId,
    /// The subscriber's address of record, and the one that it subscribed to.
    pub subscriber: String,
    pub resource: String,
    pub contact: String,
    /// Those of every notification: From, To, Call-ID and each Route.
    headers: Vec<Header>,
    target: Uri,
    connection: SipConnection,
    destination: SipAddr,
}

impl Dialog {
    /// `None` if the request lacks a header that a dialog needs. `tag` is used unless it has ours already.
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

        // Only the machine that subscribed is ever written to, though it may name another of its ports.
        let first_route = request.typed_record_route_headers().ok()?.into_iter().next();
        let hop = &first_route.as_ref().map_or(&target, |route| &route.uri).host_with_port;
        let is_own_port = !connection.is_reliable() && hop.host == Host::from(peer.ip());
        let port = if is_own_port { hop.port.map_or(5060, |port| port.0) } else { peer.port() };
        let transport = connection.transport();
        Some(Self {
            id: [call_id.value().to_owned(), from.tag().ok()??.to_string(), tag],
            subscriber: from.typed().ok()?.uri.to_string(),
            resource: request.uri.to_string(),
            contact: format!(
                "<sip:lvf@{};transport={}>",
                connection.get_addr().addr,
                transport.to_string().to_lowercase()
            ),
            headers,
            target,
            connection: connection.clone(),
            destination: SipAddr { r#type: Some(transport), addr: SocketAddr::new(peer.ip(), port).into() },
        })
    }

    /// A refresh may move the subscriber, and cannot change the route to it.
    pub fn follow(&mut self, refresh: Self) {
        self.connection = refresh.connection;
        (self.target, self.contact) = (refresh.target, refresh.contact);
        if !self.headers.iter().any(|header| matches!(header, Header::Route(_))) || self.connection.is_reliable() {
            self.destination = refresh.destination;
        }
    }

    /// Sends a NOTIFY, and returns its final status. `None` if none came.
    pub async fn notify(
        &self,
        endpoint: &EndpointInnerRef,
        sequence: u32,
        own: Vec<Header>,
        body: String,
    ) -> Option<u16> {
        let via = endpoint.get_via(Some(self.connection.get_addr().clone()), None).ok()?;
        let mut headers = vec![Header::Via(via.into()), Header::MaxForwards(70.into())];
        headers.extend(self.headers.iter().cloned());
        headers
            .extend([Header::CSeq(format!("{sequence} NOTIFY").into()), Header::Contact(self.contact.as_str().into())]);
        headers.extend(own);
        let (method, uri) = (Method::Notify, self.target.clone());
        let request = Request { method, uri, version: Version::V2, headers: headers.into(), body: body.into_bytes() };
        let key = TransactionKey::from_request(&request, TransactionRole::Client).ok()?;
        let mut transaction = Transaction::new_client(key, request, endpoint.clone(), Some(self.connection.clone()));
        transaction.destination = Some(self.destination.clone());
        transaction.send().await.ok()?;
        loop {
            if let SipMessage::Response(response) = transaction.receive().await?
                && response.status_code.kind() != StatusCodeKind::Provisional
            {
                return Some(response.status_code.code());
            }
        }
    }
}
