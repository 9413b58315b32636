"""A true bound for a search that has none of its own.

A freeze, a window or steering restricts a search, so that its bound does not hold for every plan. Its
prices still give one, once they are adjusted to the unrestricted network and checked there.
"""

from dataclasses import replace

import numpy as np

from tailswap.aircraft.auto.branch_and_price.tree import Tree
from tailswap.aircraft.auto.lagrangian.bound import Bounding
from tailswap.aircraft.auto.parameters import Parameters
from tailswap.aircraft.auto.recall import learnt, recall
from tailswap.aircraft.auto.root import root_relaxation
from tailswap.aircraft.auto.threads import run_threads
from tailswap.aircraft.core.assignment_costs import by_tail
from tailswap.aircraft.core.incumbent import Incumbent
from tailswap.aircraft.core.pool import Routes
from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.core.scale import leg_floors
from tailswap.aircraft.method import Search
from tailswap.aircraft.variants.holding import relaxed
from tailswap.model import Scenario


def lower_bound(scenario: Scenario, search: Search, parameters: Parameters | None = None) -> float | None:
    """Return a cost that no legal plan beats, or None if none worth stating is found in time.

    It takes one thread. With a `patience`, it ends at the first check that finds the prices sound.
    """
    if scenario.costs.adds_flights:
        return None
    problem, chosen = Problem(relaxed(scenario)), parameters or Parameters()
    if not problem.bounds_plans:
        return None
    incumbent, floor = (
        Incumbent(problem, replace(search, patience=None)),
        float(leg_floors(problem.network).sum()),
    )
    incumbent.prove(floor)
    floor = incumbent.bound or 0

    def branch(rng: np.random.Generator) -> None:
        prices = recall(problem, search.knowledge).prices
        tree = Tree(by_tail(problem.network), incumbent.best, prices, incumbent.scale, rng)
        while not (tree.finished or incumbent.stop[0]):
            tree.advance(10**12, incumbent.stop)
        incumbent.offer(tree.best)
        incumbent.prove(tree.bound)
        incumbent.finish()

    def relax(rng: np.random.Generator) -> None:
        root = root_relaxation(incumbent, recall(problem, search.knowledge), chosen.relaxation)
        bounding, prices, solved = Bounding(root), root.prices, not incumbent.stop[0]
        while not (
            incumbent.stop[0] or bounding.stalled or (bounding.settled and search.patience is not None)
        ):
            bounding.step(incumbent, rng)
        if search.knowledge is not None and solved:
            search.knowledge.lessons = learnt(problem, prices, root.cells, Routes.blank(0, 0))
        incumbent.finish()

    run_threads(incumbent, 1, branch if len(problem.flights) <= chosen.small else relax)
    bound = incumbent.cost if incumbent.optimal else incumbent.bound
    return (
        problem.plan_bound(bound, incumbent.cost + problem.sunk_cost)
        if incumbent.optimal or bound != floor
        else None
    )
