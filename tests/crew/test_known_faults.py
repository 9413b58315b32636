"""The invented days in faults/, each of which an earlier release judged or solved wrongly."""

from pathlib import Path

import pytest

from tailswap import read_scenario
from tailswap.aircraft.method import Search
from tailswap.formats.plan_file import read_plan
from tailswap.recovery.solver import recover, warm_up
from tailswap.rules import check

FAULTS = Path(__file__).parent / "faults"


def judged(name):
    notes = []
    scenario = read_scenario(FAULTS / name / "day", note=notes.append)
    faults = check(scenario, read_plan(FAULTS / name / "plan.json", scenario)).faults
    return {fault.rule: fault.message for fault in faults}, " ".join(notes)


def solved(folder, **search):
    scenario = read_scenario(FAULTS / folder)
    warm_up(scenario)
    plan = recover(scenario, Search(600, workers=1, **search))
    assert check(scenario, plan).legal
    return scenario, plan


@pytest.mark.parametrize("name", ["earlier-duty-refused", "long-sit-refused"])
def test_a_legal_duty_passes(name):
    assert judged(name)[0] == {}


@pytest.mark.parametrize(
    ("name", "rule", "words"),
    [
        ("blank-base-easa", "rest", "rest of 10:30 h is 90 min short of 12:00 h"),
        ("easa-clock", "duty_time", "duty of 12:30 h is 90 min over the limit of 11:00 h"),
        ("history-without-block", "cumulative", "flight duty in 7 days of 62:15 h"),
        ("standby-as-rest-easa", "rest", "rest of 8:00 h before standby is 240 min short of 12:00 h"),
        ("standby-as-rest-far117", "rest", "rest of 4:00 h before standby is 360 min short of 10:00 h"),
        ("standby-not-duty-next-rest", "rest", "rest of 10:00 h is 240 min short of 14:00 h"),
        ("uncovered-easa-36h", "weekly_rest", "170:15 h after the last recovery rest"),
        ("uncovered-fourth-night", "consecutive_nights", "4 night duties running, where 3 are allowed"),
        ("wait-becomes-rest", "duty_time", "duty of 19:45 h is 345 min over the limit of 14:00 h"),
    ],
)
def test_an_illegal_duty_is_refused(name, rule, words):
    faults, _ = judged(name)
    assert list(faults) == [rule] and words in faults[rule]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("blank-base-easa", "crew.csv, row 2: no base"),
        ("history-without-block", "crew_history.csv, rows 2, 3, 4, 5, 6: no block_minutes"),
        ("standby-as-rest-easa", "crew.csv, row 2: no standby_at"),
        ("easa-clock", "post_flight_minutes is not set"),
    ],
)
def test_what_is_missing_is_noted(name, words):
    assert words in judged(name)[1]


def test_a_base_that_no_flight_uses_has_its_real_zone():
    scenario, plan = solved("base-not-in-flights")
    assert plan.cost == 0 and scenario.zones["BWI"] == "America/New_York"


def test_holding_a_flight_does_not_move_a_report_that_is_past():
    assert solved("report-moves-solver/day", crew_rounds=1)[1].cancelled


@pytest.mark.parametrize("name", ["standby-not-hold", "hold-for-crew-a"])
def test_flights_wait_for_a_crew_where_that_is_cheapest(name):
    scenario, plan = solved(name, crew_rounds=1)
    assert plan.cost == check(scenario, read_plan(FAULTS / name / "better.json", scenario)).cost
