"""From the events about a flight to how far it has come."""

from collections.abc import Sequence
from dataclasses import replace

from tailswap.messages import Message, events
from tailswap.messages.changes import ProgressEntry, Slot
from tailswap.messages.events import Movement
from tailswap.model import CrewLeg, Leg, Minute

TAXI_IN_MINUTES = 5


def aspect_of(event: events.FlightEvent) -> str:
    """Events of one aspect replace each other."""
    if isinstance(event, events.FlightMoved):
        return event.movement.value
    if isinstance(event, events.SlotEvent):
        return "slot"
    return (
        "cancellation" if isinstance(event, events.FlightCancelled | events.FlightReinstated) else event.type
    )


class _Story:
    """What the events say, read earliest first."""

    def __init__(self, news: Sequence[Message]) -> None:
        self.estimate: Minute = 0
        self.returned: Minute = 0
        self.cancelled = self.suspended = False
        self.slot: Slot | None = None
        self._begin()
        for event in news:
            self._read(event)

    def _begin(self) -> None:
        self.times: dict[Movement, Minute] = {}
        self.tail: str | None = None
        self.crew: tuple[CrewLeg, ...] | None = None
        self.diverted_to: str | None = None
        self.expected: Minute | None = None

    def _read(self, event: Message) -> None:
        match event:
            case events.FlightMoved():
                # A correction of the first attempt may come after the return to the gate.
                if event.at >= self.returned:
                    self.times[event.movement] = event.at
                    self.tail = event.tail or self.tail
                    self.crew = self.crew if event.crew is None else event.crew
            case events.FlightDiverted():
                self.diverted_to, self.expected = event.station, event.arrival
                self.tail = event.tail or self.tail
            case events.ArrivalEstimated():
                self.expected = event.arrival
            case events.DepartureEstimated():
                self.estimate = event.departure
            case events.FlightReturned():
                again = {movement: at for movement, at in self.times.items() if at > event.at}
                if not again:
                    self._begin()
                self.times, self.returned = again, event.at
            case events.FlightCancelled() | events.FlightReinstated():
                self.cancelled = isinstance(event, events.FlightCancelled)
            case events.SlotAllocated():
                earliest = event.take_off - event.taxi_minutes
                self.slot = Slot(
                    earliest=earliest,
                    latest=earliest + event.late_minutes,
                    new_slot_minutes=event.new_slot_minutes,
                    regulation=event.regulation,
                )
            case events.FlightSuspended():
                self.suspended = True


def added_leg(news: Sequence[Message]) -> Leg | None:
    """Return the leg that a movement has brought along, if any has."""
    moves = (event for event in reversed(news) if isinstance(event, events.FlightMoved))
    return next((replace(move.added, flight=move.flight) for move in moves if move.added), None)


def progress_of(news: Sequence[Message], planned: Leg, crew: tuple[CrewLeg, ...]) -> ProgressEntry:
    """Where the news is silent, the flight went as `planned`, with this crew."""
    story = _Story(news)
    left = bool(story.times or story.diverted_to)
    aboard = (
        crew if story.crew is None else tuple(replace(seat, flight=planned.flight) for seat in story.crew)
    )
    return ProgressEntry(
        flight=planned.flight,
        movement=next((m for m in reversed(Movement) if m in story.times), Movement.OFF if left else None),
        leg=_leg(story, planned) if left else None,
        crew=aboard if left else (),
        earliest=max(story.estimate, story.returned, story.slot.earliest if story.slot else 0) or None,
        cancelled=story.cancelled or story.suspended,
        slot=story.slot,
        reported_at=news[-1].minute,
    )


def _leg(story: _Story, planned: Leg) -> Leg:
    times, block = story.times, planned.arrival - planned.departure
    landed = times[Movement.ON] + TAXI_IN_MINUTES if Movement.ON in times else None
    arrived = times.get(Movement.IN, landed)
    departure = times.get(Movement.OUT) or times.get(Movement.OFF)
    if departure is None:
        departure = planned.departure if arrived is None else arrived - block
    arrival = max(departure + 1, arrived or story.expected or departure + block)
    destination = story.diverted_to or planned.destination
    return Leg(planned.flight, story.tail or planned.tail, planned.origin, destination, departure, arrival)
