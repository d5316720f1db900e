"""When to plan: at once for a lone event, once for a burst, regularly under a steady stream, and in spare time."""

import asyncio
import time
from dataclasses import dataclass

import structlog

from daemon.incident.dispatcher import Dispatcher, Job
from daemon.incident.state.events import Noticed
from daemon.incident.state.model import Notice
from daemon.runtime.clock import Clock
from daemon.runtime.committer import Committer
from daemon.runtime.host.metrics import Metrics
from daemon.runtime.host.waiting import happens
from daemon.runtime.planning.solver import STAND_IN, Purpose, Solved, Solver, is_worth_proving
from planners.response import Plan

log = structlog.get_logger()

# A burst is over after this long without a new cause.
_QUIET_S = 0.005
# After waiting this long, responders get the best orders at hand whatever else has happened since.
_LONGEST_WAIT_S = 0.08
# For the link to write out what the committer has handed it.
_SENDING_S = 0.002
_LONGEST_SENDING_S = 0.3
# The most urgent batch of orders goes out at once. The rest give a plan this long, as it may well replace them.
_PLAN_FIRST_S = 0.15
# When alarms have waited this long and nobody is on their way yet, any sound plan beats a better one later.
_FIRST_ORDERS_S = 0.25
_IDLE_BEFORE_SPARE_TIME_S = 0.1
# Loading `exact` holds up the loop for a moment, which is better spent before an incident than during one.
_LOAD_PROVER_AFTER_S = 30
_RETRY_S = 1.0
_LONGEST_STRETCH = 16


@dataclass(frozen=True, slots=True)
class _Running:
    purpose: Purpose
    # Since when its causes have waited, and the count of orders when it began.
    waiting_since: float | None
    orders_issued: int


class Planning:
    def __init__(
        self, dispatcher: Dispatcher, solver: Solver, clock: Clock, committer: Committer, metrics: Metrics
    ) -> None:
        self._dispatcher, self._solver, self._clock = dispatcher, solver, clock
        self._committer, self._metrics = committer, metrics
        self._wake, self._has_planned, self._wants_prover = asyncio.Event(), asyncio.Event(), asyncio.Event()
        self._owes_orders = asyncio.Event()
        self._waiting_since: float | None = None
        self._running: _Running | None = None
        self._hurry: asyncio.TimerHandle | None = None
        # What is left to try on the plan in force.
        self._spare_work: list[Purpose] = []
        self._orders_seen = dispatcher.orders_issued
        self._all_sent, self._sent_at = asyncio.Event(), 0.0
        self._all_sent.set()
        self._stretch = 1
        self._warming_up = not solver.is_warm
        self._failing = False

    def notice_changes(self) -> None:
        """Call it after anything that may have called for a plan."""
        dispatcher = self._dispatcher
        dispatcher.incident.warming_up = self._warming_up
        ordered, self._orders_seen = dispatcher.orders_issued > self._orders_seen, dispatcher.orders_issued
        if dispatcher.owes_orders:
            self._owes_orders.set()
        if ordered:
            self._follow_orders(time.monotonic() if dispatcher.wants_plan else None)
        if not dispatcher.wants_plan:
            return
        self._waiting_since = self._waiting_since or time.monotonic()
        self._wake.set()
        if self._running:
            self._make_way(self._running)

    async def let_orders_out(self) -> None:
        """Any other work would compete with orders that are still on their way out, such as a repaired route."""
        await happens(self._all_sent, _LONGEST_SENDING_S)
        if (sending_s := self._sent_at + _SENDING_S - time.monotonic()) > 0:
            await asyncio.sleep(sending_s)

    async def warm_up(self) -> None:
        # After a crash, loading Numba would take the processor from the plan that everyone is waiting for.
        await self._has_planned.wait()
        try:
            await self._solver.warm_up()
        except Exception as error:
            log.exception("planner_failed")
            text = f"The planner could not be loaded ({error}); {STAND_IN} answers instead."
            self._dispatcher.record(Noticed(Notice("planner_failed", "start", text, "warning")), self._clock.now())
        self._warming_up = self._dispatcher.incident.warming_up = False
        self._wake.set()
        if self._solver.can_improve:
            await self._load_prover()

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._issue_owed_orders())
            tasks.create_task(self._keep_planning())

    async def _issue_owed_orders(self) -> None:
        """Many orders are worded a batch at a time, so that the first need not wait for the last."""
        dispatcher = self._dispatcher
        while True:
            await self._owes_orders.wait()
            await self.let_orders_out()
            since = (self._running.waiting_since if self._running else None) or self._waiting_since
            if since and time.monotonic() < since + _PLAN_FIRST_S:
                await asyncio.sleep(_QUIET_S)
                continue
            try:
                dispatcher.issue_more(self._clock.now())
            except Exception:  # The next tick meets the same fault, and reports it.
                log.exception("internal_error")
                await asyncio.sleep(_RETRY_S)
            self._orders_seen = dispatcher.orders_issued
            self._follow_orders(None)
            if not dispatcher.owes_orders:
                self._owes_orders.clear()
                self._wake.set()
            self.notice_changes()

    async def _keep_planning(self) -> None:
        while True:
            self._wake.clear()
            self.notice_changes()
            if self._dispatcher.wants_plan:
                await self.let_orders_out()
                await self._let_burst_pass()
                await self._plan("answer")
            elif purpose := self._next_spare_work():
                await happens(self._wake, _IDLE_BEFORE_SPARE_TIME_S)
                if not self._dispatcher.wants_plan:
                    self._spare_work.remove(purpose)
                    await self._plan(purpose)
            else:
                await self._wake.wait()

    async def _load_prover(self) -> None:
        await happens(self._wants_prover, _LOAD_PROVER_AFTER_S)
        try:
            await self._solver.load_prover()
        except Exception:  # Dispatch is as good without proofs.
            log.exception("prover_unavailable")
        self._wake.set()

    def _next_spare_work(self) -> Purpose | None:
        plan = self._dispatcher.incident.state.plan
        if not self._spare_work or not self._solver.can_improve or plan is None or plan.summary["optimal"]:
            return None
        if self._dispatcher.owes_orders:
            return None
        if self._spare_work[0] == "prove" and not self._solver.can_prove:
            self._wants_prover.set()
            return None
        return self._spare_work[0]

    def _make_way(self, running: _Running) -> None:
        """Something new has happened while a plan is being made."""
        outdated = self._dispatcher.orders_issued > running.orders_issued and _can_wait(running.waiting_since)
        if running.purpose != "answer" or outdated:
            self._solver.cancel()
        elif self._hurry is None:
            # Not at once: while it searches, the planner's thread leaves the interpreter to any order on its way out.
            self._hurry = asyncio.get_running_loop().call_later(_LONGEST_WAIT_S, self._solver.hurry)

    async def _let_burst_pass(self) -> None:
        incident, seen = self._dispatcher.incident, None
        while len(incident.causes) > 1 and incident.revision != seen and _can_wait(self._waiting_since):
            seen = incident.revision
            await asyncio.sleep(_QUIET_S)

    async def _plan(self, purpose: Purpose) -> None:
        dispatcher, incident = self._dispatcher, self._dispatcher.incident
        job: Job | None = None
        waiting_since, self._waiting_since = self._waiting_since, None
        try:
            job = dispatcher.begin(self._clock.now())
            # Time passing may have brought a cause of its own.
            purpose = "answer" if job.causes else purpose
            solved = await self._solve(job, _Running(purpose, waiting_since, dispatcher.orders_issued))
            # A takeover may have replaced the incident meanwhile.
            if solved.plan and dispatcher.incident is incident:
                self._act_on(job, solved.plan, waiting_since)
        except Exception as error:  # The orders in force stay safe without a plan, and the operator is told.
            log.exception("planner_failed")
            solved = Solved(None, str(error) or type(error).__name__)
        self._has_planned.set()
        if solved.plan is None and job and job.causes and dispatcher.incident is incident:
            dispatcher.abandon(job)
            self._waiting_since = waiting_since or self._waiting_since
        if purpose == "answer" and (solved.plan or solved.failure):
            self._report(solved.failure, answered=solved.plan is not None)
        self._committer.flush()
        if solved.failure and not solved.plan and purpose == "answer":
            await asyncio.sleep(_RETRY_S)

    async def _solve(self, job: Job, running: _Running) -> Solved:
        if running.purpose == "answer":
            self._spare_work = ["improve", "prove"] if is_worth_proving(job.problem.scenario) else ["improve"]
        self._running = running
        is_overdue = running.waiting_since and time.monotonic() - running.waiting_since > _FIRST_ORDERS_S
        if is_overdue and not any(each.targets for each in job.problem.live.commitments.values()):
            self._hurry = asyncio.get_running_loop().call_later(0, self._solver.hurry)
        try:
            return await self._solver.solve(job.problem, running.purpose, self._stretch)
        finally:
            if self._hurry:
                self._hurry.cancel()
            self._running = self._hurry = None

    def _act_on(self, job: Job, plan: Plan, waiting_since: float | None) -> None:
        dispatcher, orders_before = self._dispatcher, self._dispatcher.orders_issued
        result = dispatcher.finish(job, plan, self._clock.now(), can_wait=_can_wait(waiting_since))
        self._orders_seen = dispatcher.orders_issued
        if not job.causes:
            return
        self._metrics.solve.observe(plan.solve_ms / 1000)
        if result == "dropped":
            self._waiting_since = waiting_since or self._waiting_since
            return
        if waiting_since and dispatcher.orders_issued > orders_before:
            self._follow_orders(waiting_since)
        # Whoever a plan had no time for must not wait for the next event.
        follow_up = plan.cut_short and not dispatcher.wants_plan and self._stretch < _LONGEST_STRETCH
        self._stretch = 2 * self._stretch if follow_up else 1
        if follow_up:
            dispatcher.incident.replan("the last plan was cut short")

    def _follow_orders(self, since: float | None) -> None:
        """Note that orders are on their way to the link, and time them when they get there."""

        def committed() -> None:
            if since is not None:
                self._metrics.event_to_order.observe(time.monotonic() - since)
            self._sent_at = time.monotonic()
            self._all_sent.set()

        self._all_sent.clear()
        self._committer.after_commit(committed)

    def _report(self, failure: str | None, *, answered: bool) -> None:
        if bool(failure) != self._failing:
            self._failing = bool(failure)
            outcome = f"The {STAND_IN} planner answered instead." if answered else "No new orders can be given."
            notice = Notice("planner_failed", "planner", f"Planning failed ({failure}). {outcome}", "critical")
            self._dispatcher.record(Noticed(notice, self._failing), self._clock.now())


def _can_wait(since: float | None) -> bool:
    return since is not None and time.monotonic() - since < _LONGEST_WAIT_S
