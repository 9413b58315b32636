"""From what a controller types to the event that removes or corrects it, or to an InputError."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypeVar

from tailswap.formats.names import Names, name_key
from tailswap.messages import events
from tailswap.model import Disruption, InputError, Maintenance, Minute, Scenario
from tailswap.model.airports import codes_of
from tailswap.model.clock import spoken

Removable = Literal["flight", "tail", "crew"]
_Span = TypeVar("_Span", Disruption, Maintenance)


def removal(scenario: Scenario, operation: str, what: Removable, text: str) -> events.Removal:
    envelope: dict[str, Any] = {"operation": operation, "time": scenario.now}
    if what == "tail":
        return events.AircraftRemoved(**envelope, tail=_named(what, scenario.aircraft, text))
    if what == "crew":
        return events.CrewRemoved(**envelope, crew=_named("crew member", scenario.crew, text))
    if (flight := _named(what, scenario.flights, text)) in scenario.flown:
        raise InputError(f"{flight} has already left")
    return events.FlightRemoved(**envelope, flight=flight)


def check_move(
    scenario: Scenario, operation: str, text: str, start: Minute | None, /, **changes: Any
) -> events.MaintenanceMoved:
    """`start` says which of the tail's checks is meant, if several are not yet over."""
    tail = _named("tail", scenario.aircraft, text)
    checks = [check for check in scenario.maintenance if check.tail == tail]
    check = _the_span(checks, start, scenario.now, f"check of {tail}")
    if station := changes.get("station"):
        served = {end for each in scenario.flights.values() for end in (each.origin, each.destination)}
        served |= {*check.stations, *(plane.station for plane in scenario.aircraft.values())}
        changes["station"] = _named("station", served, station)
    event = events.MaintenanceMoved(
        operation=operation, time=scenario.now, tail=tail, start=check.start, **changes
    )
    if event.new_end is not None:
        _check_order(event.new_start or check.start, event.new_end)
    return event


def outage_correction(
    scenario: Scenario, operation: str, text: str, kind: str | None, start: Minute | None, /, **changes: Any
) -> events.OutageCorrected:
    """`kind` and `start` say which outage is meant, if several are not yet over."""
    report = outage_of(scenario, text, kind, start)
    which: dict[str, Any] = {"kind": report.kind.value, "target": report.target, "start": report.start}
    which["period_minutes"] = report.period_minutes
    event = events.OutageCorrected(operation=operation, time=scenario.now, **which, **changes)
    if report.kind != "airport_rate" and {event.departures_per_hour, event.arrivals_per_hour} != {None}:
        raise InputError(f"only a reduced rate has movements an hour, and this is: {report}")
    if report.kind != "ground_limit" and event.stands is not None:
        raise InputError(f"only a limit on the ground has stands, and this is: {report}")
    corrected = event.applied_to(report)
    _check_order(corrected.start, corrected.end)
    return event


def outage_ending(
    scenario: Scenario, operation: str, text: str, kind: str | None, start: Minute | None
) -> events.OutageCorrected:
    """End an outage now. One that has not begun is withdrawn."""
    report = outage_of(scenario, text, kind, start)
    end = min(report.end, max(report.start, scenario.now))
    return outage_correction(scenario, operation, report.target, report.kind, report.start, new_end=end)


def outage_of(scenario: Scenario, text: str, kind: str | None, start: Minute | None) -> Disruption:
    kinds = [kind] if kind else events.OUTAGE_KINDS
    reports = [each for each in scenario.disruptions if each.kind in kinds]
    alike = [each for each in reports if each.target == text] or [
        each for each in reports if name_key(each.target) in codes_of(name_key(text))
    ]
    return _the_span(alike, start, scenario.now, f"outage of {text.strip()}")


def _named(noun: str, names: Iterable[str], text: str) -> str:
    try:
        return Names(noun, names).find(text.strip())
    except ValueError as error:
        raise InputError(str(error).replace("the scenario has", "the operation has")) from None


def _the_span(spans: Sequence[_Span], start: Minute | None, now: Minute, what: str) -> _Span:
    found = [each for each in spans if (each.end > now if start is None else each.start == start)]
    if not found:
        raise InputError(f"there is no {what}" + ("" if start is None else f" from {spoken(start)}"))
    if len(found) > 1:
        listed = "; ".join(
            str(each) if isinstance(each, Disruption) else f"from {spoken(each.start)}" for each in found
        )
        raise InputError(f"there is more than one {what}; say which: {listed}")
    return found[0]


def _check_order(start: Minute, end: Minute) -> None:
    if end < start:
        raise InputError(f"it would end at {spoken(end)}, before its start at {spoken(start)}")
