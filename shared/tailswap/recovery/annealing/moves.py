"""The moves. Each gives one or two tails a list of items, and tells whether it has found anything to do."""

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import BARRED, NONE
from tailswap.recovery.annealing.arrays import Day
from tailswap.recovery.annealing.choices import (
    FAR_MINUTES,
    NEAR_MINUTES,
    TRIES,
    URGENT,
    any_seeker,
    any_step,
    cancelled_near,
    leg_near,
    station_at,
    stay_of,
    step_at,
    step_near,
    step_of,
)
from tailswap.recovery.annealing.dice import below, chance, mostly_small
from tailswap.recovery.annealing.flying import add_item, add_legs, cost_on, edit_of
from tailswap.recovery.annealing.journal import drop, release

# How often a move takes each of its turns.
ROUND_TRIP, SECOND_ERRAND, ONE_MORE, FROM_AFAR = 0.6, 0.25, 0.2, 0.1
CLOSING_UP, SAME_END, TO_CHECK = 0.15, 0.8, 0.8
CHANGING_BACK, ANY_FLEET = 0.7, 0.4
AS_BOOKED, FEEDER_SOONER, DIRECT = 0.7, 0.3, 0.7


@hidden_kernel
def _cut(day: Day, tail: int, step: int, count: int) -> int:
    """Begin an edit with a route's legs before a step, and drop so many after them."""
    edit = edit_of(day, tail)
    add_legs(day, edit, tail, 0, step)
    for dropped in range(step, min(step + count, day.tails[tail].length)):
        drop(day, day.routes[tail, dropped])
    return edit


@hidden_kernel
def _resume(day: Day, edit: int, tail: int, step: int) -> None:
    """End an edit with the rest of some tail's route, or mostly at least at the station where that ends."""
    length, first = day.tails[tail].length, day.edits[edit].items
    add_legs(day, edit, tail, step, length)
    if step < length and chance(day) < CLOSING_UP:
        for item in range(first, min(day.edits[edit].items, first + 1 + below(day, 3))):
            day.items[edit, item].wish -= FAR_MINUTES
    if chance(day) < SAME_END:
        wish = stay_of(day, tail, min(step, length))[0] + mostly_small(day, FAR_MINUTES)
        add_item(day, edit, NONE, station_at(day, tail, length), wish)


@hidden_kernel
def _add_errand(day: Day, edit: int, station: int, onward: int, ready: int, leaves: int) -> int:
    """Add a flight from a station that may be worth making, and return where it goes."""
    kind, wish, state = (
        below(day, 4),
        ready + below(day, min(FAR_MINUTES, max(1, leaves - ready))),
        day.state[0],
    )
    first, end = day.seeker_starts[station], day.seeker_starts[station + 1]
    destination = station
    if kind == 0 and first < end:
        for _ in range(TRIES):
            seeker = day.seekers[any_seeker(day, first, end)]
            if seeker.ready <= leaves + NEAR_MINUTES:
                destination, wish = seeker.destination, max(ready, seeker.ready)
                break
    elif kind == 1 and state.seekers:
        for _ in range(TRIES):
            seeker = day.seekers[any_seeker(day, 0, state.seekers)]
            if seeker.destination == onward and seeker.ready <= leaves + NEAR_MINUTES:
                destination = day.parties[seeker.party].station
                break
    elif kind == 2:
        leg = cancelled_near(day, station, ready, leaves)
        if leg != NONE:
            destination, wish = day.legs[leg].destination, day.legs[leg].earliest
    first, end = day.leaving_starts[station], day.leaving_starts[station + 1]
    if destination == station and first < end:
        destination = day.leaving[first + below(day, end - first)].destination
    add_item(day, edit, NONE, destination, wish)
    return destination


@hidden_kernel
def shorten(day: Day) -> bool:
    """Drop a few legs in a row: a round trip if there is one, else with a flight in their place."""
    tail, step = any_step(day)
    length = day.tails[tail].length
    if step == length:
        return False
    count = min(length - step, 1 + below(day, 3))
    for more in range(1, min(5, length - step + 1) * (chance(day) < ROUND_TRIP)):
        if station_at(day, tail, step + more) == station_at(day, tail, step):
            count = more
            break
    _resume(day, _cut(day, tail, step, count), tail, step + count)
    return True


@hidden_kernel
def reroute(day: Day) -> bool:
    """Send a tail by way of one or two other stations, in place of up to three of its legs."""
    tail, step = any_step(day)
    count = min(day.tails[tail].length - step, below(day, 4))
    ready, leaves = stay_of(day, tail, step)[0], stay_of(day, tail, step + count)[1]
    edit, station = _cut(day, tail, step, count), station_at(day, tail, step)
    for _ in range(1 + (chance(day) < SECOND_ERRAND)):
        station = _add_errand(day, edit, station, station_at(day, tail, step + count), ready, leaves)
    _resume(day, edit, tail, step + count)
    return True


@hidden_kernel
def _insert(day: Day, tail: int, step: int, leg: int, origin: int, destination: int, wish: int) -> None:
    """Have a tail fly a leg, or any flight on a route, in place of a few of its own."""
    count = min(day.tails[tail].length - step, below(day, 3) + (chance(day) < ONE_MORE))
    edit = _cut(day, tail, step, count)
    if leg == NONE:
        add_item(day, edit, NONE, origin, 0)
    add_item(day, edit, leg, destination, wish)
    _resume(day, edit, tail, step + count)


@hidden_kernel
def serve(day: Day) -> bool:
    """Fly for some dear passengers: all their way, or a part of it that others fly too."""
    if not day.state[0].seekers:
        return False
    party = day.parties[day.seekers[any_seeker(day, 0, day.state[0].seekers)].party]
    origin, destination = party.station, party.destination
    time = max(day.state[0].first, party.ready) + mostly_small(day, 3 * FAR_MINUTES)
    kind = below(day, 4)
    leg = leg_near(day, origin, NONE, time + NEAR_MINUTES, NONE, NONE) if kind == 0 else NONE
    if leg != NONE:
        flight = day.legs[leg]
        origin, time = (
            flight.destination,
            flight.departure + flight.block + day.connection[flight.destination],
        )
    leg = leg_near(day, NONE, destination, time + 2 * NEAR_MINUTES, NONE, NONE) if kind == 1 else NONE
    if leg != NONE:
        destination = day.legs[leg].origin
    tail, step = step_near(day, origin, time, NONE, NONE)
    if tail == NONE or chance(day) < FROM_AFAR:
        tail = any_step(day)[0]
        step = step_at(day, tail, time - NEAR_MINUTES)
    if origin == destination:
        return False
    _insert(day, tail, step, NONE, origin, destination, time)
    return True


@hidden_kernel
def reinstate(day: Day) -> bool:
    """Fly a cancelled flight, on a tail that is near or on its own."""
    leg = NONE
    for _ in range(8 * TRIES * (day.state[0].scheduled > 0)):
        drawn = below(day, day.state[0].scheduled)
        flight = day.legs[drawn]
        dearer = leg == NONE or flight.cancel > 10 * day.legs[leg].cancel + day.state[0].notable
        if dearer and flight.on == NONE and flight.earliest <= flight.latest:
            leg = drawn
    urgent = day.state[0].urgent_leg
    if urgent != NONE and day.legs[urgent].on == NONE and chance(day) < URGENT:
        leg = urgent
    if leg == NONE:
        return False
    flight = day.legs[leg]
    time = flight.earliest + mostly_small(day, flight.latest - flight.earliest + 1)
    tail, step = step_near(day, flight.origin, time, day.tails[flight.tail].fleet, NONE)
    if tail == NONE or cost_on(day, tail, leg) >= BARRED or chance(day) < FROM_AFAR:
        tail = flight.tail if flight.favoured == NONE else flight.favoured
        step = max(0, step_at(day, tail, time) - below(day, 3))
    _insert(day, tail, step, leg, NONE, NONE, time if chance(day) < 0.5 else 0)
    return True


@hidden_kernel
def position(day: Day) -> bool:
    """Send a tail to the station of its check, or at the end to one where its fleet is wanted."""
    tail = below(day, len(day.tails)) if day.state[0].urgent_tail == NONE else day.state[0].urgent_tail
    plane = day.tails[tail]
    if plane.first_check < plane.end_check and chance(day) < TO_CHECK:
        check = day.checks[plane.first_check + below(day, plane.end_check - plane.first_check)]
        step, station = max(0, step_at(day, tail, check.start) - mostly_small(day, 8)), check.station
        end = step
        while end < plane.length and day.legs[day.routes[tail, end]].departure < check.end:
            end += 1
    else:
        step, end, station, seen = max(0, plane.length - below(day, 3)), int(plane.length), NONE, 0
        for wanted in range(day.missing.shape[1]):
            if day.missing[0, wanted, plane.fleet] or day.lacking[2, wanted, plane.seating] > 0:
                seen += 1
                station = wanted if below(day, seen) == 0 else station
        if station == NONE:
            return False
    edit = _cut(day, tail, step, end - step)
    add_item(day, edit, NONE, station, stay_of(day, tail, step)[0] + mostly_small(day, FAR_MINUTES))
    add_legs(day, edit, tail, end, plane.length)
    return True


@hidden_kernel
def _meeting(day: Day, one: int, first: int, other: int, second: int, must: int) -> tuple[int, int]:
    """Draw later steps of two routes at which the tails could change back; else return their ends."""
    ours, theirs = int(day.tails[one].length), int(day.tails[other].length)
    skipped = mostly_small(day, 4)
    for distance in range(1, 12 * (must or chance(day) < CHANGING_BACK)):
        for step in range(first, min(ours, first + distance) + 1):
            its = second + distance - (step - first)
            if its <= theirs and station_at(day, one, step) == station_at(day, other, its):
                (ready, leaves), (there, gone) = stay_of(day, one, step), stay_of(day, other, its)
                if max(ready - gone, there - leaves) <= min(day.state[0].patience, NEAR_MINUTES):
                    if not skipped:
                        return step, its
                    skipped -= 1
    if must and ours - first + theirs - second > 6:
        return min(ours, first + 1 + below(day, 2)), min(theirs, second + 1 + below(day, 2))
    return ours, theirs


@hidden_kernel
def _exchange(day: Day, one: int, first: int, other: int, second: int, ours: int, theirs: int) -> None:
    """Each tail drops so many legs at its step, and flies the other's next ones."""
    strangers = day.tails[one].fleet != day.tails[other].fleet
    back, forth = _meeting(day, one, first + ours, other, second + theirs, int(strangers))
    edits = _cut(day, one, first, ours), _cut(day, other, second, theirs)
    add_legs(day, edits[0], other, second + theirs, forth)
    add_legs(day, edits[1], one, first + ours, back)
    if back == day.tails[one].length and forth == day.tails[other].length and chance(day) < SAME_END:
        _resume(day, edits[0], other, forth)
        _resume(day, edits[1], one, back)
    else:
        _resume(day, edits[0], one, back)
        _resume(day, edits[1], other, forth)


@hidden_inline_kernel
def _partners(day: Day, tail: int) -> int:
    """Return the fleet in which to look for a second tail. With extra flights, that may be any."""
    return NONE if day.state[0].extra < BARRED and chance(day) < ANY_FLEET else int(day.tails[tail].fleet)


@hidden_kernel
def swap(day: Day) -> bool:
    """Exchange parts of the routes of two tails that are at one station."""
    one, first = any_step(day)
    ready, leaves = stay_of(day, one, first)
    time = (
        leaves
        if first < day.tails[one].length and chance(day) < 0.5
        else ready + mostly_small(day, leaves - ready)
    )
    other, second = step_near(day, station_at(day, one, first), time, _partners(day, one), one)
    if other != NONE:
        _exchange(day, one, first, other, second, 0, 0)
    return other != NONE


@hidden_kernel
def cross(day: Day) -> bool:
    """Drop a leg of each of two tails, which then change routes.

    If the legs go opposite ways, neither is flown. Otherwise each tail flies to the other's destination.
    """
    one, first = any_step(day)
    if first == day.tails[one].length:
        return False
    flight, kind = day.legs[day.routes[one, first]], below(day, 6)
    origin = flight.destination if kind < 4 else NONE
    destination = flight.origin if kind < 3 or kind == 4 else NONE
    leg = leg_near(day, origin, destination, flight.departure, _partners(day, one), one)
    if leg != NONE:
        _exchange(day, one, first, day.legs[leg].on, step_of(day, leg), 1, 1)
    return leg != NONE


@hidden_kernel
def uncross(day: Day) -> bool:
    """Two tails at different stations fly to each other's, and change routes."""
    one, first = any_step(day)
    ready, leaves = stay_of(day, one, first)
    station, time = station_at(day, one, first), ready + mostly_small(day, leaves - ready)
    leg = cancelled_near(day, station, ready, min(leaves, ready + FAR_MINUTES))
    if leg != NONE:
        station, time = day.legs[leg].destination, max(ready, day.legs[leg].earliest)
    other, second = step_near(day, station, time, _partners(day, one), one)
    if leg != NONE and other != NONE:
        _exchange(day, one, first, other, second, 0, 0)
    return leg != NONE and other != NONE


@hidden_kernel
def _retime(day: Day, leg: int, wish: int) -> None:
    """If a leg is to leave sooner, so are a few before it. Those after it may close up."""
    tail, step = day.legs[leg].on, step_of(day, leg)
    edit, sooner = edit_of(day, tail), day.legs[leg].departure - wish
    add_legs(day, edit, tail, 0, day.tails[tail].length)
    first, end = step, step + 1
    if sooner > 0:
        first, end = (
            max(0, step - mostly_small(day, 4)),
            min(day.tails[tail].length, end + mostly_small(day, 6)),
        )
    for item in range(first, end):
        day.items[edit, item].wish -= sooner
        release(day, day.items[edit, item].leg)
    day.state[0].focus = leg


@hidden_kernel
def retime(day: Day) -> bool:
    """Let a leg leave as soon as it can, at another time, or just after a flight that feeds it."""
    tail, step = any_step(day)
    if step == day.tails[tail].length:
        return False
    leg, kind = day.routes[tail, step], below(day, 5)
    flight = day.legs[leg]
    wish = flight.departure + 1 + mostly_small(day, FAR_MINUTES)
    if kind < 3:
        if max(flight.earliest, stay_of(day, tail, 0)[0]) >= flight.departure:
            return False
        wish = flight.departure - (FAR_MINUTES if kind == 0 else 1 + mostly_small(day, FAR_MINUTES))
    feeder = leg_near(day, NONE, flight.origin, wish - NEAR_MINUTES, NONE, NONE) if kind == 3 else NONE
    if feeder != NONE:
        wish = day.legs[feeder].departure + day.legs[feeder].block + day.connection[flight.origin]
    _retime(day, leg, wish)
    return True


@hidden_kernel
def hold(day: Day) -> bool:
    """Mend the booked connection of some dear passengers, or have another flight wait for them."""
    if not day.state[0].seekers:
        return False
    party = day.parties[day.seekers[any_seeker(day, 0, day.state[0].seekers)].party]
    station, ready = party.station, party.ready
    for row in range(party.first_booked, party.end_booked * (chance(day) < AS_BOOKED)):
        leg = day.booked[row].leg
        flight = day.legs[leg]
        if flight.on == NONE:
            break
        if flight.departure < ready:
            if row > party.first_booked and chance(day) < FEEDER_SOONER:
                feeder = day.booked[row - 1].leg
                _retime(day, feeder, day.legs[feeder].departure - (ready - flight.departure))
            else:
                _retime(day, leg, ready)
            return True
        if row + 1 < party.end_booked:
            station, ready = flight.destination, flight.departure + flight.block + day.booked[row + 1].gap
    leg = leg_near(day, station, party.destination if chance(day) < DIRECT else NONE, ready, NONE, NONE)
    if leg != NONE:
        _retime(day, leg, ready)
    return leg != NONE
