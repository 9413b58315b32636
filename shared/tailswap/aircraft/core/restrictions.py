"""Rules that a network cannot hold exactly. It holds stricter ones, so that its solutions are all legal.

A network has one turn time for each tail and no memory of the time flown. What it then forbids needlessly is
left to the annealing of `recovery/annealing`, and its bound is no bound on plans.
"""

from collections import defaultdict
from collections.abc import Sequence

from tailswap.model import Aircraft, Flight, Maintenance, Minute, Scenario
from tailswap.rules.routes import block_minutes, is_lost, usual_turn


class Turns:
    """A tail turns in the longer of its turn and transit, and a planned turn is as long as any tail needs."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._able: dict[str, dict[tuple[int, int | None], Aircraft]] = defaultdict(dict)
        """By a flight's fleet, one tail of each kind that may fly it."""
        through = {scenario.fleet_of(flight) for flight in scenario.flights.values() if flight.through_from}
        self._in_transit: set[str] = set()
        for plane in scenario.aircraft.values():
            for fleet in plane.fleet, *(of for of, by in scenario.substitutions if by == plane.fleet):
                self._able[fleet][plane.turn_minutes, plane.transit_minutes] = plane
                if fleet in through and plane.transit_minutes not in (None, plane.turn_minutes):
                    self._in_transit.add(plane.tail)

    @property
    def exact(self) -> bool:
        return not self._in_transit

    def of_tail(self, plane: Aircraft) -> int:
        return max(plane.turn_minutes, (plane.transit_minutes or 0) * (plane.tail in self._in_transit))

    def planned(self, before: Flight, flight: Flight) -> int:
        planned = self.scenario.planned_turn(before, flight)
        if self.exact:
            return planned
        able = self._able[self.scenario.fleet_of(flight)].values()
        return min(planned, max(usual_turn(plane, flight) for plane in able))


def limiting_checks(scenario: Scenario) -> dict[str, list[Maintenance]]:
    """Return, by tail, the checks ahead before which it could run out of flying time."""
    checks = defaultdict(list)
    for check in scenario.maintenance:
        if check.flying_minutes is not None and not is_lost(scenario, check):
            flown = block_minutes(scenario.flown_routes.get(check.tail, ()))
            if check.start > scenario.now and flown + check.start - scenario.now > check.flying_minutes:
                checks[check.tail].append(check)
    return dict(checks)


def beyond_flying_time(
    scenario: Scenario, check: Maintenance, own: Sequence[tuple[Minute, Flight]]
) -> list[Flight]:
    """Of a tail's own legs, each with its earliest time, return those for which no flying time is left."""
    left = (check.flying_minutes or 0) - block_minutes(scenario.flown_routes.get(check.tail, ()))
    beyond = []
    for earliest, flight in sorted(own, key=lambda pair: pair[1].id not in scenario.flights):
        if earliest + flight.block <= check.start:
            if flight.block > left:
                beyond.append(flight)
            else:
                left -= flight.block
    return beyond
