//! The database's certificate, made by OpenSSL as an administrator would make it, and judged by `psql` too.

use crate::support::postgres::Postgres;
use crate::support::{Site, eventually};

const NEW_KEY: &str = "req -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256";

fn openssl(postgres: &Postgres, arguments: &str) {
    let output = postgres.as_its_user("openssl").args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn a_named_authority_is_always_checked_and_a_certificate_that_only_psql_takes_is_explained() {
    let Some(site) = Site::postgres() else { return };
    let postgres = site.postgres.as_ref().unwrap();
    for name in ["ca", "other"] {
        openssl(postgres, &format!("{NEW_KEY} -x509 -subj /CN={name} -keyout {name}.key -out {name}.crt"));
    }
    std::fs::write(postgres.path("names"), "subjectAltName=DNS:localhost").unwrap();
    std::fs::write(postgres.path("no-names"), "basicConstraints=CA:FALSE").unwrap();
    let request = format!("{NEW_KEY} -subj /CN=localhost -keyout data/server.key");
    let issued = |options: &str| {
        let issue =
            format!("x509 -req -in request -CA ca.crt -CAkey ca.key -CAcreateserial -out data/server.crt{options}");
        vec![format!("{request} -out request"), issue]
    };
    let self_signed = |options: &str| vec![format!("{request} -x509 -out data/server.crt{options}")];
    let as_advised = " -addext subjectAltName=DNS:localhost -addext basicConstraints=critical,CA:FALSE";
    // How it is made; then for each mode and root, whether psql connects, and what lvf says if it does not.
    let cases = [
        (
            issued(" -extfile names"),
            vec![
                ("require", "", true, ""),
                ("require", "ca.crt", true, ""),
                ("verify-full", "ca.crt", true, ""),
                ("require", "other.crt", false, "not issued by an authority in sslrootcert"),
            ],
        ),
        (
            issued(" -extfile no-names"),
            vec![("require", "ca.crt", true, ""), ("verify-full", "ca.crt", true, "subjectAltName")],
        ),
        (issued(""), vec![("require", "", true, "version 1"), ("verify-ca", "ca.crt", true, "version 1")]),
        (self_signed(""), vec![("require", "", true, ""), ("require", "data/server.crt", true, "CA:FALSE")]),
        (self_signed(as_advised), vec![("verify-full", "data/server.crt", true, "")]),
    ];
    site.sql("ALTER SYSTEM SET ssl = on");
    for (commands, attempts) in cases {
        commands.iter().for_each(|command| openssl(postgres, command));
        postgres.start();
        eventually("TLS is on", || postgres.ask("SHOW ssl") == "on");
        // From 3.2, OpenSSL makes no version 1 certificate unless it is told to.
        let shown = postgres.as_its_user("openssl").args(["x509", "-text", "-in", "data/server.crt"]).output().unwrap();
        let is_version_1 = String::from_utf8_lossy(&shown.stdout).contains("Version: 1");
        for (mode, root, suits_psql, refusal) in attempts.into_iter().filter(|it| is_version_1 || it.3 != "version 1") {
            let root =
                if root.is_empty() { String::new() } else { format!("&sslrootcert={}", postgres.path(root).display()) };
            let url = format!("{}?sslmode={mode}{root}", site.database.replace("127.0.0.1", "localhost"));
            assert_eq!(
                postgres.command("psql").args(["-c", "SELECT", &url]).output().unwrap().status.success(),
                suits_psql,
                "{url}"
            );
            match refusal {
                "" => drop(site.succeed(&["keys", "list", "--database", &url])),
                words => drop(site.fail(&["keys", "list", "--database", &url], words)),
            }
        }
    }
}
