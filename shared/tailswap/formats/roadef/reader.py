"""An instance as an ordinary scenario, in which every plan costs what the challenge's checker says.

Where a quirk of that checker has no rule of its own here, the scenario is stricter than the checker.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import time
from itertools import groupby
from pathlib import Path

from tailswap.formats.roadef.bookings import itineraries_of, passenger_rules_of
from tailswap.formats.roadef.instance import HAULS, Instance, Limit, Plane, flight_id
from tailswap.model import (
    NEVER,
    Aircraft,
    Capacity,
    Costs,
    Disruption,
    DisruptionKind,
    EndPosition,
    Flight,
    FlightTime,
    Leg,
    Lock,
    LockKind,
    Maintenance,
    Scenario,
)
from tailswap.model.clock import MINUTES_PER_DAY
from tailswap.model.passengers import with_bookings

GROUND_FAMILY = "TranspCom"
UNLIMITED_SEATS = 30_000
MAX_DELAY_MINUTES = 720
"""The challenge sets no limit. Past this one, an extra flight does the same at the same price."""


def read_instance(folder: Path) -> Scenario:
    instance = Instance(folder)
    config, flights = instance.config, _flights(instance)
    fixed = _fixed(instance, flights)
    flown = {name: leg for name, leg in fixed.items() if leg.departure < config.start}
    itineraries = itineraries_of(instance, flights, flown)
    fleet, model, seating = (config.weights[2] * price for price in config.positions)
    rates, raised = _cuts(instance)
    return Scenario(
        now=config.start,
        flights=with_bookings(flights, itineraries),
        aircraft=_aircraft(instance, flights, fixed),
        max_delay_minutes=MAX_DELAY_MINUTES,
        costs=Costs(
            imbalance=fleet,
            imbalance_model=model,
            imbalance_seating=seating,
            broken_through=0,
            extra_flight=0,
            billing_minutes=60,
        ),
        maintenance=tuple(
            Maintenance(plane.tail, *plane.visit[:3], mandatory=True, flying_minutes=plane.visit.minutes_left)
            for plane in instance.planes.values()
            if plane.visit
        ),
        disruptions=(*_delays(instance), *_outages(instance, flights, fixed), *rates),
        locks=tuple(lock for name, leg in fixed.items() if name not in flown for lock in _locks(leg)),
        zones=dict.fromkeys(sorted({limit.airport for limit in instance.limits}), "UTC"),
        flown=flown,
        itineraries=itineraries,
        passenger_rules=passenger_rules_of(instance),
        capacities=tuple(part for limit in instance.limits for part in _capacities(limit, raised)),
        flight_times=tuple(
            FlightTime(*ends, minutes, HAULS[haul])
            for ends, (minutes, haul) in instance.routes.items()
            if minutes and ends[0] != ends[1]
        ),
        end_positions=tuple(
            EndPosition(
                airport, family, count, model, Aircraft("", family, airport, 0, **_cabins(seats)).seating
            )
            for airport, family, model, seats, count in instance.positions
            if count
        )
        # With none at all, each tail would be wanted where its rotation ends.
        or tuple(EndPosition(plane.airport, plane.family, 0) for plane in [*instance.planes.values()][:1]),
        strict_turns=True,
    )


def _flights(instance: Instance) -> dict[str, Flight]:
    flights, before = {}, dict[str, str]()
    for name, (row, midnight, tail) in sorted(
        instance.rotations.items(), key=lambda r: r[1][1] + r[1][0].leaves
    ):
        firsts = (flight_id(row.previous, day) for day in (midnight, midnight - MINUTES_PER_DAY))
        first = next((each for each in firsts if each in flights), before.get(tail)) if row.previous else None
        times = midnight + row.leaves, midnight + row.lands
        flights[name], before[tail] = (
            Flight(name, row.origin, row.destination, *times, tail, through_from=first),
            name,
        )
    return flights


def _fixed(instance: Instance, flights: Mapping[str, Flight]) -> dict[str, Leg]:
    """Return the legs that no plan may change: those planned before the window, delayed, or on the ground."""
    return {
        name: Leg(name, f.tail, f.origin, f.destination, f.departure + late, f.arrival + late)
        for name, f in flights.items()
        if (late := instance.delays.get(name, 0)) >= 0
        if name in instance.delays
        or f.departure < instance.config.start
        or instance.planes[f.tail].family == GROUND_FAMILY
    }


def _locks(leg: Leg) -> Iterator[Lock]:
    yield Lock(LockKind.NEVER_CANCEL, leg.flight)
    yield Lock(LockKind.KEEP_TAIL, leg.flight)
    yield Lock(LockKind.KEEP_TIME, leg.flight, time=leg.departure)


def _cabins(seats: tuple[int, ...]) -> dict:
    first, business, economy = (UNLIMITED_SEATS if count < 0 else count for count in seats)
    return {"seats": first + business + economy, "first_seats": first, "business_seats": business}


def _aircraft(
    instance: Instance, flights: Mapping[str, Flight], fixed: Mapping[str, Leg]
) -> dict[str, Aircraft]:
    later = {(f.origin, f.destination) for f in flights.values() if f.through_from}
    own, bound = defaultdict(list), defaultdict(set)
    for flight in flights.values():
        own[flight.tail].append(flight.block)
    for leg in fixed.values():
        bound[leg.tail].add((leg.origin, leg.destination))
    started = {leg.tail for leg in fixed.values() if leg.departure < instance.config.start}

    def aircraft(plane: Plane) -> Aircraft:
        fresh, reach = plane.tail not in started, plane.range_minutes
        # The checker counts a tail's first flight against its time left, even one after the visit.
        if fresh and plane.visit and plane.visit.airport == plane.airport:
            reach = min(reach, max([plane.visit.minutes_left, *own[plane.tail]]))
        # It also fails if a tail's first flight is a later leg.
        barred = {route for route in later if fresh and route[0] == plane.airport} - bound[plane.tail]
        return Aircraft(
            plane.tail,
            plane.family,
            plane.airport,
            plane.turn,
            available_until=instance.config.end,
            model=plane.model,
            hourly_cost=instance.config.weights[0] * plane.hourly_cost,
            range_minutes=reach,
            transit_minutes=plane.transit,
            barred_routes=frozenset(barred),
            surface=plane.family == GROUND_FAMILY,
            **_cabins(plane.seats),
        )

    return {tail: aircraft(plane) for tail, plane in instance.planes.items()}


def _delays(instance: Instance) -> Iterator[Disruption]:
    for name, minutes in instance.delays.items():
        if minutes < 0:
            yield Disruption(DisruptionKind.FLIGHT_CANCELLED, name)
        elif minutes:
            yield Disruption(DisruptionKind.FLIGHT_DELAY, name, minutes=minutes)


def _outages(
    instance: Instance, flights: Mapping[str, Flight], fixed: Mapping[str, Leg]
) -> Iterator[Disruption]:
    """No flight may overlap an outage. The checker also bars later ones dated on its first day."""
    for tail, start, end in instance.outages:
        plane, day = instance.planes[tail], start - start % MINUTES_PER_DAY
        dated = [
            flights[name].departure + MAX_DELAY_MINUTES
            for name, row in instance.rotations.items()
            if row.midnight == day and instance.planes[row.tail].family == plane.family
        ]
        first = start - plane.range_minutes
        first = min(first, day) if end < day + MINUTES_PER_DAY else first
        last = max([end, day + MINUTES_PER_DAY, *(latest + 1 for latest in dated)])
        for leg in fixed.values():
            if leg.tail == tail and leg.departure < start:
                first = max(first, leg.departure + 1)
            elif leg.tail == tail and leg.departure >= end:
                last = min(last, leg.departure)
        yield Disruption(DisruptionKind.AIRCRAFT_OUT, tail, first, last)


def _cuts(instance: Instance) -> tuple[list[Disruption], dict[str, list[int]]]:
    """Return the changed limits as rates, and by airport the hours in which one is above the usual."""
    usual = {(each.airport, hour): each[3:] for each in instance.limits for hour in _hours(each)}
    hourly = {(cut.airport, hour): cut[3:] for cut in instance.cuts for hour in _hours(cut)}
    rates, raised = [], defaultdict(list)
    rows = sorted(hourly.items())
    for (airport, hour), limits in rows:
        if any(
            ours > theirs
            for ours, theirs in zip(limits, usual.get((airport, hour % 24), limits), strict=True)
        ):
            raised[airport].append(hour)
    for (airport, _, limits), run in groupby(
        enumerate(rows), lambda n: (n[1][0][0], n[1][0][1] - n[0], n[1][1])
    ):
        hours = [row[0][1] for _, row in run]
        span = 60 * hours[0], 60 * hours[-1] + 60
        rates.append(Disruption(DisruptionKind.AIRPORT_RATE, airport, *span, 0, *limits))
    return rates, raised


def _hours(limit: Limit) -> range:
    return range(limit.start // 60, limit.end // 60)


def _capacities(limit: Limit, raised: Mapping[str, list[int]]) -> Iterator[Capacity]:
    """Yield a standing limit, for the dates around any hours in which it is raised."""
    if not (hours := _hours(limit)):
        return
    whole = Capacity(limit.airport, time(hours.start % 24), time(hours.stop % 24), "UTC", *limit[3:])
    since = 0
    for hour in raised.get(limit.airport, ()):
        if hour % 24 in hours:
            if since < 60 * hour:
                yield replace(whole, since=since, until=60 * hour)
            since = 60 * hour + 60
    yield replace(whole, since=since, until=NEVER)
