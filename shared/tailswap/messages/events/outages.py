"""Reports about a tail, an airport or a crew member that hold for a span of time."""

from typing import Any, Literal, Self, get_args

from pydantic import Field, model_validator

from tailswap.messages.events.base import Event
from tailswap.messages.fields import Count, End, Name, Period, Time
from tailswap.model import (
    NEVER,
    Disruption,
    DisruptionKind,
    Minute,
)

OutageKind = Literal["aircraft_out", "airport_closed", "airport_rate", "ground_limit", "crew_out"]
OUTAGE_KINDS: tuple[str, ...] = get_args(OutageKind)


def outage_name(start: Minute, period_minutes: int) -> str:
    """Return what tells one subject's outages of a kind apart."""
    return str(start) if period_minutes == 60 else f"{start} per {period_minutes}"


class Outage(Event):
    """A report about a span of time. One with the same subject and start replaces an earlier one."""

    start: Time
    end: End = Field(default_factory=lambda: NEVER)
    """Blank: until further notice."""

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end < self.start:
            raise ValueError("`end` is before `start`")
        return self

    def disruption(self) -> Disruption:
        raise NotImplementedError

    def _of(self, kind: DisruptionKind, target: str, **rates: Any) -> Disruption:
        return Disruption(kind, target, self.start, self.end, reported_at=self.minute, **rates)


class AircraftGrounded(Outage):
    """The tail may not leave from `start` to `end`."""

    type: Literal["aircraft_grounded"] = "aircraft_grounded"
    tail: Name

    def disruption(self) -> Disruption:
        return self._of(DisruptionKind.AIRCRAFT_OUT, self.tail)


class AirportClosed(Outage):
    """No departure or arrival from `start` to `end`."""

    type: Literal["airport_closed"] = "airport_closed"
    airport: Name

    def disruption(self) -> Disruption:
        return self._of(DisruptionKind.AIRPORT_CLOSED, self.airport)


class AirportRateLimited(Outage):
    """At most so many movements in each hour, or each `period_minutes`, counted from `start`.

    It replaces only a rate with the same period.
    """

    type: Literal["airport_rate_limited"] = "airport_rate_limited"
    airport: Name
    departures_per_hour: Count | None = None
    arrivals_per_hour: Count | None = None
    period_minutes: Period = Field(60, exclude_if=lambda minutes: minutes == 60)

    def disruption(self) -> Disruption:
        return self._of(
            DisruptionKind.AIRPORT_RATE,
            self.airport,
            departures_per_hour=self.departures_per_hour,
            arrivals_per_hour=self.arrivals_per_hour,
            period_minutes=self.period_minutes,
        )


class AirportGroundLimited(Outage):
    """At most so many aircraft on the ground at once. With no `start` and no `end`, these are its stands."""

    type: Literal["airport_ground_limited"] = "airport_ground_limited"
    airport: Name
    start: Time = Field(default_factory=lambda: 0)
    stands: Count

    def disruption(self) -> Disruption:
        return self._of(DisruptionKind.GROUND_LIMIT, self.airport, stands=self.stands)


class CrewReportedOut(Outage):
    """The crew member may not leave from `start` to `end`."""

    type: Literal["crew_reported_out"] = "crew_reported_out"
    crew: Name

    def disruption(self) -> Disruption:
        return self._of(DisruptionKind.CREW_OUT, self.crew)


class OutageEnded(Event):
    """Cuts short every earlier report of one kind about a tail, an airport or a crew member."""

    type: Literal["outage_ended"] = "outage_ended"
    kind: OutageKind
    target: Name
    at: Time
