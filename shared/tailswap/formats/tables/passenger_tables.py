"""The tables and settings of passengers, and how they are checked against the flights."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from tailswap.formats.names import Names
from tailswap.formats.reading import Reading
from tailswap.formats.tables.columns import (
    AIRPORT,
    AMOUNT,
    FLAG,
    MINUTES,
    NAME,
    WHOLE,
    Column,
    Context,
    Kind,
    Table,
    choice,
    read_name,
    reference,
)
from tailswap.formats.tables.settings import section
from tailswap.formats.tables.sheets import Sheet
from tailswap.formats.tables.table_reader import Row, read_table, sound_values
from tailswap.formats.tables.time_columns import moment
from tailswap.model import (
    Cabin,
    Downgrade,
    Flight,
    GroundLink,
    Itinerary,
    Journey,
    Leg,
    PassengerRules,
    Scenario,
)
from tailswap.model.airports import distance_km
from tailswap.model.clock import spoken
from tailswap.model.passengers import GROUND_PREFIX, MOST_FLIGHTS, Regulation, Steps

_BETWEEN_FLIGHTS = re.compile(r"\s*(?:->|[,;|>+\u2192])\s*")
_CABINS = {
    "first": "f, first class",
    "business": "c, j, business class",
    "premium": "w, premium economy",
    "economy": "y, m, coach, main, economy class",
}


def _read_flights(cell: Any, context: Context) -> tuple[str, ...]:
    """Ids are between spaces or marks. An id may hold a space itself, as in "ZZ 12 ZZ 14"."""
    reading = context.reading
    names = reading.names["flight"]
    text = str(cell).strip("[]() ")
    if (plain := tuple(text.split(" "))) and all(name in names.names for name in plain):
        return plain
    found = []
    for part in _BETWEEN_FLIGHTS.split(text):
        words = [word.strip("'\"") for word in part.split()]
        if len(words) > 3 * MOST_FLIGHTS:
            raise ValueError(f"has more than the limit of {MOST_FLIGHTS} flights")
        while words:
            size, name = _first_flight(words, reading)
            found += name
            del words[:size]
    if not found:
        raise ValueError(f"{cell!r} names no flight")
    return tuple(found)


def _first_flight(words: Sequence[str], reading: Reading) -> tuple[int, list[str]]:
    """Return how many words the first id takes, and the flights that they name."""
    names, word = reading.names["flight"], read_name(words[0])
    if word.startswith(GROUND_PREFIX) or word in ("-", "/"):
        return 1, [word] if len(word) > 1 else []
    for size in range(min(3, len(words)), 1, -1):
        # "12 14" is two flights, even where there is a flight 1214.
        joined = " ".join(words[:size])
        if joined in names.names or (not names.knows(word) and names.knows(joined)):
            return size, [names.find(joined)]
    for mark in "/-":
        if not names.knows(word) and all(map(names.knows, parts := word.split(mark))):
            return 1, [names.find(part) for part in parts]
    return 1, [reading.find(names, word)]


def _read_steps(cell: Any, context: Context) -> Steps:
    if not isinstance(cell, list) or not all(isinstance(step, list) and len(step) == 2 for step in cell):
        raise ValueError("must be a list of [minutes, amount] pairs, such as [[180, 250], [240, 400]]")
    return tuple((MINUTES.read(late, context), AMOUNT.read(amount, context)) for late, amount in cell)


def _read_own_steps(cell: Any, context: Context) -> Steps:
    pairs = [step.split("=") for step in re.split(r"[\s;|]+|,\s+", re.sub(r"\s*=\s*", "=", str(cell)))]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(f"{cell!r} must be steps of minutes=amount, such as 120=15 300=75")
    return _read_steps(pairs, context)


def _read_cabins(cell: Any, context: Context) -> tuple[Cabin, ...]:
    text = re.sub(r"(?i)premium economy", "premium", re.sub(r"(?i) class\b", "", str(cell)))
    return tuple(_CABIN.read(word, context) for word in re.findall(r"[^\W_]+", text))


def _read_stations(cell: Any, context: Context) -> dict[str, int]:
    if not isinstance(cell, dict):
        raise ValueError("must give minutes by station, such as { CDG = 60 }")
    return {AIRPORT.read(name, context): MINUTES.read(minutes, context) for name, minutes in cell.items()}


def _read_most_flights(cell: Any, context: Context) -> int:
    if not 1 <= (count := WHOLE.read(cell, context)) <= MOST_FLIGHTS:
        raise ValueError(f"must be from 1 to {MOST_FLIGHTS}")
    return count


_FLIGHTS = Kind(_read_flights, " ".join)
_CABIN = choice(Cabin, _CABINS)
_LEG_CABINS = Column("cabins", Kind(_read_cabins, " ".join), "leg cabins")
_OWN_STEPS = Kind(_read_own_steps, lambda steps: " ".join(f"{m}={AMOUNT.write(a)}" for m, a in steps))
_FLIGHTS_HEADERS = "legs, segments, flight ids, flight numbers, flight, flight id, flight number, routing"
_ID_HEADERS = "itinerary id, booking, booking id, booking reference, pnr, record locator, locator, group, ref"
_COUNT_HEADERS = "pax, count, passenger count, pax count, number of passengers, party size, size, seats"
_FURTHER = tuple(f"flight_{number}" for number in range(2, 5))

ITINERARIES = Table(
    "itineraries",
    (
        Column("id", NAME, f"itinerary, {_ID_HEADERS}", required=True),
        Column("flights", _FLIGHTS, f"{_FLIGHTS_HEADERS}, flight 1, leg 1, segment 1", required=True),
        *(Column(name, _FLIGHTS, f"leg {name[-1]}, segment {name[-1]}") for name in _FURTHER),
        Column("passengers", WHOLE, _COUNT_HEADERS, required=True),
        Column("cabin", _CABIN, "cabin class, travel class, compartment"),
        Column("fare", AMOUNT, "ticket price"),
        Column("delay_cost", AMOUNT, "delay cost per minute"),
        Column("rebooking_cost", AMOUNT),
        Column("not_carried_cost", AMOUNT),
        Column("available_from", moment("origin", on="")),
        Column("latest_arrival", moment("destination", on=""), "arrive by"),
        Column("distance_km", WHOLE),
        Column("compensated", FLAG),
        _LEG_CABINS,
        Column("care", _OWN_STEPS),
    ),
    aliases="itinerary, bookings",
)

GROUND_LINKS = Table(
    "ground_links",
    (
        Column("origin", AIRPORT, "from", required=True),
        Column("destination", AIRPORT, "to", required=True),
        Column("minutes", MINUTES, "duration, travel time, mins", required=True),
        Column("cost", AMOUNT, "price"),
    ),
    key=("origin", "destination"),
)

FLOWN_PASSENGERS = Table(
    "flown_passengers",
    (
        Column("itinerary", reference("itinerary"), f"id, {_ID_HEADERS}", required=True),
        Column("count", WHOLE, f"passengers, {_COUNT_HEADERS}", required=True),
        Column("flights", _FLIGHTS, _FLIGHTS_HEADERS),
        _LEG_CABINS,
        Column("set_out", moment(on="")),
    ),
)

DOWNGRADES = Table(
    "downgrades",
    (
        Column("booked", _CABIN, "booked cabin, from", required=True),
        Column("given", _CABIN, "given cabin, to", required=True),
        Column("price", AMOUNT, "cost", required=True),
        Column("haul", NAME),
    ),
)
PASSENGER_TABLES = ITINERARIES, GROUND_LINKS, FLOWN_PASSENGERS, DOWNGRADES

_STEPS = Kind(_read_steps, lambda steps: [[minutes, AMOUNT.write(amount)] for minutes, amount in steps])
PASSENGER_SETTINGS = Column(
    "passengers",
    section(
        Column("min_connection_minutes", MINUTES),
        Column("connection_minutes", Kind(_read_stations, dict)),
        Column("compensation", _STEPS),
        Column("care", _STEPS),
        Column("regulation", choice(Regulation, {"eu261": "ec261"})),
        Column("extraordinary", FLAG),
        Column("max_flights", Kind(_read_most_flights)),
        Column("keep_within_minutes", MINUTES),
        Column("move_anyone", FLAG),
        Column("strict_connections", FLAG),
    ),
)


def read_passengers(
    sheets: Mapping[str, Sheet],
    settings: Mapping[str, Any],
    flights: Mapping[str, Flight],
    flown: Mapping[str, Leg],
    reading: Reading,
) -> dict[str, Any]:
    """Return the passenger fields of a scenario, given the values of its [passengers] settings."""
    rules, links = PassengerRules(**settings, downgrades=_downgrades(sheets, reading)), {}
    for row in read_table(sheets.get(GROUND_LINKS.name), GROUND_LINKS, reading) or ():
        if row.sound and row.values["origin"] == row.values["destination"]:
            row.fault(reading, "destination", "is the same as the origin")
        elif row.sound:
            link = GroundLink(**row.values)
            links[link.id] = link
    rows = read_table(sheets.get(ITINERARIES.name), _with_ends(flights), reading) or []
    reading.names["itinerary"] = Names("itinerary", (row.values["id"] for row in rows if "id" in row.values))
    seen: dict[str, int] = {}
    for row in rows:
        if row.sound and (first := seen.setdefault(row.values["id"], row.number)) != row.number:
            advice = "give a booking one row, with all its flights in one cell"
            row.fault(reading, "id", f"{row.values['id']} is already in row {first}; {advice}")
        elif row.sound:
            _complete(row, flights, links, rules, reading)
    itineraries = {row["id"]: Itinerary(**row) for row in sound_values(rows)}
    if lost := sum(not row.sound for row in rows) * (not reading.problems):
        reading.note(f"{lost:,} itineraries are on flights of other days or airlines, and were left out.")
    facts = read_table(sheets.get(FLOWN_PASSENGERS.name), FLOWN_PASSENGERS, reading) or []
    facts = [row for row in facts if row.sound and row.values["itinerary"] in itineraries]
    if not reading.problems:
        _check_facts(facts, itineraries, flights, {**flown, **links}, reading)
    return {
        "itineraries": itineraries,
        "passenger_rules": rules,
        "ground_links": tuple(links.values()),
        "flown_passengers": tuple(Journey(**row) for row in sound_values(facts)),
    }


def passenger_records(scenario: Scenario) -> dict[Table, Sequence[Any]]:
    return {
        ITINERARIES: list(scenario.itineraries.values()),
        GROUND_LINKS: scenario.ground_links,
        FLOWN_PASSENGERS: scenario.flown_passengers,
        DOWNGRADES: scenario.passenger_rules.downgrades,
    }


def _downgrades(sheets: Mapping[str, Sheet], reading: Reading) -> tuple[Downgrade, ...]:
    rows = read_table(sheets.get(DOWNGRADES.name), DOWNGRADES, reading) or []
    seen: dict[tuple[Any, ...], int] = {}
    for row in (row for row in rows if row.sound):
        booked, given = row.values["booked"], row.values["given"]
        if _rank(given) <= _rank(booked):
            row.fault(reading, "given", f"{given} is not below {booked}")
        elif (first := seen.setdefault((booked, given, row.values.get("haul")), row.number)) != row.number:
            row.fault(reading, "booked", f"{booked} to {given} is already in row {first}")
    return tuple(Downgrade(**row) for row in sound_values(rows))


def _rank(cabin: Cabin) -> int:
    return list(Cabin).index(cabin)


def _with_ends(flights: Mapping[str, Flight]) -> Table:
    """Return the table whose flights also tell the row its ends, on whose clocks its local times are."""

    def read(cell: Any, context: Context) -> tuple[str, ...]:
        names = _read_flights(cell, context)
        for flight in filter(None, map(flights.get, names)):
            context.row.setdefault("origin", flight.origin)
            context.row["destination"] = flight.destination
        return names

    kind = Kind(read)
    columns = (replace(c, kind=kind) if c.kind is _FLIGHTS else c for c in ITINERARIES.columns)
    return replace(ITINERARIES, columns=tuple(columns))


def _complete(
    row: Row,
    flights: Mapping[str, Flight],
    links: Mapping[str, GroundLink],
    rules: PassengerRules,
    reading: Reading,
) -> None:
    """Join a row's flights into one journey, with a ground link wherever it changes airports."""
    values = row.values
    names = [name for column in ("flights", *_FURTHER) for name in values.pop(column, ())]
    ends = values.pop("origin", ""), values.pop("destination", "")
    booked = [flights[name] for name in names if name in flights]
    if reading.problems and any(name not in flights and not name.startswith(GROUND_PREFIX) for name in names):
        row.sound = False  # That flight's own row is at fault, and has been named.
        return
    if not 1 <= len(booked) <= MOST_FLIGHTS:
        row.fault(reading, "flights", f"must have from 1 to {MOST_FLIGHTS} flights")
        return
    steps = [booked[0].id]
    for before, after in pairwise(booked):
        if before.destination != after.origin:
            steps.append(GroundLink(before.destination, after.origin, 0).id)
            if steps[-1] not in links:
                where = f"{before.id} lands at {before.destination}, and {after.id} leaves {after.origin}"
                row.fault(reading, "flights", f"{where}; check their order, or add a ground link")
        if row.sound and after.departure < before.arrival:
            when = f"{after.id} leaves at {spoken(after.departure)}"
            row.fault(reading, "flights", f"{when}, before {before.id} lands at {spoken(before.arrival)}")
        steps.append(after.id)
    if row.sound and (idle := set(names) - set(steps)):
        row.fault(reading, "flights", f"{min(idle)} does not lead from one of its flights to the next")
    values["flights"] = tuple(steps)
    if values.get("cabins"):
        _spread_cabins(row, reading)
    if values.get("latest_arrival", booked[-1].arrival) < booked[-1].arrival:
        row.fault(reading, "latest_arrival", f"is before the booked arrival, {spoken(booked[-1].arrival)}")
    if rules.regulation and "distance_km" not in values:
        if (distance := distance_km(*ends)) is None:
            row.fault(
                reading, "distance_km", f"is needed under {rules.regulation}: {'-'.join(ends)} is on no map"
            )
        else:
            values["distance_km"] = round(distance)


def _spread_cabins(row: Row, reading: Reading) -> None:
    """Give each step a cabin, ground links too. The booking's own is the best of them unless it is stated."""
    cabins, steps = row.values["cabins"], row.values["flights"]
    best = min(cabins, key=_rank)
    own = row.values.setdefault("cabin", best)
    flights = [step for step in steps if not step.startswith(GROUND_PREFIX)]
    if _rank(best) < _rank(own):
        row.fault(reading, "cabins", f"{best} is above the booking's cabin, {own}")
    elif len(cabins) == len(flights):
        row.values["cabins"] = tuple(dict(zip(flights, cabins, strict=True)).get(step, own) for step in steps)
    elif len(cabins) != len(steps):
        row.fault(reading, "cabins", f"must name a cabin for each of the {len(flights)} flights")


def _check_facts(
    rows: Sequence[Row],
    itineraries: Mapping[str, Itinerary],
    flights: Mapping[str, Flight],
    taken: Mapping[str, Leg | GroundLink],
    reading: Reading,
) -> None:
    counts: Counter[str] = Counter()
    for row in rows:
        itinerary = itineraries[row.values["itinerary"]]
        counts[itinerary.id] += row.values["count"]
        if counts[itinerary.id] > itinerary.passengers:
            what = (
                f"makes {counts[itinerary.id]} of {itinerary.id}, which has {itinerary.passengers} passengers"
            )
            row.fault(reading, "count", what)
        if len(row.values.get("cabins", ())) not in (0, len(row.values.get("flights", ()))):
            row.fault(reading, "cabins", "must name a cabin for each of the flights")
        station = flights[itinerary.flights[0]].origin
        for name in row.values.get("flights", ()):
            if name not in taken:
                row.fault(reading, "flights", f"{name} is neither among the flown legs nor a ground link")
                break
            if taken[name].origin != station:
                row.fault(reading, "flights", f"they are at {station}, and {name} left {taken[name].origin}")
                break
            station = taken[name].destination
