//! What a team would otherwise build: the same rows in one PostgreSQL table.

use std::path::{Path, PathBuf};
use std::time::Instant;

use lvf::address::Address;
use lvf::address::Element::{A3, Hno, Rd, Sts};
use lvf::index::{Entry, Snapshot};
use sqlx::{AssertSqlSafe, Connection, PgConnection};

use crate::ROUND;
use crate::postgres::Postgres;
use crate::process::Lvf;

pub struct Baseline<'a> {
    postgres: &'a Postgres,
    connection: PgConnection,
    random: fastrand::Rng,
}

/// Two ways to find the lines most like a typed one.
#[derive(Clone, Copy)]
pub enum Trigrams {
    /// A B-tree finds the rows with the line's house number, and only those are compared.
    WithNumber,
    /// A GiST index orders all rows by likeness.
    Indexed,
}

impl<'a> Baseline<'a> {
    pub async fn connect(postgres: &'a Postgres) -> Self {
        let connection = PgConnection::connect(&postgres.url()).await.unwrap();
        let mut baseline = Self { postgres, connection, random: fastrand::Rng::with_seed(3) };
        baseline.run("CREATE EXTENSION pg_trgm".into()).await;
        baseline
    }

    async fn run(&mut self, sql: String) {
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut self.connection).await.unwrap();
    }

    pub fn url_of(&self, database: &str) -> String {
        format!("{}/{database}", self.postgres.url().rsplit_once('/').unwrap().0)
    }

    /// lvf on a new database, with nothing left to write from earlier work.
    pub async fn emptied(&mut self, name: &str) -> Lvf {
        self.empty(name).await;
        Lvf::new(self.url_of(name)).await
    }

    /// Another build, with these files in a database of its own, since its tables may differ.
    pub async fn imported_by(&mut self, binary: &Path, name: &str, files: &[PathBuf]) -> Lvf {
        self.empty(name).await;
        let other = Lvf::other_build(binary, self.url_of(name));
        other.import(files, &[]);
        self.settle(name);
        other
    }

    async fn empty(&mut self, name: &str) {
        for sql in
            [format!("DROP DATABASE IF EXISTS {name} (FORCE)"), format!("CREATE DATABASE {name}"), "CHECKPOINT".into()]
        {
            self.run(sql).await;
        }
    }

    /// Seconds to copy the file into a table that has no index.
    pub async fn copy_in(&mut self, points: &Path) -> f64 {
        let (mut reader, csv) = (csv::Reader::from_path(points).unwrap(), std::fs::read(points).unwrap());
        let columns: Vec<_> =
            reader.headers().unwrap().iter().map(|name| format!("{:?} text", name.to_lowercase())).collect();
        self.run(format!("DROP TABLE IF EXISTS baseline; CREATE TABLE baseline ({})", columns.join(", "))).await;
        let started = Instant::now();
        self.copy("COPY baseline FROM STDIN (FORMAT csv, HEADER)", &csv).await;
        started.elapsed().as_secs_f64()
    }

    async fn copy(&mut self, sql: &str, csv: &[u8]) {
        let mut copy = self.connection.copy_in_raw(sql).await.unwrap();
        for chunk in csv.chunks(1 << 20) {
            copy.send(chunk).await.unwrap();
        }
        copy.finish().await.unwrap();
    }

    /// Seconds for `psql` to read the table and throw it away, less the time that `psql` takes to start.
    pub fn copy_out(&self) -> f64 {
        let time = |sql: &str| {
            let started = Instant::now();
            self.postgres.run("psql", &[&self.postgres.url(), "-o", "/dev/null", "-c", sql]);
            started.elapsed().as_secs_f64()
        };
        time("COPY baseline TO STDOUT") - time("SELECT")
    }

    /// Does the housekeeping that follows a load, so that it is not counted in the first read.
    pub fn settle(&self, database: &str) {
        self.postgres.run("psql", &[&self.url_of(database), "-c", "VACUUM ANALYZE", "-c", "CHECKPOINT"]);
    }

    pub async fn index_points(&mut self) {
        self.run("CREATE INDEX ON baseline (lower(a3), lower(st_name), add_number)".into()).await;
        self.settle("postgres");
    }

    /// Fills a table with each point as one line, in order of number.
    pub async fn hold_lines(&mut self, snapshot: &Snapshot) {
        let row = |point: Entry<'_>| {
            let address = point.address();
            [first_number(&address.number_line()).to_owned(), point.nguid(), address.one_line()]
        };
        let mut rows: Vec<_> = snapshot.towns().iter().flat_map(|town| town.points()).map(row).collect();
        rows.sort();
        let mut csv = csv::Writer::from_writer(Vec::new());
        rows.iter().for_each(|row| csv.write_record(row).unwrap());
        self.run("DROP TABLE IF EXISTS lines; CREATE TABLE lines (number text, nguid text, line text)".into()).await;
        self.copy("COPY lines FROM STDIN (FORMAT csv)", &csv.into_inner().unwrap()).await;
        self.run("CREATE INDEX ON lines (number)".into()).await;
        self.settle("postgres");
    }

    pub async fn index_trigrams(&mut self) {
        self.run("CREATE INDEX ON lines USING gist (line gist_trgm_ops (siglen = 256))".into()).await;
    }

    /// Prepared look-ups a second, through a B-tree.
    pub async fn exact(&mut self, addresses: &[Address]) -> f64 {
        const EXACT: &str =
            "SELECT * FROM baseline WHERE lower(a3) = lower($1) AND lower(st_name) = lower($2) AND add_number = $3
            AND lower(coalesce(st_postyp, '')) = lower($4)";
        self.rate(
            EXACT,
            addresses.iter().map(|address| [A3, Rd, Hno, Sts].map(|element| address.value(element)).to_vec()),
        )
        .await
    }

    /// Trigram searches a second.
    pub async fn similar(&mut self, texts: &[String], way: Trigrams) -> f64 {
        const WITH_NUMBER: &str =
            "SELECT nguid, line FROM lines WHERE number = $2 ORDER BY similarity(line, $1) DESC LIMIT 3";
        const INDEXED: &str = "SELECT nguid, line FROM lines ORDER BY line <-> $1 LIMIT 3";
        match way {
            Trigrams::WithNumber => {
                self.rate(WITH_NUMBER, texts.iter().map(|text| vec![text, first_number(text)])).await
            }
            Trigrams::Indexed => self.rate(INDEXED, texts.iter().map(|text| vec![text.as_str()])).await,
        }
    }

    async fn rate(&mut self, sql: &'static str, queries: impl Iterator<Item = Vec<&str>>) -> f64 {
        let mut queries: Vec<_> = queries.collect();
        self.random.shuffle(&mut queries);
        let (started, mut count, mut found) = (Instant::now(), 0_u32, 0);
        for values in queries.iter().cycle().take_while(|_| started.elapsed() < ROUND) {
            let query = values.iter().fold(sqlx::query(sql), |query, &value| query.bind(value));
            found += u32::from(!query.fetch_all(&mut self.connection).await.unwrap().is_empty());
            count += 1;
        }
        assert!(found > count / 2, "the baseline found almost nothing");
        f64::from(count) / started.elapsed().as_secs_f64()
    }
}

fn first_number(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty()).unwrap_or_default()
}
