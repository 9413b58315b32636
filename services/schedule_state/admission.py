"""Which events cannot be used at all, and which must wait for their subject."""

from collections.abc import Iterable
from dataclasses import replace

from schedule_state import bookings, plausibility
from tailswap.messages import UnusableMessageError, events
from tailswap.messages.passengers import ItineraryBooked
from tailswap.model import CrewRules, InputError, Minute, Scenario
from tailswap.model.clock import MINUTES_PER_DAY, iso
from tailswap.model.plan import is_extra
from tailswap.rules.crew.rulebook import Rulebook
from tailswap.rules.crew.schemes import scheme_of
from tailswap.state import Schedule
from tailswap.streaming.service_settings import ServiceSettings

LONGEST_LEAP = 2 * MINUTES_PER_DAY
"""How far one event may move a clock that only events move."""
CLOCK_SKEW = 15
"""How far a sender's clock may be ahead of the wall clock."""
FURTHEST_SCHEDULE = 370 * MINUTES_PER_DAY
FURTHEST_ESTIMATE = 7 * MINUTES_PER_DAY


def check(event: events.Event, state: Schedule, now: Minute, settings: ServiceSettings) -> None:
    """Raise UnusableMessageError if an event cannot be used."""
    if state.operation:
        rules = state.operation.rules
    elif isinstance(event, events.OperationConfigured):
        rules = event.rules
    else:
        raise UnusableMessageError(
            f"operation '{event.operation}' is not open: send operation_configured, then this again"
        )
    _check_time(event, rules, now if state.operation else event.minute)
    now = max(now, event.minute)
    bookings.check(event, state, settings.max_flights)
    match event:
        case events.FlightMoved(at=at) | events.FlightReturned(at=at):
            _check_near(at, event.minute, FURTHEST_ESTIMATE, "at")
            if at > now + CLOCK_SKEW and at > _wall_clock(event, rules) + CLOCK_SKEW:
                raise UnusableMessageError(
                    f"{event.flight} is reported to have moved at {iso(at)}, but it is only {iso(now)}"
                )
            if isinstance(event, events.FlightMoved) and (leg := event.added):
                _check_near(leg.arrival, at, FURTHEST_ESTIMATE, "arrival")
                if leg.arrival <= leg.departure:
                    raise UnusableMessageError(f"the added leg {event.flight} must land after it leaves")
        case events.DepartureEstimated() | events.FlightCancelled() | events.SlotEvent() if _is_ferry(
            event.flight, state
        ):
            kind = "an extra flight" if is_extra(event.flight) else "a ferry"
            raise UnusableMessageError(
                f"{event.flight} is {kind}, which only a plan retimes or drops: report its tail as grounded"
            )
        case events.OperationConfigured():
            _check_crew_rules(event.rules.crew_rules)
            _check_zones(event.rules, (entry.flight.origin for entry in state.flights.values()))
            _check_zones(
                event.rules,
                (
                    each.member.acclimated_to or each.member.base or each.member.station
                    for each in state.crew.values()
                ),
            )
        case events.FlightScheduled(flight=flight):
            _check_room(flight.id, state.flights, settings.max_flights, "flights")
            _check_zones(rules, [flight.origin])
            _check_near(flight.departure, now, FURTHEST_SCHEDULE, "departure")
            if flight.id not in state.flights and flight.arrival < now - settings.retire_minutes:
                raise UnusableMessageError(f"{flight.id} was due in at {iso(flight.arrival)}, and is retired")
            plausibility.check_schedule(flight, state)
        case events.AircraftRegistered(aircraft=plane):
            _check_room(plane.tail, state.aircraft, max(1000, settings.max_flights // 4), "tails")
        case events.AirportConfigured():
            _check_room(event.airport, state.airports, max(1000, settings.max_flights // 4), "airports")
        case events.CrewRegistered(member=member):
            _check_room(member.id, state.crew, max(1000, settings.max_flights * 2), "crew members")
            _check_zones(
                rules,
                [
                    member.base or member.station,
                    *filter(None, [member.acclimated_to, *(duty.station for duty in member.history)]),
                ],
            )
            if (
                member.id not in state.crew
                and max(event.minute, member.available_from) < now - settings.retire_minutes
            ):
                raise UnusableMessageError(f"the duty of {member.id} is so long past that it is retired")
        case events.CrewDutyStated(duty=duty):
            _check_near(duty.report, now, FURTHEST_ESTIMATE, "report")
            if (duty.break_start is None) != (duty.break_end is None):
                raise UnusableMessageError("a break needs both `break_start` and `break_end`")
        case (
            events.DepartureEstimated(departure=at)
            | events.ArrivalEstimated(arrival=at)
            | events.SlotAllocated(take_off=at)
        ):
            _check_near(at, now, FURTHEST_SCHEDULE, "estimate")
            if entry := state.flights.get(event.flight):
                _check_near(at, entry.flight.departure, FURTHEST_ESTIMATE, "estimate")
        case events.FlightDiverted(arrival=int(at)):
            _check_near(at, event.minute, FURTHEST_ESTIMATE, "arrival")
    if isinstance(event, events.FlightEvent):
        plausibility.check_news(event, state)


def awaited(event: events.Event, state: Schedule) -> str | None:
    """Return the key of the entry that an event is about, if that is not there yet."""
    flight = tail = None
    match event:
        case events.FlightMoved() if event.added:
            tail = event.tail or event.added.tail
        case events.FlightMoved() | events.FlightDiverted():
            flight, tail = event.flight, event.tail
        case events.FlightEvent():
            flight = event.flight
        case events.Amendment():
            return (
                None if state.get(event.key) or _is_ferry(vars(event).get("flight", ""), state) else event.key
            )
        case ItineraryBooked():
            return bookings.awaited(event, state)
        case events.FlightLocked():
            flight, tail = event.lock.flight, event.lock.tail
        case events.FlightScheduled():
            tail = event.flight.tail
        case events.MaintenanceScheduled():
            tail = event.check.tail
        case events.AircraftGrounded():
            tail = event.tail
        case events.OutageEnded(kind="aircraft_out"):
            tail = event.target
        case (
            events.CrewReportedOut(crew=crew)
            | events.CrewDutyStated(crew=crew)
            | events.OutageEnded(kind="crew_out", target=crew)
        ):
            return None if crew in state.crew else f"crew/{crew}"
    if flight and not (flight in state.flights or flight in state.assignments or flight in state.progress):
        return f"flight/{flight}"
    return f"aircraft/{tail}" if tail and tail not in state.aircraft else None


def _is_ferry(flight: str, state: Schedule) -> bool:
    return flight in state.assignments and flight not in state.flights


def _wall_clock(event: events.Event, rules: events.OperationRules) -> Minute:
    return int((event.received_at or 0) // 60) if rules.clock == "wall" else 0


def _check_time(event: events.Event, rules: events.OperationRules, now: Minute) -> None:
    clock, lead, name = now, LONGEST_LEAP, "the operation's clock"
    if rules.clock == "wall" and event.received_at is not None:
        clock, lead, name = int(event.received_at // 60), CLOCK_SKEW, "the wall clock"
    if event.minute > clock + lead:
        dated = f"the event is dated {iso(event.minute)}"
        raise UnusableMessageError(f"{dated}, too far ahead of {name}, {iso(clock)}")


def _check_near(time: Minute, other: Minute, most: int, what: str) -> None:
    if abs(time - other) > most:
        days = most // MINUTES_PER_DAY
        raise UnusableMessageError(f"the {what} {iso(time)} is more than {days} days from {iso(other)}")


def _check_room(name: str, known: dict, limit: int, what: str) -> None:
    if len(known) >= limit and name not in known:
        raise UnusableMessageError(
            f"an operation holds at most {limit:,} {what}: split it, or raise TAILSWAP_MAX_FLIGHTS"
        )


def _check_zones(rules: events.OperationRules, stations: Iterable[str]) -> None:
    """Crew rules that cannot be applied would stop every plan, so they are refused here."""
    if not (unknown := sorted(set(stations) - rules.zones.keys())):
        return
    ranks = ("", *rules.crew_rules.ranks)
    if any(scheme_of(rules.crew_rules, rank).by_local_time for rank in ranks):
        listed = ", ".join(unknown[:10])
        raise UnusableMessageError(
            f"the crew rules need the time zone of {listed}: add it to the rules' zones"
        )


def _check_crew_rules(rules: CrewRules) -> None:
    try:
        every_rank = dict.fromkeys(("", *rules.complement, *rules.ranks), 1)
        Rulebook(Scenario(0, {}, {}, crew_rules=replace(rules, complement=every_rank)))
    except InputError as error:
        raise UnusableMessageError(str(error)) from None
