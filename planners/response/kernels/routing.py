"""Earliest-arrival routes through closures and reservations.

This is A* over safe intervals: one label stands for an arrival in a node and all the waiting that can follow it, so
the time-expanded network is never built. Among equally early routes the shortest walk wins, and waiting comes last,
just before whatever is in the way. In haste, what is left of the way weighs more, so that few detours are looked at.
"""

from planners.response.kernels.charts import chart
from planners.response.kernels.heap import pop, push
from planners.response.kernels.marks import inlined, kernel
from planners.response.kernels.reservations import (
    always_has_room,
    closed_from,
    has_room,
    is_closed,
    room_until,
    stay,
    walk,
)
from planners.response.kernels.state import (
    ARRIVAL,
    AT,
    BOOKING_COUNT,
    CHARTED,
    DEPTH,
    EFFORT,
    ENDING,
    FIRST_TASK,
    HASTE_FROM,
    HAVEN,
    HEAD,
    HEAP_SIZE,
    LABEL_COUNT,
    NODE,
    NONE,
    NOT_BEFORE,
    OPEN,
    PARENT,
    READY,
    RESIDENT,
    SAFE_SINK,
    SEARCH_COUNT,
    SINK,
    VIA,
    WALKED,
    WEIGHT,
    Board,
    Site,
)

# A heap key is three counts of ticks and a label's number.
_TICK_BITS, _LABEL_BITS = 14, 21
MAX_LABELS = 1 << _LABEL_BITS
_HASTY_WEIGHT = 4


@inlined
def is_hasty(board: Board) -> bool:
    return bool(board.counters[EFFORT] >= board.counters[HASTE_FROM])


@inlined
def _is_goal(site: Site, board: Board, goal: int, node: int, tick: int) -> bool:
    if goal < site.targets:
        there = node == site.target_node[goal] and tick >= board.counters[NOT_BEFORE]
        return there and has_room(site, board, node, tick)
    ending, row = goal - site.targets, site.row[node]
    if ending <= SINK and site.distance[site.targets, node] > 0:
        return False
    if ending in (SAFE_SINK, HAVEN):
        return bool(row < 0 or tick >= site.safe_from[row])
    return ending != OPEN or not is_closed(site, board, node, tick)


@inlined
def _offer(board: Board, node: int, arrival: int, parent: int, via: int, walked: int, left: int) -> None:
    label, labels = board.counters[LABEL_COUNT], board.labels
    if label == len(board.heap):
        return
    board.counters[LABEL_COUNT] = label + 1
    labels[label, AT] = node
    labels[label, ARRIVAL] = arrival
    labels[label, PARENT] = parent
    labels[label, VIA] = via
    labels[label, WALKED] = walked
    labels[label, DEPTH] = labels[parent, DEPTH] + 1 if parent >= 0 else 0
    promise = min(arrival + left * board.counters[WEIGHT], (1 << _TICK_BITS) - 1)
    rank = ((promise << _TICK_BITS | (walked + left)) << _TICK_BITS) | left
    push(board.heap, board.counters[HEAP_SIZE], rank << _LABEL_BITS | label)
    board.counters[HEAP_SIZE] += 1


@inlined
def _has_queue(site: Site, board: Board, node: int, tick: int) -> bool:
    for place in range(site.nodes + site.first_arc[node], site.nodes + site.first_arc[node + 1]):
        full = not has_room(site, board, place, tick) and not is_closed(site, board, place, tick)
        if full and not is_closed(site, board, site.arc_head[place - site.nodes], tick):
            return True
    return False


@inlined
def _resident_until(site: Site, board: Board, node: int, tick: int, latest: int) -> int:
    """A resident may over-fill a node that has no guests, but stays in a closed one only to queue for its door."""
    while tick < latest:
        if not has_room(site, board, node, tick):
            if board.guests[site.row[node], tick] > 0:
                break
            if is_closed(site, board, node, tick) and not _has_queue(site, board, node, tick):
                break
        tick += 1
    return tick


@inlined
def _follow_arc(site: Site, board: Board, label: int, arc: int, last: int, left: int) -> None:
    """Offer the first departure up to `last`, and each later one whose arrival cannot be had by waiting over there."""
    node, ticks = site.arc_head[arc], site.arc_ticks[arc]
    covered = NONE
    last = min(last, closed_from(site, site.nodes + arc) - 1, closed_from(site, node) - 1 - ticks)
    for departure in range(board.labels[label, ARRIVAL], last + 1):
        arrival = departure + ticks
        if arrival <= covered or not has_room(site, board, site.nodes + arc, departure):
            continue
        if not is_closed(site, board, node, arrival):
            _offer(board, node, arrival, label, arc, board.labels[label, WALKED] + ticks, left)
            covered = room_until(site, board, node, arrival, last + ticks)
            if covered == last + ticks:
                return


@inlined
def _first_room(site: Site, board: Board, node: int, tick: int, latest: int) -> int:
    while tick <= latest and not has_room(site, board, node, tick):
        tick = tick + 1 if tick < closed_from(site, node) else latest + 1
    return tick


@inlined
def _straight_on(site: Site, board: Board, node: int, tick: int, row: int) -> int:
    """Label a shortest path until something is in its way, which is seldom. Returns the last label."""
    labels, distance, heads, ticks = board.labels, site.distance, site.arc_head, site.arc_ticks
    label, via = 0, NONE
    while True:
        labels[label, AT], labels[label, ARRIVAL], labels[label, VIA] = node, tick, via
        labels[label, PARENT], labels[label, DEPTH] = label - 1, label
        left, via = distance[row, node], NONE
        for arc in range(site.first_arc[node], site.first_arc[node + 1]):
            shortest = distance[row, heads[arc]] + ticks[arc] == left
            if shortest and has_room(site, board, site.nodes + arc, tick):
                via = arc
                break
        if via == NONE or is_closed(site, board, heads[via], tick + ticks[via]):
            return label
        label, node, tick = label + 1, heads[via], tick + ticks[via]


@inlined
def _distance_row(site: Site, goal: int) -> int:
    return goal if goal < site.targets else site.targets + (goal > site.targets + SINK)


@inlined
def _is_dead_end(site: Site, node: int, coming_from: int) -> bool:
    first = site.first_arc[node]
    return bool(site.first_arc[node + 1] == first + 1 and site.arc_head[first] == coming_from)


@inlined
def _explore(site: Site, board: Board, goal: int, earliest: int, latest: int, resident: bool, guide: int) -> int:
    """Go on from the labels on the heap until one is a goal."""
    labels, counters, distance, row = board.labels, board.counters, site.distance, _distance_row(site, goal)
    charted = site.searched[goal] == CHARTED
    while counters[HEAP_SIZE] > 0:
        label = pop(board.heap, counters[HEAP_SIZE]) & (MAX_LABELS - 1)
        counters[HEAP_SIZE] -= 1
        node, arrival = labels[label, AT], labels[label, ARRIVAL]
        if _is_goal(site, board, goal, node, arrival):
            return label
        if board.reached[node, 0] == counters[SEARCH_COUNT] and arrival <= board.reached[node, 1]:
            continue
        if label == 0 and resident and site.may_overfill and not always_has_room(site, board, node):
            last = _resident_until(site, board, node, arrival, latest)
            if goal < site.targets and node == site.target_node[goal] and earliest <= last:
                _offer(board, node, earliest, label, NONE, 0, 0)
        else:
            last = room_until(site, board, node, arrival, latest)
        board.reached[node, 0] = counters[SEARCH_COUNT]
        board.reached[node, 1] = last
        for arc in range(site.first_arc[node], site.first_arc[node + 1]):
            head = site.arc_head[arc]
            if guide >= 0 and head != site.ordered[guide, labels[label, DEPTH] + 2]:
                continue
            left = distance[row, head]
            # A dead end is good only for waiting in.
            if guide < 0 and last == latest and left > 0 and _is_dead_end(site, head, node):
                continue
            arrive_by = min(latest - left, site.too_late[goal, head] - 1) if charted else latest - left
            leave_by = min(last, arrive_by - site.arc_ticks[arc])
            if (
                board.reached[head, 0] == counters[SEARCH_COUNT]
                and leave_by + site.arc_ticks[arc] <= board.reached[head, 1]
            ):
                continue
            if leave_by >= arrival:
                _follow_arc(site, board, label, arc, leave_by, left)
    return NONE


@kernel
def search(site: Site, board: Board, origin: int, now: int, goal: int, latest: int, resident: bool, guide: int) -> int:
    """The label of the earliest arrival at a goal by `latest`, or NONE. A `guide` keeps to that responder's order."""
    labels, counters, row = board.labels, board.counters, _distance_row(site, goal)
    counters[LABEL_COUNT] = 0
    earliest = now + site.distance[row, origin]
    if goal < site.targets:
        earliest = _first_room(site, board, site.target_node[goal], max(earliest, counters[NOT_BEFORE]), latest)
    if earliest > latest:
        return NONE
    if guide == NONE:
        label = _straight_on(site, board, origin, now, row)
        counters[EFFORT] += label
        if _is_goal(site, board, goal, labels[label, AT], labels[label, ARRIVAL]):
            return label
    # A chart costs about as much as one search of the whole building, so it waits until it would have paid.
    if goal < len(site.too_late) and 4 * site.searched[goal] > site.nodes:
        chart(site, board, goal)
    counters[WEIGHT] = _HASTY_WEIGHT if guide == NONE and is_hasty(board) else 1
    while True:
        counters[LABEL_COUNT] = counters[HEAP_SIZE] = 0
        counters[SEARCH_COUNT] += 1
        _offer(board, origin, now, NONE, NONE, 0, site.distance[row, origin])
        label = _explore(site, board, goal, earliest, latest, resident, guide)
        counters[EFFORT] += counters[LABEL_COUNT]
        if site.searched[goal] != CHARTED:
            site.searched[goal] += counters[LABEL_COUNT]
        if label != NONE or counters[WEIGHT] == 1:
            return label
        counters[WEIGHT] = 1  # Haste can miss a way.


@inlined
def skip_next_spell(site: Site, board: Board, target: int, earliest: int) -> None:
    """Until NOT_BEFORE is cleared, routes come to a target only after it has next closed."""
    tick = min(earliest, site.horizon)
    board.counters[NOT_BEFORE] = room_until(site, board, site.target_node[target], tick, site.horizon)


@kernel
def first_arrival(site: Site, board: Board, who: int, target: int) -> int:
    """When a responder could start on a target. The horizon means never."""
    head = board.people[who, HEAD]
    node, now, resident = board.bookings[head, NODE], board.bookings[head, READY], board.bookings[head, RESIDENT] > 0
    label = search(site, board, node, now, target, site.horizon - 1, resident, NONE)
    return site.horizon if label == NONE else int(board.labels[label, ARRIVAL])


@inlined
def _lay(site: Site, board: Board, who: int, label: int) -> None:
    labels = board.labels
    following = NONE
    while label > 0:  # Turn the chain of parents round.
        parent = labels[label, PARENT]
        labels[label, PARENT] = following
        following, label = label, parent
    while following != NONE:
        arc = labels[following, VIA]
        departure = labels[following, ARRIVAL] - (site.arc_ticks[arc] if arc >= 0 else 0)
        if departure > board.bookings[board.people[who, HEAD], READY]:
            stay(site, board, who, departure, NONE)
        if arc >= 0:
            walk(site, board, who, arc)
        following = labels[following, PARENT]


@kernel
def travel(site: Site, board: Board, who: int, goal: int, latest: int) -> bool:
    """Extend a responder's route to a goal, by the way that they were ordered to take if that is nearly as quick."""
    head = board.people[who, HEAD]
    node, now, resident = board.bookings[head, NODE], board.bookings[head, READY], board.bookings[head, RESIDENT] > 0
    label, deadline = NONE, latest
    ordered = board.people[who, FIRST_TASK] == NONE and site.ordered[who, 0] == min(goal, site.targets)
    if ordered:
        # Only the way out overrules an order. If `latest` did, a plan could shed any order by asking for haste.
        if goal < site.targets:
            deadline = site.deadline[board.people[who, ENDING], goal] - 1
        soon_enough = min(deadline, now + site.distance[_distance_row(site, goal), node] + site.route_slack)
        label = search(site, board, node, now, goal, deadline if is_hasty(board) else soon_enough, resident, who)
    if label == NONE:
        label = search(site, board, node, now, goal, latest, resident, NONE)
        if label > 0 and ordered:
            soon_enough = min(deadline, board.labels[label, ARRIVAL] + site.route_slack)
            label = search(site, board, node, now, goal, soon_enough, resident, who)
            if label == NONE:
                label = search(site, board, node, now, goal, latest, resident, NONE)
    if label == NONE or board.labels[label, ARRIVAL] > latest:
        return False
    if board.sizes[BOOKING_COUNT] + 2 * board.labels[label, DEPTH] + 2 > len(board.bookings):
        return False
    _lay(site, board, who, label)
    return True


@inlined
def walk_to_ending(site: Site, board: Board, who: int) -> bool:
    """Extend a responder's route to their ending."""
    return travel(site, board, who, site.targets + board.people[who, ENDING], site.horizon)
