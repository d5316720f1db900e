"""Events, states and sites as bytes. A change that old data cannot follow needs a new VERSION and a migration."""

import json
import zlib
from typing import Any, get_args

import msgpack
from pydantic import TypeAdapter

from daemon.incident.state.events import Event
from daemon.incident.state.model import State
from daemon.incident.state.site import Site
from daemon.settings.rules import Rules
from planners.building import Building

VERSION = 2

_STATE = TypeAdapter(State)
_EVENTS: dict[str, TypeAdapter[Any]] = {kind.__name__: TypeAdapter(kind) for kind in get_args(Event)}
_MOST_STATE_BYTES = 256 * 2**20
# Version 1 knew nothing of danger or crews, so its kinds must not take today's built-in values for them.
_AS_IN_FIRST_FORMAT = {
    **dict.fromkeys(("life_at_risk", "dangerous", "spreads"), False),
    **dict.fromkeys(("min_crew", "max_crew", "protection", "medium", "check_for")),
    "standoff_m": 0,
}


class DamagedError(Exception):
    """Stored data cannot be read."""


def dump_event(event: Event) -> tuple[str, bytes]:
    kind = type(event).__name__
    return kind, _pack(_EVENTS[kind].dump_python(event))


def load_event(kind: str, body: bytes) -> Event:
    try:
        event: Event = _EVENTS[kind].validate_python(_unpack(body))
    except (ValueError, TypeError, KeyError) as error:
        raise DamagedError(f"an unreadable {kind} record") from error
    return event


def dump_state(state: State) -> bytes:
    """Uncompressed, because this runs on the event loop."""
    return _pack(_STATE.dump_python(state))


def load_state(compressed: bytes) -> State:
    try:
        return _STATE.validate_python(_unpack(decompress(compressed)))
    except (ValueError, TypeError, zlib.error) as error:
        raise DamagedError("an unreadable snapshot") from error


def dump_site(site: Site) -> bytes:
    stored = {
        "version": VERSION,
        "name": site.name,
        "time_scale": site.time_scale,
        "building": site.building.model_dump(mode="json", by_alias=True, exclude_defaults=True),
        "rules": site.rules.model_dump(mode="json"),
    }
    return compress(json.dumps(stored).encode())


def load_site(compressed: bytes) -> Site:
    try:
        stored = json.loads(decompress(compressed))
        first_format = "version" not in stored
        if first_format:
            stored["rules"]["kinds"] = {
                name: _AS_IN_FIRST_FORMAT | kind for name, kind in stored["rules"]["kinds"].items()
            }
        building, rules = Building.model_validate(stored["building"]), Rules.model_validate(stored["rules"])
        return Site(stored["name"], building, rules, stored["time_scale"], first_format)
    except (ValueError, TypeError, KeyError, zlib.error) as error:
        raise DamagedError("an unreadable building") from error


def compress(data: bytes) -> bytes:
    return zlib.compress(data, 1)


def decompress(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    whole = inflater.decompress(data, _MOST_STATE_BYTES)
    if not inflater.eof:
        raise zlib.error("cut short")
    return whole


def _pack(data: object) -> bytes:
    return bytes(msgpack.packb(data))


def _unpack(data: bytes) -> object:
    return msgpack.unpackb(data, strict_map_key=False)
