//! Requests over sockets: throughput by `wrk`, and latency and memory in a reload.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::data::Data;
use crate::process::Server;
use crate::table::Pairs;
use crate::{LONG_ROUNDS, ROUNDS, load, requests};

pub const CONNECTIONS: usize = 64;

/// Sends the requests in a file in turn. `/health/live` is sent this way too, so that `wrk` does the same work.
const SCRIPT: &str = r#"
local requests, count, sent = {}, 0, 0
function init(arguments)
  for request in io.open(arguments[1], "rb"):read("*a"):gmatch("%Z+") do requests[#requests + 1] = request end
  count = #requests
  if arguments[2] ~= "0" then delay = function() return tonumber(arguments[2]) end end
end
function request()
  sent = sent + 1
  return requests[sent % count + 1]
end
"#;

pub struct Wrk<'a> {
    server: &'a Server,
    script: PathBuf,
    requests: PathBuf,
}

impl<'a> Wrk<'a> {
    /// A sample of the replies must hold `expected`, so that they are the ones meant to be timed.
    pub fn new(server: &'a Server, file: &Path, requests: &[Vec<u8>], expected: &str) -> Self {
        for request in requests.iter().step_by(1_000) {
            let reply = server.exchange(request).unwrap();
            assert!(reply.contains(expected) && !reply.contains("<invalid"), "{reply}");
        }
        let wrk = Self { server, script: file.with_extension("lua"), requests: file.to_owned() };
        std::fs::write(&wrk.script, SCRIPT).unwrap();
        std::fs::write(&wrk.requests, requests.join(&0)).unwrap();
        wrk
    }

    pub fn valid_json(server: &'a Server, folder: &Path, requests: &[Vec<u8>]) -> Self {
        Self::new(server, &folder.join("json"), requests, r#"{"valid":true"#)
    }

    /// Replies a second.
    pub fn rate(&self) -> f64 {
        self.rate_of(CONNECTIONS, 0)
    }

    /// Each caller waits `pause_ms` after a reply.
    pub fn rate_of(&self, connections: usize, pause_ms: u32) -> f64 {
        let mut wrk = Command::new("wrk");
        wrk.args(["-t1", &format!("-c{connections}"), "-d1s", "-s"]).arg(&self.script);
        let output =
            wrk.arg(format!("http://{}", self.server.address)).arg(&self.requests).arg(pause_ms.to_string()).output();
        let report = String::from_utf8(output.expect("the benchmark needs wrk").stdout).unwrap();
        assert!(!report.contains("Non-2xx") && !report.contains("Socket errors"), "{report}");
        report.lines().find_map(|line| line.strip_prefix("Requests/sec:")?.trim().parse().ok()).expect(&report)
    }
}

pub async fn throughput_and_reload(state: &Data, folder: &Path) {
    let (server, requests) = (state.lvf.serve(), requests::json(&state.addresses));
    let live = Wrk::new(&server, &folder.join("live"), &[requests::live()], "live");
    let json = Wrk::valid_json(&server, folder, &requests);
    let lost = Wrk::new(&server, &folder.join("lost"), &requests::lost(&state.addresses), "<valid");
    let (mut as_json, mut as_lost) = (Pairs::default(), Pairs::default());
    for _ in 0..ROUNDS {
        let (json, live, lost) = (json.rate(), live.rate(), lost.rate());
        as_json.add(json, live);
        as_lost.add(lost, live);
    }
    as_json.print("valid JSON, and `/health/live`", "/s");
    as_lost.print("valid LoST, and `/health/live`", "/s");

    let (steady, half_load) = (server.memory("VmRSS"), as_json.ours() / 2.0);
    let (mut peak, mut latency) = (0.0_f64, Pairs::default());
    for round in 0..LONG_ROUNDS {
        let calm = load::slowest_percent(server.address, &requests, half_load, None).await;
        let version = server.data_version();
        server.forget_peak_memory();
        // Every point changes, which is the most that a reload can have to do.
        state.lvf.import(&state.files, &["--set", ["PLC=residence", "PLC=office"][round % 2]]);
        latency.add(load::slowest_percent(server.address, &requests, half_load, Some(version)).await, calm);
        peak = peak.max(server.memory("VmHWM"));
    }
    Pairs::of(1, || peak / 1e6, || steady / 1e6).print("peak memory in a full reload, and steady", "MB");
    latency.print("99th percentile at half load in a full reload, and without", "ms");
}
