"""The plan file: JSON with every flight once, and added flights, crews and passengers beside them."""

import json
import sys
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from tailswap.formats.text import check_version, read_bytes
from tailswap.model import Cabin, CrewLeg, InputError, Journey, Leg, Minute, Plan, Role, Scenario
from tailswap.model.clock import iso, to_minute
from tailswap.model.plan import EXTRA_PREFIX, is_extra

FORMAT_VERSION = 1
FERRY_PREFIX = "ferry"
ADDED_PREFIXES = FERRY_PREFIX, EXTRA_PREFIX
"""A plan does not hold its scenario, so its ferries are known by their ids; no flight may have such an id."""


class PlanListingError(InputError):
    """A well-formed file that is no legal plan: it lists a flight twice, or one that does not exist."""


def plan_json(plan: Plan) -> str:
    """Spell a plan, one flight to a line so that two plans can be compared with diff."""
    legs = sorted(plan.legs.values(), key=lambda leg: (leg.departure, leg.flight))
    cancelled = [{"id": flight, "status": "cancelled"} for flight in sorted(plan.cancelled)]
    flights = [_leg_entry(leg) for leg in legs if not (_is_ferry(leg) or is_extra(leg.flight))] + cancelled
    extras = [_leg_entry(leg) for leg in legs if is_extra(leg.flight)]
    ferries = [_leg_entry(leg) for leg in legs if _is_ferry(leg)]
    for entry in flights + ferries + extras:
        if entry["id"] in plan.reasons:
            entry["reason"] = plan.reasons[entry["id"]]
    document = {
        "format_version": FORMAT_VERSION,
        "cost": round(plan.cost, 2),
        "bound": None if plan.bound is None else round(plan.bound, 2),
        "flights": flights,
        "ferries": ferries,
        "crew": [{"crew": leg.crew, "flight": leg.flight, "role": leg.role} for leg in plan.crew],
        "crew_notes": list(plan.crew_notes),
    }
    if extras:
        document["extra_flights"] = extras
    if plan.passengers:
        document["passengers"] = [_journey_entry(journey) for journey in plan.passengers]
    return "{\n" + ",\n".join(f' "{key}": {_by_line(value)}' for key, value in document.items()) + "\n}\n"


def write_plan(plan: Plan, path: str | Path) -> None:
    """Write a plan to a file, or to standard output if the path is "-"."""
    if str(path) == "-":
        sys.stdout.write(plan_json(plan))
        return
    try:
        Path(path).write_text(plan_json(plan), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error


def read_plan(path: str | Path, scenario: Scenario) -> Plan:
    """Read a plan of this scenario. Whether it is legal, or complete, is for `rules.check` to say."""
    document = _parse(Path(path))
    _check_listing(document, scenario)
    entries = [*document.flights, *document.ferries, *document.extra_flights]
    flown = [entry for entry in entries if not isinstance(entry, _Cancelled)]
    return Plan(
        legs={entry.id: _leg(entry, scenario) for entry in flown},
        cancelled=frozenset(entry.id for entry in entries if isinstance(entry, _Cancelled)),
        crew=tuple(CrewLeg(entry.crew, entry.flight, entry.role) for entry in document.crew),
        cost=document.cost or 0,
        bound=document.bound,
        reasons={entry.id: entry.reason for entry in entries if entry.reason},
        crew_notes=tuple(document.crew_notes),
        passengers=tuple(Journey(e.itinerary, e.count, e.flights, e.cabins) for e in document.passengers),
    )


def _is_ferry(leg: Leg) -> bool:
    return leg.flight.startswith(FERRY_PREFIX)


def _leg_entry(leg: Leg) -> dict[str, str]:
    return {
        "id": leg.flight,
        "status": "flown",
        "tail": leg.tail,
        "origin": leg.origin,
        "destination": leg.destination,
        "departure": iso(leg.departure),
        "arrival": iso(leg.arrival),
    }


def _journey_entry(journey: Journey) -> dict[str, Any]:
    entry = {"itinerary": journey.itinerary, "count": journey.count, "flights": journey.flights}
    return entry | {"cabins": journey.cabins} if journey.cabins else entry


def _by_line(value: Any) -> str:
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]"
    return json.dumps(value)


def _whole_minute(text: Any) -> Minute:
    moment = datetime.fromisoformat(text) if isinstance(text, str) else None
    if moment is None or moment.second or moment.microsecond or not 1970 <= moment.year < 3000:
        raise ValueError("expected a whole minute such as 2026-03-02T19:30:00Z")
    return to_minute(moment)


_Time = Annotated[int, BeforeValidator(_whole_minute)]


class _Record(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False)


class _Entry(_Record):
    id: str
    reason: str | None = None


class _Cancelled(_Entry):
    status: Literal["cancelled"]


class _Movement(_Entry):
    tail: str
    departure: _Time
    arrival: _Time


class _Flown(_Movement):
    status: Literal["flown"]
    origin: str | None = None
    destination: str | None = None


class _Ferry(_Movement):
    origin: str
    destination: str


class _Aboard(_Record):
    crew: str
    flight: str
    role: Role


class _Group(_Record):
    itinerary: str
    count: int = Field(le=10**9)
    flights: tuple[str, ...]
    cabins: tuple[Cabin, ...] = ()


class _Document(_Record):
    cost: float | None = None
    bound: float | None = None
    flights: list[Annotated[_Flown | _Cancelled, Field(discriminator="status")]]
    ferries: list[_Ferry] = Field(default_factory=list)
    extra_flights: list[_Ferry] = Field(default_factory=list)
    crew: list[_Aboard] = Field(default_factory=list)
    crew_notes: list[str] = Field(default_factory=list)
    passengers: list[_Group] = Field(default_factory=list)


def _parse(path: Path) -> _Document:
    content = read_bytes(path)
    try:
        raw = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a JSON plan: {error}") from error
    if not isinstance(raw, dict):
        raise InputError(f'{path}: a plan is a JSON object with a "flights" list')
    check_version(path, raw.get("format_version", 1), FORMAT_VERSION)
    try:
        return _Document.model_validate(raw)
    except ValidationError as error:
        raise InputError(*(f"{path}: {_place(e['loc'])}: {e['msg']}" for e in error.errors())) from error


def _place(location: tuple[int | str, ...]) -> str:
    steps = [step for step in location if step not in ("flown", "cancelled")]
    return ", ".join(f"entry {step + 1}" if isinstance(step, int) else step for step in steps)


def _check_listing(document: _Document, scenario: Scenario) -> None:
    listed = Counter(entry.id for entry in (*document.flights, *document.ferries, *document.extra_flights))
    faults = [f"{flight} is listed {count} times" for flight, count in listed.items() if count > 1]
    faults += [f"{e.id} is not in the scenario" for e in document.flights if e.id not in scenario.flights]
    faults += [f"{e.id} is a flight, not a ferry" for e in document.ferries if e.id in scenario.flights]
    faults += [
        f"{e.id} is among the extra flights, whose ids begin with {EXTRA_PREFIX}"
        for e in document.extra_flights
        if not is_extra(e.id)
    ]
    if faults:
        raise PlanListingError(*faults)


def _leg(entry: _Flown | _Ferry, scenario: Scenario) -> Leg:
    origin = entry.origin or scenario.flights[entry.id].origin
    destination = entry.destination or scenario.flights[entry.id].destination
    return Leg(entry.id, entry.tail, origin, destination, entry.departure, entry.arrival)
