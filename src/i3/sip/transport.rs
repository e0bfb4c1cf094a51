//! The notifier's listening sockets, for UDP, TCP and TLS.
//!
//! A peer that is not in `i3.sip.peers` is rate-limited, and may send one request, which gets 603 Decline.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use arc_swap::ArcSwapOption;
use governor::{DefaultDirectRateLimiter, Quota};
use rsipstack::sip::Transport;
use rsipstack::transaction::endpoint::EndpointInnerRef;
use rsipstack::transport::tcp::TcpConnection;
use rsipstack::transport::tls::TlsConnection;
use rsipstack::transport::udp::UdpConnection;
use rsipstack::transport::{SipAddr, SipConnection, TransportEvent, TransportLayer};
use rustls::ServerConfig;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

use crate::i3::{SetupError, Sip};

/// The server's current TLS configuration, which SIGHUP replaces.
pub type SharedTlsConfig = Arc<ArcSwapOption<ServerConfig>>;

/// How many datagrams and connections a second are taken from all unknown peers together.
const UNKNOWN_PEER_RATE: NonZeroU32 = NonZeroU32::new(10).expect("it is above zero");

/// How long an unknown peer's connection stays open.
const UNKNOWN_PEER_TIMEOUT: Duration = Duration::from_secs(5);

/// The time allowed for opening a connection with its TLS handshake, or for closing one.
pub const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

/// NOTIFYs go back over a subscriber's connection, so an idle one is kept for longer than a subscription lasts.
const IDLE_TIMEOUT: Duration = Duration::from_secs(25 * 3_600);

/// Opens the listening sockets, and decides whose datagrams and connections to take.
pub struct Listeners {
    settings: Sip,
    unknown_peers: DefaultDirectRateLimiter,
}

impl Listeners {
    pub fn new(settings: &Sip) -> Arc<Self> {
        Arc::new(Self {
            settings: settings.clone(),
            unknown_peers: DefaultDirectRateLimiter::direct(Quota::per_second(UNKNOWN_PEER_RATE)),
        })
    }

    fn admits(&self, address: IpAddr) -> bool {
        self.settings.allows(address) || self.unknown_peers.check().is_ok()
    }

    fn public_address(&self, local: SocketAddr) -> Option<SocketAddr> {
        self.settings.public_address.map(|address| SocketAddr::new(address, local.port()))
    }

    /// Builds `rsipstack`'s transport layer, with the UDP socket if one is configured.
    pub async fn layer(self: &Arc<Self>) -> Result<TransportLayer, SetupError> {
        let (layer, listeners) = (TransportLayer::new(CancellationToken::new()), self.clone());
        layer.set_whitelist(move |address| std::future::ready(listeners.admits(address)));
        if let Some(address) = self.settings.listen {
            let socket = UdpConnection::create_connection(address, self.public_address(address), None).await;
            layer.add_transport(socket.map_err(|cause| SetupError::Listen { address, cause: io_error(cause) })?.into());
        }
        Ok(layer)
    }

    /// Binds, and then accepts in the background.
    pub async fn listen(
        self: &Arc<Self>,
        address: SocketAddr,
        endpoint: EndpointInnerRef,
        tls: Option<SharedTlsConfig>,
    ) -> Result<(), SetupError> {
        let listener = TcpListener::bind(address).await.map_err(|cause| SetupError::Listen { address, cause })?;
        let listeners = self.clone();
        tokio::spawn(async move {
            loop {
                match listener.accept().await {
                    Ok((stream, peer)) if listeners.admits(peer.ip()) => {
                        tokio::spawn(listeners.clone().take(stream, peer, endpoint.clone(), tls.clone()));
                    }
                    Ok(_) => {}
                    Err(_) => sleep(Duration::from_millis(100)).await,
                }
            }
        });
        Ok(())
    }

    async fn take(
        self: Arc<Self>,
        stream: TcpStream,
        peer: SocketAddr,
        endpoint: EndpointInnerRef,
        tls: Option<SharedTlsConfig>,
    ) {
        let connection = match self.open(stream, peer, tls).await {
            Ok(connection) => connection,
            Err(cause) => return tracing::info!(%peer, %cause, "a SIP connection failed"),
        };
        if self.settings.allows(peer.ip()) {
            return serve(endpoint, connection).await;
        }
        // An unknown peer's connection is closed after its first request.
        let (sender, mut events) = tokio::sync::mpsc::unbounded_channel();
        let first_message = async {
            while let Some(event) = events.recv().await {
                if let TransportEvent::Incoming(message, connection, from) = event {
                    endpoint.on_received_message(message, connection, &from).await.ok();
                    return;
                }
            }
        };
        tokio::select! {
            biased;
            () = first_message => sleep(Duration::from_secs(1)).await,
            _ = timeout(UNKNOWN_PEER_TIMEOUT, connection.serve_loop(sender, UNKNOWN_PEER_TIMEOUT)) => {}
        }
        connection.close().await.ok();
    }

    async fn open(
        &self,
        stream: TcpStream,
        peer: SocketAddr,
        tls: Option<SharedTlsConfig>,
    ) -> io::Result<SipConnection> {
        let local = stream.local_addr()?;
        let over = |transport, address: SocketAddr| SipAddr { r#type: Some(transport), addr: address.into() };
        let (local, token) = (self.public_address(local).unwrap_or(local), Some(CancellationToken::new()));
        let Some(tls) = tls else {
            return TcpConnection::from_stream(stream, over(Transport::Tcp, local), token)
                .map(Into::into)
                .map_err(io_error);
        };
        let mut config = ServerConfig::clone(&*tls.load_full().ok_or(io::ErrorKind::NotFound)?);
        config.alpn_protocols.clear();
        let stream = timeout(CONNECT_TIMEOUT, TlsAcceptor::from(Arc::new(config)).accept(stream)).await??;
        let opening =
            TlsConnection::from_server_stream(stream, over(Transport::Tls, local), over(Transport::Tls, peer), token);
        opening.await.map(Into::into).map_err(io_error)
    }
}

/// Passes a connection's messages to the endpoint, until the peer closes it or its token is cancelled.
/// When the peer closes it, the token is cancelled only after the last message has been passed on.
pub async fn serve(endpoint: EndpointInnerRef, connection: SipConnection) {
    let closed = connection.cancel_token().unwrap_or_default();
    let (sender, mut events) = tokio::sync::mpsc::unbounded_channel();
    let pass_on = async {
        while let Some(event) = events.recv().await {
            if let TransportEvent::Incoming(message, connection, from) = event {
                endpoint.on_received_message(message, connection, &from).await.ok();
            }
        }
    };
    closed.run_until_cancelled(futures_util::future::join(connection.serve_loop(sender, IDLE_TIMEOUT), pass_on)).await;
    closed.cancel();
    timeout(CONNECT_TIMEOUT, connection.close()).await.ok();
}

pub fn is_open(connection: &SipConnection) -> bool {
    connection.cancel_token().is_none_or(|closed| !closed.is_cancelled())
}

pub fn io_error(cause: rsipstack::Error) -> io::Error {
    io::Error::other(cause.to_string())
}
