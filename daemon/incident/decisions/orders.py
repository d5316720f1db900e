"""What each responder should be told right now, from the legs that the ladder has left them with."""

from dataclasses import dataclass, replace

from daemon.incident.decisions import cautions, errands
from daemon.incident.safety import access
from daemon.incident.safety.danger_map import DangerMap
from daemon.incident.state import legs, whereabouts
from daemon.incident.state.incident import MAYDAY_PREFIX, Incident, is_reliable, target_of
from daemon.incident.state.model import Leg, Responder, Sighting, Stay
from daemon.incident.state.site import edge_place
from daemon.incident.wording import speak
from daemon.incident.wording.brief import Brief, Caution, Obstacle, Purpose
from daemon.wire.instants import format_instant
from daemon.wire.outputs import Action, Duty, Order

_PURPOSES: dict[Stay, Purpose] = {
    "work": "work",
    "wait": "wait",
    "zone": "zone",
    "check": "check",
    "stage": "stage",
    "escape": "escape",
    "leave": "escape",
    "refuge": "escape",
    "shelter": "shelter",
    "withdraw": "withdraw",
    "cordon": "cordon",
    "post": "post",
    "aside": "wait",
}
_DUTIES: dict[Purpose, Duty] = {
    "escape": "escape",
    "shelter": "shelter",
    "withdraw": "withdraw",
    "cordon": "cordon",
    "post": "post",
    "zone": "plan",
}
_REASONS_TO_STAY: dict[Purpose, str] = {
    "work": "you are on scene",
    "check": "you are at the door",
    "stage": "this is as near as is safe",
    "zone": "you are at the waiting zone",
    "wait": "the way ahead is closed or full",
    "shelter": "every way out is closed",
    "mayday": "you reported mayday",
    "stand_down": "you are unavailable",
    "locate": "your position is not known",
    "await_order": "the last order is void",
}


@dataclass(frozen=True, slots=True)
class Instruction:
    action: Action
    target: str | None
    route: tuple[str, ...]
    eta_s: float | None
    brief: Brief
    # Set where the cause of the latest plan is not the reason.
    reason: str | None = None

    @property
    def gist(self) -> str:
        """What it tells someone to do, apart from the route."""
        brief = self.brief
        about = brief.subject and (brief.subject.id, brief.subject.kind, brief.subject.last_seen)
        place = self.route[:1] if self.action == "hold" and brief.purpose in _PURPOSES.values() else ()
        return repr((brief.purpose, about, place, brief.outside, brief.in_mayday, brief.language))


def instruct(incident: Incident, responder: Responder, *, plan_is_coming: bool) -> Instruction | None:
    """Return the right instruction, or None if the order in force should be left as it is."""
    wanted = _instruct(incident, responder, plan_is_coming)
    if wanted is None:
        return None
    rollcall = incident.state.rollcall
    asks = rollcall is not None and responder.id in rollcall.asked and responder.id not in rollcall.answered
    brief = replace(wanted.brief, language=responder.language, in_mayday=responder.state == "mayday", rollcall=asks)
    return replace(wanted, brief=brief)


def halt(responder: Responder) -> Instruction:
    wanted = _hold(responder.position, "await_order")
    return replace(wanted, brief=replace(wanted.brief, language=responder.language))


def _instruct(incident: Incident, responder: Responder, plan_is_coming: bool) -> Instruction | None:
    here, order = responder.position, responder.order
    if here and responder.legs and responder.step is not None:
        return _follow(incident, responder, responder.legs[0], responder.step, here)
    if responder.state == "mayday":
        return _hold(here, "mayday")
    if here is None and incident.zones_of(responder.id) is not None and responder.state == "available":
        return _hold(here, "withdraw")
    expects_one = order is not None or owes_rollcall(incident, responder)
    if responder.state == "unavailable":
        return _hold(here, "stand_down") if expects_one else None
    if here is None:
        return _hold(here, "locate") if expects_one else None
    if order and order["action"] != "hold" and not is_reliable(responder) and not _is_replaced(incident, responder):
        # They may still be carrying it out.
        return _call_off(incident, responder, here)
    if plan_is_coming:
        return halt(responder) if order and (order["action"] != "hold" or order["target"]) else None
    if responder.silent and order and order.get("duty") == "escape" and not DangerMap.of(incident).is_calm:
        return None
    if not (expects_one or responder.highest_version or incident.active):
        return None
    if here.toward and not DangerMap.of(incident).common.is_clear(here.node, incident.now):
        here = Sighting(here.toward, None, here.at)
    return _hold(
        here, "stand_by", "no open target needs you, or none that you can safely reach" if incident.active else None
    )


def owes_rollcall(incident: Incident, responder: Responder) -> bool:
    """Whether a roll call has yet to be put to them."""
    rollcall = incident.state.rollcall
    return (
        rollcall is not None and rollcall.asked.get(responder.id, 0) is None and responder.id not in rollcall.answered
    )


def _is_replaced(incident: Incident, responder: Responder) -> bool:
    if responder.trouble is None or responder.silent or responder.order is None:
        return False
    others = incident.state.responders.values()
    return any(is_reliable(other) and target_of(other) == responder.order["target"] for other in others)


def _call_off(incident: Incident, responder: Responder, here: Sighting) -> Instruction | None:
    """For someone who is not heard from, and so could be anywhere along their order."""
    assert responder.order is not None
    target = incident.open_target(responder.order["target"])
    outlook, ahead = DangerMap.of(incident).outlook(responder, target), legs.route_ahead(responder)
    told = {caution.partition(" ")[2] for caution in responder.cautions}
    # Protection is no use against a danger that they have not heard of.
    unheard = {
        node: threat for node in ahead for threat in outlook.map.by_node.get(node, ()) if threat.target not in told
    }
    unsafe = next(
        (node for node in ahead if node in unheard or not errands.can_stay(outlook, node, incident.now)), None
    )
    blocked = incident.first_closed(ahead)
    if blocked and unsafe is None:
        unsafe = ahead[blocked[0] + 1]
    if unsafe is None:
        wanted = target is not None and access.of(incident, responder, target) is not None
        return None if incident.site.is_walk(ahead) and (wanted or not responder.order["target"]) else halt(responder)
    guess = whereabouts.estimate(incident, responder)
    if guess is None or unsafe not in ahead[: ahead.index(guess.node) + 2]:
        return halt(responder)
    threat = outlook.barred.get(unsafe) or unheard.get(unsafe)
    danger = cautions.subject(incident, incident.state.targets[threat.target]) if threat else None
    brief = Brief("escape", (), cautions=(Caution("here", danger, (unsafe,)),))
    return Instruction("hold", None, (here.node,), None, brief, "the way that you were sent is no longer safe")


def differs(incident: Incident, responder: Responder, wanted: Instruction) -> bool:
    """Progress along the ordered route, or a new estimate, is no change."""
    order, here = responder.order, responder.position
    if order is None or (order["action"], order["target"]) != (wanted.action, wanted.target):
        return True
    if owes_rollcall(incident, responder) or cautions.is_news(incident, responder.cautions, wanted.brief.cautions):
        return True
    # An order from before gists were kept is known by its words.
    if responder.gist != wanted.gist and (responder.gist or wanted.action == "hold"):
        return responder.gist is not None or order["text"] != speak(incident.site, wanted.brief).text
    if wanted.action == "hold":
        return False
    # Of an edge that is being walked, only the end ahead matters.
    walking = here is not None and wanted.route[:2] == (here.node, here.toward)
    ahead = wanted.route[1:] if walking else wanted.route
    # From the first visit on: a route may pass a node twice, and skipping the loop is a change.
    return ahead[0] not in order["route"] or tuple(order["route"][order["route"].index(ahead[0]) :]) != ahead


def write(incident: Incident, responder: Responder, wanted: Instruction, cause: str) -> Order:
    brief, here = wanted.brief, responder.position
    if brief.moving:
        is_in_stride = responder.walking_since is not None and incident.now - responder.moved_at < incident.rules.late_s
        back = responder.previous_node if is_in_stride else None
        if here and here.toward:
            turning_back = here.toward not in wanted.route[:2]
        else:
            turning_back = back is not None and wanted.route[1:2] == (back,)
        brief = replace(brief, turning_back=turning_back)
    brief = cautions.explained(incident, responder, brief, is_new_errand=_errand_of(responder) != wanted.target)
    words = speak(incident.site, replace(brief, cautions=cautions.spoken(brief.cautions)))
    order = Order(
        version=responder.highest_version + 1,
        issued_at=format_instant(incident.state.wall),
        action=wanted.action,
        target=wanted.target,
        route=list(wanted.route),
        eta_s=wanted.eta_s,
        text=words.text,
        reason=wanted.reason or cause,
    )
    if words.warning:
        order["warning"] = words.warning
    if words.steps:
        order["steps"] = words.steps
    if duty := _duty(responder, wanted):
        order["duty"] = duty
    if brief.purpose == "check" or brief.rollcall:
        order["asks"] = ["finding"] if brief.purpose == "check" else []
        order["asks"] += ["rollcall"] if brief.rollcall else []
    if brief.language:
        order["language"] = brief.language
    return order


def _errand_of(responder: Responder) -> str | None:
    return responder.order["target"] if responder.order else None


def _duty(responder: Responder, wanted: Instruction) -> Duty | None:
    if wanted.target is None:
        return _DUTIES.get(wanted.brief.purpose)
    if wanted.target.startswith(MAYDAY_PREFIX):
        return "mayday"
    return "pin" if wanted.target == responder.pinned_to else "plan"


def _hold(here: Sighting | None, purpose: Purpose, reason: str | None = None) -> Instruction:
    route = (here.node,) if here else ()
    return Instruction("hold", None, route, None, Brief(purpose, route), reason or _REASONS_TO_STAY.get(purpose))


def _follow(incident: Incident, responder: Responder, leg: Leg, step: int, here: Sighting) -> Instruction:
    route, moving = leg.nodes[step:], not legs.has_arrived(responder)
    if (
        here.toward
        and route[:2] == (here.node, here.toward)
        and {(here.node,), edge_place(*route[:2])} & incident.closed
    ):
        # What is closed lies behind them, so it is neither named nor a place to turn back to.
        route, step = route[1:], step + 1
    about = incident.open_target(leg.target or leg.around)
    brief = Brief(_PURPOSES[leg.stay], route, moving, cautions.subject(incident, about) if about else None, leg.outside)
    reason = None
    if blocked := incident.first_closed(route):
        # The plan expects it to open in time, but nobody is ordered into a place while it is closed.
        end, place = blocked
        route, moving, reason = (
            route[: end + 1],
            end > 0 or here.toward is not None,
            f"{incident.site.label(*place)} is closed",
        )
        brief = replace(brief, purpose="wait", route=route, moving=moving, obstacles=(Obstacle(place, "closed"),))
    brief = replace(brief, cautions=cautions.of(incident, responder, leg, route))
    if moving:
        eta_s = round(leg.reach_at[step + len(route) - 1] - (leg.reach_at[step] if step else leg.starts_at), 1)
        eta_s += (
            round(max(leg.reach_at[0] - incident.now, 0), 1) if leg.starts_at == leg.reach_at[0] and not step else 0
        )
        return Instruction("go", leg.target, route, eta_s, brief, reason)
    if brief.purpose == "withdraw" and not leg.outside and not incident.zones_of(responder.id):
        brief = replace(brief, route=())
    reason = reason or _REASONS_TO_STAY.get(brief.purpose)
    # Whoever is staged for a mayday is at work as far as a radio can tell: they may report it done.
    is_helping = brief.purpose == "stage" and (leg.target or "").startswith(MAYDAY_PREFIX)
    if brief.purpose in ("work", "check") or is_helping:
        return Instruction("work", leg.target, route, 0.0, brief, reason)
    return Instruction("hold", leg.target, route, None, brief, reason)
