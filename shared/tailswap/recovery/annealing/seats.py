"""Who sits where, and what that costs.

Seats are held to their number by an augmented Lagrangian. A cabin with `x` passengers too many adds
`(max(0, dual + stiffness * x)**2 - dual**2) / (2 * stiffness)` to the cost. So a move may overbook a flight
at a rising price, which stands for those who would give way, and earns the dual for a seat that others
would take. With no dual and a `hard` stiffness, this is the plain limit.
"""

from typing import Any

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import NONE
from tailswap.recovery.annealing.arrays import MOST_FLIGHTS, Day


@hidden_inline_kernel
def seat_price(seat: Any, more: int) -> float:
    """Return what the last of so many more passengers adds. With 0, that is the last who is aboard."""
    return max(0.0, seat.dual + seat.stiffness * (more - 0.5 - seat.free))


@hidden_inline_kernel
def crowding(seat: Any) -> float:
    return (max(0.0, seat.dual - seat.stiffness * seat.free) ** 2 - seat.dual**2) / (2 * seat.stiffness)


@hidden_kernel
def open_group(day: Day, number: int, cost: float) -> int:
    """Return a party's group in the seats of `day.trip`, perhaps a new one; NONE if there is no room."""
    state, party = day.state[0], day.parties[number]
    group = party.group
    while group != NONE:
        same = day.groups[group].size == state.trip and abs(day.groups[group].cost - cost) < 1e-6
        for step in range(state.trip if same else 0):
            same &= day.rides[group * MOST_FLIGHTS + step].seat == day.trip[step]
        if same:
            return group
        group = day.groups[group].next
    group = state.free_group
    if group == NONE:
        return NONE
    record = day.groups[group]
    state.free_group = record.next
    record.party, record.count, record.size, record.cost = number, 0, state.trip, cost
    record.next, party.group = party.group, group
    for step in range(state.trip):
        place, seat = group * MOST_FLIGHTS + step, day.seats[day.trip[step]]
        ride = day.rides[place]
        ride.seat, ride.next, ride.before = day.trip[step], seat.first, NONE
        if seat.first != NONE:
            day.rides[seat.first].before = place
        seat.first = place
    shift(day, number, NONE, group, 0)
    return group


@hidden_kernel
def _close_if_empty(day: Day, group: int) -> None:
    if group == NONE or day.groups[group].count or day.groups[group].party == NONE:
        return
    record = day.groups[group]
    for step in range(record.size):
        ride = day.rides[group * MOST_FLIGHTS + step]
        if ride.before == NONE:
            day.seats[ride.seat].first = ride.next
        else:
            day.rides[ride.before].next = ride.next
        if ride.next != NONE:
            day.rides[ride.next].before = ride.before
    party = day.parties[record.party]
    before = party.group
    if before == group:
        party.group = record.next
    else:
        while day.groups[before].next != group:
            before = day.groups[before].next
        day.groups[before].next = record.next
    record.party, record.next, day.state[0].free_group = NONE, day.state[0].free_group, group


@hidden_kernel
def _board(day: Day, number: int, group: int, count: int) -> float:
    """Add people to a group, and return the rise in cost."""
    if group == NONE:
        day.parties[number].waiting += count
        return count * day.parties[number].not_carried
    record = day.groups[group]
    record.count += count
    rise = count * record.cost
    for step in range(record.size):
        seat = day.seats[day.rides[group * MOST_FLIGHTS + step].seat]
        before = crowding(seat)
        seat.free -= count
        rise += crowding(seat) - before
    return rise


@hidden_kernel
def shift(day: Day, number: int, source: int, target: int, count: int) -> None:
    """Move people of a party from one group to another. The caller sees to it that the journal has room."""
    state = day.state[0]
    entry = day.shifts[state.shifts]
    entry.party, entry.source, entry.target, entry.count = number, source, target, count
    entry.cost = day.groups[source].cost
    state.shifts += 1
    if count:
        state.cost += _board(day, number, source, -count) + _board(day, number, target, count)


@hidden_inline_kernel
def reprice(day: Day, group: int, cost: float) -> None:
    record = day.groups[group]
    shift(day, record.party, group, group, 0)
    day.state[0].cost += record.count * (cost - record.cost)
    record.cost = cost


@hidden_inline_kernel
def journal_is_full(day: Day) -> bool:
    """Half of it is kept for the work on the leg or party in hand."""
    return 2 * day.state[0].shifts > len(day.shifts)


@hidden_kernel
def end_shifts(day: Day, keep: int) -> None:
    """Keep or take back the shifts of a move."""
    state = day.state[0]
    for place in range(-1 if keep else state.shifts - 1, -1, -1):
        entry = day.shifts[place]
        if entry.count:
            _board(day, entry.party, entry.target, -entry.count)
            _board(day, entry.party, entry.source, entry.count)
        if entry.source != NONE:
            day.groups[entry.source].cost = entry.cost
    for place in range(state.shifts):
        _close_if_empty(day, day.shifts[place].source)
        _close_if_empty(day, day.shifts[place].target)
    state.shifts = 0


@hidden_kernel
def price_in(day: Day, number: int, group: int, more: int, beside: int) -> float:
    """Return the cost of the last of so many more in a group, but for the seats shared with another."""
    if group == NONE:
        return day.parties[number].not_carried
    price = day.groups[group].cost
    for step in range(day.groups[group].size):
        seat, shared = day.rides[group * MOST_FLIGHTS + step].seat, False
        for other in range(day.groups[beside].size if beside != NONE else 0):
            shared |= day.rides[beside * MOST_FLIGHTS + other].seat == seat
        if not shared:
            price += seat_price(day.seats[seat], more)
    return price


@hidden_kernel
def dearest_group(day: Day, number: int) -> tuple[int, float]:
    """Return the group of a party's dearest passenger, and what that passenger costs."""
    party = day.parties[number]
    dearest, highest, group = NONE, party.not_carried if party.waiting else -1.0, party.group
    while group != NONE:
        price = price_in(day, number, group, 0, NONE)
        if day.groups[group].count and price > highest:
            dearest, highest = group, price
        group = day.groups[group].next
    return dearest, highest


@hidden_kernel
def shift_while_it_pays(day: Day, number: int, source: int, target: int) -> int:
    """Move people until both groups cost the same at the margin, and return how many."""
    low, high = 0, day.parties[number].waiting if source == NONE else day.groups[source].count
    count = high
    while low < high:
        saved = price_in(day, number, source, 1 - count, target)
        if saved > price_in(day, number, target, count, source) + 1e-6:
            low = count
        else:
            high = count - 1
        count = (low + high + 1) >> 1 if low else min(1, high)
    if low:
        shift(day, number, source, target, low)
    return low
