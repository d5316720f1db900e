"""The simulated devices' connection to a site."""

import asyncio
import contextlib
import sys
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Any

import aiomqtt

from daemon.cli.launcher import CommandError
from daemon.runtime.broker.clients import connected
from daemon.settings import Settings
from sensors_sim.world.network import Message, decode

_TOPICS = ("online", "status", "alerts", "resync", "response/+", "responders/+/order")
_ATTACH_TIMEOUT_S = 15.0
_RETRY_S = 0.5
_POLL_S = 0.02
_PUBLISH_TIMEOUT_S = 5.0


class Link:
    """Reconnects by itself, so that a drill can include a restart of the broker."""

    def __init__(self, settings: Settings) -> None:
        self.status: dict[str, Any] = {}
        self.daemon_state: str | None = None
        self.failure: str | None = None
        self.on_message: Callable[[str, bytes], None] = lambda topic, payload: None
        self.kinds = settings.rules.kinds
        self._settings = settings
        self._prefix = f"firstwave/{settings.site}/"
        self._client: aiomqtt.Client | None = None

    @property
    def is_up(self) -> bool:
        return self._client is not None and self.daemon_state == "online" and bool(self.status)

    async def publish(self, messages: Iterable[Message]) -> int:
        """Send in order, and return how many the broker took. A real device loses the rest too."""
        if not (client := self._client):
            return 0
        sends = (client.publish(self._prefix + m.topic, m.payload, qos=1, timeout=_PUBLISH_TIMEOUT_S) for m in messages)
        return sum(outcome is None for outcome in await asyncio.gather(*sends, return_exceptions=True))

    async def listen(self) -> None:
        while True:
            try:
                await self._listen_once()
            except aiomqtt.MqttError as error:
                self.failure = str(error)
            finally:
                self._client = None
            await asyncio.sleep(_RETRY_S)

    async def _listen_once(self) -> None:
        async with connected(self._settings.broker) as client:
            client.pending_calls_threshold = sys.maxsize
            await client.subscribe([(self._prefix + topic, 1) for topic in _TOPICS])
            self._client, self.failure = client, None
            async for message in client.messages:
                topic, payload = message.topic.value.removeprefix(self._prefix), bytes(message.payload)
                if topic == "online":
                    self.daemon_state = decode(payload).get("state")
                elif topic == "status":
                    self.status = decode(payload)
                self.on_message(topic, payload)


async def eventually(condition: Callable[[], object], timeout_s: float) -> bool:
    deadline = asyncio.get_running_loop().time() + timeout_s
    while not condition():
        if asyncio.get_running_loop().time() > deadline:
            return False
        await asyncio.sleep(_POLL_S)
    return True


@contextlib.asynccontextmanager
async def linked(
    settings: Settings, timeout_s: float = _ATTACH_TIMEOUT_S, has_died: Callable[[], bool] = lambda: False
) -> AsyncIterator[Link]:
    """Connect, and wait until the site's daemon is ready."""
    link = Link(settings)
    owner = asyncio.current_task()
    listener = asyncio.create_task(link.listen())
    # A fault in the listener must end the drill instead of leaving its radios deaf.
    listener.add_done_callback(lambda task: task.cancelled() or (owner and owner.cancel()))
    try:
        await eventually(lambda: link.is_up or link.failure or has_died(), timeout_s)
        if link.failure:
            raise CommandError(f"cannot use the broker at {settings.broker.url}: {link.failure}")
        if not link.is_up:
            state = f"is {link.daemon_state}" if link.daemon_state else "does not answer"
            raise CommandError(f"the daemon of site {settings.site!r} {state}")
        yield link
    finally:
        listener.cancel()
        await asyncio.wait([listener])
        if not listener.cancelled():
            listener.result()
