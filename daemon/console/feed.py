"""The daemon's status, encoded once however many pages are watching."""

import asyncio
import contextlib
import time
from collections import deque
from datetime import datetime
from typing import Any

from daemon.console.chronicle import Entry, changes, request_entry
from daemon.console.drawing import encode, schedule
from daemon.runtime.backend import Backend
from daemon.wire.outputs import Status

MAX_TIMELINE_ENTRIES = 300


class Feed:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._status: Status | None = None
        self._seen_at = time.monotonic()
        self._changed = asyncio.Event()
        self._encoded: str | None = None
        self._timeline: deque[dict[str, Any]] = deque(maxlen=MAX_TIMELINE_ENTRIES)
        self._entries_made = 0
        self._building, self._buildings_seen = backend.building, 0
        self.revision = 0

    async def follow(self) -> None:
        while True:
            self.refresh()
            await self._backend.status_changed()

    def refresh(self) -> Status:
        status = self._backend.status
        if status is not self._status:
            before, self._status = self._status, status
            self._seen_at = time.monotonic()
            self._encoded = None
            self.revision += 1
            self._changed.set()
            self._changed = asyncio.Event()
            self._record(before, status)
        return status

    async def wait_for_change(self, revision: int, timeout_s: float) -> None:
        if revision == self.revision:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(timeout_s):
                    await self._changed.wait()

    def health(self) -> dict[str, Any]:
        if self._backend.building is not self._building:
            self._building, self._buildings_seen = self._backend.building, self._buildings_seen + 1
        return {
            "building": self._buildings_seen,
            "age_s": round(time.monotonic() - self._seen_at, 2),
            "broker": self._backend.broker_connected,
            "ready": self._backend.ready,
            "consoles": len(self._backend.consoles),
        }

    def console_view(self) -> str:
        status = self.refresh()
        if self._encoded is None:
            view = {"status": status, "schedule": schedule(self._backend.plan), "timeline": list(self._timeline)}
            self._encoded = encode(view)
        return self._encoded

    def note_request(self, name: str, by: str) -> None:
        self._add(request_entry(name, by), time.time())
        self._encoded = None

    def _record(self, before: Status | None, status: Status) -> None:
        now = datetime.fromisoformat(status["updated_at"]).timestamp()
        for entry in changes(before, status):
            self._add(entry, now - entry.ago_s / status["time_scale"])

    def _add(self, entry: Entry, at: float) -> None:
        self._entries_made += 1
        self._timeline.append(entry.shown(self._entries_made, round(at, 1)))
