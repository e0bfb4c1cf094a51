//! An imported set of records, and timers for asking it in this process.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

use lvf::address::Address;
use lvf::index::Snapshot;
use lvf::store::Store;
use lvf::suggest::{self, Input, Request};
use lvf::validate::{Policy, Validator};

use crate::baseline::Baseline;
use crate::process::Lvf;
use crate::{ROUND, requests};

pub struct Data {
    pub lvf: Lvf,
    pub files: Vec<PathBuf>,
    pub import_seconds: f64,
    pub snapshot: Snapshot,
    /// Valid ones, in random order.
    pub addresses: Vec<Address>,
}

impl Data {
    pub async fn import(baseline: &mut Baseline<'_>, name: &str, files: Vec<PathBuf>, options: &[&str]) -> Self {
        let lvf = baseline.emptied(name).await;
        let import_seconds = lvf.import(&files, options);
        baseline.settle(name);
        Self { files, import_seconds, ..Self::load(lvf).await }
    }

    pub async fn load(lvf: Lvf) -> Self {
        let store = Store::open(&lvf.database).await.unwrap();
        let snapshot = store.snapshot().await.unwrap();
        store.close().await;
        Self { addresses: requests::addresses(&snapshot), lvf, files: Vec::new(), import_seconds: 0.0, snapshot }
    }

    pub fn points(&self) -> f64 {
        self.snapshot.version().counts().address_points as f64
    }

    pub fn validator(&self) -> Validator<'_> {
        Validator { snapshot: &self.snapshot, policy: Policy::default(), as_of: chrono::Utc::now() }
    }

    pub fn exact(&self) -> impl FnMut() -> f64 {
        self.timer(self.addresses.iter().cloned().map(Input::Address).collect())
    }

    pub fn lines(&self, texts: &[String]) -> impl FnMut() -> f64 + use<'_> {
        self.timer(texts.iter().cloned().map(Input::Text).collect())
    }

    pub fn slips(&self) -> impl FnMut() -> f64 {
        self.lines(&requests::slips(&self.addresses))
    }

    /// Each call measures whole answers a second, on one core, going on from where the last one stopped.
    fn timer(&self, inputs: Vec<Input>) -> impl FnMut() -> f64 {
        let validator = self.validator();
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
