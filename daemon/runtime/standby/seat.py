"""One daemon's place among its site's daemons: its lease, what it says of itself, and its claim to lead."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import structlog
from pydantic import BaseModel, ValidationError

from daemon.runtime.clock import uptime_s
from daemon.runtime.standby import etcd
from daemon.runtime.standby.etcd import Etcd, EtcdError, Json, Outcome, Pair
from daemon.runtime.standby.keys import Keys, past

log = structlog.get_logger()

_RENEWALS_PER_LEASE = 4
_RETRY_S, _RETRY_WITHOUT_LEASE_S = 0.1, 0.5
_LEAVING_S = 1.0
_MOST_ROLES = 200


class Member(BaseModel, frozen=True):
    name: str
    # Its console.
    url: str | None = None
    # A digest of its building and rules.
    site: str = ""
    # Set while it leads.
    term: int = 0
    warming_up: bool = False
    trouble: str | None = None
    # It reaches the broker, and the leader does not answer there.
    misses_leader: bool = False


@dataclass(frozen=True, slots=True)
class View:
    """Daemons go by their instance. Those that are known to have resigned are left out."""

    leader: str | None = None
    last_leader: str | None = None
    members: dict[str, Member] = field(default_factory=dict)
    consoles: frozenset[str] = frozenset()


class Seat:
    """It serves for one spell as a spare and the term that may follow."""

    def __init__(self, client: Etcd, keys: Keys, instance: str, member: Member, lease_s: int) -> None:
        self.etcd, self.keys, self.instance, self.member = client, keys, instance, member
        self.view = View()
        # Why the last look failed, and since when they all have.
        self.failure: str | None = None
        self.failing_since: float | None = None
        self.has_claimed = False
        # Their leases may outlive them, if etcd was slow or away when they left.
        self.resigned: set[str] = set()
        self._claimant: str | None = None
        self._lease_s, self._lease, self._claimed_with = lease_s, "", ""
        self._leased_until = 0.0

    @property
    def current_view(self) -> View:
        """Empty while etcd does not answer."""
        return View() if self.failure else self.view

    @property
    def claim_left_s(self) -> float:
        """How much longer the claim must hold, as far as this machine's own clock can tell."""
        return self._leased_until - uptime_s() if self._lease and self._claimed_with == self._lease else 0.0

    @property
    def leads(self) -> bool:
        return self.claim_left_s > 0

    @property
    def has_lease(self) -> bool:
        return bool(self._lease) and uptime_s() < self._leased_until

    async def keep_lease(self, is_stuck: Callable[[], bool]) -> None:
        while True:
            if is_stuck():
                await asyncio.sleep(_RETRY_S)
                continue
            began = uptime_s()
            try:
                if not (self._lease and await self.etcd.renew(self._lease)):
                    self._lease = ""
                    self._lease = await self.etcd.grant(self._lease_s)
            except EtcdError:
                await asyncio.sleep(_RETRY_S if self.has_lease else _RETRY_WITHOUT_LEASE_S)
                continue
            self._leased_until = began + self._lease_s
            await asyncio.sleep(began + self._lease_s / _RENEWALS_PER_LEASE - uptime_s())

    async def leave(self) -> None:
        """One short try, so that a stop never hangs on etcd."""
        lease, self._lease = self._lease, ""
        with suppress(EtcdError, TimeoutError):
            async with asyncio.timeout(_LEAVING_S):
                if lease:
                    await self.etcd.revoke(lease)

    async def look(self, *more: Json) -> list[list[Pair]]:
        """Renew `view`, and return what the further steps read at the same instant."""
        began, roles = time.monotonic(), self.keys.roles
        try:
            found, *read = (await self.etcd.transact([etcd.get(roles, past(roles), _MOST_ROLES), *more])).read
        except EtcdError as error:
            if str(error) != self.failure:
                log.warning("etcd_unavailable", cause=str(error))
            self.failure, self.failing_since = str(error), self.failing_since or began
            raise
        if self.failure:
            log.info("etcd_available")
        texts = {key: value.decode(errors="replace") for key, value in found}
        self.view, self._claimant = self._read(texts), texts.get(self.keys.leader)
        self.failure = self.failing_since = None
        if self.has_lease and self.view.members.get(self.instance) != self.member:
            with suppress(EtcdError):
                await self.etcd.transact(self._introduction())
        return read

    async def claim(self) -> bool:
        """Take the lead, unless another daemon has it or has had it since the last look."""
        keys, lease, own = self.keys, self._lease, self.instance.encode()
        if not self.has_lease:
            raise EtcdError("it grants no lease")
        # An earlier claim of its own may have been made without the answer arriving.
        if self.view.leader not in (None, self.instance):
            return False
        provided = [etcd.equals(keys.leader, self._claimant), etcd.equals(keys.last_leader, self.view.last_leader)]
        steps = [etcd.put(keys.leader, own, lease), etcd.put(keys.last_leader, own), *self._introduction()]
        if held := (await self.etcd.transact(steps, provided)).held:
            self._claimed_with, self.has_claimed = lease, True
        return held

    async def withdraw(self) -> None:
        """Take back a claim that led to no term."""
        self._claimed_with, self.has_claimed = "", False
        await self.fenced([etcd.delete(self.keys.leader, f"{self.keys.leader}\0")])

    async def fenced(self, steps: Sequence[Json]) -> Outcome:
        """The steps are taken only if this daemon's claim still stands."""
        leader = self.keys.leader
        # With no step at all, a member that is cut off would answer from what it last knew.
        outcome = await self.etcd.transact(
            steps or [etcd.get(leader, f"{leader}\0")], [etcd.equals(leader, self.instance)]
        )
        if not outcome.held:
            self._claimed_with = ""
        return outcome

    def _introduction(self) -> list[Json]:
        member, keys = self.member, self.keys
        steps = [etcd.put(keys.members + self.instance, member.model_dump_json().encode(), self._lease)]
        # A page from this console may outlive the daemon, and must still be let in by the others.
        return steps + ([etcd.put(keys.consoles + member.name, member.url.encode())] if member.url else [])

    def _read(self, texts: dict[str, str]) -> View:
        keys, members = self.keys, {}
        for key, text in texts.items():
            if key.startswith(keys.members) and (instance := key.removeprefix(keys.members)) not in self.resigned:
                with suppress(ValidationError):
                    members[instance] = Member.model_validate_json(text)
        consoles = {text for key, text in texts.items() if key.startswith(keys.consoles)}
        consoles.update(member.url for member in members.values() if member.url)
        leader = None if texts.get(keys.leader) in self.resigned else texts.get(keys.leader)
        return View(leader, texts.get(keys.last_leader), members, frozenset(consoles))
