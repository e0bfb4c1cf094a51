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

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use baseline::Baseline;
use lvf::index::Snapshot;
use lvf::store::Store;
use lvf::suggest::{self, Input, Request};
use lvf::validate::{Policy, Validator};
use postgres::Postgres;
use process::Lvf;

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const ROUNDS: usize = 5;
const ROUND: Duration = Duration::from_millis(700);
/// The size of the smaller set when it is generated.
const STATE_POINTS: usize = 250_000;

fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

fn main() {
    let given: Vec<PathBuf> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).map(PathBuf::from).collect();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let postgres = Postgres::create("-c shared_buffers=1GB -c max_wal_size=8GB -c autovacuum=off")
        .expect("the baseline needs PostgreSQL");
    let folder = tempfile::tempdir().unwrap();
    let points = folder.path().join("state.csv");
    match given.first() {
        Some(file) => generate::unpack(file, &points),
        None => drop(generate::write(STATE_POINTS, &points, false)),
    }
    println!("| measure | lvf | against | ratio | target |\n|---|--:|--:|--:|---|");
    runtime.block_on(measure(&postgres, &points, given.get(1).map(PathBuf::as_path)));
}

async fn measure(postgres: &Postgres, points: &Path, queries: Option<&Path>) {
    let mut baseline = Baseline::connect(postgres, points).await;
    let (mut imports, mut copies_in) = (Vec::new(), Vec::new());
    for round in 0..3 {
        copies_in.push(baseline.copy_in().await);
        imports.push(
            Lvf::new(baseline.new_database(&format!("state{round}")).await).await.import(&[points.to_owned()], &[]),
        );
    }
    let (state, import) = (Lvf::new(baseline.url_of("state0")).await, median(imports));
    row("import, and a plain `COPY` of the file", "s", import, median(copies_in), "at most 4");
    baseline.index().await;
    let (mut starts, mut copies_out, mut copies_of_records) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        starts.push(state.serve().startup);
        copies_out.push(baseline.copy_out("postgres", "baseline"));
        copies_of_records.push(baseline.copy_out("state0", "records"));
    }
    let start = median(starts);
    row("start to ready, and `COPY … TO` of the file's rows", "s", start, median(copies_out), "at most 3");
    row("start to ready, and `COPY … TO` of lvf's own rows", "s", start, median(copies_of_records), "at most 3");

    let snapshot = Store::open(&state.database).await.unwrap().snapshot().await.unwrap();
    let addresses = requests::addresses(&snapshot);
    let exact: Vec<Request> = addresses.iter().map(|address| Request::new(Input::Address(address.clone()))).collect();
    let slips = requests::slips(&addresses);
    let texts = queries.map_or_else(|| slips.clone(), requests::read_texts);
    row(
        "exact look-ups in process, and PostgreSQL's prepared query",
        "/s",
        in_process(&snapshot, &exact),
        baseline.exact(&addresses).await,
        "at least 10",
    );
    row(
        "one-line queries in process, and `pg_trgm`",
        "/s",
        in_process(&snapshot, &as_requests(&texts)),
        baseline.fuzzy(&texts).await,
        "at least 20",
    );

    let server = state.serve();
    let mixes = [vec![requests::live()], requests::json(&addresses), requests::lost(&addresses)];
    let mut rates = [const { Vec::new() }; 3];
    for _ in 0..ROUNDS {
        for (mix, rates) in mixes.iter().zip(&mut rates) {
            rates.push(load::throughput(server.address, mix, ROUND).await);
        }
    }
    let [live, json, lost] = rates.map(median);
    row("valid JSON over HTTP, and `/health/live`", "/s", json, live, "at least 0.7");
    row("valid LoST over HTTP, and `/health/live`", "/s", lost, live, "at least 0.5");

    let steady = server.memory("VmRSS");
    let (mut calm, mut reloading, mut peak) = (Vec::new(), Vec::new(), 0.0_f64);
    for place_type in ["residence", "office", "store"] {
        calm.push(load::slowest_percent(server.address, &mixes[1], json / 2.0, None).await);
        let version = server.data_version();
        server.forget_peak_memory();
        // Every record changes, which is the most that a reload can have to do.
        state.import(&[points.to_owned()], &["--set", &format!("PLC={place_type}")]);
        reloading.push(load::slowest_percent(server.address, &mixes[1], json / 2.0, Some(version)).await);
        peak = peak.max(server.memory("VmHWM"));
    }
    row("peak memory in a full reload, and steady", "MB", peak / 1e6, steady / 1e6, "at most 2.2");
    row(
        "99th percentile at half load in a full reload, and without",
        "ms",
        median(reloading),
        median(calm),
        "at most 3",
    );
    drop(server);

    let count = snapshot.version().counts().address_points as usize;
    let files = generate::write(10 * count, &points.with_file_name("large.csv"), true);
    let large = Lvf::new(baseline.new_database("large").await).await;
    row("import at ten times the data", "s", large.import(&files, &[]), import, "at most 12");
    baseline.settle("large");
    row(
        "start at ten times the data",
        "s",
        median((0..3).map(|_| large.serve().startup).collect()),
        start,
        "at most 12",
    );
    let bytes_per_point = (large.serve().memory("VmRSS") - state.serve().memory("VmRSS")) / (9 * count) as f64;
    println!(
        "| resident memory for each added point, its roads included | {bytes_per_point:.0} bytes | | | at most 200 |"
    );

    let large_snapshot = Store::open(&large.database).await.unwrap().snapshot().await.unwrap();
    let large_addresses = requests::addresses(&large_snapshot);
    let large_exact: Vec<Request> =
        large_addresses.iter().map(|address| Request::new(Input::Address(address.clone()))).collect();
    let large_slips = as_requests(&requests::slips(&large_addresses));
    row(
        "exact look-ups at ten times the data",
        "/s",
        in_process(&large_snapshot, &large_exact),
        in_process(&snapshot, &exact),
        "at least 0.8",
    );
    row(
        "seeded slips at ten times the data",
        "/s",
        in_process(&large_snapshot, &large_slips),
        in_process(&snapshot, &as_requests(&slips)),
        "at least 0.5",
    );
}

fn as_requests(texts: &[String]) -> Vec<Request> {
    texts.iter().map(|text| Request::new(Input::Text(text.clone()))).collect()
}

/// Whole answers a second, on one core.
fn in_process(snapshot: &Snapshot, requests: &[Request]) -> f64 {
    let validator = Validator { snapshot, policy: Policy::default(), as_of: chrono::Utc::now() };
    let mut requests = requests.iter().cycle();
    let round = |_| {
        let (started, mut count) = (Instant::now(), 0);
        while started.elapsed() < ROUND {
            count += requests
                .by_ref()
                .take(100)
                .map(|request| black_box(suggest::answer(&validator, request)))
                .fold(0, |count, _| count + 1);
        }
        f64::from(count) / started.elapsed().as_secs_f64()
    };
    median((0..ROUNDS).map(round).collect())
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

fn row(measure: &str, unit: &str, ours: f64, theirs: f64, target: &str) {
    let show = |value: f64| {
        if value >= 100.0 {
            format!("{} {unit}", indicatif::HumanCount(value as u64))
        } else {
            format!("{value:.2} {unit}")
        }
    };
    println!("| {measure} | {} | {} | {:.2} | {target} |", show(ours), show(theirs), ours / theirs);
}
