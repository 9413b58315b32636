"""The model's values as they travel: each field with its type on the wire, and the limits on it.

These shapes are the contract, and the model is not: nothing gets into a message, or into the stored state,
that is not declared here. A message is read straight into the model's class, which gives the defaults.
"""

import dataclasses
from collections.abc import Callable, Mapping
from datetime import time
from functools import cache, partial
from operator import eq
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, get_type_hints

from pydantic import Field, GetPydanticSchema
from pydantic_core import core_schema

from tailswap import model
from tailswap.messages.fields import Count, End, Name, Period, Price, Time
from tailswap.model.passengers import MOST_FLIGHTS, Regulation

SHAPES: dict[type, type] = {}
_Value = TypeVar("_Value")
_LEFT_OUT = object()

Added = Annotated[_Value, _LEFT_OUT]
"""A field that release 0.1 lacks, and would refuse. It is left out for as long as it has its default."""


def _carries(value: type) -> Callable[[type], type]:
    return partial(SHAPES.setdefault, value)


def _schema(value: type, _source: Any, handler: Any) -> core_schema.CoreSchema:
    hints = get_type_hints(SHAPES[value], include_extras=True) if value in SHAPES else {}
    if odd := hints.keys() ^ {field.name for field in dataclasses.fields(value)}:
        raise TypeError(f"{value.__name__} and its shape in {__name__} differ in {', '.join(sorted(odd))}")
    fields = []
    for field in dataclasses.fields(value):
        hint, left_out = hints[field.name], None
        inner = handler.generate_schema(hint)
        if default := _default_of(field):
            # A factory keeps defaults such as NEVER, which JSON spells otherwise, out of the schemas.
            inner = core_schema.with_default_schema(inner, default_factory=default)
            left_out = partial(eq, default()) if _LEFT_OUT in getattr(hint, "__metadata__", ()) else None
        fields.append(core_schema.dataclass_field(field.name, inner, serialization_exclude_if=left_out))
    return core_schema.dataclass_schema(
        value,
        core_schema.dataclass_args_schema(value.__name__, fields, extra_behavior="forbid"),
        [field["name"] for field in fields],
        ref=f"{value.__module__}.{value.__name__}",
        slots=hasattr(value, "__slots__"),
        frozen=True,
        config={"extra_fields_behavior": "forbid"},
    )


def _default_of(field: dataclasses.Field[Any]) -> Callable[[], Any] | None:
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory
    return None if field.default is dataclasses.MISSING else lambda: field.default


if TYPE_CHECKING:
    Wired = Annotated[_Value, ...]
else:

    class Wired:
        """`Wired[Flight]` is a Flight in Python, and has the shape declared below in JSON."""

        @classmethod
        @cache
        def __class_getitem__(cls, value):
            return Annotated[value, GetPydanticSchema(partial(_schema, value))]


@_carries(model.Flight)
class _Flight:
    id: Name
    origin: Name
    destination: Name
    departure: Time
    arrival: Time
    tail: Name
    passengers: Count
    cancel_cost: Price | None
    delay_cost: Price | None
    through_from: Name | None
    max_delay_minutes: Added[Count | None]


@_carries(model.Aircraft)
class _Aircraft:
    tail: Name
    fleet: Name
    station: Name
    turn_minutes: Count
    seats: Count | None
    available_from: Time | None
    available_until: Time | None
    end_station: Name | None
    spare: bool
    barred: frozenset[Name]
    first_seats: Added[Count]
    business_seats: Added[Count]
    premium_seats: Added[Count]
    model: Added[Name | None]
    hourly_cost: Added[Price]
    range_minutes: Added[Count | None]
    transit_minutes: Added[Count | None]
    barred_routes: Added[frozenset[tuple[Name, Name]]]
    surface: Added[bool]


@_carries(model.Maintenance)
class _Maintenance:
    tail: Name
    station: Name
    start: Time
    end: Time
    mandatory: Added[bool]
    flying_minutes: Added[Count | None]
    earliest_start: Added[Time | None]
    latest_start: Added[Time | None]
    other_stations: Added[frozenset[Name]]
    move_cost: Added[Price]
    station_cost: Added[Price]


@_carries(model.Disruption)
class _Disruption:
    kind: model.DisruptionKind
    target: Name
    start: Time
    end: End
    minutes: Count
    departures_per_hour: Count | None
    arrivals_per_hour: Count | None
    reported_at: Time | None
    period_minutes: Added[Period]
    stands: Added[Count | None]


@_carries(model.Curfew)
class _Curfew:
    airport: Name
    start: time
    end: time
    zone: Name
    since: Added[Time]
    until: Added[End]


@_carries(model.Capacity)
class _Capacity:
    airport: Name
    start: time
    end: time
    zone: Name
    departures: Count | None
    arrivals: Count | None
    period_minutes: Period
    since: Added[Time]
    until: Added[End]


@_carries(model.FlightTime)
class _FlightTime:
    origin: Name
    destination: Name
    minutes: Period
    haul: Added[Name | None]


@_carries(model.EndPosition)
class _EndPosition:
    station: Name
    fleet: Name
    count: Count
    model: Name | None
    seating: Name | None


@_carries(model.Lock)
class _Lock:
    kind: model.LockKind
    flight: Name
    tail: Name | None
    time: Time | None


@_carries(model.Leg)
class _Leg:
    flight: Name
    tail: Name
    origin: Name
    destination: Name
    departure: Time
    arrival: Time


@_carries(model.CrewLeg)
class _CrewLeg:
    crew: Name
    flight: Name
    role: model.Role


@_carries(model.Costs)
class _Costs:
    cancellation: Price
    delay_per_minute: Price
    swap: Price
    spilled_passenger: Price
    imbalance: Price
    missed_maintenance: Price
    spare_callout: Price
    crew_change: Price
    deadhead: Price
    standby_callout: Price
    crew_stranded: Price
    ferry: Price | None
    broken_through: Price | None
    delay_steps: tuple[tuple[Count, Price], ...]
    passenger_delay_per_minute: Added[Price]
    passenger_rebooking: Added[Price]
    passenger_not_carried: Added[Price]
    passenger_downgrade: Added[Price]
    passenger_meal: Added[Price]
    passenger_hotel: Added[Price]
    extra_flight: Added[Price | None]
    billing_minutes: Added[Period]
    imbalance_model: Added[Price]
    imbalance_seating: Added[Price]
    excess_aircraft: Added[Price | None]


@_carries(model.PastDuty)
class _PastDuty:
    start: Time
    end: Time
    block_minutes: Count
    extended: bool
    kind: Added[model.DutyKind | None]
    station: Added[Name | None]
    legs: Added[Count | None]
    arrival: Added[Time | None]
    rest_minutes: Added[Count | None]
    break_minutes: Added[Count]


@_carries(model.StatedDuty)
class _StatedDuty:
    report: Time
    scheduled_report: Time | None
    release: Time | None
    extension_minutes: Count
    break_start: Time | None
    break_end: Time | None
    planned_end: Time | None
    called: bool


@_carries(model.CrewMember)
class _CrewMember:
    id: Name
    rank: Name
    fleet: Name
    station: Name
    end_station: Name
    available_from: Time
    standby: bool
    duty_start: Time | None
    qualifications: frozenset[Name]
    base: Name | None
    acclimated: bool
    extension_minutes: Count
    history: tuple[Wired[model.PastDuty], ...]
    standby_at: Added[model.StandbyPlace | None]
    acclimated_to: Added[Name | None]
    duties: Added[tuple[Wired[model.StatedDuty], ...]]


@_carries(model.RankRules)
class _RankRules:
    rules: Name | None
    min_connection_minutes: Count | None
    briefing_minutes: Count | None
    max_duty_minutes: Count | None
    max_block_minutes: Count | None
    max_legs: Count | None
    min_rest_minutes: Count | None
    post_flight_minutes: Added[Count | None]
    notice_minutes: Added[Count | None]
    extra_crew: Added[Count | None]


@_carries(model.CrewRules)
class _CrewRules:
    rules: Name
    complement: Mapping[Name, Count]
    min_connection_minutes: Count
    briefing_minutes: Count
    max_duty_minutes: Count
    max_block_minutes: Count
    max_legs: Count
    min_rest_minutes: Count | None
    ranks: Mapping[Name, Wired[model.RankRules]]
    soft: Mapping[Name, Price]
    own_rules: tuple[Name, ...]
    remedies: tuple[Name, ...]
    post_flight_minutes: Added[Count | None]
    notice_minutes: Added[Count]
    extra_crew: Added[Count]
    rest_facilities: Added[Mapping[Name, Count]]
    disruptive_schedule: Added[Name | None]


@_carries(model.Itinerary)
class _Itinerary:
    id: Name
    flights: tuple[Name, ...]
    passengers: Count
    cabin: Added[model.Cabin]
    fare: Added[Price]
    delay_cost: Added[Price | None]
    rebooking_cost: Added[Price | None]
    not_carried_cost: Added[Price | None]
    available_from: Added[Time | None]
    latest_arrival: Added[Time | None]
    distance_km: Added[Count | None]
    compensated: Added[bool]
    cabins: Added[tuple[model.Cabin, ...]]
    care: Added[tuple[tuple[Count, Price], ...]]


@_carries(model.Downgrade)
class _Downgrade:
    booked: model.Cabin
    given: model.Cabin
    price: Price
    haul: Name | None


@_carries(model.GroundLink)
class _GroundLink:
    origin: Name
    destination: Name
    minutes: Count
    cost: Price


@_carries(model.PassengerRules)
class _PassengerRules:
    min_connection_minutes: Count
    connection_minutes: Mapping[Name, Count]
    compensation: tuple[tuple[Count, Price], ...]
    care: tuple[tuple[Count, Price], ...]
    regulation: Regulation | None
    extraordinary: bool
    max_flights: Annotated[int, Field(ge=1, le=MOST_FLIGHTS)]
    keep_within_minutes: Count
    move_anyone: bool
    strict_connections: Added[bool]
    downgrades: Added[tuple[Wired[model.Downgrade], ...]]
