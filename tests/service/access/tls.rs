//! HTTPS, with and without client certificates.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use reqwest::blocking::Client;
use reqwest::{Certificate, Identity};

use crate::support::{Server, Site, eventually};

struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    fn new(name: &str) -> Self {
        let mut parameters = CertificateParams::default();
        parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        parameters.distinguished_name.push(DnType::CommonName, name);
        Self(CertifiedIssuer::self_signed(parameters, KeyPair::generate().unwrap()).unwrap())
    }

    /// A certificate and its key, as PEM.
    fn issue(&self, name: &str) -> String {
        let key = KeyPair::generate().unwrap();
        let certificate = CertificateParams::new([name.to_owned()]).unwrap().signed_by(&key, &self.0).unwrap();
        certificate.pem() + &key.serialize_pem()
    }

    /// Whether a client that trusts this authority gets an answer.
    fn is_served(&self, server: &Server, identity: Option<&str>) -> bool {
        let mut client = Client::builder().no_proxy().tls_certs_only([Certificate::from_der(self.0.der()).unwrap()]);
        if let Some(pem) = identity {
            client = client.identity(Identity::from_pem(pem.as_bytes()).unwrap());
        }
        let request = client.build().unwrap().post(format!("{}/v1/validate", server.url));
        request.body(r#"{"text": "12 Maple Street"}"#).send().is_ok_and(|reply| reply.status() == 200)
    }
}

const TLS: &str = "[tls]\ncertificate = 'server.pem'\nkey = 'server.pem'\n";

#[test]
fn client_certificates_can_be_left_out_demanded_or_optional() {
    let (site, authority) = (Site::sqlite().with_demo(), Authority::new("County"));
    let (known, stranger) = (authority.issue("carrier.example"), Authority::new("Other").issue("carrier.example"));
    site.write("server.pem", authority.issue("127.0.0.1"));
    site.write("clients.pem", authority.0.pem());
    site.write("known.pem", &known);
    let cases = [
        ("", [true, true]),
        ("client_ca = 'clients.pem'", [false, false]),
        ("client_ca = 'clients.pem'\nclient_certificate_optional = true", [true, false]),
    ];
    for (settings, expected) in cases {
        let server = site.start(&format!("{TLS}{settings}"));
        eventually("a known client is served", || authority.is_served(&server, Some(&known)));
        assert_eq!(
            [None, Some(&*stranger)].map(|identity| authority.is_served(&server, identity)),
            expected,
            "{settings}"
        );
        let in_the_clear =
            Client::builder().no_proxy().build().unwrap().get(format!("http://{}/health/live", server.address()));
        assert!(in_the_clear.send().is_err());

        site.write("probe.toml", format!("listen = '{}'\n{TLS}", server.address()));
        assert_eq!(site.run(&["health", "--config", "probe.toml"]).status == 0, expected[0]);
        site.succeed(&["health", "--config", "probe.toml", "--identity", "known.pem"]);
    }
}

#[test]
fn unusable_certificate_files_are_named_and_nothing_is_served() {
    let (site, authority) = (Site::sqlite(), Authority::new("County"));
    site.write("server.pem", authority.issue("127.0.0.1"));
    site.write("other.pem", authority.issue("127.0.0.1"));
    site.write("empty.pem", "");
    let cases = [
        ("certificate = 'missing.pem'\nkey = 'server.pem'", "missing.pem"),
        ("certificate = 'server.pem'\nkey = 'other.pem'", "server.pem"),
        ("certificate = 'server.pem'\nkey = 'server.pem'\nclient_ca = 'empty.pem'", "empty.pem: it holds no PEM"),
        ("certificate = 'server.pem'", "missing field `key`"),
    ];
    for (settings, cause) in cases {
        site.write("lvf.toml", format!("listen = '127.0.0.1:0'\n[tls]\n{settings}"));
        site.fail(&["serve", "--config", "lvf.toml"], cause);
    }
}

#[test]
fn sighup_reads_the_certificates_again_and_keeps_the_old_if_the_new_are_unusable() {
    let (site, [old, new]) = (Site::sqlite().with_demo(), ["Old", "New"].map(Authority::new));
    site.write("server.pem", old.issue("127.0.0.1"));
    let server = site.start(TLS);
    eventually("it serves", || old.is_served(&server, None));
    site.write("server.pem", "half written");
    server.signal("HUP");
    assert!(server.wait_for_log("keeping the certificates").contains("server.pem") && old.is_served(&server, None));
    site.write("server.pem", new.issue("127.0.0.1"));
    server.signal("HUP");
    eventually("the new one is used", || new.is_served(&server, None));

    let plain = Server::demo(&[]);
    plain.signal("HUP");
    plain.wait_for_log("certificates read again");
    assert!(plain.is_valid("12 Maple Street"));
}
