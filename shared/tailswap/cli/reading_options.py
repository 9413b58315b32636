"""The options that say how to read a schedule, and which of its flights, for every command that reads one."""

import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tailswap.formats.reading import DateOrder, DecimalMark
from tailswap.model import InputError, Scenario
from tailswap.model.clock import MINUTES_PER_DAY, to_datetime

if TYPE_CHECKING:
    from tailswap.formats.importing import Selection

MOST_DAYS_UNASKED = 4
"""An SSIM or BTS file that spans more is a season or a month, which nobody means to recover at once."""

_TABLES = "Reading the tables"
_CHOOSING = "Choosing flights"
DateOption = Annotated[
    str | None,
    typer.Option("--date", metavar="DATE", help="One day, as 2008-01-04.", rich_help_panel=_CHOOSING),
]
FromOption = Annotated[
    str | None, typer.Option("--from", metavar="DATE", help="The first day.", rich_help_panel=_CHOOSING)
]
ToOption = Annotated[
    str | None, typer.Option("--to", metavar="DATE", help="The last day.", rich_help_panel=_CHOOSING)
]
CarrierOption = Annotated[
    str | None,
    typer.Option(metavar="CODE", help="The airline, if there are several.", rich_help_panel=_CHOOSING),
]
ZoneOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="AIRPORT=ZONE",
        help="An airport's time zone, as XYZ=America/Denver.",
        rich_help_panel=_CHOOSING,
    ),
]


def _convention(metavar: str | None, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=_TABLES, show_default=False)


TimeZoneOption = Annotated[
    str | None, _convention("ZONE", "For times with no offset: UTC, station, or such as Europe/Paris.")
]
DateOrderOption = Annotated[DateOrder | None, _convention(None, "For dates such as 02/03/2026.")]
DecimalOption = Annotated[DecimalMark | None, _convention(None, "For numbers such as 1.250.")]
EncodingOption = Annotated[str | None, _convention("NAME", "For files that are not Unicode: cp1251, gbk...")]
ColumnOption = Annotated[
    list[str] | None,
    _convention("NAME=HEADER", "Which header a column has: tail=Matricula, aircraft.fleet=Tipo."),
]
SheetOption = Annotated[
    list[str] | None, _convention("[TABLE=]NAME", "The sheet or file of the flights, or of another table.")
]


def print_note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)


def selection_of(
    day: str | None, first: str | None, last: str | None, carrier: str | None, zones: list[str] | None
) -> "Selection":
    from tailswap.formats.importing import Selection
    from tailswap.model.airports import zone_name

    if day and (first or last):
        raise InputError("give --date, or --from and --to, but not both")
    try:
        pairs = (text.partition("=") for text in zones or ())
        stated = {station.upper(): zone_name(name) for station, _, name in pairs}
    except ValueError as error:
        raise InputError(f"--zone takes AIRPORT=ZONE: {error}") from None
    selection = Selection(_date(day or first), _date(day or last), carrier, stated)
    if selection.first and selection.last and selection.last < selection.first:
        raise InputError(f"--to {last} is before --from {first}")
    return selection


def table_options(
    time_zone: str | None,
    date_order: str | None,
    decimal: str | None,
    encoding: str | None,
    columns: list[str] | None,
    sheets: list[str] | None,
) -> dict[str, Any]:
    """Return the options as keywords of `read_scenario`."""
    for text in columns or ():
        if "=" not in text:
            raise InputError(f"--column {text}: write NAME=HEADER, as tail=Matricula")
    mapped = (text.partition("=") for text in columns or ())
    chosen = (text.partition("=") if "=" in text else ("flights", "", text) for text in sheets or ())
    return {
        "time_zone": time_zone,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "columns": {name.strip().lower(): header for name, _, header in mapped},
        "sheets": {table.strip().lower(): name for table, _, name in chosen},
    }


def read_tables(path: Path, selection: "Selection", conventions: dict[str, Any]) -> Scenario:
    from tailswap.formats.tables.scenario_reader import read_scenario

    return read_scenario(
        path,
        **conventions,
        zones=selection.zones,
        first_day=selection.first,
        last_day=selection.last,
        carrier=selection.carrier,
        note=print_note,
    )


def read_schedule(path: Path, selection: "Selection", conventions: dict[str, Any]) -> Scenario:
    """Read a scenario's tables, or the schedule of an SSIM or BTS file."""
    from tailswap.formats.recognition import import_schedule

    imported = import_schedule(path, selection)
    if imported is None:
        return read_tables(path, selection, conventions)
    departures = [flight.departure for flight in imported.scenario.flights.values()]
    first, last = min(departures), max(departures)
    if not (selection.first or selection.last) and last - first > MOST_DAYS_UNASKED * MINUTES_PER_DAY:
        raise InputError(
            f"{path}: runs from {to_datetime(first).date()} to {to_datetime(last).date()}; choose "
            f"with --date, "
            "or --from and --to. `tailswap import` writes it as a scenario that you can edit"
        )
    for line in imported.report.summary():
        print_note(line.strip())
    if imported.report.findings:
        print_note("`tailswap import` lists each of these rows.")
    return imported.scenario


def _date(text: str | None) -> date | None:
    from tailswap.formats.times import read_stamp

    try:
        day = read_stamp(text).day if text else None
    except ValueError:
        day = None
    if text and day is None:
        raise InputError(f"{text!r} is not a date that can be read only one way; write it as 2008-01-04")
    return day
