"""Flights that wait for connecting passengers, on the stream."""

from dataclasses import replace

import pytest

from crew_resolution import holding
from tailswap.messages import decisions, events
from tailswap.messages.passengers import PassengersUpdated
from tailswap.messages.plans import AircraftPlanned, PlanCrewed, PlanProposed, PlanPublished
from tailswap.messages.topics import SERVICES
from tailswap.messages.updates import GatesUpdated
from tailswap.model import Aircraft, CrewMember, CrewRules, Itinerary
from tailswap.recovery.holds import holds_in
from tailswap.rules import check
from tailswap.simulation.replay import SimulatedDay
from tailswap.simulation.replay_links import EmbeddedLink
from tests.passenger_scenarios import at, flown_as, hub_day
from tests.services.airline import Desk, event, only
from tests.services.test_steady_plan import offer

REASON = "held 12 min for 34 passengers from IN"


def late(desk, minutes=22, time=None):
    return desk.tell(events.DepartureEstimated, time, flight="IN", departure=at(800) + minutes)


def leaves_late(time):
    return event(events.FlightMoved, at(time), flight="IN", movement="out", at=at(time))


def crewed(day, max_duty_minutes=600):
    members = [
        CrewMember(f"P-{name}", "pilot", name, flight.origin, flight.destination, at(600))
        for name, flight in day.flights.items()
    ]
    return replace(
        day,
        crew={member.id: member for member in members},
        rosters=frozenset((f"P-{name}", name) for name in day.flights),
        crew_rules=CrewRules(complement={"pilot": 1}, max_duty_minutes=max_duty_minutes),
    )


def announcements_of(flight, heard):
    return [each for plan in only(PlanPublished, heard) for each in plan.assignments if each.flight == flight]


@pytest.mark.parametrize("improve_seconds", [0, 1])
@pytest.mark.parametrize("day", [hub_day(), crewed(hub_day())], ids=["without crews", "with crews"])
def test_the_delay_and_its_hold_are_one_plan_and_nobody_is_rebooked(monkeypatch, day, improve_seconds):
    monkeypatch.setenv("TAILSWAP_IMPROVE_SECONDS", str(improve_seconds))
    heard = late(desk := Desk(day))
    assert len(only(PlanPublished, heard)) == 1 and not only(PassengersUpdated, heard)
    assert holds_in(desk.state.plan()) == {"OUT": at(952)}
    rows = [row for gates in only(GatesUpdated, heard) for row in gates.movements if row.flight == "OUT"]
    assert {row.reason for row in rows} == {REASON}
    assert check(desk.state.scenario(), desk.state.plan()).legal


def test_the_released_five_services_hold_too():
    desk = Desk(hub_day(), *(name for name, wiring in SERVICES.items() if not wiring.optional))
    late(desk)
    assert desk.state.plan().reasons["OUT"] == REASON


def test_a_hold_that_does_not_pay_or_is_turned_off_is_not_made(monkeypatch):
    few = Desk(hub_day(Itinerary("A", ("IN", "OUT"), 1), Itinerary("B", ("OUT",), 90)))
    assert only(PassengersUpdated, late(few)) and few.legs["OUT"].departure == at(940)
    monkeypatch.setenv("TAILSWAP_HOLD_SECONDS", "0")
    off = Desk(hub_day())
    assert only(PassengersUpdated, late(off)) and off.legs["OUT"].departure == at(940)


@pytest.mark.parametrize(("spare", "departure"), [(12, 952), (11, 940)])
def test_no_hold_takes_a_crew_past_its_duty(spare, departure):
    day = hub_day()
    onward = replace(day.flights["LATER"], origin="NCE", destination="CDG", tail="T-OUT")
    first = replace(onward, id="FIRST", departure=at(700), arrival=at(820))
    plane = replace(day.aircraft["T-OUT"], station="NCE")
    flights = {"FIRST": first, **{name: day.flights[name] for name in ("IN", "OUT")}}
    day = crewed(replace(day, flights=flights, aircraft={"T-IN": day.aircraft["T-IN"], "T-OUT": plane}))
    duty = at(1100) - at(700) + day.crew_rules.briefing_minutes
    pilot = replace(day.crew["P-OUT"], station="NCE", base="NCE", available_from=at(500))
    desk = Desk(
        replace(
            day,
            crew={"P-IN": day.crew["P-IN"], "P-OUT": pilot},
            rosters=frozenset({("P-IN", "IN"), ("P-OUT", "FIRST"), ("P-OUT", "OUT")}),
            crew_rules=replace(day.crew_rules, max_duty_minutes=duty + spare),
        )
    )
    late(desk)
    assert desk.legs["OUT"].departure == at(departure)
    assert check(desk.state.scenario(), desk.state.plan()).legal


@pytest.mark.parametrize("day", [hub_day(), crewed(hub_day())], ids=["without crews", "with crews"])
def test_a_hold_stands_through_other_events_restarts_and_the_clock(monkeypatch, day):
    monkeypatch.setenv("TAILSWAP_CHANGE_PRICE", "0")
    late(desk := Desk(day))
    for service in SERVICES:
        desk.runner.restart(service)
    heard = desk.tell(events.FlightCancelled, flight="DIRECT")
    heard += desk.decide(decisions.SolveAgain)
    heard += desk.fly("IN")
    heard += desk.tell(events.ClockTicked, at(950))
    plans = only(AircraftPlanned | PlanCrewed, heard)
    assert {plan.type for plan in plans} == {"aircraft_planned", "plan_crewed"}
    assert all(any(each.flight == "OUT" for each in plan.assignments) for plan in plans)
    assert not announcements_of("OUT", heard) and desk.state.plan().reasons["OUT"] == REASON


def test_a_hold_keeps_its_reason_on_another_tail():
    day = hub_day()
    desk = Desk(replace(day, aircraft={**day.aircraft, "R": Aircraft("R", "OUT", "CDG", 30, 100)}))
    late(desk)
    (told,) = announcements_of("OUT", desk.tell(events.AircraftGrounded, tail="T-OUT", start=at(600)))
    assert told.leg.departure == at(952) and told.reason == REASON


def test_a_hold_is_lifted_when_the_inbound_is_on_time_after_all(monkeypatch):
    monkeypatch.setenv("TAILSWAP_CHANGE_PRICE", "10")
    late(desk := Desk(hub_day()))
    late(desk, 0, at(610))
    assert desk.legs["OUT"].departure == at(940) and not holds_in(desk.state.plan())


def test_a_plan_that_has_not_weighed_its_passengers_lifts_no_hold(monkeypatch):
    monkeypatch.setenv("TAILSWAP_CHANGE_PRICE", "0")
    late(desk := Desk(hub_day()))
    assert not only(PlanPublished, offer(desk, flown_as(hub_day(), IN=22)))


def test_an_inbound_that_leaves_late_unannounced_is_waited_for_before_anyone_is_rebooked():
    desk = Desk(hub_day())
    heard = desk.send(leaves_late(822))
    assert desk.state.plan().reasons["OUT"] == REASON and not only(PassengersUpdated, heard)
    assert desk.state.is_rebooked()


def test_a_hold_that_grows_near_departure_names_all_its_minutes():
    late(desk := Desk(hub_day()))
    desk.fly("IN")
    heard = desk.tell(events.FlightMoved, at(926), flight="IN", movement="in", at=at(926))
    assert desk.state.plan().reasons["OUT"] == "held 16 min for 34 passengers from IN"
    assert not only(PassengersUpdated, heard)


def test_people_are_rebooked_once_the_services_have_found_no_hold():
    desk = Desk(hub_day(Itinerary("A", ("IN", "OUT"), 1), Itinerary("B", ("OUT",), 90)))
    assert only(PassengersUpdated, desk.send(leaves_late(822))) and desk.legs["OUT"].departure == at(940)


def test_they_wait_no_longer_than_two_minutes_for_services_that_do_not_answer():
    desk = Desk(hub_day(), "schedule_state", "passenger_recovery")
    assert not only(PassengersUpdated, desk.send(leaves_late(822)) + desk.tell(events.ClockTicked, at(823)))
    assert only(PassengersUpdated, desk.tell(events.ClockTicked, at(824)))


def test_a_proposal_comes_with_its_hold(monkeypatch):
    monkeypatch.setenv("TAILSWAP_PUBLISHING", "approval")
    desk = Desk(hub_day())
    (proposed,) = only(PlanProposed, late(desk))
    heard = desk.decide(decisions.ApprovePlan, plan=proposed.plan.id)
    assert desk.state.plan().reasons["OUT"] == REASON and not only(PassengersUpdated, heard)


def test_no_worker_is_asked_where_there_are_no_bookings_or_no_time_changes(monkeypatch):
    monkeypatch.setattr("crew_resolution.handler.Job", lambda *given: pytest.fail("a worker was asked"))
    day = hub_day()
    late(Desk(replace(day, itineraries={})))
    desk = Desk(replace(day, aircraft={**day.aircraft, "R": Aircraft("R", "OUT", "CDG", 30, 100)}))
    desk.tell(events.AircraftGrounded, tail="T-OUT", start=at(600))
    assert desk.legs["OUT"].tail == "R"


@pytest.mark.parametrize("improve_seconds", [0, 1])
def test_a_hold_gives_way_to_a_closure_that_would_cancel_its_flight(monkeypatch, improve_seconds):
    monkeypatch.setenv("TAILSWAP_IMPROVE_SECONDS", str(improve_seconds))
    late(desk := Desk(hub_day(Itinerary("A", ("IN", "OUT"), 34))))
    desk.tell(events.AirportClosed, airport="CDG", start=at(945), end=at(2000))
    assert desk.legs["OUT"].departure == at(940)


def test_a_large_operation_is_searched_around_the_event_and_finds_the_same_hold(monkeypatch):
    monkeypatch.setattr(holding, "WHOLLY_SEARCHED_FLIGHTS", 0)
    asked, holding_for = [], holding.holding_for
    monkeypatch.setattr(
        "crew_resolution.handler.holding_for", lambda *given: asked.append(holding_for(*given)) or asked[-1]
    )
    day = hub_day()
    desk = Desk(hub_day(*day.itineraries.values(), Itinerary("C", ("LATER",), 60)))
    late(desk)
    assert desk.state.plan().reasons["OUT"] == REASON
    (passengers, fixed), *_ = asked
    assert (passengers.itineraries.keys(), passengers.flights.occupied) == ({"A", "B"}, {"LATER": 60})
    assert fixed == {"LATER", "DIRECT"}
    late(desk, 0)
    assert not holds_in(desk.state.plan())


def test_a_replayed_day_says_why_its_flight_waited():
    assert SimulatedDay(hub_day(late=22), EmbeddedLink(), step_minutes=120).play().reasons["OUT"] == REASON
