"""Whether a controller's order can be carried out, as far as that shows without a search."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush

from tailswap.model import NEVER, Aircraft, DisruptionKind, Flight, Leg, Lock, LockKind, Minute, Scenario
from tailswap.model.clock import spoken
from tailswap.rules import Verdict
from tailswap.rules.airports import judge_airports
from tailswap.rules.flights import departure_window
from tailswap.rules.locks import lock_conflicts, locked_tail, locked_window, open_locks
from tailswap.rules.routes import turn_needed, usual_turn


def under_order(scenario: Scenario, locks: Sequence[Lock]) -> Scenario:
    """Return the problem that an order leaves: each lock replaces its flight's lock of the same kind."""
    replaced = {(lock.flight, lock.kind) for lock in locks}
    kept = [lock for lock in scenario.locks if (lock.flight, lock.kind) not in replaced]
    return replace(scenario, locks=(*kept, *locks))


def objections(before: Scenario, after: Scenario, locks: Sequence[Lock]) -> list[str]:
    """Say why the order that leads from one problem to the other must be refused."""
    flights = dict.fromkeys(lock.flight for lock in locks)
    if left := [f"{name} has already left" for name in flights if name in before.flown]:
        return left
    known = set(lock_conflicts(before))
    if conflicts := [text for text in lock_conflicts(after) if text not in known]:
        return conflicts
    held = open_locks(after)
    return [
        f"{name} {why}"
        for name in flights
        if name in held and all(lock.kind != LockKind.MUST_CANCEL for lock in held[name])
        for why in _cannot_fly(after, after.flights[name], held[name])
    ]


def _cannot_fly(scenario: Scenario, flight: Flight, locks: Sequence[Lock]) -> Iterator[str]:
    """A tail or a time that only a cancellation could obey is not what the controller meant."""
    (earliest, latest), (first, last) = departure_window(scenario, flight), locked_window(scenario, *locks)
    first, last = max(earliest, first), min(latest, last)
    if first > last:
        yield f"must leave between {spoken(earliest)} and {spoken(latest)}"
        return
    tail = next(filter(None, (locked_tail(scenario, lock) for lock in locks)), None)
    plane = scenario.aircraft[tail] if tail else None
    if plane:
        if unfit := _unfit(scenario, plane, flight):
            yield unfit
            return
        if scenario.costs.ferry is None:
            first = max(first, _soonest_ready(scenario, plane, flight))
        if first > last:
            yield f"must leave {flight.origin} by {spoken(last)}, and {tail} cannot be ready there by then"
            return
    if all(_obstacle(scenario, flight, plane, time) for time in range(first, last + 1)):
        yield f"cannot leave by {spoken(last)}: {_obstacle(scenario, flight, plane, last)}"


def _unfit(scenario: Scenario, plane: Aircraft, flight: Flight) -> str | None:
    fleet = scenario.fleet_of(flight)
    if plane.fleet != fleet and (fleet, plane.fleet) not in scenario.substitutions:
        return f"needs fleet {fleet}, and {plane.tail} is {plane.fleet}"
    if barred := sorted({flight.origin, flight.destination} & plane.barred):
        return f"serves {barred[0]}, from which {plane.tail} is barred"
    if (flight.origin, flight.destination) in plane.barred_routes:
        return f"flies {flight.origin}-{flight.destination}, from which {plane.tail} is barred"
    if plane.range_minutes is not None and flight.block > plane.range_minutes:
        return f"is beyond {plane.tail}'s range of {plane.range_minutes} min"
    if plane.surface != scenario.aircraft[flight.tail].surface:
        return f"cannot go from {flight.tail} to {plane.tail}: only one of them flies"
    return None


def _soonest_ready(scenario: Scenario, plane: Aircraft, wanted: Flight) -> Minute:
    """Return a time before which no chain of flights gets a tail ready for a flight."""

    def ready(arrived: Minute, flight: Flight) -> Minute:
        before = scenario.planned_before.get(flight.id)
        return arrived + (
            turn_needed(scenario, plane, before.id, flight.id) if before else usual_turn(plane, flight)
        )

    leaving = defaultdict(list)
    for flight in scenario.flights.values():
        if flight.id not in scenario.flown and not _unfit(scenario, plane, flight):
            leaving[flight.origin].append(flight)
    past = scenario.flown_routes.get(plane.tail)
    queue, seen = [(past[-1].arrival, past[-1].destination) if past else (0, plane.station)], set()
    while queue:
        arrived, station = heappop(queue)
        if station == wanted.origin:
            return ready(arrived, wanted)
        if station not in seen:
            seen.add(station)
            for flight in leaving[station]:
                earliest, latest = departure_window(scenario, flight)
                if (departure := max(earliest, ready(arrived, flight))) <= latest:
                    heappush(queue, (departure + flight.block, flight.destination))
    return NEVER


def _obstacle(scenario: Scenario, flight: Flight, plane: Aircraft | None, time: Minute) -> str | None:
    arrival = time + flight.block
    if plane:
        if time < (plane.available_from or 0) or arrival > (plane.available_until or NEVER):
            return f"{plane.tail} is not available"
        for report in scenario.reported(DisruptionKind.AIRCRAFT_OUT, plane.tail):
            if report.covers(time):
                return str(report)
    verdict = Verdict()
    judge_airports(
        scenario, [Leg(flight.id, flight.tail, flight.origin, flight.destination, time, arrival)], verdict
    )
    return next((fault.message for fault in verdict.faults if fault.subject == flight.id), None)
