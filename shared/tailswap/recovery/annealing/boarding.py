"""What a move does to passengers: those whose trip fails are rebooked, and those who could gain are asked."""

from tailswap.aircraft.core.hidden import hidden_kernel
from tailswap.aircraft.core.network import BARRED, NONE
from tailswap.recovery.annealing.arrays import MOST_FLIGHTS, Day
from tailswap.recovery.annealing.claims import change_of, gather_claims, seats_due, sort_first
from tailswap.recovery.annealing.journal import relist
from tailswap.recovery.annealing.seats import (
    crowding,
    journal_is_full,
    price_in,
    reprice,
    shift,
)
from tailswap.recovery.annealing.trips import (
    rebook_party,
    trip_cost,
    trip_of,
)

ROUNDS = 8
"""Searches for a party that has lost its trip."""


@hidden_kernel
def _displace(day: Day, group: int, count: int, regained: float) -> None:
    """Queue a party, and take so many off their trip. Rebooking should win that back, and `regained`."""
    state, number = day.state[0], day.groups[group].party
    party, place = day.parties[number], state.displaced
    if party.queued == state.move:
        place -= 1
        while day.displaced[place].party != number:
            place -= 1
    else:
        party.queued, day.displaced[place].party, day.displaced[place].gain = state.move, number, 0.0
        state.displaced += 1
    before = state.cost
    shift(day, number, group, NONE, count)
    day.displaced[place].gain += state.cost - before + regained


@hidden_kernel
def _review(day: Day, leg: int) -> None:
    """Price again each trip on a leg that has moved, and take people off those that fail."""
    state = day.state[0]
    for seat in range(leg * state.ranks, (leg + 1) * state.ranks):
        ride = day.seats[seat].first
        while ride != NONE:
            group, ride = ride // MOST_FLIGHTS, day.rides[ride].next
            record = day.groups[group]
            if not record.count:
                continue
            trip_of(day, group)
            cost = trip_cost(day, record.party)
            if cost >= BARRED:
                _displace(day, group, record.count, 0.0)
            elif cost != record.cost:
                rise = record.count * (cost - record.cost)
                reprice(day, group, cost)
                if rise > state.notable:
                    _displace(day, group, 0, rise / 2)


@hidden_kernel
def refit(day: Day, leg: int) -> None:
    """Give a leg the seats of its tail. Who has none now is taken off, the least valuable first."""
    state = day.state[0]
    for rank in range(state.ranks):
        seat, seats = day.seats[leg * state.ranks + rank], seats_due(day, leg, rank)
        if seats == seat.seats:
            continue
        while seat.seats - seat.free > seats:
            ride, chosen, lowest = seat.first, NONE, BARRED
            while ride != NONE:
                group, ride = ride // MOST_FLIGHTS, day.rides[ride].next
                number = day.groups[group].party
                if day.groups[group].count:
                    value = day.parties[number].not_carried - price_in(day, number, group, 0, NONE)
                    chosen, lowest = (group, value) if value < lowest else (chosen, lowest)
            _displace(day, chosen, min(seat.seats - seat.free - seats, day.groups[chosen].count), 0.0)
        before = crowding(seat)
        if not seats:
            seat.dual, seat.stiffness = 0.0, state.hard
        seat.free, seat.seats = seat.free + seats - seat.seats, seats
        state.cost += crowding(seat) - before


@hidden_kernel
def board(day: Day, limit: float) -> bool:
    """Rebook for a move, and tell whether it costs at most `limit`. Give up once that looks unlikely."""
    state = day.state[0]
    if state.cost - limit > state.hard:
        return False
    for place in range(state.touched):
        relist(day, day.touched[place])
    for place in range(state.touched):
        moved, refitted, _ = change_of(day, place)
        if journal_is_full(day):
            return False
        if moved:
            _review(day, day.touched[place])
        if refitted:
            refit(day, day.touched[place])
    if state.seekers:
        gather_claims(day)
    owed = promised = 0.0
    for place in range(state.displaced):
        owed += day.displaced[place].gain
    for place in range(state.claims):
        promised += state.faith * day.claims[place].people * day.claims[place].gain
    before, due = state.cost, 0.0
    for place in range(state.displaced):
        shortfall = max(0.0, 1 - (before - state.cost) / due) if due > 0 else 0.0
        if state.cost - (owed - due) * (1 - state.trend * min(1.0, shortfall)) - promised > limit:
            return False
        sort_first(day.displaced, place, state.displaced)
        rebook_party(day, day.displaced[place].party, ROUNDS)
        due += day.displaced[place].gain
    for place in range(state.claims):
        if state.cost - promised > limit:
            return False
        rebook_party(day, day.claims[place].party, 2)
        promised -= state.faith * day.claims[place].people * day.claims[place].gain
    return state.cost <= limit
