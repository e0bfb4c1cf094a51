//! `lvf export`: writes a dataset, with its private fields, to a GIS file.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, anyhow};

use super::audit::record_private_reads;
use super::terminal::say;
use super::with_existing_store;
use crate::gis;
use crate::server::Settings;
use crate::store::PrivateReads;

#[derive(clap::Args)]
pub struct Arguments {
    dataset: String,
    /// Its extension chooses the container: .gpkg, .geojson, .csv or .xml
    file: PathBuf,
    /// A built-in schema [default: NENA's version 3]
    #[arg(long, value_name = "NAME")]
    schema: Option<String>,
}

pub async fn run(Arguments { dataset, file, schema }: Arguments, settings: &Settings) -> Result<ExitCode> {
    // All records are read before any is written, so that a lost connection cannot leave half an export.
    let mut records = Vec::new();
    with_existing_store(settings, async |store| {
        let mut reads = PrivateReads::default();
        let collect = |record| {
            reads.add(&dataset, &record);
            records.push(record);
        };
        store.for_each_record(&dataset, collect).await?;
        record_private_reads(store, "lvf export", reads).await;
        Ok(())
    })
    .await?;
    let writing = std::thread::spawn(move || gis::export(&mut records.into_iter(), &file, schema.as_deref()));
    let summary = writing.join().map_err(|_| anyhow!("the export failed"))??;
    say(summary.to_string().trim_end())?;
    Ok(ExitCode::SUCCESS)
}
