"""What the compiled search works on, beside the aircraft network.

A unit is a tail or a crew member. Tails come first, with their numbers in the network, and have rank
0: so one move serves both. A route lists a unit's legs in order, a deadhead as `~leg`. Of the way
home it has only the deadheads that are to wait for the member; the rest is priced from `homeward`.
"""

from typing import NamedTuple

import numpy as np

from tailswap.aircraft.core.hidden import hidden_inline_kernel
from tailswap.aircraft.core.network import NONE, Array
from tailswap.rules.crew.envelope import Report

AIRCRAFT = 0
"""The rank of tails."""
HOPS = 3
"""The most deadheads on a way home."""
MOST_TOUCHED = 256
"""A move that touches more legs, or more units, is given up."""
TABLE_LEGS, TABLE_STEP = 12, 15
DUTY, BLOCK, LEGS, REST, STANDBY = range(5)
TABU_LENGTH = 4
"""How many of the rulebook's refusals are remembered for each member."""

UNIT = np.dtype(
    [
        ("rank", "i4"),
        ("station", "i4"),
        ("home", "i4"),
        ("available", "i4"),
        ("arrived", "i4"),  # when its last flown leg lands, and on which tail
        ("tail", "i4"),
        ("report", "i4"),  # of the duty that is under way, else NONE; the fields below are of `Envelope`
        ("briefed", "i4"),  # the briefing for that duty's first leg
        ("ended", "i4"),  # its last arrival so far
        ("legs", "i4"),  # already operated in it
        ("block", "i4"),
        ("credit", "i4"),
        ("standby", "i4"),  # since when, else NONE
        ("rested", "i4"),
        ("table", "i4"),  # its pages of `limits`
        ("standby_table", "i4"),
        ("clock", "i4"),  # in minutes from 0, or NONE for that of the station
        ("keeps_limit", "i4"),
        ("connection", "i4"),
        ("briefing", "i4"),
        ("post_flight", "i4"),
        ("layover", "i4"),
        ("base", "i4"),
        ("rest", "i4"),
        ("rest_at_base", "i4"),
        ("rest_matches_duty", "i4"),
        ("max_legs", "i4"),
        ("first_report", "i4"),  # its rows of `reports`, the end excluded
        ("end_report", "i4"),
        ("first_out", "i4"),  # its rows of `outs`, the end excluded
        ("end_out", "i4"),
        ("fleets", "i8"),  # bit f is set if it may operate fleet f
        ("callout", "f8"),
        ("stranded", "f8"),
    ],
    align=True,
)
PRICES = np.dtype(
    [
        ("change", "f8"),
        ("revision", "f8"),  # of a seat that goes to another member than announced
        ("deadhead", "f8"),
        ("soft", "f8", 5),  # by DUTY, BLOCK, LEGS, REST and STANDBY; negative for a hard rule
        ("connection", "i4"),
    ],
    align=True,
)
REPORT = np.dtype([(field, "i4") for field in Report._fields], align=True)


class Crews(NamedTuple):
    units: Array
    """UNIT records."""
    prices: Array
    """One PRICES record."""
    complement: Array
    """[rank]: the units that a flown leg needs."""
    limits: Array
    """[table, local report // TABLE_STEP, legs]: the longest duty; with 0 legs, the most flight time."""
    reports: Array
    """REPORT records."""
    clocks: Array
    """[station]: local time less UTC."""
    refused: Array
    """[unit, entry]: a leg and a number. The rulebook refused the leg after so many operated before it."""
    outs: Array
    """[row]: the start and end of a member's absence."""
    rostered: Array
    """[leg, seat]: its planned tail and members, then NONE."""
    announced: Array
    """[leg, seat]: the members who have been told to operate it, then NONE."""
    rated: Array
    """The legs that may take a slot."""
    seat_weights: Array
    member_weights: Array
    """[leg] and [unit]: how much violation an open seat or a broken limit counts for there."""
    lists: Array
    """Legs and units, list after list."""
    starts: Array
    """[station, list]: where the list starts in `lists`; it ends where the next starts."""
    nearest: Array
    """[leg, DEPARTURES or ARRIVALS]: the place in that list of its origin that is nearest in time."""


DEPARTURES, ARRIVALS, STARTERS, TO_STATION = range(4)
"""The lists of a station. List `TO_STATION + s` holds its departures to station s. Legs are in time order."""

LEG_STATE = np.dtype(
    [
        ("time", "i4"),
        ("hold", "i4"),  # it leaves no earlier, so that a crew may report later
        ("tail", "i4"),  # NONE if it is cancelled
        ("riders", "i4"),
        ("slotted", "?"),  # whether it holds the slots of `time`
        ("queued", "?"),
        ("saved", "i8"),  # the move in which it was last saved
        ("cost", "f8"),
        ("violation", "f8"),
    ],
    align=True,
)
UNIT_STATE = np.dtype(
    [
        ("length", "i4"),
        ("saved", "i8"),
        ("traded", "i8"),
        ("opening", "i4"),  # the first leg of a duty that a later report might mend
        ("excess", "i4"),  # by how many minutes, else 0
        ("cost", "f8"),
        ("soft", "f8"),
        ("violation", "f8"),
    ],
    align=True,
)
TOTALS = np.dtype(
    [("cost", "f8"), ("violation", "f8"), ("move", "i8"), ("trade", "i8"), ("dice", "u8")], align=True
)


class Roster(NamedTuple):
    """A solution. Its violation counts open seats and broken hard limits, and is 0 if it is legal."""

    legs: Array
    """LEG_STATE records."""
    riders: Array
    """[leg, seat]: the units aboard, the tail included; a deadhead is `~unit`."""
    units: Array
    """UNIT_STATE records."""
    routes: Array
    """[unit, step]."""
    counts: Array
    """The room left in each slot, then the aircraft still wanted by fleet and station."""
    homeward: Array
    """[hops - 1, station, home]: the last departure that gets there in so many legs."""
    totals: Array
    """One TOTALS record."""

    def copy(self) -> "Roster":
        return Roster(*(array.copy() for array in self))


MARKS = np.dtype(
    [("legs", "i4"), ("units", "i4"), ("counts", "i4"), ("queue", "i4"), ("cost", "f8"), ("violation", "f8")],
    align=True,
)


class Journal(NamedTuple):
    """What the current move has overwritten, and its scratch space."""

    marks: Array
    """One MARKS record: how much of each log is filled, and the totals before the move."""
    legs: Array
    riders: Array
    units: Array
    routes: Array
    logs: Array
    """[log, entry]: see below."""
    scratch: Array
    """[row, step]: routes in the making."""


SAVED_LEG, SAVED_UNIT, COUNT_AT, COUNT_WAS, QUEUE = range(5)
OWN, OTHER, JOINED, ROUTE, TIMES = range(5)


def new_journal(roster: Roster) -> Journal:
    width = roster.routes.shape[1]
    return Journal(
        np.zeros(1, MARKS),
        np.zeros(MOST_TOUCHED, LEG_STATE),
        np.zeros((MOST_TOUCHED, roster.riders.shape[1]), np.int32),
        np.zeros(MOST_TOUCHED, UNIT_STATE),
        np.zeros((MOST_TOUCHED, width), np.int32),
        np.zeros((5, 8 * MOST_TOUCHED), np.int32),
        np.zeros((5, 2 * width), np.int32),
    )


@hidden_inline_kernel
def plain(entry: int) -> int:
    """Return the leg or unit of an entry that may be a deadhead."""
    return entry if entry >= 0 else ~entry


@hidden_inline_kernel
def neighbour(roster: Roster, unit: int, leg: int, side: int) -> int:
    """Return the leg before (-1) or after (1) this one on a unit's route, or NONE."""
    length = roster.units[unit].length
    for step in range(length):
        if plain(roster.routes[unit, step]) == leg:
            return plain(roster.routes[unit, step + side]) if 0 <= step + side < length else NONE
    return NONE


@hidden_inline_kernel
def open_seats(crews: Crews, roster: Roster, leg: int, rank: int) -> int:
    missing = crews.complement[rank]
    for seat in range(roster.legs[leg].riders):
        unit = roster.riders[leg, seat]
        if unit >= 0 and crews.units[unit].rank == rank:
            missing -= 1
    return missing
