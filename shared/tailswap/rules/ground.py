"""Limits on the aircraft that are on the ground at a station: its stands, or its shelter in a storm.

No plan may bring an aircraft too many. Those that stand there already, or are on their way, may have no way
out: too many of them are charged for and are no fault, so that there is always a legal plan.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tailswap.model import Disruption, DisruptionKind, Leg, Minute, Scenario
from tailswap.model.clock import spoken
from tailswap.rules.checks import Stay, stays
from tailswap.rules.flights import cancel_cost
from tailswap.rules.verdict import Verdict

EXCESS_CANCELLATIONS = 5
"""Unless the costs say otherwise, an aircraft too many costs so many of the dearest cancellations."""


class Crowd(NamedTuple):
    """More aircraft than a limit allows, until one leaves or the limit ends."""

    limit: Disruption
    last_minute: Minute
    stays: Sequence[Stay]
    """Those that no plan has brought come first, and the others in the order of their arrival."""

    @property
    def surplus(self) -> Sequence[Stay]:
        return self.stays[self.limit.stands :]


def ground_limits(scenario: Scenario) -> list[Disruption]:
    """Return the limits that have not ended."""
    reports = scenario.disruptions
    return [each for each in reports if each.kind == DisruptionKind.GROUND_LIMIT and each.end > scenario.now]


def stays_at(scenario: Scenario, routes: Mapping[str, Sequence[Leg]], station: str) -> list[Stay]:
    """Return the stays that have not ended before `now`."""
    return [
        stay
        for tail, plane in scenario.aircraft.items()
        if not plane.surface
        for stay in stays(plane, routes[tail])
        if stay.station == station and stay.end >= scenario.now
    ]


def is_brought(scenario: Scenario, stay: Stay) -> bool:
    return stay.inbound is not None and stay.inbound.flight not in scenario.flown


def crowds(scenario: Scenario, routes: Mapping[str, Sequence[Leg]]) -> Iterator[Crowd]:
    for limit in ground_limits(scenario):
        first = max(limit.start, scenario.now)
        there = [s for s in stays_at(scenario, routes, limit.target) if s.start < limit.end and s.end > first]
        there.sort(key=lambda stay: (is_brought(scenario, stay), stay.start, stay.tail))
        # The count falls only as a stay ends, so it peaks just before.
        for end in sorted({min(stay.end, limit.end) for stay in there}):
            present = [stay for stay in there if stay.start < end <= stay.end]
            if len(present) > (limit.stands or 0):
                yield Crowd(limit, end - 1, present)


def excess_price(scenario: Scenario) -> float:
    if (price := scenario.costs.excess_aircraft) is not None:
        return price
    return EXCESS_CANCELLATIONS * max(
        (cancel_cost(scenario, f) for f in scenario.flights.values()), default=0
    )


def judge_ground(scenario: Scenario, routes: Mapping[str, Sequence[Leg]], verdict: Verdict) -> None:
    stuck: dict[Disruption, int] = {}
    faulty: dict[str, str] = {}
    for crowd in crowds(scenario, routes):
        brought = [stay for stay in crowd.surplus if is_brought(scenario, stay)]
        stuck[crowd.limit] = max(stuck.get(crowd.limit, 0), len(crowd.surplus) - len(brought))
        for stay in brought:
            assert stay.inbound
            since = spoken(max(stay.start, crowd.limit.start))
            faulty.setdefault(
                stay.inbound.flight, f"leaves {stay.tail} with no place at {since}: {crowd.limit}"
            )
    for flight, message in faulty.items():
        verdict.fault("ground_limit", flight, message)
    if count := sum(stuck.values()):
        verdict.charge("excess_aircraft", count * excess_price(scenario))
