//! One run with as many points as the machine allows, as states of ten times the smaller set.

use std::path::Path;

use crate::baseline::Baseline;
use crate::data::Data;
use crate::http::Wrk;
use crate::table::{median, print_alone};
use crate::{ROUNDS, STATE_POINTS, generate, requests};

pub async fn run(baseline: &mut Baseline<'_>, folder: &Path, points: usize) {
    let (lvf, mut importing) = (baseline.emptied("largest").await, 0.0);
    for (state, first) in (0..points).step_by(10 * STATE_POINTS).enumerate() {
        let files = generate::state(state, (points - first).min(10 * STATE_POINTS), &folder.join("largest"));
        importing += lvf.import(&files, &["--dataset", &format!("state{state}")]);
    }
    print_alone(&format!("import of {points} points and their roads"), importing, "s");
    baseline.settle("largest");

    let cache = tempfile::tempdir().unwrap();
    let first = lvf.serve_with_cache(cache.path());
    print_alone("start from the database", first.startup, "s");
    print_alone("writing the first cache", first.wait_for_cache(), "s");
    print_alone("resident memory", first.memory("VmRSS") / 1e6, "MB");
    print_alone("peak memory while starting", first.memory("VmHWM") / 1e6, "MB");
    drop(first);
    let sizes = std::fs::read_dir(&cache).unwrap().map(|file| file.unwrap().metadata().unwrap().len() as f64);
    print_alone("the cache on disk", sizes.sum::<f64>() / 1e6, "MB");
    let server = lvf.serve_with_cache(cache.path());
    print_alone("start from the cache", server.startup, "s");
    print_alone("resident memory after that", server.memory("VmRSS") / 1e6, "MB");

    let data = Data::load(lvf).await;
    let json = Wrk::valid_json(&server, folder, &requests::json(&data.addresses));
    let rate = |round: &mut dyn FnMut() -> f64| median((0..ROUNDS).map(|_| round()).collect());
    print_alone("exact look-ups on one core", rate(&mut data.exact()), "/s");
    print_alone("seeded slips on one core", rate(&mut data.slips()), "/s");
    print_alone("valid JSON over HTTP", rate(&mut || json.rate()), "/s");
}
