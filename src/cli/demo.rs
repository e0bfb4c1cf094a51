//! Fills the temporary database of `lvf serve --demo` with a made-up town, two keys, a watch list, a draft and a
//! report.

use std::fs::File;
use std::io::Write;

use anyhow::Result;
use tempfile::TempDir;

use super::{preview, with_store};
use crate::batch::{Limits, List};
use crate::drafts::{self, DraftOptions, DraftRules};
use crate::job::Job;
use crate::server::Settings;
use crate::store::{Edits, EncodedRecord, KeyTerms, Scope, SearchTerms};
use crate::territory::Writer;
use crate::validate::Validator;
use crate::{demo, gis, watch};

const KEY: &str = "demo";
/// Where `docs/reference/web.md` says to serve the example page.
pub const PAGE_ORIGIN: &str = "http://127.0.0.1:8000";

/// The secrets of the demo's two keys.
pub struct Keys {
    pub write: String,
    pub search: String,
}

/// Returns the database's folder, which is deleted on drop, and the demo's keys.
pub async fn set_up(settings: &mut Settings) -> Result<(TempDir, Keys)> {
    let folder = preview::use_temporary_database(settings)?;
    let path = folder.path().join(demo::DRAFT_FILE);
    gis::export(&mut demo::next_records().into_iter(), &path, None)?;
    let keys = with_store(settings, async |store| {
        let mut import = store.begin_import(demo::DATASET, Edits::Keep).await?;
        import.offer(demo::records().into_iter().map(EncodedRecord::from).collect()).await?;
        import.commit("built in").await?;
        crate::discrepancy::service::file_example(store).await?;
        let (snapshot, policy) = (std::sync::Arc::new(store.snapshot().await?), settings.validation);

        let mut file = tempfile::tempfile()?;
        file.write_all(demo::WATCHED.as_bytes())?;
        let rows = List::open(&file, None, &[], Limits { rows: u64::MAX, row_bytes: usize::MAX })?;
        watch::put(
            store,
            &Validator { snapshot: &snapshot, policy, as_of: chrono::Utc::now() },
            KEY,
            demo::WATCHLIST,
            rows,
        )
        .await?;

        let names = [demo::DATASET, demo::AGENCY, demo::DRAFT_FILE];
        let draft =
            drafts::create(store, &settings.drafts, names, &DraftOptions::default(), File::open(&path)?).await?;
        let writer = Writer { agency: demo::AGENCY, is_listed: false };
        let rules = DraftRules { writer, key_name: KEY, policy, bar_critical: false, most_records: u32::MAX };
        drafts::review(store, rules, &Job::unlimited(), snapshot, &draft).await?;
        let (visitor_rate, daily_quota) = (SearchTerms::VISITOR_RATE, SearchTerms::DAILY_QUOTA);
        let search = Some(SearchTerms { origins: vec![PAGE_ORIGIN.into()], visitor_rate, daily_quota });
        let auditing = KeyTerms { reads_audit: true, ..KeyTerms::default() };
        Ok(Keys {
            write: store.create_key_with(KEY, Scope::Write, Some(demo::AGENCY), &auditing).await?,
            search: store
                .create_key_with("web", Scope::Validate, None, &KeyTerms { search, ..KeyTerms::default() })
                .await?,
        })
    });
    Ok((folder, keys.await?))
}
