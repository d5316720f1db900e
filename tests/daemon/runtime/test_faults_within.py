"""A disk that fails or hangs must not hold an order back."""

import asyncio
import threading

import pytest

from daemon.runtime import committer, scribe
from daemon.runtime.clock import Clock
from tests.support.wing import FIRE, Rig


class HeldDisk:
    most_commit_bytes, is_full, is_cramped = 2**20, False, False

    def __init__(self):
        self.writing, self.released = threading.Event(), threading.Event()

    def write(self, records, snapshot):
        self.writing.set()
        self.released.wait(60)


@pytest.mark.parametrize("stall_s", [60, 0.05])
async def test_output_and_acknowledgements_wait_for_the_disk_but_not_for_ever(monkeypatch, stall_s):
    monkeypatch.setattr(scribe, "_STALL_S", stall_s)
    rig, disk, published, acknowledged = Rig(), HeldDisk(), [], asyncio.Event()
    journal = committer.Committer(rig.core.dispatcher, disk, Clock(1))
    rig.feed("request/open", FIRE | {"target": "fire"})
    journal.after_commit(acknowledged.set)
    running = asyncio.create_task(journal.run(lambda: None, published.append))
    await asyncio.to_thread(disk.writing.wait)
    if stall_s == 60:
        await asyncio.sleep(0.05)
        assert (published, acknowledged.is_set()) == ([], False)
        disk.released.set()
    await acknowledged.wait()
    disk.released.set()
    running.cancel()
    assert [publication.topic for publication in published] == ["response/open"]
    assert (("journal_failed", "journal") in rig.alerts()) == (stall_s < 60)
