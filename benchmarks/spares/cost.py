"""What one site with a spare costs etcd and the broker, idle and in an incident, as the sites grow in number.

python -m benchmarks.spares.cost [SITES...] [--seconds 30]

Each site is a mall with four responders, who report their positions once a second. In an incident they walk their
orders, and an alarm or an all-clear comes every five seconds. The planner is `quick`, so that more sites fit.
"""

import argparse
import json
import random
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import psutil

from benchmarks.site.live_site import BROKER, PATIENT, LiveSite, save_building
from sensors_sim.generators import scenario
from tests.support.etcd import Etcd, Machine, fetch, is_covered
from tests.support.observer import Observer
from tests.support.processes import Mosquitto, Process

_PEOPLE, _EVENT_GAP_S, _STEP_S = 4, 5, 4
_ETCD_METRICS = {
    "etcd_server_proposals_committed_total": "writes",
    "etcd_mvcc_db_total_size_in_use_in_bytes": "database",
    "grpc_server_started_total": "calls",
}
_BROKER_TOPICS = ("publish/messages/received", "publish/messages/sent", "bytes/received", "bytes/sent")


class Fleet:
    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self._folder, self._stack, self._chance = folder, stack, random.Random(0)
        self._broker = stack.enter_context(Mosquitto(folder, f"{BROKER}\nsys_interval 1"))
        self._etcd = stack.enter_context(Etcd(folder, 3))
        self._mall = scenario("mall", 0)
        self._building = save_building(self._mall.building, folder)
        self._counts: dict[str, float] = {}
        watcher = stack.enter_context(Observer(self._broker.port, "nobody")).client
        watcher.message_callback_add("$SYS/#", lambda _c, _u, got: self._counts.update({got.topic: float(got.payload)}))
        watcher.subscribe([(f"$SYS/broker/{topic}", 0) for topic in _BROKER_TOPICS])
        self.sites: list[LiveSite] = []
        self._spares: list[Machine] = []
        self._places: dict[tuple[int, str], str] = {}

    def add_site(self) -> None:
        name, heard = f"site-{len(self.sites)}", ("online", "status", "responders/+/order", "response/+")
        client = self._stack.enter_context(Observer(self._broker.port, name, topics=heard))

        def start(role: str) -> Machine:
            urls = self._broker.url, self._etcd.url
            machine = Machine(
                self._folder / name, role, self._building, *urls, "--planner=quick", site=name, env=PATIENT
            )
            return self._stack.enter_context(machine)

        self.sites.append(LiveSite(start("leader"), client, self._mall))
        client.online()
        self._spares.append(start("spare"))

    def measure(self, seconds: int, *, busy: bool) -> str:
        for site in self.sites:
            site.client.expect("status", is_covered, 120)
        self._drive(_EVENT_GAP_S, busy)
        before, began = self._read(), time.monotonic()
        self._drive(seconds, busy)
        after, site_seconds = self._read(), (time.monotonic() - began) * len(self.sites)
        used = {name: (after[name] - before[name]) / site_seconds for name in after}
        for site in self.sites if busy else ():
            site.client.ask("end")
        cells = [
            f"{1000 * used['etcd']:.1f} | {used['calls']:.1f} | {used['writes']:.1f} | {used['database'] / 1024:.1f}",
            f"{1000 * used['broker']:.2f} | {used['messages']:.0f} | {used['bytes'] / 1024:.0f}",
            f"{1000 * used['leaders']:.0f}, {1000 * used['spares']:.0f} | {after['lapses'] - before['lapses']:.0f}",
        ]
        return f"| {len(self.sites)} | {'incident' if busy else 'idle'} | {' | '.join(cells)} |"

    def memory(self) -> str:
        def mib(process: Process) -> float:
            return float(psutil.Process(process.process.pid).memory_info().rss / 2**20)

        member = max(map(mib, self._etcd.members))
        return f"Memory: an etcd member {member:.0f} MiB, the broker {mib(self._broker):.0f} MiB."

    def baseline(self, seconds: int) -> str:
        before = self._read()["etcd"]
        time.sleep(seconds)
        return f"With no site, etcd's members use {1000 * (self._read()['etcd'] - before) / seconds:.0f} ms a second."

    def _drive(self, seconds: int, busy: bool) -> None:
        nodes = [node.id for node in self._mall.building.nodes]
        for second in range(seconds):
            for number, site in enumerate(self.sites):
                began = time.monotonic()
                for name in (f"r{person}" for person in range(_PEOPLE)):
                    here = self._places.setdefault((number, name), self._chance.choice(nodes))
                    route = site.orders.get(name, {}).get("route", [])
                    if here in route[:-1] and second % _STEP_S == 0:
                        here = self._places[number, name] = route[route.index(here) + 1]
                    site.post(f"responders/{name}/position", {"node": here})
                if busy and (second + number) % _EVENT_GAP_S == 0:
                    alarm = {"node": self._chance.choice(nodes), "risk_per_s": self._chance.uniform(1, 9), "work_s": 90}
                    is_over = self._chance.random() < 0.3
                    site.post(f"targets/t{self._chance.randrange(5)}", {"state": "cleared"} if is_over else alarm)
                time.sleep(max(began + 1 / len(self.sites) - time.monotonic(), 0))

    def _read(self) -> dict[str, float]:
        found: Counter[str] = Counter()
        for member in self._etcd.members:
            for line in fetch(f"{member.url}/metrics", timeout=30)[1].splitlines():
                name = _ETCD_METRICS.get(line.partition(" ")[0].partition("{")[0])
                # Every member has all the writes, and a share of the calls.
                if name == "calls" or (name and member is self._etcd.members[0]):
                    found[name] += float(line.rpartition(" ")[2])
        for topic, count in self._counts.items():
            found["bytes" if "bytes" in topic else "messages"] += count
        leaders = [site.daemon for site in self.sites]
        groups = {"etcd": self._etcd.members, "broker": [self._broker], "leaders": leaders, "spares": self._spares}
        for name, processes in groups.items():
            found[name] = sum(sum(psutil.Process(each.process.pid).cpu_times()[:2]) for each in processes)
        events = (json.loads(line)["event"] for each in leaders for line in each.log.splitlines() if line[:1] == "{")
        found["lapses"] = sum(event in ("etcd_lost", "stepped_down") for event in events)
        return dict(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", nargs="*", type=int, default=[1, 10, 20])
    parser.add_argument("--seconds", type=int, default=30)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        fleet = Fleet(Path(folder), stack)
        print(fleet.baseline(10), "Below, all is per site and second.\n")
        columns = (
            "etcd CPU, ms | calls | writes | database, KiB | broker CPU, ms | messages | KiB | leader, spare CPU, ms"
        )
        print(f"| sites | state | {columns} | lapses |\n{'|---' * 11}|")
        for count in sorted(arguments.sites):
            while len(fleet.sites) < count:
                fleet.add_site()
            for busy in (False, True):
                print(fleet.measure(arguments.seconds, busy=busy), flush=True)
        print(fleet.memory())


if __name__ == "__main__":
    main()
