"""Which history the daemon continues: its own journal's, or a newer one left on the broker."""

import secrets
from pathlib import Path

import structlog

from daemon.incident.dispatcher import Dispatcher
from daemon.incident.resumption import resume
from daemon.incident.state.events import VersionsFound
from daemon.incident.state.incident import Incident
from daemon.incident.state.model import Notice, State
from daemon.incident.state.site import Site
from daemon.journal import checkpoint
from daemon.journal.entries import stamp_of
from daemon.journal.format import DamagedError
from daemon.journal.recovery import Recovered, recover
from daemon.runtime.broker.probe import Findings
from daemon.runtime.clock import Clock
from planners.errors import InputError

log = structlog.get_logger()

_HIGHEST_VERSION = 2**53


def recover_site(journal: Path, site: Site, stored_site: bytes) -> Recovered:
    found = recover(journal, {stored_site: site})
    if found.incident:
        state, name = found.incident.state, found.incident.site.name
        if name != site.name:
            raise InputError(f"{journal} belongs to site {name!r}; give each site its own --state-dir")
        log.info("journal_recovered", incident=state.incident, sequence=state.sequence)
    if found.trouble:
        log.error("journal_damaged", cause=found.trouble)
    return found


class Succession:
    def __init__(self, site: Site, found: Recovered, clock: Clock, instance: str) -> None:
        self.site, self.clock, self.instance = site, clock, instance
        state = found.incident.state if found.incident else State(lineage=secrets.token_hex(8))
        if found.incident:
            clock.carry_on(state, found.anchor)
        self._damage = Notice("journal_damaged", "journal", found.trouble, "warning") if found.trouble else None
        self.mark(state)
        self.incident = self._resume(state, found.incident.site if found.incident else site)

    def mark(self, state: State) -> None:
        """Note how far this daemon's own history had come when it last had the broker."""
        self._stamp, self._accepted = stamp_of(state), state.counters["accepted"]
        # A daemon that has never heard anything has no history, however recently it started.
        self._wall = state.wall if self._accepted else 0.0

    def take_over(self, dispatcher: Dispatcher, findings: Findings) -> bool:
        """Return whether the broker's checkpoint replaced the state."""
        theirs = self._newer(dispatcher.incident, findings.checkpoint)
        if theirs:
            ours = dispatcher.incident.state
            issued = {name: responder.highest_version for name, responder in ours.responders.items()}
            # A spare has followed that term's clock, and need not trust the wall clocks to agree.
            self.clock.carry_on(theirs, self.clock.anchor() if 0 < theirs.term == ours.term else None)
            self.mark(theirs)
            dispatcher.resume(self._resume(theirs, self.site))
            dispatcher.record(VersionsFound(ours.retired_versions | issued), self.clock.now())
            log.info("checkpoint_taken_over", incident=theirs.incident, sequence=theirs.sequence)
        if versions := _versions_to_exceed(dispatcher.incident.state, findings):
            dispatcher.record(VersionsFound(versions), self.clock.now())
        self._damage = None
        return theirs is not None

    def _resume(self, state: State, earlier: Site) -> Incident:
        before, now = earlier.building, self.site.building
        state.now, state.wall = self.clock.now()
        incident = resume(self.site, state, building_changed=(before.nodes, before.edges) != (now.nodes, now.edges))
        if self._damage:
            incident.notify(self._damage)
        return incident

    def _newer(self, incident: Incident, payload: bytes | None) -> State | None:
        if not payload:
            return None
        try:
            theirs, writer = checkpoint.load(payload)
        except DamagedError as error:
            log.warning("checkpoint_unreadable", cause=str(error))
            return None
        ours = incident.state
        # An incident that was run from the console while the broker was away is not given up.
        in_use = incident.active and ours.counters["accepted"] != self._accepted
        is_newer = stamp_of(theirs) > self._stamp if theirs.lineage == ours.lineage else theirs.wall > self._wall
        return theirs if writer != self.instance and is_newer and not in_use else None


def _versions_to_exceed(state: State, findings: Findings) -> dict[str, int]:
    """Retained orders that this state does not know of. A radio ignores anything not numbered above them."""
    versions = {}
    for name, retained in findings.orders.items():
        version = retained.get("version")
        responder = state.responders.get(name)
        ours = responder.order if responder else None
        if isinstance(version, int) and 0 < version < _HIGHEST_VERSION and retained != ours:
            # The same number on another order must be passed too.
            versions[name] = version + 1 if ours and ours["version"] == version else version
    return versions
