"""Changing legs, slots and routes so that a move can be taken back."""

from typing import Any

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import NONE
from tailswap.recovery.annealing.arrays import LEG_BITS, STATION_BITS, Day
from tailswap.recovery.annealing.seats import end_shifts
from tailswap.recovery.annealing.trips import place_of


@hidden_inline_kernel
def begin(day: Day) -> None:
    state = day.state[0]
    state.move, state.cost, state.spare_before, state.focus = state.move + 1, 0.0, state.spare, NONE
    state.touched = state.edits = state.displaced = state.claims = 0


@hidden_kernel
def touch(day: Day, leg: int) -> None:
    """Save a leg before it changes. The journal has room for every leg."""
    state = day.state[0]
    if day.legs[leg].saved != state.move:
        day.touched[state.touched], day.saved_legs[state.touched] = leg, day.legs[leg]
        for rank in range(state.ranks):
            day.saved_seats[state.touched * state.ranks + rank] = day.seats[leg * state.ranks + rank]
        state.touched += 1
        day.legs[leg].saved = state.move


@hidden_kernel
def _count_slots(day: Day, flight: Any, change: int) -> None:
    minute = flight.departure - day.state[0].first
    for layer in range(0 if flight.surface else day.slot_at.shape[2]):
        leaving = day.slot_at[2 * flight.origin, minute, layer]
        for slot in leaving, day.slot_at[2 * flight.destination + 1, minute + flight.block, layer]:
            if slot != NONE:
                day.slots[slot].room += change


@hidden_kernel
def release(day: Day, leg: int) -> None:
    """Give a leg's slots back. It stays on its tail."""
    touch(day, leg)
    if day.legs[leg].slotted:
        _count_slots(day, day.legs[leg], 1)
        day.legs[leg].slotted = False


@hidden_kernel
def occupy(day: Day, leg: int, tail: int, time: int) -> None:
    """Fly a leg that holds no slots."""
    flight = day.legs[leg]
    flight.on, flight.departure, flight.slotted = tail, time, True
    _count_slots(day, flight, -1)


@hidden_inline_kernel
def drop(day: Day, leg: int) -> None:
    release(day, leg)
    day.legs[leg].on = NONE


@hidden_kernel
def _replace_entry(day: Day, old: int, new: int) -> None:
    """Either may be NONE."""
    state, entries = day.state[0], day.departures
    if old == new:
        return
    gap = state.listed if old == NONE else place_of(day, old)
    place = state.listed if new == NONE else place_of(day, new)
    place -= place > gap
    for moved in range(gap, place):
        entries[moved] = entries[moved + 1]
    for moved in range(gap, place, -1):
        entries[moved] = entries[moved - 1]
    entries[place] = new
    state.listed += (new != NONE) - (old != NONE)


@hidden_kernel
def relist(day: Day, leg: int) -> None:
    """Bring a leg's entry in `departures` up to date."""
    flight, entry = day.legs[leg], NONE
    if flight.on != NONE:
        entry = (flight.departure - day.state[0].first) << STATION_BITS | flight.origin
        entry = (entry << STATION_BITS | flight.destination) << LEG_BITS | leg
    _replace_entry(day, flight.listed, entry)
    flight.listed = entry


@hidden_inline_kernel
def end_of(day: Day, tail: int, route: Any, length: int) -> int:
    return day.legs[route[length - 1]].destination if length else day.tails[tail].station


@hidden_inline_kernel
def _imbalance(day: Day, station: int, fleet: int) -> float:
    cost, missing = 0.0, 0
    for level in range(3):
        missing = max(missing, day.missing[level, station, fleet])
        cost += day.stand_ins[level] * missing
    return cost


@hidden_kernel
def count_end(day: Day, tail: int, station: int, change: int) -> float:
    """Count a tail as ending at a station, or no longer, and return the rise in the cost of the imbalance."""
    plane = day.tails[tail]
    before = _imbalance(day, station, plane.fleet)
    for level, column in enumerate((plane.fleet, plane.model, plane.seating)):
        lacking = day.lacking[level, station, column]
        day.lacking[level, station, column] = lacking - change
        day.missing[level, station, plane.fleet] += max(0, lacking - change) - max(0, lacking)
    return _imbalance(day, station, plane.fleet) - before


@hidden_kernel
def move_ends(day: Day, sign: int) -> float:
    """Count the edited tails where their drafts end, or with -1 where their routes do again."""
    rise = 0.0
    for place in range(day.state[0].edits):
        edit = day.edits[place]
        old = end_of(day, edit.tail, day.routes[edit.tail], day.tails[edit.tail].length)
        new = end_of(day, edit.tail, day.drafts[place], edit.length)
        if old != new:
            rise += count_end(day, edit.tail, old, -sign) + count_end(day, edit.tail, new, sign)
    return rise


@hidden_kernel
def keep(day: Day) -> None:
    state = day.state[0]
    end_shifts(day, 1)
    for place in range(state.edits):
        edit = day.edits[place]
        day.tails[edit.tail].length, day.tails[edit.tail].cost = edit.length, edit.cost
        for step in range(edit.length):
            day.routes[edit.tail, step] = day.drafts[place, step]
    for place in range(state.touched):
        leg = day.touched[place]
        if leg >= state.scheduled and day.legs[leg].on == NONE:
            day.spare[state.spare] = leg
            state.spare += 1
        for seat in range(leg * state.ranks, (leg + 1) * state.ranks):
            if day.seats[seat].seats:
                day.seats[seat].stiffness = state.stiffness


@hidden_kernel
def take_back(day: Day) -> None:
    state = day.state[0]
    move_ends(day, -1)
    end_shifts(day, 0)
    for place in range(state.touched):
        leg, saved = day.touched[place], day.saved_legs[place]
        if day.legs[leg].slotted:
            _count_slots(day, day.legs[leg], 1)
        if saved.slotted:
            _count_slots(day, saved, -1)
        _replace_entry(day, day.legs[leg].listed, saved.listed)
        day.legs[leg] = saved
        for rank in range(state.ranks):
            seat, was = day.seats[leg * state.ranks + rank], day.saved_seats[place * state.ranks + rank]
            seat.free, seat.seats, seat.dual, seat.stiffness = was.free, was.seats, was.dual, was.stiffness
    state.spare = state.spare_before
