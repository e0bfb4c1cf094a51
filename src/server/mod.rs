//! The HTTP service. `router` lists every route, and `layers` has the middleware around them.
//!
//! A handler reads the request, calls one pure function on the current snapshot, and writes the
//! reply. Only the routes that manage data ever wait for the database.

mod agency;
mod announce;
mod app;
mod audit_queue;
mod background;
mod body;
mod cache;
mod connection;
mod delivery;
mod fair;
mod findings_cache;
mod jobs;
mod key_usage;
mod layers;
mod list_upload;
mod listener;
mod live_data;
mod log_queue;
mod metrics;
mod problem;
mod query;
mod record_reply;
mod reload;
mod resolving;
mod router;
mod routes;
mod saving;
mod scoring;
mod settings;
mod tls;
mod upstream;
mod write_deadline;

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;

use arc_swap::ArcSwapOption;
use rustls::ServerConfig;
use tokio::net::TcpListener;
use tokio_util::task::TaskTracker;

pub use crate::routing::{Peer as LostPeer, Settings as LostSettings};
pub(crate) use log_queue::LogQueue;
pub use settings::{Access, Limits, Log, LogFormat, MetricsSettings, Openness, Settings, Tls};
pub use tls::crypto_provider;
pub(crate) use tls::provider_for;

pub use crate::drafts::Settings as DraftSettings;
use crate::store::{self, Store};
pub use crate::watch::Settings as WatchlistSettings;
use app::App;
use upstream::Upstreams;

/// Why a server could not start, or could not read its certificates again.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error("cannot set up TLS: {0}")]
    Tls(String),
    #[error("{0}")]
    Setting(String),
    #[error("cannot start a thread: {0}")]
    Thread(io::Error),
    #[error(transparent)]
    Store(#[from] store::Error),
}

/// A server that has bound its port and found its database or cache. It loads the data in the background.
pub struct Server {
    app: Arc<App>,
    stack: Arc<layers::Stack>,
    listener: TcpListener,
    address: SocketAddr,
    tls: Arc<ArcSwapOption<ServerConfig>>,
    /// Tasks that shutdown waits for after the last request: writing the cache, and notifying SIP subscribers.
    finishing: TaskTracker,
}

impl Server {
    /// Checks the settings, binds the port and starts the background tasks. [`run`](Self::run) answers requests.
    pub async fn start(settings: Settings) -> Result<Self, Error> {
        settings.i3.check().map_err(|cause| Error::Setting(cause.to_string()))?;
        settings.lost.check(settings.limits.request_seconds).map_err(|cause| Error::Setting(cause.to_string()))?;
        provider_for(&settings).install_default().ok();
        let tls = Arc::new(ArcSwapOption::new(tls::read(&settings)?));
        let cannot_listen = |cause| Error::Listen { address: settings.listen, cause };
        let listener = TcpListener::bind(settings.listen).await.map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        crate::files::scratch_folder::remove_abandoned();
        let store = Store::unopened(&settings.database)?;
        let start = reload::StartupState::find(&settings, &store).await?;
        let app = Arc::new(App::new(settings, store)?);
        let stack = Arc::new(router::router(&app)?);
        delivery::start(&app)?;
        scoring::start(&app);
        let finishing = reload::start(app.clone(), start).map_err(Error::Thread)?;
        key_usage::start(&app);
        audit_queue::start(&app);
        announce::start(&app, tls.clone(), &finishing).await?;
        Ok(Self { app, stack, listener, address, tls, finishing })
    }

    /// The base URL, with the real port if port 0 was asked for.
    pub fn url(&self) -> String {
        format!("{}://{}", if self.app.settings.tls.is_some() { "https" } else { "http" }, self.address)
    }

    /// Waits until an attempt to load the data has ended, whether or not it succeeded.
    pub async fn loaded(&self) {
        self.app.data.catch_up().await;
    }

    /// Returns a function that reads the certificate files again, for new connections. If it fails, the old ones stay.
    pub fn certificate_reloader(&self) -> impl Fn() -> Result<(), Error> + use<> {
        let (app, current) = (self.app.clone(), self.tls.clone());
        move || {
            current.store(tls::read(&app.settings)?);
            app.trust_changed.notify_waiters();
            app.upstreams.store(Arc::new(
                Upstreams::new(&app.settings.lost).map_err(|cause| Error::Setting(cause.to_string()))?,
            ));
            app.logging.reload_certificates(&app.settings.i3).map_err(|cause| Error::Tls(cause.to_string()))
        }
    }

    /// Serves until `stop` completes, then finishes the requests under way.
    pub async fn run(self, stop: impl Future<Output = ()>) {
        listener::serve(self, stop).await;
    }
}
