"""The files of an instance, line by line. All times are on one clock, which is taken to be UTC."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

from tailswap.formats.text import decode, read_bytes
from tailswap.model import Cabin, InputError, Minute
from tailswap.model.clock import MINUTES_PER_DAY, to_datetime, to_minute

CABINS = {"F": Cabin.FIRST, "B": Cabin.BUSINESS, "E": Cabin.ECONOMY}
"""From the best down."""
HAULS = {"D": "domestic", "C": "continental", "I": "intercontinental"}
"""From the shortest up."""
TELLING_FILES = "config.csv", "rotations.csv", "dist.csv"

_Row = TypeVar("_Row")
Rates = dict[tuple[str, ...], float]


class Config(NamedTuple):
    start: Minute
    end: Minute
    delay: Rates
    outbound: Rates
    inbound: Rates
    """By cabin and haul."""
    downgrade: Rates
    """By booked cabin, given cabin and haul."""
    positions: Sequence[float]
    weights: Sequence[float]


class Visit(NamedTuple):
    airport: str
    start: Minute
    end: Minute
    minutes_left: int


class Plane(NamedTuple):
    tail: str
    model: str
    family: str
    seats: tuple[int, ...]
    range_minutes: int
    hourly_cost: float
    turn: int
    transit: int
    airport: str
    visit: Visit | None


class Timetabled(NamedTuple):
    number: int
    origin: str
    destination: str
    leaves: int
    lands: int
    """Both in minutes from the midnight of its date."""
    previous: int


class Rotation(NamedTuple):
    flight: Timetabled
    midnight: Minute
    tail: str


class Booking(NamedTuple):
    id: str
    kind: str
    price: str
    """As written, since a solution repeats it."""
    passengers: int
    flights: tuple[str, ...]
    cabins: tuple[str, ...]


class Limit(NamedTuple):
    airport: str
    start: int
    end: int
    departures: int
    arrivals: int


def is_instance(path: Path) -> bool:
    return all((path / name).is_file() for name in TELLING_FILES)


def flight_id(number: int, midnight: Minute) -> str:
    """A number and a date name a flight, as 4344-060107."""
    return f"{number}-{_compact(midnight)}"


class Instance:
    """Each name that a line uses is checked against the file that defines it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.config = self._config()
        self.limits = [limit for line in self._rows("airports", _usual_limits) for limit in line]
        self._airports = {limit.airport for limit in self.limits}
        self.routes = dict(self._rows("dist", self._route))
        self.planes = {plane.tail: plane for plane in self._rows("aircraft", self._plane)}
        self.timetable = {flight.number: flight for flight in self._rows("flights", self._timetabled)}
        self.rotations = dict(self._rows("rotations", self._rotation))
        self.bookings = list(self._rows("itineraries", self._booking))
        self._families = {plane.model: plane.family for plane in self.planes.values()}
        self.positions = [wanted for line in self._rows("position", self._position) for wanted in line]
        self.delays = dict(self._rows("alt_flights", self._delay))
        """Negative for a cancellation."""
        self.outages = list(self._rows("alt_aircraft", self._outage))
        self.cuts = list(self._rows("alt_airports", self._cut))

    def _rows(self, name: str, read: Callable[[list[str]], _Row]) -> Iterator[_Row]:
        path = self.folder / f"{name}.csv"
        for number, line in enumerate(decode(read_bytes(path), path).content.splitlines(), 1):
            fields = line.split()
            if fields and fields[0].startswith("#"):
                return
            if fields and not fields[0].startswith("%"):
                try:
                    yield read(fields)
                except (ValueError, OverflowError) as error:
                    raise InputError(f"{path}, line {number}: {error}") from None

    def _config(self) -> Config:
        lines = list(self._rows("config", list))
        try:
            window, delay, outbound, inbound, downgrade, positions, weights = _exactly(lines, 7, "lines")
            first, opens, last, closes = _exactly(window, 4)
            return Config(
                _moment(first, opens),
                _moment(last, closes),
                _rates(delay, 3),
                _rates(outbound, 3),
                _rates(inbound, 3),
                _rates(downgrade, 4),
                *([_amount(text) for text in _exactly(line, 3)] for line in (positions, weights)),
            )
        except (ValueError, OverflowError) as error:
            raise InputError(f"{self.folder / 'config.csv'}: {error}") from None

    def _airport(self, code: str) -> str:
        if code not in self._airports:
            raise ValueError(f"{code} is not in airports.csv")
        return code

    def _flight(self, number: str, date: str) -> str:
        name = flight_id(_whole(number), _midnight(date))
        _known(self.rotations, name, f"flight {number} of {date}", "rotations.csv")
        return name

    def _route(self, fields: list[str]) -> tuple[tuple[str, str], tuple[int, str]]:
        origin, destination, minutes, haul = _exactly(fields, 4)
        _known(HAULS, haul, f"haul {haul}", "D, C or I")
        return (self._airport(origin), self._airport(destination)), (_whole(minutes), haul)

    def _plane(self, fields: list[str]) -> Plane:
        tail, model, family, seats, reach, cost, turn, transit, airport, due = _exactly(fields, 10)
        visit = None
        if due != "NULL":
            at, first, opens, last, closes, left = _exactly(due.split("-"), 6, "parts of a maintenance")
            visit = Visit(self._airport(at), _moment(first, opens), _moment(last, closes), _whole(left))
        figures = _whole(reach), _amount(cost), _whole(turn), _whole(transit)
        return Plane(tail, model, family, _seats(seats), *figures, self._airport(airport), visit)

    def _timetabled(self, fields: list[str]) -> Timetabled:
        number, origin, destination, leaves, lands, previous = _exactly(fields, 6)
        _known(self.routes, (origin, destination), f"{origin}-{destination}", "dist.csv")
        if _clock(lands) <= _clock(leaves):
            raise ValueError(f"flight {number} does not land after it leaves")
        return Timetabled(
            _whole(number), origin, destination, _clock(leaves), _clock(lands), _whole(previous)
        )

    def _rotation(self, fields: list[str]) -> tuple[str, Rotation]:
        number, date, tail = _exactly(fields, 3)
        flight = _known(self.timetable, _whole(number), f"flight {number}", "flights.csv")
        _known(self.planes, tail, tail, "aircraft.csv")
        return flight_id(flight.number, _midnight(date)), Rotation(flight, _midnight(date), tail)

    def _booking(self, fields: list[str]) -> Booking:
        name, kind, price, count = _exactly(fields[:4], 4)
        legs = _in_groups(fields[4:], 3)
        if kind not in ("A", "R") or not legs or not {cabin for _, _, cabin in legs} <= CABINS.keys():
            raise ValueError("an itinerary is of type A or R, and has legs in cabins F, B or E")
        _amount(price)
        flights = tuple([self._flight(number, date) for number, date, _ in legs])
        ends = [self.rotations[flight].flight for flight in flights]
        if any(before.destination != after.origin for before, after in pairwise(ends)):
            raise ValueError(f"itinerary {name}: its flights do not join")
        return Booking(name, kind, price, _whole(count), flights, tuple([leg[2] for leg in legs]))

    def _position(self, fields: list[str]) -> list[tuple[str, str, str, tuple[int, ...], int]]:
        airport, wanted = self._airport(fields[0]), [field for field in fields[1:] if field != "#"]
        return [
            (
                airport,
                _known(self._families, model, model, "aircraft.csv"),
                model,
                _seats(seats),
                _whole(count),
            )
            for model, seats, count in _in_groups(wanted, 3)
        ]

    def _delay(self, fields: list[str]) -> tuple[str, int]:
        number, date, minutes = _exactly(fields, 3)
        return self._flight(number, date), -1 if minutes == "-1" else _whole(minutes)

    def _outage(self, fields: list[str]) -> tuple[str, Minute, Minute]:
        tail, first, opens, last, closes = _exactly(fields, 5)
        return (
            _known(self.planes, tail, tail, "aircraft.csv").tail,
            _moment(first, opens),
            _moment(last, closes),
        )

    def _cut(self, fields: list[str]) -> Limit:
        airport, first, opens, last, closes, out, back = _exactly(fields, 7)
        # The challenge's checker lets a cut that passes midnight fill its last day.
        end = _moment(last, closes) if first == last else _midnight(last) + MINUTES_PER_DAY
        return Limit(self._airport(airport), _moment(first, opens), end, _whole(out), _whole(back))


def _usual_limits(fields: list[str]) -> list[Limit]:
    return [
        Limit(fields[0], _clock(opens), _clock(closes) or MINUTES_PER_DAY, _whole(out), _whole(back))
        for out, back, opens, closes in _in_groups(fields[1:], 4)
    ]


_Key = TypeVar("_Key")


def _known(table: Mapping[_Key, _Row], key: _Key, words: str, where: str) -> _Row:
    if key not in table:
        raise ValueError(f"{words} is not in {where}")
    return table[key]


def _exactly(items: list[_Row], count: int, what: str = "fields") -> list[_Row]:
    if len(items) != count:
        raise ValueError(f"expected {count} {what}, and found {len(items)}")
    return items


def _in_groups(fields: list[str], size: int) -> list[list[str]]:
    if len(fields) % size:
        raise ValueError(f"expected fields in groups of {size}, and {len(fields) % size} are left over")
    return [fields[first : first + size] for first in range(0, len(fields), size)]


def _rates(fields: list[str], size: int) -> Rates:
    rates = {tuple(group[:-1]): _amount(group[-1]) for group in _in_groups(fields, size)}
    if odd := [key for key in rates if key[-1] not in HAULS or not CABINS.keys() >= set(key[:-1])]:
        raise ValueError(f"{' '.join(odd[0])} is no cabin (F, B, E) and haul (D, C, I)")
    if size == 3 and len(rates) < len(CABINS) * len(HAULS):
        raise ValueError("expected a price for each cabin and haul")
    return rates


def _whole(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 9):
        raise ValueError(f"{text!r} is not a whole number from 0")
    return int(text)


def _amount(text: str) -> float:
    if not 0 <= (amount := float(text)) < 1e12:
        raise ValueError(f"{text!r} is not a price")
    return amount


def _seats(text: str) -> tuple[int, ...]:
    """Negative numbers stand for no limit."""
    cabins = _exactly(text.split("/"), len(CABINS), "cabins")
    return tuple([-1 if seats == "-1" else _whole(seats) for seats in cabins])


@cache
def _midnight(date: str) -> Minute:
    try:
        return to_minute(datetime.strptime(date, "%d/%m/%y").replace(tzinfo=UTC))
    except ValueError:
        raise ValueError(f"{date!r} is not a date such as 07/01/06") from None


@cache
def _compact(midnight: Minute) -> str:
    return f"{to_datetime(midnight):%y%m%d}"


def _clock(text: str) -> int:
    time, _, days = text.partition("+")
    hours, _, minutes = time.partition(":")
    if not (
        hours.isdigit() and minutes.isdigit() and int(hours) <= 24 and int(minutes) < 60 and len(days) < 3
    ):
        raise ValueError(f"{text!r} is not a time such as 06:30 or 01:15+1")
    return _whole(days or "0") * MINUTES_PER_DAY + 60 * int(hours) + int(minutes)


def _moment(date: str, time: str) -> Minute:
    return _midnight(date) + _clock(time)
