"""The controllers' levers on the stream."""

from dataclasses import replace
from datetime import time

import pytest

from tailswap.messages import decode, encode, events
from tailswap.messages.alerts import DisruptionRaised
from tailswap.messages.dead_letter import DeadLetter
from tailswap.messages.decisions import AdoptPlan
from tailswap.messages.plan_parts import differences, in_parts, summary_of
from tailswap.messages.plans import PlanClosed
from tailswap.messages.scenario_events import report_events, schedule_events
from tailswap.messages.updates import GatesUpdated
from tailswap.model import (
    Capacity,
    Curfew,
    Disruption,
    DisruptionKind,
    EndPosition,
    FlightTime,
    Leg,
    Maintenance,
)
from tailswap.rules import check
from tailswap.simulation.replay import SimulatedDay
from tailswap.simulation.replay_links import EmbeddedLink
from tailswap.state.amendments import outage_correction
from tests.services.airline import OPERATION, Desk, at, only, shuttle

RATE, LIMIT = DisruptionKind.AIRPORT_RATE, DisruptionKind.GROUND_LIMIT


def test_every_lever_comes_back_in_the_state():
    day = shuttle()
    plane = replace(day.aircraft["A"], hourly_cost=900, range_minutes=200, transit_minutes=15, model="A319")
    reports = (
        Disruption(RATE, "HUB", at("08:00"), at("12:00"), 0, 9, None, day.now, 60),
        Disruption(RATE, "HUB", at("08:00"), at("12:00"), 0, 2, None, day.now, 5),
        Disruption(LIMIT, "AAA", reported_at=day.now, stands=3),
    )
    due = Maintenance("A", "HUB", at("20:00"), at("22:00"), True, 600, at("19:00"), at("23:00"))
    scenario = replace(
        day,
        aircraft={**day.aircraft, "A": replace(plane, barred_routes=frozenset({("HUB", "BBB")}))},
        flights={**day.flights, "A1": replace(day.flights["A1"], max_delay_minutes=10)},
        costs=replace(day.costs, extra_flight=5, billing_minutes=60, imbalance_model=9, excess_aircraft=7),
        maintenance=(replace(due, other_stations=frozenset({"AAA"}), move_cost=1, station_cost=2),),
        disruptions=reports,
        curfews=(Curfew("AAA", time(23), time(5), "UTC", at("00:00"), at("00:00", 3)),),
        capacities=(Capacity("HUB", time(6), time(22), "UTC", 4, None, 15, until=at("00:00", 3)),),
        flight_times=(FlightTime("HUB", "XXX", 45, "domestic"), FlightTime("XXX", "HUB", 50)),
        end_positions=(EndPosition("HUB", "jet", 2, "A319", "Y150"),),
        strict_turns=True,
    )
    desk = Desk(None, "schedule_state")
    sent = [*schedule_events(scenario, OPERATION), *report_events(scenario, OPERATION)]
    desk.send(*(decode(encode(event)) for event in sent))
    assert desk.state.scenario() == scenario
    now = desk.state.scenario()
    desk.send(outage_correction(now, OPERATION, "aaa", None, None, stands=1))
    assert desk.state.scenario().reported(LIMIT, "AAA")[0].stands == 1


def test_no_message_shows_a_lever_that_is_not_used():
    rate = Disruption(RATE, "HUB", at("08:00"), departures_per_hour=5)
    scenario = replace(
        shuttle(),
        maintenance=(Maintenance("A", "HUB", at("20:00"), at("22:00")),),
        curfews=(Curfew("AAA", time(23), time(5), "UTC"),),
        disruptions=(rate,),
    )
    desk = Desk(scenario, "schedule_state")
    desk.send(*report_events(scenario, OPERATION))
    text = b"".join(map(encode, desk.heard)).decode()
    for word in "period_minutes", "stands", "until", "move_cost", "end_positions", "strict_turns", "excess":
        assert f'"{word}' not in text


@pytest.mark.parametrize("crews", [False, True])
def test_a_storm_raises_an_alert_and_the_plan_keeps_aircraft_away(crews):
    desk = Desk(shuttle(crews=crews))
    said = desk.tell(events.AirportGroundLimited, airport="aaa", start=at("09:00"), end=at("09:40"), stands=0)
    assert only(DisruptionRaised, said)[0].alert.id == "ground_limit/AAA"
    assert desk.legs["A1"].arrival == at("09:40")
    assert check(desk.state.scenario(), desk.state.plan()).legal


def test_a_capacity_that_is_sent_later_delays_a_flight():
    desk = Desk(shuttle())
    shut = Capacity("hub", time(8), time(8, 20), "UTC", departures=0)
    desk.tell(events.AirportConfigured, airport="hub", capacities=(shut,))
    assert desk.legs["A1"].departure == at("08:20")


def test_a_moved_check_is_stored_where_it_has_begun():
    due = Maintenance("A", "HUB", at("09:00"), at("10:00"), True, earliest_start=at("06:00"))
    desk = Desk(replace(shuttle(), maintenance=(due,)))
    assert desk.state.plan_version == 0
    desk.tell(events.ClockTicked, "07:30")
    assert desk.state.scenario().maintenance == (due.at("HUB", at("07:00")),)
    assert desk.state.plan_version == 0


@pytest.mark.parametrize("crews", [False, True])
def test_a_mandatory_check_that_cannot_be_kept_does_not_stop_the_plans(crews):
    due = Maintenance("A", "AAA", at("13:00"), at("14:00"), mandatory=True)
    desk = Desk(replace(shuttle(crews=crews), maintenance=(due,)))
    said = desk.tell(events.AircraftGrounded, tail="A", start=at("06:00"))
    assert [each.released_checks for each in only(PlanClosed, said) if each.released_checks] == [
        (("A", due.start),)
    ]
    assert check(desk.state.scenario(), desk.state.plan()).legal
    assert all(leg.tail == "B" for leg in desk.legs.values())


def test_flying_time_counts_from_the_next_leg_and_outlasts_retirement():
    desk = Desk(shuttle(), "schedule_state")
    desk.fly("A1", "A2")
    due = Maintenance("A", "HUB", at("20:00", 3), at("22:00", 3), flying_minutes=300)
    desk.tell(events.MaintenanceScheduled, check=due)
    desk.tell(events.MaintenanceMoved, tail="A", start=due.start, new_start=due.start + 10)
    assert desk.state.scenario().maintenance[0].flying_minutes == 300 + 120
    desk.fly("A3", "A4")
    for day in 1, 2:
        desk.tell(events.ClockTicked, at("14:00", day))
    scenario = desk.state.scenario()
    assert (scenario.flown, scenario.maintenance[0].flying_minutes) == ({}, 300 - 120)


def test_an_adopted_extra_flight_is_published_told_to_the_gates_and_kept():
    day = shuttle()
    desk = Desk(replace(day, costs=replace(day.costs, extra_flight=100, imbalance=0)))
    extra, scenario = Leg("extra:1", "B", "HUB", "BBB", at("17:00"), at("18:00")), desk.state.scenario()
    plan = replace(desk.state.plan(), legs={**desk.legs, extra.flight: extra})
    envelope = {"operation": OPERATION, "time": day.now, "controller": "Kim"}
    summary = summary_of(plan, desk.state.version)
    said = desk.send(*in_parts(AdoptPlan, summary, differences(scenario, plan), **envelope))
    told = {
        (each.station, row.time)
        for each in only(GatesUpdated, said)
        for row in each.movements
        if row.flight == "extra:1"
    }
    assert told == {("HUB", extra.departure), ("BBB", extra.arrival)}
    desk.fly("A1", "B1", "A2", "B2", "A3", "B3", "A4", "B4", "extra:1")
    assert desk.state.scenario().flown["extra:1"] == extra


@pytest.mark.parametrize(("name", "lands"), [("ferry-1", "05:00"), ("extra:1", "07:45"), ("ZZ9001", "07:45")])
def test_an_added_leg_that_has_left_is_loaded_and_replayed(name, lands, monkeypatch):
    monkeypatch.setenv("TAILSWAP_SOLVE_SECONDS", "0.1")
    day = shuttle()
    scenario = replace(
        day,
        costs=replace(day.costs, ferry=100_000, extra_flight=100_000),
        aircraft={**day.aircraft, "A": replace(day.aircraft["A"], station="AAA")},
        flown={name: Leg(name, "A", "AAA", "HUB", at("04:00"), at(lands))},
    )
    desk = Desk(scenario)
    assert desk.state.scenario().flown == scenario.flown
    flown = SimulatedDay(scenario, EmbeddedLink()).play()
    assert check(scenario, flown).legal and not flown.cancelled
    assert flown.legs["A1"].departure == max(at("08:00"), at(lands) + 30)


def test_an_added_leg_that_lands_before_it_leaves_is_refused():
    desk, leg = Desk(shuttle(), "schedule_state"), Leg("X", "A", "HUB", "AAA", at("06:00"), at("05:00"))
    told = desk.tell(events.FlightMoved, flight="X", movement="out", at=at("06:00"), added=leg)
    assert "must land after it leaves" in only(DeadLetter, told)[0].reason
    assert not desk.state.scenario().flown
