//! Runs the binary, and reads its memory from `/proc`.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(1_800);

pub struct Lvf {
    pub database: String,
    binary: PathBuf,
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
        Self { database, binary: env!("CARGO_BIN_EXE_lvf").into() }
    }

    pub fn other_build(binary: &Path, database: String) -> Self {
        Self { database, binary: binary.into() }
    }

    fn command(&self, subcommand: &[&str]) -> Command {
        let mut command = Command::new(&self.binary);
        command
            .args(subcommand)
            .args(["--database", &self.database])
            .env_clear()
            .env("LVF_LOG_LEVEL", "warn")
            .stdout(Stdio::null());
        command
    }

    /// Returns the seconds that it took.
    pub fn import(&self, files: &[PathBuf], options: &[&str]) -> f64 {
        let started = Instant::now();
        assert!(self.command(&["import"]).args(files).args(options).status().unwrap().success());
        started.elapsed().as_secs_f64()
    }

    pub fn write_key(&self, agency: &str) -> String {
        let mut command = self.command(&["keys", "create", "clerk", "--scope", "write", "--agency", agency]);
        String::from_utf8(command.stdout(Stdio::piped()).output().unwrap().stdout).unwrap().trim().to_owned()
    }

    pub fn serve(&self) -> Server {
        Server::start(&mut self.command(&["serve"]))
    }

    pub fn serve_with(&self, settings: &Path) -> Server {
        Server::start(self.command(&["serve"]).arg("--config").arg(settings))
    }

    pub fn serve_with_cache(&self, folder: &Path) -> Server {
        Server::start(self.command(&["serve"]).env("LVF_CACHE_DIR", folder))
    }

    /// A folder with a cache of the data.
    pub fn fill_cache(&self) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        self.serve_with_cache(folder.path()).wait_for_cache();
        folder
    }
}

impl Server {
    fn start(command: &mut Command) -> Self {
        let (address, started) = (SocketAddr::from(([127, 0, 0, 1], crate::free_port())), Instant::now());
        let process = command.args(["--listen", &address.to_string()]).spawn().unwrap();
        let mut server = Self { process, address, startup: 0.0 };
        while !server.get("/health/ready").is_ok_and(|reply| reply.contains(r#""status":"ready""#)) {
            assert!(started.elapsed() < PATIENCE, "the server never became ready");
            assert_eq!(server.process.try_wait().unwrap(), None, "the server has stopped");
            std::thread::sleep(Duration::from_millis(5).max(started.elapsed() / 200));
        }
        server.startup = started.elapsed().as_secs_f64();
        server
    }

    /// Returns the seconds that it waited.
    pub fn wait_for_cache(&self) -> f64 {
        let started = Instant::now();
        while !self.get("/metrics").unwrap().contains("\nlvf_cache_current 1") {
            assert!(started.elapsed() < PATIENCE, "the cache was never written");
            std::thread::sleep(Duration::from_millis(100));
        }
        started.elapsed().as_secs_f64()
    }

    /// Sends a request on a connection of its own, and returns the reply with its head.
    pub fn exchange(&self, request: &[u8]) -> std::io::Result<String> {
        let (mut stream, mut reply) = (TcpStream::connect(self.address)?, String::new());
        stream
            .write_all(String::from_utf8_lossy(request).replacen("\r\n", "\r\nConnection: close\r\n", 1).as_bytes())?;
        stream.read_to_string(&mut reply).map(|_| reply)
    }

    fn get(&self, path: &str) -> std::io::Result<String> {
        self.exchange(format!("GET {path} HTTP/1.1\r\nHost: lvf\r\n\r\n").as_bytes())
    }

    pub fn post(&self, path: &str, key: &str, body: &serde_json::Value) -> String {
        self.send(&format!("POST {path}"), key, "application/json", &body.to_string())
    }

    /// `request_line` is a method and a path.
    pub fn send(&self, request_line: &str, key: &str, media_type: &str, body: &str) -> String {
        let length = body.len();
        let head = format!(
            "Host: lvf\r\nAuthorization: Bearer {key}\r\nContent-Type: {media_type}\r\nContent-Length: {length}"
        );
        self.exchange(format!("{request_line} HTTP/1.1\r\n{head}\r\n\r\n{body}").as_bytes()).unwrap()
    }

    pub fn data_version(&self) -> i64 {
        let body: serde_json::Value =
            serde_json::from_str(self.get("/health/ready").unwrap().split_once("\r\n\r\n").unwrap().1).unwrap();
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
