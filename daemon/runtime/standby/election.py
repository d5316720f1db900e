"""A spare's wait for its turn. etcd says who may take the broker's session, once nobody answers on it."""

import asyncio
import random
import time
from collections.abc import Callable
from contextlib import suppress

from daemon.runtime.broker.lookout import Lookout
from daemon.runtime.broker.session import SILENCE_S, Vacancy
from daemon.runtime.host.waiting import happens
from daemon.runtime.standby.etcd import EtcdError
from daemon.runtime.standby.follower import Follower
from daemon.runtime.standby.seat import Member, Seat

_FOLLOWING_S = 0.5
# A spare that is in worse shape lets a better one go first.
_COURTESY_S = 1.0
# Beyond the lease: for a spare with etcd to go first, and for a leader without the broker to notice and step down.
_WITHOUT_ETCD_S = 4.0
# After a farewell no lease has to run out, and only a stumble of etcd is waited for.
_STUMBLE_S = 2.0


class Election:
    def __init__(
        self, seat: Seat, follower: Follower, lookout: Lookout, describe: Callable[[], Member], lease_s: float
    ) -> None:
        self._seat, self._follower, self._lookout, self._describe = seat, follower, lookout, describe
        self._lease_s = lease_s
        # So that two spares without etcd seldom reach for the session together.
        self._jitter_s = random.random()

    async def won(self) -> Vacancy:
        watching = asyncio.create_task(self._lookout.run())
        try:
            while True:
                self._lookout.doubts.clear()
                self._seat.member = self._own_entry()
                self._seat.resigned |= self._lookout.resigned
                with suppress(EtcdError):
                    if await self._has_claimed() and (vacancy := self._lookout.vacancy):
                        return vacancy
                if self._may_go_without_etcd() and (vacancy := self._lookout.vacancy):
                    return vacancy
                if watching.done():
                    watching.result()
                await happens(self._lookout.doubts, _FOLLOWING_S)
        finally:
            watching.cancel()
            await asyncio.wait([watching])

    def _own_entry(self) -> Member:
        lookout = self._lookout
        trouble = self._follower.trouble if lookout.vacancy else "it cannot reach the broker"
        return self._describe().model_copy(update={"trouble": trouble, "misses_leader": lookout.silent_s >= SILENCE_S})

    async def _has_claimed(self) -> bool:
        seat = self._seat
        await self._follower.catch_up()
        if not self._is_vacant():
            if seat.view.leader == seat.instance:
                await seat.withdraw()
            return False
        if not await seat.claim():
            return False
        # The old leader can add nothing any more.
        await self._follower.catch_up()
        return True

    def _is_vacant(self) -> bool:
        lookout, view, own = self._lookout, self._seat.view, self._seat.member
        is_given_up = lookout.presence == "offline" or (lookout.presence is None and view.last_leader is None)
        others = (member for instance, member in view.members.items() if instance != self._seat.instance)
        is_second_best = any(_flaws(other) < _flaws(own) and not other.term for other in others)
        return lookout.silent_s > (0 if is_given_up else SILENCE_S) + (_COURTESY_S if is_second_best else 0)

    def _may_go_without_etcd(self) -> bool:
        """Whoever led last goes first, as their journal may hold what etcd never got."""
        since, lookout = self._seat.failing_since, self._lookout
        if since is None:
            return False
        failing_s = time.monotonic() - since
        if lookout.presence == "offline":
            return failing_s > _STUMBLE_S and lookout.silent_s > self._jitter_s
        patience_s = SILENCE_S if self._follower.led_last else self._lease_s + _WITHOUT_ETCD_S + self._jitter_s
        return failing_s > self._lease_s and lookout.silent_s > patience_s


def _flaws(member: Member) -> tuple[bool, bool]:
    return member.trouble is not None, member.warming_up
