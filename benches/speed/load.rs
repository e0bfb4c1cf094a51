//! Measures latency at a steady rate, which `wrk` cannot keep to.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use memchr::memmem;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::MissedTickBehavior;

const CONNECTIONS: usize = 32;
const CALM_PERIOD: Duration = Duration::from_secs(2);
const LONGEST_RELOAD: Duration = Duration::from_secs(60);

struct Connection {
    stream: TcpStream,
    reply: Vec<u8>,
}

impl Connection {
    async fn open(address: SocketAddr) -> Self {
        let stream = TcpStream::connect(address).await.unwrap();
        stream.set_nodelay(true).unwrap();
        Self { stream, reply: Vec::with_capacity(8_192) }
    }

    /// Returns the reply's head.
    async fn exchange(&mut self, request: &[u8]) -> &[u8] {
        self.stream.write_all(request).await.unwrap();
        self.reply.clear();
        let body_start = loop {
            assert!(self.stream.read_buf(&mut self.reply).await.unwrap() > 0, "the server hung up");
            let Some(end) = memmem::find(&self.reply, b"\r\n\r\n").map(|at| at + 4) else { continue };
            if header(&self.reply[..end], "content-length: ") == Some((self.reply.len() - end) as i64) {
                break end;
            }
        };
        assert!(self.reply.starts_with(b"HTTP/1.1 200"), "{}", String::from_utf8_lossy(&self.reply));
        &self.reply[..body_start]
    }
}

fn header(head: &[u8], name: &str) -> Option<i64> {
    let value = &head[memmem::find(head, name.as_bytes())? + name.len()..];
    str::from_utf8(value.split(|&byte| byte == b'\r').next()?).ok()?.parse().ok()
}

/// The 99th percentile in milliseconds at `rate` requests a second: for a while, or for as long as
/// replies still come from `old_version`.
pub async fn slowest_percent(address: SocketAddr, requests: &[Vec<u8>], rate: f64, old_version: Option<i64>) -> f64 {
    let (started, duration) = (Instant::now(), if old_version.is_some() { LONGEST_RELOAD } else { CALM_PERIOD });
    let client = async |index: usize| {
        let (mut connection, mut latencies) = (Connection::open(address).await, Vec::new());
        let mut ticks = tokio::time::interval(Duration::from_secs_f64(CONNECTIONS as f64 / rate));
        ticks.set_missed_tick_behavior(MissedTickBehavior::Burst);
        for request in requests.iter().skip(index).step_by(CONNECTIONS).cycle() {
            ticks.tick().await;
            let sent = Instant::now();
            let head = connection.exchange(request).await;
            latencies.push(sent.elapsed().as_secs_f64() * 1e3);
            if started.elapsed() > duration
                || old_version.is_some_and(|old| header(head, "x-data-version: ") != Some(old))
            {
                break;
            }
        }
        latencies
    };
    let mut latencies = join_all((0..CONNECTIONS).map(client)).await.concat();
    assert!(latencies.len() > 1_000, "the reload was over before it could be measured");
    latencies.sort_by(f64::total_cmp);
    latencies[latencies.len() * 99 / 100]
}
