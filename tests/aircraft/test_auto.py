"""The default method and its parts: legal plans, true bounds, and the optimum where it can be known."""

import sys
from dataclasses import replace
from pickle import dumps, loads

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher
from ortools.linear_solver import pywraplp

from tailswap.aircraft.auto.branch_and_price.tree import Tree
from tailswap.aircraft.auto.lagrangian.bound import Bounding
from tailswap.aircraft.auto.lagrangian.dive import Dive
from tailswap.aircraft.auto.lns.search import NeighbourhoodSearch
from tailswap.aircraft.auto.lower_bound import lower_bound
from tailswap.aircraft.auto.parameters import DiveParameters, Parameters, Shares
from tailswap.aircraft.auto.recall import recall
from tailswap.aircraft.auto.root import root_relaxation
from tailswap.aircraft.auto.search import recover
from tailswap.aircraft.auto.tasks import Tasks
from tailswap.aircraft.core.assignment_costs import by_tail
from tailswap.aircraft.core.incumbent import Incumbent
from tailswap.aircraft.core.network import BARRED
from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.core.remainder import Remainder
from tailswap.aircraft.core.routes import total_cost
from tailswap.aircraft.knowledge import Knowledge
from tailswap.aircraft.method import Search, Steering
from tailswap.aircraft.methods import recover_aircraft
from tailswap.aircraft.usual import usual_practice
from tailswap.aircraft.warming import warm_up_method
from tailswap.model import (
    Aircraft,
    Costs,
    Disruption,
    DisruptionKind,
    Flight,
    Lock,
    LockConflictError,
    LockKind,
    Maintenance,
    Scenario,
)
from tailswap.rules import check
from tests.scenarios import DAY, enumerate_optimum, midday, random_scenario


@pytest.fixture(scope="module", autouse=True)
def compiled():
    warm_up_method("auto")


def day(seed, tails, legs):
    scenario = random_scenario(seed, tails, legs, extras=seed % 2 == 1, max_delay=120 if tails > 3 else 60)
    return midday(scenario, usual_practice(scenario), DAY + 450) if seed % 3 == 0 else scenario


def incumbent_of(scenario, **options):
    return Incumbent(Problem(scenario), Search(600, **options))


def optimum(incumbent):
    network, prices = by_tail(incumbent.network), recall(incumbent.problem, None).prices
    tree = Tree(network, incumbent.best, prices, incumbent.scale, np.random.default_rng(0))
    while not tree.finished:
        tree.advance(10**12, incumbent.stop)
    assert tree.bound == tree.cost
    return tree.cost


def dived_and_bounded(incumbent, seed):
    rng, parameters = np.random.default_rng(seed), Parameters()
    root = root_relaxation(incumbent, recall(incumbent.problem, None), parameters.relaxation)
    solution = Dive(root, parameters.dive, rng, backtracking=True).run(Remainder.whole(root.network), 600)
    bounding = Bounding(root)
    for _ in range(3):
        bounding.step(incumbent, rng)
    return total_cost(incumbent.network, *solution), bounding.bound


@pytest.mark.parametrize("seed", range(0, 36, 3))
def test_the_rest_of_a_day_is_solved_to_proven_optimality(seed):
    scenario = day(seed, 3, 3)
    plan = recover_aircraft(scenario, Search(60))
    assert plan.cost == plan.bound == pytest.approx(enumerate_optimum(scenario))


@pytest.mark.parametrize("seed", range(30))
def test_the_relaxation_and_branch_and_price_agree(seed):
    incumbent = incumbent_of(day(seed, 8, 4))
    best = optimum(incumbent)
    found, bound = dived_and_bounded(incumbent, seed)
    assert bound - 1e-6 <= best <= found + 1e-6 < BARRED


def test_the_relaxation_comes_close_from_both_sides():
    days = [incumbent_of(day(seed, 16, 5)) for seed in range(6)]
    best = sum(map(optimum, days))
    found, bound = np.sum([dived_and_bounded(incumbent, 0) for incumbent in days], axis=0)
    assert 0.95 * best < bound <= best <= found < 1.02 * best


@pytest.mark.parametrize("seed", range(4))
def test_neighbourhoods_alone_reach_the_optimum_of_a_day_too_large_for_one(seed):
    incumbent, rng = incumbent_of(day(seed, 16, 5)), np.random.default_rng(seed)
    best, search = optimum(incumbent), NeighbourhoodSearch(incumbent, Parameters().neighbourhoods)
    for _ in range(300):
        if incumbent.cost > best:
            search.step(rng)
    assert incumbent.cost == pytest.approx(best)


def test_the_default_lets_or_tools_choose_among_the_routes(monkeypatch):
    solves, real = [], pywraplp.Solver.Solve
    monkeypatch.setattr(pywraplp.Solver, "Solve", lambda *arguments: solves.append(1) or real(*arguments))
    scenario = random_scenario(5, 30, 5)
    with_master = recover(scenario, Search(600, workers=1))
    assert solves
    solves.clear()
    assert recover(scenario, Search(600), Parameters(shares=Shares(master=0))).cost == with_master.cost
    assert not solves


def test_warming_up_compiles_all_that_a_search_needs():
    def compiled_forms():
        modules = [module for name, module in sys.modules.items() if name.startswith("tailswap.aircraft.")]
        kernels = {id(k): k for module in modules for k in vars(module).values() if isinstance(k, Dispatcher)}
        return sorted(
            (kernel.__name__, len(kernel.signatures)) for kernel in kernels.values() if kernel.signatures
        )

    before = compiled_forms()
    for seed in range(4):
        scenario, knowledge = day(seed, 30, 5), Knowledge()
        for costs in scenario.costs, replace(scenario.costs, swap=0, imbalance=0, ferry=None):
            recover(
                replace(scenario, costs=costs), Search(600, gap=0.001, patience=0.05, knowledge=knowledge)
            )
    assert compiled_forms() == before


def test_patience_counts_only_from_the_end_of_the_first_dive():
    scenario = random_scenario(5, 30, 5)
    hasty = recover(scenario, Search(600, start=usual_practice(scenario), patience=0, workers=1))
    assert hasty.cost < 1.05 * recover(scenario, Search(600)).cost < usual_practice(scenario).cost


def test_a_parameter_out_of_range_is_named():
    with pytest.raises(ValueError, match=r"DiveParameters\.sure must be above 0"):
        DiveParameters(sure=0)


@pytest.mark.parametrize("seed", range(6))
def test_a_search_starts_from_what_was_learnt_before_an_event(seed):
    morning, knowledge = random_scenario(seed, 16, 5), Knowledge()
    plan = recover_aircraft(morning, Search(600, knowledge=knowledge, workers=1))
    noon = midday(morning, plan, DAY + 450)
    grounding = Disruption(DisruptionKind.AIRCRAFT_OUT, min(noon.aircraft), start=noon.now)
    noon, knowledge = replace(noon, disruptions=(*noon.disruptions, grounding)), loads(dumps(knowledge))
    problem, lessons = Problem(noon), knowledge.lessons
    recalled, before = recall(problem, knowledge), dict(zip(lessons.flights, lessons.leg_prices, strict=True))
    assert recalled.prices.leg.tolist() == [before[flight.id] for flight in problem.flights]
    assert len(recalled.cells) and len(
        Tasks(incumbent_of(noon, knowledge=knowledge), Parameters()).pool.routes().tail
    )
    warm = recover_aircraft(noon, Search(600, start=plan, knowledge=knowledge, workers=1))
    assert warm.cost == warm.bound == recover_aircraft(noon, Search(600)).cost
    assert knowledge.lessons.flights == [flight.id for flight in problem.flights]


@pytest.mark.parametrize("seed", range(6))
def test_what_was_learnt_of_another_day_harms_neither_plan_nor_bound(seed):
    knowledge, scenario = Knowledge(), day(seed, 8, 4)
    recover_aircraft(day(seed + 1, 10, 5), Search(600, knowledge=knowledge, workers=1))
    best = recover_aircraft(scenario, Search(600)).cost
    assert lower_bound(scenario, Search(600, knowledge=replace(knowledge), patience=0)) == best
    assert recover_aircraft(scenario, Search(600, knowledge=knowledge)).cost == best


def test_the_prices_of_a_steered_search_give_a_true_and_close_bound():
    best = bound = 0
    for seed in range(6):
        scenario, knowledge = day(seed, 16, 5), Knowledge()
        steering = Steering(announced=usual_practice(scenario), change_price=scenario.costs.swap / 4)
        plan = recover_aircraft(scenario, Search(600, steering=steering, knowledge=knowledge, patience=0))
        pair = (
            lower_bound(scenario, Search(600, start=plan, knowledge=knowledge), Parameters(small=0)),
            recover_aircraft(scenario, Search(600)).cost,
        )
        assert pair[0] <= pair[1]
        bound, best = bound + pair[0], best + pair[1]
    assert bound > 0.97 * best


@pytest.mark.parametrize("workers", [1, 3])
def test_a_larger_day_ends_early_at_proven_optimality(workers):
    scenario = random_scenario(5, 30, 5)
    plan = recover_aircraft(scenario, Search(600, workers=workers))
    assert plan.bound == plan.cost < usual_practice(scenario).cost


def test_a_search_may_stop_within_a_gap():
    plan = recover_aircraft(random_scenario(2, 40, 5), Search(600, gap=0.05))
    assert plan.gap <= 0.05


def test_a_stopped_search_returns_a_legal_plan():
    scenario, search = random_scenario(1, 40, 5), Search(600)
    search.stop.set()
    assert recover_aircraft(scenario, search).cost == usual_practice(scenario).cost


def shuttle(**changes):
    """X flies AMS-BRU-AMS, and Y an hour later. Z stands idle at BRU."""
    flights = [
        Flight(f"{tail}{number}", *stations, DAY + start + 90 * number, DAY + start + 90 * number + 45, tail)
        for tail, start in (("X", 480), ("Y", 540))
        for number, stations in enumerate([("AMS", "BRU"), ("BRU", "AMS")])
    ]
    aircraft = {tail: Aircraft(tail, "jet", "BRU" if tail == "Z" else "AMS", 30) for tail in "XYZ"}
    costs = Costs(5000, 20, 10, imbalance=100, missed_maintenance=9000)
    return replace(Scenario(DAY, {flight.id: flight for flight in flights}, aircraft, 60, costs), **changes)


def solve(scenario, **options):
    return recover_aircraft(scenario, Search(60, patience=0.1, **options))


GROUNDED = (Disruption(DisruptionKind.AIRCRAFT_OUT, "X"),)


def test_an_undisrupted_day_is_left_alone():
    assert solve(shuttle()) == replace(usual_practice(shuttle()), bound=0)


def test_a_ferry_flies_only_when_priced():
    scenario = shuttle(disruptions=GROUNDED)
    assert solve(scenario).cancelled
    scenario = replace(scenario, costs=replace(scenario.costs, ferry=800))
    plan = solve(scenario)
    ferries = [leg for leg in plan.legs.values() if leg.flight not in scenario.flights]
    assert [(leg.tail, leg.origin, leg.destination) for leg in ferries] == [("Z", "BRU", "AMS")]
    assert (plan.cancelled, plan.cost, plan.bound) == (frozenset(), 920, None)
    assert usual_practice(scenario, plan).legs == plan.legs


def test_a_ferry_takes_a_tail_to_its_check():
    scenario = shuttle(maintenance=(Maintenance("Z", "AMS", DAY + 200, DAY + 400),))
    plan = solve(replace(scenario, costs=replace(scenario.costs, ferry=800)))
    assert plan.cost == 900


def test_a_never_cancel_lock_outweighs_any_saving():
    scenario = shuttle(disruptions=GROUNDED)
    lost = min(solve(scenario).cancelled)
    assert lost in solve(replace(scenario, locks=(Lock(LockKind.NEVER_CANCEL, lost),))).legs


def test_locks_that_no_plan_keeps_are_named():
    locks = Lock(LockKind.NEVER_CANCEL, "X0"), Lock(LockKind.NEVER_CANCEL, "Y0")
    with pytest.raises(LockConflictError, match="'never_cancel X0', 'never_cancel Y0'"):
        solve(shuttle(disruptions=GROUNDED, locks=locks))


def test_steering_changes_the_choice_but_not_the_price():
    scenario = shuttle(disruptions=(Disruption(DisruptionKind.FLIGHT_DELAY, "X0", minutes=40),))
    free = solve(scenario)
    kept = solve(scenario, steering=Steering(together={"X1": ("X0", 10_000)}))
    assert (free.legs["X1"].tail, kept.legs["X1"].tail) == ("Z", "X")
    assert kept.bound is None
    assert kept.cost == check(scenario, kept).cost > free.cost
    assert solve(scenario, steering=Steering(announced=kept, change_price=10_000)).legs == kept.legs
