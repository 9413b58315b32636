"""A plan as tables for a spreadsheet, in which no text can turn into a formula."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from tailswap.model import Flight, InputError, Leg, Minute, Plan, Role, Scenario
from tailswap.model.clock import to_datetime
from tailswap.model.plan import is_extra
from tailswap.recovery.figures import figures
from tailswap.report.passengers import passenger_rows

Cell = str | float | datetime | None
Rows = Iterator[Sequence[Cell]]

FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")
"""How a formula starts. Spreadsheets in East Asian locales take the full-width signs too."""
FORMULA_AFTER_SEPARATOR = re.compile(r"(?<=[;\t\r\n])(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
"""Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell there."""
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
WIDEST_COLUMN = 90


def write_export(scenario: Scenario, plan: Plan, path: Path) -> list[Path]:
    """Write all as .xlsx, or the flights as .csv with any passengers beside them. Return the files."""
    writer = {".csv": plan_csv, ".xlsx": plan_xlsx}.get(path.suffix.lower())
    if writer is None:
        raise InputError(f"{path}: cannot tell the format of the export: end the name in .csv or .xlsx")
    path.write_bytes(writer(scenario, plan))
    if writer is not plan_csv or not plan.passengers:
        return [path]
    beside = path.with_stem(f"{path.stem}-passengers")
    beside.write_bytes(_csv(passenger_rows(scenario, plan)))
    return [path, beside]


def plan_csv(scenario: Scenario, plan: Plan) -> bytes:
    return _csv(_flights(scenario, plan))


def _csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # Excel reads UTF-8 only behind a byte order mark.


def plan_xlsx(scenario: Scenario, plan: Plan) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    sheets = {"Flights": _flights(scenario, plan)}
    if plan.crew:
        sheets["Crew"] = _crew(scenario, plan)
    if plan.passengers:
        sheets["Passengers"] = passenger_rows(scenario, plan)
    sheets["Figures"] = _figures(scenario, plan)
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([NOT_IN_XML.sub("\ufffd", cell) if isinstance(cell, str) else cell for cell in row])
        for column in sheet.columns:
            for cell in column:
                if isinstance(cell.value, str):
                    # The quote prefix keeps it text even after someone edits the cell.
                    cell.data_type, cell.quotePrefix = "s", bool(FORMULA.match(cell.value))
                elif isinstance(cell.value, datetime):
                    cell.number_format = "yyyy-mm-dd hh:mm"
            column[0].font = Font(bold=True)
            width = max(len(str(cell.value or "")) for cell in column) + 3
            sheet.column_dimensions[column[0].column_letter].width = min(width, WIDEST_COLUMN)
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%dT%H:%M:%SZ}"
    if isinstance(cell, str):
        return "'" * bool(FORMULA.match(cell)) + FORMULA_AFTER_SEPARATOR.sub("'", cell)
    return cell


def _utc(minute: Minute) -> datetime:
    return to_datetime(minute).replace(tzinfo=None)


def _tail_and_times(leg: Flight | Leg | None) -> Sequence[Cell]:
    return (leg.tail, _utc(leg.departure), _utc(leg.arrival)) if leg else (None, None, None)


def _status(flight: Flight | None, leg: Leg | None) -> str:
    if flight is None or leg is None:
        return "cancelled" if leg is None else "extra" if is_extra(leg.flight) else "ferry"
    return "flown" if leg.destination == flight.destination else "diverted"


def _flights(scenario: Scenario, plan: Plan) -> Rows:
    yield (
        *("flight", "status", "origin", "destination"),
        *("scheduled_tail", "scheduled_departure_utc", "scheduled_arrival_utc"),
        *("tail", "departure_utc", "arrival_utc", "delay_minutes", "passengers", "reason"),
    )
    listed: dict[str, Flight | Leg] = {**plan.legs, **scenario.flights}
    for name in sorted(listed, key=lambda name: (listed[name].departure, name)):
        flight, leg = scenario.flights.get(name), plan.legs.get(name)
        route = leg or listed[name]
        yield (
            name,
            _status(flight, leg),
            route.origin,
            route.destination,
            *_tail_and_times(flight),
            *_tail_and_times(leg),
            max(0, leg.departure - flight.departure) if flight and leg else None,
            flight.passengers if flight else None,
            plan.reasons.get(name),
        )


def _crew(scenario: Scenario, plan: Plan) -> Rows:
    yield (
        "crew",
        "rank",
        "flight",
        "role",
        "change",
        "origin",
        "destination",
        "tail",
        "departure_utc",
        "arrival_utc",
    )
    roles: dict[tuple[str, str], Role | None] = dict.fromkeys(scenario.rosters)
    roles |= {(seat.crew, seat.flight): seat.role for seat in plan.crew}
    legs: dict[str, Flight | Leg] = {**scenario.flights, **plan.legs}
    for member, name in sorted(roles, key=lambda pair: (pair[0], legs[pair[1]].departure)):
        role, leg = roles[member, name], legs[name]
        as_rostered = role == Role.OPERATE and (member, name) in scenario.rosters
        yield (
            member,
            scenario.crew[member].rank,
            name,
            role.value if role else None,
            None if as_rostered else "added" if role else "removed",
            leg.origin,
            leg.destination,
            *_tail_and_times(plan.legs.get(name)),
        )


def _figures(scenario: Scenario, plan: Plan) -> Rows:
    counted = figures(scenario, plan)
    yield "figure", "value"
    yield "cost", counted.cost
    yield from ((f"cost: {kind}", cost) for kind, cost in counted.costs.items())
    for name in ("bound", "flights", "cancellations", "delays", "delay_minutes", "swaps", "ferries"):
        yield name, getattr(counted, name)
    yield from (
        (name, count) for name in ("extra_flights", "moved_checks") if (count := getattr(counted, name))
    )
    yield "passengers_affected", counted.passengers_affected
    yield "crews_to_call", counted.crews_to_call
    if counted.passengers:
        yield from asdict(counted.passengers).items()
