"""The committer and a real journal under traffic that is heavy for its limit."""

import asyncio
import json
from pathlib import Path

import pytest

from daemon.incident.state.events import Received
from daemon.journal import format
from daemon.journal.recovery import recover
from daemon.journal.store import FILE_NAME
from daemon.journal.writer import Writer
from daemon.runtime.clock import Clock
from daemon.runtime.committer import Committer
from daemon.runtime.devices import Devices
from daemon.runtime.inbox import Inbox
from daemon.settings import Settings
from tests.support.wing import FIRE, Rig

LIMIT = 2 * 2**20


async def feed(folder, limit, size, each_commit, commits):
    """Return the most room that the journal's files ever took."""
    dispatcher, clock, largest = Rig().core.dispatcher, Clock(1), 0
    writer = Writer(folder / FILE_NAME, format.dump_site(dispatcher.incident.site), limit, 1e9)
    committer = Committer(dispatcher, writer, clock)
    committer.start_afresh()
    running = asyncio.create_task(committer.run(lambda: None, lambda _: None))
    for number in range(commits * each_commit):
        body = FIRE | {"name": str(number), "padding": "x" * size}
        dispatcher.record(Received("targets/fire", json.dumps(body).encode()), clock.now())
        if (number + 1) % each_commit == 0:
            await committer.committed()
            largest = max(largest, sum(path.stat().st_size for path in folder.iterdir()))
    running.cancel()
    await committer.close()
    return largest


@pytest.fixture(autouse=True)
def patient_with_the_disk(monkeypatch):
    monkeypatch.setattr("daemon.runtime.scribe._STALL_S", 60)


@pytest.mark.parametrize(("size", "each_commit", "commits"), [(60_000, 1, 80), (1100, 10, 80), (60_000, 50, 3)])
async def test_the_files_never_pass_the_limit_and_the_state_is_all_there(tmp_path, size, each_commit, commits):
    assert await feed(tmp_path, LIMIT, size, each_commit, commits) <= LIMIT
    assert recover(tmp_path / FILE_NAME).incident.open_target("fire").lead.name == str(commits * each_commit - 1)


async def test_a_lowered_limit_shrinks_the_file(tmp_path):
    assert await feed(tmp_path, 16 * LIMIT, 60_000, 10, 10) > 2 * LIMIT
    assert await feed(tmp_path, LIMIT, 1, 1, 1) <= LIMIT


def test_the_devices_memory_of_version_1_is_moved_into_entries_once():
    dispatcher, clock = Rig().core.dispatcher, Clock(1)
    state = dispatcher.incident.state
    state.devices = (Path(__file__).parents[1] / "devices" / "released" / "memory-1.json").read_bytes()
    mappings = Settings(devices=[{"preset": "zigbee2mqtt", "nodes": {"k": "lab", "h": "store"}}]).devices
    for _ in range(2):
        devices = Devices(mappings, dispatcher, Inbox(dispatcher, clock, print), clock)
        devices.save()
        assert (state.devices, [entry.target for _, entry in devices.supervisor.translator.alarms]) == (
            b"",
            ["fire-kitchen"],
        )
