"""The parts of the default method: coolings, column generation, and the bound that includes crews."""

from dataclasses import replace

import pytest

from benchmarks.crew_exact_model import optimum
from benchmarks.crew_optimum import tiny_day
from tailswap.aircraft.method import Search, Steering
from tailswap.aircraft.methods import recover_aircraft
from tailswap.aircraft.usual import usual_practice
from tailswap.crew import resolution
from tailswap.crew.annealing.cooling import Cooling
from tailswap.crew.annealing.schedule import SMALL_LEGS, Regime
from tailswap.crew.annealing.search import reassigned
from tailswap.crew.annealing.translation import Translation
from tailswap.crew.boarding import boarded, finished
from tailswap.crew.bound import crew_prices
from tailswap.crew.conflicts import find_conflicts, intended_crew
from tailswap.crew.timing import Timing, problem_of
from tailswap.crew.usual import crew_as_usual
from tailswap.model import CrewLeg, Plan
from tailswap.recovery import joint
from tailswap.rules import check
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
CALM = [f"X{n} U{n} CDG DUS 08:00 09:00 Z{n}" for n in range(SMALL_LEGS)]
CALM_CREW = [pilot(f"Z{n}", "CDG", "DUS") for n in range(SMALL_LEGS)]


@pytest.fixture(scope="module", autouse=True)
def compiled():
    from tailswap.recovery.solver import compile_all

    compile_all()


def usual(scenario):
    return crew_as_usual(scenario, usual_practice(scenario))


def draft_of(scenario, plan, steering=None):
    return boarded(Timing(problem_of(scenario, plan, steering)), plan, intended_crew(scenario, plan))


def converged(scenario):
    return joint.recover_with_crew(scenario, Search(600, workers=1, crew_rounds=1))


@pytest.mark.parametrize("seed", (0, 1, 3, 4))
def test_a_tiny_day_is_solved_as_well_as_by_an_exact_model(seed):
    scenario = tiny_day(100 + seed)
    plan, best = converged(scenario), optimum(scenario)
    assert plan.bound <= best.cost == plan.cost


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_pays_its_crews_less_than_the_floor_less_its_cancellations(seed):
    morning = random_crewed(seed)
    for scenario in morning, with_broken_past(morning, usual(morning), seed):
        prices, first = crew_prices(scenario), usual(scenario)
        for plan in first, finished(reassigned(draft_of(scenario, first), Search(600, workers=1))):
            costs = check(scenario, plan).costs
            paid = sum(
                costs[kind] for kind in ("crew_change", "deadhead", "standby_callout", "crew_stranded")
            )
            assert paid >= prices.floor - sum(prices.flights.get(name, 0) for name in plan.cancelled) - 1e-6
            assert plan.cost <= first.cost


def test_the_bound_counts_a_change_of_crew_and_the_way_back():
    scenario = day(
        [TRIP[0], "G1 T2 BRU AMS 10:00 11:00 Q"],
        [pilot("P", "AMS", "BRU"), pilot("Q", "BRU", "AMS"), pilot("R", "AMS")],
        [sick("P")],
    )
    plan = converged(scenario)
    assert recover_aircraft(scenario, Search(600)).bound == 0
    assert plan.bound == plan.cost == 250 and flies(plan, "R") == "F1 (G1)"


def test_the_bound_counts_a_leg_that_a_delay_has_put_beyond_its_crew():
    crew = [pilot("P", "AMS", duty_start=at("07:15")), pilot("R", "AMS")]
    assert crew_prices(day(TRIP, crew, [late("F2", 45)], max_duty_minutes=240)).floor == 0
    assert crew_prices(day(TRIP, crew, [late("F2", 46)], max_duty_minutes=240)).floor == 50


@pytest.mark.parametrize(("seed", "workers"), [(0, 1), (1, 2), (2, 3), (3, 1), (4, 2), (5, 1)])
def test_a_cooling_tells_truly_whether_it_ends_legal(seed, workers):
    scenario = random_crewed(seed, tails=12)
    translation = Translation(draft_of(scenario, usual_practice(scenario)))
    (roster,) = translation.rosters(translation.draft)
    assert len(roster.legs) > SMALL_LEGS
    everybody = translation.unit_number.values()
    legal = Cooling(translation, roster, Search(600, workers=workers), illegal=everybody).run(
        60_000, Regime()
    )
    draft = translation.drafted(roster)
    assert legal == (draft.score.hard + draft.score.short == 0)
    assert not legal or finished(draft).cost < usual(scenario).cost


@pytest.mark.parametrize("seed", range(4))
def test_a_large_day_is_legal_however_little_time_its_cooling_has(seed):
    scenario = random_crewed(seed, tails=12)
    for seconds in 0, 0.02, 0.2:
        plan = resolution.auto(
            scenario, usual_practice(scenario), intended_crew(scenario), Search(seconds)
        ).plan
        assert check(scenario, plan).faults == []


def test_column_generation_passes_legs_round_three_members():
    legs = [f"F{n} T{n} AMS BRU 08:00 09:00 P{n}" for n in range(3)]
    scenario = day(legs, [pilot(f"P{n}", "AMS", "BRU") for n in range(3)])
    rotated = replace(
        as_rostered(scenario), crew=tuple(CrewLeg(f"P{(n + 1) % 3}", f"F{n}") for n in range(3))
    )
    assert finished(reassigned(draft_of(scenario, rotated), Search(600))).cost == 0


def test_a_flight_waits_for_a_member_who_would_otherwise_be_stranded():
    legs = [TRIP[0], "G1 T2 BRU AMS 09:20 10:20 Q"]
    scenario = day(legs, [pilot("P", "AMS"), pilot("Q", "BRU", "AMS")])
    plan = converged(scenario)
    assert flies(plan, "P").split()[1] == "(G1)" and plan.cost == 300


@pytest.mark.parametrize(("seat_price", "operator"), [(0, "P"), (20, "P"), (40, "R")])
@pytest.mark.parametrize("large", [False, True])
def test_a_published_seat_stands_unless_changing_it_pays(seat_price, operator, large):
    """Giving both legs back saves two changes of 50, and gives or takes four seats."""
    scenario = day(TRIP + CALM * large, [pilot("P", "AMS"), pilot("R", "AMS"), *CALM_CREW * large])
    rostered = as_rostered(scenario)
    published = replace(
        rostered, crew=tuple(replace(seat, crew=seat.crew.replace("P", "R")) for seat in rostered.crew)
    )
    steering = Steering(announced=published, seat_price=seat_price)
    search = Search(600, start=published, steering=steering, workers=1, crew_rounds=1)
    plan = joint.resolve_crew(scenario, replace(published, crew=()), search).plan
    assert flies(plan, operator) == "F1 F2"


@pytest.mark.parametrize("seed", range(15))
def test_a_legal_plan_to_compare_with_changes_no_conflict(seed):
    scenario = random_crewed(seed)
    left_alone = usual_practice(scenario)
    assert set(find_conflicts(scenario, left_alone, usual(scenario))) == set(
        find_conflicts(scenario, left_alone)
    )


def test_a_provisional_plan_with_few_conflicts_needs_no_annealing(monkeypatch):
    monkeypatch.delattr(Translation, "rosters")
    scenario = day(TRIP + CALM, [pilot("P", "AMS"), pilot("S", "AMS", standby=True), *CALM_CREW], [sick("P")])
    plan = joint.resolve_crew(scenario, usual_practice(scenario), Search(60), provisional=True).plan
    assert check(scenario, plan).legal and flies(plan, "S") == "F1 F2"
    assert "F1: P: is reported out. Remedy: use standby S." in plan.crew_notes


def test_penalty_weights_grow_more_slowly_in_a_hurried_cooling():
    hurried, brisk, leisurely = (Regime().growth_after(moves) for moves in (1, 20, 1000))
    assert 1 < hurried < brisk < leisurely == Regime().growth


def test_a_provisional_plan_is_not_left_far_worse_than_the_usual_practice():
    scenario = day(TRIP, [pilot("P", "AMS")], [late("F1", 10)])
    grounded = Plan({}, frozenset(scenario.flights))
    assert not joint.resolve_crew(scenario, grounded, Search(0), provisional=True).plan.cancelled
