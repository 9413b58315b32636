"""Ferries on the stream."""

from dataclasses import replace

from tailswap.messages import events
from tailswap.messages.alerts import RetimingNeeded
from tailswap.messages.dead_letter import DeadLetter
from tailswap.model import Aircraft
from tests.services.airline import Desk, at, only, shuttle
from tests.services.recovery import (
    is_legal,
)


def with_ferry():
    day = shuttle()
    stranded = {"R": Aircraft("R", "jet", "AAA", 30), "A": day.aircraft["A"]}
    flights = {name: day.flights[name] for name in ("A3", "A4")}
    desk = Desk(
        replace(day, flights=flights, aircraft=stranded, costs=replace(day.costs, ferry=500, imbalance=0))
    )
    desk.tell(events.AircraftGrounded, tail="A", start=at("06:00"))
    (ferry,) = desk.legs.keys() - flights.keys()
    return desk, ferry


def test_a_ferry_is_planned_flown_and_followed():
    desk, ferry = with_ferry()
    desk.fly(ferry)
    assert ferry in desk.state.scenario().flown and desk.legs["A3"].tail == "R" and is_legal(desk)


def test_a_ferry_that_returns_to_the_gate_is_planned_anew():
    desk, ferry = with_ferry()
    out = desk.legs[ferry].departure
    desk.tell(events.FlightMoved, out, flight=ferry, movement="out", at=out)
    (late,) = only(RetimingNeeded, desk.tell(events.FlightReturned, out + 10, flight=ferry, at=out + 10))
    assert late.flights == (ferry,)
    assert desk.legs["A3"].tail == "R" and is_legal(desk)


def test_an_estimate_or_a_cancellation_of_a_ferry_is_refused():
    desk, ferry = with_ferry()
    heard = desk.tell(events.DepartureEstimated, flight=ferry, departure=at("11:00"))
    heard += desk.tell(events.FlightCancelled, flight=ferry)
    assert ["is a ferry" in letter.reason for letter in only(DeadLetter, heard)] == [True, True]
