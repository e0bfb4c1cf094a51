//! A running `lvf serve`, and requests to it.

use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};

use reqwest::Method;
use reqwest::blocking::{Client, RequestBuilder};
use reqwest::header::HeaderMap;
use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

/// Killed when dropped.
pub struct Server {
    pub url: String,
    pub process: Child,
    pub stdout: BufReader<ChildStdout>,
    client: Client,
    log: NamedTempFile,
    folder: Option<TempDir>,
}

pub struct Call {
    method: Method,
    path: String,
    request: RequestBuilder,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    /// `Null` unless the reply is JSON.
    pub json: Value,
}

impl Server {
    /// `lvf serve --demo`, with these `LVF_*` variables.
    pub fn demo(variables: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_lvf"));
        command.args(["serve", "--demo", "--listen", "127.0.0.1:0"]).current_dir(&folder);
        command.env_clear().env("TMPDIR", folder.path()).envs(variables.iter().copied());
        let mut server = Self::spawn(command);
        server.folder = Some(folder);
        server
    }

    pub fn spawn(command: Command) -> Self {
        Self::spawn_logging_to(command, None)
    }

    /// Unless `stderr` is given, it goes to the file that [`log`](Self::log) reads.
    pub fn spawn_logging_to(mut command: Command, stderr: Option<Stdio>) -> Self {
        lvf::server::crypto_provider().install_default().ok();
        let log = NamedTempFile::new().unwrap();
        let stderr = stderr.unwrap_or_else(|| log.reopen().unwrap().into());
        let mut process = command.stdout(Stdio::piped()).stderr(stderr).spawn().unwrap();
        let (mut stdout, mut greeting) = (BufReader::new(process.stdout.take().unwrap()), String::new());
        stdout.read_line(&mut greeting).unwrap();
        let url = greeting
            .split([' ', ',', '\n'])
            .find(|word| word.starts_with("http"))
            .map(|url| url.replace("0.0.0.0", "127.0.0.1"));
        let url = url.unwrap_or_else(|| panic!("the server did not start: {}", std::fs::read_to_string(&log).unwrap()));
        Self { url, process, stdout, client: Client::builder().no_proxy().build().unwrap(), log, folder: None }
    }

    /// The host and port, for a raw socket.
    pub fn address(&self) -> &str {
        self.url.split_once("//").unwrap().1
    }

    /// Everything logged so far.
    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    /// The first line with these words. The log is written a moment after the reply.
    #[track_caller]
    pub fn wait_for_log(&self, words: &str) -> String {
        let find = || {
            self.log()
                .split_inclusive('\n')
                .find(|line| line.contains(words) && line.ends_with('\n'))
                .map(str::to_owned)
        };
        super::eventually(&format!("{words:?} is logged"), || find().is_some());
        find().unwrap()
    }

    pub fn call(&self, method: &str, path: &str) -> Call {
        let method: Method = method.parse().unwrap();
        Call {
            request: self.client.request(method.clone(), format!("{}{path}", self.url)),
            method,
            path: path.to_owned(),
        }
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Reply {
        self.call("GET", path).send()
    }

    /// The answer to a JSON request that must be readable.
    #[track_caller]
    pub fn validate(&self, request: Value) -> Value {
        let reply = self.call("POST", "/v1/validate").json(&request).send();
        assert_eq!(reply.status, 200, "{}", reply.text);
        reply.json
    }

    #[track_caller]
    pub fn is_valid(&self, text: &str) -> bool {
        self.validate(serde_json::json!({"text": text}))["valid"] == true
    }

    /// The reply of `/health/ready`.
    pub fn readiness(&self) -> Value {
        self.get("/health/ready").json
    }

    #[track_caller]
    pub fn wait_for_version(&self, version: i64) {
        super::eventually(&format!("version {version} is served"), || self.readiness()["dataVersion"] == version);
    }

    /// The value of a series, such as `lvf_reloads_total{result="ok"}`.
    pub fn metric(&self, series: &str) -> Option<f64> {
        self.get("/metrics").text.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok())
    }

    /// Sends a signal, such as `TERM`.
    pub fn signal(&self, name: &str) {
        assert!(Command::new("kill").args(["-s", name, &self.process.id().to_string()]).status().unwrap().success());
    }

    /// Sends SIGTERM, and waits for the process to end.
    pub fn terminate(&mut self) -> ExitStatus {
        self.signal("TERM");
        self.process.wait().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

impl Call {
    pub fn header(self, name: &str, value: &str) -> Self {
        Self { request: self.request.header(name, value), ..self }
    }

    pub fn key(self, secret: &str) -> Self {
        self.header("Authorization", &format!("Bearer {secret}"))
    }

    pub fn json(self, body: &Value) -> Self {
        self.body("application/json", body.to_string())
    }

    pub fn body(self, media_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self { request: self.request.header("Content-Type", media_type).body(body.into()), ..self }
    }

    /// The media type and body of a reply that must succeed, and need not be text.
    #[track_caller]
    pub fn download(self) -> (String, Vec<u8>) {
        let response = self.request.send().unwrap().error_for_status().unwrap();
        (response.headers()["Content-Type"].to_str().unwrap().to_owned(), response.bytes().unwrap().to_vec())
    }

    #[track_caller]
    pub fn send(self) -> Reply {
        let response = self.request.send().unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let mut reply = Reply { status, headers, text: response.text().unwrap(), json: Value::Null };
        if matches!(reply.media_type(), "application/json" | "application/problem+json") {
            reply.json = serde_json::from_str(&reply.text).unwrap();
        }
        super::contract::check(self.method.as_str(), &self.path, &reply);
        reply
    }
}

impl Reply {
    /// `""` when there is none.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn media_type(&self) -> &str {
        self.header("Content-Type").split(';').next().unwrap()
    }

    /// Asserts that this is a problem with that status, whose detail has these words.
    #[track_caller]
    pub fn assert_problem(&self, status: u16, words: &str) {
        assert_eq!((self.status, self.media_type()), (status, "application/problem+json"), "{}", self.text);
        assert!(self.json["detail"].as_str().unwrap().contains(words), "{words:?} is not in {}", self.text);
    }
}
