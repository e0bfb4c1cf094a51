"""The server's TLS, with OpenSSL's certificates, against OpenSSL's client and curl."""

import http.client
import json
import signal
import socket
import ssl
import subprocess

from certificates import PCA_NAME, Authority
from processes import LVF, Process, Site, free_port, require, wait_until

GRANTS = """
[[tls.identities]]
type = "AgentId"
role = "GIS"
scope = "write"
own_agency = true
[[tls.identities]]
role = "ESRP"
scope = "validate"
"""
ADDRESS = {"country": "US", "A1": "NH", "A2": "Tamarack County", "A3": "Fernhollow", "RD": "Maple", "STS": "Street"}
HOUSE = json.dumps({"address": {**ADDRESS, "HNO": "62"}, "location": {"latitude": 44.99, "longitude": -71.39}})


class Secured:
    """The demo, over TLS."""

    def __init__(self, site: Site, settings: str) -> None:
        self.site, self.port = site, free_port()
        tls = "[tls]\ncertificate = 'server.pem'\nkey = 'server.pem'\n"
        (site.folder / "tls.toml").write_text(f"listen = '127.0.0.1:{self.port}'\n{tls}{settings}")
        self.process: Process = site.start("lvf", [LVF, "serve", "--demo", "--config", "tls.toml"])
        wait_until("lvf is ready", lambda: self.curl("/health/ready", "--cert", "esrp.pem")[0] == "200")

    def curl(self, path: str, *options: str) -> tuple[str, str, str]:
        """The status, which is 000 if there was none, the HTTP version and the body."""
        command = ["curl", "--noproxy", "*", "-s", "--cacert", "pca.crt", "-w", "\n%{http_code} %{http_version}"]
        command += [*options, f"https://127.0.0.1:{self.port}{path}"]
        output = subprocess.run(command, cwd=self.site.folder, capture_output=True, text=True, check=False).stdout
        body, _, last = output.rpartition("\n")
        return last.split()[0], last.split()[1], body

    def shakes_hands(self, *options: str) -> bool:
        command = ["openssl", "s_client", "-connect", f"127.0.0.1:{self.port}", *options]
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False).returncode == 0


def check_ciphers(site: Site) -> None:
    offers = [
        ["-tls1_3", "-ciphersuites", "TLS_AES_256_GCM_SHA384"],
        ["-tls1_2", "-cipher", "ECDHE-ECDSA-AES256-GCM-SHA384"],
        ["-tls1_3", "-ciphersuites", "TLS_AES_128_GCM_SHA256"],
        ["-tls1_2", "-cipher", "ECDHE-ECDSA-AES128-GCM-SHA256"],
        ["-tls1_1", "-cipher", "ALL:@SECLEVEL=0"],
    ]
    for policy, taken in [("false", 4), ("true", 2)]:
        server = Secured(site, f"[i3]\nonly_256_bit_ciphers = {policy}")
        results = [server.shakes_hands(*offer) for offer in offers]
        require(results == [index < taken for index in range(5)], f"with the policy {policy}: {results}")
    print("TLS 1.1 is refused, and so are 128-bit keys under i3's policy.")


def check_http2(site: Site) -> None:
    server = Secured(site, "")
    (site.folder / "list.csv").write_text("text\n" + "12 Maple Street\n" * 3000)
    for option, version in [("--http2", "2"), ("--http1.1", "1.1")]:
        status, spoken, body = server.curl("/v1/validate", option, "--data", '{"text": "12 Maple Street"}')
        require((status, spoken) == ("200", version) and json.loads(body)["valid"], f"{option}: {spoken} {body}")
        rows = server.curl("/v1/validate/batch", option, "--data-binary", "@list.csv")[2].splitlines()
        require(len(rows) == 3001, f"{option}: a list came back with {len(rows)} rows")
        hosts = [server.curl("/v1/datasets", option, "-H", f"Host: {host}")[0] for host in ["localhost", "x.example"]]
        require(hosts == ["200", "401"], f"{option}: a local and a foreign host got {hosts}")
        require(server.curl("/LoST/v2/Anything", option)[0] == "404", f"{option}: an unknown resource got no 404")
    print("curl is answered over HTTP/2 and HTTP/1.1 alike.")


def check_identities(site: Site, pca: Authority) -> None:
    pca.issue("clerk", f"{PCA_NAME}AgentId/pat@demo.example/Clerk,GIS")
    pca.issue("neighbour", f"{PCA_NAME}AgentId/sam@other.example/GIS")
    pca.issue("plain", "DNS:plain.example")
    Authority(site, "impostor").issue("forged", f"{PCA_NAME}AgentId/pat@demo.example/GIS")
    server = Secured(site, f"client_ca = 'pca.crt'\n{GRANTS}[access]\nvalidate = 'key'\nread = 'key'")
    # Over HTTP/2 a refusal that comes before the body has been sent ends the stream, and curl 7 then drops the reply.
    requests = [
        ("/v1/validate", ["--http1.1", "--data", '{"text": "12 Maple Street"}']),
        ("/v1/datasets", []),
        ("/v1/datasets/demo/records", ["--http1.1", "--data", HOUSE]),
    ]
    expected = {
        "forged": "000 000 000",
        "plain": "401 401 401",
        "esrp": "200 403 403",
        "neighbour": "200 200 403",
        "clerk": "200 200 201",
    }
    for name, statuses in expected.items():
        got = " ".join(server.curl(path, "--cert", f"{name}.pem", *options)[0] for path, options in requests)
        require(got == statuses, f"{name} got {got}, not {statuses}")
    versions = json.loads(server.curl("/v1/datasets/demo/versions", "--cert", "clerk.pem")[2])["versions"]
    require(versions[0]["source"] == "AgentId/pat@demo.example", f"the edit is recorded as {versions[0]}")
    print("PCA identities get their scopes and agencies.")


def check_revocation(site: Site, pca: Authority) -> None:
    for name, file in [("stolen", "pca.crl"), ("lost", "pca.der")]:
        pca.issue(name, f"DNS:{name}.example")
        pca.publish_list()
        server = Secured(site, f"client_ca = 'pca.crt'\nrevocation_lists = ['{file}']")
        context = ssl.create_default_context(cafile=site.folder / "pca.crt")
        context.load_cert_chain(site.folder / f"{name}.pem")
        kept = http.client.HTTPSConnection("127.0.0.1", server.port, context=context, timeout=20)
        kept.request("GET", "/health/live")
        require(kept.getresponse().read(), f"{name} is refused before it is revoked")

        pca.publish_list(name)
        server.process.send_signal(signal.SIGHUP)
        require(kept.sock.recv(1) == b"", "its open connection was kept")
        statuses = [server.curl("/health/live", "--cert", f"{it}.pem")[0] for it in [name, "esrp"]]
        require(statuses == ["000", "200"], f"with {file}, a revoked and a good certificate got {statuses}")
    print("A revoked certificate is refused after SIGHUP, and loses its open connection.")


def curve(name: str) -> list[str]:
    return ["-newkey", "ec", "-pkeyopt", f"ec_paramgen_curve:{name}"]


def openssl_context(site: Site, purpose: ssl.Purpose, kind: str, version: ssl.TLSVersion) -> ssl.SSLContext:
    """It shows a certificate of this kind, and demands one."""
    context = ssl.create_default_context(purpose, cafile=site.folder / f"{kind}-ca.crt")
    context.verify_mode = ssl.CERT_REQUIRED
    context.load_cert_chain(site.folder / f"{kind}.pem")
    context.minimum_version = context.maximum_version = version
    return context


def is_served(context: ssl.SSLContext, port: int) -> bool:
    connection = http.client.HTTPSConnection("127.0.0.1", port, context=context, timeout=20)
    try:
        connection.request("GET", "/health/live")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()


def is_called(context: ssl.SSLContext, listener: socket.socket) -> bool:
    """Whether lvf's first request to this logger arrives."""
    listener.settimeout(60)
    with listener.accept()[0] as connection:
        connection.settimeout(20)
        try:
            with context.wrap_socket(connection, server_side=True) as secured:
                return secured.recv(4) == b"GET "
        except OSError:
            return False


def exchanges(site: Site, kind: str, own: str) -> list[bool]:
    """Whether lvf, with the certificate `own`, can talk to OpenSSL with one of `kind`.

    The four results are: as the server over TLS 1.3 and 1.2, and then as the client over each.
    """
    versions, port = [ssl.TLSVersion.TLSv1_3, ssl.TLSVersion.TLSv1_2], free_port()
    with socket.create_server(("127.0.0.1", 0)) as newer, socket.create_server(("127.0.0.1", 0)) as older:
        loggers = [f"https://127.0.0.1:{listener.getsockname()[1]}/Logging" for listener in [newer, older]]
        (site.folder / "kind.toml").write_text(f"""
            listen = '127.0.0.1:{port}'
            tls = {{ certificate = '{own}.pem', key = '{own}.pem', client_ca = '{kind}-ca.crt' }}
            [i3]
            agency_id = 'county.example'
            only_256_bit_ciphers = true
            loggers = {json.dumps(loggers)}
            logger_ca = '{kind}-ca.crt'
            logger_identity = '{own}.pem'
        """)
        server = site.start("lvf", [LVF, "serve", "--config", "kind.toml", "--database", "sqlite://kind.db"])
        as_client = [
            is_called(openssl_context(site, ssl.Purpose.CLIENT_AUTH, kind, version), listener)
            for version, listener in zip(versions, [newer, older], strict=True)
        ]
        as_server = [is_served(openssl_context(site, ssl.Purpose.SERVER_AUTH, kind, it), port) for it in versions]
        server.kill()
    return as_server + as_client


def check_certificate_kinds(site: Site) -> None:
    """Each kind of key signs the authority's certificate, lvf's and the peer's."""
    for kind, key, digest, expected in [
        ("p256", curve("P-256"), "sha256", [True] * 4),
        ("p384", curve("P-384"), "sha512", [True] * 4),
        # Under TLS 1.2 a server may use only a curve that the client offers for key exchange, and rustls lacks P-521.
        ("p521", curve("P-521"), "sha512", [True, True, True, False]),
        ("rsa", ["-newkey", "rsa:3072"], "sha512", [True] * 4),
        ("ed25519", ["-newkey", "ed25519"], "", [True] * 4),
    ]:
        Authority(site, f"{kind}-ca", key, digest).issue(kind, "IP:127.0.0.1", key=key)
        results = exchanges(site, kind, own=kind)
        require(results == expected, f"with {kind} certificates: {results}")

    # The authority and lvf have keys that work, so only the peer's key can be the cause.
    authority = Authority(site, "ed448-ca")
    authority.issue("ed448", "IP:127.0.0.1", key=["-newkey", "ed448"])
    authority.issue("usual", "IP:127.0.0.1")
    require(not any(exchanges(site, "ed448", own="usual")), "Ed448 works now, and the manual says that it does not")
    print("P-256, P-384, P-521, RSA, Ed25519 and Ed448 certificates are taken or refused as the manual says.")


def check(site: Site, pca: Authority) -> None:
    check_ciphers(site)
    check_certificate_kinds(site)
    check_http2(site)
    check_identities(site, pca)
    check_revocation(site, pca)
