"""The journal file: segments, each a snapshot and the records that follow it."""

import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from daemon.incident.state.events import Record
from daemon.journal import format
from daemon.journal.format import DamagedError
from planners.errors import InputError

FILE_NAME = "journal.sqlite"

_APPLICATION_ID = 0x46574A4C
# Stretches without an incident hold little but positions, and must not push incidents out.
_QUIET_SEGMENTS_KEPT = 3
_SCHEMA = f"""
BEGIN;
CREATE TABLE sites (id INTEGER PRIMARY KEY, body BLOB NOT NULL);
CREATE TABLE segments (
    id INTEGER PRIMARY KEY AUTOINCREMENT, site INTEGER NOT NULL, at REAL NOT NULL, wall REAL NOT NULL,
    boot TEXT NOT NULL, uptime REAL NOT NULL, first_incident INTEGER, last_incident INTEGER);
CREATE TABLE snapshots (segment INTEGER PRIMARY KEY, state BLOB NOT NULL);
CREATE TABLE records (
    segment INTEGER NOT NULL, sequence INTEGER NOT NULL, at REAL NOT NULL, wall REAL NOT NULL,
    incident INTEGER NOT NULL, kind TEXT NOT NULL, body BLOB NOT NULL, crc INTEGER NOT NULL,
    PRIMARY KEY (segment, sequence)) WITHOUT ROWID;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {format.VERSION};
COMMIT;
"""


@dataclass(frozen=True, slots=True)
class Anchor:
    """One instant on three clocks, from which a later process works out how long it was away."""

    at: float
    wall: float
    boot: str
    uptime: float


@dataclass(frozen=True, slots=True)
class Segment:
    id: int
    site: int
    anchor: Anchor
    first_incident: int | None
    last_incident: int | None


class Store:
    """Used by one thread at a time."""

    def __init__(self, path: Path, *, writable: bool) -> None:
        address = f"{path.absolute().as_uri()}?mode={'rwc' if writable else 'ro'}"
        self._db = sqlite3.connect(address, uri=True, check_same_thread=False, timeout=0.5)
        self._segment: int | None = None
        try:
            self._prepare(path, writable)
        except BaseException:
            self._db.close()
            raise

    def close(self) -> None:
        self._db.close()

    def check(self) -> None:
        (verdict,) = self._db.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise DamagedError(" ".join(verdict.split()))

    def segments(self) -> list[Segment]:
        query = "SELECT id, site, at, wall, boot, uptime, first_incident, last_incident FROM segments ORDER BY id"
        return [Segment(row[0], row[1], Anchor(*row[2:6]), *row[6:]) for row in self._db.execute(query)]

    def site(self, segment: Segment) -> bytes:
        return self._blob("SELECT body FROM sites WHERE id = ?", segment.site)

    def snapshot(self, segment: Segment) -> bytes:
        return self._blob("SELECT state FROM snapshots WHERE segment = ?", segment.id)

    def records(self, segment: Segment) -> Iterator[Record]:
        query = "SELECT sequence, at, wall, incident, kind, body, crc FROM records WHERE segment = ? ORDER BY sequence"
        for sequence, at, wall, incident, kind, body, crc in self._db.execute(query, (segment.id,)):
            if not isinstance(body, bytes) or crc != _checksum(sequence, at, wall, body):
                raise DamagedError(f"record {sequence} fails its checksum")
            yield Record(sequence, at, wall, incident, format.load_event(kind, body))

    def segment_bytes(self, segment: Segment) -> int:
        query = "SELECT total(length(body)) FROM records WHERE segment = ?"
        return int(self._db.execute(query, (segment.id,)).fetchone()[0]) + len(self.snapshot(segment))

    def append(self, records: Sequence[Record]) -> None:
        rows = []
        for record in records:
            kind, body = format.dump_event(record.event)
            crc = _checksum(record.sequence, record.at, record.wall, body)
            rows.append((self._segment, record.sequence, record.at, record.wall, record.incident, kind, body, crc))
        incidents = [record.incident for record in records if record.incident]
        with self._db:
            self._db.executemany("INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?)", rows)
            if incidents:
                self._db.execute(
                    "UPDATE segments SET first_incident = coalesce(first_incident, ?1), last_incident = ?2"
                    " WHERE id = ?3 AND last_incident IS NOT ?2",
                    (incidents[0], incidents[-1], self._segment),
                )

    def start_segment(self, site: bytes, state: bytes, anchor: Anchor) -> None:
        with self._db:
            known = self._db.execute("SELECT id FROM sites WHERE body = ?", (site,)).fetchone()
            site_id = known[0] if known else self._db.execute("INSERT INTO sites (body) VALUES (?)", (site,)).lastrowid
            segment = self._db.execute(
                "INSERT INTO segments (site, at, wall, boot, uptime) VALUES (?, ?, ?, ?, ?)",
                (site_id, anchor.at, anchor.wall, anchor.boot, anchor.uptime),
            ).lastrowid
            self._db.execute("INSERT INTO snapshots VALUES (?, ?)", (segment, format.compress(state)))
        self._segment = segment

    def limit_log(self, most_bytes: int) -> None:
        """Keep SQLite's write-ahead log to about this size, plus one commit."""
        self._db.execute(f"PRAGMA wal_autocheckpoint = {max(most_bytes // self._pragma('page_size'), 1)}")
        self._db.execute(f"PRAGMA journal_size_limit = {most_bytes}")

    def shrink(self, most_bytes: float) -> None:
        """Dropped segments leave room in the file for new ones. Give it back only if the file is too large."""
        if self._pragma("page_count") * self._pragma("page_size") > most_bytes >= self.used_bytes():
            self._db.execute("VACUUM")
            self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def prune(self, most_bytes: float, keep_s: float) -> None:
        """Drop old segments, the quiet ones first. The one before the newest is its fallback, so it goes last."""
        segments = self.segments()
        older, newest = segments[:-2], segments[-1].anchor
        quiet = [segment for segment in older if segment.first_incident is None]
        busy = [segment for segment in older if segment.first_incident is not None]
        for segment in (*quiet, *busy):
            # Both clocks must agree, so that a step of the wall clock deletes nothing.
            age_s = min(newest.wall - segment.anchor.wall, newest.at - segment.anchor.at)
            if age_s > keep_s or segment in quiet[:-_QUIET_SEGMENTS_KEPT] or self.used_bytes() > most_bytes:
                self._drop(segment)
        if len(segments) > 1 and self.used_bytes() > most_bytes:
            self._drop(segments[-2])

    def _drop(self, segment: Segment) -> None:
        with self._db:
            self._db.execute("DELETE FROM records WHERE segment = ?", (segment.id,))
            self._db.execute("DELETE FROM snapshots WHERE segment = ?", (segment.id,))
            self._db.execute("DELETE FROM segments WHERE id = ?", (segment.id,))
            self._db.execute("DELETE FROM sites WHERE id NOT IN (SELECT site FROM segments)")

    def used_bytes(self) -> int:
        return (self._pragma("page_count") - self._pragma("freelist_count")) * self._pragma("page_size")

    def _prepare(self, path: Path, writable: bool) -> None:
        version, application = self._pragma("user_version"), self._pragma("application_id")
        is_blank = self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0
        if application != _APPLICATION_ID and not (is_blank and writable):
            raise DamagedError("not a Firstwave journal")
        if version > format.VERSION:
            raise InputError(f"{path}: format {version} needs a newer Firstwave; this one reads up to {format.VERSION}")
        if writable:
            self._db.execute("PRAGMA journal_mode = WAL")
            # FULL syncs every commit, so what was acknowledged survives a power cut too.
            self._db.execute("PRAGMA synchronous = FULL")
            # Overwriting a dropped segment would pass all of it through the write-ahead log.
            self._db.execute("PRAGMA secure_delete = FAST")
            if is_blank:
                self._db.executescript(_SCHEMA)
            elif version < format.VERSION:
                # An older release must refuse the file, not set it aside as damaged at the first new record.
                self._db.execute(f"PRAGMA user_version = {format.VERSION}")

    def _pragma(self, name: str) -> int:
        return int(self._db.execute(f"PRAGMA {name}").fetchone()[0])

    def _blob(self, query: str, key: int) -> bytes:
        row = self._db.execute(query, (key,)).fetchone()
        if row is None or not isinstance(row[0], bytes):
            raise DamagedError("a segment lacks its snapshot or its building")
        return row[0]


def is_damage(error: BaseException) -> bool:
    """Whether the file is at fault, and not the disk or its permissions."""
    if isinstance(error, sqlite3.Error):
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
        return code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT)
    return not isinstance(error, OSError)


def _checksum(sequence: int, at: float, wall: float, body: bytes) -> int:
    return zlib.crc32(body, zlib.crc32(f"{sequence} {at:.6f} {wall:.6f}".encode()))
