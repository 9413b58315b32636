"""After a move: every touched leg leaves as soon as its tail, its crew and its airports allow."""

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import NONE, START, Network
from tailswap.aircraft.core.references import by_value
from tailswap.aircraft.core.routes import assign_cost, first_departure, turn_before
from tailswap.crew.annealing.arrays import (
    COUNT_AT,
    COUNT_WAS,
    MOST_TOUCHED,
    QUEUE,
    REST,
    SAVED_LEG,
    SAVED_UNIT,
    Crews,
    Journal,
    Roster,
    neighbour,
    plain,
)
from tailswap.crew.annealing.journal import hold_slots, touch_leg, touch_unit
from tailswap.crew.annealing.pricing import pairing_cost, price_leg, price_unit

SLOT_HOPE = 4
"""What another leg is hoped to save with a slot, in units of the penalty."""
KNOCK_ON = 3
"""A leg that leaves earlier is hoped to save at most so many times its own delay."""


@hidden_kernel
def settle(
    network: Network,
    crews: Crews,
    roster: Roster,
    journal: Journal,
    first: int,
    allowed: float,
    penalty: float,
) -> bool:
    """Retime the queued legs, `first` before the others, and price what changed. On False, undo.

    It gives up once there is no hope that cost, and violation at its `penalty`, rise by less than `allowed`.
    """
    marks, offered, slots = journal.marks[0], 0, False
    for entry in range(marks.legs):
        leg = journal.logs[SAVED_LEG, entry]
        slots |= network.legs[leg].rated
        if not price_leg(network, crews, roster, leg):
            return False
    rise = _least_rise(network, crews, roster, journal, penalty)
    # A slot that is given up may serve any leg.
    allowed += SLOT_HOPE * penalty if slots else 0.0
    if rise > allowed and rise - _hope(network, roster, journal, penalty) > allowed:
        return False
    for entry in range(marks.legs):
        leg = journal.logs[SAVED_LEG, entry]
        if roster.legs[leg].tail != journal.legs[entry].tail and not _pass_on(roster, journal, leg):
            return False
    for _ in range(2 * MOST_TOUCHED):
        while marks.queue == 0 and offered < marks.counts:
            _offer_slot(network, crews, roster, journal, offered)
            offered += 1
        if marks.queue == 0:
            return _price_units(network, crews, roster, journal)
        leg = _next_in_queue(roster, journal, first)
        state, first = roster.legs[leg], NONE
        if not hold_slots(network, roster, journal, leg, False):
            return False
        if state.tail == NONE:
            state.time, state.hold = network.legs[leg].earliest, 0
            continue
        before, state.time = state.time, _departure(network, crews, roster, leg)
        if state.time == NONE or not hold_slots(network, roster, journal, leg, True):
            return False
        if state.time != before:
            rise += _price_at(network, leg, state.time) - _price_at(network, leg, before)
            if state.time < before:
                rise -= penalty * _violation_aboard(roster, leg)
            if not _pass_on(roster, journal, leg):
                return False
        if rise > allowed and rise - _hope(network, roster, journal, penalty) > allowed:
            return False
    return False


@hidden_inline_kernel
def _price_at(network: Network, leg: int, time: int) -> float:
    return network.price[network.legs[leg].cell + time - network.legs[leg].earliest]


@hidden_inline_kernel
def _violation_aboard(roster: Roster, leg: int) -> float:
    violation = 0.0
    for seat in range(roster.legs[leg].riders):
        violation += roster.units[plain(roster.riders[leg, seat])].violation
    return violation


@hidden_inline_kernel
def _least_rise(network: Network, crews: Crews, roster: Roster, journal: Journal, penalty: float) -> float:
    """Return what a move adds at the old times, if the units that it reroutes then break no limit."""
    marks, totals = journal.marks[0], roster.totals[0]
    rise = totals.cost - marks.cost + penalty * (totals.violation - marks.violation)
    for entry in range(marks.units):
        unit = journal.logs[SAVED_UNIT, entry]
        rise -= roster.units[unit].cost + penalty * roster.units[unit].violation
        if unit >= len(network.tails):
            rise += pairing_cost(network, crews, roster, unit)
            continue
        for step in range(roster.units[unit].length):
            leg = roster.routes[unit, step]
            rise += assign_cost(by_value(network), unit, leg) + _price_at(network, leg, roster.legs[leg].time)
    return rise


@hidden_kernel
def _hope(network: Network, roster: Roster, journal: Journal, penalty: float) -> float:
    """Return what the queued legs might still save by leaving earlier."""
    hope = 0.0
    for entry in range(journal.marks[0].queue):
        leg = journal.logs[QUEUE, entry]
        flight, time = network.legs[leg], roster.legs[leg].time
        if time > flight.earliest:
            hope += KNOCK_ON * (_price_at(network, leg, time) - network.price[flight.cell])
            hope += penalty * _violation_aboard(roster, leg)
    return hope


@hidden_inline_kernel
def takes_slot(network: Network, leg: int, time: int, slot: int) -> bool:
    taken, flight = False, network.legs[leg]
    for layer in range(network.slots.shape[1]):
        taken |= network.slots[flight.cell + time - flight.earliest, layer] == slot
    return taken


@hidden_inline_kernel
def full_slot(network: Network, roster: Roster, leg: int, time: int) -> int:
    """Return a slot that a departure at this time would need and that has no room, or NONE."""
    flight = network.legs[leg]
    for layer in range(network.slots.shape[1] if flight.rated else 0):
        slot = network.slots[flight.cell + time - flight.earliest, layer]
        if slot != NONE and roster.counts[slot] <= 0:
            return slot
    return NONE


@hidden_inline_kernel
def _next_in_queue(roster: Roster, journal: Journal, first: int) -> int:
    marks, best = journal.marks[0], 0
    for entry in range(marks.queue):
        leg = journal.logs[QUEUE, entry]
        if leg == first:
            best = entry
            break
        if roster.legs[leg].time < roster.legs[journal.logs[QUEUE, best]].time:
            best = entry
    leg = journal.logs[QUEUE, best]
    marks.queue -= 1
    journal.logs[QUEUE, best] = journal.logs[QUEUE, marks.queue]
    roster.legs[leg].queued = False
    return leg


@hidden_kernel
def _pass_on(roster: Roster, journal: Journal, leg: int) -> bool:
    """Touch everybody aboard a leg, and their next legs."""
    for seat in range(roster.legs[leg].riders):
        unit = plain(roster.riders[leg, seat])
        after = neighbour(roster, unit, leg, 1)
        if not touch_unit(roster, journal, unit) or (after != NONE and not touch_leg(roster, journal, after)):
            return False
    return True


@hidden_inline_kernel
def _offer_slot(network: Network, crews: Crews, roster: Roster, journal: Journal, entry: int) -> None:
    """If a full slot now has room, queue the legs that leave just too late for it."""
    slot = journal.logs[COUNT_AT, entry]
    if slot < len(network.capacity) and journal.logs[COUNT_WAS, entry] == 0 and roster.counts[slot] > 0:
        for index in range(len(crews.rated)):
            leg = crews.rated[index]
            time = roster.legs[leg].time
            waits = time > network.legs[leg].earliest
            if (
                waits
                and takes_slot(network, leg, time - 1, slot)
                and not takes_slot(network, leg, time, slot)
            ):
                touch_leg(roster, journal, leg)


@hidden_inline_kernel
def _departure(network: Network, crews: Crews, roster: Roster, leg: int) -> int:
    state = roster.legs[leg]
    time = max(state.hold, network.legs[leg].earliest)
    absences = False
    for seat in range(state.riders):
        unit = plain(roster.riders[leg, seat])
        member, before = crews.units[unit], neighbour(roster, unit, leg, -1)
        arrived, tail = member.arrived, member.tail
        if before != NONE:
            arrived, tail = roster.legs[before].time + network.legs[before].block, roster.legs[before].tail
        if unit == state.tail:
            time = max(time, _tail_ready(network, unit, before, arrived, leg))
        else:
            time = max(time, member.available, arrived + (0 if tail == state.tail else member.connection))
            time = max(time, _rested(network, crews, unit, arrived, leg))
            absences |= member.end_out > member.first_out
    while True:
        time = later = first_departure(by_value(network), state.tail, leg, time)
        if time == NONE:
            return NONE
        for seat in range(state.riders if absences else 0):
            member = crews.units[plain(roster.riders[leg, seat])]
            for out in range(member.first_out, member.end_out):
                if crews.outs[out, 0] <= later < crews.outs[out, 1]:
                    later = crews.outs[out, 1]
        while later <= network.legs[leg].latest and full_slot(network, roster, leg, later) != NONE:
            later += 1
        if later == time:
            return time
        time = later


@hidden_inline_kernel
def _rested(network: Network, crews: Crews, unit: int, arrived: int, leg: int) -> int:
    """Return when a member has had a hard rest, if the leg begins a duty and can wait so long; else 0."""
    member, flight, time = crews.units[unit], network.legs[leg], 0
    between = member.post_flight + member.briefing
    if arrived < 0 and member.report == NONE:
        time = member.rested + member.briefing
    elif arrived >= 0 and flight.earliest - between - arrived >= member.layover:
        time = arrived + between + (member.rest_at_base if flight.origin == member.base else member.rest)
    return time if time <= flight.latest and crews.prices[0].soft[REST] < 0 else 0


@hidden_inline_kernel
def _tail_ready(network: Network, tail: int, before: int, arrived: int, leg: int) -> int:
    """A tail that stands where a check is due, and could not be back in time, waits for it."""
    flight, plane = network.legs[leg], network.tails[tail]
    ready = max(
        flight.earliest,
        arrived + turn_before(by_value(network), tail, START - tail if before == NONE else before, leg),
    )
    for number in range(plane.first_check, plane.end_check):
        check = network.checks[number]
        there = check.station == flight.origin and arrived <= check.start
        if there and ready + 2 * flight.block > check.start and check.end <= flight.latest:
            ready = max(ready, check.end)
    return ready


@hidden_inline_kernel
def _price_units(network: Network, crews: Crews, roster: Roster, journal: Journal) -> bool:
    legal = True
    for entry in range(journal.marks[0].units):
        legal = legal and price_unit(network, crews, roster, journal, journal.logs[SAVED_UNIT, entry])
    return legal
