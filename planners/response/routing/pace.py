"""Keeps routing within the deadline: first by settling for quick routes, then by leaving out what can wait."""

from planners.response.kernels.state import EFFORT, ENDLESS, HASTE_FROM, Board
from planners.response.model.problem import Problem

# This much effort is always allowed, so that a small plan comes out the same however busy the machine is.
_FREE_EFFORT = 5000
# Earliest routes may take this share of the time that is left.
_SHARE = 0.3
_SLICE_S = 0.004
# Past the deadline, orders in force get the effort of this long. On a busy machine that drops none of them.
_OVERTIME_S = 0.3


def set_pace(problem: Problem, board: Board, haste_from: int = ENDLESS) -> None:
    """Call it before each step of routing."""
    affordable = _SHARE * max(0, problem.deadline.left_s()) * problem.engine.pace
    since = problem.derived.get(set_pace, 0)
    board.counters[HASTE_FROM] = min(haste_from, since + _FREE_EFFORT + affordable)


def start_afresh(problem: Problem, board: Board) -> None:
    """A search has kept its own time, so the effort that it spent is no reason for haste."""
    problem.derived[set_pace] = int(board.counters[EFFORT])


def effort_per_slice(problem: Problem) -> int:
    return int(_SLICE_S * problem.engine.pace)


def is_overdue(problem: Problem, board: Board, share: float = 1) -> bool:
    """Whether this share of the time up to the deadline is used."""
    return problem.deadline.has_used(share) and bool(board.counters[EFFORT] > _FREE_EFFORT)


def is_out_of_overtime(problem: Problem, board: Board) -> bool:
    """Whether even pins and orders in force have to be left to the next plan."""
    if problem.live is None or not is_overdue(problem, board):
        return False
    effort = int(board.counters[EFFORT])
    is_out: bool = effort - problem.derived.setdefault(is_out_of_overtime, effort) > _OVERTIME_S * problem.engine.pace
    problem.deadline.cut_short |= is_out
    return is_out
