"""An operation's bookings and the journeys in force, as problems and plans.

They are kept out of `Schedule.scenario`, so that the services that plan flights carry only their flat prices.
"""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from tailswap.messages.passengers import Group, Travel
from tailswap.model import Cabin, Itinerary, Journey, Plan, Scenario
from tailswap.model.passengers import with_bookings
from tailswap.rules.passengers.bookings import Bookings, bookings_of
from tailswap.rules.passengers.cabins import Cabins
from tailswap.rules.passengers.terms import terms_of


@dataclass(frozen=True)
class Passengers:
    """One moment of an operation's passengers. It is safe to keep, and to send to a worker process."""

    flights: Scenario
    """The operation's problem without them."""
    itineraries: Mapping[str, Itinerary]
    travel: Mapping[str, Travel]
    """What is in force for those who do not simply travel as booked."""

    @cached_property
    def scenario(self) -> Scenario:
        """People are taken to have followed the journeys in force for as long as they could."""
        flights = with_bookings(self.flights.flights, self.itineraries)
        known = replace(self.flights, flights=flights, loads={})
        bookings, facts = Bookings(known), []
        for name, travel in self.travel.items():
            if itinerary := self.itineraries.get(name):
                terms = terms_of(known, itinerary)
                for group in travel.groups:
                    taken = bookings.way_so_far(terms, group.flights).taken
                    facts.append(Journey(name, group.count, taken, set_out=group.set_out))
        return replace(known, itineraries=self.itineraries, flown_passengers=tuple(facts))

    @property
    def told(self) -> tuple[Journey, ...]:
        """The journeys in force, as a plan lists them."""
        return journeys_in(self.itineraries.values(), self.travel)

    def aboard(self, flights: Container[str], plan: Plan) -> "Passengers":
        """Return those who are booked or travel on these flights. The others only take up their seats."""
        told, cabins = self.told, Cabins(self.flights)
        seats: Counter[str] = Counter()
        for journey in told:
            seats.update(dict.fromkeys(journey.flights, journey.count))
        # Seats that are merely taken are in economy, so these flights need their passengers in full.
        full = {name for name, leg in plan.legs.items() if seats[name] > cabins.seats[leg.tail][-1]}
        kept = {}
        for journey in told:
            booked = self.itineraries[journey.itinerary]
            steps, upper = (
                (*booked.flights, *journey.flights),
                booked.cabin != Cabin.ECONOMY or booked.cabins or journey.cabins,
            )
            if upper or any(name in flights or name in full for name in steps):
                kept[booked.id] = booked
        for journey in told:
            if journey.itinerary in kept:
                seats.subtract(dict.fromkeys(journey.flights, journey.count))
        return Passengers(replace(self.flights, occupied=dict(+seats)), kept, self.travel)

    def changes(self, journeys: Iterable[Journey]) -> Iterator[Travel]:
        """Yield the bookings to which these journeys give something else than is in force."""
        by_itinerary: dict[str, list[Journey]] = {}
        for journey in journeys:
            by_itinerary.setdefault(journey.itinerary, []).append(journey)
        for name, found in by_itinerary.items():
            booked, known = self.itineraries[name].flights, self.travel.get(name)
            if known or any(journey.flights != booked or journey.cabins for journey in found):
                travel = Travel(itinerary=name, booked=booked, groups=tuple(self._groups(name, found)))
                if travel != known:
                    yield travel

    def _groups(self, name: str, journeys: list[Journey]) -> Iterator[Group]:
        bookings, now = bookings_of(self.scenario), self.flights.now
        left = Counter({party: party.count for party in bookings.parties[name]})
        for journey in journeys:
            if journey.flights and (party := bookings.party_of(name, journey.flights)):
                left[party] -= journey.count
                onward = journey.flights[len(party.taken) :]
                starts = bool(onward) and onward[0] in bookings.links and party.since < now
                set_out = now if starts else party.set_out
                yield Group(
                    count=journey.count, flights=journey.flights, cabins=journey.cabins, set_out=set_out
                )
        for party, count in (+left).items():
            yield Group(count=count, flights=party.taken, carried=False, set_out=party.set_out)


def journeys_in(itineraries: Iterable[Itinerary], travel: Mapping[str, Travel]) -> tuple[Journey, ...]:
    journeys = []
    for itinerary in itineraries:
        if known := travel.get(itinerary.id):
            journeys += [
                Journey(itinerary.id, group.count, group.flights if group.carried else (), group.cabins)
                for group in known.groups
            ]
        elif itinerary.passengers:
            journeys.append(Journey(itinerary.id, itinerary.passengers, itinerary.flights))
    return tuple(journeys)
