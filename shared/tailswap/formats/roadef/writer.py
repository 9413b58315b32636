"""A plan as the challenge's two solution files."""

from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path

from tailswap.formats.roadef.instance import CABINS, Instance
from tailswap.model import InputError, Leg, Minute, Plan, Scenario
from tailswap.model.clock import MINUTES_PER_DAY, to_datetime
from tailswap.rules.passengers.bookings import bookings_of

LETTERS = {cabin: letter for letter, cabin in CABINS.items()}
Names = Mapping[str, tuple[int, Minute]]
"""Each flight's number, and the midnight of its date."""


def write_solution(source: Path, scenario: Scenario, plan: Plan, folder: Path) -> None:
    """Write a plan of the instance in `source`. An added flight gets an unused number, and its own date."""
    instance = Instance(source)
    names = {name: (row.flight.number, row.midnight) for name, row in instance.rotations.items()}
    added = sorted(
        (leg for leg in plan.legs.values() if leg.flight not in names), key=lambda leg: leg.departure
    )
    for number, leg in zip(count(max(instance.timetable, default=0) + 1), added):
        names[leg.flight] = number, leg.departure - leg.departure % MINUTES_PER_DAY
    files = {
        "sol_rotations.csv": _rotations(instance, scenario, plan, names),
        "sol_itineraries.csv": _itineraries(instance, scenario, plan, names),
    }
    try:
        folder.mkdir(exist_ok=True)
        for name, lines in files.items():
            (folder / name).write_text("".join(f"{line}\n" for line in (*lines, "#")), "latin-1")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{folder}: the solution cannot be written: {error}") from error


def _rotations(instance: Instance, scenario: Scenario, plan: Plan, names: Names) -> Iterator[str]:
    for name, (number, midnight) in names.items():
        if (leg := plan.legs.get(name)) is None:
            flight = scenario.flights[name]
            leg = Leg(name, "cancelled", flight.origin, flight.destination, flight.departure, flight.arrival)
        previous = row.flight.previous if (row := instance.rotations.get(name)) else 0
        times = f"{_clock(leg.departure - midnight)} {_clock(leg.arrival - midnight)}"
        yield f"{number} {leg.origin} {leg.destination} {times} {previous} {_date(midnight)} {leg.tail}"


def _itineraries(instance: Instance, scenario: Scenario, plan: Plan, names: Names) -> list[str]:
    """Lines without legs come first: the checker would price one as the stranded line before it."""
    booked, parties = {each.id: each for each in instance.bookings}, bookings_of(scenario).parties
    spelt = {name: f"{number} {_date(midnight)}" for name, (number, midnight) in names.items()}
    lines = []
    for journey in plan.passengers:
        booking, best = booked[journey.itinerary], LETTERS[scenario.itineraries[journey.itinerary].cabin]
        flights = journey.flights or parties[journey.itinerary][0].taken
        usual = dict(zip(booking.flights, booking.cabins, strict=True))
        cabins = [LETTERS[cabin] for cabin in journey.cabins] or [usual.get(name, best) for name in flights]
        legs = [f"{spelt[name]} {cabin}" for name, cabin in zip(flights, cabins, strict=True)]
        fields = booking.id, booking.kind, booking.price, str(journey.count), *legs
        lines.append((bool(legs), " ".join(fields) + " cancelled" * (not journey.flights)))
    return [line for _, line in sorted(lines, key=lambda pair: pair[0])]


def _clock(minutes: int) -> str:
    days, minutes = divmod(minutes, MINUTES_PER_DAY)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f"+{days}" * bool(days)


def _date(midnight: Minute) -> str:
    return f"{to_datetime(midnight):%d/%m/%y}"
