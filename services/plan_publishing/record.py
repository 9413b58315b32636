"""What publishing remembers of an operation, beside the plans themselves."""

from pydantic import Field

from tailswap.messages.changes import FlightEntry
from tailswap.streaming.durable import Memory


class Record(Memory):
    version: int = 0
    saving: float = 0
    refusals: int = 0
    refused_at: int = -1
    """The schedule version on which a new solve was last asked for."""
    locked_at: int = 0
    fates: dict[str, str] = Field(default_factory=dict)
    figures: dict[str, float] = Field(default_factory=dict)
    retimed: dict[str, FlightEntry | None] = Field(
        default_factory=dict, exclude_if=lambda retimed: not retimed
    )
    """Flights that the airline has changed, as crews and stations still know them."""
    withdrawn: list[str] = Field(default_factory=list, exclude_if=lambda keys: not keys)
    """The latest that it has removed. Stations know these as cancelled, and must hear of their return."""
