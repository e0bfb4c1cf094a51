"""Tests docker/kubernetes as far as that is possible without a cluster.

A real API server, with no nodes, checks the objects. Then lvf runs as a plain process, with the arguments, variables
and settings of the pod that the API server has stored, and with folders in place of its volumes.
"""

import http.client
import json
import os
import re
import secrets
import signal
import ssl
import tomllib
from pathlib import Path
from typing import Any

from processes import (
    LVF,
    ROOT,
    Postgres,
    Process,
    Site,
    call,
    free_port,
    readiness,
    require,
    temporary_site,
    wait_until,
)

TOOLS = Path(os.environ["KUBERNETES_BIN"])
TOWN = (
    "Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Longitude,Latitude\n"
    "US,VT,Birch County,Alder,1,Quince,Road,-72.5,44.25\n"
)


class ApiServer:
    def __init__(self, site: Site) -> None:
        self.port, self.token = free_port(), secrets.token_hex()
        etcd, peer = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
        urls = {"listen-client": etcd, "advertise-client": etcd, "listen-peer": peer, "initial-advertise-peer": peer}
        options = [f"--{name}-urls={url}" for name, url in urls.items()]
        site.start("etcd", [TOOLS / "etcd", f"--initial-cluster=default={peer}", *options], ended_by=signal.SIGKILL)
        subject = ["-subj", "/CN=api", "-addext", "subjectAltName=IP:127.0.0.1"]
        site.run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", "key", "-out", "cert", *subject)
        self.trust = ssl.create_default_context(cafile=site.folder / "cert")
        (site.folder / "tokens").write_text(f"{self.token},admin,admin,system:masters\n")
        settings = {
            "etcd-servers": etcd,
            "bind-address": "127.0.0.1",
            "advertise-address": "127.0.0.1",
            "secure-port": self.port,
            "endpoint-reconciler-type": "none",
            "service-cluster-ip-range": "10.0.0.0/24",
            "tls-cert-file": "cert",
            "tls-private-key-file": "key",
            "token-auth-file": "tokens",
            "service-account-issuer": "test",
            "service-account-key-file": "key",
            "service-account-signing-key-file": "key",
            # With no controllers, nothing makes the default service account.
            "disable-admission-plugins": "ServiceAccount",
        }
        options = [f"--{name}={value}" for name, value in settings.items()]
        site.start("kube-apiserver", [TOOLS / "kube-apiserver", *options], ended_by=signal.SIGKILL)
        wait_until("the API server is ready", lambda: self.send("/readyz")[0] == 200)

    def send(self, path: str, body: str | None = None) -> tuple[int, str]:
        """The status and text of a reply. The status is 0 if there was none, or if it came with a warning."""
        connection = http.client.HTTPSConnection("127.0.0.1", self.port, timeout=30, context=self.trust)
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/yaml"}
        try:
            connection.request("GET" if body is None else "POST", f"{path}?fieldValidation=Strict", body, headers)
            response = connection.getresponse()
            warning = response.getheader("Warning")
            return (0, warning) if warning else (response.status, response.read().decode())
        except OSError as failure:
            return 0, repr(failure)
        finally:
            connection.close()

    def create(self, path: str, body: str) -> Any:
        """Returns the object as it was stored, with its defaults filled in."""
        status, text = self.send(path, body)
        require(status == 201, f"{path}: {text}")
        return json.loads(text)


def collection(manifest: str) -> str:
    """Where an object is created, in the namespace lvf."""
    version, kind = (re.findall(rf"^{field}: (\S+)", manifest, re.MULTILINE)[0] for field in ["apiVersion", "kind"])
    return f"/{'apis' if '/' in version else 'api'}/{version}/namespaces/lvf/{kind.lower()}s"


def create_objects(site: Site) -> dict[str, list[Any]]:
    """Returns them by kind."""
    api, objects = ApiServer(site), dict[str, list[Any]]()
    labels = {f"pod-security.kubernetes.io/{mode}": "restricted" for mode in ["enforce", "warn"]}
    api.create("/api/v1/namespaces", json.dumps({"metadata": {"name": "lvf", "labels": labels}}))
    for manifest in site.run(TOOLS / "kustomize", "build", ROOT / "docker/kubernetes").split("\n---\n"):
        stored = api.create(collection(manifest), manifest)
        objects.setdefault(stored["kind"], []).append(stored)

    # The API server checks a pod more closely than it does a template, so make one as the controller would.
    servers = objects["StatefulSet"][0]["spec"]
    pod = json.loads(json.dumps(servers["template"]))
    pod["metadata"]["name"] = "lvf-0"
    for claim in servers["volumeClaimTemplates"]:
        name = claim["metadata"]["name"]
        pod["spec"]["volumes"].append({"name": name, "persistentVolumeClaim": {"claimName": f"{name}-lvf-0"}})
    objects["Pod"] = [api.create("/api/v1/namespaces/lvf/pods", json.dumps(pod))]
    print(f"The API server accepts {sum(map(len, objects.values()))} objects with no warning, as a restricted pod.")
    return objects


def check_references(objects: dict[str, list[Any]]) -> None:
    """The API server accepts a selector that selects nothing, and a port's name that no container has."""
    [pod], [budget], [servers] = objects["Pod"], objects["PodDisruptionBudget"], objects["StatefulSet"]
    labels, [container] = pod["metadata"]["labels"].items(), pod["spec"]["containers"]
    require(budget["spec"]["selector"]["matchLabels"].items() <= labels, "the disruption budget selects no pod")
    require(0 < budget["spec"]["maxUnavailable"] < servers["spec"]["replicas"], "a drain must leave a server")
    for service in objects["Service"]:
        require(service["spec"]["selector"].items() <= labels, "a Service selects no pod")
        require(service["spec"]["ports"][0]["targetPort"] == container["ports"][0]["name"], "a Service has no port")
    headless = [service["metadata"]["name"] for service in objects["Service"] if service["spec"]["clusterIP"] == "None"]
    require(servers["spec"]["serviceName"] in headless, "the StatefulSet has no headless Service")


class Pod:
    """lvf as the pod would run it, but on a free port of loopback and with its volumes under the site's folder."""

    def __init__(self, site: Site, objects: dict[str, list[Any]], database: str) -> None:
        self.site, self.port, self.spec = site, free_port(), objects["Pod"][0]["spec"]
        [self.container], [config_map] = self.spec["containers"], objects["ConfigMap"]
        volumes = {volume["name"]: volume for volume in self.spec["volumes"]}
        self.mounts = {mount["mountPath"]: volumes[mount["name"]] for mount in self.container["volumeMounts"]}
        self.settings = tomllib.loads(config_map["data"]["lvf.toml"])
        listen = f"0.0.0.0:{self.container['ports'][0]['containerPort']}"
        require(self.settings["listen"] == listen, f"lvf does not listen on {listen}")
        kept = tuple(f"{path}/" for path, volume in self.mounts.items() if "persistentVolumeClaim" in volume)
        require(self.settings["cache_dir"].startswith(kept), "the cache is not on a volume that outlives the pod")
        require("/tmp" in self.mounts, "the root is read-only, and uploads need /tmp")

        for path, volume in self.mounts.items():
            folder = Path(self.relocated(path))
            folder.mkdir(parents=True)
            if "configMap" in volume:
                require(volume["configMap"]["name"] == config_map["metadata"]["name"], "the ConfigMap is not there")
                for name, text in config_map["data"].items():
                    (folder / name).write_text(self.relocated(text))
        self.variables = {"LVF_LISTEN": f"127.0.0.1:{self.port}", "TMPDIR": self.relocated("/tmp")}
        for variable in self.container["env"]:
            is_database = variable.get("valueFrom") == {"secretKeyRef": {"name": "lvf-database", "key": "url"}}
            self.variables[variable["name"]] = database if is_database else self.relocated(variable["value"])

    def relocated(self, text: str) -> str:
        return re.sub("|".join(self.mounts), lambda path: f"{self.site.folder}/pod{path[0]}", text)

    def start(self) -> Process:
        process = self.site.start("lvf", [LVF, *self.container["args"]], self.variables)
        wait_until("the startup probe passes", lambda: self.passes("startupProbe"))
        return process

    def passes(self, probe: str) -> bool:
        request = self.container[probe]["httpGet"]
        require(request["port"] == self.container["ports"][0]["name"], f"the {probe} has no port")
        return 200 <= call(self.port, request["path"])[0] < 400

    def validates(self) -> bool:
        status, text = call(self.port, "/v1/validate", '{"text": "1 Quince Road"}')
        return status == 200 and json.loads(text)["valid"] is True


def check_life_of_a_pod(site: Site, objects: dict[str, list[Any]]) -> None:
    database = Postgres(site, "postgres")
    pod = Pod(site, objects, database.url)
    process = pod.start()
    wait_until("the database is read", lambda: readiness(pod.port)["status"] == "empty")
    require(pod.passes("livenessProbe") and not pod.passes("readinessProbe"), "with no data it must be only alive")
    (site.folder / "alder.csv").write_text(TOWN)
    site.run(LVF, "--database", database.url, "import", "alder.csv")
    wait_until("the readiness probe passes", lambda: pod.passes("readinessProbe"))

    process.terminate()
    wait_until("the readiness probe fails", lambda: not pod.passes("readinessProbe"))
    require(pod.validates() and pod.passes("livenessProbe"), "it must serve while the Service drops it")
    require(process.wait(pod.spec["terminationGracePeriodSeconds"]) == 0, "it did not stop cleanly")

    database.crash()
    pod.start()
    wait_until("it is ready with no database", lambda: pod.passes("readinessProbe"))
    require(pod.validates() and pod.passes("livenessProbe"), "it does not serve from its cache")
    require("is not a setting" not in (site.folder / "lvf.log").read_text(), "a variable sets nothing")
    print("With the pod's settings, the probes follow lvf through an import, SIGTERM and a start with no database.")


if __name__ == "__main__":
    with temporary_site() as temporary:
        created = create_objects(temporary)
        check_references(created)
        check_life_of_a_pod(temporary, created)
