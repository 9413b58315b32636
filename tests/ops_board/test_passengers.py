"""Passengers in the plans that the board shows side by side."""

import io

import openpyxl

from tailswap.model import Itinerary
from tests.passenger_scenarios import hub_day


def test_each_plan_counts_its_own_passengers_and_exports_them(open_desk):
    desk = open_desk(hub_day(Itinerary("A", ("IN", "OUT"), 3), Itinerary("B", ("OUT",), 90)))
    late = {"type": "departure_estimated", "flight": "IN", "departure": "2026-03-02T08:30:00Z"}
    desk.http.post(
        "events", json=[{"id": "late", "operation": "demo", "time": "2026-03-02T06:00:00Z", **late}]
    )
    proposal = desk.proposal()
    figures = {each["kind"]: each["figures"] for each in desk.get("plans")}
    assert figures["in_force"]["passengers"]["rebooked"] == 0
    assert figures["proposal"]["passengers"]["missed_connections"] == 3
    assert figures["proposal"]["cost"] == 30 * 5 + 3 * 190
    book = openpyxl.load_workbook(
        io.BytesIO(desk.http.get(f"operations/demo/plan.xlsx?plan={proposal}").content)
    )
    assert [row[2] for row in book["Passengers"].values] == ["status", "rebooked", "as booked"]


def test_a_what_if_holds_a_flight_as_the_services_would(open_desk):
    desk = open_desk(hub_day(), solve_seconds=4)
    supposed = {"kind": "flight_delay", "target": "IN", "minutes": 22}
    answer = desk.post("what-if", disruptions=[supposed]).raise_for_status().json()["plan"]
    reasons = {each["flight"]: each["reason"] for each in answer["changes"]}
    assert reasons["OUT"] == "held 12 min for 34 passengers from IN"
    assert answer["figures"]["passengers"]["missed_connections"] == 0


def test_the_plan_without_its_hold_is_not_offered_as_the_cheapest(open_desk):
    desk = open_desk(hub_day(late=22), solve_seconds=2)
    desk.proposal()
    desk.post("alternatives").raise_for_status()
    plans = desk.get("plans")
    (proposal,) = (each["figures"] for each in plans if each["kind"] == "proposal")
    assert proposal["passengers"]["missed_connections"] == 0
    assert not [each["name"] for each in plans if "cheapest" in each["name"].lower()]
