"""The status as tables."""

from rich.console import Group, RenderableType
from rich.text import Text

from daemon.cli.terminal import plain, table
from daemon.wire.outputs import LimitStatus, ResponderStatus, Status, TargetStatus

_MOST_FORECAST = 5


def render(status: Status | None, doubt: str | None) -> RenderableType:
    parts: list[RenderableType] = [Text(plain(f"NOT LIVE: {doubt}"), style="bold reverse red")] if doubt else []
    if status is None:
        return Group(*parts)
    parts += [Text(plain(line)) for line in _headlines(status)]
    alerts = [(a["severity"], a["code"], a["subject"], a["text"]) for a in status["alerts"]]
    for title, columns, rows in (
        ("Alerts", ("severity", "code", "subject", "text"), alerts),
        ("Targets", ("id", "node", "state", "crew", "done", "finish in", "reason"), [*map(_target, status["targets"])]),
        ("Responders", ("id", "node", "state", "heard", "order", "text"), [*map(_responder, status["responders"])]),
        ("Limits", ("place", "limit", "starts in", "ends in", "source"), [*map(_limit, status["limits"])]),
    ):
        if rows:
            parts += ["", table(title, columns, rows)]
    return Group(*parts)


def _headlines(status: Status) -> list[str]:
    counters = ", ".join(f"{count} {outcome}" for outcome, count in status["counters"].items())
    lines = [f"{status['site']}: {status['state']} at {status['updated_at']} ({counters})"]
    if status["state"] == "active" and (plan := status["plan"]):
        quality = "optimal" if plan["optimal"] else f"at most {plan['gap']:.1%} below the optimum"
        lines.append(f"Plan {plan['version']} by {plan['planner']} prevents {plan['prevented_risk']:,.0f}, {quality}")
        lines.append(f"Made because: {plan['cause']}")
    if expected := status["reinforcements"]:
        lines.append(f"Reinforcements in {_seconds(expected['in_s'])}; zones: {', '.join(expected['zones']) or 'none'}")
    return lines + _about_spares(status) + _about_safety(status)


def _about_spares(status: Status) -> list[str]:
    if not (cluster := status.get("cluster")):
        return []
    spares = [
        spare["name"] + (f" ({note})" if (note := spare["trouble"] or "warming up" * spare["warming_up"]) else "")
        for spare in cluster["spares"]
    ]
    without = "" if cluster["etcd_in_step"] else ", without etcd"
    return [f"Leader: {cluster['leader']['name']}{without}; spares: {', '.join(spares) or 'none'}"]


def _about_safety(status: Status) -> list[str]:
    """A daemon of an earlier release sends none of these."""
    lines = ["The planner is still warming up; a simpler one answers"] if status.get("warming_up") else []
    for outbreak in status.get("outbreaks", ()):
        lines.append(f"{outbreak['medium'].capitalize()} at {outbreak['seat']}: {outbreak['stage']}")
    if coming := [entry for entry in status.get("forecast", ()) if entry["untenable_in_s"] > 0]:
        soonest = (f"{entry['node']} in {_seconds(entry['untenable_in_s'])}" for entry in coming[:_MOST_FORECAST])
        lines.append(f"Expected to be untenable next: {', '.join(soonest)}")
    if withdrawal := status.get("withdrawal"):
        who = "everyone" if withdrawal["responders"] is None else ", ".join(withdrawal["responders"])
        lines.append(f"Withdrawn until resumed: {who}")
    if rollcall := status.get("rollcall"):
        answered = (name + " (radio only)" * (name in rollcall["by_radio"]) for name in rollcall["answered"])
        missing = ", ".join(rollcall["missing"]) or "nobody"
        lines.append(f"Roll call answered by {', '.join(answered) or 'nobody'}; missing: {missing}")
    return lines


def _target(target: TargetStatus) -> tuple[object, ...]:
    crew = ", ".join([*target["crew"], *(f"later {name}" for name in target["queued"])]) or None
    finish = "overdue" if target["overdue"] else _seconds(target["eta_s"])
    return target["id"], target["node"], target["state"], crew, f"{target['progress']:.0%}", finish, target["reason"]


def _responder(responder: ResponderStatus) -> tuple[object, ...]:
    order, version = responder["order"], responder["order_version"]
    state = responder["state"] + (f", pinned to {responder['pinned_to']}" if responder["pinned_to"] else "")
    state += f", {trouble}" if (trouble := responder.get("trouble")) else ""
    state += f", {_seconds(left_s)} to leave" if (left_s := responder.get("time_left_s")) is not None else ""
    receipt = f"{version} {'acknowledged' if responder['acked_version'] >= version else 'NOT acknowledged'}"
    heard = f"{_seconds(responder['report_age_s'])} ago"
    return (
        responder["id"],
        responder["node"],
        state,
        heard,
        receipt if order else None,
        order["text"] if order else None,
    )


def _limit(limit: LimitStatus) -> tuple[object, ...]:
    capacity = limit["capacity"]
    what = (
        f"takes {_seconds(limit['travel_s'])}" if capacity is None else f"at most {capacity}" if capacity else "closed"
    )
    place = limit["node"] or " - ".join(limit["edge"] or ())
    return place, what, _seconds(limit["from_s"] or None), _seconds(limit["until_s"]), limit["source"] or None


def _seconds(seconds: float | None) -> str | None:
    return None if seconds is None else f"{seconds:.0f} s"
