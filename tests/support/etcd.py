"""Real etcd members on loopback, and a site whose daemons share them."""

import json
import shutil
import signal
import urllib.request
from base64 import b64decode, b64encode
from contextlib import ExitStack, suppress

from tests.support.processes import Daemon, Process, free_port, wait_until

ETCD = shutil.which("etcd")


def fetch(url, body=None, *, tls=None, headers=None, timeout=5):
    """The status and the text of the answer."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls))
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"Content-Type": "application/json", **(headers or {})})
    try:
        with opener.open(request, timeout=timeout) as answer:
            return answer.status, answer.read().decode()
    except urllib.error.HTTPError as refusal:
        with refusal:
            return refusal.status, refusal.read().decode()


def freeze(process):
    process.process.send_signal(signal.SIGSTOP)


def thaw(process):
    process.process.send_signal(signal.SIGCONT)


class Member(Process):
    def __init__(self, folder, name, wires=None, tls=None):
        self.name, self.port, self.tls, self.data = name, free_port(), tls, folder / name
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}"
        peer_port = free_port()
        self.peer_wire = wires.to(peer_port) if wires else None
        self.peer_url = f"http://127.0.0.1:{self.peer_wire.port if wires else peer_port}"
        flags = {
            "name": name,
            "data-dir": self.data,
            "listen-client-urls": self.url,
            "advertise-client-urls": self.url,
            "listen-peer-urls": f"http://127.0.0.1:{peer_port}",
            "initial-advertise-peer-urls": self.peer_url,
            "heartbeat-interval": 100,
            "election-timeout": 500,
            "pre-vote": "true",
        }
        super().__init__([ETCD, *(f"--{flag}={value}" for flag, value in flags.items())], folder / f"{name}.log")

    def call(self, path, body=None, **options):
        status, text = fetch(f"{self.url}/v3/{path}", body or {}, tls=self.tls, **options)
        if status != 200:
            raise OSError(text)
        return json.loads(text)

    def answers(self):
        with suppress(OSError):
            return json.loads(fetch(f"{self.url}/health", tls=self.tls, timeout=1)[1])["health"] == "true"
        return False


class Etcd:
    """With `wires`, the members reach each other through them."""

    def __init__(self, folder, size=1, *flags, wires=None, tls=None):
        self.members = [Member(folder, f"etcd-{number}", wires, tls) for number in range(size)]
        peers = ",".join(f"{member.name}={member.peer_url}" for member in self.members)
        for member in self.members:
            member.command += [f"--initial-cluster={peers}", *map(str, flags)]
        self.url = ",".join(member.url for member in self.members)

    def __enter__(self):
        with ExitStack() as stack:
            for member in self.members:
                stack.enter_context(member)
            self.wait_until_whole()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def wait_until_whole(self):
        wait_until(lambda: all(member.answers() for member in self.members), "etcd", 60)

    def id_of(self, member):
        return int(member.call("maintenance/status")["header"]["member_id"])

    def leader(self):
        def find():
            leader = int(self.members[0].call("maintenance/status").get("leader", 0))
            return next((member for member in self.members if self.id_of(member) == leader), None)

        return wait_until(find, "etcd to have a leader")

    def read(self, prefix="firstwave/", **options):
        span = {"key": encoded(prefix), "range_end": encoded(prefix[:-1] + "0"), **options}
        found = self.members[0].call("kv/range", span).get("kvs", ())
        return {b64decode(each["key"]).decode(): b64decode(each.get("value", "")) for each in found}


def encoded(data):
    return b64encode(data.encode() if isinstance(data, str) else data).decode()


class Machine(Daemon):
    """One of a site's daemons, with a console."""

    def __init__(self, folder, name, building, broker_url, etcd_url, *flags, env=None, **options):
        self.name, port = name, free_port()
        self.url = f"http://127.0.0.1:{port}/"
        env, flags = {"FIRSTWAVE_ETCD__NAME": name, **(env or {})}, ("--etcd", etcd_url, *flags)
        super().__init__(folder / name, building, broker_url, *flags, http=f"127.0.0.1:{port}", env=env, **options)

    def is_ready(self, timeout=5):
        with suppress(OSError):
            return fetch(f"{self.url}readyz", timeout=timeout)[0] == 200
        return False

    def metric(self, name):
        lines = fetch(f"{self.url}metrics")[1].splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith(f"firstwave_{name} "))


def is_covered(status, leader=None):
    """Whether a status shows etcd in step and one warm spare."""
    cluster = status["cluster"]
    is_fit = [(spare["trouble"], spare["warming_up"]) for spare in cluster["spares"]] == [(None, False)]
    return is_fit and cluster["etcd_in_step"] and leader in (None, cluster["leader"]["name"])
