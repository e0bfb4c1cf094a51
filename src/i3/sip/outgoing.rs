//! Connections that the notifier opens itself, to send a NOTIFY (RFC 3261 §18.1.1).
//!
//! It opens one when a subscriber's own connection has closed, or when a NOTIFY is too large for UDP.
//! Subscriptions with the same destination share a connection, which closes when the last of them
//! ends. So there are never more of these connections than subscriptions.

use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use rsipstack::sip::Transport;
use rsipstack::transaction::endpoint::EndpointInnerRef;
use rsipstack::transport::tcp::TcpConnection;
use rsipstack::transport::tls::TlsConnection;
use rsipstack::transport::{SipAddr, SipConnection};
use rustls::ClientConfig;
use rustls::pki_types::ServerName;
use tokio::net::{TcpSocket, TcpStream};
use tokio::time::timeout;
use tokio_rustls::TlsConnector;
use tokio_util::sync::CancellationToken;

use super::transport::{self, CONNECT_TIMEOUT};
use crate::i3::Sip;

/// Reads the certificate files for one TLS connection to a subscriber. It may block.
pub type TlsClientSource = Arc<dyn Fn() -> io::Result<ClientConfig> + Send + Sync>;

/// Where a subscriber accepts connections.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Destination {
    pub address: SocketAddr,
    /// The name or IP address that the subscriber's certificate must have. `None` means plain TCP.
    pub tls_name: Option<String>,
}

/// Opens connections to subscribers, and keeps track of those that are in use.
pub struct Connector {
    settings: Sip,
    endpoint: EndpointInnerRef,
    tls: TlsClientSource,
    in_use: Mutex<HashMap<Destination, Weak<SharedConnection>>>,
}

/// The connection to one destination. Each subscription that uses it holds an `Arc`, and dropping the last closes it.
pub struct SharedConnection(tokio::sync::Mutex<Option<SipConnection>>);

impl Drop for SharedConnection {
    fn drop(&mut self) {
        if let Some(closed) = self.0.get_mut().as_ref().and_then(SipConnection::cancel_token) {
            closed.cancel();
        }
    }
}

impl Connector {
    pub fn new(settings: &Sip, endpoint: EndpointInnerRef, tls: TlsClientSource) -> Self {
        Self { settings: settings.clone(), endpoint, tls, in_use: Mutex::default() }
    }

    /// Returns an open connection to `destination`, and stores in `held` the handle that keeps it open.
    /// `local` is this server's address as the subscriber knows it.
    pub async fn connect(
        &self,
        destination: Destination,
        local: &SipAddr,
        held: &mut Option<Arc<SharedConnection>>,
    ) -> io::Result<SipConnection> {
        if !self.settings.allows(destination.address.ip()) {
            return Err(io::Error::other("the address is not in i3.sip.peers"));
        }
        let shared = held.insert(self.share(&destination));
        let connecting = async {
            let mut current = shared.0.lock().await;
            if let Some(open) = current.as_ref().filter(|connection| transport::is_open(connection)) {
                return Ok(open.clone());
            }
            let connection = self.open(destination, local).await?;
            tokio::spawn(transport::serve(self.endpoint.clone(), connection.clone()));
            *current = Some(connection.clone());
            io::Result::Ok(connection)
        };
        timeout(CONNECT_TIMEOUT, connecting).await?
    }

    fn share(&self, destination: &Destination) -> Arc<SharedConnection> {
        let mut in_use = self.in_use.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(shared) = in_use.get(destination).and_then(Weak::upgrade) {
            return shared;
        }
        in_use.retain(|_, shared| shared.strong_count() > 0);
        let shared = Arc::new(SharedConnection(tokio::sync::Mutex::new(None)));
        in_use.insert(destination.clone(), Arc::downgrade(&shared));
        shared
    }

    async fn open(&self, Destination { address, tls_name }: Destination, local: &SipAddr) -> io::Result<SipConnection> {
        let closed = Some(CancellationToken::new());
        let Some(name) = tls_name else {
            let local = SipAddr { r#type: Some(Transport::Tcp), addr: local.addr.clone() };
            let stream = connect_from(self.settings.listen, address).await?;
            return TcpConnection::from_stream(stream, local, closed).map(Into::into).map_err(transport::io_error);
        };
        let name = ServerName::try_from(name).map_err(io::Error::other)?;
        let source = self.tls.clone();
        let config = tokio::task::spawn_blocking(move || source()).await??;
        let stream = connect_from(self.settings.tls_listen, address).await?;
        let stream = TlsConnector::from(Arc::new(config)).connect(name, stream).await?;
        let remote = SipAddr { r#type: Some(Transport::Tls), addr: address.into() };
        TlsConnection::from_client_stream(stream, remote, closed).await.map(Into::into).map_err(transport::io_error)
    }
}

/// Connects from the IP address that the notifier listens on, which is the one that a peer's firewall expects.
async fn connect_from(listening: Option<SocketAddr>, address: SocketAddr) -> io::Result<TcpStream> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    if let Some(own) = listening.filter(|own| own.is_ipv4() == address.is_ipv4()) {
        socket.bind(SocketAddr::new(own.ip(), 0))?;
    }
    socket.connect(address).await
}
