"""Random faults in a site with a spare, under a stream of numbered events, and an audit of what came of them.

python -m benchmarks.spares.failover [--rounds 120] [--seed 0] [--only FAULT]... [--at-once N]

With several faults at once, events may be lost, so only the orders decide whether it passes.
"""

import argparse
import json
import random
import re
import statistics
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from benchmarks.site import chaos
from benchmarks.site.live_site import save_building
from benchmarks.spares.faults import Rack
from sensors_sim.generators import mall
from tests.support.etcd import Machine, is_covered
from tests.support.observer import Observer
from tests.support.processes import wait_until

_EVENTS_PER_S = 40
_MOST_TAKEOVER_S = 5
_SHORTEST_S, _LONGEST_S = 0.3, 6.0
# So many faults may end before anyone has noticed. The others last at least until an alarm has been answered.
_BRIEF_SHARE = 0.3


@dataclass
class Audit:
    events: chaos.Audit = field(default_factory=chaos.Audit)
    # From the fault to the order for an alarm that was raised with it.
    answered_s: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    terms: int = 0
    # Published by a daemon after another had taken the lead.
    orders_from_the_deposed: int = 0
    both_ready: int = 0
    faults_of_its_own: int = 0

    def broken(self, *, may_lose: bool = False) -> dict[str, int]:
        names = ["versions_gone_back", "versions_reused", *["acknowledged_but_lost", "applied_twice"] * (not may_lose)]
        counts = {name: getattr(self.events, name) for name in names}
        counts |= {"orders_from_the_deposed": self.orders_from_the_deposed, "faults": self.faults_of_its_own}
        counts["both_ready"] = self.both_ready * (not may_lose)
        return {name: count for name, count in counts.items() if count}


class Traffic(chaos.Traffic):
    """Nothing in it is dangerous, so the right order for an alarm is always to go there."""

    events_per_s = _EVENTS_PER_S

    def _event(self) -> tuple[str, dict[str, object]]:
        draw, node = self._random.random(), self._random.choice(self._nodes)
        if draw < 0.3:
            return f"responders/r{self._random.randrange(4)}/position", {"node": node}
        if draw < 0.38:
            return f"targets/t{self._random.randrange(5)}", {"node": node, "risk_per_s": 100 * draw, "work_s": 600}
        if draw < 0.44:
            return f"targets/t{self._random.randrange(1, 5)}", {"state": "cleared"}
        if draw < 0.5:
            return f"responders/r{self._random.randrange(4)}/report", {"state": "available"}
        return f"gateways/e{self._count}", {"silence_s": None}


def run(
    folder: Path, names: Sequence[str], rounds: int, seed: int, *, at_once: int = 1, planner: str = "search"
) -> Audit:
    """Each of `names`, or of all faults, comes up equally often, in a random order."""
    audit, chance, building = Audit(), random.Random(seed), mall()
    nodes, deck = [node.id for node in building.nodes], list[str]()
    with ExitStack() as stack:
        config = chaos.BROKER.format(folder=folder) + "log_type notice\n"
        rack = Rack(folder, stack, save_building(building, folder), config, planner)
        observer = stack.enter_context(
            Observer(rack.broker.port, topics=("status", "response/+", "responders/+/order"))
        )
        _settled(rack, observer)
        # An incident that never ends keeps every record in the journal.
        observer.ask("open", target="t0", node=nodes[0], risk_per_s=1, work_s=1e5)
        traffic = Traffic(rack.broker.port, nodes, seed)
        traffic.start()
        stack.callback(traffic.finished.set)
        for number in range(rounds):
            faults = rack.faults(_settled(rack, observer), chance)
            deck = deck or chance.sample(list(names or faults), len(names or faults))
            chosen = [deck.pop(), *chance.sample(list(faults), at_once - 1)]
            traffic.fault = " + ".join(chosen)
            audit.events.rounds[traffic.fault] += 1
            if "kill the broker" in chosen:
                rack.broker.save()
            observer.send("responders/medic/position", {"node": nodes[0], "skills": ["medic"]})
            time.sleep(chance.uniform(0.1, 0.7))
            with ExitStack() as lasting:
                began = time.monotonic()
                for name in chosen:
                    lasting.enter_context(faults[name]())
                    time.sleep(chance.uniform(0, 3) * (at_once > 1))
                is_brief = not names and chance.random() < _BRIEF_SHARE and "kill the leader" not in traffic.fault
                if (
                    at_once == 1
                    and not is_brief
                    and not traffic.fault.endswith(("kill the broker", "freeze the broker"))
                ):
                    _answer_an_alarm(observer, f"patient-{number}", chance.choice(nodes))
                    audit.answered_s[traffic.fault].append(time.monotonic() - began)
                time.sleep(max(began + chance.uniform(_SHORTEST_S, at_once * _LONGEST_S) - time.monotonic(), 0))
            audit.both_ready += all(machine.is_ready(0.5) for machine in rack.machines * 2)
        traffic.finished.set()
        traffic.join()
        leader = _settled(rack, observer)
        # The spare's journal is audited too, so it is given the last word.
        leader.stop()
        spare = next(machine for machine in rack.machines if machine is not leader)
        wait_until(spare.is_ready, "the spare to take over")
        spare.stop()
        rack.broker.stop()
    _audit(audit, rack, traffic.sent, observer)
    return audit


def _settled(rack: Rack, observer: Observer) -> Machine:
    """Wait until all is well again, and return the leader."""
    rack.etcd.wait_until_whole()

    def leader() -> Machine | None:
        with suppress(AssertionError, RuntimeError):
            observer.ask("replan", timeout=1)
            status = observer.last("status")
            fit = [machine for machine in rack.machines if status and is_covered(status, machine.name)]
            with suppress(OSError):
                if fit and fit[0].is_ready() and all(machine.metric("spares") == 1 for machine in rack.machines):
                    return fit[0]
        time.sleep(0.2)
        return None

    found: Machine = wait_until(leader, "a leader and a warm spare", 180)
    return found


def _answer_an_alarm(observer: Observer, target: str, node: str) -> None:
    observer.send(f"targets/{target}", {"node": node, "needs": "medic", "risk_per_s": 1e4, "work_s": 30})
    observer.expect("responders/medic/order", lambda order: (order["target"], order["route"][-1]) == (target, node))
    observer.send(f"targets/{target}", {"state": "cleared"})


def _audit(audit: Audit, rack: Rack, sent: chaos.Sent, observer: Observer) -> None:
    each = [chaos.Audit() for _ in rack.machines]
    for counts, machine in zip(each, rack.machines, strict=True):
        chaos.audit_events(counts, sent, rack.broker.log, machine.state_dir, positions=False)
    events = audit.events
    events.published, events.acknowledged = each[0].published, each[0].acknowledged
    events.acknowledged_but_lost = sum(counts.acknowledged_but_lost for counts in each)
    events.applied_twice = sum(counts.applied_twice for counts in each)
    events.lost_by_broker = each[0].lost_by_broker | each[1].lost_by_broker
    chaos.audit_orders(events, observer)
    lines = {machine.name: machine.log.splitlines() for machine in rack.machines}
    logged = [(name, json.loads(line)) for name in lines for line in lines[name] if line.startswith("{")]
    audit.faults_of_its_own = sum(line["event"] in ("internal_error", "entry_unreadable") for _, line in logged)
    audit.faults_of_its_own += sum(line.startswith("Traceback") for name in lines for line in lines[name])
    terms = [(_seconds(line["timestamp"]), name) for name, line in logged if line["event"] == "leading"]
    audit.terms = len(terms)
    audit.orders_from_the_deposed = out_of_turn(sorted(terms), rack.broker.log)


def _seconds(instant: str) -> float:
    return datetime.fromisoformat(instant).timestamp()


def out_of_turn(terms: Sequence[tuple[float, str]], broker_log: str) -> int:
    """How many orders the broker took from a daemon whose successor had already sent one. It logs whole seconds."""
    connecting = re.compile(r"New client connected from \S+ as (\S+) \(.*u'(\w+)'\)")
    ordering = re.compile(r"(\d+): Received PUBLISH from (\S+) .*/order'")
    logins: dict[str, str] = {}
    term = count = 0
    for line in broker_log.splitlines():
        if found := connecting.search(line):
            logins[found[1]] = found[2]
        elif found := ordering.match(line):
            leaders = [name for began, name in terms if began < int(found[1]) + 1]
            if (sender := logins[found[2]]) in leaders[term:]:
                term = leaders.index(sender, term)
            else:
                count += 1
    return count


def _report(audit: Audit) -> None:
    print("| fault | rounds | alarm to order: median, s | worst, s |\n|---|---|---|---|")
    for name, rounds in sorted(audit.events.rounds.items()):
        times = audit.answered_s.get(name)
        print(f"| {name} | {rounds} |", f"{statistics.median(times):.2f} | {max(times):.2f} |" if times else "| |")
    skipped = ("rounds", "recovery_s", "events", "answered_s")
    for name, value in (vars(audit.events) | vars(audit)).items():
        if name not in skipped:
            print(f"{name.replace('_', ' ')}: {dict(value) if isinstance(value, Counter) else value}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=120)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", action="append", default=[], metavar="FAULT")
    parser.add_argument("--at-once", type=int, default=1, metavar="N")
    parser.add_argument("--planner", default="search", help="`quick` spares each restart the wait for it")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new folder, for the logs and journals")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if given.keep:
            given.keep.mkdir()
        folder = given.keep or Path(scratch)
        audit = run(folder, given.only, given.rounds, given.seed, at_once=given.at_once, planner=given.planner)
    _report(audit)
    if broken := audit.broken(may_lose=given.at_once > 1):
        raise SystemExit(f"a promise was broken: {broken}")
    if max(audit.answered_s.get("kill the leader", [0])) > _MOST_TAKEOVER_S:
        raise SystemExit(f"a takeover took more than {_MOST_TAKEOVER_S} s")


if __name__ == "__main__":
    main()
