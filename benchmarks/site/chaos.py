"""Kill the daemon or restart the broker at random moments under traffic, then audit the journal.

python -m benchmarks.site.chaos [--rounds 100] [--seed 0]
"""

import argparse
import json
import random
import re
import statistics
import tempfile
import threading
import time
from collections import Counter
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import paho.mqtt.client as mqtt

from benchmarks.site.live_site import save_building
from daemon.incident import fold
from daemon.incident.state.events import Received
from daemon.journal.recovery import open_segment
from daemon.journal.store import FILE_NAME, Store
from sensors_sim.generators import mall
from tests.support.observer import Observer
from tests.support.processes import Daemon, Mosquitto, wait_until

FAULTS = ("kill daemon", "restart broker", "kill daemon", "kill broker")
BROKER = """allow_anonymous true
persistence true
persistence_location {folder}/
autosave_interval 5
max_queued_messages 200000
max_inflight_messages 200
log_type debug
log_type information
"""

# By an event's number: its topic, and the round's fault.
Sent = dict[int, tuple[str, str]]


@dataclass
class Audit:
    rounds: Counter[str] = field(default_factory=Counter)
    published: int = 0
    acknowledged: int = 0
    acknowledged_but_lost: int = 0
    applied_twice: int = 0
    # Events that the broker took from their sender but that never reached the daemon, by the round's fault.
    lost_by_broker: Counter[str] = field(default_factory=Counter)
    orders: int = 0
    versions_gone_back: int = 0
    versions_reused: int = 0
    recovery_s: list[float] = field(default_factory=list)


class Traffic(threading.Thread):
    """Numbered events. The sender never sends one twice, so a repeat can only come from the broker."""

    events_per_s = 200

    def __init__(self, port: int, nodes: list[str], seed: int) -> None:
        super().__init__(daemon=True)
        self._port, self._nodes, self._random = port, nodes, random.Random(seed)
        self._count = 0
        self.fault = "none"
        self.sent: Sent = {}
        self.finished = threading.Event()

    def run(self) -> None:
        while not self.finished.is_set():
            with suppress(OSError, RuntimeError):
                self._send_until_cut_off()
            time.sleep(0.02)

    def _send_until_cut_off(self) -> None:
        client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        client.connect("127.0.0.1", self._port)
        while not self.finished.wait(1 / self.events_per_s):
            self._count += 1
            topic, body = self._event()
            receipt = client.publish(f"firstwave/test/{topic}", json.dumps(body | {"n": self._count}), qos=1)
            while not receipt.is_published():
                if client.loop(0.05) != mqtt.MQTT_ERR_SUCCESS:
                    return
            self.sent[self._count] = topic, self.fault

    def _event(self) -> tuple[str, dict[str, object]]:
        draw, node = self._random.random(), self._random.choice(self._nodes)
        if draw < 0.4:
            return f"responders/r{self._random.randrange(4)}/position", {"node": node}
        if draw < 0.43:
            return f"targets/t{self._random.randrange(5)}", {"node": node, "kind": "fire"}
        if draw < 0.45:
            return f"targets/t{self._random.randrange(1, 5)}", {"state": "cleared"}
        if draw < 0.46:
            return f"nodes/{node}", {"capacity": 0, "until_s": 2}
        # A topic of its own lets the broker's log tell whether the daemon acknowledged this very event.
        return f"gateways/e{self._count}", {"silence_s": None}


def run(folder: Path, rounds: int, seed: int) -> Audit:
    audit, chance, building = Audit(), random.Random(seed), mall()
    with (
        Mosquitto(folder, BROKER.format(folder=folder)) as broker,
        Daemon(folder, save_building(building, folder), broker.url, "--planner", "greedy") as daemon,
        Observer(broker.port, topics=("online", "status", "response/+", "responders/+/order")) as observer,
    ):
        observer.online()
        # An incident that never ends keeps every record in the journal.
        observer.ask("open", target="t0", node=building.nodes[0].id, kind="fire")
        traffic = Traffic(broker.port, [node.id for node in building.nodes], seed)
        traffic.start()
        for number in range(rounds):
            traffic.fault = FAULTS[number % len(FAULTS)]
            audit.rounds[traffic.fault] += 1
            _catch_up(observer, f"round {number}")
            if traffic.fault == "kill broker":
                broker.save()
            time.sleep(chance.uniform(0.05, 0.6))
            victim = daemon if traffic.fault == "kill daemon" else broker
            victim.stop() if traffic.fault == "restart broker" else victim.kill()
            time.sleep(chance.uniform(0, 0.2))
            began = time.monotonic()
            victim.start()
            _until_planning(observer)
            if victim is daemon:
                audit.recovery_s.append(time.monotonic() - began)
        traffic.finished.set()
        traffic.join()
        _catch_up(observer, "the end")
        daemon.stop()
        broker.stop()
    audit_events(audit, traffic.sent, broker.log, daemon.state_dir)
    audit_orders(audit, observer)
    return audit


def _catch_up(observer: Observer, mark: str) -> None:
    """Wait until the daemon has taken all that was sent, on both its connections, so a loss is this round's."""
    observer.send("responders/marker/position", {"node": mall().nodes[0].id, "name": mark})
    observer.expect("status", lambda status: any(responder["name"] == mark for responder in status["responders"]))
    observer.ask("replan")


def _until_planning(observer: Observer) -> None:
    """Keep asking, since a broker that has just started may drop a request."""

    def answers() -> bool:
        with suppress(AssertionError, RuntimeError):
            return bool(observer.ask("replan", timeout=0.25)["ok"])
        return False

    seen = len(observer.payloads["response/replan"])
    wait_until(lambda: answers() or len(observer.payloads["response/replan"]) > seen, "the daemon to answer", 120)


def audit_events(audit: Audit, sent: Sent, broker_log: str, state_dir: Path, *, positions: bool = True) -> None:
    sent = {n: (topic, fault) for n, (topic, fault) in sent.items() if positions or not topic.endswith("/position")}
    seen: set[int] = set()
    applied: Counter[int] = Counter()
    with closing(Store(state_dir / FILE_NAME, writable=False)) as store:
        for segment in store.segments():
            incident = open_segment(store, segment)
            for record in store.records(segment):
                outcome = fold.apply(incident, record)
                if isinstance(record.event, Received) and outcome and (n := json.loads(record.event.payload).get("n")):
                    seen.add(n)
                    applied[n] += outcome.verdict == "accepted" and (positions or n in sent)
    acknowledged = _acknowledged(broker_log)
    audit.published, audit.acknowledged = len(sent), len(acknowledged)
    audit.acknowledged_but_lost = len(acknowledged - seen)
    audit.applied_twice = sum(count > 1 for count in applied.values())
    audit.lost_by_broker = Counter(fault for n, (_, fault) in sent.items() if n not in seen)


def _acknowledged(broker_log: str) -> set[int]:
    sending = re.compile(r"Sending PUBLISH to firstwave/test \(d., q1, r., m(\d+), '(?:.*/gateways/e(\d+))?")
    receiving = re.compile(r"Received PUBACK from firstwave/test \(Mid: (\d+)")
    in_flight: dict[str, str | None] = {}
    acknowledged = set()
    for line in broker_log.splitlines():
        if found := sending.search(line):
            in_flight[found[1]] = found[2]
        elif (found := receiving.search(line)) and (event := in_flight.pop(found[1], None)):
            acknowledged.add(int(event))
    return acknowledged


def audit_orders(audit: Audit, observer: Observer) -> None:
    for topic in [topic for topic in observer.payloads if topic.endswith("/order")]:
        # A killed broker brings back the retained orders of its last save; those are repeats, not the daemon's doing.
        distinct = [json.loads(payload) for payload in dict.fromkeys(observer.payloads[topic])]
        versions = [
            order["version"] for order in sorted(distinct, key=lambda order: (order["issued_at"], order["version"]))
        ]
        audit.orders += len(versions)
        audit.versions_gone_back += sum(later < earlier for earlier, later in pairwise(versions))
        audit.versions_reused += len(versions) - len(set(versions))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        audit = run(Path(folder), arguments.rounds, arguments.seed)
    recovery_s = audit.recovery_s
    for name, value in vars(audit).items():
        if value is not recovery_s:
            print(f"{name.replace('_', ' ')}: {dict(value) if isinstance(value, Counter) else value}")
    print(f"restart after kill -9: median {statistics.median(recovery_s):.2f} s, worst {max(recovery_s):.2f} s")
    if audit.acknowledged_but_lost or audit.applied_twice or audit.versions_gone_back or audit.versions_reused:
        raise SystemExit("a promise was broken")


if __name__ == "__main__":
    main()
