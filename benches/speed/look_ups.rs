//! Times look-ups in this process, on one core.

use std::path::Path;

use crate::baseline::{Baseline, Trigrams};
use crate::data::Data;
use crate::table::{Pairs, median};
use crate::{LONG_ROUNDS, ROUNDS, costly, requests};

/// The baseline has the state's points.
pub async fn against_postgres(baseline: &mut Baseline<'_>, state: &Data) {
    baseline.index_points().await;
    let (mut ours, mut exact) = (state.exact(), Pairs::default());
    for _ in 0..ROUNDS {
        exact.add(ours(), baseline.exact(&state.addresses).await);
    }
    exact.print("exact look-ups, and PostgreSQL's prepared query", "/s");
    baseline.hold_lines(&state.snapshot).await;
    let lines = against_trigrams(baseline, state, &requests::slips(&state.addresses), Trigrams::WithNumber).await;
    lines.print("seeded slips, and `pg_trgm` among the rows with that number", "/s");
}

pub async fn typed_lines(baseline: &mut Baseline<'_>, points: &Path, queries: &Path) {
    let name = points.canonicalize().unwrap().parent().and_then(Path::file_name).unwrap().display().to_string();
    let mapping = Some(points.with_file_name("mapping.toml")).filter(|mapping| mapping.exists());
    let options: Vec<&str> = mapping.iter().flat_map(|mapping| ["--mapping", mapping.to_str().unwrap()]).collect();
    let (data, texts) =
        (Data::import(baseline, "typed", vec![points.into()], &options).await, requests::read_texts(queries));
    baseline.hold_lines(&data.snapshot).await;
    against_trigrams(baseline, &data, &texts, Trigrams::WithNumber)
        .await
        .print(&format!("lines typed in {name}, and `pg_trgm` among the rows with that number"), "/s");
    baseline.index_trigrams().await;
    against_trigrams(baseline, &data, &texts, Trigrams::Indexed).await.print("the same, and a `pg_trgm` index", "/s");
    costliest_line(&data, &name);
}

async fn against_trigrams(baseline: &mut Baseline<'_>, data: &Data, texts: &[String], way: Trigrams) -> Pairs {
    let (mut ours, mut pairs) = (data.lines(texts), Pairs::default());
    for _ in 0..ROUNDS / 2 {
        pairs.add(ours(), baseline.similar(texts, way).await);
    }
    pairs
}

pub fn at_ten_times(large: &Data, state: &Data) {
    Pairs::of(ROUNDS, large.exact(), state.exact()).print("exact look-ups at ten times the data", "/s");
    Pairs::of(ROUNDS, large.slips(), state.slips()).print("seeded slips at ten times the data", "/s");
}

pub fn costliest_line(data: &Data, name: &str) {
    let (validator, mut slips) = (data.validator(), data.slips());
    let line = costly::search(&validator, &data.addresses);
    eprintln!("The costliest line in {name}: {line}");
    let costliest = || median((0..LONG_ROUNDS).map(|_| 1e6 * costly::seconds(&validator, &line)).collect());
    Pairs::of(ROUNDS / 2, costliest, || 1e6 / slips())
        .print(&format!("the costliest line, and a seeded slip, in {name}"), "µs");
}
