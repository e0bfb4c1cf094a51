"""Finding another LoST server by U-NAPTR, with dnsmasq serving the records."""

import socket

from processes import LVF, Site, call, free_port, readiness, require, wait_until
from tls import Secured

QUERY = (
    "<findService xmlns='urn:ietf:params:xml:ns:lost1' recursive='true' validateLocation='{validates}'>"
    "<location id='a' profile='civic'><civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'>"
    "<country>US</country><A1>{state}</A1><RD>Maple</RD><HNO>12</HNO></civicAddress></location></findService>"
)


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def check_discovery(site: Site) -> None:
    # The kernel accepts connections and datagrams for these, and they never answer.
    with socket.create_server(("127.0.0.1", 0)) as server, socket.socket(type=socket.SOCK_DGRAM) as name_server:
        name_server.bind(("127.0.0.1", 0))
        check_records(site, hanging=server.getsockname()[1], hanging_dns=name_server.getsockname()[1])


def check_records(site: Site, hanging: int, hanging_dns: int) -> None:
    router, validator = (Secured(site, f"[lost]\nname = '{name}.example'").port for name in ["router", "validator"])

    def url(port: int, scheme: str = "https") -> str:
        return f"!.*!{scheme}://127.0.0.1:{port}/lost!"

    records = [
        # The first choice is down, and the second is found under another name.
        f"nh.example,10,10,u,LoST:https,{url(free_port())}",
        "nh.example,20,10,,LoST:https,,hosting.example",
        f"nh.example,30,10,u,LoST:https,{url(validator)}",
        f"hosting.example,10,10,u,LoST:https,{url(router)}",
        f"nh.example,10,10,u,LoST-Validation:https,{url(validator)}",
        f"me.example,10,10,u,LoST:https,{url(router)}",
        "vt.example,10,10,,LoST:https,,vt.example",
        f"ma.example,10,10,u,LoST:http,{url(router, 'http')}",
        # Three URLs hang, and the fourth works.
        *(f"ct.example,{order},10,u,LoST:https,{url(hanging)}" for order in [1, 2, 3]),
        f"ct.example,4,10,u,LoST:https,{url(router)}",
        # The lookups of two names hang, and the third name works.
        *(f"ri.example,{order},10,,LoST:https,,{order}.hanging.test" for order in [1, 2]),
        "ri.example,3,10,,LoST:https,,hosting.example",
        *(f"nj.example,{order},10,u,LoST:https,{url(hanging)}" for order in [1, 2]),
    ]
    dns = free_port()
    options = ["--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--local=/example/"]
    options += ["--listen-address=127.0.0.1", "--bind-interfaces", f"--port={dns}"]
    options += [f"--server=/hanging.test/127.0.0.1#{hanging_dns}"]
    site.start("dnsmasq", ["dnsmasq", *options, *(f"--naptr-record={record}" for record in records)])
    wait_until("dnsmasq answers", lambda: is_listening(dns))

    peers = "".join(
        f"[[lost.peers]]\nname = '{state}.example'\nca = 'pca.crt'\ncivic = [{{ A1 = '{state}' }}]\n"
        for state in ["NH", "ME", "VT", "MA", "NY", "CT", "RI", "NJ"]
    )

    def start_guide(discovery: str) -> int:
        port = free_port()
        settings = f"name = 'guide.example'\nforward_seconds = 8\ndiscovery = {discovery}\ndns_servers = ['127.0.0.1:{dns}']"
        (site.folder / "guide.toml").write_text(f"listen = '127.0.0.1:{port}'\n[lost]\n{settings}\n{peers}")
        site.start("guide", [LVF, "serve", "--config", "guide.toml", "--database", f"sqlite://guide-{port}.db"])
        wait_until("the guide is up", lambda: readiness(port).get("status") == "empty")
        return port

    finding, plain = start_guide("true"), start_guide("false")
    for guide, state, validates, expected in [
        (finding, "NH", "false", 'source="router.example"'),
        (finding, "NH", "true", 'source="validator.example"'),
        (finding, "ME", "true", 'source="router.example"'),
        *((finding, state, "false", "The DNS gave no URL") for state in ["VT", "MA", "NY"]),
        *((finding, state, "false", 'source="router.example"') for state in ["CT", "RI"]),
        (finding, "NJ", "false", "No answer came from"),
        (plain, "NH", "false", "<redirect"),
    ]:
        reply = call(guide, "/lost", QUERY.format(state=state, validates=validates))[1]
        require(expected in reply, f"a query for {state} lacks {expected}: {reply}")
    print("Other servers are found through dnsmasq's NAPTR records, in their order, and past those that hang.")
