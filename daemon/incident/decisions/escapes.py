"""Ways out: for those in danger, for those withdrawn, and shelter for those who have none."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from daemon.incident.decisions.errands import can_stay
from daemon.incident.safety.danger_map import DangerMap, Outlook
from daemon.incident.safety.router import Router, Way
from daemon.incident.state import legs
from daemon.incident.state.incident import GETTING_OUT, Incident
from daemon.incident.state.model import Leg, Responder, Sighting, Stay
from daemon.incident.state.site import edge_place

# Someone with nothing to do leaves this long before they would have to.
_LEAVE_EARLY_S = 60.0
# With this much time in hand, someone on their way out can be given work again.
_IN_THE_CLEAR_S = 20.0
# Whoever has just been called out is not sent back at the first better forecast.
_NO_TURNING_BACK_S = 15.0
# Turning someone round has to gain this much, and a tenth of what the dangers weigh.
_TURN_GAIN_S, _TURN_GAIN_SHARE = 15.0, 0.1
# A safe place indoors is better than leaving the building, if it is no more than this much further.
_OUTSIDE_S = 30.0
# A closed exit may be blocked, and a lone detector drives nobody out. Only a dangerous way is worse.
_LAST_RESORT_S = 1000.0
# What a shelter costs, as seconds of walking: per second less that it lasts, if alarmed, and if others pass through.
_LASTING_S, _PER_SECOND_LESS, _UNFIT_S, _PASSAGE_S = 600.0, 10.0, 500_000.0, 40.0


def get_out(incident: Incident, responder: Responder, here: Sighting) -> Leg | None:
    """The way to safety of someone who has no errand that is safe, or None if they can stay."""
    danger_map, now = DangerMap.of(incident), incident.now
    common, spot = danger_map.common, here.toward or here.node
    current = responder.legs[0] if responder.legs and responder.legs[0].stay in GETTING_OUT else None
    arrived = legs.has_arrived(responder)
    if current and current.outside and arrived:
        stays_out = bool(danger_map.spreading) or not common.is_safe(spot)
        return replace(current, stay=_urgency(common, spot, now)) if stays_out else None
    under_way = current is not None and current.stay in ("escape", "leave") and not arrived
    if not ((under_way and responder.step is not None) or _should_leave(common, here, now)):
        return None
    router = Router(danger_map.outlook(responder), here, now, fleeing=True)
    exits = _exits_for(incident, here)

    def price(node: str, _: float) -> float:
        if common.is_safe(node) or node not in exits:
            return 0 if common.is_safe(node) else inf
        threat = common.barred.get(node)
        has_another = len(exits) > 1 or node != here.node
        if (node,) in incident.closed or (threat and threat.stage == "suspected" and has_another):
            return _LAST_RESORT_S
        return 0 if threat else _OUTSIDE_S

    if danger_map.spreading and exits:
        way = _steadily(router, responder, exits.__contains__, lambda: router.to(exits))
    else:
        way = _steadily(router, responder, lambda node: price(node, now) < inf, lambda: router.to_best(price))
    if way is None:
        return None if can_stay(common, spot, now) else _shelter(incident, responder, here, router)
    if way.is_dangerous and (cover := _out_of_range(incident, responder, here, router, way)):
        return cover.leg("shelter")
    end = way.nodes[-1]
    outside = end in exits and (bool(danger_map.spreading) or not common.is_safe(end))
    if here.toward is None and len(way.nodes) == 1 and not outside:
        return None
    stay = "escape" if way.is_dangerous else _urgency(common, spot, now, current)
    return way.leg(stay, outside=outside)


def withdraw(incident: Incident, responder: Responder, here: Sighting, zones: tuple[str, ...]) -> Leg:
    """To one of the zones if that is safe, and otherwise out of the building."""
    danger_map, now = DangerMap.of(incident), incident.now
    current = responder.legs[0] if responder.legs else None
    if current and current.outside and legs.has_arrived(responder):
        return replace(current, stay="withdraw")
    router, exits = Router(danger_map.outlook(responder), here, now, fleeing=True), _exits_for(incident, here)
    common = danger_map.common
    safe = frozenset(
        z for z in zones if incident.site.has(z) and not _should_leave(common, Sighting(z, None, now), now)
    )
    way = _steadily(router, responder, safe.__contains__, lambda: router.to(safe))
    if way and not way.is_dangerous:
        return way.leg("withdraw")
    if out := _steadily(router, responder, exits.__contains__, lambda: router.to(exits)):
        return out.leg("withdraw", outside=True)
    if way:
        return way.leg("withdraw")
    if incident.site.exits and here.node not in incident.site.ways_end - incident.site.exits:
        return _shelter(incident, responder, here, router)
    # The building file marks no exit here, so they have to find it by the signs.
    return get_out(incident, responder, here) or Way((here.node,), (now,), 0).leg("withdraw")


def _out_of_range(incident: Incident, responder: Responder, here: Sighting, router: Router, way: Way) -> Way | None:
    """A suspect device does not come after anyone, so waiting beyond its stand-off beats walking past it."""
    danger_map = DangerMap.of(incident)
    passes = danger_map.outlook(responder).passes
    neared = {
        threat.seat
        for node in way.nodes[1:]
        for threat in danger_map.by_node.get(node, ())
        if threat.danger.standoff_m and not threat.danger.spreads and threat.zone[node] < threat.share_at(here)
    }
    if not neared - passes:
        return None
    otherwise = danger_map.passing(frozenset(neared))
    cover = router.to_best(
        lambda node, _: 0 if node not in danger_map.common.barred and otherwise.is_safe(node) else inf
    )
    return cover if cover and not cover.is_dangerous else None


def _exits_for(incident: Incident, here: Sighting) -> frozenset[str]:
    """Whoever already stands in an exit is nearer to the open air than to anything else, even if it is closed."""
    standing_in = here.node if here.toward is None else None
    return frozenset(node for node in incident.site.exits if (node,) not in incident.closed or node == standing_in)


def _should_leave(common: Outlook, here: Sighting, now: float) -> bool:
    node = here.toward or here.node
    if common.is_safe(node):
        is_walking = here.toward is not None and edge_place(here.node, node) not in common.map.lifts
        return is_walking and not common.is_passable(here.node, node, now, now + common.map.margin_s)
    threatened = bool(common.map.spreading) and (node in common.leave_by or node in common.beside_spreading)
    return threatened or common.time_left_s(node, now) < _LEAVE_EARLY_S or node in common.map.isolated


def _urgency(common: Outlook, node: str, now: float, current: Leg | None = None) -> Stay:
    if current and current.stay == "leave":
        return "leave" if can_stay(common, node, now) else "escape"
    if current and current.stay == "escape" and now - current.starts_at < _NO_TURNING_BACK_S:
        return "escape"
    return "leave" if common.time_left_s(node, now) >= _IN_THE_CLEAR_S else "escape"


def _steadily(
    router: Router, responder: Responder, is_goal: Callable[[str], bool], search: Callable[[], Way | None]
) -> Way | None:
    """The way that they are on, unless another is clearly better."""
    kept = None
    if responder.legs and responder.step is not None:
        leg = responder.legs[0]
        if leg.stay in GETTING_OUT and is_goal(leg.nodes[-1]):
            ahead = leg.nodes[responder.step :]
            # Many radios report a node only on arrival, and nobody who is running for a door is told to stop.
            kept = router.along(ahead, responder.walking_since, responder.located_at)
    danger_s = kept.cost_s - (kept.reach_at[-1] - kept.reach_at[0]) if kept else inf
    if danger_s < _TURN_GAIN_S:
        return kept
    found = search()
    if kept and (found is None or found.cost_s > kept.cost_s - _TURN_GAIN_S - _TURN_GAIN_SHARE * danger_s):
        # A way that is clear of danger always wins over one that is not.
        return found if found and kept.is_dangerous and not found.is_dangerous else kept
    return found


def _shelter(incident: Incident, responder: Responder, here: Sighting, router: Router) -> Leg:
    danger_map, now = DangerMap.of(incident), incident.now
    common, graph = danger_map.common, incident.site.graph

    def price(node: str, _: float) -> float:
        lasts_s = min(max(common.lost_at.get((node,), inf) - now, 0), _LASTING_S)
        unfit = node in common.barred or (node,) in incident.closed
        is_passage = bool(danger_map.threats) and len(graph.onward[node]) > 1
        return _UNFIT_S * unfit + _PER_SECOND_LESS * (_LASTING_S - lasts_s) + _PASSAGE_S * is_passage

    best = router.to_best(price) or Way((here.node,), (now,), 0)
    if responder.legs and responder.legs[0].stay == "shelter" and responder.step is not None:
        kept = router.along(responder.legs[0].nodes[responder.step :])
        gain_s = _LEAVE_EARLY_S * _PER_SECOND_LESS
        # One smoky room is not left for another through a corridor that is worse than both.
        if (kept and best.is_dangerous and not kept.is_dangerous and kept.nodes[-1:] not in incident.closed) or (
            kept and kept.cost_s + price(kept.nodes[-1], now) <= best.cost_s + price(best.nodes[-1], now) + gain_s
        ):
            best = kept
    return best.leg("shelter")
