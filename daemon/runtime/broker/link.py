"""The daemon's connection to the broker, kept up with backoff."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager
from typing import Any, Protocol

import aiomqtt
import structlog

from daemon.incident.state.model import Notice
from daemon.runtime.broker import probe
from daemon.runtime.broker.clients import connect, keep_connected, session_name
from daemon.runtime.broker.lane import Delivery, Lane, Parcel
from daemon.runtime.broker.limits import Limits
from daemon.runtime.broker.outlet import Outlet
from daemon.runtime.broker.session import Session
from daemon.runtime.broker.subscriptions import Subscriber
from daemon.settings import BrokerSettings
from daemon.wire import panels, topics
from daemon.wire.codec import encode
from daemon.wire.inputs import printable
from daemon.wire.outputs import Publication, Severity

log = structlog.get_logger()

CODES = ("subscription_refused", "topic_refused", "output_too_large", "broker_limited")


class Listener(Protocol):
    def may_connect(self, findings: probe.Findings) -> None:
        """No other daemon answers, and the session is about to be taken."""

    async def has_session(self, findings: probe.Findings) -> None:
        """Only with spares: what the broker holds now that no other daemon can add to it. Deliveries wait for this."""

    def retired_filters(self) -> list[str]:
        """Those that an earlier run left in the session."""

    def connected(self) -> None: ...

    def resubscribed(self) -> None: ...

    def disconnected(self) -> None: ...

    def deliver(self, delivery: Delivery) -> None: ...


class Link:
    """Positions come over a connection of their own, so that no backlog of them stands in front of an alarm."""

    def __init__(
        self,
        broker: BrokerSettings,
        site: str,
        instance: str,
        foreign: Sequence[tuple[str, bool]],
        listener: Listener,
        session: Session | None = None,
    ) -> None:
        """A `session` is given where the site has spares."""
        self._broker, self._site, self._instance, self._listener = broker, site, instance, listener
        self._session, self._vacancy = session, session.vacancy if session else None
        self._waiting: list[Delivery] | None = None
        self._prefix = topics.prefix(site)
        self._urgent, self._bulk = self._filters(foreign)
        self._wants_again = asyncio.Event()
        self._lane: Lane | None = None
        self._outlet = Outlet(broker, self._prefix + topics.PROBE)
        self._subscriber = Subscriber(broker.max_filters_per_subscribe)
        self._unreadable: list[str] = []
        self._lacks: list[str] = []
        self.stopping = False

    @property
    def is_up(self) -> bool:
        return self._lane is not None

    def publish(self, publication: Publication) -> None:
        self._outlet.publish(Parcel(self._prefix + publication.topic, publication.payload, publication.retain))

    def publish_foreign(self, topic: str, payload: bytes) -> None:
        self._outlet.publish(Parcel(topic, payload, qos=0))

    def resubscribe(self, foreign: Sequence[tuple[str, bool]]) -> None:
        """Change the mappings' filters on the connection that there is. The broker sends again what it retains."""
        self._urgent, self._bulk = self._filters(foreign)
        self._wants_again.set()

    def troubles(self) -> Iterator[Notice]:
        if self._unreadable:
            text = f"The broker does not let the daemon read {', '.join(self._unreadable)}."
            yield Notice("subscription_refused", "broker", printable(text, 600), "critical")
        if self._lacks:
            text = f"The broker has no {' and no '.join(self._lacks)}, so alarms and orders can be lost."
            yield Notice("broker_limited", "broker", text, "warning")
        for topic in self._outlet.refused:
            subject, severity = self._about(topic)
            cost = "That responder gets no orders by MQTT" if severity == "critical" else "Nothing is sent there"
            text = f"The broker refuses the topic {subject}. {cost}; check its name and the broker's access rules."
            yield Notice("topic_refused", subject, text, severity)
        for topic, was_cut in self._outlet.oversize.items():
            subject, severity = self._about(topic)
            cost = "its longest lists are cut short" if was_cut else "it is not sent"
            cost += ", and no other machine can take over" if subject == topics.CHECKPOINT else ""
            text = f"{subject} is larger than the broker allows, so {cost}. Raise the broker's packet size."
            yield Notice("output_too_large", subject, text, "warning" if was_cut else severity)

    async def run(self) -> None:
        first = self._vacancy.url if self._vacancy else None
        addresses = sorted(self._broker.addresses, key=lambda address: address.url != first)
        await keep_connected(addresses, self._serve, self._listener.disconnected, lambda: self.stopping)

    def _filters(self, foreign: Sequence[tuple[str, bool]]) -> tuple[list[str], list[str]]:
        own = [self._prefix + name for name in (*topics.INPUTS, panels.PAGES, topics.ONLINE, topics.PROBE)]
        urgent = own + [name for name, bulk in foreign if not bulk]
        return urgent, [self._prefix + topics.POSITIONS] + [name for name, bulk in foreign if bulk]

    def _about(self, topic: str) -> tuple[str, Severity]:
        return printable(topic.removeprefix(self._prefix)), "critical" if topic.endswith("/order") else "warning"

    async def _serve(self, address: BrokerSettings) -> None:
        limits = await self._look_first(address)
        will = aiomqtt.Will(self._prefix + topics.ONLINE, _presence("lost"), qos=limits.qos, retain=limits.retains)
        name = session_name(self._broker, self._site)
        urgent = Lane(connect(address, session=name, will=will), self._deliver)
        bulk = Lane(connect(address, session=f"{name}/positions"), self._deliver)
        self._waiting = [] if self._session else None
        # Positions first: at a start, the responders should be known before the alarms that wait for them.
        async with bulk.opened(), urgent.opened(), self._holding(address, urgent):
            await self._subscribe(urgent, bulk)
            watches = [asyncio.create_task(lane.lost()) for lane in (urgent, bulk)]
            parts = (self._outlet.run(address), self._follow_changes(urgent, bulk))
            helpers = [asyncio.create_task(part) for part in parts]
            ended: set[asyncio.Task[Any]] = set()
            try:
                self._come_up(address, urgent)
                ended, _ = await asyncio.wait([*watches, *helpers], return_when=asyncio.FIRST_COMPLETED)
                raise ConnectionError(next(iter(ended)).result())
            finally:
                for helper in helpers:
                    helper.cancel()
                is_deposed = self._session is not None and not (ended or self.stopping)
                await self._go_down(urgent, can_speak=not (watches[0].done() or is_deposed))
                for watch in watches:
                    watch.cancel()
                await asyncio.wait(helpers)

    async def _look_first(self, address: BrokerSettings) -> Limits:
        vacancy, self._vacancy = self._vacancy, None
        if vacancy:
            return vacancy.limits
        findings = await probe.look(address, self._site, self._instance, self._subscriber)
        self._listener.may_connect(findings)
        return findings.limits

    @asynccontextmanager
    async def _holding(self, address: BrokerSettings, lane: Lane) -> AsyncIterator[None]:
        if self._session is None:
            yield
            return
        self._session.lane = lane
        try:
            findings = await probe.look(address, self._site, self._instance, self._subscriber, has_session=True)
            await self._listener.has_session(findings)
            waiting, self._waiting = self._waiting or [], None
            for delivery in waiting:
                self._listener.deliver(delivery)
            yield
        finally:
            self._session.lane = None

    async def _subscribe(self, urgent: Lane, bulk: Lane, *, inputs: bool = True) -> None:
        """Without `inputs`, the incident's own topics are left alone, so that nothing retained there comes again."""
        self._wants_again.clear()
        pages = self._prefix + panels.PAGES
        refused = [] if inputs else [each for each in self._unreadable if each.startswith(self._prefix)]
        for lane, filters in ((bulk, self._bulk), (urgent, self._urgent)):
            wanted = [each for each in filters if inputs or each == pages or not each.startswith(self._prefix)]
            refused += await self._subscriber.subscribe(lane, wanted)
        self._unreadable = list(dict.fromkeys(refused))
        for retired in self._listener.retired_filters():
            await asyncio.gather(bulk.unsubscribe(retired), urgent.unsubscribe(retired))
        self._subscriber.forgive()

    async def _follow_changes(self, urgent: Lane, bulk: Lane) -> None:
        while await self._wants_again.wait():
            await self._subscribe(urgent, bulk, inputs=False)
            if not self._wants_again.is_set():
                self._listener.resubscribed()

    def _come_up(self, address: BrokerSettings, lane: Lane) -> None:
        self._lane, self._lacks = lane, lane.limits.lacks
        log.info("broker_connected", broker=address.url, protocol=self._broker.protocol)
        self._outlet.attach(lane)
        self._announce()
        self._outlet.send_held_back()
        self.publish(Publication(topics.RESYNC, b"{}", retain=False))
        self._listener.connected()

    async def _go_down(self, lane: Lane, *, can_speak: bool) -> None:
        self._lane = None
        if can_speak:
            if self.stopping and self._session:
                # Then a spare need not wait for the lease, whether or not etcd hears of the stop.
                lane.publish(Parcel(self._prefix + topics.PROBE, encode({"resigns": self._instance}), qos=0))
            state = "offline" if self.stopping else "lost"
            await lane.say_farewell(Parcel(self._prefix + topics.ONLINE, _presence(state), retain=True))
        self._outlet.detach(was_dropped=not can_speak)

    def _announce(self) -> None:
        if self._lane:
            self.publish(Publication(topics.ONLINE, _presence("online"), retain=True))

    def _deliver(self, delivery: Delivery) -> None:
        if delivery.topic == self._prefix + topics.ONLINE:
            # The will of an earlier connection can arrive long after this one has said online.
            if not delivery.retained and delivery.payload != _presence("online"):
                self._announce()
            delivery.acknowledge()
        elif delivery.topic == self._prefix + topics.PROBE:
            self._answer_probe(delivery)
        elif self._waiting is not None:
            self._waiting.append(delivery)
        else:
            self._listener.deliver(delivery)

    def _answer_probe(self, delivery: Delivery) -> None:
        lane = self._session.lane if self._session else self._lane
        if lane and (reply := probe.answer(delivery.payload, self._instance, socket.gethostname())):
            lane.publish(Parcel(delivery.topic, reply, qos=0))
            if self._session:
                self._session.hear(probe.fields(delivery.payload))
        delivery.acknowledge()


def _presence(state: str) -> bytes:
    return encode({"state": state})
