"""A day with a reserve, and a handler of aircraft recovery to be driven by hand."""

from dataclasses import replace

from aircraft_recovery import SERVICE, solving
from tailswap.aircraft.usual import usual_practice
from tailswap.messages import events
from tailswap.model import Aircraft
from tailswap.rules import check
from tailswap.streaming.service_settings import service_settings
from tests.services.airline import OPERATION, Desk, at, shuttle


def with_reserve():
    day = shuttle()
    return replace(day, aircraft={**day.aircraft, "R": Aircraft("R", "jet", "HUB", 30)})


def is_legal(desk):
    return check(desk.state.scenario(), desk.state.plan()).legal


def recovery_after(desk, store=None):
    handler = SERVICE.create(OPERATION, {} if store is None else store, service_settings())
    for message in desk.heard:
        if message.topic in SERVICE.inputs:
            handler.handle(message)
    handler.settle()
    return handler


def hasty(desk):
    return solving.Solved(usual_practice(desk.state.scenario()), solving.Learnt())


def grounded_and_answered_hastily(monkeypatch, store=None):
    monkeypatch.setenv("TAILSWAP_IMPROVE_SECONDS", "30")
    monkeypatch.setenv("TAILSWAP_WAIT_SECONDS", "3600")
    desk = Desk(with_reserve(), "schedule_state", "disruption_detection")
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    handler = recovery_after(desk, store)
    handler.finish(handler.next_job(), hasty(desk))
    handler.settle()
    return desk, handler
