"""Ways to an ending."""

from planners.response.kernels.marks import kernel
from planners.response.kernels.reservations import book, closed_from
from planners.response.kernels.routing import search, walk_to_ending
from planners.response.kernels.state import CHARTED, HEAD, NONE, PIN, TAIL, Board, Site


@kernel
def secure(site: Site, board: Board, who: int) -> bool:
    """Book a responder's way to their ending, unless they have one."""
    people = board.people
    head = people[who, HEAD]
    if people[who, TAIL] == NONE and walk_to_ending(site, board, who):
        people[who, TAIL], people[who, HEAD] = people[who, HEAD], head
    return bool(people[who, TAIL] != NONE)


@kernel
def drop_endings(site: Site, board: Board) -> None:
    """Free the ways that will probably never be walked, so that they hold nobody up."""
    people = board.people
    for who in range(len(people)):
        if people[who, PIN] == NONE:
            book(site, board, people[who, TAIL], people[who, HEAD], -1)
            people[who, TAIL] = NONE


@kernel
def tighten_deadline(site: Site, board: Board, ending: int, target: int) -> None:
    """Bring the last departure from a target forward where closures cut off the ending. Needs an empty board."""
    node, goal = site.target_node[target], site.targets + ending
    possible, impossible = 0, min(site.deadline[ending, target], closed_from(site, node)) + 1
    # Where nobody can wait throughout, a departure may be possible though an earlier one is not.
    reopens = site.row[node] >= 0 and site.closes_at[site.row[node]] < closed_from(site, node)
    tick = impossible - 1
    while possible + 1 < impossible:
        if search(site, board, node, tick, goal, site.horizon, False, NONE) != NONE:
            possible = tick
            tick = impossible - 1 if reopens else (possible + impossible) // 2
        elif site.searched[goal] == CHARTED and site.too_late[goal, node] < tick:
            impossible = int(site.too_late[goal, node])
            tick = impossible - 1
        else:
            impossible = tick
            tick = impossible - 1 if reopens else (possible + impossible) // 2
    site.deadline[ending, target] = possible
