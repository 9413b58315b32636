"""The scenario for which the aircraft's own search makes the plan that annealing starts from."""

from collections import Counter
from dataclasses import replace
from statistics import median

from tailswap.aircraft.core.problem import MUST_FACTOR
from tailswap.model import LockKind, Scenario
from tailswap.model.passengers import Load
from tailswap.rules.flights import cancel_cost, delay_rate
from tailswap.rules.passengers.bookings import bookings_of
from tailswap.rules.passengers.loads import with_loads

UNCARRIED_SHARE = 0.3
"""The first plan reckons that so many of a cancelled flight's passengers would not be carried."""
TREND_MINUTES = 360
"""It prices a passenger's minute at the mean over so long a delay, steps included."""
SWAP_SHARE = 0.005
"""Of a typical cancellation, the least price of a swap, which may cost cabins or end positions."""


def at_first_prices(scenario: Scenario) -> Scenario:
    """Put passengers into their flights' prices. Nothing is saved by not flying: that takes their trips."""
    losses, minutes, aboard = Counter[str](), Counter[str](), Counter[str]()
    for party, trip in bookings_of(scenario).booked.items():
        terms = party.terms
        minute = party.count * terms.lateness(terms.due + TREND_MINUTES) / TREND_MINUTES
        names = trip.flights if trip else ()
        for name in names:
            losses[name] += round(party.count * terms.not_carried * UNCARRIED_SHARE / len(names))
            minutes[name] += round(10 * minute)
            aboard[name] += party.count
    loads = {name: Load(aboard[name], minutes[name] / 10, losses[name]) for name in scenario.flights}
    priced = with_loads(scenario, loads)
    typical = median(cancel_cost(priced, flight) for flight in priced.flights.values())
    costs = replace(priced.costs, swap=max(priced.costs.swap, round(SWAP_SHARE * typical)))
    aircraft = {tail: replace(plane, hourly_cost=0) for tail, plane in scenario.aircraft.items()}
    return replace(priced, aircraft=aircraft, costs=costs)


def with_musts_priced(scenario: Scenario) -> Scenario:
    """Let a plan break a never-cancel lock or a mandatory check at a price: annealing may yet mend it."""
    musts = {lock.flight for lock in scenario.locks if lock.kind == LockKind.NEVER_CANCEL}
    mandatory = any(check.mandatory for check in scenario.maintenance)
    if not (musts or mandatory):
        return scenario
    costs, flights = scenario.costs, scenario.flights.values()
    dearest = (
        cancel_cost(scenario, f) + scenario.max_delay_minutes * delay_rate(scenario, f) for f in flights
    )
    price = round(MUST_FACTOR * max(1, costs.imbalance, costs.missed_maintenance, costs.swap, *dearest))
    return replace(
        scenario,
        flights={f.id: replace(f, cancel_cost=price) if f.id in musts else f for f in flights},
        locks=tuple(lock for lock in scenario.locks if lock.kind != LockKind.NEVER_CANCEL),
        maintenance=tuple(replace(check, mandatory=False) for check in scenario.maintenance),
        costs=replace(costs, missed_maintenance=price) if mandatory else costs,
    )
