"""What disruption detection says."""

from enum import StrEnum
from typing import Literal

from pydantic import Field

from tailswap.messages.envelope import Message, Value
from tailswap.messages.fields import Name, Time, Words
from tailswap.messages.topics import DISRUPTIONS

MAX_FLIGHTS_NAMED = 500


class AlertKind(StrEnum):
    SHORT_TURN = "short_turn"
    OUT_OF_POSITION = "out_of_position"
    AIRCRAFT_OUT = "aircraft_out"
    FLIGHT_CANCELLED = "flight_cancelled"
    AIRPORT_CLOSED = "airport_closed"
    AIRPORT_RATE = "airport_rate"
    GROUND_LIMIT = "ground_limit"
    CURFEW = "curfew"
    MAINTENANCE_AT_RISK = "maintenance_at_risk"
    CREW_MISCONNECTION = "crew_misconnection"
    CREW_LIMIT = "crew_limit"
    CREW_MISSING = "crew_missing"
    CONNECTION_AT_RISK = "connection_at_risk"
    OVERDUE = "overdue"
    RULE_BROKEN = "rule_broken"


class Alert(Value):
    """A disruption that the plan in force does not absorb."""

    id: str
    """The kind and the subject: it stays the same for as long as the disruption is open."""
    kind: AlertKind
    subject: Name
    """The flight, tail, airport or crew member."""
    severity: Literal["low", "medium", "high"]
    description: Words
    """The cause, in words."""
    flights: tuple[Name, ...] = Field(max_length=MAX_FLIGHTS_NAMED)
    """The flights hit if nothing is done, earliest first."""
    delay_minutes: int = 0
    cancellations: int = 0
    bites_at: Time
    """When the first of them is planned to leave."""


class Detection(Message):
    TOPIC = DISRUPTIONS

    schedule_version: int


class DisruptionRaised(Detection):
    """A disruption is new, or has changed. It replaces the one with the same `alert.id`."""

    type: Literal["disruption_raised"] = "disruption_raised"
    alert: Alert
    routine: bool = False
    """No news: it is repeated at a snapshot, or comes with a plan that a controller has adopted."""


class DisruptionCleared(Detection):
    """A disruption is resolved."""

    type: Literal["disruption_cleared"] = "disruption_cleared"
    alert: str


class RetimingNeeded(Detection):
    """Slack absorbs these flights' delays: there is no disruption, but their new times must be published."""

    type: Literal["retiming_needed"] = "retiming_needed"
    flights: tuple[Name, ...] = Field(max_length=MAX_FLIGHTS_NAMED)
