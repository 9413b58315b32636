"""The rolling horizon: what is about to leave or has been announced is held, and what is far ahead waits."""

from collections import Counter, defaultdict
from collections.abc import Collection, Container
from dataclasses import replace
from enum import Enum, auto
from itertools import takewhile
from statistics import fmean

from tailswap.aircraft.method import Steering
from tailswap.aircraft.usual import usual_course, usual_practice
from tailswap.model import (
    DisruptionKind,
    EndPosition,
    Flight,
    Leg,
    Lock,
    LockKind,
    Maintenance,
    Minute,
    Plan,
    Scenario,
    routes_of,
)
from tailswap.recovery.holds import holds_in
from tailswap.recovery.steadiness import Announced, taken_back
from tailswap.rules import check, check_aircraft
from tailswap.rules.flights import cancel_cost, departure_window
from tailswap.rules.judge import unkept_checks
from tailswap.rules.locks import open_locks

FROZEN_CANCEL_FACTOR = 10
"""Only a steering price keeps a frozen flight from being cancelled, so that a plan always exists."""
ADVANCE_MINUTES = 30
"""Unless its cause is lifted, a delayed flight is brought forward only with so much notice."""
MISSED_TARGET_CANCELLATIONS = 2
"""A tail missing at the end of the window costs about a flight out and the flight back."""


class Holds(Enum):
    """Which of the announced holds for connections a search must keep."""

    ALL = auto()
    ON_SOUND_TAILS = auto()
    NONE = auto()


def unharmed(plan: Plan, faulty: Container[str]) -> Plan:
    """Return the legs of a plan that come before the first fault on their tail."""
    routes = routes_of(plan.legs.values()).values()
    sound = (takewhile(lambda leg: leg.flight not in faulty, route) for route in routes)
    return Plan({leg.flight: leg for route in sound for leg in route})


def held_and_steered(
    scenario: Scenario,
    announced: Announced,
    freeze_minutes: int,
    change_price: float | None,
    course: Plan | None = None,
    holds: Holds = Holds.ON_SOUND_TAILS,
) -> tuple[Scenario, Steering]:
    """Return the scenario with locks on what may not be taken back, and the price of every other change.

    With a `course`, such as an aircraft plan that is to be crewed, the locks give way to it.
    """
    plan, steering, fresh = announced.plan, announced.steering(scenario, change_price), set[str]()
    faulty, given = set[str](), course or plan
    if course is None:
        faulty = {fault.subject for fault in check_aircraft(scenario, plan).faults}
        course, free = unharmed(plan, faulty), {*faulty, *announced.reopened}
        if not free and steering.revisions:
            fresh = announced.fresh(scenario.now)
            fresh = set() if fresh and scenario.crew and not check(scenario, plan).legal else fresh
    else:
        free = taken_back(scenario, plan, course)
    waiting = _kept_holds(holds, plan, faulty, given)
    locked, notice = open_locks(scenario), scenario.now + freeze_minutes
    locks: list[Lock] = []
    keep = {}
    for name, flight in scenario.flights.items():
        if name in scenario.flown or name in locked:
            continue
        leg, stands = plan.legs.get(name), name not in free and bool(steering.revisions)
        if leg and (leg.departure < notice or name in fresh) and course.legs.get(name) == leg:
            # With crews, a leg that is about to leave may still be held for them.
            hold = LockKind.NOT_BEFORE if scenario.crew and name not in fresh else LockKind.KEEP_TIME
            locks += Lock(LockKind.KEEP_TAIL, name, tail=leg.tail), Lock(hold, name, time=leg.departure)
            keep[name] = FROZEN_CANCEL_FACTOR * cancel_cost(scenario, flight)
        elif leg is None and stands:
            # An order to cancel would also free the second leg of a through flight, and so change costs.
            locks.append(Lock(LockKind.NOT_BEFORE, name, time=departure_window(scenario, flight)[1] + 1))
        else:
            first = max(notice, scenario.now + ADVANCE_MINUTES) if stands else notice
            first = waiting.get(name) or (min(first, leg.departure) if leg else first)
            if first > max(flight.departure, scenario.now):
                locks.append(Lock(LockKind.NOT_BEFORE, name, time=first))
    held = replace(scenario, locks=(*scenario.locks, *locks)) if locks else scenario
    return held, replace(steering, cancel=keep)


def _kept_holds(holds: Holds, announced: Plan, faulty: Collection[str], course: Plan) -> dict[str, Minute]:
    if holds == Holds.NONE:
        return {}
    troubled = {announced.legs[name].tail if name in announced.legs else name for name in faulty}
    return {
        name: time
        for name, time in holds_in(announced).items()
        if (leg := course.legs.get(name)) and leg.departure >= time
        if holds == Holds.ALL or leg.tail not in troubled
    }


def window_end(scenario: Scenario, announced: Plan, start: Plan, end: Minute) -> Minute:
    """Return `end`, or as much later as it takes for no new cancellation to be left unsearched."""
    beyond = {name for name, flight in scenario.flights.items() if flight.departure >= end}
    lost = beyond & usual_course(scenario, start).cancelled - announced.cancelled if beyond else ()
    return max((scenario.flights[name].departure + 1 for name in lost), default=end)


class Window:
    """The flights scheduled before `end`, as a problem of their own."""

    def __init__(self, scenario: Scenario, end: Minute) -> None:
        self.scenario, self.end = scenario, end
        self.later: dict[str, list[Flight]] = {
            tail: later
            for tail, rotation in scenario.rotations.items()
            if (later := [f for f in rotation if f.departure >= end and f.id not in scenario.flown])
        }

    def problem(self, *, targets: bool) -> Scenario:
        """With `targets`, tails are wanted where the rest of the schedule starts."""
        scenario, beyond = self.scenario, [flight for later in self.later.values() for flight in later]
        if not beyond:
            return scenario
        names = {flight.id for flight in beyond}
        flights = {name: flight for name, flight in scenario.flights.items() if name not in names}
        aircraft = {
            tail: replace(
                plane,
                end_station=self.later[tail][0].origin if tail in self.later else scenario.end_station(tail),
            )
            for tail, plane in scenario.aircraft.items()
        }
        missed = MISSED_TARGET_CANCELLATIONS * fmean(cancel_cost(scenario, flight) for flight in beyond)
        return replace(
            scenario,
            flights=flights,
            aircraft=aircraft,
            costs=replace(scenario.costs, imbalance=max(scenario.costs.imbalance, missed) if targets else 0),
            maintenance=tuple(
                self._within(check) for check in scenario.maintenance if check.start < self.end
            ),
            disruptions=tuple(
                replace(report, end=min(report.end, self.end)) if limit else report
                for report in scenario.disruptions
                if not (limit := report.kind == DisruptionKind.GROUND_LIMIT) or report.start < self.end
            ),
            end_positions=self._end_positions(),
            locks=tuple(lock for lock in scenario.locks if lock.flight in flights),
            rosters=frozenset(pair for pair in scenario.rosters if pair[1] in flights),
        )

    @property
    def binding(self) -> list[Maintenance]:
        """The checks beyond the window that a plan for it can make illegal or impossible."""
        checks = self.scenario.maintenance if self.later else ()
        return [c for c in checks if c.start >= self.end and (c.mandatory or c.flying_minutes is not None)]

    def widened(self, plan: Plan, extended: Plan) -> "Window | None":
        """Return a window that takes in the checks beyond this one with which its plan clashes, if any do."""
        if not (binding := self.binding):
            return None
        dropped = {leg.tail for name, leg in plan.legs.items() if name not in extended.legs}
        missed = unkept_checks(self.scenario, extended)
        starts = [check.starts[1] for check in binding if check in missed or check.tail in dropped]
        return Window(self.scenario, max(starts) + 1) if starts else None

    def extended(self, plan: Plan) -> Plan:
        """Carry a plan for the window on: each rotation's rest goes to a tail that stands where it starts."""
        if not self.later:
            return plan
        routes, legs = routes_of(plan.legs.values()), dict(plan.legs)
        for planned, tail in self._successors(routes).items():
            ready = routes[tail][-1].arrival if tail in routes else 0
            for flight in self.later[planned]:
                time = max(ready, flight.departure)
                ready = time + flight.block
                legs[flight.id] = Leg(flight.id, tail, flight.origin, flight.destination, time, ready)
        return usual_practice(self.scenario, Plan(legs, plan.cancelled))

    def _within(self, check: Maintenance) -> Maintenance:
        """Past the window every tail looks idle, so a check may not move there."""
        latest = max(check.start, self.end - (check.end - check.start))
        return replace(check, latest_start=latest) if check.starts[1] > latest else check

    def _end_positions(self) -> tuple[EndPosition, ...]:
        """The stated positions, with each rotation that goes on wanted where it does, not where it ends."""
        wanted: Counter[tuple[str, str]] = Counter()
        for position in self.scenario.end_positions:
            wanted[position.station, position.fleet] += position.count
        if not wanted:
            return ()
        fleets = {tail: self.scenario.aircraft[tail].fleet for tail in self.later}
        wanted -= Counter((later[-1].destination, fleets[tail]) for tail, later in self.later.items())
        wanted += Counter((later[0].origin, fleets[tail]) for tail, later in self.later.items())
        return tuple(EndPosition(*place, count) for place, count in wanted.items())

    def _successors(self, routes: dict[str, list[Leg]]) -> dict[str, str]:
        aircraft = self.scenario.aircraft
        standing: dict[tuple[str, str], list[str]] = defaultdict(list)
        successors = {}
        for tail in sorted(aircraft, key=lambda tail: routes[tail][-1].arrival if tail in routes else 0):
            station = routes[tail][-1].destination if tail in routes else aircraft[tail].station
            if tail in self.later and self.later[tail][0].origin == station:
                successors[tail] = tail
            else:
                standing[aircraft[tail].fleet, station].append(tail)
        for planned in sorted(
            self.later.keys() - successors.keys(), key=lambda t: (self.later[t][0].departure, t)
        ):
            if free := standing[aircraft[planned].fleet, self.later[planned][0].origin]:
                successors[planned] = free.pop(0)
        # A rotation that no tail stands ready for may still be joined further on, by any tail left over.
        spare = sorted(aircraft.keys() - set(successors.values()))
        for planned in sorted(
            self.later.keys() - successors.keys(), key=lambda tail: (tail not in spare, tail)
        ):
            fleet = [tail for tail in spare if aircraft[tail].fleet == aircraft[planned].fleet]
            successors[planned] = planned if planned in fleet else fleet[0]
            spare.remove(successors[planned])
        return successors
