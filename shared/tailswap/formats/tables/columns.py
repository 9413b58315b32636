"""Tables, columns and settings as declarations, with the kinds of value that they hold."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

from tailswap.formats.names import name_key, one_slip_apart, suggestion
from tailswap.formats.reading import DateOrder, DecimalMark, Reading
from tailswap.formats.tables.contents import Holds
from tailswap.formats.tables.numbers import read_number
from tailswap.formats.text import tidy
from tailswap.model.airports import code_in

MAX_NAME_LENGTH = 64
MAX_WHOLE = 10**6
MAX_AMOUNT = 10**12


@dataclass(slots=True)
class Context:
    """What a cell needs beside its own text: the conventions of its table, and its row so far."""

    reading: Reading
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    zeros_dropped: bool = False
    row: dict[str, Any] = field(default_factory=dict)
    bad: set[str] = field(default_factory=set)
    """The columns of this row that could not be read."""
    qualifier: str = ""
    """What the header adds to the column's name: utc, local or hours."""
    qualifiers: Mapping[str, str] = field(default_factory=dict)
    """The same for every column of the table, by name."""


@dataclass(frozen=True, slots=True)
class Kind:
    """`read` takes text, or a workbook's or TOML's own value, and raises ValueError to say what is wrong."""

    read: Callable[[Any, Context], Any]
    write: Callable[[Any], Any] = lambda value: value
    """Gives text, a number, a truth value, or for settings a list or dict of them."""
    family: str = "text"
    """Cells of the families number and time together show a table's decimal mark and date order."""


@dataclass(frozen=True, eq=False)
class Column:
    """A column, or a setting. Its name is that of the model's field, which has the default."""

    name: str
    kind: Kind
    aliases: str = ""
    """Other usual headers, the likeliest first, between commas."""
    required: bool = False
    preferred: str = ""
    """Headers that outrank its own name."""
    holds: Holds | None = None
    loosely: str = ""
    """Headers that count only over cells of the sort that it `holds`."""
    never: tuple[Holds, ...] = ()
    """Cells that show a heading to mean something else."""
    names: bool = False
    """The column gives things their names, so NA or None in it need not be a blank."""

    @cached_property
    def keys(self) -> list[str]:
        """All its headers, the likeliest first."""
        return _keys(self.preferred, self.name, self.aliases, self.loosely)

    @cached_property
    def loose_keys(self) -> list[str]:
        return _keys(self.loosely)


@dataclass(frozen=True, eq=False)
class Table:
    """A CSV file or a sheet. Columns are read in this order, so one may depend on those before it."""

    name: str
    columns: tuple[Column, ...]
    aliases: str = ""
    key: tuple[str, ...] = ()
    """No two rows may agree in all these columns."""

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(key for column in self.columns for key in column.keys)


def _keys(*lists: str) -> list[str]:
    return [word_key(name) for names in lists for name in names.split(",") if name]


def word_key(text: str) -> str:
    """Return what "Cancel cost", "cancel_cost" and "CANCELCOST" have in common."""
    return re.sub(r"[\W_]+", "", text.casefold())


def read_name(cell: Any, context: Context | None = None) -> str:
    if isinstance(cell, bool | list | dict):
        raise ValueError(f"{cell!r} is not a name")
    # A spreadsheet turns flight 12 into the number 12.0.
    text = tidy(str(cell))
    if text.endswith(".0") and text[:-2].isdecimal():
        return text[:-2]
    if not text or len(text) > MAX_NAME_LENGTH or not text.isprintable():
        raise ValueError(f"{text[:40]!r} is not a name of 1 to {MAX_NAME_LENGTH} printable characters")
    return text


def _read_amount(cell: Any, context: Context) -> float:
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise ValueError(f"{cell!r} is not a number")
    value = read_number(cell, context.decimal) if isinstance(cell, str) else cell
    if not 0 <= value <= MAX_AMOUNT:
        raise ValueError(f"{cell!r} must be from 0 to {MAX_AMOUNT:,}")
    return float(value)


def _read_whole(cell: Any, context: Context) -> int:
    value = _read_amount(cell, context)
    if not value.is_integer() or value > MAX_WHOLE:
        raise ValueError(f"{cell!r} must be a whole number up to {MAX_WHOLE:,}")
    return int(value)


_HOURS_AND_MINUTES = re.compile(r"(\d{1,4}) ?[:h] ?([0-5]\d)(?::00| ?m(?:in)?)?")
_DURATION = re.compile(r"(.*?) ?(?:(h|hrs?|hours?)|m|mins?\.?|minutes?)?", re.DOTALL)


def _read_minutes(cell: Any, context: Context) -> int:
    hours = context.qualifier == "hours"
    if isinstance(cell, str):
        if both := _HOURS_AND_MINUTES.fullmatch(cell.lower()):
            return int(both[1]) * 60 + int(both[2])
        if (spelt := _DURATION.fullmatch(cell.lower())) and spelt[1] and spelt[1] != spelt[0]:
            cell, hours = spelt[1], bool(spelt[2])
    return _read_whole(round(_read_amount(cell, context) * 60) if hours else cell, context)


def _read_period(cell: Any, context: Context) -> int:
    if not (minutes := _read_minutes(cell, context)):
        raise ValueError("must be 1 minute or more")
    return minutes


def _read_flag(cell: Any, context: Context) -> bool:
    word = word_key(read_name(str(cell)))
    if word not in ("true", "yes", "y", "1", "x", "false", "no", "n", "0"):
        raise ValueError(f"{cell!r} is neither true nor false")
    return word in ("true", "yes", "y", "1", "x")


def _read_airport(cell: Any, context: Context) -> str:
    reading = context.reading
    named = isinstance(cell, str) and len(cell) > 4 and cell not in reading.zones
    text = (named and code_in(cell)) or read_name(cell)
    code = name_key(text)
    served = reading.names.get("airport")
    if served is None:
        return code if reading.zone_of(code) else text
    try:
        return served.find(text)
    except ValueError:
        if text in reading.zones:
            return text
        if reading.zone_of(code) is None or any(one_slip_apart(code, name) for name in served.names):
            hint = suggestion(text, served.names) or "."
            raise ValueError(f"no flight uses {text!r}{hint} If it is right, list it under [zones]") from None
    reading.note(f"No flight uses {code}.")
    return code


def reference(noun: str) -> Kind:
    """The name of a flight, tail, fleet or crew member of a table read earlier."""
    return Kind(lambda cell, context: context.reading.find(context.reading.names[noun], read_name(cell)))


def choice(options: type[StrEnum], aliases: Mapping[str, str] | None = None) -> Kind:
    """One of an enumeration's values. `aliases` gives other words for them, between commas."""
    words = {word_key(option): option for option in options}
    for value, others in (aliases or {}).items():
        words |= {word_key(other): options(value) for other in others.split(",")}

    def read(cell: Any, context: Context) -> StrEnum:
        if (option := words.get(word_key(str(cell)))) is None:
            raise ValueError(f"{cell!r} is not one of {', '.join(options)}")
        return option

    return Kind(read, str)


def several(kind: Kind) -> Kind:
    """A set of names in one cell, between spaces, commas or semicolons; in the settings, a list."""

    def read(cell: Any, context: Context) -> frozenset[Any]:
        parts = cell if isinstance(cell, list) else re.split(r"[\s,;|]+", str(cell))
        return frozenset(kind.read(part, context) for part in parts if part != "")

    return Kind(read, lambda values: " ".join(sorted(kind.write(value) for value in values)))


def by_name(kind: Kind) -> Kind:
    """A setting that gives a value for each of the user's own names, such as ranks or stations."""

    def read(cell: Any, context: Context) -> dict[str, Any]:
        if not isinstance(cell, dict):
            raise ValueError(f"{cell!r} must be a table such as {{ name = value }}")
        return {read_name(name): kind.read(value, context) for name, value in cell.items()}

    return Kind(read, lambda values: {name: kind.write(value) for name, value in values.items()})


NAME = Kind(read_name)
AIRPORT = Kind(_read_airport, family="airport")
"""Any station while flights and aircraft are read; afterwards one of theirs."""
FLAG = Kind(_read_flag)
WHOLE = Kind(_read_whole, family="number")
MINUTES = Kind(_read_minutes, family="number")
PERIOD = Kind(_read_period, family="number")
AMOUNT = Kind(_read_amount, lambda value: int(value) if value == int(value) else value, "number")
