"""The kinds of column that hold dates and times, in UTC or on a station's clock."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from tailswap.formats.reading import STATION_TIME, AmbiguityError, DateOrder, DependentCellError
from tailswap.formats.tables.columns import Context, Kind
from tailswap.formats.times import YEARS, Stamp, first_after, only_instant, read_stamp, serial_stamp
from tailswap.model.clock import MINUTES_PER_DAY, Minute, iso, to_minute

_ZONE_OPTION = "--time-zone UTC, --time-zone station, or a zone such as Europe/Paris"


def moment(at: str = "", *, on: str = "date", after: str = "") -> Kind:
    """An instant.

    A local time is on the clock of whatever column `at` names. A time of day without its date takes that
    of column `on`, or else is the first such time after column `after`.
    """

    def read(cell: Any, context: Context) -> Minute:
        if (minute := _iso_minute(cell)) is not None:
            return minute
        row = context.row
        try:
            stamp = _stamp(cell, context)
        except AmbiguityError as order:
            # Name both causes at once if the zone is open too.
            if not _zone(read_stamp(cell, DateOrder.DAY_FIRST, zeros_dropped=True), context):
                raise AmbiguityError(f"{order}. It also has no time zone", _ZONE_OPTION) from None
            raise
        if stamp.clock is None:
            raise ValueError(f"{cell!r} has no time of day")
        if (zone := _zone(stamp, context)) is None:
            raise AmbiguityError(f"{str(cell)!r} has no time zone", _ZONE_OPTION)
        if (zone == STATION_TIME and at in context.bad) or (
            not stamp.day and context.bad & {on, after, "date"}
        ):
            raise DependentCellError
        zones = _station_zones(cell, row.get(at), context) if zone == STATION_TIME else [zone]
        day = stamp.day or row.get(on)
        if day is None and stamp.days_later is None and after in row:
            minutes = {first_after(row[after], stamp.clock, zone) for zone in zones}
        elif day := day or row.get("date"):
            if not stamp.day:
                _check_same_clock(cell, zone, context.qualifiers.get(on if on in row else "date"))
            day += timedelta(days=stamp.days_later or 0)
            minutes = {only_instant(day, stamp.clock, zone) for zone in zones}
        else:
            raise AmbiguityError(
                f"{cell!r} has no date", "a date in the cell, a column named Date, or --date"
            )
        if len(minutes) > 1:
            raise ValueError(f"{cell!r} could be on the clock of several stations; add Z, or its UTC offset")
        return minutes.pop()

    return Kind(read, iso, "time")


def day_or_moment(at: str, later: timedelta = timedelta()) -> Kind:
    """An instant, or a date alone: then `later` than its first minute on the clock of column `at`."""
    instant = moment(at, on="")

    def read(cell: Any, context: Context) -> Minute:
        stamp = _stamp(cell, context)
        if stamp.day is None or stamp.clock is not None:
            return instant.read(cell, context)
        if at in context.bad:
            raise DependentCellError
        return only_instant(stamp.day + later, 0, _station_zones(cell, context.row.get(at), context)[0])

    return Kind(read, iso, "time")


def written_day(cell: Any, context: Context, unreadable: date | None = None) -> date | None:
    """Return the date in a cell as it stands there, on whatever clock."""
    try:
        return _stamp(cell, context).day
    except ValueError:
        return unreadable


def _check_same_clock(cell: Any, zone: tzinfo | str, date_clock: str | None) -> None:
    if date_clock == ("local" if str(zone) == "UTC" else "utc"):
        raise AmbiguityError(
            f"{str(cell)!r} and its date are on different clocks, so it could be a day off",
            "a date and a time that are both in UTC, or both local",
        )


def _iso_minute(cell: Any) -> Minute | None:
    """The short way for clean files, in which nearly all cells are times."""
    if not isinstance(cell, str) or cell[10:11] != "T" or cell[13:14] != ":":
        return None
    try:
        instant = datetime.fromisoformat(cell)
    except ValueError:
        return None
    return to_minute(instant) if instant.tzinfo and not instant.second and instant.year in YEARS else None


def _stamp(cell: Any, context: Context) -> Stamp:
    if isinstance(cell, date | time):
        cell = cell.isoformat()
    elif isinstance(cell, float) and 0 < cell < 1:
        return serial_stamp(cell)
    elif isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    elif isinstance(cell, str) and cell.endswith(".0") and cell[:-2].isdecimal():
        cell = cell[:-2]
    return read_stamp(str(cell), context.date_order, zeros_dropped=context.zeros_dropped)


def _zone(stamp: Stamp, context: Context) -> tzinfo | str | None:
    headed: dict[str, tzinfo | str] = {"utc": UTC, "local": STATION_TIME}
    return stamp.zone or headed.get(context.qualifier) or context.reading.time_zone


def _station_zones(cell: Any, subject: str | None, context: Context) -> list[tzinfo | str]:
    reading = context.reading
    if subject is None:
        stations = set(reading.names["airport"].names) if "airport" in reading.names else set()
    else:
        stations = reading.whereabouts.get(subject, {subject})
    if not stations:
        raise ValueError(f"{str(cell)!r} is on the clock of no station; add Z, or its UTC offset")
    zones = reading.zones_of(stations)
    for station in sorted(stations - zones.keys()):
        raise AmbiguityError(
            f"the time zone of {station} is not known", f"--zone {station}=Area/City, or the same in [zones]"
        )
    return [*set(zones.values())]


def _read_date(cell: Any, context: Context) -> date:
    stamp = _stamp(cell, context)
    if stamp.day is None:
        raise ValueError(f"{cell!r} is not a date; write one such as 2026-03-02")
    return stamp.day


def _read_local_clock(cell: Any, context: Context) -> time:
    stamp = _stamp(cell, context)
    if (
        stamp.clock is None
        or stamp.day
        or stamp.zone not in (None, STATION_TIME)
        or context.qualifier == "utc"
    ):
        raise ValueError(f"{cell!r} must be a time of day on the airport's own clock, such as 23:30")
    return time(*divmod(stamp.clock % MINUTES_PER_DAY, 60))


DATE = Kind(_read_date, date.isoformat, "time")
LOCAL_CLOCK = Kind(_read_local_clock, lambda clock: clock.strftime("%H:%M"), "time")
