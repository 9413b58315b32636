"""Why a flight is held, added, or flown by a larger aircraft, where passengers are the cause."""

from collections import Counter, defaultdict

from tailswap.model import Journey, Minute, Plan, Scenario
from tailswap.model.plan import is_extra
from tailswap.recovery.connections.draft import Draft
from tailswap.rules.passengers.bookings import bookings_of

FLIGHTS_NAMED = 3


def passenger_reasons(scenario: Scenario, plan: Plan, draft: Draft) -> dict[str, str]:
    """`draft` must be of this plan."""
    bookings = bookings_of(scenario)
    free = {draft.problem.flights[leg].id: draft.unheld(leg) for leg in draft.floors}
    awaited: dict[str, list[tuple[Minute, str | None, int]]] = defaultdict(list)
    aboard: Counter[str] = Counter()
    booked_on: dict[str, Counter[str | None]] = defaultdict(Counter)
    for journey in plan.passengers:
        for name in journey.flights:
            aboard[name] += journey.count
            if is_extra(name):
                booked_on[name][_left_behind(scenario, journey)] += journey.count
        party = bookings.party_of(journey.itinerary, journey.flights)
        if party and not free.keys().isdisjoint(journey.flights):
            trip = bookings.trip(party, journey.flights[len(party.taken) :], plan.legs)
            feeder, time = party.last, trip.earliest
            for name, gap in zip(trip.flights, (0, *trip.gaps), strict=False):
                if name in free and time + gap > free[name]:
                    awaited[name].append((time + gap, feeder, journey.count))
                feeder, time = name, plan.legs[name].arrival
    reasons = {}
    for name, leg in plan.legs.items():
        if aboard[name] and is_extra(name):
            reasons[name] = (
                f"carries {aboard[name]} passenger{'s' * (aboard[name] > 1)} from {_named(booked_on[name])}"
            )
        if (flight := scenario.flights.get(name)) is None or name in scenario.flown:
            continue
        why = []
        if any(time == leg.departure for time, _, _ in awaited.get(name, ())):
            why.append(f"held {leg.departure - free[name]} min for {_who(awaited[name])}")
        if (seats := scenario.aircraft[flight.tail].seats) is not None and aboard[name] > seats:
            why.append(f"{leg.tail} seats its {aboard[name]} passengers, and {flight.tail} only {seats}")
        if why:
            reasons[name] = "; ".join(why)
    return reasons


def _who(awaited: list[tuple[Minute, str | None, int]]) -> str:
    counts: Counter[str | None] = Counter()
    for _, feeder, count in awaited:
        counts[feeder] += count
    people = f"{counts.total()} passenger{'s' * (counts.total() > 1)}"
    return f"{people} from {_named(counts)}" if any(counts) else f"{people} who cannot board sooner"


def _named(counts: Counter[str | None]) -> str:
    flights = [flight for flight, _ in counts.most_common() if flight]
    others = len(flights) > FLIGHTS_NAMED or None in counts
    return f"{', '.join(flights[:FLIGHTS_NAMED])}{' and elsewhere' * others}"


def _left_behind(scenario: Scenario, journey: Journey) -> str:
    """Return the first booked flight that some rebooked passengers do not take."""
    booked = scenario.itineraries[journey.itinerary].flights
    return next((name for name in booked if name not in journey.flights), booked[-1])
