"""Seeded ways to give a random scenario one of the controllers' levers. All times stay on its grid."""

import random
from dataclasses import replace

from tailswap.model import NEVER, Capacity, Curfew, Disruption, DisruptionKind, EndPosition, Maintenance
from tailswap.model.clock import to_datetime
from tests.scenarios import DAY, STEP


def _stations(scenario):
    return sorted(
        {end for flight in scenario.flights.values() for end in (flight.origin, flight.destination)}
    )


def _time(rng):
    return DAY + 360 + STEP * rng.randrange(16)


def _planes(scenario, change):
    return replace(scenario, aircraft={t: replace(a, **change()) for t, a in scenario.aircraft.items()})


def _costs(scenario, **prices):
    return replace(scenario, costs=replace(scenario.costs, **prices))


def _report(scenario, *fields, **details):
    return replace(scenario, disruptions=(*scenario.disruptions, Disruption(*fields, **details)))


def _check(rng, scenario, **details):
    """A check where some flight of its tail lands, about then."""
    flight = rng.choice(list(scenario.flights.values()))
    start = flight.arrival + STEP * rng.randint(0, 2)
    return Maintenance(flight.tail, flight.destination, start, start + STEP * rng.randint(2, 6), **details)


def operating_cost(rng, scenario):
    priced = _planes(scenario, lambda: {"hourly_cost": rng.choice([0, 600, 1800, 3600])})
    return _costs(priced, billing_minutes=rng.choice([1, 60]))


def flying_range(rng, scenario):
    return _planes(scenario, lambda: {"range_minutes": rng.choice([None, 45, 75])})


def barred_route(rng, scenario):
    routes = [(flight.origin, flight.destination) for flight in scenario.flights.values()]
    return _planes(scenario, lambda: {"barred_routes": frozenset(rng.sample(routes, rng.randint(0, 1)))})


def strict_turns(rng, scenario):
    return replace(scenario, strict_turns=True)


def own_delay_limit(rng, scenario):
    flights = {
        n: replace(f, max_delay_minutes=rng.choice([None, 0, 30])) for n, f in scenario.flights.items()
    }
    return replace(scenario, flights=flights)


def capacity(rng, scenario):
    start, zone = _time(rng), "Europe/Paris"
    opens, closes = (to_datetime(minute, zone).time() for minute in (start, start + 240))
    limits = rng.choice([(1, None), (None, 1), (1, 0)])
    standing = Capacity(rng.choice(_stations(scenario)), opens, closes, zone, *limits, rng.choice([30, 120]))
    return replace(scenario, capacities=(standing,))


def short_period(rng, scenario):
    station, period = rng.choice(_stations(scenario)), rng.choice([30, 45, 150])
    return _report(scenario, DisruptionKind.AIRPORT_RATE, station, DAY + 360, NEVER, 0, 1, 1, None, period)


def dated_curfew(rng, scenario):
    start = _time(rng)
    opens, closes = (to_datetime(minute).time() for minute in (start, start + 90))
    dates = rng.choice([(DAY, DAY + 1440), (DAY + 1440, NEVER), (0, DAY)])
    return replace(scenario, curfews=(Curfew(rng.choice(_stations(scenario)), opens, closes, "UTC", *dates),))


def surface(rng, scenario):
    return _planes(scenario, lambda: {"surface": rng.random() < 0.4})


def end_positions(rng, scenario):
    wanted = [EndPosition(rng.choice(_stations(scenario)), a.fleet) for a in scenario.aircraft.values()]
    return _costs(replace(scenario, end_positions=tuple(wanted)), imbalance=4000)


def mandatory_check(rng, scenario):
    return replace(scenario, maintenance=(_check(rng, scenario, mandatory=True),))


def through_flight(rng, scenario):
    flights = dict(scenario.flights)
    for second, first in scenario.planned_before.items():
        if rng.random() < 0.6:
            flights[second] = replace(flights[second], through_from=first.id)
            flights[first.id] = replace(flights[first.id], cancel_cost=rng.choice([0, 1500]))
    return _costs(replace(scenario, flights=flights), broken_through=None, imbalance=0)


def movable_check(rng, scenario):
    check = _check(rng, scenario, move_cost=rng.choice([0, 200]), station_cost=rng.choice([0, 500]))
    check = replace(
        check,
        earliest_start=check.start - STEP * rng.choice([0, 2, 8]),
        latest_start=check.start + STEP * rng.choice([1, 4, 10]),
        other_stations=frozenset(rng.sample(_stations(scenario), rng.randint(0, 1))),
    )
    return _costs(replace(scenario, maintenance=(check,)), missed_maintenance=6000)


def ground_limit(rng, scenario):
    start = _time(rng)
    span = rng.choice([(start, start + 60), (start, start + 150), (0, NEVER)])
    stands = rng.choice([0, 1]) if span[0] else 1
    return _report(
        scenario, DisruptionKind.GROUND_LIMIT, rng.choice(_stations(scenario)), *span, stands=stands
    )


def transit(rng, scenario):
    linked = _costs(through_flight(rng, scenario), broken_through=rng.choice([None, 0, 400]))
    return _planes(linked, lambda: {"transit_minutes": rng.choice([15, 60])})


def flying_time(rng, scenario):
    return replace(scenario, maintenance=(_check(rng, scenario, flying_minutes=rng.choice([45, 90, 150])),))


def end_models(rng, scenario):
    fitted = _planes(scenario, lambda: {"model": rng.choice(["A319", "A320"])})
    return _costs(fitted, imbalance=4000, imbalance_model=900, imbalance_seating=300)


EXACT = (
    *(operating_cost, flying_range, barred_route, strict_turns, own_delay_limit, capacity, short_period),
    *(dated_curfew, surface, end_positions, mandatory_check, through_flight),
)
"""The exact methods find and prove the optimum under these."""
SEARCHED = movable_check, ground_limit
"""Variants are searched for these, under the bound of a relaxation."""
RESTRICTED = transit, flying_time, end_models
"""The network holds a stricter rule for these, or knows only part of their cost."""
LEVERS = *EXACT, *SEARCHED, *RESTRICTED


def with_levers(scenario, seed, *levers):
    rng = random.Random(seed)
    for lever in levers:
        scenario = lever(rng, scenario)
    return scenario
