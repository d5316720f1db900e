"""Lays a problem out in the arrays that the kernels work on."""

import math

import numpy as np

from planners.building.graph import Ints
from planners.building.ticks import EPSILON
from planners.response.kernels import state
from planners.response.kernels.routing import MAX_LABELS
from planners.response.kernels.state import CLOSED, NEVER, NONE, Board, Site
from planners.response.model.live import Commitment
from planners.response.model.problem import Problem

_SCRATCH_TABLES = len(Board._fields) - Board._fields.index("counters")


def make_site(problem: Problem) -> Site:
    graph, horizon, live = problem.graph, problem.horizon, problem.live
    ticks = np.arange(1, horizon + 1, dtype=np.int32)
    deadline = np.full((state.ANYWHERE + 1, problem.target_count), horizon, np.int32)
    deadline[: state.SINK + 1] -= problem.sink_distance[problem.target_node]
    # A risk that falls makes a later finish worth more. Rounding alone must not count as that.
    rises = problem.gain[:, 1:] > problem.gain[:, :-1] + 1e-12
    closed = problem.timeline.table == 0
    closed_from = horizon + 1 - np.logical_and.accumulate(closed[:, ::-1], axis=1).sum(axis=1, dtype=np.int32)
    goals = problem.target_count + state.ANYWHERE + 1
    # Making a chart takes a place on the heap for each node and arc.
    charted = goals if closed[:, -1].any() and graph.node_count + len(graph.arc_head) < MAX_LABELS else 0
    return Site(
        horizon=horizon,
        nodes=graph.node_count,
        targets=problem.target_count,
        may_overfill=live is not None,
        unhindered=not len(problem.timeline.places) and not problem.sinks and not problem.has_crew_limits,
        route_slack=math.floor(min(horizon, live.route_slack_s / problem.tick_s + EPSILON)) if live else 0,
        booking_reserve=booking_reserve(problem),
        first_arc=graph.first_arc,
        arc_head=graph.arc_head,
        arc_ticks=problem.arc_ticks,
        first_arc_in=graph.first_arc_in,
        arcs_by_head=graph.arcs_by_head,
        arc_tail=graph.arc_tail,
        row=problem.timeline.row,
        safe_from=(closed[:, :horizon] * ticks).max(axis=1),
        closes_at=np.where(closed.any(axis=1), closed.argmax(axis=1), horizon + 1).astype(np.int32),
        closed_from=closed_from,
        distance=problem.goal_distance,
        target_node=problem.target_node,
        skilled=problem.skilled,
        need=problem.need,
        min_crew=problem.min_crew,
        max_crew=problem.max_crew,
        may_need_nobody=problem.need.min(axis=1) == 0,
        gain=problem.gain,
        rises_until=(rises * ticks).max(axis=1),
        deadline=deadline,
        ordered=_ordered_routes(problem),
        searched=np.zeros(goals, np.int64),
        too_late=np.zeros((charted, graph.node_count), np.int16),
    )


def make_board(problem: Problem) -> Board:
    """Everyone at their start, with nothing booked."""
    count, table, graph = problem.responder_count, problem.timeline.table, problem.graph
    people = np.full((count, state.PEOPLE_COLUMNS), NONE, np.int32)
    people[:, state.HEAD] = np.arange(count)
    people[:, state.ENDING] = state.ANYWHERE
    bookings = np.empty((count + 2 * booking_reserve(problem), state.BOOKING_COLUMNS), np.int32)
    starts = bookings[:count]
    starts[:] = problem.ready[:, None]
    starts[:, state.PREVIOUS] = starts[:, state.TASK] = NONE
    starts[:, state.PLACE] = starts[:, state.NODE] = problem.start
    starts[:, state.RESIDENT] = 1
    label_count = min(MAX_LABELS, graph.node_count + 8 * len(graph.arc_head) + 64 * problem.horizon + count)
    closed, counters = table == 0, np.zeros(state.COUNTERS, np.int64)
    counters[state.HASTE_FROM] = state.ENDLESS
    return Board(
        free=np.where(closed, np.int16(CLOSED), table),
        guests=np.zeros(table.shape, np.int16),
        blocked=closed.sum(axis=1, dtype=np.int32),
        shifts=np.zeros((problem.target_count, problem.horizon + 1), np.int16),
        done=np.full(problem.target_count, NEVER, np.int32),
        seats=problem.max_crew.copy() if problem.live else np.full(problem.target_count, NEVER, np.int32),
        people=people,
        bookings=bookings,
        job_rows=np.empty((count * (problem.horizon + 4), state.JOB_COLUMNS), np.int32),
        sizes=np.array([count, 0], np.int64),
        counters=counters,
        crew=np.zeros((count, state.CREW_COLUMNS), np.int32),
        labels=np.empty((label_count, state.LABEL_COLUMNS), np.int32),
        heap=np.empty(label_count, np.int64),
        reached=np.zeros((graph.node_count, 2), np.int64),
    )


def booking_reserve(problem: Problem) -> int:
    """Enough bookings to route everybody once more."""
    return 2 * problem.responder_count * (problem.horizon + 4)


def copy_board(board: Board, room_for_bookings: int) -> Board:
    *tables, old_bookings, old_job_rows, sizes = board[:-_SCRATCH_TABLES]
    used, listed = sizes.tolist()
    bookings, job_rows = (
        np.empty((used + room_for_bookings, state.BOOKING_COLUMNS), np.int32),
        np.empty_like(old_job_rows),
    )
    bookings[:used], job_rows[:listed] = old_bookings[:used], old_job_rows[:listed]
    return Board._make(
        [*(table.copy() for table in tables), bookings, job_rows, sizes.copy(), *board[-_SCRATCH_TABLES:]]
    )


def _ordered_routes(problem: Problem) -> Ints:
    commitments = problem.live.commitments if problem.live else {}
    rows = {
        r: _ordered_route(problem, responder.node, commitments[responder.id])
        for r, responder in enumerate(problem.scenario.responders)
        if responder.id in commitments
    }
    table = np.full((problem.responder_count, max(map(len, rows.values()), default=0) + 2), NONE, np.int32)
    for r, row in rows.items():
        table[r, : len(row)] = row
    return table


def _ordered_route(problem: Problem, here: str, commitment: Commitment) -> list[int]:
    """The goal and then the nodes from `here` on. Passing `here` twice would be a detour, so the last time counts."""
    goal = problem.target_index.get(commitment.targets[0]) if commitment.targets else problem.target_count
    if goal is None or here not in commitment.route:
        return []
    ahead = commitment.route[-1 - commitment.route[::-1].index(here) :]
    return [goal, *(problem.graph.index.get(node, NONE) for node in ahead)]
