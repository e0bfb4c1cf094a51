//! A throwaway PostgreSQL server, made with the machine's own `initdb`.
//!
//! Without one installed, tests that need it are left out, and say so. With `CI` set they fail.

use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::PathBuf;
use std::process::Command;
use std::sync::Once;

use tempfile::TempDir;

pub struct Postgres {
    programs: PathBuf,
    folder: TempDir,
    pub port: u16,
}

fn find_programs() -> Option<PathBuf> {
    let on_path: Vec<_> = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    let debian = std::fs::read_dir("/usr/lib/postgresql")
        .into_iter()
        .flatten()
        .flatten()
        .map(|version| version.path().join("bin"));
    let chosen = std::env::var_os("POSTGRES_BIN").map(|folder| vec![PathBuf::from(folder)]);
    chosen
        .unwrap_or_else(|| on_path.into_iter().chain(debian).collect())
        .into_iter()
        // A link on the path may be there for only some of the programs.
        .find_map(|folder| Some(folder.join("initdb").canonicalize().ok()?.parent()?.to_owned()))
}

impl Postgres {
    /// `settings` are further options for the server, such as `-c fsync=off`.
    pub fn create(settings: &str) -> Option<Self> {
        let Some(programs) = find_programs() else {
            assert!(std::env::var_os("CI").is_none(), "CI must run the PostgreSQL tests, and initdb was not found");
            static NOTICE: Once = Once::new();
            // Written directly, since the test runner hides what a passing test prints.
            NOTICE.call_once(|| {
                writeln!(std::io::stderr(), "\nPostgreSQL is not installed, so its tests are left out.").ok();
            });
            return None;
        };
        let postgres = Self::empty(programs);
        postgres.run("initdb", &["-D", "data", "-U", "lvf", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]);
        postgres.start_with(settings);
        Some(postgres)
    }

    /// A streaming replica of this server.
    pub fn replica(&self) -> Self {
        let replica = Self::empty(self.programs.clone());
        replica.run("pg_basebackup", &["-D", "data", "-d", &self.url(), "-R", "--checkpoint=fast", "--no-sync"]);
        replica.start_with("-c fsync=off -c shared_buffers=16MB");
        replica
    }

    fn empty(programs: PathBuf) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::set_permissions(&folder, std::fs::Permissions::from_mode(0o777)).unwrap();
        Self { programs, folder, port: super::free_port() }
    }

    fn start_with(&self, settings: &str) {
        let options =
            format!("-p {} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' {settings}", self.port);
        self.run("pg_ctl", &["start", "-D", "data", "-l", "log", "-o", &options]);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The one value that a query gives.
    pub fn ask(&self, query: &str) -> String {
        self.run("psql", &["-Atc", query, &self.url()]).trim().to_owned()
    }

    pub fn url(&self) -> String {
        format!("postgres://lvf@127.0.0.1:{}/postgres", self.port)
    }

    /// Where PostgreSQL's programs run.
    pub fn folder(&self) -> &std::path::Path {
        self.folder.path()
    }

    pub fn stop(&self) {
        self.run("pg_ctl", &["stop", "-D", "data", "-m", "fast"]);
    }

    /// Stops with no checkpoint, so that the next start must recover.
    pub fn crash(&self) {
        self.run("pg_ctl", &["stop", "-D", "data", "-m", "immediate"]);
    }

    /// `restart` also starts a stopped server, with the options it had.
    pub fn start(&self) {
        self.run("pg_ctl", &["restart", "-D", "data", "-l", "log"]);
    }

    /// Runs one of PostgreSQL's programs, and returns what it printed.
    pub fn run(&self, program: &str, arguments: &[&str]) -> String {
        let output = self.command(program).args(arguments).output().unwrap();
        assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn command(&self, program: &str) -> Command {
        self.as_its_user(self.programs.join(program))
    }

    /// PostgreSQL refuses to run as root.
    pub fn is_run_by_root(&self) -> bool {
        self.folder.path().metadata().unwrap().uid() == 0
    }

    pub fn as_its_user(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(if self.is_run_by_root() { "runuser".as_ref() } else { program.as_ref() });
        if self.is_run_by_root() {
            command.args(["-u", "postgres", "--"]).arg(program);
        }
        command.current_dir(&self.folder);
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.command("pg_ctl").args(["stop", "-D", "data", "-m", "immediate"]).output().ok();
    }
}
