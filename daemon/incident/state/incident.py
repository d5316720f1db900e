"""The state together with its site, and the questions that every handler asks of them."""

from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import Any, TypeVar

from daemon.incident.state.model import Notice, Responder, State, Stay, Target
from daemon.incident.state.site import Place, Site, edge_place

OPERATOR = "operator"
DEVICE_PREFIX = "device:"
MAYDAY_PREFIX = "mayday:"
_MOST_NOTICES_PER_CODE = 20
_MOST_CAUSES = 100
IN_PERIL = ("escape", "shelter")
GETTING_OUT = (*IN_PERIL, "leave", "withdraw")

Key = TypeVar("Key")
Value = TypeVar("Value")


def alert_key(code: str, subject: str) -> str:
    return f"{code}/{subject}"


def drop_oldest(entries: dict[Key, Value], most: int) -> None:
    while len(entries) > most:
        del entries[next(iter(entries))]


class Incident:
    def __init__(self, site: Site, state: State) -> None:
        self.site = site
        self.state = state
        self.rules = site.rules.dispatch
        # Why a new plan is due. Whoever plans empties it.
        self.causes: list[str] = []
        self.revision = 0
        # Responders whose order may have changed without a new plan.
        self.advanced: set[str] = set()
        self.limits_revision = 0
        # Set by whoever plans, while a simpler planner stands in.
        self.warming_up = False
        # Whether something that the forecast rests on has changed.
        self.has_new_evidence = True
        # What has been worked out from the limits and the dangers as they are, such as the danger map.
        self.derived: dict[Hashable, Any] = {}
        # When each open target was last seen to have someone heading for it.
        self.attended_at: dict[str, float] = {}
        self._headcounts: Counter[str | None] | None = None
        self._closed: frozenset[Place] | None = None

    @property
    def now(self) -> float:
        return self.state.now

    @property
    def active(self) -> bool:
        return self.state.early_stage is not None or any(self.open_targets())

    @property
    def settling(self) -> bool:
        """Whether people are still taking in a redirection."""
        redirected_at = self.state.redirected_at
        return redirected_at is not None and self.now - redirected_at < self.rules.settle_s

    def open_targets(self) -> Iterator[Target]:
        return (target for target in self.state.targets.values() if target.claims)

    def open_target(self, name: str | None) -> Target | None:
        target = self.state.targets.get(name or "")
        return target if target and target.claims else None

    def zones_of(self, responder: str) -> tuple[str, ...] | None:
        """Where someone is withdrawn to, with none for any exit. None if they are not withdrawn."""
        withdrawal = self.state.withdrawal
        return withdrawal.named.get(responder, withdrawal.others) if withdrawal else None

    def deployable(self, *, even_in_peril: bool = False) -> list[Responder]:
        """Those who can be sent. One who does not answer may still listen, so counts if nobody else would do."""
        placed = [
            r
            for r in self.state.responders.values()
            if r.state == "available"
            and r.position
            and self.zones_of(r.id) is None
            and (even_in_peril or stay_of(r) not in IN_PERIL)
        ]
        reliable = [responder for responder in placed if is_reliable(responder)]
        if len(reliable) in (0, len(placed)):
            return placed
        needed = {claim.hazard.needs for target in self.open_targets() for claim in target.claims.values()}
        lacking = needed - {skill for responder in reliable for skill in responder.skills}
        return [r for r in placed if is_reliable(r) or lacking.intersection(r.skills) or self._may_yet_answer(r)]

    def plannable(self) -> list[Responder]:
        """Those whom no higher rung of the ladder has taken."""
        return [r for r in self.deployable() if not (r.legs and r.legs[0].apart)]

    def headcounts(self) -> Counter[str | None]:
        """By target, how many who can be counted on are there or on their way."""
        if self._headcounts is None:
            reliable = filter(is_reliable, self.state.responders.values())
            self._headcounts = Counter(map(target_of, reliable))
        return self._headcounts

    def legs_changed(self) -> None:
        self._headcounts = None

    def _may_yet_answer(self, responder: Responder) -> bool:
        """When a quiet crew is called out, the first to answer must not get everyone else's work."""
        return responder.called_at is not None and self.now - responder.called_at < self.rules.resend_s

    def replan(self, cause: str) -> None:
        self.revision += 1
        self.legs_changed()
        if len(self.causes) < _MOST_CAUSES:
            self.causes.append(cause)

    def limits_changed(self, cause: str) -> None:
        self._closed = None
        # A closure tells the forecast how far the smoke has come.
        self.danger_changed(is_evidence=any(outbreak.stage == "spreading" for outbreak in self.state.outbreaks))
        self.replan(cause)

    def danger_changed(self, *, is_evidence: bool = True) -> None:
        self.limits_revision += 1
        self.has_new_evidence |= is_evidence
        self.derived.clear()

    @property
    def closed(self) -> frozenset[Place]:
        """The places that are closed now."""
        if self._closed is None:
            reports = self.state.place_reports.values()
            self._closed = self.site.always_closed | {r.place for r in reports if r.in_force and r.capacity == 0}
        return self._closed

    def first_closed(self, route: tuple[str, ...] | list[str]) -> tuple[int, Place] | None:
        """The last index that can be reached on `route`, and what blocks it. A closed node may be left."""
        if closed := self.closed:
            for index, (here, there) in enumerate(pairwise(route)):
                for place in (edge_place(here, there), (there,)):
                    if place in closed:
                        return index, place
        return None

    def quiet_s(self, since: float) -> float:
        """How long the daemon has been listening since then."""
        listening_since = self.state.listening_since
        return 0.0 if listening_since is None else self.now - max(since, listening_since)

    def notify(self, notice: Notice) -> None:
        notices = self.state.notices
        alike = sum((n.code, n.severity) == (notice.code, notice.severity) for n in notices.values())
        if alert_key(notice.code, notice.subject) not in notices and alike >= _MOST_NOTICES_PER_CODE:
            text = "More of these than can be listed; see the log."
            notice = Notice(notice.code, f"more ({notice.severity})", text, notice.severity)
        notices[alert_key(notice.code, notice.subject)] = notice

    def withdraw(self, code: str, subject: str) -> None:
        self.state.notices.pop(alert_key(code, subject), None)

    def target_label(self, target: Target) -> str:
        lead = target.lead
        return lead.name or (f"the {lead.kind} alarm" if lead.kind else target.id)


def responder_label(responder: Responder) -> str:
    return responder.name or responder.id


def is_reliable(responder: Responder) -> bool:
    """Whether they can be counted on to carry out their order."""
    return responder.state == "available" and not responder.silent and responder.trouble is None


def stay_of(responder: Responder) -> Stay | None:
    return responder.legs[0].stay if responder.legs else None


def target_of(responder: Responder) -> str | None:
    return responder.legs[0].target if responder.legs else None
