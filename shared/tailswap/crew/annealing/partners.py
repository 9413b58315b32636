"""Choosing with whom a leg's units trade."""

from tailswap.aircraft.core.hidden import hidden_inline_kernel
from tailswap.aircraft.core.network import NONE, Network
from tailswap.crew.annealing.arrays import ARRIVALS, DEPARTURES, STARTERS, Crews, Roster
from tailswap.crew.annealing.dice import below, chance

BEFORE, AFTER, IDLE, ROSTERED, NOBODY, ANYONE = range(6)
"""Partners board an anchor leg, have left it, are idle at a station, are planned, none, or any."""


@hidden_inline_kernel
def choose_anchor(network: Network, crews: Crews, roster: Roster, leg: int) -> tuple[int, int]:
    """Return a kind of partner and its anchor, which is NONE if there is none of that kind."""
    draw = chance(roster)
    if draw < 0.03:
        return NOBODY, leg
    if draw < 0.15:
        return ROSTERED, leg
    if draw < 0.35:
        # Somebody who would come in as a deadhead, on this leg or another from its origin.
        leg = _near(crews, roster, network.legs[leg].origin, leg, ARRIVALS)
        if leg == NONE:
            return NOBODY, NONE
    station, draw = network.legs[leg].origin, chance(roster)
    if draw < 0.15:
        return IDLE, station
    if draw < 0.6:
        return BEFORE, _near(crews, roster, station, leg, DEPARTURES)
    return AFTER, _near(crews, roster, station, leg, ARRIVALS)


@hidden_inline_kernel
def free_operator(crews: Crews, roster: Roster, leg: int, rank: int, unplanned: bool) -> int:
    """Return a unit that operates a leg and has not traded yet, or NONE. `unplanned`: not as rostered."""
    riders = roster.legs[leg].riders
    turn = below(roster, riders)
    for seat in range(riders):
        unit = roster.riders[leg, seat + turn - (riders if seat + turn >= riders else 0)]
        if unit >= 0 and _free(crews, roster, unit, rank):
            planned = False
            for other in range(crews.rostered.shape[1] if unplanned else 0):
                planned |= crews.rostered[leg, other] == unit
            if not planned:
                return unit
    return NONE


@hidden_inline_kernel
def partner(crews: Crews, roster: Roster, leg: int, rank: int, kind: int, anchor: int) -> int:
    if kind in (BEFORE, AFTER):
        return free_operator(crews, roster, anchor, rank, False)
    if kind == ROSTERED:
        for seat in range(crews.rostered.shape[1]):
            unit = crews.rostered[leg, seat]
            wanted = unit != NONE and _free(crews, roster, unit, rank)
            for other in range(roster.legs[leg].riders):
                wanted &= roster.riders[leg, other] != unit
            if wanted:
                return unit
    if kind == ANYONE:
        turn = below(roster, len(crews.units))
        for index in range(len(crews.units)):
            unit = (index + turn) % len(crews.units)
            if _free(crews, roster, unit, rank) and unit != anchor:
                return unit
    if kind == IDLE:
        start, count = (
            crews.starts[anchor, STARTERS],
            crews.starts[anchor, STARTERS + 1] - crews.starts[anchor, STARTERS],
        )
        turn = below(roster, count)
        for index in range(count):
            unit = crews.lists[start + index + turn - (count if index + turn >= count else 0)]
            if roster.units[unit].length == 0 and _free(crews, roster, unit, rank):
                return unit
    return NONE


@hidden_inline_kernel
def _free(crews: Crews, roster: Roster, unit: int, rank: int) -> bool:
    return crews.units[unit].rank == rank and roster.units[unit].traded != roster.totals[0].trade


@hidden_inline_kernel
def _near(crews: Crews, roster: Roster, station: int, leg: int, side: int) -> int:
    """Return a departure from the station, or an arrival at it, around the time of a leg that leaves it."""
    start, end = crews.starts[station, side], crews.starts[station, side + 1]
    reach = (2.5 + 0.3 * (end - start)) * chance(roster) ** 2
    later = chance(roster) < (0.65 if side == DEPARTURES else 0.3)
    index = crews.nearest[leg, side] + (int(reach) if later else -1 - int(reach))
    if side == DEPARTURES and later:
        index += 1
    return crews.lists[index] if start <= index < end else NONE
