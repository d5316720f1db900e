"""What an order has to warn of, and which obstacles explain its route."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import inf

from daemon.incident.decisions import errands
from daemon.incident.safety.danger_map import DangerMap, Outlook
from daemon.incident.safety.threats import Threat
from daemon.incident.state import legs
from daemon.incident.state.incident import GETTING_OUT, MAYDAY_PREFIX, Incident, responder_label
from daemon.incident.state.model import Leg, Responder, Target
from daemon.incident.state.site import edge_place
from daemon.incident.wording.brief import Brief, Caution, Obstacle, Subject

_TIE_S = 0.01


def subject(incident: Incident, target: Target) -> Subject:
    lead = target.lead
    caller = incident.state.responders.get(target.id.removeprefix(MAYDAY_PREFIX))
    if caller is None or not target.id.startswith(MAYDAY_PREFIX):
        return Subject(target.id, lead.node, lead.name, lead.kind)
    last_seen = caller.search[0] if caller.search and caller.search[0] != lead.node else None
    return Subject(target.id, lead.node, lead.name, lead.kind, responder_label(caller), last_seen)


def spoken(cautions: tuple[Caution, ...]) -> tuple[Caution, ...]:
    """An order has to be heard at once, so of a row of alarms of one kind it names the nearest."""
    firsts: dict[tuple[str, str | None], Caution] = {}
    for caution in cautions:
        firsts.setdefault((caution.about, caution.subject.kind if caution.subject else None), caution)
    # Someone who is warned of worse need not hear that there is danger where they are.
    named = {kind for about, kind in firsts if about != "here"}
    has_worse = any(about == "only_way" for about, _ in firsts)
    return tuple(
        caution
        for (about, kind), caution in firsts.items()
        if about != "here" or kind is None or not (has_worse or kind in named)
    )


def key(caution: Caution) -> str:
    return f"{caution.about} {caution.subject.id if caution.subject else ''}"


def is_news(incident: Incident, told: tuple[str, ...], cautions: tuple[Caution, ...]) -> bool:
    """Whether a danger has come up, or has ended. One that they have merely walked past has not."""
    now = {key(caution) for caution in cautions}
    known = {"", *(given.partition(" ")[2] for given in told)}
    if any(
        about != "here" or name not in known for about, _, name in (new.partition(" ") for new in now.difference(told))
    ):
        return True
    threats = DangerMap.of(incident).threats
    gone = (dropped.partition(" ") for dropped in told if dropped not in now)
    return any(
        about == "at_target" or (about in ("on_way", "only_way") and name and name not in threats)
        for about, _, name in gone
    )


def of(incident: Incident, responder: Responder, leg: Leg, route: tuple[str, ...]) -> tuple[Caution, ...]:
    danger_map, target = DangerMap.of(incident), incident.open_target(leg.target)
    found: list[Caution] = []
    if not danger_map.is_calm:
        outlook = errands.outlook_on(incident, responder, leg)
        if leg.stay in GETTING_OUT:
            found += _about_leaving(incident, danger_map, leg, route)
        found += _about_scene(incident, danger_map, target, leg) if target else ()
        named = {caution.subject.id for caution in found if caution.subject and caution.about == "at_target"}
        found += _about_way(incident, outlook, responder, route, named)
    if target and leg.stay in ("work", "check") and is_short_handed(incident, target):
        found.append(Caution("short_handed", subject(incident, target)))
    return tuple(dict.fromkeys(found))


def is_short_handed(incident: Incident, target: Target) -> bool:
    least = target.lead.hazard.min_crew or 1
    return least > 1 and incident.headcounts()[target.id] < least


def _of_threat(incident: Incident, threat: Threat) -> Subject:
    return subject(incident, incident.state.targets[threat.target])


def _about_leaving(incident: Incident, danger_map: DangerMap, leg: Leg, route: tuple[str, ...]) -> Iterator[Caution]:
    common, start = danger_map.common, route[0]
    if seats := [threat for threat in danger_map.spreading if threat.seat == threat.target]:
        nearest = min(seats, key=lambda threat: incident.site.graph.usual_travel_to(frozenset([threat.node]))[start])
        yield Caution("spreading", _of_threat(incident, nearest))
    is_out = leg.outside and len(route) == 1
    # Once outside, a stand-off is a distance to keep, and no place to leave.
    about = [
        t for t in danger_map.by_node.get(start, ()) if t.stage != "spreading" and not (is_out and t.danger.standoff_m)
    ]
    yield from (Caution("here", _of_threat(incident, threat), (start,)) for threat in about)
    if not (seats or start in common.barred) and (start,) in danger_map.closures:
        yield Caution("here", None, (start,))
    if leg.outside:
        for threat in danger_map.by_node.get(route[-1], ()):
            if threat.danger.standoff_m:
                yield Caution("keep_off", _of_threat(incident, threat), metres=threat.danger.standoff_m)


def _about_scene(incident: Incident, danger_map: DangerMap, target: Target, leg: Leg) -> Iterator[Caution]:
    node = target.lead.node
    for threat in danger_map.by_node.get(node, ()):
        if threat.target == threat.seat or threat.seat not in danger_map.forecasts or threat.node == node:
            yield Caution("at_target", _of_threat(incident, threat))
    own = danger_map.threats.get(target.id)
    if own and own.stage == "spreading":
        yield Caution("spreading", subject(incident, target))
        return
    # A dangerous place is lost to passers-by, which says nothing of its own crew's way out.
    is_within = own is not None and leg.nodes[-1] in own.zone
    if not is_within and danger_map.common.leave_by.get(leg.nodes[-1], inf) < incident.now + incident.rules.horizon_s:
        yield Caution("way_out_closing")


def _about_way(
    incident: Incident, outlook: Outlook, responder: Responder, route: tuple[str, ...], named: set[str]
) -> Iterator[Caution]:
    danger_map, here = outlook.map, responder.position
    entered = route[1:] if here is None or route[0] == here.node else route
    in_smoke = False
    for node in entered:
        for threat in danger_map.by_node.get(node, ()):
            is_away = (
                threat.seat not in outlook.passes
                and threat.zone[node] >= threat.zone.get(route[0], inf)
                and threat.zone[node] > 0
            )
            if threat.target not in named and not is_away:
                named.add(threat.target)
                yield Caution("on_way" if threat.seat in outlook.passes else "only_way", _of_threat(incident, threat))
        in_smoke |= node not in danger_map.by_node and danger_map.lost_at(node, outlook.passes) <= incident.now
    if in_smoke and not named:
        yield Caution("only_way")


def explained(incident: Incident, responder: Responder, brief: Brief, *, is_new_errand: bool) -> Brief:
    """Add what is in the way. Danger that has cost them their errand is a warning, since they may still be tempted."""
    found = brief.obstacles or _obstacles(incident, responder, brief.route)
    warned = {caution.subject for caution in brief.cautions}
    lost_to = [
        o.subject for o in found[:1] if is_new_errand and o.subject and o.place[0] in legs.route_ahead(responder)
    ]
    added = tuple(Caution("at_target", danger) for danger in lost_to if danger not in warned)
    kept = tuple(obstacle for obstacle in found if obstacle.subject not in lost_to)
    return replace(brief, obstacles=kept, cautions=(*brief.cautions, *added))


def _obstacles(incident: Incident, responder: Responder, route: tuple[str, ...]) -> tuple[Obstacle, ...]:
    """What is in the way of the order in force, and of the usual way to the route's end."""
    danger_map = DangerMap.of(incident)
    if danger_map.is_calm or not route:
        return ()
    was_walking = responder.order is not None and responder.order["action"] == "go"
    # Someone between two nodes may think of the way from either. A route that is one of the usual ones needs no excuse.
    starts = (1, 0) if responder.position and route[1:2] == (responder.position.toward,) else (0,)
    ways = ((route[start:], _usual_ways(incident, route[start], route[-1])) for start in starts)
    usual = [step for ahead, steps in ways if not set(steps).issuperset(pairwise(ahead)) for step in steps]
    others = (list(pairwise(legs.route_ahead(responder))) if was_walking else [], usual)
    here, left = responder.position, responder.order["target"] if responder.order else None
    riding = edge_place(here.node, here.toward) if here and here.toward else None

    def is_worth_saying(obstacle: Obstacle) -> bool:
        is_old_target = obstacle.subject is not None and obstacle.subject.id == left
        return not is_old_target and (obstacle.cause, obstacle.place) != ("lift", riding)

    found = (next(filter(is_worth_saying, _on(incident, danger_map, other, set(route))), None) for other in others)
    # Whatever else is said, someone who knows the usual way must hear that it is closed.
    closed = (obstacle for obstacle in _on(incident, danger_map, usual, set(route)) if obstacle.cause == "closed")
    return tuple(dict.fromkeys(obstacle for obstacle in (*found, next(closed, None)) if obstacle))


def _usual_ways(incident: Incident, start: str, end: str) -> list[tuple[str, str]]:
    """The steps of every way that would be shortest if nothing were amiss, nearest first."""
    graph = incident.site.graph
    left, reached, steps = graph.usual_travel_to(frozenset([end])), {start}, []
    todo = [start] if left[start] < inf else []
    for node in todo:
        for onward, travel_s in graph.onward[node].items():
            if left[onward] < left[node] and travel_s + left[onward] <= left[node] + _TIE_S:
                steps.append((node, onward))
                todo += [onward] if onward not in reached else []
                reached.add(onward)
    return steps


def _on(incident: Incident, danger_map: DangerMap, steps: list[tuple[str, str]], taken: set[str]) -> Iterator[Obstacle]:
    for start, end in steps:
        edge = edge_place(start, end)
        for place in (edge, (end,)):
            if place in incident.closed:
                yield Obstacle(place, "closed")
        if edge in danger_map.lifts:
            yield Obstacle(edge, "lift")
        if end in taken and start in taken and edge not in danger_map.closures:
            continue
        if end not in taken and (threat := danger_map.common.barred.get(end)):
            yield Obstacle((end,), "danger", _of_threat(incident, threat))
        for place in (edge, (end,)):
            if place in danger_map.closures and not taken.issuperset(place):
                yield Obstacle(place, "closing")
        if end not in taken and danger_map.lost_at(end, frozenset()) < incident.now + incident.rules.unacknowledged_s:
            yield Obstacle((end,), "smoke")
