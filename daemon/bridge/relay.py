"""One panel's way to the broker. Each has a connection of its own, whose last will says that it is lost."""

import asyncio
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress

import aiomqtt
import structlog

from daemon.bridge.addresses import Address
from daemon.bridge.drivers import Driver, PanelLostError, Sense
from daemon.bridge.ledger import SILENCE_S, Ledger
from daemon.devices.messages import Translated
from daemon.runtime.broker.clients import connect, keep_connected
from daemon.runtime.broker.lane import Delivery, Lane, Parcel
from daemon.runtime.broker.outlet import Outlet
from daemon.settings import BrokerSettings
from daemon.settings.panels import PanelSettings
from daemon.wire import topics
from daemon.wire.codec import decode, encode
from daemon.wire.inputs import read
from daemon.wire.panels import MAX_PAGE_BYTES, PanelPage, page_topic, panel_source
from planners.errors import InputError

log = structlog.get_logger()

_RETRY_S = 1.0
_TICK_S = 0.2
_HEARTBEAT_S = SILENCE_S / 3
_REPEAT_S = 60.0
# A broker may send what it retains a little after it has answered.
_STRAGGLERS_S = 0.2


class Relay:
    def __init__(self, panel: PanelSettings, ledger: Ledger, driver: Driver, broker: BrokerSettings, site: str) -> None:
        self._panel, self._ledger, self._driver, self._broker = panel, ledger, driver, broker
        self._prefix = topics.prefix(site)
        self._health_topic = f"{self._prefix}gateways/{panel_source(panel.name)}"
        self._refusals_topic = f"{self._health_topic}:broker"
        self._reported_refusal: str | None = None
        self._outlet = Outlet(broker)
        self._earlier_pages: dict[str, bytes] = {}
        self._restored = asyncio.Event()
        self._is_up = self._owes_all = False

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(keep_connected(self._broker.addresses, self._serve, lambda: None))
            # Until then it is not known which alarms an earlier run has sent.
            await self._restored.wait()
            group.create_task(self._read_panel())
            group.create_task(self._keep_time())

    async def _read_panel(self) -> None:
        while True:
            try:
                await self._driver.watch(self._ledger.addresses, self._tell, self._note_sweep)
            except PanelLostError as error:
                if messages := self._ledger.note_loss(str(error)):
                    log.error("panel_lost", panel=self._panel.name, cause=str(error))
                    self._send(messages)
            await asyncio.sleep(_RETRY_S)

    def _tell(self, senses: Mapping[Address, Sense]) -> None:
        self._send(self._ledger.take(senses, time.time()))

    def _note_sweep(self) -> None:
        if messages := self._ledger.note_sweep():
            log.info("panel_read", panel=self._panel.name, addresses=len(self._ledger.addresses))
            self._send(messages)

    async def _keep_time(self) -> None:
        beat = repeated = time.monotonic()
        while True:
            await asyncio.sleep(_TICK_S)
            if not self._is_up:
                continue
            now = time.monotonic()
            if self._owes_all:
                self._owes_all = False
                self._send(self._ledger.repeat_all())
            if now - beat >= _HEARTBEAT_S:
                beat = now
                self._send(self._ledger.heartbeat())
            if now - repeated >= _REPEAT_S:
                repeated = now
                self._send(self._ledger.repeat_alarms())
            self._send_pages()
            self._report_refusals()

    def _report_refusals(self) -> None:
        """The daemon cannot know of an alarm whose topic the broker does not take."""
        refused = next((topic for topic in self._outlet.refused if topic != self._refusals_topic), "")
        if refused != self._reported_refusal:
            self._reported_refusal = refused
            text = f"the broker refuses the bridge's topic {refused.removeprefix(self._prefix)}, so alarms can be lost"
            body = {"state": "fault", "text": text} if refused else {"state": "online"}
            self._outlet.publish(Parcel(self._refusals_topic, encode({**body, "silence_s": None})))

    def _send(self, messages: Iterable[Translated]) -> None:
        """Without a broker only alarms are kept, as one may be over before it is back. The rest is said anew then."""
        for message in messages:
            if self._is_up or message.topic.startswith("targets/"):
                self._outlet.publish(Parcel(self._prefix + message.topic, encode(message.body)))

    def _send_pages(self) -> None:
        while self._ledger.changed_pages:
            number = self._ledger.changed_pages.pop()
            payload = self._ledger.page(number).model_dump_json(exclude_defaults=True).encode()
            self._outlet.publish(Parcel(self._prefix + page_topic(self._panel.name, number), payload, retain=True))

    async def _serve(self, address: BrokerSettings) -> None:
        will = aiomqtt.Will(self._health_topic, _offline("has lost its connection"), qos=1)
        async with Lane(connect(address, will=will), self._deliver).opened() as lane:
            await lane.subscribe([self._prefix + topics.RESYNC])
            self._outlet.attach(lane)
            trials = asyncio.create_task(self._outlet.run(address))
            try:
                if not self._restored.is_set():
                    await self._restore(lane)
                log.info("broker_connected", broker=address.url, panel=self._panel.name)
                self._is_up = self._owes_all = True
                self._outlet.send_held_back()
                self._ledger.changed_pages.update(range(self._ledger.page_count))
                raise ConnectionError(await lane.lost())
            except asyncio.CancelledError:
                self._send_pages()
                await lane.say_farewell(Parcel(self._health_topic, _offline("has stopped")))
                raise
            finally:
                self._is_up = False
                self._outlet.detach(was_dropped=True)
                trials.cancel()
                await asyncio.wait([trials])

    async def _restore(self, lane: Lane) -> None:
        """The pages that the broker retains are the bridge's only memory."""
        pages = self._prefix + page_topic(self._panel.name, "+")
        await lane.subscribe([pages], qos=0)
        count = -1
        while count != len(self._earlier_pages):
            count = len(self._earlier_pages)
            await asyncio.sleep(_STRAGGLERS_S)
        await lane.unsubscribe(pages)
        own = {self._prefix + page_topic(self._panel.name, number) for number in range(self._ledger.page_count)}
        for topic, payload in self._earlier_pages.items():
            with suppress(InputError):
                for lifted in self._ledger.restore(read(decode(payload, MAX_PAGE_BYTES), PanelPage).points):
                    self._outlet.publish(Parcel(self._prefix + lifted.topic, encode(lifted.body)))
            if topic not in own:
                self._outlet.publish(Parcel(topic, b"", retain=True))
        self._restored.set()

    def _deliver(self, delivery: Delivery) -> None:
        delivery.acknowledge()
        if delivery.topic == self._prefix + topics.RESYNC:
            self._owes_all = True
        elif delivery.retained:
            self._earlier_pages[delivery.topic] = delivery.payload


def _offline(what: str) -> bytes:
    return encode({"state": "offline", "text": f"the bridge {what}. The panel's alarms stay open"})
