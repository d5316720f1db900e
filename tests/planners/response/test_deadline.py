"""Every phase gives way to the deadline. The clock here is a count of its readings, so no test depends on speed."""

import threading
from dataclasses import replace
from itertools import count

import pytest

from planners.building import Limit
from planners.response import PLANNERS, CancelledError, Live, PathCache, solve, validate
from planners.response.model.budget import Budget
from planners.response.routing import pace
from sensors_sim.generators import scenario as generated
from tests.support.random_scenarios import random_live, random_scenario, with_crew_limits
from tests.support.replanning import commitments, first_target, first_targets


@pytest.fixture
def too_late(monkeypatch):
    monkeypatch.setattr(Budget, "elapsed_s", lambda _: 1e3)


@pytest.fixture(scope="module")
def tower():
    """With more targets than are always measured."""
    base = generated("tower", 0)
    nodes = [node.id for node in base.building.nodes[::5]]
    targets = tuple(base.targets[n % 40].model_copy(update={"id": f"t{n}", "node": at}) for n, at in enumerate(nodes))
    return base.model_copy(update={"targets": targets})


def checked(scenario, planner, live, **options):
    plan = solve(scenario, planner, live=live, **options)
    validate(scenario, plan, live)
    return plan


@pytest.mark.parametrize("planner", ["quick", "greedy", "search"])
def test_with_no_time_left_a_large_plan_is_cut_short_but_its_bound_and_reasons_hold(tower, planner, request):
    whole = checked(tower, "quick", Live())
    request.getfixturevalue("too_late")
    plan = checked(tower, planner, Live(), time_limit_s=0)
    assert plan.cut_short
    assert not whole.cut_short
    assert plan.upper_bound >= whole.prevented_risk
    finishable = {outcome.id for outcome in whole.targets if outcome.done_s}
    assert {o.reason for o in plan.targets if o.id in finishable} <= {None, "crew busy", "undecided"}


@pytest.mark.parametrize("planner", ["quick", "search"])
def test_with_no_time_left_everyone_keeps_their_order(tower, planner, request):
    before = checked(tower, "quick", Live())
    request.getfixturevalue("too_late")
    plan = checked(tower, planner, Live(commitments=commitments(before), change_price=1), time_limit_s=0)
    assert first_targets(plan) == first_targets(before)


def test_orders_that_would_take_too_long_even_to_keep_are_left_to_the_next_plan(tower, request, monkeypatch):
    before = checked(tower, "quick", Live())
    request.getfixturevalue("too_late")
    monkeypatch.setattr(pace, "_FREE_EFFORT", 0)
    monkeypatch.setattr(pace, "_OVERTIME_S", 0)
    plan = checked(tower, "quick", Live(commitments=commitments(before), change_price=1), time_limit_s=0)
    kept = [(now, then) for now, then in zip(first_targets(plan), first_targets(before), strict=True) if now]
    assert plan.cut_short
    assert len(kept) < len(tower.responders) / 2
    assert all(now == then for now, then in kept)


def test_a_small_plan_is_the_same_however_late_it_is(request):
    mall = generated("mall", 0)
    before = checked(mall, "quick", Live())
    request.getfixturevalue("too_late")
    assert checked(mall, "quick", Live(), time_limit_s=0).routes == before.routes


def test_plans_made_in_haste_are_valid_and_trap_nobody(monkeypatch):
    cases = [(with_crew_limits(random_scenario(seed), seed), seed) for seed in range(150)]
    cases = [(scenario, replace(random_live(scenario, seed), pins={})) for scenario, seed in cases]
    calm = [checked(scenario, "quick", live) for scenario, live in cases]
    monkeypatch.setattr(pace, "_FREE_EFFORT", -1)
    monkeypatch.setattr(Budget, "elapsed_s", lambda _: 1e3)
    for (scenario, live), before in zip(cases, calm, strict=True):
        plan = checked(scenario, "quick", live, time_limit_s=0)
        # Someone with no way out counts as trapped only once they have nothing to do.
        pairs = [(a, b) for a, b in zip(plan.routes, before.routes, strict=True) if first_target(a) == first_target(b)]
        assert all(b.stranded == "trapped" for a, b in pairs if a.stranded == "trapped")


class Countdown(threading.Event):
    def __init__(self, looks):
        super().__init__()
        self._looks = count(-looks)

    def is_set(self):
        return next(self._looks) >= 0


@pytest.mark.parametrize("planner", PLANNERS)
def test_a_plan_can_be_cancelled(planner):
    with pytest.raises(CancelledError):
        solve(generated("mall", 0), planner, cancel=Countdown(0))


def test_cancelling_at_any_point_leaves_the_path_cache_whole(tower):
    stair = next(edge for edge in tower.building.edges if edge.kind == "stair")
    closed = tower.model_copy(update={"limits": (Limit(edge=(stair.from_, stair.to), capacity=0),)})
    paths = PathCache()
    for looks in range(6):
        with pytest.raises(CancelledError):
            solve(closed if looks % 2 else tower, "quick", paths=paths, cancel=Countdown(looks))
    assert solve(closed, "quick", paths=paths).routes == solve(closed, "quick").routes
