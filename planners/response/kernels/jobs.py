"""A job: sending a crew to one target, and keeping it there until the work is done."""

from planners.response.kernels.crews import finish_tick, full_from, seats_left, work_between
from planners.response.kernels.marks import inlined, kernel
from planners.response.kernels.reservations import book, cut_short, room_until, stay
from planners.response.kernels.routing import is_hasty, skip_next_spell, travel, walk_to_ending
from planners.response.kernels.state import (
    AFTER_CLOSURE,
    BOOKING_COUNT,
    END,
    ENDING,
    FIRST_BOOKING,
    FIRST_TASK,
    HEAD,
    HURRIED,
    LEAVE_BY,
    NEVER,
    NODE,
    NONE,
    NOT_BEFORE,
    OBLIGED,
    OLD_HEAD,
    OLD_TAIL,
    PIN,
    PIN_BOOKING,
    PINNED,
    PREVIOUS,
    READY,
    ROLE,
    SEATED,
    START,
    TAIL,
    TASK,
    WHO,
    WORK_BOOKING,
    Board,
    Site,
)


@inlined
def _work(site: Site, board: Board, target: int, member: int, until: int) -> None:
    """Book in a member who has arrived. Whenever the room closes or fills up, they step out and come back."""
    crew, who, node = board.crew, board.crew[member, WHO], site.target_node[target]
    while True:
        end = room_until(site, board, node, board.bookings[board.people[who, HEAD], READY], until)
        booking = stay(site, board, who, end, target)
        if crew[member, WORK_BOOKING] == NONE:
            crew[member, FIRST_BOOKING] = booking
        crew[member, WORK_BOOKING] = booking
        if end >= until or not travel(site, board, who, target, until - 1):
            return


@inlined
def _join(site: Site, board: Board, target: int, member: int, done: int, full: int) -> bool:
    """Bring one member to the target and book them in for as long as they could be of use."""
    crew, people = board.crew, board.people
    who = crew[member, WHO]
    head, tail, pin = people[who, HEAD], people[who, TAIL], people[who, PIN]
    crew[member, OLD_HEAD], crew[member, OLD_TAIL] = head, tail
    leave_by = min(crew[member, LEAVE_BY], site.deadline[people[who, ENDING], target])
    useful_until = min(leave_by, done) if site.rises_until[target] == 0 else leave_by
    if leave_by <= 0 or (pin != NONE and pin != target):
        return False
    if pin == target:
        arrived = board.bookings[people[who, PIN_BOOKING], PREVIOUS]
        book(site, board, tail, arrived, -1)
        people[who, HEAD] = arrived
    else:
        latest = (leave_by if crew[member, ROLE] & OBLIGED else min(useful_until, full)) - 1
        earliest = board.bookings[head, READY] + site.distance[target, board.bookings[head, NODE]]
        if earliest > latest:
            return False
        book(site, board, tail, head, -1)
        if crew[member, LEAVE_BY] == AFTER_CLOSURE:
            skip_next_spell(site, board, target, earliest)
        arrives = travel(site, board, who, target, latest)
        board.counters[NOT_BEFORE] = 0
        if not arrives:
            book(site, board, tail, head, 1)
            return False
    people[who, TAIL] = NONE
    _work(site, board, target, member, useful_until)
    return True


@inlined
def _gather(site: Site, board: Board, target: int, size: int, seats: int) -> tuple[int, bool]:
    """Bring each member who can help, while seats are left. Returns the finishing tick and whether anybody came."""
    crew, done, joined = board.crew, finish_tick(site, board, target), False
    full = full_from(site, board, target, done)
    for member in range(size):
        crew[member, WORK_BOOKING] = NONE
        new = seats != NEVER and not crew[crew[member, WHO], SEATED]
        if new and seats <= 0 and not crew[member, ROLE] & PINNED:
            continue
        if _join(site, board, target, member, done, full):
            done, joined, seats = finish_tick(site, board, target), True, seats - new
            full = full_from(site, board, target, done)
    return done, joined


@inlined
def _cancel_returns(site: Site, board: Board, size: int, done: int) -> None:
    """Nobody comes back once the work is over."""
    crew, bookings = board.crew, board.bookings
    for member in range(size):
        last = booking = crew[member, WORK_BOOKING]
        if last == NONE:
            continue
        while booking != crew[member, FIRST_BOOKING] and (
            bookings[booking, TASK] == NONE or bookings[booking, START] >= done
        ):
            booking = bookings[booking, PREVIOUS]
        book(site, board, last, booking, -1)
        crew[member, WORK_BOOKING] = board.people[crew[member, WHO], HEAD] = booking


@inlined
def _dismiss_needless(site: Site, board: Board, target: int, size: int, done: int) -> bool:
    """Those who would come after the finish, or be there only while the crew is too small."""
    crew, found = board.crew, False
    for member in range(size):
        obliged = crew[member, ROLE] & OBLIGED or board.people[crew[member, WHO], PIN] != NONE
        if crew[member, WORK_BOOKING] == NONE or obliged or done == NEVER:
            continue
        start = board.bookings[crew[member, FIRST_BOOKING], START]
        end = min(done, board.bookings[crew[member, WORK_BOOKING], END])
        if start >= done or (site.min_crew[target] > 1 and work_between(site, board, target, start, end) == 0):
            crew[member, LEAVE_BY] = 0
            found = True
    return found


@inlined
def _release(site: Site, board: Board, target: int, size: int, done: int) -> None:
    """End every stay at `done`. The last tick often brings more work than is needed, so those in a hurry go sooner."""
    crew, bookings = board.crew, board.bookings
    for member in range(size):
        if crew[member, WORK_BOOKING] != NONE:
            cut_short(site, board, crew[member, WORK_BOOKING], done)
    spare, least = work_between(site, board, target, 0, done) - site.need[target, done], site.min_crew[target]
    before = spare + 1
    while 0 < spare < before:
        before = spare
        for member in range(size):
            booking = crew[member, WORK_BOOKING]
            if (
                spare > 0
                and booking != NONE
                and crew[member, ROLE] & HURRIED
                and bookings[booking, END] > bookings[booking, START] + 1
            ):
                last = bookings[booking, END] - 1
                if least == 1 or work_between(site, board, target, last, last + 1) > least:
                    cut_short(site, board, booking, last)
                    spare -= 1


@inlined
def _secure_endings(site: Site, board: Board, size: int) -> bool:
    """Book everyone's way to their ending. If someone has none, note by when they would have to leave."""
    crew, people = board.crew, board.people
    for member in range(size):
        who, booking = crew[member, WHO], crew[member, WORK_BOOKING]
        if booking == NONE:
            continue
        start, planned = board.bookings[booking, START], board.bookings[booking, END]
        end = planned
        while not walk_to_ending(site, board, who):
            # In a crowd, each way that fails costs a search of the building.
            end = (start + end) // 2 if is_hasty(board) else end - 1
            if end <= start:
                crew[member, LEAVE_BY] = 0 if booking == crew[member, FIRST_BOOKING] else start
                return False
            cut_short(site, board, booking, end)
        people[who, TAIL], people[who, HEAD] = people[who, HEAD], booking
        if end < planned:
            crew[member, LEAVE_BY] = end
            return False
    return True


@inlined
def _undo(site: Site, board: Board, size: int, booking_count: int) -> None:
    crew, people = board.crew, board.people
    for member in range(size):
        if crew[member, WORK_BOOKING] != NONE:
            who, head = crew[member, WHO], crew[member, OLD_HEAD]
            book(site, board, people[who, TAIL] if people[who, TAIL] != NONE else people[who, HEAD], head, -1)
            book(site, board, crew[member, OLD_TAIL], head, 1)
            people[who, HEAD], people[who, TAIL] = head, crew[member, OLD_TAIL]
    board.sizes[BOOKING_COUNT] = booking_count


@kernel
def serve(site: Site, board: Board, target: int, size: int, partial: bool, cautious: bool) -> bool:
    """Send the first `size` of `board.crew` to a target, in that order. On False nothing has changed.

    A `partial` job need not finish the target. A `cautious` one also books each member's way to their ending.
    """
    crew, people = board.crew, board.people
    booking_count, seats = board.sizes[BOOKING_COUNT], seats_left(site, board, target)
    while True:  # Each repeat makes someone leave earlier or not come, so this ends.
        done, joined = _gather(site, board, target, size, seats)
        if not joined or (done == NEVER and not partial):
            _undo(site, board, size, booking_count)
            return False
        _cancel_returns(site, board, size, done)
        if not _dismiss_needless(site, board, target, size, done):
            if done != NEVER:
                _release(site, board, target, size, done)
            if not cautious or _secure_endings(site, board, size):
                break
        _undo(site, board, size, booking_count)
    board.done[target] = done
    for member in range(size):
        if crew[member, WORK_BOOKING] != NONE:
            who = crew[member, WHO]
            people[who, PIN] = NONE
            if people[who, FIRST_TASK] == NONE:
                people[who, FIRST_TASK] = target
    return True
