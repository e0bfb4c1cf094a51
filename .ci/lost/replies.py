"""Draws every kind of reply from lvf, and holds each against both LoST schemas."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from xml.dom import minidom
from xml.sax.saxutils import escape

from harness import (
    DETAIL,
    LOST,
    SHARED,
    ask,
    civic_address,
    examples,
    find_service,
    free_port,
    point,
    recorded,
    require,
    serving,
)

EVERYTHING = 'validateLocation="true" recursive="true" rli:returnAdditionalLocation="any"'
# Each must appear in some reply, or the schemas would be passing on too little.
KINDS = """
    findServiceResponse listServicesResponse listServicesByLocationResponse getServiceBoundaryResponse redirect
    serviceBoundary serviceBoundaryReference valid invalid unchecked completeLocation similarLocation
    similarLocationsOmitted revalidateAfter asOf badRequest forbidden internalError locationInvalid SRSInvalid
    locationProfileUnrecognized loop notFound serverError serverTimeout serviceNotImplemented
    serviceSubstitution defaultMappingReturned locationValidationUnavailable matchType degradedMatch
"""


def samples() -> list[str]:
    found = [path.read_text() for path in sorted((SHARED / "specs/samples/lost-request").glob("*.xml"))]
    require(found, "there are no sample requests")
    return found


def of_the_city(city: str) -> Iterator[str]:
    """The sample requests, and a spread of real addresses with all that can be asked about them."""
    yield from (ask(city, query) for query in samples())
    cases = recorded("verdicts")[::20] + [case | DETAIL for case in recorded("inside")[::20]]
    # Abbreviated, the same addresses get similar locations that carry the detail.
    cases += [case | {"STS": "St"} for case in cases[-10:]]
    for number, case in enumerate(cases):
        address = civic_address(**{name: escape(value) for name, value in case.items()})
        service = "urn:emergency:service:responder.fire" if number % 2 else "urn:service:sos"
        form = "reference" if number % 3 else "value"
        yield ask(city, find_service(address, f'{EVERYTHING} serviceBoundary="{form}"', service))


def of_the_demo(demo: str) -> Iterator[str]:
    require(examples("xml"), "the manual has no requests")
    for query in examples("xml"):
        reply = ask(demo, query)
        is_corrected = "<RD>Mapel</RD>" in query
        require("Response " in reply and ("<warnings" in reply) == is_corrected, f"the manual's {query} got {reply}")
        yield reply
    town = {"country": "US", "A1": "NH", "A2": "Tamarack County", "A3": "Fernhollow"}
    centre = point("44.994 -71.4")
    odd = civic_address(**town, RD="Maple", STS="Street", HNO="12", ELIN="1", NAM="&lt;&quot;")
    queries = [
        find_service(odd.replace("<ELIN>", '<gate xmlns="urn:example:site"/><ELIN>'), EVERYTHING),
        find_service(civic_address(**town, RD="Maple", STS="Street", HNO="100"), EVERYTHING),
        find_service(civic_address(**town, RD="Gravel Pit", STS="Road", HNO="2"), EVERYTHING),
        find_service(civic_address(country="USA", A3="Fernhollow", RD="Maple", HNO="x"), EVERYTHING),
        find_service(civic_address(**town, RD="Mapel", STS="Street", HNO="13"), EVERYTHING),
        find_service(civic_address(**town, RD="Maple", STS="Street", HNO="13"), EVERYTHING, "urn:service:sos.fire"),
        find_service(centre, extra="<asOf>9999-12-31T23:59:60-12:00</asOf>"),
        find_service(centre, service="urn:service:sos.police"),
        find_service(centre, service="urn:service:counseling"),
        find_service(centre.replace("4326", "3857")),
        find_service(centre).replace("geodetic-2d", "no such profile"),
        "<findService\n<",
    ]
    yield from (ask(demo, query) for query in queries)


def of_a_forwarder(demo: str) -> Iterator[str]:
    """A server with no data, whose peers answer, refuse, talk nonsense or are dead."""
    with serving(settings="[access]\nvalidate = 'key'") as locked:
        urls = {
            "US": f"{demo}/lost",
            "DE": f"{demo}/v1/parse",
            "AU": f"{locked}/lost",
            "FR": f"127.0.0.1:{free_port()}/lost",
        }
        peers = "".join(
            f"[[lost.peers]]\nname = '{code}.example'\nurl = 'http://{url}'\ncivic = [{{ country = '{code}' }}]\n"
            for code, url in urls.items()
        )
        for default in ["", "default_uri = 'sip:sos@state.example'"]:
            with serving(settings=f"[lost]\nname = 'guide.example'\n{default}\n{peers}") as guide:
                for code in [*urls, "JP"]:
                    address = civic_address(country=code, A1="NH", A3="Fernhollow", RD="Maple", HNO="12")
                    yield ask(guide, find_service(address))
                    yield ask(guide, find_service(address, f'{EVERYTHING} serviceBoundary="value"'))
                    yield ask(guide, find_service(address, extra=f'<path><via source="{code}.example"/></path>'))
                    yield ask(guide, find_service(address).replace("findService", "listServicesByLocation"))


def check_prefixes(reply: str) -> None:
    """No schema objects to a bare name in the three lists."""
    document = minidom.parseString(reply)
    for name in ["valid", "invalid", "unchecked"]:
        for element in document.getElementsByTagNameNS(LOST, name):
            for word in re.sub("<[^>]*>", "", element.toxml()).split():
                prefix, colon, _ = word.partition(":")
                require(colon and f"xmlns:{prefix}=" in reply, f"{word} has no declared prefix in {reply}")


def check(city: str, work: Path) -> None:
    replies = list(of_the_city(city))
    with serving("--demo", settings="[lost]\nsimilar_locations = 2") as demo:
        replies += [*of_the_demo(demo), *of_a_forwarder(demo)]
    # Most samples lie far from the data. A default PSAP turns their errors into responses.
    with serving("--demo", settings="[lost]\ndefault_uri = 'sip:sos@state.example'") as demo:
        replies += [ask(demo, query) for query in samples()]

    everything = "".join(replies)
    missing = [kind for kind in KINDS.split() if not re.search(rf"[<:]{kind}[ >=]", everything)]
    require(not missing, f"no reply has {missing}")
    files = []
    for number, reply in enumerate(replies):
        check_prefixes(reply)
        files.append(work / f"reply-{number}.xml")
        files[-1].write_text(reply, encoding="utf-8")
    schemas = SHARED / "specs/schemas"
    for validator in [
        ["xmllint", "--noout", "--nonet", "--schema", str(schemas / "lost-all.xsd")],
        ["jing", "-i", "-c", str(schemas / "lost-all.rnc")],
    ]:
        result = subprocess.run([*validator, *files], capture_output=True, text=True, check=False)
        faults = [line for line in (result.stdout + result.stderr).splitlines() if not line.endswith(" validates")]
        require(result.returncode == 0, "\n".join([validator[0], *faults]))
    print(f"{len(replies)} replies pass xmllint and jing")
