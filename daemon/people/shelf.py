"""Records that are kept with the journal, so that they outlast a restart and pass to a spare."""

from collections.abc import Mapping
from typing import Generic, Protocol, TypeVar

import structlog
from pydantic import ValidationError

from daemon.people.records import Record

log = structlog.get_logger()

PART = "people"

Changes = dict[str, bytes | None]
Kept = TypeVar("Kept", bound=Record)


class Memory(Protocol):
    def recall(self, part: str) -> Mapping[str, bytes]: ...

    async def remember(self, part: str, entries: Changes) -> None:
        """The change shows in `recall` before this first waits, and is journalled when it returns."""


class Shelf(Generic[Kept]):
    """The records of one kind. The memory can be replaced at any time, by a takeover, so it is read at each use."""

    def __init__(self, memory: Memory, kind: str, model: type[Kept]) -> None:
        self._memory, self._prefix, self._model = memory, f"{kind}/", model
        self._read: dict[str, tuple[bytes, Kept | None]] = {}

    def get(self, key: str) -> Kept | None:
        stored = self._memory.recall(PART).get(self._prefix + key)
        if stored is None:
            self._read.pop(key, None)
            return None
        if key not in self._read or self._read[key][0] != stored:
            self._read[key] = stored, self._parse(key, stored)
        return self._read[key][1]

    def all(self) -> dict[str, Kept]:
        keys = [key.removeprefix(self._prefix) for key in self._memory.recall(PART) if key.startswith(self._prefix)]
        return {key: record for key in keys if (record := self.get(key))}

    def putting(self, key: str, record: Kept | None) -> Changes:
        """The change that stores the record, or with None forgets it."""
        if record is None:
            self._read.pop(key, None)
        return {self._prefix + key: record.model_dump_json(exclude_none=True).encode() if record else None}

    def _parse(self, key: str, stored: bytes) -> Kept | None:
        try:
            return self._model.model_validate_json(stored)
        except ValidationError as error:
            log.error("roster_entry_unreadable", entry=self._prefix + key, cause=error.errors()[0]["msg"])
            return None
