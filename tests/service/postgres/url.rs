//! Database URLs in the forms that `psql` takes, and the security settings in them that lvf must not ignore.

use crate::support::Site;

#[test]
fn a_user_with_no_host_beside_it_connects_as_psql_does() {
    let Some(site) = Site::postgres() else { return };
    let postgres = site.postgres.as_ref().unwrap();
    site.import_alder("Quince", 1..=3);
    site.sql("CREATE ROLE clerk SUPERUSER LOGIN PASSWORD 'a+b&c=d@e'");
    let rules =
        "local all clerk scram-sha-256\nhost all clerk 127.0.0.1/32 scram-sha-256\nhost all lvf 127.0.0.1/32 trust\n";
    std::fs::write(postgres.path("data/pg_hba.conf"), rules).unwrap();
    postgres.stop();
    let (port, folder) = (postgres.port, postgres.folder().display());
    let options = format!("-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories={folder}");
    postgres.run("pg_ctl", &["start", "-D", "data", "-l", "log", "-o", &options]);

    for rest in [
        format!("/postgres?host={folder}&port={port}"),
        format!("/postgres?host=127.0.0.1&port={port}"),
        format!(":{port}/postgres?host={folder}"),
    ] {
        let url = format!("postgresql://clerk:a+b&c=d%40e@{rest}");
        assert_eq!(postgres.run("psql", &["-Atc", "SELECT current_user", &url]).trim(), "clerk");
        assert!(site.succeed(&["datasets", "--database", &url]).contains("alder"), "{url}");
        let refused = site.fail(&["datasets", "--database", &format!("postgresql://clerk:hunter2@{rest}")], "password");
        assert!(!refused.stderr.contains("hunter2"));
    }

    let mut command = site.command(&["datasets", "--database", "postgresql://lvf@/postgres"]);
    let output = command.env("PGHOST", "127.0.0.1").env("PGPORT", port.to_string()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn a_protection_that_cannot_be_enforced_is_refused_and_a_mere_preference_is_not() {
    let Some(site) = Site::postgres() else { return };
    let postgres = site.postgres.as_ref().unwrap();
    for demand in ["channel_binding=require", "channel%5Fbinding=requir%65", "gssencmode=require", "requiressl=1"] {
        let url = format!("{}?{demand}", site.database);
        // This server has no TLS and asks for no password, so psql will not use it either.
        assert!(!postgres.command("psql").args(["-c", "SELECT", &url]).output().unwrap().status.success(), "{url}");
        site.fail(&["datasets", "--database", &url], "cannot enforce");
    }
    for demand in ["require_auth=scram-sha-256", "sslcrl=revoked.crl", "ssl_min_protocol_version=TLSv1.3"] {
        site.fail(&["datasets", "--database", &format!("{}?{demand}", site.database)], demand);
    }
    let url = format!("{}?channel_binding=require", site.database);
    site.fail(&["serve", "--listen", "127.0.0.1:0", "--database", &url], "channel_binding=require");

    let succeeds_with_variable = |query: &str| {
        let mut command = site.command(&["datasets", "--database", &format!("{}?{query}", site.database)]);
        command.env("PGCHANNELBINDING", "require").output().unwrap().status.success()
    };
    assert!(!succeeds_with_variable(""));
    assert!(succeeds_with_variable("channel_binding=prefer&gssencmode=disable&ssl_min_protocol_version=TLSv1.2"));
}
