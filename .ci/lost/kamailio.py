"""Sends INVITEs to a real Kamailio, set up as the manual says, and reads where it routes them."""

import re
import socket
from pathlib import Path

from harness import (
    civic_address,
    examples,
    free_port,
    point,
    require,
    running,
    serving,
    wait_until,
)

LOOPBACK_ONLY = """#!KAMAILIO
listen=udp:127.0.0.1:{port}
children=1
disable_tcp=yes
auto_aliases=no
dns=no
rev_dns=no
use_dns_cache=no
dns_try_naptr=no
log_stderror=yes
"""


def invite(number: int, port: int, location: str) -> bytes:
    body = (
        "--part\r\nContent-Type: application/pidf+xml\r\nContent-ID: <where@caller.example>\r\n\r\n"
        '<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"'
        ' entity="pres:caller@caller.example"><tuple id="t"><status><gp:geopriv>'
        f"<gp:location-info>{location}</gp:location-info><gp:usage-rules/></gp:geopriv></status></tuple></presence>"
        "\r\n--part--\r\n"
    ).encode()
    head = [
        "INVITE urn:service:sos SIP/2.0",
        f"Via: SIP/2.0/UDP 127.0.0.1:{port};branch=z9hG4bK{number}",
        "From: <sip:caller@127.0.0.1>;tag=1",
        "To: <urn:service:sos>",
        f"Call-ID: call-{number}",
        "CSeq: 1 INVITE",
        "Max-Forwards: 70",
        "Geolocation: <cid:where@caller.example>",
        "Content-Type: multipart/mixed;boundary=part",
        f"Content-Length: {len(body)}",
    ]
    return "\r\n".join([*head, "", ""]).encode() + body


def call(kamailio: int, number: int, location: str) -> str:
    """The URI that the call is sent to, or else the status. Empty if there is no reply."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as phone:
        phone.bind(("127.0.0.1", 0))
        phone.connect(("127.0.0.1", kamailio))
        phone.settimeout(10)
        try:
            phone.send(invite(number, phone.getsockname()[1], location))
            reply = phone.recv(65535).decode()
        except (TimeoutError, ConnectionRefusedError):
            return ""
    contact = re.search(r"Contact: <(.*)>", reply)
    return contact[1] if contact else reply.split()[1]


def check(work: Path) -> None:
    tamarack, sainte_odette = "sip:sos@tamarack.example", "sip:sos@sainte-odette.example"
    town = {"country": "US", "A1": "NH", "A3": "Fernhollow"}
    valid = civic_address(**town, A2="Tamarack County", RD="Maple", STS="Street", HNO="12")
    calls = [
        (valid, tamarack),
        (civic_address(country="CA", A1="QC", A3="Sainte-Odette", RD="Érables", HNO="4"), sainte_odette),
        # As Microsoft Teams sends it: a point first, no county, and the whole street in RD.
        (point("45.002013 -71.400027") + civic_address(**town, PRD="", RD="Maple Street", STS="", HNO="12"), tamarack),
        (point("45.002013 -71.400027"), sainte_odette),
        (civic_address(country="US", A1="ME", A3="Farport", RD="Zzyzx", HNO="1"), "404"),
    ]
    port, config = free_port(socket.SOCK_DGRAM), work / "kamailio.cfg"
    with serving("--demo") as lvf:
        config.write_text(LOOPBACK_ONLY.format(port=port) + examples("kamailio")[0].replace("127.0.0.1:8080", lvf))
        with running(["kamailio", "-DD", "-E", "-f", str(config), "-Y", str(work), "-w", str(work)], work / "sip.log"):
            wait_until("Kamailio answers", lambda: call(port, 0, valid))
            for number, (location, expected) in enumerate(calls, start=1):
                routed = call(port, number, location)
                require(routed == expected, f"Kamailio gave {routed!r}, not {expected}, for {location}")
    print(f"Kamailio routes {len(calls)} calls as it should")
