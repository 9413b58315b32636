"""From a scenario to the events that tell the services of it."""

from collections import defaultdict
from dataclasses import replace
from typing import Any, Literal

from pydantic import ValidationError

from tailswap.messages import events
from tailswap.messages.envelope import Message
from tailswap.messages.passengers import Group, ItineraryBooked
from tailswap.messages.plan_parts import aboard
from tailswap.model import Disruption, DisruptionKind, InputError, Minute, Scenario


def schedule_events(
    scenario: Scenario, operation: str, clock: Literal["wall", "events"] = "events"
) -> list[Message]:
    """Return the messages that load a scenario at its `now`: all of it but its disruptions."""
    try:
        return _load(scenario, operation, clock)
    except ValidationError as error:
        problems = (
            f"{'.'.join(map(str, (error.title, *each['loc'])))}: {each['msg']}" for each in error.errors()
        )
        raise InputError(*(f"the scenario does not fit in messages: {each}" for each in problems)) from None


def _load(scenario: Scenario, operation: str, clock: Literal["wall", "events"]) -> list[Message]:
    envelope: dict[str, Any] = {"operation": operation, "time": scenario.now}
    rules = events.OperationRules(
        clock=clock,
        max_delay_minutes=scenario.max_delay_minutes,
        costs=scenario.costs,
        crew_rules=scenario.crew_rules,
        curfews=scenario.curfews,
        substitutions=tuple(
            events.Substitution(fleet=fleet, by=by, price=price)
            for (fleet, by), price in scenario.substitutions.items()
        ),
        zones=dict(scenario.zones),
        passenger_rules=scenario.passenger_rules,
        ground_links=scenario.ground_links,
        end_positions=scenario.end_positions,
        strict_turns=scenario.strict_turns,
    )
    rosters, seats = defaultdict(list), aboard(scenario.flown_crew)
    for member, flight in sorted(scenario.rosters):
        rosters[member].append(flight)
    return [
        events.OperationConfigured(**envelope, rules=rules),
        events.ScheduleLoading(**envelope, done=False),
        *_airports(scenario, envelope),
        *(events.AircraftRegistered(**envelope, aircraft=plane) for plane in scenario.aircraft.values()),
        *(events.MaintenanceScheduled(**envelope, check=check) for check in scenario.maintenance),
        *(events.FlightScheduled(**envelope, flight=flight) for flight in scenario.flights.values()),
        *(
            events.CrewRegistered(**envelope, member=member, roster=tuple(rosters[name]))
            for name, member in scenario.crew.items()
        ),
        *(
            event
            for leg in scenario.flown.values()
            for event in _flown(scenario, leg.flight, seats.get(leg.flight, ()), envelope)
        ),
        *(events.FlightLocked(**envelope, lock=lock) for lock in scenario.locks),
        *_bookings(scenario, envelope),
        events.ScheduleLoading(**envelope, done=True),
    ]


def _airports(scenario: Scenario, envelope: dict[str, Any]) -> list[Message]:
    stated: dict[str, dict[str, Any]] = defaultdict(lambda: defaultdict(list))
    for capacity in scenario.capacities:
        stated[capacity.airport]["capacities"].append(capacity)
    for route in scenario.flight_times:
        stated[route.origin]["flight_times"].append(route)
    return [events.AirportConfigured(**envelope, airport=name, **lists) for name, lists in stated.items()]


def _bookings(scenario: Scenario, envelope: dict[str, Any]) -> list[Message]:
    under_way = defaultdict(list)
    for fact in scenario.flown_passengers:
        under_way[fact.itinerary].append(Group(count=fact.count, flights=fact.flights, set_out=fact.set_out))
    return [
        ItineraryBooked(**envelope, itinerary=itinerary, under_way=tuple(under_way.get(name, ())))
        for name, itinerary in scenario.itineraries.items()
    ]


def report_events(scenario: Scenario, operation: str) -> list[events.Event]:
    """Return a scenario's disruptions as events, each at its `reported_at` or `now`, in that order.

    All of a scenario's reports hold together, while an event replaces an earlier one about the same
    thing: so each is merged with those before it. Only a slot replaces another in a scenario too.
    """
    known: dict[tuple[DisruptionKind, str, Minute, int], Disruption] = {}
    found = []
    for report in sorted(scenario.disruptions, key=lambda report: report.reported_at or 0):
        key = report.kind, report.target, report.start, report.period_minutes
        known[key] = (
            report if report.kind == DisruptionKind.FLIGHT_SLOT else _both(known.get(key, report), report)
        )
        time = max(scenario.now, report.reported_at or 0)
        found.append(event_for(scenario, known[key], operation, time))
    return found


def event_for(scenario: Scenario, report: Disruption, operation: str, time: float) -> events.Event:
    """Return the event that reports a disruption."""
    envelope: dict[str, Any] = {"operation": operation, "time": time}
    match report.kind:
        case DisruptionKind.FLIGHT_DELAY:
            departure = scenario.flights[report.target].departure + report.minutes
            return events.DepartureEstimated(**envelope, flight=report.target, departure=departure)
        case DisruptionKind.FLIGHT_CANCELLED:
            return events.FlightCancelled(**envelope, flight=report.target)
        case DisruptionKind.FLIGHT_SLOT:
            return events.SlotAllocated(
                **envelope,
                flight=report.target,
                take_off=report.start,
                taxi_minutes=0,
                late_minutes=report.end - 1 - report.start,
                new_slot_minutes=report.minutes or None,
            )
    return outage_event(report, envelope)


def outage_event(report: Disruption, envelope: dict[str, Any]) -> events.Outage:
    outage = {**envelope, "start": report.start, "end": report.end}
    match report.kind:
        case DisruptionKind.AIRCRAFT_OUT:
            return events.AircraftGrounded(**outage, tail=report.target)
        case DisruptionKind.AIRPORT_CLOSED:
            return events.AirportClosed(**outage, airport=report.target)
        case DisruptionKind.AIRPORT_RATE:
            return events.AirportRateLimited(
                **outage,
                airport=report.target,
                departures_per_hour=report.departures_per_hour,
                arrivals_per_hour=report.arrivals_per_hour,
                period_minutes=report.period_minutes,
            )
        case DisruptionKind.GROUND_LIMIT:
            return events.AirportGroundLimited(**outage, airport=report.target, stands=report.stands or 0)
        case _:
            return events.CrewReportedOut(**outage, crew=report.target)


def _both(one: Disruption, other: Disruption) -> Disruption:
    def lower(*rates: int | None) -> int | None:
        return min((rate for rate in rates if rate is not None), default=None)

    return replace(
        other,
        end=max(one.end, other.end),
        minutes=max(one.minutes, other.minutes),
        departures_per_hour=lower(one.departures_per_hour, other.departures_per_hour),
        arrivals_per_hour=lower(one.arrivals_per_hour, other.arrivals_per_hour),
        stands=lower(one.stands, other.stands),
    )


def _flown(scenario: Scenario, name: str, crew: tuple, envelope: dict[str, Any]) -> list[events.Event]:
    leg, about = scenario.flown[name], {**envelope, "flight": name}
    left: dict[str, Any] = {
        "at": leg.departure,
        "tail": leg.tail,
        "crew": crew,
        "added": None if name in scenario.flights else leg,
    }
    news: list[events.Event] = [events.FlightMoved(**about, movement=events.Movement.OUT, **left)]
    if name in scenario.flights and leg.destination != scenario.flights[name].destination:
        news.append(events.FlightDiverted(**about, station=leg.destination))
    if leg.arrival <= scenario.now:
        return [*news, events.FlightMoved(**about, movement=events.Movement.IN, at=leg.arrival)]
    return [*news, events.ArrivalEstimated(**about, arrival=leg.arrival)]
