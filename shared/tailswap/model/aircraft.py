"""An aircraft, its maintenance checks, and where aircraft are wanted at the end."""

from dataclasses import dataclass

from tailswap.model.clock import Minute


@dataclass(frozen=True, slots=True)
class Aircraft:
    """One tail, standing at `station` before its first leg."""

    tail: str
    fleet: str
    station: str
    turn_minutes: int
    seats: int | None = None
    available_from: Minute | None = None
    available_until: Minute | None = None
    end_station: str | None = None
    spare: bool = False
    """A spare costs `spare_callout` once it flies."""
    barred: frozenset[str] = frozenset()
    """Airports that this tail may neither leave nor land at."""
    first_seats: int = 0
    business_seats: int = 0
    premium_seats: int = 0
    """These are among `seats`, and the rest are economy."""
    model: str | None = None
    """Within its fleet, as A319 among the A320 family."""
    hourly_cost: float = 0
    """Of block time. A plan pays for what it flies beyond the schedule, and saves what it flies less."""
    range_minutes: int | None = None
    """Its longest block time."""
    transit_minutes: int | None = None
    """Its ground time before a later leg of a through flight, in place of the turn."""
    barred_routes: frozenset[tuple[str, str]] = frozenset()
    """Pairs (origin, destination) that it may not fly."""
    surface: bool = False
    """A coach or train with a flight number. No airport's limit or closure concerns it."""

    @property
    def seating(self) -> str:
        """Its cabins as airlines write them, such as F10C36Y240, or "" if its seats are not stated."""
        better = {"F": self.first_seats, "C": self.business_seats, "W": self.premium_seats}
        cabins = better | {"Y": max(0, (self.seats or 0) - sum(better.values()))}
        return "".join(f"{letter}{seats}" for letter, seats in cabins.items() if seats)


@dataclass(frozen=True, slots=True)
class Maintenance:
    """A check for which the tail should be on the ground at `station` throughout."""

    tail: str
    station: str
    start: Minute
    end: Minute
    mandatory: bool = False
    """A plan that misses it is illegal, and not merely dearer."""
    flying_minutes: int | None = None
    """The block time left before it, from the tail's first leg in the scenario. To fly more is to miss it."""
    earliest_start: Minute | None = None
    latest_start: Minute | None = None
    """A plan may move its start within these, at `move_cost`. It stays as long."""
    other_stations: frozenset[str] = frozenset()
    """A plan may move it to one of these, at `station_cost`."""
    move_cost: float = 0
    station_cost: float = 0

    @property
    def starts(self) -> tuple[Minute, Minute]:
        """Its first and last start."""
        return min(self.start, self.earliest_start or self.start), max(self.start, self.latest_start or 0)

    @property
    def last_end(self) -> Minute:
        return self.starts[1] + self.end - self.start

    @property
    def stations(self) -> tuple[str, ...]:
        return self.station, *sorted(self.other_stations - {self.station})

    @property
    def movable(self) -> bool:
        return self.starts != (self.start, self.start) or len(self.stations) > 1

    def at(self, station: str, start: Minute) -> "Maintenance":
        """Return the check held at a place, from which it cannot move."""
        end = start + self.end - self.start
        return Maintenance(self.tail, station, start, end, self.mandatory, self.flying_minutes)


@dataclass(frozen=True, slots=True)
class EndPosition:
    """Aircraft that are wanted at a station at the end. With no model or seating, any will do."""

    station: str
    fleet: str
    count: int = 1
    model: str | None = None
    seating: str | None = None
    """As `Aircraft.seating` writes it."""
