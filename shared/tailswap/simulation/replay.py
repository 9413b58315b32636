"""Play a scenario through the services: reveal each report at its time, and fly what is published."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from uuid import uuid4

from tailswap.aircraft.usual import usual_practice
from tailswap.crew.usual import crew_as_usual
from tailswap.messages import Message
from tailswap.messages.changes import ScheduleChanged
from tailswap.messages.checkpoints import Checkpoint, Settled
from tailswap.messages.dead_letter import DeadLetter
from tailswap.messages.events import ClockTicked, DepartureEstimated, FlightMoved, Movement
from tailswap.messages.passengers import PassengersRebooked, Travel
from tailswap.messages.plan_parts import aboard
from tailswap.messages.scenario_events import report_events, schedule_events
from tailswap.model import InputError, Leg, Minute, Plan, Scenario
from tailswap.recovery.holds import minutes_held
from tailswap.recovery.reasons import explain
from tailswap.rules import check, priced
from tailswap.simulation.replay_links import Link
from tailswap.state import Schedule
from tailswap.state.passengers import journeys_in


class SimulatedDay:
    """An airline that does as it is told. Its clock stands still while the services work.

    It stops at every report and at every multiple of `step_minutes`.
    """

    def __init__(
        self, scenario: Scenario, link: Link, operation: str | None = None, step_minutes: int = 15
    ) -> None:
        self.scenario, self.link, self.step_minutes = scenario, link, step_minutes
        self.operation = operation or new_operation()
        self.now: Minute = scenario.now
        self.state = Schedule()
        self.dead_letters: list[DeadLetter] = []
        self.improvised = 0
        """How often the plan in force could not be flown, as while a better one waits for approval."""
        self._reports = deque(report_events(scenario, self.operation))
        self._legs, self._crew = dict(scenario.flown), list(scenario.flown_crew)
        self._in_the_air = [leg for leg in self._legs.values() if leg.arrival > self.now]
        self._plan = Plan({})
        self._travel: dict[str, Travel] = {}
        self._notes: dict[str, None] = {}
        self._holds: dict[str, str] = {}
        """Why flights waited for passengers, which cannot be traced afterwards."""

    @property
    def finished(self) -> bool:
        return not (self._reports or self._in_the_air or self._plan.legs.keys() - self._legs.keys())

    def start(self) -> None:
        """Load the schedule, with what is known at the scenario's `now`."""
        *load, done = schedule_events(self.scenario, self.operation)
        self._settle([*load, *self._still_at_the_gate(), *self._reports_due(), done])
        if self.dead_letters:
            reasons = dict.fromkeys(letter.reason for letter in self.dead_letters)
            raise InputError(
                *(f"the services refused the scenario: {reason}" for reason in list(reasons)[:10])
            )

    def advance(self, minutes: int) -> None:
        """Let time pass. With 0, only wait until the services have dealt with all that was sent."""
        end = self.now + minutes
        if not minutes:
            self._settle([])
        while self.now < end:
            self.step(end)

    def step(self, limit: Minute | None = None) -> None:
        """Fly on to the next stop."""
        stops = [(self.now // self.step_minutes + 1) * self.step_minutes, limit]
        stops += [self._reports[0].minute] if self._reports else []
        self.now = min(stop for stop in stops if stop is not None)
        self._settle([*self._movements(), *self._reports_due(), ClockTicked(**self._at(self.now))])

    def play(self, watch: Callable[["SimulatedDay"], None] = lambda day: None) -> Plan:
        """Return the whole day as flown. `watch` is called at every stop."""
        self.start()
        while not self.finished:
            watch(self)
            self.step()
        return self.flown()

    def flown(self) -> Plan:
        """Return the day as flown so far and as planned from here, priced on the scenario."""
        legs = {**self._plan.legs, **self._legs}
        crew = (*self._crew, *(seat for seat in self._plan.crew if seat.flight not in self._legs))
        cancelled = frozenset(self.scenario.flights.keys() - legs.keys())
        plan = Plan(legs, cancelled, crew, reasons=dict(self._holds), crew_notes=tuple(self._notes))
        plan = replace(plan, passengers=journeys_in(self.scenario.itineraries.values(), self._travel))
        return explain(self.scenario, priced(self.scenario, plan))

    def _at(self, time: Minute) -> dict[str, Any]:
        return {"operation": self.operation, "time": time}

    def _still_at_the_gate(self) -> list[Message]:
        """A scenario lists all that has left, while the services take a past flight with no news as flown."""
        return [
            DepartureEstimated(**self._at(self.now), flight=name, departure=self.now)
            for name, flight in self.scenario.flights.items()
            if flight.departure < self.now and name not in self.scenario.flown
        ]

    def _reports_due(self) -> list[Message]:
        due: list[Message] = []
        while self._reports and self._reports[0].minute <= self.now:
            due.append(self._reports.popleft())
        return due

    def _movements(self) -> list[FlightMoved]:
        """What leaves in the very minute of a report is still at the gate when the report comes."""
        legs, seats = self._plan.legs.values(), aboard(self._plan.crew)
        left = [leg for leg in legs if leg.departure < self.now and leg.flight not in self._legs]
        movements = []
        for leg in left:
            crew = seats.get(leg.flight, ())
            self._legs[leg.flight] = leg
            self._crew += crew
            if minutes_held(self._plan.reasons.get(leg.flight)):
                self._holds[leg.flight] = self._plan.reasons[leg.flight]
            movements.append(self._moved(leg, Movement.OUT, leg.departure, tail=leg.tail, crew=crew))
        away = self._in_the_air + left
        self._in_the_air = [leg for leg in away if leg.arrival > self.now]
        movements += [self._moved(leg, Movement.IN, leg.arrival) for leg in away if leg.arrival <= self.now]
        return sorted(movements, key=lambda movement: movement.time)

    def _moved(self, leg: Leg, movement: Movement, at: Minute, **fields: Any) -> FlightMoved:
        return FlightMoved(**self._at(at), flight=leg.flight, movement=movement, at=at, **fields)

    def _settle(self, messages: list[Message]) -> None:
        checkpoint = Checkpoint(**self._at(self.now))
        self.link.send([*messages, checkpoint])
        version = None
        while version is None or self.state.version < version or not self._is_whole():
            message = self.link.receive()
            if message.operation != self.operation:
                continue
            if isinstance(message, ScheduleChanged):
                self.state.apply(message)
            elif isinstance(message, PassengersRebooked):
                self._travel |= {travel.itinerary: travel for travel in message.bookings}
            elif isinstance(message, DeadLetter):
                self.dead_letters.append(message)
            elif isinstance(message, Settled) and message.cause == checkpoint.id:
                version = message.schedule_version
        if self.state.ready:
            self._plan = self._flyable(self.state.scenario(), self.state.plan())
            self._notes |= dict.fromkeys(self._plan.crew_notes)

    def _is_whole(self) -> bool:
        """Checkpoints pass passenger recovery by, so its answer is awaited in the state."""
        return not self.state.more and (not self.state.ready or self.state.is_rebooked())

    def _flyable(self, known: Scenario, plan: Plan) -> Plan:
        if check(known, plan).legal:
            return plan
        self.improvised += 1
        return replace(crew_as_usual(known, usual_practice(known, plan), plan), crew_notes=())


def new_operation() -> str:
    return f"replay-{uuid4().hex[:12]}"
