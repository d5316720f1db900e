"""The site's session at the broker, where spares may take it. The broker lets only one connection have it."""

import asyncio
import time
from dataclasses import dataclass

import aiomqtt

from daemon.runtime.broker.lane import Lane
from daemon.runtime.broker.limits import Limits
from daemon.runtime.clock import uptime_s
from daemon.runtime.host.waiting import happens

# No spare takes over before the leader has been silent for this long, which is longer than its loop is ever held up.
SILENCE_S = 2.0
_ANSWER_S = 1.5
# A spare asks once a second.
_SPARE_OVERDUE_S, _SPARE_GONE_S = 1.5, 3.0
_MOST_SPARES = 32


@dataclass(frozen=True, slots=True)
class Vacancy:
    """Where a new leader connects first, and what that broker can take."""

    url: str
    limits: Limits
    # The last leader said farewell.
    was_given_up: bool


class Session:
    def __init__(self, vacancy: Vacancy) -> None:
        self.vacancy = vacancy
        self.lane: Lane | None = None
        self._heard: dict[str, tuple[str, float]] = {}
        self._safe_until = 0.0
        # The broker left the last question on it unanswered, and nothing has been heard since.
        self.is_mute = False

    @property
    def is_safe(self) -> bool:
        """The broker has answered on it so lately that no spare can have taken it since."""
        return self.lane is not None and uptime_s() < self._safe_until

    @property
    def spares(self) -> dict[str, str]:
        """The names of those that have lately asked after the leader, by instance."""
        now = time.monotonic()
        self._heard = {spare: heard for spare, heard in self._heard.items() if now - heard[1] < _SPARE_GONE_S}
        return {spare: name for spare, (name, _) in self._heard.items()}

    @property
    def misses_a_spare(self) -> bool:
        """The first sign of a cut, as nothing else has to come regularly."""
        return any(time.monotonic() - self._heard[spare][1] > _SPARE_OVERDUE_S for spare in self.spares)

    def hear(self, question: dict[str, object]) -> None:
        self.is_mute = False
        spare, name = question.get("asks"), question.get("spare")
        if isinstance(spare, str) and isinstance(name, str) and len(self.spares) < _MOST_SPARES:
            self._heard[spare] = name, time.monotonic()

    async def is_held(self) -> bool:
        """True if the broker answers on it now, which it would not once another daemon had taken it."""
        if self.lane is None:
            return False
        answered, began = asyncio.Event(), uptime_s()
        trip = asyncio.create_task(_comes_back(self.lane))
        trip.add_done_callback(lambda _: answered.set())
        try:
            if is_held := await happens(answered, _ANSWER_S) and trip.result():
                self._safe_until = max(self._safe_until, began + SILENCE_S)
            self.is_mute = not is_held
            return is_held
        finally:
            trip.cancel()


async def _comes_back(lane: Lane) -> bool:
    try:
        await lane.round_trip()
    except (aiomqtt.MqttError, OSError):
        return False
    return True
