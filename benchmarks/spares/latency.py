"""Event to order with etcd and a spare, beside the same incident without, taking turns in one run.

python -m benchmarks.spares.latency [ROW...] [--events 100]
"""

import argparse
import random
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.site.latency import ROWS, prepare_row
from benchmarks.site.live_site import BROKER, PATIENT, live_site, percentile
from sensors_sim.generators import scenario
from tests.support.etcd import Etcd, Machine, is_covered
from tests.support.processes import Mosquitto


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
        count = max(3, round(share * events))
        pairs = list(zip(*(timings(site, kind, count, random.Random(0)) for site in (alone, shared)), strict=False))
        if "etcd_lost" in shared.daemon.log:
            raise SystemExit("the leader went on without etcd, so these would not be its figures")
    without, with_etcd = ([1000 * each for each in side if each is not None] for side in zip(*pairs, strict=True))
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
