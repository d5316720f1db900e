"""Runs a planner on its own thread, and `quick` while that planner is not ready or fails."""

import asyncio
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import structlog

from daemon.incident.decisions.problem import Problem
from planners.response import CancelledError, PathCache, Plan, Scenario, prepare, solve, validate

log = structlog.get_logger()

# A plan answers an event. In spare time a longer search improves on it, and then `exact` tries to prove it.
Purpose = Literal["answer", "improve", "prove"]

STAND_IN = "quick"
_NEED_NO_COMPILING = (STAND_IN, "greedy")
# The search gets time in proportion to responders times targets: 4 ms in a mall, 100 ms in a tower.
_LEAST_BUDGET_S = 0.004
_BUDGET_PER_PAIR_S = 0.000125
# The rest of the limit is for posing the problem, checking the plan and wording the orders.
_PLANNER_SHARE = 0.6
_SPARE_TIME_FACTOR = 20
_OVERRUN_S = 5.0
# Beyond these, a proof within the limit is rare.
_MOST_TARGETS_TO_PROVE, _MOST_RESPONDERS_TO_PROVE = 6, 12


@dataclass(frozen=True, slots=True)
class Solved:
    """With neither a plan nor a failure, it was cancelled."""

    plan: Plan | None
    failure: str | None = None


def is_worth_proving(scenario: Scenario) -> bool:
    return 0 < len(scenario.targets) <= _MOST_TARGETS_TO_PROVE and len(scenario.responders) <= _MOST_RESPONDERS_TO_PROVE


class Solver:
    def __init__(self, planner: str, limit_s: float) -> None:
        self._wanted, self._limit_s = planner, limit_s
        self._planner = planner if planner in _NEED_NO_COMPILING else STAND_IN
        self._paths = PathCache()
        self._thread = ThreadPoolExecutor(1, "planner")
        self._stop, self._cancel = threading.Event(), threading.Event()
        self._warming = asyncio.Lock()
        self.can_prove = False

    @property
    def is_warm(self) -> bool:
        return self._planner == self._wanted

    @property
    def can_improve(self) -> bool:
        return self._planner == "search"

    async def warm_up(self) -> None:
        async with self._warming:
            if not self.is_warm:
                await _load(self._wanted)
                self._planner = self._wanted
                log.info("planner_ready", planner=self._planner)

    async def load_prover(self) -> None:
        if not self.can_prove:
            await _load("exact")
            self.can_prove = True
            log.info("prover_ready")

    async def solve(self, problem: Problem, purpose: Purpose = "answer", stretch: float = 1) -> Solved:
        """`stretch` multiplies the time that a plan may take."""
        failure = None
        if purpose == "answer":
            planners = list(dict.fromkeys((self._planner, STAND_IN)))
        else:
            planners = ["exact" if purpose == "prove" else self._planner]
        for planner in planners:
            budget_s = stretch * self._budget_s(problem.scenario, planner, purpose)
            try:
                return Solved(await self._on_thread(problem, planner, budget_s), failure)
            except CancelledError:
                return Solved(None, failure)
            except Exception as error:  # No fault in a planner may end dispatch.
                log.exception("planner_failed", planner=planner)
                failure = f"{planner}: {str(error) or 'it does not answer'}"
                self.can_prove &= purpose != "prove"
                # The thread may be stuck, and the cache half changed.
                self.close()
                self._thread, self._paths = ThreadPoolExecutor(1, "planner"), PathCache()
        return Solved(None, failure)

    def hurry(self) -> None:
        """End the plan under way with the best that it has."""
        self._stop.set()

    def cancel(self) -> None:
        """End the plan under way with nothing, which frees the interpreter within milliseconds."""
        self._cancel.set()

    def close(self) -> None:
        self.cancel()
        self._thread.shutdown(wait=False, cancel_futures=True)

    def _budget_s(self, scenario: Scenario, planner: str, purpose: Purpose) -> float:
        if purpose == "prove":
            return self._limit_s
        budget_s = _PLANNER_SHARE * self._limit_s
        if planner == "search":
            pairs = len(scenario.responders) * len(scenario.targets)
            budget_s = min(max(_BUDGET_PER_PAIR_S * pairs, _LEAST_BUDGET_S), budget_s)
        return budget_s * (_SPARE_TIME_FACTOR if purpose == "improve" else 1)

    async def _on_thread(self, problem: Problem, planner: str, budget_s: float) -> Plan:
        stop, cancel = self._stop, self._cancel = threading.Event(), threading.Event()
        scenario, live, paths = problem.scenario, problem.live, self._paths

        def checked_plan() -> Plan:
            plan = solve(scenario, planner, time_limit_s=budget_s, live=live, paths=paths, stop=stop, cancel=cancel)
            validate(scenario, plan, live)
            return plan

        # The stand-in keeps to its own deadline, and there is nothing to turn to after it.
        async with asyncio.timeout(None if planner == STAND_IN else budget_s + _OVERRUN_S):
            return await asyncio.get_running_loop().run_in_executor(self._thread, checked_plan)


async def _load(planner: str) -> None:
    """Compile in a child, where it cannot hold this process's interpreter lock, then load the result."""
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "planners.response.warmup", "--until-eof", planner),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.DEVNULL,
        stderr=asyncio.subprocess.DEVNULL,
    )
    try:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, child.pid, 10)
        await child.wait()
    finally:
        if child.returncode is None:
            child.kill()
            await child.wait()
    await asyncio.to_thread(prepare, planner)
