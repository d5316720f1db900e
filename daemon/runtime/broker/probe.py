"""A look at the broker before taking the site's session, which would throw out a daemon that is already there."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, field

import structlog

from daemon.runtime.broker.clients import connect
from daemon.runtime.broker.lane import Delivery, Lane, Parcel
from daemon.runtime.broker.limits import Limits
from daemon.runtime.broker.subscriptions import Subscriber
from daemon.runtime.host.waiting import happens
from daemon.settings import BrokerSettings
from daemon.wire import topics
from daemon.wire.codec import decode, encode
from planners.errors import InputError

log = structlog.get_logger()

_ECHO_S = 2.0
_ANSWER_S = 1.0
# A clustered broker fetches retained messages apart from live ones.
_STRAGGLERS_S = 0.05


class SiteTakenError(RuntimeError):
    """Another daemon serves this site."""


@dataclass(slots=True)
class Findings:
    checkpoint: bytes | None = None
    orders: dict[str, dict[str, object]] = field(default_factory=dict)
    claims_online: bool = False
    limits: Limits = field(default_factory=Limits)


def fields(payload: bytes) -> dict[str, object]:
    with suppress(InputError):
        if isinstance(data := decode(payload), dict):
            return data
    return {}


def answer(payload: bytes, instance: str, host: str) -> bytes | None:
    """What a running daemon says to another's probe."""
    asker = fields(payload).get("asks")
    return encode({"answers": asker, "host": host}) if isinstance(asker, str) and asker != instance else None


async def look(
    broker: BrokerSettings, site: str, instance: str, subscriber: Subscriber, *, has_session: bool = False
) -> Findings:
    """Collect what the site's last daemon left behind, or raise `SiteTakenError` if it still answers."""
    prefix, findings = topics.prefix(site), Findings()
    echoed, answered = asyncio.Event(), asyncio.Event()
    rival: dict[str, object] = {}

    def note(delivery: Delivery) -> None:
        delivery.acknowledge()
        topic = delivery.topic.removeprefix(prefix)
        if topic == topics.CHECKPOINT:
            findings.checkpoint = delivery.payload
        elif topic == topics.ONLINE:
            findings.claims_online = fields(delivery.payload).get("state") == "online"
        elif topic.endswith("/order"):
            findings.orders[topic.split("/")[1]] = fields(delivery.payload)
        elif (said := fields(delivery.payload)).get("asks") == instance:
            echoed.set()
        elif said.get("answers") == instance:
            rival.update(said)
            answered.set()

    async with Lane(connect(broker), note).opened() as lane:
        findings.limits = lane.limits
        wanted = [prefix + each for each in (topics.CHECKPOINT, topics.ORDERS, topics.ONLINE, topics.PROBE)]
        await subscriber.subscribe(lane, wanted, 0)
        # The echo of the question comes after everything retained.
        lane.publish(Parcel(prefix + topics.PROBE, encode({"asks": instance}), qos=0))
        if not await happens(echoed, _ECHO_S):
            log.warning("probe_unanswered", hint=f"let the daemon read and write {prefix}{topics.PROBE}")
        if await happens(answered, _ANSWER_S if findings.claims_online and not has_session else _STRAGGLERS_S):
            raise SiteTakenError(
                f"another Firstwave is already running for site {site!r} on this broker (host {rival.get('host')});"
                " stop it first, or choose another --site"
            )
    return findings
