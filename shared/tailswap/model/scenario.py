"""One recovery problem: the schedule, what has happened to it, and the prices."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import pairwise

from tailswap.model.aircraft import Aircraft, EndPosition, Maintenance
from tailswap.model.clock import MINUTES_PER_DAY, Minute
from tailswap.model.costs import Costs
from tailswap.model.crew import CrewMember, CrewRules
from tailswap.model.disruption import Capacity, Curfew, Disruption, DisruptionKind
from tailswap.model.flight import Flight, FlightTime
from tailswap.model.lock import Lock
from tailswap.model.passengers import GroundLink, Itinerary, Journey, Load, PassengerRules
from tailswap.model.plan import CrewLeg, Leg, routes_of


@dataclass(frozen=True)
class Scenario:
    """Everything that a plan is made for and judged by. Vary one with `dataclasses.replace`."""

    now: Minute
    flights: Mapping[str, Flight]
    aircraft: Mapping[str, Aircraft]
    max_delay_minutes: int = 180
    costs: Costs = field(default_factory=Costs)
    maintenance: tuple[Maintenance, ...] = ()
    disruptions: tuple[Disruption, ...] = ()
    curfews: tuple[Curfew, ...] = ()
    locks: tuple[Lock, ...] = ()
    substitutions: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """The price of flying a flight of the first fleet with a tail of the second. Other pairs are barred."""
    crew: Mapping[str, CrewMember] = field(default_factory=dict)
    rosters: frozenset[tuple[str, str]] = frozenset()
    """Pairs (crew id, flight id), as planned."""
    crew_rules: CrewRules = field(default_factory=CrewRules)
    zones: Mapping[str, str] = field(default_factory=dict)
    """The IANA time zone of each station whose zone is known."""
    flown: Mapping[str, Leg] = field(default_factory=dict)
    """Legs that have left, by flight id. They are facts: every plan repeats them and no rule faults them."""
    flown_crew: tuple[CrewLeg, ...] = ()
    """Who was aboard the `flown` legs."""
    amended: Mapping[str, Flight | None] = field(default_factory=dict)
    """Flights changed since the schedule was loaded, each as it was then; None for one added since."""
    itineraries: Mapping[str, Itinerary] = field(default_factory=dict)
    passenger_rules: PassengerRules = field(default_factory=PassengerRules)
    ground_links: tuple[GroundLink, ...] = ()
    flown_passengers: tuple[Journey, ...] = ()
    """The way so far of people under way. Unlisted itineraries have gone as booked while they could."""
    occupied: Mapping[str, int] = field(default_factory=dict)
    """By flight, the economy seats of people who are in no itinerary."""
    loads: Mapping[str, Load] = field(default_factory=dict)
    """By flight, in place of itineraries: the services choose plans with these prices. No rule reads them."""
    capacities: tuple[Capacity, ...] = ()
    flight_times: tuple[FlightTime, ...] = ()
    """If there are any, flights are added on these routes alone."""
    end_positions: tuple[EndPosition, ...] = ()
    """If there are any, they take the place of the tails' end stations."""
    strict_turns: bool = False
    """Whether legs planned in a row need their tail's turn time even if the schedule gives them less."""

    def reported(self, kind: DisruptionKind, target: str) -> Sequence[Disruption]:
        """Return the disruptions of one kind for one flight, tail, airport or crew member."""
        return self._reports.get((kind, target), ())

    def without_passengers(self) -> "Scenario":
        """Return the scenario of aircraft and crews, in which a plan costs just what they do in this one."""
        if not self.itineraries:
            return self
        return replace(
            self, costs=replace(self.costs, spilled_passenger=0), itineraries={}, flown_passengers=()
        )

    def fleet_of(self, flight: Flight) -> str:
        return self.aircraft[flight.tail].fleet

    def planned_turn(self, before: Flight, after: Flight) -> int:
        """Return the ground time that is enough between flights planned in a row, whatever the minimum.

        Only the schedule as loaded can state a short turn: an amendment never shortens one.
        """
        if self.strict_turns:
            return MINUTES_PER_DAY
        planned = max(0, after.departure - before.arrival)
        if not self.amended:
            return planned
        first, second = self.amended.get(before.id, before), self.amended.get(after.id, after)
        if first and second and first.tail == second.tail and first.departure <= second.departure:
            return max(planned, second.departure - first.arrival)
        return MINUTES_PER_DAY

    def end_station(self, tail: str) -> str:
        """Return where a tail is wanted at the end: as stated, else where its planned route ends."""
        plane, rotation = self.aircraft[tail], self.rotations[tail]
        return plane.end_station or (rotation[-1].destination if rotation else plane.station)

    @cached_property
    def wanted(self) -> Sequence[EndPosition]:
        """The end positions as stated, or else one like each tail at its end station."""
        return self.end_positions or [
            EndPosition(self.end_station(tail), plane.fleet, 1, plane.model, plane.seating)
            for tail, plane in self.aircraft.items()
        ]

    @cached_property
    def least_cost(self) -> float:
        """No plan costs less. That is 0, unless flying less saves operating costs."""
        return -math.inf if any(plane.hourly_cost for plane in self.aircraft.values()) else 0.0

    @cached_property
    def routes(self) -> Mapping[tuple[str, str], FlightTime]:
        return {(route.origin, route.destination): route for route in self.flight_times}

    @cached_property
    def rotations(self) -> Mapping[str, Sequence[Flight]]:
        """Each tail's planned flights, in order."""
        rotations: dict[str, list[Flight]] = {tail: [] for tail in self.aircraft}
        for flight in sorted(self.flights.values(), key=lambda flight: flight.departure):
            rotations[flight.tail].append(flight)
        return rotations

    @cached_property
    def planned_before(self) -> Mapping[str, Flight]:
        """For each flight but a rotation's first, the flight planned just before it."""
        return {b.id: a for rotation in self.rotations.values() for a, b in pairwise(rotation)}

    @cached_property
    def flown_routes(self) -> Mapping[str, Sequence[Leg]]:
        """The legs that have left, in order, for each tail that has any."""
        return routes_of(self.flown.values())

    @cached_property
    def targets(self) -> frozenset[str]:
        """Whatever any disruption names. Most flights and tails are not among them, which saves looking."""
        return frozenset(disruption.target for disruption in self.disruptions)

    def __getstate__(self) -> dict[str, object]:
        """What is cached is quicker to work out again than to send to a worker process."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def _reports(self) -> Mapping[tuple[DisruptionKind, str], Sequence[Disruption]]:
        reports = defaultdict(list)
        for disruption in self.disruptions:
            reports[disruption.kind, disruption.target].append(disruption)
        return dict(reports)
