//! The image's health check, on a server that demands client certificates.

use crate::support::{Server, Site, eventually, free_port};

/// The arguments that the Dockerfile's `HEALTHCHECK` gives to lvf.
fn health_check_arguments() -> Vec<String> {
    let line = include_str!("../../../docker/Dockerfile").lines().find(|line| line.starts_with("HEALTHCHECK")).unwrap();
    let command: Vec<String> = serde_json::from_str(line.split_once(" CMD ").unwrap().1).unwrap();
    command[1..].to_vec()
}

#[test]
fn the_images_health_check_needs_no_client_certificate_and_fails_on_a_frozen_or_stopped_server() {
    let site = Site::sqlite().with_demo();
    let issued = rcgen::generate_simple_self_signed(["lvf.example".to_owned()]).unwrap();
    site.write("server.pem", issued.cert.pem() + &issued.signing_key.serialize_pem());
    let tls = "[tls]\ncertificate = 'server.pem'\nkey = 'server.pem'\nclient_ca = 'server.pem'";
    site.write("lvf.toml", format!("listen = '127.0.0.1:{}'\n{tls}", free_port()));
    let mut server = Server::spawn(site.command(&["serve", "--config", "lvf.toml"]));
    let health_check = || {
        let output = site.command(&[]).args(health_check_arguments()).env("LVF_CONFIG", "lvf.toml").output();
        output.unwrap().status.code()
    };
    eventually("the check passes", || health_check() == Some(0));
    assert_eq!([(); 10].map(|()| health_check()), [Some(0); 10]);

    let readiness = site.run(&["health", "--config", "lvf.toml"]);
    assert!(readiness.status == 1 && readiness.stderr.contains("--identity"), "{readiness:?}");
    assert!(!server.log().contains("no certificates"), "{}", server.log());

    server.signal("STOP");
    assert_eq!(health_check(), Some(1));
    server.signal("CONT");
    server.terminate();
    assert_eq!(health_check(), Some(1));
}
