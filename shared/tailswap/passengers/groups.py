"""Who has to be rebooked on a plan, who keeps a booking, and what room is left."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tailswap.model import Journey, Minute, Plan, Scenario
from tailswap.rules.passengers.bookings import BrokenJourneyError, Party, Trip, bookings_of
from tailswap.rules.passengers.judge import free_seats

TIE_BREAK = 1e-4
"""Of equally cheap journeys, the one with fewer flights is taken, and any rather than none."""
KEEPING_FACTOR = 4
"""Moving someone whose booking works is priced at so many times the dearest passenger left behind."""

Room = tuple[str, int]
"""A flight and a rank: its seats of that rank or better. With the last rank, all its seats."""


class Option(NamedTuple):
    """One way to deal with a passenger."""

    trip: Trip | None
    """None if not carried."""
    cost: float
    """As the judge prices it, downgrades aside."""
    penalty: float
    """For moving someone who should stay. It steers the choice, and is no part of a plan's cost."""
    rooms: tuple[Room, ...]

    @property
    def price(self) -> float:
        return self.cost + self.penalty

    @property
    def rank(self) -> float:
        """The price, with ties broken."""
        return self.price + TIE_BREAK * (len(self.trip.steps) + self.trip.rebooked if self.trip else 10)


@dataclass(slots=True, eq=False)
class Group:
    """Passengers who are alike in every way."""

    party: Party
    count: int
    held: Trip | None = None
    """The journey that they expect, if it still works."""
    penalty: float = 0
    """For giving one of them anything else."""
    better_before: Minute = 0
    """A journey that arrives before this time is welcome, and has no penalty."""


Allocation = list[tuple[Group, Option, int]]


class Demand:
    """A plan's passengers: `settled` keep their booking whatever the others do, and `groups` are open."""

    def __init__(
        self, scenario: Scenario, plan: Plan, announced: Sequence[Journey] = (), change_price: float = 0
    ) -> None:
        self.scenario, self.plan, self.bookings = scenario, plan, bookings_of(scenario)
        cabins = self.bookings.cabins
        self.whole = len(cabins.ladder) - 1
        """The rank of the room that is a whole aircraft."""
        self.room: dict[Room, int] = {}
        """What the settled leave. A cabin's may be negative: so many are downgraded."""
        for flight, free in free_seats(scenario, plan).items():
            self.room[flight, self.whole] = free
            for rank in range(self.whole):
                self.room[flight, rank] = sum(cabins.seats[plan.legs[flight].tail][: rank + 1])
        dearest = max((party.terms.not_carried for party in self.bookings.booked), default=0)
        self.keeping = KEEPING_FACTOR * (1 + dearest + self._longest_wait())
        self.settled: Allocation = []
        self.groups: list[Group] = []
        self._settle(list(self._groups(announced, change_price)))

    def downgrade(self, room: Room) -> float:
        """Return the price for each passenger too many in a cabin's room: that of going one cabin down."""
        cabins = self.bookings.cabins
        return cabins.downgrade(cabins.haul(self.plan.legs[room[0]]), room[1], room[1] + 1)

    @property
    def downgrades_add_up(self) -> bool:
        """Whether those prices are the judge's. With a table, or cabins by flight, they are estimates."""
        rules, itineraries = self.scenario.passenger_rules, self.scenario.itineraries.values()
        return not self.whole or not (rules.downgrades or any(each.cabins for each in itineraries))

    def option(self, group: Group, trip: Trip | None) -> Option | None:
        """Return a trip, or with None not being carried, as an option: None if the rules forbid it."""
        party, terms = group.party, group.party.terms
        if trip is None:
            return None if party.arrived else Option(None, terms.not_carried, group.penalty, ())
        if (arrival := self._arrival(party, trip)) is None:
            return None
        if self.whole:
            due, ranks = self.bookings.cabins.due, self.whole + 1
            rooms = tuple((f, rank) for f in trip.flights for rank in range(due(terms.itinerary, f), ranks))
        else:
            rooms = tuple([(flight, 0) for flight in trip.flights])
        moved = group.held is not None and trip.steps != group.held.steps and arrival >= group.better_before
        return Option(trip, trip.fee(terms) + terms.lateness(arrival), group.penalty * moved, rooms)

    def plain_options(self, group: Group) -> list[Option]:
        """Return the options that take no search: as expected, as booked, by ground alone, and none."""
        party, bookings = group.party, self.bookings
        trips = [trip for trip in (group.held, bookings.booked[party]) if trip]
        if party.arrived:
            trips.append(bookings.trip(party, ()))
        for link in bookings.links.values() if party.riding is None else ():
            if (link.origin, link.destination) == (party.station, party.terms.destination):
                trips.append(bookings.trip(party, (link.id,)))
        return [option for trip in (*dict.fromkeys(trips), None) if (option := self.option(group, trip))]

    def _arrival(self, party: Party, trip: Trip) -> Minute | None:
        arrival = trip.arrival(self.plan.legs)
        return None if arrival and arrival > party.terms.latest and trip.steps != party.taken else arrival

    def _longest_wait(self) -> float:
        end = max((leg.arrival for leg in self.plan.legs.values()), default=0)
        terms = (party.terms for party in self.bookings.booked)
        return max((each.rebooking + each.lateness(end) for each in terms), default=0)

    def _groups(self, announced: Sequence[Journey], change_price: float) -> Iterator[Group]:
        bookings, rules = self.bookings, self.scenario.passenger_rules
        told: dict[Party, list[tuple[Trip, int]]] = defaultdict(list)
        for journey in announced:
            itinerary = self.scenario.itineraries.get(journey.itinerary)
            if not itinerary or journey.flights in ((), itinerary.flights):
                continue
            if party := bookings.party_of(journey.itinerary, journey.flights):
                try:
                    trip = bookings.trip(party, journey.flights[len(party.taken) :], self.plan.legs)
                except BrokenJourneyError:
                    continue
                if self._arrival(party, trip) is not None:
                    told[party].append((trip, journey.count))
        for party, booked in bookings.booked.items():
            left = party.count
            for trip, count in told.get(party, ()):
                if count := min(count, left):
                    left -= count
                    yield Group(party, count, trip, change_price if trip.flights else self.keeping)
            if not left:
                continue
            arrival = self._arrival(party, booked) if booked else None
            if arrival is None or rules.move_anyone:
                yield Group(party, left)
            else:
                late = arrival - party.terms.due >= max(1, rules.keep_within_minutes)
                yield Group(party, left, booked, self.keeping, arrival if late else 0)

    def _settle(self, groups: list[Group]) -> None:
        """Those who should stay are left out of the search, unless they alone overfill a flight."""
        staying: Counter[str] = Counter()
        for group in groups:
            for flight in group.held.flights if group.held and group.penalty == self.keeping else ():
                staying[flight] += group.count
        overfull = {flight for flight, count in staying.items() if count > self.room[flight, self.whole]}
        for group in groups:
            stays = group.penalty == self.keeping and not group.better_before
            if group.held and stays and overfull.isdisjoint(group.held.flights):
                option = self.option(group, group.held)
                assert option is not None
                self.settled.append((group, option, group.count))
                for room in option.rooms:
                    self.room[room] -= group.count
            else:
                self.groups.append(group)
