"""Events that remove or correct what was reported before."""

from dataclasses import replace
from typing import Any, Literal

from pydantic import Field

from tailswap.messages.events.base import Event
from tailswap.messages.events.outages import OutageKind, outage_name
from tailswap.messages.fields import Count, Name, Period, Time
from tailswap.model import (
    NEVER,
    Disruption,
)
from tailswap.model.clock import spoken


class Amendment(Event):
    """Removes or corrects one entry of the state."""

    @property
    def key(self) -> str:
        raise NotImplementedError

    def in_words(self) -> str:
        raise NotImplementedError


class Removal(Amendment):
    def in_words(self) -> str:
        return f"removed {self.key.replace('/', ' ', 1)}"


class FlightRemoved(Removal):
    """The flight is no longer in the schedule. Unlike a cancellation, that costs nothing."""

    type: Literal["flight_removed"] = "flight_removed"
    flight: Name

    @property
    def key(self) -> str:
        return f"flight/{self.flight}"


class AircraftRemoved(Removal):
    """The tail leaves the operation with its checks. Plans move or cancel its flights ahead."""

    type: Literal["aircraft_removed"] = "aircraft_removed"
    tail: Name

    @property
    def key(self) -> str:
        return f"aircraft/{self.tail}"


class CrewRemoved(Removal):
    """The crew member leaves the operation. Plans find others for their flights."""

    type: Literal["crew_removed"] = "crew_removed"
    crew: Name

    @property
    def key(self) -> str:
        return f"crew/{self.crew}"


class Correction(Amendment):
    start: Time
    """Its start until now, which says which one is meant."""
    new_start: Time | None = None
    new_end: Time | None = None

    def _span_in_words(self) -> str:
        times = {"starts": self.new_start, "ends": self.new_end}
        return "".join(f", {verb} at {spoken(time)}" for verb, time in times.items() if time is not None)


class MaintenanceMoved(Correction):
    """Gives a check another time or station. With no `new_end` it keeps its length."""

    type: Literal["maintenance_moved"] = "maintenance_moved"
    tail: Name
    station: Name | None = None

    @property
    def key(self) -> str:
        return f"check/{self.tail}/{self.start}"

    def in_words(self) -> str:
        place = f" to {self.station}" if self.station else ""
        return f"moved the check of {self.tail}{place}{self._span_in_words()}"


class OutageCorrected(Correction):
    """Changes one outage; what is left out stays. One that ends at its start is withdrawn."""

    type: Literal["outage_corrected"] = "outage_corrected"
    kind: OutageKind
    target: Name
    open_ended: bool = False
    """It lasts until further notice."""
    departures_per_hour: Count | None = None
    arrivals_per_hour: Count | None = None
    stands: Count | None = Field(None, exclude_if=lambda stands: stands is None)
    period_minutes: Period = Field(60, exclude_if=lambda minutes: minutes == 60)
    """Of a rate. With `start`, it says which one is meant."""

    @property
    def key(self) -> str:
        return f"outage/{self.kind}/{self.target}/{outage_name(self.start, self.period_minutes)}"

    def applied_to(self, report: Disruption) -> Disruption:
        stated: dict[str, Any] = {
            "start": self.new_start,
            "end": NEVER if self.open_ended else self.new_end,
            "departures_per_hour": self.departures_per_hour,
            "arrivals_per_hour": self.arrivals_per_hour,
            "stands": self.stands,
        }
        return replace(report, **{name: value for name, value in stated.items() if value is not None})

    def in_words(self) -> str:
        if self.new_start is None and self.new_end == self.start:
            return f"withdrew the outage of {self.target}"
        rates = {"departures": self.departures_per_hour, "arrivals": self.arrivals_per_hour}
        per = "an hour" if self.period_minutes == 60 else f"in {self.period_minutes} min"
        more = "".join(f", {rate} {what} {per}" for what, rate in rates.items() if rate is not None)
        more += "" if self.stands is None else f", {self.stands} aircraft on the ground"
        more += ", until further notice" if self.open_ended else ""
        return f"corrected the outage of {self.target}{self._span_in_words()}{more}"
