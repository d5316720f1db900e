"""Puts people through the ladder whenever something may have touched them, and issues the orders that follow."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from daemon.incident import guard
from daemon.incident.decisions import cautions, ladder, orders
from daemon.incident.safety import outbreaks
from daemon.incident.safety.danger_map import DangerMap
from daemon.incident.state import events
from daemon.incident.state.incident import IN_PERIL, Incident, responder_label
from daemon.incident.state.model import Leg, Notice, Responder

# While anything is closing, dangers move with the clock.
_REVIEW_S, _FORECAST_S = 1.0, 3.0
# Wording an order takes milliseconds in a large building, so the most urgent go out before the rest are looked at.
_MOST_ISSUED, _MOST_LOOKED_AT = 12, 50


class Owed(NamedTuple):
    """Someone whose order may have to change. The lowest sorts first."""

    is_unchanged: bool
    rank: int
    due_at: float
    cause: str | None
    # A plan is on its way that has had time enough.
    is_plan_late: bool


class OrderDesk:
    def __init__(
        self, incident: Incident, record: Callable[[events.Event], object], issue: Callable[[events.Ordered], None]
    ) -> None:
        self._incident, self._record, self._issue = incident, record, issue
        self._revision = -1
        self._reviewed_at = self._forecast_at = -inf
        self.owed: dict[str, Owed] = {}

    @property
    def has_news(self) -> bool:
        return self._incident.revision != self._revision or self._incident.has_new_evidence

    def revise_forecast(self) -> None:
        incident = self._incident
        is_spreading = any(outbreak.stage == "spreading" for outbreak in incident.state.outbreaks)
        if incident.has_new_evidence or (is_spreading and incident.now - self._forecast_at >= _FORECAST_S):
            incident.has_new_evidence, self._forecast_at = False, incident.now
            if (revised := outbreaks.revise(incident)) is not None:
                self._record(events.Forecasted(revised))

    def review(self, cause: str | None, *, plan_is_coming: bool, is_plan_late: bool, after_plan: bool) -> None:
        incident, responders = self._incident, self._incident.state.responders
        is_timely = incident.now - self._reviewed_at >= _REVIEW_S and (
            is_plan_late or not DangerMap.of(incident).is_calm
        )
        everyone = after_plan or is_timely or self.has_news
        names = list(responders) if everyone else sorted(incident.advanced & responders.keys())
        incident.advanced.clear()
        if names:
            found = ladder.review(incident, [responders[name] for name in names], plan_is_coming=plan_is_coming)
            calls_for_plan = self._change_legs(found.changed, after_plan=after_plan)
            for name in names:
                responder, earlier = responders[name], self.owed.pop(name, None)
                is_free = not responder.legs and responder.state == "available"
                # Those whom the coming plan may send somewhere are not told to stand by first.
                waits = (name in found.waiting and bool(responder.legs)) or (
                    is_free and (plan_is_coming or (calls_for_plan and not after_plan))
                )
                if not waits or (is_free and orders.owes_rollcall(incident, responder)):
                    is_unchanged = name not in found.changed and (earlier is None or earlier.is_unchanged)
                    why = cause or (earlier.cause if earlier else None)
                    self.owed[name] = Owed(is_unchanged, *_urgency(responder), why, is_plan_late)
        if everyone:
            self._revision, self._reviewed_at = incident.revision, incident.now

    def issue_some(self) -> None:
        responders, issued = self._incident.state.responders, 0
        for name in sorted(self.owed, key=lambda name: self.owed[name][:3])[:_MOST_LOOKED_AT]:
            owed = self.owed.pop(name)
            issued += name in responders and self._order(responders[name], owed)
            if issued == _MOST_ISSUED:
                return

    def _change_legs(self, changed: dict[str, tuple[Leg, ...]], *, after_plan: bool) -> bool:
        """Return whether that calls for a plan."""
        incident, responders = self._incident, self._incident.state.responders
        calls_for_plan = False
        for name, new in changed.items():
            old = responders[name].legs
            # A plan whose errand the ladder has just refused would only give it again.
            is_dropped = not after_plan and _first_target(old) is not None and _first_target(old) != _first_target(new)
            if (is_dropped or _is_taken(old) != _is_taken(new)) and not incident.causes:
                incident.replan(f"{responder_label(responders[name])} has a new order")
                calls_for_plan = True
        if changed:
            positions = {name: here for name in changed if (here := responders[name].position)}
            self._record(events.Planned(changed, positions, None))
        return calls_for_plan

    def _order(self, responder: Responder, owed: Owed) -> bool:
        incident = self._incident
        wanted = orders.instruct(incident, responder, plan_is_coming=owed.is_plan_late)
        if wanted is None or not orders.differs(incident, responder, wanted):
            return False
        order = orders.write(incident, responder, wanted, owed.cause or _reason(wanted))
        if objection := guard.objection(incident, responder, order, order["route"]):
            wanted = orders.halt(responder)
            if not orders.differs(incident, responder, wanted):
                return False
            text = f"An order for {responder_label(responder)} was held back: {objection}. Guide them by voice."
            self._record(events.Noticed(Notice("order_blocked", responder.id, text, "critical")))
            order = orders.write(incident, responder, wanted, objection)
        self._issue(events.Ordered(responder.id, order, wanted.gist, tuple(map(cautions.key, wanted.brief.cautions))))
        return True


def _urgency(responder: Responder) -> tuple[int, float]:
    """Those in peril, then those with an errand by how soon they would be there, and last those who stand by."""
    if not responder.legs:
        is_under_way = responder.order is not None and responder.order["action"] != "hold"
        return 1 if is_under_way or responder.state == "mayday" else 3, 0
    leg = responder.legs[0]
    return 0 if _is_taken(responder.legs) else 2 if leg.target or leg.stay == "leave" else 3, leg.reach_at[-1]


def _first_target(legs: tuple[Leg, ...]) -> str | None:
    return legs[0].target if legs else None


def _is_taken(legs: tuple[Leg, ...]) -> bool:
    """Whether the planner has to do without them."""
    return bool(legs) and (legs[0].apart or legs[0].stay in (*IN_PERIL, "withdraw"))


def _reason(wanted: orders.Instruction) -> str:
    """For an order that no message called for."""
    if wanted.brief.rollcall:
        return "roll call"
    return "your way out is closing" if wanted.brief.purpose in ("escape", "shelter") else "the next step of your plan"
