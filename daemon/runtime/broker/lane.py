"""A broker connection that acknowledges only when told to. The only module that reaches into aiomqtt and paho."""

import asyncio
import os
import socket
import zlib
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import aiomqtt
from paho.mqtt.client import MQTTMessage

from daemon.runtime.broker.limits import Limits

Answer = TypeVar("Answer")

_NOBODYS_FILTER = "firstwave"
# Some thirty inputs, which take about 10 ms.
_READ_BYTES = 4096
_FAREWELL_S, _LINGER_S = 2.0, 1.0


@dataclass(frozen=True, slots=True)
class Delivery:
    topic: str
    payload: bytes
    retained: bool
    redelivered: bool
    # The same for a packet and its redelivery. None at QoS 0, which is never redelivered.
    packet: int | None
    acknowledge: Callable[[], None]


@dataclass(frozen=True, slots=True)
class Parcel:
    """A message to publish, with its whole topic."""

    topic: str
    payload: bytes
    retain: bool = False
    qos: int = 1


class Lane:
    def __init__(self, client: aiomqtt.Client, deliver: Callable[[Delivery], None]) -> None:
        self._client, self._deliver = client, deliver
        self._paho = client._client
        self.limits = Limits()
        # Told the number of each message that the broker has answered for, and whether it was taken.
        self.on_answer: Callable[[int, bool], None] = lambda _number, _is_taken: None
        self._answers: dict[int, asyncio.Future[bool]] = {}
        # aiomqtt acknowledges on receipt, which loses whatever a killed daemon had not yet journalled.
        self._paho.manual_ack_set(True)
        self._paho.on_message = lambda _client, _userdata, message: self._on_message(message)
        self._paho.on_connect = self._on_connect
        self._paho.on_publish = self._on_publish
        # paho makes three system calls for each packet, and after each must win the interpreter back from the planner.
        self._unread = memoryview(b"")
        self._receive: Callable[[int], bytes] = self._paho._sock_recv
        self._read_packet = self._paho.loop_read
        vars(self._paho).update(_sock_recv=self._take_bytes, loop_read=self._read_packets)

    @asynccontextmanager
    async def opened(self) -> AsyncIterator["Lane"]:
        try:
            async with AsyncExitStack() as self._afterwards, self._client:
                _heed_cancellation()
                yield self
        finally:
            # aiomqtt leaves the socket open after a timeout or a failed read.
            self._paho._sock_close()
            with suppress(asyncio.CancelledError, asyncio.InvalidStateError):
                self._client._disconnected.exception()
            _heed_cancellation()

    async def subscribe(self, filters: Sequence[str], qos: int = 1) -> list[str]:
        """Return the filters that the broker refused."""
        codes = await self.unless_lost(self._client.subscribe([(name, qos) for name in filters]))
        granted = {name for name, code in zip(filters, codes, strict=False) if not _is_failure(code)}
        return [name for name in filters if name not in granted]

    async def unsubscribe(self, topic_filter: str) -> None:
        await self.unless_lost(self._client.unsubscribe(topic_filter))

    async def round_trip(self) -> None:
        """Return once the broker has answered on this connection, however many messages wait for their turn."""
        await self.unsubscribe(_NOBODYS_FILTER)

    def publish(self, parcel: Parcel) -> int | None:
        """Queue a message, and return its number if the broker will answer for it.

        aiomqtt's own publish hangs for seconds when the broker dies.
        """
        qos = min(parcel.qos, self.limits.qos)
        receipt = self._paho.publish(parcel.topic, parcel.payload, qos, parcel.retain and self.limits.retains)
        return receipt.mid if qos else None

    async def publish_confirmed(self, parcel: Parcel) -> bool:
        """Return whether the broker took it, or raise `ConnectionError` if it hangs up."""
        number = self.publish(parcel)
        if number is None:
            # Any answer that comes after it shows that it did not end the connection.
            await self.round_trip()
            return True
        answer = self._answers[number] = asyncio.Future[bool]()
        try:
            return await self.unless_lost(answer)
        finally:
            del self._answers[number]

    async def say_farewell(self, parcel: Parcel) -> None:
        """Publish a last message in place of the will, which leaving the lane cancels."""
        with suppress(aiomqtt.MqttError, OSError):
            async with asyncio.timeout(_FAREWELL_S):
                await self.publish_confirmed(parcel)
            if connection := self._paho.socket():
                twin = self._afterwards.enter_context(socket.socket(fileno=os.dup(connection.fileno())))
                self._afterwards.push_async_callback(_linger, twin)

    async def lost(self) -> Exception:
        """Wait until the connection ends, and return why."""
        await asyncio.wait([self._client._disconnected])
        return self._cause()

    def _cause(self) -> Exception:
        error = self._client._disconnected.exception()
        return error if isinstance(error, Exception) else ConnectionError("the broker closed the connection")

    async def unless_lost(self, awaited: Awaitable[Answer]) -> Answer:
        answer = asyncio.ensure_future(awaited)
        either: list[asyncio.Future[Any]] = [answer, self._client._disconnected]
        try:
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if answer.done():
                return answer.result()
            raise ConnectionError(self._cause())
        finally:
            answer.cancel()

    def _take_bytes(self, wanted: int) -> bytes:
        if not self._unread:
            self._unread = memoryview(self._receive(max(wanted, _READ_BYTES)))
        taken, self._unread = self._unread[:wanted], self._unread[wanted:]
        return bytes(taken)

    def _read_packets(self) -> int:
        """The event loop does not call again for what has already left the socket."""
        received = self._receive
        try:
            code = self._read_packet()
            # Or a steady stream would never give the loop back.
            self._receive = _nothing_yet
            while self._unread and not code:
                code = self._read_packet()
        finally:
            self._receive = received
        return code

    def _on_connect(self, paho: Any, userdata: Any, flags: Any, reason: Any, properties: Any) -> None:
        self.limits = Limits.announced(properties)
        paho._max_inflight_messages = self.limits.window
        paho._keepalive = self.limits.keepalive_s or paho._keepalive
        self._client._on_connect(paho, userdata, flags, reason, properties)

    def _on_publish(self, _paho: Any, _userdata: Any, number: int, reason: Any, _properties: Any) -> None:
        if (answer := self._answers.get(number)) and not answer.done():
            answer.set_result(not _is_failure(reason))
        self.on_answer(number, not _is_failure(reason))

    def _on_message(self, message: MQTTMessage) -> None:
        def acknowledge() -> None:
            if self._paho.is_connected():
                self._paho.ack(message.mid, message.qos)

        try:
            topic = message.topic
        except UnicodeDecodeError:
            acknowledge()
            return
        packet = zlib.crc32(message.payload, zlib.crc32(topic.encode())) << 16 | message.mid if message.qos else None
        self._deliver(
            Delivery(topic, bytes(message.payload), bool(message.retain), bool(message.dup), packet, acknowledge)
        )


def _heed_cancellation() -> None:
    """aiomqtt can swallow one, or raise an error in its place. A deposed daemon would then connect again."""
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError


async def _linger(connection: socket.socket) -> None:
    """A broker that finds the socket closed while it still has something to send publishes the will after all."""
    connection.setblocking(False)
    with suppress(OSError):
        async with asyncio.timeout(_LINGER_S):
            while await asyncio.get_running_loop().sock_recv(connection, _READ_BYTES):
                pass


def _nothing_yet(_: int) -> bytes:
    raise BlockingIOError


def _is_failure(code: Any) -> bool:
    return bool(code.is_failure if hasattr(code, "is_failure") else code == 0x80)
