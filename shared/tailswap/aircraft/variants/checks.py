"""Checks that may move: a local search over their places, each of which a method then plans for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from tailswap.aircraft.method import Method, Search
from tailswap.aircraft.variants.trials import Trials
from tailswap.model import Maintenance, Plan, Scenario
from tailswap.rules.checks import Stay, fixed, move_price, placement, start_window, stays
from tailswap.rules.flights import delay_rate
from tailswap.rules.judge import whole_routes

FIRST_SHARE, RELAXED_SHARE, TRIAL_SHARE = 0.35, 0.3, 0.3
"""Of the time left: for the checks as they stand, for no movable checks at all, and for each other place."""
PLACES = 12
"""The most places that are tried for one check."""
SWAPS_TO_TAKE_A_STAY = 4
"""A tail that takes over another's stay trades about so many flights with it."""


def with_checks_fixed(scenario: Scenario, plan: Plan | None) -> Scenario:
    """Return the scenario with each check held where a plan keeps it, or else where it was planned.

    The plan costs as much there, less the prices of the moves.
    """
    if not any(check.movable for check in scenario.maintenance):
        return scenario
    if plan is None:
        return replace(scenario, maintenance=tuple(c.at(c.station, c.start) for c in scenario.maintenance))
    return fixed(scenario, whole_routes(scenario, list(plan.legs.values())))


def without_movable_checks(scenario: Scenario) -> Scenario:
    kept = tuple(check for check in scenario.maintenance if not check.movable)
    return scenario if len(kept) == len(scenario.maintenance) else replace(scenario, maintenance=kept)


def with_movable_checks(method: Method, scenario: Scenario, search: Search) -> Plan:
    if (relaxed := without_movable_checks(scenario)) is scenario:
        return method(scenario, search)
    trials = Trials(method, scenario, search)
    trials.offer(first := trials.solve(with_checks_fixed(scenario, search.start), FIRST_SHARE, search.start))
    if not trials.go_on:
        return trials.result()
    free = trials.solve(relaxed, RELAXED_SHARE, trials.best)
    trials.prove(free.bound)
    trials.offer(free)
    tried = set()
    for moves in _moves(scenario, free, trials.best):
        if not (trials.go_on and trials.may_beat(free)):
            break
        checks = with_checks_fixed(scenario, trials.best).maintenance
        if (checks := tuple(moves.get(number, check) for number, check in enumerate(checks))) not in tried:
            tried.add(checks)
            trials.offer(trials.solve(replace(scenario, maintenance=checks), TRIAL_SHARE, trials.best))
    if trials.go_on and first.bound != first.cost and search.patience is None:
        trials.offer(trials.solve(with_checks_fixed(scenario, trials.best), 1, trials.best))
    return trials.result()


def _moves(scenario: Scenario, free: Plan, best: Plan) -> Iterator[Mapping[int, Maintenance]]:
    """Yield places by the checks' numbers: the likeliest for all at once, then one at a time.

    A check is left alone if it costs nothing, and its tail flies as it would with no checks.
    """
    ideal, actual = (whole_routes(scenario, list(plan.legs.values())) for plan in (free, best))
    grounded = [stay for tail, plane in scenario.aircraft.items() for stay in stays(plane, ideal[tail])]
    places = {}
    for number, check in enumerate(scenario.maintenance):
        placed = placement(scenario, route := actual[check.tail], check)
        if check.movable and not (placed and route == ideal[check.tail] and not move_price(check, placed)):
            places[number] = _places(scenario, check, grounded)
    yield {number: options[0] for number, options in places.items()}
    for options in zip_longest(*places.values()):
        yield from ({number: option} for number, option in zip(places, options, strict=True) if option)


def _places(scenario: Scenario, check: Maintenance, grounded: Sequence[Stay]) -> list[Maintenance]:
    """Return a check's places in the stays of its fleet, by a guess at what each would cost."""
    (first, last), length = start_window(scenario, check), check.end - check.start
    planes, costs = scenario.aircraft, scenario.costs
    guesses = {check.at(check.station, check.start): float("inf")}
    for stay in grounded if first <= last else ():
        if stay.station not in check.stations or planes[stay.tail].fleet != planes[check.tail].fleet:
            continue
        onward = scenario.flights.get(stay.outbound.flight) if stay.outbound else None
        rate = delay_rate(scenario, onward) if onward else costs.delay_per_minute
        for start in max(first, stay.start), max(first, stay.start, check.start):
            if start <= last:
                place = check.at(stay.station, start)
                guess = move_price(check, place) + rate * max(0, start + length - stay.end)
                guess += (1 + SWAPS_TO_TAKE_A_STAY * costs.swap) * (stay.tail != check.tail)
                guesses[place] = min(guess, guesses.get(place, guess))
    for station in check.stations if first <= last else ():
        for start in last, min(max(first, check.start), last), first:
            guesses.setdefault(check.at(station, start), float("inf"))
    return sorted(guesses, key=guesses.__getitem__)[:PLACES]
