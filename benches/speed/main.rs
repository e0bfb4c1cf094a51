//! Speed and memory, as ratios measured side by side in one run. It needs Linux and PostgreSQL.
//!
//!     cargo bench -- [POINTS.csv[.gz] [QUERIES.csv]]
//!
//! POINTS is a state's address points with NENA's field names, and QUERIES has a `text` column of
//! one-line addresses in it. Either is generated if it is not given. `docs/performance.md` explains
//! each measure.

mod baseline;
mod generate;
mod load;
#[path = "../../tests/service/support/postgres.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod postgres;
mod process;
mod requests;
mod table;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use baseline::Baseline;
use lvf::address::Address;
use lvf::index::Snapshot;
use lvf::store::Store;
use lvf::suggest::{self, Input, Request};
use lvf::validate::{Policy, Validator};
use postgres::Postgres;
use process::Lvf;
use table::{Pairs, median};

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Each round measures both sides of a ratio, one straight after the other.
const ROUNDS: usize = 15;
const ROUND: Duration = Duration::from_millis(400);
/// For imports, start-ups and reloads, which take seconds each.
const LONG_ROUNDS: usize = 3;
/// The size of the smaller set when it is generated.
const STATE_POINTS: usize = 250_000;
/// So few addresses that the processor's cache holds all that they touch.
const CACHED: usize = 200;

/// An imported set of points, and valid addresses drawn from it.
struct Data {
    lvf: Lvf,
    files: Vec<PathBuf>,
    snapshot: Snapshot,
    addresses: Vec<Address>,
}

impl Data {
    async fn load(lvf: Lvf, files: Vec<PathBuf>) -> Self {
        let snapshot = Store::open(&lvf.database).await.unwrap().snapshot().await.unwrap();
        Self { addresses: requests::addresses(&snapshot), lvf, files, snapshot }
    }

    fn points(&self) -> usize {
        self.snapshot.version().counts().address_points as usize
    }

    fn exact(&self, count: usize) -> impl FnMut() -> f64 {
        self.timer(self.addresses.iter().take(count).cloned().map(Input::Address).collect())
    }

    fn fuzzy(&self, texts: &[String]) -> impl FnMut() -> f64 + use<'_> {
        self.timer(texts.iter().cloned().map(Input::Text).collect())
    }

    /// Each call measures whole answers a second, on one core, going on from where the last one stopped.
    fn timer(&self, inputs: Vec<Input>) -> impl FnMut() -> f64 {
        let validator = Validator { snapshot: &self.snapshot, policy: Policy::default(), as_of: chrono::Utc::now() };
        let (requests, mut next): (Vec<_>, _) = (inputs.into_iter().map(Request::new).collect(), 0);
        move || {
            let (started, first) = (Instant::now(), next);
            while next % 100 > 0 || started.elapsed() < ROUND {
                black_box(suggest::answer(&validator, &requests[next % requests.len()]));
                next += 1;
            }
            (next - first) as f64 / started.elapsed().as_secs_f64()
        }
    }
}

fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let given: Vec<PathBuf> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).map(PathBuf::from).collect();
    let postgres = Postgres::create("-c shared_buffers=1GB -c max_wal_size=8GB -c autovacuum=off")
        .expect("the baseline needs PostgreSQL");
    let folder = tempfile::tempdir().unwrap();
    let points = folder.path().join("state.csv");
    match given.first() {
        Some(file) => generate::unpack(file, &points),
        None => drop(generate::write(STATE_POINTS, &points, false)),
    }
    table::begin();
    let mut baseline = Baseline::connect(&postgres, &points).await;
    let state = import_and_start(&mut baseline, vec![points]).await;
    in_process(&mut baseline, &state, given.get(1).map(PathBuf::as_path)).await;
    let large = generate::write(10 * state.points(), &folder.path().join("large.csv"), true);
    ten_times(&mut baseline, &state, large).await;
    over_http(&state).await;
}

async fn import_and_start(baseline: &mut Baseline<'_>, files: Vec<PathBuf>) -> Data {
    let (mut imports, mut starts) = (Pairs::default(), Pairs::default());
    for _ in 0..LONG_ROUNDS + 2 {
        imports.add(baseline.emptied("state").await.import(&files, &[]), baseline.copy_in().await);
    }
    imports.print("import, and a plain `COPY` of the file", "s", "at most 4");
    baseline.index().await;
    baseline.settle("state");
    let lvf = Lvf::new(baseline.url_of("state")).await;
    for _ in 0..ROUNDS {
        starts.add(lvf.serve().startup, baseline.copy_out());
    }
    starts.print("start to ready, and `COPY … TO` of the file's rows", "s", "at most 3");
    Data::load(lvf, files).await
}

async fn in_process(baseline: &mut Baseline<'_>, state: &Data, queries: Option<&Path>) {
    let texts = queries.map_or_else(|| requests::slips(&state.addresses), requests::read_texts);
    let (mut our_exact, mut our_fuzzy) = (state.exact(usize::MAX), state.fuzzy(&texts));
    let (mut exact, mut fuzzy) = (Pairs::default(), Pairs::default());
    for _ in 0..ROUNDS {
        exact.add(our_exact(), baseline.exact(&state.addresses, ROUND).await);
        fuzzy.add(our_fuzzy(), baseline.fuzzy(&texts, ROUND).await);
    }
    exact.print("exact look-ups in process, and PostgreSQL's prepared query", "/s", "at least 10");
    fuzzy.print("one-line queries in process, and `pg_trgm`", "/s", "at least 20");
}

async fn ten_times(baseline: &mut Baseline<'_>, state: &Data, files: Vec<PathBuf>) {
    let (mut imports, mut starts) = (Pairs::default(), Pairs::default());
    for _ in 0..LONG_ROUNDS {
        // A long import meets the machine's slow spells, so the short one is given several chances to.
        let mut small = 0.0;
        for _ in 0..LONG_ROUNDS {
            small += baseline.emptied("small").await.import(&state.files, &[]) / LONG_ROUNDS as f64;
        }
        imports.add(baseline.emptied("large").await.import(&files, &[]), small);
    }
    imports.print("import at ten times the data", "s", "at most 12");
    baseline.settle("large");
    let lvf = Lvf::new(baseline.url_of("large")).await;
    let mut added_bytes = Vec::new();
    for _ in 0..LONG_ROUNDS {
        let (small, large) = (state.lvf.serve(), lvf.serve());
        starts.add(large.startup, small.startup);
        added_bytes.push(large.memory("VmRSS") - small.memory("VmRSS"));
    }
    starts.print("start at ten times the data", "s", "at most 12");
    let each = median(added_bytes) / (9 * state.points()) as f64;
    table::print_alone("resident memory for each added point, its roads included", each, "bytes", "at most 200");

    let large = Data::load(lvf, files).await;
    Pairs::of(ROUNDS, large.exact(usize::MAX), state.exact(usize::MAX)).print(
        "exact look-ups at ten times the data",
        "/s",
        "at least 0.8",
    );
    Pairs::of(ROUNDS, large.exact(CACHED), state.exact(CACHED)).print(
        "the same, for so few addresses that they stay in cache",
        "/s",
        "",
    );
    let [large_slips, slips] = [&large, state].map(|data| requests::slips(&data.addresses));
    Pairs::of(ROUNDS, large.fuzzy(&large_slips), state.fuzzy(&slips)).print(
        "seeded slips at ten times the data",
        "/s",
        "at least 0.5",
    );
}

async fn over_http(state: &Data) {
    let server = state.lvf.serve();
    let (live, json, lost) = ([requests::live()], requests::json(&state.addresses), requests::lost(&state.addresses));
    let mut half_load = f64::MAX;
    // With few connections, the cores stand idle part of the time.
    for connections in [32, 256] {
        let (mut as_json, mut as_lost) = (Pairs::default(), Pairs::default());
        let rate = async |requests| load::throughput(server.address, requests, connections, ROUND).await;
        for _ in 0..2 * ROUNDS {
            let (json, live, lost) = (rate(&json).await, rate(&live).await, rate(&lost).await);
            as_json.add(json, live);
            as_lost.add(lost, live);
        }
        as_json.print(&format!("valid JSON, and `/health/live`, on {connections} connections"), "/s", "at least 0.7");
        as_lost.print(&format!("valid LoST, and `/health/live`, on {connections} connections"), "/s", "at least 0.5");
        half_load = half_load.min(as_json.ours() / 2.0);
    }

    let steady = server.memory("VmRSS");
    let (mut peak, mut latency) = (0.0_f64, Pairs::default());
    for round in 0..LONG_ROUNDS {
        let calm = load::slowest_percent(server.address, &json, half_load, None).await;
        let version = server.data_version();
        server.forget_peak_memory();
        // Every record changes, which is the most that a reload can have to do.
        state.lvf.import(&state.files, &["--set", ["PLC=residence", "PLC=office"][round % 2]]);
        latency.add(load::slowest_percent(server.address, &json, half_load, Some(version)).await, calm);
        peak = peak.max(server.memory("VmHWM"));
    }
    Pairs::of(1, || peak / 1e6, || steady / 1e6).print("peak memory in a full reload, and steady", "MB", "at most 2.2");
    latency.print("99th percentile at half load in a full reload, and without", "ms", "at most 3");
}
