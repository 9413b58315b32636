"""Rules and prices of a tail's route: continuity, turns, availability, range and checks."""

from collections.abc import Container, Sequence

from tailswap.model import (
    Aircraft,
    Disruption,
    DisruptionKind,
    Flight,
    Leg,
    LockKind,
    Maintenance,
    Scenario,
)
from tailswap.model.clock import spoken
from tailswap.rules.verdict import Verdict


def turn_needed(scenario: Scenario, plane: Aircraft, before: str, after: str) -> int:
    """Return the ground time between two flights: legs planned in a row may turn as planned."""
    flight, planned = scenario.flights.get(after), scenario.planned_before.get(after)
    least = usual_turn(plane, flight)
    if flight is None or planned is None or planned.id != before:
        return least
    return min(least, scenario.planned_turn(planned, flight))


def usual_turn(plane: Aircraft, flight: Flight | None) -> int:
    """Return a tail's ground time before a flight, or before an added leg."""
    in_transit = flight is not None and flight.through_from is not None
    return plane.transit_minutes if in_transit and plane.transit_minutes is not None else plane.turn_minutes


def through_from(scenario: Scenario, flight: Flight) -> str | None:
    """Return the first leg of a through flight, unless that leg can no longer bring anyone."""
    first = flight.through_from
    if first is None or first not in scenario.flights:
        return None
    if fact := scenario.flown.get(first):
        return first if fact.destination == flight.origin else None
    ordered = any(lock.flight == first and lock.kind == LockKind.MUST_CANCEL for lock in scenario.locks)
    return None if ordered or scenario.reported(DisruptionKind.FLIGHT_CANCELLED, first) else first


def keeps_check(plane: Aircraft, route: Sequence[Leg], check: Maintenance) -> bool:
    """Tell whether a tail on this route is on the ground at the check's station throughout, in time."""
    begun = [leg for leg in route if leg.departure < check.end]
    if not begun:
        return plane.station == check.station
    if check.flying_minutes is not None and block_minutes(begun) > check.flying_minutes:
        return False
    return begun[-1].destination == check.station and begun[-1].arrival <= check.start


def block_minutes(legs: Sequence[Leg]) -> int:
    return sum(leg.arrival - leg.departure for leg in legs)


def is_lost(scenario: Scenario, check: Maintenance) -> bool:
    """Tell whether what has happened already makes a check missed, whatever a plan does."""
    past = scenario.flown_routes.get(check.tail, ())
    if keeps_check(scenario.aircraft[check.tail], past, check):
        return False
    overflown = check.flying_minutes is not None and block_minutes(past) > check.flying_minutes
    return overflown or max([scenario.now, *(leg.arrival for leg in past[-1:])]) >= check.start


def judge_route(
    scenario: Scenario,
    plane: Aircraft,
    route: Sequence[Leg],
    verdict: Verdict,
    cancelled: Container[str] = (),
) -> None:
    if route and plane.spare:
        verdict.charge("spare_callout", scenario.costs.spare_callout)
    outs = scenario.reported(DisruptionKind.AIRCRAFT_OUT, plane.tail)
    for before, leg in zip([None, *route], route, strict=False):
        if (flight := scenario.flights.get(leg.flight)) and flight.through_from:
            _judge_through(scenario, before, flight, cancelled, verdict)
        if leg.flight not in scenario.flown:
            _judge_turn(scenario, plane, before, leg, verdict)
            _judge_availability(plane, outs, leg, verdict)


def _judge_turn(scenario: Scenario, plane: Aircraft, before: Leg | None, leg: Leg, verdict: Verdict) -> None:
    station = before.destination if before else plane.station
    if leg.origin != station:
        verdict.fault("continuity", leg.flight, f"leaves {leg.origin}, but {plane.tail} is at {station}")
    if before is not None:
        ground = leg.departure - before.arrival
        if ground < max(plane.turn_minutes, plane.transit_minutes or 0) and ground < (
            needed := turn_needed(scenario, plane, before.flight, leg.flight)
        ):
            message = f"{plane.tail} has {ground} min after {before.flight}, and needs {needed}"
            verdict.fault("turn", leg.flight, message)


def _judge_availability(plane: Aircraft, outs: Sequence[Disruption], leg: Leg, verdict: Verdict) -> None:
    tail, first, last = plane.tail, plane.available_from, plane.available_until
    if first is not None and leg.departure < first:
        verdict.fault("availability", leg.flight, f"{tail} is not available before {spoken(first)}")
    if last is not None and leg.arrival > last:
        verdict.fault("availability", leg.flight, f"{tail} is not available after {spoken(last)}")
    for report in outs:
        if report.covers(leg.departure):
            verdict.fault("aircraft_out", leg.flight, str(report))
    for station in leg.origin, leg.destination:
        if station in plane.barred:
            verdict.fault("barred", leg.flight, f"{tail} is barred from {station}")
    if plane.barred_routes and (leg.origin, leg.destination) in plane.barred_routes:
        verdict.fault("barred", leg.flight, f"{tail} is barred from {leg.origin}-{leg.destination}")
    if plane.range_minutes is not None and leg.arrival - leg.departure > plane.range_minutes:
        verdict.fault("range", leg.flight, f"is beyond {tail}'s range of {plane.range_minutes} min")


def _judge_through(
    scenario: Scenario, before: Leg | None, flight: Flight, cancelled: Container[str], verdict: Verdict
) -> None:
    first = through_from(scenario, flight)
    if first is None or (before and before.flight == first):
        return
    if scenario.costs.broken_through is not None:
        verdict.charge("broken_through", scenario.costs.broken_through)
    elif flight.id not in scenario.flown and first not in cancelled:
        verdict.fault("through", flight.id, f"continues {first}, and must follow it on one tail")
