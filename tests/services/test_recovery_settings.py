"""Each of aircraft recovery's settings has its effect."""

import pytest

from aircraft_recovery import SERVICE, solving
from tailswap.messages import events
from tailswap.messages.plans import AircraftPlanned
from tailswap.model import InputError
from tailswap.streaming.service_settings import service_settings
from tests.services.airline import OPERATION, Desk, at, only, shuttle
from tests.services.recovery import with_reserve


@pytest.mark.parametrize("threads", [1, 3])
def test_a_setting_limits_the_threads(monkeypatch, threads):
    monkeypatch.setenv("TAILSWAP_SOLVER_THREADS", str(threads))
    asked, plan_aircraft = set(), solving.plan_aircraft
    monkeypatch.setattr(
        solving, "plan_aircraft", lambda *given: asked.add(given[1].workers) or plan_aircraft(*given)
    )
    desk = Desk(with_reserve())
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    assert asked == {max(1, threads - 1)}  # The bound has the other.
    assert desk.state.published.bound == 80


@pytest.mark.parametrize("method", ["time-space", "sals"])
def test_the_method_is_a_setting(monkeypatch, caplog, method):
    monkeypatch.setenv("TAILSWAP_METHOD", method)
    desk = Desk(with_reserve())
    desk.tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    assert desk.legs["A1"].tail == "R" and not caplog.records


def test_a_wrong_setting_is_named(monkeypatch):
    monkeypatch.setenv("TAILSWAP_METHOD", "magic")
    with pytest.raises(InputError, match="TAILSWAP_METHOD: choose one of auto"):
        SERVICE.create(OPERATION, {}, service_settings())


@pytest.mark.parametrize(("minutes", "solves"), [(10, 1), (120, 0)])
def test_how_often_the_window_rolls_is_a_setting(monkeypatch, minutes, solves):
    monkeypatch.setenv("TAILSWAP_ROLL_MINUTES", str(minutes))
    desk = Desk(shuttle())
    desk.tell(events.FlightCancelled, flight="B4")
    assert len(only(AircraftPlanned, desk.tell(events.ClockTicked, "06:10"))) == solves
    assert len(only(AircraftPlanned, desk.tell(events.ClockTicked, "07:00"))) == solves


@pytest.mark.parametrize(("warm", "targets"), [(True, False), (False, True)])
def test_the_warm_start_and_the_targets_are_settings(monkeypatch, warm, targets):
    monkeypatch.setenv("TAILSWAP_WARM_START", str(warm))
    monkeypatch.setenv("TAILSWAP_POSITION_TARGETS", str(targets))
    monkeypatch.setenv("TAILSWAP_LOOK_AHEAD_MINUTES", "210")
    asked, plan_aircraft = set(), solving.plan_aircraft

    def watched(problem, search, *rest):
        asked.add((search.start is not None, problem.costs.imbalance > 0))
        return plan_aircraft(problem, search, *rest)

    monkeypatch.setattr(solving, "plan_aircraft", watched)
    Desk(with_reserve()).tell(events.AircraftGrounded, tail="A", start=at("07:00"))
    assert asked == {(warm, targets)}
