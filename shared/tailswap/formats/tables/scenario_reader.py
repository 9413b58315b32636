"""Read a scenario: a folder of tables, one workbook, or a lone table of flights."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from tailswap.formats.defaults import default_costs, default_now, spoken_costs
from tailswap.formats.plan_file import ADDED_PREFIXES
from tailswap.formats.plausibility import doubts
from tailswap.formats.reading import Reading
from tailswap.formats.roadef.instance import is_instance
from tailswap.formats.roadef.reader import read_instance
from tailswap.formats.tables import scenario_tables as tables
from tailswap.formats.tables.columns import AIRPORT, Context, word_key
from tailswap.formats.tables.crew_tables import CREW_SETTINGS, CREW_TABLES, crew_stations, read_crews
from tailswap.formats.tables.finding import find_sheets, find_sources, settings_sheet
from tailswap.formats.tables.passenger_tables import (
    PASSENGER_SETTINGS,
    PASSENGER_TABLES,
    read_passengers,
)
from tailswap.formats.tables.schedule_reader import read_schedule
from tailswap.formats.tables.settings import SETTINGS_SHEET, load_settings, read_settings
from tailswap.formats.tables.sheets import Sheet
from tailswap.formats.tables.standing_tables import STANDING_TABLES, read_standing
from tailswap.formats.tables.table_reader import Row, check_order, read_table, resolve, sound_values
from tailswap.formats.text import check_version
from tailswap.model import (
    Aircraft,
    Costs,
    Disruption,
    DisruptionKind,
    Flight,
    Leg,
    Lock,
    LockKind,
    Maintenance,
    Scenario,
)
from tailswap.model.clock import spoken
from tailswap.model.disruption import LONGEST_SLOT_MINUTES
from tailswap.model.passengers import with_bookings

_OPERATIONS = (
    tables.MAINTENANCE,
    tables.DISRUPTIONS,
    tables.LOCKS,
    tables.SUBSTITUTIONS,
    tables.FLOWN,
)
TABLES = (
    tables.FLIGHTS,
    tables.AIRCRAFT,
    *_OPERATIONS,
    *STANDING_TABLES,
    *CREW_TABLES,
    *PASSENGER_TABLES,
    SETTINGS_SHEET,
)


def read_scenario(
    path: str | Path,
    *,
    time_zone: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    note: Callable[[str], None] | None = None,
    zones: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheets: Mapping[str, str] | None = None,
    first_day: date | None = None,
    last_day: date | None = None,
    carrier: str | None = None,
) -> Scenario:
    """Read a scenario or a ROADEF instance, or raise an InputError that lists all that is wrong with it.

    The keywords settle what the files leave open, and outrank the settings of the same names: `time_zone`
    is "UTC", "station" or an IANA zone; `date_order` "day-first" or "month-first"; `decimal` "point" or
    "comma". `zones` gives stations their IANA zones, `columns` gives columns their headers, as
    {"tail": "Matricula", "aircraft.fleet": "Tipo"}, and `sheets` gives tables their sheets or files.
    `first_day`, `last_day` and `carrier` choose flights. `note` is told of whatever is assumed, derived,
    passed over or implausible.
    """
    if is_instance(Path(path)):
        return read_instance(Path(path))
    notes: dict[str, None] = {}
    reading = Reading(
        encoding=encoding, note=notes.setdefault, first_day=first_day, last_day=last_day, carrier=carrier
    )
    options: dict[str, Any] = {
        "time_zone": time_zone,
        "date_order": date_order,
        "decimal": decimal,
        "zones": zones,
    }
    options |= {"columns": _by_table(columns or {}), "sheets": sheets}
    scenario = _read(Path(path), options, reading)
    if note:
        for text in (*notes, *doubts(scenario)):
            note(text)
    return scenario


def _read(path: Path, options: Mapping[str, Any], reading: Reading) -> Scenario:
    chosen = dict(options["sheets"] or {})
    sources = find_sources(path, TABLES, chosen, reading)
    where, raw = load_settings(path, settings_sheet(sources, SETTINGS_SHEET, chosen), reading)
    raw, stated = _adopt_conventions(where, raw, options, reading)
    if stated != chosen and path.is_dir():
        sources = find_sources(path, TABLES, stated, reading)
    sheets = find_sheets(path, sources, TABLES, stated, reading)
    flights, aircraft, cancellations = read_schedule(sheets, reading)
    context = Context(reading, reading.decimal, reading.date_order or reading.shown_date_order)
    settings = read_settings(
        where, raw, (*tables.SETTINGS, CREW_SETTINGS, PASSENGER_SETTINGS, *tables.CONVENTIONS), context
    )
    crews = read_crews(sheets, settings.pop("crew", {}), reading)
    operations = _read_operations(sheets, flights, reading) | read_standing(sheets, aircraft, reading)
    booked = read_passengers(sheets, settings.pop("passengers", {}), flights, operations["flown"], reading)
    reading.raise_problems()
    if unused := sorted(reading.zones.keys() - reading.names["airport"].names):
        reading.note(f"No flight uses these stations of [zones]: {', '.join(unused)}.")
    operations["disruptions"] += tuple(cancellations)
    return Scenario(
        flights=with_bookings(flights, booked["itineraries"]),
        aircraft=aircraft,
        zones=reading.zones_of(
            {*reading.names["airport"].names, *reading.zones, *crew_stations(crews["crew"])}
        ),
        **_complete(settings, flights, aircraft, bool(booked["itineraries"]), reading),
        **operations,
        **crews,
        **booked,
    )


def _by_table(columns: Mapping[str, str]) -> dict[str, dict[str, str]]:
    by_table: dict[str, dict[str, str]] = {}
    for name, heading in columns.items():
        table, _, column = name.rpartition(".")
        by_table.setdefault(table or tables.FLIGHTS.name, {})[column] = heading
    return by_table


def _adopt_conventions(
    where: str, raw: dict[str, Any], options: Mapping[str, Any], reading: Reading
) -> tuple[dict[str, Any], dict[str, str]]:
    """Take in what says how to read the tables. Return the other settings, and the sheets that are chosen."""
    keys = {word_key(column.name) for column in tables.CONVENTIONS}
    own = {name: value for name, value in raw.items() if word_key(name) in keys}
    stated = read_settings(where, own, tables.CONVENTIONS, Context(reading))
    check_version(where, stated.get("format_version", 1), tables.FORMAT_VERSION)
    given = {name: dict(v) if isinstance(v, Mapping) else v for name, v in options.items() if v is not None}
    stated = _merged(stated, read_settings("options", given, tables.CONVENTIONS, Context(reading)))
    _check_mapping(stated.get("columns", {}), stated.get("sheets", {}), reading)
    reading.raise_problems()
    reading.time_zone, reading.date_order = stated.get("time_zone"), stated.get("date_order")
    reading.decimal, reading.zones = stated.get("decimal"), stated.get("zones", {})
    reading.columns = stated.get("columns", {})
    return {name: value for name, value in raw.items() if name not in own}, stated.get("sheets", {})


def _merged(settings: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(settings)
    for name, value in options.items():
        merged[name] = _merged(merged.get(name, {}), value) if isinstance(value, dict) else value
    return merged


def _check_mapping(
    columns: Mapping[str, Mapping[str, str]], sheets: Mapping[str, str], reading: Reading
) -> None:
    known = {table.name: [column.name for column in table.columns] for table in TABLES}
    for what, table in (*(("columns", name) for name in columns), *(("sheets", name) for name in sheets)):
        if table not in known:
            reading.problem(what, f"there is no table {table!r}; use one of {', '.join(known)}")
    for table in sorted(columns.keys() & known.keys()):
        for name in sorted(columns[table].keys() - set(known[table])):
            reading.problem(
                "columns", f"{table} has no column {name!r}; use one of {', '.join(known[table])}"
            )


def _complete(
    settings: Mapping[str, Any],
    flights: Mapping[str, Flight],
    aircraft: Mapping[str, Aircraft],
    booked: bool,
    reading: Reading,
) -> dict[str, Any]:
    complete = {"now": default_now(flights.values()), **settings}
    if "now" not in settings:
        reading.note(
            f"`now` is not set, so it is an hour before the first flight: {spoken(complete['now'])}."
        )
    if "max_delay_minutes" not in settings:
        reading.note(f"`max_delay_minutes` is not set, so it is {Scenario.max_delay_minutes}.")
    if "costs" in settings:
        complete["costs"] = Costs(**settings["costs"])
    else:
        complete["costs"] = default_costs(aircraft.values(), booked)
        reading.note(f"There are no [costs], so these are used, in euros: {spoken_costs(complete['costs'])}.")
    return complete


def _read_operations(
    sheets: Mapping[str, Sheet], flights: Mapping[str, Flight], reading: Reading
) -> dict[str, Any]:
    checks, reports, locks, substitutions, flown = (
        read_table(sheets.get(table.name), table, reading) or [] for table in _OPERATIONS
    )
    check_order([*checks, *reports], "start", "end", reading)
    for rows, check in (checks, _check_window), (reports, _check_report), (locks, _check_lock):
        for row in rows:
            if row.sound:
                check(row, reading)
    return {
        "maintenance": tuple(Maintenance(**row) for row in sound_values(checks)),
        "disruptions": tuple(Disruption(**row) for row in sound_values(reports)),
        "locks": tuple(Lock(**row) for row in sound_values(locks)),
        "substitutions": {
            (r["fleet"], r["substitute"]): r.get("cost", 0) for r in sound_values(substitutions)
        },
        "flown": _flown_legs(flown, flights, reading),
    }


def _check_window(row: Row, reading: Reading) -> None:
    check = row.values
    if check.get("earliest_start", check["start"]) > check["start"]:
        row.fault(reading, "earliest_start", f"is after the start, {spoken(check['start'])}")
    if check.get("latest_start", check["start"]) < check["start"]:
        row.fault(reading, "latest_start", f"is before the start, {spoken(check['start'])}")


def _check_report(row: Row, reading: Reading) -> None:
    report, kind = row.values, row.values["kind"]
    rates = report.keys() & {"departures_per_hour", "arrivals_per_hour"}
    if "end_date" in report and "end" not in report:
        row.fault(reading, "end", "is needed with an end date; give the time of day")
    if kind == DisruptionKind.FLIGHT_DELAY and "minutes" not in report:
        row.fault(reading, "minutes", "is needed for a delay")
    elif kind != DisruptionKind.FLIGHT_DELAY and report.get("minutes") and "end" not in report:
        row.fault(reading, "minutes", f"means nothing for {kind}; give a start and an end")
    if (
        kind == DisruptionKind.FLIGHT_SLOT
        and not 0 < report.get("end", 0) - report.get("start", 0) <= LONGEST_SLOT_MINUTES
    ):
        row.fault(
            reading, "end", f"a slot needs a start, and an end within {LONGEST_SLOT_MINUTES} minutes of it"
        )
    if kind == DisruptionKind.GROUND_LIMIT and "stands" not in report:
        row.fault(reading, "stands", "is needed for a limit on the ground: the most aircraft at once")
    elif kind != DisruptionKind.GROUND_LIMIT and report.get("stands"):
        row.fault(reading, "stands", f"means nothing for {kind}; use the kind ground_limit")
    if kind == DisruptionKind.AIRPORT_RATE:
        if "start" not in report:
            row.fault(reading, "start", "is needed for a rate, whose periods are counted from it")
        if not rates:
            row.fault(reading, "departures_per_hour", "is needed for a rate, or else arrivals_per_hour")
    elif limits := [column for column in (*sorted(rates), "period_minutes") if report.get(column)]:
        row.fault(reading, limits[0], f"means nothing for {kind}; use the kind airport_rate")


def _check_lock(row: Row, reading: Reading) -> None:
    kind = row.values["kind"]
    timed = kind in (LockKind.KEEP_TIME, LockKind.NOT_BEFORE, LockKind.NOT_AFTER)
    for column, applies in ("tail", kind == LockKind.KEEP_TAIL), ("time", timed):
        if column in row.values and not applies:
            row.fault(reading, column, f"means nothing for {kind}; add a row with a lock on the {column}")


def _flown_legs(rows: Sequence[Row], flights: Mapping[str, Flight], reading: Reading) -> dict[str, Leg]:
    check_order(rows, "departure", "arrival", reading)
    scheduled = [row for row in rows if not row.values.get("flight", "").startswith(ADDED_PREFIXES)]
    resolve(scheduled, "flight", reading.names["flight"], reading)
    for row in rows:
        flight = flights.get(row.values.get("flight", ""))
        for end in "origin", "destination":
            if end not in row.values and flight:
                row.values[end] = getattr(flight, end)
            elif end not in row.values and row.sound and not reading.problems:
                row.fault(reading, end, "is needed for a ferry or an extra flight")
            elif end in row.values and not reading.zone_of(row.values[end]):
                # A diversion may end at any real airport; anything else must be a station of the scenario.
                try:
                    row.values[end] = AIRPORT.read(row.values[end], Context(reading))
                except ValueError as error:
                    row.fault(reading, end, error)
    return {} if reading.problems else {row["flight"]: Leg(**row) for row in sound_values(rows)}
