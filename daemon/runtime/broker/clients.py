"""MQTT clients with the settings' security and without Nagle's delay."""

import asyncio
import functools
import hashlib
import random
import secrets
import socket
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from itertools import cycle
from typing import Any

import aiomqtt
import structlog
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from daemon.runtime.broker.limits import USUAL_WINDOW
from daemon.settings import BrokerSettings
from daemon.settings.secrets import read_secret
from planners.errors import InputError
from planners.files.text import read_bytes

log = structlog.get_logger()

_TIMEOUT_S = 5
# Unacknowledged messages that an MQTT 5 broker may send, which is what one commit can gather.
_RECEIVE_WINDOW = 200
_FIRST_RETRY_S = 0.1
_LONGEST_RETRY_S = 2.0
# A connection that lasted this long was a success, so backoff starts again.
_STEADY_S = 5.0


def connect(broker: BrokerSettings, *, session: str | None = None, will: aiomqtt.Will | None = None) -> aiomqtt.Client:
    """A new client to enter with `async with`. With a `session` name, the broker queues messages while it is away."""
    options: dict[str, Any] = {"clean_session": session is None}
    if broker.protocol == "5":
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.ReceiveMaximum = _RECEIVE_WINDOW
        properties.SessionExpiryInterval = broker.session_expiry_s if session else 0
        options = {"protocol": aiomqtt.ProtocolVersion.V5, "clean_start": session is None, "properties": properties}
    return aiomqtt.Client(
        broker.host,
        broker.port,
        # A broker need not take an empty id, but must take 23 letters and digits.
        identifier=session or f"firstwave{secrets.token_hex(7)}",
        username=broker.username,
        password=read_secret(broker.password_file) if broker.password_file else None,
        tls_context=broker.tls_context(),
        will=will,
        keepalive=broker.keepalive_s,
        timeout=_TIMEOUT_S,
        max_inflight_messages=USUAL_WINDOW,
        # 1 ms for a round trip instead of 85.
        socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        **options,
    )


@asynccontextmanager
async def connected(broker: BrokerSettings) -> AsyncIterator[aiomqtt.Client]:
    """A client without a session, at the first address that answers."""
    *others, last = broker.addresses
    async with AsyncExitStack() as stack:
        for address in others:
            with suppress(aiomqtt.MqttError):
                client = await stack.enter_async_context(connect(address))
                break
        else:
            client = await stack.enter_async_context(connect(last))
        yield client


async def keep_connected(
    addresses: Sequence[BrokerSettings],
    serve: Callable[[BrokerSettings], Awaitable[None]],
    disconnected: Callable[[], None],
    is_stopping: Callable[[], bool] = lambda: False,
) -> None:
    """Run `serve`, which makes a connection and raises when it ends, for each address in turn and with backoff."""
    loop, retry_s, failures = asyncio.get_running_loop(), _FIRST_RETRY_S, dict[str, str]()
    for address in cycle(addresses):
        began = loop.time()
        try:
            await serve(address)
        except (aiomqtt.MqttError, OSError, InputError) as error:
            if is_stopping():
                return
            if str(error) != failures.get(address.url) or loop.time() - began > _STEADY_S:
                log.error("broker_unavailable", broker=address.url, cause=str(error))
            failures[address.url] = str(error)
        disconnected()
        retry_s = _FIRST_RETRY_S if loop.time() - began > _STEADY_S else min(2 * retry_s, _LONGEST_RETRY_S)
        await asyncio.sleep(retry_s * random.uniform(0.5, 1) / len(addresses))


def session_name(broker: BrokerSettings, site: str) -> str:
    """The daemon's client id, the same on every machine that has its credentials.

    An ACL does not cover client ids, so any radio that could guess this one could take the daemon's session.
    """
    name = f"firstwave/{site}"
    if broker.password_file:
        return f"{name}/{_stretch(read_secret(broker.password_file).encode(), name)}"
    if key_file := broker.key_file or broker.cert_file:
        return f"{name}/{_stretch(read_bytes(key_file), name)}"
    return name


@functools.lru_cache(maxsize=1)
def _stretch(secret: bytes, salt: str) -> str:
    """Slow on purpose: brokers write client ids to their logs."""
    return hashlib.scrypt(secret, salt=salt.encode(), n=2**14, r=8, p=1, dklen=8).hex()
