//! Sends i3's state events to loggers and SIP subscribers.
//!
//! The state comes from the server's health, the operator's state file, and gaps between the areas of PSAPs (9-1-1
//! call centres).

use std::io::ErrorKind;
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::Duration;

use chrono::Utc;
use tokio::sync::watch;
use tokio_util::task::TaskTracker;

use super::app::App;
use super::{Error, background};
use crate::i3::{self, AnnouncedState, DeclaredState, Notifier, SharedTlsConfig};
use crate::index::Boundary;
use crate::record::Timestamp;

const POLL_INTERVAL: Duration = Duration::from_millis(250);

/// The parts of the state that are slow to find, and so are found on their own thread.
#[derive(Clone, Default, PartialEq)]
struct SlowState {
    /// What the operator has put in the state file.
    declared: DeclaredState,
    /// A notice for each gap or overlap between PSAP areas.
    gaps: Arc<[String]>,
}

/// Adds a task to `tasks`. It ends once subscribers have been told that the server has stopped.
pub async fn start(app: &Arc<App>, tls: SharedTlsConfig, tasks: &TaskTracker) -> Result<(), Error> {
    let settings = &app.settings.i3;
    if !settings.is_on() {
        return Ok(());
    }
    let declared =
        settings.state_file.as_deref().map_or(Ok(DeclaredState::default()), read_declared).unwrap_or_default();
    let (sender, state) = watch::channel(SlowState { declared, gaps: Arc::default() });
    let (element_id, shared) = (settings.element_id(), app.clone());
    let current_state = move || {
        let (SlowState { declared, gaps }, service_id) = (&*state.borrow(), shared.settings.lost.name.to_string());
        AnnouncedState::new([&element_id, &service_id], shared.health(), declared, gaps.clone())
    };
    let mut last = current_state();
    let notifier = if settings.sip.is_on() {
        let tls_client = super::tls::subscriber_client(&app.settings);
        let started = Notifier::start(&settings.sip, tls, tls_client, app.logging.clone(), last.clone()).await;
        Some(started.map_err(|cause| Error::Setting(cause.to_string()))?)
    } else {
        None
    };
    let (app, polled) = (app.clone(), app.clone());
    std::thread::Builder::new()
        .name("lvf-state".into())
        .spawn(move || poll_slow_state(&polled, &sender))
        .map_err(Error::Thread)?;
    app.logging.state_change(None, &last);
    tasks.spawn(async move {
        let mut has_stopped = false;
        while !has_stopped {
            has_stopped = tokio::time::timeout(POLL_INTERVAL, app.stopped.cancelled()).await.is_ok();
            let now = current_state();
            if now != last {
                app.logging.state_change(Some(&last), &now);
                if let Some(notifier) = &notifier {
                    notifier.announce(now.clone());
                }
                last = now;
            }
        }
        if let Some(notifier) = notifier {
            notifier.stop().await;
        }
        app.logging.flushed().await;
    });
    Ok(())
}

/// Reads the state file and looks for gaps until the server stops. The same error is logged only once.
fn poll_slow_state(app: &App, state: &watch::Sender<SlowState>) {
    background::yield_to_requests();
    let (settings, mut last_error, mut examined) = (&app.settings.i3, None, Vec::<Weak<Boundary>>::new());
    while !app.stopped.is_cancelled() {
        match settings.state_file.as_deref().map(|path| read_declared(path).map_err(|cause| cause.to_string())) {
            Some(Err(cause)) if last_error.as_ref() != Some(&cause) => {
                tracing::error!(cause, "i3.state_file is ignored until it is mended");
                last_error = Some(cause);
            }
            Some(Ok(declared)) => {
                last_error = None;
                state.send_modify(|state| state.declared = declared);
            }
            _ => {}
        }
        let areas = if settings.sip.is_on() { psap_areas(app, Utc::now()) } else { Vec::new() };
        if !areas.iter().map(Arc::as_ptr).eq(examined.iter().map(Weak::as_ptr)) {
            let gaps = i3::gap_notices(&areas, settings.gap_square_meters).into();
            state.send_modify(|state| state.gaps = gaps);
            examined = areas.iter().map(Arc::downgrade).collect();
        }
        std::thread::sleep(2 * POLL_INTERVAL);
    }
}

fn psap_areas(app: &App, now: Timestamp) -> Vec<Arc<Boundary>> {
    let is_current = |area: &&Arc<Boundary>| area.service.is_psap() && area.lifetime.in_force(now);
    app.data.snapshot().boundaries().iter().filter(is_current).cloned().collect()
}

/// Why the operator's state file cannot be used.
#[derive(Debug, thiserror::Error)]
enum StateFileError {
    #[error(transparent)]
    Unreadable(std::io::Error),
    #[error("{}", .0.message())]
    Invalid(toml::de::Error),
}

/// A missing file declares nothing.
fn read_declared(path: &Path) -> Result<DeclaredState, StateFileError> {
    match crate::gis::table::read_text(path) {
        Ok(text) => toml::from_str(&text).map_err(StateFileError::Invalid),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(DeclaredState::default()),
        Err(cause) => Err(StateFileError::Unreadable(cause)),
    }
}
