"""Where a site keeps what in etcd. Keys sort in the order of the history."""

import re
from dataclasses import dataclass

from daemon.journal.entries import Entry, Snapshot, Stamp

_STAMP = re.compile(r"/(\d{16})-(\d{16})[^/]*$")
_PART = re.compile(r"(.*)\.(\d{4})-(\d{4})")


@dataclass(frozen=True, slots=True)
class Keys:
    site: str

    @property
    def roles(self) -> str:
        return f"firstwave/{self.site}/roles/"

    @property
    def leader(self) -> str:
        return f"{self.roles}leader"

    @property
    def last_leader(self) -> str:
        """Unlike `leader` it outlives the lease, so a leader that was away can tell whether another came between."""
        return f"{self.roles}last-leader"

    @property
    def members(self) -> str:
        return f"{self.roles}members/"

    @property
    def consoles(self) -> str:
        return f"{self.roles}consoles/"

    @property
    def log(self) -> str:
        return f"firstwave/{self.site}/log/"

    @property
    def segments(self) -> str:
        return f"firstwave/{self.site}/segments/"

    def at(self, stamp: Stamp) -> str:
        return f"{self.log}{_text(stamp)}"

    def part(self, entry: Entry, number: int, parts: int) -> str:
        kind = "snapshot" if isinstance(entry, Snapshot) else "records"
        return f"{self.at(entry.stamp)}-{kind}.{number:04}-{parts:04}"

    def after_records(self, stamp: Stamp) -> str:
        """Past the records up to the stamp, and before a snapshot of the state that they lead to."""
        return f"{self.at(stamp)}-s"

    def segment(self, stamp: Stamp) -> str:
        return f"{self.segments}{_text(stamp)}"


def past(prefix: str) -> str:
    """The end of the range of keys that start with a prefix ending in a slash."""
    return f"{prefix[:-1]}0"


def stamp_in(key: str) -> Stamp:
    found = _STAMP.search(key)
    return Stamp(int(found[1]), int(found[2])) if found else Stamp(0, 0)


def part_in(key: str) -> tuple[str, int, int]:
    """The entry's name, which of its parts this is, and how many it has."""
    found = _PART.fullmatch(key)
    return (found[1], int(found[2]), int(found[3])) if found else (key, 1, 1)


def _text(stamp: Stamp) -> str:
    return f"{stamp.term:016}-{stamp.sequence:016}"
