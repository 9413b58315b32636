"""Flights that a plan adds, empty ferries and extra flights: how long one takes, and what it costs."""

import math
from functools import cached_property
from statistics import median

from tailswap.model import NEVER, Leg, Scenario
from tailswap.model.airports import distance_km
from tailswap.model.clock import spoken
from tailswap.model.plan import is_extra
from tailswap.rules.flights import operating_cost
from tailswap.rules.verdict import Verdict

TAXI_AND_CLIMB_MINUTES, KM_PER_MINUTE = 25, 13
"""A jet's block time. A schedule that is slower than this scales it up."""
PLAUSIBLE_PACE, PLAUSIBLE_SHARE = (0.6, 2.5), 0.8
"""Distances count only if this share of the routes is flown at such a pace: codes may be invented."""


class FerryTimes:
    """The scenario's flight times, if it has any, and then no other route is flown.

    Else the shortest scheduled block time between two stations, either way, or one by distance. No such
    estimate goes further than the longest scheduled route.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scheduled: dict[tuple[str, str], int] = {}
        self._stated = scenario.routes
        for flight in () if self._stated else scenario.flights.values():
            if flight.origin != flight.destination and not scenario.aircraft[flight.tail].surface:
                for pair in (flight.origin, flight.destination), (flight.destination, flight.origin):
                    self._scheduled[pair] = min(flight.block, self._scheduled.get(pair, NEVER))

    def between(self, origin: str, destination: str) -> int | None:
        if self._stated:
            route = self._stated.get((origin, destination))
            return route.minutes if route else None
        if minutes := self._scheduled.get((origin, destination)):
            return minutes
        (pace, longest), km = self._pace_and_range, distance_km(origin, destination)
        return 5 * math.ceil(pace * _jet_minutes(km) / 5) if km and km <= longest else None

    @cached_property
    def _pace_and_range(self) -> tuple[float, float]:
        routes = [(minutes, distance_km(*pair)) for pair, minutes in self._scheduled.items()]
        paces = [(minutes / _jet_minutes(km), km) for minutes, km in routes if km]
        paces = [(pace, km) for pace, km in paces if PLAUSIBLE_PACE[0] <= pace <= PLAUSIBLE_PACE[1]]
        if not paces or len(paces) < PLAUSIBLE_SHARE * len(routes):
            return 1, 0
        # Rounded, so that a ferry's time stays as it is while flights come and go.
        return max(1, round(median(pace for pace, _ in paces), 1)), max(km for _, km in paces)


def added_price(scenario: Scenario, flight: str) -> float | None:
    """Return the price of an added leg beside its operating cost, or None if its kind is not allowed."""
    return scenario.costs.extra_flight if is_extra(flight) else scenario.costs.ferry


def judge_ferries(scenario: Scenario, ferries: list[Leg], verdict: Verdict) -> None:
    """Judge and price the legs that are no scheduled flight."""
    if not ferries:
        return
    times = FerryTimes(scenario)
    for leg in ferries:
        price, plane = added_price(scenario, leg.flight), scenario.aircraft[leg.tail]
        verdict.charge("extra_flight" if is_extra(leg.flight) else "ferry", price or 0)
        verdict.charge("operating", operating_cost(scenario, plane, leg.arrival - leg.departure))
        if leg.flight in scenario.flown:
            continue
        if price is None:
            kind = "extra flights" if is_extra(leg.flight) else "ferries"
            verdict.fault("ferry", leg.flight, f"is not in the scenario, and {kind} have no price")
        elif plane.surface:
            verdict.fault("ferry", leg.flight, f"is on {plane.tail}, which does not fly")
        elif (minutes := times.between(leg.origin, leg.destination)) is None:
            verdict.fault("ferry", leg.flight, f"has no known time from {leg.origin} to {leg.destination}")
        elif leg.arrival - leg.departure != minutes:
            verdict.fault("ferry", leg.flight, f"must take {minutes} min")
        elif leg.departure < scenario.now:
            verdict.fault("too_early", leg.flight, f"cannot leave before {spoken(scenario.now)}")


def _jet_minutes(km: float) -> float:
    return TAXI_AND_CLIMB_MINUTES + km / KM_PER_MINUTE
