"""The default method: a legal plan at once, improved on all cores until it is proven best or time is up."""

import time
from dataclasses import replace

import numpy as np

from tailswap.aircraft.auto.parameters import Parameters
from tailswap.aircraft.auto.schedule import Scheduler
from tailswap.aircraft.auto.tasks import Tasks
from tailswap.aircraft.auto.threads import run_threads
from tailswap.aircraft.auto.ties import TieBreak
from tailswap.aircraft.core.ferries import propose_ferries, tile_ferries
from tailswap.aircraft.core.incumbent import Incumbent
from tailswap.aircraft.core.network import NONE, Array, Assignment
from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.core.scale import leg_floors
from tailswap.aircraft.method import Search
from tailswap.aircraft.usual import ferries_in, follow
from tailswap.model import Flight, Plan, Scenario


def recover(scenario: Scenario, search: Search, parameters: Parameters | None = None) -> Plan:
    parameters = parameters or Parameters()
    if scenario.costs.ferry is None:
        return _search(
            Problem(scenario, search.steering, ferries_in(scenario, search.start)), search, parameters
        )
    plan = search.start
    proposed: list[Flight] = []
    for rounds_left in range(parameters.ferry_rounds, 0, -1):
        ferries = {ferry.id: ferry for ferry in (*proposed, *ferries_in(scenario, plan))}
        problem = Problem(scenario, search.steering, list(ferries.values()))
        plan = _search(problem, replace(search.part(1 / rounds_left), start=plan), parameters)
        proposed = propose_ferries(scenario, plan)
        if rounds_left < parameters.ferry_rounds:
            proposed += tile_ferries(scenario, plan)
        if not proposed or not search.seconds_left:
            break
    assert plan is not None
    return plan


def _search(problem: Problem, search: Search, parameters: Parameters) -> Plan:
    has_ties = not problem.scenario.costs.swap
    first = search.part(1 - parameters.tie_share) if has_ties else search
    incumbent = Incumbent(problem, first, followed := follow(problem, search.start))
    incumbent.idle_since = None
    incumbent.prove(float(leg_floors(problem.network).sum()))
    if search.start is not None and incumbent.seconds_left:
        incumbent.offer(follow(problem))
    if incumbent.seconds_left:
        tasks = Tasks(incumbent, parameters)
        if search.start is not None and incumbent.best is followed:
            searched = _as_in(problem, followed, search.start)
            tasks.neighbourhoods.tries[searched] = parameters.neighbourhoods.searched_before
        _run(tasks, search.workers, proving=search.prove and (problem.bounds_plans or search.gap > 0))
        if search.knowledge is not None:
            search.knowledge.lessons = tasks.lessons() or search.knowledge.lessons
    if has_ties and len(problem.flights):
        seconds = min(
            search.seconds_left, parameters.tie_share * search.time_limit, search.patience or np.inf
        )
        ties = TieBreak(
            incumbent, replace(search, time_limit=seconds, began=time.monotonic()), parameters.neighbourhoods
        )
        run_threads(ties.incumbent, search.workers, ties.step)
        incumbent.start_from(ties.incumbent.best)
    return incumbent.plan()


def _run(tasks: Tasks, workers: int, proving: bool) -> None:
    incumbent, parameters, legs = tasks.incumbent, tasks.parameters, len(tasks.network.legs)
    needed = parameters.root_seconds_per_leg * legs

    def solve_root(rng: np.random.Generator) -> None:
        # A lone thread mends the worst first, in case it is stopped before its dive ends.
        until = time.monotonic() + needed / 2 * (workers == 1)
        while time.monotonic() < until and not incumbent.stop[0]:
            tasks.neighbourhoods.step(rng)
        tasks.solve_root(rng)
        incumbent.idle_since = time.monotonic()

    if not (with_root := incumbent.search.seconds_left >= needed):
        incumbent.idle_since = time.monotonic()
    run_threads(
        incumbent, workers, Scheduler(tasks.after_root(proving)).step, solve_root if with_root else None
    )


def _as_in(problem: Problem, solution: Assignment, plan: Plan) -> Array:
    """Tell which legs of a solution go just as in a plan."""
    same = []
    for flight, tail, departure in zip(problem.flights, *(part.tolist() for part in solution), strict=True):
        old = plan.legs.get(flight.id)
        same.append(
            tail != NONE and (old.tail, old.departure) == (problem.tails[tail], departure)
            if old
            else tail == NONE
        )
    return np.array(same, bool)
