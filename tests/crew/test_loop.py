"""The crew methods end with legal plans on any day, and the default finds what aircraft-then-crew cannot."""

import threading
from dataclasses import replace

import pytest
from pydantic import TypeAdapter

from tailswap.aircraft.method import Search, Steering
from tailswap.aircraft.usual import usual_practice
from tailswap.crew import resolution
from tailswap.crew.annealing.arrays import new_journal
from tailswap.crew.annealing.pricing import price_all
from tailswap.crew.annealing.search import _Annealer
from tailswap.crew.annealing.translation import Translation
from tailswap.crew.boarding import boarded
from tailswap.crew.conflicts import intended_crew
from tailswap.crew.feedback import Feedback, crew_steering
from tailswap.crew.icar.heuristic import OutOfTimeError
from tailswap.crew.timing import Timing, problem_of
from tailswap.crew.usual import crew_as_usual
from tailswap.model import InputError, Lock, LockConflictError, LockKind, PastDuty, Plan
from tailswap.recovery import joint
from tailswap.rules import check
from tailswap.rules.crew import Breach, crew_rule
from tests.crew_scenarios import (
    as_rostered,
    at,
    day,
    flies,
    late,
    pilot,
    random_crewed,
    sick,
    with_broken_past,
)

TRIP = ["F1 T1 AMS BRU 08:00 09:00 P", "F2 T1 BRU AMS 09:30 10:30 P"]
UNCREWABLE = day(TRIP, [pilot("P", "AMS")], [sick("P")])
SHORT_CONNECTION = day(
    ["F1 T1 AMS BRU 08:00 09:00 P", "F2 T2 BRU AMS 09:40 10:40 P"], [pilot("P", "AMS")], [late("F1", 25)]
)


@pytest.fixture(scope="module", autouse=True)
def compiled():
    from tailswap.aircraft.warming import warm_up_method

    warm_up_method("auto")
    joint.warm_up()


def quick(**fields):
    return Search(30, patience=0.05, prove=False, crew_rounds=3, workers=1, **fields)


def assert_legal(scenario, plan):
    verdict = check(scenario, plan)
    assert verdict.faults == [] and plan.cost == verdict.cost


def days(seed):
    """A random day from its start, and from noon with a broken past."""
    scenario = random_crewed(seed)
    yield scenario
    yield with_broken_past(scenario, crew_as_usual(scenario, usual_practice(scenario)), seed)


@pytest.mark.parametrize("seed", range(60))
def test_no_flown_leg_ever_lacks_a_legal_crew(seed):
    for scenario in days(seed):
        aircraft_plan, intended = usual_practice(scenario), intended_crew(scenario)
        assert_legal(scenario, crew_as_usual(scenario, aircraft_plan))
        assert_legal(scenario, resolution.icar(scenario, aircraft_plan, intended, quick()).plan)


@pytest.mark.parametrize("seed", range(25))
def test_the_default_is_legal_and_no_worse_than_icar(seed):
    for scenario in days(seed):
        aircraft_plan, intended = usual_practice(scenario), intended_crew(scenario)
        plan = resolution.auto(scenario, aircraft_plan, intended, replace(quick(), workers=2)).plan
        assert_legal(scenario, plan)
        assert plan.cost <= resolution.icar(scenario, aircraft_plan, intended, quick()).plan.cost


@pytest.mark.parametrize("seed", range(20))
def test_the_kernels_price_a_plan_as_the_rules_do(seed):
    scenario = random_crewed(seed)
    rules = replace(scenario.crew_rules, soft={"duty_time": 4, "legs": 300, "flight_time": 9})
    # The kernels only estimate the way home.
    scenario = replace(scenario, crew_rules=rules, costs=replace(scenario.costs, deadhead=600))
    assert_same_price(scenario, crew_as_usual(scenario, usual_practice(scenario)))


@pytest.mark.parametrize("rules", ["custom", "far117", "easa"])
@pytest.mark.parametrize("standby", [False, True])
@pytest.mark.parametrize("stated", ["03:00", "06:00", "15:00", "19:00"])
def test_the_kernels_place_a_stated_report_as_the_rules_do(rules, standby, stated):
    history = (PastDuty(at("01:00"), at("02:00"), 30), PastDuty(at("06:00"), at("07:00"), 30))
    history = history if stated > "07:00" else history[:1]
    member = pilot("P", "AMS", "BRU", base="AMS", available_from=at("16:00"), history=history)
    member = replace(member, standby=standby, duty_start=at(stated))
    scenario = day(["F1 T1 AMS BRU 16:45 21:30 P"], [member], rules=rules, soft={"duty_time": 4, "rest": 7})
    plan = as_rostered(scenario)
    assert_same_price(scenario, replace(plan, cost=check(scenario, plan).cost))


def assert_same_price(scenario, plan):
    translation = Translation(boarded(Timing(problem_of(scenario, plan)), plan, plan.crew))
    (roster,) = translation.rosters(translation.draft)
    price_all(translation.network, translation.crews, roster, new_journal(roster))
    assert roster.totals["cost"][0] == pytest.approx(plan.cost)
    assert roster.totals["violation"][0] == 0


@pytest.mark.parametrize("crew_method", joint.CREW_METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_the_whole_loop_is_legal_and_its_bound_is_below_every_plan(seed, crew_method):
    scenario = random_crewed(seed)
    plan = joint.recover_with_crew(scenario, quick(), crew_method=crew_method)
    assert_legal(scenario, plan)
    assert (plan.bound or 0) <= min(plan.cost, crew_as_usual(scenario, usual_practice(scenario)).cost)


def test_a_calm_day_is_left_alone():
    scenario = day(TRIP, [pilot("P", "AMS")])
    plan, rostered = joint.recover_with_crew(scenario, Search(30)), as_rostered(scenario)
    assert (plan.legs, plan.crew, plan.crew_notes) == (rostered.legs, rostered.crew, ())


def test_the_default_holds_a_flight_that_aircraft_then_crew_cancels():
    scenario = replace(SHORT_CONNECTION, locks=(Lock(LockKind.KEEP_TAIL, "F2"),))
    fitted = resolution.sequential(scenario, usual_practice(scenario), intended_crew(scenario), quick())
    assert "F2" in fitted.plan.cancelled
    plan = joint.recover_with_crew(scenario, quick())
    assert not plan.cancelled and plan.legs["F2"].departure == at("09:55")
    assert plan.reasons["F2"] == "waits for P, in on F1"


def test_the_default_swaps_tails_to_keep_a_crew_aboard():
    leg = joint.recover_with_crew(SHORT_CONNECTION, quick()).legs["F2"]
    assert (leg.tail, leg.departure) == ("T1", at("09:45"))


def test_the_steps_end_and_their_feedback_survives_json():
    wire, feedback, best, rounds = TypeAdapter(Feedback), None, None, 0
    while rounds == 0 or feedback:
        aircraft_plan = joint.plan_aircraft(UNCREWABLE, quick(start=best), feedback)
        best, sent = joint.resolve_crew(UNCREWABLE, aircraft_plan, quick(), feedback, best)
        feedback, rounds = sent and wire.validate_json(wire.dump_json(sent)), rounds + 1
        assert feedback == sent
        assert_legal(UNCREWABLE, best)
    assert rounds == 2 and aircraft_plan.cancelled == {"F1", "F2"}
    assert "no legal crew" in best.reasons["F1"]


def test_aircraft_recovery_is_told_of_tight_connections_and_duty_limits():
    legs = ["F1 T1 AMS BRU 08:00 09:00 P", "F2 T1 BRU AMS 09:20 10:20 P"]
    steering = crew_steering(
        day(legs, [pilot("P", "AMS")], max_duty_minutes=200), Steering(), None, Feedback()
    )
    assert steering.together["F2"][0] == "F1"
    assert [time for time, _ in steering.late["F2"]] == [at("09:35")]


def test_a_lock_on_the_time_stops_a_flight_from_waiting():
    scenario = replace(SHORT_CONNECTION, locks=(Lock(LockKind.KEEP_TIME, "F2"),))
    plan = joint.recover_with_crew(scenario, quick())
    assert_legal(scenario, plan)
    assert "F2" in plan.cancelled


def test_a_flight_that_may_not_be_cancelled_gets_the_only_crew():
    legs = ["A T1 AMS BRU 08:00 09:00 P", "B T2 AMS CDG 08:00 09:00 Q"]
    scenario = day(legs, [pilot("P", "AMS", "BRU"), pilot("Q", "AMS", "CDG")], [sick("Q")])
    plan = joint.recover_with_crew(
        replace(scenario, locks=(Lock(LockKind.NEVER_CANCEL, "B"),)), Search(30, patience=5, crew_rounds=3)
    )
    assert flies(plan, "P") == "B"


def test_a_lock_that_no_crew_can_keep_is_named():
    with pytest.raises(LockConflictError, match="never_cancel F1"):
        joint.recover_with_crew(replace(UNCREWABLE, locks=(Lock(LockKind.NEVER_CANCEL, "F1"),)), quick())


def test_a_stopped_search_still_gives_a_legal_plan():
    stop, scenario = threading.Event(), random_crewed(1)
    stop.set()
    assert_legal(scenario, joint.recover_with_crew(scenario, Search(600, stop=stop)))


def test_the_search_obeys_a_rule_that_its_kernels_do_not_know():
    @crew_rule("not_q")
    def not_q(duty):
        return (
            Breach("F1", 1, "Q may not")
            if duty.member.id == "Q" and duty.operated[-1].flight != "G1"
            else None
        )

    crew = [pilot("P", "AMS"), pilot("Q", "CDG", "AMS"), pilot("S", "AMS", standby=True)]
    scenario = day(["G1 T2 CDG AMS 06:00 07:00 Q", *TRIP], crew, [sick("P")], own_rules=("not_q",))
    assert flies(joint.recover_with_crew(scenario, quick()), "S") == "F1 F2"


def test_icar_keeps_the_best_plan_on_each_criterion():
    scenario = random_crewed(4)
    plans = joint.best_on_each_criterion(scenario, Search(20, workers=1))
    for name, measure in joint.CRITERIA.items():
        assert_legal(scenario, plans[name])
        assert measure(scenario, plans[name]) == min(measure(scenario, plan) for plan in plans.values())


def test_an_unknown_crew_method_is_refused():
    with pytest.raises(InputError, match="auto, icar, sequential"):
        joint.recover_with_crew(UNCREWABLE, quick(), crew_method="best")


def test_a_ferry_is_crewed_like_any_leg():
    scenario = day(["F2 T1 BRU AMS 09:30 10:30 P"], [pilot("P", "AMS")])
    away = replace(scenario.aircraft["T1"], station="AMS")
    scenario = replace(scenario, aircraft={"T1": away}, costs=replace(scenario.costs, ferry=2000))
    plan = joint.recover_with_crew(scenario, Search(60, patience=5, crew_rounds=3))
    assert_legal(scenario, plan)
    (ferry,) = plan.legs.keys() - {"F2"}
    assert flies(plan, "P") == f"{ferry} F2"


def test_a_short_night_holds_the_next_morning_or_calls_a_standby():
    legs = ["F1 T1 AMS BRU 19:00 20:00 P", "F2 T1 BRU AMS 31:00 33:00 P"]
    crew = [pilot("P", "AMS"), pilot("S", "BRU", standby=True, available_from=at("28:00"))]
    plan = joint.recover_with_crew(
        day(legs, crew, [late("F1", 30)], rules="far117"), Search(60, patience=5, crew_rounds=3)
    )
    assert plan.legs["F2"].departure == at("31:15") and flies(plan, "S") == ""
    plan = joint.recover_with_crew(day(legs, crew, [late("F1", 120)], rules="far117"), quick())
    assert flies(plan, "S") == "F2"


def test_the_good_parts_of_two_plans_are_merged():
    """Each plan calls a standby for one trip that its own pilot can fly."""
    legs = [*TRIP, "G1 T2 CDG DUS 08:00 09:00 Q", "G2 T2 DUS CDG 09:30 10:30 Q"]
    crew = [
        pilot("P", "AMS"),
        pilot("Q", "CDG"),
        pilot("S", "AMS", standby=True),
        pilot("Z", "CDG", standby=True),
    ]
    scenario = day(legs, crew)
    plan = as_rostered(scenario)
    timing = Timing(problem_of(scenario, plan))
    drafts = [
        boarded(timing, plan, [replace(seat, crew=standby.get(seat.crew, seat.crew)) for seat in plan.crew])
        for standby in ({"P": "S"}, {"Q": "Z"})
    ]
    translation = Translation(drafts[0])
    one, other = translation.rosters(*drafts)
    annealer = _Annealer(translation, one, quick())
    annealer.merge(other)
    assert set(translation.plan(annealer.best).crew) == set(plan.crew)


@pytest.mark.parametrize("crew_method", joint.CREW_METHODS)
@pytest.mark.parametrize("seconds", [0, 0.05])
def test_no_method_is_worse_than_the_usual_practice_however_short_its_time(crew_method, seconds):
    for seed in range(6):
        scenario = random_crewed(seed)
        plan = joint.recover_with_crew(scenario, Search(seconds, workers=1), crew_method=crew_method)
        assert_legal(scenario, plan)
        assert plan.cost <= crew_as_usual(scenario, usual_practice(scenario)).cost


def test_a_bad_aircraft_plan_is_not_crewed_into_a_bad_answer():
    scenario = day(TRIP, [pilot("P", "AMS")], [late("F1", 10)])
    grounded = Plan({}, frozenset(scenario.flights))
    for crew_method in joint.CREW_METHODS:
        assert not joint.resolve_crew(scenario, grounded, Search(0), crew_method=crew_method).plan.cancelled


def test_a_repair_that_runs_out_of_time_gives_up_and_cancels_nothing():
    scenario = day(TRIP, [pilot("P", "AMS"), pilot("S", "AMS", standby=True)], [sick("P")])
    given = scenario, usual_practice(scenario), intended_crew(scenario), Search(0)
    assert flies(resolution.icar(*given).plan, "S") == "F1 F2"
    with pytest.raises(OutOfTimeError):
        resolution.icar(*given, whole=Search(0))


def test_a_calm_day_needs_no_search(monkeypatch):
    monkeypatch.delattr(joint, "recover_aircraft")
    plan = joint.recover_with_crew(day(TRIP, [pilot("P", "AMS")], rules="far117"), Search(600))
    assert (plan.cost, plan.bound) == (0, 0)


def test_the_kernels_learn_what_the_rulebook_refuses():
    scenario = day(TRIP, [pilot("P", "AMS"), pilot("S", "AMS", standby=True)])
    plan = as_rostered(scenario)
    timing = Timing(problem_of(scenario, plan))
    drafts = [boarded(timing, plan, [replace(seat, crew=crew) for seat in plan.crew]) for crew in "SP"]
    translation = Translation(drafts[0])
    best, tried = translation.rosters(*drafts)
    translation.learn(tried, best, translation.unit_number["P"], Breach("F2", 1, "by a rule of our own"))
    for roster in best, tried:
        price_all(translation.network, translation.crews, roster, new_journal(roster))
    assert best.totals["violation"][0] == 0 < tried.totals["violation"][0]
