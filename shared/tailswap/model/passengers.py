"""Bookings, and the journeys that a plan gives them. A booking is an opaque id and a count."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from operator import attrgetter
from typing import NamedTuple

from tailswap.model.clock import Minute
from tailswap.model.flight import Flight

GROUND_PREFIX = "ground:"
"""Among a journey's flights, a step by road or rail is named like ground:ORY-CDG."""
MOST_FLIGHTS = 8
"""In one booking or rebooking."""

Steps = tuple[tuple[int, float], ...]
"""Pairs (minutes late, amount). A passenger gets the highest amount that applies."""


class Cabin(StrEnum):
    """From the best down."""

    FIRST = "first"
    BUSINESS = "business"
    PREMIUM = "premium"
    ECONOMY = "economy"


class Regulation(StrEnum):
    EU261 = "eu261"


@dataclass(frozen=True, slots=True)
class Itinerary:
    """People who are booked on the same flights, in one direction. Prices are for each of them."""

    id: str
    flights: tuple[str, ...]
    passengers: int
    cabin: Cabin = Cabin.ECONOMY
    fare: float = 0
    """Refunded to a passenger who is not carried."""
    delay_cost: float | None = None
    rebooking_cost: float | None = None
    not_carried_cost: float | None = None
    available_from: Minute | None = None
    """When they can leave their origin, if later than booked: off another airline's late flight, say."""
    latest_arrival: Minute | None = None
    distance_km: int | None = None
    """From origin to destination, for a regulation's steps."""
    compensated: bool = True
    """False for those who are owed no compensation, such as staff."""
    cabins: tuple[Cabin, ...] = ()
    """One for each of `flights`, if some are below `cabin`. Any other seat is measured against `cabin`."""
    care: Steps = ()
    """Its own, beside the scenario's."""

    def __reduce__(self) -> tuple[object, ...]:
        """As for a flight: a day's bookings go with every rebooking."""
        return Itinerary, _values(self)


_values = attrgetter(*Itinerary.__slots__)


class Load(NamedTuple):
    """The passengers booked on a flight, with flat prices for a minute of their time and for its loss."""

    passengers: int
    minute: float
    loss: float


@dataclass(frozen=True, slots=True)
class GroundLink:
    """A coach, train or taxi from one airport to another, at any time and for any number."""

    origin: str
    destination: str
    minutes: int
    cost: float = 0
    """For each passenger."""

    @property
    def id(self) -> str:
        return f"{GROUND_PREFIX}{self.origin}-{self.destination}"


@dataclass(frozen=True, slots=True)
class Journey:
    """How some passengers of an itinerary travel. With no flights, they are not carried."""

    itinerary: str
    count: int
    flights: tuple[str, ...] = ()
    cabins: tuple[Cabin, ...] = ()
    """One for each of `flights`, or none if they sit as booked throughout."""
    set_out: Minute | None = None
    """For a way so far that ends on a ground link: when they took it, if later than they reached it."""


@dataclass(frozen=True, slots=True)
class Downgrade:
    """The price for each passenger and flight of a seat below the cabin booked."""

    booked: Cabin
    given: Cabin
    price: float
    haul: str | None = None
    """As the table of flight times names it. With none, it holds wherever no other price does."""


@dataclass(frozen=True, slots=True)
class PassengerRules:
    """The `[passengers]` table of a scenario."""

    min_connection_minutes: int = 30
    connection_minutes: Mapping[str, int] = field(default_factory=dict)
    """By station, where it differs."""
    compensation: Steps = ()
    care: Steps = ()
    regulation: Regulation | None = None
    """Its steps, by distance, hold beside those above."""
    extraordinary: bool = False
    """The cause is beyond the airline's control: the regulation then asks for care and no compensation."""
    max_flights: int = 3
    """A rebooking takes no more flights than this, or than were booked."""
    keep_within_minutes: int = 60
    """A booking that arrives so late no longer works: its passengers may get an earlier arrival."""
    move_anyone: bool = False
    """Whether people may be taken off a booking that can be flown whenever that lowers the plan's cost."""
    strict_connections: bool = False
    """Whether a connection that was sold shorter than the minimum needs the minimum all the same."""
    downgrades: tuple[Downgrade, ...] = ()
    """In place of the cost `passenger_downgrade`, for the cabins that they name."""

    def connection_at(self, station: str) -> int:
        return self.connection_minutes.get(station, self.min_connection_minutes)


def with_bookings(
    flights: Mapping[str, Flight], itineraries: Mapping[str, Itinerary]
) -> Mapping[str, Flight]:
    """Give each flight that states no passengers those who are booked on it."""
    booked: Counter[str] = Counter()
    for itinerary in itineraries.values():
        for name in itinerary.flights:
            booked[name] += itinerary.passengers
    return {
        name: replace(flight, passengers=booked[name]) if booked[name] and not flight.passengers else flight
        for name, flight in flights.items()
    }
