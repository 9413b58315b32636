"""Passengers as a flat price on each flight, for searches that know nothing of connections."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from tailswap.model import Scenario
from tailswap.model.passengers import Load
from tailswap.rules.flights import cancel_cost, delay_rate
from tailswap.rules.passengers.bookings import Bookings, bookings_of

USUAL_WAIT_MINUTES = 240
"""The flat price of losing one's flight is half of what a rebooking costs that is so late."""


def loads_of(bookings: Bookings) -> dict[str, Load]:
    sums: dict[str, list[float]] = defaultdict(lambda: [0, 0, 0])
    for party in bookings.booked:
        terms = party.terms
        loss = min(terms.not_carried, terms.rebooking + terms.lateness(terms.due + USUAL_WAIT_MINUTES)) / 2
        for name in terms.itinerary.flights:
            total = sums[name]
            total[:] = (
                total[0] + party.count,
                total[1] + party.count * terms.rate,
                total[2] + party.count * loss,
            )
    return {
        name: Load(int(people), round(minute, 1), round(loss))
        for name, (people, minute, loss) in sums.items()
        if name in bookings.scenario.flights
    }


def at_flat_prices(scenario: Scenario) -> Scenario:
    """Return a scenario without itineraries, in whose flights' prices they or its `loads` are included."""
    return with_loads(scenario, loads_of(bookings_of(scenario)) if scenario.itineraries else scenario.loads)


def with_loads(scenario: Scenario, loads: Mapping[str, Load]) -> Scenario:
    """Return a scenario without itineraries, with these loads in its flights' prices."""
    if not loads:
        return scenario.without_passengers()
    flights = dict(scenario.flights)
    for name, load in loads.items():
        if flight := flights.get(name):
            flights[name] = replace(
                flight,
                passengers=load.passengers,
                cancel_cost=cancel_cost(scenario, flight) + load.loss,
                delay_cost=delay_rate(scenario, flight) + load.minute,
            )
    spill = sum(load.loss for load in loads.values()) / max(
        1, sum(load.passengers for load in loads.values())
    )
    costs = replace(scenario.costs, spilled_passenger=round(spill))
    return replace(scenario.without_passengers(), flights=flights, costs=costs, loads={})
