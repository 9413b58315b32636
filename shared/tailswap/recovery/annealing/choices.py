"""Finding a place in a route, and drawing the legs, tails and passengers that a move is about."""

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import NONE
from tailswap.recovery.annealing.arrays import Day
from tailswap.recovery.annealing.dice import below, chance, mostly_small
from tailswap.recovery.annealing.journal import end_of
from tailswap.recovery.annealing.trips import first_from, unpack

NEAR_MINUTES, FAR_MINUTES = 150, 600
"""How far from the time that it is about a move looks for another leg, and for a time."""
TRIES = 12
"""For drawing something with a given property."""
URGENT = 0.3
"""While a plan is illegal, the share of the moves that are about its fault."""
BUSY, IDLE = 0.8, 0.15
"""How often a tail is drawn by its legs, and how often one at a station is looked for among all tails."""


@hidden_inline_kernel
def _fits(wanted: int, found: int) -> bool:
    return wanted < 0 or wanted == found


@hidden_kernel
def step_of(day: Day, leg: int) -> int:
    step, route = 0, day.routes[day.legs[leg].on]
    while route[step] != leg:
        step += 1
    return step


@hidden_kernel
def step_at(day: Day, tail: int, time: int) -> int:
    """Return how many of a tail's legs have landed by a time."""
    for step in range(day.tails[tail].length):
        flight = day.legs[day.routes[tail, step]]
        if flight.departure + flight.block > time:
            return step
    return int(day.tails[tail].length)


@hidden_inline_kernel
def station_at(day: Day, tail: int, step: int) -> int:
    return end_of(day, tail, day.routes[tail], step)


@hidden_kernel
def stay_of(day: Day, tail: int, step: int) -> tuple[int, int]:
    """Return when a tail is ready before a step of its route, and when it leaves."""
    plane, state = day.tails[tail], day.state[0]
    last = day.legs[day.routes[tail, max(0, step - 1)]]
    ready = max(state.first, (last.departure + last.block if step else plane.arrived) + plane.turn)
    return ready, int(day.legs[day.routes[tail, step]].departure if step < plane.length else state.last)


@hidden_kernel
def any_step(day: Day) -> tuple[int, int]:
    tail = day.state[0].urgent_tail
    if tail != NONE and chance(day) < URGENT:
        return int(tail), mostly_small(day, day.tails[tail].length + 1)
    for _ in range(TRIES):
        tail = below(day, len(day.tails))
        if chance(day) < BUSY and day.state[0].listed:
            leg = unpack(day, day.departures[below(day, day.state[0].listed)])[3]
            tail = day.legs[leg].on
        if not day.tails[tail].surface:
            break
    return tail, below(day, day.tails[tail].length + 1)


@hidden_kernel
def leg_near(day: Day, origin: int, destination: int, time: int, fleet: int, other_than: int) -> int:
    """Draw a flown leg that leaves near a time. Each of `origin`, `destination` and `fleet` may be NONE."""
    found, seen, reach = NONE, 0, NEAR_MINUTES
    while found == NONE and reach <= FAR_MINUTES:
        for place in range(first_from(day, time - reach), first_from(day, time + reach)):
            _, leaves, lands, leg = unpack(day, day.departures[place])
            if _fits(origin, leaves) and _fits(destination, lands):
                flight = day.legs[leg]
                if (
                    flight.on != other_than
                    and not flight.surface
                    and _fits(fleet, day.tails[flight.on].fleet)
                ):
                    seen += 1
                    found = leg if below(day, seen) == 0 else found
        reach *= 4
    return found


@hidden_kernel
def step_near(day: Day, station: int, time: int, fleet: int, other_than: int) -> tuple[int, int]:
    """Draw a tail that is at a station near a time, with the step of its route. The tail may be NONE."""
    if chance(day) < IDLE:
        first = below(day, len(day.tails))
        for count in range(len(day.tails)):
            tail = (first + count) % len(day.tails)
            if tail != other_than and not day.tails[tail].surface and _fits(fleet, day.tails[tail].fleet):
                step = step_at(day, tail, time)
                if station_at(day, tail, step) == station:
                    return tail, step
        return NONE, 0
    landed = int(chance(day) < 0.5)
    origin, destination = (NONE, station) if landed else (station, NONE)
    leg = leg_near(day, origin, destination, time - landed * NEAR_MINUTES, fleet, other_than)
    return (NONE, 0) if leg == NONE else (int(day.legs[leg].on), step_of(day, leg) + landed)


@hidden_kernel
def any_seeker(day: Day, first: int, end: int) -> int:
    """Draw a seeker by the cost of its people."""
    start = day.seekers[first - 1].until if first else 0.0
    point, last = start + chance(day) * (day.seekers[end - 1].until - start), end - 1
    while first < last:
        middle = (first + last) >> 1
        first, last = (middle + 1, last) if day.seekers[middle].until <= point else (first, middle)
    return first


@hidden_kernel
def cancelled_near(day: Day, station: int, ready: int, leaves: int) -> int:
    first, end, found, seen = day.leaving_starts[station], day.leaving_starts[station + 1], NONE, 0
    for place in range(first, end):
        entry = day.leaving[place]
        if entry.earliest > leaves + NEAR_MINUTES:
            break
        if entry.earliest > ready - FAR_MINUTES and day.legs[entry.leg].on == NONE:
            seen += 1
            found = entry.leg if below(day, seen) == 0 else found
    return found
