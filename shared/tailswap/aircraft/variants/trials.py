"""Solving variants of a scenario in turn, and keeping the best of their plans."""

import math
from dataclasses import replace

from tailswap.aircraft.core.bounds import checked_bound
from tailswap.aircraft.method import Method, Progress, Search, Steering
from tailswap.model import Plan, Scenario
from tailswap.rules import check_aircraft

LEAST_SHARE = 0.02
"""No trial begins with less than this share of the search's time left."""
CENT = 0.005


class Trials:
    def __init__(self, method: Method, scenario: Scenario, search: Search) -> None:
        self.method, self.scenario, self.search = method, scenario, search
        self.best = Plan({})
        self.bound: float | None = None
        self._rank = math.inf, math.inf

    @property
    def proven(self) -> bool:
        return self.bound is not None and not self._rank[0] and self.best.cost <= self.bound + CENT

    @property
    def go_on(self) -> bool:
        return not self.proven and self.search.seconds_left > LEAST_SHARE * self.search.time_limit

    def solve(
        self, variant: Scenario, share: float, start: Plan | None, steering: Steering | None = None
    ) -> Plan:
        """Return a variant's plan, with its cost and bound there, in a share of the time left."""
        part = replace(self.search.part(share), start=start, progress=lambda progress: None)
        return self.method(variant, replace(part, steering=steering or part.steering))

    def offer(self, plan: Plan) -> bool:
        """Keep a plan if it breaks fewer rules, or as few and costs less; tell whether it was kept."""
        verdict = check_aircraft(self.scenario, plan)
        rank = len(verdict.faults), verdict.cost + self.steered(plan)
        if rank >= (self._rank[0], self._rank[1] - CENT):
            return False
        self.best, self._rank = replace(plan, cost=verdict.cost, bound=None), rank
        if verdict.legal:
            self.search.progress(Progress(verdict.cost, self.bound))
        return True

    def prove(self, bound: float | None) -> None:
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bound = bound

    def may_beat(self, plan: Plan) -> bool:
        """Tell whether a plan is cheaper in its own variant than the best is in the scenario."""
        return bool(self._rank[0]) or plan.cost + self.steered(plan) < self._rank[1] - CENT

    def steered(self, plan: Plan) -> float:
        """Return what a plan pays for revisions and steered cancellations."""
        steering = self.search.steering
        cancelled = sum(steering.cancel.get(flight, 0) for flight in plan.cancelled)
        return steering.price_of_revisions(plan) + cancelled

    def result(self) -> Plan:
        return replace(self.best, bound=None if self._rank[0] else checked_bound(self.bound, self.best.cost))
