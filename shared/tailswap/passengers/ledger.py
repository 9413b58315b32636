"""A quick estimate of what a change of flights does to a rebooking, for searches that try thousands.

It starts from a solved rebooking. After a change, those whose journey no longer works take the cheapest trips
that have room, and those off their booking take any better trip that has opened. It knows trips of one or two
flights and no cabins, so whatever it favours is solved again by `rebook` before it counts.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from tailswap.model import Leg, Minute, Plan, Scenario
from tailswap.rules.flights import departure_window
from tailswap.rules.passengers.bookings import Party, Trip, bookings_of
from tailswap.rules.passengers.judge import free_seats

LONGEST_HOLD = 75
"""A trip that would need a flight to wait longer than this is not looked at."""
TRIPS_FOR_EACH = 14
ONWARD_FLIGHTS = 2
"""How many connections are listed for each first flight, beside those that would need a hold."""


class Seated(NamedTuple):
    trip: Trip | None
    people: int
    cost: float
    """For each of them."""


class Ledger:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.bookings = scenario, bookings_of(scenario)
        self.legs, self.free = dict(plan.legs), Counter(free_seats(scenario, plan))
        self.seated: dict[Party, list[Seated]] = {party: [] for party in self.bookings.booked}
        self.concerned: dict[str, dict[Party, None]] = defaultdict(dict)
        """By flight, the parties that are booked on it, or aboard, or have been."""
        self.seeking: dict[str, dict[Party, None]] = defaultdict(dict)
        """By flight, the parties that might be better off on it."""
        rules = scenario.passenger_rules
        self.movable_from = 0 if rules.move_anyone else max(1, rules.keep_within_minutes)
        """How late a booking must be before its passengers may be given another."""
        self._timetable = _Timetable(scenario, plan)
        self._trips: dict[Party, list[Trip]] = {}
        self._before: dict[Party, list[Seated]] = {}
        self._undo: tuple[dict[str, Leg | None], dict[str, int]] = {}, {}
        for journey in plan.passengers:
            if journey.flights and (party := self.bookings.party_of(journey.itinerary, journey.flights)):
                trip = self.bookings.booked[party]
                if trip is None or trip.steps != journey.flights:
                    trip = self.bookings.trip(party, journey.flights[len(party.taken) :], plan.legs)
                self._board(party, trip, journey.count, self.cost(party, trip) or 0)
        for party, booked in self.bookings.booked.items():
            if left := self._waiting(party):
                self._board(party, None, left, party.terms.not_carried)
            for flight in booked.flights if booked else ():
                self.concerned[flight][party] = None
            self._enlist(party)

    def cost(self, party: Party, trip: Trip) -> float | None:
        """Return what a passenger costs on a trip, or None if it does not work."""
        arrival, terms = trip.arrival(self.legs), party.terms
        return (
            None if arrival is None or arrival > terms.latest else trip.fee(terms) + terms.lateness(arrival)
        )

    def trips(self, party: Party) -> list[Trip]:
        """Return the booking and some other trips, the earliest first. Not all work as the flights stand."""
        if (trips := self._trips.get(party)) is None:
            booked = self.bookings.booked[party]
            trips = self._trips[party] = [booked] if booked else []
            trips += (
                trip for trip in self._timetable.trips(party) if not booked or trip.flights != booked.flights
            )
        return trips

    def must_stay(self, party: Party, trip: Trip | None) -> bool:
        """Tell whether this is a booking that works, and that its passengers are to keep."""
        if trip is None or trip.rebooked or (arrival := trip.arrival(self.legs)) is None:
            return False
        late = max(0, arrival - party.terms.due)
        return arrival <= party.terms.latest and late < self.movable_from

    def unsettled(self, party: Party) -> bool:
        """Tell whether some of a party could be better off, and may be moved."""
        return any(
            cost > party.terms.rebooking * bool(trip and not trip.rebooked)
            and not self.must_stay(party, trip)
            for trip, _, cost in self.seated[party]
        )

    def elsewhere(self, party: Party, seated: Seated, avoided: Container[str], used: Counter[str]) -> float:
        """Return the mean cost of some people without certain flights, and add their seats to `used`."""
        own, left, total = seated.trip.flights if seated.trip else (), seated.people, 0.0
        for trip in self.trips(party):
            if trip.flights[0:1] and (trip.flights[0] in avoided or trip.flights[-1] in avoided):
                continue
            if (cost := self.cost(party, trip)) is None or cost >= party.terms.not_carried:
                continue
            new = [flight for flight in trip.flights if flight not in own]
            if (count := min([left, *(self.free[flight] - used[flight] for flight in new)])) > 0:
                for flight in new:
                    used[flight] += count
                left, total = left - count, total + count * cost
                if not left:
                    break
        return (total + left * party.terms.not_carried) / seated.people

    def change(self, legs: Mapping[str, Leg | None], seats: Mapping[str, int]) -> float:
        """Move or cancel legs and add seats to them. Return the rise in cost; then `keep` or `undo`."""
        self._before, self._undo = {}, ({name: self.legs.get(name) for name in legs}, dict(seats))
        self._set(legs, seats, 1)
        hit = {party: None for name in legs for party in self.concerned.get(name, ())}
        opened = dict.fromkeys(legs)
        for party in hit:
            self._review(party, opened)
        for name in [*seats, *(flight for party in self._before for flight in self._booked_flights(party))]:
            if self.free[name] < 0:
                self._make_room(name, opened)
        for party in list(self._before):
            if left := self._waiting(party):
                self._place(party, left)
        for party in {
            party: None for name in opened if self.free[name] > 0 for party in self.seeking.get(name, ())
        }:
            self._better(party, opened)
        return sum(_total(self.seated[party]) - _total(before) for party, before in self._before.items())

    def keep(self) -> None:
        for party in self._before:
            self._enlist(party)

    def undo(self) -> None:
        for party, before in self._before.items():
            for seated in self.seated[party]:
                self._count(seated.trip, seated.people)
            for seated in before:
                self._count(seated.trip, -seated.people)
            self.seated[party] = before
        self._set(*self._undo, -1)

    def _set(self, legs: Mapping[str, Leg | None], seats: Mapping[str, int], sign: int) -> None:
        for name, leg in legs.items():
            if leg:
                self.legs[name] = leg
            else:
                self.legs.pop(name, None)
        for name, more in seats.items():
            self.free[name] += sign * more

    def _review(self, party: Party, opened: dict[str, None]) -> None:
        """Price a party's trips again. Take it off those that fail, or put it back on its booking."""
        booked, seated = self.bookings.booked[party], self.seated[party]
        costs = [self.cost(party, trip) if trip else cost for trip, _, cost in seated]
        back = any(trip is not booked for trip, _, _ in seated) and self.must_stay(party, booked)
        if not back and all(cost == each.cost for cost, each in zip(costs, seated, strict=True)):
            return
        self._clear(party, opened)
        if back and booked:
            self._board(party, booked, party.count, self.cost(party, booked) or 0)
            return
        for cost, (trip, count, was) in zip(costs, seated, strict=True):
            if cost is not None and (cost <= was or self.must_stay(party, trip)):
                self._board(party, trip, count, cost)

    def _make_room(self, flight: str, opened: dict[str, None]) -> None:
        """Take people off an overfull flight: first those who may be moved, and the smallest parties."""
        aboard = [
            (self.must_stay(party, seated.trip), seated.people, party, seated.trip)
            for party in self.concerned[flight]
            for seated in self.seated[party]
            if seated.trip and flight in seated.trip.flights
        ]
        for _, people, party, trip in sorted(aboard, key=lambda row: row[:2]):
            if (over := min(people, -self.free[flight])) <= 0:
                return
            for seated in self._clear(party, opened):
                off = min(over, seated.people) if seated.trip is trip else 0
                over -= off
                self._board(party, seated.trip, seated.people - off, seated.cost)

    def _better(self, party: Party, opened: Container[str]) -> None:
        worst = max(cost for _, _, cost in self.seated[party])
        for trip in self.trips(party):
            flights = trip.flights
            if not flights or not (flights[0] in opened or flights[-1] in opened):
                continue
            cost = self.cost(party, trip)
            if cost is not None and cost < worst and all(self.free[flight] > 0 for flight in flights):
                for seated in self._clear(party, {}):
                    if seated.cost <= cost or self.must_stay(party, seated.trip):
                        self._board(party, *seated)
                    elif seated.trip and seated.trip not in self.trips(party):
                        self.trips(party).append(seated.trip)
                self._place(party, self._waiting(party))
                return

    def _place(self, party: Party, left: int) -> None:
        known = [*self.trips(party), *(each.trip for each in self._before[party] if each.trip)]
        priced = [(cost, n) for n, trip in enumerate(known) if (cost := self.cost(party, trip)) is not None]
        for cost, number in sorted(priced):
            if not left or cost > party.terms.not_carried:
                break
            trip = known[number]
            if (count := min([left, *(self.free[flight] for flight in trip.flights)])) > 0:
                self._board(party, trip, count, cost)
                left -= count
        self._board(party, None, left, party.terms.not_carried)

    def _clear(self, party: Party, opened: dict[str, None]) -> list[Seated]:
        seated, self.seated[party] = self.seated[party], []
        self._before.setdefault(party, seated)
        for trip, count, _ in seated:
            for flight in trip.flights if trip else ():
                if self.free[flight] <= 0:
                    opened[flight] = None
                self.free[flight] += count
        return seated

    def _board(self, party: Party, trip: Trip | None, people: int, cost: float) -> None:
        if people:
            self.seated[party].append(Seated(trip, people, cost))
            for flight in trip.flights if trip else ():
                self.free[flight] -= people
                self.concerned[flight][party] = None

    def _count(self, trip: Trip | None, freed: int) -> None:
        for flight in trip.flights if trip else ():
            self.free[flight] += freed

    def _waiting(self, party: Party) -> int:
        return party.count - sum([seated.people for seated in self.seated[party]])

    def _booked_flights(self, party: Party) -> tuple[str, ...]:
        booked = self.bookings.booked[party]
        return booked.flights if booked else ()

    def _enlist(self, party: Party) -> None:
        if self.unsettled(party):
            worst = max(cost for _, _, cost in self.seated[party])
            for trip in self.trips(party):
                if (self.cost(party, trip) or 0) < worst:
                    for flight in trip.flights:
                        self.seeking[flight][party] = None


def _total(seated: Iterable[Seated]) -> float:
    return sum([people * cost for _, people, cost in seated])


class _Timetable:
    """Trips of one or two flights, as a plan times them. Cancelled flights stand at their earliest."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.rules = scenario, scenario.passenger_rules
        self.flights: dict[str, dict[str, list[tuple[Minute, Minute, str]]]] = defaultdict(dict)
        timed = [
            (leg.departure if (leg := plan.legs.get(name)) else departure_window(scenario, flight)[0], name)
            for name, flight in scenario.flights.items()
            if name not in scenario.flown
        ]
        for time, name in sorted(timed):
            flight = scenario.flights[name]
            self.flights[flight.origin].setdefault(flight.destination, []).append(
                (time, time + flight.block, name)
            )
        self._ways: dict[tuple[str, str], list[tuple[Minute, Minute, tuple[str, ...], tuple[int, ...]]]] = {}

    def trips(self, party: Party) -> Iterator[Trip]:
        ends = party.station, party.terms.destination
        if ends not in self._ways:
            self._ways[ends] = sorted(self._between(*ends))
        ready = (
            party.since + (party.riding or 0) + self.rules.connection_at(party.station) * bool(party.taken)
        )
        sure, soon = 0, ready - LONGEST_HOLD
        for _, departure, flights, gaps in self._ways[ends]:
            if departure >= soon and (departure >= ready or not gaps):
                yield Trip(party.taken + flights, flights, ready, gaps, 0, True, 0)
                sure += 1
                if sure == TRIPS_FOR_EACH:
                    return

    def _between(
        self, origin: str, destination: str
    ) -> Iterator[tuple[Minute, Minute, tuple[str, ...], tuple[int, ...]]]:
        for via, firsts in self.flights[origin].items():
            if via == destination:
                yield from ((arrival, departure, (name,), ()) for departure, arrival, name in firsts)
            elif onward := self.flights.get(via, {}).get(destination):
                gap = self.rules.connection_at(via)
                for departure, arrival, name in firsts:
                    place = bisect_left(onward, (arrival + gap,))
                    for leaves, lands, second in onward[max(0, place - 1) : place + ONWARD_FLIGHTS]:
                        if (hold := arrival + gap - leaves) <= LONGEST_HOLD:
                            yield lands + max(0, hold), departure, (name, second), (gap,)
