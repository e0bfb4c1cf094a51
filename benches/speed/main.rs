//! Speed and memory, as ratios measured side by side in one run. It needs Linux, PostgreSQL and `wrk`.
//! `docs/reference/performance.md` explains each measure.

mod baseline;
mod costly;
mod data;
mod edits;
mod generate;
mod http;
mod largest;
mod load;
mod loading;
mod logging;
mod look_ups;
#[path = "../../tests/service/support/postgres.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod postgres;
mod process;
mod requests;
mod table;
mod watchlist;

use std::path::{Path, PathBuf};
use std::time::Duration;

use baseline::Baseline;
use clap::{Parser, ValueEnum};
use data::Data;
use postgres::Postgres;

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Each round measures both sides of a ratio, one straight after the other.
const ROUNDS: usize = 15;
const ROUND: Duration = Duration::from_millis(400);
/// For imports, start-ups and reloads, which take seconds each.
const LONG_ROUNDS: usize = 3;
const STATE_POINTS: usize = 250_000;

#[derive(Parser)]
struct Options {
    /// Measure only these parts.
    #[arg(long, value_delimiter = ',', default_values = ["state", "ten-times", "edits", "http", "logging", "watchlist"])]
    only: Vec<Part>,
    /// Real addresses, and a CSV file with a `text` column of lines typed for them. A `mapping.toml`
    /// beside the addresses is used. May be repeated.
    #[arg(long, num_args = 2, value_names = ["POINTS", "QUERIES"])]
    typed: Vec<PathBuf>,
    /// Another build of lvf, to hold start-up and memory against.
    #[arg(long, value_name = "BINARY")]
    against: Option<PathBuf>,
    /// The size of the part `largest`.
    #[arg(long, default_value_t = 20_000_000)]
    points: usize,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    State,
    TenTimes,
    Edits,
    Http,
    Logging,
    Watchlist,
    Typed,
    Largest,
}

fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let options = Options::parse();
    let postgres = Postgres::create("-c shared_buffers=1GB -c max_wal_size=8GB -c autovacuum=off")
        .expect("the baseline needs PostgreSQL");
    let (folder, baseline) = (tempfile::tempdir().unwrap(), &mut Baseline::connect(&postgres).await);
    let wants = |part| options.only.contains(&part);
    table::begin();
    if [Part::State, Part::TenTimes, Part::Http, Part::Logging, Part::Watchlist].into_iter().any(wants) {
        let state = generated(baseline, folder.path(), "state", STATE_POINTS).await;
        if wants(Part::State) {
            loading::against_copy(baseline, &state).await;
            look_ups::against_postgres(baseline, &state).await;
            look_ups::costliest_line(&state, "the state");
        }
        if wants(Part::TenTimes) {
            let large = generated(baseline, folder.path(), "large", 10 * STATE_POINTS).await;
            loading::at_ten_times(baseline, &large, &state, options.against.as_deref()).await;
            look_ups::at_ten_times(&large, &state);
            look_ups::costliest_line(&large, "ten times the data");
        }
        if wants(Part::Http) {
            http::throughput_and_reload(&state, folder.path()).await;
        }
        if wants(Part::Logging) {
            logging::lost_with_a_logger(&state, folder.path());
        }
        if wants(Part::Watchlist) {
            watchlist::after_one_edit(&state);
        }
    }
    if wants(Part::Edits) {
        edits::in_a_city_and_a_town(baseline, folder.path()).await;
    }
    for [points, queries] in options.typed.as_chunks().0 {
        look_ups::typed_lines(baseline, points, queries).await;
    }
    if wants(Part::Largest) {
        largest::run(baseline, folder.path(), options.points).await;
    }
}

async fn generated(baseline: &mut Baseline<'_>, folder: &Path, name: &str, points: usize) -> Data {
    Data::import(baseline, name, generate::state(0, points, &folder.join(name)), &[]).await
}
