"""A plan's passengers for the chart and for the exports."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from tailswap.model import Plan, Scenario
from tailswap.model.clock import to_datetime
from tailswap.recovery.passenger_figures import Outcome, connections, outcomes

COLUMNS = (
    *("itinerary", "passengers", "status", "origin", "destination", "booked_flights", "flights", "cabins"),
    *("booked_arrival_utc", "arrival_utc", "delay_minutes", "overnight", "compensation_each"),
)


def passenger_view(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    """Return the loads that differ from the bookings, the connections that fail, and who is moved."""
    aboard: Counter[str] = Counter()
    for journey in plan.passengers:
        for name in journey.flights:
            aboard[name] += journey.count
    moved = [
        each for each in outcomes(scenario, plan) if each.rebooked or each.arrival is None or each.downgraded
    ]
    return {
        "aboard": {
            name: aboard[name] for name, f in scenario.flights.items() if aboard[name] != f.passengers
        },
        "broken": [
            [each.inbound, each.outbound, each.slack]
            for each in connections(scenario, plan.legs)
            if each.slack is None or each.slack < 0
        ],
        "moved": [
            _words(each) for each in sorted(moved, key=lambda each: (each.arrival is not None, -each.late))
        ],
    }


def connections_view(scenario: Scenario) -> list[tuple[str, str, int]]:
    return [each[:3] for each in connections(scenario, {})]


def passenger_rows(scenario: Scenario, plan: Plan) -> Iterator[Sequence[Any]]:
    yield COLUMNS
    for each in outcomes(scenario, plan):
        journey, terms = each.journey, each.terms
        times = (time and to_datetime(time).replace(tzinfo=None) for time in (terms.due, each.arrival))
        yield (
            *(journey.itinerary, journey.count),
            "not carried" if each.arrival is None else "rebooked" if each.rebooked else "as booked",
            *(terms.origin, terms.destination),
            *(
                " ".join(names) or None
                for names in (terms.itinerary.flights, journey.flights, journey.cabins)
            ),
            *times,
            None if each.arrival is None else each.late,
            "yes" if each.overnight else None,
            each.compensation,
        )


def _words(outcome: Outcome) -> str:
    """Flights that are as booked are left out."""
    journey, terms, booked = outcome.journey, outcome.terms, outcome.terms.itinerary.flights
    new = ", ".join(name for name in journey.flights if name not in booked)
    old = ", ".join(name for name in booked if name not in journey.flights)
    if outcome.arrival is None:
        facts = [f"not carried, booked on {old}"]
    else:
        facts = [f"{new} instead of {old}" if new and old else f"on {', '.join(journey.flights)}"]
        facts += [f"{outcome.late} min late"] * bool(outcome.late)
        facts += ["overnight"] * outcome.overnight + ["downgraded"] * outcome.downgraded
    who = f"{journey.count} from {terms.origin} to {terms.destination}"
    return f"{who}: {', '.join(facts)} ({journey.itinerary})"
