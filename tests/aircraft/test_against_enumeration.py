"""The exact methods against every plan of tiny scenarios."""

import math
from functools import cache

import pytest

from tailswap.aircraft.method import Search
from tailswap.aircraft.methods import recover_aircraft
from tailswap.aircraft.usual import usual_practice
from tailswap.model import LockConflictError
from tailswap.rules import check_aircraft
from tests.lever_scenarios import EXACT, RESTRICTED, SEARCHED, with_levers
from tests.scenarios import enumerate_optimum, midday, random_scenario


@cache
def tiny_day(seed):
    tails, legs = ((2, 3), (3, 2))[seed % 2]
    scenario = random_scenario(seed, tails, legs, extras=seed % 3 > 0)
    if seed % 5 == 0:
        scenario = midday(scenario, usual_practice(scenario), scenario.now + 60)
    return scenario, enumerate_optimum(scenario)


@pytest.mark.parametrize("method", ["auto", "column-generation"])
@pytest.mark.parametrize("seed", range(40))
def test_cost_and_bound_are_the_optimum(method, seed):
    scenario, optimum = tiny_day(seed)
    plan = recover_aircraft(scenario, Search(300), method)
    assert (plan.cost, plan.bound) == (optimum, optimum)


SEEDS = {
    "operating_cost": (0, 1),
    "flying_range": (0, 1),
    "barred_route": (3, 5),
    "strict_turns": (0, 9),
    "own_delay_limit": (4, 5),
    "capacity": (1, 2),
    "short_period": (3, 20),
    "dated_curfew": (2, 15),
    "surface": (8, 28),
    "end_positions": (0, 1),
    "mandatory_check": (5, 8),
    "through_flight": (12, 25, 28),
    "movable_check": (0, 2),
    "ground_limit": (3, 4),
    "transit": (12, 28),
    "flying_time": (2, 3),
    "end_models": (22, 29),
}
"""Days on which each lever changes the optimum. Enumeration is slow, so there are few."""


def lever_day(lever, seed):
    scenario = with_levers(random_scenario(seed, *((2, 3), (3, 2))[seed % 2], max_delay=45), seed, lever)
    if seed % 5 == 4:
        scenario = midday(scenario, usual_practice(scenario), scenario.now + 60)
    return scenario, enumerate_optimum(scenario)


@pytest.mark.parametrize("lever", EXACT, ids=lambda lever: lever.__name__)
def test_cost_and_bound_are_the_optimum_with_a_lever(lever):
    for seed in SEEDS[lever.__name__]:
        scenario, optimum = lever_day(lever, seed)
        for method in "auto", "column-generation":
            if optimum == math.inf:
                with pytest.raises(LockConflictError, match="keeps its check"):
                    recover_aircraft(scenario, Search(300), method)
            else:
                plan = recover_aircraft(scenario, Search(300), method)
                assert (plan.cost, plan.bound) == (optimum, optimum), (seed, method)


@pytest.mark.parametrize("lever", SEARCHED, ids=lambda lever: lever.__name__)
def test_a_search_of_variants_finds_the_optimum_and_no_false_bound(lever):
    for seed in SEEDS[lever.__name__]:
        scenario, optimum = lever_day(lever, seed)
        plan = recover_aircraft(scenario, Search(300))
        assert check_aircraft(scenario, plan).legal, seed
        assert plan.bound <= optimum == plan.cost, seed


@pytest.mark.parametrize("lever", RESTRICTED, ids=lambda lever: lever.__name__)
def test_a_restricted_network_gives_a_legal_plan_and_no_false_bound(lever):
    for seed in SEEDS[lever.__name__]:
        scenario, optimum = lever_day(lever, seed)
        plan = recover_aircraft(scenario, Search(300))
        verdict = check_aircraft(scenario, plan)
        assert verdict.legal, seed
        assert (plan.bound or 0) <= optimum <= plan.cost == verdict.cost, seed
