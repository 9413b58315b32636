"""The bodies of requests and responses."""

from dataclasses import asdict
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field

from ops_board.chart import Option
from tailswap.messages.decisions import Factor
from tailswap.messages.events import OutageKind, Publishing
from tailswap.messages.fields import FIRST_YEAR, LAST_YEAR, Count, Name, Time, Words
from tailswap.model import Lock, LockKind, Minute, Plan, Role, Scenario
from tailswap.model.clock import to_minute
from tailswap.recovery.changes import changes
from tailswap.recovery.passenger_figures import PassengerFigures
from tailswap.report.view import PlanKind
from tailswap.state.amendments import Removable

WEEK_MINUTES = 10080


def _in_range(moment: AwareDatetime) -> AwareDatetime:
    if not FIRST_YEAR < moment.year < LAST_YEAR:
        raise ValueError(f"a time must lie between the years {FIRST_YEAR} and {LAST_YEAR}")
    return moment


Moment = Annotated[AwareDatetime, AfterValidator(_in_range)]


def minute(moment: AwareDatetime | None) -> Minute | None:
    return to_minute(moment) if moment else None


class Shape(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Order(Shape):
    model_config = ConfigDict(extra="forbid")


class PlanChoice(Order):
    plan: Name
    """The id of the proposal, or of an alternative."""
    note: Words = ""


class FlightLock(Order):
    """A lock on the tail or the time holds if the flight flies; only never_cancel makes it fly."""

    flight: Name
    kind: LockKind
    tail: Name | None = None
    """For keep_tail. Blank: the scheduled one."""
    time: Moment | None = None
    """For keep_time, not_before and not_after. Blank: the scheduled one."""

    def lock(self) -> Lock:
        return Lock(self.kind, self.flight, self.tail, to_minute(self.time) if self.time else None)


class Locks(Order):
    locks: list[FlightLock] = Field(min_length=1, max_length=100)


class Unlock(Order):
    flight: Name


class Leanings(Order):
    """Factors on the prices when plans are chosen. A plan's stated cost keeps the true prices."""

    cancel: Factor = 1
    delay: Factor = 1
    swap: Factor = 1


class Mode(Order):
    publishing: Publishing


class Trouble(Order):
    """A disruption, as a controller reports or supposes it."""

    kind: Literal["aircraft_out", "airport_closed", "crew_out", "flight_delay"]
    target: Name
    """The tail, station, crew member or flight."""
    start: Moment | None = None
    """Blank: now."""
    minutes: int = Field(ge=1, le=WEEK_MINUTES)
    """How long it lasts, or how late the flight is."""


class Remove(Order):
    what: Removable
    name: Name


class MoveCheck(Order):
    tail: Name
    start: Moment | None = None
    """Its start until now. Needed if the tail has several checks ahead."""
    new_start: Moment | None = None
    new_end: Moment | None = None
    """Blank: it keeps its length."""
    station: Name | None = None


class WhichOutage(Order):
    target: Name
    """The tail, station or crew member."""
    kind: OutageKind | None = None
    start: Moment | None = None
    """Its start until now. This and `kind` are needed if several are not yet over."""


class CorrectOutage(WhichOutage):
    new_start: Moment | None = None
    new_end: Moment | None = None
    open_ended: bool = False
    """It lasts until further notice."""
    departures_per_hour: Count | None = None
    arrivals_per_hour: Count | None = None
    stands: Count | None = None


class Undo(Order):
    id: Name
    """Of an entry in /history."""


class Question(Order):
    """What to suppose, on top of all that is known."""

    disruptions: list[Trouble] = Field([], max_length=100)
    locks: list[FlightLock] = Field([], max_length=100)
    """They take the place of their flights' own."""
    preferences: Leanings | None = None


class Problem(Shape):
    detail: str
    """What is wrong, in words."""


class Accepted(Shape):
    ids: list[str]
    """The ids of the messages that were sent."""


class Undone(Accepted):
    plan: str | None = None
    """The id of the alternative that goes back on the plan in force. It waits for /approve."""


class Identity(Shape):
    name: str


class OperationStatus(Shape):
    name: str
    now: Time
    schedule_version: int
    plan_version: int
    proposal: str | None
    """The id of the plan that waits for approval."""
    warnings: list[str]
    """Why the figures may not be current."""


class FlightState(Shape):
    flight: str
    status: Literal["planned", "departed", "cancelled"]
    origin: str
    destination: str
    tail: str | None
    departure: Time | None
    arrival: Time | None
    scheduled_tail: str | None
    """Null for a ferry or an extra flight, as are the scheduled times."""
    scheduled_departure: Time | None
    scheduled_arrival: Time | None
    reason: str | None
    """Why it differs from the schedule."""
    diverted_from: str | None
    """If it was diverted, the destination that it was scheduled to have."""

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan, name: str, **more: Any) -> Self:
        flight, leg = scenario.flights.get(name), plan.legs.get(name)
        route: Any = leg or flight
        planned: dict[str, Any] = {key: leg and getattr(leg, key) for key in ("tail", "departure", "arrival")}
        return cls(
            flight=name,
            status="cancelled" if leg is None else "departed" if name in scenario.flown else "planned",
            diverted_from=flight.destination if flight and flight.destination != route.destination else None,
            origin=route.origin,
            destination=route.destination,
            **planned,
            **{f"scheduled_{key}": flight and getattr(flight, key) for key in planned},
            reason=plan.reasons.get(name),
            **more,
        )


class StationFlight(FlightState):
    turn: str | None
    """The departure that this arrival turns into, or the arrival that this departure turns from."""


class DutyFlight(FlightState):
    role: Role


class Versioned(Shape):
    plan_version: int
    """0 while the schedule itself is in force."""
    now: Time


class PlanInForce(Versioned):
    flights: list[FlightState]


class StationPlan(Versioned):
    station: str
    departures: list[StationFlight]
    arrivals: list[StationFlight]


class CrewPlan(Versioned):
    crew: str
    flights: list[DutyFlight]
    released: list[str]
    """Flights on their roster that they are no longer aboard."""


class PlanFigures(Shape):
    cost: float
    costs: dict[str, float]
    delay_minutes: int
    cancellations: int
    swaps: int
    passengers_affected: int
    crews_to_call: int
    """Crew members whose legs differ from the plan in force; for that plan, from the one before."""
    gap: float | None
    """The share of the cost that a better plan might have saved, when this one was made."""
    passengers: PassengerFigures | None = Field(None, exclude_if=lambda figures: figures is None)
    """If the operation has bookings. `cost` then includes theirs."""


class PlanOption(Shape):
    id: str
    name: str
    kind: PlanKind
    figures: PlanFigures
    faults: list[str]
    """Why it can no longer be flown."""
    changes: list[FlightState]
    """The flights that differ from the schedule."""

    @classmethod
    def of(cls, scenario: Scenario, option: Option) -> Self:
        plan = option.plan
        return cls(
            id=option.id,
            name=option.name,
            kind=option.kind,
            figures=PlanFigures(**asdict(option.figures)),
            faults=option.faults,
            changes=[FlightState.of(scenario, plan, change.id) for change in changes(scenario, plan)],
        )


class Answer(Shape):
    plan: PlanOption
    baseline_cost: float
    """What the same search finds without the suppositions: the cost to compare the plan's with."""
    chart: dict[str, Any]
    """For the board's own page. It may change from release to release."""


class HistoryEntry(Shape):
    id: str | None
    """Of the decision, report or published plan."""
    undoable: bool
    at: AwareDatetime
    """On the wall clock."""
    clock: Time
    """On the operation's clock."""
    who: str
    what: str
    refusal: str | None
    """Why it was not carried out."""


class UnusedEvent(Shape):
    state: Literal["held", "unmatched", "refused"]
    """Waiting for its subject or its time; about an airport that no flight serves; or dead-lettered."""
    clock: Time
    what: str
    reason: str
