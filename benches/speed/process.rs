//! Runs the release binary, and reads its memory from `/proc`.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub struct Lvf {
    pub database: String,
}

/// Killed when dropped.
pub struct Server {
    process: Child,
    pub address: SocketAddr,
    /// Seconds from starting the process until it was ready.
    pub startup: f64,
}

impl Lvf {
    /// Creates the tables, so that an import's time is its own.
    pub async fn new(database: String) -> Self {
        lvf::store::Store::open(&database).await.unwrap().close().await;
        Self { database }
    }

    fn command(&self, subcommand: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lvf"));
        command
            .args([subcommand, "--database", &self.database])
            .env_clear()
            .env("LVF_LOG_LEVEL", "warn")
            .stdout(Stdio::null());
        command
    }

    /// Returns the seconds that it took.
    pub fn import(&self, files: &[PathBuf], options: &[&str]) -> f64 {
        let started = Instant::now();
        assert!(self.command("import").args(files).args(options).status().unwrap().success());
        started.elapsed().as_secs_f64()
    }

    pub fn serve(&self) -> Server {
        let (address, started) = (SocketAddr::from(([127, 0, 0, 1], crate::free_port())), Instant::now());
        let mut server = Server {
            process: self.command("serve").args(["--listen", &address.to_string()]).spawn().unwrap(),
            address,
            startup: 0.0,
        };
        while !server.readiness().is_ok_and(|reply| reply.starts_with("HTTP/1.1 200")) {
            assert!(started.elapsed() < Duration::from_secs(300), "the server never became ready");
            std::thread::sleep(Duration::from_millis(5));
        }
        server.startup = started.elapsed().as_secs_f64();
        server
    }
}

impl Server {
    fn readiness(&self) -> std::io::Result<String> {
        let (mut stream, mut reply) = (TcpStream::connect(self.address)?, String::new());
        stream.write_all(b"GET /health/ready HTTP/1.1\r\nHost: lvf\r\nConnection: close\r\n\r\n")?;
        stream.read_to_string(&mut reply).map(|_| reply)
    }

    pub fn data_version(&self) -> i64 {
        let body: serde_json::Value =
            serde_json::from_str(self.readiness().unwrap().split_once("\r\n\r\n").unwrap().1).unwrap();
        body["dataVersion"].as_i64().unwrap()
    }

    /// A field of `/proc/PID/status` in bytes, once freed memory has had time to be given back.
    pub fn memory(&self, field: &str) -> f64 {
        std::thread::sleep(Duration::from_secs(3));
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() * 1024.0
    }

    pub fn forget_peak_memory(&self) {
        std::fs::write(format!("/proc/{}/clear_refs", self.process.id()), "5").unwrap();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
