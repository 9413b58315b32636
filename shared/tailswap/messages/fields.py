"""The types of a message's fields: times, names and numbers, each with its limits."""

from datetime import UTC, datetime
from functools import lru_cache
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, PlainValidator, ValidationInfo, WithJsonSchema

from tailswap.model import NEVER

FIRST_YEAR, LAST_YEAR = 1970, 2999
MAX_COUNT = 1_000_000
_FIRST_SECOND, _END_SECOND = (
    datetime(year, 1, 1, tzinfo=UTC).timestamp() for year in (FIRST_YEAR, LAST_YEAR + 1)
)


@lru_cache(maxsize=4096)
def _parse(text: str) -> float:
    moment = datetime.fromisoformat(text)
    if moment.tzinfo is None:
        raise ValueError("a time needs a UTC offset, as in 2026-03-02T19:30:00Z")
    # Judged as it will be stored, in UTC and to the millisecond, or it could not be read back.
    if not _FIRST_SECOND <= (seconds := round(moment.timestamp(), 3)) < _END_SECOND:
        raise ValueError(f"a time must lie in the years {FIRST_YEAR} to {LAST_YEAR}")
    return seconds / 60


def _instant(value: Any, info: ValidationInfo) -> float:
    if isinstance(value, str):
        value = _parse(value)
    elif info.mode == "json" or not isinstance(value, int | float):
        raise ValueError("a time is ISO 8601 text, as in 2026-03-02T19:30:00Z")
    return round(value * 60_000) / 60_000


def _minute(value: Any, info: ValidationInfo) -> int:
    return int(_instant(value, info))


def _end(value: Any, info: ValidationInfo) -> int:
    return NEVER if value is None else _minute(value, info)


@lru_cache(maxsize=4096)
def _spell(minutes: float) -> str:
    milliseconds = round(minutes * 60_000)
    moment = datetime.fromtimestamp(milliseconds / 1000, UTC)
    return moment.isoformat(timespec="milliseconds" if milliseconds % 1000 else "seconds")[:-6] + "Z"


_DATE_TIME = {"type": "string", "format": "date-time"}

Instant = Annotated[float, PlainValidator(_instant), PlainSerializer(_spell), WithJsonSchema(_DATE_TIME)]
"""Minutes since 1970 with their fraction, which orders the events of one minute."""
Time = Annotated[int, PlainValidator(_minute), PlainSerializer(_spell), WithJsonSchema(_DATE_TIME)]
"""A Minute in Python, ISO 8601 in JSON."""
End = Annotated[
    int,
    PlainValidator(_end),
    PlainSerializer(lambda minute: None if minute >= NEVER else _spell(minute)),
    WithJsonSchema({"anyOf": [_DATE_TIME, {"type": "null"}]}),
]
"""A Time that may be NEVER, which is null in JSON."""
Name = Annotated[str, Field(min_length=1, max_length=64)]
Words = Annotated[str, Field(max_length=1000)]
Count = Annotated[int, Field(ge=0, le=MAX_COUNT)]
Period = Annotated[int, Field(ge=1, le=MAX_COUNT)]
"""A length of time in minutes that cannot be 0."""
Price = Annotated[float, Field(ge=0, le=1e12, allow_inf_nan=False)]


def clipped(text: str, length: int = 1000) -> str:
    """Shorten a text to fit a field."""
    return text if len(text) <= length else text[: length - 1] + "…"
