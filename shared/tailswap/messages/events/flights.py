"""News of one flight: estimates, slots and movements."""

from enum import StrEnum
from typing import Literal

from pydantic import Field

from tailswap.messages.events.base import Event
from tailswap.messages.fields import Name, Time
from tailswap.messages.wire import Wired
from tailswap.model import CrewLeg, Leg
from tailswap.model.disruption import LONGEST_SLOT_MINUTES


class FlightEvent(Event):
    flight: Name


class FlightCancelled(FlightEvent):
    """The flight cannot be flown."""

    type: Literal["flight_cancelled"] = "flight_cancelled"


class FlightReinstated(FlightEvent):
    """Withdraws a reported cancellation."""

    type: Literal["flight_reinstated"] = "flight_reinstated"


class DepartureEstimated(FlightEvent):
    """The flight cannot leave before this time, on any tail."""

    type: Literal["departure_estimated"] = "departure_estimated"
    departure: Time


class ArrivalEstimated(FlightEvent):
    """When a flight that has left will reach the gate."""

    type: Literal["arrival_estimated"] = "arrival_estimated"
    arrival: Time


class SlotEvent(FlightEvent):
    """What air traffic flow management says of a flight. Each such event replaces the one before."""


class SlotAllocated(SlotEvent):
    """A controlled take-off time: EUROCONTROL's CTOT, or the FAA's EDCT. It ends a suspension.

    The flight cannot leave the gate before `take_off` less `taxi_minutes`.
    """

    type: Literal["slot_allocated"] = "slot_allocated"
    take_off: Time
    taxi_minutes: int = Field(10, ge=0, le=180)
    late_minutes: int = Field(10, ge=0, lt=LONGEST_SLOT_MINUTES)
    """How much later it may still go: 10 for a CTOT, 5 for an EDCT."""
    new_slot_minutes: int | None = Field(None, ge=1, le=1_000_000)
    """Missing the slot is priced as so many more minutes of delay. Blank: 60."""
    regulation: Name | None = None


class SlotLifted(SlotEvent):
    """The flight needs no slot any more, or is no longer suspended."""

    type: Literal["slot_lifted"] = "slot_lifted"


class FlightSuspended(SlotEvent):
    """The flight may not leave until further notice, and so is planned as cancelled."""

    type: Literal["flight_suspended"] = "flight_suspended"


class Movement(StrEnum):
    OUT = "out"
    OFF = "off"
    ON = "on"
    IN = "in"


class FlightMoved(FlightEvent):
    """The flight left the gate (out), took off (off), landed (on) or reached the gate (in)."""

    type: Literal["flight_moved"] = "flight_moved"
    movement: Movement
    at: Time
    tail: Name | None = None
    """Blank: the tail of the plan in force."""
    crew: tuple[Wired[CrewLeg], ...] | None = Field(None, max_length=100)
    """Blank: the crew of the plan in force."""
    added: Wired[Leg] | None = Field(None, exclude_if=lambda leg: leg is None)
    """For a ferry or extra flight that no published plan has: its tail, stations and expected times."""


class FlightDiverted(FlightEvent):
    """The flight ends at another station than scheduled."""

    type: Literal["flight_diverted"] = "flight_diverted"
    station: Name
    arrival: Time | None = None
    tail: Name | None = None


class FlightReturned(FlightEvent):
    """The flight is back at its gate at this time, and has still to be flown."""

    type: Literal["flight_returned"] = "flight_returned"
    at: Time
