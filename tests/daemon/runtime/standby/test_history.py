"""What etcd holds: whole when it is large, readable by later releases, and never without end."""

import base64
import json
import os
from pathlib import Path

import pytest

from daemon.incident import fold
from daemon.incident.state.incident import Incident
from daemon.journal import checkpoint, entries, format
from daemon.journal.entries import Stamp
from daemon.runtime.standby.etcd import Pair
from daemon.runtime.standby.keys import Keys, stamp_in
from daemon.runtime.standby.trimming import deletions
from tests.support.processes import wait_until
from tests.support.wing import WING

RELEASED = Path(__file__).parents[2] / "journal" / "released"


@pytest.mark.long
def test_a_state_past_etcds_largest_value_arrives_whole_and_old_history_goes(spares):
    settings = {"max_megabytes": 0.5, "compact_after_s": 0.1}
    leader = spares.start("alpha", **settings)
    spares.led_by(leader)

    for _ in range(40):
        padding = base64.b64encode(os.urandom(45_000)).decode()
        assert spares.observer.ask("replan", padding=padding)["ok"]
    wait_until(lambda: sum(map(len, spares.etcd.read().values())) < 2**20, "old segments to be deleted")

    def is_compacted():
        try:
            spares.etcd.read(revision=5)
        except OSError as error:
            return "compacted" in str(error)

    wait_until(is_compacted, "etcd's own history to be compacted")

    # A building that does not compress is part of every snapshot.
    notes = [{"id": f"n{n}", "name": base64.b64encode(os.urandom(140)).decode()} for n in range(12_000)]
    edges = [{"from": "lobby", "to": each["id"], "travel_s": 1} for each in notes]
    spares.building.write_text(json.dumps({"nodes": WING["nodes"] + notes, "edges": WING["edges"] + edges}))
    leader.stop()
    spares.led_by(leader.start())
    spares.fire()
    snapshots = [value for key, value in spares.etcd.read().items() if "-snapshot." in key]
    assert sum(map(len, snapshots)) > 1.5 * 2**20
    spare = spares.start("beta", **settings)
    spares.covered(leader)
    wait_until(lambda: spare.metric("open_targets") == 1, "the spare to have the fire")


@pytest.mark.parametrize(
    ("incidents", "room", "gone"),
    [
        ([0, 0, 0, 0], 99, [0, 1]),
        ([1, 0, 0, 2, 2, 0, 0, 0], 99, [0, 1, 5]),
        ([0, 1, 1, 1, 1], 35, [0, 1]),
        ([1, 1], 1, []),
    ],
)
def test_the_last_two_segments_stay_and_as_much_of_the_latest_incident_as_fits(incidents, room, gone):
    keys = Keys("test")
    summaries = [
        Pair(keys.segment(Stamp(1, number)), b'{"bytes": 10, "incident": %d}' % incident)
        for number, incident in enumerate(incidents)
    ]
    deleted = [
        base64.b64decode(step["request_delete_range"]["key"]).decode() for step in deletions(keys, summaries, room)
    ]
    assert sorted(stamp_in(key).sequence for key in deleted if key.startswith(keys.segments)) == gone


def test_entries_of_version_1_fold_to_the_state_that_their_writer_had():
    snapshot, *later = (
        entries.load(base64.b64decode(line)) for line in (RELEASED / "entries-1.txt").read_text().split()
    )
    incident = Incident(format.load_site(snapshot.site), format.load_state(snapshot.state))
    for record in (record for entry in later for record in entry.records):
        fold.apply(incident, record)
    assert incident.state == checkpoint.load((RELEASED / "entries-1-state.json").read_bytes())[0]


def test_entries_of_a_later_release_are_not_guessed_at(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(entries, "VERSION", entries.VERSION + 1)
        stored = entries.dump(entries.Snapshot(Stamp(1, 1), 0, b"", b""))
    with pytest.raises(format.DamagedError, match="newer Firstwave"):
        entries.load(stored)
