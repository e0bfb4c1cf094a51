//! One client's connection, and the limits on how slow that client may be.

use std::io::{self, IoSlice};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::Router;
use futures_util::FutureExt;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tower::ServiceExt;

use super::app::App;
use super::fair::Link;
use super::settings::seconds;

/// The most that a request's line and headers may take.
const MAX_HEAD_BYTES: usize = 64 * 1024;

/// After the port has closed, a kept-alive connection gets this long to send the request it may
/// already have on its way. The reply tells it to close.
const LAST_CALL: Duration = Duration::from_secs(1);

/// How long a refused upload is still read, so that closing does not reset the reply away.
const LINGER: Duration = Duration::from_secs(2);

pub async fn serve(app: Arc<App>, router: Router, tls: Option<TlsAcceptor>, stream: TcpStream, link: Arc<Link>) {
    let peer = link.peer;
    stream.set_nodelay(true).ok();
    let patience = seconds(app.settings.limits.idle_seconds);
    let stream = WriteDeadline { stream, patience, stalled: None };
    match tls {
        None => speak_http(&app, router, stream, link).await,
        Some(tls) => match timeout(patience, tls.accept(stream)).await {
            Ok(Ok(stream)) => speak_http(&app, router, stream, link).await,
            Ok(Err(cause)) => tracing::info!(%peer, %cause, "TLS handshake failed"),
            Err(_) => tracing::info!(%peer, "TLS handshake timed out"),
        },
    }
}

async fn speak_http(app: &App, router: Router, mut stream: impl AsyncRead + AsyncWrite + Unpin, link: Arc<Link>) {
    let peer = link.peer;
    let service = service_fn(move |mut request: hyper::Request<Incoming>| {
        request.extensions_mut().insert(link.clone());
        let busy = link.busy();
        router.clone().oneshot(request).inspect(move |_| drop(busy))
    });
    let mut builder = http1::Builder::new();
    builder
        .timer(TokioTimer::new())
        .header_read_timeout(seconds(app.settings.limits.idle_seconds))
        .max_header_size(MAX_HEAD_BYTES)
        .max_buf_size(2 * MAX_HEAD_BYTES)
        .half_close(true);
    let ended = {
        let mut connection = pin!(builder.serve_connection(TokioIo::new(&mut stream), service));
        let last_call = async {
            app.closed.cancelled().await;
            sleep(LAST_CALL).await;
        };
        tokio::select! {
            biased;
            ended = &mut connection => ended,
            () = last_call => {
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

/// A socket that gives up on a client who stops reading.
struct WriteDeadline {
    stream: TcpStream,
    patience: Duration,
    stalled: Option<Pin<Box<Sleep>>>,
}

impl WriteDeadline {
    fn watch<T>(&mut self, context: &mut Context<'_>, written: Poll<io::Result<T>>) -> Poll<io::Result<T>> {
        if written.is_ready() {
            self.stalled = None;
            return written;
        }
        let stalled = self.stalled.get_or_insert_with(|| Box::pin(sleep(self.patience)));
        stalled.as_mut().poll(context).map(|()| Err(io::ErrorKind::TimedOut.into()))
    }
}

impl AsyncRead for WriteDeadline {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for WriteDeadline {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, data: &[u8]) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write(context, data);
        self.watch(context, written)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        data: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, data);
        self.watch(context, written)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
