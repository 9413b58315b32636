"""Flights and passengers planned together."""

from dataclasses import replace
from itertools import product

import pytest

import tailswap
from tailswap.aircraft.method import Search
from tailswap.model import (
    Aircraft,
    CrewMember,
    CrewRules,
    Disruption,
    DisruptionKind,
    Flight,
    Itinerary,
    Journey,
    Lock,
    LockKind,
)
from tailswap.passengers.rebooking import rebook
from tailswap.recovery.alternatives import alternatives
from tailswap.recovery.connections.search import Parameters, aircraft_then_passengers, recover_with_passengers
from tailswap.recovery.solver import recover, recover_flights, usual_plan, warm_up
from tailswap.rules import check, check_aircraft
from tests import scenarios
from tests.passenger_scenarios import at, booked_scenario, flown_as, hub_day, refitted

BRIEF = Parameters(idle_rounds=4, least_seconds=0.05, crew_factor=2)


@pytest.fixture(autouse=True, scope="module")
def compiled():
    warm_up(hub_day())


def jointly(scenario, parameters=BRIEF):
    plan = recover_with_passengers(scenario, Search(30, workers=1), recover_flights, parameters=parameters)
    verdict = check(scenario, plan)
    assert verdict.faults == [] and verdict.cost == plan.cost
    return plan


def test_a_flight_is_held_for_a_connection_and_the_reason_says_so():
    plan = tailswap.solve(hub_day(late=22), time_limit=3, workers=1)
    assert plan.legs["OUT"].departure == at(952)
    assert plan.reasons["OUT"] == "held 12 min for 34 passengers from IN"
    assert plan.passengers == (Journey("A", 34, ("IN", "OUT")), Journey("B", 20, ("OUT",)))
    assert plan.cost == 5 * (22 + 12) + 54 * 12


def test_a_full_flight_is_not_held_long_for_a_few():
    plan = jointly(hub_day(Itinerary("A", ("IN", "OUT"), 2), Itinerary("B", ("OUT",), 95), late=22))
    assert plan.legs["OUT"].departure == at(940)
    assert plan.passengers[0] == Journey("A", 2, ("IN", "LATER"))


def test_a_hold_keeps_to_a_lock():
    plan = jointly(hub_day(late=22, locks=(Lock(LockKind.KEEP_TIME, "OUT"),)))
    assert plan.legs["OUT"].departure == at(940)


def test_of_two_flights_the_one_whose_passengers_have_another_is_cancelled():
    day = hub_day(Itinerary("A", ("OUT",), 60), Itinerary("B", ("LAST",), 40))
    flights = {**day.flights, "LAST": Flight("LAST", "CDG", "BRU", at(940), at(1040), "T-LAST")}
    aircraft = {**day.aircraft, "T-LAST": Aircraft("T-LAST", "OUT", "CDG", 30, 100)}
    out = Disruption(DisruptionKind.AIRCRAFT_OUT, "T-LAST")
    day = replace(day, flights=flights, aircraft=aircraft, disruptions=(out,))
    assert aircraft_then_passengers(day, Search(5, workers=1), recover_flights).cancelled == {"LAST"}
    assert jointly(day).cancelled == {"OUT"}


def test_the_larger_aircraft_goes_where_the_passengers_are():
    day = hub_day(Itinerary("A", ("OUT",), 80), Itinerary("B", ("LATER",), 90))
    day = replace(day, disruptions=(Disruption(DisruptionKind.FLIGHT_CANCELLED, "OUT"),))
    plan = jointly(refitted(day, "T-OUT", fleet="LATER", seats=180))
    assert plan.legs["LATER"].tail == "T-OUT"
    assert plan.reasons["LATER"] == "T-OUT seats its 170 passengers, and T-LATER only 100"


@pytest.mark.parametrize("seed", range(8))
def test_the_joint_plan_is_legal_and_never_worse_than_aircraft_then_passengers(seed):
    base = scenarios.random_scenario(seed, 4, 3, extras=True)
    scenario = booked_scenario(seed, extras=seed % 2, base=base)
    if seed > 5:
        scenario = scenarios.midday(scenario, usual_plan(scenario), scenarios.DAY + 430)
    after = aircraft_then_passengers(scenario, Search(30, workers=1), recover_flights)
    assert jointly(scenario).cost <= after.cost


@pytest.mark.parametrize("seed", range(6))
def test_the_joint_plan_is_the_best_of_all_plans_of_a_tiny_day(seed):
    scenario = booked_scenario(seed, base=scenarios.random_scenario(seed, 2, 2, max_delay=30))
    costs = []
    for one, other in product(*(list(scenarios._routes(scenario, tail, {})) for tail in scenario.aircraft)):
        plan = scenarios._plan(scenario, one | other)
        if not one.keys() & other.keys() and (verdict := check_aircraft(scenario, plan)).legal:
            costs.append((verdict.cost, plan))
    found = jointly(scenario, Parameters(idle_rounds=8)).cost
    assert found == pytest.approx(
        min(cost + rebook(scenario, plan).cost for cost, plan in costs if cost <= found)
    )


@pytest.mark.parametrize(("duty_minutes", "departure"), [(137, 952), (136, 940)])
def test_a_hold_keeps_the_crew_legal(duty_minutes, departure):
    day = hub_day(late=22)
    crew = {
        name: CrewMember(
            name,
            "pilot",
            name,
            f.origin,
            f.destination,
            at(600),
            duty_start=f.departure - 45 * (name == "OUT"),
        )
        for name, f in day.flights.items()
    }
    rules = CrewRules(complement={"pilot": 1}, max_duty_minutes=duty_minutes)
    day = replace(day, crew=crew, crew_rules=rules, rosters=frozenset((name, name) for name in crew))
    warm_up(day)
    assert jointly(day, replace(BRIEF, idle_rounds=1)).legs["OUT"].departure == at(departure)


def test_with_no_time_there_is_still_a_legal_plan():
    day = hub_day(late=22)
    assert check(day, recover(day, Search(0))).legal


def test_a_calm_day_costs_nothing_and_is_proven():
    plan = jointly(hub_day())
    assert (plan.cost, plan.bound, plan.legs) == (0, 0, flown_as(hub_day()).legs)


def test_a_published_method_gets_holds_and_rebookings_too():
    assert recover(hub_day(late=22), Search(5, workers=1), "time-space").legs["OUT"].departure == at(952)


def test_alternatives_count_their_own_passengers():
    found = alternatives(hub_day(late=22), Search(4, workers=1), 3)
    assert [(each.figures.delays, each.figures.passengers.missed_connections) for each in found][:2] == [
        (2, 0),
        (1, 34),
    ]


def test_the_calls_of_a_joint_plan_are_against_the_rosters_and_not_an_earlier_round():
    day = hub_day(late=22)
    members = [
        CrewMember(name, "pilot", name, f.origin, f.destination, at(600)) for name, f in day.flights.items()
    ]
    standby = replace(next(each for each in members if each.id == "OUT"), id="S", standby=True)
    day = replace(
        day,
        crew={each.id: each for each in (*members, standby)},
        crew_rules=CrewRules(complement={"pilot": 1}),
        rosters=frozenset((name, name) for name in day.flights),
        disruptions=(*day.disruptions, Disruption(DisruptionKind.CREW_OUT, "OUT", day.now)),
    )
    warm_up(day)
    plan = jointly(day, replace(BRIEF, idle_rounds=1))
    assert plan.legs["OUT"].departure == at(952)
    assert plan.crew_notes[0] == "1 person to call." and plan.crew_notes[-1].startswith("Call S: operate OUT")
