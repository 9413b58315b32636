"""Read the flights and aircraft of a scenario, and derive what they leave out."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from tailswap.formats.defaults import DEFAULT_FLEET, planned_rotations, shortest_turns
from tailswap.formats.names import Names, flight_key, leg_id, name_key, usual_spellings
from tailswap.formats.plan_file import ADDED_PREFIXES
from tailswap.formats.reading import LeftOutError, Reading
from tailswap.formats.tables.columns import AIRPORT, Context
from tailswap.formats.tables.contents import says_cancelled
from tailswap.formats.tables.flight_days import read_flights
from tailswap.formats.tables.scenario_tables import AIRCRAFT, FLIGHTS
from tailswap.formats.tables.sheets import Sheet
from tailswap.formats.tables.stations import settle_stations
from tailswap.formats.tables.table_reader import Row, check_order, read_table, resolve, sound_values
from tailswap.formats.tables.tails import check_tails, drop_placeholders, give_tails
from tailswap.model import Aircraft, Disruption, DisruptionKind, Flight, InputError
from tailswap.model.clock import to_datetime

LONGEST_FLIGHT_HOURS = 22
"""An arrival with no date that is written just before its departure is a mistake, not the next day."""

_FLIGHT_FIELDS = frozenset(field.name for field in fields(Flight))


def read_schedule(
    sheets: Mapping[str, Sheet], reading: Reading
) -> tuple[dict[str, Flight], dict[str, Aircraft], list[Disruption]]:
    """Return the sound flights, aircraft and cancellations, and make every name known to `reading`."""
    flights = read_flights(sheets[FLIGHTS.name], reading)
    for row in flights or ():
        _locate(row, reading)
    aircraft = read_table(sheets.get(AIRCRAFT.name), AIRCRAFT, reading)
    if flights == []:
        reading.problem(sheets[FLIGHTS.name].name, "has no flights below its header")
    elif flights and aircraft and "tail" not in flights[0].headings:
        advice = "if one says which aircraft flies each, give --column tail=HEADER"
        reading.problem(
            flights[0].sheet, f"no column is headed tail or reg, or holds registrations; {advice}"
        )
    elif flights and aircraft is not None:
        _check_times(flights, reading)
        _name_flights(flights, reading)
        _name_tails(flights, aircraft, reading)
        settle_stations(flights, aircraft, reading)
        _check_through_flights(flights, reading)
        _check_aircraft(aircraft, reading)
        sound = _flights(flights)
        if not aircraft:
            check_tails(flights, sound, reading)
        sound, invented = give_tails(flights, sound, aircraft, reading)
        planes = _aircraft(aircraft, flights, sound, invented, reading)
        return {flight.id: flight for flight in sound}, planes, _cancellations(flights, reading)
    # The other tables refer to these two, and would only repeat their errors.
    raise InputError(*reading.problems)


def _locate(row: Row, reading: Reading) -> None:
    if "tail" in row.values:
        stations = (row.values[column] for column in ("origin", "destination") if column in row.values)
        reading.whereabouts.setdefault(row.values["tail"], set()).update(stations)


def _check_times(flights: Sequence[Row], reading: Reading) -> None:
    check_order(flights, "departure", "arrival", reading)
    for row in flights:
        if row.sound and row.values["arrival"] - row.values["departure"] > LONGEST_FLIGHT_HOURS * 60:
            row.fault(reading, "arrival", f"makes the flight last over {LONGEST_FLIGHT_HOURS} hours")


def _name_flights(flights: Sequence[Row], reading: Reading) -> None:
    """Ids must differ. Flight numbers need not: each leg of a repeated one is named as an import would."""
    rows = [row for row in flights if "id" in row.values]
    repeated = len({row.number for row in flights}) < len(flights)
    numbers = repeated or not flights[0].headings["id"].key.endswith("id")
    counts = Counter(flight_key(row.values["id"]) for row in rows) if numbers else Counter()
    named: dict[str, int] = {}
    legs: dict[tuple[str, str, int], int] = {}
    for row in rows:
        flight = row.values
        if numbers and counts[number := flight_key(flight["id"])] > 1:
            if not row.sound:
                continue
            leg = flight.get("carrier", "") + number, flight["origin"], flight["departure"]
            if (first := legs.setdefault(leg, row.number)) != row.number:
                row.fault(reading, "id", f"repeats row {first}")
            day = (
                flight.get("date")
                or to_datetime(flight["departure"], reading.zone_of(flight["origin"])).date()
            )
            flight["id"] = leg_id(number, flight["origin"], day, named.__contains__)
        if named.setdefault(flight["id"], row.number) != row.number:
            row.fault(reading, "id", f"{flight['id']} is already in row {named[flight['id']]}")
        elif flight["id"].startswith(ADDED_PREFIXES):
            prefixes = " or ".join(map(repr, ADDED_PREFIXES))
            row.fault(
                reading, "id", f"ids that begin with {prefixes} are kept for a plan's own ferries and extras"
            )
        if "origin" in flight:
            reading.whereabouts.setdefault(flight["id"], {flight["origin"]})
    if legs:
        numbered = set(legs.values())
        example = next(row.values["id"] for row in rows if row.number in numbered)
        reading.note(f"Some flight numbers have several legs, which are named like {example}.")
    reading.names["flight"] = Names("flight", named)


def _name_tails(flights: Sequence[Row], aircraft: Sequence[Row], reading: Reading) -> None:
    drop_placeholders(flights, aircraft)
    _spell_one_way([*aircraft, *flights], "fleet")
    _spell_one_way(aircraft, "model")
    if aircraft:
        reading.names["tail"] = Names(
            "tail", (row.values["tail"] for row in aircraft if "tail" in row.values)
        )
        # A tail that is not listed is an error on any day.
        resolve(flights, "tail", reading.names["tail"], replace(reading, left_out=set()))
    else:
        _spell_one_way(flights, "tail")


def _spell_one_way(rows: Sequence[Row], column: str) -> None:
    values = [row.values for row in rows if column in row.values]
    usual = usual_spellings(row[column] for row in values)
    for row in values:
        row[column] = usual[row[column]]


def _check_through_flights(flights: Sequence[Row], reading: Reading) -> None:
    for row in flights:
        try:
            if "through_from" in row.values:
                row.values["through_from"] = reading.find(reading.names["flight"], row.values["through_from"])
        except LeftOutError:
            del row.values["through_from"]
        except ValueError as error:
            row.fault(reading, "through_from", error)
    by_id = {row.values["id"]: row.values for row in flights if row.sound}
    continued: set[str] = set()
    for row in flights:
        first = by_id.get(row.values.get("through_from")) if row.sound else None
        if first is None:
            continue
        if first["destination"] != row.values["origin"] or first["departure"] >= row.values["departure"]:
            row.fault(
                reading, "through_from", f"{first['id']} is no earlier flight to {row.values['origin']}"
            )
        elif first["id"] in continued:
            row.fault(reading, "through_from", f"{first['id']} is already continued by another flight")
        continued.add(first["id"])


def _check_aircraft(aircraft: Sequence[Row], reading: Reading) -> None:
    check_order(aircraft, "available_from", "available_until", reading)
    for row in aircraft:
        # Read again, now that the stations are known.
        try:
            row.values["barred"] = frozenset(
                AIRPORT.read(s, Context(reading)) for s in row.values.get("barred", ())
            )
        except ValueError as error:
            row.fault(reading, "barred", error)
        try:
            row.values["barred_routes"] = frozenset(
                tuple(AIRPORT.read(end, Context(reading)) for end in route)
                for route in row.values.get("barred_routes", ())
            )
        except ValueError as error:
            row.fault(reading, "barred_routes", error)


def _flights(rows: Sequence[Row]) -> list[Flight]:
    """Build the sound flights. One with no tail yet has a blank."""
    legs = ({"tail": "", **leg} for leg in sound_values(rows))
    return [Flight(**{name: leg[name] for name in leg.keys() & _FLIGHT_FIELDS}) for leg in legs]


def _cancellations(rows: Sequence[Row], reading: Reading) -> list[Disruption]:
    """A cancelled flight stays in the schedule, as a report that it cannot be flown."""
    legs = [row.values for row in rows if row.sound]
    cancelled = dict.fromkeys(
        leg["id"] for leg in legs if leg.get("cancelled") or says_cancelled(leg.get("status"))
    )
    if cancelled:
        examples = ", ".join(list(cancelled)[:5])
        reading.note(
            f"{len(cancelled):,} flights have the status cancelled, and will not be flown: {examples}."
        )
    others = {
        re.sub(r" [0-9].*", "", leg["status"])[:20]
        for leg in legs
        if "status" in leg and leg["id"] not in cancelled
    }
    if others:
        reading.note(
            f"Flights of any other status are planned as scheduled: {', '.join(sorted(others)[:10])}."
        )
    return [Disruption(DisruptionKind.FLIGHT_CANCELLED, name) for name in cancelled]


def _aircraft(
    rows: Sequence[Row],
    flight_rows: Sequence[Row],
    flights: Sequence[Flight],
    invented: Mapping[str, str],
    reading: Reading,
) -> dict[str, Aircraft]:
    """Build the sound aircraft. What their table lacks, or all if there is none, comes from the flights."""
    rotations = planned_rotations(flights)
    planes = {plane["tail"]: plane for plane in sound_values(rows)}
    stated = {tail: set(plane) for tail, plane in planes.items()}
    for row in flight_rows:
        tail = row.values.get("tail", "")
        if tail and (tail in invented or not rows):
            planes.setdefault(tail, {"tail": tail})
        # A blank among the stated seats of a table of aircraft means no limit.
        given = stated.get(tail, set()) | ({"seats"} & rows[0].headings.keys() if rows else set())
        for column in sorted(row.values.keys() & {"fleet", "seats"} - given) if tail in planes else ():
            first = planes[tail].setdefault(column, row.values[column])
            if column == "fleet" and first != row.values[column]:
                row.fault(
                    reading,
                    column,
                    f"{tail} is a {first} in an earlier row; see --column if these are no types",
                )
    untyped = [tail for tail, plane in planes.items() if "fleet" not in plane]
    if untyped and len(untyped) + len(invented) < len(planes):
        reading.note(f"These tails have no type, and are a fleet of their own: {', '.join(untyped[:10])}.")
    fleets = {tail: plane.setdefault("fleet", DEFAULT_FLEET) for tail, plane in planes.items()}
    turns = shortest_turns({tail: legs for tail, legs in rotations.items() if tail in planes}, fleets)
    for row in () if reading.problems else rows:
        if "station" not in row.values and row.values["tail"] not in rotations:
            if ("tail", name_key(row.values["tail"])) in reading.left_out:
                del planes[row.values["tail"]]
            else:
                row.fault(reading, "station", "is needed for a tail that has no flights")
    for row in rows:
        _check_cabins(row, planes.get(row.values.get("tail", ""), {}), reading)
    for tail, plane in planes.items():
        rotation = rotations.get(tail, ())
        plane.setdefault("station", rotation[0].origin if rotation else "")
        plane.setdefault("turn_minutes", turns[plane["fleet"]])
        reading.whereabouts[tail] = {plane["station"], *(leg.destination for leg in rotation)} - {""}
    unsound = (row.values["tail"] for row in rows if not row.sound and "tail" in row.values)
    reading.names["tail"] = Names("tail", (*planes, *unsound))
    reading.names["fleet"] = Names(
        "fleet", (*turns, *(r.values["fleet"] for r in rows if "fleet" in r.values))
    )
    _state_derived({tail: stated.get(tail, set()) for tail in planes}, fleets, turns, reading)
    return {tail: Aircraft(**plane) for tail, plane in planes.items()}


def _check_cabins(row: Row, plane: Mapping[str, Any], reading: Reading) -> None:
    better = sum(plane.get(f"{cabin}_seats", 0) for cabin in ("first", "business", "premium"))
    if better > plane.get("seats", 0):
        row.fault(reading, "seats", f"must count all cabins, and those above economy have {better} seats")


def _state_derived(
    stated: Mapping[str, set[str]], fleets: Mapping[str, str], turns: Mapping[str, int], reading: Reading
) -> None:
    """`stated` gives the columns that each tail has a value in."""
    lacking = defaultdict(list)
    for tail, columns in stated.items():
        lacking[tuple(name for name in ("fleet", "station", "turn_minutes") if name not in columns)].append(
            tail
        )
    lacking.pop((), None)
    for missing, tails in lacking.items():
        own = dict.fromkeys(fleets[tail] for tail in tails)
        derived = {
            "fleet": "any may fly any flight"
            if set(turns) == {DEFAULT_FLEET}
            else "fleets are those of their flights",
            "station": "each starts where its first flight leaves",
            "turn_minutes": "turns take " + ", ".join(f"{turns[fleet]} min (fleet {fleet})" for fleet in own),
        }
        who = ", ".join(tails) if len(tails) < min(6, len(stated)) else f"the {len(tails)} aircraft"
        reading.note(f"Derived for {who}: {'; '.join(derived[name] for name in missing)}.")
