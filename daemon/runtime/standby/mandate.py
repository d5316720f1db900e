"""A leader's right to give orders, and what it tells the operator of its spares.

The right rests on the lease or, while etcd is away, on the broker's session.
"""

import asyncio
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from daemon.incident.state.model import Notice, State
from daemon.runtime.backend import NotLeadingError
from daemon.runtime.broker.session import Session
from daemon.runtime.standby.etcd import EtcdError
from daemon.runtime.standby.seat import Member, Seat
from daemon.runtime.standby.shipper import Shipper
from daemon.runtime.standby.trimming import Trimmer
from daemon.settings.etcd import EtcdSettings
from daemon.wire.inputs import printable
from daemon.wire.outputs import ClusterStatus, DaemonStatus

_LOOKING_S = 1.0
_CONFIRMING_S = 0.25
# A lease that is renewed on time never runs this low.
_LOW_LEASE_S = 1.0
# A spare that is starting, or misses one renewal, is no news.
_GRACE_S = 3.0


class Mandate:
    def __init__(
        self, seat: Seat, session: Session, shipper: Shipper, settings: EtcdSettings, describe: Callable[[], Member]
    ) -> None:
        self._seat, self.session, self.shipper, self._describe = seat, session, shipper, describe
        self._trimmer = Trimmer(seat, settings, shipper.has_grown)
        self._term = 0
        self._callers: dict[str, str] = {}
        self._troubled_since: dict[Notice, float] = {}

    @property
    def holds(self) -> bool:
        """Whether no other daemon can be leading. It ends before a leader that is cut off has found that out."""
        return self._seat.leads or self.session.is_safe

    def begin(self, state: State, stored_site: bytes) -> Notice | None:
        """Open the term, and return what the operator is to be told of that."""
        has_predecessor, own = bool(state.term), self._describe()
        # Terms follow the wall clock where they can, so that two that never heard of each other still differ.
        self._term = state.term = max(state.term + 1, time.time_ns() // 1_000_000) + secrets.randbelow(100)
        self._seat.member = own.model_copy(update={"term": self._term})
        self.shipper.change_site(stored_site, state)
        if not has_predecessor or self.session.vacancy.was_given_up:
            return None
        text = f"{printable(own.name)} has taken the lead, as the last leader stopped answering."
        return Notice("took_over", printable(own.name), text, "warning")

    def check_lease(self) -> None:
        """For a leader that has lost the session. Only the lease lets it wait for the broker and connect again."""
        if not (self._term and self._seat.leads):
            raise NotLeadingError("it has neither the lease nor the broker's session")

    async def run(self) -> None:
        """Ends only by raising `NotLeadingError`."""
        async with asyncio.TaskGroup() as group:
            group.create_task(self.shipper.run())
            group.create_task(self._trimmer.run())
            group.create_task(self._mind_the_spares())
            group.create_task(self._mind_the_session())

    def status(self) -> ClusterStatus:
        own, members = self._describe(), self._members()
        # A former leader stays a member until its lease has run out.
        spares = [_shown(member, own) for member in members.values() if not member.term]
        without_etcd = (name for instance, name in self._callers.items() if instance not in members)
        spares += [_shown(Member(name=name, trouble="it is not in etcd"), own) for name in without_etcd]
        spares.sort(key=lambda spare: (spare["name"], spare["url"] or ""))
        return ClusterStatus(leader=_shown(own, own), spares=spares, etcd_in_step=not self.shipper.is_behind)

    def troubles(self) -> Iterator[Notice]:
        now = time.monotonic()
        self._troubled_since = {notice: self._troubled_since.get(notice, now) for notice in self._about_spares()}
        yield from (notice for notice, since in self._troubled_since.items() if now - since >= _GRACE_S)
        if self.shipper.is_behind:
            text = "etcd cannot be written to. Dispatch goes on, but a spare that took over could miss the last events."
            yield Notice("etcd_lost", "etcd", text, "warning")

    def _about_spares(self) -> Iterator[Notice]:
        spares = self.status()["spares"]
        # Without etcd no spare is fit, and `etcd_lost` says so.
        unfit = [spare for spare in spares if spare["trouble"] and not self.shipper.is_behind]
        if len(unfit) == len(spares):
            yield Notice("no_spare", "site", "No spare is ready to take over if this machine fails.", "warning")
        for spare in unfit:
            text = f"The spare {spare['name']} is not ready: {spare['trouble']}."
            yield Notice("spare_unfit", spare["name"], text, "warning")

    def _members(self) -> dict[str, Member]:
        seat = self._seat
        return {key: each for key, each in seat.current_view.members.items() if key != seat.instance}

    async def _mind_the_session(self) -> None:
        """In good time: so that the mandate holds without a break, or a spare need not wait for the answer."""
        while True:
            if self._seat.claim_left_s < _LOW_LEASE_S or self.session.misses_a_spare:
                await self.session.is_held()
            await asyncio.sleep(_CONFIRMING_S)

    async def _mind_the_spares(self) -> None:
        """Without the session, a daemon leads only while etcd shows that no spare can have it either."""
        known: set[str] = set()
        while True:
            await asyncio.sleep(_LOOKING_S)
            self._seat.member = self._describe().model_copy(update={"term": self._term})
            with suppress(EtcdError):
                await self._seat.look()
            members, self._callers = self._members(), self.session.spares
            known |= members.keys() | self._callers.keys()
            is_missed = any(member.misses_leader for member in members.values())
            if not self._term or not (is_missed or known - members.keys()):
                continue
            if (is_missed and self.session.is_mute) or not await self.session.is_held():
                why = "a spare reaches it" if is_missed else "a spare that is not in etcd may have taken over"
                raise NotLeadingError(f"it has lost the broker, and {why}")
            known = members.keys() | self._callers.keys()


def _shown(member: Member, leader: Member) -> DaemonStatus:
    differs = member.site and member.site != leader.site
    trouble = member.trouble or ("its building or rules differ from the leader's" if differs else None)
    return DaemonStatus(
        name=printable(member.name),
        url=member.url,
        warming_up=member.warming_up,
        trouble=trouble and printable(trouble),
    )
