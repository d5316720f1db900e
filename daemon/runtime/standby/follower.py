"""A spare's copy of the state and of the journal, kept up from the leader's entries in etcd."""

import asyncio
import math

import structlog

from daemon.incident import fold
from daemon.incident.state.events import Record
from daemon.incident.state.incident import Incident
from daemon.incident.state.site import Site
from daemon.journal import entries, format
from daemon.journal.entries import Records, Snapshot, Stamp, stamp_of
from daemon.journal.recovery import Recovered
from daemon.journal.store import Anchor
from daemon.journal.writer import Writer
from daemon.runtime.clock import boot_id, uptime_s
from daemon.runtime.scribe import Scribe
from daemon.runtime.standby import etcd
from daemon.runtime.standby.keys import part_in, past
from daemon.runtime.standby.seat import Seat

log = structlog.get_logger()

_PAGE = 100
_START = Stamp(0, 0)
# The journal does not delay a takeover for longer.
_CLOSING_S = 0.5


class Follower:
    def __init__(self, seat: Seat, recovered: Recovered, writer: Writer, site: Site) -> None:
        """`recovered` is kept up to date."""
        self._seat, self._recovered = seat, recovered
        # By their stored form: this daemon's own site, and the leader's if that differs.
        self._own_site = self._loaded = {writer.site: site}
        self._scribe = Scribe(writer, lambda _: None)
        self._is_journalling = False
        self._parts: tuple[str, list[bytes]] = "", []
        self._unwritten: list[Record] = []
        self._unreadable: str | None = None
        self._clock_offset = -math.inf
        self._is_current = False
        self._outranked: int | None = None
        # The next key to read, and whether the state leads on to the records there.
        self.stamp, self._cursor, self._is_joined = _START, "", False
        self._read_from(stamp_of(recovered.incident.state) if recovered.incident else _START)
        # Only a segment that this machine began as leader has its boot.
        self.led_last = bool(recovered.anchor and recovered.anchor.boot)

    @property
    def trouble(self) -> str | None:
        if self._unreadable:
            return f"it cannot follow the leader's records: {self._unreadable}"
        return "its journal cannot be written" if self._scribe.failing else None

    async def catch_up(self) -> None:
        """Afterwards the state is that of the seat's view."""
        seat, was_current, self._is_current = self._seat, self._is_current, False
        while True:
            (page,) = await seat.look(etcd.get(self._cursor, past(seat.keys.log), _PAGE))
            if self._is_ahead_of_the_leader():
                self._read_from(_START)
                continue
            for key, value in page:
                self._cursor = f"{key}\0"
                await self._take(key, value)
                # A long history must not cost the lease.
                await asyncio.sleep(0)
            await self._write()
            if len(page) < _PAGE:
                break
        if page and was_current:
            self._set_clock()
        self._is_current = True

    async def close(self) -> None:
        await self._scribe.close(_CLOSING_S)

    def _read_from(self, stamp: Stamp) -> None:
        self.stamp, self._is_joined = stamp, stamp != _START
        self._cursor = self._seat.keys.after_records(stamp)

    def _is_ahead_of_the_leader(self) -> bool:
        """A daemon that leads is right, even against a term that it never heard of."""
        view = self._seat.view
        leader = view.members.get(view.leader or "")
        if leader is None or not 0 < leader.term < self.stamp.term or self._outranked == leader.term:
            return False
        self._outranked = leader.term
        return True

    async def _take(self, key: str, value: bytes) -> None:
        name, number, parts = part_in(key)
        earlier = self._parts[1] if self._parts[0] == name and number > 1 else []
        self._parts = name, [*earlier, value]
        if number < parts or len(self._parts[1]) != parts:
            return
        try:
            entry = entries.load(b"".join(self._parts[1]))
            await (self._restart(entry) if isinstance(entry, Snapshot) else self._apply(entry))
        except Exception as error:  # Whatever is wrong with an entry, the next snapshot may be whole.
            if str(error) != self._unreadable:
                log.exception("entry_unreadable", key=key)
            self._unreadable, self._is_joined = str(error), False

    async def _restart(self, snapshot: Snapshot) -> None:
        state, own = format.load_state(snapshot.state), self._recovered.incident
        is_foreign = own and own.state.lineage != state.lineage and own.state.counters["accepted"]
        # What a trial has left in etcd does not replace a site that has run since.
        if own and is_foreign and own.state.wall > state.wall and self._seat.view.leader in (None, self._seat.instance):
            self._is_joined = False
            return
        if snapshot.site not in self._loaded:
            site = await asyncio.to_thread(format.load_site, snapshot.site)
            self._loaded = self._own_site | {snapshot.site: site}
        await self._write()
        if snapshot.stamp.term != self.stamp.term:
            self._clock_offset, self._recovered.anchor, self.led_last = -math.inf, None, False
        self._recovered.incident = Incident(self._loaded[snapshot.site], state)
        self.stamp, self._is_joined, self._unreadable = snapshot.stamp, True, None
        await self._start_segment(snapshot.site)

    async def _apply(self, entry: Records) -> None:
        incident = self._recovered.incident
        for record in entry.records:
            if incident is None or not self._is_joined or (entry.term, record.sequence) <= self.stamp:
                continue
            if (entry.term, record.sequence - 1) != self.stamp:
                self._is_joined = False
                continue
            if not self._is_journalling:
                await self._start_segment(format.dump_site(incident.site))
            fold.apply(incident, record)
            self.stamp = Stamp(entry.term, record.sequence)
            self._unwritten.append(record)

    async def _start_segment(self, site: bytes) -> None:
        self._is_journalling = True
        self._scribe.change_site(site)
        self._scribe.start_afresh()
        await self._write()

    async def _write(self) -> None:
        records, self._unwritten = self._unwritten, []
        if self._is_journalling and (incident := self._recovered.incident):
            state = incident.state
            await self._scribe.write(self._scribe.prepare(records, state, lambda: Anchor(state.now, state.wall, "", 0)))

    def _set_clock(self) -> None:
        """The entry that came quickest tells the leader's clock best, whatever the two wall clocks say."""
        if incident := self._recovered.incident:
            state, uptime = incident.state, uptime_s()
            if (offset := state.now - incident.site.time_scale * uptime) > self._clock_offset:
                self._clock_offset, self._recovered.anchor = offset, Anchor(state.now, state.wall, boot_id(), uptime)
