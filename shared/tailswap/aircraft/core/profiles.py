"""Filling in what each leg costs on each tail; `assignment_costs.py` reads the result."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from tailswap.aircraft.core.network import BARRED, Array
from tailswap.aircraft.core.restrictions import beyond_flying_time
from tailswap.aircraft.method import Steering
from tailswap.model import NEVER, Aircraft, Flight, Maintenance, Scenario
from tailswap.rules.ferries import added_price
from tailswap.rules.flights import operating_cost


class Profiles:
    def __init__(
        self,
        scenario: Scenario,
        steering: Steering,
        flights: Sequence[Flight],
        legs: Array,
        limits: Mapping[str, Sequence[Maintenance]],
    ) -> None:
        self.scenario, self.flights, self.legs, self.limits = scenario, flights, legs, limits
        self.planes, self.by_size = list(scenario.aircraft.values()), steering.seats
        self.spill = 0 if scenario.itineraries else scenario.costs.spilled_passenger
        self.added = np.array([flight.id not in scenario.flights for flight in flights], bool)
        self.fees = np.zeros(len(flights))
        self.fees[self.added] = [
            added_price(scenario, flights[n].id) or 0 for n in np.flatnonzero(self.added).tolist()
        ]
        self.unavoidable = 0.0
        """What has been taken off all choices for each leg alike, so that searches see the differences."""

    def rows(self, tails: Array) -> Array:
        """Return the rows of costs, and fill in each tail's `profile` and each leg's `own_cost`."""
        scenario, legs, planned = self.scenario, self.legs, self.legs["tail"]
        numbers: dict[Hashable, int] = {}
        tails["profile"] = [numbers.setdefault(self._likeness(plane), len(numbers)) for plane in self.planes]
        seats = np.array([self._seats(plane) for plane in self.planes])
        seated = np.minimum([flight.passengers for flight in self.flights], seats[planned])
        fleets, of_leg = np.unique([plane.fleet for plane in self.planes], return_inverse=True)
        of_leg, surface = of_leg[planned], np.array([plane.surface for plane in self.planes], bool)[planned]
        profiles, least = np.zeros((len(numbers), len(legs))), legs["cancel"].copy()
        for profile, tail in enumerate(np.unique(tails["profile"], return_index=True)[1].tolist()):
            plane, size = self.planes[tail], int(seats[tail])
            by_fleet = [
                scenario.substitutions.get((of, plane.fleet), BARRED * (of != plane.fleet))
                for of in fleets.tolist()
            ]
            swap = (
                np.array(by_fleet)[of_leg] + scenario.costs.swap + self.spill * np.maximum(0, seated - size)
            )
            swap[self.added] = BARRED * (fleets[of_leg[self.added]] != plane.fleet)
            operating = self._operating(plane)
            flying = self.fees + operating
            if self.by_size:
                flying += [self.by_size.get(flight.id, {}).get(size, 0) for flight in self.flights]
            flying[self._shut(plane) | (surface != plane.surface)] = BARRED
            row = profiles[profile] = np.minimum(BARRED, flying + swap)
            least = np.minimum(least, np.where(row < BARRED, operating, BARRED))
            own = tails["profile"][planned] == profile
            legs["own_cost"][own] = flying[own]
        self._keep_to_flying_time(profiles, tails)
        if any(plane.hourly_cost for plane in self.planes):
            for costs in profiles, legs["own_cost"], legs["cancel"]:
                costs -= np.where(costs < BARRED, least, 0)
            self.unavoidable = float(least.sum())
        return profiles

    def _seats(self, plane: Aircraft) -> int:
        return plane.seats if (self.spill or self.by_size) and plane.seats is not None else NEVER

    def _likeness(self, plane: Aircraft) -> Hashable:
        barred = plane.barred, plane.barred_routes, plane.range_minutes, self._limited_until(plane)
        return plane.fleet, self._seats(plane), plane.hourly_cost, plane.surface, barred

    def _limited_until(self, plane: Aircraft) -> int:
        return max((check.start for check in self.limits.get(plane.tail, ())), default=0)

    def _operating(self, plane: Aircraft) -> Array:
        if not plane.hourly_cost:
            return np.zeros(len(self.legs))
        blocks, places = np.unique(self.legs["block"], return_inverse=True)
        return np.array([operating_cost(self.scenario, plane, block) for block in blocks.tolist()], float)[
            places
        ]

    def _shut(self, plane: Aircraft) -> Array:
        legs = self.legs
        shut = (legs["latest"] < legs["earliest"]) | (self.added & plane.surface)
        if plane.range_minutes is not None:
            shut |= legs["block"] > plane.range_minutes
        if plane.barred or plane.barred_routes:
            routes = ((flight.origin, flight.destination) for flight in self.flights)
            shut |= np.array(
                [ends in plane.barred_routes or not plane.barred.isdisjoint(ends) for ends in routes], bool
            )
        return shut

    def _keep_to_flying_time(self, profiles: Array, tails: Array) -> None:
        """Before such a check, a tail flies only legs of its own, and no more than it has time for."""
        if not self.limits:
            return
        legs, number = self.legs, {flight.id: place for place, flight in enumerate(self.flights)}
        own = defaultdict(list)
        for earliest, cost, flight in zip(
            legs["earliest"].tolist(), legs["own_cost"].tolist(), self.flights, strict=True
        ):
            if cost < BARRED:
                own[flight.tail].append((earliest, flight))
        for plane, profile in zip(self.planes, tails["profile"].tolist(), strict=True):
            for check in self.limits.get(plane.tail, ()):
                profiles[profile, legs["earliest"] + legs["block"] <= check.start] = BARRED
                for flight in beyond_flying_time(self.scenario, check, own[plane.tail]):
                    legs["own_cost"][number[flight.id]] = BARRED
