"""Limits on aircraft on the ground, by cutting planes.

The count at a moment is those who were there, plus arrivals, less departures. A network has slots for
arrivals, but cannot give one back for a departure. So for each moment at which some plan has had too many,
a variant holds that plan's departures by a high price, and allows only the arrivals that then fit.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from tailswap.aircraft.method import Method, Search, Steering
from tailswap.aircraft.variants.clearing import cleared
from tailswap.aircraft.variants.trials import Trials
from tailswap.model import NEVER, Disruption, DisruptionKind, Leg, Minute, Plan, Scenario
from tailswap.model.plan import added_id
from tailswap.rules.checks import Stay
from tailswap.rules.ferries import FerryTimes
from tailswap.rules.flights import cancel_cost, departure_window
from tailswap.rules.ground import Crowd, crowds, excess_price, ground_limits, is_brought, stays_at
from tailswap.rules.judge import whole_routes

RELAXED_SHARE, ROUND_SHARE = 0.25, 0.5
"""Of the time left: for the search with no limits, and for each round."""
ROUNDS = 12
HOLD_CANCELLATIONS = 8
"""A held departure that does not leave in time costs so many mean cancellations, and an end position."""

Cuts = dict[str, dict[Minute, int]]
"""By station and minute, the aircraft that are allowed."""


def without_ground_limits(scenario: Scenario) -> Scenario:
    kept = tuple(report for report in scenario.disruptions if report.kind != DisruptionKind.GROUND_LIMIT)
    return scenario if len(kept) == len(scenario.disruptions) else replace(scenario, disruptions=kept)


def with_ground_limits(method: Method, scenario: Scenario, search: Search) -> Plan:
    if not ground_limits(scenario):
        return method(scenario, search)
    trials, relaxed = Trials(method, scenario, search), without_ground_limits(scenario)
    if search.start:
        # With no time, a method returns its start as far as that still holds.
        trials.offer(cleared(scenario, trials.solve(relaxed, 0, search.start)))
    free = trials.solve(relaxed, RELAXED_SHARE, search.start)
    trials.prove(free.bound)
    trials.offer(cleared(scenario, free))
    if not _crowds(scenario, free) and trials.go_on and search.patience is None:
        free = trials.solve(relaxed, ROUND_SHARE, free)
        trials.prove(free.bound)
        trials.offer(cleared(scenario, free))
    if trials.may_beat(free):
        _cut(trials, free, by_ferry=False)
    if trials.may_beat(free) and scenario.costs.ferry is not None:
        _cut(trials, free, by_ferry=True)
    return trials.result()


def _cut(trials: Trials, plan: Plan, by_ferry: bool) -> None:
    """Add cuts until a plan keeps the limits, and go on from the best while that gains."""
    scenario, cuts = trials.scenario, Cuts()
    for _ in range(ROUNDS):
        if not trials.go_on:
            return
        crowded = _crowds(scenario, plan)
        for crowd in crowded:
            allowed, minute = cuts.setdefault(crowd.limit.target, {}), crowd.last_minute
            allowed[minute] = min(crowd.limit.stands or 0, allowed.get(minute, NEVER))
        start = _ferried_out(scenario, plan, crowded, everyone=by_ferry)
        variant, steering = _variant(scenario, trials.search.steering, start, cuts)
        before, plan = plan, trials.solve(variant, ROUND_SHARE, start, steering)
        gained = trials.offer(cleared(scenario, plan))
        if plan.legs == before.legs or not (gained or _crowds(scenario, plan)):
            return


def _crowds(scenario: Scenario, plan: Plan) -> list[Crowd]:
    return list(crowds(scenario, whole_routes(scenario, list(plan.legs.values()))))


def _variant(scenario: Scenario, given: Steering, plan: Plan, cuts: Cuts) -> tuple[Scenario, Steering]:
    routes = whole_routes(scenario, list(plan.legs.values()))
    mean = fmean([cancel_cost(scenario, flight) for flight in scenario.flights.values()] or [0])
    hold = round(HOLD_CANCELLATIONS * mean + scenario.costs.imbalance) + 1
    late, cancel = dict(given.late), dict(given.cancel)
    rates: list[Disruption] = []
    for station, allowed in cuts.items():
        there, minutes = stays_at(scenario, routes, station), sorted(allowed)
        rates += _arrival_rates(scenario, station, there, allowed)
        leaving = {stay.outbound.flight: (stay.end, hold) for stay in there if stay.outbound}
        leaving |= _ways_out(scenario, station, there, allowed)
        for flight, (time, price) in leaving.items():
            if time <= minutes[-1] and flight not in scenario.flown:
                late[flight] = (*late.get(flight, ()), (minutes[bisect_left(minutes, time)], price))
                cancel[flight] = cancel.get(flight, 0) + price
    relaxed = without_ground_limits(scenario)
    variant = replace(relaxed, disruptions=(*relaxed.disruptions, *rates))
    return variant, replace(given, late=late, cancel=cancel)


def _arrival_rates(
    scenario: Scenario, station: str, there: Sequence[Stay], allowed: Mapping[Minute, int]
) -> Iterator[Disruption]:
    """Yield a rate for each stretch up to a cut. Room that the plan does not use is left to the next."""
    arrivals = sorted(stay.start for stay in there if stay.start >= scenario.now)
    departures, standing = sorted(stay.end for stay in there), len(there) - len(arrivals)
    start, taken, last = scenario.now, 0, max(allowed)
    for minute in sorted(allowed):
        room = allowed[minute] - standing + bisect_right(departures, minute)
        total = max(taken, room if minute == last else min(room, bisect_right(arrivals, minute)))
        length = minute + 1 - start
        yield Disruption(
            DisruptionKind.AIRPORT_RATE, station, start, minute + 1, 0, None, total - taken, None, length
        )
        start, taken = minute + 1, total


def _ways_out(
    scenario: Scenario, station: str, there: Sequence[Stay], allowed: Mapping[Minute, int]
) -> dict[str, tuple[Minute, int]]:
    """Where too many stand unbrought, any flight that could take one away is worth that one's price."""
    unbrought = [stay for stay in there if not is_brought(scenario, stay)]
    stuck = [at for at, most in allowed.items() if sum(s.start <= at < s.end for s in unbrought) > most]
    if not stuck:
        return {}
    minute, price = min(stuck), round(excess_price(scenario))
    gone = {stay.outbound.flight for stay in there if stay.outbound and stay.end <= minute}
    return {
        name: (minute, price)
        for name, flight in scenario.flights.items()
        if flight.origin == station and name not in gone and departure_window(scenario, flight)[0] <= minute
    }


def _ferried_out(scenario: Scenario, plan: Plan, crowded: Sequence[Crowd], everyone: bool) -> Plan:
    """Add a ferry to the nearest station with no limit for each surplus aircraft that no plan has brought.

    With `everyone`, the others get one too. The method may drop any of them, and finds their ways back.
    """
    if scenario.costs.ferry is None or not crowded:
        return plan
    times, limited = FerryTimes(scenario), {limit.target for limit in ground_limits(scenario)}
    stations = {end for f in scenario.flights.values() for end in (f.origin, f.destination)}
    stations |= {end for _, end in scenario.routes}
    legs, sent = dict(plan.legs), defaultdict[str, set[Stay]](set)
    for crowd in crowded:
        here, most = crowd.limit.target, crowd.limit.stands or 0
        refuges = sorted((block, to) for to in stations - limited if (block := times.between(here, to)))
        staying = [
            s for s in crowd.stays if s not in sent[here] and (everyone or not is_brought(scenario, s))
        ]
        for stay in staying[: max(0, len(staying) - most)]:
            plane = scenario.aircraft[stay.tail]
            time = max(scenario.now, stay.start + plane.turn_minutes, plane.available_from or 0)
            block, to = next((each for each in refuges if each[1] not in plane.barred), (0, ""))
            time = max(time, crowd.limit.start - scenario.max_delay_minutes)
            name = added_id(here, to, time, stay.tail)
            if block and time <= crowd.last_minute and name not in legs:
                legs[name] = Leg(name, stay.tail, here, to, time, time + block)
                sent[here].add(stay)
    return replace(plan, legs=legs)
