"""A member's pairing of least reduced cost, at the times and tails of a roster.

It is a shortest path with resources, by label setting over the legs in the order flown. The resources are
whatever `price_unit` charges or refuses, so each limit is the one that the moves keep. A leg keeps only
its few cheapest labels: the path is a good one, and proves nothing.
"""

from typing import NamedTuple

import numpy as np

from tailswap.aircraft.core.compiled import inner_kernel
from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import BARRED, NONE, Array, Network
from tailswap.aircraft.core.references import by_reference
from tailswap.crew.annealing.arrays import Crews, Journal, Roster, plain
from tailswap.crew.annealing.pricing import price_unit

TRIED, KEPT = 5, 2
"""Of the labels that can board a leg, so many are tried on it, the cheapest first, and so many kept."""
OWN_LEGS = 4
"""A member is hoped to fly at most so many more legs as rostered, which the prospects leave out."""
RECENT_MINUTES = 180
"""A deadhead is of no use so soon after a label as cheap. A later one may begin a later duty."""
LABEL = np.dtype(
    [
        ("cost", "f8"),
        ("entry", "i4"),
        ("parent", "i4"),
        ("length", "i4"),
        ("lands", "i4"),
        ("tail", "i4"),
        ("next", "i4"),
    ],
    align=True,
)
"""A route so far, with its cost net of prices. `next` is an earlier label at the same station."""


class Paths(NamedTuple):
    order: Array
    """The legs that fly, by departure."""
    prices: Array
    """[leg]: what a seat earns, or -BARRED if it is not to be had."""
    prospects: Array
    """[leg]: about the most that the rest of a route can gain after it."""
    labels: Array
    latest: Array
    """[station]: its last label."""
    best: Array
    """The labels that are to be tried on the leg in hand."""


def new_paths(crews: Crews, roster: Roster) -> Paths:
    flown = np.flatnonzero(roster.legs["tail"] != NONE)
    order = flown[np.argsort(roster.legs["time"][flown], kind="stable")]
    labels, stations = np.zeros((KEPT + 1) * len(order) + 2, LABEL), len(crews.clocks)
    prices, prospects = np.zeros((2, len(roster.legs)))
    return Paths(order, prices, prospects, labels, np.zeros(stations, np.int64), np.zeros(TRIED, np.int64))


@inner_kernel
def cheapest_pairings(
    network: Network,
    crews: Crews,
    roster: Roster,
    journal: Journal,
    paths: Paths,
    units: Array,
    values: Array,
    costs: Array,
) -> None:
    """Give each unit its best route if that costs less, net of prices, than its value; else cost BARRED.

    The routes are left in the roster, whose legs and totals no longer agree with them.
    """
    model = by_reference(network), by_reference(crews), by_reference(roster)
    _find_prospects(*model, by_reference(paths))
    for index in range(len(units)):
        costs[index] = _cheapest(
            *model, by_reference(journal), by_reference(paths), units[index], values[index]
        )


@hidden_kernel
def _find_prospects(network: Network, crews: Crews, roster: Roster, paths: Paths) -> None:
    """Go backwards without limits or connection times. The `labels` hold the best from each departure on."""
    prices = crews.prices[0]
    for station in range(len(paths.latest)):
        paths.latest[station] = NONE
    for place in range(len(paths.order) - 1, -1, -1):
        leg = paths.order[place]
        flight, time = network.legs[leg], roster.legs[leg].time
        onward, gain = paths.latest[flight.destination], 0.0
        while onward != NONE and paths.labels[onward].lands < time + flight.block:
            onward = paths.labels[onward].next
        paths.prospects[leg] = gain = 0.0 if onward == NONE else paths.labels[onward].cost
        label, later = paths.labels[place], paths.latest[flight.origin]
        gain += max(paths.prices[leg] - prices.change, -prices.deadhead)
        label.cost = max(gain, 0.0 if later == NONE else paths.labels[later].cost)
        label.lands, label.next, paths.latest[flight.origin] = time, later, place


@hidden_kernel
def _cheapest(
    network: Network, crews: Crews, roster: Roster, journal: Journal, paths: Paths, unit: int, value: float
) -> float:
    member, prices, start = crews.units[unit], crews.prices[0], paths.labels[0]
    for station in range(len(paths.latest)):
        paths.latest[station] = NONE
    start.cost, start.length, start.lands, start.tail, start.next = (
        member.callout,
        0,
        member.arrived,
        member.tail,
        NONE,
    )
    paths.latest[member.station], count = 0, 1
    idle = _total(network, crews, roster, journal, paths, unit, 0)
    value, winner = min(value, idle), 0 if idle < value else NONE
    leeway = (prices.change + prices.revision) * (0 if member.callout else OWN_LEGS)
    for leg in paths.order:
        flight, state = network.legs[leg], roster.legs[leg]
        if paths.latest[flight.origin] == NONE or not _is_there(crews, unit, state.time):
            continue
        seat = _seat_cost(crews, unit, leg) - paths.prices[leg]
        ceiling = value + paths.prospects[leg] + leeway
        found = _boarders(
            crews, roster, paths, unit, leg, flight.origin, ceiling - min(seat, prices.deadhead)
        )
        kept = 0
        for place in range(found + 1 if found else 0):
            rides = place == found
            parent = paths.best[0 if rides else place]
            label, before = paths.labels[count], paths.labels[parent]
            label.cost = before.cost + (prices.deadhead if rides else seat)
            if (
                label.cost >= ceiling
                or before.length == roster.routes.shape[1]
                or (kept == KEPT and not rides)
            ):
                continue
            label.entry, label.parent, label.length = ~leg if rides else leg, parent, before.length + 1
            label.lands, label.tail = state.time + flight.block, state.tail
            if rides and _is_dominated(paths, count, flight.destination):
                continue
            if not rides:
                total = _total(network, crews, roster, journal, paths, unit, count)
                if total >= BARRED:
                    continue
                if total < value:
                    value, winner = total, count
                kept += 1
            label.next, paths.latest[flight.destination] = paths.latest[flight.destination], count
            count += 1
    if winner == NONE:
        return BARRED
    _total(network, crews, roster, journal, paths, unit, winner)
    return roster.units[unit].cost


@hidden_inline_kernel
def _is_there(crews: Crews, unit: int, time: int) -> bool:
    member = crews.units[unit]
    there = time >= member.available
    for out in range(member.first_out, member.end_out):
        there &= not crews.outs[out, 0] <= time < crews.outs[out, 1]
    return there


@hidden_inline_kernel
def _seat_cost(crews: Crews, unit: int, leg: int) -> float:
    rostered, told = False, crews.announced.shape[1] == 0
    for seat in range(crews.rostered.shape[1]):
        rostered |= crews.rostered[leg, seat] == unit
    for seat in range(crews.announced.shape[1]):
        told |= crews.announced[leg, seat] == unit
    return (0.0 if rostered else crews.prices[0].change) + (0.0 if told else crews.prices[0].revision)


@hidden_inline_kernel
def _boarders(
    crews: Crews, roster: Roster, paths: Paths, unit: int, leg: int, station: int, ceiling: float
) -> int:
    """Write the cheapest labels below a ceiling that make a leg into `best`, and return their number."""
    state, number, found = roster.legs[leg], paths.latest[station], 0
    while number != NONE:
        label = paths.labels[number]
        ready = label.lands + (0 if label.tail == state.tail else crews.units[unit].connection)
        if label.cost < ceiling and ready <= state.time:
            place = min(found, TRIED - 1)
            while place and paths.labels[paths.best[place - 1]].cost > label.cost:
                paths.best[place] = paths.best[place - 1]
                place -= 1
            paths.best[place], found = number, min(found + 1, TRIED)
            ceiling = paths.labels[paths.best[TRIED - 1]].cost if found == TRIED else ceiling
        number = label.next
    return found


@hidden_inline_kernel
def _is_dominated(paths: Paths, number: int, station: int) -> bool:
    """Tell whether a label with no more legs has lately come to a station as cheaply."""
    label, other = paths.labels[number], paths.latest[station]
    while other != NONE:
        rival = paths.labels[other]
        if (
            rival.cost <= label.cost
            and rival.length <= label.length
            and 0 <= label.lands - rival.lands < RECENT_MINUTES
        ):
            return True
        other = rival.next
    return False


@hidden_kernel
def _total(
    network: Network, crews: Crews, roster: Roster, journal: Journal, paths: Paths, unit: int, number: int
) -> float:
    """Give a unit a label's route. Return its cost with the way home, net of prices, or BARRED."""
    roster.units[unit].length, earned = paths.labels[number].length, 0.0
    for step in range(paths.labels[number].length - 1, -1, -1):
        entry = roster.routes[unit, step] = paths.labels[number].entry
        earned, number = (
            earned + (paths.prices[plain(entry)] if entry >= 0 else 0.0),
            paths.labels[number].parent,
        )
    legal = price_unit(network, crews, roster, journal, unit) and roster.units[unit].violation == 0
    return roster.units[unit].cost - earned if legal else BARRED
