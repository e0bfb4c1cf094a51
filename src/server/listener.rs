//! Accepts connections, and shuts down without failing a request that was accepted.

use std::net::SocketAddr;
use std::panic::AssertUnwindSafe;
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};
use tokio_util::task::TaskTracker;

use super::fair::Connections;
use super::settings::seconds;
use super::{Limits, Server, audit_queue, connection, key_usage};

/// How long shutdown waits for the database to close, and for the cache and the last notifications to be written.
const WAIT_FOR_STORE: Duration = Duration::from_secs(2);
const WAIT_FOR_FINAL_TASKS: Duration = Duration::from_secs(2);

/// The shortest time between warnings of too many connections, so that a flood of them does not flood the log.
const WARN_EVERY: Duration = Duration::from_secs(10);

pub async fn serve(server: Server, stop: impl Future<Output = ()>) {
    let Server { app, stack, listener, tls, finishing, .. } = server;
    let (tasks, connections) = (TaskTracker::new(), Arc::new(Connections::new(max_connections(&app.settings.limits))));
    let mut warned: Option<Instant> = None;
    let mut admit = |stream: TcpStream, peer: SocketAddr| {
        let (link, was_full) = connections.admit(peer);
        if was_full && warned.is_none_or(|warned| warned.elapsed() > WARN_EVERY) {
            warned = Some(Instant::now());
            tracing::warn!(%peer, "closing connections: limits.connections are open");
        }
        let Some(link) = link else { return };
        let acceptor = tls.load_full().map(Into::into);
        let serving = connection::serve(app.clone(), stack.clone(), acceptor, stream, link.clone());
        let connections = connections.clone();
        tasks.spawn(async move {
            tokio::select! {
                biased;
                _ = AssertUnwindSafe(serving).catch_unwind() => {}
                () = link.evicted() => {}
            }
            connections.release(&link);
        });
    };

    // A load balancer gets time to see `stopping` and send its requests elsewhere.
    let mut stop = pin!(async {
        stop.await;
        tracing::info!("shutting down");
        app.stopping.cancel();
        sleep(Duration::from_secs(app.settings.limits.stopping_seconds.into())).await;
    });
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
    app.closed.cancel();
    tasks.close();
    if timeout(seconds(app.settings.limits.shutdown_seconds), tasks.wait()).await.is_err() {
        tracing::warn!(connections = tasks.len(), "gave up waiting for requests to finish");
    }
    app.jobs.wait_for_background_jobs().await;
    tokio::join!(key_usage::save_last_counts(&app), audit_queue::save_last_entries(&app));
    app.stopped.cancel();
    let _ = tokio::join!(timeout(WAIT_FOR_STORE, app.store.close()), timeout(WAIT_FOR_FINAL_TASKS, finishing.wait()));
}

/// The limit on connections, capped at half of the process's file descriptors. Evicting a connection starts with
/// accepting a new one, so descriptors must never run out.
fn max_connections(limits: &Limits) -> usize {
    let wanted = u64::from(limits.connections.get());
    #[cfg(target_os = "linux")]
    let wanted = rustix::process::getrlimit(rustix::process::Resource::Nofile)
        .current
        .map_or(wanted, |files| wanted.min(files / 2));
    wanted as usize
}
