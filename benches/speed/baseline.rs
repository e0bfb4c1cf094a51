//! What a team would otherwise build: the same rows in one PostgreSQL table.

use std::path::Path;
use std::time::{Duration, Instant};

use lvf::address::Address;
use lvf::address::Element::{A3, Hno, Rd, Sts};
use sqlx::{AssertSqlSafe, Connection, PgConnection};

use crate::postgres::Postgres;
use crate::process::Lvf;

pub struct Baseline<'a> {
    postgres: &'a Postgres,
    connection: PgConnection,
    csv: Vec<u8>,
    random: fastrand::Rng,
}

impl<'a> Baseline<'a> {
    pub async fn connect(postgres: &'a Postgres, points: &Path) -> Self {
        let columns: Vec<String> = csv::Reader::from_path(points)
            .unwrap()
            .headers()
            .unwrap()
            .iter()
            .map(|name| format!("{:?} text", name.to_lowercase()))
            .collect();
        let connection = PgConnection::connect(&postgres.url()).await.unwrap();
        let mut baseline =
            Self { postgres, connection, csv: std::fs::read(points).unwrap(), random: fastrand::Rng::with_seed(3) };
        baseline.run(format!("CREATE TABLE baseline ({})", columns.join(", "))).await;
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
        for sql in
            [format!("DROP DATABASE IF EXISTS {name} (FORCE)"), format!("CREATE DATABASE {name}"), "CHECKPOINT".into()]
        {
            self.run(sql).await;
        }
        Lvf::new(self.url_of(name)).await
    }

    /// Seconds to copy the file into a table that has no index.
    pub async fn copy_in(&mut self) -> f64 {
        self.run("TRUNCATE baseline".into()).await;
        let started = Instant::now();
        let mut copy = self.connection.copy_in_raw("COPY baseline FROM STDIN (FORMAT csv, HEADER)").await.unwrap();
        for chunk in self.csv.chunks(1 << 20) {
            copy.send(chunk).await.unwrap();
        }
        copy.finish().await.unwrap();
        started.elapsed().as_secs_f64()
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

    pub async fn index(&mut self) {
        const INDEXES: &str = "CREATE EXTENSION pg_trgm;
            CREATE INDEX ON baseline (lower(a3), lower(st_name), add_number);
            CREATE TABLE lines AS SELECT nguid, add_number, concat_ws(' ', add_number, st_predir, st_name, st_postyp, a3, a1, post_code) AS line
                FROM baseline ORDER BY add_number;
            CREATE INDEX ON lines (add_number)";
        self.run(INDEXES.into()).await;
        self.settle("postgres");
    }

    /// Prepared look-ups a second, through a B-tree.
    pub async fn exact(&mut self, addresses: &[Address], duration: Duration) -> f64 {
        const EXACT: &str =
            "SELECT * FROM baseline WHERE lower(a3) = lower($1) AND lower(st_name) = lower($2) AND add_number = $3
            AND lower(coalesce(st_postyp, '')) = lower($4)";
        self.rate(
            EXACT,
            duration,
            addresses.iter().map(|address| [A3, Rd, Hno, Sts].map(|element| address.value(element)).to_vec()),
        )
        .await
    }

    /// Trigram searches a second, among the rows that have the line's house number.
    pub async fn fuzzy(&mut self, texts: &[String], duration: Duration) -> f64 {
        const FUZZY: &str =
            "SELECT nguid, line FROM lines WHERE add_number = $1 ORDER BY similarity(line, $2) DESC LIMIT 3";
        self.rate(
            FUZZY,
            duration,
            texts.iter().map(|text| vec![text.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default(), text]),
        )
        .await
    }

    async fn rate(&mut self, sql: &'static str, duration: Duration, queries: impl Iterator<Item = Vec<&str>>) -> f64 {
        let mut queries: Vec<_> = queries.collect();
        self.random.shuffle(&mut queries);
        let (started, mut count, mut found) = (Instant::now(), 0_u32, 0);
        for values in queries.iter().cycle().take_while(|_| started.elapsed() < duration) {
            let query = values.iter().fold(sqlx::query(sql), |query, &value| query.bind(value));
            found += u32::from(!query.fetch_all(&mut self.connection).await.unwrap().is_empty());
            count += 1;
        }
        assert!(found > count / 2, "the baseline found almost nothing");
        f64::from(count) / started.elapsed().as_secs_f64()
    }
}
