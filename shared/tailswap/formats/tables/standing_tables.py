"""Tables of what holds on any day: curfews, airport capacities, flight times and end positions."""

import re
from collections.abc import Mapping, Sequence
from datetime import time, timedelta
from typing import Any

from tailswap.formats.names import Names
from tailswap.formats.reading import Reading
from tailswap.formats.tables.columns import (
    AIRPORT,
    MINUTES,
    NAME,
    PERIOD,
    WHOLE,
    Column,
    Context,
    Kind,
    Table,
    read_name,
    reference,
)
from tailswap.formats.tables.scenario_tables import END_HEADERS, START_HEADERS
from tailswap.formats.tables.sheets import Sheet
from tailswap.formats.tables.table_reader import Row, check_order, read_table, sound_values
from tailswap.formats.tables.time_columns import LOCAL_CLOCK, day_or_moment
from tailswap.model import Aircraft, Capacity, Curfew, EndPosition, FlightTime, Scenario

_CABIN_LETTERS = {"F": "F", "C": "C", "J": "C", "W": "W", "Y": "Y", "M": "Y"}


def _read_seating(cell: Any, context: Context) -> str:
    text = re.sub(r"[\s/]", "", read_name(cell).upper())
    cabins = re.findall(r"([FCJWYM])(\d{1,7})", text)
    seats = {_CABIN_LETTERS[letter]: int(count) for letter, count in cabins}
    if "".join(map("".join, cabins)) != text or len(seats) < len(cabins) or not any(seats.values()):
        raise ValueError(f"{cell!r} is no seating; give the seats of each cabin, as in C20Y150")
    return "".join(f"{letter}{seats[letter]}" for letter in "FCWY" if seats.get(letter))


_AIRPORT = Column("airport", AIRPORT, "station", required=True)
_DATES = (
    Column(
        "since", day_or_moment("airport"), "first date, valid from, effective from, from date, start date"
    ),
    Column(
        "until",
        day_or_moment("airport", timedelta(days=1)),
        "last date, valid to, valid until, effective to, to date, end date",
    ),
)
CURFEWS = Table(
    "curfews",
    (
        _AIRPORT,
        Column("start", LOCAL_CLOCK, START_HEADERS, required=True),
        Column("end", LOCAL_CLOCK, END_HEADERS, required=True),
        *_DATES,
    ),
)
CAPACITIES = Table(
    "capacities",
    (
        _AIRPORT,
        Column("start", LOCAL_CLOCK, "from, start time, begin"),
        Column("end", LOCAL_CLOCK, "to, end time, finish"),
        Column("departures", WHOLE, "departures per hour, departure rate, max departures"),
        Column("arrivals", WHOLE, "arrivals per hour, arrival rate, max arrivals"),
        Column("period_minutes", PERIOD, "period, per"),
        *_DATES,
    ),
    aliases="capacity, airport capacities, airport capacity",
)
FLIGHT_TIMES = Table(
    "flight_times",
    (
        Column("origin", AIRPORT, "from", required=True),
        Column("destination", AIRPORT, "to", required=True),
        Column("minutes", MINUTES, "block, block time, block minutes, flight time, duration", required=True),
        Column("haul", NAME),
    ),
    aliases="block times",
    key=("origin", "destination"),
)
END_POSITIONS = Table(
    "end_positions",
    (
        Column("station", AIRPORT, "airport, end station", required=True),
        Column("fleet", reference("fleet"), "type, aircraft type", required=True),
        Column("count", WHOLE, "aircraft, number, tails"),
        Column("model", reference("model")),
        Column("seating", Kind(_read_seating), "configuration, config, cabins"),
    ),
)
STANDING_TABLES = CURFEWS, CAPACITIES, FLIGHT_TIMES, END_POSITIONS


def read_standing(
    sheets: Mapping[str, Sheet], aircraft: Mapping[str, Aircraft], reading: Reading
) -> dict[str, Any]:
    """Return the scenario's fields of the same names as these tables."""
    reading.names["model"] = Names("model", (plane.model for plane in aircraft.values() if plane.model))
    curfews, capacities, routes, positions = (
        read_table(sheets.get(table.name), table, reading) or [] for table in STANDING_TABLES
    )
    check_order([*curfews, *capacities], "since", "until", reading)
    for rows, check in (curfews, _check_curfew), (capacities, _check_capacity), (routes, _check_route):
        for row in rows:
            if row.sound:
                check(row, reading)
    return {
        "curfews": tuple(Curfew(**row) for row in sound_values(curfews)),
        "capacities": tuple(Capacity(**row) for row in sound_values(capacities)),
        "flight_times": tuple(FlightTime(**row) for row in sound_values(routes)),
        "end_positions": tuple(EndPosition(**row) for row in sound_values(positions)),
    }


def standing_records(scenario: Scenario) -> dict[Table, Sequence[Any]]:
    return {table: getattr(scenario, table.name) for table in STANDING_TABLES}


def _find_zone(row: Row, reading: Reading) -> None:
    airport = row.values["airport"]
    row.values["zone"] = reading.zone_of(airport)
    if row.values["zone"] is None:
        advice = f'add {airport} = "Area/City" to [zones]'
        row.fault(reading, "airport", f"the time zone of {airport} is not known; {advice}")


def _check_curfew(row: Row, reading: Reading) -> None:
    _find_zone(row, reading)
    if row.sound and row.values["start"] == row.values["end"]:
        row.fault(reading, "end", "is the same as the start, which would close the airport for good")


def _check_capacity(row: Row, reading: Reading) -> None:
    _find_zone(row, reading)
    if not row.values.keys() & {"departures", "arrivals"}:
        row.fault(reading, "departures", "is needed for a capacity, or else arrivals")
    for edge in "start", "end":
        row.values.setdefault(edge, time())


def _check_route(row: Row, reading: Reading) -> None:
    if row.values["origin"] == row.values["destination"]:
        row.fault(reading, "destination", "is the same as the origin")
    elif not row.values["minutes"]:
        row.fault(reading, "minutes", "must be 1 or more")
