"""What gates and crews are told stays so, unless there is a reason."""

from dataclasses import replace

import pytest

from aircraft_recovery import solving
from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.usual import usual_practice
from tailswap.messages import decisions, events
from tailswap.messages.plan_parts import differences, in_parts, plan_of, summary_of
from tailswap.messages.plans import AircraftPlanned, Assignment, PlanClosed, PlanCrewed, PlanPublished
from tailswap.messages.updates import CrewUpdated
from tailswap.model import Aircraft, Flight
from tailswap.recovery.horizon import held_and_steered
from tailswap.recovery.steadiness import Announced, Told, within_reach, without_small_advances
from tailswap.rules import check, priced
from tailswap.state import Schedule
from tests.services.airline import OPERATION, Desk, at, event, only, shuttle
from tests.services.recovery import (
    grounded_and_answered_hastily,
    hasty,
    recovery_after,
    with_reserve,
)


def publisher(day):
    return Desk(day, "schedule_state", "plan_publishing")


def offer(desk, plan, **fields):
    scenario = desk.state.scenario()
    summary = summary_of(plan, desk.state.version, **{"follows": desk.state.plan_version, **fields})
    parts = in_parts(PlanCrewed, summary, differences(scenario, plan), operation=OPERATION, time=scenario.now)
    return desk.send(*parts)


def moved(plan, flight, minutes=0, **fields):
    leg = plan.legs[flight]
    leg = replace(leg, departure=leg.departure + minutes, arrival=leg.arrival + minutes, **fields)
    return replace(plan, legs={**plan.legs, flight: leg})


def test_a_hasty_plan_is_not_announced_and_the_good_one_is(monkeypatch):
    monkeypatch.setenv("TAILSWAP_IMPROVE_SECONDS", "3")
    plan = solving._plan
    monkeypatch.setattr(
        solving,
        "_plan",
        lambda request, *rest: plan(request, *rest) if request.thorough else usual_practice(request.scenario),
    )
    desk = Desk(with_reserve())
    heard = desk.tell(events.AircraftGrounded, "07:58", tail="A", start=at("07:58"))
    planned = [(each.plan.cost, each.plan.provisional) for each in only(AircraftPlanned, heard)]
    assert planned == [(40_000, True), (80, False)]
    (published,) = only(PlanPublished, heard)
    assert (published.plan.cost, published.plan.changes, published.plan.routine) == (80, 4, False)
    assert desk.runner.gauges(OPERATION)["tailswap_plan_changed_flights"] == 4


def test_a_cancellation_waits_for_a_second_round_even_if_the_first_finds_nothing(monkeypatch):
    desk, handler = grounded_and_answered_hastily(monkeypatch)
    rounds = [handler.finish(handler.next_job(), hasty(desk)) for _ in range(2)]
    assert [[each.plan.provisional for each in sent] for sent in rounds] == [[], [False]]
    assert handler.next_job() is None


def test_a_provisional_plan_goes_out_once_its_departure_is_imminent():
    desk = publisher(shuttle())
    desk.tell(events.DepartureEstimated, flight="A1", departure=at("08:20"))
    assert not only(PlanPublished, offer(desk, hasty(desk).plan, provisional=True))
    assert not only(PlanPublished, desk.tell(events.ClockTicked, "07:54"))
    assert only(PlanPublished, desk.tell(events.ClockTicked, "07:55"))


def test_a_steady_stream_of_events_cannot_keep_the_good_plan_away(monkeypatch):
    monkeypatch.setenv("TAILSWAP_IMPROVE_SECONDS", "3")
    monkeypatch.setenv("TAILSWAP_WAIT_SECONDS", "0")
    desk = Desk(with_reserve(), "schedule_state", "disruption_detection")
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    handler = recovery_after(desk)

    def report(flight):
        late = desk.state.flights[flight].flight.departure + 10
        for message in desk.tell(events.DepartureEstimated, flight=flight, departure=late):
            handler.handle(message)

    handler.finish(handler.next_job(), hasty(desk))
    report("B1")
    job = handler.next_job()
    report("B2")
    assert not job.cut_short.is_set()
    (planned,) = handler.finish(job, job.function(job.argument))
    assert (planned.plan.cost, planned.plan.provisional) == (180, False)
    assert handler.next_job().cut_short is None, "the event that waited is answered next"


def test_a_cancellation_stands_through_other_news_until_its_cause_is_lifted():
    day = shuttle()
    extra = {"C1": Flight("C1", "HUB", "CCC", at("15:00"), at("16:00"), "C")}
    aircraft = {**day.aircraft, "C": Aircraft("C", "prop", "HUB", 30)}
    desk = Desk(replace(day, flights=day.flights | extra, aircraft=aircraft))
    desk.tell(events.DepartureEstimated, flight="C1", departure=at("16:00"))
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    cancelled = desk.state.plan().cancelled
    assert cancelled
    # B now has time for other flights, but that lifts no cause.
    for flight in desk.legs.keys() - {"C1"}:
        desk.send(event(events.FlightCancelled, "06:10", flight=flight))
    desk.tell(events.DepartureEstimated, "06:20", flight="C1", departure=at("15:30"))
    desk.tell(events.ClockTicked, "06:40")
    assert cancelled <= desk.state.plan().cancelled and desk.legs["C1"].departure == at("15:30")
    desk.decide(decisions.SolveAgain)
    assert cancelled & desk.legs.keys()


def test_holding_a_cancellation_changes_no_cost():
    day = shuttle()
    flights = {**day.flights, "A3": replace(day.flights["A3"], through_from="A2")}
    day = replace(day, flights=flights, costs=replace(day.costs, broken_through=700))
    plan = plan_of(day, [Assignment(flight=name, leg=None) for name in ("A1", "A2")])
    held, _ = held_and_steered(day, Announced(plan), 5, None)
    assert check(held, plan).cost == check(day, plan).cost == 20_700
    assert not check(held, plan_of(day, [])).legal


def test_only_a_report_that_is_eased_counts_as_good_news():
    desk, span = Desk(shuttle(), "schedule_state"), {"airport": "AAA", "start": at("09:00")}
    reports = ("06:00", "12:00", 2), ("06:01", "13:00", 2), ("06:02", "13:00", 3), ("06:03", "11:00", 3)
    changes = [
        desk.tell(events.AirportRateLimited, clock, **span, end=at(end), arrivals_per_hour=rate)[-1]
        for clock, end, rate in reports
    ]
    assert [change.eased for change in changes] == [None, (), ("AAA",), ("AAA",)]


def test_good_news_reaches_a_flights_rotations_or_a_tails_fleet():
    day = with_reserve()
    plan, first, second = plan_of(day, []), {"A1", "A2", "A3", "A4"}, {"B1", "B2", "B3", "B4"}
    assert within_reach(day, plan, {"A1"}) == first
    assert within_reach(day, moved(plan, "A4", tail="B"), {"A1"}) == first | second
    assert within_reach(day, plan, {"R"}) == within_reach(day, plan, {"AAA"}) == first | second
    assert within_reach(day, plan, {"ZZZ"}) == within_reach(day, plan, ()) == set()


def test_a_plan_made_before_a_cancellation_does_not_take_it_back():
    desk = publisher(with_reserve())
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    whole = desk.state.plan()
    offer(desk, hasty(desk).plan)
    for flight in "A1", "A2", "A3", "A4":
        whole = moved(whole, flight, tail="R")
    heard = offer(desk, whole, follows=0)
    assert "cancelled meanwhile" in only(PlanClosed, heard)[0].reason and not only(PlanPublished, heard)
    assert only(PlanPublished, offer(desk, whole))


def test_going_back_costs_more_the_nearer_the_flight_and_the_more_often_it_has_changed():
    day = replace(shuttle(), now=at("08:00"))
    told = {"A1": Told(1, 0), "A3": Told(1, 0), "B3": Told(2, 0), "B4": Told(30, 0)}
    prices = Announced(plan_of(day, []), told).steering(day, None).revisions
    assert [prices[name] for name in ("A4", "A3", "A1", "B3")] == [16, 24, 36, 48]
    assert prices["B4"] == day.costs.cancellation / 4


def test_the_network_charges_for_any_time_but_the_announced_one_and_never_falls():
    day = shuttle()
    steering = Announced(moved(plan_of(day, []), "A1", 20)).steering(day, 40)
    problem = Problem(day, steering)
    prices = problem.network.price[problem.network.legs["cell"][problem.leg_number["A1"]] :]
    assert [prices[minute] for minute in (0, 15, 16, 19, 20, 21)] == [40, 190, 200, 200, 200, 250]


@pytest.mark.parametrize(("announced", "leaves"), [(4, 4), (5, 0)])
def test_a_flight_is_brought_forward_only_if_that_is_worth_its_price(announced, leaves):
    day = shuttle()
    plan = priced(day, plan_of(day, []))
    steering = Announced(moved(plan, "A1", announced)).steering(day, 40)
    assert without_small_advances(day, steering, plan).legs["A1"].departure == at("08:00") + leaves


@pytest.mark.parametrize(
    ("gain", "clock", "published"), [(2, "06:30", 0), (30, "06:01", 0), (30, "06:02", 1)]
)
def test_an_improvement_is_worth_its_messages_and_spares_the_last_minutes(gain, clock, published):
    desk = publisher(shuttle())
    desk.tell(events.DepartureEstimated, flight="A4", departure=at("14:10"))
    best = hasty(desk).plan
    offer(desk, moved(best, "A4", gain))
    desk.tell(events.ClockTicked, clock)
    assert len(only(PlanPublished, offer(desk, best, routine=True))) == published


def test_announcements_are_counted_through_a_return_to_the_schedule_and_a_restart():
    desk = Desk(shuttle())
    for clock, departure in ("06:10", "14:30"), ("06:20", "14:00"), ("06:30", "14:40"):
        desk.tell(events.DepartureEstimated, clock, flight="A4", departure=at(departure))
    restarted = Schedule(desk.runner.stores["aircraft_recovery", OPERATION])
    assert restarted.announced().told == desk.state.announced().told == {"A4": Told(3, at("06:30"))}


def test_crew_updates_say_who_must_be_called_and_who_is_only_informed():
    desk = Desk(shuttle(crews=True))

    def calls(kind, **fields):
        return {each.crew: each.call for each in only(CrewUpdated, desk.tell(kind, **fields))}

    assert calls(events.DepartureEstimated, flight="A3", departure=at("12:10")) == {"PA": False}
    assert calls(events.DepartureEstimated, flight="A1", departure=at("08:20")) == {"PA": True}
    assert calls(events.CrewReportedOut, crew="PB", start=at("06:00"))["PS"]
