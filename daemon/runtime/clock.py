"""The incident clock: it never steps, and it carries on across restarts."""

import time
from pathlib import Path

from daemon.incident.dispatcher import Moment
from daemon.incident.state.model import State
from daemon.journal.store import Anchor

# Unlike the monotonic clock, this one also counts time spent suspended.
_STEADY = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)


def uptime_s() -> float:
    return time.clock_gettime(_STEADY)


def boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return ""


class Clock:
    def __init__(self, scale: float) -> None:
        self._scale = scale
        self._boot = boot_id()
        self._offset = -scale * uptime_s()

    def now(self) -> Moment:
        return Moment(self._offset + self._scale * uptime_s(), time.time())

    def anchor(self) -> Anchor:
        return Anchor(*self.now(), self._boot, uptime_s())

    def carry_on(self, state: State, anchor: Anchor | None) -> None:
        """Continue from a stored state. Only after a reboot or on another machine is the wall clock trusted."""
        uptime = uptime_s()
        if anchor and self._boot and anchor.boot == self._boot:
            at = anchor.at + self._scale * (uptime - anchor.uptime)
        else:
            at = state.now + self._scale * (time.time() - state.wall)
        self._offset = max(at, state.now) - self._scale * uptime
