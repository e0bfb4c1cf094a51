//! Subscriptions over TCP and TLS, and the connections that the notifier opens itself.

use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::time::Duration;

use lvf::server::crypto_provider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{ClientConfig, ClientConnection, NamedGroup, RootCertStore, ServerConfig, ServerConnection, StreamOwned};

use super::logging::logging_to;
use super::sip::{Subscriber, body, header, notifier, response};
use crate::support::{Server, Site, eventually, free_port};

const MAINTENANCE: &str = "element = 'ScheduledMaintenance'";

/// A subscriber's end of a TCP or TLS connection.
struct Connection<S>(S);

impl<S: Read + Write> Connection<S> {
    /// Subscribes to ElementState, acknowledges NOTIFYs until the state is normal, and returns the 200.
    fn subscribe(&mut self, call: &str, transport: &str, contact: &str) -> String {
        let scheme = contact.split(':').next().unwrap();
        self.send(&format!(
            "SUBSCRIBE {scheme}:lvf@county.example SIP/2.0\r\nVia: SIP/2.0/{transport} 127.0.0.1;branch=z9hG4bK{call}\r\n\
             From: <sip:esrp@state.example>;tag=1\r\nTo: <sip:lvf@county.example>\r\nCall-ID: {call}\r\n\
             CSeq: 1 SUBSCRIBE\r\nContact: <{contact}>\r\nEvent: emergency-ElementState\r\nContent-Length: 0\r\n\r\n"
        ));
        let reply = self.receive();
        assert!(reply.starts_with("SIP/2.0 200"), "{reply}");
        while !body(&self.answer("200 OK")).contains("Normal") {}
        reply
    }

    fn send(&mut self, message: &str) {
        self.0.write_all(message.as_bytes()).unwrap();
        self.0.flush().unwrap();
    }

    #[track_caller]
    fn receive(&mut self) -> String {
        let (mut head, mut byte) = (Vec::new(), [0]);
        while !head.ends_with(b"\r\n\r\n") {
            self.0.read_exact(&mut byte).unwrap();
            head.push(byte[0]);
        }
        let head = String::from_utf8(head).unwrap();
        let mut content = vec![0; header(&head, "Content-Length").parse().unwrap()];
        self.0.read_exact(&mut content).unwrap();
        head + std::str::from_utf8(&content).unwrap()
    }

    /// Returns the next NOTIFY, after answering it with this status.
    #[track_caller]
    fn answer(&mut self, status: &str) -> String {
        let notify = self.receive();
        self.send(&response(&notify, status));
        notify
    }
}

/// The timeout only keeps a failure from hanging.
fn blocking(stream: TcpStream) -> TcpStream {
    stream.set_nonblocking(false).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    stream
}

fn connect(port: u16) -> TcpStream {
    blocking(TcpStream::connect(("127.0.0.1", port)).unwrap())
}

fn listen(address: &str, port: u16) -> TcpListener {
    let listener = TcpListener::bind((address, port)).unwrap();
    listener.set_nonblocking(true).unwrap();
    listener
}

#[track_caller]
fn accept(listener: &TcpListener) -> TcpStream {
    let mut accepted = None;
    eventually("the notifier connects", || {
        accepted = listener.accept().ok();
        accepted.is_some()
    });
    blocking(accepted.unwrap().0)
}

fn has_no_caller(listener: &TcpListener) -> bool {
    listener.accept().is_err_and(|cause| cause.kind() == ErrorKind::WouldBlock)
}

#[test]
fn subscriptions_outlive_their_connection_and_share_a_new_one_until_they_end() {
    let site = Site::sqlite().with_demo();
    let (_server, port) = notifier(&site, &[], "state_file = 'state.toml'");
    let listener = listen("127.0.0.1", 0);
    let contact = format!("sip:esrp@{};transport=tcp", listener.local_addr().unwrap());
    let mut first = Connection(connect(port));
    for call in ["a", "b"] {
        first.subscribe(call, "TCP", &contact);
    }
    drop(first);

    site.write("state.toml", MAINTENANCE);
    // This connection is lost too, before any NOTIFY on it has been answered.
    assert!(body(&Connection(accept(&listener)).receive()).contains("ScheduledMaintenance"));
    let mut third = Connection(accept(&listener));
    let notifies = [(); 2].map(|()| third.answer("481 Call Does Not Exist"));
    assert_ne!(header(&notifies[0], "Call-ID"), header(&notifies[1], "Call-ID"));
    for notify in &notifies {
        assert!(body(notify).contains("ScheduledMaintenance") && header(notify, "Via").starts_with("SIP/2.0/TCP"));
    }
    assert_eq!(third.0.read(&mut [0]).unwrap(), 0, "a connection with no subscription stays open");
    assert!(has_no_caller(&listener));
}

#[test]
fn a_contact_cannot_make_the_notifier_connect_to_another_address() {
    let (site, port) = (Site::sqlite().with_demo(), free_port());
    // Both addresses are peers, so only the rule about the subscriber's own address keeps it away.
    let sip = format!("sip = {{ listen = '127.0.0.1:{port}', peers = ['127.0.0.1', '127.0.0.2'] }}");
    let server = site.serve(&format!("{}state_file = 'state.toml'\n{sip}", logging_to(&[])));
    let (own, other) = (listen("127.0.0.1", 0), listen("127.0.0.2", 0));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    // It connects from a port that it can listen on afterwards.
    let stream = runtime.block_on(async {
        let socket = tokio::net::TcpSocket::new_v4().unwrap();
        socket.set_reuseaddr(true).unwrap();
        socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
        socket.connect(([127, 0, 0, 1], port).into()).await.unwrap().into_std().unwrap()
    });
    let source = listen("127.0.0.1", stream.local_addr().unwrap().port());
    Connection(blocking(stream)).subscribe("a", "TCP", &format!("sip:esrp@{}", other.local_addr().unwrap()));
    // A name is not looked up: its port is tried at the subscriber's own address.
    let named = format!("sip:esrp@esrp.invalid:{}", own.local_addr().unwrap().port());
    Connection(connect(port)).subscribe("b", "TCP", &named);

    site.write("state.toml", MAINTENANCE);
    for (listener, call) in [(&source, "a"), (&own, "b")] {
        assert_eq!(header(&Connection(accept(listener)).answer("200 OK"), "Call-ID"), call);
    }
    assert!(has_no_caller(&other), "{}", server.log());
}

#[test]
fn a_notify_over_1300_bytes_goes_by_tcp_unless_the_subscriber_takes_none() {
    let site = Site::sqlite().with_demo();
    let (_server, port) = notifier(&site, &[], "");
    // Every NOTIFY repeats the id.
    let event = |id_bytes: usize| format!("Event: emergency-ElementState;id={}", "7".repeat(id_bytes));
    let with_listener = || loop {
        let subscriber = Subscriber::at("127.0.0.1", port);
        if let Ok(listener) = TcpListener::bind(subscriber.socket.local_addr().unwrap()) {
            listener.set_nonblocking(true).unwrap();
            break (subscriber, listener);
        }
    };

    let (mut subscriber, listener) = with_listener();
    assert_eq!(subscriber.subscribe(&event(500)), 200);
    assert!((1_000..=1_300).contains(&subscriber.next().len()) && has_no_caller(&listener));

    let (mut subscriber, listener) = with_listener();
    assert_eq!(subscriber.subscribe(&event(900)), 200);
    let notify = Connection(accept(&listener)).answer("481 Call Does Not Exist");
    assert!(notify.len() > 1_300 && header(&notify, "Via").starts_with("SIP/2.0/TCP"), "{notify}");

    let (mut subscriber, listener) = with_listener();
    drop(listener);
    assert_eq!(subscriber.subscribe(&event(900)), 200);
    let notify = subscriber.next();
    assert!(notify.len() > 1_300 && header(&notify, "Via").starts_with("SIP/2.0/UDP"), "{notify}");
}

/// A notifier that takes TLS from, and trusts, only the holder of `subscriber.pem`.
fn tls_notifier(site: &Site, more: &str) -> (Server, u16) {
    for name in ["server", "subscriber", "stranger"] {
        let mut parameters = rcgen::CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
        parameters.distinguished_name.push(rcgen::DnType::CommonName, name);
        let key = rcgen::KeyPair::generate().unwrap();
        site.write(&format!("{name}.pem"), parameters.self_signed(&key).unwrap().pem() + &key.serialize_pem());
    }
    let port = free_port();
    let sip = format!("sip = {{ tls_listen = '127.0.0.1:{port}', peers = ['127.0.0.1'] }}");
    let tls = "[tls]\ncertificate = 'server.pem'\nkey = 'server.pem'\nclient_ca = 'subscriber.pem'";
    (site.start(&format!("{}state_file = 'state.toml'\n{more}\n{sip}\n{tls}", logging_to(&[]))), port)
}

fn identity(site: &Site, name: &str) -> (Vec<CertificateDer<'static>>, PrivateKeyDer<'static>) {
    let file = site.path(name);
    (vec![CertificateDer::from_pem_file(&file).unwrap()], PrivateKeyDer::from_pem_file(&file).unwrap())
}

fn trusting_the_server(site: &Site) -> Arc<RootCertStore> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(identity(site, "server.pem").0);
    Arc::new(roots)
}

fn connect_with_tls(site: &Site, port: u16) -> Connection<StreamOwned<ClientConnection, TcpStream>> {
    let (chain, key) = identity(site, "subscriber.pem");
    let builder = ClientConfig::builder_with_provider(crypto_provider().into()).with_safe_default_protocol_versions();
    let builder = builder.unwrap().with_root_certificates(trusting_the_server(site));
    let config = Arc::new(builder.with_client_auth_cert(chain, key).unwrap());
    Connection(StreamOwned::new(ClientConnection::new(config, "127.0.0.1".try_into().unwrap()).unwrap(), connect(port)))
}

#[test]
fn a_sips_subscriber_gets_a_sips_contact_and_is_reached_again_only_with_a_trusted_certificate() {
    let site = Site::sqlite().with_demo();
    let (_server, port) = tls_notifier(&site, "");
    let listener = listen("127.0.0.1", 0);
    let reply =
        connect_with_tls(&site, port).subscribe("a", "TLS", &format!("sips:{}", listener.local_addr().unwrap()));
    let contact = format!("<sips:lvf@127.0.0.1:{port}>");
    assert_eq!(header(&reply, "Contact"), contact);

    site.write("state.toml", MAINTENANCE);
    let accept_as = |name: &str| {
        let (chain, key) = identity(&site, name);
        let verifier =
            WebPkiClientVerifier::builder_with_provider(trusting_the_server(&site), crypto_provider().into());
        let builder =
            ServerConfig::builder_with_provider(crypto_provider().into()).with_safe_default_protocol_versions();
        let config =
            builder.unwrap().with_client_cert_verifier(verifier.build().unwrap()).with_single_cert(chain, key).unwrap();
        StreamOwned::new(ServerConnection::new(Arc::new(config)).unwrap(), accept(&listener))
    };
    let refusal = accept_as("stranger.pem").read(&mut [0]).unwrap_err();
    assert!(refusal.to_string().contains("UnknownCA"), "{refusal}");
    let notify = Connection(accept_as("subscriber.pem")).answer("200 OK");
    assert!(body(&notify).contains("ScheduledMaintenance") && header(&notify, "Via").starts_with("SIP/2.0/TLS"));
    assert_eq!(header(&notify, "Contact"), contact);
}

#[test]
fn post_quantum_key_exchange_is_agreed_under_the_256_bit_policy() {
    let site = Site::sqlite().with_demo();
    let (_server, port) = tls_notifier(&site, "only_256_bit_ciphers = true");
    let mut connection = connect_with_tls(&site, port);
    let listener = listen("127.0.0.1", 0);
    connection.subscribe("a", "TLS", &format!("sips:{}", listener.local_addr().unwrap()));
    let agreed = connection.0.conn.negotiated_key_exchange_group().unwrap();
    assert_eq!(agreed.name(), NamedGroup::X25519MLKEM768);
}
