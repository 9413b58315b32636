"""Propose the ferries that might mend a plan. The search then treats them as legs that need not fly."""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from tailswap.model import NEVER, DisruptionKind, Flight, Minute, Plan, Scenario
from tailswap.model.plan import added_id
from tailswap.rules.ferries import FerryTimes
from tailswap.rules.flights import departure_window
from tailswap.rules.judge import whole_routes
from tailswap.rules.routes import keeps_check

NEEDS = 40
SOURCES = 4
LONG_DELAY = 45
TILES = 300
"""The most ferries that are offered without a need for each."""


class _Stay(NamedTuple):
    tail: str
    station: str
    ready: Minute
    leaves: Minute


class _Need(NamedTuple):
    """One of `tails` is wanted at a station by a time. It is then free again at `release`, if anywhere."""

    tails: frozenset[str]
    station: str
    time: Minute
    release: tuple[str, Minute] | None = None


def propose_ferries(scenario: Scenario, plan: Plan) -> list[Flight]:
    """Return ferries from the idlest tails to where the plan lacks one, and back again."""
    times, stays = FerryTimes(scenario), list(_stays(scenario, plan))
    ferries: dict[str, Flight] = {}

    def propose(tail: str, origin: str, destination: str, time: Minute) -> None:
        ferries.update((each.id, each) for each in _ferry(scenario, times, tail, origin, destination, time))

    for need in list(_needs(scenario, plan))[:NEEDS]:
        offers = []
        for stay in stays:
            if stay.tail in need.tails and (block := times.between(stay.station, need.station)):
                in_time = need.time - block - scenario.aircraft[stay.tail].turn_minutes
                if stay.ready <= in_time + scenario.max_delay_minutes:
                    ideal = stay.ready if need.time == NEVER else in_time - scenario.max_delay_minutes // 2
                    offers.append((stay.leaves, -stay.ready, max(stay.ready, ideal), stay))
        for _, _, time, stay in sorted(offers, reverse=True)[:SOURCES]:
            propose(stay.tail, stay.station, need.station, time)
            if need.release:
                propose(stay.tail, need.release[0], stay.station, need.release[1])
        if need.release and need.time != NEVER:
            propose(min(need.tails), need.station, need.release[0], max(scenario.now, need.time))
    return list(ferries.values())


def tile_ferries(scenario: Scenario, plan: Plan) -> list[Flight]:
    """Return ferries at all times between the stations in need and those where their fleets' tails end.

    A ferry may wait as long as a flight may, so that a few cover a whole day. This finds those that pay
    only together with other changes. The neediest stations come first, for as many as there is room.
    """
    needs, planes = list(_needs(scenario, plan)), scenario.aircraft
    ahead = [flight for flight in scenario.flights.values() if flight.id not in scenario.flown]
    if not (needs and ahead):
        return []
    tails = sorted({min(need.tails) for need in needs})
    wanted = {tail for need in needs for tail in need.tails}
    ends = [stay.station for stay in _stays(scenario, plan) if stay.leaves == NEVER and stay.tail in wanted]
    released = [need.release[0] for need in needs if need.release]
    stations = list(dict.fromkeys([*(need.station for need in needs), *released, *ends]))
    last = max(flight.arrival for flight in ahead) + scenario.max_delay_minutes
    starts = range(scenario.now, last + 1, scenario.max_delay_minutes + 1)
    one_of_each = list({planes[tail].fleet: tail for tail in tails}.values())
    room = TILES // (len(starts) * len(one_of_each) or 1)
    pairs = [(one, other) for count, one in enumerate(stations) for other in stations[:count]][: room // 2]
    times = FerryTimes(scenario)
    return [
        ferry
        for tail, pair, time in product(one_of_each, pairs, starts)
        for origin, destination in (pair, pair[::-1])
        for ferry in _ferry(scenario, times, tail, origin, destination, time)
    ]


def _ferry(
    scenario: Scenario, times: FerryTimes, tail: str, origin: str, destination: str, time: Minute
) -> Iterator[Flight]:
    name = added_id(origin, destination, time, tail)
    if (
        (block := times.between(origin, destination))
        and name not in scenario.flown
        and name not in scenario.flights
    ):
        yield Flight(name, origin, destination, time, time + block, tail, 0, 0, 0)


def _stays(scenario: Scenario, plan: Plan) -> Iterator[_Stay]:
    for tail, route in whole_routes(scenario, list(plan.legs.values())).items():
        plane = scenario.aircraft[tail]
        station, ready = plane.station, plane.available_from or 0
        for leg in [*route, None]:
            ready = max(ready, scenario.now)
            for out in sorted(
                scenario.reported(DisruptionKind.AIRCRAFT_OUT, tail), key=lambda out: out.start
            ):
                ready = out.end if out.covers(ready) else ready
            if ready < NEVER and (leg is None or leg.flight not in scenario.flown):
                yield _Stay(tail, station, ready, leg.departure if leg else NEVER)
            if leg:
                station, ready = leg.destination, leg.arrival + plane.turn_minutes


def _needs(scenario: Scenario, plan: Plan) -> Iterator[_Need]:
    """Missed checks first, then stations short at the end, then cancelled and long delayed flights."""
    routes, planes = whole_routes(scenario, list(plan.legs.values())), scenario.aircraft
    fleets = {a.fleet: frozenset(t for t in planes if planes[t].fleet == a.fleet) for a in planes.values()}
    for check in scenario.maintenance:
        if check.start > scenario.now and not keeps_check(planes[check.tail], routes[check.tail], check):
            yield _Need(frozenset({check.tail}), check.station, check.start, (check.station, check.end))
    short = Counter(
        (w.fleet, w.station) for w in scenario.wanted if w.fleet in fleets for _ in range(w.count)
    )
    short -= Counter(
        (a.fleet, routes[t][-1].destination if routes[t] else a.station) for t, a in planes.items()
    )
    for fleet, station in short:
        yield _Need(fleets[fleet], station, NEVER)
    for flight in sorted(
        scenario.flights.values(), key=lambda flight: (flight.id in plan.legs, flight.departure)
    ):
        earliest, leg = departure_window(scenario, flight)[0], plan.legs.get(flight.id)
        if flight.id not in scenario.flown and (leg is None or leg.departure > earliest + LONG_DELAY):
            free = earliest + flight.block + planes[flight.tail].turn_minutes
            yield _Need(
                fleets[scenario.fleet_of(flight)], flight.origin, earliest, (flight.destination, free)
            )
