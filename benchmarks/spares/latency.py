"""Event to order with etcd and a spare, beside the same incident without, taking turns in one run.

python -m benchmarks.spares.latency [ROW...] [--events 100]
"""

import argparse
import random
import tempfile
import time
from contextlib import ExitStack
from itertools import product
from pathlib import Path

from benchmarks.site.latency import ROWS, prepare_row
from benchmarks.site.live_site import BROKER, PATIENT, live_site, percentile
from sensors_sim.generators import scenario
from tests.support.etcd import Etcd, Machine, is_covered
from tests.support.processes import Mosquitto

# A turn is several events, and then a wait for the search in spare time, which would slow the other site.
_TURNS, _SPARE_TIME_S = 3, 1.5


def measure(folder: Path, row: str, events: int) -> str:
    kind, timings, share = ROWS[row]
    with ExitStack() as stack:
        broker, etcd = stack.enter_context(Mosquitto(folder, BROKER)), stack.enter_context(Etcd(folder, 3))
        alone = stack.enter_context(live_site(folder, broker, scenario(kind, 0), "alone"))
        shared = stack.enter_context(live_site(folder, broker, scenario(kind, 0), "shared", "--etcd", etcd.url))
        building = folder / "shared" / "building.json"
        stack.enter_context(Machine(folder, "spare", building, broker.url, etcd.url, site="shared", env=PATIENT))
        shared.client.expect("status", is_covered, 600)
        for site in (alone, shared):
            prepare_row(site, row)
        without, with_etcd = list[float](), list[float]()
        for turn, (site, found) in product(range(_TURNS), ((alone, without), (shared, with_etcd))):
            times_s = timings(site, kind, max(2, round(share * events / _TURNS)), random.Random(turn))
            found += [1000 * each for each in times_s if each is not None]
            time.sleep(_SPARE_TIME_S)
        if "etcd_lost" in shared.daemon.log:
            raise SystemExit("the leader went on without etcd, so these would not be its figures")
    p50s, p90s = ([percentile(side, share) for side in (without, with_etcd)] for share in (50, 90))
    figures = f"{p50s[0]:.1f}, {p90s[0]:.1f} | {p50s[1]:.1f}, {p90s[1]:.1f} | {p50s[1] / p50s[0]:.2f}"
    return f"| {row} | {len(with_etcd)} | {figures} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; by default all")
    parser.add_argument("--events", type=int, default=100)
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"unknown rows: {', '.join(sorted(unknown))}")
    print("| event | timed | without etcd: p50, p90, ms | with etcd | p50 with / without |\n|---|---|---|---|---|")
    for row in arguments.rows or ROWS:
        with tempfile.TemporaryDirectory() as folder:
            print(measure(Path(folder), row, arguments.events), flush=True)


if __name__ == "__main__":
    main()
