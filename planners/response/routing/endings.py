"""Decides where each responder has to end up, and books a first way there, so that a valid plan always exists."""

from itertools import product

import numpy as np

from planners.errors import InfeasibleError
from planners.response.kernels.engine import INTERPRETED
from planners.response.kernels.reservations import book
from planners.response.kernels.state import (
    ANYWHERE,
    ENDING,
    HAVEN,
    HEAD,
    HELD,
    NONE,
    OPEN,
    PIN,
    SAFE_SINK,
    SINK,
    TAIL,
    Board,
    Site,
)
from planners.response.model.problem import Problem
from planners.response.routing.kernel_arrays import booking_reserve, copy_board, make_board
from planners.response.routing.pace import is_overdue, set_pace
from planners.response.routing.past_horizon import Visit
from planners.response.routing.visits import write_visits

_MOST_NAMED = 8
_ATTEMPTS = 4
_SHARE_OF_TIME = 0.3


def board_with_endings(problem: Problem, site: Site) -> Board:
    """Raises `InfeasibleError` if someone cannot reach a sink and the problem is not live."""
    empty = make_board(problem)
    kinds = _kinds_of_ending(problem, site)
    if not kinds:
        empty.people[:, TAIL] = empty.people[:, HEAD]
        return empty
    if problem.timeline.closures:
        _tighten_deadlines(problem, site, empty, kinds)
    # Those with the longest way go first. Whoever that crowds out goes first the next time.
    order = np.argsort(-(problem.ready + problem.sink_distance[problem.start]), kind="stable").tolist()
    good_enough = SINK if problem.sinks else HAVEN
    attempts = []
    for _ in range(_ATTEMPTS):
        board = copy_board(empty, 2 * booking_reserve(problem))
        _book_endings(problem, site, board, order, kinds)
        losers = [r for r in order if board.people[r, ENDING] > good_enough]
        attempts.append((losers, board))
        if losers == order[: len(losers)] or not problem.timeline.crowds:
            break
        # Nobody is called trapped for lack of time.
        if (board.people[:, PIN] != HELD).all() and _must_do(problem, board):
            break
        order = losers + [r for r in order if r not in losers]
    losers, board = min(attempts, key=lambda attempt: len(attempt[0]))
    if losers and problem.sinks and problem.timeline.crowds and not _must_do(problem, board):
        from planners.response.routing.sink_flow import ways_to_sinks

        if routes := ways_to_sinks(problem):
            return _with_routes(problem, site, empty, routes)
    if losers and problem.live is None:
        raise InfeasibleError(_no_way_out(problem, sorted(losers)))
    return board


def _tighten_deadlines(problem: Problem, site: Site, empty: Board, kinds: list[int]) -> None:
    """A deadline that there is no time for stays too late. The way out after a job is looked for in any case."""
    engine = problem.engine
    views = engine.view(site), engine.view(empty)
    for kind, target in product(kinds, np.argsort(-problem.best_gain, kind="stable").tolist()):
        if is_overdue(problem, empty, _SHARE_OF_TIME):
            return
        set_pace(problem, empty)
        engine.tighten_deadline(*views, kind, target)


def _must_do(problem: Problem, board: Board) -> bool:
    """Whether to settle for the endings at hand. Offline, that would be to say that there is no plan."""
    late = problem.live is not None and is_overdue(problem, board, _SHARE_OF_TIME)
    problem.deadline.cut_short |= late
    return late


def _kinds_of_ending(problem: Problem, site: Site) -> list[int]:
    """The best first. Only a live plan keeps people out of nodes that close."""
    if problem.live is None:
        return [SINK] if problem.sinks else []
    closing = problem.timeline.places[site.safe_from > 0]
    havens = [HAVEN, OPEN] if len(closing) and closing[0] < site.nodes else []
    if not problem.sinks:
        # The distances to the nodes that stay open steer the search, which would otherwise try every direction.
        return [SAFE_SINK, OPEN] if havens else []
    return [SAFE_SINK, SINK, *havens] if np.isin(problem.sinks, closing).any() else [SINK, *(havens or [OPEN])]


def _book_endings(problem: Problem, site: Site, board: Board, order: list[int], kinds: list[int]) -> None:
    engine = problem.engine
    views, people = (engine.view(site), engine.view(board)), board.people

    def secure(responder: int) -> bool:
        set_pace(problem, board)
        return engine.secure(*views, responder)

    for kind in kinds:
        people[order, ENDING] = kind
        order = [r for r in order if not secure(r)]
    for trapped in order:
        people[trapped, [ENDING, PIN, TAIL]] = ANYWHERE, HELD, people[trapped, HEAD]


def _with_routes(problem: Problem, site: Site, board: Board, routes: list[list[Visit]]) -> Board:
    """Book the routes, then straighten each in turn: a flow takes detours just as readily."""
    write_visits(problem, site, board, routes)
    board.people[:, ENDING] = SINK
    board = copy_board(board, 2 * booking_reserve(problem))
    views = INTERPRETED.view(site), INTERPRETED.view(board)
    for responder, person in enumerate(board.people):
        book(*views, int(person[TAIL]), responder, -1)
        person[TAIL] = NONE
        INTERPRETED.secure(*views, responder)
    return board


def _no_way_out(problem: Problem, responders: list[int]) -> str:
    names = ", ".join(repr(problem.scenario.responders[r].id) for r in responders[:_MOST_NAMED])
    more = f" and {len(responders) - _MOST_NAMED} more" if len(responders) > _MOST_NAMED else ""
    return f"{names}{more} cannot reach a sink within {problem.horizon * problem.tick_s:g} s"
