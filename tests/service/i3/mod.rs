//! Log events and state events. `.ci/check-i3.sh` tests them against NENA's schema and other people's peers.

pub mod logging;
mod sip;
mod sip_connections;

use crate::support::Site;

#[test]
fn settings_that_cannot_work_are_refused_at_start() {
    let site = Site::sqlite();
    site.write("empty.pem", "");
    let named = "agency_id = 'county.example'\n";
    let cases = [
        ("loggers = ['http://127.0.0.1:1/Logging']".to_owned(), "agency_id must be set"),
        ("agency_id = 'the county'".into(), "not a DNS name"),
        (format!("{named}loggers = ['log.example']"), "must be a URL"),
        (
            format!(
                "{named}loggers = ['http://127.0.0.1:1']\nsigning = {{ certificate = 'empty.pem', key = 'empty.pem' }}"
            ),
            "no Ed448 key",
        ),
        (format!("{named}sip.listen = '127.0.0.1:0'"), "who may subscribe"),
        (format!("{named}sip.peers = ['10.1/16']"), "not an IP address"),
        (format!("{named}sip = {{ tls_listen = '127.0.0.1:0', peers = ['::1'] }}"), "[tls]"),
        ("gap_square_meters = nan".into(), "0 or more"),
    ];
    for (settings, cause) in cases {
        site.write("lvf.toml", format!("listen = '127.0.0.1:0'\n[i3]\n{settings}"));
        site.fail(&["serve", "--config", "lvf.toml"], cause);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn nothing_of_it_runs_unless_it_is_turned_on() {
    let has_threads = |variables: &[(&str, &str)]| {
        let server = crate::support::Server::demo(variables);
        let threads = std::fs::read_dir(format!("/proc/{}/task", server.process.id())).unwrap();
        let names: String =
            threads.filter_map(|it| std::fs::read_to_string(it.ok()?.path().join("comm")).ok()).collect();
        ["lvf-events", "lvf-state"].map(|name| names.contains(name))
    };
    assert_eq!(has_threads(&[]), [false; 2]);
    let on = [("LVF_I3_AGENCY_ID", "county.example"), ("LVF_I3_LOGGERS", "['http://127.0.0.1:1/Logging']")];
    crate::support::eventually("both threads are named", || has_threads(&on) == [true; 2]);
}
