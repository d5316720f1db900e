"""Event to changed order through Mosquitto, journal on, beside two bare hops in the same run.

python -m benchmarks.site.latency [ROW...] [--events 100] [--quick] [--fire]
"""

import argparse
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from benchmarks.site.live_site import BROKER, LiveSite, live_site, percentile
from benchmarks.site.peer import bare_peer
from sensors_sim.generators import scenario
from sensors_sim.generators.scenarios import rooms
from tests.support.processes import Mosquitto

# Seconds to each order, or None for an event that changed none.
Timings = Iterator[float | None]
# Long enough for the last event to be answered. It may end during a search in spare time.
_PAUSE_S = {"mall": 0.1, "tower": 0.2, "campus": 1.2}


def _pause(kind: str, chance: random.Random) -> None:
    time.sleep(chance.uniform(0.5, 1.5) * _PAUSE_S[kind])


def _closures(site: LiveSite, kind: str, events: int, chance: random.Random) -> Timings:
    for event in site.closures(chance, events, _PAUSE_S[kind]):
        yield site.time_order(*event)
        _pause(kind, chance)


def _alarms(site: LiveSite, kind: str, events: int, chance: random.Random) -> Timings:
    for event in islice(site.alarms(chance), events):
        _pause(kind, chance)
        yield site.time_order(*event)


def _lone_fires(site: LiveSite, kind: str, events: int, chance: random.Random) -> Timings:
    for number, room in enumerate(chance.sample(rooms(site.scenario.building), events)):
        yield site.time_first_order({f"fire-{number}": {"node": room, "kind": "fire"}})
        site.end_incident()
        time.sleep(0.3)


# The building, the events, and the share of `--events` that there is time for.
ROWS: dict[str, tuple[str, Callable[[LiveSite, str, int, random.Random], Timings], float]] = {
    "mall-closure": ("mall", _closures, 1),
    "tower-closure": ("tower", _closures, 1),
    "campus-closure": ("campus", _closures, 0.25),
    "campus-fire": ("campus", _lone_fires, 0.25),
    "mall-alarm": ("mall", _alarms, 1),
    "tower-alarm": ("tower", _alarms, 0.5),
}


def prepare_row(site: LiveSite, row: str, fire: random.Random | None = None) -> None:
    kind, timings, _ = ROWS[row]
    if timings is _lone_fires:
        site.enrol(site.scenario.responders)
    else:
        site.start_incident()
        if fire:
            site.post("targets/fire", {"node": fire.choice(rooms(site.scenario.building)), "kind": "fire"})
    site.settle(_PAUSE_S[kind])


def measure(folder: Path, row: str, events: int, fire: bool) -> str:
    (kind, timings, share), chance = ROWS[row], random.Random(0)
    orders, hops, unchanged = [], [], 0
    with (
        Mosquitto(folder, BROKER) as broker,
        bare_peer(folder, broker) as peer,
        live_site(folder, broker, scenario(kind, 0), kind) as site,
    ):
        prepare_row(site, row, chance if fire else None)
        for elapsed_s in timings(site, kind, max(3, round(share * events)), chance):
            if elapsed_s is None:
                unchanged += 1
            else:
                orders.append(elapsed_s * 1000)
            time.sleep(0.03)
            hops.append(peer.ping()[0] * 1000)
    p50, bare = percentile(orders, 50), percentile(hops, 50)
    return f"| {row} | {len(orders)} | {unchanged} | {p50:.1f} | {max(orders):.0f} | {bare:.2f} | {p50 / bare:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; by default all")
    parser.add_argument("--events", type=int, default=100)
    parser.add_argument("--quick", action="store_const", const=24, dest="events", help="24 events")
    parser.add_argument("--fire", action="store_true", help="a fire spreads during each busy incident")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"unknown rows: {', '.join(sorted(unknown))}")
    print("| event | timed | changed no order | p50, ms | worst, ms | two bare hops p50, ms | p50 / hops |")
    print("|---|---|---|---|---|---|---|")
    for row in arguments.rows or ROWS:
        with tempfile.TemporaryDirectory() as folder:
            print(measure(Path(folder), row, arguments.events, arguments.fire), flush=True)


if __name__ == "__main__":
    main()
