"""Each thing that is wrong with the plan in force, with its cause."""

from collections.abc import Iterator
from typing import NamedTuple

from disruption_detection.projection import AIRPORT_RULES, Projection
from tailswap.crew.conflicts import Conflict, ConflictKind, find_conflicts
from tailswap.messages.alerts import AlertKind
from tailswap.messages.events import Movement
from tailswap.model import DisruptionKind, Leg
from tailswap.model.clock import spoken
from tailswap.rules import Fault
from tailswap.rules.checks import placement
from tailswap.rules.ground import crowds
from tailswap.rules.judge import unkept_checks, whole_routes
from tailswap.rules.slots import slot_given_up
from tailswap.state import Schedule
from tailswap.state.movement_feed import MovementFeed
from tailswap.state.situation import last_departure


class Finding(NamedTuple):
    kind: AlertKind | None
    """None for a delay that slack absorbs."""
    subject: str
    description: str
    flight: str | None


def findings(state: Schedule, projection: Projection) -> Iterator[Finding]:
    for fault in projection.faults:
        if fault.rule not in ("check", "ground_limit"):
            yield _of_fault(state, projection, fault)
    yield from _crowds(projection)
    yield from _checks_at_risk(projection)
    yield from _slots_at_risk(state, projection)
    yield from _in_the_air(state)
    if projection.scenario.crew:
        yield from _crew_conflicts(projection)


def _of_fault(state: Schedule, projection: Projection, fault: Fault) -> Finding:
    flight, leg = fault.subject, projection.plan.legs.get(fault.subject)
    if leg is None:
        return Finding(AlertKind.RULE_BROKEN, flight, str(fault), None)
    if fault.rule == "too_early" or (flight in state.flights and state.now > last_departure(state, flight)):
        return _late(state, projection, leg)
    if fault.rule == "turn" and (inbound := projection.inbound(leg)):
        description = f"{inbound.flight} is in at {spoken(inbound.arrival)}: {fault.message} before {flight}"
        return Finding(AlertKind.SHORT_TURN, inbound.flight, description, flight)
    if fault.rule == "continuity":
        return Finding(AlertKind.OUT_OF_POSITION, leg.tail, _misplaced(projection, leg, fault), flight)
    if fault.rule in ("aircraft_out", "availability"):
        return Finding(AlertKind.AIRCRAFT_OUT, leg.tail, fault.message, flight)
    if fault.rule == "reported_cancelled":
        return Finding(AlertKind.FLIGHT_CANCELLED, flight, f"{flight} {fault.message}", flight)
    if fault.rule in AIRPORT_RULES:
        report = fault.message.rpartition(": ")[2]
        station = leg.origin if report.startswith(f"{leg.origin} ") else leg.destination
        return Finding(AlertKind(fault.rule), station, report, flight)
    return Finding(AlertKind.RULE_BROKEN, flight, str(fault), flight)


def _late(state: Schedule, projection: Projection, leg: Leg) -> Finding:
    flight, news = leg.flight, state.progress.get(leg.flight)
    estimate = (news and news.earliest) or 0
    if max(leg.departure, estimate) < state.now:
        due = spoken(max(leg.departure, estimate))
        return Finding(AlertKind.OVERDUE, flight, f"{flight} was due out at {due}, and has not left", flight)
    hit = projection.with_knock_on([flight])
    entry = state.flights.get(flight)
    earliest = max(estimate, entry.flight.departure if entry else state.now)
    description = f"{flight} cannot leave before {spoken(earliest)}"
    if len(hit) > 1:
        description += f", too late for {leg.tail} to turn into {hit[1].flight}"
    absorbed = len(hit) == 1 and flight in projection.outcome.legs
    return Finding(None if absorbed else AlertKind.SHORT_TURN, flight, description, flight)


def _misplaced(projection: Projection, leg: Leg, fault: Fault) -> str:
    inbound = projection.inbound(leg)
    scheduled = projection.scenario.flights.get(inbound.flight) if inbound else None
    if inbound and scheduled and scheduled.destination != inbound.destination:
        return f"{inbound.flight} diverted to {inbound.destination}: {leg.flight} {fault.message}"
    return f"{leg.flight} {fault.message}"


def _checks_at_risk(projection: Projection) -> Iterator[Finding]:
    scenario = projection.scenario
    checks = [check for check in scenario.maintenance if check.last_end > scenario.now]
    routes = whole_routes(scenario, list(projection.outcome.legs.values())) if checks else {}
    illegal = unkept_checks(scenario, projection.plan)
    for check in checks:
        if check in illegal or not placement(scenario, routes[check.tail], check):
            before = [leg.flight for leg in projection.routes[check.tail] if leg.departure < check.end]
            description = f"{check.tail} will miss its check at {check.station} from {spoken(check.start)}"
            yield Finding(
                AlertKind.MAINTENANCE_AT_RISK, check.tail, description, before[-1] if before else None
            )


def _crowds(projection: Projection) -> Iterator[Finding]:
    """Aircraft that stand there already break no rule, and yet want a way out."""
    scenario = projection.scenario
    for crowd in crowds(scenario, projection.routes):
        for stay in crowd.surplus:
            ahead = [
                leg.flight
                for leg in (stay.inbound, stay.outbound)
                if leg and leg.flight not in scenario.flown
            ]
            yield Finding(
                AlertKind.GROUND_LIMIT, crowd.limit.target, str(crowd.limit), next(iter(ahead), None)
            )


def _slots_at_risk(state: Schedule, projection: Projection) -> Iterator[Finding]:
    """Someone must ask for a new slot, so the alert stays until one comes or the flight leaves."""
    scenario = projection.scenario
    for flight, news in state.progress.items():
        leg = projection.outcome.legs.get(flight) if news.slot and flight not in scenario.flown else None
        if leg and (slot := slot_given_up(scenario, flight, leg)):
            yield Finding(AlertKind.AIRPORT_RATE, leg.origin, f"{slot} will be missed", flight)


def _in_the_air(state: Schedule) -> Iterator[Finding]:
    """No plan can change these flights, but a controller must know of them."""
    assert state.operation is not None
    scenario, feed = state.scenario(), MovementFeed(state)
    for flight, news in state.progress.items():
        if (leg := news.leg) is None or news.movement in (Movement.ON, Movement.IN):
            continue
        if leg.arrival + state.operation.overdue_minutes < state.now:
            if scenario.flown_routes[leg.tail][-1] is leg and feed.has_missed(leg.arrival):
                description = f"{flight} was due in at {spoken(leg.arrival)}, and there is no news of it"
                yield Finding(AlertKind.OVERDUE, flight, description, flight)
            continue
        for report in scenario.reported(DisruptionKind.AIRPORT_CLOSED, leg.destination):
            if report.covers(leg.arrival):
                description = f"{report}, with {flight} already on its way"
                yield Finding(AlertKind.AIRPORT_CLOSED, leg.destination, description, flight)


def _crew_conflicts(projection: Projection) -> Iterator[Finding]:
    kinds = {
        ConflictKind.DELAY: AlertKind.CREW_MISCONNECTION,
        ConflictKind.SHORTAGE: AlertKind.CREW_MISSING,
        ConflictKind.RULE: AlertKind.CREW_LIMIT,
    }
    for conflict in find_conflicts(projection.scenario, projection.outcome):
        # A cancelled flight has its own cause; what it does to its crew shows on their next leg.
        if conflict.hard and conflict.kind in kinds:
            subject = conflict.crew[0] if conflict.crew else conflict.flight
            yield Finding(kinds[conflict.kind], subject, _in_words(projection, conflict), conflict.flight)


def _in_words(projection: Projection, conflict: Conflict) -> str:
    if conflict.rule == "crew_out":
        reports = (projection.scenario.reported(DisruptionKind.CREW_OUT, crew) for crew in conflict.crew)
        return "; ".join(str(report) for each in reports for report in each if report.covers(conflict.time))
    if not conflict.crew:
        return f"{conflict.flight} {conflict.message}"
    words = f"{', '.join(conflict.crew)} on {conflict.flight}: {conflict.message}"
    return f"{words}; {conflict.option}" if conflict.option else words
