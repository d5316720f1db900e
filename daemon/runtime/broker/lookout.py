"""A spare's watch on the broker: can it be reached, and does a daemon still answer there?"""

import asyncio
from dataclasses import dataclass, field
from functools import partial

from daemon.runtime.broker.clients import connect, keep_connected
from daemon.runtime.broker.lane import Delivery, Lane, Parcel
from daemon.runtime.broker.limits import Limits
from daemon.runtime.broker.probe import fields
from daemon.runtime.broker.session import Vacancy
from daemon.runtime.host.waiting import happens
from daemon.settings import BrokerSettings
from daemon.wire import topics
from daemon.wire.codec import encode

_ASKING_S = 1.0
_ECHO_S = 2.0
_ANSWER_S, _ANSWER_AFTER_FAREWELL_S = 0.2, 0.05


@dataclass(slots=True)
class _Watch:
    limits: Limits = field(default_factory=Limits)
    presence: object = None
    resigned: str | None = None
    # Only the waits after an echo count, so neither a stalled broker nor a stalled spare adds to it.
    silent_s: float = 0.0
    echoed: asyncio.Event = field(default_factory=asyncio.Event)
    answered: asyncio.Event = field(default_factory=asyncio.Event)
    has_news: asyncio.Event = field(default_factory=asyncio.Event)


class Lookout:
    """It asks at every address, as the leader may have failed over to any of them."""

    def __init__(self, broker: BrokerSettings, site: str, instance: str, name: str) -> None:
        self._broker, self._prefix, self._instance, self._name = broker, topics.prefix(site), instance, name
        self._watches: dict[str, _Watch] = {}
        # Set whenever a question has gone unanswered.
        self.doubts = asyncio.Event()

    @property
    def vacancy(self) -> Vacancy | None:
        """None while no broker can be reached."""
        url = next((url for url in self._broker.urls if url in self._watches), None)
        return Vacancy(url, self._watches[url].limits, self.presence == "offline") if url else None

    @property
    def silent_s(self) -> float:
        return min((watch.silent_s for watch in self._watches.values()), default=0)

    @property
    def presence(self) -> object:
        """What `online` says, going by the address where it promises most."""
        said = [watch.presence for watch in self._watches.values()]
        return next((state for state in ("online", "lost", "offline") if state in said), None)

    @property
    def resigned(self) -> set[str]:
        """The leader that has just stopped cleanly, by its instance."""
        return {watch.resigned for watch in self._watches.values() if watch.resigned and watch.presence == "offline"}

    async def run(self) -> None:
        addresses = self._broker.addresses
        await asyncio.gather(*(keep_connected([each], self._keep_watch, lambda: None) for each in addresses))

    async def _keep_watch(self, address: BrokerSettings) -> None:
        watch, question = _Watch(), {"asks": self._instance, "spare": self._name, "via": address.url}
        async with Lane(connect(address), partial(self._note, watch, question)).opened() as lane:
            watch.limits = lane.limits
            for topic in (topics.ONLINE, topics.PROBE):
                await lane.subscribe([self._prefix + topic], 0)
            try:
                while True:
                    await self._ask(lane, watch, encode(question))
                    self._watches[address.url] = watch
                    if watch.answered.is_set():
                        # A leader may still answer in the moment after its farewell.
                        is_leaving = watch.presence == "offline"
                        await happens(watch.has_news, _ANSWER_AFTER_FAREWELL_S if is_leaving else _ASKING_S)
            finally:
                self._watches.pop(address.url, None)

    async def _ask(self, lane: Lane, watch: _Watch, question: bytes) -> None:
        for event in (watch.echoed, watch.answered, watch.has_news):
            event.clear()
        lane.publish(Parcel(self._prefix + topics.PROBE, question, qos=0))
        if not await lane.unless_lost(happens(watch.echoed, _ECHO_S)):
            raise ConnectionError(f"no echo; let the daemon read and write {self._prefix}{topics.PROBE}")
        # A leader that has said farewell holds no session.
        is_gone = watch.presence == "offline" and not watch.silent_s
        wait_s = _ANSWER_AFTER_FAREWELL_S if is_gone else _ANSWER_S
        if not await happens(watch.answered, wait_s):
            watch.silent_s += wait_s
            self.doubts.set()

    def _note(self, watch: _Watch, question: dict[str, str], delivery: Delivery) -> None:
        delivery.acknowledge()
        said = fields(delivery.payload)
        if delivery.topic == self._prefix + topics.ONLINE:
            watch.presence = said.get("state")
            if watch.presence != "lost":
                watch.silent_s = 0
            watch.has_news.set()
        elif isinstance(resigned := said.get("resigns"), str):
            watch.resigned = resigned
        elif said == question:
            watch.echoed.set()
        elif said.get("answers") == self._instance:
            for each in (watch, *self._watches.values()):
                each.silent_s = 0
                each.answered.set()
