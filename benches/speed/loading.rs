//! Imports, start-ups and memory.

use std::path::Path;

use crate::LONG_ROUNDS;
use crate::baseline::Baseline;
use crate::data::Data;
use crate::process::Lvf;
use crate::table::{self, Pairs, median};

pub async fn against_copy(baseline: &mut Baseline<'_>, state: &Data) {
    let (points, mut imports) = (&state.files[..1], Pairs::default());
    for _ in 0..LONG_ROUNDS {
        imports.add(baseline.emptied("points").await.import(points, &[]), baseline.copy_in(&points[0]).await);
    }
    imports.print("import of the points, and a plain `COPY` of their file", "s");
    baseline.settle("points");
    baseline.settle("postgres");
    let lvf = Lvf::new(baseline.url_of("points")).await;
    Pairs::of(2 * LONG_ROUNDS - 1, || lvf.serve().startup, || baseline.copy_out())
        .print("start with those points, and `COPY … TO` of their rows", "s");
}

pub async fn at_ten_times(baseline: &mut Baseline<'_>, large: &Data, state: &Data, other_build: Option<&Path>) {
    // The small import is short enough for one slow spell to spoil it, so it is timed again beside the large one.
    let mut state_seconds = vec![state.import_seconds];
    for _ in 1..LONG_ROUNDS {
        state_seconds.push(baseline.emptied("state_again").await.import(&state.files, &[]));
    }
    baseline.settle("state_again");
    let state_seconds = median(state_seconds);
    Pairs::of(1, || large.import_seconds, || state_seconds).print("import at ten times the data", "s");
    let cache = large.lvf.fill_cache();
    let other = match other_build {
        Some(binary) => Some([
            baseline.imported_by(binary, "other_large", &large.files).await,
            baseline.imported_by(binary, "other_state", &state.files).await,
        ]),
        None => None,
    };
    let [mut scaled, mut cached, mut compared] = <[Pairs; 3]>::default();
    let (mut bytes, mut other_bytes) = (Vec::new(), Vec::new());
    // The start-up times of both, and the bytes for each point that one has beyond the other.
    let start = |[larger, smaller]: [&Lvf; 2]| {
        let (smaller, larger) = (smaller.serve(), larger.serve());
        let added = larger.memory("VmRSS") - smaller.memory("VmRSS");
        (larger.startup, smaller.startup, added / (large.points() - state.points()))
    };
    for _ in 0..LONG_ROUNDS {
        let (seconds, state_seconds, each) = start([&large.lvf, &state.lvf]);
        scaled.add(seconds, state_seconds);
        bytes.push(each);
        cached.add(large.lvf.serve_with_cache(cache.path()).startup, seconds);
        if let Some((other_seconds, _, each)) = other.as_ref().map(|other| start(other.each_ref())) {
            compared.add(seconds, other_seconds);
            other_bytes.push(each);
        }
    }
    scaled.print("start at ten times the data", "s");
    cached.print("start from the cache, and from the database", "s");
    table::print_alone("resident memory for each added point, its roads included", median(bytes), "bytes");
    if other.is_some() {
        compared.print("start from the database, and that of the other build", "s");
        table::print_alone("the other build's memory for each added point", median(other_bytes), "bytes");
    }
}
