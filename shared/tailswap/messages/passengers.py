"""Bookings as they come in, and journeys as they go out. A booking is an opaque id and a count."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tailswap.messages import topics
from tailswap.messages.envelope import Message, Value
from tailswap.messages.events import Event
from tailswap.messages.fields import Count, Name, Time
from tailswap.messages.wire import Wired
from tailswap.model import Cabin, Itinerary
from tailswap.model.passengers import MOST_FLIGHTS

MOST_GROUPS = 1000


class Group(Value):
    """Some passengers of a booking, who travel together."""

    count: Count
    flights: tuple[Name, ...] = Field(max_length=4 * MOST_FLIGHTS)
    """The whole way, with what is behind them. A ground link is named like ground:ORY-CDG."""
    carried: bool = True
    """If false, they go no further than `flights`, which may be none."""
    cabins: tuple[Cabin, ...] = Field((), exclude_if=lambda cabins: not cabins)
    """One for each of `flights`, if they do not sit as booked."""
    set_out: Time | None = Field(None, exclude_if=lambda time: time is None)
    """When they take their next ground link, if that is later than they reach it."""


class Travel(Value):
    """How all the passengers of a booking travel. It replaces what was known of the booking."""

    kind: Literal["travel"] = "travel"
    itinerary: Name
    booked: tuple[Name, ...]
    """The flights of the booking that this answers."""
    groups: tuple[Group, ...]

    @property
    def key(self) -> str:
        return f"travel/{self.itinerary}"

    @property
    def as_booked(self) -> bool:
        return all(
            group.carried and group.flights == self.booked and not group.cabins for group in self.groups
        )


class RebookingSummary(Value):
    """What is said of the journeys in force as a whole."""

    kind: Literal["rebooking"] = "rebooking"
    version: int
    """Counts an operation's rebookings from 1."""
    plan_version: int
    schedule_version: int
    basis: Name
    """A digest of the legs, seats, bookings and rules that it was solved on."""
    cost: float
    bound: float | None = None

    @property
    def key(self) -> str:
        return "rebooking"


class ItineraryBooked(Event):
    """Adds a booking or replaces it. With no passengers, it is cancelled."""

    type: Literal["itinerary_booked"] = "itinerary_booked"
    itinerary: Wired[Itinerary]
    under_way: tuple[Group, ...] = Field((), max_length=MOST_GROUPS, exclude_if=lambda groups: not groups)
    """The way so far of those who have set out, if that is not simply as booked. The others have not."""

    @model_validator(mode="after")
    def _is_a_booking(self) -> Self:
        if not 1 <= len(self.itinerary.flights) < 2 * MOST_FLIGHTS:
            raise ValueError(f"a booking has from 1 to {MOST_FLIGHTS} flights")
        if sum(group.count for group in self.under_way) > self.itinerary.passengers:
            raise ValueError("more passengers are under way than are booked")
        return self


class PassengersUpdated(Message):
    """New journeys, for a reservation system. Until an update says otherwise, a booking holds."""

    TOPIC = topics.PASSENGER_UPDATES
    type: Literal["passengers_updated"] = "passengers_updated"
    plan_version: int
    version: int
    """Of the rebooking. One that changes no journey sends nothing."""
    part: int = 1
    parts: int = 1
    bookings: tuple[Travel, ...]


class RebookingPrepared(Message):
    """A plan that is not in force has its rebooking ready. The journeys are told if it is published."""

    TOPIC = topics.PLANS_STATUS
    type: Literal["rebooking_prepared"] = "rebooking_prepared"
    plan: Name
    """As on plans.crewed."""
    cost: float
    changes: int
    """The bookings that would get other journeys."""


class PassengersRebooked(Message):
    """New journeys on their way into the state. It is sent even if none has changed."""

    TOPIC = topics.PLANS_STATUS
    type: Literal["passengers_rebooked"] = "passengers_rebooked"
    rebooking: RebookingSummary
    part: int = 1
    parts: int = 1
    bookings: tuple[Travel, ...] = ()
