"""The minute-by-minute tables of a network: when each leg may leave, at what price, in which slots."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailswap.aircraft.core.network import NONE, Array, Slot
from tailswap.aircraft.method import Steering
from tailswap.model import DisruptionKind, Flight, Minute, Scenario
from tailswap.rules.flights import delay_rate
from tailswap.rules.rates import periods
from tailswap.rules.slots import new_slot_minutes, slot_of


class Timetable(NamedTuple):
    wait: Array
    price: Array
    slots: Array
    capacity: Array
    names: list[Slot]


class Airports:
    """For each station, direction and minute from `first` to `last`: whether it is shut, and its slots."""

    def __init__(self, scenario: Scenario, first: Minute, last: Minute) -> None:
        self.first, self.length = first, last - first + 1
        self.shut: dict[tuple[str, bool], Array] = defaultdict(lambda: np.zeros(self.length, bool))
        self.layers: dict[tuple[str, bool], list[Array]] = defaultdict(list)
        self.capacity: list[int] = []
        self.names: list[Slot] = []
        taken: dict[tuple[str, bool], list[Minute]] = defaultdict(list)
        for leg in scenario.flown.values():
            if not scenario.aircraft[leg.tail].surface:
                taken[leg.origin, False].append(leg.departure)
                taken[leg.destination, True].append(leg.arrival)
        for times in taken.values():
            times.sort()
        for curfew in scenario.curfews:
            for start, end in curfew.nights(first, last):
                self._close(curfew.airport, start, end)
        for report in scenario.disruptions:
            if report.kind == DisruptionKind.AIRPORT_CLOSED:
                self._close(report.target, report.start, report.end)
        for station, landing, start, end, limit, _ in periods(scenario, first, last):
            times = taken[station, landing]
            used = bisect_left(times, end) - bisect_left(times, start)
            self._limit((station, landing), start, end, limit - used)

    def _span(self, start: Minute, end: Minute) -> slice:
        return slice(max(0, start - self.first), max(0, end - self.first))

    def _close(self, station: str, start: Minute, end: Minute) -> None:
        for landing in False, True:
            self.shut[station, landing][self._span(start, end)] = True

    def _limit(self, runway: tuple[str, bool], start: Minute, end: Minute, room: int) -> None:
        """Rates that overlap in time all hold, so each takes a layer that is still free then."""
        hour, layers = self._span(start, end), self.layers[runway]
        if room <= 0:
            self.shut[runway][hour] = True
            return
        level = next((n for n, layer in enumerate(layers) if (layer[hour] == NONE).all()), len(layers))
        if level == len(layers):
            layers.append(np.full(self.length, NONE, np.int32))
        layers[level][hour] = len(self.capacity)
        self.names.append(Slot(*runway, start, level))
        self.capacity.append(room)


def build_timetable(
    scenario: Scenario, steering: Steering, flights: Sequence[Flight], legs: Array
) -> Timetable:
    """Return the tables for legs whose windows are set, and fill in their `cell` and `rated`."""
    sizes = np.maximum(1, legs["latest"] - legs["earliest"] + 1)
    legs["cell"] = np.cumsum(sizes) - sizes
    first = int(legs["earliest"].min()) if flights else scenario.now
    last = int((legs["earliest"] + sizes + legs["block"]).max(initial=first))
    airports = Airports(scenario, first, last)
    depth = max(map(len, airports.layers.values()), default=0)
    wait = np.zeros(sizes.sum(), np.int32)
    slots = np.full((sizes.sum(), 2 * depth), NONE, np.int32)
    starts = zip(flights, legs["cell"].tolist(), legs["earliest"].tolist(), sizes.tolist(), strict=True)
    for number, (flight, cell, earliest, size) in enumerate(starts):
        cells, shut = slice(cell, cell + size), None
        runways = (flight.origin, False), (flight.destination, True)
        for station, landing in () if scenario.aircraft[flight.tail].surface else runways:
            offset = earliest - first + landing * flight.block
            minutes = slice(offset, offset + size)
            if (closed := airports.shut.get((station, landing))) is not None:
                shut = closed[minutes] if shut is None else shut | closed[minutes]
            for level, layer in enumerate(airports.layers.get((station, landing), ())):
                slots[cells, landing * depth + level] = layer[minutes]
                legs["rated"][number] |= layer[minutes].max() != NONE
        if shut is not None and shut.any():
            offsets = np.arange(size)
            wait[cells] = np.minimum.accumulate(np.where(shut, size, offsets)[::-1])[::-1] - offsets
    price = _prices(scenario, steering, flights, legs, sizes)
    return Timetable(wait, price, slots, np.array(airports.capacity, np.int32), airports.names)


def _prices(
    scenario: Scenario, steering: Steering, flights: Sequence[Flight], legs: Array, sizes: Array
) -> Array:
    scheduled = np.array([flight.departure for flight in flights], np.int64)
    delay = np.arange(sizes.sum()) + np.repeat(legs["earliest"] - scheduled - legs["cell"], sizes)
    # Delays repeat from leg to leg, but one leg may be days late: weigh only those that occur.
    occurs = np.bincount(delay) > 0
    weights = np.zeros(len(occurs))
    weights[occurs] = [scenario.costs.weighted_minutes(late) for late in np.flatnonzero(occurs).tolist()]
    price = weights[delay] * np.repeat([delay_rate(scenario, flight) for flight in flights], sizes)
    if steering.announced and steering.revisions:
        price = _with_revisions(price, steering, flights, legs, sizes)
    for number, flight in enumerate(flights):
        if flight.id in steering.minutes:
            (first, more), cell = steering.minutes[flight.id], legs["cell"][number]
            minutes = np.arange(sizes[number]) + (legs["earliest"][number] - first)
            price[cell : cell + sizes[number]] += more.take(minutes, mode="clip")
        steps = list(steering.late.get(flight.id, ()))
        if slot := slot_of(scenario, flight.id):
            steps.append((slot.end - 1, delay_rate(scenario, flight) * new_slot_minutes(slot)))
        for time, extra in steps:
            leg = legs[number]
            price[leg["cell"] + max(0, time + 1 - leg["earliest"]) : leg["cell"] + sizes[number]] += extra
    return price


def _with_revisions(
    price: Array, steering: Steering, flights: Sequence[Flight], legs: Array, sizes: Array
) -> Array:
    """Charge every minute but the announced one.

    Prices may not fall with time, so no earlier minute costs more than the announced one. A leg that
    leaves early for no gain is put back by `recovery.steadiness.without_small_advances`.
    """
    assert steering.announced is not None
    told = [steering.announced.legs.get(flight.id) for flight in flights]
    offset = np.array([leg.departure if leg else 0 for leg in told], np.int64) - legs["earliest"]
    revision = np.array([steering.revisions.get(flight.id, 0.0) for flight in flights])
    revised = price + np.repeat(revision * np.array([leg is not None for leg in told], bool), sizes)
    kept = legs["cell"] + np.clip(offset, 0, sizes - 1)
    until_then = np.arange(len(price)) <= np.repeat(
        np.where((offset >= 0) & (offset < sizes), kept, NONE), sizes
    )
    return np.where(until_then, np.minimum(revised, np.repeat(price[kept], sizes)), revised)
