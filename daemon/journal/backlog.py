"""What a journal holds of its latest incident that a copy of it lacks."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from daemon.incident.state.events import Record
from daemon.journal import format
from daemon.journal.entries import Entry, Records, Snapshot, Stamp, stamp_of
from daemon.journal.store import Segment, Store

_RECORDS_PER_ENTRY = 500


def backlog(path: Path, after: Stamp, until: Stamp, most_bytes: float) -> Iterator[Entry]:
    """In order, and from as far back as `most_bytes` allow. The present state is not among them."""
    with closing(Store(path, writable=False)) as store:
        for segment, snapshot in _wanted(store, after, most_bytes):
            term = snapshot.stamp.term
            if after < snapshot.stamp < until:
                after = snapshot.stamp
                yield snapshot
            records: list[Record] = [r for r in store.records(segment) if after < (term, r.sequence) <= until]
            for first in range(0, len(records), _RECORDS_PER_ENTRY):
                entry = Records(term, records[first : first + _RECORDS_PER_ENTRY])
                after = entry.stamp
                yield entry


def _wanted(store: Store, after: Stamp, most_bytes: float) -> list[tuple[Segment, Snapshot]]:
    busy = [segment for segment in store.segments() if segment.last_incident]
    found = []
    for segment in reversed(busy):
        most_bytes -= store.segment_bytes(segment)
        if segment.last_incident != busy[-1].last_incident or most_bytes < 0:
            break
        state = store.snapshot(segment)
        stamp = stamp_of(format.load_state(state))
        found.append((segment, Snapshot(stamp, segment.last_incident or 0, store.site(segment), state)))
        if stamp <= after:
            break
    return found[::-1]
