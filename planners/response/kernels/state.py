"""The arrays that routing works on."""

from typing import Any, NamedTuple

from planners.building.ticks import FAR

# A NumPy array in compiled code. Interpreted code gets a memoryview of it, which is several times faster to index.
Table = Any

NONE = -1
NEVER = FAR
# In place of a tick to leave by: stays to the end, but comes only after the room's next closure. A short spell
# before it can cost more than it gives, if the way out and back is long.
AFTER_CLOSURE = NEVER - 1
# In `Board.free`: low enough to stay apart from a node that is merely over-full.
CLOSED = -20_000

# Where a route has to end: in a sink that will not close again, in any sink, in any node that will not close again,
# in one that is open at the time, or anywhere.
SAFE_SINK, SINK, HAVEN, OPEN, ANYWHERE = range(5)

# Columns of `Board.bookings`. A booking is a walk along one arc, or a stay in one node. It takes a unit of PLACE's
# capacity from START up to END, and leaves the responder in NODE at READY. A RESIDENT has not left their first node.
PREVIOUS, PLACE, START, END, NODE, READY, TASK, RESIDENT = range(8)
BOOKING_COLUMNS = 8

# Columns of `Board.people`. A route is a chain of bookings. Up to HEAD it is final. From there to TAIL it is what the
# responder does if given nothing more: work on the target of a PIN in booking PIN_BOOKING, then get to the ENDING.
# The pinned alone would finish that target at PIN_DONE.
HEAD, TAIL, ENDING, PIN, PIN_BOOKING, PIN_DONE, FIRST_TASK = range(7)
PEOPLE_COLUMNS = 7
# As a PIN: takes no job at all.
HELD = FAR

# Columns of `Board.crew`. The caller sets the first three: who, the tick by which they leave, and their role.
# Someone who has to step out has several stays, from FIRST_BOOKING to WORK_BOOKING. The last two are by responder.
WHO, LEAVE_BY, ROLE, OLD_HEAD, OLD_TAIL, FIRST_BOOKING, WORK_BOOKING, EXPECTED, SEATED = range(9)
CREW_COLUMNS = 9
# Bits of a role: goes even if the work will be over by then; may leave early if there is work to spare; goes even if
# no seat is left.
OBLIGED, HURRIED, PINNED = 1, 2, 4

# Columns of a job table, which has a row per visit, job by job. Job t finishes target t, and job `targets + t` is a
# partial one on it. Rows of one job share a key. Instead of a crew a job may have one row for NONE or for ANYBODY.
L_JOB, L_WHO, L_LIMIT, L_ROLE, L_KEY = range(5)
JOB_COLUMNS = 5
ANYBODY = -2
# Bits of the manner in which a job table is carried out: with ways to an ending booked at once, leaving out targets
# that are finished, and with each crew routed in order of arrival.
CAUTIOUS, SKIP_DONE, SOONEST_FIRST = 1, 2, 4

# Columns of `Board.labels`, the states of a route search.
AT, ARRIVAL, PARENT, VIA, WALKED, DEPTH = range(6)
LABEL_COLUMNS = 6

# Cells of `Board.sizes` and of `Board.counters`. EFFORT counts labels and the like, as a steady measure of time.
# Once it reaches HASTE_FROM, routes are found quickly and need not be the earliest. No route reaches a target
# until NOT_BEFORE.
BOOKING_COUNT, JOB_ROWS = range(2)
SEARCH_COUNT, LABEL_COUNT, HEAP_SIZE, WEIGHT, EFFORT, HASTE_FROM, NOT_BEFORE = range(7)
COUNTERS = 7
ENDLESS = 1 << 60
# In `Site.searched`.
CHARTED = -1


class Site(NamedTuple):
    """What no plan changes. A goal is a target's number, or the number of targets plus a kind of ending."""

    horizon: int
    nodes: int
    targets: int
    # Live, residents may stay beyond a node's capacity.
    may_overfill: bool
    # Nothing can delay anybody or call them away.
    unhindered: bool
    route_slack: int
    # The most bookings that one job can add.
    booking_reserve: int
    first_arc: Table
    arc_head: Table
    arc_ticks: Table
    # The same graph for walking backwards.
    first_arc_in: Table
    arcs_by_head: Table
    arc_tail: Table
    # Per place, its row in `Board.free`, or NONE if it has room for everybody.
    row: Table
    # Per row: the first tick after its last closure, its first closed tick, and the tick from which it stays closed.
    # The last two are one past the horizon if there is none.
    safe_from: Table
    closes_at: Table
    closed_from: Table
    distance: Table
    target_node: Table
    skilled: Table
    need: Table
    min_crew: Table
    # NEVER if there is no limit.
    max_crew: Table
    may_need_nobody: Table
    gain: Table
    # Per target, the last tick at which finishing is worth more than a tick before. Zero unless risk falls.
    rises_until: Table
    # Per kind of ending and target, the last tick to leave for it.
    deadline: Table
    # Per responder, the goal of the route that they were ordered to take, then its nodes, then NONE.
    ordered: Table
    # Per goal, the effort spent on ways to it, or CHARTED once its row of `too_late` is filled in: per node, the
    # tick from which places that close for good cut it off. That table is empty if none does.
    searched: Table
    too_late: Table


class Board(NamedTuple):
    """A plan being built."""

    # Per row and tick: the capacity left, and how many of those who use it are not residents.
    free: Table
    guests: Table
    # Per row, the number of ticks without room.
    blocked: Table
    # Per target and tick, the change in the number of workers.
    shifts: Table
    done: Table
    # Per target, how many different people may be sent within the horizon. Only live plans limit that.
    seats: Table
    people: Table
    bookings: Table
    # A job table of the jobs done.
    job_rows: Table
    sizes: Table
    # The rest is scratch space, which copies of a board share.
    counters: Table
    crew: Table
    labels: Table
    heap: Table
    # Per node: the search that last reached it, and up to which tick that arrival covers later ones.
    reached: Table
