"""Keeps the journal going: when a segment ends, and what is done about a disk that fails."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import structlog

from daemon.incident.state.events import Noticed, Record
from daemon.incident.state.model import Notice, State
from daemon.journal import format
from daemon.journal.store import Anchor
from daemon.journal.writer import Fault, Writer, weight

log = structlog.get_logger()

# A segment is what recovery has to read, so it bounds the time to restart.
SEGMENT_RECORDS = 10_000
SEGMENT_S = 3600.0
RETRY_S = 2.0
# A disk that takes longer counts as failed: an order on time matters more than its record.
_STALL_S = 1.0


class Batch(NamedTuple):
    records: list[Record]
    snapshot: tuple[bytes, Anchor] | None


class Scribe:
    def __init__(self, writer: Writer, tell: Callable[[Noticed], None], *, is_cramped: bool = False) -> None:
        self._writer, self._tell, self._is_cramped = writer, tell, is_cramped
        self._thread = ThreadPoolExecutor(1, "journal")
        self._writing: asyncio.Future[Fault | None] | None = None
        self._records_in_segment = 0
        self._snapshot_due = 0.0
        self.has_gap = self.failing = False

    def start_afresh(self) -> None:
        """The state was replaced, so the records so far do not lead to it."""
        self.has_gap, self._snapshot_due = True, 0.0

    def change_site(self, stored_site: bytes) -> None:
        self._writer.site, self._snapshot_due = stored_site, 0.0

    def prepare(self, records: list[Record], state: State, anchor: Callable[[], Anchor]) -> Batch:
        """Call it while `state` is what the records led to."""
        if not self.has_gap and sum(map(weight, records)) > self._writer.most_commit_bytes:
            log.warning("journal_gap", records=len(records), hint="raise journal.max_megabytes")
            self.start_afresh()
        self._records_in_segment += len(records)
        full = (self._records_in_segment >= SEGMENT_RECORDS or self._writer.is_full) and not self.has_gap
        stuck = self._writing is not None and not self._writing.done()
        batch = Batch([] if self.has_gap else records, None)
        if (full or time.monotonic() >= self._snapshot_due) and not stuck:
            self._records_in_segment, self._snapshot_due, self.has_gap = 0, time.monotonic() + SEGMENT_S, False
            return batch._replace(snapshot=(format.dump_state(state), anchor()))
        return batch

    async def write(self, batch: Batch) -> None:
        if batch.records or batch.snapshot:
            self._writing = asyncio.get_running_loop().run_in_executor(self._thread, self._writer.write, *batch)
            done, _ = await asyncio.wait([self._writing], timeout=_STALL_S)
            self._note(self._writing.result() if done else Fault(f"a write took more than {_STALL_S:g} s"))
        if self._writer.is_cramped != self._is_cramped:
            self._is_cramped = self._writer.is_cramped
            text = "journal.max_megabytes is too small for this site: the journal holds little but the present state."
            self._report(Notice("journal_too_small", "journal", text, "warning"), holds=self._is_cramped)

    async def close(self, within_s: float = 5 * _STALL_S) -> None:
        closing = asyncio.get_running_loop().run_in_executor(self._thread, self._writer.close)
        await asyncio.wait([closing], timeout=within_s)
        self._thread.shutdown(wait=False)

    def _note(self, fault: Fault | None) -> None:
        if fault:
            self.has_gap, self._snapshot_due = True, time.monotonic() + RETRY_S
        if fault and fault.damaged:
            self._report(Notice("journal_damaged", "journal", fault.text, "warning"), holds=True)
        elif bool(fault) != self.failing:
            self.failing = bool(fault)
            text = f"The journal cannot be written ({fault.text if fault else ''}). Dispatch goes on without it."
            self._report(Notice("journal_failed", "journal", text, "critical"), holds=self.failing)

    def _report(self, notice: Notice, *, holds: bool) -> None:
        if holds:
            log.error(notice.code, cause=notice.text)
        self._tell(Noticed(notice, holds))
