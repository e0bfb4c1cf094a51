//! Receives a long job's upload into a temporary file.
//!
//! Many clients send the whole body before they read any of the reply, and would deadlock with a server that
//! answered as it read. So a job starts only once its upload is complete.

use std::fs::File;
use std::io;

use axum::body::Body;
use http_body_util::BodyExt;
use hyper::body::Body as _;
use tokio::io::{AsyncSeekExt, AsyncWriteExt};
use tokio::time::{Instant, timeout_at};

use super::LongJob;
use crate::batch::MAX_SPOOLED_BYTES;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::settings::seconds;

/// An upload must deliver this much in every `limits.idle_seconds`, or a very slow one could hold its space for ever.
const LEAST_PROGRESS_BYTES: u64 = 4 << 10;

/// The largest upload that a route takes.
#[derive(Clone, Copy)]
pub struct UploadLimit {
    mebibytes: u64,
    /// A sentence for the error message, telling the sender what to do instead.
    advice: &'static str,
}

impl UploadLimit {
    /// The limit for a list of addresses. It is also the ceiling for every other upload.
    pub const LIST: Self = Self { mebibytes: MAX_SPOOLED_BYTES >> 20, advice: "Split the list." };

    pub fn new(mebibytes: u32, advice: &'static str) -> Self {
        Self { mebibytes: u64::from(mebibytes).min(Self::LIST.mebibytes), advice }
    }

    fn check(self, bytes: u64) -> Result<(), Problem> {
        if bytes <= self.mebibytes << 20 {
            return Ok(());
        }
        let detail = format!("The upload is too large: the limit is {} MiB. {}", self.mebibytes, self.advice);
        Err(Problem::new(ProblemCode::BodyTooLarge, detail))
    }
}

impl LongJob {
    /// Returns the body as a file that has no name, positioned at its start.
    pub async fn receive(&mut self, body: Body, limit: UploadLimit) -> Result<File, Problem> {
        // Refuse a busy server's upload before it is sent, but do not hold the permit while a slow one arrives.
        drop(self.admit()?);
        self.copy(body, limit, tempfile::tempfile().map_err(temporary_file_problem)?).await
    }

    /// [`receive`](Self::receive) for personal data, which on Linux never reaches a disk.
    /// The upload takes memory, so it counts as a running job from its first byte.
    pub async fn receive_in_memory(&mut self, body: Body, limit: UploadLimit) -> Result<File, Problem> {
        self.admission = Some(self.admit()?);
        #[cfg(target_os = "linux")]
        let file = rustix::fs::memfd_create("lvf-upload", rustix::fs::MemfdFlags::CLOEXEC);
        #[cfg(target_os = "linux")]
        let file = file.map(File::from).map_err(io::Error::from);
        #[cfg(not(target_os = "linux"))]
        let file = tempfile::tempfile();
        self.copy(body, limit, file.map_err(temporary_file_problem)?).await
    }

    /// Raises the job's share of `limits.upload_mebibytes` to `bytes` in all. It is held until the job ends.
    pub fn reserve_disk(&mut self, bytes: u64) -> Result<(), Problem> {
        self.disk = self.disk.take().or_else(|| self.app.jobs.disk.try_acquire(&self.client));
        if self.disk.as_mut().is_some_and(|disk| disk.grow_to(bytes.div_ceil(1 << 20))) {
            return Ok(());
        }
        Err(Problem::new(
            ProblemCode::Overloaded,
            "There is no room for so large a file now. Split it, or try again shortly.",
        ))
    }

    async fn copy(&mut self, mut body: Body, limit: UploadLimit, file: File) -> Result<File, Problem> {
        limit.check(body.size_hint().lower())?;
        self.reserve_disk(0)?;
        let idle = self.app.settings.limits.idle_seconds;
        let stalled = |_| Problem::new(ProblemCode::RequestTimeout, format!("The upload stalled for {idle} seconds."));
        let mut file = tokio::fs::File::from_std(file);
        let (mut size, mut size_at_deadline, mut deadline) = (0, 0, Instant::now() + seconds(idle));
        while let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(stalled)? {
            let frame = frame.map_err(|_| Problem::new(ProblemCode::IncompleteBody, "The body ended early."))?;
            let Ok(bytes) = frame.into_data() else { continue };
            size += bytes.len() as u64;
            limit.check(size)?;
            self.reserve_disk(size)?;
            file.write_all(&bytes).await.map_err(temporary_file_problem)?;
            if size - size_at_deadline >= LEAST_PROGRESS_BYTES {
                (size_at_deadline, deadline) = (size, Instant::now() + seconds(idle));
            }
        }
        file.flush().await.map_err(temporary_file_problem)?;
        file.rewind().await.map_err(temporary_file_problem)?;
        Ok(file.into_std().await)
    }
}

/// Logs a failure of the temporary folder, and returns a problem that does not reveal its path.
pub fn temporary_file_problem(cause: io::Error) -> Problem {
    tracing::error!(%cause, "an upload could not be kept in the temporary folder");
    Problem::new(ProblemCode::TemporaryStorageFailed, "The server could not keep the upload in its temporary folder.")
}
