"""Why each flight differs from the schedule, traced to the disruption behind it.

A change that a disruption forces directly names it. Any other says what happens to its aircraft, and
names the direct cause nearest to it along the scheduled and the new rotations. A plan is chosen as
a whole, so that is the likeliest cause, not a proof.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from tailswap.aircraft.variants.checks import with_checks_fixed
from tailswap.model import Flight, Leg, Minute, Plan, Scenario, routes_of
from tailswap.model.clock import spoken
from tailswap.recovery.changes import Change, changes
from tailswap.recovery.obstacles import Obstacles, check_due
from tailswap.rules.routes import keeps_check, turn_needed
from tailswap.rules.slots import slot_given_up

Node = tuple[str, str]
"""("flight", id), or ("tail", tail) for where a tail stands before its first leg."""

# The length of a step between consecutive legs: trouble mostly runs forward, through changed flights.
FORWARD, BACKWARD, THROUGH_UNCHANGED = 1, 3, 4


def explain(scenario: Scenario, plan: Plan) -> Plan:
    """Return the plan with a reason for each change. A reason that it already gives is kept."""
    changed = changes(scenario, plan)
    tracer = _Tracer(with_checks_fixed(scenario, plan), plan)
    direct = {
        change.id: plan.reasons.get(change.id) or next(tracer.direct(change), None) for change in changed
    }
    causes = tracer.spread({flight: cause for flight, cause in direct.items() if cause}, set(direct))
    otherwise = "crews or costs make it the better choice" if scenario.crew else "it lowers the plan's cost"
    if scenario.itineraries:
        otherwise = "it serves passengers better, or costs less"
    reasons = {}
    for change in changed:
        cause = causes.get(("flight", change.id))
        traced = f"cause: {cause}" if cause else otherwise
        # A swap may be forced, and the delay on the new tail still want saying.
        alone = direct[change.id] if change.id in plan.reasons or not tracer.waits(change) else None
        reasons[change.id] = alone or f"{tracer.effect(change)}; {traced}"
    for name in scenario.flights:
        slot = slot_given_up(scenario, name, plan.legs.get(name))
        if slot and (words := f"gives up {slot}") not in reasons.get(name, ""):
            reasons[name] = f"{reasons[name]}; {words}" if name in reasons else words
    return replace(plan, reasons=reasons)


class _Tracer:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.obstacles = scenario, Obstacles(scenario, plan)
        self.routes = routes_of(plan.legs.values())
        self.inbound = {b.flight: a for route in self.routes.values() for a, b in pairwise(route)}

    def direct(self, change: Change) -> Iterator[str]:
        """Yield what forces this change by itself."""
        flight, leg, obstacles = change.flight, change.leg, self.obstacles
        if flight is None:
            return
        if leg and change.diverted:
            yield f"{flight.id} diverted to {leg.destination}"
        if leg is None:
            yield from obstacles.to_flying(flight)
            yield from obstacles.to_time(flight, flight.departure)
        elif change.delay and not self.waits(change):
            yield from obstacles.to_time(flight, leg.departure - 1)
            yield from obstacles.to_tail(flight, leg.tail, leg.departure - 1)
            if flight.id in self.scenario.flown:
                yield f"{flight.id} left {change.delay} min late"
        if leg is None or change.swapped:
            yield from obstacles.to_tail(flight, flight.tail, flight.departure)
        yield from self._broken_rotation(flight)
        if leg is None or change.delay:
            yield from obstacles.to_crew(flight)
        if leg is None and flight.max_delay_minutes is not None:
            inbound = next(
                (x for x in reversed(self.routes.get(flight.tail, ())) if x.departure < flight.departure),
                None,
            )
            if self._ready(flight.tail, inbound, flight) > flight.departure + flight.max_delay_minutes:
                yield f"{flight.id} may leave at most {flight.max_delay_minutes} min late"

    def waits(self, change: Change) -> Leg | None:
        """Return the inbound leg whose arrival sets a delayed flight's departure, if one does."""
        flight, leg, inbound = change.flight, change.leg, self.inbound.get(change.id)
        if flight and leg and change.delay and self._ready(leg.tail, inbound, flight) >= leg.departure:
            return inbound
        return None

    def effect(self, change: Change) -> str:
        """Say what the aircraft are doing that makes this change."""
        flight, leg = change.flight, change.leg
        if flight is None:
            assert leg is not None
            if change.extra:
                return f"carries passengers from {leg.origin} to {leg.destination}"
            return f"positions {leg.tail} at {leg.destination}"
        if leg is None or (change.swapped and not change.delay):
            return self._whereabouts(flight)
        if inbound := self.waits(change):
            return f"waits for {leg.tail}, in on {inbound.flight} at {spoken(inbound.arrival)}"
        return "held for its crew or a slot" if self.scenario.crew else "held to fit the rest of the plan"

    def spread(self, direct: dict[str, str], changed: set[str]) -> dict[Node, str]:
        """Give each flight the cause nearest to it."""
        steps: dict[Node, list[tuple[int, Node]]] = defaultdict(list)
        for tail, rotation in self.scenario.rotations.items():
            for names in (
                [flight.id for flight in rotation],
                [leg.flight for leg in self.routes.get(tail, ())],
            ):
                for earlier, later in pairwise([("tail", tail), *(("flight", name) for name in names)]):
                    steps[earlier].append((FORWARD if later[1] in changed else THROUGH_UNCHANGED, later))
                    steps[later].append((BACKWARD if earlier[1] in changed else THROUGH_UNCHANGED, earlier))
        queue = [(0, ("flight", flight), cause) for flight, cause in direct.items()]
        queue += [(BACKWARD, node, cause) for node, cause in self._threats(changed - direct.keys())]
        heapq.heapify(queue)
        causes: dict[Node, str] = {}
        while queue:
            distance, node, cause = heapq.heappop(queue)
            if node not in causes:
                causes[node] = cause
                for length, neighbour in steps[node]:
                    if neighbour not in causes:
                        heapq.heappush(queue, (distance + length, neighbour, cause))
        return causes

    def _threats(self, unexplained: set[str]) -> Iterator[tuple[Node, str]]:
        """Yield the causes that force no one change: the plan has found a way around them."""
        scenario = self.scenario
        for flight in map(scenario.flights.get, unexplained):
            if flight is not None:
                reports = self.obstacles.to_time(flight, flight.departure)
                yield from ((("flight", flight.id), report) for report in reports)
        for check in scenario.maintenance:
            planned = [_as_planned(flight) for flight in scenario.rotations[check.tail]]
            if not keeps_check(scenario.aircraft[check.tail], planned, check):
                before = [("flight", leg.flight) for leg in planned if leg.departure < check.end]
                yield before[-1] if before else ("tail", check.tail), check_due(check)
        for limit, there in self.obstacles.stays.items():
            # Whatever took an aircraft away before the limit began may have done so to make room.
            for stay in there:
                if stay.outbound and stay.outbound.flight in unexplained and stay.end <= limit.start:
                    yield ("flight", stay.outbound.flight), str(limit)
        yield from self._unmet_positions()
        for tail, rotation in () if scenario.end_positions else scenario.rotations.items():
            station = rotation[-1].destination if rotation else scenario.aircraft[tail].station
            if station != scenario.end_station(tail):
                node = ("flight", rotation[-1].id) if rotation else ("tail", tail)
                yield node, f"{tail} wanted at {scenario.end_station(tail)} at the end"

    def _unmet_positions(self) -> Iterator[tuple[Node, str]]:
        """Yield the last legs that take an aircraft to a stated position which the schedule leaves short."""
        scenario, short = self.scenario, Counter[tuple[str, str]]()
        for position in scenario.end_positions:
            short[position.station, position.fleet] += position.count
        for tail, plane in scenario.aircraft.items() if short else ():
            rotation = scenario.rotations[tail]
            short[rotation[-1].destination if rotation else plane.station, plane.fleet] -= 1
        for tail, route in self.routes.items() if short else ():
            station, fleet = route[-1].destination, scenario.aircraft[tail].fleet
            if short[station, fleet] > 0:
                yield ("flight", route[-1].flight), f"one more {fleet} wanted at {station} at the end"

    def _ready(self, tail: str, inbound: Leg | None, flight: Flight) -> Minute:
        if inbound is None:
            return 0
        return inbound.arrival + turn_needed(
            self.scenario, self.scenario.aircraft[tail], inbound.flight, flight.id
        )

    def _whereabouts(self, flight: Flight) -> str:
        """Say why a flight's planned tail does not fly it."""
        tail, route = flight.tail, self.routes.get(flight.tail, [])
        inbound = next((leg for leg in reversed(route) if leg.departure < flight.departure), None)
        station = inbound.destination if inbound else self.scenario.aircraft[tail].station
        if inbound and station != flight.origin and inbound.arrival > flight.departure:
            return f"{tail} is flying {inbound.flight}"
        if station != flight.origin:
            return f"{tail} is at {station}, not {flight.origin}"
        if (ready := self._ready(tail, inbound, flight)) > flight.departure:
            return f"{tail} is not ready until {spoken(ready)}"
        instead = next((leg for leg in route if leg.departure >= flight.departure), None)
        return f"{tail} is kept for {instead.flight}" if instead else f"{tail} stays at {station}"

    def _broken_rotation(self, flight: Flight) -> Iterator[str]:
        """Yield what is wrong with the way to this flight in the schedule itself, or in the past."""
        before = self.scenario.planned_before.get(flight.id)
        fact = self.scenario.flown.get(before.id) if before else None
        station = before.destination if before else self.scenario.aircraft[flight.tail].station
        if before and fact and fact.destination != before.destination:
            yield f"{before.id} diverted to {fact.destination}"
        elif before and fact and fact.arrival - fact.departure > before.block:
            if self._ready(flight.tail, fact, flight) > flight.departure:
                yield f"{before.id} in {fact.arrival - before.arrival} min late"
        elif station != flight.origin:
            yield f"the schedule leaves {flight.tail} at {station}, and {flight.id} starts at {flight.origin}"
        elif before and before.arrival > flight.departure:
            yield f"the schedule overlaps {before.id} and {flight.id} on {flight.tail}"


def _as_planned(flight: Flight) -> Leg:
    return Leg(flight.id, flight.tail, flight.origin, flight.destination, flight.departure, flight.arrival)
