"""The periods in which an airport's movements are counted, under reported rates and standing capacities."""

from collections.abc import Iterator
from typing import NamedTuple

from tailswap.model import Capacity, Disruption, DisruptionKind, Minute, Scenario


class Period(NamedTuple):
    """At most `limit` departures, or landings, from `start` to before `end`."""

    airport: str
    landing: bool
    start: Minute
    end: Minute
    limit: int
    source: Disruption | Capacity


def periods(scenario: Scenario, first: Minute, last: Minute) -> Iterator[Period]:
    """Yield every period that touches `first` to `last`."""
    for report in scenario.disruptions:
        if report.kind == DisruptionKind.AIRPORT_RATE:
            limits = report.departures_per_hour, report.arrivals_per_hour
            for start, end in _cut(report.start, report.end, report.period_minutes, first, last):
                yield from _both_ways(report.target, start, end, limits, report)
    for capacity in scenario.capacities:
        limits = capacity.departures, capacity.arrivals
        for day in capacity.days(first, last):
            for start, end in _cut(*day, capacity.period_minutes, first, last):
                if capacity.since <= start < capacity.until:
                    yield from _both_ways(capacity.airport, start, end, limits, capacity)


def _cut(start: Minute, end: Minute, length: int, first: Minute, last: Minute) -> list[tuple[Minute, Minute]]:
    opening = start + max(0, first - start) // length * length
    return [(time, min(time + length, end)) for time in range(opening, min(end, last + 1), length)]


def _both_ways(
    airport: str, start: Minute, end: Minute, limits: tuple[int | None, ...], source: Disruption | Capacity
) -> Iterator[Period]:
    for landing, limit in zip((False, True), limits, strict=True):
        if limit is not None:
            yield Period(airport, landing, start, end, limit, source)
