"""Who would gain by the legs that a move adds, moves or enlarges, as an estimate that takes no search."""

from typing import Any

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import BARRED, NONE
from tailswap.model import NEVER
from tailswap.recovery.annealing.arrays import Day
from tailswap.recovery.annealing.seats import (
    dearest_group,
    seat_price,
)
from tailswap.recovery.annealing.trips import (
    booked_price,
    cheapest_seat,
    first_from,
    lateness,
    unpack,
)

CANVASSED_LEGS = 4
"""Of the legs that a move opens, so many are offered to all who seek a better trip."""
FEEDING_MINUTES, ONWARD_MINUTES = 600, 900
"""They may reach such a leg by one flight this long before it, and go on by one this long after."""
OVERBOOKED = 20
"""A cabin that may be overbooked is taken to have room for so many more."""
WAITING_PRICE = 0.1
"""For each minute, in choosing among those flights."""


@hidden_kernel
def list_seekers(day: Day) -> None:
    """List, by station, the parties whose dearest passengers cost enough to be worth a better trip."""
    state, count, until = day.state[0], 0, 0.0
    day.seeker_starts[:] = 0
    for number in range(len(day.parties)):
        party = day.parties[number]
        group, price = dearest_group(day, number)
        people = party.waiting if group == NONE else day.groups[group].count
        if people * price > state.notable:
            seeker, until = day.seekers[count], until + people * min(price, party.not_carried)
            seeker.party, seeker.destination, seeker.ready = number, party.destination, party.ready
            seeker.people, seeker.price, seeker.until = people, price, until
            count += 1
            day.seeker_starts[party.station + 1] = count
    for station in range(1, len(day.seeker_starts)):
        day.seeker_starts[station] = max(day.seeker_starts[station], day.seeker_starts[station - 1])
    state.seekers = count


@hidden_inline_kernel
def seats_due(day: Day, leg: int, rank: int) -> int:
    flight = day.legs[leg]
    if flight.on == NONE or not flight.carries:
        return 0
    return max(0, day.cabins[flight.on, rank] - flight.occupied * (rank == day.state[0].ranks - 1))


@hidden_inline_kernel
def _note_access(day: Day, access: Any, leg: int, time: int, wait: int) -> None:
    """Keep a flight as the way between a station and the leg on offer, if it is the best so far."""
    ranks, free, price = day.state[0].ranks, 0, BARRED
    for seat in range(leg * ranks, (leg + 1) * ranks):
        if day.seats[seat].seats:
            more = seat_price(day.seats[seat], 1)
            free += max(0, day.seats[seat].free) + OVERBOOKED * (
                day.seats[seat].stiffness < day.state[0].hard
            )
            price = more if day.seats[seat].stiffness < day.state[0].hard else min(price, more)
    if price + WAITING_PRICE * wait < access.score:
        access.price, access.score, access.time, access.free = price, price + WAITING_PRICE * wait, time, free


@hidden_kernel
def _find_access(day: Day, leg: int) -> None:
    flight, access = day.legs[leg], day.access
    for station in range(access.shape[1]):
        access[0, station].score = access[1, station].score = day.state[0].hard / 4
        access[0, station].free = access[1, station].free = 0
    closes = flight.departure - day.connection[flight.origin]
    for place in range(first_from(day, closes - FEEDING_MINUTES), first_from(day, closes)):
        time, origin, destination, other = unpack(day, day.departures[place])
        if destination == flight.origin and time + day.legs[other].block <= closes:
            _note_access(day, access[0, origin], other, time, closes - time)
    opens = flight.departure + flight.block + day.connection[flight.destination]
    for place in range(first_from(day, opens), first_from(day, opens + ONWARD_MINUTES)):
        time, origin, destination, other = unpack(day, day.departures[place])
        if origin == flight.destination:
            _note_access(day, access[1, destination], other, time + day.legs[other].block, time - opens)
    here, there = access[0, flight.origin], access[1, flight.destination]
    here.price, here.time, here.free = 0.0, flight.departure, NEVER
    there.price, there.time, there.free = 0.0, flight.departure + flight.block, NEVER


@hidden_inline_kernel
def _claim(day: Day, party: int, people: int, gain: float) -> None:
    state = day.state[0]
    if people * gain > state.notable and state.claims < len(day.claims):
        claim = day.claims[state.claims]
        claim.party, claim.people, claim.gain = party, people, gain
        state.claims += 1


@hidden_kernel
def sort_first(claims: Any, first: int, end: int) -> None:
    """Bring the claim with the highest gain to the front."""
    best = first
    for place in range(first + 1, end):
        best = place if claims[place].gain > claims[best].gain else best
    one, other = claims[first], claims[best]
    one.party, other.party = other.party, one.party
    one.people, other.people = other.people, one.people
    one.gain, other.gain = other.gain, one.gain


@hidden_kernel
def _canvass(day: Day, leg: int) -> None:
    """Add the claims of the seekers who would gain most on a leg, for as many as it has seats."""
    state, room = day.state[0], 0
    for seat in range(leg * state.ranks, (leg + 1) * state.ranks):
        room += max(0, day.seats[seat].free) + OVERBOOKED * (day.seats[seat].stiffness < state.hard)
    if not room:
        return
    _find_access(day, leg)
    first = state.claims
    for station in range(day.access.shape[1]):
        there = day.access[0, station]
        for place in range(day.seeker_starts[station], day.seeker_starts[station + 1] if there.free else 0):
            seeker = day.seekers[place]
            onward = day.access[1, seeker.destination]
            if seeker.ready > there.time:
                break
            if onward.free and there.price + onward.price < seeker.price:
                party = day.parties[seeker.party]
                price = there.price + onward.price + party.fee + lateness(day, party, onward.time)
                if price < seeker.price and onward.time <= party.latest:
                    price += cheapest_seat(day, party, leg, NONE)[1]
                    _claim(
                        day, seeker.party, min(seeker.people, there.free, onward.free), seeker.price - price
                    )
    while first < state.claims and room > 0:
        sort_first(day.claims, first, state.claims)
        day.claims[first].people = min(room, day.claims[first].people)
        room, first = room - day.claims[first].people, first + 1
    state.claims = first


@hidden_kernel
def _call_back(day: Day, leg: int) -> None:
    """Add the claims of those who are booked on a leg, and would gain by keeping to that."""
    for place in range(day.booker_starts[leg], day.booker_starts[leg + 1]):
        number = day.bookers[place]
        party = day.parties[number]
        if party.queued != day.state[0].move:
            group, price = dearest_group(day, number)
            if price > 0:
                people = party.waiting if group == NONE else day.groups[group].count
                _claim(day, number, people, price - booked_price(day, number))


@hidden_inline_kernel
def change_of(day: Day, place: int) -> tuple[bool, bool, bool]:
    """Tell whether a touched leg has another time, other seats, and more of them where they are scarce."""
    leg, saved, ranks = day.touched[place], day.saved_legs[place], day.state[0].ranks
    refitted = roomier = False
    for rank in range(ranks):
        was, seats = day.saved_seats[place * ranks + rank], seats_due(day, leg, rank)
        refitted |= seats != was.seats
        roomier |= seats > was.seats and (was.free <= 0 < was.seats or was.dual > 0)
    flown = day.legs[leg].on != NONE
    return (
        flown != (saved.on != NONE) or (flown and day.legs[leg].departure != saved.departure),
        refitted,
        roomier,
    )


@hidden_kernel
def gather_claims(day: Day) -> None:
    """New legs are offered first, then the one that the move is about, then any that has changed."""
    state, canvassed = day.state[0], 0
    for urgency in range(3):
        for place in range(state.touched):
            leg = day.touched[place]
            if day.legs[leg].on == NONE or not day.legs[leg].carries:
                continue
            moved, _, roomier = change_of(day, place)
            its = 0 if day.saved_legs[place].on == NONE else 1 if leg == state.focus or roomier else 2
            if its == urgency and (moved or roomier):
                if leg < state.scheduled:
                    _call_back(day, leg)
                if canvassed < (CANVASSED_LEGS if urgency < 2 else 1):
                    canvassed += 1
                    _canvass(day, leg)
