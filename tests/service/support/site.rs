//! A folder and a database in which to run commands and servers.

use std::path::PathBuf;
use std::process::Command;

use lvf::record::Record;
use sqlx::{Connection, PgConnection, SqliteConnection};
use tempfile::TempDir;

use super::Server;
use super::postgres::Postgres;

pub struct Site {
    pub database: String,
    pub postgres: Option<Postgres>,
    folder: TempDir,
}

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Site {
    pub fn sqlite() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { database: format!("sqlite://{}", folder.path().join("test.db").display()), postgres: None, folder }
    }

    pub fn postgres() -> Option<Self> {
        let postgres = Postgres::create("-c fsync=off -c shared_buffers=16MB")?;
        Some(Self { database: postgres.url(), postgres: Some(postgres), ..Self::sqlite() })
    }

    /// Imports the made-up town, as the dataset `demo`.
    pub fn with_demo(self) -> Self {
        self.import("demo", lvf::demo::records());
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Replaces a dataset, by way of a GeoJSON file and `lvf import --force`.
    pub fn import(&self, dataset: &str, records: Vec<Record>) -> String {
        let file = format!("{dataset}.geojson");
        lvf::gis::export(&mut records.into_iter(), &self.path(&file), None).unwrap();
        self.succeed(&["import", &file, "--force"])
    }

    /// `lvf`, in this folder and on this database, with none of the caller's settings.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lvf"));
        command
            .args(arguments)
            .current_dir(&self.folder)
            .env_clear()
            .env("DATABASE_URL", &self.database)
            .env("TMPDIR", self.folder.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code().unwrap_or(-1), stdout, stderr }
    }

    /// Returns standard output.
    #[track_caller]
    pub fn succeed(&self, arguments: &[&str]) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, 0, "{outcome:?}");
        outcome.stdout
    }

    /// Runs a command that must end in an error with these words.
    #[track_caller]
    pub fn fail(&self, arguments: &[&str], words: &str) -> Outcome {
        let outcome = self.run(arguments);
        assert!(outcome.status == 2 && outcome.stderr.contains(words), "no error with {words:?}: {outcome:?}");
        outcome
    }

    /// Runs statements behind the program's back.
    #[track_caller]
    pub fn sql(&self, statements: &str) {
        let statements = sqlx::raw_sql(sqlx::AssertSqlSafe(statements));
        let running = async {
            match self.postgres {
                Some(_) => statements.execute(&mut PgConnection::connect(&self.database).await?).await.map(drop),
                None => statements.execute(&mut SqliteConnection::connect(&self.database).await?).await.map(drop),
            }
        };
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(running).unwrap();
    }

    /// Makes a key and returns its secret.
    pub fn key(&self, name: &str, scope: &str, agency: Option<&str>) -> String {
        let mut arguments = vec!["keys", "create", name, "--scope", scope];
        arguments.extend(agency.into_iter().flat_map(|agency| ["--agency", agency]));
        self.succeed(&arguments).trim().to_owned()
    }

    /// Starts a server with these TOML settings, on a free port unless they name one, and waits
    /// until it has read the database.
    pub fn serve(&self, settings: &str) -> Server {
        let server = self.start(settings);
        super::eventually("the data is read", || server.get("/health/ready").json["status"] != "loading");
        server
    }

    /// Like [`serve`](Self::serve), but returns as soon as it is listening.
    pub fn start(&self, settings: &str) -> Server {
        let has_own = settings.lines().take_while(|line| !line.starts_with('[')).any(|it| it.starts_with("listen ="));
        let listen = if has_own { "" } else { "listen = '127.0.0.1:0'\n" };
        let file = tempfile::NamedTempFile::new_in(&self.folder).unwrap();
        std::fs::write(&file, format!("{listen}{settings}")).unwrap();
        Server::spawn(self.command(&["serve", "--config", file.path().to_str().unwrap()]))
    }
}
