"""Keeps a site's history in etcd from growing without end."""

import asyncio
import json
from collections.abc import Sequence
from contextlib import suppress

import structlog

from daemon.runtime.standby import etcd
from daemon.runtime.standby.etcd import EtcdError, Json, Pair
from daemon.runtime.standby.keys import Keys, past, stamp_in
from daemon.runtime.standby.seat import Seat
from daemon.runtime.standby.spool import MOST_STEPS, Segment
from daemon.settings.etcd import EtcdSettings

log = structlog.get_logger()

_GAP_S = 1.0


class Trimmer:
    def __init__(self, seat: Seat, settings: EtcdSettings, has_grown: asyncio.Event) -> None:
        self._seat, self._settings, self._has_grown = seat, settings, has_grown
        self._has_deleted, self._revision = asyncio.Event(), 0

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self._keep_deleting())
            if self._settings.compact_after_s:
                group.create_task(self._keep_compacting())

    async def _keep_deleting(self) -> None:
        seat, keys = self._seat, self._seat.keys
        while await self._has_grown.wait():
            # Not at once: a new leader has better things to do, and a spare may still be reading.
            await asyncio.sleep(_GAP_S)
            self._has_grown.clear()
            try:
                (summaries,) = (await seat.etcd.transact([etcd.get(keys.segments, past(keys.segments))])).read
                if steps := deletions(keys, summaries, self._settings.max_megabytes * 2**20):
                    self._revision = (await seat.fenced(steps)).revision
                    self._has_deleted.set()
                    self._has_grown.set()
            except EtcdError:
                self._has_grown.set()

    async def _keep_compacting(self) -> None:
        """Deleting frees nothing until then. The delay is for other users of etcd, who may be watching."""
        while await self._has_deleted.wait():
            revision = self._revision
            self._has_deleted.clear()
            await asyncio.sleep(self._settings.compact_after_s)
            try:
                await self._seat.etcd.compact(revision)
            except EtcdError as error:
                if "has been compacted" not in str(error):
                    log.warning("etcd_not_compacted", cause=str(error))


def deletions(keys: Keys, summaries: Sequence[Pair], most_bytes: float) -> list[Json]:
    """The oldest of what can go. The last two segments stay, and as much of the latest incident as fits."""
    segments = [_segment(pair) for pair in summaries]
    latest = next((segment.incident for segment in reversed(segments) if segment.incident), None)
    steps, room = [], most_bytes - sum(segment.size for segment in segments[-2:])
    for number in reversed(range(len(segments) - 2)):
        segment, following = segments[number : number + 2]
        # An incident may have begun in records that were added to a segment after its summary.
        if latest in (segment.incident, following.incident):
            room -= segment.size
            if room >= 0:
                continue
        first = keys.after_records(segment.start) if number else keys.log
        steps.append(etcd.delete(first, keys.after_records(following.start)))
        steps.append(etcd.delete(summaries[number].key, f"{summaries[number].key}\0"))
    return steps[-MOST_STEPS:]


def _segment(pair: Pair) -> Segment:
    with suppress(ValueError, TypeError, KeyError):
        summary = json.loads(pair.value)
        return Segment(stamp_in(pair.key), int(summary["bytes"]), int(summary["incident"]))
    return Segment(stamp_in(pair.key), 0, 0)
