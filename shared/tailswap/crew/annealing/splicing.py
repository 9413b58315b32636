"""Editing one route: its operated legs are given, and the deadheads between them are found."""

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import BARRED, NONE, Network
from tailswap.aircraft.core.references import by_value
from tailswap.aircraft.core.routes import assign_cost
from tailswap.crew.annealing.arrays import (
    ARRIVALS,
    DEPARTURES,
    JOINED,
    ROUTE,
    SAVED_LEG,
    TO_STATION,
    Crews,
    Journal,
    Roster,
    plain,
)
from tailswap.crew.annealing.dice import below, chance
from tailswap.crew.annealing.journal import place
from tailswap.model import NEVER

LONGEST_HOLD, BOLD_SHARE = 100, 0.1
"""A splice that is sure to make a leg so many minutes later than it is now is tried only this often."""
TWO_HOPS_SHARE, CONNECTIONS_TRIED = 0.12, 6
"""How often a way by two deadheads is looked for, and among how many of the last arrivals."""


@hidden_inline_kernel
def list_operated(roster: Roster, journal: Journal, unit: int, row: int) -> int:
    """Write a unit's operated legs into a scratch row, and return their number."""
    count = 0
    for step in range(roster.units[unit].length):
        if roster.routes[unit, step] >= 0:
            journal.scratch[row, count] = roster.routes[unit, step]
            count += 1
    return count


@hidden_inline_kernel
def append(journal: Journal, count: int, row: int, start: int, end: int) -> int:
    """Copy part of a scratch row behind the `count` legs of the JOINED row."""
    for step in range(start, end):
        journal.scratch[JOINED, count + step - start] = journal.scratch[row, step]
    return count + end - start


@hidden_kernel
def reroute(
    network: Network, crews: Crews, roster: Roster, journal: Journal, unit: int, count: int, lenient: bool
) -> bool:
    """Have a unit operate the JOINED row. Members skip cancelled legs, and if `lenient` any too far."""
    member, is_tail = crews.units[unit], unit < len(network.tails)
    station, arrived, soonest, length = member.station, member.arrived, member.arrived, 0
    longest_hold = NEVER if chance(roster) < BOLD_SHARE else LONGEST_HOLD
    for step in range(count):
        leg = journal.scratch[JOINED, step]
        flight, state = network.legs[leg], roster.legs[leg]
        if is_tail and (flight.origin != station or assign_cost(by_value(network), unit, leg) >= BARRED):
            return False
        if not is_tail and state.tail == NONE:
            continue
        hop, ride, ready = NONE, NONE, max(member.available, soonest)
        if flight.origin != station:
            ride = _deadhead(network, crews, roster, unit, station, arrived, leg)
            if lenient or chance(roster) < TWO_HOPS_SHARE:
                hop, ride = _better_way(network, crews, roster, unit, station, arrived, leg, ride)
            ready = flight.latest + 1 if ride == NONE else _lands(network, roster, ride)
        reachable = ready <= min(flight.latest, state.time + longest_hold) and ride != leg
        for earlier in range(length):
            taken = plain(journal.scratch[ROUTE, earlier])
            reachable &= taken != leg and taken != ride and taken != hop
        if not reachable or length + 3 > journal.scratch.shape[1]:
            if lenient:
                continue
            return False
        for deadhead in hop, ride:
            if deadhead != NONE:
                journal.scratch[ROUTE, length] = ~deadhead
                length += 1
        journal.scratch[ROUTE, length] = leg
        length += 1
        soonest = max(ready, flight.earliest) + flight.block
        station, arrived = flight.destination, max(state.time + flight.block, soonest)
    return place(network, roster, journal, unit, length)


@hidden_kernel
def ride_home(network: Network, crews: Crews, roster: Roster, journal: Journal, leg: int) -> bool:
    """End the route of one of a leg's members with one more deadhead, which waits for them, or with none."""
    unit = crews.rostered[leg, below(roster, crews.rostered.shape[1])]
    if roster.legs[leg].riders and chance(roster) < 0.7:
        unit = plain(roster.riders[leg, below(roster, roster.legs[leg].riders)])
    if unit < len(network.tails):
        return False
    member, length = crews.units[unit], roster.units[unit].length
    for step in range(length):
        journal.scratch[ROUTE, step] = roster.routes[unit, step]
    afresh = chance(roster) < 0.5
    while afresh and length and roster.routes[unit, length - 1] < 0:
        length -= 1
    station, arrived = member.station, max(member.available, member.arrived)
    if length:
        last = plain(roster.routes[unit, length - 1])
        station, arrived = network.legs[last].destination, _lands(network, roster, last)
    column = TO_STATION + member.home if chance(roster) < 0.7 else DEPARTURES
    ride, seen = NONE, 0
    for index in range(crews.starts[station, column], crews.starts[station, column + 1]):
        other = crews.lists[index]
        waits = (
            roster.legs[other].time
            < arrived + member.connection
            <= network.legs[other].latest + member.connection
        )
        if station != member.home and waits and roster.legs[other].tail != NONE:
            seen += 1
            ride = other if below(roster, seen) == 0 else ride
    for step in range(length):
        ride = NONE if plain(roster.routes[unit, step]) == ride else ride
    if ride == NONE or (length < roster.units[unit].length and chance(roster) < 0.5):
        return length < roster.units[unit].length and place(network, roster, journal, unit, length)
    journal.scratch[ROUTE, length] = ~ride
    return place(network, roster, journal, unit, length + 1)


@hidden_kernel
def leave_cancelled(network: Network, crews: Crews, roster: Roster, journal: Journal) -> bool:
    """Take everybody off the legs that the move has cancelled."""
    for entry in range(journal.marks[0].legs):
        leg = journal.logs[SAVED_LEG, entry]
        while roster.legs[leg].tail == NONE and roster.legs[leg].riders:
            unit = plain(roster.riders[leg, 0])
            count = list_operated(roster, journal, unit, JOINED)
            if unit < len(network.tails) or not reroute(network, crews, roster, journal, unit, count, True):
                return False
    return True


@hidden_inline_kernel
def _deadhead(
    network: Network, crews: Crews, roster: Roster, unit: int, station: int, arrived: int, leg: int
) -> int:
    """Return the last flight to a leg's origin that connects, or else the first that the member can catch.

    Now and then, that may be one that must wait for them.
    """
    member, found, column = crews.units[unit], NONE, TO_STATION + network.legs[leg].origin
    ready = max(member.available, arrived + member.connection // 2)
    if chance(roster) < BOLD_SHARE:
        ready -= below(roster, 2 * LONGEST_HOLD)
    for index in range(crews.starts[station, column], crews.starts[station, column + 1]):
        ride = crews.lists[index]
        state = roster.legs[ride]
        if state.tail != NONE and state.time >= ready and network.legs[ride].latest >= arrived:
            connection = 0 if state.tail == roster.legs[leg].tail else member.connection
            if found == NONE or state.time + network.legs[ride].block + connection <= roster.legs[leg].time:
                found = ride
    return found


@hidden_inline_kernel
def _lands(network: Network, roster: Roster, leg: int) -> int:
    return roster.legs[leg].time + network.legs[leg].block


@hidden_kernel
def _better_way(
    network: Network,
    crews: Crews,
    roster: Roster,
    unit: int,
    station: int,
    arrived: int,
    leg: int,
    direct: int,
) -> tuple[int, int]:
    """Return two deadheads to a leg's origin if the `direct` one is late or NONE; else NONE and that one."""
    due, origin = roster.legs[leg].time, network.legs[leg].origin
    soonest = NEVER if direct == NONE else _lands(network, roster, direct)
    first, second = NONE, direct
    if soonest <= due:
        return first, second
    end = min(crews.starts[origin, ARRIVALS + 1], crews.nearest[leg, ARRIVALS] + below(roster, 3))
    for index in range(end - 1, max(crews.starts[origin, ARRIVALS], end - CONNECTIONS_TRIED) - 1, -1):
        ride = crews.lists[index]
        if roster.legs[ride].tail == NONE or _lands(network, roster, ride) >= soonest:
            continue
        hop = _deadhead(network, crews, roster, unit, station, arrived, ride)
        if hop != NONE and hop != leg and _lands(network, roster, hop) <= roster.legs[ride].time:
            first, second, soonest = hop, ride, _lands(network, roster, ride)
            if soonest + crews.units[unit].connection <= due:
                break
    return first, second
