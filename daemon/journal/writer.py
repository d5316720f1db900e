"""Writes to the journal and gets it going again after a fault. Runs off the event loop."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from daemon.incident.state.events import Planned, Received, Record, Remembered
from daemon.journal.format import DamagedError
from daemon.journal.recovery import set_aside
from daemon.journal.store import Anchor, Store, is_damage

# Shares of the size limit. The file holds what was kept, the open segment, two commits that overshoot it and the
# next snapshot; the write-ahead log beside it holds its own share and a commit.
_KEPT_SHARE = 0.6
_SEGMENT_SHARE = 0.08
_COMMIT_SHARE = 0.04
_LOG_SHARE = 0.04
_FILE_SHARE = 0.88
_MOST_LOG_BYTES = 4 * 2**20
_INLINE_BYTES, _PAGE_BYTES, _ROW_BYTES = 900, 4096, 200


def weight(record: Record) -> int:
    """The room that a record takes at most, without encoding it. Only inputs and memories can be of any size."""
    match record.event:
        case Received(topic, payload):
            size = len(topic) + len(payload)
        case Remembered(entries=entries):
            size = sum(len(key) + len(value or b"") for key, value in entries.items())
        case Planned(plan=plan):
            size = 2 * len(plan.payload) if plan else 0
        case _:
            size = _ROW_BYTES
    return _ROW_BYTES + size + _PAGE_BYTES * (size > _INLINE_BYTES)


@dataclass(frozen=True, slots=True)
class Fault:
    text: str
    damaged: bool = False


class Writer:
    def __init__(self, path: Path, site: bytes, most_bytes: float, keep_s: float) -> None:
        self.path, self.site = path, site
        self._most_bytes, self._keep_s = most_bytes, keep_s
        self._store: Store | None = None
        self._segment_began_bytes = 0
        # The most that one commit's records may weigh. Any more, and only the state that they lead to is stored.
        self.most_commit_bytes = most_bytes * _COMMIT_SHARE
        # Whether the open segment has had its share, so that the next commit should start another.
        self.is_full = False
        # Whether one snapshot and the building leave no room for records.
        self.is_cramped = False

    def write(self, records: Sequence[Record], snapshot: tuple[bytes, Anchor] | None) -> Fault | None:
        """Append the records, then start a segment with the state that they lead to.

        After a fault the open segment has a gap, so nothing is written until the next snapshot.
        """
        try:
            if self._store and records:
                self._store.append(records)
                grown_bytes = self._store.used_bytes() - self._segment_began_bytes
                self.is_full = grown_bytes >= self._most_bytes * _SEGMENT_SHARE
            if snapshot:
                self._start_segment(*snapshot)
        except (sqlite3.Error, OSError, DamagedError) as error:
            self.close()
            if is_damage(error):
                return Fault(f"The journal is damaged ({error}). {set_aside(self.path)}", damaged=True)
            return Fault(str(error))
        return None

    def _start_segment(self, state: bytes, anchor: Anchor) -> None:
        if self._store is None:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._store = Store(self.path, writable=True)
            self._store.limit_log(min(int(self._most_bytes * _LOG_SHARE), _MOST_LOG_BYTES))
        self._store.start_segment(self.site, state, anchor)
        self._store.prune(self._most_bytes * _KEPT_SHARE, self._keep_s)
        self._store.shrink(self._most_bytes * _FILE_SHARE)
        self._segment_began_bytes = self._store.used_bytes()
        self.is_full, self.is_cramped = False, self._segment_began_bytes > self._most_bytes * _KEPT_SHARE

    def close(self) -> None:
        if self._store:
            self._store.close()
        self._store = None
