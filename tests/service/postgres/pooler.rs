//! Through PgBouncer, with its default settings.

use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::support::{Site, eventually, free_port};

const PROGRAM: &str = "/usr/sbin/pgbouncer";

struct Pooler(Child);

impl Drop for Pooler {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

fn everything_works_through(mode: &str, pool_size: u32) {
    if !Path::new(PROGRAM).exists() {
        return assert!(std::env::var_os("CI").is_none(), "CI must test PgBouncer, and {PROGRAM} is missing");
    }
    let Some(mut site) = Site::postgres() else { return };
    let (postgres, port) = (site.postgres.as_ref().unwrap(), free_port());
    let settings = format!(
        "[databases]\npostgres = host=127.0.0.1 port={} user=lvf\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
         unix_socket_dir =\nauth_type = any\npool_mode = {mode}\ndefault_pool_size = {pool_size}\n",
        postgres.port
    );
    std::fs::write(postgres.path("pooler.ini"), settings).unwrap();
    let mut command = Command::new(PROGRAM);
    command.args(postgres.is_run_by_root().then_some("--user=postgres")).arg(postgres.path("pooler.ini"));
    let _pooler = Pooler(command.stderr(Stdio::null()).spawn().unwrap());
    eventually("the pooler listens", || TcpStream::connect(("127.0.0.1", port)).is_ok());
    site.database = format!("postgres://lvf@127.0.0.1:{port}/postgres");
    super::everything_works(&site);
}

#[test]
fn in_session_mode() {
    everything_works_through("session", 20);
}

#[test]
fn in_transaction_mode() {
    everything_works_through("transaction", 4);
}
