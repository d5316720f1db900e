"""A daemon among others for its site: by turns a spare and the leader."""

import asyncio
import hashlib
import secrets
from typing import Protocol

import structlog

from daemon.incident.state.site import Site
from daemon.journal.recovery import Recovered
from daemon.journal.writer import Writer
from daemon.runtime.backend import NotLeadingError
from daemon.runtime.broker.lookout import Lookout
from daemon.runtime.broker.probe import SiteTakenError
from daemon.runtime.broker.session import Session
from daemon.runtime.host.metrics import Standing
from daemon.runtime.host.systemd import Notifier
from daemon.runtime.host.waiting import first_of
from daemon.runtime.standby.election import Election
from daemon.runtime.standby.etcd import Etcd
from daemon.runtime.standby.follower import Follower
from daemon.runtime.standby.keys import Keys
from daemon.runtime.standby.mandate import Mandate
from daemon.runtime.standby.seat import Member, Seat, View
from daemon.runtime.standby.shipper import Shipper
from daemon.settings import Settings
from daemon.settings.console import origin_of
from daemon.settings.etcd import EtcdSettings

log = structlog.get_logger()

_MOST_CONSOLES = 32


class Candidate(Protocol):
    site: Site
    stored_site: bytes
    # What its journal holds. While it is a spare, this follows the leader.
    recovered: Recovered

    @property
    def is_warm(self) -> bool: ...

    @property
    def is_stuck(self) -> bool: ...

    def new_writer(self) -> Writer: ...

    async def lead(self, stop: asyncio.Event, instance: str, mandate: Mandate) -> None: ...

    async def recover(self) -> None: ...


class Cluster:
    def __init__(self, settings: Settings, etcd: EtcdSettings, candidate: Candidate, notifier: Notifier) -> None:
        self._settings, self._etcd, self._candidate, self._notifier = settings, etcd, candidate, notifier
        self._seat: Seat | None = None
        self._mandate: Mandate | None = None
        self._console_url: str | None = None
        self._consoles: set[str] = set()
        self._digest = b"", ""
        self._terms = 0

    def consoles(self) -> list[str]:
        """Of all the site's daemons, past ones too."""
        for url in {self._console_url, *self._view.consoles} - self._consoles:
            if url and origin_of(url) and len(self._consoles) < _MOST_CONSOLES:
                self._consoles.add(url)
        return sorted(self._consoles)

    def standing(self, *, leads: bool) -> Standing:
        seat, mandate = self._seat, self._mandate
        troubles = [member.trouble for member in self._view.members.values() if not member.term]
        if mandate:
            troubles = [spare["trouble"] for spare in mandate.status()["spares"]]
        return Standing(
            leads=leads,
            spares=troubles.count(None),
            reaches_etcd=seat is not None and seat.has_lease and not seat.failure,
            backlog_bytes=mandate.shipper.waiting_bytes if mandate else 0,
            terms=self._terms,
        )

    async def run(self, stop: asyncio.Event, console_url: str | None) -> None:
        self._console_url = console_url
        client, keys = Etcd(self._etcd), Keys(self._settings.site)
        try:
            while not stop.is_set():
                seat = Seat(client, keys, secrets.token_hex(8), self._describe(), self._etcd.lease_s)
                if self._seat:
                    seat.resigned.add(self._seat.instance)
                self._seat = seat
                try:
                    async with asyncio.TaskGroup() as group:
                        leasing = group.create_task(seat.keep_lease(lambda: self._candidate.is_stuck))
                        await self._take_turn(seat, stop)
                        leasing.cancel()
                except* (NotLeadingError, SiteTakenError) as causes:
                    log.warning("stepped_down", cause=str(first_of(causes)))
                finally:
                    self._mandate = None
                    await seat.leave()
                if not stop.is_set():
                    await self._candidate.recover()
        finally:
            await client.close()

    @property
    def _view(self) -> View:
        return self._seat.current_view if self._seat else View()

    async def _take_turn(self, seat: Seat, stop: asyncio.Event) -> None:
        log.info("standing_by", name=self._etcd.name)
        self._notifier.send("READY=1\nSTATUS=Standing by")
        async with asyncio.TaskGroup() as group:
            waits = group.create_task(self._stand_by(seat)), group.create_task(stop.wait())
            await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
            for each in waits:
                each.cancel()
        if self._mandate and not stop.is_set():
            self._terms += 1
            log.info("leading", name=self._etcd.name, with_lease=seat.leads)
            await self._candidate.lead(stop, seat.instance, self._mandate)

    async def _stand_by(self, seat: Seat) -> None:
        own, settings = self._candidate, self._settings
        writer = own.new_writer()
        follower = Follower(seat, own.recovered, writer, own.site)
        lookout = Lookout(settings.broker, settings.site, seat.instance, self._etcd.name)
        try:
            vacancy = await Election(seat, follower, lookout, self._describe, self._etcd.lease_s).won()
        finally:
            await follower.close()
        session = Session(vacancy)
        shipper = Shipper(seat, session, self._etcd, writer.path, follower.stamp)
        self._mandate = Mandate(seat, session, shipper, self._etcd, self._describe)

    def _describe(self) -> Member:
        own = self._candidate
        if self._digest[0] is not own.stored_site:
            self._digest = own.stored_site, hashlib.sha256(own.stored_site).hexdigest()[:16]
        return Member(name=self._etcd.name, url=self._console_url, site=self._digest[1], warming_up=not own.is_warm)
