"""What has been announced, and what it costs to go back on it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import NamedTuple

from tailswap.aircraft.method import Steering
from tailswap.model import Disruption, DisruptionKind, Flight, Leg, Minute, Plan, Scenario, routes_of
from tailswap.rules import check_aircraft
from tailswap.rules.flights import cancel_cost, delay_rate, departure_window
from tailswap.rules.routes import turn_needed

SWAP_SHARE = 0.8
"""The default price of a flight's first change, in swaps."""
SECOND_CHANGE, FURTHER_CHANGE = 1.5, 2
"""The price of its second change over the first, and of each further one over the one before."""
NEAR_MINUTES, AT_THE_GATE = 120, 1.5
"""Over so many minutes before a departure, the price of going back rises evenly to so many times as much."""
STEPS = 8
"""Prices are whole eighths of the change price: on a grid of costs, a search proves its optimum early."""
CANCELLATION_SHARE = 0.25
"""No change costs more than this share of a cancellation, so that none is avoided by cancelling."""
SEAT_PRICE = 0.5
"""In change prices: giving a crew member a leg, or taking one away."""
FRESH_MINUTES = 1
"""For so long, no mere improvement replaces an announcement."""
EVERYTHING = "*"


class Told(NamedTuple):
    """How often a flight has had a new tail, time or status, and when last."""

    times: int
    at: Minute


@dataclass(frozen=True, slots=True)
class Announced:
    plan: Plan
    told: Mapping[str, Told] = field(default_factory=dict)
    reopened: Collection[str] = ()
    """Flights that may be reinstated or brought forward, since their cause may have been lifted."""

    def after(self, scenario: Scenario, plan: Plan) -> "Announced":
        """Return what has been announced once `plan` has gone out too."""
        again = {
            flight: Told(self.told[flight].times + 1 if flight in self.told else 1, scenario.now)
            for flight in revised(scenario, self.plan, plan)
        }
        return Announced(plan, {**self.told, **again})

    def fresh(self, now: Minute) -> set[str]:
        return {flight for flight, told in self.told.items() if now - told.at <= FRESH_MINUTES}

    def steering(self, scenario: Scenario, change_price: float | None) -> Steering:
        """Return the price of revising each flight that has not left."""
        price = _default_price(scenario) if change_price is None else change_price
        if not price:
            return Steering(announced=self.plan)
        revisions = {
            name: price / STEPS * round(STEPS * self._weight(scenario, flight, price))
            for name, flight in scenario.flights.items()
            if name not in scenario.flown
        }
        return Steering(announced=self.plan, revisions=revisions, seat_price=SEAT_PRICE * price)

    def _weight(self, scenario: Scenario, flight: Flight, price: float) -> float:
        leg, told = self.plan.legs.get(flight.id), self.told.get(flight.id)
        if leg and flight.id in scenario.targets and leg.departure < departure_window(scenario, flight)[0]:
            return 1 / STEPS  # It has to be announced again in any case.
        if told is None:
            return 1
        lead = max(0, (leg or flight).departure - scenario.now)
        nearness = 1 + (AT_THE_GATE - 1) * max(0, 1 - lead / NEAR_MINUTES)
        weight = nearness * SECOND_CHANGE * FURTHER_CHANGE ** min(told.times - 1, 20)
        return min(weight, max(1, CANCELLATION_SHARE * cancel_cost(scenario, flight) / price))


def revised(scenario: Scenario, before: Plan, after: Plan) -> list[str]:
    """Return the flights and ferries ahead that have another tail, time or status."""
    ahead = (before.legs.keys() | after.legs.keys()) - scenario.flown.keys()
    return sorted(flight for flight in ahead if before.legs.get(flight) != after.legs.get(flight))


def taken_back(scenario: Scenario, before: Plan, after: Plan) -> set[str]:
    """Return the flights that `after` reinstates or brings forward."""
    return {
        name
        for name, leg in after.legs.items()
        if name not in scenario.flown
        if name in before.cancelled or leg.departure < before.legs.get(name, leg).departure
    }


def within_reach(scenario: Scenario, plan: Plan, subjects: Collection[str]) -> set[str]:
    """Return the flights that good news of these flights, tails, airports or crew members may help.

    News of a flight reaches its rotation and those that it has traded legs with. Other news reaches
    whole fleets, since a search moves the harm to whichever flights are cheapest.
    """
    if not subjects or EVERYTHING in subjects:
        return set(scenario.flights) if subjects else set()
    flights, planes = scenario.flights, scenario.aircraft
    tails_of = {
        name: {flight.tail, plan.legs.get(name, flight).tail} & planes.keys()
        for name, flight in flights.items()
    }
    tails = {tail for name in subjects for tail in tails_of.get(name, ())}
    tails = tails.union(*(pair for pair in tails_of.values() if pair & tails))
    members = [scenario.crew[name] for name in subjects if name in scenario.crew]
    fleets = {
        plane.fleet
        for tail, plane in planes.items()
        if tail in subjects or any(member.qualified(plane.fleet) for member in members)
    }
    fleets |= {
        planes[flight.tail].fleet
        for flight in flights.values()
        if flight.origin in subjects or flight.destination in subjects
    }
    fleets |= {fleet for fleet, by in scenario.substitutions if by in fleets}
    tails |= {tail for tail, plane in planes.items() if plane.fleet in fleets}
    return {name for name, pair in tails_of.items() if pair & tails}


def without_small_advances(scenario: Scenario, steering: Steering, plan: Plan) -> Plan:
    """Put back the legs that leave earlier than announced, where that is not worth its price.

    A search leaves as early as it can, since its prices never fall as a departure gets later.
    """
    if (announced := steering.announced) is None or not steering.revisions:
        return plan
    advanced = taken_back(scenario, announced, plan) - announced.cancelled
    if not (advanced := advanced & steering.revisions.keys()):
        return plan
    legs = dict(plan.legs)
    for tail, route in routes_of(plan.legs.values()).items():
        after: Leg | None = None
        for leg in reversed(route):
            if leg.flight in advanced:
                told = replace(announced.legs[leg.flight], tail=tail)
                rate = delay_rate(scenario, scenario.flights[leg.flight])
                plane = scenario.aircraft[tail]
                fits = after is None or (
                    told.arrival + turn_needed(scenario, plane, leg.flight, after.flight) <= after.departure
                )
                fits &= _rated_hours(scenario, told) <= _rated_hours(scenario, leg)
                if fits and rate * (told.departure - leg.departure) <= steering.revisions[leg.flight]:
                    legs[leg.flight] = told
            after = legs[leg.flight]
    if legs == plan.legs:
        return plan
    verdict = check_aircraft(scenario, steadier := replace(plan, legs=legs))
    gain = steering.price_of_revisions(plan) - steering.price_of_revisions(steadier)
    return (
        replace(steadier, cost=verdict.cost) if verdict.legal and verdict.cost <= plan.cost + gain else plan
    )


def _rated_hours(scenario: Scenario, leg: Leg) -> set[tuple[Disruption, int]]:
    return {
        (rate, (time - rate.start) // rate.period_minutes)
        for station, time in ((leg.origin, leg.departure), (leg.destination, leg.arrival))
        for rate in scenario.reported(DisruptionKind.AIRPORT_RATE, station)
        if rate.covers(time)
    }


def _default_price(scenario: Scenario) -> float:
    """Most of a swap or, where swaps are free, about a minute of delay: that suits any currency."""
    if scenario.costs.swap or not scenario.flights:
        return SWAP_SHARE * scenario.costs.swap
    return float(f"{fmean(delay_rate(scenario, flight) for flight in scenario.flights.values()):.1g}")
