//! Streams a long job's output to the client while the job runs.

use std::io::{self, Write};
use std::time::Duration;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::StreamExt;
use tokio::sync::{mpsc, oneshot};

use super::{CancelOnDrop, EarlyReply, LongJob};
use crate::job::Job;
use crate::server::problem::Problem;
use crate::server::settings::seconds;

const CHUNK_BYTES: usize = 64 << 10;
const CHUNKS_BUFFERED: usize = 8;

/// A reply whose status and headers have yet to be sent.
pub struct StreamedReply {
    head: EarlyReply,
    body: BodyWriter,
}

/// Writes the body of a streamed reply. A write blocks while the client is behind, and fails once the client has gone
/// or stalled. It needs its own timeout, because over HTTP/2 one stream can stall while the socket does not.
pub struct BodyWriter {
    sender: mpsc::Sender<Bytes>,
    job: Job,
    stall_timeout: Duration,
}

impl LongJob {
    /// Runs work that writes its reply as it goes. It is cancelled if the client leaves.
    ///
    /// An error before [`StreamedReply::begin`] becomes the reply. A later one aborts the body, so that the client
    /// cannot mistake partial output for complete output.
    pub async fn stream(
        self,
        work: impl FnOnce(&Job, StreamedReply) -> Result<(), Problem> + Send + 'static,
    ) -> Result<Response, Problem> {
        let stall_timeout = seconds(self.app.settings.limits.idle_seconds);
        let ((head_sender, head), (sender, mut chunks)) = (oneshot::channel(), mpsc::channel(CHUNKS_BUFFERED));
        let started = self.start(move |job| {
            let body = BodyWriter { sender, job: job.clone(), stall_timeout };
            work(job, StreamedReply { head: EarlyReply(head_sender), body })
        })?;
        let cancel = CancelOnDrop(started.job.clone());
        let (head, started) = started.early_reply(head).await?;
        let ending = async move {
            let _cancel = cancel;
            started.result().await.map(|()| Bytes::new()).map_err(|problem| io::Error::other(problem.detail))
        };
        let results = futures_util::stream::poll_fn(move |context| chunks.poll_recv(context)).map(Ok);
        let body = Body::from_stream(results.chain(futures_util::stream::once(ending)));
        Ok(head.map(|_| body))
    }
}

impl StreamedReply {
    /// Sends the status and headers of `head`, and returns where to write the body.
    pub fn begin(self, head: impl IntoResponse) -> BodyWriter {
        self.head.send(head.into_response());
        self.body
    }
}

impl Write for BodyWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(CHUNK_BYTES)];
        match self.job.wait(self.sender.send_timeout(Bytes::copy_from_slice(bytes), self.stall_timeout)) {
            Ok(Ok(())) => Ok(bytes.len()),
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
