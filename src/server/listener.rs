//! Accepts connections, and shuts down without failing a request that was accepted.

use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_util::task::TaskTracker;

use super::settings::seconds;
use super::{Server, connection};

const WAIT_FOR_STORE: Duration = Duration::from_secs(2);

/// Refused connections come in floods, and the log must not.
const WARN_EVERY: Duration = Duration::from_secs(10);

pub async fn serve(server: Server, stop: impl Future<Output = ()>) {
    let Server { app, router, listener, tls, .. } = server;
    let (connections, slots) =
        (TaskTracker::new(), Arc::new(Semaphore::new(app.settings.limits.connections.get() as usize)));
    let mut warned: Option<Instant> = None;
    let mut admit = |stream: TcpStream, peer: SocketAddr| match slots.clone().try_acquire_owned() {
        Ok(slot) => {
            let serving = connection::serve(app.clone(), router.clone(), tls.clone(), stream, peer);
            connections.spawn(async move { (serving.await, drop(slot)) });
        }
        Err(_) if warned.is_some_and(|warned| warned.elapsed() < WARN_EVERY) => {}
        Err(_) => {
            warned = Some(Instant::now());
            tracing::warn!(%peer, "refusing connections: limits.connections are open");
        }
    };

    let mut stop = pin!(stop);
    loop {
        tokio::select! {
            () = &mut stop => break,
            accepted = listener.accept() => match accepted {
                Ok((stream, peer)) => admit(stream, peer),
                // Most likely out of file descriptors, which only waiting can cure.
                Err(cause) => {
                    tracing::warn!(%cause, "cannot accept a connection");
                    sleep(Duration::from_millis(100)).await;
                }
            },
        }
    }

    tracing::info!("shutting down");
    // The kernel has already accepted what is queued, and closing the socket would reset it.
    if let Ok(queue) = listener.into_std() {
        let queued: Vec<_> = std::iter::from_fn(|| queue.accept().ok()).take(1024).collect();
        drop(queue);
        for (stream, peer) in queued {
            stream
                .set_nonblocking(true)
                .and_then(|()| TcpStream::from_std(stream))
                .map(|stream| admit(stream, peer))
                .ok();
        }
    }
    app.stopping.cancel();
    connections.close();
    if timeout(seconds(app.settings.limits.shutdown_seconds), connections.wait()).await.is_err() {
        tracing::warn!(connections = connections.len(), "gave up waiting for requests to finish");
    }
    timeout(WAIT_FOR_STORE, app.store.close()).await.ok();
}
