"""Removing, correcting, undoing and closing, through all five services."""

from dataclasses import replace

import pytest

from tailswap.messages import decisions, events
from tailswap.messages.alerts import DisruptionCleared
from tailswap.messages.checkpoints import Checkpoint, Settled
from tailswap.messages.dead_letter import DeadLetter
from tailswap.messages.plans import PlanCrewed, PlanPublished
from tailswap.messages.scenario_events import schedule_events
from tailswap.messages.updates import CrewUpdated, GatesUpdated
from tailswap.model import NEVER, Aircraft, Lock, LockKind, Maintenance
from tailswap.rules import check
from tests.services.airline import OPERATION, Desk, at, event, only, shuttle

CHECK = Maintenance("A", "HUB", at("20:00"), at("22:00"))


def with_spare(**options):
    day = shuttle(**options)
    return replace(day, aircraft={**day.aircraft, "S": Aircraft("S", "jet", "HUB", 30)}, maintenance=(CHECK,))


def is_sound(desk):
    return check(desk.state.scenario(), desk.state.plan()).legal and not only(DeadLetter, desk.heard)


def test_removed_flights_cost_nothing_and_their_gates_and_crew_are_told():
    desk = Desk(shuttle(crews=True))
    desk.tell(events.DepartureEstimated, flight="A3", departure=at("12:20"))
    removals = [event(events.FlightRemoved, "06:00", flight=name) for name in ("a3", "A4")]
    told = desk.send(*removals)
    rows = [(each.station, row) for each in only(GatesUpdated, told) for row in each.movements]
    assert {(station, row.flight) for station, row in rows if row.cancelled} == {
        (station, flight) for station in ("HUB", "AAA") for flight in ("A3", "A4")
    }
    assert [(row.flight, row.turn) for _, row in rows if not row.cancelled] == [("A2", None)]
    assert [(each.crew, each.released) for each in only(CrewUpdated, told)] == [("PA", ("A3", "A4"))]
    late = event(events.FlightScheduled, "05:00", flight=shuttle().flights["A4"])
    assert desk.send(late, removals[1]) == []
    assert is_sound(desk) and check(desk.state.scenario(), desk.state.plan()).cost == 0
    assert desk.state.crew["PA"].roster == ("A1", "A2")


def test_stations_hear_of_a_removed_flight_that_is_scheduled_again():
    desk = Desk(shuttle())
    desk.tell(events.FlightRemoved, flight="A4")
    told = only(GatesUpdated, desk.tell(events.FlightScheduled, "06:05", flight=shuttle().flights["A4"]))
    rows = [
        (row.direction, row.cancelled, row.tail)
        for each in told
        for row in each.movements
        if row.flight == "A4"
    ]
    assert sorted(rows) == [("arrival", False, "A"), ("departure", False, "A")]


def test_a_flight_that_has_left_cannot_be_removed():
    desk = Desk(shuttle(), "schedule_state")
    desk.fly("A1")
    (letter,) = desk.tell(events.FlightRemoved, flight="A1")
    assert letter.reason == "A1 has already left"


def test_a_removed_tail_hands_over_its_flights_and_goes_when_they_are_retired():
    desk = Desk(with_spare())
    desk.fly("A1", "A2")
    desk.tell(events.AircraftRemoved, tail="A")
    assert [desk.legs[name].tail for name in ("A2", "A3", "A4")] == ["A", "S", "S"]
    assert is_sound(desk) and not desk.state.checks
    desk.tell(events.ClockTicked, at("23:00", 1))
    assert desk.state.aircraft.keys() == {"B", "S"}


def test_a_removed_tail_is_not_presumed_to_fly_on():
    desk = Desk(shuttle(), "schedule_state")
    desk.tell(events.ClockTicked, "08:30")
    desk.tell(events.AircraftRemoved, tail="A")
    desk.tell(events.ClockTicked, "10:30")
    assert desk.state.scenario().flown.keys() == {"A1", "B1"}


def test_a_removed_crew_member_is_released_and_replaced():
    desk = Desk(shuttle(crews=True))
    told = only(CrewUpdated, desk.tell(events.CrewRemoved, crew="pa"))
    assert (told[0].crew, told[0].released) == ("PA", ("A1", "A2", "A3", "A4"))
    assert {seat.crew for seat in desk.state.plan().crew} == {"PS", "PB"}
    assert is_sound(desk) and len(desk.legs) == 8


@pytest.mark.parametrize("stage", ["aircraft_planned", "plan_crewed", "plan_published"])
@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (events.FlightRemoved, {"flight": "A4"}),
        (events.AircraftRemoved, {"tail": "S"}),
        (events.CrewRemoved, {"crew": "PS"}),
    ],
)
def test_a_plan_on_its_way_brings_back_nothing_that_is_removed(kind, fields, stage, monkeypatch):
    monkeypatch.setenv("TAILSWAP_SOLVE_SECONDS", "0.2")
    desk, removal = Desk(with_spare(crews=True)), [event(kind, "06:00", **fields)]
    sent = desk.runner.send

    def overtaking(*messages):
        if removal and any(message.type == stage for message in messages):
            sent(removal.pop())
            while desk.runner.deliver():
                pass
        sent(*messages)

    desk.runner.send = overtaking
    grounding = event(events.AircraftGrounded, "06:00", tail="A", start=at("06:00"))
    desk.send(grounding, event(events.CrewReportedOut, "06:00", crew="PA", start=at("06:00")))
    plan = desk.state.plan()
    names = {*plan.legs, *(leg.tail for leg in plan.legs.values()), *(seat.crew for seat in plan.crew)}
    assert not removal and names.isdisjoint(fields.values()) and is_sound(desk)


def test_a_check_moves_and_keeps_its_length():
    desk = Desk(with_spare(), "schedule_state")
    move = event(
        events.MaintenanceMoved, "06:00", tail="a", start=CHECK.start, new_start=at("17:00"), station="aaa"
    )
    assert desk.send(move)[-1].replan and desk.send(move) == []
    assert desk.state.scenario().maintenance == (Maintenance("A", "AAA", at("17:00"), at("19:00")),)


def test_an_outage_is_corrected_alone_also_in_the_minute_of_its_report():
    desk, rate = Desk(shuttle(), "schedule_state"), {"airport": "AAA", "arrivals_per_hour": 1}
    desk.tell(events.AirportRateLimited, at("06:00") + 0.7, **rate, start=at("08:00"), end=at("10:00"))
    desk.tell(events.AirportRateLimited, **rate, start=at("15:00"), end=at("16:00"))

    def spans_after(start, **changes):
        desk.tell(events.OutageCorrected, kind="airport_rate", target="aaa", start=at(start), **changes)
        return sorted((d.start, d.end, d.arrivals_per_hour) for d in desk.state.scenario().disruptions)

    other = at("15:00"), at("16:00"), 1
    assert spans_after("08:00", new_start=at("09:00")) == [(at("09:00"), at("10:00"), 1), other]
    assert spans_after("09:00", open_ended=True, arrivals_per_hour=2) == [(at("09:00"), NEVER, 2), other]
    assert spans_after("09:00", new_end=at("09:00")) == [other]
    assert spans_after("15:00", new_end=at("14:00")) == spans_after("11:00", new_end=at("12:00")) == [other]
    assert "before its start" in only(DeadLetter, desk.heard)[0].reason
    assert "the outage of 'AAA' from 02 Mar 11:00Z is unknown" in desk.heard[-1].latest[0].reason


@pytest.mark.parametrize("end", ["06:00", "07:00"])
def test_ending_or_withdrawing_an_outage_brings_back_what_it_cancelled(end):
    desk = Desk(shuttle())
    desk.tell(events.AircraftGrounded, tail="A", start=at("06:00"))
    assert desk.state.plan().cancelled
    desk.tell(events.OutageCorrected, kind="aircraft_out", target="A", start=at("06:00"), new_end=at(end))
    assert not desk.state.plan().cancelled


def test_decisions_are_undone_latest_first_and_once():
    desk, locks = (
        Desk(shuttle(), "schedule_state"),
        [Lock(LockKind.KEEP_TIME, "A1", time=at(t)) for t in ("08:10", "08:20")],
    )
    first, second = (event(decisions.LockFlight, "06:00", controller="Kim", lock=lock) for lock in locks)
    desk.send(first, second)
    desk.runner.restart("schedule_state")

    def undo(decision):
        return desk.decide(decisions.UndoDecision, decision=decision.id)[0].reason

    assert "the locks of A1 changed since" in undo(first)
    assert not undo(second) and desk.state.scenario().locks == (locks[0],)
    assert "undone already" in undo(second)
    assert not undo(first) and not desk.state.locks


def test_a_closed_operation_leaves_no_state_or_metric_and_can_be_opened_afresh():
    desk = Desk(with_spare(crews=True))
    desk.tell(events.AircraftGrounded, tail="A", start=at("06:00"))
    desk.decide(decisions.SetPublishing, publishing="approval")
    desk.tell(events.AircraftGrounded, tail="S", start=at("06:00"))
    desk.tell(events.FlightCancelled, flight="X9")
    stragglers, closing = only(PlanCrewed | PlanPublished, desk.heard), event(events.OperationClosed, "06:00")
    told = desk.send(closing, event(Checkpoint, "06:00"))
    assert only(DisruptionCleared, told) and only(Settled, told)
    assert [each.reason for each in only(DeadLetter, told)] == ["the operation was closed"]
    assert desk.send(*stragglers, closing) == [] and desk.runner.gauges(OPERATION) == {}
    assert all(store.keys() <= {"schedule", "closed", "closed_by"} for store in desk.runner.stores.values())
    assert "is not open" in desk.tell(events.FlightCancelled, flight="A1")[0].reason

    desk.send(*schedule_events(shuttle(-5), OPERATION), *stragglers, closing)
    assert (desk.state.now, desk.state.plan_version) == (at("06:00", -5), 0)
    desk.tell(events.DepartureEstimated, flight="A1--5", departure=at("08:20", -5))
    assert desk.state.plan_version == 1 and desk.legs["A1--5"].departure == at("08:20", -5)
