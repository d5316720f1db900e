"""The journal in pieces that another machine can follow. A change that old data cannot follow needs a new VERSION."""

import zlib
from dataclasses import dataclass
from typing import NamedTuple

import msgpack

from daemon.incident.state.events import Record
from daemon.incident.state.model import State
from daemon.journal import format
from daemon.journal.format import DamagedError

VERSION = 1


class Stamp(NamedTuple):
    """A point in a site's history. A later term outranks anything in an earlier one."""

    term: int
    sequence: int


def stamp_of(state: State) -> Stamp:
    return Stamp(state.term, state.sequence)


@dataclass(frozen=True, slots=True)
class Records:
    term: int
    records: list[Record]

    @property
    def stamp(self) -> Stamp:
        return Stamp(self.term, self.records[-1].sequence)

    @property
    def incident(self) -> int:
        return next((record.incident for record in reversed(self.records) if record.incident), 0)


@dataclass(frozen=True, slots=True)
class Snapshot:
    stamp: Stamp
    # The incident under way, or 0.
    incident: int
    # Both in their stored form.
    site: bytes
    state: bytes

    @classmethod
    def of(cls, state: State, site: bytes) -> "Snapshot":
        incident = 0 if state.started_at is None else state.incident
        return cls(stamp_of(state), incident, site, format.compress(format.dump_state(state)))


Entry = Records | Snapshot


def dump(entry: Entry) -> bytes:
    fields: dict[str, object] = {"version": VERSION, "format": format.VERSION, "stamp": entry.stamp}
    if isinstance(entry, Snapshot):
        fields |= {"incident": entry.incident, "site": entry.site, "state": entry.state}
    else:
        rows = [(r.sequence, r.at, r.wall, r.incident, *format.dump_event(r.event)) for r in entry.records]
        fields["records"] = format.compress(msgpack.packb(rows))
    return bytes(msgpack.packb(fields))


def load(stored: bytes) -> Entry:
    try:
        fields = msgpack.unpackb(stored)
        if fields["version"] > VERSION or fields["format"] > format.VERSION:
            raise DamagedError("they need a newer Firstwave")
        stamp = Stamp(*map(int, fields["stamp"]))
        if "records" not in fields:
            return Snapshot(stamp, fields["incident"], fields["site"], fields["state"])
        rows = msgpack.unpackb(format.decompress(fields["records"]))
        records = [Record(n, at, wall, incident, format.load_event(*event)) for n, at, wall, incident, *event in rows]
        return Records(stamp.term, records)
    except (ValueError, TypeError, KeyError, zlib.error) as error:
        raise DamagedError("an unreadable entry") from error
