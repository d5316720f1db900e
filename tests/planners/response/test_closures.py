"""Rooms that close for a while, and ways that close for good."""

import random

import pytest

from planners.building import Limit
from planners.response import PLANNERS, Live, Scenario, solve, validate
from planners.response.kernels.state import EFFORT
from planners.response.model.problem import Problem
from planners.response.routing import kernel_arrays
from planners.response.routing.past_horizon import first_way, open_ways
from planners.response.routing.schedule import Schedule
from sensors_sim.generators import scenario as generated
from tests.support.corridors import corridor, done_times, target
from tests.support.replanning import shifts


def closed(node, from_s, until_s=None):
    return {"node": node, "capacity": 0, "from_s": from_s, "until_s": until_s}


def checked(scenario, planner, live=None):
    plan = solve(scenario, planner, live=live, iterations=5000)
    validate(scenario, plan, live)
    return plan


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("live", [None, Live(), Live(pins={"r0": "fire"})], ids=["offline", "live", "pinned"])
def test_someone_works_steps_out_and_comes_back(planner, live):
    scenario = corridor("ab", "a", [target("fire", "b", 1, 20)], horizon_s=40, limits=[closed("b", 15, 25)])
    plan = checked(scenario, planner, live)
    assert (shifts(plan.routes[0]), plan.prevented_risk) == ([("fire", 1, 15), ("fire", 25, 31)], 9)


@pytest.mark.parametrize("planner", ["quick", "search"])
def test_a_least_crew_steps_out_together_as_often_as_it_must(planner):
    limits = [closed("b", 3, 6), closed("b", 8, 11)]
    scenario = corridor("ab", "aa", [target("fire", "b", 1, 12, min_crew=2)], limits=limits)
    plan = checked(scenario, planner)
    assert [shifts(route) for route in plan.routes] == 2 * [[("fire", 1, 3), ("fire", 6, 8), ("fire", 11, 13)]]


def test_nobody_comes_back_to_work_that_others_have_finished():
    scenario = corridor("abc", "bc", [target("fire", "b", 1, 7)], limits=[closed("b", 5, 9)])
    assert all(len(shifts(route)) == 1 for route in checked(scenario, "greedy").routes)


def test_the_time_outside_goes_into_another_job():
    jobs = [target("fire", "a", 5, work_s=6), target("leak", "b", 1, work_s=2)]
    assert done_times(checked(corridor("ab", "a", jobs, limits=[closed("a", 4, 8)]), "search")) == {
        "fire": 10,
        "leak": 7,
    }


def test_a_short_spell_before_a_closure_is_skipped_if_the_way_out_and_back_is_long():
    scenario = corridor("ab", "a", [target("fire", "b", 1, 3)], travel_s=4, limits=[closed("b", 5, 7)])
    assert shifts(checked(scenario, "search").routes[0]) == [("fire", 7, 10)]


def test_the_way_out_of_a_building_that_closes_is_found_without_searching_all_of_it():
    base = generated("tower", 0)
    limits = tuple(Limit(node=node.id, capacity=0, from_s=590) for node in base.building.nodes if not node.exit)
    schedule = Schedule(Problem(base.model_copy(update={"limits": limits, "targets": ()}), Live()))
    assert not any(map(schedule.is_trapped, range(len(base.responders))))
    assert schedule.board.counters[EFFORT] < len(base.responders) * len(base.building.nodes) / 10


def test_a_chart_of_what_is_cut_off_changes_no_arrival():
    """The router's and the one past the horizon, each against a plain search of the open ways."""
    base, chance = generated("tower", 0), random.Random(0)
    limits = [
        Limit(node=n.id, capacity=0, from_s=chance.uniform(5, 200)) for n in chance.sample(base.building.nodes, 200)
    ]
    problem = Problem(base.model_copy(update={"limits": tuple(limits), "targets": base.targets[:12]}))
    schedule, cut_off = Schedule(problem), 0
    for responder, start in enumerate(problem.start.tolist()):
        ways = open_ways(problem)
        reached = {a.node: a.tick for a in ways.explore([(start, 0)]) if ways.open_until(a.node, a.tick) > a.tick}
        for number, node in enumerate(problem.target_node.tolist()):
            way = first_way(problem, [(start, 0)], number)
            assert (way and way.tick) == reached.get(node)
            assert schedule.first_arrival(responder, number) == min(reached.get(node, 999), problem.horizon)
            cut_off += way is None
    assert cut_off > 0
    assert schedule.site.too_late.any()


def closing_tower():
    """Half of it closes for good, and every target's room for a while, on people who are due at an exit."""
    base, chance = generated("tower", 0), random.Random(0)
    inside = [node.id for node in base.building.nodes if not node.exit]
    limits = [Limit(node=node, capacity=0, from_s=chance.uniform(60, 480)) for node in chance.sample(inside, 500)]
    limits += [Limit(node=target.node, capacity=0, from_s=30, until_s=60) for target in base.targets]
    exits = tuple(node.id for node in base.building.nodes if node.exit)
    return base.model_copy(update={"limits": tuple(limits), "sinks": exits})


def test_a_chart_of_the_ways_out_changes_no_last_departure_and_spares_most_searching(monkeypatch):
    scenario = closing_tower()
    scenario = scenario.model_copy(update={"targets": scenario.targets[:6], "responders": scenario.responders[:1]})
    charted = Schedule(Problem(scenario, Live()))
    monkeypatch.setattr(kernel_arrays, "MAX_LABELS", len(charted.site.arc_head))
    plain = Schedule(Problem(scenario, Live()))
    assert (len(plain.site.too_late), charted.site.too_late[6:].any()) == (0, True)
    assert charted.site.deadline.tolist() == plain.site.deadline.tolist()
    assert charted.board.counters[EFFORT] < plain.board.counters[EFFORT] / 5


@pytest.mark.parametrize("seed", range(3))
def test_a_whole_crew_waits_out_a_closure_when_stepping_out_would_cost_more(seed):
    """They could be there a tick before it, but by then the door that they came by has closed for good."""
    ways = (("room", "far", 3), ("room", "door", 2), ("door", "hall", 1))
    scenario = Scenario.model_validate(
        {
            "building": {
                "nodes": [{"id": name} for name in ("room", "far", "door", "hall")],
                "edges": [{"from": start, "to": end, "travel_s": travel_s} for start, end, travel_s in ways],
            },
            "tick_s": 1,
            "horizon_s": 20,
            "responders": [{"id": name, "node": "hall"} for name in ("r0", "r1")],
            "targets": [
                {"id": "second", "node": "room", "risk_per_s": 2.6, "work_s": 10, "min_crew": 2},
                {"id": "first", "node": "hall", "risk_per_s": 5, "work_s": 18, "min_crew": 2},
            ],
            "limits": [closed("room", 2, 5), closed("room", 13, 14), closed("door", 13)],
        }
    )
    assert [outcome.done_s for outcome in solve(scenario, iterations=100_000, seed=seed).targets] == [19, 9]
