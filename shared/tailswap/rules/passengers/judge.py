"""Judge and price the passengers of a plan."""

from collections import Counter

from tailswap.model import NEVER, Journey, Minute, Plan, Role, Scenario
from tailswap.model.clock import spoken
from tailswap.model.plan import is_extra
from tailswap.rules.passengers.bookings import Bookings, BrokenJourneyError, Party, Trip, bookings_of
from tailswap.rules.verdict import Verdict


def judge_passengers(scenario: Scenario, plan: Plan, verdict: Verdict) -> None:
    bookings = bookings_of(scenario)
    listed: Counter[str] = Counter()
    carried: Counter[Party] = Counter()
    aboard: Counter[tuple[str, int]] = Counter()
    for journey in plan.passengers:
        name = journey.itinerary
        if name not in bookings.parties:
            verdict.fault("itinerary", name, "is not in the scenario")
            continue
        if journey.count < 1:
            verdict.fault("passenger_count", name, f"has a group of {journey.count}")
            continue
        listed[name] += journey.count
        if not bookings.parties[name]:
            continue
        if not journey.flights:
            for kind, cost in bookings.parties[name][0].terms.unserved.items():
                verdict.charge(kind, journey.count * cost)
        elif (party := bookings.party_of(name, journey.flights)) is None:
            verdict.fault("past", name, f"cannot take {' '.join(journey.flights)}, given what has left")
        else:
            carried[party] += journey.count
            if _judge_journey(bookings, plan, party, journey, verdict):
                _seat(bookings, plan, journey, aboard, verdict)
    for name, itinerary in scenario.itineraries.items():
        if listed[name] != itinerary.passengers:
            message = f"has {itinerary.passengers} passengers, and {listed[name]} are listed"
            verdict.fault("passenger_count", name, message)
            continue
        for party in bookings.parties[name]:
            if carried[party] > party.count or (party.arrived and carried[party] < party.count):
                where = f"have taken {' '.join(party.taken)}" if party.taken else "have not set out"
                verdict.fault("past", name, f"{party.count} of its passengers {where}")
    _judge_seats(bookings, plan, aboard, verdict)


def free_seats(scenario: Scenario, plan: Plan) -> dict[str, int]:
    """Return the seats that are free for itineraries on each flight that is still to leave."""
    riding = Counter(seat.flight for seat in plan.crew if seat.role == Role.DEADHEAD)
    seats = {tail: NEVER if plane.seats is None else plane.seats for tail, plane in scenario.aircraft.items()}
    return {
        name: max(0, seats.get(leg.tail, NEVER) - riding[name] - scenario.occupied.get(name, 0))
        for name, leg in plan.legs.items()
        if (name in scenario.flights or is_extra(name)) and name not in scenario.flown
    }


def _judge_journey(bookings: Bookings, plan: Plan, party: Party, journey: Journey, verdict: Verdict) -> bool:
    name, terms, trip = journey.itinerary, party.terms, bookings.booked[party]
    try:
        if trip is None or trip.steps != journey.flights:
            trip = bookings.trip(party, journey.flights[len(party.taken) :], plan.legs)
    except BrokenJourneyError as error:
        verdict.fault("journey", name, str(error))
        return False
    if (arrival := trip.arrival(plan.legs)) is None:
        verdict.fault(*_why_not(party, trip, plan))
        return False
    if arrival > terms.latest and trip.steps != party.taken:
        verdict.fault("latest_arrival", name, f"arrives at {spoken(arrival)}, after {spoken(terms.latest)}")
    _charge(party, trip, arrival, journey.count, verdict)
    return True


def _why_not(party: Party, trip: Trip, plan: Plan) -> tuple[str, str, str]:
    name, time = party.terms.itinerary.id, trip.earliest
    for flight, gap in zip(trip.flights, (0, *trip.gaps), strict=True):
        if (leg := plan.legs.get(flight)) is None:
            return "journey_not_flown", name, f"is on {flight}, which is not flown"
        if leg.departure < time + gap:
            break
        time = leg.arrival
    if flight == trip.steps[0]:
        return "journey_too_early", name, f"cannot leave before {spoken(time)}, and {flight} does"
    short = time + gap - plan.legs[flight].departure
    return "passenger_connection", name, f"is {short} min short of the connection to {flight}"


def _charge(party: Party, trip: Trip, arrival: Minute, count: int, verdict: Verdict) -> None:
    terms = party.terms
    if arrival > terms.due:
        verdict.charge("passenger_delay", count * terms.rate * (arrival - terms.due))
    for step in terms.steps:
        if arrival >= step.time:
            verdict.charge(step.kind, count * step.amount)
    if trip.rebooked:
        verdict.charge("passenger_rebooking", count * terms.rebooking)
        verdict.charge("ground_transport", count * trip.ground_cost)


def _seat(
    bookings: Bookings, plan: Plan, journey: Journey, aboard: Counter[tuple[str, int]], verdict: Verdict
) -> None:
    cabins, scenario = bookings.cabins, bookings.scenario
    if journey.cabins and len(journey.cabins) != len(journey.flights):
        verdict.fault("cabin", journey.itinerary, "needs one cabin for each of its flights, or none")
        return
    itinerary = scenario.itineraries[journey.itinerary]
    for place, flight in enumerate(journey.flights):
        if flight not in bookings.links:
            rank = cabins.due(itinerary, flight)
            if journey.cabins:
                rank = cabins.rank[journey.cabins[place]]
                haul = cabins.haul(
                    scenario.flights.get(flight) or scenario.flown.get(flight) or plan.legs[flight]
                )
                price = cabins.price(itinerary, flight, haul, rank)
                verdict.charge("passenger_downgrade", journey.count * price)
            aboard[flight, rank] += journey.count


def _judge_seats(bookings: Bookings, plan: Plan, aboard: Counter[tuple[str, int]], verdict: Verdict) -> None:
    cabins = bookings.cabins
    for flight, free in free_seats(bookings.scenario, plan).items():
        tail, counts = plan.legs[flight].tail, [aboard[flight, rank] for rank in range(len(cabins.ladder))]
        if sum(counts) > free:
            verdict.fault("seats", flight, f"has {sum(counts)} passengers for {free} free seats on {tail}")
            continue
        counts[-1] += bookings.scenario.occupied.get(flight, 0)
        for cabin, count, seats in zip(cabins.ladder, counts, cabins.seats.get(tail, ()), strict=False):
            if count > seats:
                verdict.fault("cabin", flight, f"has {count} passengers for {seats} {cabin} seats on {tail}")
