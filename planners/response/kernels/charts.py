"""From when a goal is cut off. Without this, each search for a way that has closed would visit the whole building."""

from planners.response.kernels.heap import pop, push
from planners.response.kernels.marks import inlined, kernel
from planners.response.kernels.reservations import closed_from
from planners.response.kernels.state import CHARTED, EFFORT, HAVEN, SAFE_SINK, SINK, Board, Site

_NODE_BITS = 32


@inlined
def _may_end_in(site: Site, ending: int, node: int) -> bool:
    if ending <= SINK and site.distance[site.targets, node] > 0:
        return False
    return ending not in (SAFE_SINK, HAVEN) or closed_from(site, node) >= site.horizon


@inlined
def _note(site: Site, board: Board, goal: int, node: int, tick: int, size: int) -> int:
    site.too_late[goal, node] = tick
    push(board.heap, size, (site.horizon + 1 - tick) << _NODE_BITS | node)
    return size + 1


@kernel
def chart(site: Site, board: Board, goal: int) -> None:
    """Fill in a goal's row of `site.too_late`, searching backwards from it with the latest departures first."""
    too_late, size = site.too_late, 0
    site.searched[goal] = CHARTED
    if goal < site.targets:
        node = int(site.target_node[goal])
        size = _note(site, board, goal, node, closed_from(site, node), size)
    else:
        for node in range(site.nodes):
            if _may_end_in(site, goal - site.targets, node):
                size = _note(site, board, goal, node, site.horizon + 1, size)
    while size > 0:
        key = pop(board.heap, size)
        size, node = size - 1, key & ((1 << _NODE_BITS) - 1)
        if site.horizon + 1 - (key >> _NODE_BITS) != too_late[goal, node]:
            continue
        board.counters[EFFORT] += 1
        shut = min(too_late[goal, node], closed_from(site, node))
        for index in range(site.first_arc_in[node], site.first_arc_in[node + 1]):
            arc = site.arcs_by_head[index]
            tick, tail = min(shut - site.arc_ticks[arc], closed_from(site, site.nodes + arc)), site.arc_tail[arc]
            if tick > too_late[goal, tail]:
                size = _note(site, board, goal, int(tail), int(tick), size)
