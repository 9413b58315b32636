"""What the chart and its tables are drawn from, in the report and on the board alike.

Times are minutes since 1970 UTC. A plan lists only how it differs from the schedule, so several
plans for a large airline cost little more to send than one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import zip_longest
from typing import Any, Literal

from tailswap.model import NEVER, Disruption, DisruptionKind, Leg, Lock, LockKind, Minute, Plan, Scenario
from tailswap.model.clock import MINUTES_PER_DAY, spoken
from tailswap.recovery.changes import moved_checks
from tailswap.recovery.figures import Figures, figures
from tailswap.report.duties import duty_view
from tailswap.report.limits import limits_view
from tailswap.report.passengers import connections_view, passenger_view
from tailswap.rules.slots import slot_of

View = dict[str, Any]
PlanKind = Literal["nothing", "in_force", "proposal", "earlier", "alternative", "what_if"]

SPAN_ROWS = {
    DisruptionKind.AIRCRAFT_OUT: "tail",
    DisruptionKind.CREW_OUT: "crew",
    DisruptionKind.AIRPORT_CLOSED: "station",
    DisruptionKind.AIRPORT_RATE: "station",
    DisruptionKind.GROUND_LIMIT: "station",
}
"""The kind of row on which each kind of disruption is drawn; the others show on their flight."""


def schedule_view(scenario: Scenario) -> View:
    rosters = _rosters(scenario)
    return {
        "now": scenario.now,
        "flights": [
            {
                "id": flight.id,
                "tail": flight.tail,
                "origin": flight.origin,
                "destination": flight.destination,
                "departure": flight.departure,
                "arrival": flight.arrival,
                "passengers": flight.passengers,
            }
            for flight in scenario.flights.values()
        ],
        "aircraft": [
            {
                "tail": plane.tail,
                "fleet": plane.fleet,
                "station": plane.station,
                "spare": plane.spare,
                "turn": plane.turn_minutes,
                **({"surface": True} if plane.surface else {}),
            }
            for plane in scenario.aircraft.values()
        ],
        "crew": [
            {
                "id": member.id,
                "rank": member.rank,
                "fleet": member.fleet,
                "station": member.station,
                "standby": member.standby,
                "roster": rosters[member.id],
            }
            for member in scenario.crew.values()
        ],
        "spans": list(_spans(scenario)),
        "locks": [
            {"flight": lock.flight, "kind": lock.kind, "text": lock_words(lock)}
            for lock in scenario.locks
            if lock.flight in scenario.flights
        ],
        "slots": {
            name: {"earliest": slot.start, "latest": slot.end - 1}
            for name in scenario.flights
            if (slot := slot_of(scenario, name))
        },
        "limits": limits_view(scenario),
        "departed": list(scenario.flown),
        "zones": dict(scenario.zones),
        **({"connections": connections_view(scenario)} if scenario.itineraries else {}),
    }


def plan_view(
    scenario: Scenario,
    plan: Plan,
    key: str,
    name: str,
    kind: PlanKind,
    faults: Sequence[str] = (),
    known: Figures | None = None,
) -> View:
    counted = asdict(known or figures(scenario, plan))
    counted |= counted.pop("passengers") or {}
    rosters, duties = _rosters(scenario), defaultdict(list)
    for seat in sorted(plan.crew, key=lambda seat: seat.flight):
        duties[seat.crew].append((seat.flight, seat.role.value))
    return {
        "key": key,
        "name": name,
        "kind": kind,
        "costs": counted.pop("costs"),
        "figures": counted,
        "faults": list(faults),
        **legs_view(scenario, plan),
        "crew": {
            member: duties[member]
            for member in (scenario.crew if plan.crew else ())
            if duties[member] != [(each, "operate") for each in rosters[member] if each not in plan.cancelled]
        },
        "duties": duty_view(scenario, plan),
        "moved_checks": [
            {"tail": move.check.tail, "was": move.check.start, "text": str(move)}
            | {"start": move.placed.start, "end": move.placed.end}
            for move in moved_checks(scenario, plan)
        ],
        "crew_notes": list(plan.crew_notes),
        **({"passengers": passenger_view(scenario, plan)} if plan.passengers else {}),
    }


def legs_view(scenario: Scenario, plan: Plan) -> View:
    return {
        "legs": {flight: asdict(leg) for flight, leg in plan.legs.items() if _differs(scenario, leg)},
        "cancelled": sorted(plan.cancelled),
        "reasons": dict(plan.reasons),
    }


def lock_words(lock: Lock) -> str:
    time = "its scheduled time" if lock.time is None else spoken(lock.time)
    return {
        LockKind.KEEP_TAIL: f"on {lock.tail or 'its scheduled tail'}",
        LockKind.KEEP_TIME: f"leaves at {time}",
        LockKind.NOT_BEFORE: f"leaves no earlier than {time}",
        LockKind.NOT_AFTER: f"leaves no later than {time}",
        LockKind.NEVER_CANCEL: "must fly",
        LockKind.MUST_CANCEL: "must be cancelled",
    }[lock.kind]


def harm_words(cancellations: int, delay: int) -> str:
    harm = [f"{cancellations} cancelled"] * bool(cancellations) + [f"{delay:,} min of delay"] * bool(delay)
    return f"Doing nothing: {', '.join(harm)}." if harm else ""


def reported_disruptions(scenario: Scenario, nothing: Plan) -> list[View]:
    """List a scenario's reports with the flights that they hit, ranked by what doing nothing would mean."""
    listed = []
    for number, report in enumerate(scenario.disruptions):
        if report.standing:
            continue
        hit = _flights_hit(scenario, report)
        lost = sum(flight in nothing.cancelled for flight in hit)
        delay = sum(
            nothing.legs[flight].departure - scenario.flights[flight].departure
            for flight in hit
            if flight in nothing.legs
        )
        severity = "high" if lost else "medium" if delay >= 60 else "low"
        detail = harm_words(lost, delay)
        view = {"id": str(number), "severity": severity, "cause": str(report), "detail": detail}
        listed.append((-lost, -delay, number, {**view, "flights": hit}))
    return [view for *_, view in sorted(listed)]


def _flights_hit(scenario: Scenario, report: Disruption) -> list[str]:
    if report.kind not in SPAN_ROWS:
        return [report.target] if report.target in scenario.flights else []
    if report.kind == DisruptionKind.GROUND_LIMIT:
        return [
            flight.id
            for rotation in scenario.rotations.values()
            for flight, onward in zip_longest(rotation, rotation[1:])
            if flight.destination == report.target and flight.arrival < report.end
            if onward is None or onward.departure > report.start
        ]
    hit = [
        flight
        for flight in scenario.flights.values()
        if {
            "tail": flight.tail == report.target and report.covers(flight.departure),
            "crew": (report.target, flight.id) in scenario.rosters and report.covers(flight.departure),
            "station": (flight.origin == report.target and report.covers(flight.departure))
            or (flight.destination == report.target and report.covers(flight.arrival)),
        }[SPAN_ROWS[report.kind]]
    ]
    return [flight.id for flight in sorted(hit, key=lambda flight: flight.departure)]


def _differs(scenario: Scenario, leg: Leg) -> bool:
    flight = scenario.flights.get(leg.flight)
    return flight is None or leg != Leg(
        flight.id, flight.tail, flight.origin, flight.destination, flight.departure, flight.arrival
    )


def _rosters(scenario: Scenario) -> dict[str, list[str]]:
    rosters = defaultdict(list)
    for member, flight in sorted(scenario.rosters):
        rosters[member].append(flight)
    return rosters


def _spans(scenario: Scenario) -> Iterator[View]:
    def span(on: str, target: str, kind: str, start: Minute, end: Minute, text: str) -> View:
        until = end if end < NEVER else None
        return {"on": on, "target": target, "kind": kind, "start": start, "end": until, "text": text}

    for check in scenario.maintenance:
        text = f"Check at {check.station} from {spoken(check.start)} until {spoken(check.end)}"
        text += ", mandatory" * check.mandatory + ", may move" * check.movable
        yield span("tail", check.tail, "maintenance", check.start, check.end, text)
    for plane in scenario.aircraft.values():
        if (until := plane.available_until) is not None:
            yield span("tail", plane.tail, "unavailable", until, NEVER, f"Not available from {spoken(until)}")
    for report in scenario.disruptions:
        if (on := SPAN_ROWS.get(report.kind)) and not report.standing:
            yield span(on, report.target, report.kind, report.start, report.end, str(report))
    first = min((flight.departure for flight in scenario.flights.values()), default=scenario.now)
    last = max((flight.arrival for flight in scenario.flights.values()), default=scenario.now)
    for curfew in scenario.curfews:
        text = f"{curfew.airport} has a curfew from {curfew.start:%H:%M} to {curfew.end:%H:%M} local"
        for start, end in curfew.nights(first - MINUTES_PER_DAY, last + MINUTES_PER_DAY):
            yield span("station", curfew.airport, "curfew", start, end, text)
