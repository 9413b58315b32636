"""Through flights that may not be split. The second leg flies alone only if the first is cancelled.

A network can only demand the link. Branch and bound starts with no links, and where a plan splits a flight,
either demands that link or cancels its first leg.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from tailswap.aircraft.method import Method, Search
from tailswap.aircraft.variants.trials import Trials
from tailswap.model import Lock, LockKind, Plan, Scenario
from tailswap.rules import check_aircraft
from tailswap.rules.routes import through_from

LINKED_SHARE = 0.7
"""Of the time, for the first search, with the links demanded. Few plans gain by doing without one."""
NODE_SHARE = 0.4
NO_FLIGHT = "\0"


class _Node(NamedTuple):
    linked: frozenset[str]
    alone: frozenset[str]
    """Second legs whose first is cancelled."""
    bound: float


def open_links(scenario: Scenario) -> dict[str, str]:
    """Return the first leg of each second one that may not be split from it, while neither has left."""
    if scenario.costs.broken_through is not None:
        return {}
    seconds = (f for f in scenario.flights.values() if f.through_from and f.id not in scenario.flown)
    firsts = {flight.id: through_from(scenario, flight) for flight in seconds}
    return {second: first for second, first in firsts.items() if first and first not in scenario.flown}


def unlinked(scenario: Scenario, seconds: Collection[str]) -> Scenario:
    """These flights continue no flight of the scenario, but still take a transit time."""
    loose = {name: replace(scenario.flights[name], through_from=NO_FLIGHT) for name in seconds}
    return replace(scenario, flights={**scenario.flights, **loose}) if loose else scenario


def as_split(scenario: Scenario, plan: Plan | None) -> Scenario:
    """Return the scenario in which a first leg must be cancelled if the plan flies its second without it."""
    if plan is None or not plan.cancelled:
        return scenario
    links = open_links(scenario).items()
    return _without(
        scenario, [first for second, first in links if first in plan.cancelled and second in plan.legs]
    )


def with_through_flights(method: Method, scenario: Scenario, search: Search) -> Plan:
    if not (links := open_links(scenario)):
        return method(scenario, search)
    trials = Trials(method, scenario, search)
    trials.offer(first := trials.solve(as_split(scenario, search.start), LINKED_SHARE, search.start))
    if (first.bound is not None and search.prove) or any(_is_harmed(scenario, first, s) for s in links):
        trials.prove(_branch_and_bound(trials, links))
    if trials.go_on and first.bound != first.cost and search.patience is None:
        trials.offer(trials.solve(as_split(scenario, trials.best), 1, trials.best))
    return trials.result()


def _without(scenario: Scenario, firsts: Collection[str]) -> Scenario:
    kept = {lock.flight for lock in scenario.locks if lock.kind == LockKind.NEVER_CANCEL} if firsts else ()
    locks = [Lock(LockKind.MUST_CANCEL, first) for first in sorted(firsts) if first not in kept]
    return replace(scenario, locks=(*scenario.locks, *locks)) if locks else scenario


def _is_harmed(scenario: Scenario, plan: Plan, second: str) -> bool:
    flight, leg = scenario.flights[second], plan.legs.get(second)
    return leg is None or leg.departure > flight.departure or flight.through_from in plan.cancelled


def _branch_and_bound(trials: Trials, links: dict[str, str]) -> float | None:
    """Search depth first, and return the least bound of the leaves and of the nodes that are left."""
    scenario, leaves = trials.scenario, [trials.best.cost]
    nodes = [_Node(frozenset(), frozenset(), -math.inf)]
    while nodes and trials.go_on:
        node = nodes.pop()
        variant = unlinked(scenario, links.keys() - node.linked - node.alone)
        plan = trials.solve(
            _without(variant, [links[second] for second in node.alone]), NODE_SHARE, trials.best
        )
        node = node._replace(bound=max(node.bound, -math.inf if plan.bound is None else plan.bound))
        split = [fault.subject for fault in check_aircraft(scenario, plan).faults if fault.rule == "through"]
        if not split:
            trials.offer(plan)
        if split and trials.may_beat(plan):
            nodes += _children(node, split)
        else:
            leaves.append(node.bound)
    bound = min([*leaves, *(node.bound for node in nodes)])
    return bound if bound > -math.inf else None


def _children(node: _Node, split: list[str]) -> Iterator[_Node]:
    for count, second in enumerate(split):
        yield _Node(node.linked.union(split[:count]), node.alone | {second}, node.bound)
    yield _Node(node.linked.union(split), node.alone, node.bound)
