"""A spell of giving orders: the parts that it takes, joined up. Without spares it lasts as long as the daemon."""

import asyncio
import json
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import structlog

from daemon.incident.dispatcher import Dispatcher
from daemon.incident.outputs import status
from daemon.incident.state.events import Event, LinkChanged, Noticed, Received
from daemon.incident.state.incident import Incident
from daemon.incident.state.model import Notice
from daemon.journal.writer import Writer
from daemon.runtime import reloading
from daemon.runtime.backend import NotLeadingError
from daemon.runtime.broker.lane import Delivery
from daemon.runtime.broker.link import CODES, Link
from daemon.runtime.broker.probe import Findings
from daemon.runtime.bulletin import Bulletin
from daemon.runtime.clock import uptime_s
from daemon.runtime.committer import Committer
from daemon.runtime.devices import Devices
from daemon.runtime.host.metrics import Metrics
from daemon.runtime.host.systemd import Notifier
from daemon.runtime.inbox import Inbox
from daemon.runtime.notices import NoticeBoard
from daemon.runtime.planning.companions import Companions
from daemon.runtime.planning.scheduler import Planning
from daemon.runtime.planning.solver import Solver
from daemon.runtime.standby.succession import Succession
from daemon.settings import Settings
from daemon.wire import topics
from daemon.wire.outputs import Publication, Response, Status

if TYPE_CHECKING:
    from daemon.runtime.standby.mandate import Mandate

log = structlog.get_logger()

_TICK_S, _LONGEST_TICK_S = 0.05, 0.2
_LAST_COMMIT_S = 3.0
# Longer than it takes to connect before the first tick, or to sign off after the last.
_STUCK_S = 12.0
_CLUSTER_CODES = ("no_spare", "spare_unfit", "etcd_lost")


@dataclass(slots=True)
class Surroundings:
    """What outlasts a term."""

    solver: Solver
    metrics: Metrics
    notifier: Notifier
    show: Callable[[Status], None]
    reload_troubles: list[Notice] = field(default_factory=list)
    # Of this process, from when it could tell nobody. By code.
    warnings: dict[str, Notice] = field(default_factory=dict)


class Term:
    """Implements the link's `Listener`."""

    def __init__(
        self,
        settings: Settings,
        succession: Succession,
        writer: Writer,
        around: Surroundings,
        mandate: "Mandate | None" = None,
    ) -> None:
        self._succession, self._around, self._mandate, self._stored_site = succession, around, mandate, writer.site
        self._prefix = topics.prefix(settings.site)
        self._clock = clock = succession.clock
        self._dispatcher = dispatcher = Dispatcher(succession.incident)
        self._committer = Committer(dispatcher, writer, clock, mandate.shipper if mandate else None)
        self._planning = Planning(dispatcher, around.solver, clock, self._committer, around.metrics)
        self._companions = Companions(dispatcher, writer.site, settings.companion_limit_s, self._answer)
        self._inbox = Inbox(dispatcher, clock, self._companions.submit)
        self.devices = Devices(settings.devices, dispatcher, self._inbox, clock)
        self._bulletin = Bulletin(dispatcher, succession.instance, self._describe, self._show_once_committed)
        foreign, session = self.devices.supervisor.translator.subscriptions(), mandate.session if mandate else None
        self._link = Link(settings.broker, settings.site, succession.instance, foreign, self, session)
        self._notices = NoticeBoard(dispatcher, clock, (*CODES, *reloading.CODES, *_CLUSTER_CODES))
        self._begun = asyncio.Event()
        # A daemon that has only just taken over has no status to show yet.
        self._has_shown, self.is_stopping = mandate is None, False
        # Held up for this long, it may have been deposed, until a later status has been committed.
        self._lease_s = settings.etcd.lease_s if settings.etcd else math.inf
        self._ticked_at = self._woke_at = uptime_s()

    @property
    def is_in_office(self) -> bool:
        is_current = self._has_shown and uptime_s() - self._ticked_at < self._lease_s
        return is_current and (self._mandate is None or self._mandate.holds)

    @property
    def is_stuck(self) -> bool:
        return uptime_s() - self._ticked_at > _STUCK_S

    @property
    def incident(self) -> Incident:
        return self._dispatcher.incident

    @property
    def is_connected(self) -> bool:
        return self._link.is_up

    async def run(self, stop: asyncio.Event) -> None:
        """Serve until `stop` is set. If any part fails, the others stop too."""
        try:
            async with asyncio.TaskGroup() as group:
                lasting = [group.create_task(self._link.run())]
                if self._mandate:
                    lasting.append(group.create_task(self._mandate.run()))
                    await self._begun.wait()
                self._committer.start_afresh()
                lasting.append(group.create_task(self._committer.run(self.devices.save, self._publish)))
                parts = (self._planning.run(), self._planning.warm_up(), self._companions.run(), self._keep_time())
                workers = [group.create_task(part) for part in parts]
                await stop.wait()
                self._around.notifier.send("STOPPING=1")
                self.is_stopping = self._link.stopping = True
                for worker in workers:
                    worker.cancel()
                await self._sign_off()
                for task in lasting:
                    task.cancel()
        finally:
            self._has_shown = False
            self._around.solver.cancel()
            await self._committer.close()

    async def reload(self, reloaded: reloading.Reloaded) -> None:
        await self._committer.change_site(lambda: self._adopt(reloaded), reloaded.stored_site)

    def record(self, event: Event) -> None:
        self._dispatcher.record(event, self._clock.now())

    async def committed(self) -> None:
        await self._committer.committed()

    async def submit(self, topic: str, body: Mapping[str, Any], by: str | None) -> Response:
        if self.is_stopping:
            return {"ok": False, "error": "the daemon is stopping"}
        response = self._inbox.take(Received(topic, json.dumps(body).encode(), via="console", by=by))
        self._planning.notice_changes()
        await self._committer.committed()
        return response

    def may_connect(self, findings: Findings) -> None:
        if self._mandate:
            self._mandate.check_lease()
        elif self._take_over(findings):
            self._committer.start_afresh()

    async def has_session(self, findings: Findings) -> None:
        assert self._mandate
        was_replaced = self._take_over(findings)
        if not self._begun.is_set():
            self._begin(self._mandate)
            # What waits at the broker then gets records of its own, instead of vanishing in the first snapshot.
            await self._committer.committed()
        elif was_replaced:
            raise NotLeadingError("another daemon has led meanwhile")

    def retired_filters(self) -> list[str]:
        return self.devices.supervisor.retired_filters

    def connected(self) -> None:
        self.record(LinkChanged(connected=True))
        self.devices.connected()
        self._dispatcher.republish()
        self._bulletin.reset()
        self._around.notifier.send("READY=1\nSTATUS=Connected to the broker")
        self._tick()

    def resubscribed(self) -> None:
        self.devices.connected()

    def disconnected(self) -> None:
        if self._mandate:
            self._mandate.check_lease()
        self.devices.disconnected()
        if (state := self.incident.state).listening_since is not None:
            self.record(LinkChanged(connected=False))
            self._succession.mark(state)
        # Ready all the same: a restart would not bring the broker back, and the console works without it.
        self._around.notifier.send("READY=1\nSTATUS=Waiting for the broker")

    def deliver(self, delivery: Delivery) -> None:
        if self.is_stopping:
            # Left unacknowledged, it waits at the broker for the next start.
            return
        try:
            if delivery.topic.startswith(self._prefix):
                topic = delivery.topic.removeprefix(self._prefix)
                self._inbox.take(
                    Received(topic, delivery.payload, delivery.retained, "mqtt", delivery.packet, delivery.redelivered)
                )
            else:
                self.devices.take(delivery)
        except Exception as error:  # One message must not take the daemon down, again at every redelivery.
            self._inbox.refuse(delivery.topic, f"internal error: {error!r}")
            self._report_fault(error)
        self._committer.after_commit(delivery.acknowledge)
        self._planning.notice_changes()

    def _take_over(self, findings: Findings) -> bool:
        if was_replaced := self._succession.take_over(self._dispatcher, findings):
            self.devices.restore()
        return was_replaced

    def _begin(self, mandate: "Mandate") -> None:
        takeover = mandate.begin(self.incident.state, self._stored_site)
        self._succession.mark(self.incident.state)
        for notice in filter(None, (takeover, *self._around.warnings.values())):
            self.record(Noticed(notice))
        self._begun.set()

    def _adopt(self, reloaded: reloading.Reloaded) -> None:
        self._succession.site, self._companions.site = reloaded.site, reloaded.stored_site
        self._dispatcher.resume(reloading.carry_over(self.incident, reloaded.site))
        self._inbox.take_limits()
        self.devices.remap(reloaded.settings.devices)
        self._link.resubscribe(self.devices.supervisor.translator.subscriptions())
        self._bulletin.reset()
        self._planning.notice_changes()

    async def _keep_time(self) -> None:
        while True:
            self._tick()
            # On a large site, ticks must leave time to read what has come and to send what they gave.
            await asyncio.sleep(min(max(_TICK_S, 2 * (uptime_s() - self._ticked_at)), _LONGEST_TICK_S))
            await self._planning.let_orders_out()

    def _tick(self) -> None:
        before, self._ticked_at = self._ticked_at, uptime_s()
        if self._ticked_at - before >= self._lease_s:
            self._has_shown, self._woke_at = False, self._ticked_at
            self._bulletin.reset()
        try:
            self.devices.tick()
            self._inbox.tick()
            about_spares = self._mandate.troubles() if self._mandate else ()
            self._notices.show([*self._link.troubles(), *self._around.reload_troubles, *about_spares])
            self._dispatcher.tick(self._clock.now())
        except Exception as error:  # A restart would meet the same state again.
            self._report_fault(error)
        self._planning.notice_changes()
        self._bulletin.tick(connected=self._link.is_up)
        if self._link.is_up:
            for topic, payload in self.devices.supervisor.translator.take_publications(self._clock.now().wall):
                self._link.publish_foreign(topic, payload)
        self._committer.flush()

    def _describe(self) -> Status:
        described = status.describe(self.incident)
        if self._mandate:
            described["cluster"] = self._mandate.status()
        return described

    def _show_once_committed(self, described: Status) -> None:
        """Phones and pagers take their orders from the status."""
        woke_at = self._woke_at

        def show() -> None:
            self._around.show(described)
            self._has_shown |= woke_at == self._woke_at

        self._committer.after_commit(show)

    def _report_fault(self, error: Exception) -> None:
        log.error("internal_error", exc_info=error)
        notice = Notice(
            "internal_error", type(error).__name__, "The daemon hit a fault of its own; see its log.", "critical"
        )
        if notice not in self.incident.state.notices.values():
            self.record(Noticed(notice))

    def _publish(self, publication: Publication) -> None:
        self._link.publish(publication)
        if publication.topic == topics.ALERTS:
            log.warning("alert", **json.loads(publication.payload))
        elif publication.topic.endswith("/order"):
            log.debug("order_sent", topic=publication.topic)

    def _answer(self, request: str, response: Response) -> None:
        self._inbox.answer(request, response)
        self._committer.flush()

    async def _sign_off(self) -> None:
        if self._mandate:
            self._mandate.shipper.finish()
        self._bulletin.write_status()
        if self._link.is_up:
            self._bulletin.write_checkpoint()
        with suppress(TimeoutError):
            async with asyncio.timeout(_LAST_COMMIT_S):
                await self._committer.committed()
