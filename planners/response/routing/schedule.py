"""A plan under construction: the building block of every planner."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from planners.building.graph import Ints
from planners.response.kernels import state
from planners.response.kernels.state import HEAD, HELD, NEVER, NODE, NONE, OBLIGED, PIN, READY, TAIL, Board, Site
from planners.response.model.problem import Problem
from planners.response.routing.endings import board_with_endings
from planners.response.routing.job_table import Job, Member, from_job_table, open_job_table, to_job_table
from planners.response.routing.kernel_arrays import copy_board, make_site
from planners.response.routing.pace import effort_per_slice, is_out_of_overtime, is_overdue, set_pace
from planners.response.routing.past_horizon import Visit, way_beyond
from planners.response.routing.visits import read_visits, write_visits

__all__ = ["NEVER", "Job", "Member", "Schedule", "build"]


class Schedule:
    """Starts with everyone's pin and way to an ending booked, and stays a valid plan as jobs are added."""

    problem: Problem
    site: Site
    board: Board
    _unattended: list[int]

    def __init__(self, problem: Problem) -> None:
        key = (Schedule, *problem.pins.items())
        if key not in problem.derived:
            problem.derived[key] = object.__new__(Schedule)._begin(problem)
        self._become_copy_of(problem.derived[key])
        self.problem = problem

    def copy(self) -> "Schedule":
        return object.__new__(Schedule)._become_copy_of(self)

    @classmethod
    def from_visits(cls, problem: Problem, routes: Sequence[Sequence[Visit]]) -> "Schedule":
        """Take over valid routes, one per responder, that list every node passed."""
        schedule = cls(problem)
        write_visits(problem, schedule.site, schedule.board, routes)
        schedule.done[:] = [schedule._finish_tick(t) for t in range(problem.target_count)]
        return schedule

    @property
    def done(self) -> Ints:
        """Each target's finishing tick, or NEVER."""
        done: Ints = self.board.done
        return done

    @property
    def job_rows(self) -> Ints:
        """A job table of the jobs so far, with those who really went."""
        rows: Ints = self.board.job_rows[: self.board.sizes[state.JOB_ROWS]]
        return rows

    @property
    def jobs(self) -> list[Job]:
        return from_job_table(self.job_rows, self.problem.target_count)

    def is_done(self, target: int) -> bool:
        return bool(self.board.done[target] != NEVER)

    def value(self) -> float:
        gain = self.problem.gain.item
        return float(sum(gain(target, done) for target, done in enumerate(self.done.tolist()) if done != NEVER))

    def position(self, responder: int) -> tuple[int, int]:
        """The node and tick from which a responder is free."""
        booking = self.board.bookings[self.board.people[responder, HEAD]]
        return int(booking[NODE]), int(booking[READY])

    def visits(self, responder: int) -> list[Visit]:
        return read_visits(self.site, self.board, responder)

    def first_targets(self) -> list[int]:
        """Each responder's first target, or -1."""
        firsts: list[int] = self.board.people[:, state.FIRST_TASK].tolist()
        for responder, target in self._pins.items():
            firsts[responder] = target
        for responder, way in self.beyond.items():
            firsts[responder] = way[-1][3]
        return firsts

    def pinned(self) -> dict[int, int]:
        """The pins that can be obeyed within the horizon."""
        return dict(self._pins)

    def must_reach_sink(self, responder: int) -> bool:
        return bool(self.problem.sinks and self.board.people[responder, state.ENDING] <= state.SINK)

    def is_trapped(self, responder: int) -> bool:
        return responder in self._trapped

    def serve(self, target: int, crew: Iterable[int] | None = None, leave_by: Mapping[int, int] | None = None) -> bool:
        """Finish a target as early as the routes so far allow, with this crew or with everybody who can help.

        Those pinned to it always take part. Returns whether it is finished; if not, nobody was sent.
        """
        if crew is None:
            self.serve_each([target])
        elif not self.is_done(target):
            skilled = [r for r in dict.fromkeys(crew) if self.problem.skilled[target, r]]
            self.add(Job(target, [Member(r, (leave_by or {}).get(r, NEVER)) for r in skilled]))
        return self.is_done(target)

    def serve_each(self, targets: Sequence[int]) -> None:
        """Those that there is no time left to look at stay unfinished."""
        self.follow(open_job_table(targets), optional=True)

    def add(self, job: Job) -> bool:
        """Route a crew in the order given. Returns whether anybody was sent."""
        return self.follow(to_job_table([job], self.problem.target_count), 0)

    def follow(self, job_table: Ints, manner: int = state.SKIP_DONE, *, optional: bool = False) -> bool:
        """Add a whole job table of jobs. Returns whether anybody was sent."""
        manner |= state.CAUTIOUS * self._cautious
        problem, before = self.problem, self.board.sizes[state.JOB_ROWS]
        while len(job_table) and not is_out_of_overtime(problem, self.board):
            set_pace(problem, self.board, self._haste_from)
            done = problem.engine.carry_out(*self._views, job_table, len(job_table), manner, effort_per_slice(problem))
            job_table = job_table[done:]
            if self.board.sizes[state.BOOKING_COUNT] + self.site.booking_reserve > len(self.board.bookings):
                self._use(copy_board(self.board, 2 * self.site.booking_reserve))
            if optional and len(job_table) and self.gives_up():
                break
        return bool(self.board.sizes[state.JOB_ROWS] > before)

    def is_overdue(self, share: float = 1) -> bool:
        return is_overdue(self.problem, self.board, share)

    def gives_up(self) -> bool:
        """Whether the deadline has passed, for a caller who then leaves someone or something out."""
        if overdue := self.is_overdue():
            self.problem.deadline.cut_short = True
        return overdue

    def hurry_after(self, effort: int) -> None:
        """Once this much more effort is spent, settle for routes that are quick to find."""
        self._haste_from = int(self.board.counters[state.EFFORT]) + effort

    def first_arrival(self, responder: int, target: int) -> int:
        """When a responder could start on a target, by the earliest route. The horizon means never."""
        self.board.counters[state.HASTE_FROM] = state.ENDLESS
        return self.problem.engine.first_arrival(*self._views, responder, target)

    def seats_left(self, target: int) -> int:
        """How many more may be sent to a target."""
        rows = self.job_rows
        sent = {*rows[rows[:, state.L_JOB] % self.problem.target_count == target, state.L_WHO].tolist()}
        return int(self.board.seats[target]) - len(sent | {r for r, pin in self._pins.items() if pin == target})

    def hold_unsent(self, responders: Iterable[int]) -> None:
        """Keep those of them who have no job yet out of all further jobs, until `release`."""
        people = self.board.people
        for responder in responders:
            if people[responder, state.FIRST_TASK] == NONE and people[responder, PIN] == NONE:
                people[responder, PIN] = HELD

    def release(self, responder: int) -> None:
        if self.board.people[responder, PIN] == HELD:
            self.board.people[responder, PIN] = NONE

    def head_beyond(self, responder: int, target: int) -> bool:
        """Send a responder who has no job towards a target that they can only reach past the horizon."""
        if self.must_reach_sink(responder) or is_out_of_overtime(self.problem, self.board):
            return False
        booking = self.board.bookings[self.board.people[responder, TAIL]]
        if way := way_beyond(self.problem, int(booking[NODE]), int(booking[READY]), target):
            self.beyond[responder] = way
            self.board.seats[target] -= self.board.seats[target] != NEVER
            self.hold_unsent([responder])
        return bool(way)

    def take_chances(self) -> None:
        """Book ways to an ending only on `close`, where they hold nobody up but may turn out not to exist."""
        self._cautious = False
        if self.problem.timeline.crowds:
            self.problem.engine.drop_endings(*self._views)

    def close(self) -> bool:
        """Settle the targets that need no further crew. False only after `take_chances`, if someone is cut off."""
        if unsettled := [Job(target, ()) for target in self._unattended if not self.is_done(target)]:
            self.follow(to_job_table(unsettled, self.problem.target_count))
        self._cautious, self.planned_visits = True, len(self.job_rows)
        tails, secure = self.board.people[:, TAIL].tolist(), self.problem.engine.secure
        for responder in (responder for responder, tail in enumerate(tails) if tail == NONE):
            set_pace(self.problem, self.board)
            if not secure(*self._views, responder):
                return False
        return True

    def _begin(self, problem: Problem) -> "Schedule":
        if Site not in problem.derived:
            site = make_site(problem)
            problem.derived[Site] = site, board_with_endings(problem, site)
        self.problem = problem
        self.site, board = problem.derived[Site]
        self._site_view = problem.engine.view(self.site)
        self._use(copy_board(board, 2 * self.site.booking_reserve) if problem.pins else board)
        self._cautious, self._haste_from = True, state.ENDLESS
        # The length of the job rows on closing. Later visits only keep people busy.
        self.planned_visits = 0
        self.beyond: dict[int, list[Visit]] = {}
        # Set by a planner that proves no plan to be worth more.
        self.proven_bound: float | None = None
        self._trapped = {r for r, pin in enumerate(board.people[:, PIN].tolist()) if pin == HELD}
        self._pins: dict[int, int] = {}
        for responder, target in problem.pins.items():
            if problem.skilled[target, responder] and responder not in self._trapped:
                self._pin(responder, target)
        for responder, target in self._pins.items():
            self.board.people[responder, state.PIN_DONE] = self._finish_tick(target)
        # These may get finished with no job of their own.
        self._unattended = list(dict.fromkeys([*self._pins.values(), *self.site.may_need_nobody.nonzero()[0].tolist()]))
        return self

    def _pin(self, responder: int, target: int) -> None:
        head = self.board.people[responder, HEAD]
        if not self.add(Job(target, [Member(responder, role=OBLIGED | state.PINNED)], partial=True)):
            self.head_beyond(responder, target)
            return
        # The visit stays provisional, so that it can end sooner when others come to help.
        person = self.board.people[responder]
        person[state.PIN_BOOKING], person[HEAD] = self.board.crew[0, state.FIRST_BOOKING], head
        person[PIN], person[state.FIRST_TASK] = target, NONE
        self.board.done[target], self.board.sizes[state.JOB_ROWS] = NEVER, 0
        self._pins[responder] = target

    def _become_copy_of(self, other: "Schedule") -> "Schedule":
        vars(self).update(vars(other), beyond=dict(other.beyond))
        self._use(copy_board(other.board, 2 * other.site.booking_reserve))
        return self

    def _use(self, board: Board) -> None:
        self.board, self._views = board, (self._site_view, self.problem.engine.view(board))

    def _finish_tick(self, target: int) -> int:
        return self.problem.engine.finish_tick(*self._views, target)


def build(problem: Problem, fill: Callable[[Schedule], object]) -> Schedule:
    """Let `fill` add its jobs with the building to itself. If that cuts someone off, do it again cautiously."""
    schedule = Schedule(problem)
    if len(problem.timeline.places):
        schedule.take_chances()
    fill(schedule)
    if not schedule.close():
        schedule = Schedule(problem)
        fill(schedule)
        schedule.close()
    return schedule
