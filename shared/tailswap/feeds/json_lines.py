"""From a line of JSON to an event. It follows schemas/, but may leave out its envelope and its leg's id."""

import json
from datetime import date, datetime
from typing import Any
from uuid import uuid4

from tailswap.feeds.known_legs import KnownLegs, the_one
from tailswap.formats.names import designator, flight_key, suggestion
from tailswap.formats.plan_file import ADDED_PREFIXES
from tailswap.formats.times import YEARS
from tailswap.messages import Message, decode
from tailswap.messages.topics import OPS_EVENTS
from tailswap.model import Flight, Minute
from tailswap.model.airports import code_in, known_zone
from tailswap.model.clock import MINUTES_PER_DAY, iso, to_datetime, to_minute

_LEG_FIELDS = ("date", "origin", "destination")


def json_event(line: str, known: KnownLegs, operation: str, now: Minute) -> Message:
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"not JSON: {error}") from None
    if not isinstance(fields, dict):
        raise ValueError("a message is a JSON object")
    if fields.setdefault("operation", operation) != operation:
        raise ValueError(
            f"it is for the operation {fields['operation']!r}, and this feed is for {operation!r}"
        )
    fields.setdefault("id", uuid4().hex)
    if "time" not in fields:
        happened = (
            _minute(fields.get("at")) if fields.get("type") in ("flight_moved", "flight_returned") else None
        )
        fields["time"] = iso(max(now, happened or 0))
    if isinstance(fields.get("flight"), str):
        clues = {name: fields.pop(name) for name in _LEG_FIELDS if name in fields}
        times = (_minute(fields.get(name)) for name in ("at", "departure", "arrival", "take_off", "time"))
        fields["flight"] = _leg_id(fields["flight"], clues, next(filter(None, times), now), known)
    ended = str(fields.get("kind")) if fields.get("type") == "outage_ended" else ""
    for name in "tail", "airport", "station", "target":
        if not isinstance(fields.get(name), str):
            continue
        if name == "tail" or (name == "target" and ended == "aircraft_out"):
            fields[name] = known.tail(fields[name])
        elif name != "target" or ended.startswith("airport"):
            fields[name] = _station(fields[name], known, anywhere=name == "station")
    try:
        return decode(json.dumps(fields).encode(), OPS_EVENTS)
    except RecursionError:
        raise ValueError("the message is nested too deeply") from None


def _station(text: str, known: KnownLegs, *, anywhere: bool) -> str:
    """A closure of an airport that does not exist would change nothing, and nobody would know."""
    station = known.station(code_in(text.strip()) or text)
    if station in known.stations.values() or known_zone(station):
        return station
    if anywhere or not known.flights:
        return text.strip()
    raise ValueError(
        f"no flight uses the airport {text[:40]!r}{suggestion(station, known.stations.values())}"
    )


def _minute(text: Any) -> Minute | None:
    """A bad time is passed over here; decoding names it."""
    try:
        moment = datetime.fromisoformat(text)
        return to_minute(moment) if moment.year in YEARS else None
    except (TypeError, ValueError):
        return None


def _leg_id(name: str, clues: dict[str, Any], near: Minute, known: KnownLegs) -> str:
    if name in known.flights or name.startswith(ADDED_PREFIXES):
        return name
    parts = designator(name)
    legs = known.numbered(*parts) if parts else []
    if parts and flight_key(name) != "".join(parts):
        legs = [leg for leg in legs if flight_key(leg.id) == flight_key(name)]
    for end in "origin", "destination":
        if end in clues:
            legs = [leg for leg in legs if known.station(str(clues[end])) == getattr(leg, end)]
    if "date" in clues:
        legs = [
            leg for leg in legs if to_datetime(leg.departure).date() == date.fromisoformat(str(clues["date"]))
        ]
    elif len(legs) > 1:
        legs = [leg for leg in legs if _within_half_a_day(leg, near)] or legs
    if not legs:
        stated = "".join(f", {clue} {value}" for clue, value in clues.items())
        raise ValueError(f"the schedule has no flight {name}{stated}")
    try:
        return the_one(legs).id
    except ValueError as error:
        raise ValueError(f"{error}; add its origin and UTC date, or use its id") from None


def _within_half_a_day(leg: Flight, near: Minute) -> bool:
    return leg.departure - MINUTES_PER_DAY // 2 <= near < leg.departure + MINUTES_PER_DAY // 2
