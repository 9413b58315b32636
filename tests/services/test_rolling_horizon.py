"""When aircraft recovery solves, and what it may change."""

from dataclasses import replace

import pytest

from tailswap.messages import events
from tailswap.messages.plans import AircraftPlanned, PlanPublished
from tailswap.messages.updates import CrewUpdated, GatesUpdated
from tailswap.model import Flight, Leg, Plan
from tailswap.recovery.horizon import Window
from tailswap.rules import check
from tests.services.airline import OPERATION, Desk, at, event, only, shuttle
from tests.services.recovery import (
    is_legal,
    with_reserve,
)


def test_a_calm_day_gets_no_solve_and_no_change():
    desk = Desk(shuttle(crews=True))
    desk.fly(*shuttle().flights)
    assert not only(AircraftPlanned | PlanPublished | CrewUpdated | GatesUpdated, desk.heard)


def test_a_grounded_tail_is_replaced_and_the_alert_cleared():
    desk = Desk(with_reserve())
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    assert {desk.legs[name].tail for name in ("A1", "A2", "A3", "A4")} == {"R"}
    assert "A out of service" in desk.state.plan().reasons["A1"]
    gauges = desk.runner.gauges(OPERATION)
    assert (gauges["tailswap_open_disruptions"], gauges["tailswap_plan_cost"]) == (0, 80)
    assert gauges["tailswap_plan_saving"] == 40_000 - 80
    assert 0 <= gauges["tailswap_solve_gap_ratio"] <= 1


def test_a_tail_back_early_gets_its_flights_back():
    desk = Desk(shuttle())
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    assert desk.state.plan().cancelled
    desk.tell(events.OutageEnded, "07:30", kind="aircraft_out", target="A", at=at("07:30"))
    assert not desk.state.assignments and desk.state.plan_version == 2


def test_the_next_plan_starts_from_what_really_flew():
    desk = Desk(shuttle())
    desk.tell(events.FlightMoved, "08:00", flight="A1", movement="out", at=at("08:00"), tail="B")
    assert (desk.legs["A2"].tail, desk.legs["B1"].tail) == ("B", "A")
    assert is_legal(desk)


def test_a_diverted_tail_flies_on_from_where_it_landed():
    desk = Desk(shuttle())
    desk.tell(events.FlightDiverted, "08:30", flight="A1", station="HUB", arrival=at("09:00"))
    assert desk.state.plan().cancelled == {"A2"} and is_legal(desk)


def test_a_burst_makes_one_solve():
    desk = Desk(shuttle())
    late = [
        event(events.DepartureEstimated, "06:00", flight=name, departure=flight.departure + 45)
        for name, flight in shuttle().flights.items()
    ]
    assert len(only(AircraftPlanned, desk.send(*late))) == 1


def test_a_steady_stream_does_not_starve_publishing():
    """Every plan is overtaken on its way, by a report that makes it illegal."""
    desk, reports = Desk(shuttle()), iter(range(1, 11))

    def report_again(message):
        if isinstance(message, AircraftPlanned) and (more := next(reports, None)):
            desk.runner.send(
                event(events.DepartureEstimated, "06:00", flight="A1", departure=at("09:00") + more)
            )

    desk.runner.tap(report_again)
    heard = desk.tell(events.DepartureEstimated, flight="A1", departure=at("09:00"))
    last_report = heard.index(only(events.DepartureEstimated, heard)[-1])
    assert len(only(PlanPublished, heard[:last_report])) >= 3
    assert desk.legs["A1"].departure == at("09:10")


@pytest.mark.parametrize(("freeze", "tail"), [(0, "B"), (30, "A")])
def test_what_is_about_to_leave_is_frozen(monkeypatch, freeze, tail):
    """With A out from 09:30, only a swap at 08:00 can keep it at the hub."""
    monkeypatch.setenv("TAILSWAP_FREEZE_MINUTES", str(freeze))
    day = shuttle()
    desk = Desk(replace(day, flights={name: day.flights[name] for name in ("A1", "A2")}))
    desk.tell(events.AircraftGrounded, "07:45", tail="A", start=at("09:30"))
    assert desk.legs["A1"].tail == tail


def test_a_report_that_hits_a_frozen_flight_frees_it(monkeypatch):
    monkeypatch.setenv("TAILSWAP_FREEZE_MINUTES", "30")
    desk = Desk(with_reserve())
    desk.tell(events.AircraftGrounded, "07:55", tail="A", start=at("07:55"))
    assert (desk.legs["A1"].tail, desk.legs["A1"].departure) == ("R", at("08:00"))


def test_a_cancelled_flight_is_reinstated_only_with_notice(monkeypatch):
    monkeypatch.setenv("TAILSWAP_FREEZE_MINUTES", "30")
    desk = Desk(shuttle())
    desk.tell(events.FlightCancelled, flight="A1")
    desk.tell(events.FlightReinstated, "07:50", flight="A1")
    assert desk.legs["A1"].departure == at("08:20")


@pytest.mark.parametrize(("price", "tail"), [(0, "A"), (50, "R")])
def test_changing_an_announced_plan_has_a_price(monkeypatch, price, tail):
    monkeypatch.setenv("TAILSWAP_CHANGE_PRICE", str(price))
    desk = Desk(with_reserve())
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    desk.tell(events.OutageEnded, "06:10", kind="aircraft_out", target="A", at=at("06:10"))
    assert desk.legs["A1"].tail == tail


def test_the_window_rolls_with_the_clock_across_midnight(monkeypatch):
    monkeypatch.setenv("TAILSWAP_LOOK_AHEAD_MINUTES", "720")
    tomorrow = shuttle(1)
    desk = Desk(replace(with_reserve(), flights=tomorrow.flights, now=at("12:00")))
    desk.tell(events.AircraftGrounded, tail="A", start=at("12:00"))
    assert not desk.state.plan().cancelled, "what lies beyond the window is not cancelled unsearched"
    desk.tell(events.DepartureEstimated, flight="B1-1", departure=at("09:50", 1))
    assert (desk.legs["B2-1"].tail, desk.legs["B2-1"].departure) == ("B", at("11:20", 1))
    assert only(AircraftPlanned, desk.tell(events.ClockTicked, at("03:00", 1))) and is_legal(desk)


def test_targets_keep_tails_where_the_rest_of_the_day_needs_them():
    window = Window(shuttle(), at("09:30"))
    problem = window.problem(targets=True)
    assert problem.flights.keys() == {"A1", "B1"}
    assert (problem.end_station("A"), problem.costs.imbalance) == ("AAA", 20_000)
    assert window.problem(targets=False).costs.imbalance == 0


def test_the_rest_of_a_rotation_goes_to_the_tail_that_stands_where_it_starts():
    day = shuttle()
    swapped = {
        name: Leg(name, tail, "HUB", day.flights[name].destination, at(clock), at(clock) + 60)
        for name, tail, clock in (("A1", "B", "08:00"), ("B1", "A", "09:00"))
    }
    whole = Window(day, at("09:30")).extended(Plan(swapped))
    assert check(day, whole).legal and not whole.cancelled and whole.legs["A4"].tail == "B"


def test_an_extra_flight_that_breaks_a_rotation_is_recovered():
    desk = Desk(with_reserve())
    desk.tell(events.FlightScheduled, flight=Flight("X1", "HUB", "CCC", at("08:30"), at("09:30"), "A"))
    assert desk.legs["X1"].tail == "R" and is_legal(desk)
