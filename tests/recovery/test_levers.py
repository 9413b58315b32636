"""The controllers' levers in whole plans: with every method, with crews, in reasons and in summaries."""

import random
from dataclasses import replace
from datetime import time

import pytest

from tailswap import solve
from tailswap.aircraft.auto.lower_bound import lower_bound
from tailswap.aircraft.method import Search
from tailswap.aircraft.methods import METHODS, recover_aircraft
from tailswap.aircraft.usual import usual_practice
from tailswap.aircraft.variants.holding import settled
from tailswap.aircraft.warming import warm_up_method
from tailswap.model import (
    NEVER,
    Aircraft,
    Capacity,
    Costs,
    Disruption,
    DisruptionKind,
    EndPosition,
    Flight,
    LockConflictError,
    Maintenance,
    Scenario,
)
from tailswap.recovery.alternatives import alternatives
from tailswap.recovery.horizon import Window
from tailswap.recovery.joint import CREW_METHODS
from tailswap.recovery.solver import usual_plan
from tailswap.report.summary import summary
from tailswap.rules import check
from tests import crew_scenarios as crews
from tests import lever_scenarios as levers
from tests.passenger_scenarios import booked_scenario
from tests.scenarios import DAY, random_scenario

EIGHT = DAY + 480
STORM = Disruption(DisruptionKind.GROUND_LIMIT, "BRU", EIGHT + 100, EIGHT + 200, stands=0)


def shuttle(plane=None, costs=None, **changes):
    """A flies from AMS to BRU at 08:00, and back at 12:00."""
    flights = {
        "out": Flight("out", "AMS", "BRU", EIGHT, EIGHT + 60, "A"),
        "back": Flight("back", "BRU", "AMS", EIGHT + 240, EIGHT + 300, "A"),
    }
    prices = Costs(cancellation=5000, delay_per_minute=10, swap=50, imbalance=9000, missed_maintenance=20_000)
    aircraft = {"A": replace(Aircraft("A", "jet", "AMS", 30), **(plane or {}))}
    return Scenario(DAY + 360, flights, aircraft, 180, replace(prices, **(costs or {})), **changes)


def mixed(scenario, seed, *always):
    chosen = random.Random(seed).sample([*levers.EXACT[:-2], *levers.RESTRICTED], 3)
    return levers.with_levers(scenario, seed, *chosen, *always)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_the_levers(method):
    warm_up_method(method)
    for seed in range(5):
        day = random_scenario(seed, tails=4, legs=3)
        scenario = mixed(day, seed, levers.through_flight, *levers.SEARCHED)
        plan = recover_aircraft(scenario, Search(0.15, seed, workers=1), method)
        verdict = check(scenario, plan)
        assert verdict.legal, seed
        assert plan.cost == verdict.cost, seed
        assert check(settled(scenario, plan), plan).legal, seed


@pytest.mark.parametrize("crew_method", CREW_METHODS)
def test_crews_keep_the_levers(crew_method):
    for seed in range(5):
        scenario = mixed(crews.random_crewed(seed), seed, levers.through_flight, *levers.SEARCHED)
        plan = solve(scenario, time_limit=0.3, crew_method=crew_method, workers=1)
        verdict = check(scenario, plan)
        assert verdict.legal, seed
        assert plan.cost == verdict.cost <= usual_plan(scenario).cost, seed


def test_an_aircraft_waits_out_a_storm_elsewhere():
    plan = solve(shuttle(disruptions=(STORM,)))
    assert (plan.cost, plan.legs["out"].arrival) == (1400, STORM.end)
    assert plan.reasons == {"out": str(STORM)}
    assert usual_practice(shuttle(disruptions=(STORM,))).cancelled == {"out", "back"}


def test_an_aircraft_that_stands_in_a_storm_is_ferried_out_and_back_or_charged_for():
    day = shuttle({"station": "BRU"}, disruptions=(STORM,))
    day = replace(day, flights={"back": day.flights["back"]})
    assert check(day, solve(day)).costs == {"excess_aircraft": 25_000}
    day = replace(day, costs=replace(day.costs, ferry=1000))
    plan = solve(day)
    assert check(day, plan).costs == {"ferry": 2000}
    assert all(str(STORM) in reason for reason in plan.reasons.values())


def test_no_aircraft_is_brought_to_a_stand_that_a_flight_with_no_crew_keeps():
    legs = ["A1 A BRU AMS 07:00 08:00", "B1 B AMS BRU 08:00 09:00 P"]
    one_stand = replace(STORM, start=0, end=NEVER, stands=1)
    scenario = crews.day(legs, [crews.pilot("P", "AMS", "BRU")], [one_stand])
    for plan in solve(scenario, time_limit=1), usual_plan(scenario):
        assert check(scenario, plan).legal
        assert plan.cancelled == {"A1", "B1"}


@pytest.mark.parametrize(
    ("freedom", "cost", "words"),
    [
        ({"latest_start": EIGHT + 400, "move_cost": 300}, 300, "AMS from 02 Mar 13:00Z"),
        ({"other_stations": frozenset({"BRU"}), "station_cost": 700}, 700, "BRU from 02 Mar 09:30Z"),
        ({"earliest_start": DAY, "move_cost": 300}, 300, "AMS from 02 Mar 06:00Z"),
    ],
)
def test_a_check_moves_where_that_is_cheaper_than_cancelling(freedom, cost, words):
    scenario = shuttle(maintenance=(Maintenance("A", "AMS", EIGHT + 90, EIGHT + 210, True, **freedom),))
    plan = solve(scenario)
    assert (plan.cost, plan.cancelled) == (cost, frozenset())
    assert f"A has its check at {words}, instead of at AMS from 02 Mar 09:30Z" in summary(
        scenario, plan, plan
    )
    assert lower_bound(scenario, Search(10)) <= cost


def test_no_check_moves_into_the_past():
    due = Maintenance("A", "AMS", EIGHT + 90, EIGHT + 210, earliest_start=DAY)
    scenario = replace(shuttle(maintenance=(due,)), now=EIGHT - 60)
    assert solve(scenario).legs["out"].departure == EIGHT + 60


def test_a_flight_does_not_wait_for_its_crew_at_the_expense_of_a_mandatory_check():
    pilot = crews.pilot("P", "AMS", "BRU", available_from=crews.at("09:00"))
    scenario = crews.day(["A1 A AMS BRU 08:00 09:00 P"], [pilot])
    due = Maintenance("A", "BRU", crews.at("09:10"), crews.at("12:00"))
    assert solve(replace(scenario, maintenance=(due,)), time_limit=1).legs
    with pytest.raises(LockConflictError, match="check"):
        solve(replace(scenario, maintenance=(replace(due, mandatory=True),)), time_limit=1)


def test_the_second_leg_of_a_through_flight_flies_when_the_plan_cancels_the_first():
    day = shuttle(costs={"imbalance": 0}, disruptions=(Disruption(DisruptionKind.AIRCRAFT_OUT, "A"),))
    flights = {**day.flights, "back": replace(day.flights["back"], through_from="out")}
    day = replace(day, flights=flights, aircraft={**day.aircraft, "B": Aircraft("B", "jet", "BRU", 30)})
    plan = solve(day)
    assert (plan.cancelled, plan.cost, plan.bound) == ({"out"}, 5050, 5050)
    assert usual_practice(day, plan).legs == plan.legs


def test_a_plan_that_saves_operating_costs_has_a_negative_cost_and_a_true_bound():
    day = shuttle({"hourly_cost": 6000})
    plan = solve(day)
    assert (plan.cost, plan.bound, plan.gap) == (-2000, -2000, 0)
    assert "Saves 2,000 against" in summary(day, plan, usual_plan(day))
    assert [one.plan.cost for one in alternatives(day, Search(20), 2)] == [-2000, 0]
    crewed = replace(
        day, crew={"P": crews.pilot("P", "AMS")}, rosters=frozenset({("P", "out"), ("P", "back")})
    )
    crewed = replace(crewed, crew_rules=crews.day([], []).crew_rules)
    plan = solve(crewed, time_limit=2)
    assert plan.bound <= plan.cost == -2000


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"plane": {"range_minutes": 50}}, "beyond A's range of 50 min"),
        ({"plane": {"barred_routes": frozenset({("AMS", "BRU")})}}, "A barred from AMS-BRU"),
        (
            {"maintenance": (Maintenance("A", "AMS", EIGHT + 400, EIGHT + 500, flying_minutes=50),)},
            "A has only 50 min of flying left before its check",
        ),
        (
            {"capacities": (Capacity("AMS", time(0), time(0), "UTC", 0, None, 5),)},
            "AMS takes 0 departures in 5 min from 00:00 to 00:00 local",
        ),
    ],
)
def test_a_reason_names_the_lever(change, reason):
    assert solve(shuttle(**change)).reasons["out"] == reason


def test_a_window_widens_to_a_mandatory_check_that_its_plan_would_miss():
    due = Maintenance("A", "AMS", EIGHT + 600, EIGHT + 700, mandatory=True)
    late = Disruption(DisruptionKind.FLIGHT_CANCELLED, "back")
    window = Window(shuttle(maintenance=(due,), disruptions=(late,)), EIGHT + 100)
    plan = recover_aircraft(window.problem(targets=True), Search(10))
    wider = window.widened(plan, window.extended(plan))
    assert recover_aircraft(wider.problem(targets=True), Search(10)).cancelled == {"out", "back"}


def test_a_window_ends_limits_and_wants_aircraft_where_the_schedule_goes_on():
    day = shuttle(
        end_positions=(EndPosition("AMS", "jet"),),
        disruptions=(replace(STORM, start=EIGHT + 250, end=NEVER),),
    )
    problem = Window(day, EIGHT + 100).problem(targets=True)
    assert recover_aircraft(problem, Search(10)).cost == 0


@pytest.mark.parametrize("seed", range(8))
def test_passengers_are_planned_under_stands_and_movable_checks(seed):
    scenario = mixed(booked_scenario(seed, 4, 3), seed, levers.through_flight, *levers.SEARCHED)
    plan = solve(scenario, time_limit=0.3, workers=1)
    verdict = check(scenario, plan)
    assert verdict.faults == [] and verdict.cost == plan.cost


def test_a_period_that_a_flight_fills_itself_is_not_its_reason():
    storm = replace(STORM, start=EIGHT, end=EIGHT + 80)
    one_at_a_time = tuple(Capacity(name, time(0), time(0), "UTC", 1, 1, 15) for name in ("AMS", "BRU"))
    plan = solve(shuttle(disruptions=(storm,), capacities=one_at_a_time))
    assert plan.legs["out"].departure == EIGHT + 20 and plan.reasons == {"out": str(storm)}
