"""A site with spares in the wing: Mosquitto, one etcd member, and daemons that a test starts by name."""

import json
from contextlib import ExitStack, contextmanager

from tests.support.etcd import Etcd, Machine, is_covered
from tests.support.observer import Observer
from tests.support.processes import run_command, wait_until
from tests.support.wing import FIRE, write_wing
from tests.support.wires import Wires

PATIENT = {"FIRSTWAVE_DISPATCH__RESPONDER_SILENCE_S": "3600", "FIRSTWAVE_DISPATCH__UNACKNOWLEDGED_S": "3600"}


class SiteWithSpares:
    def __init__(self, folder, broker, etcd, stack):
        self.folder, self.broker, self.etcd, self._stack = folder, broker, etcd, stack
        self.building = write_wing(folder)
        self.observer = stack.enter_context(Observer(broker.port))

    def start(self, name, *flags, broker_url=None, etcd_url=None, **settings):
        env = PATIENT | {f"FIRSTWAVE_ETCD__{key.upper()}": str(value) for key, value in settings.items()}
        urls = broker_url or self.broker.url, etcd_url or self.etcd.url
        return self._stack.enter_context(
            Machine(self.folder, name, self.building, *urls, "--planner=quick", *flags, env=env)
        )

    def wire_to(self, port):
        return self._stack.enter_context(Wires()).to(port)

    def pair(self, **settings):
        """The leader, and the spare."""
        alpha, beta = self.start("alpha", **settings), self.start("beta", **settings)
        leader = self.observer.expect("status", is_covered, 60)["cluster"]["leader"]["name"]
        return (alpha, beta) if leader == "alpha" else (beta, alpha)

    def led_by(self, machine):
        wait_until(machine.is_ready, f"{machine.name} to lead", 60)
        return self.observer.expect("status", lambda status: status["cluster"]["leader"]["name"] == machine.name)

    def covered(self, leader):
        return self.observer.expect("status", lambda status: is_covered(status, leader.name), 60)

    def fire(self):
        self.observer.enrol("r1", "lobby")
        self.observer.send("targets/fire", FIRE)
        return self.observer.order("r1", target="fire")

    def open_targets(self):
        return {target["id"] for target in self.observer.fresh_status()["targets"] if target["state"] == "open"}

    def versions(self):
        """Of r1's different orders, as they came."""
        return [
            json.loads(payload)["version"] for payload in dict.fromkeys(self.observer.payloads["responders/r1/order"])
        ]


@contextmanager
def site_with_spares(folder, broker, *flags, **options):
    with ExitStack() as stack:
        yield SiteWithSpares(folder, broker, stack.enter_context(Etcd(folder, 1, *flags, **options)), stack)


def replayed(machine):
    result = run_command("replay", "--state-dir", machine.state_dir, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)
