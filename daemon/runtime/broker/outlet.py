"""Publishes within the broker's limits. A message that the broker will not take harms only itself."""

import asyncio
import re
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import aiomqtt
import structlog

from daemon.runtime.broker.fitting import fit
from daemon.runtime.broker.lane import Lane, Parcel
from daemon.runtime.broker.limits import packet_bytes
from daemon.runtime.broker.trials import TrialLane
from daemon.settings import BrokerSettings
from planners.errors import InputError

log = structlog.get_logger()

_PLAIN_TOPIC = re.compile(r"[A-Za-z0-9_:/-]+")
# Where no limit is known, a larger packet goes by the spare connection until one of its size has been taken.
_TRUSTED_BYTES = 64 * 2**10
_SURELY_FITS_BYTES = 1024
_MOST_HELD_BACK = 1000
_MOST_TOPICS = 20_000
_RETRY_REFUSED_S = 30.0
_REMEMBER_S = 600.0
_IDLE_S = 60.0


class Outlet:
    """Topics are whole. `scratch_topic` is one where padding harms nobody, for finding a limit that is not told."""

    def __init__(self, broker: BrokerSettings, scratch_topic: str | None = None) -> None:
        self._broker, self._scratch_topic = broker, scratch_topic
        self._lane: Lane | None = None
        # Retained output is sent again from the state after an outage; alerts and responses are not.
        self._held_back: deque[Parcel] = deque(maxlen=_MOST_HELD_BACK)
        self._in_flight: dict[int, Parcel] = {}
        self._waiting: dict[str, deque[Parcel]] = {}  # for the spare connection, by topic
        self._wake = asyncio.Event()
        self._taken_bytes, self._trusted_bytes = _SURELY_FITS_BYTES, _TRUSTED_BYTES
        self._measured_bytes: int | None = None
        self._proven: set[str] = set()
        self._suspects: set[str] = set()
        self._no_trials_until = 0.0
        self._refused: dict[str, float] = {}  # when
        # Whether it could be cut to fit, for each topic whose last message was too large.
        self.oversize: dict[str, bool] = {}

    @property
    def refused(self) -> list[str]:
        now = time.monotonic()
        self._refused = {topic: at for topic, at in self._refused.items() if now - at < _REMEMBER_S}
        return list(self._refused)

    @property
    def most_bytes(self) -> int | None:
        announced = self._lane.limits.packet_bytes if self._lane else None
        return min(filter(None, (announced, self._broker.max_packet_bytes, self._measured_bytes)), default=None)

    def attach(self, lane: Lane) -> None:
        self._lane, lane.on_answer = lane, self._note_answer
        # The broker may have been restarted with other limits.
        self._measured_bytes, self._taken_bytes = None, _SURELY_FITS_BYTES
        self._refused.clear()

    def send_held_back(self) -> None:
        for _ in range(len(self._held_back)):
            self.publish(self._held_back.popleft())

    def detach(self, *, was_dropped: bool) -> None:
        """One of the messages under way may be why the broker hung up."""
        if was_dropped and self._lane and self._in_flight:
            self._suspects.update(parcel.topic for parcel in islice(self._in_flight.values(), self._lane.limits.window))
            self._trusted_bytes = _SURELY_FITS_BYTES
        self._lane = None
        for parcel in (*self._in_flight.values(), *(each for queue in self._waiting.values() for each in queue)):
            self.publish(parcel)
        self._in_flight, self._waiting = {}, {}

    def publish(self, parcel: Parcel) -> None:
        if self._lane is None:
            if parcel.qos and not parcel.retain:
                self._held_back.append(parcel)
        elif fitted := self._fitted(parcel):
            if parcel.topic in self._waiting or self._is_doubtful(fitted):
                self._queue(fitted)
            else:
                self._send(self._lane, fitted)

    async def run(self, address: BrokerSettings) -> None:
        """Carry the doubtful messages. Run it while a lane to that address is attached."""
        trials = TrialLane(address)
        try:
            while True:
                while self._waiting:
                    await self._try_next(trials)
                self._wake.clear()
                with suppress(TimeoutError):
                    async with asyncio.timeout(_IDLE_S):
                        await self._wake.wait()
                if not self._waiting:
                    await trials.close()
        finally:
            await trials.close()

    def _fitted(self, parcel: Parcel) -> Parcel | None:
        most = self.most_bytes
        if most is None or packet_bytes(parcel.topic, parcel.payload) <= most:
            self.oversize.pop(parcel.topic, None)
            return parcel
        was_left_out = self.oversize.get(parcel.topic) is False
        payload = fit(parcel.payload, most - packet_bytes(parcel.topic, b""))
        if len(self.oversize) < _MOST_TOPICS:
            self.oversize[parcel.topic] = payload is not None
        if payload is None:
            # What the broker retains there is out of date now, which is worse than nothing.
            return replace(parcel, payload=b"") if parcel.retain and not was_left_out else None
        return replace(parcel, payload=payload)

    def _is_doubtful(self, parcel: Parcel) -> bool:
        if time.monotonic() < self._no_trials_until:
            return False
        topic, size = parcel.topic, packet_bytes(parcel.topic, parcel.payload)
        # Nothing would tell whether a message at QoS 0 was the cause.
        is_odd = topic not in self._proven and not (parcel.qos and _PLAIN_TOPIC.fullmatch(topic))
        return is_odd or topic in self._suspects or (self.most_bytes is None and size > self._trusted_bytes)

    def _queue(self, parcel: Parcel) -> None:
        if time.monotonic() - self._refused.get(parcel.topic, float("-inf")) < _RETRY_REFUSED_S:
            return
        if parcel.topic in self._waiting or len(self._waiting) < _MOST_TOPICS:
            # The first may be on its way. Of later retained ones, only the last matters.
            queue = self._waiting.setdefault(parcel.topic, deque())
            if len(queue) > 1 and (parcel.retain or len(queue) >= _MOST_HELD_BACK):
                del queue[1]
            queue.append(parcel)
            self._wake.set()

    def _send(self, lane: Lane, parcel: Parcel) -> None:
        try:
            number = lane.publish(parcel)
        except ValueError:  # paho's own check of the topic
            self._note_refusal(parcel.topic)
            return
        if number is not None:
            self._in_flight[number] = parcel

    async def _try_next(self, trials: TrialLane) -> None:
        topic, queue = next(iter(self._waiting.items()))
        parcel, size = queue[0], packet_bytes(topic, queue[0].payload)
        again = []
        try:
            if self._lane:
                # The spare connection would outlive a session that another daemon has taken.
                await self._lane.round_trip()
            result = await trials.send(parcel)
            if result == "taken":
                self._note_taken(parcel)
                self._suspects.discard(topic)
                if len(self._proven) < _MOST_TOPICS:
                    self._proven.add(topic)
            elif result == "hung up" and (most := await self._measure(trials, size)):
                self._measured_bytes = self._trusted_bytes = most
                log.warning("broker_limit_found", max_packet_bytes=most, hint="set broker.max_packet_bytes")
                again = [parcel]
            elif result != "unanswered":
                self._note_refusal(topic)
        except ValueError:
            self._note_refusal(topic)
        except (aiomqtt.MqttError, OSError, InputError) as error:
            log.warning("spare_connection_refused", cause=str(error))
            self._no_trials_until, again = time.monotonic() + _RETRY_REFUSED_S, [parcel]
        # Unless the connection has ended meanwhile, and taken them all.
        if self._waiting.get(topic) is queue:
            del self._waiting[topic]
            was_oversize = self.oversize.get(topic)
            for each in (*again, *islice(queue, 1, None)):
                self.publish(each)
            if was_oversize is not None:  # those were already cut to fit
                self.oversize.setdefault(topic, was_oversize)

    async def _measure(self, trials: TrialLane, size: int) -> int | None:
        if self._scratch_topic is None or size <= self._taken_bytes:
            return None
        return await trials.measure(self._scratch_topic, self._taken_bytes, size)

    def _note_answer(self, number: int, is_taken: bool) -> None:
        if parcel := self._in_flight.pop(number, None):
            if is_taken:
                self._note_taken(parcel)
            else:
                self._note_refusal(parcel.topic, hung_up=False)

    def _note_taken(self, parcel: Parcel) -> None:
        self._taken_bytes = max(self._taken_bytes, packet_bytes(parcel.topic, parcel.payload))
        self._trusted_bytes = max(self._trusted_bytes, self._taken_bytes)
        self._refused.pop(parcel.topic, None)

    def _note_refusal(self, topic: str, *, hung_up: bool = True) -> None:
        if topic not in self._refused:
            log.error("topic_refused", topic=topic)
        if len(self._refused) < _MOST_TOPICS:
            self._refused[topic] = time.monotonic()
            if hung_up:
                self._suspects.add(topic)
