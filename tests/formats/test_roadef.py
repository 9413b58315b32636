"""The ROADEF 2009 challenge, on an invented instance whose costs are worked out by hand."""

import random
import subprocess
import sys

import pytest

import tailswap
from tailswap.formats.roadef.reader import read_instance
from tailswap.formats.roadef.writer import write_solution
from tailswap.formats.tables.scenario_writer import write_scenario
from tailswap.model import Cabin, InputError, Journey, Leg, Plan
from tailswap.rules import check

RATES = "F D {0} F C {0} F I {0} B D {1} B C {1} B I {1} E D {2} E C {2} E I {2}"
FILES = {
    "config": f"""01/03/08 08:00 02/03/08 04:00
{RATES.format(2, 1, 0.1)}
{RATES.format(3000, 2000, 300)}
{RATES.format(9000, 6000, 900)}
F B D 150 F E D 200 B E D 150 B E C 400
20000 5000 1000
1 1 1""",
    "airports": """AAA 2 2 00:00 00:00
BBB 0 0 00:00 06:00 1 1 06:00 00:00
CCC 2 2 00:00 00:00
FAR 1 1 00:00 00:00""",
    "dist": """AAA BBB 60 D
BBB AAA 61 D
AAA CCC 30 D
CCC AAA 30 D
BBB CCC 90 C
AAA FAR 400 I""",
    "aircraft": """J#1 J1 Jet 0/10/50 200 1000.0 30 20 AAA NULL
J#2 J2 Jet 0/0/80 500 1500.0 40 40 BBB BBB-01/03/08-20:00-01/03/08-23:00-130
Bus#1 Bus TranspCom -1/-1/-1 120 0.0 10 10 AAA NULL""",
    "flights": """1 AAA BBB 07:00 08:00 0
2 BBB AAA 09:00 10:01 0
3 AAA BBB 11:00 12:00 2
4 BBB CCC 13:00 14:30 0
9 AAA CCC 12:00 12:30 0""",
    "rotations": """1 01/03/08 J#1
2 01/03/08 J#1
3 01/03/08 J#1
4 01/03/08 J#1
9 01/03/08 Bus#1""",
    "itineraries": """1 A 100.0 5 1 01/03/08 E 4 01/03/08 E
2 A 250.5 4 2 01/03/08 B 9 01/03/08 E
3 R 80 20 3 01/03/08 E
4 A 90.0 3 4 01/03/08 B""",
    "position": "CCC J1 0/10/50 1 #\nBBB J2 0/0/80 1 #",
    "alt_flights": "1 01/03/08 20",
    "alt_aircraft": "",
    "alt_airports": "BBB 01/03/08 13:00 01/03/08 14:00 0 3",
}
ONE, TWO, THREE, FOUR, BUS = (f"{number}-080301" for number in (1, 2, 3, 4, 9))


def write(folder, **changes):
    folder.mkdir(exist_ok=True)
    for name, text in (FILES | changes).items():
        (folder / f"{name}.csv").write_text(f"{text}\n#\nleft over\n")
    return folder


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "instance")


def leg(scenario, name, late=0, tail=None):
    flight = scenario.flights[name]
    return Leg(
        name,
        tail or flight.tail,
        flight.origin,
        flight.destination,
        flight.departure + late,
        flight.arrival + late,
    )


def plan_of(scenario, *legs, passengers=()):
    flown = {each.flight: each for each in (*scenario.flown.values(), *legs)}
    return Plan(flown, frozenset(scenario.flights.keys() - flown.keys()), passengers=passengers)


def with_an_extra_flight(scenario):
    """Flight 4 gives way to an extra flight of J#2, after its check, which takes some of the passengers."""
    midnight = scenario.now - 480
    extra = Leg("extra:x", "J#2", "BBB", "CCC", midnight + 1400, midnight + 1490)
    journeys = (
        Journey("1", 5),
        Journey("2", 4, (TWO, BUS)),
        Journey("3", 20, (THREE,)),
        Journey("4", 2, ("extra:x",), (Cabin.ECONOMY,)),
        Journey("4", 1),
    )
    return plan_of(scenario, *(leg(scenario, name) for name in (TWO, THREE, BUS)), extra, passengers=journeys)


def test_a_plan_costs_what_the_challenge_says(folder):
    scenario = read_instance(folder)
    verdict = check(scenario, with_an_extra_flight(scenario))
    assert verdict.faults == []
    assert verdict.costs == {
        "operating": 2 * 1500 - 2 * 1000,
        "imbalance": 2 * 5000,
        "refund": 5 * 100 + 90,
        "passenger_not_carried": 5 * (400 + 900) + 250 + 2000,
        "passenger_delay": 2 * 620,
        "passenger_care": 2 * 75,
        "passenger_downgrade": 2 * 400,
    }


def test_the_solution_lists_cancelled_and_created_flights_and_lines_without_legs_first(folder, tmp_path):
    scenario = read_instance(folder)
    write_solution(folder, scenario, with_an_extra_flight(scenario), tmp_path / "out")
    assert (tmp_path / "out/sol_rotations.csv").read_text().splitlines() == [
        "1 AAA BBB 07:20 08:20 0 01/03/08 J#1",
        "2 BBB AAA 09:00 10:01 0 01/03/08 J#1",
        "3 AAA BBB 11:00 12:00 2 01/03/08 J#1",
        "4 BBB CCC 13:00 14:30 0 01/03/08 cancelled",
        "9 AAA CCC 12:00 12:30 0 01/03/08 Bus#1",
        "10 BBB CCC 23:20 00:50+1 0 01/03/08 J#2",
        "#",
    ]
    assert (tmp_path / "out/sol_itineraries.csv").read_text().splitlines() == [
        "4 A 90.0 1 cancelled",
        "1 A 100.0 5 1 01/03/08 E cancelled",
        "2 A 250.5 4 2 01/03/08 B 9 01/03/08 E",
        "3 R 80 20 3 01/03/08 E",
        "4 A 90.0 2 10 01/03/08 E",
        "#",
    ]


def broken(scenario, *legs):
    return {fault.rule for fault in check(scenario.without_passengers(), plan_of(scenario, *legs)).faults}


def test_fixed_flights_capacities_and_transits_are_rules(folder):
    scenario = read_instance(folder)
    bus, two = leg(scenario, BUS), leg(scenario, TWO)
    assert broken(scenario, bus, two) == set()
    assert broken(scenario, two) == broken(scenario, leg(scenario, BUS, 1)) == {"lock"}
    assert broken(scenario, bus, leg(scenario, FOUR)) == {"airport_rate"}
    assert broken(scenario, bus, leg(scenario, TWO, 39), leg(scenario, THREE)) == set()
    assert broken(scenario, bus, leg(scenario, TWO, 40), leg(scenario, THREE)) == {"turn"}
    assert broken(scenario, bus, leg(scenario, TWO, tail="J#2")) == {"check"}


def test_a_limit_above_the_usual_one_replaces_it(folder):
    scenario = read_instance(folder)
    hour = scenario.now + 300
    standing = [each for each in scenario.capacities if each.airport == "BBB" and each.arrivals == 1]
    assert [(each.since <= hour < each.until, each.since <= hour + 60 < each.until) for each in standing] == [
        (False, False),
        (False, True),
    ]


def test_an_outage_bars_what_would_overlap_it_and_all_of_a_single_day(tmp_path):
    scenario = read_instance(write(tmp_path, alt_aircraft="J#2 01/03/08 15:00 01/03/08 16:00"))
    (out,) = scenario.reported("aircraft_out", "J#2")
    assert out.covers(scenario.now) and out.covers(
        scenario.flights[FOUR].departure + scenario.max_delay_minutes
    )


def test_only_those_who_must_cross_an_ocean_may_be_36_hours_late(tmp_path):
    more = {
        "flights": "5 AAA FAR 12:00 18:40 0",
        "rotations": "5 01/03/08 J#2",
        "itineraries": "5 A 9 1 5 01/03/08 E",
    }
    scenario = read_instance(
        write(tmp_path, **{name: f"{FILES[name]}\n{line}" for name, line in more.items()})
    )
    late = {
        name: each.latest_arrival and (each.latest_arrival - scenario.flights[each.flights[-1]].arrival) / 60
        for name, each in scenario.itineraries.items()
    }
    assert late == {"1": None, "2": 18, "3": None, "4": 18, "5": 36}


def test_it_is_written_as_ordinary_tables_and_read_back_with_the_same_costs(folder, tmp_path):
    scenario = read_instance(folder)
    write_scenario(scenario, tmp_path / "tables")
    assert tailswap.read_scenario(tmp_path / "tables") == scenario


def test_solve_writes_the_solution_and_check_agrees(folder, tmp_path):
    def run(*words):
        return subprocess.run(
            [sys.executable, "-m", "tailswap", *map(str, words)], capture_output=True, text=True
        )

    solved = run(
        "solve", folder, "--out", tmp_path / "plan.json", "--roadef-out", tmp_path / "out", "--time-limit", 60
    )
    assert solved.returncode == 0, solved.stderr
    assert "cancelled" not in (tmp_path / "out/sol_itineraries.csv").read_text()
    assert run("check", folder, tmp_path / "plan.json").returncode == 0
    write_scenario(read_instance(folder), tmp_path / "tables")
    refused = run("solve", tmp_path / "tables", "--roadef-out", tmp_path / "out")
    assert refused.returncode == 2 and "no instance of the challenge" in refused.stderr


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("rotations", "7 01/03/08 J#1", "rotations.csv, line 1: flight 7 is not in flights.csv"),
        ("rotations", "1 31/02/08 J#1", "'31/02/08' is not a date"),
        ("flights", "1 AAA ZZZ 07:00 08:00 0", "AAA-ZZZ is not in dist.csv"),
        ("itineraries", "1 A 100.0 5 1 01/03/08", "groups of 3"),
        ("itineraries", "1 A 1 5 1 01/03/08 E 3 01/03/08 E", "flights do not join"),
        ("aircraft", "J#1 J1 Jet 10/50 200 1000.0 30 20 AAA NULL", "expected 3 cabins"),
        ("config", "01/03/08 08:00 02/03/08 04:00", "expected 7 lines"),
    ],
)
def test_a_bad_line_is_named(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words):
        read_instance(write(tmp_path, **{name: text}))


def test_mangled_files_are_read_or_refused_and_never_crash(tmp_path):
    rng, outcomes = random.Random(0), set()
    for _ in range(250):
        name = rng.choice(list(FILES))
        text = list(FILES[name] + " ")
        for _ in range(rng.randint(1, 3)):
            text[rng.randrange(len(text))] = rng.choice(
                ["", " ", "\n", "-", "9", "0", "/", ":", "é", "999999"]
            )
        try:
            scenario = read_instance(write(tmp_path, **{name: "".join(text)}))
            outcomes.add(check(scenario, plan_of(scenario)).legal)
        except InputError:
            outcomes.add("refused")
    assert outcomes >= {False, "refused"}
