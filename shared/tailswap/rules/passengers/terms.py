"""What one passenger of an itinerary costs, by the minute of arrival."""

from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from tailswap.model import NEVER, Flight, InputError, Itinerary, Minute, Scenario
from tailswap.model.clock import to_datetime, to_minute
from tailswap.model.passengers import GROUND_PREFIX, Steps
from tailswap.rules.passengers.eu261 import band_of

NIGHT_ENDS_AT_HOUR, SHORTEST_NIGHT_MINUTES = 4, 240
"""A night is lost if the last flight is in effect put off past this local hour, and by at least so long."""


class Step(NamedTuple):
    """An amount that is added once a passenger arrives at `time` or later."""

    time: Minute
    amount: float
    kind: str


@dataclass(frozen=True, slots=True)
class Terms:
    itinerary: Itinerary
    origin: str
    destination: str
    ready: Minute
    """No journey leaves the origin before this."""
    due: Minute
    """The booked arrival."""
    latest: Minute
    overnight: Minute
    """Whoever arrives at this time or later has waited through a night."""
    rate: float
    rebooking: float
    steps: tuple[Step, ...]
    """In the order of time."""
    unserved: dict[str, float]
    """The cost of not being carried, by kind."""
    not_carried: float
    booked_gaps: dict[tuple[str, str], int]
    """The scheduled minutes between flights booked in a row, which are always enough to connect."""

    def lateness(self, arrival: Minute) -> float:
        """Return what arriving at this time costs."""
        cost = self.rate * (arrival - self.due) if arrival > self.due else 0.0
        for step in self.steps:
            if arrival < step.time:
                break
            cost += step.amount
        return cost


def terms_of(scenario: Scenario, itinerary: Itinerary) -> Terms:
    names = [name for name in itinerary.flights if not name.startswith(GROUND_PREFIX)]
    if unknown := [name for name in names if name not in scenario.flights] or not names:
        what = "no flights" if unknown is True else f"{unknown[0]}, which is not in the scenario"
        raise InputError(f"itinerary {itinerary.id} is booked on {what}")
    booked = [scenario.flights[name] for name in names]
    if itinerary.cabins and len(itinerary.cabins) != len(itinerary.flights):
        raise InputError(f"itinerary {itinerary.id} needs one cabin for each of its flights, or none")
    costs, rules, due = scenario.costs, scenario.passenger_rules, booked[-1].arrival
    compensation, care, owed = rules.compensation, rules.care + itinerary.care, 0.0
    if rules.regulation:
        if itinerary.distance_km is None:
            raise InputError(f"itinerary {itinerary.id} needs a distance_km under {rules.regulation}")
        band = band_of(itinerary.distance_km)
        care += ((band.meal_after_minutes, costs.passenger_meal),)
        if not rules.extraordinary:
            compensation, owed = compensation + band.compensation, band.compensation[-1][1]
    if not itinerary.compensated:
        compensation, owed = (), 0.0
    overnight = _overnight(booked[-1].departure, due, scenario.zones.get(booked[-1].origin))
    steps = [*_increments(compensation, due, "compensation"), *_increments(care, due, "passenger_care")]
    steps += [Step(overnight, costs.passenger_hotel, "passenger_care")] if costs.passenger_hotel else []
    unserved = {
        "passenger_not_carried": _own(itinerary.not_carried_cost, costs.passenger_not_carried),
        "refund": itinerary.fare,
        "compensation": owed,
    }
    return Terms(
        itinerary,
        booked[0].origin,
        booked[-1].destination,
        max(booked[0].departure, itinerary.available_from or 0),
        due,
        NEVER if itinerary.latest_arrival is None else itinerary.latest_arrival,
        overnight,
        _own(itinerary.delay_cost, costs.passenger_delay_per_minute),
        _own(itinerary.rebooking_cost, costs.passenger_rebooking),
        tuple(sorted(steps)),
        unserved,
        sum(unserved.values()),
        {(before.id, after.id): sold_gap(scenario, before, after) for before, after in pairwise(booked)},
    )


def sold_gap(scenario: Scenario, before: Flight, after: Flight) -> int:
    """Return the scheduled minutes between two booked flights. A retimed flight never shortens them."""
    gap = after.departure - before.arrival
    if not scenario.amended:
        return gap
    first, second = scenario.amended.get(before.id) or before, scenario.amended.get(after.id) or after
    return max(0, gap, second.departure - first.arrival)


def _own(price: float | None, usual: float) -> float:
    return usual if price is None else price


def _increments(steps: Steps, due: Minute, kind: str) -> list[Step]:
    increments, highest = [], 0.0
    for minutes, amount in sorted(steps):
        if amount > highest:
            # An early arrival counts as 0 minutes late.
            increments.append(Step(due + minutes if minutes else -NEVER, amount - highest, kind))
            highest = amount
    return increments


@lru_cache(maxsize=2**14)
def _overnight(departure: Minute, arrival: Minute, zone: str | None) -> Minute:
    leaves = to_datetime(departure, zone)
    morning = leaves.replace(hour=NIGHT_ENDS_AT_HOUR, minute=0)
    morning += timedelta(days=morning <= leaves)
    return arrival + max(to_minute(morning) - departure, SHORTEST_NIGHT_MINUTES)
