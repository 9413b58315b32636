"""Bookings and the journeys in force: which are admitted, how they are folded, and when they retire."""

from collections.abc import Container
from dataclasses import replace
from itertools import pairwise

from schedule_state.ledger import Ledger
from schedule_state.news import News
from tailswap.messages import UnusableMessageError, events
from tailswap.messages.changes import BookingEntry
from tailswap.messages.passengers import Group, ItineraryBooked, PassengersRebooked, Travel
from tailswap.model import Flight, GroundLink, Itinerary, Minute
from tailswap.model.airports import distance_km
from tailswap.model.clock import MINUTES_PER_DAY
from tailswap.model.passengers import GROUND_PREFIX
from tailswap.state import Schedule

BOOKINGS_PER_FLIGHT = 10
"""An operation holds at most so many bookings for each flight that it may hold."""
LONGEST_JOURNEY_MINUTES = 3 * MINUTES_PER_DAY
"""A booking keeps its first flight, and all since, from retiring until its last is over."""


def awaited(event: ItineraryBooked, state: Schedule) -> str | None:
    """A cancellation waits for no flight."""
    names = event.itinerary.flights if event.itinerary.passengers else ()
    unknown = (name for name in names if name not in state.flights and not name.startswith(GROUND_PREFIX))
    return next((f"flight/{name}" for name in unknown), None)


def check(event: events.Event, state: Schedule, max_flights: int) -> None:
    """Raise UnusableMessageError for a booking that is no journey, or an event that would make one so."""
    match event:
        case ItineraryBooked(itinerary=itinerary) if itinerary.passengers and not awaited(event, state):
            limit = BOOKINGS_PER_FLIGHT * max_flights
            if itinerary.id not in state.bookings and len(state.bookings) >= limit:
                raise UnusableMessageError(f"the operation already has its limit of {limit:,} bookings")
            _joined(itinerary, state)
        case events.FlightRemoved(flight=name) if state.bookings:
            _check_unbooked(name, state, "be removed")
        case events.FlightScheduled(flight=flight) if state.bookings and flight.id in state.flights:
            known = state.flights[flight.id].flight
            if (known.origin, known.destination) != (flight.origin, flight.destination):
                _check_unbooked(flight.id, state, "get other stations")


def book(event: ItineraryBooked, ledger: Ledger, news: News) -> None:
    """A booking that is sent again keeps its journeys in force, unless it has other flights now."""
    state, name = ledger.state, event.itinerary.id
    if not news.last_write_wins(f"booking/{name}", "registered", event, keep=False):
        return
    if not event.itinerary.passengers:
        ledger.remove(f"booking/{name}")
        ledger.remove(f"travel/{name}")
        return
    itinerary, known = _joined(event.itinerary, state), state.travel.get(name)
    ledger.put(BookingEntry(itinerary=itinerary))
    groups = [group.model_copy(update={"carried": False}) for group in event.under_way]
    if not groups and known and known.booked == itinerary.flights:
        groups = list(known.groups)
    if not groups:
        ledger.remove(f"travel/{name}")
        return
    left, kept = itinerary.passengers, []
    for group in groups:
        if count := min(left, group.count):
            kept.append(group.model_copy(update={"count": count}))
            left -= count
    kept += [Group(count=left, flights=(), carried=False)] if left else []
    ledger.put(Travel(itinerary=name, booked=itinerary.flights, groups=tuple(kept)))
    if event.under_way and (summary := state.rebooking):
        ledger.put(summary.model_copy(update={"basis": "outdated"}))


def put_in_force(message: PassengersRebooked, ledger: Ledger) -> None:
    """Journeys for a booking that has changed meanwhile are passed over: another rebooking is on its way."""
    state, summary = ledger.state, message.rebooking
    if state.operation is None or summary.schedule_version <= state.closed_at:
        return
    if state.rebooking and summary.version <= state.rebooking.version:
        return
    for travel in message.bookings:
        entry = state.bookings.get(travel.itinerary)
        people = sum(group.count for group in travel.groups)
        if entry and (entry.itinerary.flights, entry.itinerary.passengers) == (travel.booked, people):
            if travel.as_booked:
                ledger.remove(travel.key)
            else:
                ledger.put(travel)
    if message.part == message.parts:
        ledger.put(summary)


def retire(ledger: Ledger, news: News, over: Container[str], horizon: Minute) -> Minute:
    """Retire the bookings whose flights are all `over`. Return the horizon that the others' flights allow."""
    state, allowed = ledger.state, horizon
    legs = state.scenario().flown
    for name, entry in list(state.bookings.items()):
        groups = state.travel[name].groups if name in state.travel else ()
        steps = {*entry.itinerary.flights, *(step for group in groups for step in group.flights)}
        flights = [state.flights[step].flight for step in steps if step in state.flights]
        if all(flight.id in over for flight in flights):
            ledger.remove(entry.key)
            ledger.remove(f"travel/{name}")
        else:
            allowed = min(allowed, *(legs.get(flight.id, flight).arrival for flight in flights))
    for subject in news.subjects("booking/"):
        if state.get(subject) is None and news.about(subject)["registered"].time < horizon:
            news.forget(subject)
    return allowed


def _joined(itinerary: Itinerary, state: Schedule) -> Itinerary:
    """Return a booking with a ground link wherever it changes airports."""
    assert state.operation is not None
    rules = state.operation.rules
    booked: list[Flight] = [state.flights[name].flight for name in itinerary.flights if name in state.flights]
    if not booked:
        raise UnusableMessageError(f"booking {itinerary.id} has no flight")
    steps = [booked[0].id]
    for before, after in pairwise(booked):
        if before.destination != after.origin:
            steps.append(GroundLink(before.destination, after.origin, 0).id)
            if all(link.id != steps[-1] for link in rules.ground_links):
                where = f"{before.id} lands at {before.destination}, and {after.id} leaves {after.origin}"
                raise UnusableMessageError(f"booking {itinerary.id}: {where}, with no ground link between")
        if after.departure < before.arrival and state.amended.keys().isdisjoint((before.id, after.id)):
            raise UnusableMessageError(f"booking {itinerary.id}: {after.id} leaves before {before.id} lands")
        steps.append(after.id)
    if booked[-1].arrival - booked[0].departure > LONGEST_JOURNEY_MINUTES:
        raise UnusableMessageError(f"booking {itinerary.id} lasts over three days: send each direction alone")
    ends = booked[0].origin, booked[-1].destination
    if rules.passenger_rules.regulation and itinerary.distance_km is None and distance_km(*ends) is None:
        raise UnusableMessageError(
            f"booking {itinerary.id} needs a distance_km: {'-'.join(ends)} is on no map"
        )
    return itinerary if tuple(steps) == itinerary.flights else replace(itinerary, flights=tuple(steps))


def _check_unbooked(flight: str, state: Schedule, change: str) -> None:
    booked = (entry.itinerary for entry in state.bookings.values())
    if people := sum(itinerary.passengers for itinerary in booked if flight in itinerary.flights):
        raise UnusableMessageError(
            f"{flight} cannot {change}, as {people} passengers are booked on it: "
            "report it cancelled so that they are rebooked, or change their bookings first"
        )
