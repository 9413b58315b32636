"""Events about an operation as a whole: its rules, its airports and its clock."""

from typing import Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import ConfigDict, Field, model_validator

from tailswap.messages.envelope import Value
from tailswap.messages.events.base import Event
from tailswap.messages.fields import Name, Price
from tailswap.messages.wire import Wired
from tailswap.model import (
    Capacity,
    Costs,
    CrewRules,
    Curfew,
    EndPosition,
    FlightTime,
    GroundLink,
    PassengerRules,
)

Publishing = Literal["automatic", "approval"]


class Substitution(Value):
    """A flight of `fleet` may be flown by a tail of `by`, at this price."""

    fleet: Name
    by: Name
    price: Price = 0


class OperationRules(Value):
    """The rules and prices of an operation, as in a scenario's settings."""

    model_config = ConfigDict(extra="forbid")

    clock: Literal["wall", "events"] = "wall"
    """`wall`: time passes by itself. `events`: only events and ticks move it, as in a simulation."""
    max_delay_minutes: int = Field(180, ge=0, le=2880)
    costs: Wired[Costs]
    crew_rules: Wired[CrewRules] = Field(default_factory=CrewRules)
    curfews: tuple[Wired[Curfew], ...] = ()
    substitutions: tuple[Substitution, ...] = ()
    zones: dict[Name, Name] = Field(default_factory=dict)
    """The IANA time zone of each station."""
    passenger_rules: Wired[PassengerRules] = Field(
        default_factory=PassengerRules, exclude_if=lambda rules: rules == PassengerRules()
    )
    ground_links: tuple[Wired[GroundLink], ...] = Field((), exclude_if=lambda links: not links)
    end_positions: tuple[Wired[EndPosition], ...] = Field((), exclude_if=lambda positions: not positions)
    strict_turns: bool = Field(False, exclude_if=lambda strict: not strict)

    @model_validator(mode="after")
    def _zones_exist(self) -> Self:
        _check_zones({*self.zones.values(), *(curfew.zone for curfew in self.curfews)})
        return self


class OperationConfigured(Event):
    """Opens an operation, or changes its rules. It comes before any other event."""

    type: Literal["operation_configured"] = "operation_configured"
    rules: OperationRules


class AirportConfigured(Event):
    """An airport's standing capacities, and the routes from it on which plans may add flights.

    It replaces both lists.
    """

    type: Literal["airport_configured"] = "airport_configured"
    airport: Name
    capacities: tuple[Wired[Capacity], ...] = Field((), max_length=2000)
    flight_times: tuple[Wired[FlightTime], ...] = Field((), max_length=2000)

    @model_validator(mode="after")
    def _is_about_one_airport(self) -> Self:
        named = {each.airport for each in self.capacities} | {each.origin for each in self.flight_times}
        if named - {self.airport}:
            raise ValueError(f"the capacities and the origins must be those of {self.airport}")
        if any(route.destination == self.airport for route in self.flight_times):
            raise ValueError(f"a route from {self.airport} must lead elsewhere")
        _check_zones({capacity.zone for capacity in self.capacities})
        return self


class OperationClosed(Event):
    """Ends an operation: every service drops its state and its metrics. Its name can be opened again."""

    type: Literal["operation_closed"] = "operation_closed"


class ScheduleLoading(Event):
    """Brackets a bulk load, so that nothing is planned on half a schedule."""

    type: Literal["schedule_loading"] = "schedule_loading"
    done: bool


class ClockTicked(Event):
    """Time has passed."""

    type: Literal["clock_ticked"] = "clock_ticked"
    wall: bool = False
    """A tick of the wall clock, which only operations that follow it heed."""


class SnapshotRequested(Event):
    """Asks for the whole state again on schedule.changes. Its time does not move the clock."""

    type: Literal["snapshot_requested"] = "snapshot_requested"


def _check_zones(zones: set[str]) -> None:
    for zone in zones:
        try:
            ZoneInfo(zone)
        except (ZoneInfoNotFoundError, OSError) as error:
            raise ValueError(f"'{zone}' is not an IANA time zone") from error
