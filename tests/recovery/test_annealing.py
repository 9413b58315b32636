"""Annealing of routes, added flights and passengers."""

import math
import random
import threading
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

import tailswap
from tailswap.aircraft.method import Search
from tailswap.aircraft.usual import usual_practice
from tailswap.formats.plan_file import read_plan, write_plan
from tailswap.model import (
    Aircraft,
    Cabin,
    CrewMember,
    CrewRules,
    Disruption,
    DisruptionKind,
    Downgrade,
    Flight,
    FlightTime,
    Itinerary,
    Journey,
    LockConflictError,
    Maintenance,
)
from tailswap.model.plan import is_extra
from tailswap.passengers.rebooking import rebook
from tailswap.recovery.annealing.episode import KEPT, MOVES
from tailswap.recovery.annealing.schedule import Parameters
from tailswap.recovery.annealing.search import chain_of, recover_by_annealing, warm_up
from tailswap.recovery.solver import is_annealed, recover
from tailswap.rules import check, check_aircraft
from tests import scenarios
from tests.lever_scenarios import EXACT, RESTRICTED, SEARCHED, with_levers
from tests.passenger_scenarios import COSTS, at, booked_scenario, cheapest_rebooking, hub_day, refitted
from tests.scenarios import enumerate_optimum, midday, random_scenario

BRIEF = Parameters(moves_per_pair=500)


@pytest.fixture(autouse=True, scope="module")
def compiled():
    warm_up()


def annealed(scenario, parameters=BRIEF):
    plan = recover_by_annealing(scenario, Search(300, workers=1), parameters)
    verdict = check(scenario, plan)
    assert verdict.faults == [] and verdict.cost == plan.cost
    return plan


def with_added_flights(scenario, rng):
    stations = sorted({station for f in scenario.flights.values() for station in (f.origin, f.destination)})
    times = tuple(
        FlightTime(*ends, rng.choice([45, 60, 90]), rng.choice([None, "long"]))
        for ends in permutations(stations, 2)
        if rng.random() < 0.8
    )
    costs = replace(scenario.costs, extra_flight=rng.choice([0, 300]), ferry=rng.choice([None, 100]))
    return replace(scenario, flight_times=times, costs=costs)


def with_fare_rules(scenario, rng):
    cabins = Cabin.BUSINESS, Cabin.ECONOMY
    itineraries = {
        name: replace(each, cabins=tuple(rng.choice(cabins) for _ in each.flights), care=((20, 15),))
        if each.cabin == Cabin.BUSINESS
        else each
        for name, each in scenario.itineraries.items()
    }
    rules = replace(
        scenario.passenger_rules,
        strict_connections=rng.random() < 0.5,
        move_anyone=rng.random() < 0.7,
        downgrades=(Downgrade(*cabins, 200, "long"),),
    )
    return replace(scenario, itineraries=itineraries, passenger_rules=rules)


def everything(seed):
    """A day with passengers, added flights and a third of the levers, some of it flown."""
    rng = random.Random(seed)
    scenario = booked_scenario(
        seed, extras=True, base=random_scenario(seed, 5, 4, extras=True, max_delay=120)
    )
    levers = [lever for lever in (*EXACT, *RESTRICTED) if rng.random() < 0.3]
    scenario = with_fare_rules(with_added_flights(with_levers(scenario, seed, *levers), rng), rng)
    return midday(scenario, usual_practice(scenario), scenario.now + 75) if seed % 2 else scenario


def test_every_move_keeps_the_plan_legal_at_the_cost_that_the_judge_gives():
    kept, kinds = np.zeros(len(MOVES)), np.arange(len(MOVES))
    for seed in range(60):
        scenario = everything(seed)
        chain = chain_of(scenario, usual_practice(scenario), Search(seed=seed))
        for stiffness in 30, None, 100:
            chain.set_stiffness(stiffness or chain.state["hard"])
            chain.sweep()
            chain.update_duals(1)
            chain.anneal(400, 3000.0, kinds)
            chain.harden()
            verdict = check(scenario, chain.plan())
            assert {fault.rule for fault in verdict.faults} <= {"lock", "check"}, seed
            # An empty extra flight is written as a ferry where that is cheaper.
            if verdict.legal and scenario.costs.ferry is None:
                assert chain.cost + chain.sunk_cost == pytest.approx(verdict.cost, abs=0.02), seed
            elif verdict.legal:
                assert chain.cost + chain.sunk_cost >= verdict.cost - 0.02, seed
        kept += chain.tally[:, KEPT]
    assert kept.min() > 0


@pytest.mark.parametrize("lever", RESTRICTED, ids=lambda lever: lever.__name__)
def test_the_default_finds_the_optimum_under_rules_that_the_network_cannot_hold(lever):
    for seed in range(6):
        scenario = with_levers(random_scenario(seed, *((2, 3), (3, 2))[seed % 2], max_delay=45), seed, lever)
        plan = annealed(scenario) if is_annealed(scenario) else recover(scenario, Search(300))
        assert (plan.bound or 0) <= plan.cost == enumerate_optimum(scenario), seed


@pytest.mark.parametrize("lever", SEARCHED, ids=lambda lever: lever.__name__)
def test_movable_checks_and_stands_hold_while_flights_are_added(lever):
    for seed in range(3):
        scenario = with_levers(booked_scenario(seed), seed, lever)
        scenario = with_added_flights(scenario, random.Random(seed))
        assert annealed(scenario).cost <= annealed(scenario, Parameters(moves_per_pair=0)).cost


def test_the_passengers_of_fixed_flights_end_within_a_percent_of_an_exact_model():
    ours = exact = 0
    for seed in range(8):
        scenario = booked_scenario(seed, extras=True)
        scenario = replace(scenario, costs=replace(scenario.costs, extra_flight=10**6))
        plan = annealed(scenario)
        ours += plan.cost - check(scenario.without_passengers(), replace(plan, passengers=())).cost
        exact += cheapest_rebooking(scenario, plan)
    assert exact <= round(ours) <= 1.01 * exact


def plans_with_one_extra_flight(scenario):
    """Every plan of the aircraft that adds at most one flight, within two hours of `now`."""
    for route in scenario.flight_times:
        times = scenario.now, scenario.now + route.minutes
        extra = Flight("extra:x", route.origin, route.destination, *times, "T0", max_delay_minutes=120)
        flights = {name: replace(flight, max_delay_minutes=15) for name, flight in scenario.flights.items()}
        offered = replace(scenario, flights=flights | {extra.id: extra}, max_delay_minutes=120)
        for one, other in product(
            *(list(scenarios._routes(offered, tail, {})) for tail in scenario.aircraft)
        ):
            if not one.keys() & other.keys():
                yield scenarios._plan(scenario, one | other)


def test_no_plan_of_a_tiny_day_with_one_extra_flight_is_cheaper():
    added = 0
    for seed in range(12):
        day = booked_scenario(seed, base=random_scenario(seed, 2, 1, max_delay=15))
        day = with_added_flights(day, random.Random(seed))
        found = annealed(day, Parameters())
        added += any(map(is_extra, found.legs))
        for plan in plans_with_one_extra_flight(day):
            if (verdict := check_aircraft(day, plan)).legal and verdict.cost < found.cost:
                assert verdict.cost + rebook(day, plan).cost >= found.cost, seed
    assert added > 1


def stranded(**changes):
    """OUT and LATER cannot fly, and a spare stands at CDG."""
    day = hub_day(Itinerary("A", ("OUT",), 80), costs=replace(COSTS, extra_flight=1000), **changes)
    return replace(
        day,
        aircraft={**day.aircraft, "S": Aircraft("S", "other", "CDG", 30, 100, hourly_cost=600)},
        disruptions=tuple(
            Disruption(DisruptionKind.AIRCRAFT_OUT, tail) for tail in ("T-OUT", "T-LATER", "T-IN")
        ),
    )


def test_an_extra_flight_carries_those_of_a_cancelled_one_and_says_so(tmp_path):
    plan = tailswap.solve(stranded(), time_limit=300, workers=1)
    (extra,) = filter(is_extra, plan.legs)
    leg = plan.legs[extra]
    assert (leg.tail, leg.origin, leg.destination, leg.departure) == ("S", "CDG", "NCE", at(940))
    assert plan.passengers == (Journey("A", 80, (extra,)),)
    assert plan.reasons[extra] == "carries 80 passengers from OUT"
    assert plan.cost == 3 * 2000 + 1000 + 800 + 80 * 10
    write_plan(plan, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json", stranded()) == plan


@pytest.mark.parametrize(("available_from", "flown"), [(600, True), (2330, False)])
def test_an_extra_flight_needs_a_crew(available_from, flown):
    crew = {
        "P": CrewMember("P", "pilot", "other", "CDG", "NCE", at(available_from)),
        "D": CrewMember("D", "pilot", "DIRECT", "AMS", "NCE", at(600)),
    }
    day = stranded(
        crew=crew, crew_rules=CrewRules(complement={"pilot": 1}), rosters=frozenset({("D", "DIRECT")})
    )
    plan = tailswap.solve(day, time_limit=3, workers=1)
    verdict = check(day, plan)
    assert verdict.legal and verdict.cost == plan.cost
    assert [seat.crew for seat in plan.crew if is_extra(seat.flight)] == ["P"] * flown
    assert bool(plan.passengers[0].flights) == flown


def test_a_flight_that_costs_more_to_fly_than_to_rebook_is_cancelled():
    day = hub_day(
        Itinerary("A", ("OUT",), 3), Itinerary("B", ("LATER",), 90), costs=replace(COSTS, cancellation=0)
    )
    plan = annealed(refitted(day, "T-OUT", hourly_cost=3000))
    assert "OUT" in plan.cancelled and plan.passengers[0] == Journey("A", 3, ("LATER",))
    assert plan.cost == 3 * (10 + 180) - 4000


def test_a_ferry_reaches_a_mandatory_check_and_without_one_the_check_is_named():
    day = hub_day(itineraries={}, maintenance=(Maintenance("T-IN", "NCE", at(1400), at(1800), True, 200),))
    plan = annealed(replace(day, costs=replace(COSTS, ferry=500)))
    assert [(leg.origin, leg.destination) for name, leg in plan.legs.items() if name not in day.flights] == [
        ("CDG", "NCE")
    ]
    with pytest.raises(LockConflictError, match="T-IN keeps its check"):
        annealed(day)


def test_a_broken_mandatory_check_is_mended_at_once_among_many_tails():
    day = hub_day(itineraries={}, maintenance=(Maintenance("T-IN", "NCE", at(1400), at(1800), True, 200),))
    idle = {f"X{number}": Aircraft(f"X{number}", "other", "AMS", 30) for number in range(2000)}
    day = replace(day, aircraft={**day.aircraft, **idle}, costs=replace(COSTS, ferry=500))
    chain = chain_of(day, usual_practice(day), Search())
    chain.anneal(30, 0.0, np.array([MOVES.index("position")]))
    assert check(day, chain.plan()).legal


def test_a_rebooking_pays_the_downgrade_of_its_route():
    day = hub_day(
        Itinerary("A", ("OUT",), 4, Cabin.BUSINESS), flight_times=(FlightTime("CDG", "NCE", 80, "long"),)
    )
    rules = replace(day.passenger_rules, downgrades=(Downgrade(Cabin.BUSINESS, Cabin.ECONOMY, 33, "long"),))
    day = refitted(replace(day, passenger_rules=rules), "T-OUT", business_seats=1)
    found = rebook(day, usual_practice(day))
    assert (found.cost, found.bound) == (3 * 33, None)


@pytest.mark.parametrize("seed", range(4))
def test_with_no_time_or_when_stopped_there_is_still_a_legal_plan(seed):
    scenario = with_added_flights(booked_scenario(seed, extras=True), random.Random(seed))
    stop = threading.Event()
    stop.set()
    for search in Search(0), Search(math.inf, stop=stop):
        assert check(scenario, recover(scenario, search)).legal


def test_a_day_with_nothing_left_to_fly_is_returned_as_it_was():
    day = stranded()
    over = midday(day, usual_practice(day), at(2300))
    assert annealed(over).legs.items() >= over.flown.items()
