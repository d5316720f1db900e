"""Entries on their way to etcd, cut to the size of its values."""

import json
from collections import deque
from typing import NamedTuple

from daemon.journal import entries
from daemon.journal.entries import Entry, Snapshot, Stamp
from daemon.runtime.standby.etcd import Pair
from daemon.runtime.standby.keys import Keys

# etcd takes 1.5 MiB and 128 steps at once.
_PART_BYTES = 256 * 2**10
MOST_STEPS = 60
# etcd's own bookkeeping for a key, roughly.
_KEY_BYTES = 200
_SIZE_STEP_BYTES = 32 * 2**10


class Segment(NamedTuple):
    """A snapshot and the records that follow it."""

    start: Stamp
    size: int
    # The last that was under way in it, or 0.
    incident: int


class Spool:
    def __init__(self, keys: Keys) -> None:
        self._keys = keys
        self._waiting: deque[Pair] = deque()
        self.waiting_bytes = 0
        self.segment: Segment | None = None

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def add(self, entry: Entry) -> None:
        stored = entries.dump(entry)
        parts = [stored[first : first + _PART_BYTES] for first in range(0, len(stored), _PART_BYTES)]
        before = self.segment
        begun = Segment(entry.stamp, 0, 0) if isinstance(entry, Snapshot) else before
        if begun:
            size = begun.size + len(stored) + _KEY_BYTES
            self.segment = now = Segment(begun.start, size, entry.incident or begun.incident)
            if before is None or _roughly(before) != _roughly(now):
                summary = {"bytes": now.size, "incident": now.incident}
                self._append(Pair(self._keys.segment(now.start), json.dumps(summary).encode()))
        for number, part in enumerate(parts, 1):
            self._append(Pair(self._keys.part(entry, number, len(parts)), part))

    def put_before(self, later: "Spool") -> None:
        later._waiting.extendleft(reversed(self._waiting))
        later.waiting_bytes += self.waiting_bytes

    def next_write(self) -> list[Pair]:
        found: list[Pair] = []
        room = _PART_BYTES
        for pair in self._waiting:
            if room <= 0 or len(found) == MOST_STEPS:
                break
            found.append(pair)
            room -= len(pair.value)
        return found

    def written(self, pairs: list[Pair]) -> None:
        for _ in pairs:
            self.waiting_bytes -= len(self._waiting.popleft().value)

    def _append(self, pair: Pair) -> None:
        self._waiting.append(pair)
        self.waiting_bytes += len(pair.value)


def _roughly(segment: Segment) -> Segment:
    return segment._replace(size=segment.size // _SIZE_STEP_BYTES)
