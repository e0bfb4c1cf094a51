//! What sending i3 log events costs LoST.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use axum::routing::{get, post};

use crate::data::Data;
use crate::http::{CONNECTIONS, Wrk};
use crate::table::{self, Pairs, median};
use crate::{ROUNDS, requests};

static EVENTS: AtomicU64 = AtomicU64::new(0);

/// A logger that only counts, on a thread of its own. Returns its URL.
fn start_logger() -> String {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/Logging", listener.local_addr().unwrap());
    listener.set_nonblocking(true).unwrap();
    let take = async |_: bytes::Bytes| {
        EVENTS.fetch_add(1, Relaxed);
        StatusCode::CREATED
    };
    let routes = axum::Router::new()
        .route("/Logging/Versions", get(async || r#"{"fingerprint":"bench","versions":[{"major":1,"minor":0}]}"#))
        .route("/Logging/v1/LogEvents", post(take));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    std::thread::spawn(move || {
        // A real one has a machine of its own, so this one takes only what processor time is left.
        rustix::process::setpriority_process(Some(rustix::thread::gettid()), 19).unwrap();
        runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener).unwrap(), routes).await })
    });
    url
}

/// Waits for the queue to empty, and returns the events that came each second meanwhile.
fn drain() -> f64 {
    let (started, first) = (Instant::now(), EVENTS.load(Relaxed));
    let mut seen = (Duration::from_nanos(1), first);
    loop {
        std::thread::sleep(Duration::from_millis(50));
        match EVENTS.load(Relaxed) {
            count if count == seen.1 => return (count - first) as f64 / seen.0.as_secs_f64(),
            count => seen = (started.elapsed(), count),
        }
    }
}

/// The queue has room for a whole round, and empties between rounds, so no event is lost.
pub fn lost_with_a_logger(state: &Data, folder: &Path) {
    let (settings, url) = (folder.join("logging.toml"), start_logger());
    std::fs::write(&settings, format!("[i3]\nagency_id = 'state.example'\nloggers = ['{url}']\nqueue_mebibytes = 512"))
        .unwrap();
    let (servers, requests) = ([state.lvf.serve_with(&settings), state.lvf.serve()], requests::lost(&state.addresses));
    let [logged, plain] = servers.each_ref().map(|server| Wrk::new(server, &folder.join("lost"), &requests, "<valid"));
    let (mut sent, mut queries) = (Vec::new(), 0.0);
    let loads = [(8, 1, "from eight callers that pause"), (1, 0, "from one caller"), (CONNECTIONS, 0, "at full speed")];
    for (connections, pause_ms, callers) in loads {
        let mut waiting = Vec::new();
        let with_logger = || {
            let rate = logged.rate_of(connections, pause_ms);
            let delivered = EVENTS.load(Relaxed);
            sent.push(drain());
            waiting.push(100.0 * (EVENTS.load(Relaxed) - delivered) as f64 / (2.0 * rate));
            queries += rate;
            rate
        };
        Pairs::of(ROUNDS, with_logger, || plain.rate_of(connections, pause_ms))
            .print(&format!("valid LoST {callers} with a logger, and with none"), "/s");
        table::print_alone("its events still queued when a round ends", median(waiting), "%");
    }
    assert!(EVENTS.load(Relaxed) as f64 > 1.9 * queries, "events were lost");
    table::print_alone("unsigned log events sent", median(sent.split_off(2 * ROUNDS)), "/s");
}
