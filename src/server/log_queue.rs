//! Buffers log lines, and writes them to standard error on a separate thread.
//!
//! If the reader of standard error stalls, lines are dropped so that no request waits.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const MAX_BYTES: usize = 1 << 20;

static QUEUE: Mutex<LineBuffer> = Mutex::new(LineBuffer { lines: Vec::new(), is_writing: false, dropped: 0 });
static CHANGED: Condvar = Condvar::new();

/// The lines that have not been written yet, and how many were dropped.
struct LineBuffer {
    lines: Vec<u8>,
    is_writing: bool,
    dropped: u64,
}

fn queue() -> MutexGuard<'static, LineBuffer> {
    QUEUE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A writer that adds to the buffer. Each call to `write` must be one whole line.
pub struct LogQueue;

impl LogQueue {
    pub fn start() -> io::Result<()> {
        std::thread::Builder::new().name("lvf-log".into()).spawn(drain).map(drop)
    }

    pub fn dropped() -> u64 {
        queue().dropped
    }

    /// Waits a moment for what is queued to be written.
    pub fn finish() {
        let is_behind = |queue: &mut LineBuffer| queue.is_writing || !queue.lines.is_empty();
        drop(CHANGED.wait_timeout_while(queue(), Duration::from_secs(1), is_behind));
    }
}

impl Write for LogQueue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut queue = queue();
        if queue.lines.len() + line.len() > MAX_BYTES {
            queue.dropped += 1;
        } else {
            queue.lines.extend_from_slice(line);
            CHANGED.notify_all();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn drain() {
    let (mut lines, mut reported) = (Vec::new(), 0);
    loop {
        let mut queue = queue();
        queue.is_writing = false;
        CHANGED.notify_all();
        queue = CHANGED.wait_while(queue, |queue| queue.lines.is_empty()).unwrap_or_else(PoisonError::into_inner);
        std::mem::swap(&mut queue.lines, &mut lines);
        queue.is_writing = true;
        let dropped = queue.dropped - std::mem::replace(&mut reported, queue.dropped);
        drop(queue);
        if dropped > 0 {
            tracing::warn!(dropped, "log lines were dropped, because standard error was not being read");
        }
        io::stderr().write_all(&lines).ok();
        lines.clear();
    }
}
