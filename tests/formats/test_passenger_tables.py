"""Itineraries as people save them, what is said of bad ones, and passengers in plans and exports."""

import csv
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from tailswap.aircraft.usual import usual_practice
from tailswap.formats.plan_file import plan_json, read_plan, write_plan
from tailswap.formats.tables.scenario_reader import read_scenario
from tailswap.formats.tables.scenario_writer import write_scenario
from tailswap.model import Cabin, InputError, Itinerary, Journey
from tailswap.passengers.rebooking import rebook
from tailswap.report.export import write_export
from tailswap.report.summary import summary
from tests.passenger_scenarios import at, booked_scenario, flown_as, hub_day
from tests.scenarios import random_scenario

FLIGHTS = """id,origin,destination,departure,arrival,tail,seats
ZZ12,AMS,CDG,2026-03-02T08:00Z,2026-03-02T09:00Z,A,100
ZZ14,CDG,NCE,2026-03-02T09:40Z,2026-03-02T11:00Z,B,100
ZZ16,ORY,NCE,2026-03-02T12:40Z,2026-03-02T14:00Z,C,100
ZZ18,CDG,NCE,2026-03-02T08:40Z,2026-03-02T10:00Z,D,100
"""


def read(folder, itineraries, notes=None, **files):
    for name, text in {"flights": FLIGHTS, "itineraries": itineraries, **files}.items():
        (folder / (f"{name}.toml" if name == "scenario" else f"{name}.csv")).write_text(
            text, encoding="utf-8"
        )
    return read_scenario(folder, note=None if notes is None else notes.append)


@pytest.mark.parametrize(
    "text",
    [
        "id,flights,passengers\nA,ZZ12 ZZ14,7\n",
        "\ufeffBookings of 2 March\n\nPNR;Segments;Pax\nA;zz0012, zz0014;7\nTotal;;7\n",
        "Booking\tLegs\tCount\nA\tZZ 12 ZZ 14\t7.0\n",
        "id,flights,passengers\nA,ZZ12/ZZ14,7\n",
        "id,flights,passengers\nA,ZZ12-ZZ14,7\n",
        "id,flights,passengers\nA,ZZ12 - ZZ14,7\n",
        "id,flights,passengers\nA,ZZ12 -> ZZ14,7\n",
        "id,flights,passengers\nA,\"['ZZ12', 'ZZ14']\",7\n",
        "Itinerary,Flight 1,Flight 2,Flight 3,Passengers\nA,ZZ12,ZZ14,,7\n",
    ],
)
def test_one_booking_however_it_is_written(tmp_path, text):
    scenario = read(tmp_path, text)
    assert scenario.itineraries == {"A": Itinerary("A", ("ZZ12", "ZZ14"), 7)}
    assert scenario.flights["ZZ12"].passengers == 7
    assert scenario.costs.passenger_not_carried == 400


def test_cabin_codes_local_times_distances_and_a_change_of_airport(tmp_path):
    scenario = read(
        tmp_path,
        "id,flights,pax,cabin,Latest arrival (local)\nA,ZZ12 ZZ16,7,J,2026-03-02 18:00\n",
        ground_links="from,to,minutes\nCDG,ORY,1:15\n",
        scenario='[passengers]\nregulation = "EU 261"\nconnection_minutes = { cdg = 50 }\n',
    )
    flights = "ZZ12", "ground:CDG-ORY", "ZZ16"
    assert scenario.itineraries["A"] == Itinerary(
        "A", flights, 7, Cabin.BUSINESS, latest_arrival=at(1700), distance_km=979
    )
    assert scenario.passenger_rules.connection_at("CDG") == 50


@pytest.mark.parametrize(
    ("rows", "files", "words"),
    [
        ("A,ZZ13,1", {}, "row 2, column flights: the scenario has no flight 'ZZ13'"),
        ("A,ZZ12 ZZ16,1", {}, "ZZ12 lands at CDG, and ZZ16 leaves ORY"),
        ("A,ZZ12 ZZ18,1", {}, "ZZ18 leaves at 02 Mar 08:40Z, before ZZ12 lands"),
        ("A,ZZ12,1\nA,ZZ14,1", {}, "A is already in row 2; give a booking one row"),
        ("A,ZZ12,-1", {}, "column passengers"),
        ("A,,1", {}, "column flights: is blank"),
        ("A,ZZ12,1", {"scenario": "[passengers]\ncompensation = [180, 250]"}, r"\[minutes, amount\] pairs"),
        (
            "A,ZZ12,1",
            {"flown_passengers": "itinerary,count,flights\nA,1,ZZ12"},
            "ZZ12 is neither among the flown",
        ),
        ("A,ZZ12,1", {"flown_passengers": "itinerary,count\nA,2"}, "makes 2 of A, which has 1"),
        (
            "A,ZZ12,1",
            {"aircraft": "tail,seats,business_seats\nA,9,12\nB,9,0\nC,9,0\nD,9,0"},
            "must count all cabins",
        ),
    ],
)
def test_bad_input_is_named(tmp_path, rows, files, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, f"id,flights,passengers\n{rows}\n", **files)


def test_an_oversold_flight_is_noted_and_read(tmp_path):
    read(tmp_path, "id,flights,passengers\nA,ZZ12,103\n", notes := [])
    assert any("ZZ12 has 103 for 100 seats" in note for note in notes)


def test_a_scenario_and_its_plan_read_back_the_same(tmp_path):
    scenario = booked_scenario(3, extras=True)
    scenario = replace(scenario, flown_passengers=(Journey("I0", 1),))
    write_scenario(scenario, tmp_path)
    again = read_scenario(tmp_path)
    for name in "itineraries", "passenger_rules", "ground_links", "flown_passengers", "aircraft", "costs":
        assert getattr(again, name) == getattr(scenario, name)
    plan = rebook(scenario, flights := usual_practice(scenario)).onto(flights)
    assert any(journey.cabins for journey in plan.passengers)
    write_plan(plan, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json", scenario).passengers == plan.passengers


def test_files_of_a_day_without_itineraries_say_nothing_of_them(tmp_path):
    write_scenario(scenario := random_scenario(1), tmp_path)
    assert "passenger_" not in (tmp_path / "scenario.toml").read_text().replace("spilled_passenger", "")
    assert "passengers" not in plan_json(usual_practice(scenario))


def test_the_exports_and_the_summary_tell_who_is_rebooked(tmp_path):
    day = hub_day(late=30)
    plan = rebook(day, flights := flown_as(day, IN=30)).onto(flights)
    _, beside = write_export(day, plan, tmp_path / "plan.csv")
    row = next(csv.DictReader(beside.open(encoding="utf-8-sig")))
    assert [row[name] for name in ("passengers", "status", "flights", "delay_minutes")] == [
        "34",
        "rebooked",
        "IN LATER",
        "180",
    ]
    write_export(day, plan, tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    assert book["Passengers"].max_row == 3 and dict(book["Figures"].values)["missed_connections"] == 34
    assert ["Passengers", "rebooked", "34", "34"] in [
        line.split() for line in summary(day, plan, plan).splitlines()
    ]


@pytest.mark.parametrize("booked", ["ZZ12", "ZZ12 ZZ14"])
def test_a_bad_flight_is_named_once_and_its_bookings_are_not_blamed(tmp_path, booked):
    with pytest.raises(InputError) as error:
        read(
            tmp_path,
            f"id,flights,passengers\nA,{booked},7\n",
            flights=FLIGHTS.replace("A,100", "A,about 100"),
        )
    (problem,) = error.value.problems
    assert "flights.csv, row 2, column seats" in problem
