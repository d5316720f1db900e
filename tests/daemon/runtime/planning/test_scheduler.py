"""The order of things between the loop and the planner's thread, with a real solver and committer."""

import asyncio
import threading
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from daemon.incident.dispatcher import Moment
from daemon.incident.state.events import Received
from daemon.runtime.committer import Committer
from daemon.runtime.host.metrics import Metrics
from daemon.runtime.planning import solver
from daemon.runtime.planning.scheduler import Planning
from planners.response import CancelledError, prepare, solve
from tests.support.processes import wait_until
from tests.support.wing import fire_in_the_lab


class Disk:
    most_commit_bytes, is_full, is_cramped = 2**20, False, False

    def write(self, records, snapshot):
        return None


class StillClock:
    def __init__(self, state):
        self._state = state

    def now(self):
        return Moment(self._state.now, self._state.wall)

    def anchor(self):
        return None


async def until(condition):
    await asyncio.to_thread(wait_until, condition, "the scheduler", 120)


@asynccontextmanager
async def planning(monkeypatch, planner, solving=solve, loaded=None):
    """Yields the dispatcher, the scheduler and the planners called so far."""
    calls = []

    def noting(scenario, name, **options):
        calls.append(name)
        return solving(scenario, name, **options)

    async def load(name):
        if loaded:
            await loaded.wait()
        await asyncio.to_thread(prepare, name)

    monkeypatch.setattr(solver, "solve", noting)
    monkeypatch.setattr(solver, "_load", load)
    dispatcher = fire_in_the_lab().core.dispatcher
    clock, worker = StillClock(dispatcher.incident.state), solver.Solver(planner, 1)
    committer = Committer(dispatcher, Disk(), clock)
    scheduler = Planning(dispatcher, worker, clock, committer, Metrics(lambda: dispatcher.incident))
    dispatcher.incident.replan("a test began")
    parts = (scheduler.run(), scheduler.warm_up(), committer.run(lambda: None, lambda _: None))
    tasks = [asyncio.create_task(part) for part in parts]
    try:
        yield dispatcher, scheduler, calls
    finally:
        for task in tasks:
            task.cancel()
        worker.close()


def unproven(scenario, name, **options):
    plan = solve(scenario, name, **options)
    return plan if name == "exact" else replace(plan, optimal=False, upper_bound=1.08 * plan.prevented_risk)


async def test_the_stand_in_answers_and_says_so_until_the_planner_is_loaded(monkeypatch):
    loaded = asyncio.Event()
    async with planning(monkeypatch, "search", loaded=loaded) as (dispatcher, _, calls):
        await until(lambda: calls and dispatcher.is_settled)
        assert (dispatcher.incident.state.plan.summary["planner"], dispatcher.incident.warming_up) == ("quick", True)
        loaded.set()
        await until(lambda: not dispatcher.incident.warming_up)


async def test_spare_time_goes_to_a_longer_search_and_then_to_a_proof(monkeypatch):
    async with planning(monkeypatch, "search", unproven) as (_, _, calls):
        await until(lambda: "exact" in calls)
        assert calls == ["quick", "search", "exact"]


async def test_an_event_cancels_a_search_in_spare_time_and_that_is_no_failure(monkeypatch):
    searching = threading.Event()

    def endless_once(scenario, name, **options):
        if name == "search" and not searching.is_set():
            searching.set()
            options["cancel"].wait(120)
            raise CancelledError
        return unproven(scenario, name, **options)

    async with planning(monkeypatch, "search", endless_once) as (dispatcher, scheduler, _):
        await until(searching.is_set)
        dispatcher.incident.replan("news")
        scheduler.notice_changes()
        await until(lambda: dispatcher.incident.state.plan.summary["cause"] == "news")
        assert not any(code == "planner_failed" for code, _ in dispatcher.incident.state.notices)


@pytest.mark.parametrize("cut_plans", [1, 99])
async def test_a_plan_that_was_cut_short_is_followed_by_one_with_more_time_but_not_for_ever(monkeypatch, cut_plans):
    limits_s = []

    def cut(scenario, name, **options):
        limits_s.append(options["time_limit_s"])
        return replace(solve(scenario, name, **options), cut_short=len(limits_s) <= cut_plans)

    async with planning(monkeypatch, "quick", cut) as (dispatcher, _, _):
        stretches = [1, 2, 4, 8, 16][: cut_plans + 1]
        await until(lambda: len(limits_s) >= len(stretches) and dispatcher.is_settled)
    assert [limit_s / limits_s[0] for limit_s in limits_s] == stretches


async def test_a_plan_that_is_overdue_is_hurried_only_while_nobody_is_on_their_way(monkeypatch):
    hurried = []

    def noting(scenario, name, **options):
        hurried.append(options["stop"].wait(0.3 if scenario.targets else 60))
        return solve(scenario, name, **options)

    monkeypatch.setattr("daemon.runtime.planning.scheduler._FIRST_ORDERS_S", 0)
    async with planning(monkeypatch, "quick", noting) as (dispatcher, scheduler, _):
        await until(lambda: hurried and dispatcher.is_settled)
        state = dispatcher.incident.state
        dispatcher.receive(Received("targets/fire", b'{"state": "cleared"}'), Moment(state.now, state.wall))
        scheduler.notice_changes()
        await until(lambda: len(hurried) > 1)
    assert hurried[:2] == [False, True]
