"""Events that state the schedule: tails, checks, crews, flights and locks."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tailswap.messages.events.base import Event
from tailswap.messages.fields import Name
from tailswap.messages.wire import Wired
from tailswap.model import (
    NEVER,
    Aircraft,
    CrewMember,
    Flight,
    Lock,
    Maintenance,
    StatedDuty,
)

LONGEST_FLIGHT_MINUTES = 1440


class AircraftRegistered(Event):
    """Adds a tail, or replaces what is known of it."""

    type: Literal["aircraft_registered"] = "aircraft_registered"
    aircraft: Wired[Aircraft]


class MaintenanceScheduled(Event):
    """Adds a check, replaces the tail's check with the same start, or calls it off."""

    type: Literal["maintenance_scheduled"] = "maintenance_scheduled"
    check: Wired[Maintenance]
    cancelled: bool = False

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.check.end < self.check.start:
            raise ValueError("the check ends before it starts")
        first, last = self.check.earliest_start, self.check.latest_start
        if not (first or 0) <= self.check.start <= (NEVER if last is None else last):
            raise ValueError("the check's start is not between its `earliest_start` and `latest_start`")
        return self


class CrewRegistered(Event):
    """Adds a crew member with the flights on their roster, or replaces both.

    A member sent with no history keeps the one that they have, and likewise their stated duties.
    """

    type: Literal["crew_registered"] = "crew_registered"
    member: Wired[CrewMember]
    roster: tuple[Name, ...] = Field((), max_length=500)


class CrewDutyStated(Event):
    """A duty's report, release, consent to an extension or planned break. It replaces an earlier one."""

    type: Literal["crew_duty_stated"] = "crew_duty_stated"
    crew: Name
    duty: Wired[StatedDuty]


class FlightScheduled(Event):
    """Adds a flight, or replaces it: a retiming or an equipment change is the whole flight again."""

    type: Literal["flight_scheduled"] = "flight_scheduled"
    flight: Wired[Flight]

    @model_validator(mode="after")
    def _takes_time(self) -> Self:
        if not 0 < self.flight.block <= LONGEST_FLIGHT_MINUTES:
            raise ValueError("the flight must arrive after it leaves, and within a day")
        return self


class FlightLocked(Event):
    """A lock that comes with the schedule. A controller sends lock_flight instead."""

    type: Literal["flight_locked"] = "flight_locked"
    lock: Wired[Lock]
