"""From a finished plan to what is journalled and published, unless events have overtaken it."""

from dataclasses import replace
from itertools import groupby

from daemon.incident.decisions import errands, limits
from daemon.incident.decisions.problem import Problem
from daemon.incident.safety.danger_map import DangerMap
from daemon.incident.state import legs, work
from daemon.incident.state.events import Planned
from daemon.incident.state.incident import Incident, target_of
from daemon.incident.state.model import Leg, Prospect, PublishedPlan, Responder
from daemon.wire.codec import encode
from daemon.wire.instants import format_instant
from daemon.wire.outputs import PlanSummary
from planners.response.model.plan import Plan, Route
from planners.response.results.validator import InvalidPlanError, validate

_LEAST_GAIN = 1e-3


def is_safe(incident: Incident, problem: Problem, plan: Plan) -> bool:
    """Whether the plan still holds after the events that came while it was made."""
    if _overtaken(incident, problem, plan):
        return False
    if incident.limits_revision == problem.limits_revision:
        return True
    try:
        validate(
            problem.scenario.model_copy(update={"limits": limits.counted_from(incident, problem.at)}),
            plan,
            problem.live,
        )
    except InvalidPlanError:
        return False
    return True


def _overtaken(incident: Incident, problem: Problem, plan: Plan) -> set[str]:
    """The responders whose planned routes no longer make sense."""
    able = {responder.id: responder for responder in incident.plannable()}

    def holds(route: Route) -> bool:
        responder = able.get(route.responder)
        if responder is None or responder.pinned_to != problem.operator_pins[responder.id]:
            return False
        visits = {
            stop.target: incident.open_target(stop.target) for stop in (*route.stops, *route.beyond) if stop.target
        }
        return all(
            target and target.lead.node == problem.target_nodes[name] and work.is_skilled(responder, target)
            for name, target in visits.items()
        )

    return {route.responder for route in plan.routes if not holds(route)}


def improves(incident: Incident, problem: Problem, plan: Plan) -> bool:
    """Whether a plan made in spare time is worth publishing. The planner has already paid for its redirections."""
    current = incident.state.plan
    if (
        current is None
        or (plan.optimal and not current.summary["optimal"])
        or _gap(plan) <= current.summary["gap"] - _LEAST_GAIN
    ):
        return True
    if plan.prevented_risk <= 0:
        return False
    return any(_visits(route) != problem.live.commitments[route.responder].targets for route in plan.routes)


def _visits(route: Route) -> tuple[str, ...]:
    return tuple(name for name, _ in groupby(stop.target for stop in (*route.stops, *route.beyond) if stop.target))


def adopt(incident: Incident, problem: Problem, plan: Plan, cause: str, *, publish: bool) -> Planned:
    done_s = {outcome.id: outcome.done_s for outcome in plan.targets}
    responders = incident.state.responders
    # Whoever is in no plan has no planned legs, so nobody counts on them.
    assigned: dict[str, tuple[Leg, ...]] = {
        name: ()
        for name, r in responders.items()
        if _is_planned(r) and not r.pinned_to and name not in problem.left_alone
    }
    planned_from = dict(problem.planned_from)
    for route in plan.routes:
        if (responder := responders.get(route.responder)) is None:
            continue
        if plan.cut_short and problem.live.commitments[responder.id].targets and not _visits(route):
            # There was no time for them. The ladder keeps their order safe until the next plan.
            assigned.pop(responder.id, None)
            continue
        zones = bool(problem.scenario.sinks) and not route.stranded
        cut = legs.split(route, problem.at, done_s, problem.scenario.tick_s, zones)
        if not cut and not zones and _is_racing(incident, responder, done_s):
            assigned.pop(responder.id, None)
        if not cut or _is_futile(incident, responder, cut, done_s):
            continue
        here = responder.position
        is_same_errand = (
            cut[0].target in problem.gated and cut[0].target == target_of(responder) and _is_planned(responder)
        )
        if here and is_same_errand and (kept := errands.resumed(incident, responder, here)):
            # The plan knows only the way to the gate, which may not be the door that they are making for.
            cut = [leg for leg in cut if leg.stay != "wait" or leg.target != kept.target] or [kept]
            cut[0], planned_from[responder.id] = replace(kept, until_at=cut[0].until_at, timed=cut[0].timed), here
        else:
            cut[0] = legs.from_between(incident, cut[0], problem.planned_from[route.responder])
        assigned[route.responder] = tuple(cut)
    if not publish:
        for name in _overtaken(incident, problem, plan):
            assigned.pop(name, None)
    return Planned(assigned, planned_from, _for_publication(incident, problem, plan, cause) if publish else None)


def _gap(plan: Plan) -> float:
    return max(1 - plan.prevented_risk / plan.upper_bound, 0) if plan.upper_bound > 0 else 0


def _is_planned(responder: Responder) -> bool:
    return bool(responder.legs) and responder.legs[0].stay in (*legs.PLANNED, "refuge") and not responder.legs[0].apart


def _is_racing(incident: Incident, responder: Responder, done_s: dict[str, float | None]) -> bool:
    """Whether they are at work that the plan gives up for lack of time.

    The plan rounds every walk up to whole ticks, so it gives up early. The ladder calls them out when it is time.
    """
    here, target = responder.position, responder.working_on
    if here is None or target is None or target not in done_s or done_s[target] is not None:
        return False
    return here.node in DangerMap.of(incident).common.leave_by


def _is_futile(incident: Incident, responder: Responder, cut: list[Leg], done_s: dict[str, float | None]) -> bool:
    """Whether they would be called out again almost as soon as they got there, with the work unfinished."""
    leg = next((leg for leg in cut if leg.stay == "work"), None)
    if leg is None or leg.target is None or done_s[leg.target] is not None or leg.target == target_of(responder):
        return False
    return DangerMap.of(incident).common.time_left_s(leg.nodes[-1], leg.reach_at[-1]) < errands.WORTH_GOING_S


def _for_publication(incident: Incident, problem: Problem, plan: Plan, cause: str) -> PublishedPlan:
    earlier = incident.state.plan
    summary = PlanSummary(
        version=earlier.summary["version"] + 1 if earlier else 1,
        planned_at=format_instant(problem.wall),
        planner=plan.planner,
        prevented_risk=plan.prevented_risk,
        upper_bound=plan.upper_bound,
        optimal=plan.optimal,
        gap=_gap(plan),
        solve_ms=round(plan.solve_ms, 3),
        horizon_s=problem.scenario.horizon_s,
        cause=cause,
    )
    forecasts = {t.id: Prospect(None if t.done_s is None else problem.at + t.done_s, t.reason) for t in plan.targets}
    stranded: dict[str, str] = {route.responder: route.stranded for route in plan.routes if route.stranded}
    return PublishedPlan(summary, encode({**summary, **plan.to_json()}), forecasts, stranded)
