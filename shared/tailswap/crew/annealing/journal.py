"""Changing a roster so that the move can be taken back. A function that returns False has run out of room."""

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import NONE, Network
from tailswap.crew.annealing.arrays import (
    COUNT_AT,
    COUNT_WAS,
    MOST_TOUCHED,
    QUEUE,
    ROUTE,
    SAVED_LEG,
    SAVED_UNIT,
    Journal,
    Roster,
    plain,
)


@hidden_inline_kernel
def begin(roster: Roster, journal: Journal) -> None:
    marks, totals = journal.marks[0], roster.totals[0]
    marks.legs = marks.units = marks.counts = marks.queue = 0
    marks.cost, marks.violation = totals.cost, totals.violation
    totals.move += 1


@hidden_kernel
def undo(roster: Roster, journal: Journal) -> None:
    marks = journal.marks[0]
    for entry in range(marks.legs):
        leg = journal.logs[SAVED_LEG, entry]
        roster.legs[leg] = journal.legs[entry]
        for seat in range(roster.legs[leg].riders):
            roster.riders[leg, seat] = journal.riders[entry, seat]
    for entry in range(marks.units):
        unit = journal.logs[SAVED_UNIT, entry]
        roster.units[unit] = journal.units[entry]
        for step in range(roster.units[unit].length):
            roster.routes[unit, step] = journal.routes[entry, step]
    for entry in range(marks.counts - 1, -1, -1):
        roster.counts[journal.logs[COUNT_AT, entry]] = journal.logs[COUNT_WAS, entry]
    roster.totals[0].cost, roster.totals[0].violation = marks.cost, marks.violation


@hidden_inline_kernel
def touch_leg(roster: Roster, journal: Journal, leg: int) -> bool:
    """Save a leg, and queue it to be retimed."""
    marks, state = journal.marks[0], roster.legs[leg]
    if state.saved != roster.totals[0].move:
        if marks.legs == MOST_TOUCHED:
            return False
        journal.legs[marks.legs], journal.logs[SAVED_LEG, marks.legs] = state, leg
        for seat in range(state.riders):
            journal.riders[marks.legs, seat] = roster.riders[leg, seat]
        marks.legs += 1
        state.saved = roster.totals[0].move
    if not state.queued:
        state.queued, journal.logs[QUEUE, marks.queue] = True, leg
        marks.queue += 1
    return True


@hidden_inline_kernel
def touch_unit(roster: Roster, journal: Journal, unit: int) -> bool:
    """Save a unit, which has it priced again."""
    marks, state = journal.marks[0], roster.units[unit]
    if state.saved != roster.totals[0].move:
        if marks.units == MOST_TOUCHED:
            return False
        journal.units[marks.units], journal.logs[SAVED_UNIT, marks.units] = state, unit
        for step in range(state.length):
            journal.routes[marks.units, step] = roster.routes[unit, step]
        marks.units += 1
        state.saved = roster.totals[0].move
    return True


@hidden_inline_kernel
def add_to_count(roster: Roster, journal: Journal, index: int, amount: int) -> bool:
    marks = journal.marks[0]
    if marks.counts == journal.logs.shape[1]:
        return False
    journal.logs[COUNT_AT, marks.counts], journal.logs[COUNT_WAS, marks.counts] = index, roster.counts[index]
    marks.counts += 1
    roster.counts[index] += amount
    return True


@hidden_inline_kernel
def hold_slots(network: Network, roster: Roster, journal: Journal, leg: int, hold: bool) -> bool:
    """Take or release the slots of a saved leg's time."""
    flight, state, fits = network.legs[leg], roster.legs[leg], True
    if flight.rated and state.slotted != hold:
        for layer in range(network.slots.shape[1]):
            slot = network.slots[flight.cell + state.time - flight.earliest, layer]
            if slot != NONE:
                fits &= add_to_count(roster, journal, slot, -1 if hold else 1)
    state.slotted = hold
    return fits


@hidden_kernel
def place(network: Network, roster: Roster, journal: Journal, unit: int, length: int) -> bool:
    """Give a unit the route in the ROUTE row. Legs that it keeps from the start are left alone."""
    old, is_tail = roster.units[unit].length, unit < len(network.tails)
    if length > roster.routes.shape[1] or not touch_unit(roster, journal, unit):
        return False
    same = 0
    while same < min(old, length) and roster.routes[unit, same] == journal.scratch[ROUTE, same]:
        same += 1
    if is_tail and not _count_end(network, roster, journal, unit, 1):
        return False
    for step in range(same, old):
        leg = plain(roster.routes[unit, step])
        if not touch_leg(roster, journal, leg):
            return False
        state = roster.legs[leg]
        for seat in range(state.riders):
            if plain(roster.riders[leg, seat]) == unit:
                state.riders -= 1
                roster.riders[leg, seat] = roster.riders[leg, state.riders]
                break
        if state.tail == unit:
            state.tail = NONE
    for step in range(same, length):
        entry = journal.scratch[ROUTE, step]
        leg = plain(entry)
        state = roster.legs[leg]
        if state.riders == roster.riders.shape[1] or not touch_leg(roster, journal, leg):
            return False
        roster.routes[unit, step], roster.riders[leg, state.riders] = entry, unit if entry >= 0 else ~unit
        state.riders += 1
        if is_tail:
            state.tail = unit
    roster.units[unit].length = length
    return not is_tail or _count_end(network, roster, journal, unit, -1)


@hidden_inline_kernel
def _count_end(network: Network, roster: Roster, journal: Journal, tail: int, amount: int) -> bool:
    plane, length = network.tails[tail], roster.units[tail].length
    station = network.legs[roster.routes[tail, length - 1]].destination if length else plane.station
    index = len(network.capacity) + plane.fleet * network.wanted.shape[1] + station
    missing = roster.counts[index]
    roster.totals[0].cost += network.imbalance * (max(0, missing + amount) - max(0, missing))
    return add_to_count(roster, journal, index, amount)
