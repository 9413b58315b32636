"""Where and when a route keeps each maintenance check, and what it costs to move or miss one.

A plan does not say where its checks are: each is at the cheapest place that its tail's route allows.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from tailswap.model import NEVER, Aircraft, Leg, Maintenance, Minute, Scenario
from tailswap.model.clock import spoken
from tailswap.rules.routes import is_lost, keeps_check
from tailswap.rules.verdict import Verdict


class Stay(NamedTuple):
    """A tail on the ground, from `start` to before `end`."""

    tail: str
    station: str
    start: Minute
    end: Minute
    inbound: Leg | None
    outbound: Leg | None


def stays(plane: Aircraft, route: Sequence[Leg]) -> Iterator[Stay]:
    for inbound, outbound in zip([None, *route], [*route, None], strict=True):
        station, start = (inbound.destination, inbound.arrival) if inbound else (plane.station, 0)
        yield Stay(plane.tail, station, start, outbound.departure if outbound else NEVER, inbound, outbound)


def start_window(scenario: Scenario, check: Maintenance) -> tuple[Minute, Minute]:
    """Return the first and last start of a check that moves. None moves into the past."""
    first, last = check.starts
    return max(first, scenario.now), last


def move_price(check: Maintenance, placed: Maintenance) -> float:
    return check.move_cost * (placed.start != check.start) + check.station_cost * (
        placed.station != check.station
    )


def placement(scenario: Scenario, route: Sequence[Leg], check: Maintenance) -> Maintenance | None:
    """Return a check as its tail's route keeps it at the least price and shift, or None if it is missed."""
    plane = scenario.aircraft[check.tail]
    if keeps_check(plane, route, check):
        return check.at(check.station, check.start)
    if not check.movable:
        return None
    (first, last), options = start_window(scenario, check), []
    for stay in stays(plane, route):
        earliest, latest = max(first, stay.start), min(last, stay.end - (check.end - check.start))
        if earliest <= latest and stay.station in check.stations:
            options.append(check.at(stay.station, min(max(check.start, earliest), latest)))
    return min(
        (option for option in options if keeps_check(plane, route, option)),
        key=lambda option: (move_price(check, option), abs(option.start - check.start)),
        default=None,
    )


def is_beyond_saving(scenario: Scenario, check: Maintenance) -> bool:
    """Tell whether what has happened already makes a check missed wherever it may go."""
    if not check.movable:
        return is_lost(scenario, check)
    first, last = start_window(scenario, check)
    latest = [check.at(station, last) for station in check.stations if first <= last]
    return all(is_lost(scenario, each) for each in (check, *latest))


def price_checks(scenario: Scenario, routes: Mapping[str, Sequence[Leg]], verdict: Verdict) -> None:
    for check in scenario.maintenance:
        if placed := placement(scenario, routes[check.tail], check):
            verdict.charge("moved_maintenance", move_price(check, placed))
            continue
        verdict.charge("missed_maintenance", scenario.costs.missed_maintenance)
        if check.mandatory and not is_beyond_saving(scenario, check):
            verdict.fault("check", check.tail, demand_of(check))


def unkept(scenario: Scenario, routes: Mapping[str, Sequence[Leg]]) -> list[Maintenance]:
    """Return the mandatory checks that these routes miss, and that could still be kept."""
    return [
        check
        for check in scenario.maintenance
        if check.mandatory
        if not (placement(scenario, routes[check.tail], check) or is_beyond_saving(scenario, check))
    ]


def fixed(scenario: Scenario, routes: Mapping[str, Sequence[Leg]]) -> Scenario:
    """Return the scenario with each check held where these routes keep it, or else where it was planned."""
    if not any(check.movable for check in scenario.maintenance):
        return scenario
    placed = (
        placement(scenario, routes[check.tail], check) or check.at(check.station, check.start)
        for check in scenario.maintenance
    )
    return replace(scenario, maintenance=tuple(placed))


def demand_of(check: Maintenance) -> str:
    first, last = check.starts
    when = spoken(first) if first == last else f"a time between {spoken(first)} and {spoken(last)}"
    limit = "" if check.flying_minutes is None else f", within {check.flying_minutes} min of flying"
    return f"must be at {' or '.join(check.stations)} from {when} for its check{limit}"
