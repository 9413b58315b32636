"""Where each itinerary's passengers are, and what a way onward needs. The judge and every search ask here."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tailswap.model import Flight, GroundLink, InputError, Leg, Minute, Scenario
from tailswap.model.plan import is_extra
from tailswap.rules.passengers.cabins import Cabins
from tailswap.rules.passengers.terms import Terms, terms_of

_latest: "Bookings | None" = None


def bookings_of(scenario: Scenario) -> "Bookings":
    """Return a scenario's bookings. The latest are kept, since plan after plan is judged on one scenario."""
    global _latest
    bookings = _latest
    if bookings is None or bookings.scenario is not scenario:
        bookings = _latest = Bookings(scenario)
    return bookings


class BrokenJourneyError(ValueError):
    """Steps that do not lead from where people are to their destination."""


@dataclass(frozen=True, slots=True, eq=False)
class Party:
    """The passengers of an itinerary who have come the same way so far: all of them, until one has left."""

    terms: Terms
    count: int
    taken: tuple[str, ...]
    station: str
    since: Minute
    """When their last flight lands, or they may leave their origin."""
    last: str | None = None
    """That flight."""
    riding: int | None = None
    """The minutes of a ground link that they have taken since."""
    set_out: Minute | None = None
    """When they took it, if later than they could have. It is then their `since` too."""

    @property
    def arrived(self) -> bool:
        return bool(self.taken) and self.station == self.terms.destination


class Trip(NamedTuple):
    """A whole journey for a party, and what it asks of the flights still to board, whenever they leave."""

    steps: tuple[str, ...]
    flights: tuple[str, ...]
    earliest: Minute
    """For the first of `flights` to leave. If there is none, the arrival."""
    gaps: tuple[int, ...]
    """The least minutes from each arrival to the next departure."""
    trail: int
    """Minutes on the ground after the last flight."""
    rebooked: bool
    ground_cost: float

    def arrival(self, legs: Mapping[str, Leg]) -> Minute | None:
        """Return when it arrives on these legs, or None if one is cancelled or missed."""
        time = self.earliest
        for name, gap in zip(self.flights, (0, *self.gaps), strict=False):
            leg = legs.get(name)
            if leg is None or leg.departure < time + gap:
                return None
            time = leg.arrival
        return time + self.trail

    def fee(self, terms: Terms) -> float:
        """Return what a passenger costs beside lateness and cabins."""
        return terms.rebooking + self.ground_cost if self.rebooked else 0.0


class Bookings:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.rules, self.cabins = scenario, scenario.passenger_rules, Cabins(scenario)
        self.links = {link.id: link for link in scenario.ground_links}
        stated: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
        self._set_out: dict[tuple[str, tuple[str, ...]], Minute] = {}
        for fact in scenario.flown_passengers:
            if fact.set_out and fact.flights:
                key = fact.itinerary, fact.flights
                self._set_out[key] = max(fact.set_out, self._set_out.get(key, 0))
            stated[fact.itinerary][fact.flights] += fact.count
        self.parties = {
            name: self._parties(terms_of(scenario, itinerary), stated.get(name))
            for name, itinerary in scenario.itineraries.items()
        }
        """By itinerary, those who have come furthest first."""
        self.booked = {
            party: self._as_booked(party) for parties in self.parties.values() for party in parties
        }
        """Every party, with its booking as a trip unless it has left that."""

    def trip(self, party: Party, onward: Sequence[str], legs: Mapping[str, Leg] | None = None) -> Trip:
        """Return the trip that goes on by these flights and ground links, or raise BrokenJourneyError.

        Extra flights are known by a plan's `legs`.
        """
        scenario, terms = self.scenario, party.terms
        station, time, last, riding = party.station, party.since, party.last, party.riding
        flights: list[str] = []
        gaps = []
        for name in onward:
            step: Flight | GroundLink | Leg | None = scenario.flights.get(name) or self.links.get(name)
            if step is None and legs and is_extra(name):
                step = legs.get(name)
            if step is None:
                raise BrokenJourneyError(f"takes {name}, which is not in the scenario")
            if step.origin != station:
                raise BrokenJourneyError(f"is at {station}, and {name} leaves {step.origin}")
            if name in self.links:
                if riding is not None:
                    raise BrokenJourneyError("takes two ground links in a row")
                riding, time = self.links[name].minutes, time if flights else max(time, scenario.now)
            else:
                gap = self.gap(terms, last, riding, name, station)
                if flights:
                    gaps.append(gap)
                else:
                    time += gap
                flights.append(name)
                last, riding = name, None
            station = step.destination
        steps = (*party.taken, *onward)
        if station != terms.destination or not steps:
            raise BrokenJourneyError(f"ends at {station}, not at {terms.destination}")
        fare = sum(self.links[name].cost for name in steps if name in self.links) if self.links else 0
        return Trip(
            steps, tuple(flights), time, tuple(gaps), riding or 0, steps != terms.itinerary.flights, fare
        )

    def gap(self, terms: Terms, last: str | None, riding: int | None, flight: str, at: str = "") -> int:
        """Return the minutes needed before a flight, after another or the start, and any ground link."""
        if last is None and riding is None:
            return 0
        needed = (riding or 0) + self.rules.connection_at(at or self.scenario.flights[flight].origin)
        if last is None or self.rules.strict_connections:
            return needed
        return min(needed, terms.booked_gaps.get((last, flight), needed))

    def party_of(self, itinerary: str, steps: Sequence[str]) -> Party | None:
        """Return the party whose way so far begins these steps, if nothing else in them has left."""
        for party in self.parties[itinerary]:
            if tuple(steps[: len(party.taken)]) == party.taken:
                onward = steps[len(party.taken) :]
                return None if any(name in self.scenario.flown for name in onward) else party
        return None

    def _as_booked(self, party: Party) -> Trip | None:
        booked, taken = party.terms.itinerary.flights, party.taken
        if booked[: len(taken)] != taken or any(name in self.scenario.flown for name in booked[len(taken) :]):
            return None
        try:
            return self.trip(party, booked[len(taken) :])
        except BrokenJourneyError as error:
            if taken:  # A diversion has left them somewhere else.
                return None
            raise InputError(f"itinerary {party.terms.itinerary.id} {error}") from None

    def _parties(self, terms: Terms, stated: Counter[tuple[str, ...]] | None) -> list[Party]:
        count = terms.itinerary.passengers
        if stated is None:
            return [self.way_so_far(terms, terms.itinerary.flights)] if count else []
        if stated.total() > count:
            raise InputError(f"itinerary {terms.itinerary.id} has more passengers under way than are booked")
        stated[()] += count - stated.total()
        parties = []
        for taken in sorted(+stated, key=len, reverse=True):
            party = Party(terms, stated[taken], (), terms.origin, terms.ready)
            for name in taken:
                if name not in self.links and name not in self.scenario.flown:
                    raise InputError(f"itinerary {terms.itinerary.id} has taken {name}, which has not left")
                party = self._after(party, name)
            if party.riding is not None and (time := self._set_out.get((terms.itinerary.id, taken))):
                party = replace(party, since=max(party.since, time), set_out=time)
            parties.append(party)
        return parties

    def way_so_far(self, terms: Terms, steps: Sequence[str]) -> Party:
        """Return where people are who have kept to these steps for as long as they could."""
        itinerary = terms.itinerary
        party = Party(terms, itinerary.passengers, (), terms.origin, terms.ready)
        for name in steps:
            if link := self.links.get(name):
                made = link.origin == party.station and party.since < self.scenario.now
            elif leg := self.scenario.flown.get(name):
                since = party.since if party.taken else itinerary.available_from or 0
                gap = self.gap(terms, party.last, party.riding, name, leg.origin)
                made = leg.origin == party.station and leg.departure >= since + gap
            else:
                made = False
            if not made:
                break
            party = self._after(party, name)
        return party

    def _after(self, party: Party, step: str) -> Party:
        so_far = party.terms, party.count, (*party.taken, step)
        if link := self.links.get(step):
            return Party(*so_far, link.destination, party.since, party.last, link.minutes)
        leg = self.scenario.flown[step]
        return Party(*so_far, leg.destination, leg.arrival, step)
