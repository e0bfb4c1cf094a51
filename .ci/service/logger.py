"""A Logging Service that has jwcrypto verify each event, and holds it against NENA's schema."""

import base64
import json
import os
import ssl
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from typing import Any

import yaml
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.ed448 import Ed448PublicKey
from jsonschema import Draft202012Validator
from jwcrypto import jwk, jws
from processes import Site

SCHEMAS = Path(os.environ["SHARED"]) / "specs/i3/openapi"
COMPONENTS: dict[str, Any] = {"schemas": {}}
for file in ["loggingservice.yaml", "i3-common.yaml"]:
    COMPONENTS["schemas"] |= yaml.safe_load((SCHEMAS / file).read_text())["components"]["schemas"]


def hold_against(name: str, value: object) -> None:
    """A member that the schema lacks is a fault too, since it may be one that is misspelt."""
    schema = {"$ref": f"#/components/schemas/{name}", "unevaluatedProperties": False, "components": COMPONENTS}
    Draft202012Validator(schema).validate(value)


class Logger(ThreadingHTTPServer):
    """It demands a client certificate, and takes only `algorithm`."""

    def __init__(self, site: Site, algorithm: str) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.algorithm = algorithm
        self.events: list[Any] = []
        self.faults: list[str] = []
        self.url = f"https://127.0.0.1:{self.server_port}/Logging"
        self.authority = x509.load_pem_x509_certificate((site.folder / "pca.crt").read_bytes())
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=site.folder / "pca.crt")
        context.verify_mode = ssl.CERT_REQUIRED
        context.load_cert_chain(site.folder / "server.pem")
        # It would choose a 128-bit key if it were offered one.
        context.maximum_version = ssl.TLSVersion.TLSv1_2
        context.set_ciphers("ECDHE+AES128:ECDHE+AES256")
        self.socket = context.wrap_socket(self.socket, server_side=True)
        Thread(target=self.serve_forever, daemon=True).start()

    def take(self, body: str) -> int:
        hold_against("Jws", json.loads(body))
        token = jws.JWS()
        token.deserialize(body)
        if token.jose_header["alg"] != self.algorithm:
            return 438
        if self.algorithm == "none":
            token.allowed_algs = ["none"]
            token.verify(jwk.JWK(kty="oct", k=""))
        else:
            leaf = x509.load_der_x509_certificate(base64.b64decode(token.jose_header["x5c"][0], validate=True))
            leaf.verify_directly_issued_by(self.authority)
            key = leaf.public_key()
            if not isinstance(key, Ed448PublicKey):
                raise TypeError("the certificate's key is not Ed448")
            token.verify(jwk.JWK.from_pyca(key))
        event = json.loads(token.payload)
        hold_against(event["logEventType"], event)
        self.events.append(event)
        return 201

    def kinds(self) -> set[str]:
        return {event["logEventType"].removesuffix("LogEvent") for event in self.events}


class Handler(BaseHTTPRequestHandler):
    server: Logger
    protocol_version = "HTTP/1.1"

    def do_GET(self) -> None:
        version = {"major": 1, "minor": 2, "serviceInfo": {"requiredAlgorithms": [self.server.algorithm]}}
        self.reply(200 if self.path == "/Logging/Versions" else 404, {"versions": [version]})

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        try:
            how = (self.path, self.headers["Content-Type"], self.connection.cipher()[2])
            if how != ("/Logging/v1/LogEvents", "application/json", 256):
                raise ValueError(how)
            self.reply(self.server.take(body), "urn:emergency:uid:logid:1:log.example")
        # Whatever a library objects to must fail the check, and not only this thread.
        except Exception as fault:  # noqa: BLE001
            self.server.faults.append(repr(fault)[:500])
            self.reply(460, None)

    def reply(self, status: int, value: object) -> None:
        body = json.dumps(value).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        pass
