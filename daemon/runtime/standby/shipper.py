"""The leader's records on their way to etcd. If they cannot get there, dispatch goes on and they follow later."""

import asyncio
import time
from pathlib import Path

import structlog

from daemon.incident.state.events import Received, Record, TimePassed
from daemon.incident.state.model import State
from daemon.journal.backlog import backlog
from daemon.journal.entries import Records, Snapshot, Stamp, stamp_of
from daemon.journal.writer import weight
from daemon.runtime.backend import NotLeadingError
from daemon.runtime.broker.session import Session
from daemon.runtime.host.waiting import happens
from daemon.runtime.scribe import SEGMENT_RECORDS, SEGMENT_S
from daemon.runtime.standby import etcd
from daemon.runtime.standby.etcd import EtcdError, Json, Pair
from daemon.runtime.standby.keys import past, stamp_in
from daemon.runtime.standby.seat import Seat
from daemon.runtime.standby.spool import Spool
from daemon.settings.etcd import EtcdSettings

log = structlog.get_logger()

# As for the disk: an order on time matters more than its record.
_STALL_S = 1.0
# Positions wait this long for a write that has to be made anyway.
_GATHERING_S = 1.0
_RETRY_S, _RETRY_BEHIND_S = 0.05, 0.5
_ENTRY_WEIGHT = 2**18
_SEGMENT_SHARE = 0.25
_LEAST_SPOOL_BYTES = 16 * 2**20


class Shipper:
    """Implements the committer's `Replica`."""

    def __init__(self, seat: Seat, session: Session, settings: EtcdSettings, journal: Path, journalled: Stamp) -> None:
        self._seat, self._session, self._journal, self._site = seat, session, journal, b""
        self._most_bytes = settings.max_megabytes * 2**20
        self._spool = Spool(seat.keys)
        self._gathered: list[Record] = []
        self._gathered_weight = self._records_in_segment = self._term = 0
        self._snapshot_due = self._full_bytes = 0.0
        # What the spool does not hold is in etcd, or else in the journal up to here.
        self._unspooled = journalled
        self._needs_backlog, self._needs_fresh_start = True, False
        self._shipped = Stamp(0, 0)
        self._wake = asyncio.Event()
        self._awaited: list[asyncio.Event] = []
        self._is_finishing = self._has_lapsed = False
        # Set when etcd holds a new segment, or a good deal more of one.
        self.has_grown = asyncio.Event()
        self.is_behind = not seat.leads
        self._failure: str | None = None

    @property
    def waiting_bytes(self) -> int:
        return self._spool.waiting_bytes

    def finish(self) -> None:
        """From now on positions do not wait either."""
        self._is_finishing = True

    def change_site(self, stored_site: bytes, state: State) -> None:
        # Or else this snapshot could have the stamp of the last one, which followers have passed.
        state.sequence += 1
        self._site, self._snapshot_due = stored_site, 0.0

    async def store(self, records: list[Record], state: State) -> bool:
        is_urgent = self._gather(records, state) or self._is_finishing
        if not is_urgent and not self.is_behind and self._seat.leads:
            return False
        self._wake.set()
        if not self.is_behind:
            self._awaited.append(stored := asyncio.Event())
            if await happens(stored, _STALL_S):
                return True
            log.error("etcd_lost", cause=self._failure or f"a write took more than {_STALL_S:g} s")
            self.is_behind = True
        await self._check_session()
        return False

    async def run(self) -> None:
        while True:
            try:
                await self._ship()
            except EtcdError as error:
                self._failure = str(error)
                self._wake.set()
                await asyncio.sleep(_RETRY_BEHIND_S if self.is_behind else _RETRY_S)
                continue
            await happens(self._wake, _GATHERING_S)

    def _gather(self, records: list[Record], state: State) -> bool:
        """Return whether any of it has to be in etcd before it is acted on."""
        overflows = self.is_behind and self._spool.waiting_bytes > max(self._most_bytes, _LEAST_SPOOL_BYTES)
        if overflows or self._needs_fresh_start:
            # The journal has all of it, and is read again once etcd is back.
            self._spool, self._gathered, self._snapshot_due = Spool(self._seat.keys), [], 0.0
            self._unspooled = Stamp(state.term, records[0].sequence - 1) if records else stamp_of(state)
            self._needs_backlog, self._needs_fresh_start = True, False
        # The records before a term's first snapshot continue nothing.
        if self._term:
            self._gathered += records
            self._gathered_weight += sum(map(weight, records))
            self._records_in_segment += len(records)
        self._term, segment = state.term, self._spool.segment
        is_full = self._records_in_segment >= SEGMENT_RECORDS
        is_full |= segment is not None and segment.size > self._full_bytes
        if is_full or time.monotonic() >= self._snapshot_due:
            self._seal()
            self._spool.add(snapshot := Snapshot.of(state, self._site))
            self._full_bytes = max(self._most_bytes * _SEGMENT_SHARE, 3 * (len(snapshot.state) + len(snapshot.site)))
            self._records_in_segment, self._snapshot_due = 0, time.monotonic() + SEGMENT_S
            return True
        if self._gathered_weight > _ENTRY_WEIGHT:
            self._seal()
        return not all(map(_can_wait, records))

    def _seal(self) -> None:
        if self._gathered:
            self._spool.add(Records(self._term, self._gathered))
        self._gathered, self._gathered_weight = [], 0

    async def _ship(self) -> None:
        """Write everything gathered so far, and tell whoever waits for that."""
        if not self._term or self._needs_fresh_start or not (self._wake.is_set() or self._gathered or self._spool):
            self._wake.clear()
            return
        if not self._seat.leads:
            self._has_lapsed = True
            await self._claim_again()
        if self._has_lapsed:
            await self._check_nothing_is_gone()
        if self._needs_backlog:
            await self._add_backlog()
        began, awaited, spool = time.monotonic(), self._awaited[:], self._spool
        self._wake.clear()
        self._seal()
        await self._write_all(spool)
        for stored in awaited:
            self._awaited.remove(stored)
            stored.set()
        self._failure = None
        is_whole = spool is self._spool and not self._needs_fresh_start
        if self.is_behind and is_whole and time.monotonic() - began < _STALL_S / 2:
            log.info("etcd_caught_up")
            self.is_behind = False

    async def _write_all(self, spool: Spool) -> None:
        """Even with nothing to write, as that tests the fence."""
        while spool is self._spool:
            pairs = spool.next_write()
            await self._fenced([etcd.put(key, value) for key, value in dict(pairs).items()])
            spool.written(pairs)
            for key, _ in pairs:
                if key.startswith(self._seat.keys.segments):
                    self.has_grown.set()
                else:
                    self._shipped = stamp_in(key)
            if not spool:
                return

    async def _fenced(self, steps: list[Json]) -> list[list[Pair]]:
        outcome = await self._seat.fenced(steps)
        if not outcome.held:
            raise EtcdError("the lease had run out")
        return outcome.read

    async def _claim_again(self) -> None:
        seat = self._seat
        await seat.look()
        if seat.has_claimed and seat.view.last_leader not in (None, seat.instance):
            raise NotLeadingError("another daemon has claimed the lead")
        if seat.view.leader not in (None, seat.instance):
            raise EtcdError("another daemon's lease has not run out yet")
        # A claim that never lapsed is only being confirmed.
        if seat.view.leader is None:
            await self._check_session()
        if not await seat.claim():
            raise EtcdError("the claim did not hold")

    async def _check_nothing_is_gone(self) -> None:
        """An etcd that has forgotten the lease may have been rebuilt, and have forgotten the rest too."""
        self._needs_fresh_start = not self._needs_backlog and await self._head(self._shipped) < self._shipped
        self._has_lapsed = False
        if self._needs_fresh_start:
            raise EtcdError("it has lost what was written to it")

    async def _check_session(self) -> None:
        if not await self._session.is_held():
            raise NotLeadingError("it can confirm neither its lease nor the broker's session")

    async def _head(self, expected: Stamp) -> Stamp:
        """How far etcd has the history. Terms that this one never heard of are given up."""
        keys, later = self._seat.keys, Stamp(self._term + 1, 0)
        steps = [etcd.delete(keys.at(later), past(keys.log)), etcd.delete(keys.segment(later), past(keys.segments))]
        # Finding the last key means reading all of a range.
        steps += [etcd.last_key(keys.at(expected), keys.at(later)), etcd.last_key(keys.segments, keys.segment(later))]
        *_, head, segment = await self._fenced(steps)
        if segment and not head:
            (head,) = await self._fenced([etcd.last_key(keys.at(stamp_in(segment[0].key)), keys.at(later))])
        return stamp_in(head[0].key) if head else Stamp(0, 0)

    async def _add_backlog(self) -> None:
        spool, until = self._spool, self._unspooled
        head = await self._head(until)
        if head < until:
            earlier = await asyncio.to_thread(self._read_backlog, head, until)
            earlier.put_before(spool)
        self._needs_backlog = spool is not self._spool

    def _read_backlog(self, head: Stamp, until: Stamp) -> Spool:
        spool = Spool(self._seat.keys)
        try:
            for entry in backlog(self._journal, head, until, self._most_bytes / 2):
                spool.add(entry)
        except Exception as error:  # Damaged bytes can fail in any way, and the snapshot has the state.
            log.warning("backlog_unreadable", cause=str(error))
        return spool


def _can_wait(record: Record) -> bool:
    match record.event:
        case Received(topic):
            return topic.startswith("responders/") and topic.endswith("/position")
        case event:
            return isinstance(event, TimePassed)
