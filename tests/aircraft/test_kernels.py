"""The shared kernels agree with the judge, and pricing finds the cheapest route there is."""

import pickle

import numba
import numpy as np
import pytest

from tailswap.aircraft.core.kernel_cache import KernelCache
from tailswap.aircraft.core.network import BARRED, NONE
from tailswap.aircraft.core.pricing import cheapest_route
from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.core.routes import route_cost, total_cost
from tailswap.aircraft.core.sweep import Prices, new_sweep
from tailswap.aircraft.usual import follow, usual_practice
from tailswap.aircraft.variants.through import as_split
from tailswap.rules import check_aircraft
from tests.scenarios import DAY, STEP, midday, random_scenario


def day(seed, tails, legs):
    scenario = random_scenario(seed, tails, legs, extras=seed % 2 == 1)
    return midday(scenario, usual_practice(scenario), DAY + 480) if seed % 3 == 0 else scenario


@pytest.mark.parametrize("seed", range(60))
def test_total_cost_and_legality_equal_the_judges(seed):
    scenario, rng = day(seed, 5, 4), np.random.default_rng(seed)
    problem = Problem(scenario)
    usual = follow(problem)
    assert check_aircraft(scenario, problem.plan(usual)).legal
    for attempt in range(30):
        changed = usual.copy()
        for leg in rng.integers(len(problem.flights), size=attempt % 3):
            changed.tail[leg] = rng.choice([NONE, changed.tail[leg], rng.integers(len(problem.tails))])
            changed.departure[leg] += rng.choice([0, 0, -1, 1, STEP])
        plan = problem.plan(changed)
        # A network lets a second leg fly alone only where its first must be cancelled.
        held = problem if (split := as_split(scenario, plan)) is scenario else Problem(split)
        verdict, cost = check_aircraft(scenario, plan), total_cost(held.network, *changed)
        assert verdict.legal == (cost < BARRED), verdict.faults
        if verdict.legal:
            assert cost + held.sunk_cost == pytest.approx(verdict.cost)


def net_cost(network, prices, tail, legs, times):
    cost = route_cost(network, tail, np.array(legs, np.int32), np.array(times, np.int32), len(legs))
    if cost >= BARRED:
        return BARRED
    for leg, time in zip(legs, times, strict=True):
        slots = network.slots[network.legs["cell"][leg] + time - network.legs["earliest"][leg]]
        cost += prices.slot[slots[slots != NONE]].sum() - prices.leg[leg]
    end = network.legs["destination"][legs[-1]] if legs else network.tails["station"][tail]
    return cost - prices.end[network.tails["fleet"][tail], end]


def cheapest_by_enumeration(network, prices, tail, legs=(), times=()):
    best = net_cost(network, prices, tail, legs, times)
    if best < BARRED:
        for leg, record in enumerate(network.legs):
            for time in range(record["earliest"], record["latest"] + 1, STEP):
                if not times or time > times[-1]:
                    best = min(
                        best, cheapest_by_enumeration(network, prices, tail, (*legs, leg), (*times, time))
                    )
    return best


@pytest.mark.parametrize("seed", range(60))
def test_pricing_finds_the_cheapest_route(seed):
    network, rng = Problem(day(seed, 3, 3)).network, np.random.default_rng(seed)
    prices = Prices(
        rng.uniform(-300, 2500, len(network.legs)),
        rng.uniform(0, 1500, len(network.capacity)),
        rng.uniform(0, 1000, network.wanted.shape),
    )
    sweep = new_sweep(network)
    for tail in range(len(network.tails)):
        value, count = cheapest_route(network, sweep, prices, tail)
        found = net_cost(network, prices, tail, sweep.route[:count].tolist(), sweep.times[:count].tolist())
        assert value == pytest.approx(found)
        assert value == pytest.approx(cheapest_by_enumeration(network, prices, tail))


@pytest.mark.parametrize("rest", [b"cmodule_that_has_moved\nKind\n.", b""])
def test_a_kernel_whose_cache_cannot_be_read_is_compiled_and_cached_again(tmp_path, monkeypatch, rest):
    def double(number):
        return 2 * number

    def fresh():
        dispatcher = numba.njit(double)
        dispatcher._cache = KernelCache(double)
        return dispatcher

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    fresh()(1)
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(pickle.dumps(numba.__version__) + rest)
    assert fresh()(2) == 4
    again = fresh()
    assert again(3) == 6 and sum(again.stats.cache_hits.values()) == 1
