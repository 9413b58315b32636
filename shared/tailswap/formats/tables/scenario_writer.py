"""Write a scenario as a folder of clean tables, which reads back the same."""

import csv
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from tailswap.formats.tables import scenario_tables as tables
from tailswap.formats.tables.columns import Table
from tailswap.formats.tables.crew_tables import CREW_SETTINGS, crew_records, crew_settings
from tailswap.formats.tables.passenger_tables import PASSENGER_SETTINGS, passenger_records
from tailswap.formats.tables.settings import SETTINGS_FILE, section, toml_lines
from tailswap.formats.tables.standing_tables import standing_records
from tailswap.model import CrewRules, DisruptionKind, InputError, PassengerRules, Scenario


def write_scenario(scenario: Scenario, folder: str | Path) -> None:
    """Write a scenario, in place of any that the folder holds."""
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for table, records in _records(scenario).items():
            path = folder / f"{table.name}.csv"
            if records:
                _write_table(path, table, records)
            else:
                path.unlink(missing_ok=True)
        (folder / SETTINGS_FILE).write_text(
            "\n".join(toml_lines(_settings(scenario))) + "\n", encoding="utf-8"
        )
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from error


def _records(scenario: Scenario) -> dict[Table, Sequence[Any]]:
    # In a scenario of mid-day, a through flight's first leg may have been retired.
    flights = [
        flight if flight.through_from in scenario.flights else replace(flight, through_from=None)
        for flight in scenario.flights.values()
    ]
    return {
        tables.FLIGHTS: flights,
        tables.AIRCRAFT: list(scenario.aircraft.values()),
        tables.MAINTENANCE: scenario.maintenance,
        tables.DISRUPTIONS: scenario.disruptions,
        tables.LOCKS: scenario.locks,
        tables.SUBSTITUTIONS: [
            {"fleet": fleet, "substitute": substitute, "cost": cost}
            for (fleet, substitute), cost in scenario.substitutions.items()
        ],
        tables.FLOWN: list(scenario.flown.values()),
        **standing_records(scenario),
        **crew_records(scenario),
        **passenger_records(scenario),
    }


def _write_table(path: Path, table: Table, records: Sequence[Any]) -> None:
    rows = [record if isinstance(record, dict) else _stated(record) for record in records]
    columns = [column for column in table.columns if any(column.name in row for row in rows)]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(column.name for column in columns)
        for row in rows:
            cells = (column.kind.write(row[column.name]) if column.name in row else "" for column in columns)
            writer.writerow(str(cell).lower() if isinstance(cell, bool) else cell for cell in cells)


def _stated(record: Any) -> dict[str, Any]:
    """Return the fields that a blank cell would not give."""
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    stated = {
        field.name: values[field.name] for field in fields(record) if values[field.name] != field.default
    }
    if values.get("kind") == DisruptionKind.FLIGHT_DELAY:
        stated["minutes"] = values["minutes"]
    if values.get("kind") == DisruptionKind.AIRPORT_RATE:
        stated["start"] = values["start"]
    return stated


def _settings(scenario: Scenario) -> dict[str, Any]:
    rules, for_passengers = scenario.crew_rules, scenario.passenger_rules
    costs = asdict(scenario.costs)
    costs |= {name: costs[name] or None for name in tables.LATER_PRICES}
    if scenario.costs.billing_minutes == 1:
        del costs["billing_minutes"]
    clocks = {each.airport: each.zone for rules in (scenario.curfews, scenario.capacities) for each in rules}
    settings = {
        "format_version": tables.FORMAT_VERSION,
        "now": scenario.now,
        "max_delay_minutes": scenario.max_delay_minutes,
        "strict_turns": scenario.strict_turns or None,
        "costs": costs,
        "crew": crew_settings(rules) if scenario.crew or rules != CrewRules() else None,
        "passengers": for_passengers if scenario.itineraries or for_passengers != PassengerRules() else None,
        "zones": {**clocks, **scenario.zones},
    }
    return section(
        *tables.CONVENTIONS[:1], *tables.SETTINGS, CREW_SETTINGS, PASSENGER_SETTINGS, *tables.CONVENTIONS[1:]
    ).write(settings)
