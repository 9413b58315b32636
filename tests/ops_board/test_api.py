"""The HTTP API, over the five services on the embedded runner."""

import io
from dataclasses import replace
from pathlib import Path

import openpyxl

from ops_board.api.shapes import FlightState
from ops_board.app import openapi_document
from tailswap.messages.decisions import Decision
from tailswap.model import Disruption, DisruptionKind
from tests.kafka.installation import wait_for
from tests.passenger_scenarios import flown_as, hub_day
from tests.report.day import calm_day


def test_the_openapi_file_is_current():
    stored = Path(__file__).parents[2] / "schemas" / "openapi.json"
    assert stored.read_text() == openapi_document(), "run: python -m ops_board.openapi > schemas/openapi.json"


def test_a_posted_event_ends_in_the_plan_by_station_and_by_crew_member(desk):
    late = {"type": "departure_estimated", "flight": "F1", "departure": "2026-03-02T08:50:00Z"}
    event = {"id": "late-1", "operation": "demo", "time": "2026-03-02T06:00:00Z", **late}
    assert desk.http.post("events", json=[event]).json() == {"ids": ["late-1"]}
    desk.post("approve", plan=desk.proposal()).raise_for_status()
    assert desk.plan_in_force(1)["F1"]["departure"] == "2026-03-02T08:50:00Z"

    station = desk.get("stations/BRU")
    (arrival,), (departure,) = station["arrivals"], station["departures"]
    assert (arrival["arrival"], arrival["turn"]) == ("2026-03-02T09:50:00Z", "F2")
    assert (departure["departure"], departure["turn"]) == ("2026-03-02T10:20:00Z", "F1")
    duty = desk.get("crew/C1")["flights"]
    assert [(leg["flight"], leg["role"]) for leg in duty] == [("F1", "operate"), ("F2", "operate")]

    book = openpyxl.load_workbook(io.BytesIO(desk.http.get("operations/demo/plan.xlsx").content))
    assert dict(book["Figures"].values)["delay_minutes"] == 70
    for path in ("demo/stations/XXX", "demo/crew/nobody", "other/plan", "demo/plan.csv?plan=gone"):
        assert desk.http.get(f"operations/{path}").status_code == 404


def test_a_rejected_proposal_is_not_published_and_the_history_says_who_and_why(desk):
    desk.ground("T1")
    proposal = desk.proposal()
    assert [each["kind"] for each in desk.get("plans")] == ["in_force", "nothing", "proposal"]
    assert desk.get("disruptions")[0]["flights"] == ["F1", "F2"]
    desk.post("reject", plan=proposal, note="keep the spare").raise_for_status()
    late = desk.post("approve", plan=proposal)
    assert (late.status_code, desk.get("plan")["plan_version"]) == (409, 0)
    assert [(each["who"], each["what"], each["refusal"]) for each in desk.get("history")[:2]] == [
        ("early shift", "approved the proposal", "this plan was rejected: by early shift"),
        ("early shift", "rejected the proposal (keep the spare)", None),
    ]


def test_locks_that_cannot_hold_together_are_all_refused(desk):
    locks = [{"flight": "F3", "kind": "never_cancel"}, {"flight": "F3", "kind": "must_cancel"}]
    response = desk.post("locks", locks=locks)
    assert response.status_code == 409
    assert "contradict each other" in response.json()["detail"]
    assert desk.get("view")["schedule"]["locks"] == []


def test_a_what_if_keeps_the_locks_that_the_order_would_keep(desk):
    desk.post("locks", locks=[{"flight": "F3", "kind": "never_cancel"}]).raise_for_status()
    wait_for(lambda: desk.get("view")["schedule"]["locks"], "the lock")
    cancel = [{"flight": "F3", "kind": "must_cancel"}]
    asked, ordered = desk.post("what-if", locks=cancel), desk.post("locks", locks=cancel)
    assert (asked.status_code, asked.json()) == (409, ordered.json())


def test_bad_requests_name_their_cause(desk):
    unknown = desk.post("disruptions", kind="aircraft_out", target="T9", minutes=60)
    misspelt = desk.post("preferences", cancle=2)
    assert (unknown.status_code, unknown.json()["detail"]) == (422, "There is no tail called 'T9'.")
    assert (misspelt.status_code, misspelt.json()["detail"]) == (
        422,
        "cancle: Extra inputs are not permitted",
    )


def long_delay():
    """Flying F5 and F6 late costs 3,300; cancelling both costs 20,000."""
    return replace(calm_day(), disruptions=(Disruption(DisruptionKind.FLIGHT_DELAY, "F5", minutes=180),))


def test_preferences_change_the_next_proposal(open_desk):
    desk = open_desk(long_delay())
    first = desk.proposal()
    assert desk.get("plans")[-1]["figures"]["cancellations"] == 0
    desk.post("preferences", cancel=0.1, delay=4).raise_for_status()
    desk.proposal(other_than=first)
    figures = desk.get("plans")[-1]["figures"]
    assert (figures["cancellations"], figures["cost"]) == (2, 20_000)


def test_questions_touch_nothing_until_an_alternative_is_approved(open_desk):
    desk = open_desk(long_delay(), solve_seconds=2)
    proposal, decided = desk.proposal(), len(desk.messages(Decision))
    supposed = {"kind": "aircraft_out", "target": "T1", "minutes": 900}
    answer = desk.post("what-if", disruptions=[supposed]).raise_for_status().json()["plan"]
    assert {each["flight"]: each["tail"] for each in answer["changes"]}["F1"] != "T1"
    impossible = [{"flight": "F5", "kind": "never_cancel"}, {"flight": "F5", "kind": "keep_time"}]
    assert desk.post("what-if", locks=impossible).status_code == 409

    desk.post("alternatives").raise_for_status()
    assert (desk.proposal(), len(desk.messages(Decision))) == (proposal, decided)
    assert desk.get("view")["schedule"]["spans"] == []

    punctual = min(desk.get("plans")[3:], key=lambda plan: plan["figures"]["delay_minutes"])
    assert punctual["kind"] == "alternative"
    desk.post("approve", plan=punctual["id"]).raise_for_status()
    assert desk.plan_in_force(1)["F5"]["status"] == "cancelled"
    wait_for(lambda: len(desk.get("plans")) == 1, "the other plans to go")


def test_a_diverted_flight_is_listed_with_the_destination_that_it_had():
    day = hub_day()
    plan = flown_as(day)
    plan = replace(plan, legs={**plan.legs, "IN": replace(plan.legs["IN"], destination="ORY")})
    states = [FlightState.of(day, plan, name) for name in ("IN", "OUT")]
    assert [(each.destination, each.diverted_from) for each in states] == [("ORY", "CDG"), ("NCE", None)]
