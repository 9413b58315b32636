"""Sharing out the seats of some members anew, by column generation at fixed times and tails.

The ranks do not affect each other then. For a group of one rank, the master chooses a pairing for each
member so that the same seats stay filled. GLOP solves its relaxation, whose duals are the prices of the
seats, and shortest paths under those prices supply new pairings. A dive then makes the choice whole.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from tailswap.aircraft.core.network import BARRED
from tailswap.aircraft.method import Search
from tailswap.crew.annealing.arrays import Roster, new_journal
from tailswap.crew.annealing.shortest_paths import cheapest_pairings, new_paths
from tailswap.crew.annealing.translation import Translation, route_of

COSTLY, IDLE, OTHERS = 160, 100, 60
"""At scale 1, the most members of a group who cost something, who fly nothing, and who fly as rostered."""
GENERATING_SHARE, MOST_ROUNDS = 0.6, 30
"""Of the time, and of rounds of pricing, before the dive."""
LONGEST_SOLVE_SECONDS = 600
LEAST_GAIN = 0.5
"""A pairing whose reduced cost is nearer to zero is not worth a column."""
SLACK = 0.001
"""So much of each seat may stay open or be taken twice for free, which keeps prices near zero. Without it,
they jump about among the many that suit a master in which most members have a single pairing."""
WHOLE, SURE = 0.9, 0.7
"""A share above the first counts as 1. Of the others, the dive fixes those above the second, or one."""

Routes = dict[int, tuple[int, ...]]


class _Column(NamedTuple):
    unit: int
    route: tuple[int, ...]
    cost: float


def group_of(
    translation: Translation, roster: Roster, rank: int, rng: random.Random, scale: float
) -> list[int]:
    """Return members of a rank, or none if nobody costs anything. Those who traded legs stay together."""
    of_rank, states = translation.crews.units["rank"] == rank, roster.units
    costs, flies = states["cost"] > 0, states["length"] > 0
    costly, idle, others = (
        np.flatnonzero(of_rank & kind).tolist() for kind in (costs, ~costs & ~flies, ~costs & flies)
    )
    ties = defaultdict(list)
    for unit in costly:
        for leg in route_of(roster, unit):
            for other in translation.crews.rostered[leg].tolist() if leg >= 0 else ():
                if other >= 0 and of_rank[other]:
                    ties[unit].append(other)
                    ties[other].append(unit)
    group, unseen = dict[int, None](), rng.sample(costly, len(costly))
    while unseen and len(group) < scale * COSTLY:
        if (unit := unseen.pop()) not in group:
            group[unit] = None
            unseen += ties[unit]
    extra = (
        *rng.sample(idle, min(len(idle), int(scale * IDLE))),
        *rng.sample(others, min(len(others), int(scale * OTHERS))),
    )
    return sorted({*group, *extra}) if group else []


def shared_out(translation: Translation, roster: Roster, group: Sequence[int], search: Search) -> Routes:
    """Return routes for a group that fill the same seats for less, or none if none are found in time."""
    present = [
        _Column(unit, tuple(route_of(roster, unit)), float(roster.units["cost"][unit])) for unit in group
    ]
    master, generating = _Master(translation, roster, present), search.part(GENERATING_SHARE)
    for _ in range(MOST_ROUNDS):
        if not (generating.seconds_left and master.solve(search) and master.add_cheapest()):
            break
    while search.seconds_left and master.solve(search) and master.value < master.budget - LEAST_GAIN:
        shares = {column: share.solution_value() for column, share in master.shares.items()}
        if split := {column: share for column, share in shares.items() if 1 - WHOLE < share < WHOLE}:
            master.fix(split)
            if master.solve(search) and search.seconds_left > (1 - GENERATING_SHARE) * search.time_limit / 2:
                master.add_cheapest()
            continue
        chosen = [column for column, share in shares.items() if share >= WHOLE]
        if len(chosen) == len(present) and _seats(chosen) == _seats(present):
            cheaper = sum(column.cost for column in chosen) < master.budget - LEAST_GAIN
            return {column.unit: column.route for column in set(chosen) - set(present)} if cheaper else {}
        if not master.drop_slack():
            break
    return {}


def rerouted(roster: Roster, routes: Routes) -> Roster:
    """Return a copy, not yet priced, in which members have other routes."""
    result = roster.copy()
    legs = {max(leg, ~leg) for unit, route in routes.items() for leg in (*route, *route_of(roster, unit))}
    aboard = {leg: roster.riders[leg, : roster.legs["riders"][leg]].tolist() for leg in legs}
    aboard = {
        leg: [each for each in riders if max(each, ~each) not in routes] for leg, riders in aboard.items()
    }
    for unit, route in routes.items():
        result.routes[unit, : len(route)], result.units["length"][unit] = route, len(route)
        for leg in route:
            aboard[max(leg, ~leg)].append(unit if leg >= 0 else ~unit)
    if any(len(riders) > roster.riders.shape[1] for riders in aboard.values()):
        return roster.copy()
    for leg, riders in aboard.items():
        result.riders[leg, : len(riders)], result.legs["riders"][leg] = riders, len(riders)
    return result


def _seats(columns: Collection[_Column]) -> Counter[int]:
    return Counter(leg for column in columns for leg in column.route if leg >= 0)


class _Master:
    """The relaxation. Any row may stay unmet at a prohibitive cost, so that a dive stays feasible."""

    def __init__(self, translation: Translation, roster: Roster, present: Sequence[_Column]) -> None:
        self.pricing = translation.network, translation.crews, roster.copy(), new_journal(roster)
        self.paths, self.budget = new_paths(translation.crews, roster), sum(column.cost for column in present)
        self.solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        # Presolving would throw away the last basis.
        solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self.seats = {leg: solver.Constraint(count, count) for leg, count in _seats(present).items()}
        self.members = {column.unit: solver.Constraint(1, 1) for column in present}
        self.free, self.value = dict(self.members), self.budget
        self.shares: dict[_Column, Any] = {}
        self.slack = [solver.NumVar(-SLACK, SLACK, "") for _ in self.seats]
        for row, slack in zip(self.seats.values(), self.slack, strict=True):
            row.SetCoefficient(slack, 1)
        for row in *self.seats.values(), *self.members.values():
            self._variable(self.budget + 1, [row])
        for column in present:
            self._add(column)

    def solve(self, search: Search) -> bool:
        self.solver.SetTimeLimit(1 + int(1000 * min(search.seconds_left, LONGEST_SOLVE_SECONDS)))
        if solved := self.solver.Solve() == self.solver.OPTIMAL:
            self.value = self.solver.Objective().Value()
        return bool(solved)

    def add_cheapest(self) -> bool:
        """Add each member's best pairing at the prices of the last solve. Return whether any pays."""
        self.paths.prices[:] = -BARRED
        self.paths.prices[list(self.seats)] = [row.dual_value() for row in self.seats.values()]
        values, costs = (
            np.array([row.dual_value() - LEAST_GAIN for row in self.free.values()], float),
            np.zeros(len(self.free)),
        )
        cheapest_pairings(*self.pricing, self.paths, np.array(list(self.free), np.int64), values, costs)
        known = len(self.shares)
        for unit, cost in zip(self.free, costs.tolist(), strict=True):
            if cost < BARRED:
                self._add(_Column(unit, tuple(route_of(self.pricing[2], unit)), cost))
        return len(self.shares) > known

    def fix(self, split: Mapping[_Column, float]) -> None:
        for column in [each for each, share in split.items() if share > SURE] or [
            max(split, key=split.__getitem__)
        ]:
            self.shares[column].SetLb(1)
            self.free.pop(column.unit, None)

    def drop_slack(self) -> bool:
        """Return whether there still was any."""
        dropped, self.slack = self.slack, []
        for slack in dropped:
            slack.SetBounds(0, 0)
        return bool(dropped)

    def _add(self, column: _Column) -> None:
        if column not in self.shares:
            rows = self.members[column.unit], *(self.seats[leg] for leg in column.route if leg >= 0)
            self.shares[column] = self._variable(column.cost, rows)

    def _variable(self, cost: float, rows: Sequence[Any]) -> Any:
        variable = self.solver.NumVar(0, self.solver.infinity(), "")
        self.solver.Objective().SetCoefficient(variable, cost)
        for row in rows:
            row.SetCoefficient(variable, 1)
        return variable
