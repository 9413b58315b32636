"""The main tables and settings of a scenario. The reader and the writer both follow these."""

import re
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from tailswap.formats.reading import STATION_TIME, DateOrder, DecimalMark
from tailswap.formats.tables.columns import (
    AIRPORT,
    AMOUNT,
    FLAG,
    MINUTES,
    NAME,
    PERIOD,
    WHOLE,
    Column,
    Context,
    Kind,
    Table,
    by_name,
    choice,
    read_name,
    reference,
    several,
)
from tailswap.formats.tables.contents import Holds, says_cancelled
from tailswap.formats.tables.settings import section
from tailswap.formats.tables.time_columns import DATE, moment
from tailswap.formats.weekdays import read_weekdays
from tailswap.model import DisruptionKind, LockKind
from tailswap.model.airports import zone_name

FORMAT_VERSION = 1

TARGET_NOUNS = {
    DisruptionKind.FLIGHT_DELAY: "flight",
    DisruptionKind.FLIGHT_CANCELLED: "flight",
    DisruptionKind.FLIGHT_SLOT: "flight",
    DisruptionKind.AIRCRAFT_OUT: "tail",
    DisruptionKind.AIRPORT_CLOSED: "airport",
    DisruptionKind.AIRPORT_RATE: "airport",
    DisruptionKind.GROUND_LIMIT: "airport",
    DisruptionKind.CREW_OUT: "crew",
}

FLIGHT_HEADERS = (
    "flight id, leg id, flight, flight number, flight no, flight nr, flight num, flt, flt no, flt nr"
)
STATION_HEADERS = "airport, location, stn"
START_HEADERS = "from, start time, begin, since"
END_HEADERS = "to, until, end time, finish"
DAY = Column("date", DATE, "flight date, departure date, dep date, date of flight, dof")
START_DAY = Column("date", DATE, f"start date, from date, {DAY.aliases}")
END_DAY = Column("end_date", DATE, "to date, until date, finish date")

# Headings about a flight's ends are also understood word by word: see vocabulary.py.
_NUMBER = (
    f"{FLIGHT_HEADERS}, flt num, flt number, flt id, flight nbr, flt nbr, fl num, flight code, flight iata, "
    "flight designator, ident iata, ident, flight icao, callsign, number, voo, numero voo, vuelo, "
    "numero vuelo, "
    "vol, numero vol, flug, flugnummer, volo, 航班id, 航班唯一编号, 航班号"
)
_TAIL = (
    "reg, registration, tail number, tail no, tail num, tail id, aircraft reg, ac reg, aircraft "
    "registration, "
    "ac registration, registration number, reg no, regn, rego, aircraft tail, aircraft id, ac id, "
    "aircraft no, "
    "aircraft number, plane id, ship, ship no, nose, matricula, immatriculation, kennzeichen, "
    "飞机id, 飞机尾号, "
    "机尾号, 机号, aircraft, ac, acft, plane"
)
FLEET = Column(
    "fleet",
    NAME,
    "type, aircraft type, ac type, acft type, equipment, equip, eqp, eqpt, eqt, equipment type, subfleet, "
    "fleet type, aircraft model, type code, 机型, 飞机型号, model",
    holds=Holds.TYPES,
    loosely="aircraft, ac, acft, plane, aircraft code, aircraft id, subtype, config",
    never=(Holds.REGISTRATIONS, Holds.SERVICES),
    names=True,
)
_OWN_TAIL = Column("tail", NAME, _TAIL, holds=Holds.REGISTRATIONS, never=(Holds.TYPES,), names=True)
_TEXT = Kind(lambda cell, context: str(cell))
_SEATS = Column("seats", WHOLE, "capacity, seat count, seat capacity, total seats, 座位数")
_ORIGIN = (
    "from, orig, org, adep, departure airport, departure station, dep airport, dep stn, dep, departure, "
    "起飞机场, 出发机场, departure city, origin half"
)
_DESTINATION = (
    "to, dest, dst, ades, arrival airport, arrival station, arr airport, arr stn, arr, arrival, "
    "降落机场, 到达机场, arrival city, destination half"
)
_DEPARTURE = (
    "departure time, dep time, departs, dep, partida, salida, depart, abflug, "
    "起飞时间, start time, estimated departure"
)
_ARRIVAL = (
    "arrival time, arr time, arrives, arr, chegada, llegada, arrivee, ankunft, "
    "降落时间, 到达时间, end time, estimated arrival"
)
_PASSENGERS = (
    "pax, booked, pax booked, booked pax, booked passengers, passengers booked, passenger count, pax count, "
    "total pax, pax total, total passengers, 旅客数"
)
_FIRST_DATE = (
    "effective from, eff from, valid from, period from, from date, date from, start date, period start, "
    "effective date, eff date, effective, first date half"
)
_LAST_DATE = (
    "effective to, effective until, eff to, valid to, valid until, period to, to date, date to, end date, "
    "period end, discontinue date, discontinued date, disc date, discontinue, last date half"
)


def _read_last_date(cell: Any, context: Context) -> date | None:
    return None if str(cell).upper() in ("00XXX00", "UFN") else DATE.read(cell, context)


def _read_cancelled(cell: Any, context: Context) -> bool:
    return says_cancelled(cell) or FLAG.read(re.sub(r"[.,]0+$", "", str(cell)), context)


def _read_target(cell: Any, context: Context) -> str:
    noun = TARGET_NOUNS.get(context.row.get("kind", ""))
    return (NAME if noun is None else AIRPORT if noun == "airport" else reference(noun)).read(cell, context)


def _read_routes(cell: Any, context: Context) -> frozenset[tuple[str, str]]:
    """A route is one way. Its ends are between a dash, or between a > if their names have dashes."""
    routes = set()
    for route in re.split(r"[\s,;|]+", re.sub(r"\s*(-?>|-)\s*", r"\1", str(cell)).strip(",;| ")):
        ends = re.split("-?>" if ">" in route else "-", route)
        if len(ends) != 2 or not all(ends):
            raise ValueError(f"{route!r} is no route; write routes as CPH-OSL OSL-CPH")
        routes.add((read_name(ends[0]), read_name(ends[1])))
    return frozenset(routes)


def _write_routes(routes: frozenset[tuple[str, str]]) -> str:
    return " ".join((">" if "-" in "".join(ends) else "-").join(ends) for ends in sorted(routes))


def time_zone_name(name: str) -> str:
    return STATION_TIME if name.lower() in (STATION_TIME, "local") else zone_name(name)


def _read_steps(cell: Any, context: Context) -> tuple[tuple[int, float], ...]:
    if not isinstance(cell, list) or not all(isinstance(step, list) and len(step) == 2 for step in cell):
        raise ValueError("must be a list of [minutes, factor] pairs, such as [[30, 2], [120, 4]]")
    steps = tuple((MINUTES.read(after, context), AMOUNT.read(factor, context)) for after, factor in cell)
    if any(later[0] <= earlier[0] for earlier, later in pairwise(steps)):
        raise ValueError("must be in ascending order of minutes")
    return steps


FLIGHTS = Table(
    "flights",
    (
        Column("id", NAME, _NUMBER, required=True),
        Column("carrier", _TEXT, "airline, airline code, carrier code, operator"),
        Column("origin", AIRPORT, _ORIGIN, required=True, holds=Holds.AIRPORTS, never=(Holds.DATES,)),
        Column(
            "destination", AIRPORT, _DESTINATION, required=True, holds=Holds.AIRPORTS, never=(Holds.DATES,)
        ),
        Column("first_date", DATE, _FIRST_DATE, holds=Holds.DATES, loosely="from, start"),
        Column(
            "last_date",
            Kind(_read_last_date, family="time"),
            _LAST_DATE,
            holds=Holds.DATES,
            loosely="to, until, till, end",
        ),
        Column(
            "weekdays",
            Kind(lambda cell, context: read_weekdays(read_name(cell))),
            "days of operation, days of week, operating days, op days, days, dow, doop",
            holds=Holds.WEEKDAYS,
            loosely="frequency, freq, pattern, weekday, day of week",
        ),
        Column(
            "date",
            DATE,
            "flight date, fl date, date of flight, operating date, day of origin, 日期, dof",
            preferred="departure date, dep date, 起飞日期",
            holds=Holds.DATES,
            loosely="day",
        ),
        Column("arrival_date", DATE, "arr date, 降落日期, 到达日期"),
        Column(
            "departure",
            moment("origin"),
            _DEPARTURE,
            required=True,
            preferred="scheduled departure, 计划起飞时间",
            holds=Holds.TIMES,
        ),
        Column(
            "arrival",
            moment("destination", on="arrival_date", after="departure"),
            _ARRIVAL,
            required=True,
            preferred="scheduled arrival, 计划到达时间",
            holds=Holds.TIMES,
        ),
        _OWN_TAIL,
        Column("passengers", WHOLE, _PASSENGERS),
        Column("cancel_cost", AMOUNT, "cancellation cost"),
        Column("delay_cost", AMOUNT, "delay cost per minute"),
        Column("through_from", NAME),
        Column("max_delay_minutes", MINUTES, "max delay, delay limit"),
        FLEET,
        _SEATS,
        Column(
            "cancelled", Kind(_read_cancelled), "canceled, is cancelled, is canceled, cnl, cancelled flag"
        ),
        Column("status", _TEXT, "flight status, leg status, state, leg state", holds=Holds.CANCELLATIONS),
    ),
    aliases="schedule, timetable, legs",
)

AIRCRAFT = Table(
    "aircraft",
    (
        replace(_OWN_TAIL, required=True, never=()),
        FLEET,
        Column("station", AIRPORT, f"start station, {STATION_HEADERS}, position", names=True),
        Column(
            "turn_minutes",
            MINUTES,
            "turn, turn time, turnaround, min turn, minimum turn, mgt, tat",
        ),
        _SEATS,
        Column("end_station", AIRPORT),
        DAY,
        Column("available_from", moment("station")),
        Column("available_until", moment("tail", on="", after="available_from"), "available to"),
        Column("spare", FLAG),
        Column("barred", several(AIRPORT), "barred from, barred airports"),
        Column("first_seats", WHOLE, "first class seats, f seats"),
        Column("business_seats", WHOLE, "business class seats, c seats, j seats"),
        Column("premium_seats", WHOLE, "premium economy seats, w seats"),
        Column("model", NAME, "variant"),
        Column("hourly_cost", AMOUNT, "cost per hour, cost per block hour, block hour cost"),
        Column("range_minutes", MINUTES, "longest block, max block time"),
        Column("transit_minutes", MINUTES, "transit, transit time"),
        Column("barred_routes", Kind(_read_routes, _write_routes)),
        Column("surface", FLAG),
    ),
    aliases="fleet, tails",
    key=("tail",),
)

MAINTENANCE = Table(
    "maintenance",
    (
        Column("tail", reference("tail"), _TAIL, required=True),
        Column("station", AIRPORT, STATION_HEADERS, required=True),
        START_DAY,
        END_DAY,
        Column("start", moment("station"), START_HEADERS, required=True),
        Column("end", moment("station", on="end_date", after="start"), END_HEADERS, required=True),
        Column("mandatory", FLAG),
        Column("flying_minutes", MINUTES, "flying time left, flying left, remaining flying time"),
        Column("earliest_start", moment("station"), "earliest, not before"),
        Column("latest_start", moment("station"), "latest, not after"),
        Column("other_stations", several(AIRPORT), "alternate stations, also at"),
        Column("move_cost", AMOUNT),
        Column("station_cost", AMOUNT),
    ),
    aliases="checks",
)

_KINDS = {
    "flight_delay": "delay, delayed",
    "flight_cancelled": "flight canceled, cancelled, canceled, cancellation",
    "flight_slot": "slot",
    "aircraft_out": "aog, grounded",
    "airport_closed": "closed, closure",
    "airport_rate": "rate",
    "ground_limit": "stands, parking",
}
DISRUPTIONS = Table(
    "disruptions",
    (
        Column("kind", choice(DisruptionKind, _KINDS), "type, disruption, event", required=True),
        Column("target", Kind(_read_target), "subject", required=True),
        START_DAY,
        END_DAY,
        Column("start", moment("target"), START_HEADERS),
        Column("end", moment("target", on="end_date", after="start"), END_HEADERS),
        Column("minutes", MINUTES, "delay, delay minutes, mins"),
        Column("departures_per_hour", WHOLE, "departure rate, departures"),
        Column("arrivals_per_hour", WHOLE, "arrival rate, arrivals"),
        Column("period_minutes", PERIOD, "per"),
        Column("stands", WHOLE, "max aircraft, aircraft on ground"),
        Column("reported_at", moment("target"), "reported"),
    ),
)

LOCKS = Table(
    "locks",
    (
        Column("kind", choice(LockKind), "type, lock", required=True),
        Column("flight", reference("flight"), FLIGHT_HEADERS, required=True),
        Column("tail", reference("tail"), _TAIL),
        DAY,
        Column("time", moment("flight")),
    ),
)

SUBSTITUTIONS = Table(
    "substitutions",
    (
        Column("fleet", reference("fleet"), "planned fleet", required=True),
        Column("substitute", reference("fleet"), "substitute fleet", required=True),
        Column("cost", AMOUNT, "price"),
    ),
    key=("fleet", "substitute"),
)

FLOWN = Table(
    "flown",
    (
        Column("flight", NAME, FLIGHT_HEADERS, required=True),
        Column("tail", reference("tail"), _TAIL, required=True),
        Column("origin", NAME, "from"),
        Column("destination", NAME, "to"),
        DAY,
        Column(
            "departure", moment("flight"), "out, departure time", preferred="actual departure", required=True
        ),
        Column(
            "arrival",
            moment("destination", on="", after="departure"),
            "in, arrival time, estimated arrival",
            preferred="actual arrival",
            required=True,
        ),
    ),
    key=("flight",),
)

CONVENTIONS = (
    Column("format_version", WHOLE),
    Column("time_zone", Kind(lambda cell, context: time_zone_name(read_name(cell)))),
    Column("date_order", choice(DateOrder)),
    Column("decimal", choice(DecimalMark)),
    Column("zones", by_name(Kind(lambda cell, context: zone_name(read_name(cell))))),
    Column("columns", by_name(by_name(Kind(lambda cell, context: str(cell).strip())))),
    Column("sheets", by_name(_TEXT)),
)
"""The settings that say how to read the tables, and so are read before them."""

_PRICES = (
    "cancellation delay_per_minute swap spilled_passenger imbalance missed_maintenance spare_callout "
    "crew_change deadhead standby_callout crew_stranded ferry extra_flight broken_through excess_aircraft"
)
LATER_PRICES = (
    "imbalance_model",
    "imbalance_seating",
    *(f"passenger_{name}" for name in ("delay_per_minute", "rebooking", "not_carried")),
    *(f"passenger_{name}" for name in ("downgrade", "meal", "hotel")),
)
"""Release 0.1 refuses settings that it does not know, so these are written only if they are not 0."""
SETTINGS = (
    Column("now", moment()),
    Column("max_delay_minutes", MINUTES),
    Column("strict_turns", FLAG),
    Column(
        "costs",
        section(
            *(Column(name, AMOUNT) for name in (*_PRICES.split(), *LATER_PRICES)),
            Column("billing_minutes", PERIOD),
            Column("delay_steps", Kind(_read_steps)),
        ),
    ),
)
