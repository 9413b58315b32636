"""The entries that an operation's state consists of, and the message that changes them."""

from typing import Annotated, Literal

from pydantic import Field

from tailswap.messages.decisions import Preferences
from tailswap.messages.envelope import Message, Value
from tailswap.messages.events import Movement, OperationRules, Publishing, outage_name
from tailswap.messages.fields import Name, Time, Words
from tailswap.messages.passengers import RebookingSummary, Travel
from tailswap.messages.plans import Assignment, PlanSummary
from tailswap.messages.topics import SCHEDULE_CHANGES
from tailswap.messages.wire import Wired
from tailswap.model import (
    Aircraft,
    Capacity,
    CrewLeg,
    CrewMember,
    Disruption,
    Flight,
    FlightTime,
    Itinerary,
    Leg,
    Lock,
    Maintenance,
)


class OperationEntry(Value):
    """The operation's rules, and how its controllers want it run."""

    kind: Literal["operation"] = "operation"
    rules: OperationRules
    publishing: Publishing = "automatic"
    preferences: Preferences = Field(default_factory=Preferences)
    overdue_minutes: int = 15
    """How long a flight with no news counts as having moved as planned."""

    @property
    def key(self) -> str:
        return "operation"


class AirportEntry(Value):
    """An airport's standing capacities, and the routes from it on which plans may add flights."""

    kind: Literal["airport"] = "airport"
    airport: Name
    capacities: tuple[Wired[Capacity], ...] = ()
    flight_times: tuple[Wired[FlightTime], ...] = ()

    @property
    def key(self) -> str:
        return f"airport/{self.airport}"


class AircraftEntry(Value):
    """A tail, standing where it does before its first leg that is not yet retired."""

    kind: Literal["aircraft"] = "aircraft"
    aircraft: Wired[Aircraft]
    planned_end: Name | None = None
    """Where the last of its retired flights was planned to end."""
    removed: bool = Field(False, exclude_if=lambda removed: not removed)
    """It is no longer available, and goes once the flights that name it are retired."""

    @property
    def key(self) -> str:
        return f"aircraft/{self.aircraft.tail}"


class CheckEntry(Value):
    """A maintenance check."""

    kind: Literal["check"] = "check"
    check: Wired[Maintenance]

    @property
    def key(self) -> str:
        return f"check/{self.check.tail}/{self.check.start}"


class CrewEntry(Value):
    """A crew member and their roster, as known from `since`."""

    kind: Literal["crew"] = "crew"
    member: Wired[CrewMember]
    roster: tuple[Name, ...] = ()
    since: Time

    @property
    def key(self) -> str:
        return f"crew/{self.member.id}"


class FlightEntry(Value):
    """A flight as scheduled, known from `since`."""

    kind: Literal["flight"] = "flight"
    flight: Wired[Flight]
    since: Time
    amended: bool = Field(False, exclude_if=lambda amended: not amended)
    """It was added or changed after the schedule was loaded."""
    loaded: Wired[Flight] | None = Field(None, exclude_if=lambda loaded: loaded is None)
    """An amended flight as it was loaded, if it was."""
    loaded_at: Time | None = Field(None, exclude_if=lambda time: time is None)

    @property
    def key(self) -> str:
        return f"flight/{self.flight.id}"


class Slot(Value):
    """When a flight must leave its gate to keep its air traffic slot, both ends included."""

    earliest: Time
    latest: Time
    new_slot_minutes: int | None = None
    regulation: Name | None = None


class ProgressEntry(Value):
    """All that has been reported of a flight."""

    kind: Literal["progress"] = "progress"
    flight: Name
    movement: Movement | None = None
    """The furthest that it has come."""
    leg: Wired[Leg] | None = None
    """Once it has left. The arrival is an estimate until it is in."""
    crew: tuple[Wired[CrewLeg], ...] = ()
    earliest: Time | None = None
    """Its estimated departure, or the start of its slot if that is later."""
    cancelled: bool = False
    """Also while it is suspended."""
    slot: Slot | None = None
    reported_at: Time

    @property
    def key(self) -> str:
        return f"progress/{self.flight}"


class OutageEntry(Value):
    """A report about a tail, an airport or a crew member."""

    kind: Literal["outage"] = "outage"
    report: Wired[Disruption]

    @property
    def name(self) -> str:
        return outage_name(self.report.start, self.report.period_minutes)

    @property
    def key(self) -> str:
        return f"outage/{self.report.kind}/{self.report.target}/{self.name}"


class LockEntry(Value):
    """A flight's locks."""

    kind: Literal["locks"] = "locks"
    flight: Name
    locks: tuple[Wired[Lock], ...]

    @property
    def key(self) -> str:
        return f"locks/{self.flight}"


class BookingEntry(Value):
    """A booking, with a ground link wherever it changes airports."""

    kind: Literal["booking"] = "booking"
    itinerary: Wired[Itinerary]

    @property
    def key(self) -> str:
        return f"booking/{self.itinerary.id}"


Entry = Annotated[
    OperationEntry
    | AirportEntry
    | AircraftEntry
    | CheckEntry
    | CrewEntry
    | FlightEntry
    | ProgressEntry
    | OutageEntry
    | LockEntry
    | BookingEntry
    | Travel
    | RebookingSummary
    | Assignment
    | PlanSummary,
    Field(discriminator="kind"),
]


class ScheduleChanged(Message):
    """One version of the state: the entries that are new or different. Its `time` is the clock."""

    TOPIC = SCHEDULE_CHANGES
    type: Literal["schedule_changed"] = "schedule_changed"
    version: int
    """Counts from 1, with no gaps."""
    entries: tuple[Entry, ...] = ()
    removed: tuple[str, ...] = ()
    """The keys of entries that are gone."""
    withdrawn: tuple[str, ...] = Field((), exclude_if=lambda keys: not keys)
    """Those of them that are flights or crew members whom the airline has removed. The others are retired."""
    closed: bool = Field(False, exclude_if=lambda closed: not closed)
    """The operation is closed, and every entry is gone. Versions count on if it is opened again."""
    snapshot: Literal["first", "next"] | None = None
    """A snapshot repeats every entry and changes none. A new reader can start at its first part."""
    more: bool = False
    """The state is not whole until a later version."""
    replan: Words | None = None
    """Why a better plan may now exist, even if the plan in force is still legal."""
    eased: tuple[Name, ...] | None = Field(None, exclude_if=lambda eased: eased is None)
    """With `replan`: the flights, tails, airports and crew of which there is good news. `*` is all."""
