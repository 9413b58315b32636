"""From the items of a move to legal routes.

A tail takes its items in order. Where the next leaves from elsewhere, a cancelled or added flight bridges the
gap if there is time. What cannot be flown is dropped. So any list of items gives a legal route.
"""

from typing import Any

from tailswap.aircraft.core import assignment_costs
from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import BARRED, NONE, START
from tailswap.model import NEVER
from tailswap.recovery.annealing.arrays import MOST_TAILS, Day
from tailswap.recovery.annealing.dice import below, chance
from tailswap.recovery.annealing.journal import drop, move_ends, occupy, release, touch
from tailswap.recovery.annealing.trips import first_from, unpack

_scheduled_cost: Any = hidden_inline_kernel(assignment_costs.assign_cost)

SCHEDULED_FIRST = 0.9
"""How often a gap is bridged by a cancelled flight, if there is one, and not by an added one."""
NEAR_MINUTES = 180
"""Such a flight is due no later than this after the time wished for."""


@hidden_kernel
def cost_on(day: Day, tail: int, leg: int) -> float:
    flight, state = day.legs[leg], day.state[0]
    if leg < state.scheduled:
        return _scheduled_cost(day, tail, leg) + state.tie * (flight.tail != tail)
    fee = state.extra if flight.carries else state.ferry
    return fee + state.tie + day.adding[day.tails[tail].kind, flight.origin, flight.destination]


@hidden_kernel
def route_cost(day: Day, tail: int, route: Any, length: int) -> float:
    """Return the cost of a legal route and its checks."""
    plane, last = day.tails[tail], START - tail
    cost = plane.callout if length else 0.0
    for step in range(length):
        flight = day.legs[route[step]]
        cost += cost_on(day, tail, route[step]) + flight.link_cost * (flight.link != last)
        if flight.cell != NONE:
            cost += day.price[flight.cell + flight.departure - flight.earliest]
        last = route[step]
    for number in range(plane.first_check, plane.end_check):
        check, station, arrived, flown = day.checks[number], plane.station, plane.arrived, 0
        for step in range(length):
            flight = day.legs[route[step]]
            if flight.departure < check.end:
                station, arrived, flown = (
                    flight.destination,
                    flight.departure + flight.block,
                    flown + flight.block,
                )
        if station != check.station or arrived > check.start or flown > check.flying:
            cost += check.cost
    return cost


@hidden_kernel
def edit_of(day: Day, tail: int) -> int:
    """Begin a list of items for a tail, and return its number; NONE if it has one, or there is no room."""
    state = day.state[0]
    for place in range(state.edits):
        if day.edits[place].tail == tail:
            return NONE
    if state.edits == MOST_TAILS:
        return NONE
    day.edits[state.edits].tail, day.edits[state.edits].items = tail, 0
    state.edits += 1
    return state.edits - 1


@hidden_kernel
def add_item(day: Day, edit: int, leg: int, station: int, wish: int) -> None:
    item = day.items[edit, day.edits[edit].items]
    item.leg, item.station, item.wish = leg, station, wish
    day.edits[edit].items += 1


@hidden_kernel
def add_legs(day: Day, edit: int, tail: int, first: int, end: int) -> None:
    """Add a stretch of some tail's route, each leg at its present time."""
    for step in range(first, min(end, day.tails[tail].length)):
        add_item(day, edit, day.routes[tail, step], NONE, day.legs[day.routes[tail, step]].departure)


@hidden_kernel
def _evict(day: Day, runway: int, layer: int, slot: int) -> bool:
    """Take a slot from a leg of a tail that the move has not touched, and have that tail timed again."""
    state, landing, victim, seen = day.state[0], runway & 1, NONE, 0
    for place in range(first_from(day, day.slots[slot].start - landing * state.longest), state.listed):
        time, origin, destination, leg = unpack(day, day.departures[place])
        if time >= day.slots[slot].end:
            break
        if (destination if landing else origin) == runway >> 1:
            flight = day.legs[leg]
            movable = flight.saved != state.move and flight.earliest < flight.latest and not flight.surface
            if movable and day.slot_at[runway, time + landing * flight.block - state.first, layer] == slot:
                seen += 1
                victim = leg if below(day, seen) == 0 else victim
    edit = NONE if victim == NONE else edit_of(day, day.legs[victim].on)
    if edit == NONE:
        return False
    tail, sooner = day.legs[victim].on, chance(day) < 0.5
    add_legs(day, edit, tail, 0, day.tails[tail].length)
    for step in range(day.edits[edit].items):
        if day.items[edit, step].leg == victim and sooner:
            day.items[edit, step].wish -= below(day, NEAR_MINUTES)
    release(day, victim)
    state.evictions -= 1
    return True


@hidden_inline_kernel
def _after_outs(day: Day, plane: Any, flight: Any, arrived: int, time: int) -> int:
    """Return a time past any outage, and past a check that the tail stands ready for."""
    for out in range(plane.first_out, plane.end_out):
        if day.outs[out].start <= time < day.outs[out].end:
            time = day.outs[out].end
    for number in range(plane.first_check, plane.end_check if day.state[0].heeding else 0):
        check = day.checks[number]
        if check.station == flight.origin and arrived <= check.start < time + flight.block:
            time = max(time, check.end)
    return time


@hidden_kernel
def _first_departure(day: Day, tail: int, flight: Any, arrived: int, time: int, latest: int) -> int:
    """Return the first time up to `latest` that the tail and the airports allow a leg that holds no slots."""
    plane, state = day.tails[tail], day.state[0]
    while time <= latest:
        later = _after_outs(day, plane, flight, arrived, time)
        for landing in range(0 if flight.surface else 2):
            runway = 2 * flight.destination + 1 if landing else 2 * flight.origin
            later = max(later, time + day.wait[runway, time + landing * flight.block - state.first])
        for landing in range(0 if flight.surface else 2):
            runway = 2 * flight.destination + 1 if landing else 2 * flight.origin
            for layer in range(day.slot_at.shape[2] if later == time else 0):
                slot = day.slot_at[runway, time + landing * flight.block - state.first, layer]
                full = slot != NONE and day.slots[slot].room <= 0
                if full and not (state.evictions > 0 and _evict(day, runway, layer, slot)):
                    later = max(later, day.slots[slot].end - landing * flight.block)
        if later == time:
            return time
        time = later
    return NONE


@hidden_inline_kernel
def _position(day: Day, edit: int) -> tuple[int, int, int]:
    """Return the last leg of a draft, and where and when it lands."""
    tail, length = day.edits[edit].tail, day.edits[edit].length
    if not length:
        return START - tail, int(day.tails[tail].station), int(day.tails[tail].arrived)
    flight = day.legs[day.drafts[edit, length - 1]]
    return int(day.drafts[edit, length - 1]), int(flight.destination), flight.departure + flight.block


@hidden_kernel
def _append(day: Day, edit: int, leg: int, wish: int, deadline: int) -> bool:
    """Put a leg at the end of a draft, at the first time from `wish` to `deadline` that it can leave."""
    record, flight = day.edits[edit], day.legs[leg]
    plane, (last, _, arrived) = day.tails[record.tail], _position(day, edit)
    turn = plane.transit if flight.through else plane.turn
    latest = min(flight.latest, deadline, min(plane.until, day.state[0].last) - flight.block)
    ready = arrived + (min(turn, flight.ground) if flight.before == last else turn)
    time = max(ready, min(wish, latest), flight.earliest)
    if (
        record.length == day.drafts.shape[1]
        or time > latest
        or (flight.link != last and flight.link_cost >= BARRED)
    ):
        return False
    if flight.on != record.tail and cost_on(day, record.tail, leg) >= BARRED:
        return False
    if flight.slotted and time == flight.departure == _after_outs(day, plane, flight, arrived, time):
        if flight.on != record.tail:
            touch(day, leg)
            flight.on = record.tail
    else:
        release(day, leg)
        time = _first_departure(day, record.tail, flight, arrived, time, latest)
        if time == NONE:
            return False
        occupy(day, leg, record.tail, time)
    day.drafts[edit, record.length] = leg
    record.length += 1
    return True


@hidden_kernel
def _cancelled_flight(day: Day, tail: int, origin: int, destination: int, ready: int, wish: int) -> int:
    """Return the cancelled flight on a route that is due nearest to a time, if a tail could fly it."""
    found, nearest = NONE, NEVER
    for place in range(day.leaving_starts[origin], day.leaving_starts[origin + 1]):
        entry = day.leaving[place]
        if entry.earliest > wish + NEAR_MINUTES:
            break
        if entry.destination != destination:
            continue
        flight = day.legs[entry.leg]
        nearer = flight.on == NONE and flight.latest >= ready and abs(flight.earliest - wish) < nearest
        if nearer and cost_on(day, tail, entry.leg) < BARRED:
            found, nearest = entry.leg, abs(flight.earliest - wish)
    return found


@hidden_kernel
def added_flight(day: Day, origin: int, destination: int, carries: int) -> int:
    """Make a spare leg into a flight that is not yet flown. The caller sees to it that there is one."""
    state = day.state[0]
    state.spare -= 1
    leg = day.spare[state.spare]
    touch(day, leg)
    flight = day.legs[leg]
    flight.origin, flight.destination, flight.carries = origin, destination, carries != 0
    flight.block, flight.haul = day.blocks[origin, destination], day.hauls[origin, destination]
    return leg


@hidden_kernel
def _bridge(day: Day, edit: int, destination: int, wish: int, lands_by: int) -> bool:
    """Fly to a station by whatever there is, from the time wished for or else as soon as may be."""
    state, tail = day.state[0], day.edits[edit].tail
    _, origin, arrived = _position(day, edit)
    ready = max(state.first, arrived + day.tails[tail].turn)
    addable = state.spare > 0 and day.adding[day.tails[tail].kind, origin, destination] < BARRED
    if not addable or chance(day) < SCHEDULED_FIRST:
        leg = _cancelled_flight(day, tail, origin, destination, ready, max(ready, wish))
        if leg != NONE and _append(
            day, edit, leg, wish * (chance(day) < 0.5), lands_by - day.legs[leg].block
        ):
            return True
    if not addable or ready + day.blocks[origin, destination] > lands_by:
        return False
    carries = state.extra <= state.ferry or (state.extra < BARRED and chance(day) < 0.5)
    leg = added_flight(day, origin, destination, int(carries))
    deadline = lands_by - day.legs[leg].block
    if _append(day, edit, leg, wish, deadline):
        return True
    return wish > ready and _append(
        day, edit, leg, ready + below(day, 2) * below(day, wish - ready), deadline
    )


@hidden_kernel
def _time_to_bridge(day: Day, edit: int, flight: Any, wish: int) -> int:
    """Return when to leave for the origin of a leg: just in time, as a dropped leg did, or at any time."""
    state, (_, station, arrived) = day.state[0], _position(day, edit)
    turn = day.tails[day.edits[edit].tail].turn
    ready, in_time = max(state.first, arrived + turn), wish - turn - day.blocks[station, flight.origin]
    kind = below(day, 5)
    for place in range(state.touched if kind < 3 else 0):
        saved = day.saved_legs[place]
        if saved.on != NONE and day.legs[day.touched[place]].on == NONE:
            if saved.origin == station and saved.departure >= ready:
                return saved.departure
            if saved.destination == flight.origin and kind == 0:
                return saved.departure + saved.block - day.blocks[station, flight.origin]
    return in_time if kind & 1 else ready + below(day, max(1, in_time - ready))


@hidden_kernel
def _take_item(day: Day, edit: int, item: Any) -> None:
    state, station = day.state[0], _position(day, edit)[1]
    if item.leg == NONE:
        if item.station != station:
            _bridge(day, edit, item.station, item.wish, NEVER)
        return
    flight, tail = day.legs[item.leg], day.edits[edit].tail
    wish = max(item.wish, flight.earliest)
    deadline = (max(wish, flight.departure) if flight.on != NONE else wish) + state.patience
    there = flight.origin == station
    if not there:
        lands_by = min(deadline, flight.latest) - day.tails[tail].turn
        there = _bridge(day, edit, flight.origin, _time_to_bridge(day, edit, flight, wish), lands_by)
    if not (there and _append(day, edit, item.leg, wish, deadline)):
        drop(day, item.leg)
        # Another fleet, or a later time than the flight allows, takes an added flight.
        if there and (deadline > flight.latest or cost_on(day, tail, item.leg) >= BARRED):
            _bridge(day, edit, flight.destination, wish, deadline + flight.block)


@hidden_kernel
def fly(day: Day) -> None:
    """Turn every list of items into a draft, and charge the move with what the aircraft now cost more."""
    state, edit = day.state[0], 0
    while edit < state.edits:  # Evictions add to them.
        record = day.edits[edit]
        record.length = 0
        for step in range(record.items):
            _take_item(day, edit, day.items[edit, step])
        record.cost = route_cost(day, record.tail, day.drafts[edit], record.length)
        state.cost += record.cost - day.tails[record.tail].cost
        edit += 1
    for place in range(state.touched):
        flight = day.legs[day.touched[place]]
        state.cost += flight.cancel * (int(flight.on == NONE) - int(day.saved_legs[place].on == NONE))
    state.cost += move_ends(day, 1)
