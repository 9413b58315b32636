"""The search that goes on between events."""

from dataclasses import replace

import pytest

from aircraft_recovery import SERVICE, solving
from crew_resolution import holding
from tailswap.aircraft.core.bounds import FalseBoundWarning
from tailswap.messages import events
from tailswap.messages.alerts import RetimingNeeded
from tailswap.messages.checkpoints import Checkpoint, Settled
from tailswap.messages.plans import AircraftPlanned, CrewAdvice, CrewFeedback
from tailswap.streaming.service_settings import service_settings
from tests.services.airline import OPERATION, Desk, at, event, only, shuttle
from tests.services.recovery import (
    grounded_and_answered_hastily,
    hasty,
    is_legal,
    recovery_after,
    with_reserve,
)


def test_the_background_search_rests_once_the_gap_is_small(monkeypatch):
    _, handler = grounded_and_answered_hastily(monkeypatch)
    job = handler.next_job()
    (better,) = handler.finish(job, job.function(job.argument))
    assert (better.plan.cost, better.plan.bound, handler.next_job(), handler.idle()) == (80, 80, None, True)


def test_it_goes_on_more_patiently_while_rounds_gain_and_rests_when_one_does_not(monkeypatch):
    desk, handler = grounded_and_answered_hastily(monkeypatch)
    plan, patiences, sent = hasty(desk).plan, [], []
    for cost in 30_000, 20_000, 19_999:
        job = handler.next_job()
        patiences.append(job.argument.patience)
        sent += handler.finish(job, solving.Solved(replace(plan, cost=cost), solving.Learnt()))
    assert patiences == [0, 3, 12] and handler.next_job() is None
    assert [each.plan.cost for each in sent] == [30_000, 20_000, 19_999]


def test_what_a_round_has_learnt_and_found_goes_into_the_next_events_solve(monkeypatch):
    desk, handler = grounded_and_answered_hastily(monkeypatch)
    job = handler.next_job()
    solved = job.function(job.argument)
    for message in desk.tell(events.FlightCancelled, flight="B4"):
        handler.handle(message)
    assert not handler.finish(job, solved)
    request = handler.next_job().argument
    assert request.start.legs == solved.plan.legs
    assert set(request.learnt.search.lessons.flights) == shuttle().flights.keys()


def test_a_search_that_had_not_come_to_rest_is_rebuilt_after_a_crash(monkeypatch):
    grounded_and_answered_hastily(monkeypatch, store := {})
    handler = SERVICE.create(OPERATION, store, service_settings())
    job = handler.next_job()
    assert job.argument.learnt == solving.Learnt()
    (planned,) = handler.finish(job, job.function(job.argument))
    handler.settle()
    assert planned.plan.cost == 80
    assert SERVICE.create(OPERATION, store, service_settings()).next_job() is None


def test_a_false_bound_is_logged_and_the_plan_goes_out_without_it(monkeypatch, caplog):
    monkeypatch.setattr("tailswap.aircraft.auto.lower_bound.lower_bound", lambda *arguments: 500.0)
    desk = Desk(with_reserve())
    with pytest.warns(FalseBoundWarning):
        desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    assert (desk.state.published.cost, desk.state.published.bound) == (80, None)
    assert "above a legal plan's cost" in caplog.text


def test_a_quick_plan_is_then_improved_and_the_next_event_cuts_that_short(monkeypatch):
    monkeypatch.setenv("TAILSWAP_IMPROVE_SECONDS", "3")
    desk = Desk(with_reserve(), "schedule_state", "disruption_detection")
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    handler = recovery_after(desk)
    quick = handler.next_job()
    handler.finish(quick, hasty(desk))
    longer = handler.next_job()
    (better,) = handler.finish(longer, longer.function(longer.argument))
    assert (quick.cut_short, better.plan.cost, better.plan.provisional) == (None, 80, False)

    handler = recovery_after(desk)
    handler.finish(handler.next_job(), hasty(desk))
    longer = handler.next_job()
    handler.handle(event(RetimingNeeded, "06:00", schedule_version=desk.state.version + 1, flights=("A1",)))
    assert longer.cut_short.is_set()


def test_with_crews_the_longer_solve_follows_the_crewed_plan_and_gives_them_time_too(monkeypatch):
    monkeypatch.setenv("TAILSWAP_IMPROVE_SECONDS", "0.5")
    desk = Desk(shuttle(crews=True))
    heard = desk.send(
        event(events.CrewReportedOut, "06:00", crew="PA", start=at("06:00")), event(Checkpoint, "06:00")
    )
    order = [each.type for each in only(AircraftPlanned | CrewFeedback | Settled, heard)]
    assert order == ["aircraft_planned", "crew_feedback"] * 2 + ["settled"]
    assert [each.seconds for each in only(AircraftPlanned, heard)] == [None, 0.5] and is_legal(desk)


def test_a_round_of_crew_feedback_gets_half_the_time_of_the_round_before(monkeypatch):
    monkeypatch.setenv("TAILSWAP_SOLVE_SECONDS", "0.1")
    monkeypatch.setenv("TAILSWAP_IMPROVE_SECONDS", "2")
    limits, crew = [], holding.crew

    def advising_once(request, hurry):
        limits.append(request.seconds)
        crewed = crew(request, hurry)
        return crewed._replace(advice=CrewAdvice(round=1) if len(limits) == 2 else None)

    monkeypatch.setattr(holding, "crew", advising_once)
    desk = Desk(shuttle(crews=True))
    desk.tell(events.CrewReportedOut, "06:00", crew="PA", start=at("06:00"))
    quick, longer, answer = limits
    assert quick < answer == longer / 2 and is_legal(desk)
