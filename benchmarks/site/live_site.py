"""A real daemon with an incident under way, for the benchmarks that go through Mosquitto."""

import json
import queue
import random
import statistics
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count, islice
from pathlib import Path
from typing import Any

import psutil

from planners.building import Building
from planners.response import Responder, Scenario
from tests.support.observer import Observer
from tests.support.processes import Daemon, Mosquitto, wait_until

# The tuning of systemd/mosquitto/firstwave.conf, without its access control.
BROKER = "allow_anonymous true\nmax_queued_messages 200000\nmax_inflight_messages 200"
# The benchmarks' people stand still and say little.
PATIENT = {
    f"FIRSTWAVE_DISPATCH__{name}": "1e6" for name in ("LATE_S", "RESPONDER_SILENCE_S", "UNACKNOWLEDGED_S", "STALLED_S")
}
_NO_CHANGE_S = 3.0

# A topic, its payload, and what the reason of an order that answers it contains.
Event = tuple[str, dict[str, Any], str]


def save_building(building: Building, folder: Path) -> Path:
    path = folder / "building.json"
    path.write_text(building.model_dump_json(by_alias=True, exclude_defaults=True))
    return path


def percentile(values: Sequence[float], share: int) -> float:
    return statistics.quantiles(values, n=100, method="inclusive")[share - 1]


class LiveSite:
    def __init__(self, daemon: Daemon, client: Observer, scenario: Scenario) -> None:
        self.daemon, self.client, self.scenario = daemon, client, scenario
        self.orders: dict[str, dict[str, Any]] = {}
        self._changes: queue.Queue[tuple[float, dict[str, Any]]] = queue.Queue()
        client.client.message_callback_add(f"{client.prefix}responders/+/order", lambda _c, _u, m: self._on_order(m))

    @property
    def process(self) -> psutil.Process:
        return psutil.Process(self.daemon.process.pid)

    def _on_order(self, message: Any) -> None:
        received, responder, order = time.perf_counter(), message.topic.split("/")[-2], json.loads(message.payload)
        if order["version"] > self.orders.get(responder, {"version": 0})["version"]:
            self.orders[responder] = order
            self._changes.put((received, order))
            self.post(f"responders/{responder}/report", {"ack": order["version"]})

    def post(self, topic: str, body: dict[str, Any]) -> None:
        self.client.client.publish(self.client.prefix + topic, json.dumps(body), qos=1)

    def enrol(self, responders: Sequence[Responder]) -> None:
        for responder in responders:
            self.post(f"responders/{responder.id}/position", {"node": responder.node, "skills": responder.skills})
        self.client.expect("status", lambda status: len(status["responders"]) == len(responders))

    def settle(self, quiet_s: float = 0.3) -> None:
        """Wait until the daemon has taken everything sent so far and has given no order for a while."""
        self.client.ask("acknowledge", code="none", subject="none", timeout=120)
        with suppress(queue.Empty):
            for _ in range(10 * len(self.orders) + 10):
                self._changes.get(timeout=quiet_s)

    def end_incident(self) -> None:
        self.client.ask("end", timeout=120)
        wait_until(lambda: not any(order["target"] for order in list(self.orders.values())), "a stand-down", 120)
        self.settle(0.1)

    def time_first_order(self, alarms: Mapping[str, dict[str, Any]], patience_s: float = 30) -> float | None:
        """Seconds from publishing the first of these alarms to the first order that sends someone to one."""
        while not self._changes.empty():
            self._changes.get()
        began = time.perf_counter()
        for name, body in alarms.items():
            self.post(f"targets/{name}", body)
        with suppress(queue.Empty):
            while True:
                received, order = self._changes.get(timeout=max(began + patience_s - time.perf_counter(), 0))
                if order["target"] in alarms:
                    return received - began
        return None

    def start_incident(self) -> float:
        """Return the seconds from the first alarm until every responder has an order."""
        self.enrol(self.scenario.responders)
        began = time.perf_counter()
        for target in self.scenario.targets:
            self.post(f"targets/{target.id}", target.model_dump(exclude_none=True))
        everyone = len(self.scenario.responders)
        wait_until(lambda: sum(bool(o["target"]) for o in list(self.orders.values())) == everyone, "the orders", 120)
        return time.perf_counter() - began

    def time_order(self, topic: str, body: dict[str, Any], caused_by: str = "") -> float | None:
        """Seconds from publishing an event to the first order that it changed, or None if it changed none.

        An order counts if its reason contains `caused_by`, even if only the background search came to it.
        """
        while not self._changes.empty():
            self._changes.get()
        began = time.perf_counter()
        self.post(topic, body)
        try:
            while True:
                received, order = self._changes.get(timeout=max(began + _NO_CHANGE_S - time.perf_counter(), 0))
                if caused_by in order["reason"]:
                    return received - began
        except queue.Empty:
            return None

    def time_plan(self, target: str, node: str) -> float:
        """Seconds from publishing an alarm to the first plan that has it, whether or not an order changes."""
        plans = self.client.payloads["plan"]
        plans.clear()
        began = time.perf_counter()
        self.post(f"targets/{target}", {"node": node, "risk_per_s": 50, "work_s": 60})
        wait_until(lambda: any(f'"{target}"'.encode() in plan for plan in plans[:]), "a plan")
        return time.perf_counter() - began

    def alarms(self, chance: random.Random) -> Iterator[Event]:
        """An urgent alarm and its all-clear, again and again."""
        for number in count():
            name, node = f"urgent-{number}", chance.choice(self.scenario.building.nodes).id
            yield f"targets/{name}", {"node": node, "risk_per_s": 50, "work_s": 60}, name
            yield f"targets/{name}", {"state": "cleared"}, name

    def closures(self, chance: random.Random, events: int, pause_s: float = 0.3) -> Iterator[Event]:
        """Closures on someone's route. Reopening often changes no order, by design, so it is not an event."""
        for _ in range(events):
            if not (routes := [order["route"] for order in list(self.orders.values()) if len(order["route"]) > 2]):
                return
            route = chance.choice(routes)
            step = chance.randrange(len(route) - 1)
            topic = f"edges/{route[step]}/{route[step + 1]}"
            yield topic, {"capacity": 0}, "closed"
            self.post(topic, {"capacity": None})
            time.sleep(pause_s)

    def disturbances(self, chance: random.Random) -> Iterator[Event]:
        """Both kinds in turn."""
        alarms = self.alarms(chance)
        while True:
            yield from islice(alarms, 2)
            yield from self.closures(chance, 1)


@contextmanager
def live_site(
    folder: Path, broker: Mosquitto, scenario: Scenario, site: str = "test", *flags: str, warm: bool = True
) -> Iterator[LiveSite]:
    """Ready, but before the first alarm. Unless `warm`, it has only begun to compile the search."""
    folder = folder / site
    folder.mkdir(exist_ok=True)
    heard = ("online", "status", "plan", "alerts", "responders/+/order", "response/+")
    env = PATIENT if warm else PATIENT | {"NUMBA_CACHE_DIR": str(folder / "numba")}
    with (
        Observer(broker.port, site, topics=heard) as client,
        Daemon(folder, save_building(scenario.building, folder), broker.url, *flags, site=site, env=env) as daemon,
    ):
        try:
            wait_until(lambda: not warm or "planner_ready" in daemon.log, "the search to compile", 600)
            client.online()
            yield LiveSite(daemon, client, scenario)
        finally:
            daemon.stop()  # Killed, it would leave its compiler running.
