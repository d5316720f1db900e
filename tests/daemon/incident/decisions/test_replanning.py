from dataclasses import replace

import pytest

from daemon.incident.dispatcher import Moment
from daemon.lockstep import reproducible_solver
from planners.response import Live, solve
from planners.response.model.plan import Outcome
from tests.support.wing import FIRE, LONG_WAY, Rig, fire_in_the_lab


def on_scene(**hazard):
    rig = Rig()
    rig.place("r1", "lab")
    rig.send("targets/fire", {"node": "lab", **hazard})
    return rig


def test_work_done_and_work_grown_both_count():
    rig = on_scene(risk_per_s=1, work_s=60, work_growth=0.25)
    assert rig.target("fire")["eta_s"] == 81
    rig.wait(30)
    rig.ask("replan")
    # 60 + 7.5 - 30 is left, and shrinks by 0.75 a second.
    assert rig.target("fire")["eta_s"] == 51
    assert rig.target("fire")["progress"] == pytest.approx(30 / 67.5, abs=1e-3)


def test_curves_count_from_the_report_not_from_the_replan():
    rig = Rig()
    rig.send("targets/fire", {"node": "lab", "risk_curve": [[0, 0], [100, 100]], "work_curve": [[0, 3], [30, 30]]})
    rig.wait(40)
    rig.place("r1", "lab")
    assert (rig.target("fire")["eta_s"], rig.status["plan"]["prevented_risk"]) == (30, 30)


def test_a_new_risk_estimate_keeps_the_work_done_and_a_new_work_estimate_replaces_it():
    rig = on_scene(risk_per_s=1, work_s=60)
    rig.wait(30)
    rig.send("targets/fire", {"risk_per_s": 5})
    assert (rig.target("fire")["eta_s"], rig.target("fire")["risk_per_s"]) == (30, 5)
    rig.send("targets/fire", {"work_s": 90})
    assert rig.target("fire")["eta_s"] == 90


def test_overdue_work_stays_open_keeps_its_crew_and_raises_an_alert():
    rig = on_scene(risk_per_s=0.1, work_s=15)
    rig.wait(60)
    rig.send("targets/gas", {"node": "store", "risk_per_s": 50, "work_s": 30})
    assert (rig.target("fire")["state"], rig.doing("r1")) == ("open", ("work", "fire"))
    assert ("overdue", "fire") in rig.alerts()
    assert (rig.target("gas")["crew"], rig.target("gas")["reason"]) == ([], "crew busy")
    rig.report("r1", done="fire")
    assert rig.doing("r1") == ("go", "gas")
    assert [a["state"] for a in rig.sent("alerts") if a["code"] == "overdue"] == ["raised", "resolved"]


def test_running_late_replans_without_a_new_order():
    rig = fire_in_the_lab()
    version = rig.plan_version
    rig.wait(20)
    assert (rig.plan_version, rig.status["plan"]["cause"]) == (version + 1, "r1 is running late")
    assert rig.order("r1")["version"] == 1


def test_a_target_too_big_for_the_horizon_still_gets_everyone():
    rig = Rig()
    rig.place("r1", "lobby")
    rig.place("r2", "vault")
    rig.send("targets/fire", FIRE | {"work_s": 1e6})
    assert (rig.target("fire")["crew"], rig.target("fire")["reason"]) == (["r1", "r2"], "no time")


def test_a_target_further_than_the_horizon_is_still_walked_to():
    rig = fire_in_the_lab(horizon_s=12)
    assert (rig.doing("r1"), rig.order("r1")["route"][-1]) == (("go", "fire"), "lab")


def test_a_skill_decides_who_goes_and_its_lack_is_a_reason():
    rig = Rig()
    rig.place("r1", "lab")
    rig.send("targets/bomb", FIRE | {"needs": "eod"})
    assert (rig.doing("r1"), rig.target("bomb")["reason"]) == (("hold", None), "no skill")
    assert ("unserved", "bomb") in rig.alerts()
    rig.place("r2", "lobby", skills=["eod"])
    assert (rig.target("bomb")["crew"], rig.alerts()) == (["r2"], set())


def test_an_alarm_with_nobody_to_send_is_a_critical_alert():
    rig = Rig()
    rig.send("targets/fire", FIRE)
    assert [(a["code"], a["severity"]) for a in rig.status["alerts"]] == [("no_responders", "critical")]


@pytest.mark.parametrize("closures", [["edges/store/west"], ["edges/store/west", "nodes/store"]])
def test_a_trapped_responder_raises_an_alert_and_the_others_carry_on(closures):
    rig = fire_in_the_lab()
    rig.place("r2", "store")
    for topic in closures:
        rig.send(topic, {"capacity": 0})
    assert (rig.doing("r1"), rig.doing("r2")) == (("go", "fire"), ("hold", None))
    assert rig.alerts() == {("trapped", "r2")}


def test_reinforcements_bring_everyone_to_a_zone_in_time_and_work_goes_on_after():
    rig = on_scene(risk_per_s=1, work_s=1000)
    assert rig.ask("reinforcements", in_s=90, zones=["lobby"])["ok"]
    while rig.doing("r1") == ("work", "fire"):
        rig.wait(1)
    assert 45 <= rig.now <= 60
    rig.walk("r1")
    assert rig.now <= 90
    rig.wait(91 - rig.now)
    assert (rig.doing("r1"), rig.status["reinforcements"]) == (("go", "fire"), None)
    assert rig.status["plan"]["horizon_s"] == 600


def test_someone_who_cannot_make_a_zone_raises_an_alert_and_keeps_working():
    rig = on_scene(risk_per_s=1, work_s=1000)
    rig.place("r2", "south")
    rig.ask("reinforcements", in_s=12, zones=["lobby"])
    assert ("no_sink", "r1") in rig.alerts()
    assert (rig.doing("r1"), rig.order("r2")["route"][-1]) == (("work", "fire"), "lobby")


def test_a_slow_walker_is_not_turned_round_on_the_way_to_the_zone():
    rig = on_scene(risk_per_s=1, work_s=1000)
    rig.ask("reinforcements", in_s=32, zones=["lobby"])
    rig.wait(28)
    assert (rig.doing("r1"), rig.order("r1")["route"][-1]) == (("go", None), "lobby")


def overtaken_by(rig, topic, body, can_wait):
    dispatcher, moment = rig.core.dispatcher, Moment(rig.now, rig.wall)
    job = dispatcher.begin(moment)
    plan = reproducible_solver("greedy")(job.problem.scenario, job.problem.live)
    rig.feed(topic, body)
    dispatcher.drain()
    return dispatcher.finish(job, plan, moment, can_wait=can_wait), {p.topic for p in dispatcher.drain()[1]}


@pytest.mark.parametrize("can_wait", [True, False])
@pytest.mark.parametrize(
    ("topic", "body"),
    [
        ("nodes/north", {"capacity": 0}),
        ("targets/fire", {"state": "cleared"}),
        ("targets/fire", {"node": "store"}),
        ("responders/r1/report", {"state": "unavailable"}),
    ],
)
def test_a_plan_that_newer_events_made_unsafe_is_never_published(topic, body, can_wait):
    rig = Rig()
    rig.place("r1", "lobby")
    rig.feed("targets/fire", FIRE)
    _, published = overtaken_by(rig, topic, body, can_wait)
    assert "plan" not in published
    route = (rig.order("r1") or {"route": []})["route"]
    assert route == LONG_WAY if topic == "nodes/north" and not can_wait else "lab" not in route
    assert rig.core.dispatcher.wants_plan


def test_a_stream_of_harmless_events_cannot_hold_a_plan_back():
    rig = Rig()
    rig.place("r1", "lobby")
    rig.feed("targets/fire", FIRE)
    assert overtaken_by(rig, "nodes/annex", {"capacity": 0}, False) == ("published", {"plan", "responders/r1/order"})


def test_a_closure_on_the_route_is_answered_before_any_plan_is_made():
    rig = fire_in_the_lab()
    rig.wait(1)
    version = rig.incident.state.plan.summary["version"]
    rig.feed("nodes/north", {"capacity": 0})
    assert (rig.order("r1")["route"], rig.incident.state.plan.summary["version"]) == (LONG_WAY, version)
    rig.wait(2)
    assert rig.order("r1")["version"] == 2


def test_an_order_that_cannot_be_repaired_is_called_off_even_if_no_plan_comes():
    rig = fire_in_the_lab()
    rig.wait(1)
    rig.feed("nodes/east", {"capacity": 0})
    rig.core.dispatcher.tick(Moment(2, rig.wall + 1))
    assert rig.doing("r1") == ("hold", None)


def test_someone_whom_a_plan_had_no_time_for_keeps_their_order():
    hurried = False

    def solver(scenario, live):
        if not hurried:
            return solve(scenario, "quick", live=live)
        nobody = solve(scenario.model_copy(update={"targets": ()}), "quick", live=Live())
        outcomes = tuple(Outcome(target.id, None, "undecided") for target in scenario.targets)
        return replace(nobody, targets=outcomes, optimal=False, cut_short=True)

    rig = fire_in_the_lab(solver=solver)
    order, planned, hurried = rig.order("r1"), rig.plan_version, True
    rig.send("targets/second", {**FIRE, "node": "store"})
    assert (rig.plan_version, rig.order("r1")) == (planned + 1, order)
