//! The route that exports a dataset as `lvf export` does. Private fields are included only if the key may see them.

use std::fs::File;
use std::io::{self, Seek};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};

use axum::extract::State;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::Response;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::files::scratch_folder::ScratchFolder;
use crate::gis::{self, ExportSummary};
use crate::job::Job;
use crate::record::Layer;
use crate::server::app::App;
use crate::server::jobs::LongJob;
use crate::server::layers::{CHECKPOINT, Caller, PRIVATE_FIELDS, RECORDS_LEFT_OUT};
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::{PathParam, Query};
use crate::store::{self, Checkpoint, RequestContext};
use crate::wire::json::without_private_fields;

/// Each format's file extension and media type. The first is the default.
const FORMATS: [(&str, &str); 5] = [
    ("geojson", "application/geo+json"),
    ("gpkg", "application/geopackage+sqlite3"),
    ("csv", "text/csv; charset=utf-8"),
    ("csv.gz", "application/gzip"),
    ("xml", "application/xml"),
];

/// For a CSV export of several layers, which is a file for each.
const ZIP: (&str, &str) = ("zip", "application/zip");

/// Temporary space for a typical record: its row while the columns are gathered, and its part of the finished file.
const DISK_BYTES_PER_RECORD: u64 = 2_000;

/// How far reading the database may run ahead of writing the file.
const RECORDS_BUFFERED: usize = 1_000;

/// What to export, and for whom.
struct Export {
    dataset: String,
    schema: Option<String>,
    layer: Option<Layer>,
    caller: Caller,
}

/// The finished files, and what the reply's headers say about them.
struct WrittenExport {
    summary: ExportSummary,
    checkpoint: Checkpoint,
    withholds_private: bool,
}

pub async fn export(
    State(app): State<Arc<App>>,
    caller: Caller,
    mut long_job: LongJob,
    PathParam(dataset): PathParam,
    query: Query,
) -> Result<Response, Problem> {
    query.accept(&["format", "schema", "layer"], &[])?;
    let ending = query.one_of("format", &FORMATS.map(|(ending, _)| ending))?;
    let format = FORMATS.into_iter().find(|(known, _)| Some(*known) == ending).unwrap_or(FORMATS[0]);
    let (schema, layer) = (query.text(&["schema"]).map(str::to_owned), query.layer()?);
    let records = app.in_time(count_records(&app, &dataset, layer)).await?;
    long_job.reserve_disk(records.unsigned_abs() * DISK_BYTES_PER_RECORD)?;
    let export = Export { dataset, schema, layer, caller };
    let sending = long_job.stream(move |job, reply| {
        let folder = ScratchFolder::new().map_err(cannot_write)?;
        let name = file_name(&export.dataset);
        let written = export.write(&app, job, &folder.path().join(format!("{name}.{}", format.0)))?;
        let (mut file, (ending, media_type)) = match &written.summary.files[..] {
            [(path, _)] => (File::open(path).map_err(cannot_write)?, format),
            several => (zip_files(several).map_err(cannot_write)?, ZIP),
        };
        // Deleting the folder now leaves nothing on disk under a name while a slow client downloads the open file.
        drop(folder);
        let mut body = reply.begin([
            (CONTENT_TYPE, media_type.to_owned()),
            (CONTENT_LENGTH, file.metadata().map_err(cannot_write)?.len().to_string()),
            (CONTENT_DISPOSITION, format!("attachment; filename=\"{name}.{ending}\"")),
            (CHECKPOINT, written.checkpoint.to_string()),
            (PRIVATE_FIELDS, if written.withholds_private { "withheld" } else { "included" }.to_owned()),
            (RECORDS_LEFT_OUT, written.summary.left_out.to_string()),
        ]);
        io::copy(&mut file, &mut body).map_err(|_| Problem::unavailable("The export was not sent whole."))?;
        Ok(())
    });
    sending.await
}

/// How many records the export will have, if they are few enough for a server to write.
async fn count_records(app: &App, name: &str, layer: Option<Layer>) -> Result<i64, Problem> {
    let found = app.store()?.data_version().await?.datasets.into_iter().find(|dataset| dataset.name == name);
    let mut counts = found.ok_or_else(|| store::Error::NoDataset(name.to_owned()))?.counts;
    let (total, limit) = (counts.total(), app.settings.limits.checked_records);
    let count = layer.map_or(total, |layer| *counts.of(layer));
    if count > limit.get().into() {
        let detail = format!(
            "That is {count} records, and this server exports up to {limit} (limits.checked_records). Run `lvf export`."
        );
        return Err(Problem::new(ProblemCode::TooManyRecords, detail));
    }
    Ok(count)
}

impl Export {
    /// Records pass from the database to the file one by one, so an export needs little memory.
    fn write(&self, app: &App, job: &Job, path: &Path) -> Result<WrittenExport, Problem> {
        let (sender, records) = mpsc::sync_channel(RECORDS_BUFFERED);
        let mut withholds_private = false;
        let (read, written) = std::thread::scope(|scope| {
            let writing = scope.spawn(|| gis::export(&mut records.into_iter(), path, self.schema.as_deref()));
            let read = job.wait(app.store.read_version(&self.dataset, None, |mut record| {
                if self.layer.is_some_and(|layer| layer != record.layer()) {
                    return ControlFlow::Continue(());
                }
                if !self.caller.may_see_private_of(record.agency.as_deref().unwrap_or(&self.dataset)) {
                    (record, withholds_private) = (without_private_fields(record), true);
                } else {
                    RequestContext::note_private_read(&self.dataset, &record);
                }
                // The writer stops listening only when it has failed, and it says why.
                sender.send(record).map_or(ControlFlow::Break(()), ControlFlow::Continue)
            }));
            drop(sender);
            (read, writing.join())
        });
        let checkpoint = read??;
        match written.map_err(|_| Problem::internal("The export failed."))? {
            Ok(summary) => Ok(WrittenExport { summary, checkpoint, withholds_private }),
            Err(gis::Error::Option(cause)) => {
                Err(Problem::invalid_parameter(format!("The export cannot be made: {cause}.")))
            }
            Err(cause) => Err(cannot_write(cause)),
        }
    }
}

/// The dataset's name in characters that any header and any file system take.
fn file_name(dataset: &str) -> String {
    let name: String =
        dataset.chars().map(|c| if c.is_ascii_alphanumeric() || ".-".contains(c) { c } else { '_' }).collect();
    // A leading dot would hide the file.
    name.trim_start_matches('.').to_owned()
}

fn zip_files(files: &[(PathBuf, String)]) -> io::Result<File> {
    let mut archive = ZipWriter::new(tempfile::tempfile()?);
    for (path, _) in files {
        let mut file = File::open(path)?;
        let is_large = file.metadata()?.len() >= u32::MAX.into();
        let options = SimpleFileOptions::default().large_file(is_large).unix_permissions(0o600);
        archive.start_file(path.file_name().unwrap_or_default().to_string_lossy(), options)?;
        io::copy(&mut file, &mut archive)?;
    }
    let mut file = archive.finish()?;
    file.rewind()?;
    Ok(file)
}

/// The cause names a path, so it goes to the log and not to the caller.
fn cannot_write(cause: impl std::fmt::Display) -> Problem {
    tracing::error!(%cause, "an export could not be written in the temporary folder");
    Problem::new(ProblemCode::TemporaryStorageFailed, "The server could not write the export in its temporary folder.")
}
