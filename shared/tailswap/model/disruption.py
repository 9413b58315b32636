"""What has gone wrong, and the curfews and capacities that hold every day."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from enum import StrEnum
from zoneinfo import ZoneInfo

from tailswap.model.clock import NEVER, Minute, spoken, to_datetime, to_minute

LONGEST_SLOT_MINUTES = 180


class DisruptionKind(StrEnum):
    FLIGHT_DELAY = "flight_delay"
    FLIGHT_CANCELLED = "flight_cancelled"
    AIRCRAFT_OUT = "aircraft_out"
    AIRPORT_CLOSED = "airport_closed"
    AIRPORT_RATE = "airport_rate"
    CREW_OUT = "crew_out"
    FLIGHT_SLOT = "flight_slot"
    GROUND_LIMIT = "ground_limit"


@dataclass(frozen=True, slots=True)
class Disruption:
    """One report about a flight, tail, airport or crew member. Intervals exclude their end."""

    kind: DisruptionKind
    target: str
    start: Minute = 0
    end: Minute = NEVER
    minutes: int = 0
    departures_per_hour: int | None = None
    arrivals_per_hour: int | None = None
    reported_at: Minute | None = None
    period_minutes: int = 60
    """A rate's limits hold for each period of this length, counted from `start`."""
    stands: int | None = None
    """For a limit on the ground, the most aircraft that may be there at once."""

    @property
    def standing(self) -> bool:
        """Whether it states an airport's stands, which hold on any day, and so is no trouble in itself."""
        return self.kind == DisruptionKind.GROUND_LIMIT and (self.start, self.end) == (0, NEVER)

    def covers(self, minute: Minute) -> bool:
        return self.start <= minute < self.end

    def __str__(self) -> str:
        since = f" from {spoken(self.start)}" if self.start else ""
        span = since + (f" until {spoken(self.end)}" if self.end < NEVER else "")
        match self.kind:
            case DisruptionKind.FLIGHT_DELAY:
                return f"{self.target} reported {self.minutes} min late"
            case DisruptionKind.FLIGHT_CANCELLED:
                return f"{self.target} reported cancelled"
            case DisruptionKind.FLIGHT_SLOT:
                return f"{self.target}'s slot to leave from {spoken(self.start)} to {spoken(self.end - 1)}"
            case DisruptionKind.AIRPORT_CLOSED:
                return f"{self.target} closed{span}"
            case DisruptionKind.AIRPORT_RATE:
                limits = _rate(self.departures_per_hour, self.arrivals_per_hour, self.period_minutes)
                return f"{self.target} limited to {limits}{span}"
            case DisruptionKind.GROUND_LIMIT:
                return f"{self.target} limited to {self.stands} aircraft on the ground{span}"
            case DisruptionKind.AIRCRAFT_OUT:
                return f"{self.target} out of service{span}"
            case DisruptionKind.CREW_OUT:
                return f"{self.target} reported out{span}"


@dataclass(frozen=True, slots=True)
class Curfew:
    """No departure or arrival from `start` to `end` on the airport's own clock, every night."""

    airport: str
    start: time
    end: time
    zone: str
    since: Minute = 0
    until: Minute = NEVER
    """It holds for the nights that begin between these."""

    def nights(self, first: Minute, last: Minute) -> list[tuple[Minute, Minute]]:
        """Return the closed intervals that touch `first` to `last`, following summer time."""
        nights = _daily(self.start, self.end, self.zone, first, last)
        return [(start, end) for start, end in nights if self.since <= start < self.until]


@dataclass(frozen=True, slots=True)
class Capacity:
    """The movements that an airport takes in each period from `start` to `end` on its own clock, daily."""

    airport: str
    start: time
    end: time
    zone: str
    departures: int | None = None
    arrivals: int | None = None
    period_minutes: int = 60
    since: Minute = 0
    until: Minute = NEVER
    """It holds for the periods that begin between these."""

    def days(self, first: Minute, last: Minute) -> list[tuple[Minute, Minute]]:
        """Return its intervals that touch `first` to `last`, following summer time."""
        return _daily(self.start, self.end, self.zone, first, last)

    def __str__(self) -> str:
        limits = _rate(self.departures, self.arrivals, self.period_minutes)
        return f"{self.airport} takes {limits} from {self.start:%H:%M} to {self.end:%H:%M} local"


def _rate(departures: int | None, arrivals: int | None, period: int) -> str:
    rates = {"departure": departures, "arrival": arrivals}
    limits = " and ".join(f"{n} {what}{'s' * (n != 1)}" for what, n in rates.items() if n is not None)
    return f"{limits} {'an hour' if period == 60 else f'in {period} min'}"


def _daily(opens: time, closes: time, zone: str, first: Minute, last: Minute) -> list[tuple[Minute, Minute]]:
    clock, day = ZoneInfo(zone), to_datetime(first, zone).date() - timedelta(days=1)
    overnight = timedelta(days=1 if closes <= opens else 0)
    intervals = []
    while (start := to_minute(datetime.combine(day, opens, clock))) <= last:
        end = to_minute(datetime.combine(day + overnight, closes, clock))
        if end > first:
            intervals.append((start, end))
        day += timedelta(days=1)
    return intervals
