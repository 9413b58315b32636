"""Which members' timelines still hold in a newer scenario. Between two events, most do."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from tailswap.model import Disruption, DisruptionKind, Scenario
from tailswap.rules.crew.timeline import Timeline

_BY_MEMBER = {"now", "flights", "flown", "aircraft", "disruptions", "crew", "rosters"}
_UNREAD = {"costs", "locks", "maintenance", "amended", "flown_crew", "loads", "itineraries", "occupied"}
_FOR_ALL = [each.name for each in fields(Scenario) if each.name not in _BY_MEMBER | _UNREAD]
"""If one of these differs, nothing is kept. A new field of `Scenario` is among them by default."""


def carried_over(timelines: Mapping[str, Timeline], old: Scenario, new: Scenario) -> dict[str, Timeline]:
    """Return those timelines of `old` that `new` would give too, each with what it has worked out."""
    if any(getattr(old, name) != getattr(new, name) for name in _FOR_ALL) or _fleets(old) != _fleets(new):
        return {}
    flights = _differing(old.flights, new.flights) | _differing(old.flown, new.flown)
    stale = {report.target for report in _absences(old) ^ _absences(new)}
    if old.rosters is not new.rosters:
        stale |= {crew for crew, _ in old.rosters ^ new.rosters}
    if flights:
        stale |= {crew for crew, flight in new.rosters if flight in flights}
    latest = None if old.now == new.now else max(old.now, new.now)
    return {
        crew: timeline.moved_to(new, member, flights)
        for crew, timeline in timelines.items()
        if crew not in stale and (member := new.crew.get(crew))
        if member is timeline.member or member == timeline.member
        if latest is None or not timeline.reads_the_clock(latest)
    }


def _differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> set[str]:
    if old is new:
        return set()
    changed = {name for name, value in new.items() if (was := old.get(name)) is not value and was != value}
    return changed | (old.keys() - new.keys())


def _absences(scenario: Scenario) -> set[Disruption]:
    return {report for report in scenario.disruptions if report.kind == DisruptionKind.CREW_OUT}


def _fleets(scenario: Scenario) -> dict[str, str]:
    return {tail: plane.fleet for tail, plane in scenario.aircraft.items()}
