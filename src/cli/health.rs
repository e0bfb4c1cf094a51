//! `lvf health`: asks a running server whether it is ready or alive. It is for containers, which have no curl.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{AlertDescription, ClientConfig, DigitallySignedStruct, SignatureScheme};
use tokio::io::AsyncReadExt;
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;

use super::status;
use super::terminal::{note, say};
use crate::server::{Settings, crypto_provider, provider_for};

const TIME_LIMIT: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub struct Arguments {
    /// The server's base URL [default: this machine, at the port in the settings]
    #[arg(long)]
    url: Option<String>,
    /// Ask only whether the process is alive
    #[arg(long)]
    live: bool,
    /// A PEM file with a client certificate and its key, if the server demands one. --live needs none for
    /// this machine's server
    #[arg(long, value_name = "FILE")]
    identity: Option<PathBuf>,
}

pub async fn run(Arguments { url, live, identity }: Arguments, settings: &Settings) -> Result<ExitCode> {
    let may_lack_certificate = url.is_none() && identity.is_none() && settings.tls.is_some();
    let mut client =
        reqwest::Client::builder().no_proxy().timeout(TIME_LIMIT).redirect(reqwest::redirect::Policy::none());
    // The server's certificate names its public host, not the local address that is probed.
    client = client.tls_danger_accept_invalid_certs(url.is_none());
    if let Some(path) = identity {
        client = client.identity(reqwest::Identity::from_pem(
            &std::fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?,
        )?);
    }
    let base = url.unwrap_or_else(|| local_url(settings));
    let url = format!("{}/health/{}", base.trim_end_matches('/'), if live { "live" } else { "ready" });
    match client.build()?.get(&url).send().await {
        Ok(response) => {
            let is_healthy = response.status().is_success();
            say(response.text().await.unwrap_or_default())?;
            Ok(status(is_healthy))
        }
        Err(cause) if may_lack_certificate && !cause.is_timeout() && demands_a_certificate(settings).await => {
            if live {
                say(r#"{"status":"live"}"#)?;
            } else {
                note(
                    "The server is alive, but tells its readiness only to a client with a certificate. Give one with --identity.",
                );
            }
            Ok(status(live))
        }
        Err(cause) => {
            note(format_args!("{:#}", anyhow::Error::from(cause)));
            Ok(status(false))
        }
    }
}

/// Where the server with these settings can be reached from its own machine.
fn local_address(settings: &Settings) -> SocketAddr {
    let mut address = settings.listen;
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}

fn local_url(settings: &Settings) -> String {
    format!("{}://{}", if settings.tls.is_some() { "https" } else { "http" }, local_address(settings))
}

/// Whether the local server goes through a TLS handshake, and then refuses us for having no client certificate.
///
/// That proves it alive: the threads that do a handshake are those that answer requests. No request is sent, because
/// writing to a connection that is being closed would hide the server's reason.
async fn demands_a_certificate(settings: &Settings) -> bool {
    let address = local_address(settings);
    let connecting = async {
        let config = ClientConfig::builder_with_provider(Arc::new(provider_for(settings)))
            .with_safe_default_protocol_versions()
            .map_err(io::Error::other)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(AnyCertificate))
            .with_no_client_auth();
        let socket = TcpStream::connect(address).await?;
        let mut stream = TlsConnector::from(Arc::new(config)).connect(address.ip().into(), socket).await?;
        stream.read_u8().await
    };
    let Ok(Err(refusal)) = tokio::time::timeout(TIME_LIMIT, connecting).await else { return false };
    matches!(
        refusal.get_ref().and_then(|cause| cause.downcast_ref::<rustls::Error>()),
        Some(rustls::Error::AlertReceived(AlertDescription::CertificateRequired))
    )
}

/// Accepts any server certificate. It is for a connection to this machine on which nothing is sent.
#[derive(Debug)]
struct AnyCertificate;

impl ServerCertVerifier for AnyCertificate {
    fn verify_server_cert(
        &self,
        _: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        _: &[u8],
        _: &CertificateDer<'_>,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        Ok(HandshakeSignatureValid::assertion())
    }

    fn verify_tls13_signature(
        &self,
        _: &[u8],
        _: &CertificateDer<'_>,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        Ok(HandshakeSignatureValid::assertion())
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        crypto_provider().signature_verification_algorithms.supported_schemes()
    }
}
