//! Starts and drives `lvf` processes. Every JSON reply that a test gets is checked against `openapi.yaml`.

pub mod contract;
pub mod county;
pub mod postgres;
mod receiver;
mod server;
mod site;
mod socket;
pub mod town;

pub use receiver::Receiver;
pub use server::{Call, Reply, Server};
pub use site::Site;
pub use socket::Socket;

use std::time::{Duration, Instant};

/// Declares a test that runs once on SQLite and once on PostgreSQL, each time with an empty [`Site`].
macro_rules! on_both_databases {
    ($(fn $name:ident($site:ident) $body:block)*) => {$(
        mod $name {
            #[allow(unused_imports, reason = "some tests need nothing but the site")]
            use super::*;

            fn run($site: $crate::support::Site) $body

            #[test]
            fn sqlite() {
                run($crate::support::Site::sqlite());
            }

            #[test]
            fn postgres() {
                $crate::support::Site::postgres().map(run);
            }
        }
    )*};
}
pub(crate) use on_both_databases;

/// Waits for something that another process does. The deadline only keeps a failure from hanging.
#[track_caller]
pub fn eventually(what: &str, mut has_happened: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !has_happened() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}
