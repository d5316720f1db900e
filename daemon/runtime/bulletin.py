"""Keeps the retained status and checkpoint current, without letting either take much of the event loop."""

import time
from collections.abc import Callable

from daemon.incident.dispatcher import Dispatcher
from daemon.journal import checkpoint, format
from daemon.runtime.pace import Pace
from daemon.wire import topics
from daemon.wire.codec import encode
from daemon.wire.outputs import Publication, Status

_STATUS_GAP_S = (0.1, 0.4)
_STATUS_HEARTBEAT_S = 2.0
_CHECKPOINT_GAP_S = (0.2, 5.0)
_CHECKPOINT_HEARTBEAT_S = 5.0
# Status waits this long for the plan that answers the latest event, so that it shows cause and effect together.
_PLAN_PATIENCE_S = 0.5


class Bulletin:
    def __init__(
        self, dispatcher: Dispatcher, instance: str, describe: Callable[[], Status], show: Callable[[Status], None]
    ) -> None:
        self._dispatcher, self._instance, self._describe, self._show = dispatcher, instance, describe, show
        self._unsettled_since: float | None = None
        self._saved_sequence = -1
        self.reset()

    def reset(self) -> None:
        """Make both due at once."""
        self._status_pace, self._checkpoint_pace = Pace(_STATUS_GAP_S), Pace(_CHECKPOINT_GAP_S)

    def tick(self, *, connected: bool) -> None:
        dispatcher, state = self._dispatcher, self._dispatcher.incident.state
        now = time.monotonic()
        self._unsettled_since = None if dispatcher.is_settled else self._unsettled_since or now
        awaits_plan = self._unsettled_since is not None and now - self._unsettled_since < _PLAN_PATIENCE_S
        version = state.sequence, state.counters["rejected"]
        if (self._status_pace.is_due(version) and not awaits_plan) or self._status_pace.age_s > _STATUS_HEARTBEAT_S:
            self.write_status()
            self._status_pace.written(version, now)
        # Positions, acknowledgements and repeats can wait: their senders say them again.
        substance = dispatcher.incident.revision, dispatcher.decisions
        stale = self._checkpoint_pace.age_s > _CHECKPOINT_HEARTBEAT_S and state.sequence != self._saved_sequence
        if connected and (self._checkpoint_pace.is_due(substance) or stale):
            began = time.monotonic()
            self.write_checkpoint()
            self._checkpoint_pace.written(substance, began)

    def write_status(self) -> None:
        status = self._describe()
        self._dispatcher.publish(Publication(topics.STATUS, encode(status), retain=True))
        self._show(status)

    def write_checkpoint(self) -> None:
        state = self._dispatcher.incident.state
        self._saved_sequence = state.sequence
        payload = checkpoint.dump(format.dump_state(state), self._instance)
        self._dispatcher.publish(Publication(topics.CHECKPOINT, payload, retain=True))
