"""What follows from an operation's bookings. A change is worked out only for the bookings that it touches."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from tailswap.model import Flight, Itinerary, Leg, Plan, Role, Scenario
from tailswap.model.airports import distance_km
from tailswap.model.passengers import Load
from tailswap.rules.passengers.bookings import Bookings, Party, Trip
from tailswap.rules.passengers.loads import loads_of
from tailswap.rules.passengers.terms import sold_gap

if TYPE_CHECKING:
    from tailswap.state.schedule import Schedule

Connection = tuple[str, str, int]
"""An inbound flight, an outbound flight, and the minutes needed between them."""


class Booked:
    """It serves one set of rules, and is told of each booking, flight or journey that changes."""

    def __init__(self, state: "Schedule") -> None:
        assert state.operation is not None
        self._state, self._rules = state, state.operation.rules
        self._links = {link.id: link for link in self._rules.ground_links}
        self._itineraries: dict[str, Itinerary] = {}
        self._as_booked: dict[str, tuple[Party, Trip | None]] = {}
        self._steps: dict[str, tuple[str, ...]] = {}
        self._aboard: dict[str, dict[str, None]] = defaultdict(dict)
        """By flight, the bookings that name it."""
        self._loads: dict[str, Load] = {}
        self._digests: dict[str, int] = {}
        self._changes_of: dict[str, list[tuple[Connection, int]]] = {}
        self._connections: Counter[Connection] = Counter()
        self._stale = dict.fromkeys(state.bookings)
        self._stale_connections: set[str] = set()

    def outdate(self, kind: str, name: str) -> None:
        """Note that an entry of the state has been put or removed."""
        if kind == "booking":
            self._stale[name] = None
        elif kind == "flight":
            self._stale |= self._aboard.get(name, {})
        elif kind == "travel":
            self._stale_connections.add(name)

    def itineraries(self) -> dict[str, Itinerary]:
        self._refresh()
        return dict(self._itineraries)

    def as_booked(self) -> Iterable[tuple[Party, Trip | None]]:
        """Return each booking as it was before anything left."""
        self._refresh()
        return self._as_booked.values()

    def loads(self) -> dict[str, Load]:
        self._refresh()
        return dict(self._loads)

    def short_connections(self, legs: Mapping[str, Leg]) -> Iterator[tuple[str, str, int, int]]:
        """Yield (inbound, outbound, passengers, minutes short) where the journeys in force miss a flight.

        Flights that have left are passed over: nothing can be done about them.
        """
        self._refresh_connections()
        flown = self._state.scenario().flown
        for (inbound, outbound, needed), people in self._connections.items():
            before, after = legs.get(inbound), legs.get(outbound)
            short = before.arrival + needed - after.departure if before and after else 0
            if short > 0 and outbound not in flown:
                yield inbound, outbound, people, short

    def basis(self, plan: Plan) -> str:
        """Digest all that a rebooking rests on. A leg that leaves as planned does not change it."""
        self._refresh()
        legs = sorted(
            (leg.flight, leg.tail, leg.destination, leg.departure, leg.arrival) for leg in plan.legs.values()
        )
        riding = sorted(seat.flight for seat in plan.crew if seat.role == Role.DEADHEAD)
        seats = sorted(
            (tail, str(plane.seats), plane.first_seats, plane.business_seats, plane.premium_seats)
            for tail, plane in self._state.scenario().aircraft.items()
        )
        rules = self._rules.model_dump_json(include={"costs", "passenger_rules", "ground_links"})
        return f"{_digest([sum(self._digests.values()), rules, legs, riding, seats]):024x}"

    def _refresh(self) -> None:
        if not (stale := self._stale):
            return
        touched = {step for name in stale for step in self._index(name)}
        # A flight's load is a rounded sum, so all who are booked on it are counted again.
        names = {name: None for step in touched for name in self._aboard.get(step, ())}
        itineraries = {name: self._itineraries[name] for name in sorted(names) if name in self._itineraries}
        bookings = Bookings(self._timetable(itineraries))
        for party, trip in bookings.booked.items():
            itinerary = party.terms.itinerary
            if itinerary.id in stale:
                self._as_booked[itinerary.id] = party, trip
                times = [(f.departure, f.arrival) for f in map(self._flight, itinerary.flights) if f]
                self._digests[itinerary.id] = _digest([itinerary.__reduce__()[1], times])
        loads = loads_of(bookings)
        for step in touched:
            self._loads.pop(step, None)
            if step in loads:
                self._loads[step] = loads[step]
        self._stale_connections.update(stale)
        self._stale = {}

    def _index(self, name: str) -> tuple[str, ...]:
        """Take a booking from the state. Return the steps that it had and has."""
        before = self._steps.pop(name, ())
        for step in before:
            self._aboard[step].pop(name, None)
            if not self._aboard[step]:
                del self._aboard[step]
        for known in self._itineraries, self._as_booked, self._digests:
            known.pop(name, None)
        if (entry := self._state.bookings.get(name)) is None:
            return before
        itinerary = entry.itinerary
        steps = self._steps[name] = tuple(step for step in itinerary.flights if step not in self._links)
        for step in steps:
            self._aboard[step][name] = None
        flights = [flight for step in steps if (flight := self._flight(step))]
        # Admission has seen to this, but the rules may since have lost a ground link.
        if len(flights) == len(steps):
            if self._rules.passenger_rules.regulation and itinerary.distance_km is None:
                distance = distance_km(flights[0].origin, flights[-1].destination)
                itinerary = replace(itinerary, distance_km=round(distance or 0))
            self._itineraries[name] = itinerary
        return before + steps

    def _refresh_connections(self) -> None:
        self._refresh()
        timetable = self._timetable({})
        for name in self._stale_connections:
            for connection, people in self._changes_of.pop(name, ()):
                self._connections[connection] -= people
                if not self._connections[connection]:
                    del self._connections[connection]
            if name in self._itineraries:
                self._changes_of[name] = list(self._changes(timetable, self._itineraries[name]))
                for connection, people in self._changes_of[name]:
                    self._connections[connection] += people
        self._stale_connections = set()

    def _changes(self, timetable: Scenario, itinerary: Itinerary) -> Iterator[tuple[Connection, int]]:
        """Yield each change of flights in a booking's journeys in force, with the number who make it."""
        sold = [step for step in itinerary.flights if step not in self._links]
        travel = self._state.travel.get(itinerary.id)
        ways = [(group.flights, group.count) for group in travel.groups if group.count] if travel else None
        for steps, count in ways or [(itinerary.flights, itinerary.passengers)]:
            last: Flight | None = None
            riding = 0
            for step in steps:
                if (flight := self._flight(step)) is None:
                    riding = self._links[step].minutes if step in self._links else 0
                    continue
                if last:
                    needed = riding + self._rules.passenger_rules.connection_at(flight.origin)
                    if (last.id, step) in pairwise(sold):
                        needed = min(needed, sold_gap(timetable, last, flight))
                    yield (last.id, step, needed), count
                last, riding = flight, 0

    def _flight(self, name: str) -> Flight | None:
        entry = self._state.flights.get(name)
        return entry.flight if entry else None

    def _timetable(self, itineraries: dict[str, Itinerary]) -> Scenario:
        """Return these bookings with their flights, before anything has left."""
        steps = {step for itinerary in itineraries.values() for step in itinerary.flights}
        return Scenario(
            0,
            {step: flight for step in steps if (flight := self._flight(step))},
            {},
            costs=self._rules.costs,
            zones=self._rules.zones,
            amended=self._state.amended,
            itineraries=itineraries,
            passenger_rules=self._rules.passenger_rules,
            ground_links=self._rules.ground_links,
        )


def _digest(values: list[object]) -> int:
    return int.from_bytes(hashlib.blake2b(repr(values).encode(), digest_size=12).digest())
