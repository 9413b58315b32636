"""When the aircraft rules let a leg leave, for plans that crews retime."""

from collections import ChainMap
from collections.abc import Mapping
from typing import NamedTuple

from tailswap.aircraft.core.network import BARRED, NONE
from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.core.timing import first_departure
from tailswap.aircraft.method import Steering
from tailswap.aircraft.usual import ferries_in
from tailswap.aircraft.variants.holding import settled
from tailswap.model import Leg, Minute, Plan, Scenario
from tailswap.rules.routes import through_from, turn_needed


class Window(NamedTuple):
    earliest: Minute
    latest: Minute
    shift: int
    """A departure at t has the network's cell `shift + t`."""
    rated: bool
    cancel: float


def problem_of(scenario: Scenario, plan: Plan, steering: Steering | None = None) -> Problem:
    """Return the network of a scenario with the ferries of a plan, which may wait for crews or be dropped."""
    return Problem(settled(scenario, plan), steering, ferries_in(scenario, plan), judged_by=scenario)


class Timing:
    """A network's windows, closures and slots, by flight id."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.scenario, self.network = problem, problem.judged_by, problem.network
        legs = self.network.legs
        columns = (
            legs["earliest"],
            legs["latest"],
            legs["cell"] - legs["earliest"],
            legs["rated"],
            legs["cancel"],
        )
        rows = zip(*(column.tolist() for column in columns), strict=True)
        self.windows = {flight.id: Window(*row) for flight, row in zip(problem.flights, rows, strict=True)}
        self._linked = {problem.flights[leg].id for leg in (legs["link_cost"] >= BARRED).nonzero()[0]}

    def allows(self, plan: Plan) -> bool:
        """Tell whether a legal plan fits this network, which may have been made for another."""
        scenario = self.scenario
        ahead = {name: leg for name, leg in plan.legs.items() if name not in scenario.flown}
        if not ahead.keys() <= self.windows.keys():
            return False
        firsts = (scenario.flights[name].through_from for name in self._linked & ahead.keys())
        return plan.cancelled.isdisjoint(firsts) and (
            self.problem.scenario is scenario
            or all(
                self.windows[n].earliest <= leg.departure <= self.windows[n].latest
                for n, leg in ahead.items()
            )
        )

    def price(self, flight: str, time: Minute) -> float:
        return float(self.network.price[self.windows[flight].shift + time])

    def slots(self, flight: str, time: Minute) -> list[int]:
        window = self.windows[flight]
        if not window.rated:
            return []
        return [slot for slot in self.network.slots[window.shift + time].tolist() if slot != NONE]

    def tail_ready(self, before: Leg | None, leg: Leg) -> Minute | None:
        """Return when a tail can leave on `leg` after `before`, or None if that splits a through flight."""
        scenario = self.scenario
        if leg.flight in self._linked:
            first = through_from(scenario, scenario.flights[leg.flight])
            if before is None or before.flight != first:
                return None
        if before is None:
            return 0
        return before.arrival + turn_needed(scenario, scenario.aircraft[leg.tail], before.flight, leg.flight)

    def first_departure(self, leg: Leg, ready: Minute, room: Mapping[int, int]) -> Minute | None:
        """Return the first time from `ready` that airports and the tail allow. Its own slots are free."""
        tail, number = self.problem.tail_number[leg.tail], self.problem.leg_number[leg.flight]
        own = self.slots(leg.flight, leg.departure)
        free = ChainMap(dict.fromkeys(own, 1), room) if own else room  # type: ignore[arg-type]
        time = int(first_departure(self.network, tail, number, ready, free))
        return None if time == NONE else time
