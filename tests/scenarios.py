"""Seeded random scenarios, all invented, and their optimum by enumeration."""

import random
from dataclasses import replace
from datetime import UTC, datetime, time
from itertools import product

from tailswap.model import (
    NEVER,
    Aircraft,
    Costs,
    Curfew,
    Disruption,
    DisruptionKind,
    Flight,
    Leg,
    Lock,
    LockKind,
    Maintenance,
    Plan,
    Scenario,
)
from tailswap.model.clock import to_datetime, to_minute
from tailswap.rules import check_aircraft

DAY = to_minute(datetime(2026, 3, 2, tzinfo=UTC))
STATIONS = ("AMS", "BRU", "CDG", "DUS")
STEP = 15
"""Every time and duration is a multiple of this, so some optimal plan leaves on such minutes only."""


def random_scenario(seed, tails=3, legs=3, *, extras=False, max_delay=60):
    """A disrupted day. With `extras`, it also has the rules beyond the contract, ferries aside."""
    rng = random.Random(seed)
    stations = STATIONS[: rng.choice([2, 3, 3, 4])]
    aircraft, flights = {}, {}
    for number in range(tails):
        tail, station = f"T{number}", rng.choice(stations)
        fleet = "wide" if number > 1 and rng.random() < 0.3 else "narrow"
        aircraft[tail] = Aircraft(
            tail, fleet, station, rng.choice([30, 30, 45]), seats=rng.choice([100, 120])
        )
        clock = DAY + 360 + STEP * rng.randrange(6)
        for _ in range(rng.randint(max(1, legs - 1), legs)):
            name, block = f"F{len(flights)}", STEP * rng.randint(2, 6)
            destination = rng.choice([other for other in stations if other != station])
            prices = rng.choice([None, 1500, 4000]), rng.choice([None, 5, 30])
            flights[name] = Flight(
                name, station, destination, clock, clock + block, tail, rng.randint(60, 120), *prices
            )
            station, clock = destination, clock + block + STEP * rng.randint(1, 5)
    costs = Costs(2500, 12, rng.choice([0, 20, 150]), 7, rng.choice([0, 1000, 9000]), rng.choice([800, 6000]))
    scenario = Scenario(DAY + 360, flights, aircraft, max_delay, costs)
    checks = [
        Maintenance(rng.choice(list(aircraft)), rng.choice(stations), *_span(rng, legs))
        for _ in range(rng.randint(0, 2))
    ]
    trouble = [_disruption(rng, scenario, stations, legs) for _ in range(rng.randint(1, 1 + tails))]
    scenario = replace(scenario, maintenance=tuple(checks), disruptions=tuple(trouble))
    return _with_extras(rng, scenario, stations, legs) if extras else scenario


def _span(rng, legs):
    start = DAY + 360 + STEP * rng.randrange(7 * legs)
    return start, start + STEP * rng.randint(1, 10)


def _disruption(rng, scenario, stations, legs):
    flight, (start, end) = rng.choice(list(scenario.flights)), _span(rng, legs)
    rates = {"departures_per_hour": rng.choice([None, 0, 1, 1]), "arrivals_per_hour": rng.choice([1, 1, 2])}
    tail = rng.choice(list(scenario.aircraft))
    return rng.choice(
        [
            Disruption(DisruptionKind.FLIGHT_DELAY, flight, minutes=STEP * rng.randint(1, 6)),
            Disruption(DisruptionKind.FLIGHT_DELAY, flight, minutes=STEP * rng.randint(1, 3)),
            Disruption(DisruptionKind.FLIGHT_CANCELLED, flight),
            Disruption(DisruptionKind.AIRCRAFT_OUT, tail, start, rng.choice([end, end, NEVER])),
            Disruption(DisruptionKind.AIRPORT_CLOSED, rng.choice(stations), start, end),
            Disruption(DisruptionKind.AIRPORT_RATE, rng.choice(stations), start, end + 120, **rates),
        ]
    )


def _with_extras(rng, scenario, stations, legs):
    flights, aircraft = dict(scenario.flights), dict(scenario.aircraft)
    for second, first in scenario.planned_before.items():
        if rng.random() < 0.2:
            flights[second] = replace(flights[second], through_from=first.id)
    if rng.random() < 0.5:
        aircraft["SPARE"] = Aircraft("SPARE", "narrow", rng.choice(stations), 30, spare=True)
    for change in (
        {"barred": frozenset({rng.choice(stations)})},
        {"available_from": _span(rng, 1)[0]},
        {"available_until": _span(rng, legs)[1] + 120},
    ):
        if rng.random() < 0.3:
            tail = rng.choice(list(aircraft))
            aircraft[tail] = replace(aircraft[tail], **change)
    start, end = (to_datetime(minute, "Europe/Paris") for minute in _span(rng, legs))
    curfew = Curfew(rng.choice(stations), time(start.hour, start.minute), end.time(), "Europe/Paris")
    kind = rng.choice([LockKind.KEEP_TAIL, LockKind.KEEP_TIME, LockKind.MUST_CANCEL])
    return replace(
        scenario,
        flights=flights,
        aircraft=aircraft,
        curfews=(curfew,) if rng.random() < 0.4 else (),
        locks=(Lock(kind, rng.choice(list(flights))),) if rng.random() < 0.6 else (),
        substitutions={("narrow", "wide"): 300} if rng.random() < 0.5 else {},
        costs=replace(
            scenario.costs,
            spare_callout=700,
            broken_through=rng.choice([None, 400]),
            delay_steps=rng.choice([(), ((15, 2), (45, 4))]),
        ),
    )


def midday(scenario, plan, now):
    """The same day at a later `now`, with the legs of `plan` that left before it as facts."""
    flown = {name: leg for name, leg in plan.legs.items() if leg.departure < now}
    return replace(scenario, now=now, flown=flown)


def enumerate_optimum(scenario):
    """The least cost of a tiny random scenario, found with `rules/` and no solver. Mind: about 6 flights."""
    best = float("inf")

    def extend(tails, legs):
        nonlocal best
        if not tails:
            verdict = check_aircraft(scenario, _plan(scenario, legs))
            best = min(best, verdict.cost) if verdict.legal else best
            return
        for route in routes[tails[0]]:
            if not route.keys() & legs.keys():
                extend(tails[1:], legs | route)

    routes = {tail: list(_routes(scenario, tail, {})) for tail in scenario.aircraft}
    extend(list(scenario.aircraft), {})
    return best


def _plan(scenario, legs):
    legs = {**scenario.flown, **legs}
    return Plan(legs, frozenset(scenario.flights.keys() - legs.keys()))


def _routes(scenario, tail, route):
    """Every legal route that begins with `route`."""
    yield route
    so_far = [*scenario.flown_routes.get(tail, ()), *route.values()]
    station = so_far[-1].destination if so_far else scenario.aircraft[tail].station
    for flight, delay in product(scenario.flights.values(), range(0, 24 * 60, STEP)):
        departure = flight.departure + delay
        reported = [report.minutes for report in scenario.reported(DisruptionKind.FLIGHT_DELAY, flight.id)]
        if flight.origin != station or flight.id in route or flight.id in scenario.flown:
            continue
        if delay > max([scenario.max_delay_minutes, scenario.now - flight.departure, *reported]):
            continue
        if so_far and departure < so_far[-1].arrival:
            continue
        leg = Leg(flight.id, tail, flight.origin, flight.destination, departure, departure + flight.block)
        longer = route | {flight.id: leg}
        faults = check_aircraft(scenario, _plan(scenario, longer)).faults
        # A limit on the ground may yet be kept, by leaving again.
        if not any(fault.subject in longer and fault.rule != "ground_limit" for fault in faults):
            yield from _routes(scenario, tail, longer)
