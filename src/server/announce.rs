//! Watches the server's health, the operator's state file and the boundaries, for i3's state events.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::Duration;

use chrono::Utc;
use tokio::sync::watch;
use tokio_util::task::TaskTracker;

use super::app::App;
use super::{Error, background};
use crate::i3::{self, Announced, Declared, Notifier, SecureConfig};
use crate::index::Boundary;
use crate::record::Timestamp;

const LOOK_EVERY: Duration = Duration::from_millis(250);

/// What takes the disk or much computing to find out.
#[derive(Clone, Default, PartialEq)]
struct Survey {
    declared: Declared,
    gaps: Arc<[String]>,
}

/// `tasks` has one more until subscribers have been told that the server has stopped.
pub async fn start(app: &Arc<App>, tls: SecureConfig, tasks: &TaskTracker) -> Result<(), Error> {
    let settings = &app.settings.i3;
    if !settings.is_on() {
        return Ok(());
    }
    let declared = settings.state_file.as_deref().map_or(Ok(Declared::default()), read_declared).unwrap_or_default();
    let (sender, survey) = watch::channel(Survey { declared, gaps: Arc::default() });
    let (element_id, shared) = (settings.element_id(), app.clone());
    let look = move || {
        let (Survey { declared, gaps }, service_id) = (&*survey.borrow(), shared.settings.lost.name.to_string());
        Announced::new([&element_id, &service_id], shared.health(), declared, gaps.clone())
    };
    let mut last = look();
    let notifier = match settings.sip.is_on() {
        true => {
            Some(Notifier::start(&settings.sip, tls, app.logging.clone(), last.clone()).await.map_err(Error::Setting)?)
        }
        false => None,
    };
    let (app, surveyed) = (app.clone(), app.clone());
    std::thread::Builder::new()
        .name("lvf-state".into())
        .spawn(move || keep_surveying(&surveyed, &sender))
        .map_err(Error::Thread)?;
    app.logging.state_change(None, &last);
    tasks.spawn(async move {
        let mut has_stopped = false;
        while !has_stopped {
            has_stopped = tokio::time::timeout(LOOK_EVERY, app.stopped.cancelled()).await.is_ok();
            let now = look();
            if now != last {
                app.logging.state_change(Some(&last), &now);
                notifier.iter().for_each(|notifier| notifier.announce(now.clone()));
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

fn keep_surveying(app: &App, survey: &watch::Sender<Survey>) {
    background::yield_to_requests();
    let (settings, mut complaint, mut examined) = (&app.settings.i3, None, Vec::<Weak<Boundary>>::new());
    while !app.stopped.is_cancelled() {
        match settings.state_file.as_deref().map(read_declared) {
            Some(Err(cause)) if complaint.as_ref() != Some(&cause) => {
                tracing::error!(cause, "i3.state_file is ignored until it is mended");
                complaint = Some(cause);
            }
            Some(Ok(declared)) => {
                complaint = None;
                survey.send_modify(|survey| survey.declared = declared);
            }
            _ => {}
        }
        let areas = if settings.sip.is_on() { psap_areas(app, Utc::now()) } else { Vec::new() };
        if !areas.iter().map(Arc::as_ptr).eq(examined.iter().map(Weak::as_ptr)) {
            let gaps = i3::gap_notices(&areas, settings.gap_square_meters).into();
            survey.send_modify(|survey| survey.gaps = gaps);
            examined = areas.iter().map(Arc::downgrade).collect();
        }
        std::thread::sleep(2 * LOOK_EVERY);
    }
}

fn psap_areas(app: &App, now: Timestamp) -> Vec<Arc<Boundary>> {
    let is_current = |area: &&Arc<Boundary>| area.service.is_psap() && area.lifetime.in_force(now);
    app.data.snapshot().boundaries().iter().filter(is_current).cloned().collect()
}

/// With no file, nothing is declared.
fn read_declared(path: &Path) -> Result<Declared, String> {
    match crate::gis::table::read_text(path) {
        Ok(text) => toml::from_str(&text).map_err(|cause| cause.message().to_owned()),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Declared::default()),
        Err(cause) => Err(cause.to_string()),
    }
}
