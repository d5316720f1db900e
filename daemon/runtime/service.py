"""The running daemon, whether it leads or stands by, as its console and its host see it."""

import asyncio
import json
import secrets
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import structlog

from daemon.incident.outputs import status
from daemon.incident.state.events import Noticed, Remembered
from daemon.incident.state.incident import Incident
from daemon.incident.state.model import Notice, State
from daemon.incident.state.site import Site
from daemon.journal import format, store
from daemon.journal.writer import Writer
from daemon.runtime import reloading
from daemon.runtime.backend import NotLeadingError
from daemon.runtime.clock import Clock
from daemon.runtime.host.metrics import Metrics, Standing
from daemon.runtime.host.systemd import Notifier
from daemon.runtime.planning.solver import Solver
from daemon.runtime.standby.succession import Succession, recover_site
from daemon.runtime.term import Surroundings, Term
from daemon.settings import Settings
from daemon.wire.outputs import Response, Status
from planners.building import Building

if TYPE_CHECKING:
    from daemon.runtime.standby.cluster import Cluster
    from daemon.runtime.standby.mandate import Mandate

log = structlog.get_logger()

_WATCHDOG_S = 0.05


class Service:
    """Implements the console's `Backend` and the cluster's `Candidate`."""

    def __init__(self, settings: Settings, site: Site, notifier: Notifier) -> None:
        self._settings, self.site, self.stored_site = settings, site, format.dump_site(site)
        self._started_with = settings
        self.journal_file = settings.state_folder / store.FILE_NAME
        self.recovered = recover_site(self.journal_file, site, self.stored_site)
        self._solver = Solver(settings.planner, settings.planning_limit_s)
        self._metrics = Metrics(lambda: self._incident, self._standing)
        self._around = Surroundings(self._solver, self._metrics, notifier, self._show)
        self._reloading, self._status_changed = asyncio.Lock(), asyncio.Event()
        self._plan: tuple[bytes, dict[str, Any]] | None = None
        self._cluster: Cluster | None = None
        self._term: Term | None = None
        if settings.etcd:
            from daemon.runtime.standby import cluster

            self._cluster = cluster.Cluster(settings, settings.etcd, self, notifier)
        else:
            self._term = self._new_term(secrets.token_hex(8), None)
        self.status: Status = status.describe(self._term.incident if self._term else Incident(site, State()))

    async def run(self, stop: asyncio.Event, console_url: str | None = None) -> None:
        """Serve until `stop` is set."""
        try:
            async with asyncio.TaskGroup() as group:
                helpers = [group.create_task(self._feed_watchdog())]
                if self._cluster:
                    helpers.append(group.create_task(self._warm_up()))
                    await self._cluster.run(stop, console_url)
                elif self._term:
                    await self._term.run(stop)
                for helper in helpers:
                    helper.cancel()
        finally:
            self._solver.close()

    async def lead(self, stop: asyncio.Event, instance: str, mandate: "Mandate") -> None:
        self._term = self._new_term(instance, mandate)
        try:
            await self._term.run(stop)
        finally:
            self._term = None

    async def recover(self) -> None:
        """As after a restart: what a deposed leader has in memory may never have been stored."""
        self.recovered = await asyncio.to_thread(recover_site, self.journal_file, self.site, self.stored_site)

    def new_writer(self) -> Writer:
        limits = self._settings.journal
        return Writer(self.journal_file, self.stored_site, limits.max_megabytes * 2**20, limits.keep_days * 86400)

    async def reload(self, read_settings: Callable[[], Settings], prepare: Callable[[Site, Settings], None]) -> None:
        """Take a changed building and settings without leaving the broker. Both callables run on a thread."""
        around = self._around
        async with self._reloading:
            around.notifier.send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")
            reloaded, troubles = await reloading.read_again(self._started_with, read_settings, prepare)
            if reloaded and not (self._term and self._term.is_stopping):
                self.site, self.stored_site = reloaded.site, reloaded.stored_site
                self._settings = self._settings.model_copy(update={"devices": reloaded.settings.devices})
                with suppress(NotLeadingError):
                    if self._term:
                        await self._term.reload(reloaded)
                log.info("reloaded", nodes=len(self.building.nodes), mappings=len(reloaded.settings.devices))
            kept = [] if reloaded else [each for each in around.reload_troubles if each.code == "restart_needed"]
            around.reload_troubles = kept + troubles
            around.notifier.send("READY=1")

    def warn(self, code: str, text: str) -> None:
        """A spare keeps it for when it leads."""
        self.notice(notice := Notice(code, "daemon", text, "warning"))
        if self._term is None:
            self._around.warnings[code] = notice

    def notice(self, notice: Notice, *, holds: bool = True) -> None:
        if self._term:
            self._term.record(Noticed(notice, holds))

    def recall(self, part: str) -> Mapping[str, bytes]:
        return self._incident.state.memories.get(part, {})

    async def remember(self, part: str, entries: dict[str, bytes | None]) -> None:
        """Keep entries with the state, and return once they are journalled. `recall` has them at once."""
        term = self._in_office()
        term.record(Remembered(part, entries))
        await term.committed()

    @property
    def leading(self) -> bool:
        """Whether this daemon gives the orders, with a broker or without."""
        return self._term is not None and self._term.is_in_office and not self._term.is_stopping

    @property
    def stands_by(self) -> bool:
        return self._cluster is not None and not self.leading

    @property
    def consoles(self) -> list[str]:
        return self._cluster.consoles() if self._cluster else []

    @property
    def is_stuck(self) -> bool:
        """Then neither systemd nor etcd is told that all is well."""
        return self._term is not None and self._term.is_stuck

    @property
    def is_warm(self) -> bool:
        return self._solver.is_warm

    @property
    def building(self) -> Building:
        return (self._term.incident.site if self._term else self.site).building

    @property
    def kinds(self) -> Sequence[str]:
        return [kind for kind in self.site.rules.kinds if kind != "mayday"]

    @property
    def broker_connected(self) -> bool:
        return self._term is not None and self._term.is_connected

    @property
    def ready(self) -> bool:
        return self.broker_connected and self.leading

    @property
    def plan(self) -> dict[str, Any] | None:
        published = self._incident.state.plan
        if published and (self._plan is None or self._plan[0] is not published.payload):
            self._plan = published.payload, json.loads(published.payload)
        return self._plan[1] if self._plan else None

    def devices(self) -> dict[str, Any]:
        """The payload of the `devices` topic, as of now."""
        return self._in_office().devices.describe()

    async def status_changed(self) -> None:
        await self._status_changed.wait()

    async def submit(self, topic: str, body: Mapping[str, Any], by: str | None = None) -> Response:
        return await self._in_office().submit(topic, body, by)

    def metrics(self) -> bytes:
        return self._metrics.render()

    @property
    def _incident(self) -> Incident:
        return self._term.incident if self._term else self.recovered.incident or Incident(self.site, State())

    def _standing(self) -> Standing | None:
        return self._cluster.standing(leads=self.leading) if self._cluster else None

    def _in_office(self) -> Term:
        if self._term is None or not self._term.is_in_office:
            raise NotLeadingError("this daemon does not lead")
        return self._term

    def _new_term(self, instance: str, mandate: "Mandate | None") -> Term:
        succession = Succession(self.site, self.recovered, Clock(self._settings.time_scale), instance)
        return Term(self._settings, succession, self.new_writer(), self._around, mandate)

    def _show(self, described: Status) -> None:
        self.status = described
        self._status_changed.set()
        self._status_changed = asyncio.Event()

    async def _feed_watchdog(self) -> None:
        while True:
            if not self.is_stuck:
                self._around.notifier.feed_watchdog()
            await asyncio.sleep(_WATCHDOG_S)

    async def _warm_up(self) -> None:
        try:
            await self._solver.warm_up()
        except Exception:  # A term tries again, and tells the operator.
            log.exception("planner_failed")
