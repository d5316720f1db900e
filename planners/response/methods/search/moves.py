"""Random changes to a draft. A move only lists its edits, so it always reads the draft as it was."""

from planners.response.kernels.marks import inlined
from planners.response.kernels.reservations import room_until
from planners.response.kernels.state import AFTER_CLOSURE, NEVER, Board, Site
from planners.response.methods.search.chance import any_visit, below, fraction, mostly_low, near_target, passer_by
from planners.response.methods.search.draft import edit, job_row, rank, start_row, target_of, visit_row
from planners.response.methods.search.state import (
    ADD,
    AFTER,
    ARRIVE,
    BEFORE,
    JOB,
    KEY,
    KEYS_PER_TICK,
    LEAVE,
    LIMIT,
    MATE,
    MEMBER,
    REKEY,
    REMOVE,
    SIZE,
    Draft,
    Terms,
)

# What two responders can do with their visits in a stretch of time, as bits. The second is the one passing by.
_FIRST_QUITS, _SECOND_JOINS, _SECOND_QUITS, _FIRST_JOINS = 1, 2, 4, 8
_SWAP = 15
_TRADES = (
    _FIRST_QUITS,
    _SECOND_JOINS,
    _FIRST_QUITS | _SECOND_JOINS,
    _SECOND_QUITS | _SECOND_JOINS,
    _SECOND_QUITS | _SECOND_JOINS,
    _FIRST_QUITS | _SECOND_JOINS | _SECOND_QUITS,
    _SWAP,
    _SWAP,
)
_LAST_RANK = 1 << 60


@inlined
def _key(terms: Terms, draft: Draft, job: int) -> int:
    return int(draft.cells[job_row(terms, job), KEY])


@inlined
def _edit_crew(terms: Terms, draft: Draft, kind: int, job: int, crew_of: int) -> None:
    cells = draft.cells
    visit = cells[job_row(terms, crew_of), MATE]
    while visit != 0:
        edit(draft, kind, job, cells[visit, MEMBER], cells[visit, LIMIT] if job == crew_of else NEVER)
        visit = cells[visit, MATE]


@inlined
def _vacate(terms: Terms, draft: Draft, job: int, key: int) -> None:
    _edit_crew(terms, draft, REMOVE, job, job)
    edit(draft, REKEY, job, key, 0)


@inlined
def _hand_over(terms: Terms, draft: Draft, who: int, other: int, low: int, high: int, quits: int, joins: int) -> None:
    """For the visits of `who` ranked from `low` to `high`: they give them up, the other joins them, or both."""
    cells = draft.cells
    visit = cells[start_row(terms, who), AFTER]
    while visit != 0:
        job = cells[visit, JOB]
        place = rank(terms, draft, job)
        if place > high:
            return
        if place >= low and cells[visit_row(terms, job, other), BEFORE] == 0:
            if quits:
                edit(draft, REMOVE, job, who, 0)
            if joins:
                edit(draft, ADD, job, other, cells[visit, LIMIT])
        visit = cells[visit, AFTER]


@inlined
def _trade_stretches(terms: Terms, draft: Draft, target: int, visit: int) -> None:
    """Two responders, or two whole crews, trade their next few jobs or all that remain."""
    cells, last = draft.cells, visit
    for _ in range(below(draft, 3)):
        last = cells[last, AFTER] if cells[last, AFTER] != 0 else last
    high = _LAST_RANK if below(draft, 2) else rank(terms, draft, cells[last, JOB])
    low = rank(terms, draft, target) + below(draft, 2) if below(draft, 8) else 0
    trade = _TRADES[below(draft, len(_TRADES))]
    other, partner = passer_by(terms, draft, target), 0
    if below(draft, 4) == 0:
        partner = cells[job_row(terms, near_target(terms, draft, target)), MATE]
        if partner != 0:
            visit, other, trade = cells[job_row(terms, target), MATE], cells[partner, MEMBER], _SWAP
    while True:
        who = cells[visit, MEMBER]
        _hand_over(terms, draft, who, other, low, high, trade & _FIRST_QUITS, trade & _SECOND_JOINS)
        _hand_over(terms, draft, other, who, low, high, trade & _SECOND_QUITS, trade & _FIRST_JOINS)
        if partner == 0 or cells[partner, MATE] == 0 or cells[visit, MATE] == 0:
            return
        visit, partner = cells[visit, MATE], cells[partner, MATE]
        other = cells[partner, MEMBER]


@inlined
def _change_member(terms: Terms, draft: Draft, target: int, visit: int) -> None:
    """Someone joins, leaves, is replaced or goes last through the door. A newcomer may give up a job for it."""
    cells, choice = draft.cells, below(draft, 8)
    who, other = cells[visit, MEMBER], passer_by(terms, draft, target)
    neighbour = near_target(terms, draft, target)
    lent = any_visit(terms, draft, neighbour)
    if choice >= 5 and lent != 0:
        other = cells[lent, MEMBER]
        edit(draft, REMOVE, neighbour, other, 0)
    if choice in (1, 2, 3, 4, 6, 7):
        edit(draft, REMOVE, target, who, 0)
    if choice == 3:
        edit(draft, ADD, target, who, NEVER)
    elif choice != 1:
        edit(draft, ADD, target, other, NEVER)
    if choice >= 6 and lent != 0:
        edit(draft, ADD, neighbour, who, NEVER)


@inlined
def _reorder(terms: Terms, draft: Draft, target: int, visit: int) -> None:
    """The same crew does the job earlier or later."""
    cells, later = draft.cells, below(draft, 2)
    beside = visit
    for _ in range(1 + mostly_low(draft, 7) // 2):
        step = cells[beside, AFTER] if later else cells[beside, BEFORE]
        if step != 0 and cells[step, JOB] != 2 * terms.targets:
            beside = step
    job = near_target(terms, draft, target) if beside == visit else cells[beside, JOB]
    _vacate(terms, draft, target, _key(terms, draft, job) + (2 * later - 1) * (1 + below(draft, KEYS_PER_TICK)))
    _edit_crew(terms, draft, ADD, target, target)


@inlined
def _relocate(terms: Terms, draft: Draft, target: int) -> None:
    """A nearby crew or one of it takes the job, just before or after its own. Or some who start near do it first."""
    cells, neighbour = draft.cells, near_target(terms, draft, target)
    visit, choice = any_visit(terms, draft, neighbour), below(draft, 8)
    if visit == 0 or choice == 0:
        _vacate(terms, draft, target, below(draft, KEYS_PER_TICK * (1 + (len(draft.shifts) - 1) * below(draft, 2))))
        for _ in range(1 + mostly_low(draft, terms.near_responders.shape[1])):
            nearby = terms.near_responders[target, mostly_low(draft, terms.near_responders.shape[1])]
            edit(draft, ADD, target, nearby, NEVER)
        return
    gap = (2 * below(draft, 2) - 1) * (1 + below(draft, KEYS_PER_TICK))
    _vacate(terms, draft, target, _key(terms, draft, neighbour) + gap)
    if choice <= 2:
        edit(draft, ADD, target, cells[visit, MEMBER], NEVER)
        if choice == 2 and cells[job_row(terms, neighbour), SIZE] > 1:  # The crew splits.
            edit(draft, REMOVE, neighbour, cells[visit, MEMBER], 0)
    else:
        _edit_crew(terms, draft, ADD, target, neighbour)
        if choice == 3:  # Two crews merge.
            _edit_crew(terms, draft, ADD, target, target)
            _edit_crew(terms, draft, ADD, neighbour, target)


@inlined
def _swap_targets(terms: Terms, draft: Draft, target: int) -> None:
    other = near_target(terms, draft, target)
    _vacate(terms, draft, target, _key(terms, draft, other))
    _vacate(terms, draft, other, _key(terms, draft, target))
    _edit_crew(terms, draft, ADD, target, other)
    _edit_crew(terms, draft, ADD, other, target)


@inlined
def _change_limit(draft: Draft, visit: int) -> None:
    """Someone leaves earlier or later than they do now, or stays to the end again."""
    cells = draft.cells
    job, who, leave, limit = cells[visit, JOB], cells[visit, MEMBER], cells[visit, LEAVE], cells[visit, LIMIT]
    choice = below(draft, 4)
    if limit != NEVER and choice <= 1:
        limit = NEVER if choice == 0 or limit == AFTER_CLOSURE else limit + 1 + mostly_low(draft, 7) // 2
    else:
        limit = leave - 1 - (below(draft, leave - cells[visit, ARRIVE]) if choice == 3 else below(draft, 2))
    edit(draft, REMOVE, job, who, 0)
    edit(draft, ADD, job, who, limit)


@inlined
def _time_to_leave(site: Site, empty: Board, draft: Draft, target: int, arrive: int) -> int:
    """Soon, when the room closes, or at any time before that."""
    closes, choice = room_until(site, empty, site.target_node[target], arrive, site.horizon), below(draft, 3)
    if choice == 0 and closes < site.horizon:
        return closes
    return arrive + 1 + mostly_low(draft, 12 if choice == 1 else max(1, closes - arrive))


@inlined
def _give_head_start(site: Site, empty: Board, terms: Terms, draft: Draft, target: int) -> None:
    """Someone or a whole crew works on a target ahead of one of their jobs, and leaves it for later or for others."""
    cells, job, who = draft.cells, terms.targets + target, passer_by(terms, draft, target)
    before = start_row(terms, who)
    while cells[before, AFTER] != 0 and below(draft, 3) == 0:
        before = cells[before, AFTER]
    previous, after = cells[before, JOB], cells[before, AFTER]
    origin = terms.targets + who if previous == 2 * terms.targets else target_of(terms, previous)
    limit = _time_to_leave(site, empty, draft, target, cells[before, LEAVE] + terms.travel[target, origin])
    key, following = _key(terms, draft, target), cells[after, JOB] if after != 0 else target
    if after != 0 and below(draft, 3) == 0:  # Only the time that would be spent waiting for the next job.
        limit = cells[after, ARRIVE] - terms.travel[target_of(terms, following), target]
    _vacate(terms, draft, job, min(key, _key(terms, draft, following)) - 1)
    _edit_crew(terms, draft, ADD, job, job)
    edit(draft, ADD, job, who, limit)
    together, unserved = below(draft, 3) == 0, cells[job_row(terms, target), SIZE] == 0
    mate = cells[job_row(terms, following), MATE] if together else 0
    while mate != 0:
        edit(draft, ADD, job, cells[mate, MEMBER], limit)
        mate = cells[mate, MATE]
    if unserved and after != 0:
        edit(draft, REKEY, target, _key(terms, draft, following) + 1 + below(draft, KEYS_PER_TICK * site.horizon), 0)
        edit(draft, REKEY, job, _key(terms, draft, following) - 1, 0)
        _edit_crew(terms, draft, ADD, target, following)


@inlined
def _interrupt(site: Site, empty: Board, terms: Terms, draft: Draft, target: int, visit: int) -> None:
    """One of a crew or all of it breaks off, does another job, and comes back."""
    cells, job, other = draft.cells, terms.targets + target, near_target(terms, draft, target)
    if other == target:
        return
    key, limit = _key(terms, draft, target), _time_to_leave(site, empty, draft, target, cells[visit, ARRIVE])
    _vacate(terms, draft, job, key - 2)
    _vacate(terms, draft, other, key - 1)
    if below(draft, 2):
        _edit_crew(terms, draft, ADD, other, other)
    together = below(draft, 2)
    visit = cells[job_row(terms, target), MATE] if together else visit
    while visit != 0:
        edit(draft, ADD, job, cells[visit, MEMBER], limit)
        edit(draft, ADD, other, cells[visit, MEMBER], NEVER)
        visit = cells[visit, MATE] if together else 0
    _edit_crew(terms, draft, ADD, job, job)


@inlined
def _relieve(terms: Terms, draft: Draft, target: int, visit: int) -> None:
    """Someone comes to take over, and the one whom they relieve leaves then and may join another job."""
    cells, who, other = draft.cells, draft.cells[visit, MEMBER], passer_by(terms, draft, target)
    before = start_row(terms, other)
    while cells[before, AFTER] != 0 and rank(terms, draft, cells[cells[before, AFTER], JOB]) < rank(
        terms, draft, target
    ):
        before = cells[before, AFTER]
    previous = cells[before, JOB]
    origin = terms.targets + other if previous == 2 * terms.targets else target_of(terms, previous)
    arrive, job = cells[before, LEAVE] + terms.travel[target, origin], target
    if below(draft, 2):  # As a head start, it can come before a job that ends sooner than this one.
        job = terms.targets + target
        _vacate(terms, draft, job, below(draft, _key(terms, draft, target)))
        _edit_crew(terms, draft, ADD, job, job)
    edit(draft, REMOVE, target, who, 0)
    edit(draft, ADD, target, other, NEVER)
    edit(draft, ADD, job, who, arrive)
    if below(draft, 2):
        edit(draft, ADD, near_target(terms, draft, target), who, NEVER)


@inlined
def _reopens(site: Site, target: int) -> bool:
    row = site.row[site.target_node[target]]
    return bool(row >= 0 and site.closes_at[row] < site.closed_from[row])


@inlined
def _come_after_closure(site: Site, terms: Terms, draft: Draft, target: int, visit: int) -> None:
    """Members or newcomers wait for the room to reopen. One alone may gain nothing where the work needs several."""
    for _ in range(1 + below(draft, min(site.min_crew[target], terms.responders))):
        who = draft.cells[visit, MEMBER] if visit != 0 and below(draft, 2) else passer_by(terms, draft, target)
        edit(draft, REMOVE, target, who, 0)
        edit(draft, ADD, target, who, AFTER_CLOSURE)
        visit = draft.cells[visit, MATE] if visit != 0 else 0


@inlined
def _work_part_time(site: Site, empty: Board, terms: Terms, draft: Draft, target: int, visit: int) -> None:
    head_start, choice = any_visit(terms, draft, terms.targets + target), below(draft, 12)
    if visit == 0 and choice < 4 and _reopens(site, target):
        _come_after_closure(site, terms, draft, target, visit)
    elif visit == 0 or choice < (3 if head_start == 0 else 1):
        _give_head_start(site, empty, terms, draft, target)
    elif choice < 3:
        edit(draft, REMOVE, terms.targets + target, draft.cells[head_start, MEMBER], 0)
        if choice == 2:
            _edit_crew(terms, draft, REMOVE, terms.targets + target, terms.targets + target)
    elif choice == 3:
        _interrupt(site, empty, terms, draft, target, visit)
    elif choice == 11 and _reopens(site, target):
        _come_after_closure(site, terms, draft, target, visit)
    elif choice == 4:
        _relieve(terms, draft, target, visit)
    else:
        _change_limit(draft, head_start if head_start != 0 and choice <= 9 else visit)


@inlined
def propose(site: Site, empty: Board, terms: Terms, draft: Draft) -> None:
    target = terms.open_targets[below(draft, len(terms.open_targets))]
    visit, choice = any_visit(terms, draft, target), below(draft, 100)
    if fraction(draft) < terms.part_time:
        _work_part_time(site, empty, terms, draft, target, visit)
        return
    if visit == 0:
        choice = 65 + below(draft, 35)
    if choice < 25:
        _change_member(terms, draft, target, visit)
    elif choice < 52:
        _trade_stretches(terms, draft, target, visit)
    elif choice < 64:
        _reorder(terms, draft, target, visit)
    elif choice < 65:
        _edit_crew(terms, draft, REMOVE, target, target)
    elif choice < 88:
        _relocate(terms, draft, target)
    else:
        _swap_targets(terms, draft, target)
    if choice >= 65 and (site.min_crew[target] > 1 or visit == 0):
        # A crew taken over from another job may be too small for this one.
        for _ in range(below(draft, min(site.min_crew[target], terms.responders) + 1)):
            edit(draft, ADD, target, passer_by(terms, draft, target), NEVER)
