//! Serves one connection: its TLS handshake, HTTP/1.1 or HTTP/2, and the timeouts on a slow client.

use std::convert::Infallible;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::response::Response;
use futures_util::FutureExt;
use hyper::body::Incoming;
use hyper::server::conn::{http1, http2};
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use super::app::App;
use super::fair::Connection;
use super::layers::Stack;
use super::settings::seconds;
use super::tls::HTTP_2;
use super::write_deadline::WriteDeadline;
use crate::i3;

/// The most concurrent requests on one HTTP/2 connection.
const MAX_STREAMS: u32 = 32;

/// The most that a request's line and headers may take.
const MAX_HEAD_BYTES: usize = 64 * 1024;

/// After the port has closed, a kept-alive connection gets this long to send the request it may
/// already have on its way. The reply tells it to close.
const CLOSING_GRACE: Duration = Duration::from_secs(1);

/// How long the rest of a refused upload is read and discarded. Closing a socket with unread data resets the
/// connection, and the client would lose the reply.
const LINGER: Duration = Duration::from_secs(2);

pub async fn serve(
    app: Arc<App>,
    stack: Arc<Stack>,
    tls: Option<TlsAcceptor>,
    stream: TcpStream,
    link: Arc<Connection>,
) {
    let peer = link.peer;
    stream.set_nodelay(true).ok();
    let is_local = tls.is_some() && stream.local_addr().is_ok_and(|local| local.ip() == peer.ip());
    let idle_limit = seconds(app.settings.limits.idle_seconds);
    let stream = WriteDeadline::new(stream, idle_limit);
    let Some(tls) = tls else { return serve_http1(&app, stack, stream, link, std::future::pending()).await };
    // A client certificate is checked only in the handshake, so its connection is closed when revocation lists change.
    let trust_changed = app.trust_changed.notified();
    let stream = match timeout(idle_limit, tls.accept(stream)).await {
        Ok(Ok(stream)) => stream,
        // A container's health check does this every few seconds.
        Ok(Err(cause)) if is_local && lacks_certificate(&cause) => {
            return tracing::debug!(%peer, %cause, "TLS handshake failed");
        }
        Ok(Err(cause)) => return tracing::info!(%peer, %cause, "TLS handshake failed"),
        Err(_) => return tracing::info!(%peer, "TLS handshake timed out"),
    };
    let session = stream.get_ref().1;
    let certificate = session.peer_certificates().and_then(<[_]>::first);
    if let Some(key) =
        certificate.zip(app.settings.tls.as_ref()).and_then(|(der, tls)| i3::key_for(der, &tls.identities))
    {
        link.certified.get_or_init(|| Arc::new(key));
    }
    let has_certificate = certificate.is_some();
    let must_reauthenticate =
        async { if has_certificate { trust_changed.await } else { std::future::pending().await } };
    match session.alpn_protocol() {
        Some(HTTP_2) => Box::pin(serve_http2(&app, stack, stream, link, must_reauthenticate)).await,
        _ => serve_http1(&app, stack, stream, link, must_reauthenticate).await,
    }
}

/// Whether a handshake failed because the client presented no certificate.
fn lacks_certificate(failure: &io::Error) -> bool {
    let cause = failure.get_ref().and_then(|cause| cause.downcast_ref::<rustls::Error>());
    matches!(cause, Some(rustls::Error::NoCertificatesPresented))
}

fn service(
    stack: Arc<Stack>,
    link: Arc<Connection>,
) -> impl Service<hyper::Request<Incoming>, Response = Response, Error = Infallible, Future: Send + 'static> {
    service_fn(move |mut request: hyper::Request<Incoming>| {
        request.extensions_mut().insert(link.clone());
        let (stack, busy) = (stack.clone(), link.begin_request());
        async move {
            let _busy = busy;
            Ok(stack.respond(request.map(Body::new)).await)
        }
    })
}

/// Completes when a connection should finish what it is doing and close.
async fn time_to_close(app: &App, must_reauthenticate: impl Future<Output = ()>) {
    tokio::select! {
        () = app.closed.cancelled() => sleep(CLOSING_GRACE).await,
        () = must_reauthenticate => {}
    }
}

async fn serve_http2(
    app: &App,
    stack: Arc<Stack>,
    stream: impl AsyncRead + AsyncWrite + Unpin,
    link: Arc<Connection>,
    must_reauthenticate: impl Future<Output = ()>,
) {
    let mut builder = http2::Builder::new(TokioExecutor::new());
    builder.timer(TokioTimer::new()).max_concurrent_streams(MAX_STREAMS).max_header_list_size(MAX_HEAD_BYTES as u32);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service(stack, link.clone())));
    let idle_limit = seconds(app.settings.limits.idle_seconds);
    let idle = async || {
        while let Some(left) = idle_limit.checked_sub(link.idle_for()) {
            sleep(left).await;
        }
    };
    tokio::select! {
        _ = &mut connection => return,
        () = time_to_close(app, must_reauthenticate) => {}
        () = idle() => {}
    }
    connection.as_mut().graceful_shutdown();
    // A client can leave a reply unread for ever, by not opening its flow-control window.
    tokio::select! {
        _ = connection => {}
        () = sleep(idle_limit).then(|()| idle()) => {}
    }
}

async fn serve_http1(
    app: &App,
    stack: Arc<Stack>,
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    link: Arc<Connection>,
    must_reauthenticate: impl Future<Output = ()>,
) {
    let peer = link.peer;
    let mut builder = http1::Builder::new();
    builder
        .timer(TokioTimer::new())
        .header_read_timeout(seconds(app.settings.limits.idle_seconds))
        .max_header_size(MAX_HEAD_BYTES)
        .max_buf_size(2 * MAX_HEAD_BYTES)
        .half_close(true);
    let ended = {
        let mut connection = pin!(builder.serve_connection(TokioIo::new(&mut stream), service(stack, link)));
        tokio::select! {
            biased;
            ended = connection.as_mut() => ended,
            () = time_to_close(app, must_reauthenticate) => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };
    match ended {
        Err(cause) if !cause.is_parse() => tracing::debug!(%peer, %cause, "connection ended badly"),
        _ if app.closed.is_cancelled() => {}
        _ => drop(timeout(LINGER, linger(stream)).await),
    }
}

async fn linger(mut stream: impl AsyncRead + AsyncWrite + Unpin) -> io::Result<()> {
    stream.shutdown().await?;
    let mut discarded = vec![0; 16 * 1024];
    while stream.read(&mut discarded).await? > 0 {}
    Ok(())
}
