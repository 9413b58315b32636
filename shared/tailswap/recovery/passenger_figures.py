"""What a plan means for its passengers, counted."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from tailswap.model import Journey, Leg, Minute, Plan, Scenario
from tailswap.rules.passengers.bookings import BrokenJourneyError, bookings_of
from tailswap.rules.passengers.terms import Terms


@dataclass(frozen=True, slots=True)
class PassengerFigures:
    """Numbers of passengers, but for the last."""

    missed_connections: int
    """Both flights of a booked connection fly, too close together."""
    rebooked: int
    not_carried: int
    stranded_overnight: int
    """They are carried, after a night that they had not booked."""
    downgraded: int
    compensation: float


LABELS = {
    "missed_connections": "Missed connections",
    "rebooked": "Passengers rebooked",
    "not_carried": "Passengers not carried",
    "stranded_overnight": "Stranded overnight",
    "downgraded": "Passengers downgraded",
}


class Outcome(NamedTuple):
    journey: Journey
    terms: Terms
    arrival: Minute | None
    """None if they are not carried, or their journey does not work."""
    downgraded: bool

    @property
    def rebooked(self) -> bool:
        return self.journey.flights not in ((), self.terms.itinerary.flights)

    @property
    def late(self) -> int:
        return 0 if self.arrival is None else max(0, self.arrival - self.terms.due)

    @property
    def overnight(self) -> bool:
        return self.arrival is not None and self.arrival >= self.terms.overnight

    @property
    def compensation(self) -> float:
        """For each of them."""
        if self.arrival is None:
            return self.terms.unserved["compensation"]
        return sum(s.amount for s in self.terms.steps if s.kind == "compensation" and self.arrival >= s.time)


class Connection(NamedTuple):
    """People who are booked to change from one flight to another."""

    inbound: str
    outbound: str
    passengers: int
    slack: int | None
    """The minutes to spare, negative if it is missed; None if either flight is cancelled."""


def outcomes(scenario: Scenario, plan: Plan) -> Iterator[Outcome]:
    bookings = bookings_of(scenario)
    cabins = bookings.cabins
    for journey in plan.passengers:
        if not (parties := bookings.parties.get(journey.itinerary)):
            continue
        terms, arrival = parties[0].terms, None
        if journey.flights and (party := bookings.party_of(journey.itinerary, journey.flights)):
            trip = bookings.booked[party]
            try:
                if trip is None or trip.steps != journey.flights:
                    trip = bookings.trip(party, journey.flights[len(party.taken) :], plan.legs)
                arrival = trip.arrival(plan.legs)
            except BrokenJourneyError:
                pass
        downgraded = bool(journey.cabins) and any(
            name not in bookings.links and cabins.rank[cabin] > cabins.due(terms.itinerary, name)
            for name, cabin in zip(journey.flights, journey.cabins, strict=False)
        )
        yield Outcome(journey, terms, arrival, downgraded)


def connections(scenario: Scenario, legs: Mapping[str, Leg]) -> list[Connection]:
    """Return every booked connection, as these legs would make it."""
    counts: Counter[tuple[str, str, int | None]] = Counter()
    for terms, booked in _booked_connections(scenario, legs):
        for connection in booked:
            counts[connection] += terms.itinerary.passengers
    return [
        Connection(inbound, outbound, count, slack) for (inbound, outbound, slack), count in counts.items()
    ]


def passenger_figures(scenario: Scenario, plan: Plan) -> PassengerFigures:
    changed = [
        each
        for each in outcomes(scenario, plan)
        if each.arrival != each.terms.due or each.rebooked or each.downgraded
    ]
    return PassengerFigures(
        missed_connections=sum(
            terms.itinerary.passengers
            for terms, booked in _booked_connections(scenario, plan.legs)
            if any(slack is not None and slack < 0 for _, _, slack in booked)
        ),
        rebooked=sum(each.journey.count for each in changed if each.rebooked),
        not_carried=sum(each.journey.count for each in changed if each.arrival is None),
        stranded_overnight=sum(each.journey.count for each in changed if each.overnight),
        downgraded=sum(each.journey.count for each in changed if each.downgraded),
        compensation=round(sum(each.journey.count * each.compensation for each in changed), 2),
    )


def _booked_connections(
    scenario: Scenario, legs: Mapping[str, Leg]
) -> Iterator[tuple[Terms, list[tuple[str, str, int | None]]]]:
    bookings = bookings_of(scenario)
    for parties in bookings.parties.values():
        if not parties or not (terms := parties[0].terms).booked_gaps:
            continue
        steps, found = terms.itinerary.flights, []
        riding = {
            after: bookings.links[step].minutes for step, after in pairwise(steps) if step in bookings.links
        }
        for inbound, outbound in terms.booked_gaps:
            before, after = legs.get(inbound), legs.get(outbound)
            gap = bookings.gap(terms, inbound, riding.get(outbound), outbound)
            found.append(
                (inbound, outbound, after.departure - before.arrival - gap if before and after else None)
            )
        yield terms, found
