"""Bringing a plan within the limits on the ground by cancelling, and holding it there by locks."""

from collections.abc import Iterator, Sequence

from tailswap.model import Aircraft, Disruption, Leg, Lock, LockKind, Plan, Scenario
from tailswap.rules.checks import Stay
from tailswap.rules.ground import crowds, ground_limits, is_brought, stays_at
from tailswap.rules.judge import whole_routes


def cleared(scenario: Scenario, plan: Plan) -> Plan:
    """Return the plan without the trips that bring an aircraft too many, or the plan itself if it has none.

    What is returned otherwise has no cost, crews or passengers.
    """
    if not ground_limits(scenario):
        return plan
    routes, changed = whole_routes(scenario, list(plan.legs.values())), False
    while surplus := next(filter(None, _brought(scenario, routes)), None):
        for stay in surplus:
            assert stay.inbound
            routes[stay.tail] = _without_trip(scenario.aircraft[stay.tail], routes[stay.tail], stay.inbound)
        changed = True
    if not changed:
        return plan
    legs = {leg.flight: leg for route in routes.values() for leg in route}
    return Plan(legs, frozenset(scenario.flights.keys() - legs.keys()))


def ground_locks(scenario: Scenario, plan: Plan) -> Iterator[Lock]:
    """Yield locks under which the scheduled flights keep the limits as a plan does, however they change."""
    limits = ground_limits(scenario)
    routes = whole_routes(scenario, list(plan.legs.values())) if limits else {}
    for limit in limits:
        for lock in _locks(scenario, plan, limit, stays_at(scenario, routes, limit.target)):
            if lock.flight in scenario.flights and lock.flight not in scenario.flown:
                yield lock


def _brought(scenario: Scenario, routes: dict[str, list[Leg]]) -> Iterator[list[Stay]]:
    for crowd in crowds(scenario, routes):
        yield [stay for stay in crowd.surplus if is_brought(scenario, stay)]


def _without_trip(plane: Aircraft, route: list[Leg], inbound: Leg) -> list[Leg]:
    """The tail waits where it is, until its route next leaves from there."""
    first = route.index(inbound)
    ready = inbound.departure + max(plane.turn_minutes, plane.transit_minutes or 0)
    onward = (
        place
        for place, leg in enumerate(route)
        if place > first and leg.origin == inbound.origin and leg.departure >= ready
    )
    return route[:first] + route[next(onward, len(route)) :]


def _locks(scenario: Scenario, plan: Plan, limit: Disruption, there: Sequence[Stay]) -> Iterator[Lock]:
    """The n-th to leave makes room for the n-th to come beyond the limit, who therefore comes no earlier."""
    beyond = sorted((s for s in there if s.start < limit.end), key=lambda s: s.start)[limit.stands :]
    for comer, leaver in zip(beyond, sorted(there, key=lambda stay: stay.end), strict=False):
        if leaver.outbound and leaver.end < limit.end:
            yield Lock(LockKind.NEVER_CANCEL, leaver.outbound.flight)
            yield Lock(
                LockKind.NOT_AFTER, leaver.outbound.flight, time=max(limit.start, comer.start, leaver.end)
            )
    early = {stay.inbound.flight for stay in there if stay.inbound and stay.start < limit.end}
    needed = {stay.inbound.flight for stay in beyond if stay.inbound and stay.start > limit.start}
    for name, flight in scenario.flights.items():
        if scenario.aircraft[flight.tail].surface:
            continue
        if name in needed:
            yield Lock(LockKind.NOT_BEFORE, name, time=plan.legs[name].departure)
        elif flight.destination == limit.target and name not in early and flight.arrival < limit.end:
            yield Lock(LockKind.NOT_BEFORE, name, time=limit.end - flight.block)
