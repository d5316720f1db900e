"""The roster: who is enrolled, what they report, and who has gone silent."""

from typing import Literal

from daemon.incident.inputs import command, findings, mayday, positions, troubles
from daemon.incident.state import legs, work
from daemon.incident.state.incident import GETTING_OUT, Incident, drop_oldest, responder_label, stay_of
from daemon.incident.state.model import Responder, Sighting
from daemon.wire.inputs import Position, Profile, Report
from planners.errors import InputError

_GONE_AFTER_S = 24 * 3600
_MOST_RETIRED = 10_000


def locate(incident: Incident, name: str, message: Position, *, deliberate: bool) -> None:
    known = incident.state.responders.get(name)
    seen = positions.sight(incident, message, known)
    if message.post is not None:
        incident.site.require(message.post)
    responder = known or _enrol(incident, name)
    _describe(incident, responder, message)
    positions.report(incident, responder, seen, deliberate=deliberate)


def profile(incident: Incident, name: str, message: Profile) -> None:
    if message.post is not None:
        incident.site.require(message.post)
    responder = incident.state.responders.get(name) or _enrol(incident, name)
    _describe(incident, responder, message)
    if "post" in message.model_fields_set:
        responder.post = message.post
    if "language" in message.model_fields_set:
        responder.language = None if message.language == "en" else message.language
        incident.advanced.add(name)
    if message.reachable is not None:
        responder.reachable = message.reachable
        if message.reachable:
            hear(incident, responder)
    # No roster ends a mayday, or takes someone off the map while they are getting out.
    if message.on_duty is not None and responder.state != "mayday":
        set_state(incident, responder, "available" if message.on_duty else "unavailable")
        if not message.on_duty and not incident.active:
            responder.position, responder.doubted, responder.called_from = None, None, None
    if responder.position is None and responder.post and responder.state == "available":
        positions.report(incident, responder, Sighting(responder.post, None, incident.now), deliberate=True)


def _describe(incident: Incident, responder: Responder, message: Position | Profile) -> None:
    responder.name, responder.post = message.name or responder.name, message.post or responder.post
    if message.skills is not None and set(message.skills) != set(responder.skills):
        responder.skills = message.skills
        if responder.position:
            incident.replan(f"the skills of {responder_label(responder)} changed")


def report(incident: Incident, name: str, message: Report, ts: float | None, *, late: bool, replayed: bool) -> None:
    """Apply a radio's report. A `late` one is older than the last state reported; a `replayed` one may be."""
    known, named = (
        incident.state.responders.get(name),
        {"done": message.done, "target": message.finding and message.target},
    )
    if known is None and message.state is None:
        if message.done is None and name in incident.state.retired_versions:
            return
        raise InputError(f"unknown responder {name!r}; a position enrols them")
    for field, target_id in named.items():
        if target_id is not None and target_id not in incident.state.targets and message.state != "mayday":
            raise InputError(f"{field}: unknown target {target_id!r}")
    responder = known or _enrol(incident, name)
    if version := message.ack or message.decline:
        _acknowledge(incident, responder, version)
    if message.decline is not None:
        troubles.decline(incident, responder, message.decline)
    is_from_before = (
        ts is not None
        and (call := incident.state.rollcall) is not None
        and ts + (responder.clock_lag_s or 0) + 1 < call.wall
    )
    command.answer_roll(incident, responder, version, in_person=bool(message.present) and not is_from_before)
    if message.finding and (seen := incident.state.targets.get(message.target or "")):
        findings.found(incident, responder, seen, message.finding, ts)
    if target := incident.open_target(message.done):
        findings.done(incident, responder, target, ts)
    if message.state == "mayday" and incident.site.first_format:
        set_state(incident, responder, "mayday")
    elif message.state == "mayday":
        responder.mayday_ts = (
            ts or responder.mayday_ts
            if responder.state == "mayday"
            else ts or incident.state.wall - (responder.clock_lag_s or 0)
        )
        set_state(incident, responder, "mayday")
    elif message.state and not late and _may_change(incident, responder, message, ts, replayed):
        set_state(incident, responder, message.state)
        troubles.forgive(incident, responder, "not moving")


def _may_change(incident: Incident, responder: Responder, message: Report, ts: float | None, replayed: bool) -> bool:
    """A mayday is ended only by a fresh `available`. `unavailable` is what a dying radio's last will says."""
    if responder.state != "mayday" or incident.site.first_format:
        return True
    is_older = ts is not None and responder.mayday_ts is not None and ts < int(responder.mayday_ts)
    return message.state == "available" and not replayed and not is_older


def hear(incident: Incident, responder: Responder) -> None:
    responder.heard_at = incident.now
    if responder.silent:
        responder.silent, responder.called_at = False, None
        work.update_clock(incident, responder)
        incident.replan(f"{responder_label(responder)} is back")


def set_state(incident: Incident, responder: Responder, state: Literal["available", "unavailable", "mayday"]) -> None:
    if state == responder.state:
        return
    mayday.stand_down(incident, responder)
    responder.state, responder.removed = state, False
    work.update_clock(incident, responder)
    if state == "mayday":
        mayday.place_caller(incident, responder)
    if state != "available":
        responder.pinned_to = None
        # Whoever is getting out, or is out, stays so.
        if stay_of(responder) not in GETTING_OUT:
            responder.legs, responder.step = (), None
    incident.replan(f"{responder_label(responder)} reported {state}")
    if state == "mayday":
        mayday.call_help(incident, responder)


def pass_time(incident: Incident, responder: Responder) -> bool:
    changed = positions.pass_time(incident, responder)
    quiet_s = incident.quiet_s(responder.heard_at)
    # A phone that can be woken has nothing to say while it is in a pocket.
    is_awaited = responder.state == "available" and not responder.reachable
    if is_awaited and not responder.silent and quiet_s > incident.rules.responder_silence_s:
        responder.silent = changed = True
        work.update_clock(incident, responder)
        incident.replan(f"{responder_label(responder)} went silent")
    changed |= troubles.pass_time(incident, responder)
    stood_down = responder.order is None or responder.order["action"] == "hold"
    if stood_down and (responder.removed or (incident.site.first_format and _is_long_gone(incident, responder))):
        _forget(incident, responder)
        return True
    return changed


def _is_long_gone(incident: Incident, responder: Responder) -> bool:
    return (responder.silent or responder.state == "unavailable") and incident.now - responder.heard_at >= _GONE_AFTER_S


def _forget(incident: Incident, responder: Responder) -> None:
    del incident.state.responders[responder.id]
    raise_version(incident, responder.id, responder.highest_version)


def give_up_on_unanswered(incident: Incident) -> bool:
    """Take back the work of those who were called out while silent and have stayed so."""
    called = [
        r
        for r in incident.state.responders.values()
        if r.called_at is not None and stay_of(r) in legs.PLANNED and not r.pinned_to
    ]
    able = {responder.id for responder in incident.deployable()} if called else set()
    unanswered = [responder for responder in called if responder.id not in able]
    for responder in unanswered:
        responder.legs, responder.step = (), None
        incident.replan(f"{responder_label(responder)} has not answered")
    return bool(unanswered)


def raise_version(incident: Incident, name: str, version: int) -> None:
    """Make sure that the next order for `name` is numbered above `version`."""
    state = incident.state
    if responder := state.responders.get(name):
        responder.highest_version = max(responder.highest_version, version)
    elif version:
        state.retired_versions[name] = max(state.retired_versions.pop(name, 0), version)
        drop_oldest(state.retired_versions, _MOST_RETIRED)


def _enrol(incident: Incident, name: str) -> Responder:
    state, most = incident.state, incident.site.rules.limits.responders
    if len(state.responders) >= most:
        gone = [responder for responder in state.responders.values() if _is_long_gone(incident, responder)]
        if not gone:
            raise InputError(f"already at the limit of {most} responders")
        _forget(incident, min(gone, key=lambda responder: responder.heard_at))
    state.responders[name] = Responder(name, incident.now, highest_version=state.retired_versions.pop(name, 0))
    return state.responders[name]


def _acknowledge(incident: Incident, responder: Responder, version: int) -> None:
    issued = responder.order["version"] if responder.order else 0
    if version > issued:
        # The radio remembers orders that this daemon does not, and would ignore anything numbered lower.
        raise_version(incident, responder.id, version)
    elif version > responder.acked_version:
        is_first_answer = responder.acked_version < responder.errand_version <= version
        responder.acked_version = version
        responder.unacked_since = None if version == issued else incident.now
        troubles.forgive(incident, responder, "unacknowledged")
        # Their time to set out counts from when they took the order.
        if responder.walking_since is not None and is_first_answer:
            responder.walking_since = incident.now
