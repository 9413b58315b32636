"""Aircraft recovery among the other services: versions, crashes and checkpoints."""

import pytest

from aircraft_recovery import SERVICE, effort, solving
from tailswap.aircraft.usual import usual_practice
from tailswap.messages import events
from tailswap.messages.alerts import RetimingNeeded
from tailswap.messages.changes import ScheduleChanged
from tailswap.messages.checkpoints import Checkpoint, Settled
from tailswap.simulation.generator import generate_airline
from tailswap.streaming.service_settings import service_settings
from tests.services.airline import OPERATION, Desk, at, event, only, shuttle
from tests.services.recovery import is_legal, recovery_after, with_reserve


def test_a_dead_worker_leaves_the_usual_practice():
    desk = Desk(with_reserve(), "schedule_state", "disruption_detection")
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    handler = recovery_after(desk)
    (planned,) = handler.finish(handler.next_job(), None)
    assert {each.flight for each in planned.assignments} == usual_practice(desk.state.scenario()).cancelled


def test_a_solve_lost_in_a_crash_is_made_again():
    desk, store = Desk(shuttle(), "schedule_state", "disruption_detection"), {}
    desk.tell(events.FlightCancelled, flight="A1")
    assert recovery_after(desk, store).next_job()
    assert SERVICE.create(OPERATION, store, service_settings()).next_job()


def test_a_report_that_breaks_the_plan_is_solved_for_without_waiting_for_detection():
    desk = Desk(with_reserve(), "schedule_state")
    desk.tell(events.AircraftGrounded, tail="R", start=at("07:00"))
    assert recovery_after(desk).next_job() is None
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    assert recovery_after(desk).next_job()


def test_recovery_waits_for_the_version_that_a_disruption_was_found_on():
    desk = Desk(shuttle(), "schedule_state")
    handler = recovery_after(desk)
    handler.handle(event(RetimingNeeded, "06:00", schedule_version=desk.state.version + 1, flights=("A1",)))
    assert handler.next_job() is None
    handler.handle(*only(ScheduleChanged, desk.tell(events.ClockTicked, "06:01")))
    assert handler.next_job()


def test_a_service_that_missed_changes_asks_for_a_snapshot_and_goes_on():
    desk = Desk(with_reserve())
    desk.runner.stores["aircraft_recovery", OPERATION].clear()
    desk.runner.restart("aircraft_recovery")
    heard = desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    assert len(only(events.SnapshotRequested, heard)) == 1 and desk.legs["A1"].tail == "R"


def test_a_checkpoint_settles_only_once_the_plan_is_back_in_the_state():
    desk = Desk(shuttle(crews=True))
    checkpoint = event(Checkpoint, "06:00")
    heard = desk.send(event(events.FlightCancelled, "06:00", flight="A1"), checkpoint)
    (settled,) = only(Settled, heard)
    assert (settled.cause, settled.plan_version) == (checkpoint.id, desk.state.plan_version)
    assert settled.schedule_version == desk.state.version and is_legal(desk)


def test_a_routine_solve_is_promoted_by_a_disruption_found_on_its_version():
    desk = Desk(with_reserve(), "schedule_state", "disruption_detection")
    desk.tell(events.FlightCancelled, flight="B4")
    handler = recovery_after(desk)
    handler.finish(handler.next_job(), None)
    late = {"flight": "A1", "movement": "out", "at": at("09:30"), "received_at": 7}
    change, raised, *_ = desk.tell(events.FlightMoved, "09:30", **late)
    handler.handle(change)
    handler.settle()
    job = handler.next_job()
    handler.handle(raised)
    (planned,) = handler.finish(job, None)
    assert (planned.plan.routine, planned.cause, planned.received_at) == (False, raised.id, 7)
    assert handler.next_job() is None


def test_a_sick_member_of_a_large_operation_goes_straight_to_the_crews(monkeypatch):
    monkeypatch.setenv("TAILSWAP_IMPROVE_SECONDS", "30")
    monkeypatch.setattr(effort, "QUICKLY_BOUNDED_FLIGHTS", 0)
    monkeypatch.setattr(solving, "plan_aircraft", lambda *given: pytest.fail("the aircraft were searched"))
    day = generate_airline(tails=4, disrupted=False)
    desk = Desk(day, "schedule_state")
    desk.tell(events.CrewReportedOut, crew=min(day.rosters)[0], start=day.now)
    handler = recovery_after(desk)
    job = handler.next_job()
    (planned,) = handler.finish(job, job.function(job.argument))
    assert planned.plan.provisional and planned.assignments == ()
