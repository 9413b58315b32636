"""Bookings on the stream: what is admitted, raised, rebooked and told."""

import random
from dataclasses import replace

import pytest

from passenger_recovery import handler as passenger_handler
from tailswap.messages import decisions, events
from tailswap.messages.alerts import AlertKind, DisruptionCleared, DisruptionRaised
from tailswap.messages.checkpoints import Checkpoint, Settled
from tailswap.messages.dead_letter import DeadLetter
from tailswap.messages.passengers import (
    Group,
    ItineraryBooked,
    PassengersRebooked,
    PassengersUpdated,
    RebookingPrepared,
)
from tailswap.messages.plans import PlanProposed
from tailswap.messages.scenario_events import report_events
from tailswap.messages.topics import SERVICES
from tailswap.model import Aircraft, Flight, GroundLink, Itinerary, Journey, PassengerRules
from tailswap.passengers.rebooking import rebook
from tailswap.rules import check, check_aircraft
from tailswap.simulation.generator import generate_airline
from tailswap.simulation.generator.bookings import with_itineraries
from tailswap.simulation.replay import SimulatedDay
from tailswap.simulation.replay_links import EmbeddedLink
from tailswap.state import booked
from tailswap.state.booked import Booked
from tailswap.state.passengers import journeys_in
from tests import passenger_scenarios
from tests.passenger_scenarios import at, booked_scenario, refitted
from tests.services.airline import OPERATION, Desk, event, only, shuttle

RELEASED = [name for name, wiring in SERVICES.items() if not wiring.optional]


def hub_day(*itineraries, **changes):
    """OUT is too dear to hold."""
    day = passenger_scenarios.hub_day(*itineraries, **changes)
    return replace(day, flights={**day.flights, "OUT": replace(day.flights["OUT"], delay_cost=500)})


def told(messages):
    """What a plain consumer of passenger.updates knows after these."""
    return {row.itinerary: row for update in only(PassengersUpdated, messages) for row in update.bookings}


def ways(messages):
    return {
        name: [(g.count, g.flights, g.carried) for g in row.groups] for name, row in told(messages).items()
    }


def late(desk, minutes=100):
    return desk.tell(events.DepartureEstimated, flight="IN", departure=at(800) + minutes)


def test_a_connection_at_risk_is_raised_and_cleared_by_its_rebooking():
    heard = late(Desk(hub_day()))
    alert = next(
        m.alert for m in only(DisruptionRaised, heard) if m.alert.kind == AlertKind.CONNECTION_AT_RISK
    )
    assert alert.description == "34 passengers from IN would miss OUT by 90 min"
    assert alert.id in [message.alert for message in only(DisruptionCleared, heard)]
    assert ways(heard) == {"A": [(34, ("IN", "LATER"), True)]}


def test_a_calm_day_tells_nothing_and_a_day_without_bookings_is_not_even_solved():
    assert not only(PassengersUpdated, Desk(hub_day()).heard)
    desk = Desk(shuttle())
    desk.tell(events.FlightCancelled, flight="A1")
    assert not only(PassengersRebooked, desk.heard)


def test_the_released_services_plan_and_settle_without_the_sixth():
    desk = Desk(hub_day(), *RELEASED)
    late(desk)
    assert desk.legs["IN"].departure == at(940)
    assert only(Settled, desk.tell(Checkpoint))


def test_the_flight_with_fewer_bookings_is_the_one_cancelled():
    day = hub_day(Itinerary("A", ("OUT",), 5), Itinerary("B", ("LAST",), 90))
    flights = {**day.flights, "LAST": Flight("LAST", "CDG", "BRU", at(940), at(1040), "T-LAST")}
    desk = Desk(
        replace(
            day, flights=flights, aircraft={**day.aircraft, "T-LAST": Aircraft("T-LAST", "OUT", "CDG", 30)}
        )
    )
    heard = desk.tell(events.AircraftGrounded, tail="T-LAST", start=at(600))
    assert desk.state.plan().cancelled == {"OUT"}
    assert ways(heard) == {"A": [(5, ("LATER",), True)]}


def test_an_announced_rebooking_stands_against_a_small_gain_and_yields_to_a_large_one():
    desk = Desk(hub_day())
    late(desk)
    day = desk.state.scenario()
    plane = Aircraft("T-EXTRA", "EXTRA", "CDG", 30, 100)
    desk.tell(events.AircraftRegistered, aircraft=plane)
    for minutes, expected in (40, {}), (60, {"A": [(34, ("IN", "EXTRA"), True)]}):
        later = day.flights["LATER"]
        extra = replace(
            later,
            id="EXTRA",
            tail=plane.tail,
            departure=later.departure - minutes,
            arrival=later.arrival - minutes,
        )
        assert ways(desk.tell(events.FlightScheduled, flight=extra)) == expected


def test_people_go_on_from_where_their_rebooking_has_taken_them():
    desk = Desk(hub_day())
    late(desk)
    desk.fly("IN", "OUT")
    assert ways(desk.tell(events.FlightCancelled, flight="LATER")) == {"A": [(34, ("IN",), False)]}


def test_a_ground_link_is_timed_from_when_it_was_told():
    desk = Desk(hub_day(ground_links=(GroundLink("CDG", "NCE", 400, 35),)))
    late(desk)
    desk.fly("IN", "OUT")
    heard = desk.tell(events.FlightCancelled, at(1200), flight="LATER")
    assert told(heard)["A"].groups == (Group(count=34, flights=("IN", "ground:CDG-NCE"), set_out=at(1200)),)
    cost = desk.state.rebooking.cost
    desk.tell(events.ClockTicked, at(1230))
    assert not told(desk.tell(ItineraryBooked, itinerary=Itinerary("C", ("DIRECT",), 1)))
    assert desk.state.rebooking.cost == cost


def test_a_new_booking_oversells_a_flight_and_its_cancellation_gives_the_seats_back():
    desk = Desk(refitted(hub_day(), "T-OUT", seats=60))
    dear = Itinerary("C", ("out",), 10, delay_cost=9)
    assert (
        sum(
            n
            for row in ways(desk.tell(ItineraryBooked, itinerary=dear)).values()
            for n, way, _ in row
            if "LATER" in way
        )
        == 4
    )
    heard = desk.tell(ItineraryBooked, itinerary=replace(dear, passengers=0))
    assert all(row.as_booked for row in told(heard).values()) and told(heard) and not desk.state.travel


def test_people_who_are_loaded_as_under_way_are_taken_from_there():
    day = hub_day(now=at(830), flown_passengers=(Journey("A", 30, ("IN",)),))
    desk = Desk(replace(day, flown={"IN": Desk(hub_day()).legs["IN"]}))
    assert ways(desk.heard)["A"] == [(30, ("IN", "OUT"), True), (4, ("DIRECT",), True)]


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [
        (
            ItineraryBooked,
            {"itinerary": Itinerary("X", ("OUT", "IN"), 1)},
            "OUT lands at NCE, and IN leaves AMS",
        ),
        (events.FlightRemoved, {"flight": "OUT"}, "54 passengers are booked on it"),
        (
            events.FlightScheduled,
            {"flight": replace(hub_day().flights["IN"], destination="NCE")},
            "other stations",
        ),
    ],
)
def test_what_would_break_a_booking_is_refused(kind, fields, words):
    (letter,) = only(DeadLetter, Desk(hub_day()).tell(kind, **fields))
    assert words in letter.reason


def test_a_booking_waits_for_its_flight():
    desk = Desk(hub_day())
    desk.tell(ItineraryBooked, itinerary=Itinerary("X", ("NEW",), 3))
    assert "X" not in desk.state.bookings
    desk.tell(events.FlightScheduled, flight=Flight("NEW", "NCE", "AMS", at(1600), at(1800), "T-OUT"))
    assert "X" in desk.state.bookings


def test_a_rebooking_is_solved_again_if_its_flight_leaves_meanwhile():
    desk = Desk(hub_day(Itinerary("A", ("OUT",), 5)))
    desk.fly("IN", "OUT")
    desk.runner.send(event(ItineraryBooked, at(1239), itinerary=Itinerary("X", ("LATER",), 101)))
    handler = desk.runner._handler("passenger_recovery", OPERATION)
    while desk.runner.deliver():
        pass
    job = handler.next_job()
    desk.runner.send(event(events.FlightMoved, at(1240), flight="LATER", movement="out", at=at(1240)))
    while desk.runner.deliver():
        pass
    assert handler.finish(job, job.function(job.argument)) == ()
    assert handler.next_job() is not None


@pytest.mark.parametrize("meanwhile", [False, True])
def test_a_plan_is_rebooked_before_it_is_in_force_and_again_only_after_news(monkeypatch, meanwhile):
    monkeypatch.setenv("TAILSWAP_PUBLISHING", "approval")
    desk = Desk(hub_day())
    heard = late(desk)
    (prepared,), (proposed,) = only(RebookingPrepared, heard), only(PlanProposed, heard)
    assert (prepared.plan, prepared.changes, told(heard)) == (proposed.plan.id, 1, {})
    if meanwhile:
        desk.tell(ItineraryBooked, itinerary=Itinerary("C", ("LATER",), 100))
    solves, solve = [], passenger_handler.solve
    monkeypatch.setattr(passenger_handler, "solve", lambda request: solves.append(request) or solve(request))
    heard = desk.decide(decisions.ApprovePlan, plan=proposed.plan.id)
    assert ways(heard) == {"A": [(34, ("DIRECT",) if meanwhile else ("IN", "LATER"), True)]}
    assert len(solves) == meanwhile and desk.state.is_rebooked()
    assert meanwhile or desk.state.rebooking.cost == prepared.cost


def test_a_booking_is_worked_out_with_those_on_its_flights_alone(monkeypatch):
    desk = Desk(hub_day(*(Itinerary(name, (name,), 5) for name in ("IN", "OUT", "LATER"))), "schedule_state")
    desk.state.scenario()
    seen, bookings = set(), booked.Bookings
    monkeypatch.setattr(booked, "Bookings", lambda day: seen.update(day.itineraries) or bookings(day))
    desk.tell(ItineraryBooked, itinerary=Itinerary("X", ("LATER",), 3))
    assert desk.state.scenario().loads["LATER"].passengers == 8 and seen == {"LATER", "X"}


@pytest.mark.parametrize("seed", range(3))
def test_bookings_that_follow_each_change_are_those_worked_out_afresh(seed):
    rng, desk = random.Random(seed), Desk(hub_day())
    ways = [("IN", "OUT"), ("IN", "LATER"), ("OUT",), ("DIRECT",)]
    for _ in range(12):
        flight, minutes = desk.state.scenario().flights[rng.choice(["IN", "OUT"])], rng.randrange(-9, 9)
        match rng.randrange(4):
            case 0:
                times = {"departure": flight.departure + minutes, "arrival": flight.arrival + minutes}
                desk.tell(events.FlightScheduled, flight=replace(flight, **times))
            case 1:
                late(desk, rng.randrange(150))
            case _:
                itinerary = Itinerary(rng.choice("ABC"), rng.choice(ways), rng.choice([0, 7, 60]))
                desk.tell(ItineraryBooked, itinerary=itinerary)
        plan, at_risk = desk.state.plan(), passenger_scenarios.flown_as(hub_day(), IN=400).legs
        kept, fresh = (
            (each.itineraries(), each.loads(), each.basis(plan), sorted(each.short_connections(at_risk)))
            for each in (desk.state.booked(), Booked(desk.state))
        )
        assert kept == fresh and desk.state.is_rebooked()


def test_bookings_retire_with_their_flights():
    desk = Desk(hub_day())
    late(desk)
    desk.fly("IN", "OUT", "LATER", "DIRECT")
    desk.tell(events.ClockTicked, at(1200) + 1440)
    assert set(desk.state.bookings) == {"A"} and "IN" in desk.state.flights
    desk.tell(events.ClockTicked, at(1600) + 1440)
    assert not (desk.state.bookings or desk.state.travel or desk.state.flights)


@pytest.mark.parametrize("seed", range(6))
def test_leaving_out_the_bookings_that_stay_changes_no_cost(seed):
    scenario = booked_scenario(seed, tails=4, extras=seed % 2)
    roomy = {tail: replace(plane, seats=plane.seats + 6) for tail, plane in scenario.aircraft.items()}
    desk = Desk(replace(scenario, aircraft=roomy, passenger_rules=PassengerRules()))
    desk.send(*report_events(scenario, OPERATION))
    whole, plan = desk.state.passengers(), desk.state.plan()
    verdict = check(whole.scenario, replace(plan, passengers=whole.told))
    assert verdict.faults == []
    assert verdict.cost - check_aircraft(whole.scenario, plan).cost == pytest.approx(
        desk.state.rebooking.cost
    )
    assert rebook(whole.scenario, plan, announced=whole.told).cost == pytest.approx(desk.state.rebooking.cost)


def test_a_replayed_day_is_legal_and_as_told_through_restarts():
    scenario, desk = (
        with_itineraries(replace(generate_airline(1, tails=5), crew={}, rosters=frozenset())),
        Desk(),
    )
    aircraft = (each for each in scenario.disruptions if each.kind != "crew_out")
    scenario = replace(scenario, disruptions=tuple(aircraft))
    day = SimulatedDay(scenario, EmbeddedLink(desk.runner), OPERATION, step_minutes=60)
    plan = day.play(lambda day: desk.runner.restart("passenger_recovery"))
    assert check(scenario, plan).faults == [] and told(desk.heard)
    assert plan.passengers == journeys_in(scenario.itineraries.values(), told(desk.heard))
